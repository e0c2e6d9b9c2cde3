//! The steps of what a run, and the library for it, reads and writes in memory.

use super::{MOST_BYTES, Recording};
use crate::analysis::fingerprint::hash;
use crate::analysis::recording::narrow::narrowed;
use crate::analysis::recording::{Input, Reading, Seen, StepKind};
use crate::lang::types::BitField;
use crate::vm::code::{Slot, UNSET};
use crate::vm::memory::{Access, Origin, Pointer};
use crate::vm::notes::{EffectId, Role, View};

impl Recording {
    /// Makes the writers of some bytes pending, and those of the bit-fields in them.
    pub(super) fn load(&mut self, view: &View<'_>, reading: Reading, start: Pointer, size: u64) {
        self.load_bytes(view, reading, start, size);
        self.underway
            .pending
            .extend(self.writers.fields_within(start, size).map(|step| (step, reading)));
    }

    pub(super) fn load_bytes(
        &mut self,
        view: &View<'_>,
        reading: Reading,
        start: Pointer,
        size: u64,
    ) {
        let effect = reading.effect;
        let (first, mut offset, mut unwritten) = (self.underway.pending.len(), 0, Vec::new());
        self.writers.runs(start, size.min(MOST_BYTES), |writer, length| {
            match writer.some() {
                Some(writer)
                    if self.underway.pending[first..]
                        .last()
                        .is_some_and(|last| last.0 == writer) => {}
                Some(writer) => self.underway.pending.push((writer, reading)),
                None => unwritten.push((start.plus(offset), length)),
            }
            offset += length;
        });
        for (start, length) in unwritten {
            let (variable, object) =
                match view.memory().object(start).map(|object| (object.origin, object.serial)) {
                    Some((Origin::Input(variable), serial)) => (variable, serial),
                    Some((Origin::Variable(variable), _)) => (variable, 0),
                    _ => continue,
                };
            if self.code.program.variables[variable].is_visible {
                let (kind, value) = self.stored_value(view, effect, start, length);
                let step = self.initial(
                    effect,
                    value,
                    Some(Input { variable, object, offset: start.offset() }),
                );
                self.traits[step].is_opaque = kind == StepKind::Bytes
                    || !matches!(reading.seen, Seen::Number(seen) if seen == value);
                self.writers.set(start, length, step);
                self.underway.pending.push((step, reading));
            }
        }
    }

    /// What a load from `start` is about to give.
    pub(super) fn loaded(
        &self,
        view: &View<'_>,
        effect: EffectId,
        start: Pointer,
        field: Option<BitField>,
    ) -> Seen {
        let Some(scalar) = self.code.effects[effect].scalar else {
            return Seen::Bytes;
        };
        match view.memory().read_field(scalar, field, start) {
            Ok((_, false)) => Seen::Number(UNSET),
            Ok((bits, _)) => Seen::Number(narrowed(scalar, bits)),
            Err(_) => Seen::Bytes,
        }
    }

    /// What some bytes hold: the effect's number if they are just that, or else a hash.
    fn stored_value(
        &self,
        view: &View<'_>,
        effect: EffectId,
        start: Pointer,
        size: u64,
    ) -> (StepKind, u64) {
        let effect = &self.code.effects[effect];
        let scalar = effect
            .ty
            .scalar()
            .filter(|scalar| scalar.size() as u64 == size && effect.role != Role::Library);
        let bytes = view.memory().read(start, size).map(|read| read.0).unwrap_or_default();
        match scalar.and_then(|scalar| {
            Some((scalar, view.memory().read_field(scalar, None, start).ok()?.0))
        }) {
            Some((scalar, bits)) => (StepKind::Computed, narrowed(scalar, bits)),
            None => (StepKind::Bytes, digest(bytes)),
        }
    }

    /// One step for each stretch that has one writer, so that members keep their own histories.
    pub(super) fn copy(
        &mut self,
        view: &View<'_>,
        effect: EffectId,
        to: Pointer,
        from: Pointer,
        size: u64,
    ) {
        let (first, mut lengths, mut offset) = (self.take_open(), Vec::new(), 0);
        let own = self.underway.pending.len();
        self.writers.runs(from, size.min(MOST_BYTES), |_, length| lengths.push(length));
        for length in lengths {
            self.load(view, Reading { effect, seen: Seen::Bytes }, from.plus(offset), length);
            let step = self.push(
                effect,
                StepKind::Bytes,
                self.stored_value(view, effect, from.plus(offset), length).1,
                first,
            );
            self.writers.set(to.plus(offset), length, step);
            self.underway.pending.truncate(own);
            offset += length;
        }
        self.underway.pending.truncate(first);
    }

    /// What a call of the library has done, whose arguments are pending from `first` on.
    pub(super) fn library_call(
        &mut self,
        view: &View<'_>,
        effect: EffectId,
        slot: Slot,
        first: usize,
    ) {
        // What the function read goes by the name of the call, and so has the call's value.
        let reading = Reading { effect, seen: Seen::Number(self.register(view, effect, slot)) };
        view.moves().iter().for_each(|it| self.writers.carry(it.to, it.from, it.size));
        for access in view.accesses().iter().filter(|access| !access.writes) {
            self.load(view, reading, access.pointer, access.size);
        }
        let is_to_a_file = |access: &&Access| {
            view.memory().object(access.pointer).is_some_and(|it| it.origin == Origin::File)
        };
        let writes = view.accesses().iter().filter(|access| access.writes);
        let (filed, stored): (Vec<&Access>, Vec<&Access>) = writes.partition(is_to_a_file);
        self.write_to_file(view, effect, &filed, first);
        for access in stored {
            let step = self.push(
                effect,
                StepKind::Bytes,
                self.stored_value(view, effect, access.pointer, access.size).1,
                first,
            );
            self.writers.set(access.pointer, access.size.min(MOST_BYTES), step);
        }
        if let Some(text) =
            view.stdout().get(self.underway.printed..).filter(|text| !text.is_empty())
        {
            let step = self.push(effect, StepKind::Output, hash(text), first);
            self.underway.printed += text.len();
            self.outputs.push((step, self.underway.printed));
        }
    }

    /// One step for all that a call writes to a file, whichever pages and buffers that goes to.
    fn write_to_file(
        &mut self,
        view: &View<'_>,
        effect: EffectId,
        parts: &[&Access],
        first: usize,
    ) {
        let bytes = |part: &&Access| &view.memory().tail(part.pointer)[..part.size as usize];
        let text: Vec<u8> = parts.iter().flat_map(bytes).copied().collect();
        if !text.is_empty() {
            let step = self.push(effect, StepKind::Output, hash(text), first);
            parts.iter().for_each(|part| self.writers.set(part.pointer, part.size, step));
        }
    }
}

/// A hash of some bytes. Those that could be an integer give the same in any wider type.
fn digest(bytes: &[u8]) -> u64 {
    match *bytes {
        [a] => a as i8 as u64,
        [a, b] => i16::from_le_bytes([a, b]) as u64,
        [a, b, c, d] => i32::from_le_bytes([a, b, c, d]) as u64,
        _ => bytes.try_into().map_or_else(|_| hash(bytes), u64::from_le_bytes),
    }
}
