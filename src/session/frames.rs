//! Motions that know about calls: `next`, `finish`, `until` and `advance`.
//!
//! Each program makes its own way, and stops early at a breakpoint. Conditions are tested once all have.

use index_vec::IndexVec;

use super::expression::Kept;
use super::motion::{Direction, Reason, Stop, Stride};
use super::places::add_sites;
use super::{ProgramId, Run, Session, Spot};
use crate::lang::Name;
use crate::lang::error::Result;
use crate::lang::tree::Site;
use crate::trace::{Extent, Item, Passage, Point, Pulse, Returned, Value};

/// For each program, how many calls above the innermost one the user is looking at.
pub type Levels = IndexVec<ProgramId, usize>;

/// What a function has returned in `finish`.
pub struct Gift {
    pub program: ProgramId,
    pub function: Name,
    pub value: Value,
    pub kept: Kept,
}

/// Where `until` or `advance` takes one program, unless its frame ends first.
pub enum Goal {
    /// A later line of the frame's function.
    Onward,
    InFrame(Spot),
    /// In the frame, or in what that calls.
    Anywhere(Spot),
}

impl Session {
    /// A motion forgets these, so one that goes by them is handed them.
    pub fn levels(&self) -> Levels {
        self.runs.iter().map(Run::level).collect()
    }

    /// Like `step`, but the points inside calls do not count.
    pub fn next(&mut self, direction: Direction, stride: &Stride) -> Result<Stop> {
        let rounds = if let Stride::Rounds(rounds) = stride { *rounds } else { 1 };
        self.note_values();
        for _ in 0..rounds {
            if direction == Direction::Forwards && self.has_ended()
                || direction == Direction::Backwards && self.rounds_done() == 0
            {
                break;
            }
            let mut hit = None;
            for (id, run) in self.runs.iter_mut_enumerated() {
                let count = match *stride {
                    Stride::Rounds(_) => run.setup.step,
                    Stride::Each(ref sizes) => sizes[id],
                    Stride::Alone(program, count) if program == id => {
                        run.waited = 0;
                        count
                    }
                    Stride::Alone(..) => continue,
                };
                hit = hit.or(run.step_over(direction, count, &self.pulse).then_some(id));
            }
            if let Some(stop) = self.stop_after_round(hit)? {
                return Ok(stop);
            }
        }
        Ok(self.arrived())
    }

    /// Leaves the frames at `levels`, in one program or in all.
    pub fn finish(
        &mut self,
        direction: Direction,
        only: Option<ProgramId>,
        levels: &Levels,
    ) -> Result<(Stop, Vec<Gift>)> {
        self.note_values();
        let (mut hit, mut gifts) = (None, Vec::new());
        for id in self.runs.indices().filter(|id| only.is_none_or(|only| only == *id)) {
            let run = &mut self.runs[id];
            let function = run.frame_at(levels[id]).1.function;
            let passage = run.leave(direction, levels[id] + 1, &self.pulse);
            hit = hit.or(passage.is_stopped.then_some(id));
            let function = &self.runs[id].program().functions[function];
            let ty = &function.signature.result;
            if let Some(Returned { bits, point }) = passage.result.filter(|_| !ty.is_void()) {
                let trace = &self.runs[id].trace;
                let past =
                    (point != trace.point() && ty.number().is_none()).then(|| trace.twin(point));
                let item = Item::of(past.as_ref().or(Some(trace.machine())), ty.clone(), bits);
                let (value, kept) =
                    (item.value(Extent::USUAL), Kept::new(&item, id, &self.runs, None));
                gifts.push(Gift { program: id, function: function.name.clone(), value, kept });
            }
        }
        Ok((self.stop_after_round(hit)?.unwrap_or_else(|| self.arrived()), gifts))
    }

