//! The command line in, an exit status out: 0 done or holds, 1 violated, 2 error or undecided.

mod adapter;
mod arguments;
mod check;
mod opening;
mod options;
mod shipped;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::rc::Rc;

use clap::ColorChoice;

use crate::analysis::find::Budget;
use crate::commands::reply::Results;
use crate::commands::view::View;
use crate::commands::{Debugger, Host, Reply, Script};
use crate::lang::STACK_BYTES;
use crate::lang::error::{Error, Result, bail};
use crate::lang::text;
use crate::terminal::repl::{Lines, Repl, Status};
use crate::terminal::text::{Style, Text, wrapped};
use crate::terminal::{Screen, Settings, draw};
use crate::vm::Tiering;
use crate::{dap, formats, script};
use arguments::{Arguments, Given, Subcommand};
use options::Options;

/// The threads that run programs only recurse as deeply as an input nests. Their number is capped
/// so that their stacks fit in a small address space.
const POOL_STACK_BYTES: usize = 16 << 20;
const MOST_THREADS: usize = 16;

pub fn main() -> ExitCode {
    let arguments = Arguments::read();
    if arguments.no_jit {
        Tiering::Never.choose();
    }
    let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok());
    let threads = asked
        .or(std::thread::available_parallelism().ok())
        .map_or(1, usize::from)
        .min(MOST_THREADS);
    // If the pool exists already, it serves as it is.
    drop(
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .stack_size(POOL_STACK_BYTES)
            .build_global(),
    );
    let status = std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(|| report(arguments))
        .map(|thread| thread.join());
    ExitCode::from(status.ok().and_then(Result::ok).unwrap_or(Status::Error).code())
}

fn report(arguments: Arguments) -> Status {
    let colour = Some(arguments.color == ColorChoice::Always)
        .filter(|_| arguments.color != ColorChoice::Auto);
    let screen = Rc::new(Screen::new(Settings {
        json: arguments.json,
        colour,
        may_ask: arguments.subcommand.is_none() && !arguments.batch,
    }));
    let (pulse, is_interactive) = (screen.pulse.clone(), screen.is_interactive());
    // Without a handler Ctrl-C ends the process, which is still a way to stop it.
    drop(ctrlc::set_handler(move || {
        if pulse.is_interrupted() && !is_interactive {
            std::process::exit(130);
        }
        pulse.interrupt();
    }));
    let owes_a_verdict = matches!(
        arguments.subcommand,
        Some(Subcommand::Check { .. } | Subcommand::Find { .. } | Subcommand::Script { .. })
    );
    match dispatch(arguments, &screen).and_then(|status| screen.finish().map(|()| status)) {
        Ok(status) => status,
        // A reader that has seen enough ends the work, but what was not finished has not passed.
        Err(_) if !owes_a_verdict && screen.is_closed() && screen.finish().is_ok() => Status::Done,
        Err(error) => {
            screen.error(&error);
            Status::Error
        }
    }
}

fn dispatch(arguments: Arguments, screen: &Rc<Screen>) -> Result<Status> {
    let options = &arguments.all_options()?;
    let mut debugger = Debugger::new(screen.clone(), &screen.pulse);
    script::install(&mut debugger);
    let reply = match &arguments.subcommand {
        None => return debug(debugger, &arguments, options, screen),
        Some(Subcommand::Check { files, reports, shard, .. }) => {
            warn_unused(&options.for_a_search(), "check", screen);
            return check::run(files, options, reports, *shard, screen);
        }
        Some(Subcommand::Run { files, .. }) => {
            warn_unused(
                &[options.for_a_search(), options.for_a_property()].concat(),
                "run",
                screen,
            );
            open(&mut debugger, files, options, screen)?;
            Reply::Results(Results::of(&debugger.session))
        }
        Some(Subcommand::Find { files, time, tries, seed, save, .. }) => {
            return find(
                debugger,
                files,
                options,
                Budget {
                    time: *time,
                    tries: *tries,
                    seed: *seed,
                    tries_own_inputs: options.gives_inputs(),
                },
                save.as_deref(),
                screen,
            );
        }
        Some(Subcommand::Script { script, files, args, .. }) => {
            let script = Script::read(script, args.clone())?;
            // A script may give the inputs itself.
            open(&mut debugger, files, options, screen)
                .or_else(|error| if debugger.lacks_inputs() { Ok(()) } else { Err(error) })?;
            screen.working(|| debugger.run_script(&script))?
        }
        Some(Subcommand::Dap) => {
            return dap::serve(adapter::SERVICES, &screen.pulse).map(|()| Status::Done);
        }
        Some(Subcommand::Examples { folder }) => shipped::write_examples(folder)?,
        Some(Subcommand::Completions { shell }) => return Ok(shipped::completions(*shell, screen)),
        Some(Subcommand::Man) => return shipped::manual(screen),
    };
    screen.show(&reply);
    Ok(Status::of(&reply))
}

