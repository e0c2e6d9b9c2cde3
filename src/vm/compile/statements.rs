//! Statements, each with the point after it.

use super::Compiler;
use crate::lang::arith::{Relation, Scalar};
use crate::lang::tree::{LabelId, Loop, Stmt, Switch, Test};
use crate::vm::code::{Flavour, Label, Op, Operand, Points};
use crate::vm::notes::{Note, Role};
use crate::vm::outcome::FaultKind;

const AFTER_JUMP: Points = Points { onward: false, jumping: true };
/// The most cases of one `switch` that a search for inputs is told of.
const NOTED_CASES: usize = 64;

impl Compiler<'_> {
    pub(super) fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Expr(expr, None) => self.effect(expr),
            Stmt::Expr(expr, Some(site)) => self.at_site(*site, |compiler| {
                compiler.effect(expr);
                compiler.point();
            }),
            Stmt::Block(statements) => {
                statements.iter().for_each(|statement| self.statement(statement))
            }
            Stmt::If(test, then, otherwise) => {
                let (skip, end) = (self.label(), self.label());
                self.test(test, false, skip);
                self.perhaps(|compiler| compiler.statement(then));
                if otherwise.is_some() {
                    self.emit(Op::Jump(end));
                }
                self.bind(skip);
                if let Some(otherwise) = otherwise {
                    self.perhaps(|compiler| compiler.statement(otherwise));
                    self.bind(end);
                }
            }
            Stmt::Loop(it) => self.repeat(it),
            Stmt::Switch(it) => self.switch(it),
            Stmt::Dispatch(test) => self.at_site(test.site, |compiler| compiler.dispatch(test)),
            Stmt::Label(label) => self.bind(self.function.labels[*label]),
            Stmt::Case(label) => {
                self.bind(self.function.labels[*label]);
                if let Some(&mark) = self.function.switches.last() {
                    self.assigned.rewind(mark);
                }
            }
            Stmt::Goto(label, site) => {
                self.at_site(*site, |compiler| {
                    compiler.emit_with(Op::Jump(compiler.function.labels[*label]), AFTER_JUMP)
                });
            }
            Stmt::Return(value, site) => {
                self.at_site(*site, |compiler| compiler.give_back(value.as_ref(), true))
            }
        }
    }

    /// Compiles code that may be skipped.
    pub(super) fn perhaps<T>(&mut self, compile: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.assigned.mark();
        let compiled = compile(self);
        self.assigned.rewind(mark);
        compiled
    }

    /// Jumps to `target` if the test's truth is `when`. There is a point either way.
    fn test(&mut self, test: &Test, when: bool, target: Label) {
        let points = Points { onward: true, jumping: true };
        self.at_site(test.site, |compiler| {
            if !compiler.is_traced() {
                return compiler.branch(&test.condition, when, target, points);
            }
            compiler.open();
            let a = compiler.truth(&test.condition, None);
            compiler.note(Role::Decision, &crate::lang::types::Number::Bool.into(), |effect| {
                Note::Decided { effect, slot: a }
            });
            let (relation, scalar, b) = (Relation::Ne, Scalar::I32, Operand::Constant(0));
            compiler.emit_with(Op::Branch { relation, scalar, a, b, when, target }, points);
        });
    }

    /// The test comes after the body, so that an iteration takes one jump.
    fn repeat(&mut self, it: &Loop) {
        let (body, test) = (self.label(), self.label());
        if it.tests_first {
            self.emit(Op::Jump(test));
        }
        self.bind(body);
        self.perhaps(|compiler| compiler.statement(&it.body));
        self.bind(self.function.labels[it.next]);
        if let Some(step) = &it.step {
            self.perhaps(|compiler| compiler.statement(step));
        }
        self.bind(test);
        self.perhaps(|compiler| compiler.test(&it.test, true, body));
        self.bind(self.function.labels[it.exit]);
    }

    fn dispatch(&mut self, Test { condition, .. }: &Test) {
        self.open();
        let a = self.slot(condition);
        self.note(Role::Decision, &condition.ty, |effect| Note::Decided { effect, slot: a });
        let case = |id: &LabelId| {
            let number = id.index() as i128 + 1;
            (number..=number, self.function.labels[*id])
        };
        let cases = self.function.addressed.iter().map(case).collect();
        let default = self.label();
        self.emit_with(Op::Switch { scalar: Scalar::I64, a, cases, default }, AFTER_JUMP);
        self.bind(default);
        let message = "`goto` to an address that is no label of this function";
        self.emit(Op::Fail(FaultKind::InvalidPointer, message.into()));
    }

    fn switch(&mut self, it: &Switch) {
        let condition = &it.test.condition;
        let scalar = condition.ty.scalar().unwrap_or(Scalar::I32);
        self.at_site(it.test.site, |compiler| {
            compiler.open();
            let a = compiler.slot(condition);
            compiler
                .note(Role::Decision, &condition.ty, |effect| Note::Decided { effect, slot: a });
            for (values, _) in it.cases.iter().take(if compiler.flavour == Flavour::Covered {
                NOTED_CASES
            } else {
                0
            }) {
                compiler.compared(
                    Relation::Eq,
                    scalar,
                    a,
                    Operand::Constant(*values.start() as u64),
                );
            }
            let labels = &compiler.function.labels;
            let cases =
                it.cases.iter().map(|(values, label)| (values.clone(), labels[*label])).collect();
            let default = labels[it.default.unwrap_or(it.exit)];
            compiler.emit_with(Op::Switch { scalar, a, cases, default }, AFTER_JUMP);
        });
        self.function.switches.push(self.assigned.mark());
        self.perhaps(|compiler| compiler.statement(&it.body));
        self.function.switches.pop();
        self.bind(self.function.labels[it.exit]);
    }
}
