//! Two programs in, what corresponds in them out.
//!
//! Here that is which variables, functions and statements are the same, going by their `shapes`, for
//! two runs to be aligned by. `changes` says how their texts differ, for one to be edited by.

pub mod changes;
pub mod shapes;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::fingerprint::hash;
use crate::analysis::side::{SIDES, Side};
use crate::lang::tree::{FunctionId, Program, SiteKind, VariableId};
use crate::lang::types::Type;
use crate::session::{Run, Settings};
use crate::vm::code::Code;
use crate::vm::notes::{Effect, EffectId};
use changes::common;
use shapes::{Kind, Names, Shape, Target, Unit};

/// Statements that score less than this are not the same statement, changed.
const LEAST_SCORE: f64 = 0.55;
/// Each changed statement is compared with at most this many others, the nearest.
const MOST_RIVALS: usize = 400;

/// The steps of one class are those that can be aligned with each other.
pub type Class = u32;

/// What is known of one effect.
#[derive(Clone, Copy, Default)]
pub struct Match {
    /// `None` if the other program has nothing like it.
    pub class: Option<Class>,
    pub exact: u64,
    pub value: u64,
    pub negated: u64,
    /// Whether the other program has a statement of exactly its shape.
    pub has_twin: bool,
    /// How many loops of its function it is in, counting the nearest few tests.
    pub loops: u8,
}

/// One program's side of a matching.
#[derive(Default)]
pub struct Matching {
    /// Variables that play the same part in a statement have the same number, wherever that stands.
    pub variables: IndexVec<VariableId, u64>,
    /// Only the same variable of the same function and block has the same one of these.
    pub identities: IndexVec<VariableId, u64>,
    pub functions: IndexVec<FunctionId, u64>,
    /// For each function, whether both programs define it.
    pub is_shared: IndexVec<FunctionId, bool>,
    pub effects: IndexVec<EffectId, Match>,
}

impl Names for Matching {
    fn variable(&self, id: VariableId) -> u64 {
        self.variables[id]
    }

    fn function(&self, id: FunctionId) -> u64 {
        self.functions[id]
    }
}

/// Names under which all variables are alike.
struct Anonymous<'a>(&'a Matching);

impl Names for Anonymous<'_> {
    fn variable(&self, _: VariableId) -> u64 {
        0
    }

    fn function(&self, id: FunctionId) -> u64 {
        self.0.function(id)
    }
}

/// The variables that `A.x`, or a bare `x`, names in a run's program.
pub fn variables_called<'a>(run: &'a Run, text: &'a str) -> impl Iterator<Item = VariableId> {
    let (owner, name) = text.split_once('.').unwrap_or((run.name(), text));
    run.program().variables_named(name).filter(move |_| owner == run.name())
}

impl Matching {
    /// The entry's parameters pair by position, what the user paired as told, and all else by name.
    fn named(run: &Run, pairs: &[&[String; 2]]) -> Self {
        let (program, entry) = (run.program(), run.trace.start().entry);
        let mut variables: IndexVec<VariableId, u64> =
            program.variables.iter().map(|variable| hash(&variable.name)).collect();
        for (position, &id) in program.parameters(entry).iter().enumerate() {
            variables[id] = hash(("parameter", position));
        }
        for (index, pair) in pairs.iter().enumerate() {
            pair.iter()
                .flat_map(|text| variables_called(run, text))
                .for_each(|id| variables[id] = hash(("pair", index)));
        }
        let functions = program
            .functions
            .iter_enumerated()
            .map(|(id, function)| if id == entry { 0 } else { hash(("function", &function.name)) });
        Self { variables, functions: functions.collect(), ..Self::default() }
    }

    fn defined(&self, program: &Program) -> FxHashSet<u64> {
        program.defined_functions().map(|(id, ..)| self.functions[id]).collect()
    }

