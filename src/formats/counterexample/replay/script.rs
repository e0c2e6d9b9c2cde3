//! The steps of a trace that a replay is held to, and how far it has come in them.
//!
//! A step is *due* if the replay has to make it. Others only may help, such as the result of a
//! `malloc`. The steps of the verifier's own library and temporaries are left out.

use rustc_hash::FxHashSet;

use super::compare::Difference;
use super::survey::Survey;
use crate::formats::counterexample::form::{Step, StepKind};
use crate::lang::tree::{Function, Program, SiteId};

/// How many due steps a replay may pass over to find its place again, in a complete trace.
const LOOKAHEAD: usize = 16;
/// How many steps of any kind it looks at for that.
const WINDOW: usize = 512;

/// A way to take a trace. A file does not say which is right, so each is tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reading {
    pub gaps: Gaps,
    /// Whether a declaration with an initialiser first has a step with some arbitrary value.
    pub has_placeholders: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gaps {
    /// It has every assignment, so one with another value is a disagreement at once.
    None,
    /// It has been sliced. The replay waits until it makes the next step, however long that takes.
    Sliced,
    /// It has every assignment, but the source has changed since, and so have the lines.
    Shifted,
}

#[derive(Clone, Copy)]
pub struct Cue<'a> {
    pub step: &'a Step,
    pub is_due: bool,
}

/// A due step that the replay does not make.
#[derive(Clone)]
pub struct Miss {
    pub cue: usize,
    /// `None` if it does not come to the step at all.
    pub difference: Option<Difference>,
    /// The last step that it agrees on.
    pub agreed: Option<usize>,
}

pub struct Script<'a> {
    cues: &'a [Cue<'a>],
    program: &'a Program,
    gaps: Gaps,
    /// The first cue that is not dealt with.
    next: usize,
    /// The cues before this one are not due after all.
    excused: usize,
    /// Due cues that were passed over for a later one of their line. In `a[i++] = b[j++]`, each
    /// version of a verifier has its own order.
    deferred: Vec<usize>,
    agreed: Option<usize>,
    /// The first miss, once it is certain.
    miss: Option<Miss>,
    /// How the replay has last differed from a cue that it may still make.
    near_miss: Option<Miss>,
}

pub fn cues<'a>(steps: &'a [Step], program: &Program, survey: &Survey) -> Vec<Cue<'a>> {
    let variables: FxHashSet<&str> =
        program.named_variables().map(|id| &*program.variables[id].name).collect();
    let defined: FxHashSet<&str> =
        program.defined_functions().map(|(_, function, _)| &*function.name).collect();
    let wanted =
        |name: &str| program.functions.iter().find(|it| it.is_wanted() && *it.name == *name);
    let is_due = |step: &Step| {
        let (target, place) = (&step.target, &step.whereabouts);
        let is_own = place.function.as_deref().is_none_or(|it| defined.contains(it));
        let is_variable = variables.contains(&*target.name);
        let is_on = |lines: &FxHashSet<_>| place.line.is_some_and(|line| lines.contains(&line));
        match step.kind {
            StepKind::Echo | StepKind::Input => None,
            StepKind::Symbolic => Some(true),
            _ if place.is_in_library() => {
                let is_whole_block = target.is_allocated() && target.path.is_empty();
                (is_whole_block || target.name.starts_with(OWN_RESULT)).then_some(false)
            }
            _ if step.is_result() && !is_own => None,
            _ if step.is_result() && target.name.is_empty() => Some(false),
            StepKind::Result | StepKind::Preliminary | StepKind::Sample => {
                wanted(&target.name).map(Function::is_nondet)
            }
            StepKind::Fact => (is_variable && is_on(&survey.lines)).then_some(true),
            StepKind::Decision => is_on(&survey.tests).then_some(true),
            StepKind::Assignment | StepKind::Argument => {
                let is_known = is_variable || target.is_allocated() || target.is_given();
                (is_known && is_own && !step.is_of_start()).then_some(true)
            }
        }
    };
    steps.iter().filter_map(|step| Some(Cue { step, is_due: is_due(step)? })).collect()
}

/// CBMC's name for the result of a function, within that function, is this and the function's.
pub const OWN_RESULT: &str = "goto_symex$$return_value$$";