fn warn_unused(options: &[&str], subcommand: &str, screen: &Screen) {
    for option in options {
        let sentence = format!("{option} has no effect on `{subcommand}`");
        screen.aside(&draw::warning(&sentence, screen.width()));
    }
}

fn show_hint(hint: Option<&str>, screen: &Screen) {
    hint.into_iter().for_each(|hint| screen.aside(&draw::warning(hint, screen.width())));
}

/// Opens the files. If they can be read but do not run, the debugger holds on to their plan.
fn open(
    debugger: &mut Debugger,
    files: &[PathBuf],
    options: &Options,
    screen: &Screen,
) -> Result<()> {
    let opening = opening::read(files, options)?;
    show_hint(opening.hint.as_deref(), screen);
    screen.aside(&draw::bound(&opening.binding, screen.width()));
    let opened = screen.working(|| debugger.open(&opening.plan, opening.file.clone()));
    opened.inspect_err(|_| debugger.hold(opening.plan, opening.file))
}

fn debug(
    mut debugger: Debugger,
    arguments: &Arguments,
    options: &Options,
    screen: &Screen,
) -> Result<Status> {
    let read = |given: &Given| match given {
        Given::File(path) => {
            Ok(Lines { file: Some(path.display().to_string()), text: text::read(path)? })
        }
        Given::Line(line) => Ok(Lines { file: None, text: line.clone() }),
    };
    let given = arguments.given.iter().map(read).collect::<Result<Vec<_>>>()?;
    match open(&mut debugger, &arguments.files, options, screen) {
        Ok(()) => screen.lines(&draw::results(&Results::of(&debugger.session), screen.width())),
        Err(error) if screen.is_interactive() && !debugger.plan().programs.is_empty() => {
            screen.complain(&error)
        }
        // The commands may give the inputs, or search for them.
        Err(_) if debugger.lacks_inputs() && !given.is_empty() => {}
        Err(error) if debugger.lacks_inputs() && !arguments.batch => screen.complain(&error),
        Err(error) => return Err(error),
    }
    if screen.is_interactive() && given.is_empty() {
        let advice = debugger.advice().unwrap_or_else(|| {
            screen.lines(
                &[
                    vec![Text::default()],
                    draw::reply(
                        &Reply::View(Box::new(View::here(&debugger.session))),
                        screen.width(),
                    ),
                ]
                .concat(),
            );
            "Try `step`, `continue`, `diverge` or `explain`. `help` lists all commands."
        });
        screen.lines(&wrapped(Text::default(), advice, Style::Faint, screen.width()));
    }
    Repl {
        screen,
        debugger,
        is_batch: arguments.batch,
        echoes: arguments.echo,
        status: Status::Done,
        repeated: None,
    }
    .run(&given)
}

fn find(
    mut debugger: Debugger,
    files: &[PathBuf],
    options: &Options,
    budget: Budget,
    save: Option<&Path>,
    screen: &Screen,
) -> Result<Status> {
    let opening = opening::read(files, options)?;
    show_hint(opening.hint.as_deref(), screen);
    if let Some(path) = save {
        if !formats::is_yaml(path) {
            bail!("--save writes a session, so {} has to end in .yaml or .yml", path.display());
        }
        if let Some(hazard) = formats::hazard_of_saving(path, None) {
            bail!("{hazard}; give --save another name");
        }
    }
    debugger.hold(opening.plan, opening.file.clone());
    let placed =
        |error: Error| opening.file.as_ref().map_or(error.clone(), |file| file.place(error));
    let reply = screen.working(|| debugger.find(budget)).map_err(placed)?;
    screen.show(&reply);
    if let Some(path) = save.filter(|_| Status::of(&reply) == Status::Violated) {
        // Even the session's own file loses its inputs, so it is kept like another's.
        let saved = formats::save(&debugger.plan(), path, None)?;
        screen.lines(&[Text::plain(saved.to_string())]);
    }
    Ok(Status::of(&reply))
}
