//! Names and what they mean.

use rustc_hash::FxHashMap;

use super::{Checked, Checker};
use crate::lang::arith::Bits;
use crate::lang::ast::Identifier;
use crate::lang::source::Span;
use crate::lang::tree::{FunctionId, LabelId, Storage, Variable, VariableId};
use crate::lang::types::{Number, Type};
use crate::lang::{Language, Name};

#[derive(Clone, Debug)]
pub enum Meaning {
    Variable(VariableId),
    Function(FunctionId),
    Typedef(Type),
    /// An enumerator, or a constant that a built-in has given a name.
    Constant(Bits, Number),
}

/// The names and tags that one block or one file declares.
#[derive(Debug, Default)]
pub struct Scope {
    pub(super) names: FxHashMap<Name, Meaning>,
    pub(super) tags: FxHashMap<Name, Type>,
    /// The labels that `__label__` makes the block's own.
    pub(super) labels: FxHashMap<Name, LabelId>,
    /// The alignments that variables and functions were declared with.
    pub(super) alignments: FxHashMap<Name, u32>,
}

impl Scope {
    pub fn meaning(&self, name: &str) -> Option<&Meaning> {
        self.names.get(name)
    }

    pub fn typedefs(&self) -> impl Iterator<Item = (&Name, &Type)> {
        self.names.iter().filter_map(|(name, meaning)| match meaning {
            Meaning::Typedef(ty) => Some((name, ty)),
            _ => None,
        })
    }

    /// Its typedefs and its tagged types, as C names them.
    #[cfg(test)]
    pub fn types(&self) -> std::collections::BTreeMap<String, &Type> {
        let typedefs = self.typedefs().map(|(name, ty)| (name.to_string(), ty));
        typedefs.chain(self.tags.values().map(|ty| (ty.to_string(), ty))).collect()
    }
}

impl Checker<'_> {
    pub(super) fn visible_scopes(&self) -> impl Iterator<Item = &Scope> {
        self.scopes.iter().rev().chain(self.borrowed_scopes.iter().copied())
    }

    pub(super) fn lookup(&self, name: &str) -> Option<&Meaning> {
        self.visible_scopes().find_map(|scope| scope.meaning(name))
    }

    pub(super) fn innermost_scope(&mut self) -> &mut Scope {
        if self.scopes.is_empty() {
            self.scopes.push(Scope::default());
        }
        let last = self.scopes.len() - 1;
        &mut self.scopes[last]
    }

    pub(super) fn bind(&mut self, name: &Name, meaning: Meaning) {
        self.innermost_scope().names.insert(name.clone(), meaning);
    }

    /// Checks something in a block of its own. WLANG's blocks hide nothing.
    pub(super) fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        if self.program.language == Language::Wlang {
            return check(self);
        }
        let innermost = self.innermost_variable();
        self.scopes.push(Scope::default());
        let checked = check(self);
        self.scopes.pop();
        if let Some(function) = &mut self.function {
            function.innermost = innermost;
        }
        checked
    }

    pub(super) fn innermost_variable(&self) -> Option<VariableId> {
        self.function.as_ref()?.innermost
    }

    /// A variable with no name, such as a string literal or an array's length.
    pub(super) fn hidden_variable(&mut self, ty: Type, storage: Storage, span: Span) -> VariableId {
        let automatic = storage == Storage::Automatic;
        let id = self.program.variables.push(Variable {
            name: "".into(),
            ty,
            span,
            storage,
            function: self.current_function(),
            outer: None,
            address_taken: false,
            declared_length: None,
            is_visible: false,
        });
        if let Some(function) = self.function.as_mut().filter(|_| automatic) {
            function.locals.push(id);
        }
        id
    }

    /// Declares a variable in the innermost scope.
    pub(super) fn new_variable(
        &mut self,
        name: &Identifier,
        ty: Type,
        storage: Storage,
    ) -> VariableId {
        let is_visible = !self.is_built_in(name.span) && storage != Storage::Undefined;
        let id = self.hidden_variable(ty, storage, name.span);
        let variable = &mut self.program.variables[id];
        variable.name = name.name.clone();
        variable.is_visible = is_visible;
        match &mut self.function {
            Some(function) if variable.storage != Storage::Undefined => {
                variable.outer = function.innermost.replace(id)
            }
            _ => variable.function = None,
        }
        self.bind(&name.name, Meaning::Variable(id));
        id
    }

    pub(super) fn is_built_in(&self, span: Span) -> bool {
        self.mode == super::Mode::Program && self.program.sources.file(span.file).built_in
    }
}
