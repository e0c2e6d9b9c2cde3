//! Locals that keep one object for the whole run, so that a call need not make and free it.
//!
//! That cannot be told from a new object each time if the function is never entered twice at once, and
//! no pointer to the variable outlives the call. Each declaration still makes it uninitialised, or
//! gives it a value.

use index_vec::{IndexVec, index_vec};

use super::escapes;
use crate::lang::tree::{Expr, ExprKind, FunctionId, Program, Stmt, VariableId};

/// Making a larger object takes little beside filling it, and it would be in every snapshot.
const MOST_BYTES: u64 = 256;

/// What some code does with functions.
#[derive(Default)]
struct Calls {
    by_name: Vec<FunctionId>,
    by_pointer: bool,
    /// Those whose address it takes.
    addressed: Vec<FunctionId>,
}

impl Calls {
    fn statement(&mut self, statement: &Stmt) {
        let (expr, parts) = statement.parts();
        expr.into_iter().for_each(|expr| self.expression(expr));
        parts.into_iter().for_each(|part| self.statement(part));
    }

    fn expression(&mut self, expr: &Expr) {
        match &*expr.kind {
            ExprKind::Call { callee, arguments, .. }
                if let ExprKind::Function(id) = *callee.kind =>
            {
                self.by_name.push(id);
                return arguments.iter().for_each(|argument| self.expression(argument));
            }
            ExprKind::Call { .. } => self.by_pointer = true,
            ExprKind::Function(id) => self.addressed.push(*id),
            ExprKind::Statements(all) => all.iter().for_each(|it| self.statement(it)),
            _ => {}
        }
        expr.operands().into_iter().for_each(|operand| self.expression(operand));
    }
}

/// Whether each function leads to no recursion. A call through a pointer may go to any whose address
/// is taken, and counts as a call of one more function, which calls them all.
fn bounded(program: &Program) -> IndexVec<FunctionId, bool> {
    let any = program.functions.next_idx();
    let mut initialisers = Calls::default();
    let pieces = program.start_up.iter().flat_map(|(_, pieces)| pieces);
    pieces.for_each(|piece| initialisers.expression(&piece.value));
    let mut edges: Vec<(FunctionId, FunctionId)> =
        initialisers.addressed.into_iter().map(|id| (any, id)).collect();
    for (id, _, body) in program.defined_functions() {
        let mut calls = Calls::default();
        body.statements.iter().for_each(|statement| calls.statement(statement));
        let callees = calls.by_name.into_iter().chain(calls.by_pointer.then_some(any));
        edges.extend(callees.map(|callee| (id, callee)));
        edges.extend(calls.addressed.into_iter().map(|callee| (any, callee)));
    }
    let mut callers: IndexVec<FunctionId, Vec<FunctionId>> =
        index_vec![Vec::new(); any.index() + 1];
    let mut open: IndexVec<FunctionId, usize> = index_vec![0; any.index() + 1];
    for (caller, callee) in edges {
        callers[callee].push(caller);
        open[caller] += 1;
    }
    let mut settled: Vec<FunctionId> = open.indices().filter(|&id| open[id] == 0).collect();
    while let Some(callee) = settled.pop() {
        for &caller in &callers[callee] {
            open[caller] -= 1;
            settled.extend((open[caller] == 0).then_some(caller));
        }
    }
    open.iter().map(|calls| *calls == 0).collect()
}

/// Each such variable, with its size.
pub fn residents(program: &Program) -> Vec<(VariableId, u64)> {
    let (bounded, escaped) = (bounded(program), escapes::escaped(program));
    let resident = |&id: &VariableId| {
        let variable = &program.variables[id];
        let size = variable.ty.size().filter(|size| *size <= MOST_BYTES)?;
        (!super::fits_register(variable) && !escaped.contains(&id)).then_some((id, size))
    };
    (program.defined_functions())
        .filter(|(id, _, body)| bounded[*id] && !body.skips_declarations)
        .flat_map(|(_, _, body)| body.parameters.iter().chain(&body.locals))
        .filter_map(resident)
        .collect()
}
