//! The Debug Adapter Protocol: an editor's requests in, responses and events out.
//!
//! Each program is a thread, and all stop together. A request becomes a command, and its typed reply
//! the response. One thread does that, in order; another reads ahead, so that `pause` gets through.
//! A run's end is a stop like any other, since one can go back from it.

mod breakpoints;
mod console;
mod launch;
mod motion;
mod sources;
mod variables;
mod wire;

use std::rc::Rc;
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::commands::{Debugger, Reply};
use crate::formats::SessionFile;
use crate::lang::error::{Error, Result, bail};
use crate::lang::source::short_name;
use crate::script;
use crate::session::{Plan, ProgramId, Run};
use crate::trace::Pulse;
use wire::{Outlet, Request};

/// What the adapter takes from the command line and the terminal, so that it need know neither.
#[derive(Clone, Copy)]
pub struct Services {
    /// Reads what would follow `lockstep` on a command line.
    pub read: fn(&[String]) -> Result<Opening>,
    pub draw: fn(&Reply) -> String,
}

pub struct Opening {
    pub plan: Plan,
    pub file: Option<SessionFile>,
}

struct Adapter {
    debugger: Debugger,
    services: Services,
    outlet: Arc<Outlet>,
    /// The editor's number for a file's first line and column.
    origins: launch::Origins,
    launch: Option<launch::Launch>,
    is_configured: bool,
    is_terminated: bool,
    breakpoints: breakpoints::Breakpoints,
    sources: sources::Sources,
    handles: variables::Handles,
    /// The frame that the console's commands were last given.
    console_frame: Option<usize>,
}

/// What is done once the response has gone out.
type Sequel = Box<dyn FnOnce(&mut Adapter)>;

#[derive(Default)]
struct Answer {
    body: Value,
    sequel: Option<Sequel>,
}

impl From<Value> for Answer {
    fn from(body: Value) -> Self {
        Self { body, sequel: None }
    }
}

impl Answer {
    fn then(self, sequel: impl FnOnce(&mut Adapter) + 'static) -> Self {
        Self { sequel: Some(Box::new(sequel)), ..self }
    }
}

/// Serves one editor on the standard streams, until it disconnects.
pub fn serve(services: Services, pulse: &Pulse) -> Result<()> {
    let outlet = Arc::new(Outlet::default());
    let mut debugger = Debugger::new(Rc::new(console::Console(outlet.clone())), pulse);
    script::install(&mut debugger);
    let mut adapter = Adapter {
        debugger,
        services,
        outlet: outlet.clone(),
        origins: launch::Origins::default(),
        launch: None,
        is_configured: false,
        is_terminated: false,
        breakpoints: breakpoints::Breakpoints::default(),
        sources: sources::Sources::default(),
        handles: variables::Handles::default(),
        console_frame: None,
    };
    let mut inbox = wire::Inbox::open(pulse, &outlet)?;
    while let Some(request) = inbox.next()? {
        let (result, sequel) = match adapter.answer(&request) {
            Ok(Answer { body, sequel }) => (Ok(body), sequel),
            Err(error) => (Err(error), None),
        };
        outlet.respond(&request, result);
        if request.command == "disconnect" {
            break;
        }
        sequel.into_iter().for_each(|sequel| sequel(&mut adapter));
        outlet.set_threads(adapter.threads());
    }
    Ok(())
}

fn read<T: DeserializeOwned>(request: &Request) -> Result<T> {
    let arguments = if request.arguments.is_null() { json!({}) } else { request.arguments.clone() };
    serde_json::from_value(arguments).map_err(|cause| {
        Error::new(format!("the arguments of `{}` are wrong: {cause}", request.command))
    })
}

fn thread_of(program: ProgramId) -> usize {
    program.index() + 1
}

impl Adapter {
    fn answer(&mut self, request: &Request) -> Result<Answer> {
        match &*request.command {
            "initialize" => Ok(self.initialise(read(request)?)),
            "launch" => self.launch(read(request)?),
            "configurationDone" => Ok(self.configured()),
            "setBreakpoints" => Ok(self.set_line_breakpoints(read(request)?).into()),
            "setFunctionBreakpoints" => Ok(self.set_function_breakpoints(read(request)?).into()),
            "setDataBreakpoints" => Ok(self.set_data_breakpoints(read(request)?).into()),
            "setExceptionBreakpoints" | "pause" | "disconnect" => Ok(Answer::default()),
            "terminate" => Ok(Answer::default().then(Self::terminate)),
            "threads" => Ok(self.threads().into()),
            "attach" => bail!("lockstep runs programs itself, and attaches to none; use `launch`"),
            _ if self.launch.is_none() => bail!("`{}` needs a `launch` first", request.command),
            "evaluate" => self.evaluate(read(request)?),
            _ => self.debugger.require_runs().and_then(|()| self.answer_on_runs(request)),
        }
    }

    fn answer_on_runs(&mut self, request: &Request) -> Result<Answer> {
        match &*request.command {
            "stackTrace" => self.stack_trace(&read(request)?).map(Answer::from),
            "source" => self.source(&read(request)?).map(Answer::from),
            "scopes" => self.scopes(&read(request)?).map(Answer::from),
            "variables" => self.variables(&read(request)?).map(Answer::from),
            "setVariable" => self.set_variable(&read(request)?),
            "dataBreakpointInfo" => self.data_breakpoint_info(&read(request)?).map(Answer::from),
            other => match motion::command_for(other) {
                Some(command) => self.begin_motion(command, &read(request)?),
                None => bail!("lockstep does not support the request `{other}`"),
            },
        }
    }

    fn threads(&self) -> Value {
        let thread = |(id, run): (ProgramId, &Run)| {
            let file = short_name(run.program().main_file());
            let revision = run.setup.recipe.git.as_ref().map(|pin| format!(" at {}", pin.name()));
            let name = format!("{}: {file}{}", run.name(), revision.unwrap_or_default());
            json!({ "id": thread_of(id), "name": name })
        };
        let threads: Value = self.debugger.session.runs().iter_enumerated().map(thread).collect();
        json!({ "threads": threads })
    }

    fn program_of(&self, thread: usize) -> Result<ProgramId> {
        match self.debugger.session.runs().indices().find(|id| thread_of(*id) == thread) {
            Some(program) => Ok(program),
            None => bail!("there is no thread {thread}"),
        }
    }
}
