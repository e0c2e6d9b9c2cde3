//! The files and options of a command line, as one plan.

mod prefixes;
mod programs;

use std::path::PathBuf;

use super::options::Options;
use crate::formats::counterexample::{self, Binding};
use crate::formats::{self, SessionFile};
use crate::lang::error::{Error, Result, bail, did_you_mean};
use crate::session::counterexample::Counterexample;
use crate::session::property::{LIBRARY_STATE, is_path};
use crate::session::{Plan, Setup};
use prefixes::{apply, owned, require_one_each};
use programs::{
    add_versions, complete_processes, complete_recipes, hint_of_one_program, name_programs,
};

pub struct Opening {
    pub plan: Plan,
    pub file: Option<SessionFile>,
    /// What was made of the counterexamples.
    pub binding: Binding,
    pub hint: Option<String>,
}

pub fn read(files: &[PathBuf], options: &Options) -> Result<Opening> {
    let file = match (files, files.iter().find(|file| formats::is_session(file))) {
        ([only], Some(_)) => Some(SessionFile::read(only)?),
        (_, Some(session)) => {
            // A mistyped subcommand arrives as a file, and is the likelier mistake.
            for file in files {
                std::fs::metadata(file).map_err(|cause| Error::io("read", file, &cause))?;
            }
            bail!("{} is a session, and names its own programs; give it alone", session.display())
        }
        (_, None) => None,
    };
    let mut plan = file.as_ref().map_or(Ok(Plan::default()), SessionFile::plan)?;
    if file.is_none() {
        name_programs(&mut plan, files, options);
    }
    add_versions(&mut plan, options.git.len())?;
    for (option, values) in [
        ("--entry", &options.entry),
        ("--stdin", &options.stdin),
        ("--args", &options.arguments),
        ("--compile-commands", &options.compile_commands),
        ("--input", &options.input),
        ("--counterexample", &options.counterexample),
    ] {
        require_one_each(option, &owned(&plan, values))?;
    }
    apply(&mut plan, "--entry", &options.entry, |setup, entry| {
        setup.entry = Some(entry.to_owned())
    })?;
    complete_recipes(&mut plan, options)?;
    complete_processes(&mut plan, options)?;
    // Either option replaces the session's inputs. Given together, they complete each other.
    apply(&mut plan, "--counterexample", &options.counterexample, |setup, _| setup.set_input(""))?;
    apply(&mut plan, "--input", &options.input, Setup::set_input)?;
    apply(&mut plan, "--counterexample", &options.counterexample, |setup, file| {
        setup.counterexample = Some(Counterexample::at(file.into()))
    })?;
    for (option, values) in [("--range", &options.range), ("--length", &options.length)] {
        let named: Vec<_> = values.iter().map(|(name, value)| (Some(&**name), &**value)).collect();
        require_one_each(option, &named)?;
    }
    require_ignorable(&plan, &options.ignore)?;

    let settings = &mut plan.settings;
    settings.max_points = options.max_points.or(settings.max_points);
    settings.tolerance = options.tolerance.unwrap_or(settings.tolerance);
    settings.requires.extend(options.requires.iter().cloned());
    settings.ensures.extend(options.ensures.iter().cloned());
    settings.ignored.extend(options.ignore.iter().cloned());
    settings.ranges.extend(options.range.iter().cloned());
    settings.lengths.extend(options.length.iter().cloned());
    let binding = counterexample::bind(&mut plan)?;
    if !options.counterexample.is_empty() {
        binding.require_use(&plan)?;
    }
    let hint = (files.len() > 1).then(|| hint_of_one_program(&plan)).flatten();
    Ok(Opening { plan, file, binding, hint })
}

/// Fails for a name that no program has. It reads the programs only if there is a name.
fn require_ignorable(plan: &Plan, names: &[String]) -> Result<()> {
    let mut known: Vec<String> = LIBRARY_STATE.map(str::to_owned).into();
    for setup in plan.programs.iter().filter(|_| !names.is_empty()) {
        let program = setup.analyse()?;
        let own = program.named_variables().map(|id| &program.variables[id].name);
        known.extend(own.flat_map(|name| [name.to_string(), format!("{}.{name}", setup.name)]));
    }
    match names.iter().find(|name| !known.contains(name) && !is_path(name)) {
        Some(name) => {
            bail!("--ignore: there is no variable `{name}`{}", did_you_mean(name, &known))
        }
        None => Ok(()),
    }
}
