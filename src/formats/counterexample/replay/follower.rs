//! One run of a program along a trace: it holds each event against the script.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Rehearsal;
use super::answers::Made;
use super::capture::{Captured, Entered};
use super::compare::{self, Difference};
use super::script::{Miss, Reading, Script};
use super::unread::Unread;
use crate::formats::counterexample::form::{Step, StepKind, Target};
use crate::formats::counterexample::term::Term;
use crate::lang::arith::Bits;
use crate::lang::error::Result;
use crate::lang::tree::{Program, SiteId, SiteKind, VariableId};
use crate::lang::types::{Length, Type};
use crate::session::claim::claim_met;
use crate::trace::{self, Content, Item};
use crate::vm::memory::{Origin, Pointer};
use crate::vm::outcome::{Fault, Outcome};
use crate::vm::stepper::{Event, Stepper, Touched};
use crate::vm::{Location, Machine};

/// A replay that makes no step of its trace for this many points has lost it.
const MOST_IDLE_POINTS: u64 = 2_000_000;

/// The values that take the place of some guesses, by the numbers of their choices.
pub type Revisions = BTreeMap<usize, Bits>;

pub struct Follower<'a> {
    pub rehearsal: &'a Rehearsal<'a>,
    pub program: &'a Program,
    pub stepper: Stepper,
    pub script: Script<'a>,
    pub attempt: Attempt,
    pub unread: Unread,
    /// The element types of blocks, by their ids.
    pub block_types: FxHashMap<u32, Type>,
    /// The choice that was just made for a local or a block which is still to come into being.
    pub unborn: Option<usize>,
    /// The local whose placeholder was the last step, with the cue of that.
    placeholder: Option<(VariableId, usize)>,
    /// The first choice that no decision has come after.
    pub undecided: usize,
    /// Which calls to capture, by their numbers.
    pub wanted: &'a [usize],
}

/// What came of one run.
#[derive(Clone)]
pub struct Attempt {
    pub reading: Reading,
    pub revisions: Revisions,
    pub made: Vec<Made>,
    pub miss: Option<Miss>,
    /// How many choices had been made at the last step that was agreed on, and at the miss.
    pub made_when_agreed: usize,
    pub made_when_missed: usize,
    /// The cues that gave a result.
    pub taken: Vec<usize>,
    /// The claim that it has met.
    pub met: Option<usize>,
    pub points: u64,
    /// The fault that it has ended in.
    pub fault: Option<Fault>,
    /// The most bytes that a `malloc` has given in the trace.
    pub largest_block: u64,
    /// The outermost calls of the functions that the session has as entries.
    pub entered: Vec<Entered>,
    pub captured: Vec<Captured>,
}

/// An object, as a trace would name it.
pub enum Subject {
    Variable(VariableId),
    Block,
    Given,
}

impl Subject {
    pub fn is_named_by(&self, target: &Target, program: &Program) -> bool {
        match *self {
            Self::Variable(id) => *program.variables[id].name == *target.name,
            Self::Block => target.is_allocated(),
            Self::Given => target.is_given(),
        }
    }
}

impl<'a> Follower<'a> {
    pub fn run(
        rehearsal: &'a Rehearsal<'a>,
        reading: Reading,
        revisions: Revisions,
        most_points: u64,
        wanted: &'a [usize],
    ) -> Result<Attempt> {
        let (start, made) = rehearsal.start_with(&revisions);
        let mut machine = Machine::new(rehearsal.code.clone())?;
        machine.start(&start)?;
        let program = &*rehearsal.code.program;
        let attempt = Attempt {
            reading,
            revisions,
            made_when_agreed: made.len(),
            made_when_missed: 0,
            made,
            miss: None,
            taken: Vec::new(),
            met: None,
            points: 0,
            fault: None,
            largest_block: 0,
            entered: Vec::new(),
            captured: Vec::new(),
        };
        let mut follower = Self {
            rehearsal,
            program,
            stepper: Stepper::new(machine),
            script: Script::new(&rehearsal.cues, program, reading.gaps),
            attempt,
            unread: Unread::default(),
            block_types: FxHashMap::default(),
            unborn: None,
            placeholder: None,
            undecided: 0,
            wanted,
        };
        follower.follow(most_points);
        let machine = follower.stepper.machine();
        let claims = &rehearsal.account.claims;
        let met = claim_met(claims, machine);
        // The trace goes on after a failure that ends a real run.
        let ends_early =
            met.is_some_and(|it| it + 1 < claims.len()) && !follower.script.has_missed();
        Ok(Attempt {
            miss: follower.script.first_miss().filter(|_| !ends_early),
            met,
            points: machine.points(),
            fault: machine.outcome().and_then(Outcome::own_fault).cloned(),
            ..follower.attempt
        })
    }

