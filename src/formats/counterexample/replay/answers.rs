//! What a replay gives its program wherever that leaves a value open.
//!
//! A trace may show the value itself. Old versions of CBMC and most witnesses show only what
//! becomes of it, and then it is guessed from the next step.

use super::follower::Follower;
use crate::formats::counterexample::form::{Step, StepKind};
use crate::formats::counterexample::spell::{self, Objects, Speller, number_for};
use crate::formats::counterexample::term::Term;
use crate::lang::arith::{Bits, Scalar};
use crate::lang::input::Gap;
use crate::lang::source::Span;
use crate::lang::tree::{Function, FunctionId, SiteId, VariableId};
use crate::lang::types::Type;
use crate::vm::stepper::Touched;
use crate::vm::{self, ALLOCATORS, Location};

/// The functions of the library whose results come from outside the program.
const OF_THE_WORLD: [&str; 11] = [
    "rand", "rand_r", "random", "lrand48", "getchar", "getc", "fgetc", "time", "clock", "getpid",
    "getuid",
];
/// No statement has more calls.
const LONGEST_STATEMENT: usize = 256;

/// One value that was given.
#[derive(Clone)]
pub struct Made {
    pub taker: Taker,
    /// The calls that it was made in, and its own place.
    pub path: Vec<Span>,
    /// As an input. It is empty for a function that returns nothing.
    pub text: String,
    /// What will do in its place if it is not needed.
    pub filler: &'static str,
    pub is_needed: bool,
    pub basis: Basis,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Taker {
    Gap(Gap),
    /// A global that no file defines.
    Global(VariableId),
}

#[derive(Clone, Copy)]
pub enum Basis {
    Shown,
    /// A number that another can take the place of.
    Guessed {
        scalar: Scalar,
        bits: Bits,
        cue: Option<usize>,
        is_borne_out: bool,
    },
    /// Some part of it is missing, which most likely makes no difference.
    Partial,
    /// It is zero for want of better.
    Unshown,
}

impl Made {
    pub fn bear_out(&mut self, agreed: usize) {
        if let Basis::Guessed { cue, is_borne_out, .. } = &mut self.basis {
            *is_borne_out |= *cue == Some(agreed);
        }
    }

    /// Whether the run depends on it, though the trace does not show it.
    pub fn is_conjecture(&self) -> bool {
        self.is_needed
            && !matches!(
                self.basis,
                Basis::Shown | Basis::Partial | Basis::Guessed { is_borne_out: true, .. }
            )
    }
}

pub struct Answer {
    pub text: String,
    pub basis: Basis,
}

impl Answer {
    pub fn shown(text: impl Into<String>) -> Self {
        Self { text: text.into(), basis: Basis::Shown }
    }
}

impl Follower<'_> {
    pub fn supply(&mut self, gap: Gap, ty: &Type, answer: Answer, filler: Option<&'static str>) {
        let choice = |text: &str| super::choice(self.program, self.rehearsal.start.entry, ty, text);
        let (choice, Answer { text, basis }) = match choice(&answer.text) {
            Some(choice) => (Some(choice), answer),
            None if answer.text.is_empty() => (None, answer),
            None => (
                choice(spell::zero(ty)),
                Answer { text: spell::zero(ty).to_owned(), basis: Basis::Unshown },
            ),
        };
        self.stepper.supply(gap.clone(), choice);
        let path = self.stepper.path();
        let (is_needed, filler) = (filler.is_none(), filler.unwrap_or_default());
        self.attempt.made.push(Made {
            taker: Taker::Gap(gap),
            path,
            text,
            filler,
            is_needed,
            basis,
        });
    }

    fn spelt(&self, term: &Term, ty: &Type) -> Option<Answer> {
        if let Some(number) = ty.number() {
            return Some(Answer::shown(spell::literal(number.scalar(), number_for(term, ty)?)));
        }
        let objects = Objects::default();
        let speller = Speller::new(self.program, &objects);
        match speller.initialiser(term, ty, None) {
            Ok(text) => Some(Answer {
                text,
                basis: if speller.is_lossy() { Basis::Partial } else { Basis::Shown },
            }),
            // An input cannot point at a local or at a block.
            Err(_) if matches!(term, Term::Address(_)) => {
                self.spelt(&Term::WILD, ty).map(|it| Answer { basis: Basis::Unshown, ..it })
            }
            Err(_) => None,
        }
    }

    /// The value of the step of `cue`, or else zero, unless that has been revised.
    fn guessed(&self, ty: &Type, cue: Option<usize>) -> Answer {
        let value = cue.map(|cue| &self.script.step(cue).value);
        let Some(scalar) = ty.number().map(|it| it.scalar()) else {
            let unshown = Answer { text: spell::zero(ty).to_owned(), basis: Basis::Unshown };
            let is_like = |it: &&Term| {
                matches!(it, Term::Record(_) | Term::Array(_)) == ty.scalar().is_none()
            };
            return value.filter(is_like).and_then(|it| self.spelt(it, ty)).unwrap_or(unshown);
        };
        let earlier = self.guesses_from(cue);
        let numbers = value.map(Term::numbers).unwrap_or_default();
        let own = numbers
            .get(earlier)
            .or(numbers.first())
            .copied()
            .or(value)
            .and_then(|it| number_for(it, ty));
        let (bits, cue) = match self.attempt.revisions.get(&self.attempt.made.len()) {
            Some(&revised) => (revised, None),
            None => (own.unwrap_or(0), cue),
        };
        let basis = Basis::Guessed { scalar, bits, cue, is_borne_out: false };
        Answer { text: spell::literal(scalar, bits), basis }
    }

