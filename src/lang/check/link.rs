//! Joins a program's units, and the parts of the built-in library that they need.

use rustc_hash::{FxHashMap, FxHashSet};

use super::symbols::{self, Symbols};
use super::{Checked, Checker, Literals, Meaning, Scope};
use crate::lang::ast::{self, External, Moment};
use crate::lang::error::Result;
use crate::lang::library::{Definition, Library};
use crate::lang::source::{Sources, Span};
use crate::lang::tree::{FunctionId, Program, Site, SiteKind, Stmt, Storage, VariableId};
use crate::lang::types::{Layout, Type};
use crate::lang::unit::parse_built_in;
use crate::lang::{Language, preprocess};

/// After this many errors the rest are more likely noise than help.
const MAX_ERRORS: usize = 5;

pub fn program(
    sources: Sources,
    units: &[&[External]],
    language: Language,
    library: &Library,
) -> Result<Program> {
    let mut checker = Checker {
        program: Program { language, sources, ..Program::default() },
        library: Some(library),
        symbols: Symbols::resolve(units, |name| library.declaration(name).is_some()),
        ..Checker::default()
    };
    checker.link(units)?;
    checker.link_hooks(library)?;
    checker.link_library(library)?;
    checker.prepare_exit();
    checker.leave_to_inputs()?;
    let own: FxHashSet<VariableId> = (checker.externals.iter())
        .filter_map(|(symbol, meaning)| match meaning {
            Meaning::Variable(id) if symbols::is_external(symbol) => Some(*id),
            _ => None,
        })
        .collect();
    let variables = &checker.program.variables;
    let externals = checker.program.globals().filter(|id| own.contains(id));
    checker.program.externals = externals.map(|id| (variables[id].name.clone(), id)).collect();
    complete_opaque_types(&checker.program.file_scopes);
    Ok(checker.program)
}

/// Gives a struct that one unit only names the members that the others agree on. That is for the
/// debugger, and so comes after all checking.
fn complete_opaque_types(scopes: &[Scope]) {
    let records = || scopes.iter().flat_map(|scope| scope.tags.values()).filter_map(Type::record);
    let mut definitions: FxHashMap<_, Option<&Layout>> = FxHashMap::default();
    for (record, layout) in records().filter_map(|it| Some((it, it.layout.get()?))) {
        let known = definitions.entry((&record.tag, record.is_union)).or_insert(Some(layout));
        known.take_if(|known| !known.is_like(layout));
    }
    for record in records() {
        if let Some(Some(layout)) = definitions.get(&(&record.tag, record.is_union)) {
            record.layout.get_or_init(|| Layout::clone(layout));
        }
    }
}

/// A unit whose file scope is known, and whose bodies are still to be checked.
struct Declared<'u> {
    scope: Scope,
    literals: Literals,
    bodies: Vec<(FunctionId, &'u ast::FunctionDefinition)>,
}

impl Checker<'_> {
    fn link(&mut self, units: &[&[External]]) -> Result<()> {
        let first = self.program.file_scopes.len();
        let mut declared = Vec::new();
        for unit in units {
            self.unit = first + declared.len();
            self.scopes = vec![Scope::default()];
            let bodies = self.declare_unit(unit).map_err(|problem| {
                let sources = &self.program.sources;
                sources.error(preprocess::blamed_on_outline(problem, sources))
            })?;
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

    /// Adds a function that calls the constructors, and has `exit` call the destructors.
    fn link_hooks(&mut self, library: &Library) -> Result<()> {
        let mut steps = String::new();
        let mut text = "#include <stdlib.h>\n".to_owned();
        for (index, hook) in std::mem::take(&mut self.symbols.hooks).into_iter().enumerate() {
            let Some(&Meaning::Function(id)) = self.externals.get(&hook.symbol) else { continue };
            let name = format!("__hook_{index}");
            text += &format!("{};\n", self.function_value(id, Span::default()).ty.spell(&name));
            steps += &match hook.moment {
                Moment::BeforeMain => format!("{name}();"),
                Moment::AfterMain => format!("atexit((__action){name});"),
            };
            self.externals.insert(name.into(), Meaning::Function(id));
        }
        if steps.is_empty() {
            return Ok(());
        }
        text += &format!("void __enter_main(void) {{ if (__call_depth() == 2) {{ {steps} }} }}\n");
        let unit = parse_built_in(&mut self.program.sources, "hooks", &text, library)?;
        self.link(&[&unit])?;
        if let Some(&Meaning::Function(id)) = self.externals.get("__enter_main") {
            self.program.constructors = Some(id);
        }
        Ok(())
    }

    /// Adds each C file of the library that defines something which is used and still undefined.
    fn link_library(&mut self, library: &Library) -> Result<()> {
        let mut linked = FxHashSet::default();
        while let Some(file) = self.wanted_files(library).filter(|it| !linked.contains(it)).min() {
            linked.insert(file);
            let name = format!("library/{file}");
            let text = preprocess::built_in(&name).unwrap_or_default();
            let unit = parse_built_in(&mut self.program.sources, &name, text, library)?;
            self.link(&[&unit])?;
        }
        Ok(())
    }

    /// A run ends at a point in its entry. Where handlers run after the last statement of `main`,
    /// its closing brace becomes that point.
    fn prepare_exit(&mut self) {
        let Some(&Meaning::Function(handlers)) = self.externals.get("__leave_main") else { return };
        self.program.exit_handlers = Some(handlers);
        let Some((function, _, body)) = self.program.function_named("main") else { return };
        let span = Span { start: body.span.end.saturating_sub(1), ..body.span };
        let scope = body.parameters.last().copied();
        let site = self.program.sites.push(Site {
            kind: SiteKind::Return,
            span,
            position: self.program.sources.position(span),
            function,
            scope_before: scope,
            scope_after: scope,
            guard: None,
            is_mark: false,
            is_hidden: false,
        });
        if let Some(body) = &mut self.program.functions[function].body {
            body.statements.push(Stmt::Return(None, site));
        }
    }

    /// Makes room for the variables that are used and never defined.
    fn leave_to_inputs(&mut self) -> Result<()> {
        for &(id, used) in &self.extern_uses {
            let variable = &mut self.program.variables[id];
            if variable.storage != Storage::Undefined {
                continue;
            }
            if variable.ty.size().is_none()
                || self.program.sources.file(variable.span.file).built_in
            {
                return Err(self.program.lack_of_definition(id, used));
            }
            variable.storage = Storage::Static;
            variable.is_visible = true;
            self.program.undefined.insert(id, used);
        }
        Ok(())
    }

    fn wanted_files(&self, library: &Library) -> impl Iterator<Item = &'static str> {
        let Program { functions, variables, .. } = &self.program;
        let called = functions.iter().filter(|it| it.is_wanted());
        let read = self.extern_uses.iter().map(|(id, _)| &variables[*id]);
        let read = read.filter(|it| it.storage == Storage::Undefined);
        let names = called.map(|it| &it.name).chain(read.map(|it| &it.name));
        names.filter_map(|name| match library.declaration(name)?.definition {
            Definition::InC(file) => Some(file),
            _ => None,
        })
    }
}