impl<'a> Script<'a> {
    pub fn new(cues: &'a [Cue<'a>], program: &'a Program, gaps: Gaps) -> Self {
        Self {
            cues,
            program,
            gaps,
            next: 0,
            excused: 0,
            deferred: Vec::new(),
            agreed: None,
            miss: None,
            near_miss: None,
        }
    }

    pub fn step(&self, cue: usize) -> &'a Step {
        self.cues[cue].step
    }

    pub fn position(&self) -> usize {
        self.next
    }

    pub fn has_missed(&self) -> bool {
        self.miss.is_some()
    }

    fn is_due(&self, cue: usize) -> bool {
        self.cues[cue].is_due && cue >= self.excused
    }

    pub fn is_at(&self, step: &Step, site: SiteId) -> bool {
        let site = &self.program.sites[site];
        self.gaps == Gaps::Shifted || step.whereabouts.is_at(self.program, site.function, site.span)
    }

    /// The cues from here on, up to and with the first due one after `passed` others.
    fn ahead(&self, passed: usize) -> impl Iterator<Item = usize> {
        let mut due = 0;
        (self.next..self.cues.len()).take(WINDOW).take_while(move |&cue| {
            let is_within = due <= passed;
            due += usize::from(self.is_due(cue));
            is_within
        })
    }

    /// The cues that the replay can take without passing over a due one.
    pub fn at_hand(&self) -> impl Iterator<Item = usize> {
        self.ahead(0)
    }

    /// The first cue at `site` that is wanted, as far ahead as this reading looks.
    pub fn find(&self, site: SiteId, is_wanted: impl Fn(&Step) -> bool) -> Option<usize> {
        let passed = if self.gaps == Gaps::Sliced { 0 } else { LOOKAHEAD };
        self.deferred
            .iter()
            .copied()
            .chain(self.ahead(passed))
            .find(|&cue| is_wanted(self.step(cue)) && self.is_at(self.step(cue), site))
    }

    /// The same among the cues at hand.
    pub fn find_at_hand(&self, site: SiteId, is_wanted: impl Fn(&Step) -> bool) -> Option<usize> {
        self.at_hand().find(|&cue| is_wanted(self.step(cue)) && self.is_at(self.step(cue), site))
    }

    /// The next due cue.
    pub fn due(&self) -> Option<usize> {
        (self.next..self.cues.len()).find(|&cue| self.is_due(cue))
    }

    /// The next cue, if it goes on with the same variable on the same line as `cue`.
    pub fn sequel(&self, cue: usize) -> Option<usize> {
        let (step, next) = (self.step(cue), self.cues.get(self.next)?.step);
        let is_part = next.target.name == step.target.name && !next.target.path.is_empty();
        (is_part && next.kind == step.kind && next.whereabouts == step.whereabouts)
            .then_some(self.next)
    }

    /// The replay need not make the steps at `site` that come next. A function of the library may
    /// have made them, or they may be its arguments.
    pub fn excuse(&mut self, site: SiteId) {
        let is_here = |cue: &usize| self.step(*cue).is_write() && self.is_at(self.step(*cue), site);
        let last = (self.next..self.cues.len())
            .take(WINDOW)
            .skip_while(|&it| !self.cues[it].is_due)
            .take_while(is_here)
            .last();
        if self.gaps != Gaps::Shifted {
            self.excused = self.excused.max(last.map_or(0, |it| it + 1));
        }
    }

    /// Goes back to `cue`, if that has been taken too early.
    pub fn reopen(&mut self, cue: usize) -> usize {
        self.next = self.next.min(cue);
        cue
    }

    /// The replay has made the step of `cue`.
    pub fn take(&mut self, cue: usize) {
        let mut passed = std::mem::take(&mut self.deferred);
        passed.extend((self.next..cue).filter(|&it| self.is_due(it)));
        passed.retain(|it| *it != cue);
        match passed.first() {
            Some(&first)
                if self.step(first).whereabouts != self.step(cue).whereabouts
                    || passed.len() > LOOKAHEAD =>
            {
                self.miss = self.miss.take().or_else(|| Some(self.miss_of(first)));
            }
            _ => self.deferred = passed,
        }
        self.next = self.next.max(cue + 1);
        self.agreed = Some(cue);
        self.near_miss = None;
    }

    /// The replay has come to the step of `cue`, and this is how it differs. It says whether the cue
    /// is dealt with.
    pub fn judge(&mut self, cue: usize, difference: Option<Difference>) -> bool {
        let Some(difference) = difference else {
            self.take(cue);
            return true;
        };
        self.suspect(cue, difference);
        self.give_up(cue)
    }

    /// Like `judge`, where the replay may yet come to agree.
    pub fn suspect(&mut self, cue: usize, difference: Difference) {
        self.near_miss = Some(Miss { cue, difference: Some(difference), agreed: self.agreed });
    }

    /// The cue that is under suspicion.
    pub fn suspected(&self) -> Option<usize> {
        self.near_miss.as_ref().map(|it| it.cue)
    }

    /// In a complete trace, `cue` is missed for good. It says whether that is so.
    pub fn give_up(&mut self, cue: usize) -> bool {
        if self.gaps != Gaps::Sliced {
            let is_earlier = |it: &usize| {
                self.is_due(*it) && self.step(*it).whereabouts != self.step(cue).whereabouts
            };
            let first =
                self.deferred.iter().copied().chain(self.next..cue).find(is_earlier).unwrap_or(cue);
            self.miss = self.miss.take().or_else(|| Some(self.miss_of(first)));
            self.take(cue);
        }
        self.gaps != Gaps::Sliced
    }

    fn miss_of(&self, cue: usize) -> Miss {
        let near = self.near_miss.clone().filter(|it| it.cue == cue);
        near.unwrap_or(Miss { cue, difference: None, agreed: self.agreed })
    }

    /// The first miss of a replay that has ended.
    pub fn first_miss(&self) -> Option<Miss> {
        self.miss
            .clone()
            .or_else(|| Some(self.miss_of(self.deferred.first().copied().or(self.due())?)))
    }
}
