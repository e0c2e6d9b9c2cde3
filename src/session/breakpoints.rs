//! Setting, changing and clearing breakpoints. One with a condition is a condition whose scope is its spots.

use super::motion::{Reason, Stop};
use super::places::add_sites;
use super::probes::{Kind, Subject, Test};
use super::{ProgramId, Scope, Session, Spot};
use crate::lang::error::{Result, bail};

impl Session {
    pub fn add_breakpoint(&mut self, spots: &[(ProgramId, Spot)], enabled: bool) -> Result<u32> {
        let settle = |(program, spot): &(ProgramId, Spot)| {
            let run = &self.runs[*program];
            Ok((
                run.name().to_owned(),
                spot.settled(run.program()).map_err(|error| error.during(run.name()))?,
            ))
        };
        let spots = spots.iter().map(settle).collect::<Result<_>>()?;
        Ok(self.number(Subject::Breakpoint(spots), enabled))
    }

    /// Adds a condition whose scope is some spots.
    pub fn add_conditional_breakpoint(
        &mut self,
        spots: &[(ProgramId, Spot)],
        condition: &str,
    ) -> Result<u32> {
        let test = self.condition_at(self.scope_of(spots)?, condition)?;
        Ok(self.number(Subject::Test(test), true))
    }

    fn scope_of(&self, spots: &[(ProgramId, Spot)]) -> Result<Scope> {
        let mut scope = Scope::new();
        for (program, spot) in spots {
            let run = &self.runs[*program];
            let Some(region) = spot.settled(run.program())?.region() else {
                bail!("`break mark` takes no condition; give the mark's line instead")
            };
            scope.entry(run.name().to_owned()).or_default().push(region);
        }
        Ok(scope)
    }

    fn condition_at(&self, scope: Scope, text: &str) -> Result<Box<Test>> {
        self.test(Kind::Condition, &self.for_any(text, &scope, Kind::Condition)?, scope)
    }

    /// `text` with its bare names taken for those of the programs in `scope`, or of all. A condition
    /// is true if it is for one of them, and an invariant if it is for each.
    pub fn for_any(&self, text: &str, scope: &Scope, kind: Kind) -> Result<String> {
        let readings = self.readings(text.trim(), &self.programs_in(scope))?;
        let joint = if kind == Kind::Invariant { ") && (" } else { ") || (" };
        Ok(if let [only] = &readings[..] {
            only.clone()
        } else {
            format!("({})", readings.join(joint))
        })
    }

    pub fn programs_in(&self, scope: &Scope) -> Vec<ProgramId> {
        scope.keys().filter_map(|name| self.program(name).ok()).collect()
    }

    /// Gives a breakpoint a condition, replaces one, or with `None` takes it away.
    pub fn set_condition(&mut self, id: u32, text: Option<&str>) -> Result<()> {
        let index = self.probe_index(id)?;
        let probe = &self.probes[index];
        if !matches!(probe.kind(), Kind::Breakpoint | Kind::Condition) {
            bail!("only a breakpoint or a condition takes a condition, and {id} is neither");
        }
        self.probes[index].subject = match (text, probe.test(), probe.spots()) {
            (Some(text), Some(test), _) => {
                Subject::Test(self.condition_at(test.scope.clone(), text)?)
            }
            (Some(text), None, Some(spots)) => {
                let by_id = |(name, spot): (String, Spot)| Ok((self.program(&name)?, spot));
                let spots = spots.into_iter().map(by_id).collect::<Result<Vec<_>>>()?;
                Subject::Test(self.condition_at(self.scope_of(&spots)?, text)?)
            }
            (None, _, Some(spots)) => Subject::Breakpoint(spots),
            _ => bail!(
                "{id} has no place, so it is nothing without its condition; `delete {id}` removes it"
            ),
        };
        self.place_breakpoints();
        Ok(())
    }

    pub fn make_temporary(&mut self, id: u32) -> Result<()> {
        self.probe_index(id).map(|index| self.probes[index].is_temporary = true)
    }

    /// Deletes the temporary breakpoints that have a part in `stop`.
    pub(super) fn spend_temporaries(&mut self, stop: Stop) {
        if stop.id.is_none() || !self.probes.iter().any(|probe| probe.is_temporary) {
            return;
        }
        let mut reached: Vec<u32> = stop.id.into_iter().collect();
        for (id, run) in self.runs.iter_enumerated().filter(|_| stop.reason == Reason::Breakpoint) {
            let here =
                self.breakpoints_of(id).filter(|(_, sites)| sites[run.trace.site_id().index()]);
            reached.extend(here.map(|(id, _)| id));
        }
        self.probes.retain(|probe| !probe.is_temporary || !reached.contains(&probe.id));
        self.place_breakpoints();
    }

    /// Takes some spots out of every breakpoint, and gives the numbers of those that had one.
    pub fn clear(&mut self, spots: &[(ProgramId, Spot)]) -> Vec<u32> {
        let runs = &self.runs;
        let is_cleared = |name: &str, spot: &Spot| {
            let mut own = spots.iter().filter(|(id, _)| runs[*id].name() == name);
            own.any(|(id, cleared)| cleared.meets(spot, runs[*id].program()))
        };
        let mut touched = Vec::new();
        self.probes.retain_mut(|probe| {
            let Some(mut kept) = probe.spots() else { return true };
            touched.extend(
                kept.extract_if(.., |(name, spot)| is_cleared(name, spot)).last().map(|_| probe.id),
            );
            match &mut probe.subject {
                Subject::Test(test) => {
                    test.scope.retain(|name, regions| {
                        regions.retain(|it| it.spot().is_some_and(|it| !is_cleared(name, &it)));
                        !regions.is_empty()
                    });
                    test.compile(runs);
                }
                subject => *subject = Subject::Breakpoint(kept.clone()),
            }
            !kept.is_empty()
        });
        self.place_breakpoints();
        touched
    }

    /// The programs that have `spot`. It is an error if none has.
    pub fn programs_with(&self, spot: &Spot) -> Result<Vec<ProgramId>> {
        let having: Vec<ProgramId> = self
            .runs
            .indices()
            .filter(|&id| spot.settled(self.runs[id].program()).is_ok())
            .collect();
        match self.runs.first().filter(|_| having.is_empty()) {
            Some(run) => spot.settled(run.program()).map(|_| having),
            None => Ok(having),
        }
    }

    /// The enabled breakpoints of one program, with their numbers.
    pub(super) fn breakpoints_of(
        &self,
        program: ProgramId,
    ) -> impl Iterator<Item = (u32, Vec<bool>)> {
        let run = &self.runs[program];
        self.probes.iter().filter(|probe| probe.enabled).flat_map(move |probe| {
            let spots =
                if let Subject::Breakpoint(spots) = &probe.subject { &spots[..] } else { &[] };
            spots
                .iter()
                .filter(move |spot| spot.0 == run.name())
                .filter_map(move |spot| Some((probe.id, spot.1.sites(run.program()).ok()?)))
        })
    }

    pub(super) fn place_breakpoints(&mut self) {
        for program in self.runs.indices() {
            let mut all = Vec::new();
            self.breakpoints_of(program).for_each(|(_, sites)| add_sites(&mut all, &sites));
            self.runs[program].breakpoints = all;
        }
    }
}
