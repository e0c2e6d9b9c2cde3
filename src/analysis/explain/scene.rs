//! What the two real runs show, before any experiment.

use super::suspects::{self, Suspect};
use crate::analysis::alignment::Alignment;
use crate::analysis::alignment::slice::{Link, Slice};
use crate::analysis::side::{SIDES, Side};
use crate::session::Session;

pub struct Scene<'a> {
    pub session: &'a Session,
    pub alignment: &'a Alignment,
    pub slice: Slice,
    pub suspects: Vec<Suspect>,
    /// Otherwise the slice is not from the symptom, but from all that differs by now.
    pub is_whole: bool,
}

impl<'a> Scene<'a> {
    pub fn of(
        session: &'a Session,
        alignment: &'a Alignment,
        ends: &[Link],
        is_whole: bool,
    ) -> Self {
        let slice = Slice::of(alignment, ends);
        let suspects = suspects::of(session, alignment, &slice, ends);
        Self { session, alignment, slice, suspects, is_whole }
    }

    /// The only one of the two that does not come to a proper end.
    pub fn faulting(&self) -> Option<Side> {
        let ends_well =
            self.alignment.pair.map(|id| self.session.runs()[id].trace.outcome().ends_well());
        SIDES.into_iter().find(|&side| !ends_well[side] && ends_well[side.other()])
    }

    /// The programs in the order that experiments are made on them.
    pub fn hosts(&self) -> [Side; 2] {
        let first = self.faulting().unwrap_or(Side::Second);
        [first, first.other()]
    }
}
