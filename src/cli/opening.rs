//! The files and options of a command line, as one plan.

use std::path::PathBuf;

use super::arguments::Common;
use crate::formats::counterexample::{self, Binding};
use crate::formats::{self, SessionFile};
use crate::lang::error::{Result, bail};
use crate::session::{Plan, Setup, Source};

pub struct Opening {
    pub plan: Plan,
    pub file: Option<SessionFile>,
    /// What was made of the counterexamples.
    pub binding: Binding,
}

pub fn read(files: &[PathBuf], options: &Common) -> Result<Opening> {
    let file = match (files, files.iter().find(|file| formats::is_session(file))) {
        ([only], Some(_)) => Some(SessionFile::read(only)?),
        (_, Some(session)) => {
            bail!("{} is a session, and names its own programs; give it alone", session.display())
        }
        (_, None) => None,
    };
    let mut plan = file.as_ref().map_or(Ok(Plan::default()), SessionFile::plan)?;
    for path in files.iter().filter(|_| file.is_none()) {
        plan.programs.push(Setup::new(plan.free_name(), Source::Files(vec![path.clone()])));
    }
    apply(&mut plan, "--entry", &options.entry, |setup, entry| {
        setup.entry = Some(entry.to_owned())
    })?;
    apply(&mut plan, "--stdin", &options.stdin, |setup, file| setup.stdin = Some(file.into()))?;
    apply(&mut plan, "-I", &options.include, |setup, folder| setup.include.push(folder.into()))?;
    apply(&mut plan, "-D", &options.define, |setup, definition| {
        setup.define.push(definition.to_owned())
    })?;
    // Either option replaces the session's inputs. Given together, they complete each other.
    apply(&mut plan, "--counterexample", &options.counterexample, |setup, _| setup.set_input(""))?;
    apply(&mut plan, "--input", &options.input, Setup::set_input)?;
    apply(&mut plan, "--counterexample", &options.counterexample, |setup, file| {
        setup.counterexample = Some((file.into(), String::new()))
    })?;

    let settings = &mut plan.settings;
    settings.max_points = options.max_points.or(settings.max_points);
    settings.tolerance = options.tolerance.unwrap_or(settings.tolerance);
    settings.requires.extend(options.requires.iter().cloned());
    settings.ensures.extend(options.ensures.iter().cloned());
    settings.ranges.extend(options.range.iter().cloned());
    settings.lengths.extend(options.length.iter().cloned());
    let binding = counterexample::bind(&mut plan)?;
    if !options.counterexample.is_empty() {
        binding.require_use(&plan)?;
    }
    Ok(Opening { plan, file, binding })
}

/// Applies an option's values: first those for all programs, and then those with a `B:` prefix.
fn apply(
    plan: &mut Plan,
    option: &str,
    values: &[String],
    set: fn(&mut Setup, &str),
) -> Result<()> {
    let is_name = |name: &str| {
        plan.names().contains(&name)
            || name.len() == 1 && name.starts_with(|letter: char| letter.is_ascii_uppercase())
    };
    let mut values: Vec<(Option<&str>, &str)> = values
        .iter()
        .map(|value| {
            value
                .split_once(':')
                .filter(|(name, _)| is_name(name))
                .map_or((None, &**value), |(name, rest)| (Some(name), rest.trim_start()))
        })
        .collect();
    values.sort_by_key(|(name, _)| name.is_some());
    for (name, value) in values {
        match name {
            Some(name) => set(plan.setup_mut(name).map_err(|error| error.during(option))?, value),
            None => plan.programs.iter_mut().for_each(|setup| set(setup, value)),
        }
    }
    Ok(())
}
