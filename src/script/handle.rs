//! The methods of a script's `session`.

use std::cell::RefCell;
use std::path::Path;
use std::rc::{Rc, Weak};

use rhai::{Array, Dynamic, Engine, EvalAltResult, FnPtr, INT, NativeCallContext};
use serde::Serialize;

use super::growth::Growth;
use super::{Callback, Outcome, Runtime, values};
use crate::commands::reply::Check;
use crate::commands::{self, Debugger, ScriptCommand};
use crate::formats::SessionFile;
use crate::lang::error::{Error, Result, bail};
use crate::session::expression::Expression;
use crate::session::motion::Direction::{self, Backwards, Forwards};
use crate::session::motion::{Stop, Stride};
use crate::session::{Run, Session};
use crate::trace::{Extent, Value};

#[derive(Clone)]
pub struct Handle {
    slot: Rc<RefCell<Debugger>>,
    growth: Rc<Growth>,
}

type Context<'a> = NativeCallContext<'a>;

impl Handle {
    pub fn new(debugger: Debugger, growth: &Rc<Growth>) -> Self {
        Self { slot: Rc::new(debugger.into()), growth: growth.clone() }
    }

    /// Gives it again, without keeping its debugger alive. A closure is kept by that very debugger.
    fn weakly(&self) -> impl Fn() -> Self + use<> {
        let (slot, growth) = (Rc::downgrade(&self.slot), self.growth.clone());
        move || Self { slot: slot.upgrade().unwrap_or_default(), growth: growth.clone() }
    }

    pub fn lending<T>(&self, debugger: &mut Debugger, run: impl FnOnce() -> T) -> T {
        std::mem::swap(debugger, &mut self.slot.borrow_mut());
        let result = run();
        std::mem::swap(debugger, &mut self.slot.borrow_mut());
        result
    }

    fn with<T>(
        &self,
        context: &Context<'_>,
        work: impl FnOnce(&mut Debugger) -> Result<T>,
    ) -> Outcome<T> {
        let mut debugger = self.slot.take();
        let result = work(&mut debugger);
        self.slot.replace(debugger);
        self.growth.excuse();
        result.map_err(|error| thrown(context, &error))
    }

    fn session<T>(
        &self,
        context: &Context<'_>,
        work: impl FnOnce(&mut Session) -> Result<T>,
    ) -> Outcome<T> {
        self.with(context, |debugger| {
            debugger.require_runs().and_then(|()| work(&mut debugger.session))
        })
    }

    /// Moves, and gives why it stopped as a map.
    fn motion(
        &self,
        context: &Context<'_>,
        motion: impl FnOnce(&mut Session) -> Result<Stop>,
    ) -> Outcome<Dynamic> {
        self.session(context, |session| session.undoably(motion)).map(dynamic)
    }

    fn of_run(&self, context: &Context<'_>, name: &str, read: fn(&Run) -> u64) -> Outcome<INT> {
        self.session(context, |session| Ok(read(&session.runs()[session.program(name)?]) as INT))
    }
}

pub fn thrown(context: &Context<'_>, error: &Error) -> Box<EvalAltResult> {
    EvalAltResult::ErrorRuntime(error.to_string().into(), context.call_position()).into()
}

fn dynamic(value: impl Serialize) -> Dynamic {
    values::from_json(serde_json::to_value(value).unwrap_or_default())
}

fn amount(number: &Dynamic) -> Result<u64> {
    match number.as_int().ok().and_then(|number| number.try_into().ok()) {
        Some(amount) => Ok(amount),
        None => bail!("expected a whole number from 0 up, not `{number}`"),
    }
}

/// Rounds, a list with a size for each program, or a program's name.
fn stride(session: &Session, how_far: &Dynamic) -> Result<Stride> {
    match how_far.as_array_ref() {
        Ok(sizes) if sizes.len() == session.runs().len() => {
            sizes.iter().map(amount).collect::<Result<_>>().map(Stride::Each)
        }
        Ok(_) => bail!("give one number for each program"),
        Err(_) if how_far.is_string() => {
            Ok(Stride::Alone(session.program(&how_far.to_string())?, 1))
        }
        Err(_) => amount(how_far).map(Stride::Rounds),
    }
}

