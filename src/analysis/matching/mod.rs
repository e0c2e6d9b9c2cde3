//! Which variables, functions and statements of two programs correspond.

pub mod shapes;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use similar::{Algorithm, DiffOp, capture_diff_slices};

use super::fingerprint::hash;
use crate::lang::tree::{FunctionId, Program, SiteKind, VariableId};
use crate::lang::types::Type;
use crate::session::{Run, Settings};
use crate::vm::code::Code;
use crate::vm::notes::{Effect, EffectId};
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
pub struct Side {
    /// Corresponding variables have the same number.
    variables: IndexVec<VariableId, u64>,
    functions: IndexVec<FunctionId, u64>,
    pub effects: IndexVec<EffectId, Match>,
}

impl Names for Side {
    fn variable(&self, id: VariableId) -> u64 {
        self.variables[id]
    }

    fn function(&self, id: FunctionId) -> u64 {
        self.functions[id]
    }
}

/// Names under which all variables are alike.
struct Anonymous<'a>(&'a Side);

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

impl Side {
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
        Self { variables, functions: functions.collect(), effects: IndexVec::new() }
    }

    fn shapes(&self, program: &Program, units: &[Unit<'_>]) -> Vec<Shape> {
        units.iter().map(|unit| unit.shape(program, self)).collect()
    }
}

pub fn of(runs: [&Run; 2], codes: [&Code; 2], settings: &Settings) -> [Side; 2] {
    let concerns = |pair: &&[String; 2]| {
        runs.iter().all(|run| pair.iter().any(|text| variables_called(run, text).next().is_some()))
    };
    let pairs: Vec<&[String; 2]> = settings.pairs.iter().filter(concerns).collect();
    let (programs, mut sides) = (runs.map(Run::program), runs.map(|run| Side::named(run, &pairs)));
    let units = programs.map(shapes::units);
    pair_renamed_functions(&mut sides, programs, &units);
    pair_renamed_variables(&mut sides, programs, &units);
    let shapes = [0, 1].map(|side| sides[side].shapes(programs[side], &units[side]));
    let classes = classes(&sides, &units, &shapes);
    let twins = shapes
        .each_ref()
        .map(|shapes| shapes.iter().map(|shape| shape.exact).collect::<FxHashSet<u64>>());
    for side in [0, 1] {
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
                    has_twin: twins[1 - side].contains(&exact),
                    loops,
                }
            })
        };
        sides[side].effects = codes[side].effects.iter().map(matched).collect();
    }
    sides
}

/// The indices of the items that two sequences have in common, in order.
fn common(a: &[u64], b: &[u64]) -> Vec<(usize, usize)> {
    let same =
        |op: DiffOp| matches!(op, DiffOp::Equal { .. }).then(|| op.old_range().zip(op.new_range()));
    capture_diff_slices(Algorithm::Patience, a, b).into_iter().filter_map(same).flatten().collect()
}

/// Gives B's name to the A that it has most votes with, each name once.
fn elect(votes: FxHashMap<(u64, u64), usize>, names: &mut [u64]) {
    let mut votes: Vec<_> = votes.into_iter().collect();
    votes.sort_unstable_by_key(|&(pair, count)| (std::cmp::Reverse(count), pair));
    let (mut taken, mut renamed) = (FxHashSet::default(), FxHashMap::default());
    for ((a, b), _) in votes {
        if !renamed.contains_key(&b) && taken.insert(a) {
            renamed.insert(b, a);
        }
    }
    names.iter_mut().for_each(|name| *name = *renamed.get(name).unwrap_or(name));
}

