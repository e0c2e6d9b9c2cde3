//! A spinner for work that lasts.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar};

use crate::lang::error::counted;
use crate::trace::Pulse;

/// Work that is over sooner shows nothing.
const DELAY: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

/// Holds the spinner while one is shown.
#[derive(Clone, Default)]
pub struct Progress(Arc<Mutex<Option<ProgressBar>>>);

impl Progress {
    pub fn during<T>(&self, pulse: &Pulse, work: impl FnOnce() -> T) -> T {
        let (working, done) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let mut wait = DELAY;
                while done.recv_timeout(std::mem::replace(&mut wait, TICK))
                    == Err(RecvTimeoutError::Timeout)
                {
                    // Nothing runs while the user is in an editor, or is being asked something.
                    if pulse.has_stirred() {
                        self.show(pulse);
                    }
                }
            });
            let result = work();
            drop(working);
            result
        })
    }

    fn show(&self, pulse: &Pulse) {
        if let Ok(mut shown) = self.0.lock() {
            let spinner = shown.get_or_insert_with(ProgressBar::new_spinner);
            spinner.set_message(match (pulse.experiments(), HumanCount(pulse.points())) {
                (0, HumanCount(0)) => "working; Ctrl-C stops".to_owned(),
                (0, points) => format!("{points} points; Ctrl-C stops"),
                (count, points) => {
                    let experiments = counted(count, "experiment");
                    format!("{experiments}, {points} points; Ctrl-C gives the best answer so far")
                }
            });
            spinner.tick();
        }
    }

    /// Takes the spinner off the screen, and keeps it off while `write` runs.
    pub fn aside<T>(&self, write: impl FnOnce() -> T) -> T {
        let mut shown = self.0.lock().ok();
        if let Some(spinner) = shown.as_mut().and_then(|shown| shown.take()) {
            spinner.finish_and_clear();
        }
        write()
    }
}
