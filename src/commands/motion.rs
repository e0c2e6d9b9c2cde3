//! The commands that move.

use super::arguments::{count, leading_program, number, one_or_all, spots};
use super::view::{Before, Returned, View};
use super::{Command, Debugger, Reply, Takes};
use crate::lang::error::{Result, bail, counted};
use crate::session::frames::{Gift, Goal};
use crate::session::motion::Direction::{self, Backwards, Forwards};
use crate::session::motion::{Stop, Stride};
use crate::session::{Session, Spot};

const MOTION: Command = Command { takes: Takes::Programs, repeats: true, ..Command::DEFAULT };
const STRIDE: &str = "[N | N N... | PROGRAM [N]]";

pub const COMMANDS: &[Command] = &[
    Command {
        name: "step",
        aliases: &["s"],
        usage: STRIDE,
        summary: "move forwards by rounds, or by points",
        details: "In one round each program moves by its step size. One number is a count of rounds. \
            One number for each program moves each by that many points, this once. A program's name moves it alone. \
            A program that has ended waits for the others. Nothing stops a step early.",
        examples: &["step 5", "step 2 1", "step A 3"],
        run: |debugger, arguments| step(debugger, Forwards, arguments),
        ..MOTION
    },
    Command {
        name: "back",
        aliases: &["rs", "reverse-step"],
        usage: STRIDE,
        summary: "move backwards; it undoes the same `step` exactly",
        details: "A program that waited at its end waits just as long on the way back. Naming it moves it at once.",
        examples: &["back", "back 2 1", "back B"],
        run: |debugger, arguments| step(debugger, Backwards, arguments),
        ..MOTION
    },
    Command {
        name: "next",
        aliases: &["n"],
        usage: STRIDE,
        summary: "step, without counting the points inside calls",
        details: "It stops early at a breakpoint, and after a round where a condition is true.",
        examples: &["next", "next B"],
        run: |debugger, arguments| next(debugger, Forwards, arguments),
        ..MOTION
    },
    Command {
        name: "reverse-next",
        aliases: &["rn"],
        usage: STRIDE,
        summary: "`next`, backwards",
        examples: &["reverse-next 2"],
        run: |debugger, arguments| next(debugger, Backwards, arguments),
        ..MOTION
    },
    Command {
        name: "finish",
        aliases: &["fin"],
        usage: "[PROGRAM]",
        summary: "move out of the selected frame, and show what it returns",
        details: "In the outermost function it moves to the end. It stops early at a breakpoint.",
        examples: &["finish", "finish A"],
        run: |debugger, arguments| finish(debugger, Forwards, arguments),
        ..MOTION
    },
    Command {
        name: "reverse-finish",
        aliases: &["rf"],
        usage: "[PROGRAM]",
        summary: "move to just before the selected frame's function was called",
        examples: &["reverse-finish"],
        run: |debugger, arguments| finish(debugger, Backwards, arguments),
        ..MOTION
    },
    Command {
        name: "until",
        aliases: &["u"],
        usage: "[PROGRAM | [PROGRAM:]PLACE...]",
        summary: "move to a later line of this call, and so out of a loop; or to a place in it",
        details: "It passes over other calls, and ends where the selected frame does. \
            Only the programs that have the place move, and each stops early at a breakpoint.",
        examples: &["until", "until 10", "until A:10"],
        takes: Takes::Places,
        release: 1,
        run: |debugger, places| until(debugger, places, Goal::InFrame),
        ..MOTION
    },
    Command {
        name: "advance",
        usage: "PLACE...",
        summary: "like `until`, but the place may be in a function that is called",
        examples: &["advance 8"],
        takes: Takes::Places,
        release: 1,
        run: |debugger, places| match debugger.session.program(places) {
            Ok(_) => bail!("`advance` takes a place, as in `advance {places}:8`"),
            Err(_) => until(debugger, places, Goal::Anywhere),
        },
        ..MOTION
    },
    Command {
        name: "continue",
        aliases: &["c", "cont"],
        usage: "[N]",
        summary: "move by rounds until the Nth stop",
        details: "A program that reaches a breakpoint waits there, and the command stops when every program is at one or has ended. \
            Conditions and invariants are tested after every round, but not where the command starts.",
        examples: &["continue", "continue 3"],
        takes: Takes::Nothing,
        run: |debugger, arguments| {
            debugger.motion(|session| session.resume(Forwards, count(arguments)?))
        },
        ..MOTION
    },
    Command {
        name: "reverse-continue",
        aliases: &["rc"],
        usage: "[N]",
        summary: "`continue`, backwards through the same stops",
        examples: &["reverse-continue"],
        takes: Takes::Nothing,
        run: |debugger, arguments| {
            debugger.motion(|session| session.resume(Backwards, count(arguments)?))
        },
        ..MOTION
    },
    Command {
        name: "goto",
        usage: "[PROGRAM] POINT",
        summary: "move straight to a point",
        details: "Points count from 0. Without a program, all move there.",
        examples: &["goto A 5"],
        repeats: false,
        run: go_to,
        ..MOTION
    },
    Command {
        name: "start",
        summary: "move to the first point",
        run: |debugger, _| debugger.motion(|session| Ok(session.start())),
        ..Command::DEFAULT
    },
    Command {
        name: "end",
        summary: "move to the last point",
        run: |debugger, _| debugger.motion(|session| Ok(session.end())),
        ..Command::DEFAULT
    },
    Command {
        name: "run",
        aliases: &["r"],
        summary: "`start`, then `continue`",
        run: |debugger, _| {
            debugger.motion(|session| {
                session.start();
                session.resume(Forwards, 1)
            })
        },
        ..Command::DEFAULT
    },
    Command {
        name: "undo",
        summary: "return to where the programs were before the last motion, or take back `set var`",
        repeats: true,
        run: undo,
        ..Command::DEFAULT
    },
    Command {
        name: "stepsize",
        usage: "[N... | PROGRAM N]",
        summary: "set how many points each program moves in a round",
        details: "One number sets all step sizes. With no number it shows them.",
        examples: &["stepsize 2 1", "stepsize B 3"],
        repeats: false,
        run: step_size,
        ..MOTION
    },
];

