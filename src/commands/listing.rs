//! `list` and `info line`.

use std::ops::RangeInclusive;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::arguments::{leading_program, one_or_all, spots};
use super::reply::{LineFacts, Listing};
use super::view::source_line;
use super::{Debugger, Reply};
use crate::lang::Name;
use crate::lang::error::{Result, bail};
use crate::lang::source::{Line, Span};
use crate::lang::tree::SiteId;
use crate::session::frames::Levels;
use crate::session::motion::Tuple;
use crate::session::{ProgramId, Region, Run, Session, Spot};
use crate::trace::Identity;

/// How many lines `list` shows on either side of one.
const REACH: u32 = 7;
/// How many it shows when it goes on.
const PAGE: u32 = 2 * REACH + 1;

/// What `list` has last shown of each program, and where the programs were then.
#[derive(Default)]
pub struct Listed {
    cursor: Cursor,
    shown: FxHashMap<ProgramId, Extract>,
}

#[derive(Default, PartialEq)]
struct Cursor {
    runs: Vec<Identity>,
    tuple: Tuple,
    levels: Levels,
}

struct Extract {
    file: Name,
    lines: RangeInclusive<u32>,
}

impl Extract {
    fn around(file: Name, line: Line) -> Self {
        let first = line.0.saturating_sub(REACH).max(1);
        Self { file, lines: first..=first.saturating_add(PAGE - 1) }
    }

    fn following(&self) -> Self {
        let end = self.lines.end();
        Self { file: self.file.clone(), lines: end.saturating_add(1)..=end.saturating_add(PAGE) }
    }

    fn preceding(&self) -> Result<Self> {
        match *self.lines.start() {
            ..=1 => bail!("this is the start of {}", self.file),
            start => {
                Ok(Self { file: self.file.clone(), lines: start.saturating_sub(PAGE)..=start - 1 })
            }
        }
    }

    /// What `place` asks for, after `last`.
    fn of(run: &Run, place: &str, last: Option<&Self>) -> Result<Self> {
        let (program, here) = (run.program(), &run.site().position);
        let present = Self::around(here.file.clone(), here.line);
        let number = |text: &str| text.trim().parse::<u32>().ok();
        let range = match (place, place.split_once(',')) {
            ("" | "+", _) => return Ok(last.map_or(present, Self::following)),
            ("-", _) => return last.unwrap_or(&present).preceding(),
            (".", _) => return Ok(present),
            (_, Some((first, ""))) if let Some(line) = number(first) => {
                format!("{line}-{}", line.saturating_add(PAGE - 1))
            }
            (_, Some(("", last))) if let Some(line) = number(last) => {
                format!("{}-{line}", line.saturating_sub(PAGE) + 1)
            }
            _ => place.replace(',', "-"),
        };
        Ok(match range.parse()? {
            Region::Lines(file, first, last) => {
                let file = program.file_named(file.as_deref())?.into();
                if first == last {
                    Self::around(file, first)
                } else {
                    Self { file, lines: first.0..=last.0 }
                }
            }
            Region::Function(name) | Region::Entry(name) => {
                let span = program.function_called(&name)?.1.span;
                let [first, last] = [span.start, span.end]
                    .map(|start| program.sources.position(Span { start, ..span }));
                Self { file: first.file, lines: first.line.0..=last.line.0 }
            }
        })
    }

    fn listing(&self, run: &Run) -> Result<Listing> {
        let all = run.program().sources.lines_of(&self.file);
        let wanted = all.iter().filter(|(line, _)| self.lines.contains(&line.0));
        let lines: Vec<_> = wanted
            .map(|&(line, text)| source_line(run, &self.file, line, text.to_owned()))
            .collect();
        if lines.is_empty() {
            bail!("{} ends before that line", self.file);
        }
        Ok(Listing { name: run.name().to_owned(), file: self.file.clone(), lines })
    }
}

pub fn list(debugger: &mut Debugger, arguments: &str) -> Result<Reply> {
    let (session, listed) = (&debugger.session, &mut debugger.listed);
    let runs = session.runs().iter().map(|run| run.trace.identity()).collect();
    let cursor = Cursor { runs, tuple: session.tuple(), levels: session.levels() };
    if listed.cursor != cursor {
        *listed = Listed { cursor, ..Listed::default() };
    }
    let (program, place) = leading_program(session, arguments);
    let mut show = |id: ProgramId| {
        let run = &session.runs()[id];
        let extract = Extract::of(run, place, listed.shown.get(&id))?;
        match extract.listing(run) {
            // Past a file's end it starts again, so a `list` that is repeated never fails.
            Err(_) if place.is_empty() => {
                let present = Extract::of(run, place, None)?;
                present.listing(run).inspect(|_| _ = listed.shown.insert(id, present))
            }
            listing => listing.inspect(|_| _ = listed.shown.insert(id, extract)),
        }
    };
    let listings = one_or_all(session, program).into_iter().map(&mut show);
    let (found, failed): (Vec<_>, Vec<_>) = listings.partition(Result::is_ok);
    let programs = if found.is_empty() { failed } else { found };
    Ok(Reply::Listings { programs: programs.into_iter().collect::<Result<_>>()? })
}

pub fn about_line(session: &Session, places: &str) -> Result<Reply> {
    let facts = |(id, spot): (ProgramId, Spot)| {
        let (run, program) = (&session.runs()[id], session.runs()[id].program());
        let sites: IndexVec<SiteId, bool> = spot.settled(program)?.sites(program)?.into();
        let counts = run.trace.profile(&session.pulse);
        session.pulse.heed()?;
        let site = sites.position(|it| *it).map_or(run.site(), |id| &program.sites[id]);
        Ok(LineFacts {
            name: run.name().to_owned(),
            file: site.position.file.clone(),
            line: site.position.line,
            function: program.functions[site.function].name.clone(),
            points: counts.iter().zip(&sites).filter(|it| *it.1).map(|it| it.0).sum(),
        })
    };
    Ok(Reply::Lines {
        programs: spots(session, places)?.into_iter().map(facts).collect::<Result<_>>()?,
    })
}
