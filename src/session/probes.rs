//! Breakpoints, watches, conditions, invariants and changes, which share one numbering.

use std::rc::Rc;

use serde::Serialize;

use super::alarms::Alarm;
use super::expression::Expression;
use super::places::add_sites;
use super::{Breakpoint, Plan, Region, Runs, Scope, Scoped, Session, Spot, changes, find_program};
use crate::lang::error::{Result, bail};
use crate::trace::{Extent, Value};

pub struct Probe {
    pub id: u32,
    pub enabled: bool,
    /// Whether its first stop deletes it. Such a one is not saved.
    pub is_temporary: bool,
    /// The number that a front end has for it, if that keeps it up to date.
    pub tag: Option<usize>,
    pub subject: Subject,
}

/// A condition that a script defines. It may look at the session, but not move it.
pub type Closure = Rc<dyn Fn(&mut Session) -> Result<bool>>;

pub enum Subject {
    /// A spot in each of some programs, by name.
    Breakpoint(Vec<(String, Spot)>),
    Test(Box<Test>),
    Closure(Closure),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Breakpoint,
    Watch,
    Condition,
    Invariant,
    Change,
}

impl Kind {
    /// Whether a test of this kind is true or false.
    fn is_logical(self) -> bool {
        matches!(self, Self::Condition | Self::Invariant)
    }
}

/// An expression with a scope.
pub struct Test {
    pub kind: Kind,
    pub text: String,
    pub scope: Scope,
    /// An edit can take away what the text names. Then this says so, and the value is unknown.
    pub compiled: Result<Alarm>,
}

impl Test {
    pub(super) fn compile(&mut self, runs: &Runs) {
        let inside = |(name, regions): (&String, &Vec<Region>)| {
            let program = find_program(runs, name)?;
            let mut sites = Vec::new();
            for region in regions {
                let own = region.sites(runs[program].program());
                add_sites(&mut sites, &own.map_err(|error| error.during(name))?);
            }
            Ok((program, sites))
        };
        let expression = match self.kind {
            Kind::Change => changes::functions(&self.scope, runs)
                .and_then(|functions| Expression::within(&self.text, runs, functions)),
            _ => Expression::new(&self.text, runs, None),
        };
        self.compiled = expression.and_then(|expression| {
            if self.kind.is_logical() {
                expression.require_condition()?;
            }
            let inside = self.scope.iter().map(inside).collect::<Result<_>>()?;
            Ok(Alarm { expression: expression.into(), inside, when: self.kind == Kind::Condition })
        });
    }

    /// The test, if programs wait at its scope as at a breakpoint, and it is tested where they meet.
    ///
    /// That takes single lines in two programs or more. One program has nobody to wait for, and the
    /// others keep pace with it. It only has to stop if its stride could pass over the place, and
    /// only can if the test asks nothing of where the others are.
    pub(super) fn placed(&self, runs: &Runs) -> Option<&Alarm> {
        let alarm = self.compiled.as_ref().ok().filter(|_| self.kind.is_logical())?;
        let waits = match alarm.inside[..] {
            [] => false,
            [(only, _)] => {
                runs[only].setup.step > 1 && alarm.expression.programs().all(|read| read == only)
            }
            _ => true,
        };
        (waits && self.scope.values().flatten().all(|it| it.spot().is_some())).then_some(alarm)
    }

    /// The expression, if every program is inside the scope.
    #[inline]
    pub fn in_scope(&self, session: &Session) -> Option<&Expression> {
        self.compiled.as_ref().ok()?.in_scope(session)
    }

    #[inline]
    pub fn truth(&self, session: &Session) -> Option<bool> {
        self.in_scope(session)?.truth(session)
    }

    /// Whether it is a condition that is true or an invariant that is false.
    #[inline]
    pub fn stops(&self, session: &Session) -> bool {
        self.kind.is_logical() && self.truth(session) == Some(self.kind == Kind::Condition)
    }

    pub fn value(&self, session: &Session, extent: Extent) -> Value {
        self.in_scope(session)
            .map_or(Value::Unknown, |expression| expression.value(session, extent))
    }
}

impl Probe {
    pub fn kind(&self) -> Kind {
        match &self.subject {
            Subject::Breakpoint(_) => Kind::Breakpoint,
            Subject::Test(test) => test.kind,
            Subject::Closure(_) => Kind::Condition,
        }
    }

    /// Where it is, if it is a breakpoint, with a condition or without.
    pub fn spots(&self) -> Option<Vec<(String, Spot)>> {
        match &self.subject {
            Subject::Breakpoint(spots) => Some(spots.clone()),
            Subject::Test(test) if test.kind == Kind::Condition && !test.scope.is_empty() => {
                let regions =
                    test.scope.iter().flat_map(|(name, all)| all.iter().map(move |it| (name, it)));
                regions.map(|(name, region)| Some((name.clone(), region.spot()?))).collect()
            }
            _ => None,
        }
    }

    #[inline]
    pub fn test(&self) -> Option<&Test> {
        if let Subject::Test(test) = &self.subject { Some(test) } else { None }
    }
}

impl Session {
    pub fn probes(&self) -> &[Probe] {
        &self.probes
    }

    /// The enabled watches, conditions or invariants, with their numbers.
    pub fn tests(&self, kind: Kind) -> impl Iterator<Item = (u32, &Test)> {
        self.probes
            .iter()
            .filter(move |probe| probe.enabled && probe.kind() == kind)
            .filter_map(|probe| Some((probe.id, probe.test()?)))
    }