/// The units that are alike but for their variables, as they come in both programs.
fn alike(
    sides: &[Side; 2],
    programs: [&Program; 2],
    units: &[Vec<Unit<'_>>; 2],
) -> ([Vec<Shape>; 2], Vec<(usize, usize)>) {
    let shapes = [0, 1].map(|side| {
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
    sides: &mut [Side; 2],
    programs: [&Program; 2],
    units: &[Vec<Unit<'_>>; 2],
) {
    let defined = [0, 1].map(|side| {
        programs[side]
            .defined_functions()
            .map(|(id, ..)| sides[side].functions[id])
            .collect::<FxHashSet<u64>>()
    });
    let mut votes = FxHashMap::default();
    for (a, b) in alike(sides, programs, units).1 {
        let names =
            (sides[0].functions[units[0][a].function], sides[1].functions[units[1][b].function]);
        if !defined[1].contains(&names.0) && !defined[0].contains(&names.1) {
            *votes.entry(names).or_default() += 1;
        }
    }
    elect(votes, &mut sides[1].functions.raw);
}

/// A variable whose name the other program lacks pairs with one that stands where it does.
fn pair_renamed_variables(
    sides: &mut [Side; 2],
    programs: [&Program; 2],
    units: &[Vec<Unit<'_>>; 2],
) {
    let (shapes, common) = alike(sides, programs, units);
    let used = [0, 1].map(|side| {
        shapes[side]
            .iter()
            .flat_map(|shape| &shape.variables)
            .map(|&id| sides[side].variables[id])
            .collect::<FxHashSet<u64>>()
    });
    let mut votes = FxHashMap::default();
    for (a, b) in common {
        for (&x, &y) in shapes[0][a].variables.iter().zip(&shapes[1][b].variables) {
            let names = (sides[0].variables[x], sides[1].variables[y]);
            let depth = |ty: &Type| {
                std::iter::successors(Some(ty), |ty| ty.pointee().or(ty.element())).count()
            };
            let is_alike =
                depth(&programs[0].variables[x].ty) == depth(&programs[1].variables[y].ty);
            if is_alike && !used[1].contains(&names.0) && !used[0].contains(&names.1) {
                *votes.entry(names).or_default() += 1;
            }
        }
    }
    elect(votes, &mut sides[1].variables.raw);
}

/// Units that both programs have in the same order each get a class. So does a changed or moved
/// unit with the one that it is most like. A further copy of a unit joins its nearest twin's class.
fn classes(
    sides: &[Side; 2],
    units: &[Vec<Unit<'_>>; 2],
    shapes: &[Vec<Shape>; 2],
) -> [Vec<Option<Class>>; 2] {
    let exact =
        shapes.each_ref().map(|shapes| shapes.iter().map(|shape| shape.exact).collect::<Vec<_>>());
    let mut twins = [FxHashMap::<u64, Vec<usize>>::default(), FxHashMap::default()];
    (0..2).for_each(|side| {
        exact[side]
            .iter()
            .enumerate()
            .for_each(|(index, shape)| twins[side].entry(*shape).or_default().push(index))
    });
    let has_twin = |side: usize, index: usize| twins[1 - side].contains_key(&exact[side][index]);
    let anchors: Vec<[usize; 2]> =
        common(&exact[0], &exact[1]).into_iter().map(<[usize; 2]>::from).collect();
    let gap = |side: usize, index: usize| anchors.partition_point(|anchor| anchor[side] < index);
    // Where a unit would be in the other program, going by the last one that both have.
    let expected = |side: usize, index: usize| {
        anchors[..gap(side, index)]
            .last()
            .map_or(index, |anchor| anchor[1 - side] + (index - anchor[side]))
    };
    let mut classes = exact.each_ref().map(|all| vec![None; all.len()]);
    anchors
        .iter()
        .for_each(|&[a, b]| (classes[0][a], classes[1][b]) = (Some(a as Class), Some(a as Class)));

    let free = [0, 1].map(|side| {
        (0..exact[side].len())
            .filter(|&index| classes[side][index].is_none())
            .collect::<Vec<usize>>()
    });
    let is_alone = |side: usize, index: usize| {
        [index.wrapping_sub(1), index + 1]
            .iter()
            .all(|other| free[side].binary_search(other).is_err())
    };
    let mut scored = Vec::new();
    for &a in &free[0] {
        let nearest =
            free[1].partition_point(|&b| b < expected(0, a)).saturating_sub(MOST_RIVALS / 2);
        for &b in free[1][nearest..].iter().take(MOST_RIVALS) {
            let same_function = sides[0].functions[units[0][a].function]
                == sides[1].functions[units[1][b].function];
            let score =
                score([&units[0][a], &units[1][b]], [&shapes[0][a], &shapes[1][b]], same_function)
                    + 0.1 / (1.0 + expected(0, a).abs_diff(b) as f64);
            // A statement that was changed in place may have come to look like one elsewhere.
            let is_in_place = gap(0, a) == gap(1, b)
                && has_twin(0, a) != has_twin(1, b)
                && is_alone(0, a)
                && is_alone(1, b);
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
    for (side, &index) in (0..2).flat_map(|side| free[side].iter().map(move |index| (side, index)))
    {
        let twin = twins[1 - side].get(&exact[side][index]).and_then(|all| {
            all.get(all.partition_point(|&other| other < expected(side, index))).or(all.last())
        });
        if let (None, Some(&twin)) = (classes[side][index], twin) {
            classes[side][index] =
                Some(*classes[1 - side][twin].get_or_insert([index, twin][side] as Class));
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
