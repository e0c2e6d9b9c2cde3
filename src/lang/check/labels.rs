//! Labels, and gcc's addresses of them.
//!
//! A label's address is that of its function, plus its number, plus one.

use rustc_hash::FxHashMap;

use super::{Checked, Checker};
use crate::lang::Name;
use crate::lang::arith::Operator;
use crate::lang::ast::Identifier;
use crate::lang::error::reject;
use crate::lang::source::Span;
use crate::lang::tree::{Expr, ExprKind, LabelId};
use crate::lang::types::{Kind, Number, Type};

#[derive(Default)]
pub struct Labels {
    count: usize,
    named: FxHashMap<Name, LabelId>,
    /// For each named label, its first use for as long as it has not been defined.
    wanted: FxHashMap<LabelId, Option<Identifier>>,
    /// Those whose addresses are taken.
    pub addressed: Vec<LabelId>,
}

impl Labels {
    pub fn fresh(&mut self) -> LabelId {
        self.count += 1;
        LabelId::new(self.count - 1)
    }

    /// How many labels there are, once every `goto` has found its own.
    pub fn finish(&self) -> Checked<usize> {
        match self.wanted.values().flatten().min_by_key(|name| name.span) {
            Some(name) => reject!(name.span, "this function has no label `{}`", name.name),
            None => Ok(self.count),
        }
    }
}

impl Checker<'_> {
    /// The first value of a static variable can hold the labels of its function.
    fn labels(&mut self, span: Span) -> Checked<&mut Labels> {
        match self.function.as_mut().or(self.suspended.as_mut()) {
            Some(function) => Ok(&mut function.labels),
            None => reject!(span, "labels belong inside a function"),
        }
    }

    pub(super) fn label_named(&mut self, name: &Identifier) -> Checked<LabelId> {
        let local = self.visible_scopes().find_map(|scope| scope.labels.get(&name.name)).copied();
        let labels = self.labels(name.span)?;
        let id = local.or(labels.named.get(&name.name).copied()).unwrap_or_else(|| {
            let id = labels.fresh();
            labels.named.insert(name.name.clone(), id);
            id
        });
        labels.wanted.entry(id).or_insert_with(|| Some(name.clone()));
        Ok(id)
    }

    pub(super) fn define_label(&mut self, name: &Identifier) -> Checked<LabelId> {
        let id = self.label_named(name)?;
        let state = self.state(name.span)?;
        state.skips_declarations = true;
        state.jumps_freely = true;
        if state.labels.wanted.insert(id, None).flatten().is_none() {
            reject!(name.span, "this function already has a label `{}`", name.name);
        }
        Ok(id)
    }

    pub(super) fn local_labels(&mut self, names: &[Identifier]) -> Checked<()> {
        for name in names {
            let id = self.labels(name.span)?.fresh();
            self.innermost_scope().labels.insert(name.name.clone(), id);
        }
        Ok(())
    }

    pub(super) fn label_address(&mut self, name: &Identifier, span: Span) -> Checked<Expr> {
        let id = self.label_named(name)?;
        self.labels(span)?.addressed.push(id);
        let start = self.function_start(span)?;
        let further = Self::number(id.index() as u128 + 1, Number::Long, span);
        self.arithmetic(Operator::Add, start, further, span)
    }

    /// The address of the function that is being checked, as a `void *`.
    pub(super) fn function_start(&mut self, span: Span) -> Checked<Expr> {
        let Some(function) = self.function.as_ref().or(self.suspended.as_ref()) else {
            reject!(span, "labels belong inside a function");
        };
        let ty = Kind::Function(self.program.functions[function.id].signature.clone()).into();
        let function = Expr::new(ExprKind::Function(function.id), ty, span);
        Ok(self.address(function, Type::VOID.pointer_to()))
    }
}
