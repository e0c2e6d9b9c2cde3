//! A function's frame, its way in and its ways out.

use super::{Compiler, FunctionState, cells};
use crate::lang::tree::{Body, Expr, ExprKind, Function, SiteId, SiteKind, Variable, VariableId};
use crate::lang::types::{Signature, Type};
use crate::vm::code::{Home, Layout, Op, Operand, Slot, UNSET};
use crate::vm::memory::Origin;
use crate::vm::notes::{Note, Role};

pub(super) fn fits_register(variable: &Variable) -> bool {
    !variable.address_taken && variable.ty.scalar().is_some_and(|scalar| !scalar.is_wide())
}

/// The object of a compound literal.
fn literal(expr: &Expr) -> Option<VariableId> {
    let ExprKind::Deref(pointer) = &*expr.kind else { return None };
    let ExprKind::Sequence(parts) = &*pointer.kind else { return None };
    let [declaration, address] = &parts[..] else { return None };
    let ExprKind::Declare { variable, .. } = *declaration.kind else { return None };
    let ExprKind::Address(object) = &*address.kind else { return None };
    matches!(*object.kind, ExprKind::Variable(id) if id == variable).then_some(variable)
}

impl Compiler<'_> {
    pub(super) fn function(&mut self, function: &Function, body: &Body) {
        self.top = Slot::new(0);
        let signature = &function.signature;
        let result = signature.result.record().map(|_| self.take_slots(1));
        let variables = &self.program.variables;
        let incoming: Vec<Slot> =
            body.parameters.iter().map(|&id| self.take_slots(cells(&variables[id].ty))).collect();
        let variadic_arguments = signature.variadic.then(|| self.take_slots(1));
        let objects = self.place_variables(body, &incoming, result);
        let labels = (0..body.labels).map(|_| self.label()).collect();
        self.function = FunctionState {
            labels,
            addressed: body.addressed.iter().copied().collect(),
            layout: Layout { variadic_arguments, objects, temporaries: self.top },
            result,
            switches: Vec::new(),
        };

        self.assigned.learns = true;
        body.parameters.iter().for_each(|&id| self.assigned.insert(id));
        self.assigned.learns = !body.jumps_freely;
        self.at_site(body.entry, |compiler| {
            compiler.narrow_parameters(signature, body, &incoming);
            compiler.prologue(body, &incoming);
        });
        let mut statements = body.statements.iter();
        // Constructors run after the point of the header, so that every run starts in its entry.
        statements.next().into_iter().for_each(|header| self.statement(header));
        if let Some(constructors) = self.program.constructors.filter(|_| &*function.name == "main")
        {
            self.at_site(body.entry, |compiler| compiler.call_for_effect(constructors));
        }
        statements.for_each(|statement| self.statement(statement));
        self.at_site(body.entry, |compiler| compiler.give_back(None, false));
    }

    /// Gives each variable a slot, and gives the first of those whose objects end with the call.
    fn place_variables(&mut self, body: &Body, incoming: &[Slot], result: Option<Slot>) -> Slot {
        let variables = &self.program.variables;
        let all = || body.parameters.iter().chain(&body.locals).copied();
        let fits_register = |id: &VariableId| fits_register(&variables[*id]);
        for (&id, &slot) in body.parameters.iter().zip(incoming) {
            self.code.homes[id] = Home::Register(slot);
        }
        for id in all().filter(fits_register) {
            if matches!(self.code.homes[id], Home::Nowhere) {
                self.code.homes[id] = Home::Register(self.take_slots(1));
            }
        }
        let returned = if result.is_some() { self.returned_literals(body) } else { Vec::new() };
        let mut fleeting = Vec::new();
        for id in all().filter(|id| !fits_register(id)) {
            match result.filter(|_| returned.contains(&id)) {
                Some(slot) => {
                    self.code.residents.remove(&id);
                    self.code.homes[id] = Home::Object(slot);
                }
                None if self.code.residents.contains_key(&id) => {
                    self.code.homes[id] = Home::Object(self.take_slots(1))
                }
                None => fleeting.push(id),
            }
        }
        let first = self.top;
        for id in fleeting {
            self.code.homes[id] = Home::Object(self.take_slots(1));
        }
        first
    }

    /// The objects of compound literals that are returned as they stand. Nothing else can see one,
    /// so it is built where the result goes.
    fn returned_literals(&self, body: &Body) -> Vec<VariableId> {
        let mut all = Vec::new();
        let mut visit = |site: SiteId, value: Option<&Expr>| {
            let is_returned = self.program.sites[site].kind == SiteKind::Return;
            all.extend(value.filter(|_| is_returned).and_then(literal));
        };
        body.statements.iter().for_each(|statement| statement.walk(&mut visit));
        all
    }

    /// A K&R function is passed a `double` for a `float`, and an `int` for a `char`.
    fn narrow_parameters(&mut self, signature: &Signature, body: &Body, incoming: &[Slot]) {
        for ((passed, &id), &slot) in
            signature.parameters.iter().zip(&body.parameters).zip(incoming)
        {
            if let Some((from, into)) = passed.scalar().zip(self.program.variables[id].ty.scalar())
                && from != into
            {
                self.emit(Op::Convert { from, into, to: slot, a: slot });
            }
        }
    }

    fn prologue(&mut self, body: &Body, incoming: &[Slot]) {
        let variables = &self.program.variables;
        for &id in body.parameters.iter().chain(&body.locals) {
            match (self.code.homes[id], variables[id].ty.size()) {
                (Home::Object(to), _) if Some(to) == self.function.result => {}
                (Home::Object(to), _) if let Some(object) = self.code.residents.get(&id) => {
                    self.emit(Op::Move { to, from: Operand::Constant(object.0) })
                }
                (Home::Object(to), Some(size)) => self.emit(Op::Allocate {
                    to,
                    size: Operand::Constant(size),
                    origin: Origin::Variable(id),
                }),
                (Home::Object(to), None) => self.emit(Op::Move { to, from: Operand::Constant(0) }),
                _ => {}
            }
        }
        for &id in body.locals.iter().filter(|_| body.skips_declarations) {
            if let Home::Register(to) = self.code.homes[id] {
                self.emit(Op::Move { to, from: Operand::Constant(UNSET) });
            }
        }
        for (&id, &slot) in body.parameters.iter().zip(incoming) {
            if matches!(self.code.homes[id], Home::Register(_)) {
                continue;
            }
            self.at_span(variables[id].span, |compiler| {
                compiler.open();
                compiler.note(Role::Variable(id), &variables[id].ty, |effect| Note::Read {
                    effect,
                    slot,
                });
                let target = compiler.variable(id);
                compiler.write(&target, Operand::Slot(slot));
            });
        }
    }

    /// Leaves the function, after a point if it is a `return` statement that does so.
    pub(super) fn give_back(&mut self, value: Option<&Expr>, has_point: bool) {
        let function = &self.program.functions[self.program.sites[self.place.site].function];
        let ty = &function.signature.result;
        self.open();
        let from = match (value, self.function.result) {
            (Some(value), Some(to)) => {
                let (from, size) = (self.slot(value), ty.size().unwrap_or(0));
                self.note(Role::Result, ty, |effect| Note::Copy { effect, to, from, size });
                if from != to {
                    self.emit(Op::Copy { to, from, size });
                }
                self.open();
                to
            }
            (Some(value), None) => self.slot(value),
            (None, Some(result)) => result,
            (None, None) => {
                let is_missing = !ty.is_void() && &*function.name != "main" && cells(ty) == 1;
                let to = self.take_slots(2);
                self.emit(Op::Move {
                    to,
                    from: Operand::Constant(if is_missing { UNSET } else { 0 }),
                });
                if cells(ty) > 1 {
                    self.emit(Op::Move { to: to + 1, from: Operand::Constant(0) });
                }
                to
            }
        };
        let has_value = value.is_some() && ty.scalar().is_some();
        self.note(Role::Result, if has_value { ty } else { &Type::VOID }, |effect| {
            Note::Returning { effect, slot: from }
        });
        if let Some(handlers) = self.program.exit_handlers.filter(|_| &*function.name == "main") {
            self.call_for_effect(handlers);
        }
        if has_point {
            self.point();
        }
        if let count @ 1.. = self.function.layout.object_count() {
            self.emit(Op::Release { first: self.function.layout.objects, count });
        }
        self.emit(Op::Return { from, wide: cells(ty) > 1 });
    }
}
