//! One program of a session: its setup, its trace, and where it is.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Runs, Settings, Setup};
use crate::lang::error::{Result, bail};
use crate::lang::provider::Edits;
use crate::lang::tree::{FunctionId, Program, Site};
use crate::project::git::Pin;
use crate::trace::{Allowance, Pulse, Trace};
use crate::vm::code::Code;
use crate::vm::files::Tree;
use crate::vm::{Frame, Start};

pub struct Run {
    pub setup: Setup,
    pub trace: Trace,
    /// How many points it has waited at its end while the others went on.
    pub(super) waited: u64,
    /// How many calls above the innermost one the user is looking at.
    pub(super) level: usize,
    /// Whether each site has an enabled breakpoint. Empty if none has.
    pub(super) breakpoints: Vec<bool>,
}

pub(super) fn open_all(setups: Vec<Setup>, settings: &Settings, pulse: &Pulse) -> Result<Runs> {
    // Checking recurses as deeply as a program nests, so it stays on the caller's large stack.
    let compile = |setup: Setup| Ok((setup.build()?.code(), setup));
    run_all(setups.into_iter().map(compile), settings, pulse)
}

/// Runs compiled programs, each on a thread of its own where there are enough.
pub(super) fn run_all(
    compiled: impl Iterator<Item = Result<(Arc<Code>, Setup)>>,
    settings: &Settings,
    pulse: &Pulse,
) -> Result<Runs> {
    let prepare = |(code, setup): (Arc<Code>, Setup)| {
        Ok((setup.start(&code.program, &setup.all_input(), setup.world()?)?, code, setup))
    };
    let prepared =
        compiled.map(|compiled| compiled.and_then(prepare)).collect::<Result<Vec<_>>>()?;
    let allowance = Allowance { points: settings.max_points(), pulse };
    let opened: Vec<Result<Run>> = prepared
        .into_par_iter()
        .map(|(start, code, setup)| Run::open(setup, code, start, allowance))
        .collect();
    opened.into_iter().collect()
}

impl Run {
    pub fn open(
        setup: Setup,
        code: Arc<Code>,
        start: Start,
        allowance: Allowance<'_>,
    ) -> Result<Self> {
        if setup.step == 0 {
            bail!("the step size of {} is 0, but a step size is at least 1", setup.name);
        }
        Ok(Self::of(setup, Trace::open(code, start, allowance)?))
    }

    fn of(setup: Setup, trace: Trace) -> Self {
        Self { setup, trace, waited: 0, level: 0, breakpoints: Vec::new() }
    }

    pub fn duplicate(&self) -> Self {
        Self::of(self.setup.clone(), self.trace.duplicate())
    }

    /// The run of the same program, read from edited texts, on the same inputs.
    pub fn edited(&self, edits: Edits, allowance: Allowance<'_>) -> Result<Self> {
        let Setup { name, recipe, store, .. } = &self.setup;
        let code = store.build_variant(name, recipe, &edits)?.code();
        let start = self.setup.start(
            &code.program,
            &self.setup.all_input(),
            self.trace.start().world.clone(),
        )?;
        Self::open(self.setup.clone(), code, start, allowance)
    }

    /// The run of the same program as it was at a commit, on the same inputs.
    pub fn at_commit(&self, commit: &Pin, allowance: Allowance<'_>) -> Result<Self> {
        let mut setup = Setup { store: self.setup.store.with_own_mounts(), ..self.setup.clone() };
        setup.recipe.git = Some(commit.clone());
        let code = setup.store.build_variant(&setup.name, &setup.recipe, &Edits::default())?.code();
        let start = setup.start(&code.program, &setup.all_input(), setup.world()?)?;
        Self::open(setup, code, start, allowance)
    }

    /// The same run with other files to start from.
    pub fn with_files(&self, files: Tree, allowance: Allowance<'_>) -> Result<Self> {
        let mut start = self.trace.start().clone();
        start.world.files = files;
        Self::open(self.setup.clone(), self.trace.machine().code().clone(), start, allowance)
    }

    /// Whether `set var` has given it a value.
    pub fn is_altered(&self) -> bool {
        let alterations = &self.trace.start().alterations;
        !alterations.writes.is_empty() && !alterations.is_experiment
    }

    pub fn name(&self) -> &str {
        &self.setup.name
    }

    #[inline]
    pub fn program(&self) -> &Program {
        self.trace.program()
    }

    /// The function that `A.f`, or a bare `f`, names in its program.
    pub fn function_called(&self, text: &str) -> Option<FunctionId> {
        let (owner, name) = text.split_once('.').unwrap_or((self.name(), text));
        self.program().function_named(name).filter(|_| owner == self.name()).map(|found| found.0)
    }

    /// The program's own function of this name. Of several, that in the current file.
    pub fn function_nearest(&self, name: &str) -> Option<FunctionId> {
        let named = self.program().defined_functions().filter(|it| *it.1.name == *name);
        named.min_by_key(|(_, _, body)| body.span.file != self.site().span.file).map(|it| it.0)
    }

    /// The frame that the user is looking at.
    #[inline(always)]
    pub fn frame(&self) -> Frame {
        if self.level == 0 { self.trace.machine().frame() } else { self.outer_frame() }
    }

    #[cold]
    fn outer_frame(&self) -> Frame {
        self.trace.machine().frames().nth(self.level).unwrap_or(self.trace.machine().frame())
    }

    /// The statement of that frame.
    pub fn site(&self) -> &Site {
        &self.program().sites[self.trace.machine().site(self.frame())]
    }

    pub fn level(&self) -> usize {
        self.level
    }

    /// Looks at the frame `level` calls up, or at the outermost.
    pub fn select(&mut self, level: usize) {
        self.level =
            self.trace.machine().frames().take(level.saturating_add(1)).count().saturating_sub(1);
    }

    /// Its point, as if the trace went on for as long as it has waited.
    #[inline]
    pub(super) fn position(&self) -> u64 {
        self.trace.point().saturating_add(self.waited)
    }

    /// How many rounds there are until it has ended.
    pub(super) fn rounds_left(&self) -> u64 {
        (self.trace.last() - self.trace.point()).div_ceil(self.setup.step)
    }

    pub(super) fn move_to(&mut self, position: u64) {
        self.trace.seek(position);
        (self.waited, self.level) = (position - self.trace.point(), 0);
    }

    /// Moves forwards by a short way.
    #[inline]
    pub(super) fn advance(&mut self, count: u64) {
        let room = self.trace.last() - self.trace.point();
        self.trace.advance(count);
        self.waited = self.waited.saturating_add(count.saturating_sub(room));
    }

    pub fn is_at_breakpoint(&self) -> bool {
        self.breakpoints.get(self.trace.site_id().index()).is_some_and(|set| *set)
    }

    pub fn has_breakpoint_on(&self, file: &str, line: crate::lang::source::Line) -> bool {
        let mut set = self.program().sites.iter().zip(&self.breakpoints).filter(|(_, set)| **set);
        set.any(|(site, _)| site.position.line == line && *site.position.file == *file)
    }
}
