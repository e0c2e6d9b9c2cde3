//! The files and options of a command line, as one plan.

use std::path::{Path, PathBuf};

use super::options::Options;
use crate::formats::counterexample::{self, Binding};
use crate::formats::{self, SessionFile};
use crate::lang::error::{Result, bail, counted, did_you_mean};
use crate::lang::provider::identity;
use crate::project::Source;
use crate::session::property::{LIBRARY_STATE, is_path};
use crate::session::{Plan, Setup, shell_words};
use crate::vm;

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
    let hint = (files.len() > 1).then(|| hint_of_one_program(&plan)).flatten();
    Ok(Opening { plan, file, binding, hint })
}

/// Each file is a program, unless the programs are versions of one.
fn name_programs(plan: &mut Plan, files: &[PathBuf], options: &Options) {
    let is_one =
        !options.git.is_empty() || files.is_empty() && !options.compile_commands.is_empty();
    let programs: Vec<&[PathBuf]> = if is_one { vec![files] } else { files.chunks(1).collect() };
    for files in programs {
        plan.add(Setup::new(plan.free_name(), Source::Files(files.to_vec())));
    }
}

/// Makes as many programs of one as `--git` has versions. A single revision has the working tree too.
fn add_versions(plan: &mut Plan, revisions: usize) -> Result<()> {
    let versions = revisions.max(2);
    match &plan.programs[..] {
        _ if revisions == 0 => {}
        [only] => {
            let only = only.clone();
            (1..versions).for_each(|_| plan.add(Setup { name: plan.free_name(), ..only.clone() }));
        }
        all if all.len() == versions => {}
        all => bail!(
            "--git makes {versions} versions, but the session has {}",
            counted(all.len(), "program")
        ),
    }
    Ok(())
}

fn complete_recipes(plan: &mut Plan, options: &Options) -> Result<()> {
    apply(plan, "-I", &options.include, |setup, folder| setup.recipe.include.push(folder.into()))?;
    apply(plan, "-D", &options.define, |setup, text| setup.recipe.define.push(text.to_owned()))?;
    apply(plan, "--compile-commands", &options.compile_commands, |setup, file| {
        setup.recipe.compile_commands = Some(file.into())
    })?;
    // `old.c new.c --with *.c` does not mean that each is to have the other.
    let own: Vec<PathBuf> =
        plan.programs.iter().flat_map(|it| it.recipe.files()).map(identity).collect();
    let mut shared = options.with.clone();
    shared.retain(|file| !own.contains(&identity(file)));
    apply(plan, "--with", &shared, |setup, file| setup.recipe.with.push(file.into()))?;
    for (index, setup) in plan.programs.iter_mut().enumerate().filter(|_| !options.git.is_empty()) {
        let Setup { recipe, store, .. } = setup;
        if recipe.files().is_empty() && recipe.compile_commands.is_none() {
            bail!("--git needs a file, as in `lockstep --git v1.0 test.c --with src/*.c`");
        }
        let pin = options.git.get(index).map(|name| store.pin(name, Path::new("."), recipe));
        recipe.git = pin.transpose().map_err(|error| error.during("--git"))?;
    }
    Ok(())
}

fn complete_processes(plan: &mut Plan, options: &Options) -> Result<()> {
    try_apply(plan, "--args", &options.arguments, |setup, line| {
        shell_words(line).map(|words| setup.process.command_line.arguments = Some(words))
    })?;
    try_apply(plan, "--env", &options.env, |setup, text| {
        let Some((name, value)) = text.split_once('=') else {
            bail!("expected NAME=VALUE, not `{text}`")
        };
        setup.process.command_line.environment.insert(name.to_owned(), value.to_owned());
        Ok(())
    })?;
    apply(plan, "--stdin", &options.stdin, |setup, file| setup.set_stdin(file.into()))?;
    try_apply(plan, "--mount", &options.mount, |setup, path| {
        if path.is_empty() {
            bail!("the path is empty; `.` is the current folder");
        }
        setup.process.mounts.paths.push(path.into());
        Ok(())
    })?;
    plan.programs.iter_mut().for_each(|setup| setup.process.is_lenient |= options.lenient);
    Ok(())
}

/// Advice for files that are given as several programs, where one needs what another defines.
fn hint_of_one_program(plan: &Plan) -> Option<String> {
    let built =
        |setup: &Setup| Some((setup.recipe.files().first()?.clone(), setup.analyse().ok()?));
    let programs: Vec<_> = plan.programs.iter().filter_map(built).collect();
    programs.iter().find_map(|(file, program)| {
        let wanted = program.functions.iter().filter(|it| it.is_wanted());
        wanted.filter(|it| vm::declarations().declaration(&it.name).is_none()).find_map(|function| {
            let (other, _) = programs.iter().find(|it| it.1.function_named(&function.name).is_some())?;
            let (file, other) = (file.display(), other.display());
            Some(format!(
                "{file} calls `{}`, which {other} defines, but each file is a program of its own; \
                 for one program, write `{file} --with {other}`",
                function.name
            ))
        })
    })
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
    try_apply(plan, option, values, |setup, value| {
        set(setup, value);
        Ok(())
    })
}

fn try_apply(
    plan: &mut Plan,
    option: &str,
    values: &[String],
    set: impl Fn(&mut Setup, &str) -> Result<()>,
) -> Result<()> {
    for (name, value) in owned(plan, values) {
        let done = match name {
            Some(name) => plan.setup_mut(name).and_then(|setup| set(setup, value)),
            None if plan.programs.is_empty() => {
                let is_greedy = matches!(option, "--with" | "--mount");
                let advice =
                    if is_greedy { "; it takes every word up to the next option" } else { "" };
                bail!("{option} is for a program, and none is named{advice}")
            }
            None => plan.programs.iter_mut().try_for_each(|setup| set(setup, value)),
        };
        done.map_err(|error| error.during(option))?;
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
    match names.iter().find(|name| !known.contains(name) && !is_path(name)) {
        Some(name) => {
            bail!("--ignore: there is no variable `{name}`{}", did_you_mean(name, &known))
        }
        None => Ok(()),
    }
}
