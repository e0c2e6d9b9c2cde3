//! Writing operations, labels, points and notes, and keeping track of slots.

use super::{Compiler, cells};
use crate::lang::source::Span;
use crate::lang::tree::SiteId;
use crate::lang::types::Type;
use crate::vm::code::{Flavour, Label, Op, Operand, Pc, Place, Points, Slot};
use crate::vm::notes::{Effect, EffectId, Note, Role};

impl Compiler<'_> {
    pub(super) fn emit(&mut self, op: Op) {
        self.emit_with(op, Points::default());
    }

    pub(super) fn emit_with(&mut self, op: Op, points: Points) {
        let visible = self.program.sites.get(self.place.site).is_some_and(|site| !site.is_hidden);
        self.code.ops.push(op);
        self.code.places.push(self.place);
        self.code.points.push(if visible { points } else { Points::default() });
    }

    /// Puts a point here: on the last operation, if every path to here runs through it.
    pub(super) fn point(&mut self) {
        let last = self.code.ops.last_idx();
        let goes_on = !matches!(
            self.code.ops[last],
            Op::Jump(_)
                | Op::Branch { .. }
                | Op::Switch { .. }
                | Op::Call { .. }
                | Op::CallPointer { .. }
                | Op::Return { .. }
                | Op::Finish
        );
        let is_free = self.labelled != Some(last + 1) && !self.code.points[last].onward;
        if goes_on && is_free && self.code.places[last].site == self.place.site {
            self.code.points[last].onward = !self.program.sites[self.place.site].is_hidden;
        } else {
            self.emit_with(Op::Nop, Points { onward: true, jumping: false });
        }
    }

    pub(super) fn label(&mut self) -> Label {
        self.code.labels.push(Pc::default())
    }

    pub(super) fn bind(&mut self, label: Label) {
        self.code.labels[label] = self.code.ops.next_idx();
        self.labelled = Some(self.code.ops.next_idx());
    }

    /// Compiles something that belongs to a statement.
    pub(super) fn at_site<T>(&mut self, site: SiteId, compile: impl FnOnce(&mut Self) -> T) -> T {
        let outer =
            std::mem::replace(&mut self.place, Place { site, span: self.program.sites[site].span });
        let compiled = self.with_temporaries(compile);
        self.place = outer;
        compiled
    }

    /// Compiles something whose faults and warnings are to quote `span`.
    pub(super) fn at_span<T>(&mut self, span: Span, compile: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.place.span, span);
        let compiled = compile(self);
        self.place.span = outer;
        compiled
    }

    pub(super) fn take_slots(&mut self, count: usize) -> Slot {
        let first = self.top;
        self.top += count;
        self.code.largest_frame = self.code.largest_frame.max(self.top.index() + 1);
        first
    }

    /// Where a result goes: the slot that the caller asks for, or a new temporary.
    pub(super) fn destination(&mut self, wanted: Option<Slot>, ty: &Type) -> Slot {
        wanted.unwrap_or_else(|| self.take_slots(cells(ty)))
    }

    /// Gives back the temporaries that `compile` takes. The next operation can still read them.
    pub(super) fn with_temporaries<T>(&mut self, compile: impl FnOnce(&mut Self) -> T) -> T {
        let top = self.top;
        let compiled = compile(self);
        self.top = top;
        compiled
    }

    pub(super) fn in_slot(&mut self, operand: Operand) -> Slot {
        match operand {
            Operand::Slot(slot) => slot,
            from @ Operand::Constant(_) => {
                let to = self.take_slots(1);
                self.emit(Op::Move { to, from });
                to
            }
        }
    }

    pub(super) fn transfer(&mut self, to: Slot, from: Operand, ty: &Type) {
        match from {
            Operand::Slot(from) if from == to => {}
            Operand::Slot(from) => (0..cells(ty)).for_each(|cell| {
                self.emit(Op::Move { to: to + cell, from: Operand::Slot(from + cell) })
            }),
            Operand::Constant(_) => self.emit(Op::Move { to, from }),
        }
    }

    pub(super) fn is_traced(&self) -> bool {
        matches!(self.flavour, Flavour::Traced | Flavour::Followed)
    }

    pub(super) fn is_followed(&self) -> bool {
        self.flavour == Flavour::Followed
    }

    /// Starts the reads that the next write is computed from.
    pub(super) fn open(&mut self) {
        if self.is_traced() {
            self.emit(Op::Note(Note::Open));
        }
    }

    pub(super) fn note(&mut self, role: Role, ty: &Type, note: impl FnOnce(EffectId) -> Note) {
        if self.is_traced() {
            let Place { site, span } = self.place;
            let effect = self.code.effects.push(Effect {
                site,
                span,
                ty: ty.clone(),
                scalar: ty.scalar(),
                role,
                piece: None,
            });
            self.emit(Op::Note(note(effect)));
        }
    }
}
