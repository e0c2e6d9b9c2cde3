//! rhai scripts over a session.
//!
//! A script's `session` is a handle to a slot. Whoever passes control to rhai lends the debugger to
//! that slot, and each method takes it out again while it works. So a command can run a closure
//! that runs a command, and nothing is ever borrowed twice.

mod ending;
mod files;
mod growth;
mod handle;
mod values;

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use rhai::{AST, Array, Dynamic, Engine, EvalAltResult, FnPtr, FuncArgs, Position, Scope};
use rustc_hash::FxHashMap;

use crate::commands::reply::ScriptEnd;
use crate::commands::{Debugger, Host, Reply, Script, Scripts};
use crate::lang::error::{Error, Location, Result, bail};
use ending::Ending;
use growth::Growth;
use handle::Handle;

/// How deeply expressions nest, and how deeply functions call each other.
const MAX_DEPTH: usize = 512;
/// How deeply scripts run scripts.
const MAX_NESTED_SCRIPTS: usize = 16;

type Outcome<T> = Result<T, Box<EvalAltResult>>;

/// A script that has been compiled. Its closures need it for as long as they live.
struct Compiled {
    name: String,
    text: String,
    ast: AST,
}

struct Runtime {
    engine: Engine,
    session: Handle,
    host: Rc<dyn Host>,
    /// The scripts that are running, outermost first, each with its `args`.
    running: RefCell<Vec<(Rc<Compiled>, Array)>>,
    /// The scripts that have been imported, by name.
    modules: RefCell<FxHashMap<String, Rc<Compiled>>>,
    growth: Rc<Growth>,
    /// What has been printed and not shown.
    printed: RefCell<Vec<String>>,
    /// The variables and functions of the lines typed so far.
    typed: Cell<(Scope<'static>, AST)>,
    /// Once there is one, all that is running unwinds.
    ending: RefCell<Option<Ending>>,
}

/// Lets `debugger` run scripts. The engine is only built if it does.
pub fn install(debugger: &mut Debugger) {
    struct Lazy;
    impl Scripts for Lazy {
        fn run(self: Rc<Self>, debugger: &mut Debugger, script: &Script) -> Result<Reply> {
            debugger.scripts = Some(Runtime::new(debugger));
            debugger.run_script(script)
        }
    }
    debugger.scripts = Some(Rc::new(Lazy));
}

impl Runtime {
    fn new(debugger: &Debugger) -> Rc<Self> {
        let growth = Rc::new(Growth::default());
        Rc::new_cyclic(|runtime| Self {
            engine: engine(runtime, debugger, &growth),
            session: Handle::new(Debugger::default(), &growth),
            modules: RefCell::default(),
            growth,
            host: debugger.host.clone(),
            running: RefCell::default(),
            printed: RefCell::default(),
            typed: Cell::default(),
            ending: RefCell::default(),
        })
    }

    /// Runs some rhai with `debugger` in the slot of `handle`. It gives `()` if that ends early.
    fn enter(
        &self,
        script: Rc<Compiled>,
        arguments: Array,
        handle: &Handle,
        debugger: &mut Debugger,
        run: impl FnOnce(&AST) -> Outcome<Dynamic>,
    ) -> Result<Dynamic> {
        if self.running.borrow().len() == MAX_NESTED_SCRIPTS {
            bail!("scripts run each other deeper than the limit of {MAX_NESTED_SCRIPTS}");
        }
        match self.running.borrow().is_empty() {
            true => self.growth.start_again(),
            false => self.growth.excuse(),
        }
        self.running.borrow_mut().push((script.clone(), arguments));
        let result = handle.lending(debugger, || run(&script.ast));
        self.running.borrow_mut().pop();
        match result {
            _ if self.ending.borrow().is_some() => Ok(Dynamic::UNIT),
            result => result.map_err(|error| self.explain(&script, &error)),
        }
    }

    fn compile(&self, script: &Script) -> Result<Compiled> {
        let Script { name, text, .. } = script;
        let mut compiled = Compiled { name: name.clone(), text: text.clone(), ast: AST::empty() };
        // A first line of `#!` is for the shell.
        let text = if text.starts_with("#!") { text.replacen("#!", "//", 1) } else { text.clone() };
        compiled.ast = self
            .engine
            .compile(text)
            .map_err(|error| compiled.error(error.0.to_string(), error.1))?;
        compiled.ast.set_source(name.as_str());
        Ok(compiled)
    }

    /// Points an error at the script or the module that it is in.
    fn explain(&self, script: &Compiled, error: &EvalAltResult) -> Error {
        let modules = self.modules.borrow();
        let (mut script, mut inner) = (script, error);
        while let EvalAltResult::ErrorInFunctionCall(_, source, deeper, _)
        | EvalAltResult::ErrorInModule(source, deeper, _) = inner
        {
            script = modules.get(source).map_or(script, |module| module);
            inner = deeper;
        }
        let position = if inner.position().is_none() { error.position() } else { inner.position() };
        let message = match inner {
            EvalAltResult::ErrorTerminated(..) if self.growth.was_too_much() => growth::complaint(),
            EvalAltResult::ErrorTerminated(..) => "interrupted".to_owned(),
            EvalAltResult::ErrorRuntime(thrown, _) => match thrown.read_lock::<Error>() {
                Some(error) if error.file().is_some() => return error.clone(),
                Some(error) => error.message.clone(),
                None => values::text(thrown),
            },
            EvalAltResult::ErrorStackOverflow(_) => {
                format!("functions call each other deeper than the limit of {MAX_DEPTH}")
            }
            other => other.to_string().split(" (line ").next().unwrap_or_default().to_owned(),
        };
        script.error(message, position)
    }