    /// The whole value that starts with the step of `cue`, which is taken with those of its parts.
    pub fn take_whole(&mut self, cue: usize) -> Term {
        let mut whole = Term::unknown("the trace does not show it");
        let mut next = Some(cue);
        while let Some(part) = next {
            let step = self.script.step(part);
            whole.assign(&step.target.path, step.value.clone());
            self.script.take(part);
            self.attempt.taken.push(part);
            next = self.script.sequel(cue).filter(|&it| {
                !self.script.step(cue).target.path.is_empty()
                    && self.script.step(it).target != self.script.step(cue).target
            });
        }
        whole
    }

    pub fn answer_local(&mut self, id: VariableId, site: SiteId) {
        let Some(gap) = Gap::of_local(self.program, id).filter(|it| self.rehearsal.is_open(it))
        else {
            return;
        };
        let ty = &self.program.variables[id].ty;
        let is_own = |step: &Step| {
            matches!(step.kind, StepKind::Assignment | StepKind::Fact)
                && self.is_of(step, id)
                && step.target.path.is_empty()
        };
        let own = self.script.find_at_hand(site, is_own);
        let shown = own.and_then(|cue| {
            self.script.take(cue);
            self.spelt(&self.script.step(cue).value, ty)
        });
        let answer = shown.unwrap_or_else(|| self.guessed(ty, None));
        let machine = self.stepper.machine();
        let place = match machine.locate(self.stepper.frame(), id) {
            Some(Location::Register(cell)) => Some(Touched::Register(id, cell)),
            Some(Location::Memory(start)) => {
                Some(Touched::Memory(start, machine.memory().room(start).unwrap_or(0)))
            }
            None => None,
        };
        place.into_iter().for_each(|place| self.unread.watch(place, self.attempt.made.len()));
        self.supply(gap, ty, answer, Some(spell::zero(ty)));
    }

    pub fn answer_call(&mut self, id: FunctionId, site: SiteId) {
        let function = &self.program.functions[id];
        let (gap, name) = (Gap::of_call(function), &*function.name);
        let is_library = vm::declarations().declaration(name).is_some();
        if is_library && !function.is_nondet() {
            self.script.excuse(site);
        }
        match function.signature.result.is_void() {
            _ if !self.rehearsal.is_open(&gap) => {}
            _ if name.starts_with("klee_") && function.is_nondet() => {
                self.answer_klee(function, site)
            }
            true if function.is_nondet() && is_library => self.answer_scramble(function, site),
            true if function.is_nondet() => self.supply(gap, &Type::VOID, Answer::shown("0"), None),
            true if !is_library => self.supply(gap, &Type::VOID, Answer::shown(""), None),
            _ if ALLOCATORS.contains(&name) => self.answer_allocation(function, site),
            _ if function.is_nondet() || !is_library || OF_THE_WORLD.contains(&name) => {
                self.answer_result(function, site)
            }
            _ => {}
        }
    }

    /// The step that a result most likely shows in. The results of several calls in one statement
    /// may be the arguments of another, or the elements of one initialiser.
    fn telling_step(&self, site: SiteId) -> Option<usize> {
        let is_telling = |step: &Step| {
            step.is_write() || matches!(step.kind, StepKind::Fact | StepKind::Decision)
        };
        let next = self.script.due().filter(|&cue| is_telling(self.script.step(cue)));
        let first = self.script.find_at_hand(site, is_telling).or(next)?;
        let is_here = |cue: &usize| {
            self.rehearsal
                .cues
                .get(*cue)
                .is_some_and(|it| it.step.is_write() && self.script.is_at(it.step, site))
        };
        let is_spare = |cue: &usize| {
            self.guesses_from(Some(*cue)) < self.script.step(*cue).value.numbers().len()
        };
        (first..).take_while(is_here).find(is_spare).or(Some(first))
    }

    /// How many of the latest guesses are from the step of `cue`.
    fn guesses_from(&self, cue: Option<usize>) -> usize {
        let latest = self.attempt.made[self.undecided..].iter().rev().take(LONGEST_STATEMENT);
        latest
            .filter(|made| matches!(made.basis, Basis::Guessed { cue: own, .. } if own == cue))
            .count()
    }

    fn answer_result(&mut self, function: &Function, site: SiteId) {
        let ty = &function.signature.result;
        let is_own = |step: &Step| {
            step.is_result() && (step.target.name.is_empty() || *step.target.name == *function.name)
        };
        let is_discarded = self.rehearsal.survey.discarded.contains(&self.stepper.span());
        let mut found = self.script.find(site, is_own).filter(|_| !is_discarded);
        let is_placeholder = |cue: &usize| {
            self.attempt.reading.has_placeholders
                && self.script.step(*cue).kind == StepKind::Preliminary
        };
        if let Some(cue) = found.filter(is_placeholder) {
            self.take_whole(cue);
            found = self.script.find_at_hand(site, is_own);
        }
        let answer = match found {
            _ if is_discarded => Answer::shown(spell::zero(ty)),
            Some(cue) if self.script.step(cue).kind == StepKind::Sample => {
                self.take_whole(cue);
                self.guessed(ty, Some(cue))
            }
            Some(cue) => {
                let value = self.take_whole(cue);
                self.spelt(&value, ty).unwrap_or_else(|| self.guessed(ty, None))
            }
            None => self.guessed(ty, self.telling_step(site)),
        };
        self.supply(Gap::of_call(function), ty, answer, None);
    }
}
