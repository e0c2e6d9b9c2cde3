//! A program's writes, tests and returns as structure, without their layout.
//!
//! `x += 1`, `x++` and `x = 1 + x` have one shape, and so have `a < b` and `b > a`.

use crate::analysis::fingerprint::{canonical, hash};
use crate::lang::arith::{Relation, Scalar};
use crate::lang::source::Span;
use crate::lang::tree::{
    Expr, ExprKind, FunctionId, Program, SiteId, SiteKind, Storage, VariableId,
};
use crate::vm::notes::{Effect, Role};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Write,
    Argument,
    Result,
    Decision,
    Call,
}

/// What tells a unit from the program's others, and finds it for an effect.
pub type Key = (SiteId, Span, Kind);

pub fn key(effect: &Effect) -> Key {
    let kind = match effect.role {
        Role::Variable(_) | Role::Part(_) => Kind::Write,
        Role::Argument(_) => Kind::Argument,
        Role::Result => Kind::Result,
        Role::Decision => Kind::Decision,
        Role::Library => Kind::Call,
    };
    (effect.site, effect.span, kind)
}

/// The part of a statement that makes one kind of step.
pub struct Unit<'p> {
    pub key: Key,
    pub function: FunctionId,
    pub is_loop: bool,
    pub target: Target<'p>,
    values: Vec<&'p Expr>,
}

#[derive(Clone, Copy)]
pub enum Target<'p> {
    None,
    Variable(VariableId),
    Place(&'p Expr),
    /// The argument at this position, of a function that is known or not.
    Argument(Option<FunctionId>, usize),
}

pub fn units(program: &Program) -> Vec<Unit<'_>> {
    let mut units = Vec::new();
    for (function, _, body) in program.defined_functions() {
        for statement in &body.statements {
            statement.walk(&mut |site, expr| {
                let mut add = |span: Span, kind: Kind, target, values| {
                    units.push(Unit {
                        key: (site, span, kind),
                        function,
                        is_loop: program.sites[site].kind == SiteKind::Loop,
                        target,
                        values,
                    })
                };
                expr.into_iter()
                    .for_each(|expr| expr.walk(&mut |part| parts(program, part, &mut add)));
                match program.sites[site].kind {
                    SiteKind::Branch | SiteKind::Loop => add(
                        program.sites[site].span,
                        Kind::Decision,
                        Target::None,
                        expr.into_iter().collect(),
                    ),
                    SiteKind::Return => add(
                        program.sites[site].span,
                        Kind::Result,
                        Target::None,
                        expr.into_iter().collect(),
                    ),
                    _ => {}
                }
            });
        }
    }
    units
}

fn parts<'p>(
    program: &Program,
    expr: &'p Expr,
    add: &mut impl FnMut(Span, Kind, Target<'p>, Vec<&'p Expr>),
) {
    match &*expr.kind {
        ExprKind::Assign(place, value) | ExprKind::Update { place, value, .. } => {
            let target = if let ExprKind::Variable(id) = *place.kind {
                Target::Variable(id)
            } else {
                Target::Place(place)
            };
            add(place.span, Kind::Write, target, vec![value]);
        }
        ExprKind::Declare { variable, pieces: Some(pieces), .. } => {
            add(
                program.variables[*variable].span,
                Kind::Write,
                Target::Variable(*variable),
                pieces.iter().map(|piece| &piece.value).collect(),
            );
        }
        ExprKind::Call { callee, arguments, .. } => {
            let function = if let ExprKind::Function(id) = *callee.kind { Some(id) } else { None };
            add(expr.span, Kind::Call, Target::None, vec![expr]);
            if function.is_some_and(|id| program.functions[id].body.is_none()) {
                return;
            }
            for (index, argument) in arguments.iter().enumerate() {
                add(
                    argument.span,
                    Kind::Argument,
                    Target::Argument(function, index),
                    vec![argument],
                );
            }
        }
        _ => {}
    }
}

#[derive(Default)]
pub struct Shape {
    /// The same for units that do the same to corresponding variables.
    pub exact: u64,
    pub target: u64,
    pub value: u64,
    /// `value` for the opposite of a test.
    pub negated: u64,
    /// Its operators, constants and variables, sorted.
    pub tokens: Vec<u64>,
    /// Its variables in the order of the source, the target first.
    pub variables: Vec<VariableId>,
}

/// Gives corresponding variables and functions of two programs the same number.
pub trait Names {
    fn variable(&self, id: VariableId) -> u64;
    fn function(&self, id: FunctionId) -> u64;
}

struct Shaper<'a, 'p> {
    program: &'p Program,
    names: &'a dyn Names,
    shape: Shape,
}

