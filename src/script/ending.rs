//! The ways for a script to end early: a failed `assert`, `undecided` and `exit`.
//!
//! rhai wraps an error that passes through a closure in one that `try` catches, and `sort` drops it
//! altogether. So an ending is also kept outside rhai, and stops the engine at its next operation.

use std::rc::Weak;

use rhai::{Dynamic, Engine, EvalAltResult, INT, NativeCallContext};

use super::{Outcome, Runtime};
use crate::lang::error::Error;

/// The exit statuses of a broken property and of an undecided one.
const FAILED: u8 = 1;
const UNDECIDED: u8 = 2;

#[derive(Clone, Default)]
pub struct Ending {
    pub status: u8,
    pub failure: Option<Error>,
}

type Context<'a> = NativeCallContext<'a>;

/// Ends what is running. The first ending stands.
fn end(runtime: &Weak<Runtime>, cx: &Context<'_>, status: u8, why: Option<String>) -> Outcome<()> {
    if let Some(runtime) = runtime.upgrade() {
        let script = runtime.running.borrow().last().map(|running| running.0.clone());
        let failure = script.zip(why).map(|(script, why)| script.error(why, cx.call_position()));
        runtime.ending.borrow_mut().get_or_insert(Ending { status, failure });
    }
    Err(EvalAltResult::ErrorTerminated(Dynamic::UNIT, cx.call_position()).into())
}

pub fn register(engine: &mut Engine, runtime: &Weak<Runtime>) {
    let weak = runtime.clone();
    let assert = move |cx: &Context<'_>, holds: Dynamic, message: String| match holds.as_bool() {
        Ok(true) => Ok(()),
        _ => end(&weak, cx, FAILED, Some(message)),
    };
    let plain = assert.clone();
    engine.register_fn("assert", move |cx: Context<'_>, holds: Dynamic| {
        plain(&cx, holds, "assertion failed".to_owned())
    });
    engine.register_fn("assert", move |cx: Context<'_>, holds: Dynamic, why: Dynamic| {
        assert(&cx, holds, format!("assertion failed: {}", super::values::text(&why)))
    });
    let weak = runtime.clone();
    engine.register_fn("undecided", move |cx: Context<'_>, why: &str| {
        end(&weak, &cx, UNDECIDED, Some(format!("undecided: {why}")))
    });
    let weak = runtime.clone();
    engine.register_fn("exit", move |cx: Context<'_>| end(&weak, &cx, 0, None));
    let weak = runtime.clone();
    engine.register_fn("exit", move |cx: Context<'_>, status: INT| match u8::try_from(status) {
        Ok(status) => end(&weak, &cx, status, None),
        // The system would keep the low byte, and take 256 for success.
        Err(_) => {
            let why = format!("an exit status is from 0 to 255, and {status} is not");
            end(&weak, &cx, UNDECIDED, Some(why))
        }
    });
}
