//! The rounds around the place where runs part, written down for a reader who cannot run them.

use super::{Analyses, Explanation, Plot, Statement, first_two, plot};
use crate::lang::Name;
use crate::lang::error::Result;
use crate::lang::source::Line;
use crate::lang::tree::VariableId;
use crate::session::expression::Expression;
use crate::session::motion::Tuple;
use crate::session::{Run, Session};
use crate::trace::{self, Extent, Item, Point};

/// How many rounds are kept on either side.
const REACH: u64 = 100;
const MOST_VARIABLES: usize = 24;
/// The plot reads so many rounds, which takes a tenth of a second.
const PLOTTED_ROUNDS: u64 = 1 << 20;
/// So many variables are tried for one that has values to plot.
const MOST_PLOTS: usize = 6;

pub struct Tour {
    /// For each round, where each program is.
    pub rounds: Vec<Vec<Sight>>,
    /// The index of the round that it is about.
    pub centre: usize,
    pub plot: Option<Plot>,
}

/// One program in one round.
pub struct Sight {
    pub point: Point,
    pub file: Name,
    pub line: Line,
    pub function: Name,
    /// Each name with its value.
    pub variables: Vec<[String; 2]>,
    /// What the run came to, once it has ended.
    pub ending: Option<String>,
}

impl Sight {
    fn of(run: &Run) -> Self {
        let (program, machine, site) = (run.program(), run.trace.machine(), run.site());
        let is_shown = |id: &VariableId| {
            !run.setup.hidden.iter().any(|name| **name == *program.variables[*id].name)
        };
        let shown = trace::visible(machine, run.frame()).into_iter().filter(is_shown);
        let variable = |id: VariableId| {
            let value = Item::variable(machine, run.frame(), id).value(Extent::BRIEF);
            [program.variables[id].name.to_string(), value.to_string()]
        };
        Self {
            point: run.trace.point(),
            file: site.position.file.clone(),
            line: site.position.line,
            function: program.functions[site.function].name.clone(),
            variables: shown.take(MOST_VARIABLES).map(variable).collect(),
            ending: run.trace.has_ended().then(|| run.ending()),
        }
    }
}

impl Explanation {
    /// Whether its lines and points are those of the session's own programs, and of no other commit.
    pub fn is_of_the_session(&self) -> bool {
        self.history.as_ref().is_none_or(|history| !history.has_own_lines)
    }
}

impl Analyses {
    /// It is about the first cause, or else the first divergence, or else the cursor, which stays.
    pub fn tour(
        &mut self,
        session: &mut Session,
        explanation: Option<&Explanation>,
    ) -> Result<Tour> {
        let here = session.tuple();
        let centre = self.centre(session, explanation.filter(|it| it.is_of_the_session()))?;
        session.move_to(&centre);
        let (back, on) = (session.rounds_done().min(REACH), session.rounds_left().min(REACH));
        let mut rounds = Vec::new();
        for round in 0..=back + on {
            let position = |(run, centre): (&Run, &u64)| {
                let step = run.setup.step;
                centre
                    .saturating_add(round.saturating_mul(step))
                    .saturating_sub(back.saturating_mul(step))
            };
            session.move_to(&session.runs().iter().zip(&centre).map(position).collect());
            rounds.push(session.runs().iter().map(Sight::of).collect());
        }
        session.move_to(&centre);
        let plot = telling_plot(session, explanation);
        session.move_to(&here);
        Ok(Tour { rounds, centre: back as usize, plot: plot? })
    }

    fn centre(&mut self, session: &Session, explanation: Option<&Explanation>) -> Result<Tuple> {
        let mut centre: Tuple = session.runs().iter().map(|run| run.trace.point()).collect();
        let cause = explanation.and_then(|it| it.causes.first());
        let statements = cause.into_iter().flat_map(|it| it.statements.values().flatten());
        let ran = statements.filter(|it| !it.effect.is_empty());
        let mut points: Vec<_> =
            ran.filter_map(|it| Some((session.program(&it.program).ok()?, it.point))).collect();
        if points.len() < 2
            && let Some(pair) = first_two(session, points.iter().map(|it| it.0))
            && let Some(parting) = self.first_parting(session, pair)?
        {
            points = pair.into_iter().zip(parting).collect();
        }
        // Any other program is taken to the same round as the first.
        if let Some(&(first, point)) = points.first() {
            let round = point / session.runs()[first].setup.step;
            let same_round = |run: &Run| round.saturating_mul(run.setup.step).min(run.trace.last());
            centre = session.runs().iter().map(same_round).collect();
        }
        points.into_iter().for_each(|(program, point)| centre[program] = point);
        Ok(centre)
    }
}

/// What a statement has written, as an expression.
fn target(statement: &Statement) -> Option<String> {
    let (place, _) = statement.effect.split_once(" = ")?;
    let name = place.trim_start_matches(['*', '(']);
    Some(format!("{}{}.{name}", &place[..place.len() - name.len()], statement.program))
}

/// The plot of that value on the chain which is known for longest, or else of the lines.
fn telling_plot(session: &mut Session, explanation: Option<&Explanation>) -> Result<Option<Plot>> {
    let of_each =
        |name: &str| session.runs().iter().map(|run| format!("{}.{name}", run.name())).collect();
    let mut candidates: Vec<Vec<String>> = Vec::new();
    for link in explanation.into_iter().flat_map(|it| &it.chain) {
        let Some(own) = target(&link.statement) else { continue };
        candidates.push(match link.other.as_ref().and_then(target) {
            Some(other) if other < own => vec![other, own],
            Some(other) => vec![own, other],
            None => of_each(own.split_once('.').map_or(&*own, |it| it.1)),
        });
    }
    candidates.truncate(MOST_PLOTS);
    let lines = of_each("$line");
    let plots =
        candidates.iter().map(|texts| plot_of(session, texts)).collect::<Result<Vec<_>>>()?;
    let known = |plot: &Plot| plot.series.iter().flat_map(|it| it.values.iter().flatten()).count();
    match plots.into_iter().flatten().rev().max_by_key(known) {
        Some(plot) => Ok(Some(plot)),
        None => plot_of(session, &lines),
    }
}

/// `None` unless they are numbers that take more than one value.
fn plot_of(session: &mut Session, texts: &[String]) -> Result<Option<Plot>> {
    let read = |text: &String| Expression::new(text, session.runs(), None).ok();
    let numbers: Vec<_> =
        texts.iter().filter_map(read).filter(|it| it.ty().number().is_some()).collect();
    if numbers.is_empty() {
        return Ok(None);
    }
    let plot = plot::series(session, &numbers, PLOTTED_ROUNDS)?;
    let mut values = plot.series.iter().flat_map(|it| it.values.iter().flatten().flatten());
    let varies = values.next().is_some_and(|first| values.any(|other| other != first));
    Ok(varies.then_some(plot))
}
