//! What an expression needs a copy of a program's memory for: calls, and the address of a variable
//! that the program itself never takes.
//!
//! Each fork is made from the one before it of the same program, so `strlen(strdup(s))` sees its
//! copy. They last for one evaluation, and the trace never changes.

use std::cell::OnceCell;
use std::rc::Rc;

use super::evaluate::Evaluator;
use crate::lang::arith::Bits;
use crate::lang::tree::{Expr, ExprKind, Query};
use crate::session::Session;
use crate::trace::{Content, SLICE};
use crate::vm::fork::{Argument, Callee};
use crate::vm::memory::Pointer;
use crate::vm::outcome::{Limit, Outcome};
use crate::vm::{Location, Machine};

/// A list that grows while its members are borrowed.
#[derive(Default)]
pub struct Forks(OnceCell<Box<Fork>>);

pub struct Fork {
    purpose: Purpose,
    pub machine: Rc<Machine>,
    /// The call's result, or the variable's address.
    pub result: Result<Bits, Outcome>,
    later: Forks,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Call(*const Expr),
    Cell(*const Machine, usize),
}

/// An argument before it is put into the fork.
enum Passed<'a> {
    Bits(Bits),
    /// A literal, or what a pointer of another program points at.
    Copy(Vec<u8>),
    /// A pointer or a struct in this machine.
    Within(&'a Machine, Bits),
}

impl Forks {
    pub fn iter(&self) -> impl Iterator<Item = &Fork> {
        std::iter::successors(self.0.get(), |fork| fork.later.0.get()).map(|fork| &**fork)
    }

    /// How the first call ended that did not return.
    pub fn failure(&self) -> Option<&Outcome> {
        self.iter().find_map(|fork| fork.result.as_ref().err())
    }

    fn made_for(&self, purpose: Purpose) -> Option<&Fork> {
        self.iter().find(|fork| fork.purpose == purpose)
    }

    /// A new fork of the run that `machine` is of.
    fn branch(&self, machine: &Machine) -> Machine {
        let latest = self.iter().filter(|fork| fork.machine.is_twin_of(machine)).last();
        latest.map_or(machine, |fork| &fork.machine).fork()
    }

    fn add(&self, purpose: Purpose, machine: Machine, result: Result<Bits, Outcome>) -> &Fork {
        let end = self.iter().last().map_or(self, |last| &last.later);
        let fork = Fork { purpose, machine: machine.into(), result, later: Self::default() };
        end.0.get_or_init(|| fork.into())
    }
}

/// Runs a call that has begun.
fn outcome(fork: &mut Machine, session: &Session) -> Outcome {
    loop {
        match fork.outcome() {
            Some(outcome) => return outcome.clone(),
            None if session.pulse.is_interrupted() => return Outcome::Limit(Limit::Interrupted),
            None if fork.points() > session.settings.max_points() => {
                return Outcome::Limit(Limit::Points);
            }
            None => fork.run(SLICE.min(session.settings.max_points().saturating_add(1))),
        }
        session.pulse.stir();
    }
}

impl<'a> Evaluator<'a> {
    /// The fork that a call has run in. `None` if its callee or an argument is unknown.
    pub(super) fn called(&self, call: &Expr) -> Option<&'a Fork> {
        let purpose = Purpose::Call(call);
        if let Some(fork) = self.forks.made_for(purpose) {
            return Some(fork);
        }
        let ExprKind::Call { callee, arguments, .. } = &*call.kind else { return None };
        let signature = callee.ty.pointee().unwrap_or(&callee.ty).signature()?;
        let (target, own) = (self.callee(callee)?, self.machine(callee)?);
        let passed: Vec<Passed<'_>> =
            arguments.iter().map(|it| self.passed(it, own)).collect::<Option<_>>()?;
        // `A.return` and `old(A.p)` point into the memory of another time.
        let time = passed.iter().find_map(|it| match it {
            Passed::Within(machine, _) => Some(*machine),
            _ => None,
        });
        let mut fork = self.forks.branch(time.unwrap_or(own));
        let mut values = Vec::new();
        for (passed, argument) in passed.iter().zip(arguments) {
            let bits = match passed {
                Passed::Bits(bits) | Passed::Within(_, bits) => *bits,
                Passed::Copy(bytes) => fork.keep(bytes, None)?.0.into(),
            };
            values.push(Argument { ty: &argument.ty, bits });
        }
        fork.call(target, signature, &values);
        let result = match outcome(&mut fork, self.session) {
            Outcome::Returned(bits) => Ok(bits),
            other => Err(other),
        };
        Some(self.forks.add(purpose, fork, result))
    }

    fn callee(&self, callee: &Expr) -> Option<Callee<'a>> {
        match *callee.kind {
            ExprKind::Query(Query::Operand(index))
                if let Some(function) = self.operands[index].library_function() =>
            {
                Some(Callee::Library(function))
            }
            _ if callee.ty.signature().is_some() => self.address(callee).map(Callee::Pointer),
            _ => self.number(callee).map(|bits| Callee::Pointer(Pointer(bits as u64))),
        }
    }

    fn passed(&self, argument: &Expr, callee: &Machine) -> Option<Passed<'a>> {
        if argument.ty.number().is_some() {
            return self.number(argument).map(Passed::Bits);
        }
        let mut source = argument;
        while let ExprKind::Convert(inner) = &*source.kind {
            source = inner;
        }
        if let ExprKind::Address(array) = &*source.kind
            && let Some(Content::Text(text)) = self.item(array).map(|it| it.content)
        {
            return Some(Passed::Copy([text, &[0]].concat()));
        }
        let item = self.item(argument)?;
        let pointer = item.stored().or(item.pointer())?;
        match self.machine(argument).filter(|_| pointer != Pointer::NULL) {
            None => Some(Passed::Bits(pointer.0.into())),
            Some(machine) if machine.is_twin_of(callee) => {
                Some(Passed::Within(machine, pointer.0.into()))
            }
            // The pointers among those bytes would mean nothing in the copy.
            Some(_) if source.ty.pointee().unwrap_or(&source.ty).holds_pointers() => None,
            Some(machine) => Some(Passed::Copy(machine.memory().tail(pointer).to_vec())),
        }
    }

    /// The fork in which a variable that is kept in a register has an object. `None` for any other place.
    pub(super) fn lent(&self, place: &Expr) -> Option<&'a Fork> {
        let ExprKind::Query(Query::Operand(index)) = *place.kind else { return None };
        let (machine, frame, id) = self.operands[index].variable(&self.session.runs)?;
        let Location::Register(cell) = machine.locate(frame, id)? else { return None };
        let purpose = Purpose::Cell(machine, cell);
        self.forks.made_for(purpose).or_else(|| {
            let (mut fork, size) = (self.forks.branch(machine), place.ty.size()?);
            let object = match machine.register(cell) {
                Some(bits) => fork.keep(bits.to_le_bytes().get(..size as usize)?, Some(id)),
                None => fork.keep_unset(size, id),
            };
            let address = object?.0.into();
            Some(self.forks.add(purpose, fork, Ok(address)))
        })
    }
}
