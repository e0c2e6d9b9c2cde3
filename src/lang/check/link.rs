//! Joins a program's units, and the parts of the built-in library that they need.

use std::sync::{Arc, LazyLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::symbols::{self, Symbols};
use super::{Checked, Checker, Literals, Meaning, Scope};
use crate::lang::ast::{self, External};
use crate::lang::error::{Problem, Result};
use crate::lang::source::Sources;
use crate::lang::tree::{FunctionId, Program, Storage, VariableId};
use crate::lang::types::Signature;
use crate::lang::{Language, Name, parse_built_in};

/// What `library.c` defines. It is in C because it calls back into the program, or is a variable.
const DEFINED_IN_C: [&str; 6] = ["qsort", "bsearch", "localeconv", "stdin", "stdout", "stderr"];
/// After this many errors the rest are more likely noise than help.
const MAX_ERRORS: usize = 5;

pub fn program(sources: Sources, units: Vec<Vec<External>>, language: Language) -> Result<Program> {
    let sources_are_built_in = sources.file(Default::default()).built_in;
    let mut checker = Checker {
        program: Program { language, sources, ..Program::default() },
        symbols: Symbols::resolve(&units, |name| {
            !sources_are_built_in && library_signature(name).is_some()
        }),
        ..Checker::default()
    };
    checker.link(&units)?;
    if checker.needs_library() {
        let library = parse_built_in(&mut checker.program.sources, "library.c")?;
        checker.link(&[library])?;
    }
    let own: FxHashSet<VariableId> = (checker.externals.iter())
        .filter_map(|(symbol, meaning)| match meaning {
            Meaning::Variable(id) if symbols::is_external(symbol) => Some(*id),
            _ => None,
        })
        .collect();
    let variables = &checker.program.variables;
    let externals = checker.program.globals().filter(|id| own.contains(id));
    checker.program.externals = externals.map(|id| (variables[id].name.clone(), id)).collect();
    match checker.extern_uses.iter().find(|(id, _)| variables[*id].storage == Storage::Undefined) {
        Some(&(id, span)) => {
            let message =
                format!("`{}` is declared `extern`, but no file defines it", variables[id].name);
            Err(checker.program.sources.error(Problem::new(span, message)))
        }
        None => Ok(checker.program),
    }
}

/// The signature of a standard function, for a call that did not include its header.
pub(super) fn library_signature(name: &str) -> Option<Arc<Signature>> {
    static SIGNATURES: LazyLock<FxHashMap<Name, Arc<Signature>>> = LazyLock::new(|| {
        let mut sources = Sources::default();
        let headers = parse_built_in(&mut sources, "implicit.h");
        let declared = headers.and_then(|headers| program(sources, vec![headers], Language::C));
        declared.into_iter().flat_map(|it| it.functions).map(|it| (it.name, it.signature)).collect()
    });
    SIGNATURES.get(name).cloned()
}

/// A unit whose file scope is known, and whose bodies are still to be checked.
struct Declared<'u> {
    scope: Scope,
    literals: Literals,
    bodies: Vec<(FunctionId, &'u ast::FunctionDefinition)>,
}

impl Checker<'_> {
    fn link(&mut self, units: &[Vec<External>]) -> Result<()> {
        let first = self.program.file_scopes.len();
        let mut declared = Vec::new();
        for unit in units {
            self.unit = first + declared.len();
            self.scopes = vec![Scope::default()];
            let bodies =
                self.declare_unit(unit).map_err(|problem| self.program.sources.error(problem))?;
            let scope = std::mem::take(self.innermost_scope());
            declared.push(Declared { scope, literals: std::mem::take(&mut self.literals), bodies });
        }
        let mut problems = Vec::new();
        for Declared { scope, literals, bodies } in declared {
            self.unit = self.program.file_scopes.len();
            self.scopes = vec![scope];
            self.literals = literals;
            for (id, definition) in bodies {
                problems.extend(self.function_body(id, definition).err());
                self.scopes.truncate(1);
            }
            self.program.file_scopes.append(&mut self.scopes);
        }
        let mut errors = problems
            .into_iter()
            .take(MAX_ERRORS)
            .map(|problem| self.program.sources.error(problem));
        match errors.next() {
            Some(mut first) => {
                first.others = errors.collect();
                Err(first)
            }
            None => Ok(()),
        }
    }

    /// Declares everything at file scope, and gives the bodies that are left to check.
    fn declare_unit<'u>(
        &mut self,
        unit: &'u [External],
    ) -> Checked<Vec<(FunctionId, &'u ast::FunctionDefinition)>> {
        let mut bodies = Vec::new();
        for external in unit {
            match external {
                External::Declaration(declaration) => drop(self.declaration(declaration)?),
                External::Assembly(template, span) => {
                    super::assembly::require_idle(template, *span)?
                }
                External::Weak(_) => {}
                External::Function(definition) => {
                    bodies.extend(self.function_header(definition)?.map(|id| (id, definition)));
                }
            }
        }
        Ok(bodies)
    }

    fn needs_library(&self) -> bool {
        DEFINED_IN_C.iter().any(|name| match self.externals.get(*name) {
            Some(Meaning::Function(id)) => {
                self.program.functions[*id].is_used && self.program.functions[*id].body.is_none()
            }
            Some(Meaning::Variable(id)) => self.extern_uses.iter().any(|used| used.0 == *id),
            _ => false,
        })
    }
}
