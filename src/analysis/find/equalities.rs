//! Meeting the equalities in `requires` by construction, since random inputs hardly ever do.
//!
//! Where both sides are inputs, as in `A.y == B.x`, the two get the same genes once and for all.
//! Any other, such as `B.n == A.n + 1`, is an [`Equation`] that is solved anew for each try.

use super::gene::{Gene, Genome};
use super::shape::Shape;
use super::space::Space;
use crate::lang::arith::{self, Comparison};
use crate::lang::error::Result;
use crate::session::expression::equalities::{Equality, Path, Step};

/// The secant method solves a linear equation in one step. The rest are for a bend or a wrap.
const MOST_STEPS: usize = 3;

pub struct Equation {
    /// Which entry of `requires` it is in, and where.
    pub requirement: usize,
    pub place: usize,
    /// In the order that they are tried.
    levers: Vec<Lever>,
}

/// A gene that an equation reads.
struct Lever {
    gene: usize,
    /// The side that is this gene and nothing else.
    side: Option<usize>,
}

/// Merges the genes that have to be equal, and gives the equations that are left.
pub fn construct(space: &mut Space, requires: &[Vec<Equality>]) -> Vec<Equation> {
    let mut merger =
        Merger { leaders: (0..space.genes.len()).collect(), genes: space.genes.clone() };
    for equality in requires.iter().flatten() {
        equality.reads.iter().for_each(|path| merger.make_room(space, path));
        if let [Some(a), Some(b)] = &equality.sides {
            let parts = shapes(space, a).into_iter().zip(shapes(space, b));
            parts.for_each(|(a, b)| merger.shapes(a, b));
        }
    }
    let leaders: Vec<usize> = (0..space.genes.len()).map(|gene| merger.leader(gene)).collect();
    space.genes = merger.genes;
    space.merge(&leaders);

    let mut equations: Vec<Equation> = Vec::new();
    for (requirement, equalities) in requires.iter().enumerate() {
        for equality in equalities {
            let mut levers = levers(space, equality);
            // Best is a gene whose change undoes no earlier equation, and that can just be assigned.
            let is_taken =
                |gene: usize| equations.iter().flat_map(|it| &it.levers).any(|it| it.gene == gene);
            levers.sort_by_key(|lever| (is_taken(lever.gene), lever.side.is_none()));
            if !levers.is_empty() {
                equations.push(Equation { requirement, place: equality.place, levers });
            }
        }
    }
    equations
}

fn levers(space: &Space, equality: &Equality) -> Vec<Lever> {
    let gene = |path: &Path| match shapes(space, path)[..] {
        [only] => only.gene(),
        _ => None,
    };
    let sides = equality.sides.each_ref().map(|side| gene(side.as_ref()?));
    let mut levers: Vec<Lever> = Vec::new();
    for gene in equality
        .reads
        .iter()
        .rev()
        .filter_map(gene)
        .filter(|_| sides[0].is_none() || sides[0] != sides[1])
    {
        if levers.iter().all(|lever| lever.gene != gene) {
            levers.push(Lever { gene, side: sides.iter().position(|side| *side == Some(gene)) });
        }
    }
    levers
}

/// The part of the inputs that a path names, or for `@` with a constant count, each of them.
fn shapes<'s>(space: &'s Space, path: &Path) -> Vec<&'s Shape> {
    let Some(shape) = follow(space, path, |_, _| ()) else { return Vec::new() };
    match (path.steps.last(), shape) {
        (Some(Step::Elements { first: 0, count: None }), _) => vec![shape],
        (Some(Step::Elements { first, count }), Shape::Array { items, .. }) => {
            items.iter().skip(*first).take(count.unwrap_or(usize::MAX)).collect()
        }
        _ => vec![shape],
    }
}

