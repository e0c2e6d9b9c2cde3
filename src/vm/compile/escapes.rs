//! Which locals a pointer may outlive.
//!
//! A pointer is followed through the local pointer variables and the parameters that it is put in.
//! Those all end before the call that made the local, or with it. Wherever else it goes, such as into
//! memory, a result or an integer, it has *escaped*. So `q` does not escape from `divide(7, 2, &q)` if
//! `divide` only writes through its parameter, and does if `divide` returns that.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lang::tree::{Expr, ExprKind, Program, Stmt, Storage, VariableId};
use crate::vm::library;

/// Where pointers come from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    AddressOf(VariableId),
    /// The value of a *holder*: a local pointer that no other pointer can reach.
    HeldBy(VariableId),
}

/// What becomes of a value.
#[derive(Clone, Copy)]
enum Fate {
    /// It is used on the spot, as in `*p`, `p == q` or the copying of a struct.
    Spent,
    HeldBy(VariableId),
    Escapes,
}

struct Survey<'p> {
    program: &'p Program,
    /// For each holder, all that is put in it.
    sources: FxHashMap<VariableId, Vec<Source>>,
    escaping: Vec<Source>,
    /// The variables whose initialisers are being looked at.
    declaring: Vec<VariableId>,
}

/// The variables whose address escapes, and those that their own initialiser can see.
pub fn escaped(program: &Program) -> FxHashSet<VariableId> {
    let mut survey = Survey {
        program,
        sources: FxHashMap::default(),
        escaping: Vec::new(),
        declaring: Vec::new(),
    };
    let bodies = program.functions.iter().filter_map(|function| function.body.as_ref());
    bodies.flat_map(|body| &body.statements).for_each(|statement| survey.statement(statement));
    let mut all = FxHashSet::default();
    while let Some(source) = survey.escaping.pop() {
        match source {
            Source::AddressOf(id) => _ = all.insert(id),
            Source::HeldBy(id) => {
                survey.escaping.extend(survey.sources.remove(&id).unwrap_or_default())
            }
        }
    }
    all
}

impl Survey<'_> {
    fn record(&mut self, source: Source, fate: Fate) {
        match fate {
            Fate::Spent => {}
            Fate::HeldBy(holder) => self.sources.entry(holder).or_default().push(source),
            Fate::Escapes => self.escaping.push(source),
        }
    }

    fn is_holder(&self, id: VariableId) -> bool {
        let variable = &self.program.variables[id];
        variable.storage == Storage::Automatic
            && !variable.address_taken
            && variable.ty.pointee().is_some()
    }

    fn statement(&mut self, statement: &Stmt) {
        let (expr, parts) = statement.parts();
        match (statement, expr) {
            (Stmt::Return(..), Some(result)) => self.put(result, None),
            (_, Some(expr)) => self.value(expr, Fate::Spent),
            (_, None) => {}
        }
        parts.into_iter().for_each(|part| self.statement(part));
    }

    /// Looks at a value that is put in a variable, or else anywhere.
    fn put(&mut self, value: &Expr, variable: Option<VariableId>) {
        let fate = match variable.filter(|&id| self.is_holder(id)) {
            Some(holder) => Fate::HeldBy(holder),
            None if value.ty.scalar().is_none() => Fate::Spent,
            None => Fate::Escapes,
        };
        self.value(value, fate);
    }

    /// The value of a struct counts as its address, which is what `(c ? a : b).items` passes on.
    fn value(&mut self, expr: &Expr, fate: Fate) {
        match &*expr.kind {
            ExprKind::Variable(id) if self.is_holder(*id) => self.record(Source::HeldBy(*id), fate),
            ExprKind::Variable(_) | ExprKind::Deref(_) | ExprKind::Member { .. } => {
                self.place(expr, if expr.ty.scalar().is_some() { Fate::Spent } else { fate })
            }
            ExprKind::Address(place) => self.place(place, fate),
            ExprKind::Convert(inner) => self.value(inner, fate),
            ExprKind::Offset { pointer, index, .. } => {
                self.put(index, None);
                self.value(pointer, fate);
            }
            ExprKind::Compare(..) | ExprKind::Not(_) | ExprKind::And(..) | ExprKind::Or(..) => {
                expr.operands().into_iter().for_each(|operand| self.value(operand, Fate::Spent))
            }
            ExprKind::Conditional(test, a, b) => {
                self.value(test, Fate::Spent);
                self.value(a, fate);
                self.value(b, fate);
            }
            ExprKind::Sequence(all) if let [before @ .., last] = &all[..] => {
                before.iter().for_each(|expr| self.value(expr, Fate::Spent));
                self.value(last, fate);
            }
            ExprKind::Assign(place, value) | ExprKind::Update { place, value, .. } => {
                self.put(
                    value,
                    if let ExprKind::Variable(id) = *place.kind { Some(id) } else { None },
                );
                self.value(place, fate);
            }
            ExprKind::Declare { variable, .. } => {
                self.declaring.push(*variable);
                expr.operands().into_iter().for_each(|value| self.put(value, Some(*variable)));
                self.declaring.pop();
            }
            ExprKind::Call { callee, arguments, result } => {
                self.call(
                    callee,
                    arguments,
                    if expr.ty.pointee().is_some() { fate } else { Fate::Spent },
                );
                result.iter().for_each(|&id| self.record(Source::AddressOf(id), fate));
            }
            ExprKind::Statements(all) => all.iter().for_each(|statement| self.statement(statement)),
            _ => expr.operands().into_iter().for_each(|operand| self.value(operand, Fate::Escapes)),
        }
    }

    /// Looks at a place whose address has the given fate.
    fn place(&mut self, place: &Expr, fate: Fate) {
        match &*place.kind {
            ExprKind::Variable(id) => {
                let is_early = self.declaring.contains(id);
                self.record(Source::AddressOf(*id), if is_early { Fate::Escapes } else { fate });
            }
            ExprKind::Member { of, .. } => self.place(of, fate),
            ExprKind::Deref(pointer) => self.value(pointer, fate),
            _ => self.value(place, fate),
        }
    }

    /// `fate` is that of the pointer that the call gives.
    fn call(&mut self, callee: &Expr, arguments: &[Expr], fate: Fate) {
        self.value(callee, Fate::Spent);
        let named = if let ExprKind::Function(id) = *callee.kind { Some(id) } else { None };
        let function = named.map(|id| &self.program.functions[id]);
        let borrows =
            function.is_some_and(|it| it.body.is_none() && library::only_borrows(&it.name));
        for (index, argument) in arguments.iter().enumerate() {
            if borrows {
                self.value(argument, if index == 0 { fate } else { Fate::Spent });
            } else {
                self.put(
                    argument,
                    named.and_then(|id| self.program.parameters(id).get(index).copied()),
                );
            }
        }
    }
}
