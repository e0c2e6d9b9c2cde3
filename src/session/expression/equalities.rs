//! The equalities that an expression needs in order to be true, so that a search can meet them.

use super::Expression;
use crate::lang::Name;
use crate::lang::arith::Relation;
use crate::lang::tree::{Expr, ExprKind, Query};
use crate::session::{ProgramId, Runs};

/// An `==` that is the whole expression, or is joined to the rest by `&&`.
pub struct Equality {
    /// As [`Expression::comparisons`] counts.
    pub place: usize,
    /// Each side, where it is just a part of a variable.
    pub sides: [Option<Path>; 2],
    /// Every such part that is read on either side.
    pub reads: Vec<Path>,
}

/// A part of a variable, as in `A.p->x[2]`.
pub struct Path {
    pub program: ProgramId,
    pub variable: Name,
    pub steps: Vec<Step>,
}

pub enum Step {
    Member(Name),
    Element(usize),
    /// What `@` gives. Without a count, that is not a constant.
    Elements {
        first: usize,
        count: Option<usize>,
    },
}

impl Expression {
    pub fn equalities(&self, runs: &Runs) -> Vec<Equality> {
        let mut parts: Vec<&Expr> = Vec::new();
        self.first.walk(&mut |part| parts.push(part));
        let equality = |conjunct: &Expr| {
            let (ExprKind::Compare(Relation::Eq, a, b) | ExprKind::Query(Query::Same(a, b))) =
                &*conjunct.kind
            else {
                return None;
            };
            let mut reads = Vec::new();
            conjunct.walk(&mut |part| reads.extend(self.path(part, runs)));
            let place = parts.iter().position(|part| std::ptr::eq(*part, conjunct))?;
            Some(Equality { place, sides: [a, b].map(|side| self.path(side, runs)), reads })
        };
        conjuncts(&self.first).into_iter().filter_map(equality).collect()
    }

    /// Whether its value at the start depends on how a run ends.
    pub fn looks_ahead(&self) -> bool {
        self.operands.iter().any(|operand| operand.looks_ahead())
    }

    fn path(&self, expr: &Expr, runs: &Runs) -> Option<Path> {
        let then = |mut path: Path, step: Step| {
            path.steps.push(step);
            path
        };
        match &*expr.kind {
            ExprKind::Query(Query::Operand(index)) => {
                let operand = &self.operands[*index];
                Some(Path {
                    program: operand.program,
                    variable: operand.name(runs)?,
                    steps: Vec::new(),
                })
            }
            ExprKind::Convert(inner) if keeps_its_value(inner, expr) => self.path(inner, runs),
            ExprKind::Address(array) if array.ty.element().is_some() => self.path(array, runs),
            ExprKind::Member { of, name, .. } => {
                Some(then(self.path(of, runs)?, Step::Member(name.clone())))
            }
            ExprKind::Deref(pointer) => match &*pointer.kind {
                ExprKind::Offset { pointer, index, .. } => {
                    Some(then(self.path(pointer, runs)?, Step::Element(constant(index)?)))
                }
                _ => Some(then(self.path(pointer, runs)?, Step::Element(0))),
            },
            ExprKind::Query(Query::Repeat(first, count)) => {
                let mut path = self.path(first, runs)?;
                let Step::Element(first) = path.steps.pop()? else { return None };
                Some(then(path, Step::Elements { first, count: constant(count) }))
            }
            _ => None,
        }
    }
}

fn conjuncts(expr: &Expr) -> Vec<&Expr> {
    match &*expr.kind {
        ExprKind::And(a, b) => [conjuncts(a), conjuncts(b)].concat(),
        _ => vec![expr],
    }
}

fn constant(expr: &Expr) -> Option<usize> {
    expr.integer()?.try_into().ok()
}

/// `(char)x == (char)y` does not make `x` and `y` equal.
fn keeps_its_value(from: &Expr, to: &Expr) -> bool {
    match from.ty.number().zip(to.ty.number()) {
        Some(_) => from.ty.size() <= to.ty.size() && (from.ty.is_integer() || !to.ty.is_integer()),
        None => from.ty.pointee().zip(to.ty.pointee()).is_some_and(|(a, b)| a.size() == b.size()),
    }
}
