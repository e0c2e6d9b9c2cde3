//! Motion that knows about calls. A frame is known by the number of its first point.

use super::{Point, Pulse, SLICE, Trace};
use crate::lang::arith::Bits;

/// How a way out of a frame went.
#[derive(Clone, Copy, Default)]
pub struct Passage {
    /// Whether it stopped early, at one of the sites.
    pub is_stopped: bool,
    pub result: Option<Returned>,
}

/// What a call has returned, and the first point after that.
#[derive(Clone, Copy)]
pub struct Returned {
    pub bits: Bits,
    pub point: Point,
}

impl Trace {
    /// The first point of the running function.
    pub fn entered(&self) -> Point {
        self.machine.entered(self.machine.frame())
    }

    /// Moves to the next point in a frame that was entered before `bound`, or to the end. It stops
    /// early at one of `sites`, which may be empty. The result is that of the frame entered at `bound`.
    pub fn advance_out(&mut self, bound: Point, sites: &[bool], pulse: &Pulse) -> Passage {
        let mut passage = Passage::default();
        let mut most = if self.entered() < bound { 1 } else { SLICE };
        loop {
            let (before, is_wanted) = (self.point(), self.entered() == bound);
            let (depth, count) = (self.machine.frame().depth, most.min(self.last() - before));
            if let Some(bits) = self.machine.run_out_of(depth, sites, count).filter(|_| is_wanted) {
                passage.result = Some(Returned { bits, point: self.point() });
            }
            if self.entered() < bound || self.has_ended() || pulse.is_interrupted() {
                return passage;
            }
            if sites.get(self.site_id().index()) == Some(&true) {
                return Passage { is_stopped: true, ..passage };
            }
            if before / SLICE != self.point() / SLICE {
                pulse.beat(SLICE);
            }
            most = SLICE;
        }
    }

    /// Moves back to the last point in one of the present frames but the `skipped` innermost.
    pub fn retreat_out(&mut self, skipped: usize) {
        let entered = |trace: &Self| {
            trace.machine.frames().map(|frame| trace.machine.entered(frame)).collect::<Vec<Point>>()
        };
        let present = entered(self);
        let wanted = present.get(skipped..).unwrap_or_default();
        let mut after =
            skipped.checked_sub(1).and_then(|it| present.get(it).copied()).unwrap_or(self.point());
        loop {
            self.seek(after.saturating_sub(1));
            let is_foreign =
                |first: &Point| wanted.binary_search_by(|wanted| first.cmp(wanted)).is_err();
            match entered(self).into_iter().take_while(is_foreign).last() {
                Some(call) if after > 1 => after = call,
                _ => return,
            }
        }
    }
}
