//! A run, one event at a time, for whoever decides its inputs as it goes.
//!
//! The machine stands still between two events, so that it can be looked at, and be given the
//! value that it is about to ask for. Only followed code has reads, writes and decisions.

use std::collections::VecDeque;

use super::code::{Op, Pc, Routine, Slot};
use super::compile::cells;
use super::machine::{Location, Machine};
use super::memory::{Origin, Pointer};
use super::notes::{Effect, EffectId, Note, Role};
use super::stack::{Frame, HEADER};
use crate::lang::input::{Choice, Gap};
use crate::lang::source::Span;
use crate::lang::tree::{FunctionId, SiteId, SiteKind, VariableId};

#[derive(Clone, Copy, Debug)]
pub enum Event {
    /// It has come to another statement.
    Reached,
    /// A local is about to get the value of its initialiser.
    Declaring(VariableId),
    /// A local is about to be declared without one.
    Unset(VariableId),
    /// A function without a body is about to be called.
    Calling(FunctionId),
    /// That call has ended, with this in the first cell of its result.
    Called(u64),
    Read(Touched),
    Wrote(Touched),
    /// The library has written this.
    Filled(Touched),
    Decided(bool),
    Point,
}

#[derive(Clone, Copy, Debug)]
pub enum Touched {
    Register(VariableId, usize),
    Memory(Pointer, u64),
}

pub struct Stepper {
    machine: Machine,
    events: VecDeque<Event>,
    /// The operation that the events are of.
    pc: Pc,
    /// Whether the events that come before that operation have been given.
    is_announced: bool,
    /// What the next operation writes.
    writing: Option<Touched>,
}

impl Stepper {
    /// `machine` has been started.
    pub fn new(machine: Machine) -> Self {
        let pc = machine.state.pc;
        Self { machine, events: VecDeque::new(), pc, is_announced: false, writing: None }
    }

    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    /// The innermost frame, in the middle of its statement.
    pub fn frame(&self) -> Frame {
        Frame { at: self.pc, ..self.machine.frame() }
    }

    pub fn site(&self) -> SiteId {
        self.machine.site(self.frame())
    }

    /// The expression that is being computed.
    pub fn span(&self) -> Span {
        self.machine.code.places[self.pc].span
    }

    /// The expression that each call is at, the outermost first.
    pub fn path(&self) -> Vec<Span> {
        let stack = &self.machine.state.stack;
        let frames = std::iter::successors(Some(self.frame()), |&frame| stack.caller(frame));
        let mut path: Vec<Span> = frames.map(|it| self.machine.code().places[it.at].span).collect();
        path.reverse();
        path
    }

    /// The first cell of an argument of the call that is about to be made.
    pub fn argument(&self, index: usize) -> Option<u64> {
        let (function, frame) = self.callee()?;
        let signature = &self.machine.program().functions[function].signature;
        let before = signature.parameters.get(..=index)?[..index].iter().map(cells).sum::<usize>();
        let hidden = usize::from(signature.result.record().is_some());
        Some(self.machine.state.stack.get(frame + HEADER + hidden + before))
    }

    /// Adds to the inputs for `gap`. Without a value, they only have a list for it.
    pub fn supply(&mut self, gap: Gap, choice: Option<Choice>) {
        self.machine.state.choices.list(gap).extend(choice);
    }

    /// The next event, or `None` at the end of the run or after `most_points`.
    pub fn next(&mut self, most_points: u64) -> Option<Event> {
        while self.events.is_empty() {
            if self.machine.outcome().is_some() || self.machine.points() >= most_points {
                return None;
            }
            if self.is_announced {
                self.perform()
            } else {
                self.announce()
            }
            self.is_announced = !self.is_announced;
        }
        self.events.pop_front()
    }

    /// The function without a body that the operation calls, and where its frame starts.
    fn callee(&self) -> Option<(FunctionId, Slot)> {
        let Machine { code, state, .. } = &self.machine;
        let (function, frame) = match code.ops[self.pc] {
            Op::Call { function, frame } => (function, frame),
            Op::CallPointer { pointer, frame, .. } => {
                let Origin::Function(id) = state.memory.object(state.pointer(pointer))?.origin
                else {
                    return None;
                };
                (id, frame)
            }
            _ => return None,
        };
        (!matches!(code.routines[function], Routine::Compiled(_))).then_some((function, frame))
    }

    fn announce(&mut self) {
        let former = self.site();
        self.pc = self.machine.state.pc;
        self.events.extend((self.site() != former).then_some(Event::Reached));
        self.events.extend(self.callee().map(|(function, _)| Event::Calling(function)));
        match self.machine.code.ops[self.pc] {
            Op::Unset(variable) => self.events.push_back(Event::Unset(variable)),
            Op::Note(note) => self.noted(note),
            _ => {}
        }
    }

    fn perform(&mut self) {
        let callee = self.callee();
        let Machine { code, state, .. } = &mut self.machine;
        let points = state.points;
        if !state.operate(code, &mut None) {
            return;
        }
        if let Some((_, frame)) = callee.filter(|_| state.pc == self.pc + 1) {
            self.events.push_back(Event::Called(state.stack.get(frame)));
            self.events.extend(state.accesses.iter().map(|access| {
                let touched = Touched::Memory(access.pointer, access.size);
                if access.writes { Event::Filled(touched) } else { Event::Read(touched) }
            }));
        }
        if !matches!(code.ops[self.pc], Op::Note(_)) {
            self.events.extend(self.writing.take().map(Event::Wrote));
        }
        self.events.extend((state.points > points).then_some(Event::Point));
    }

    fn noted(&mut self, note: Note) {
        let Machine { code, state, .. } = &self.machine;
        let register = |effect: EffectId, slot: Slot| match code.effects[effect] {
            Effect { role: Role::Variable(id), .. } => {
                Some(Touched::Register(id, state.stack.base + slot.index()))
            }
            _ => None,
        };
        // Parameters are written before the header's point, and an initialiser counts as one write.
        let is_header = code.program.sites[self.site()].kind == SiteKind::Entry;
        let is_whole = |effect: EffectId| !is_header && code.effects[effect].piece.is_none();
        let memory = |slot: Slot, size: u64| Touched::Memory(state.pointer(slot), size);
        let event = match note {
            Note::Read { effect, slot } => register(effect, slot).map(Event::Read),
            Note::Load { pointer, size, .. } => Some(Event::Read(memory(pointer, size))),
            Note::Wrote { .. } if matches!(code.ops[self.pc - 1], Op::Unset(_)) => None,
            Note::Wrote { effect, slot } => register(effect, slot).map(Event::Wrote),
            Note::Store { effect, pointer, size, value: Some(_), .. } => {
                self.writing = is_whole(effect).then(|| memory(pointer, size));
                None
            }
            Note::Copy { effect, to, from, size } => {
                self.writing = is_whole(effect).then(|| memory(to, size));
                Some(Event::Read(memory(from, size)))
            }
            Note::Decided { slot, .. } => Some(Event::Decided(state.stack.get(slot) != 0)),
            Note::Declaring(variable) => Some(Event::Declaring(variable)),
            Note::Declared(variable) => match self.machine.locate(self.frame(), variable) {
                Some(Location::Memory(start)) => Some(Event::Wrote(Touched::Memory(
                    start,
                    state.memory.room(start).unwrap_or(0),
                ))),
                _ => None,
            },
            _ => None,
        };
        self.events.extend(event);
    }
}