    /// The reply of a script or a script's command. Only the outermost takes an ending away.
    fn reply(&self, value: &Dynamic) -> Reply {
        let ending = if self.running.borrow().is_empty() {
            self.ending.take()
        } else {
            self.ending.borrow().clone()
        };
        let Ending { status, failure } = ending.unwrap_or_default();
        let printed = if status == 0 || self.running.borrow().is_empty() {
            self.printed.take()
        } else {
            Vec::new()
        };
        Reply::Script(ScriptEnd { printed, value: values::to_json(value), failure, status })
    }
}

impl Scripts for Runtime {
    fn run(self: Rc<Self>, debugger: &mut Debugger, script: &Script) -> Result<Reply> {
        let is_typed = script.name.is_empty();
        let mut compiled = self.compile(script)?;
        let (mut scope, functions) = if is_typed { self.typed.take() } else { Default::default() };
        compiled.ast = functions.merge(&compiled.ast);
        let (functions, arguments): (AST, Array) = (
            compiled.ast.clone_functions_only(),
            script.arguments.iter().cloned().map(Dynamic::from).collect(),
        );
        scope.set_or_push("args", arguments.clone());
        let ended = self.enter(Rc::new(compiled), arguments, &self.session, debugger, |ast| {
            self.engine.eval_ast_with_scope::<Dynamic>(&mut scope, ast)
        });
        if is_typed {
            self.typed.set((scope, functions));
        }
        // A script that exits with 0 has only finished, and one that ran it goes on.
        self.ending.borrow_mut().take_if(|ending| ending.status == 0);
        ended.map(|value| self.reply(if is_typed { &value } else { &Dynamic::UNIT }))
    }

    fn take_ending(&self) -> Option<Reply> {
        let has_ended = self.ending.borrow().is_some() && self.running.borrow().is_empty();
        has_ended.then(|| self.reply(&Dynamic::UNIT))
    }
}

impl Compiled {
    fn error(&self, message: String, position: Position) -> Error {
        let (line, column) = (position.line().unwrap_or(1), position.position().unwrap_or(1));
        let location = Location::within(&self.name, &self.text, line, column);
        let advice =
            location.text.chars().skip(column - 1).take(1).find_map(crate::lang::text::lookalike);
        let message = advice.map_or(message, |advice| format!("this is {advice}"));
        Error::new(message).at(Location {
            file: location.file.clone().filter(|name| !name.is_empty()),
            ..location
        })
    }
}

/// A closure of a script's, which can be called after that script has ended.
struct Callback {
    runtime: Weak<Runtime>,
    script: Option<(Rc<Compiled>, Array)>,
    function: FnPtr,
}

impl Callback {
    fn new(runtime: &Weak<Runtime>, function: FnPtr) -> Self {
        Self {
            script: runtime.upgrade().and_then(|runtime| runtime.running.borrow().last().cloned()),
            runtime: runtime.clone(),
            function,
        }
    }

    fn call(
        &self,
        handle: &Handle,
        debugger: &mut Debugger,
        arguments: impl FuncArgs,
    ) -> Result<(Rc<Runtime>, Dynamic)> {
        let Some((runtime, (script, args))) = self.runtime.upgrade().zip(self.script.clone())
        else {
            bail!("the script of this closure is gone")
        };
        let ended = runtime.enter(script, args, handle, debugger, |ast| {
            self.function.call(&runtime.engine, ast, arguments)
        })?;
        Ok((runtime, ended))
    }
}

fn engine(runtime: &Weak<Runtime>, debugger: &Debugger, growth: &Rc<Growth>) -> Engine {
    let mut engine = Engine::new();
    engine.set_max_call_levels(MAX_DEPTH).set_max_expr_depths(MAX_DEPTH, MAX_DEPTH);
    let pulse = debugger.session.pulse.clone();
    let weak = runtime.clone();
    engine.on_progress(move |_| {
        pulse.stir();
        let must_end = |it: Rc<Runtime>| it.ending.borrow().is_some() || it.growth.is_too_much();
        (weak.upgrade().is_some_and(must_end) || pulse.is_interrupted()).then_some(Dynamic::UNIT)
    });

    let weak = runtime.clone();
    let print = move |line: &str| {
        if let Some(runtime) = weak.upgrade().filter(|runtime| !runtime.host.print(line)) {
            runtime.printed.borrow_mut().push(line.to_owned());
        }
    };
    engine.on_print(print.clone()).on_debug(move |line, _, _| print(line));

    // Resolved this way, the two are seen inside functions too, and no closure holds a lock on them.
    let weak = runtime.clone();
    #[expect(deprecated, reason = "rhai marks this as open to change, not as going away")]
    engine.on_var(move |name, _, context| {
        let runtime = weak
            .upgrade()
            .filter(|_| matches!(name, "session" | "args") && !context.scope().contains(name));
        Ok(runtime.and_then(|runtime| match name {
            "session" => Some(Dynamic::from(runtime.session.clone())),
            _ => runtime.running.borrow().last().map(|running| running.1.clone().into()),
        }))
    });

    ending::register(&mut engine, runtime);
    values::register(&mut engine);
    files::register(&mut engine, runtime);
    growth::register(&mut engine);
    handle::register(&mut engine, runtime, debugger, growth);
    engine
}
