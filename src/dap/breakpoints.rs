//! The editor's breakpoints, as probes of the session.
//!
//! An editor sets them file by file. Those with the same condition become one probe, so that the
//! programs wait for each other there, as with `break A:8 B:8 if …`.

use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::{Value, json};

use super::Adapter;
use super::sources::Source;
use crate::commands;
use crate::lang::Name;
use crate::lang::error::{Error, Result, bail};
use crate::session::probes::Probe;
use crate::session::{ProgramId, Spot};

#[derive(Default)]
pub struct Breakpoints {
    lists: IndexMap<List, Vec<Wish>>,
    /// How many wishes there have been.
    numbered: usize,
}

/// What one request replaces.
#[derive(Clone, PartialEq, Eq, Hash)]
enum List {
    Lines(Source),
    Functions,
    Data,
}

/// One breakpoint, of any of the three kinds.
#[derive(Clone, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Wish {
    line: u32,
    /// A function, or the arguments of `break-change`.
    #[serde(alias = "dataId")]
    name: String,
    condition: Option<String>,
    hit_condition: Option<String>,
    log_message: Option<String>,
    #[serde(skip)]
    id: usize,
    /// Once there is a session, its places or what is wrong with it.
    #[serde(skip)]
    placing: Option<Result<Placing>>,
}

#[derive(Clone)]
struct Placing {
    spots: Vec<(ProgramId, Spot)>,
    /// That of its probe: the number of the first wish that shares it.
    tag: usize,
}

#[derive(Deserialize)]
pub struct Wishes {
    #[serde(default)]
    source: Source,
    #[serde(default)]
    breakpoints: Vec<Wish>,
}

fn given(text: &Option<String>) -> Option<&str> {
    text.as_deref().map(str::trim).filter(|it| !it.is_empty())
}

impl Adapter {
    pub(super) fn set_line_breakpoints(&mut self, wishes: Wishes) -> Value {
        self.replace(List::Lines(wishes.source), wishes.breakpoints)
    }

    pub(super) fn set_function_breakpoints(&mut self, wishes: Wishes) -> Value {
        self.replace(List::Functions, wishes.breakpoints)
    }

    pub(super) fn set_data_breakpoints(&mut self, wishes: Wishes) -> Value {
        self.replace(List::Data, wishes.breakpoints)
    }

    fn replace(&mut self, list: List, mut wishes: Vec<Wish>) -> Value {
        for wish in &mut wishes {
            self.breakpoints.numbered += 1;
            wish.id = self.breakpoints.numbered;
        }
        self.breakpoints.lists.insert(list.clone(), wishes);
        self.place_breakpoints();
        let described: Value =
            self.breakpoints.lists[&list].iter().map(|it| self.describe(it)).collect();
        json!({ "breakpoints": described })
    }

    /// Places them in a session that is new or has changed, and says where they are now.
    pub(super) fn announce_breakpoints(&mut self) {
        self.place_breakpoints();
        for wish in self.breakpoints.lists.values().flatten() {
            self.outlet.announce(
                "breakpoint",
                json!({ "reason": "changed", "breakpoint": self.describe(wish) }),
            );
        }
    }

    fn describe(&self, wish: &Wish) -> Value {
        let id = wish.id;
        match &wish.placing {
            None => json!({ "id": id, "verified": false, "reason": "pending" }),
            Some(Err(error)) => {
                json!({ "id": id, "verified": false, "reason": "failed", "message": error.message })
            }
            Some(Ok(Placing { spots, .. })) => match spots.first() {
                Some((_, Spot::Line(_, line))) => {
                    json!({ "id": id, "verified": true, "line": self.origins.line(*line) })
                }
                _ => json!({ "id": id, "verified": true }),
            },
        }
    }

