//! What a harness calls a function with, taken from the machine at the start of that call.

use std::ops::Range;

use indexmap::IndexMap;

use super::follower::Follower;
use crate::formats::counterexample::form::{Entry, Selector, Target};
use crate::formats::counterexample::spell::{Objects, Speller};
use crate::formats::counterexample::term::{Address, Array, Term};
use crate::lang::tree::{FunctionId, SiteId, VariableId};
use crate::trace::Item;
use crate::vm::Machine;
use crate::vm::memory::{Origin, Pointer};

/// An outermost call of a function that the session has as an entry.
#[derive(Clone)]
pub struct Entered {
    pub function: FunctionId,
    pub depth: u32,
    /// The choices that were made in it. Until it returns, they have no end.
    pub made: Range<usize>,
}

#[derive(Clone, Default)]
pub struct Captured {
    /// The arguments, and the globals that no longer have their first values.
    pub values: IndexMap<String, Entry>,
    pub objects: Objects,
}

impl Follower<'_> {
    pub fn note_returns(&mut self) {
        let depth = self.stepper.frame().depth;
        if let Some(open) = self
            .attempt
            .entered
            .last_mut()
            .filter(|it| it.made.end == usize::MAX && depth < it.depth)
        {
            open.made.end = self.attempt.made.len();
        }
    }

    pub fn note_entry(&mut self, entry: SiteId) {
        let function = self.program.sites[entry].function;
        let is_within = self.attempt.entered.last().is_some_and(|it| it.made.end == usize::MAX);
        if is_within || !self.rehearsal.watched.contains(&function) {
            return;
        }
        if self.wanted.contains(&self.attempt.entered.len()) {
            let captured = self.capture(function);
            self.attempt.captured.push(captured);
        }
        let made = self.attempt.made.len()..usize::MAX;
        self.attempt.entered.push(Entered { function, depth: self.stepper.frame().depth, made });
    }

    fn capture(&self, function: FunctionId) -> Captured {
        let (machine, frame) = (self.stepper.machine(), self.stepper.frame());
        let fresh = Machine::new(self.rehearsal.code.clone()).ok();
        let spelt = |machine: &Machine, id: VariableId| {
            let mut alone = Captured::default();
            let term = alone.term(Item::variable(machine, frame, id));
            Speller::new(self.program, &alone.objects).initialiser(
                &term,
                &self.program.variables[id].ty,
                None,
            )
        };
        let has_changed = |id: &VariableId| {
            self.program.undefined.contains_key(id)
                || fresh.as_ref().is_none_or(|it| spelt(it, *id) != spelt(machine, *id))
        };
        let mut captured = Captured::default();
        let changed = self.program.statics().filter(has_changed);
        for id in changed.chain(self.program.parameters(function).iter().copied()) {
            let term = captured.term(Item::variable(machine, frame, id));
            captured.values.insert(Target::name_of(self.program, id), Entry { term, line: 1 });
        }
        captured
    }
}

impl Captured {
    fn term(&mut self, item: Item<'_>) -> Term {
        if let Some(members) = item.members() {
            return Term::Record(
                members.into_iter().map(|(name, it)| (name.to_string(), self.term(it))).collect(),
            );
        }
        match (item.pointer(), item.row(), item.ty.scalar().zip(item.number())) {
            (Some(Pointer::NULL), ..) => Term::Integer(0),
            (Some(pointer), ..) => self.pointer(item, pointer).unwrap_or(Term::WILD),
            (None, Some(row), _) => {
                Term::Array(Array::listing((0..row.length).map(|at| self.term(row.get(at)))))
            }
            (None, None, Some((scalar, bits))) => Term::Number(scalar, bits),
            (None, None, None) => Term::unknown("it is uninitialised"),
        }
    }

    /// An object is taken as an array of what the first pointer into it points at.
    fn pointer(&mut self, item: Item<'_>, pointer: Pointer) -> Option<Term> {
        let machine = item.machine?;
        let program = machine.program();
        let address = |name: &str, path: Vec<Selector>, is_decayed: bool, further: i128| {
            let target = Target { name: name.to_owned(), path };
            Some(Term::Address(Box::new(Address { target, is_decayed, further })))
        };
        let offset = u64::try_from(pointer.offset()).ok()?;
        match machine.memory().object(pointer)?.origin {
            Origin::Variable(id) if program.globals().any(|it| it == id) => {
                let path = (offset > 0).then_some(Selector::Bytes(offset)).into_iter().collect();
                return address(&program.variables[id].name, path, false, 0);
            }
            Origin::Function(id) => {
                return address(&program.functions[id].name, Vec::new(), true, 0);
            }
            _ => {}
        }
        let stride = item.ty.pointee()?.size().filter(|it| *it > 0).unwrap_or(1);
        let start = pointer.moved(-((offset - offset % stride) as i64));
        let name = format!("{} at {}", item.ty, start.0);
        if !self.objects.contains_key(&name) {
            let row = Item::of(Some(machine), item.ty.clone(), start.0.into()).whole().row()?;
            self.objects.insert(name.clone(), Term::WILD);
            let elements = Array::listing((0..row.length).map(|at| self.term(row.get(at))));
            self.objects.insert(name.clone(), Term::Array(elements));
        }
        address(&name, Vec::new(), true, (offset / stride).into())
    }
}