impl Debugger {
    /// Moves, as one motion for `undo`, and shows where that leads.
    pub(super) fn motion(
        &mut self,
        motion: impl FnOnce(&mut Session) -> Result<Stop>,
    ) -> Result<Reply> {
        let before = Before::of(&self.session);
        let stop = self.session.undoably(motion)?;
        Ok(Reply::View(Box::new(View::of(&self.session, stop, &before))))
    }
}

fn stride(session: &Session, arguments: &str) -> Result<Stride> {
    let words: Vec<&str> = arguments.split_whitespace().collect();
    let programs = session.runs().len();
    match words[..] {
        [name, ..] if name.starts_with(char::is_alphabetic) => {
            Ok(Stride::Alone(session.program(name)?, count(&words[1..].join(" "))?))
        }
        [] | [_] => Ok(Stride::Rounds(count(arguments)?)),
        _ if words.len() == programs => {
            Ok(Stride::Each(words.into_iter().map(number).collect::<Result<_>>()?))
        }
        _ => bail!(
            "{} numbers for {}; give one number, or one for each program",
            words.len(),
            counted(programs, "program")
        ),
    }
}

fn step(debugger: &mut Debugger, direction: Direction, arguments: &str) -> Result<Reply> {
    debugger.motion(|session| Ok(session.step(direction, &stride(session, arguments)?)))
}

fn next(debugger: &mut Debugger, direction: Direction, arguments: &str) -> Result<Reply> {
    debugger.motion(|session| session.next(direction, &stride(session, arguments)?))
}

fn finish(debugger: &mut Debugger, direction: Direction, name: &str) -> Result<Reply> {
    let session = &mut debugger.session;
    let only = (!name.is_empty()).then(|| session.program(name)).transpose()?;
    let (before, levels) = (Before::of(session), session.levels());
    let (stop, gifts) = session.undoably(|session| session.finish(direction, only, &levels))?;
    let mut view = View::of(session, stop, &before);
    let mut values = Vec::new();
    for Gift { program, function, value, kept } in gifts {
        let program = session.runs()[program].name().to_owned();
        view.returned.push(Returned { program, function, value });
        values.push(kept);
    }
    if !values.is_empty() {
        session.values.add(values);
    }
    Ok(Reply::View(Box::new(view)))
}

fn until(debugger: &mut Debugger, places: &str, goal: fn(Spot) -> Goal) -> Result<Reply> {
    let session = &debugger.session;
    let goals: Vec<_> = match leading_program(session, places) {
        (program, "") => {
            one_or_all(session, program).into_iter().map(|id| (id, Goal::Onward)).collect()
        }
        _ => spots(session, places)?.into_iter().map(|(id, spot)| (id, goal(spot))).collect(),
    };
    let levels = session.levels();
    debugger.motion(|session| session.until(&goals, &levels))
}

fn go_to(debugger: &mut Debugger, arguments: &str) -> Result<Reply> {
    debugger.motion(|session| {
        match (leading_program(session, arguments), arguments.split_once(' ')) {
            ((_, ""), _) => bail!("`goto` takes a point, as in `goto A 5`"),
            ((None, _), Some((name, _))) => session.program(name).map(|_| session.arrived()),
            ((program, point), _) => session.go_to(program, number(point)?),
        }
    })
}

fn undo(debugger: &mut Debugger, _: &str) -> Result<Reply> {
    let before = Before::of(&debugger.session);
    let stop = debugger.session.undo()?;
    Ok(Reply::View(Box::new(View::of(&debugger.session, stop, &before))))
}

fn step_size(debugger: &mut Debugger, arguments: &str) -> Result<Reply> {
    let session = &mut debugger.session;
    let sizes: Vec<_> = match stride(session, arguments)? {
        _ if arguments.is_empty() => Vec::new(),
        Stride::Rounds(size) => session.runs().indices().map(|program| (program, size)).collect(),
        Stride::Each(sizes) => sizes.into_iter_enumerated().collect(),
        Stride::Alone(program, size) => vec![(program, size)],
    };
    if sizes.iter().any(|(_, size)| *size == 0) {
        bail!("a step size is at least 1; to move one program alone, type `step A`");
    }
    for (program, size) in sizes {
        session.run_mut(program).setup.step = size;
    }
    let sizes: Vec<String> =
        session.runs().iter().map(|run| format!("{} {}", run.name(), run.setup.step)).collect();
    Ok(Reply::done(format!("step sizes: {}", sizes.join(", "))))
}
