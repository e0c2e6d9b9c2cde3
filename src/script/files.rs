//! A script's ways to files: `import`, `read_file` and `write_file`.

use std::path::{Path, PathBuf};
use std::rc::{Rc, Weak};

use rhai::{
    Dynamic, Engine, EvalAltResult, Module, ModuleResolver, NativeCallContext, Position, Scope,
};

use super::handle::thrown;
use super::{MAX_NESTED_SCRIPTS, Outcome, Runtime, values};
use crate::commands::Script;
use crate::formats;
use crate::lang::error::{Error, Result, bail};
use crate::lang::text;

/// Finds a module beside the script that imports it.
struct Neighbours(Weak<Runtime>);

impl Runtime {
    fn import(&self, importer: Option<&str>, name: &str) -> Result<Module> {
        let running = self.running.borrow().last().cloned();
        let (script, arguments) = running.unzip();
        let importer = importer.or(script.as_ref().map(|it| &*it.name)).unwrap_or_default();
        let mut path: PathBuf = Path::new(importer).parent().unwrap_or(Path::new("")).join(name);
        if text::extension(&path) != "rhai" {
            path.add_extension("rhai");
        }
        if self.running.borrow().len() == MAX_NESTED_SCRIPTS {
            bail!("scripts import each other deeper than the limit of {MAX_NESTED_SCRIPTS}");
        }
        let script = Script {
            name: path.display().to_string(),
            text: text::read(&path)?,
            arguments: Vec::new(),
        };
        let compiled = Rc::new(self.compile(&script)?);
        self.modules.borrow_mut().insert(script.name, compiled.clone());
        self.running.borrow_mut().push((compiled.clone(), arguments.unwrap_or_default()));
        let module = Module::eval_ast_as_new(Scope::new(), &compiled.ast, &self.engine);
        self.running.borrow_mut().pop();
        module.map_err(|error| self.explain(&compiled, &error))
    }
}

impl ModuleResolver for Neighbours {
    fn resolve(
        &self,
        _: &Engine,
        importer: Option<&str>,
        name: &str,
        at: Position,
    ) -> Outcome<Rc<Module>> {
        let gone = || EvalAltResult::ErrorModuleNotFound(name.to_owned(), at);
        let module = self.0.upgrade().ok_or_else(gone)?.import(importer, name);
        module
            .map(Rc::new)
            .map_err(|error| EvalAltResult::ErrorRuntime(Dynamic::from(error), at).into())
    }
}

pub fn register(engine: &mut Engine, runtime: &Weak<Runtime>) {
    engine.set_module_resolver(Neighbours(runtime.clone()));
    engine.register_fn("read_file", |cx: NativeCallContext<'_>, path: &str| {
        text::read(Path::new(path)).map_err(|error| thrown(&cx, &error))
    });
    engine.register_fn("write_file", |cx: NativeCallContext<'_>, path: &str, contents: Dynamic| {
        let bytes = match contents.as_blob_ref() {
            Ok(bytes) => bytes.clone(),
            Err(_) if contents.is_array() || contents.is_map() => {
                let why = "`write_file` takes text; `to_json` makes that of an array or a map";
                return Err(thrown(&cx, &Error::new(why)));
            }
            Err(_) => text::bytes_of(&values::text(&contents)),
        };
        formats::write_report(Path::new(path), &bytes).map_err(|error| thrown(&cx, &error))
    });
}