    fn place_breakpoints(&mut self) {
        let session = &mut self.debugger.session;
        if session.runs().is_empty() {
            return;
        }
        let own: Vec<u32> =
            session.probes().iter().filter(|it| it.tag.is_some()).map(|it| it.id).collect();
        drop(session.delete(&own));
        let mut lists = std::mem::take(&mut self.breakpoints.lists);
        let mut groups: IndexMap<(Option<String>, usize), Vec<&mut Wish>> = IndexMap::new();
        for (list, wishes) in &mut lists {
            for wish in wishes {
                wish.placing =
                    Some(self.spots(list, wish).map(|spots| Placing { spots, tag: wish.id }));
                let condition = given(&wish.condition).map(str::to_owned);
                let alone = if condition.is_some() { 0 } else { wish.id };
                if matches!(wish.placing, Some(Ok(_))) {
                    groups.entry((condition, alone)).or_default().push(wish);
                }
            }
        }
        groups.values_mut().for_each(|group| self.add_probe(group));
        self.breakpoints.lists = lists;
    }

    /// A data breakpoint has none.
    fn spots(&mut self, list: &List, wish: &Wish) -> Result<Vec<(ProgramId, Spot)>> {
        if given(&wish.hit_condition).or(given(&wish.log_message)).is_some() {
            bail!(
                "lockstep has no hit counts and no log messages; use a condition, or `continue N` in the console"
            );
        }
        match list {
            List::Data if given(&wish.condition).is_some() => {
                bail!("a data breakpoint takes no condition")
            }
            List::Data => Ok(Vec::new()),
            List::Functions => commands::spots(&self.debugger.session, wish.name.trim()),
            List::Lines(source) => {
                let having = self.having(source);
                let settle = |(id, file): (ProgramId, Name)| {
                    let spot = Spot::Line(Some(file.to_string()), self.origins.own_line(wish.line));
                    Ok((id, spot.settled(self.debugger.session.runs()[id].program())?))
                };
                if having.is_empty() {
                    bail!("no program has code in this file");
                }
                having.into_iter().map(settle).collect()
            }
        }
    }

    fn add_probe(&mut self, group: &mut [&mut Wish]) {
        let placings = group.iter().filter_map(|it| it.placing.as_ref()?.as_ref().ok());
        let spots: Vec<_> = placings.flat_map(|it| it.spots.clone()).collect();
        let (first, session) = (&group[0], &mut self.debugger.session);
        let tag = first.id;
        let added = match given(&first.condition) {
            _ if spots.is_empty() => commands::break_on_change(session, &first.name),
            Some(condition) => {
                session.add_conditional_breakpoint(&spots, condition).map(|id| vec![id])
            }
            None => session.add_breakpoint(&spots, true).map(|id| vec![id]),
        };
        let tagged =
            added.and_then(|ids| ids.into_iter().try_for_each(|id| session.set_tag(id, tag)));
        for wish in group {
            let placed = |placing: Result<Placing>| {
                Ok::<_, Error>(Placing { tag, ..tagged.clone().and(placing)? })
            };
            wish.placing = wish.placing.take().map(placed);
        }
    }

    fn probe(&self, id: u32) -> Option<&Probe> {
        self.debugger.session.probes().iter().find(|probe| probe.id == id)
    }

    /// The editor's numbers for what has stopped the programs, where that was probe `id`.
    pub(super) fn breakpoints_hit(&self, id: u32) -> Vec<usize> {
        let (tag, runs) =
            (self.probe(id).and_then(|probe| probe.tag), self.debugger.session.runs());
        let is_there = |(program, spot): &(ProgramId, Spot)| {
            let run = &runs[*program];
            spot.sites(run.program()).is_ok_and(|sites| sites[run.trace.site_id().index()])
        };
        let is_hit = |wish: &&Wish| match &wish.placing {
            Some(Ok(placing)) if placing.spots.is_empty() => Some(placing.tag) == tag,
            Some(Ok(placing)) => {
                (given(&wish.condition).is_none() || Some(placing.tag) == tag)
                    && placing.spots.iter().any(is_there)
            }
            _ => false,
        };
        self.breakpoints.lists.values().flatten().filter(is_hit).map(|wish| wish.id).collect()
    }

    /// The programs that are at a breakpoint, or that the probe `id` has a place in.
    pub(super) fn programs_of_probe(&self, id: u32) -> Vec<ProgramId> {
        let session = &self.debugger.session;
        match self.probe(id).and_then(Probe::test) {
            Some(test) => session.programs_in(&test.scope),
            None => session
                .runs()
                .indices()
                .filter(|&id| session.runs()[id].is_at_breakpoint())
                .collect(),
        }
    }
}
