//! Locals that keep one object for the whole run, so that a call need not make and free it.
//!
//! That cannot be told from a new object each time if the function is never entered twice at once, and
//! no pointer to the variable is ever kept: in `v.x` and `a[i]` the address is used on the spot. Each
//! declaration still makes it uninitialised, or gives it a value.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use crate::lang::tree::{Body, Expr, ExprKind, FunctionId, Program, Stmt, VariableId};

/// Making a larger object takes little beside filling it, and it would be in every snapshot.
const MOST_BYTES: u64 = 256;

/// What one function's body does.
#[derive(Default)]
struct Survey {
    /// Those that it calls by name.
    callees: Vec<FunctionId>,
    calls_by_pointer: bool,
    /// Those whose address it takes.
    named: Vec<FunctionId>,
    escaped: FxHashSet<VariableId>,
    /// Whether it keeps a pointer into one of its variables, and it is not known which.
    has_lost_track: bool,
}

/// Whether a place is a part of a struct that an operator has passed on.
fn is_passed_on(place: &Expr) -> bool {
    match &*place.kind {
        ExprKind::Member { of: part, .. }
        | ExprKind::Deref(part)
        | ExprKind::Address(part)
        | ExprKind::Offset { pointer: part, .. } => is_passed_on(part),
        ExprKind::Variable(_) | ExprKind::Call { .. } => false,
        _ => place.ty.record().is_some(),
    }
}

impl Survey {
    fn of(body: &Body) -> Self {
        let mut survey = Self::default();
        body.statements.iter().for_each(|statement| survey.statement(statement));
        survey
    }

    fn statement(&mut self, statement: &Stmt) {
        let (expr, parts) = statement.parts();
        expr.into_iter().for_each(|expr| self.value(expr));
        parts.into_iter().for_each(|part| self.statement(part));
    }

    fn value(&mut self, expr: &Expr) {
        match &*expr.kind {
            ExprKind::Address(place) => {
                let variable = self.place(place);
                self.escaped.extend(variable);
                // As in `(c ? a : b).items`, it may be in any struct that is mentioned.
                self.has_lost_track |= variable.is_none() && is_passed_on(place);
            }
            _ => _ = self.place(expr),
        }
    }

    /// Gives the variable that a place is a part of.
    fn place(&mut self, expr: &Expr) -> Option<VariableId> {
        match &*expr.kind {
            ExprKind::Variable(id) => return Some(*id),
            ExprKind::Member { of, .. } => return self.place(of),
            ExprKind::Deref(pointer) => return self.target(pointer),
            ExprKind::Call { callee, arguments, result } => {
                match *callee.kind {
                    ExprKind::Function(id) => self.callees.push(id),
                    _ => {
                        self.calls_by_pointer = true;
                        self.value(callee);
                    }
                }
                arguments.iter().for_each(|argument| self.value(argument));
                return *result;
            }
            ExprKind::Function(id) => self.named.push(*id),
            ExprKind::Statements(all) => all.iter().for_each(|it| self.statement(it)),
            _ => expr.operands().into_iter().for_each(|operand| self.value(operand)),
        }
        None
    }

    /// Gives the variable that a pointer which is used on the spot points into.
    fn target(&mut self, pointer: &Expr) -> Option<VariableId> {
        match &*pointer.kind {
            ExprKind::Address(place) => self.place(place),
            ExprKind::Offset { pointer, index, .. } => {
                self.value(index);
                self.target(pointer)
            }
            ExprKind::Sequence(all) if let [before @ .., last] = &all[..] => {
                before.iter().for_each(|expr| self.value(expr));
                self.target(last)
            }
            _ => {
                self.value(pointer);
                None
            }
        }
    }
}

/// Whether each function leads to no recursion. A call through a pointer may go to any that is named.
fn bounded(
    program: &Program,
    surveys: &IndexVec<FunctionId, Survey>,
) -> IndexVec<FunctionId, bool> {
    let mut initialisers = Survey::default();
    let pieces = program.start_up.iter().flat_map(|(_, pieces)| pieces);
    pieces.for_each(|piece| initialisers.value(&piece.value));
    let any = surveys.next_idx();
    let mut callers: IndexVec<FunctionId, Vec<FunctionId>> =
        index_vec![Vec::new(); any.index() + 1];
    let mut open: IndexVec<FunctionId, usize> = index_vec![0; any.index() + 1];
    let by_name = surveys.iter_enumerated().flat_map(|(id, it)| {
        it.callees.iter().copied().chain(it.calls_by_pointer.then_some(any)).map(move |to| (id, to))
    });
    let by_pointer = surveys.iter().chain([&initialisers]).flat_map(|it| &it.named);
    for (caller, callee) in by_name.chain(by_pointer.map(|&id| (any, id))) {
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
    let survey = |body: &Option<Body>| body.as_ref().map(Survey::of).unwrap_or_default();
    let surveys: IndexVec<_, _> =
        program.functions.iter().map(|function| survey(&function.body)).collect();
    let (bounded, mut all) = (bounded(program, &surveys), Vec::new());
    for (id, function) in program.functions.iter_enumerated().filter(|(id, _)| bounded[*id]) {
        let is_known = |body: &&Body| !body.skips_declarations && !surveys[id].has_lost_track;
        let Some(body) = function.body.as_ref().filter(is_known) else { continue };
        let resident = |&variable: &VariableId| {
            let ty = &program.variables[variable].ty;
            let is_kept = ty.scalar().is_none() && !surveys[id].escaped.contains(&variable);
            Some((variable, ty.size().filter(|size| is_kept && *size <= MOST_BYTES)?))
        };
        all.extend(body.parameters.iter().chain(&body.locals).filter_map(resident));
    }
    all
}