/// Follows a path, and tells `needs` of each length's gene on the way and how large that has to be.
fn follow<'s>(
    space: &'s Space,
    path: &Path,
    mut needs: impl FnMut(usize, usize),
) -> Option<&'s Shape> {
    let inputs = &space.layouts[path.program.index()].inputs;
    let whole = &inputs.iter().find(|input| input.name == path.variable)?.shape;
    path.steps.iter().try_fold(whole, |shape, step| match (step, shape) {
        (Step::Member(name), Shape::Record(members)) => {
            members.iter().find(|member| member.0 == *name).map(|member| &member.1)
        }
        (Step::Element(index), Shape::Array { length, items, .. }) => {
            needs(*length, index + 1);
            items.get(*index)
        }
        (Step::Elements { first, count }, Shape::Array { length, .. }) => {
            needs(*length, first + count.unwrap_or(0));
            Some(shape)
        }
        _ => None,
    })
}

/// Sets of genes, each with the values that all its members may take.
struct Merger {
    leaders: Vec<usize>,
    genes: Vec<Gene>,
}

impl Merger {
    fn leader(&self, gene: usize) -> usize {
        let chain = std::iter::successors(Some(gene), |&it| {
            Some(self.leaders[it]).filter(|next| *next != it)
        });
        chain.last().unwrap_or(gene)
    }

    /// Makes arrays long enough to have the element that `path` names.
    fn make_room(&mut self, space: &Space, path: &Path) {
        follow(space, path, |length, least| {
            let leader = self.leader(length);
            let enough = Gene::Integer { low: least as i128, high: i128::MAX };
            self.genes[leader] = self.genes[leader].common(enough).unwrap_or(self.genes[leader]);
        });
    }

    fn shapes(&mut self, a: &Shape, b: &Shape) {
        match (a, b) {
            (Shape::Number(a), Shape::Number(b)) => self.join(*a, *b),
            (Shape::Record(a), Shape::Record(b)) => {
                for (index, (name, own)) in a.iter().enumerate() {
                    let namesake = b.iter().find(|other| other.0 == *name).or(b.get(index));
                    namesake.into_iter().for_each(|other| self.shapes(own, &other.1));
                }
            }
            (
                Shape::Array { length: m, items: a, .. },
                Shape::Array { length: n, items: b, .. },
            ) => {
                self.join(*m, *n);
                a.iter().zip(b).for_each(|(a, b)| self.shapes(a, b));
            }
            _ => {}
        }
    }

    fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.leader(a), self.leader(b));
        if let Some(common) = self.genes[a].common(self.genes[b]) {
            self.genes[a.min(b)] = common;
            self.leaders[a.max(b)] = a.min(b);
        }
    }
}

impl Equation {
    /// Changes `genome` until `read`, which gives the two sides for it, finds them equal.
    /// It may fail to, and then the try is not admissible.
    pub fn solve(
        &self,
        genes: &[Gene],
        genome: &mut Genome,
        mut read: impl FnMut(&Genome) -> Result<Option<Comparison>>,
    ) -> Result<()> {
        let mut open = |genome: &Genome| {
            let is_open = |it: &Comparison| !arith::compare(it.relation, it.scalar, it.a, it.b);
            read(genome).map(|comparison| comparison.filter(is_open))
        };
        for &Lever { gene: index, side } in self.levers.iter().flat_map(|it| [it; MOST_STEPS]) {
            let Some(before) = open(genome)? else { break };
            let (gene, value) = (genes[index], genome[index]);
            if let Some(side) = side {
                genome[index] = gene.nearest_to(before.scalar, [before.b, before.a][side]);
                continue;
            }
            let nudged = [1, -1]
                .map(|step| gene.moved(value, step.into()))
                .into_iter()
                .find(|it| *it != value);
            genome[index] = nudged.unwrap_or(value);
            let Some(after) = open(genome)? else { break };
            let slope = change(before, after) / gene.distance(value, genome[index]);
            let step = -before.gap() / slope;
            genome[index] = if step.is_finite() { gene.moved(value, step) } else { value };
        }
        Ok(())
    }
}

/// By how much the gap between the sides has grown. Two large gaps would be the same as floats.
fn change(before: Comparison, after: Comparison) -> f64 {
    let gap = |it: Comparison| it.scalar.integer(it.a).saturating_sub(it.scalar.integer(it.b));
    if before.scalar.is_float() {
        after.gap() - before.gap()
    } else {
        (gap(after) - gap(before)) as f64
    }
}
