//! The options that say what the programs are made of, and what their processes are given.

use std::path::{Path, PathBuf};

use super::Options;
use super::prefixes::{apply, try_apply};
use crate::lang::error::{Result, bail, counted};
use crate::lang::provider::identity;
use crate::lang::tree::Function;
use crate::project::Source;
use crate::session::{Plan, Setup, shell_words};
use crate::vm;

/// Each file is a program, unless the programs are versions of one.
pub fn name_programs(plan: &mut Plan, files: &[PathBuf], options: &Options) {
    let is_one =
        !options.git.is_empty() || files.is_empty() && !options.compile_commands.is_empty();
    let programs: Vec<&[PathBuf]> = if is_one { vec![files] } else { files.chunks(1).collect() };
    for files in programs {
        plan.add(Setup::new(plan.free_name(), Source::Files(files.to_vec())));
    }
}

/// Makes as many programs of one as `--git` has versions. A single revision has the working tree
/// too.
pub fn add_versions(plan: &mut Plan, revisions: usize) -> Result<()> {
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

pub fn complete_recipes(plan: &mut Plan, options: &Options) -> Result<()> {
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

pub fn complete_processes(plan: &mut Plan, options: &Options) -> Result<()> {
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
pub fn hint_of_one_program(plan: &Plan) -> Option<String> {
    let built =
        |setup: &Setup| Some((setup.recipe.files().first()?.clone(), setup.analyse().ok()?));
    let programs: Vec<_> = plan.programs.iter().filter_map(built).collect();
    let definer = |name: &str| programs.iter().find(|it| it.1.function_named(name).is_some());
    let is_missing =
        |it: &&Function| it.is_wanted() && vm::declarations().declaration(&it.name).is_none();
    programs.iter().find_map(|(file, program)| {
        let mut missing = program.functions.iter().filter(is_missing).map(|it| &it.name);
        let (name, other) = missing.find_map(|name| Some((name, &definer(name)?.0)))?;
        let (file, other) = (file.display(), other.display());
        Some(format!(
            "{file} calls `{name}`, which {other} defines, but each file is a program of its own; \
             for one program, write `{file} --with {other}`"
        ))
    })
}
