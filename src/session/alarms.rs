//! Conditions to stop for, and their tests on what the machines write down as they run.

use std::rc::Rc;
use std::sync::Arc;

use index_vec::IndexVec;

use super::expression::{Expression, Sample, Wiring};
use super::{ProgramId, Session};
use crate::vm::sampling::Column;
use crate::vm::tap::Tap;

/// For each program, the present number in each of its columns.
pub type Values = IndexVec<ProgramId, Vec<u64>>;

/// Something to stop for.
#[derive(Clone)]
pub struct Alarm {
    pub expression: Rc<Expression>,
    /// For each program of its scope, whether each site is inside.
    pub inside: Rc<[(ProgramId, Vec<bool>)]>,
    /// The truth that sets it off.
    pub when: bool,
}

impl Alarm {
    /// The expression, if every program is inside the scope.
    #[inline]
    pub fn in_scope(&self, session: &Session) -> Option<&Expression> {
        let is_inside = |(program, sites): &(ProgramId, Vec<bool>)| {
            sites[session.runs[*program].trace.site_id().index()]
        };
        self.inside.iter().all(is_inside).then_some(&self.expression)
    }

    fn sites_of(&self, program: ProgramId) -> Option<&[bool]> {
        self.inside.iter().find(|it| it.0 == program).map(|it| &it.1[..])
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.expression, &other.expression) && Rc::ptr_eq(&self.inside, &other.inside)
    }
}

/// One column of one program's log.
#[derive(Clone, Copy)]
struct Source {
    program: ProgramId,
    column: usize,
}

/// One form of an alarm.
struct Wired {
    alarm: Alarm,
    wiring: Wiring,
    /// One for each reading.
    readings: Vec<Source>,
    /// The columns that say whether their programs are where this form is tested.
    scope: Vec<Source>,
    /// What it was last evaluated on, and whether it went off.
    samples: Vec<Sample>,
    went_off: Option<bool>,
}

/// Some alarms, ready to be tested on columns.
#[derive(Default)]
pub struct Panel(Vec<Wired>);

impl Panel {
    /// Adds what they read to each program's `columns`. `None` if no tap can read some of it.
    pub fn new(
        session: &Session,
        alarms: &[Alarm],
        columns: &mut IndexVec<ProgramId, Vec<Column>>,
    ) -> Option<Self> {
        let mut add = |program: ProgramId, column: Column| {
            columns[program].push(column);
            Source { program, column: columns[program].len() - 1 }
        };
        let mut all = Vec::new();
        for alarm in alarms {
            for wiring in alarm.expression.wirings(session, &alarm.inside)? {
                all.push(Wired::new(session, alarm.clone(), wiring, &mut add));
            }
        }
        Some(Self(all))
    }

    /// Fills in the values of the programs that stand still, and so log nothing.
    pub fn start(
        &mut self,
        session: &Session,
        is_still: impl Fn(ProgramId) -> bool,
        values: &mut Values,
    ) {
        self.0.iter_mut().for_each(|it| it.start(session, &is_still, values));
    }

    #[inline(always)]
    pub fn goes_off(&mut self, session: &Session, values: &Values) -> bool {
        self.0.iter_mut().any(|it| it.goes_off(session, values))
    }
}

/// A column that says whether the program is at one of `sites`.
pub fn flags(sites: &[bool]) -> Column {
    let taps = [0, 1].map(|it| Arc::new(Tap::Constant(it)));
    sites.iter().map(|&it| Some(taps[usize::from(it)].clone())).collect()
}

impl Wired {
    fn new(
        session: &Session,
        alarm: Alarm,
        wiring: Wiring,
        add: &mut impl FnMut(ProgramId, Column) -> Source,
    ) -> Self {
        let sites_of = |program: ProgramId| {
            let fitting = wiring.fitting.iter().find(|it| it.0 == program);
            fitting.map(|it| &it.1[..]).or(alarm.sites_of(program))
        };
        let programs = session.runs.indices();
        let scope = programs.filter_map(|id| Some(add(id, flags(sites_of(id)?)))).collect();
        let mut readings = Vec::new();
        for reading in &wiring.readings {
            let inside = sites_of(reading.program);
            let tap = |(site, tap): (usize, &Arc<Tap>)| {
                inside.is_none_or(|it| it[site]).then(|| tap.clone())
            };
            readings.push(add(reading.program, reading.taps.iter().enumerate().map(tap).collect()));
        }
        let samples =
            vec![None; wiring.readings.iter().map(|it| it.operand + 1).max().unwrap_or(0)];
        Self { alarm, wiring, readings, scope, samples, went_off: None }
    }

    fn start(
        &mut self,
        session: &Session,
        is_still: impl Fn(ProgramId) -> bool,
        values: &mut Values,
    ) {
        let expression = &self.alarm.expression;
        for (&Source { program, column }, reading) in
            self.readings.iter().zip(&self.wiring.readings)
        {
            if is_still(program) {
                values[program][column] = expression.sample(session, reading);
            }
        }
        for &Source { program, column } in &self.scope {
            if is_still(program) {
                let site = session.runs[program].trace.site_id().index();
                let is_inside = self.alarm.sites_of(program).is_none_or(|sites| sites[site]);
                values[program][column] =
                    (is_inside && expression.fits(session, &self.wiring, program)).into();
            }
        }
        self.went_off = None;
    }

    #[inline(always)]
    fn goes_off(&mut self, session: &Session, values: &Values) -> bool {
        let value = |source: &Source| values[source.program][source.column];
        if self.scope.iter().any(|it| value(it) == 0) {
            return false;
        }
        for (source, reading) in self.readings.iter().zip(&self.wiring.readings) {
            if self.samples[reading.operand].replace(value(source)) != Some(value(source)) {
                self.went_off = None;
            }
        }
        let Alarm { expression, when, .. } = &self.alarm;
        let truth = || expression.truth_given(session, &self.wiring, &self.samples);
        *self.went_off.get_or_insert_with(|| truth() == Some(*when))
    }
}