    /// Namesakes in one function pair in their order.
    fn identify(&mut self, program: &Program) {
        let mut namesakes: FxHashMap<(u64, Option<u64>), u32> = FxHashMap::default();
        for (id, variable) in program.variables.iter_enumerated() {
            let name = (self.variables[id], variable.function.map(|id| self.functions[id]));
            let count = namesakes.entry(name).or_default();
            self.identities.push(hash((name, *count)));
            *count += 1;
        }
    }

    fn shapes(&self, program: &Program, units: &[Unit<'_>]) -> Vec<Shape> {
        units.iter().map(|unit| unit.shape(program, self)).collect()
    }
}

pub fn of(runs: [&Run; 2], codes: [&Code; 2], settings: &Settings) -> [Matching; 2] {
    let concerns = |pair: &&[String; 2]| {
        runs.iter().all(|run| pair.iter().any(|text| variables_called(run, text).next().is_some()))
    };
    let pairs: Vec<&[String; 2]> = settings.pairs.iter().filter(concerns).collect();
    let (programs, mut sides) =
        (runs.map(Run::program), runs.map(|run| Matching::named(run, &pairs)));
    let units = programs.map(shapes::units);
    pair_renamed_functions(&mut sides, programs, &units);
    pair_renamed_variables(&mut sides, programs, &units);
    for side in SIDES {
        let theirs = sides[side.other()].defined(programs[side.other()]);
        let own = sides[side].functions.iter().zip(&programs[side].functions);
        sides[side].is_shared =
            own.map(|(name, it)| it.body.is_some() && theirs.contains(name)).collect();
        sides[side].identify(programs[side]);
    }
    let shapes = SIDES.map(|side| sides[side].shapes(programs[side], &units[side]));
    let classes = classes(&sides, &units, &shapes);
    let twins = shapes
        .each_ref()
        .map(|shapes| shapes.iter().map(|shape| shape.exact).collect::<FxHashSet<u64>>());
    for side in SIDES {
        let by_key: FxHashMap<_, _> =
            units[side].iter().enumerate().map(|(index, unit)| (unit.key, index)).collect();
        let sites = &programs[side].sites;
        let matched = |effect: &Effect| {
            let tests = std::iter::successors(Some(effect.site), |&site| sites[site].guard)
                .take(u8::MAX.into());
            let loops = tests.filter(|&site| sites[site].kind == SiteKind::Loop).count() as u8;
            by_key.get(&shapes::key(effect)).map_or_else(Match::default, |&index| {
                let Shape { exact, value, negated, .. } = shapes[side][index];
                Match {
                    class: classes[side][index],
                    exact,
                    value,
                    negated,
                    has_twin: twins[side.other()].contains(&exact),
                    loops,
                }
            })
        };
        sides[side].effects = codes[side].effects.iter().map(matched).collect();
    }
    sides
}

/// How often two names stand in each other's place.
type Votes = FxHashMap<[u64; 2], usize>;

/// For names of the second program, the first's that they have most votes with, each name once.
fn elect(votes: Votes) -> FxHashMap<u64, u64> {
    let mut votes: Vec<_> = votes.into_iter().collect();
    votes.sort_unstable_by_key(|&(pair, count)| (std::cmp::Reverse(count), pair));
    let mut taken = FxHashSet::default();
    let mut renamed = FxHashMap::default();
    for ([a, b], _) in votes {
        if !renamed.contains_key(&b) && taken.insert(a) {
            renamed.insert(b, a);
        }
    }
    renamed
}

/// The units that are alike but for their variables, as they come in both programs.
fn alike(
    sides: &[Matching; 2],
    programs: [&Program; 2],
    units: &[Vec<Unit<'_>>; 2],
) -> ([Vec<Shape>; 2], Vec<[usize; 2]>) {
    let shapes = SIDES.map(|side| {
        units[side]
            .iter()
            .map(|unit| unit.shape(programs[side], &Anonymous(&sides[side])))
            .collect::<Vec<_>>()
    });
    let [a, b] =
        shapes.each_ref().map(|shapes| shapes.iter().map(|shape| shape.exact).collect::<Vec<_>>());
    (shapes, common(&a, &b))
}

fn pair_renamed_functions(
    sides: &mut [Matching; 2],
    programs: [&Program; 2],
    units: &[Vec<Unit<'_>>; 2],
) {
    let defined = SIDES.map(|side| sides[side].defined(programs[side]));
    let mut votes = FxHashMap::default();
    for [a, b] in alike(sides, programs, units).1 {
        let names = SIDES.map(|side| sides[side].functions[units[side][[a, b][side]].function]);
        if SIDES.iter().all(|&side| !defined[side.other()].contains(&names[side])) {
            *votes.entry(names).or_default() += 1;
        }
    }
    let renamed = elect(votes);
    sides[Side::Second]
        .functions
        .iter_mut()
        .for_each(|name| *name = *renamed.get(name).unwrap_or(name));
}

/// A variable whose name the other program's function lacks pairs with one that stands where it does.
fn pair_renamed_variables(
    sides: &mut [Matching; 2],
    programs: [&Program; 2],
    units: &[Vec<Unit<'_>>; 2],
) {
    let (shapes, common) = alike(sides, programs, units);
    let home = |side: Side, id: VariableId| {
        programs[side].variables[id].function.map(|function| sides[side].functions[function])
    };
    let used = SIDES.map(|side| {
        let variables = shapes[side].iter().flat_map(|shape| &shape.variables);
        variables.map(|&id| (home(side, id), sides[side].variables[id])).collect::<FxHashSet<_>>()
    });
    let depth =
        |ty: &Type| std::iter::successors(Some(ty), |ty| ty.pointee().or(ty.element())).count();
    // The votes of each of the second program's functions, and of its globals.
    let mut votes: FxHashMap<Option<FunctionId>, Votes> = FxHashMap::default();
    for [a, b] in common {
        for (&x, &y) in shapes[0][a].variables.iter().zip(&shapes[1][b].variables) {
            let ids = [x, y];
            let names = SIDES.map(|side| sides[side].variables[ids[side]]);
            let is_own = |side: Side| {
                !used[side.other()].contains(&(home(side.other(), ids[side.other()]), names[side]))
            };
            let [own, theirs] = SIDES.map(|side| &programs[side].variables[ids[side]]);
            if depth(&own.ty) == depth(&theirs.ty) && SIDES.into_iter().all(is_own) {
                *votes.entry(theirs.function).or_default().entry(names).or_default() += 1;
            }
        }
    }
    let renamed: FxHashMap<_, _> =
        votes.into_iter().map(|(home, votes)| (home, elect(votes))).collect();
    for (name, variable) in sides[Side::Second].variables.iter_mut().zip(&programs[1].variables) {
        *name = *renamed.get(&variable.function).and_then(|it| it.get(name)).unwrap_or(name);
    }
}

/// Units that both programs have in the same order each get a class. So does a changed or moved
/// unit with the one that it is most like. A further copy of a unit joins its nearest twin's class.
fn classes(
    sides: &[Matching; 2],
    units: &[Vec<Unit<'_>>; 2],
    shapes: &[Vec<Shape>; 2],
) -> [Vec<Option<Class>>; 2] {
    let exact =
        shapes.each_ref().map(|shapes| shapes.iter().map(|shape| shape.exact).collect::<Vec<_>>());
    let mut twins = [FxHashMap::<u64, Vec<usize>>::default(), FxHashMap::default()];
    SIDES.into_iter().for_each(|side| {
        exact[side]
            .iter()
            .enumerate()
            .for_each(|(index, shape)| twins[side].entry(*shape).or_default().push(index))
    });
    let has_twin = |side: Side, index: usize| twins[side.other()].contains_key(&exact[side][index]);
    let anchors: Vec<[usize; 2]> = common(&exact[0], &exact[1]);
    let gap = |side: Side, index: usize| anchors.partition_point(|anchor| anchor[side] < index);
    // Where a unit would be in the other program, going by the last one that both have.
    let expected = |side: Side, index: usize| {
        anchors[..gap(side, index)]
            .last()
            .map_or(index, |anchor| anchor[side.other()] + (index - anchor[side]))
    };
    let mut classes = exact.each_ref().map(|all| vec![None; all.len()]);
    anchors
        .iter()
        .for_each(|&[a, b]| (classes[0][a], classes[1][b]) = (Some(a as Class), Some(a as Class)));

    let free = SIDES.map(|side| {
        (0..exact[side].len())
            .filter(|&index| classes[side][index].is_none())
            .collect::<Vec<usize>>()
    });
    let is_alone = |side: Side, index: usize| {
        [index.wrapping_sub(1), index + 1]
            .iter()
            .all(|other| free[side].binary_search(other).is_err())
    };
    let mut scored = Vec::new();
    for &a in &free[0] {
        let nearest = free[1]
            .partition_point(|&b| b < expected(Side::First, a))
            .saturating_sub(MOST_RIVALS / 2);
        for &b in free[1][nearest..].iter().take(MOST_RIVALS) {
            let same_function = sides[0].functions[units[0][a].function]
                == sides[1].functions[units[1][b].function];
            let score =
                score([&units[0][a], &units[1][b]], [&shapes[0][a], &shapes[1][b]], same_function)
                    + 0.1 / (1.0 + expected(Side::First, a).abs_diff(b) as f64);
            // A statement that was changed in place may have come to look like one elsewhere.
            let is_in_place = gap(Side::First, a) == gap(Side::Second, b)
                && has_twin(Side::First, a) != has_twin(Side::Second, b)
                && is_alone(Side::First, a)
                && is_alone(Side::Second, b);
            scored.extend((score >= LEAST_SCORE).then_some((
                score + if is_in_place { 2.0 } else { 0.0 },
                a,
                b,
            )));
        }
    }
    scored.sort_by(|x, y| y.0.total_cmp(&x.0));
    for (_, a, b) in scored {
        if classes[0][a].is_none() && classes[1][b].is_none() {
            (classes[0][a], classes[1][b]) = (Some(a as Class), Some(a as Class));
        }
    }
    for (side, &index) in
        SIDES.into_iter().flat_map(|side| free[side].iter().map(move |index| (side, index)))
    {
        let twin = twins[side.other()].get(&exact[side][index]).and_then(|all| {
            all.get(all.partition_point(|&other| other < expected(side, index))).or(all.last())
        });
        if let (None, Some(&twin)) = (classes[side][index], twin) {
            classes[side][index] =
                Some(*classes[side.other()][twin].get_or_insert([index, twin][side] as Class));
        }
    }
    classes
}

/// How likely two units are the same one, changed or moved.
fn score([a, b]: [&Unit<'_>; 2], [x, y]: [&Shape; 2], same_function: bool) -> f64 {
    let likeness = x.likeness(y);
    let home = if same_function { 0.1 } else { 0.0 };
    home + match (a.key.2, b.key.2) {
        _ if x.exact == y.exact => 2.0,
        (Kind::Write, Kind::Write) | (Kind::Argument, Kind::Argument) if x.target == y.target => {
            0.5 + likeness
        }
        (Kind::Write, Kind::Write)
            if matches!((a.target, b.target), (Target::Place(_), Target::Place(_))) =>
        {
            likeness * 0.7
        }
        (Kind::Result, Kind::Result) if same_function => 0.45 + likeness,
        (Kind::Decision, Kind::Decision) if a.is_loop != b.is_loop => 0.0,
        (Kind::Decision, Kind::Decision) if x.value == y.negated => 1.5,
        (Kind::Decision, Kind::Decision) | (Kind::Call, Kind::Call) => likeness,
        _ => 0.0,
    }
}

#[cfg(test)]
mod tests;