    /// Moves some programs to their goals, or out of the frames at `levels`.
    pub fn until(&mut self, goals: &[(ProgramId, Goal)], levels: &Levels) -> Result<Stop> {
        let mut ways: IndexVec<ProgramId, Way> = self.runs.iter().map(|_| Way::default()).collect();
        for (id, goal) in goals {
            let run = &self.runs[*id];
            ways[*id].add(run, goal, levels[*id]).map_err(|error| error.during(run.name()))?;
        }
        self.note_values();
        let mut hit = None;
        for (id, way) in ways.iter_enumerated().filter(|(_, way)| !way.sites.is_empty()) {
            hit = hit.or(self.runs[id].go(way, levels[id], &self.pulse).then_some(id));
        }
        Ok(self.stop_after_round(hit)?.unwrap_or_else(|| self.arrived()))
    }

    fn stop_after_round(&mut self, hit: Option<ProgramId>) -> Result<Option<Stop>> {
        self.is_within_leg = false;
        if self.pulse.is_interrupted() {
            return Ok(Some(Reason::Interrupted.into()));
        }
        let stop = self.triggered(&[])?.or_else(|| self.breakpoint_stop(hit?));
        Ok(stop.inspect(|stop| self.spend_temporaries(*stop)))
    }
}

/// The goals of one program.
#[derive(Default)]
struct Way {
    sites: Vec<bool>,
    enters_calls: bool,
}

impl Way {
    fn add(&mut self, run: &Run, goal: &Goal, level: usize) -> Result<()> {
        let (program, here) = (run.program(), run.frame_at(level).1);
        let is_onward =
            |site: &Site| site.function == here.function && site.position.line > here.position.line;
        let sites = match goal {
            Goal::Onward => program.sites.iter().map(is_onward).collect(),
            Goal::InFrame(spot) | Goal::Anywhere(spot) => spot.settled(program)?.sites(program)?,
        };
        add_sites(&mut self.sites, &sites);
        self.enters_calls |= matches!(goal, Goal::Anywhere(_));
        Ok(())
    }
}

impl Run {
    /// The first point of the frame `level` calls up, and its statement.
    fn frame_at(&self, level: usize) -> (Point, &Site) {
        let machine = self.trace.machine();
        let frame = machine.frames().nth(level).unwrap_or(machine.frame());
        (machine.entered(frame), &self.program().sites[machine.site(frame)])
    }

    /// Gives `true` if it stops at a breakpoint.
    fn go(&mut self, way: &Way, level: usize, pulse: &Pulse) -> bool {
        let (bound, mut stops) = (self.frame_at(level).0, way.sites.clone());
        add_sites(&mut stops, &self.breakpoints);
        while self.trace.advance_out(bound, &stops, pulse).is_stopped {
            let is_there = way.enters_calls || self.trace.entered() == bound;
            if self.is_at_breakpoint() || is_there {
                return self.is_at_breakpoint();
            }
        }
        false
    }

    /// Moves by `count` points of the present frames. Gives `true` if a breakpoint stops it.
    fn step_over(&mut self, direction: Direction, mut count: u64, pulse: &Pulse) -> bool {
        if direction == Direction::Backwards {
            let waiting = count.min(self.waited);
            (self.waited, count) = (self.waited - waiting, count - waiting);
        }
        while count > 0 && !pulse.is_interrupted() {
            match direction {
                Direction::Forwards if self.trace.has_ended() => {
                    self.waited = self.waited.saturating_add(std::mem::take(&mut count))
                }
                Direction::Backwards if self.trace.point() == 0 => break,
                _ if self.leave(direction, 0, pulse).is_stopped || self.is_at_breakpoint() => {
                    return true;
                }
                _ => count -= 1,
            }
        }
        false
    }

    /// Moves to the nearest point in the present frames but the `skipped` innermost.
    fn leave(&mut self, direction: Direction, skipped: usize, pulse: &Pulse) -> Passage {
        let from = self.trace.point();
        if direction == Direction::Forwards {
            let bound = skipped.checked_sub(1).map_or(from + 1, |level| self.frame_at(level).0);
            return self.trace.advance_out(bound, &self.breakpoints, pulse);
        }
        self.waited = 0;
        self.trace.retreat_out(skipped);
        let goal = self.trace.point();
        let hit = match &self.breakpoints[..] {
            [] => None,
            sites => self.trace.last_visits(sites, goal + 1..from, 1, pulse).pop(),
        };
        self.trace.seek(hit.unwrap_or(goal));
        Passage { is_stopped: hit.is_some(), result: None }
    }
}