pub fn register(
    engine: &mut Engine,
    runtime: &Weak<Runtime>,
    debugger: &Debugger,
    growth: &Rc<Growth>,
) {
    engine.register_type_with_name::<Handle>("Session");
    register_motions(engine);
    register_readers(engine);
    register_extensions(engine, runtime);
    engine.register_fn("set_input", |cx: Context<'_>, it: Handle, input: &str| {
        it.with(&cx, |debugger| debugger.set_input(None, input).map(drop))
    });
    engine.register_fn("set_input", |cx: Context<'_>, it: Handle, name: &str, input: &str| {
        it.with(&cx, |debugger| debugger.set_input(Some(name), input).map(drop))
    });
    engine.register_fn("command", |cx: Context<'_>, it: Handle, line: &str| {
        it.with(&cx, |debugger| debugger.execute(line)).map(dynamic)
    });
    let (host, pulse) = (debugger.host.clone(), debugger.session.pulse.clone());
    let growth = growth.clone();
    engine.register_fn("open", move |cx: Context<'_>, path: &str| {
        let handle = Handle::new(Debugger::new(host.clone(), &pulse), &growth);
        handle.with(&cx, |debugger| {
            SessionFile::read(Path::new(path))
                .and_then(|file| debugger.open(&file.plan()?, Some(file)))
        })?;
        Outcome::Ok(handle)
    });
}

fn register_motions(engine: &mut Engine) {
    type Mover = fn(&mut Session, Direction, &Stride) -> Result<Stop>;
    let step: Mover = |session, direction, stride| Ok(session.step(direction, stride));
    for (name, direction, mover) in [
        ("step", Forwards, step),
        ("back", Backwards, step),
        ("next", Forwards, Session::next),
        ("reverse_next", Backwards, Session::next),
    ] {
        engine.register_fn(name, move |cx: Context<'_>, it: Handle| {
            it.motion(&cx, |session| mover(session, direction, &Stride::Rounds(1)))
        });
        engine.register_fn(name, move |cx: Context<'_>, it: Handle, how_far: Dynamic| {
            it.motion(&cx, |session| mover(session, direction, &stride(session, &how_far)?))
        });
        engine.register_fn(
            name,
            move |cx: Context<'_>, it: Handle, program: &str, points: Dynamic| {
                it.motion(&cx, |session| {
                    mover(
                        session,
                        direction,
                        &Stride::Alone(session.program(program)?, amount(&points)?),
                    )
                })
            },
        );
    }
    for (resume, finish, direction) in
        [("resume", "finish", Forwards), ("reverse_resume", "reverse_finish", Backwards)]
    {
        engine.register_fn(resume, move |cx: Context<'_>, it: Handle| {
            it.motion(&cx, |session| session.resume(direction, 1))
        });
        engine.register_fn(finish, move |cx: Context<'_>, it: Handle| {
            let finished = it.session(&cx, |session| {
                let levels = session.levels();
                session.undoably(|session| session.finish(direction, None, &levels))
            });
            finished.map(|(stop, _)| dynamic(stop))
        });
    }
    engine.register_fn("start", |cx: Context<'_>, it: Handle| {
        it.motion(&cx, |session| Ok(session.start()))
    });
    engine.register_fn("end", |cx: Context<'_>, it: Handle| {
        it.motion(&cx, |session| Ok(session.end()))
    });
    engine.register_fn("first", |cx: Context<'_>, it: Handle, text: &str| {
        it.session(&cx, |session| session.undoably(|session| session.first(text)))
    });
    engine.register_fn("always", |cx: Context<'_>, it: Handle, text: &str| {
        let verdict =
            it.session(&cx, |session| session.undoably(|session| session.check_always(text)));
        verdict.map(|verdict| dynamic(Check::of(&verdict)))
    });
    for name in ["diverge", "explain", "why", "suggest", "plot", "check", "find"] {
        let run = move |cx: &Context<'_>, it: Handle, arguments: &str| {
            it.with(cx, |debugger| debugger.execute(&format!("{name} {arguments}"))).map(dynamic)
        };
        engine.register_fn(name, move |cx: Context<'_>, it: Handle| run(&cx, it, ""));
        engine.register_fn(name, move |cx: Context<'_>, it: Handle, arguments: &str| {
            run(&cx, it, arguments)
        });
    }
}

