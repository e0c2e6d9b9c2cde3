//! `break-change`: stopping where a value is not what it was a round before.
//!
//! That depends on the two rounds alone, so the stops are the same in both directions. An expression
//! with locals is read in the innermost call of their function, also while that is in other calls.
//! Where there is recursion, the call around it is read too: a return to it is no change.

use super::expression::{Expression, as_operand};
use super::motion::Tuple;
use super::probes::{Kind, Test};
use super::{ProgramId, Region, Runs, Scope, Session, find_program};
use crate::lang::arith::Bits;
use crate::lang::error::{Result, bail};
use crate::lang::tree::{FunctionId, VariableId};
use crate::lang::types::{BitField, Type};
use crate::trace::{self, Content, Extent, Item, Point, Value};
use crate::vm::memory::{self, Memory, Pointer};

/// The call around the innermost is looked for among so many frames, since that is done in every round.
const RECURSION_REACH: usize = 16;
/// In a larger object, to write 0 where there was no value is no change.
const MOST_ASKED: u64 = 1 << 12;

/// What was last seen of the values that are tracked.
#[derive(Default)]
pub struct Changes {
    tracked: Vec<Tracked>,
    /// Where the programs were when one of them last changed.
    place: Tuple,
}

struct Tracked {
    id: u32,
    functions: Vec<(ProgramId, FunctionId)>,
    /// In the innermost call, and in the one around it.
    seen: [Option<Sighting>; 2],
    /// If it changed in the last round, what it was before.
    former: Option<Option<State>>,
}

struct Sighting {
    /// The first point of the call that it was read in.
    call: Point,
    state: State,
}

#[derive(PartialEq)]
pub enum State {
    Number(Bits),
    Bytes(Contents),
}

#[derive(PartialEq)]
pub struct Contents {
    bytes: Vec<u8>,
    /// Whether each is uninitialised. Empty if none is, or if there are too many to ask for.
    unset: Vec<bool>,
}

impl Contents {
    /// `None` if all are uninitialised.
    fn of(memory: &Memory, start: Pointer, size: Option<u64>) -> Option<Self> {
        let size = memory.room(start)?.min(size.unwrap_or(u64::MAX));
        let (bytes, is_set) = memory.read(start, size).ok()?;
        let is_unset =
            |index: u64| memory.read(start.plus(index), 1).is_ok_and(|(_, is_set)| !is_set);
        let asked = if is_set || size > MOST_ASKED { 0 } else { size };
        let unset: Vec<bool> = (0..asked).map(is_unset).collect();
        (unset.is_empty() || unset.contains(&false)).then(|| Self { bytes: bytes.to_vec(), unset })
    }

    fn get(&self, index: usize) -> Option<u8> {
        self.bytes.get(index).copied().filter(|_| self.unset.get(index) != Some(&true))
    }
}

/// The function that each program of a scope is read in.
pub fn functions(scope: &Scope, runs: &Runs) -> Result<Vec<(ProgramId, FunctionId)>> {
    let function = |(name, regions): (&String, &Vec<Region>)| {
        let [Region::Function(function)] = &regions[..] else {
            bail!("`break-change` takes one function for its scope, whose locals it then reads");
        };
        let program = find_program(runs, name)?;
        Ok((program, runs[program].program().function_called(function)?.0))
    };
    scope.iter().map(function).collect()
}

impl Session {
    /// The scope that the locals of `text` need: the selected frame's function, or the only one that has them.
    pub fn scope_of_locals(&self, text: &str) -> Result<Scope> {
        let mut scope = Scope::new();
        for (id, name) in Expression::new(text, &self.runs, None)?.variable_names(self) {
            let (run, program) = (&self.runs[id], self.runs[id].program());
            let owner = |id: VariableId| program.variables[id].function;
            let named: Vec<_> = program.variables_named(&name).collect();
            let visible = trace::visible(run.trace.machine(), run.frame());
            let function = match visible.into_iter().find(|id| named.contains(id)) {
                Some(visible) => owner(visible),
                None if named.iter().any(|&id| owner(id) == Some(run.site().function)) => {
                    Some(run.site().function)
                }
                None => owner(named[0]).filter(|&it| named.iter().all(|&id| owner(id) == Some(it))),
            };
            if let Some(function) = function {
                let region = Region::Function(program.name_of(function));
                scope.entry(run.name().to_owned()).or_insert(vec![region]);
            }
        }
        Ok(scope)
    }

    pub(super) fn tracks_changes(&self) -> bool {
        self.tests(Kind::Change).next().is_some()
    }

    /// Takes the present values for those of the round before the next.
    pub(super) fn note_values(&mut self) {
        let track = |(id, test): (u32, &Test)| {
            let functions = functions(&test.scope, &self.runs).ok()?;
            Some(Tracked { id, functions, seen: [None, None], former: None })
        };
        self.changes.tracked = self.tests(Kind::Change).filter_map(track).collect();
        self.note_changes();
        self.changes.tracked.iter_mut().for_each(|it| it.former = None);
    }

    /// Compares the values with those of the last look.
    #[inline]
    pub(super) fn note_changes(&mut self) {
        for index in 0..self.changes.tracked.len() {
            let innermost = self.sighting(index, 0);
            let has_calls = !self.changes.tracked[index].functions.is_empty();
            let now = [innermost, has_calls.then(|| self.sighting(index, 1)).flatten()];
            let tracked = &mut self.changes.tracked[index];
            let before = std::mem::replace(&mut tracked.seen, now);
            tracked.former = tracked.seen[0].as_ref().and_then(|now| {
                let former = before.into_iter().flatten().find(|it| it.call == now.call);
                Some(former.map(|it| it.state)).filter(|it| it.as_ref() != Some(&now.state))
            });
            if tracked.former.is_some() {
                self.changes.place = self.tuple();
            }
        }
    }