    /// The alarms of the probes of some kinds that are tested in every round, unless one is a closure
    /// or a change.
    pub(super) fn alarms(&self, kinds: &[Kind]) -> Option<Vec<Alarm>> {
        self.tested_in_rounds(kinds)
            .map(|probe| probe.test().filter(|test| test.kind.is_logical()))
            .filter_map(|test| test.map(|test| test.compiled.clone()).transpose().ok())
            .collect()
    }

    /// The enabled probes of some kinds that no program waits for.
    pub(super) fn tested_in_rounds(&self, kinds: &[Kind]) -> impl Iterator<Item = &Probe> {
        let is_placed =
            |probe: &Probe| probe.test().is_some_and(|it| it.placed(&self.runs).is_some());
        self.probes.iter().filter(move |probe| {
            probe.enabled && kinds.contains(&probe.kind()) && !is_placed(probe)
        })
    }

    /// An expression that is true or false.
    pub fn condition(&self, text: &str) -> Result<Expression> {
        let expression = Expression::new(text, &self.runs, None)?;
        expression.require_condition().map(|()| expression)
    }

    pub(super) fn number(&mut self, subject: Subject, enabled: bool) -> u32 {
        self.numbered += 1;
        self.probes.push(Probe {
            id: self.numbered,
            enabled,
            is_temporary: false,
            tag: None,
            subject,
        });
        self.place_breakpoints();
        self.numbered
    }

    pub fn add_test(&mut self, kind: Kind, scoped: &Scoped) -> Result<u32> {
        let text = scoped.expr.trim();
        let test = match self.test(kind, text, scoped.scope.clone()) {
            Err(_) if kind == Kind::Change && scoped.scope.is_empty() => {
                self.test(kind, text, self.scope_of_locals(text)?)?
            }
            test => test?,
        };
        Ok(self.number(Subject::Test(test), scoped.enabled))
    }

    pub(super) fn test(&self, kind: Kind, text: &str, scope: Scope) -> Result<Box<Test>> {
        let mut test =
            Test { kind, text: text.to_owned(), scope, compiled: Err(crate::Error::new("")) };
        test.compile(&self.runs);
        test.compiled.as_ref().map_err(Clone::clone)?;
        Ok(Box::new(test))
    }

    pub fn add_closure(&mut self, closure: Closure) -> u32 {
        self.number(Subject::Closure(closure), true)
    }

    /// Where probe number `id` is in the list.
    pub fn probe_index(&self, id: u32) -> Result<usize> {
        match self.probes.iter().position(|probe| probe.id == id) {
            Some(index) => Ok(index),
            None => bail!("nothing has the number {id}; `info` lists what there is"),
        }
    }

    pub fn set_tag(&mut self, id: u32, tag: usize) -> Result<()> {
        self.probe_index(id).map(|index| self.probes[index].tag = Some(tag))
    }

    pub fn set_scope(&mut self, id: u32, scope: Scope) -> Result<()> {
        let index = self.probe_index(id)?;
        let Some(old) = self.probes[index].test() else {
            bail!("only a watch, a condition or an invariant has a scope, and {id} is not one")
        };
        self.probes[index].subject = Subject::Test(self.test(old.kind, &old.text, scope)?);
        Ok(())
    }

    pub fn set_enabled(&mut self, ids: &[u32], enabled: bool) -> Result<()> {
        let indices = ids.iter().map(|&id| self.probe_index(id)).collect::<Result<Vec<_>>>()?;
        indices.into_iter().for_each(|index| self.probes[index].enabled = enabled);
        self.place_breakpoints();
        Ok(())
    }

    pub fn delete(&mut self, ids: &[u32]) -> Result<()> {
        self.set_enabled(ids, false)?;
        self.probes.retain(|probe| !ids.contains(&probe.id));
        Ok(())
    }

    pub(super) fn add_probes(&mut self, plan: &Plan) -> Result<()> {
        for (kind, all) in [
            (Kind::Watch, &plan.watches),
            (Kind::Condition, &plan.conditions),
            (Kind::Invariant, &plan.invariants),
            (Kind::Change, &plan.changes),
        ] {
            all.iter().try_for_each(|scoped| self.add_test(kind, scoped).map(drop))?;
        }
        for Breakpoint { program, spot, enabled } in &plan.breakpoints {
            self.add_breakpoint(&[(self.program(program)?, spot.clone())], *enabled)?;
        }
        Ok(())
    }

    pub(super) fn record_probes(&self, plan: &mut Plan) {
        for Probe { enabled, subject, .. } in self.probes.iter().filter(|it| !it.is_temporary) {
            let enabled = *enabled;
            match subject {
                Subject::Breakpoint(spots) => {
                    plan.breakpoints.extend(
                        spots.iter().cloned().map(|(program, spot)| Breakpoint {
                            program,
                            spot,
                            enabled,
                        }),
                    );
                }
                Subject::Test(test) => {
                    let list = match test.kind {
                        Kind::Condition => &mut plan.conditions,
                        Kind::Invariant => &mut plan.invariants,
                        Kind::Change => &mut plan.changes,
                        _ => &mut plan.watches,
                    };
                    list.push(Scoped {
                        expr: test.text.clone(),
                        scope: test.scope.clone(),
                        enabled,
                    });
                }
                Subject::Closure(_) => {}
            }
        }
        plan.breakpoints.sort_by_key(|breakpoint| self.program(&breakpoint.program).ok());
    }
}
