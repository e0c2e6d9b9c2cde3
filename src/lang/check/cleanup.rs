//! gcc's `cleanup` attribute: a call that is made on every way out of a variable's block.

use super::declarations::declare_with;
use super::{Checked, Checker, Meaning};
use crate::lang::Name;
use crate::lang::ast::{self, Identifier, Label, StmtKind};
use crate::lang::error::reject;
use crate::lang::source::Span;
use crate::lang::tree::{Expr, ExprKind, FunctionId, Stmt, Storage, VariableId};

/// A variable in scope that has the attribute.
#[derive(Clone)]
pub struct Cleanup {
    variable: VariableId,
    function: FunctionId,
    /// The labels that a `goto` can reach without leaving its scope.
    labels: Vec<Name>,
}

fn add_labels(statement: &ast::Stmt, labels: &mut Vec<Name>) {
    let inner: Vec<&ast::Stmt> = match &*statement.kind {
        StmtKind::Block(all) => all.iter().collect(),
        StmtKind::If(_, then, otherwise) => std::iter::once(then).chain(otherwise).collect(),
        StmtKind::While(_, body) | StmtKind::Do(body, _) | StmtKind::Switch(_, body) => vec![body],
        StmtKind::For { body, .. } | StmtKind::Labelled(_, body) => vec![body],
        _ => Vec::new(),
    };
    if let StmtKind::Labelled(Label::Named(name), _) = &*statement.kind {
        labels.push(name.name.clone());
    }
    inner.into_iter().for_each(|inner| add_labels(inner, labels));
}

impl Checker<'_> {
    fn cleanups(&self) -> &[Cleanup] {
        self.function.as_ref().map_or(&[], |function| &function.cleanups)
    }

    /// How many are in scope.
    pub(super) fn cleanup_depth(&self) -> usize {
        self.cleanups().len()
    }

    /// How many are in scope both here and at a label.
    pub(super) fn cleanup_depth_at(&self, label: &Name) -> usize {
        self.cleanups().iter().rposition(|it| it.labels.contains(label)).map_or(0, |it| it + 1)
    }

    pub(super) fn add_cleanup(&mut self, variable: VariableId, name: &Identifier) -> Checked<()> {
        let signature = |id: &FunctionId| &self.program.functions[*id].signature;
        let takes_a_pointer = |id: &FunctionId| {
            matches!(&signature(id).parameters[..], [only] if only.pointee().is_some())
                && signature(id).result.record().is_none()
        };
        let Some(&Meaning::Function(function)) = self
            .lookup(&name.name)
            .filter(|it| matches!(it, Meaning::Function(id) if takes_a_pointer(id)))
        else {
            reject!(
                name.span,
                "`cleanup` takes a function of one pointer, and `{}` is none",
                name.name
            );
        };
        self.state(name.span)?.cleanups.push(Cleanup { variable, function, labels: Vec::new() });
        Ok(())
    }

    /// The variables from `depth` on have just been declared, and are in scope in `rest`.
    pub(super) fn extend_cleanups_over(&mut self, depth: usize, rest: &[ast::Stmt]) {
        let cleanups =
            self.function.iter_mut().flat_map(|function| &mut function.cleanups[depth..]);
        for cleanup in cleanups {
            rest.iter().for_each(|statement| add_labels(statement, &mut cleanup.labels));
        }
    }

    /// The calls for the variables from `depth` on, the latest first.
    fn cleanup_calls(&mut self, depth: usize) -> Vec<Expr> {
        let due: Vec<Cleanup> = self.cleanups()[depth..].iter().rev().cloned().collect();
        let call = |Cleanup { variable, function, .. }| {
            let span = self.program.variables[variable].span;
            let signature = self.program.functions[function].signature.clone();
            let callee = self.function_value(function, span);
            let address =
                self.address(self.variable(variable, span), signature.parameters[0].clone());
            let kind = ExprKind::Call { callee, arguments: vec![address], result: None };
            Expr::new(kind, signature.result.clone(), span)
        };
        due.into_iter().map(call).collect()
    }

    /// The same as statements, each with a point at its variable.
    pub(super) fn cleanups_from(&mut self, depth: usize) -> Checked<Vec<Stmt>> {
        let calls = self.cleanup_calls(depth);
        let statement = |call: Expr| {
            let span = call.span;
            self.action(call, span)
        };
        calls.into_iter().map(statement).collect()
    }

    /// What runs at the end of the block that those variables are in.
    pub(super) fn end_cleanups(&mut self, depth: usize) -> Checked<Vec<Stmt>> {
        let statements = self.cleanups_from(depth)?;
        self.function.iter_mut().for_each(|function| function.cleanups.truncate(depth));
        Ok(statements)
    }

    /// A result is computed before any call is made.
    pub(super) fn before_cleanups(&mut self, result: Expr, span: Span) -> Expr {
        let (calls, ty) = (self.cleanup_calls(0), result.ty.clone());
        if calls.is_empty() {
            return result;
        }
        let (first, last) = match ty.is_void() {
            true => (result, Expr::new(ExprKind::Sequence(Vec::new()), ty.clone(), span)),
            false => {
                let kept = self.hidden_variable(ty.clone(), Storage::Automatic, span);
                (declare_with(kept, result, span), self.variable(kept, span))
            }
        };
        let steps = std::iter::once(first).chain(calls).chain([last]).collect();
        Expr::new(ExprKind::Sequence(steps), ty, span)
    }
}