fn register_readers(engine: &mut Engine) {
    engine.register_fn("value", |cx: Context<'_>, it: Handle, text: &str| {
        match it.session(&cx, |session| {
            Ok(Expression::typed(text, session, None)?.value(session, Extent::WHOLE))
        })? {
            // rhai has the infinities and NaN that JSON lacks.
            Value::Number(scalar, bits) if scalar.is_float() => Ok(scalar.real(bits).into()),
            // Two values that differ in what is left out would look the same.
            value if value.is_cut() => {
                let why =
                    format!("`{text}` is too large for a script; compare it in an expression");
                Err(thrown(&cx, &Error::new(why)))
            }
            value => Ok(dynamic(value)),
        }
    });
    engine.register_fn("line", |cx: Context<'_>, it: Handle, name: &str| {
        it.of_run(&cx, name, |run| run.site().position.line.0.into())
    });
    engine.register_fn("point", |cx: Context<'_>, it: Handle, name: &str| {
        it.of_run(&cx, name, |run| run.trace.point())
    });
    engine.register_get("ended", |it: &mut Handle| it.slot.borrow().session.has_ended());
    engine.register_get("programs", |it: &mut Handle| {
        it.slot
            .borrow()
            .plan()
            .programs
            .into_iter()
            .map(|setup| setup.name.into())
            .collect::<Array>()
    });
}

/// Closures as conditions and as commands.
fn register_extensions(engine: &mut Engine, runtime: &Weak<Runtime>) {
    let weak = runtime.clone();
    engine.register_fn("break_if", move |cx: Context<'_>, it: Handle, function: FnPtr| {
        let (callback, handle) = (Callback::new(&weak, function), it.weakly());
        let condition = move |session: &mut Session| {
            let mut debugger = Debugger::default();
            std::mem::swap(session, &mut debugger.session);
            let ended = callback.call(&handle(), &mut debugger, ());
            std::mem::swap(session, &mut debugger.session);
            match ended? {
                (runtime, _) if runtime.ending.borrow().is_some() => bail!("the script has ended"),
                (_, answer) => {
                    Ok(answer.as_bool() == Ok(true) || answer.as_int().is_ok_and(|it| it != 0))
                }
            }
        };
        it.session(&cx, |session| Ok(INT::from(session.add_closure(Rc::new(condition)))))
    });
    let weak = runtime.clone();
    engine.register_fn(
        "add_command",
        move |cx: Context<'_>, it: Handle, name: &str, help: &str, function: FnPtr| {
            let (callback, handle) = (Callback::new(&weak, function), it.weakly());
            let run = move |debugger: &mut Debugger, arguments: &str| {
                let (runtime, ended) =
                    callback.call(&handle(), debugger, (arguments.to_owned(),))?;
                Ok(runtime.reply(&ended))
            };
            it.with(&cx, |debugger| {
                if name.is_empty()
                    || name.contains(char::is_whitespace)
                    || commands::all()
                        .filter(|command| command.release == 0)
                        .any(|command| command.name == name || command.aliases.contains(&name))
                {
                    bail!("`{name}` cannot name a new command: it is taken, or is not one word");
                }
                debugger.script_commands.retain(|command| command.name != name);
                debugger.script_commands.push(ScriptCommand {
                    name: name.to_owned(),
                    help: help.to_owned(),
                    run: Rc::new(run),
                });
                Ok(())
            })
        },
    );
}
