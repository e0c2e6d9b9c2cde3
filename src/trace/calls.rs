//! Motion that knows about calls. A frame is known by the number of its first point.

use super::{Point, Pulse, SLICE, Trace};

impl Trace {
    /// The first point of the running function.
    pub fn entered(&self) -> Point {
        self.machine.entered(self.machine.frame())
    }

    /// Moves to the next point in a frame that was entered before `bound`, or to the end. It stops
    /// early at one of `sites`, and then gives `true`.
    pub fn advance_out(&mut self, bound: Point, sites: Option<&[bool]>, pulse: &Pulse) -> bool {
        self.advance(1);
        while self.entered() >= bound && !self.has_ended() && !pulse.is_interrupted() {
            let before = self.point();
            match sites {
                Some(sites) if sites[self.site_id().index()] => return true,
                Some(_) => self.advance(1),
                None => {
                    _ = self.machine.run_out_of(
                        self.machine.frame().depth,
                        &[],
                        SLICE.min(self.last() - before),
                    )
                }
            }
            if before / SLICE != self.point() / SLICE {
                pulse.beat(SLICE);
            }
        }
        false
    }

    /// Moves back to the last point in one of the present frames but the `skipped` innermost.
    pub fn retreat_out(&mut self, skipped: usize) {
        let entered = |trace: &Self| {
            trace.machine.frames().map(|frame| trace.machine.entered(frame)).collect::<Vec<Point>>()
        };
        let present = entered(self);
        let wanted = present.get(skipped..).unwrap_or_default();
        let mut after = if skipped == 0 { self.point() } else { self.entered() };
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
