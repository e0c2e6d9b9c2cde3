//! From `initialize` to the first stop.

use std::path::PathBuf;

use serde::Deserialize;
use serde_json::{Value, json};

use super::{Adapter, Answer, Opening};
use crate::commands::Reply;
use crate::commands::reply::Results;
use crate::lang::error::{Error, Result, bail};
use crate::lang::source::Line;

#[derive(Clone, Copy, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Origins {
    lines_start_at1: bool,
    columns_start_at1: bool,
}

impl Default for Origins {
    fn default() -> Self {
        Self { lines_start_at1: true, columns_start_at1: true }
    }
}

impl Origins {
    pub fn line(self, line: Line) -> u32 {
        line.0.saturating_sub((!self.lines_start_at1).into())
    }

    pub fn own_line(self, line: u32) -> Line {
        Line(line.saturating_add((!self.lines_start_at1).into()))
    }

    pub fn column(self) -> u32 {
        self.columns_start_at1.into()
    }
}

/// Editors add keys of their own, so an unknown one is no error.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Launch {
    files: Vec<String>,
    /// What other adapters call the one file.
    program: Option<String>,
    input: Option<String>,
    entry: Option<String>,
    options: Vec<String>,
    commands: Vec<String>,
    cwd: Option<PathBuf>,
    stop_on_entry: bool,
    no_debug: bool,
}

impl Launch {
    fn command_line(&self) -> Vec<String> {
        let named = [("input", &self.input), ("entry", &self.entry)];
        let named = named
            .into_iter()
            .filter_map(|(name, value)| Some(format!("--{name}={}", value.as_ref()?)));
        // A file that starts with `-` would be an option.
        let file = |it: &String| if it.starts_with('-') { format!("./{it}") } else { it.clone() };
        self.program
            .iter()
            .chain(&self.files)
            .map(file)
            .chain(named)
            .chain(self.options.clone())
            .collect()
    }
}

impl Adapter {
    pub(super) fn initialise(&mut self, origins: Origins) -> Answer {
        self.origins = origins;
        let capabilities = json!({
            "supportsConfigurationDoneRequest": true,
            "supportsStepBack": true,
            "supportsConditionalBreakpoints": true,
            "supportsFunctionBreakpoints": true,
            "supportsDataBreakpoints": true,
            "supportsEvaluateForHovers": true,
            "supportsSetVariable": true,
            "supportsValueFormattingOptions": true,
            "supportsClipboardContext": true,
            "supportsDelayedStackTraceLoading": true,
            "supportsSingleThreadExecutionRequests": true,
            "supportsTerminateRequest": true,
        });
        Answer::from(capabilities).then(|it| it.outlet.announce("initialized", Value::Null))
    }

    pub(super) fn launch(&mut self, launch: Launch) -> Result<Answer> {
        if self.launch.is_some() {
            bail!("this adapter has a session already; `load` in the console opens another");
        }
        if let Some(folder) = &launch.cwd {
            std::env::set_current_dir(folder)
                .map_err(|cause| Error::io("enter", folder, &cause))?;
        }
        let Opening { plan, file } = (self.services.read)(&launch.command_line())?;
        if plan.programs.is_empty() {
            bail!("`launch` takes `files`: a session, or some programs");
        }
        self.debugger.open(&plan, file)?;
        self.launch = Some(launch);
        Ok(Answer::default().then(|it| {
            it.outlet.show(
                "console",
                &(it.services.draw)(&Reply::Results(Results::of(&it.debugger.session))),
            );
            it.announce_breakpoints();
            it.begin();
        }))
    }

    pub(super) fn configured(&mut self) -> Answer {
        let is_first = !std::mem::replace(&mut self.is_configured, true);
        if is_first { Answer::default().then(Self::begin) } else { Answer::default() }
    }

    /// It is said once, since some editors answer it with another `terminate`.
    pub(super) fn terminate(&mut self) {
        if !std::mem::replace(&mut self.is_terminated, true) {
            self.outlet.announce("terminated", Value::Null);
        }
    }

    /// Goes to the first stop, once there are both a session and its breakpoints.
    fn begin(&mut self) {
        let Some(launch) = self.launch.as_ref().filter(|_| self.is_configured) else { return };
        let (commands, stops, is_bare) =
            (launch.commands.clone(), launch.stop_on_entry, launch.no_debug);
        let before = self.whereabouts();
        for line in &commands {
            match self.debugger.execute(line) {
                Ok(reply) => self.outlet.show("console", &(self.services.draw)(&reply)),
                Err(error) => self.outlet.show("important", &format!("{line}: {error}\n")),
            }
        }
        self.outlet.set_threads(self.threads());
        if is_bare {
            drop(self.debugger.execute("end"));
            self.show_output(&before);
            self.terminate();
        } else if stops || self.whereabouts() != before {
            self.stopped(&before, None, None);
        } else if self.debugger.session.breakpoint_here().is_some() {
            self.stopped_at_first_point(&before);
        } else {
            self.perform("continue", None);
        }
    }
}
