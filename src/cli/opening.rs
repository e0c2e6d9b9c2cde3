//! The files and options of a command line, as one plan.

use std::path::PathBuf;

use super::options::Options;
use crate::formats::counterexample::{self, Binding};
use crate::formats::{self, SessionFile};
use crate::lang::error::{Result, bail, did_you_mean};
use crate::project::Source;
use crate::session::property::LIBRARY_STATE;
use crate::session::{Plan, Setup};

pub struct Opening {
    pub plan: Plan,
    pub file: Option<SessionFile>,
    /// What was made of the counterexamples.
    pub binding: Binding,
}

pub fn read(files: &[PathBuf], options: &Options) -> Result<Opening> {
    let file = match (files, files.iter().find(|file| formats::is_session(file))) {
        ([only], Some(_)) => Some(SessionFile::read(only)?),
        (_, Some(session)) => {
            bail!("{} is a session, and names its own programs; give it alone", session.display())
        }
        (_, None) => None,
    };
    let mut plan = file.as_ref().map_or(Ok(Plan::default()), SessionFile::plan)?;
    for path in files.iter().filter(|_| file.is_none()) {
        plan.add(Setup::new(plan.free_name(), Source::Files(vec![path.clone()])));
    }
    for (option, values) in [
        ("--entry", &options.entry),
        ("--stdin", &options.stdin),
        ("--input", &options.input),
        ("--counterexample", &options.counterexample),
    ] {
        require_one_each(option, &owned(&plan, values))?;
    }
    apply(&mut plan, "--entry", &options.entry, |setup, entry| {
        setup.entry = Some(entry.to_owned())
    })?;
    apply(&mut plan, "--stdin", &options.stdin, |setup, file| setup.stdin = Some(file.into()))?;
    apply(&mut plan, "-I", &options.include, |setup, folder| {
        setup.recipe.include.push(folder.into())
    })?;
    apply(&mut plan, "-D", &options.define, |setup, text| {
        setup.recipe.define.push(text.to_owned())
    })?;
    // Either option replaces the session's inputs. Given together, they complete each other.
    apply(&mut plan, "--counterexample", &options.counterexample, |setup, _| setup.set_input(""))?;
    apply(&mut plan, "--input", &options.input, Setup::set_input)?;
    apply(&mut plan, "--counterexample", &options.counterexample, |setup, file| {
        setup.counterexample = Some((file.into(), String::new()))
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
    Ok(Opening { plan, file, binding })
}

/// An option's value, with the program or the input that it is limited to.
type Owned<'a> = (Option<&'a str>, &'a str);

/// Takes the `B:` prefixes off an option's values. Those for all programs come first.
fn owned<'a>(plan: &Plan, values: &'a [String]) -> Vec<Owned<'a>> {
    let is_name = |name: &str| {
        plan.names().contains(&name)
            || name.len() == 1 && name.starts_with(|letter: char| letter.is_ascii_uppercase())
    };
    let split = |value: &'a String| match value.split_once(':').filter(|(name, _)| is_name(name)) {
        Some((name, rest)) => (Some(name), rest.trim_start()),
        None => (None, &**value),
    };
    let mut values: Vec<Owned<'a>> = values.iter().map(split).collect();
    values.sort_by_key(|(name, _)| name.is_some());
    values
}

/// Fails if one value would take the place of another.
fn require_one_each(option: &str, values: &[Owned<'_>]) -> Result<()> {
    for (index, (owner, value)) in values.iter().enumerate() {
        if let Some((_, other)) = values[..index].iter().find(|it| it.0 == *owner && it.1 != *value)
        {
            let whose = owner.map(|name| format!(" for `{name}`")).unwrap_or_default();
            bail!("{option} is given twice{whose}, as `{other}` and as `{value}`; give it once");
        }
    }
    Ok(())
}

fn apply(
    plan: &mut Plan,
    option: &str,
    values: &[String],
    set: fn(&mut Setup, &str),
) -> Result<()> {
    for (name, value) in owned(plan, values) {
        match name {
            Some(name) => set(plan.setup_mut(name).map_err(|error| error.during(option))?, value),
            None if plan.programs.is_empty() => {
                bail!("{option} is for a program, and none is named")
            }
            None => plan.programs.iter_mut().for_each(|setup| set(setup, value)),
        }
    }
    Ok(())
}

/// Fails for a name that no program has. It reads the programs only if there is a name.
fn require_ignorable(plan: &Plan, names: &[String]) -> Result<()> {
    let mut known: Vec<String> = LIBRARY_STATE.map(str::to_owned).into();
    for setup in plan.programs.iter().filter(|_| !names.is_empty()) {
        let program = setup.analyse()?;
        let own = program.named_variables().map(|id| &program.variables[id].name);
        known.extend(own.flat_map(|name| [name.to_string(), format!("{}.{name}", setup.name)]));
    }
    match names.iter().find(|name| !known.contains(name)) {
        Some(name) => {
            bail!("--ignore: there is no variable `{name}`{}", did_you_mean(name, &known))
        }
        None => Ok(()),
    }
}