    pub(super) fn has_changed(&self, id: u32) -> bool {
        self.changes.tracked.iter().any(|it| it.id == id && it.former.is_some())
    }

    fn expression_of(&self, id: u32) -> Option<&Expression> {
        let test = self.probes.iter().find(|probe| probe.id == id)?.test()?;
        Some(&test.compiled.as_ref().ok()?.expression)
    }

    fn sighting(&mut self, index: usize, outer: usize) -> Option<Sighting> {
        let Tracked { id, functions, .. } = &self.changes.tracked[index];
        let (id, mut call, mut has_outer) = (*id, 0, false);
        for &(program, function) in functions {
            let run = &mut self.runs[program];
            let machine = run.trace.machine();
            let is_own =
                |it: &(usize, _)| machine.program().sites[machine.site(it.1)].function == function;
            let mut frames = machine.frames().enumerate();
            let innermost = frames.find(is_own);
            let around = frames.take(outer * RECURSION_REACH).find(is_own);
            has_outer |= around.is_some();
            let Some((level, frame)) = around.or(innermost) else {
                self.select_innermost();
                return None;
            };
            call = call.max(machine.entered(frame));
            run.level = level;
        }
        let state =
            (outer == 0 || has_outer).then(|| self.expression_of(id)?.state(self)).flatten();
        self.select_innermost();
        state.map(|state| Sighting { call, state })
    }

    /// For each value that changed in the round which led here, its number and what happened to it.
    pub fn changes_here(&self) -> Vec<(u32, String)> {
        let account = |tracked: &Tracked| {
            let (former, now) = (tracked.former.as_ref()?, &tracked.seen[0].as_ref()?.state);
            let expression = self.expression_of(tracked.id)?;
            Some((tracked.id, self.account(expression, former.as_ref(), now)))
        };
        let is_here = self.changes.place == self.tuple();
        self.changes.tracked.iter().filter(|_| is_here).filter_map(account).collect()
    }

    fn account(&self, expression: &Expression, former: Option<&State>, now: &State) -> String {
        let machine = expression.programs().next().map(|id| self.runs[id].trace.machine());
        let shown = |ty: &Type, bits: Bits| {
            let item = Item::of(machine, ty.clone(), bits);
            match item.pointer().filter(|_| bits != 0) {
                Some(_) => item.place(),
                None => item.value(Extent::BRIEF),
            }
        };
        let (text, ty) = (expression.text(), expression.ty());
        match (former, now) {
            _ if expression.is_output() => format!("{text} has grown"),
            (None, State::Number(now)) => format!("{text} is now {}", shown(ty, *now)),
            (Some(State::Number(was)), State::Number(now)) => {
                format!("{text} was {}, and is now {}", shown(ty, *was), shown(ty, *now))
            }
            (Some(State::Bytes(was)), State::Bytes(now))
                if let Some(part) = Part::differing(ty, 0, None, [was, now]) =>
            {
                let value = |bits: Option<Bits>| {
                    bits.map_or(Value::Uninitialised, |it| shown(&part.ty, it))
                };
                let [was, now] = part.bits.map(value);
                format!("{}{} was {was}, and is now {now}", as_operand(text), part.path)
            }
            (None, _) => format!("{text} now has a value"),
            _ => format!("{text} has new contents"),
        }
    }
}

/// The first number or pointer in which two copies of an array or a struct differ.
struct Part {
    path: String,
    ty: Type,
    bits: [Option<Bits>; 2],
}

impl Part {
    fn differing(
        ty: &Type,
        at: usize,
        field: Option<BitField>,
        copies: [&Contents; 2],
    ) -> Option<Self> {
        let within = |step: String, part: Self| Self { path: step + part.path.as_str(), ..part };
        if let Some(scalar) = ty.scalar() {
            let size = field.map_or(scalar.size(), BitField::bytes);
            let number = |copy: &Contents| {
                let bytes: Option<Vec<u8>> = (at..at + size).map(|index| copy.get(index)).collect();
                Some(memory::number(scalar, field, &bytes?))
            };
            let bits = copies.map(number);
            return (bits[0] != bits[1]).then(|| Self {
                path: String::new(),
                ty: ty.clone(),
                bits,
            });
        }
        if let Some(element) = ty.element() {
            let size = element.size().filter(|size| *size > 0)? as usize;
            let length = ty.size().map_or(usize::MAX, |it| it as usize);
            let mut bytes = (at..copies[0].bytes.len()).take(length);
            let index = bytes.position(|it| copies[0].get(it) != copies[1].get(it))? / size;
            let part = Self::differing(element, at + index * size, None, copies)?;
            return Some(within(format!("[{index}]"), part));
        }
        ty.record()?.members().into_iter().find_map(|member| {
            let part =
                Self::differing(&member.ty, at + member.offset as usize, member.bits, copies)?;
            Some(within(format!(".{}", member.name?), part))
        })
    }
}

impl State {
    pub fn of(item: &Item<'_>) -> Option<Self> {
        match item.content {
            Content::Number(bits) => Some(Self::Number(bits)),
            // Output only grows.
            Content::Text(bytes) => Some(Self::Number(bytes.len() as Bits)),
            Content::Stored(start) => {
                Contents::of(item.machine?.memory(), start, item.ty.size()).map(Self::Bytes)
            }
            Content::Uninitialised | Content::Unknown => None,
        }
    }
}