impl Unit<'_> {
    pub fn shape(&self, program: &Program, names: &dyn Names) -> Shape {
        let mut shaper = Shaper { program, names, shape: Shape::default() };
        shaper.shape.target = match self.target {
            Target::None => 0,
            Target::Variable(id) => shaper.variable(id),
            Target::Place(place) => shaper.expr(place),
            Target::Argument(function, index) => {
                hash((function.map(|id| names.function(id)), index))
            }
        };
        shaper.shape.tokens.clear();
        if let (Kind::Decision, [test]) = (self.key.2, &self.values[..]) {
            shaper.shape.negated =
                Shaper { program, names, shape: Shape::default() }.test(test, false);
            shaper.shape.value = shaper.test(test, true);
        } else {
            shaper.shape.value =
                hash(self.values.iter().map(|value| shaper.expr(value)).collect::<Vec<_>>());
        }
        let mut shape = shaper.shape;
        shape.tokens.sort_unstable();
        Shape { exact: hash((self.key.2, shape.target, shape.value)), ..shape }
    }
}

fn unordered(a: u64, b: u64) -> (u64, u64) {
    (a.min(b), a.max(b))
}

impl Shaper<'_, '_> {
    fn token(&mut self, token: u64) -> u64 {
        self.shape.tokens.push(token);
        token
    }

    fn variable(&mut self, id: VariableId) -> u64 {
        if let Storage::Literal(bytes) = &self.program.variables[id].storage {
            return self.token(hash(bytes));
        }
        self.shape.variables.push(id);
        self.token(self.names.variable(id))
    }

    /// A condition, or without `sense` its opposite, with each `!` moved inwards.
    fn test(&mut self, expr: &Expr, sense: bool) -> u64 {
        let oriented = |relation: Relation| if sense { relation } else { relation.negated() };
        let (relation, a, b) = match &*expr.kind {
            ExprKind::Not(inner) => return self.test(inner, !sense),
            ExprKind::And(a, b) | ExprKind::Or(a, b) => {
                self.token(hash("logic"));
                return hash((
                    matches!(*expr.kind, ExprKind::And(..)) == sense,
                    unordered(self.test(a, sense), self.test(b, sense)),
                ));
            }
            ExprKind::Compare(relation, a, b) => (oriented(*relation), self.expr(a), self.expr(b)),
            _ => (
                oriented(Relation::Ne),
                self.expr(expr),
                self.token(hash(canonical(Scalar::I32, 0))),
            ),
        };
        self.token(hash("comparison"));
        match relation {
            Relation::Eq | Relation::Ne => hash((relation, unordered(a, b))),
            Relation::Lt | Relation::Le => hash((relation, a, b)),
            Relation::Gt | Relation::Ge => hash((relation.swapped(), b, a)),
        }
    }

    fn expr(&mut self, expr: &Expr) -> u64 {
        let token = match &*expr.kind {
            ExprKind::Convert(inner) | ExprKind::Address(inner) => return self.expr(inner),
            ExprKind::Variable(id) => return self.variable(*id),
            ExprKind::Current => return self.token(self.shape.target),
            ExprKind::Compare(..) | ExprKind::Not(_) | ExprKind::And(..) | ExprKind::Or(..) => {
                return self.test(expr, true);
            }
            ExprKind::Constant(bits) => {
                return self.token(hash(
                    expr.ty.scalar().map_or(0, |scalar| (scalar.real(*bits) + 0.0).to_bits()),
                ));
            }
            ExprKind::Function(id) => return self.token(self.names.function(*id)),
            ExprKind::Binary(operator, a, b) if operator.commutes() => {
                return hash((self.token(hash(operator)), unordered(self.expr(a), self.expr(b))));
            }
            ExprKind::Binary(operator, ..) => hash(operator),
            ExprKind::Member { name, .. } => hash(name),
            ExprKind::Offset { stride, .. } => hash(("offset", stride.signum())),
            kind => hash(("kind", std::mem::discriminant(kind))),
        };
        hash((
            self.token(token),
            expr.operands().into_iter().map(|operand| self.expr(operand)).collect::<Vec<_>>(),
        ))
    }
}

impl Shape {
    /// How much two values have in common, from 0 to 1.
    pub fn likeness(&self, other: &Self) -> f64 {
        let (mut a, mut b, mut shared) = (&self.tokens[..], &other.tokens[..], 0);
        while let (Some(x), Some(y)) = (a.first(), b.first()) {
            shared += usize::from(x == y);
            (a, b) = (&a[usize::from(x <= y)..], &b[usize::from(y <= x)..]);
        }
        (2 * shared) as f64 / (self.tokens.len() + other.tokens.len()).max(1) as f64
    }
}