    fn follow(&mut self, most_points: u64) {
        let mut limit = MOST_IDLE_POINTS;
        while let Some(event) = self.stepper.next(limit.min(most_points)) {
            let (position, had_missed) = (self.script.position(), self.script.has_missed());
            self.handle(event);
            if self.script.position() != position {
                limit = self.stepper.machine().points() + MOST_IDLE_POINTS;
                if !self.script.has_missed() {
                    self.attempt.made_when_agreed = self.attempt.made.len();
                }
            }
            if !had_missed {
                self.attempt.made_when_missed = self.attempt.made.len();
            }
        }
    }

    fn handle(&mut self, event: Event) {
        let site = self.stepper.site();
        if self.program.sites[site].is_hidden
            && !matches!(event, Event::Read(_) | Event::Wrote(_) | Event::Filled(_))
        {
            return;
        }
        match event {
            Event::Reached => {
                self.note_returns();
                self.check_facts(site, false);
            }
            Event::Declaring(id) => self.declaring(id, site),
            Event::Unset(id) => self.answer_local(id, site),
            Event::Calling(function) => self.answer_call(function, site),
            Event::Called(result) => self.allocated(Pointer(result)),
            Event::Read(place) => {
                if let Some(choice) = self.unread.read(place) {
                    self.attempt.made[choice].is_needed = true;
                }
            }
            Event::Wrote(place) => {
                self.unread.write(place);
                self.wrote(place, site);
            }
            Event::Filled(place) => self.unread.write(place),
            Event::Decided(truth) => self.decided(truth, site),
            Event::Point if self.program.sites[site].kind == SiteKind::Entry => self.entered(site),
            Event::Point => self.check_facts(site, true),
        }
    }

    pub fn is_of(&self, step: &Step, id: VariableId) -> bool {
        Subject::Variable(id).is_named_by(&step.target, self.program)
    }

    fn declaring(&mut self, id: VariableId, site: SiteId) {
        let is_placeholder = |step: &Step| {
            step.kind == StepKind::Assignment && self.is_of(step, id) && step.target.path.is_empty()
        };
        if let Some(cue) = self
            .script
            .find_at_hand(site, is_placeholder)
            .filter(|_| self.attempt.reading.has_placeholders)
        {
            self.script.take(cue);
            self.placeholder = Some((id, cue));
        }
    }

