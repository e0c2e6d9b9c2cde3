//! The answers that are bytes: what a new block holds, and what memory is filled with.

use super::answers::{Answer, Basis};
use super::compare;
use super::follower::Follower;
use super::script::OWN_RESULT;
use crate::formats::counterexample::form::{Author, Step, StepKind};
use crate::formats::counterexample::spell;
use crate::formats::counterexample::term::Term;
use crate::lang::arith::Scalar;
use crate::lang::input::Gap;
use crate::lang::tree::{Function, SiteId, VariableId};
use crate::lang::types::{Length, Type};
use crate::trace::quoted;
use crate::vm::memory::{self, Pointer};
use crate::vm::stepper::Touched;

/// A block's first contents are kept up to this size.
const LARGEST_BLOCK: u64 = 1 << 20;

impl Follower<'_> {
    /// `malloc` may fail, and what it gives may be read before it is written.
    pub fn answer_allocation(&mut self, function: &Function, site: SiteId) {
        let is_result = |step: &Step| match step.target.name.strip_prefix(OWN_RESULT) {
            Some(name) => *name == *function.name,
            None => step.is_result() && *step.target.name == *function.name,
        };
        let at_hand: Vec<usize> = self.script.at_hand().collect();
        let result = at_hand.iter().copied().find(|&cue| is_result(self.script.step(cue)));
        let is_block = |step: &Step| step.whereabouts.is_in_library() && step.target.is_allocated();
        let mut before = at_hand.iter().copied().take_while(|&cue| Some(cue) != result);
        let contents = before.find(|&cue| is_block(self.script.step(cue)));
        // Without a temporary, the result is assigned at once.
        let is_pointer = |id: VariableId| self.program.variables[id].ty.pointee().is_some();
        let is_to_pointer = |step: &Step| {
            step.target.path.is_empty()
                && self.program.variables_named(&step.target.name).all(is_pointer)
        };
        let assigned = || {
            self.script.due().filter(|&it| {
                self.script.is_at(self.script.step(it), site) && is_to_pointer(self.script.step(it))
            })
        };
        let fails = result
            .or_else(assigned)
            .is_some_and(|cue| self.script.step(cue).value.integer(false) == Some(0));

        let asked = self.stepper.argument(0).filter(|_| !fails && &*function.name == "malloc");
        self.attempt.largest_block = self.attempt.largest_block.max(asked.unwrap_or(0));
        let size = self
            .stepper
            .argument(0)
            .filter(|it| *it <= LARGEST_BLOCK && matches!(&*function.name, "malloc" | "alloca"));
        let mut bytes = vec![0; size.filter(|_| contents.is_some()).unwrap_or(0) as usize];
        let ty = self
            .rehearsal
            .survey
            .pointees
            .get(&self.stepper.span())
            .map(|it| it.clone().array_of(Length::Unknown));
        contents.into_iter().for_each(|cue| {
            compare::lay_out(&self.script.step(cue).value, ty.as_ref(), 0, &mut bytes)
        });
        // Both of CBMC's names for the result are taken, so that the next call finds its own.
        let own = result.or(contents).into_iter().flat_map(|first| first..first + 2);
        let own: Vec<usize> = own
            .filter(|cue| {
                Some(*cue) == result.or(contents)
                    || at_hand.contains(cue) && self.script.step(*cue).is_result()
            })
            .collect();
        own.into_iter().for_each(|cue| self.script.take(cue));

        bytes.truncate(bytes.iter().rposition(|byte| *byte != 0).unwrap_or(0) + 1);
        self.unborn = Some(self.attempt.made.len());
        let text = if fails { "NULL".to_owned() } else { quoted(&bytes) };
        let is_shown = fails
            || contents.is_some_and(|cue| !matches!(self.script.step(cue).value, Term::Unknown(_)));
        let answer = Answer { text, basis: if is_shown { Basis::Shown } else { Basis::Unshown } };
        self.supply(Gap::of_call(function), &Type::VOID, answer, (!fails).then_some("\"\""));
    }

    /// A call has ended. If it was of an allocator, this is its block.
    pub fn allocated(&mut self, block: Pointer) {
        let Some(choice) = self.unborn.take().filter(|_| block != Pointer::NULL) else { return };
        let pointee = self
            .rehearsal
            .survey
            .pointees
            .get(&self.stepper.span())
            .filter(|it| it.size() > Some(0));
        self.block_types.extend(pointee.map(|ty| (block.id(), ty.clone())));
        let memory = self.stepper.machine().memory();
        let size = memory.room(block).unwrap_or(0);
        let is_open = self.attempt.made[choice].text != self.attempt.made[choice].filler
            || memory.read(block, size).is_ok_and(|(_, is_set)| !is_set);
        if is_open && size <= LARGEST_BLOCK {
            self.unread.watch(Touched::Memory(block, size), choice);
        }
    }

    /// `__CPROVER_havoc_object` and its like show as assignments to the object.
    pub fn answer_scramble(&mut self, function: &Function, site: SiteId) {
        let machine = self.stepper.machine();
        let pointer = Pointer(self.stepper.argument(0).unwrap_or(0));
        let start = pointer.moved(-pointer.offset());
        let mut bytes = machine.memory().tail(start).to_vec();
        let mut basis = Basis::Unshown;
        if let Some((subject, whole)) = self.object_at(machine, pointer) {
            let is_own =
                |step: &Step| step.is_write() && subject.is_named_by(&step.target, self.program);
            let first = self.script.find_at_hand(site, is_own);
            let mut next = first;
            while let Some((cue, first)) = next.zip(first) {
                let step = self.script.step(cue);
                let part = whole.clone().and_then(|whole| compare::part(whole, &step.target.path));
                let offset =
                    part.as_ref().and_then(|it| it.address).map_or(0, |it| it.offset() as u64);
                compare::lay_out(&step.value, part.as_ref().map(|it| &it.ty), offset, &mut bytes);
                self.script.take(cue);
                basis = Basis::Shown;
                next = self
                    .script
                    .sequel(first)
                    .filter(|_| !self.script.step(first).target.path.is_empty());
            }
        }
        let slice = self
            .stepper
            .argument(1)
            .map(|size| bytes.iter().skip(pointer.offset() as usize).take(size as usize));
        let text = quoted(&slice.map_or(bytes.clone(), |it| it.copied().collect()));
        self.supply(Gap::of_call(function), &Type::VOID, Answer { text, basis }, None);
    }

    /// KLEE's objects come in order, each under the name that the call gives.
    pub fn answer_klee(&mut self, function: &Function, site: SiteId) {
        let argument = |index: usize| self.stepper.argument(index).unwrap_or(0);
        if &*function.name == "klee_range" && argument(1).wrapping_sub(argument(0)) == 1 {
            return;
        }
        let last = function.signature.parameters.len().saturating_sub(1);
        let name = self.stepper.machine().memory().tail(Pointer(argument(last)));
        let name =
            String::from_utf8_lossy(name.split(|byte| *byte == 0).next().unwrap_or_default());
        let result = &function.signature.result;
        let size = if result.is_void() { argument(1) } else { result.size().unwrap_or(0) };
        let is_own = |step: &Step| {
            step.kind == StepKind::Symbolic && (name.is_empty() || step.target.name == name)
        };
        let Some(cue) = self
            .script
            .find(site, is_own)
            .filter(|_| self.rehearsal.account.author == Author::Klee)
        else {
            return;
        };
        let Term::Text(bytes) = self.take_whole(cue) else { return };
        let is_number =
            [1, 2, 4, 8].contains(&bytes.len()) && bytes.len() as u64 <= size && size <= 8;
        let whole =
            self.object_at(self.stepper.machine(), Pointer(self.stepper.argument(0).unwrap_or(0)));
        let ty = if result.is_void() {
            whole.and_then(|it| it.1).map(|it| it.ty)
        } else {
            Some(result.clone())
        };
        let scalar = ty
            .filter(|it| it.is_integer() && it.size() == Some(size) && is_number)
            .and_then(|it| it.scalar());
        let text = scalar.and_then(|scalar| {
            let value =
                Term::Bits(memory::number(Scalar::U128, None, &bytes), bytes.len() as u32 * 8);
            Some(spell::literal(scalar, value.converted(scalar)?))
        });
        self.supply(
            Gap::Nondet,
            &Type::VOID,
            Answer::shown(text.unwrap_or_else(|| quoted(&bytes))),
            None,
        );
    }
}
