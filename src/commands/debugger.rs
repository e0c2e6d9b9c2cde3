//! What commands work on: a session, the file it came from, and the world around it.

use std::path::Path;
use std::rc::Rc;

use super::listing::Listed;
use super::memory::Examined;
use super::{Reply, Takes, parse, split};
use crate::analysis::Analyses;
use crate::formats::SessionFile;
use crate::lang::error::{Error, Result, bail};
use crate::lang::text::lookalike;
use crate::session::{Plan, Session, Setup};
use crate::trace::Pulse;

/// What only a front end can do.
pub trait Host {
    /// Asks a question. Where nobody can answer, the answer is no.
    fn confirm(&self, _question: &str) -> bool {
        false
    }

    /// Whether somebody is there to ask.
    fn is_interactive(&self) -> bool {
        false
    }

    /// Whether a person reads the replies as they come, and no program.
    fn has_audience(&self) -> bool {
        self.is_interactive()
    }

    /// Lets the user edit a file.
    fn edit(&self, _path: &Path) -> Result<()> {
        bail!("there is no editor here")
    }

    /// Shows a line that a script prints. With `false` the line goes into the reply instead.
    fn print(&self, _line: &str) -> bool {
        false
    }
}

/// A host with no user.
pub struct Silent;

impl Host for Silent {}

pub struct Script {
    /// Names it in errors. Empty for code typed at the prompt.
    pub name: String,
    pub text: String,
    pub arguments: Vec<String>,
}

/// Runs scripts. That is the job of a layer above this one.
pub trait Scripts {
    fn run(self: Rc<Self>, debugger: &mut Debugger, script: &Script) -> Result<Reply>;

    /// The reply of a script's condition that has ended a command, by `assert` or `exit`.
    fn take_ending(&self) -> Option<Reply> {
        None
    }
}

type Handler = dyn Fn(&mut Debugger, &str) -> Result<Reply>;

/// A command that a script added.
#[derive(Clone)]
pub struct ScriptCommand {
    pub name: String,
    pub help: String,
    pub run: Rc<Handler>,
}

pub struct Debugger {
    pub session: Session,
    /// A plan that does not run yet. While there is one, the session is empty.
    pub(super) pending: Option<Plan>,
    /// The session file, and the plan as it was when that was read or written.
    pub(super) origin: Option<(SessionFile, Plan)>,
    /// The plan that it was opened with, if that was no file's.
    opened: Option<Plan>,
    pub(super) analyses: Analyses,
    /// What `list` and `x` go on from.
    pub(super) listed: Listed,
    pub(super) examined: Examined,
    pub host: Rc<dyn Host>,
    pub scripts: Option<Rc<dyn Scripts>>,
    pub script_commands: Vec<ScriptCommand>,
}

impl Default for Debugger {
    fn default() -> Self {
        Self::new(Rc::new(Silent), &Pulse::default())
    }
}

impl Debugger {
    pub fn new(host: Rc<dyn Host>, pulse: &Pulse) -> Self {
        let mut session = Session::default();
        session.pulse = pulse.clone();
        Self {
            session,
            pending: None,
            origin: None,
            opened: None,
            analyses: Analyses::default(),
            listed: Listed::default(),
            examined: Examined::default(),
            host,
            scripts: None,
            script_commands: Vec::new(),
        }
    }

    /// Takes the place of the present session, if the plan opens.
    pub fn open(&mut self, plan: &Plan, file: Option<SessionFile>) -> Result<()> {
        let placed = |error: Error| file.as_ref().map_or(error.clone(), |file| file.place(error));
        self.session = Session::open(plan, &self.session.pulse).map_err(placed)?;
        (self.pending, self.origin) = (None, file.map(|file| (file, self.session.plan())));
        self.opened = self.origin.is_none().then(|| self.plan());
        self.analyses = Analyses::default();
        Ok(())
    }

    /// Keeps a plan that does not open, for the user to complete.
    pub fn hold(&mut self, plan: Plan, file: Option<SessionFile>) {
        self.origin = file.map(|file| (file, plan.clone()));
        self.opened = self.origin.is_none().then(|| plan.clone());
        self.pending = Some(plan);
    }

    pub fn plan(&self) -> Plan {
        self.pending.clone().unwrap_or_else(|| self.session.plan())
    }

    /// The session file, if the session no longer is what that says.
    pub fn unsaved(&self) -> Option<&Path> {
        self.origin.as_ref().filter(|(_, saved)| *saved != self.plan()).map(|(file, _)| &*file.path)
    }

    /// Whether there is no session file, and something has been done that one would keep.
    pub fn has_work_without_a_file(&self) -> bool {
        self.origin.is_none() && self.plan() != self.opened.clone().unwrap_or_default()
    }

    /// What to type next, for as long as no program runs.
    pub fn advice(&self) -> Option<&'static str> {
        match &self.pending {
            Some(_) => Some(
                "nothing runs yet: give inputs with `input 2, 4`, or search for some with `find`; `entry`, `edit` and `remove` mend the rest",
            ),
            None => self.session.runs().is_empty().then_some(
                "no program is open: `add FILE` opens one, and `load FILE` opens a session",
            ),
        }
    }

    /// Whether all that keeps the programs from running is that some have been given no inputs.
    pub fn lacks_inputs(&self) -> bool {
        let is_sound = |setup: &Setup| {
            setup.analyse().is_ok_and(|program| {
                program.undefined.is_empty() && program.entry(setup.entry.as_deref()).is_ok()
            })
        };
        self.pending.as_ref().is_some_and(|plan| {
            plan.programs.iter().any(|setup| setup.all_input().is_empty())
                && plan.programs.iter().all(is_sound)
        })
    }

    /// Fails with the reason why nothing runs, if nothing does.
    pub fn require_runs(&mut self) -> Result<()> {
        if let Some(plan) = &mut self.pending {
            plan.refresh();
            let placed = |error: Error| {
                self.origin.as_ref().map_or(error.clone(), |(file, _)| file.place(error))
            };
            self.session = Session::open(plan, &self.session.pulse).map_err(placed)?;
            self.pending = None;
        }
        self.advice().map_or(Ok(()), |advice| Err(Error::new(advice)))
    }

    pub fn script_command(&self, name: &str) -> Option<&ScriptCommand> {
        self.script_commands.iter().find(|command| command.name == name)
    }

    pub fn execute(&mut self, line: &str) -> Result<Reply> {
        let (word, arguments) = split(line);
        if let Some(command) = self.script_command(word) {
            return command.run.clone()(self, arguments);
        }
        let (command, arguments) =
            parse(line).map_err(|error| match line.chars().find_map(lookalike) {
                Some(advice) => Error::new(format!("this line has {advice}")),
                None if word.contains('.') => Error::new(format!(
                    "`{word}` is no command; to see a value, type `print {}`",
                    line.trim()
                )),
                None => error,
            })?;
        if command.needs_runs {
            self.require_runs()?;
        }
        if command.takes == Takes::Nothing && command.usage.is_empty() && !arguments.is_empty() {
            bail!("`{}` takes no arguments", command.name);
        }
        if arguments.is_empty() && !command.usage.is_empty() && !command.usage.starts_with('[') {
            bail!(
                "`{}` takes {}, as in `{}`",
                command.name,
                command.usage,
                command.examples.first().unwrap_or(&command.name)
            );
        }
        let reply = (command.run)(self, arguments);
        self.scripts.as_ref().and_then(|scripts| scripts.take_ending()).map_or(reply, Ok)
    }
}