    /// The object that `pointer` is in, as the whole of it if its type is known.
    pub fn object_at<'m>(
        &self,
        machine: &'m Machine,
        pointer: Pointer,
    ) -> Option<(Subject, Option<Item<'m>>)> {
        let (subject, ty) = match machine.memory().object(pointer)?.origin {
            Origin::Variable(id) => {
                let ty = &self.program.variables[id].ty;
                let open_ended = ty.element().filter(|_| ty.is_variable_length());
                (
                    Subject::Variable(id),
                    Some(open_ended.map_or(ty.clone(), |it| it.clone().array_of(Length::Unknown))),
                )
            }
            Origin::Heap(_) => (
                Subject::Block,
                self.block_types.get(&pointer.id()).map(|it| it.clone().array_of(Length::Unknown)),
            ),
            Origin::Input(_) => (Subject::Given, None),
            _ => return None,
        };
        Some((subject, ty.map(|ty| Item::at(machine, ty, pointer.moved(-pointer.offset()), None))))
    }

    fn wrote(&mut self, place: Touched, site: SiteId) {
        let machine = self.stepper.machine();
        let (subject, whole, size) = match place {
            Touched::Register(id, _) => {
                (Subject::Variable(id), Some(Item::variable(machine, self.stepper.frame(), id)), 0)
            }
            Touched::Memory(pointer, size) => match self.object_at(machine, pointer) {
                Some((subject, whole)) => (subject, whole, size),
                None => return,
            },
        };
        let is_wanted =
            |step: &Step| step.is_write() && subject.is_named_by(&step.target, self.program);
        let is_own =
            |it: &mut (VariableId, usize)| matches!(subject, Subject::Variable(id) if id == it.0);
        let found = match self.placeholder.take_if(is_own) {
            // If no step follows what looked like a placeholder, it was the value.
            Some((_, cue)) => {
                self.script.find_at_hand(site, is_wanted).or_else(|| Some(self.script.reopen(cue)))
            }
            None => self.script.find(site, is_wanted),
        };
        let Some(cue) = found else { return };
        if hold(&mut self.script, cue, whole, size) {
            self.bear_out(cue);
        }
    }

    /// Guesses that were taken from the step of `cue` have led straight to it.
    fn bear_out(&mut self, cue: usize) {
        self.attempt.made[self.undecided..].iter_mut().for_each(|made| made.bear_out(cue));
        self.undecided = self.attempt.made.len();
    }

    /// The parameters of the running function have their values.
    fn entered(&mut self, entry: SiteId) {
        let (machine, frame) = (self.stepper.machine(), self.stepper.frame());
        let caller = machine.frames().nth(1).map(|it| machine.site(it));
        let mut agreed = Vec::new();
        for &id in self.program.parameters(self.program.sites[entry].function) {
            if let Some(Location::Register(cell)) = machine.locate(frame, id) {
                self.unread.forget(cell);
            }
            let is_wanted = |step: &Step| step.is_write() && self.is_of(step, id);
            let found = caller
                .into_iter()
                .chain([entry])
                .find_map(|site| self.script.find_at_hand(site, is_wanted));
            let item = Item::variable(machine, frame, id);
            let size = item.ty.size().unwrap_or(0);
            agreed.extend(found.filter(|&cue| hold(&mut self.script, cue, Some(item), size)));
        }
        let undecided = self.undecided;
        for cue in agreed {
            self.attempt.made[undecided..].iter_mut().for_each(|made| made.bear_out(cue));
        }
        caller.into_iter().chain([entry]).for_each(|site| self.check_facts(site, true));
        self.note_entry(entry);
    }

    fn decided(&mut self, truth: bool, site: SiteId) {
        self.undecided = self.attempt.made.len();
        self.check_facts(site, true);
        let Some(cue) = self.script.find_at_hand(site, |step| step.kind == StepKind::Decision)
        else {
            return;
        };
        let word = |truth: bool| Term::Literal(truth.to_string());
        let is_same = self.script.step(cue).value.integer(false) == Some(truth.into());
        let difference = Difference { path: Vec::new(), trace: word(!truth), replay: word(truth) };
        self.script.judge(cue, (!is_same).then_some(difference));
    }

    /// A fact has to be true at some time while the run is on its line.
    fn check_facts(&mut self, site: SiteId, has_run: bool) {
        let (machine, frame) = (self.stepper.machine(), self.stepper.frame());
        let is_fact = |step: &Step| step.kind == StepKind::Fact;
        let left = self.script.suspected().filter(|&cue| {
            let step = self.script.step(cue);
            is_fact(step)
                && !machine
                    .frames()
                    .map(|it| machine.site(it))
                    .chain([site])
                    .any(|it| self.script.is_at(step, it))
        });
        left.into_iter().for_each(|cue| _ = self.script.give_up(cue));
        while let Some(cue) = self.script.find_at_hand(site, is_fact) {
            let step = self.script.step(cue);
            let (declared, _) =
                trace::scope(self.program, &self.program.sites[machine.site(frame)], has_run);
            let id = declared.chain(self.program.globals()).find(|&id| self.is_of(step, id));
            let item = id.map(|id| Item::variable(machine, frame, id));
            match difference_in(item.clone(), step) {
                // The statement may yet declare the variable, or give it its first value.
                _ if !has_run && item.is_none_or(|it| it.content == Content::Uninitialised) => {
                    return;
                }
                Some(difference) => return self.script.suspect(cue, difference),
                None => self.script.take(cue),
            }
            self.attempt.made[self.undecided..].iter_mut().for_each(|made| made.bear_out(cue));
        }
    }
}

fn difference_in(whole: Option<Item<'_>>, step: &Step) -> Option<Difference> {
    compare::difference(&compare::part(whole?, &step.target.path)?, &step.value)
}

/// Holds a write of `size` bytes against `cue`, and says whether they agree. A trace may show one
/// write of a struct as a step for each member.
fn hold(script: &mut Script<'_>, cue: usize, whole: Option<Item<'_>>, size: u64) -> bool {
    let part = |step: &Step| compare::part(whole.clone()?, &step.target.path);
    let first = part(script.step(cue));
    let difference = difference_in(whole.clone(), script.step(cue));
    let agrees = difference.is_none();
    if !script.judge(cue, difference) {
        return false;
    }
    let is_partial = size > first.as_ref().and_then(|it| it.ty.size()).unwrap_or(8);
    let start = first.and_then(|it| it.address);
    while let Some(next) = script.sequel(cue).filter(|_| is_partial) {
        let step = script.step(next);
        let distance = part(step)
            .and_then(|it| it.address)
            .zip(start)
            .map(|(own, start)| own.offset() - start.offset());
        let is_within = distance.is_none_or(|it| (0..size as i64).contains(&it));
        if !is_within
            || step.target == script.step(cue).target
            || !script.judge(next, difference_in(whole.clone(), step))
        {
            break;
        }
    }
    agrees
}
