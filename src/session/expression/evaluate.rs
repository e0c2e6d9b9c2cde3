//! The value of a checked expression at the cursor. `None` is unknown.

use super::forks::Forks;
use super::operands::Operand;
use super::{Place, Sample, owner};
use crate::lang::arith::{self, Bits, Comparison, Hazard, Relation, Scalar};
use crate::lang::tree::{Expr, ExprKind, Query};
use crate::lang::types::{BitField, Kind, Length};
use crate::session::{ProgramId, Session};
use crate::trace::compare::difference;
use crate::trace::{Content, Item, Trace};
use crate::vm::memory::Pointer;
use crate::vm::tap::Tap;
use crate::vm::{self, Location, Machine};

pub struct Evaluator<'a> {
    pub session: &'a Session,
    pub operands: &'a [Operand],
    pub samples: &'a [Sample],
    pub forks: &'a Forks,
    /// The program that a bare address points into.
    pub default: Option<ProgramId>,
}

fn bit_field(expr: &Expr) -> Option<BitField> {
    if let ExprKind::Member { bits, .. } = *expr.kind { bits } else { None }
}

impl<'a> Evaluator<'a> {
    /// `&&` and `||` are known where one known side decides them.
    pub fn truth(&self, expr: &Expr) -> Option<bool> {
        match &*expr.kind {
            ExprKind::Compare(relation, a, b) => {
                let (scalar, a, b) = (a.ty.scalar()?, self.number(a)?, self.number(b)?);
                let is_close = scalar.is_float()
                    && self.session.settings.tolerance.allows(scalar.real(a), scalar.real(b));
                Some(arith::compare(*relation, scalar, a, if is_close { a } else { b }))
            }
            ExprKind::Not(a) => self.truth(a).map(|truth| !truth),
            ExprKind::And(a, b) | ExprKind::Or(a, b) => {
                let decisive = Some(matches!(*expr.kind, ExprKind::Or(..)));
                match self.truth(a) {
                    left if left == decisive => decisive,
                    left => {
                        self.truth(b).filter(|right| left.is_some() || Some(*right) == decisive)
                    }
                }
            }
            ExprKind::Query(Query::Same(a, b)) => self.same(a, b),
            _ => Some(arith::is_true(expr.ty.scalar()?, self.number(expr)?)),
        }
    }

    /// What a comparison compares. Of anything but numbers, only its truth is told.
    pub fn comparison(&self, expr: &Expr) -> Option<Comparison> {
        match &*expr.kind {
            ExprKind::Compare(relation, a, b) => Some(Comparison {
                relation: *relation,
                scalar: a.ty.scalar()?,
                a: self.number(a)?,
                b: self.number(b)?,
            }),
            ExprKind::Query(Query::Same(..)) => Some(Comparison {
                relation: Relation::Eq,
                scalar: Scalar::Bool,
                a: self.number(expr)?,
                b: 1,
            }),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn number(&self, expr: &Expr) -> Option<Bits> {
        match *expr.kind {
            ExprKind::Constant(bits) => Some(bits),
            ExprKind::Query(Query::Operand(index)) => {
                match self.samples.get(index).copied().flatten() {
                    Some(sample) => (sample != Tap::UNKNOWN).then_some(sample.into()),
                    None => self.operands[index].number(&self.session.runs),
                }
            }
            _ => self.compute(expr),
        }
    }

    fn compute(&self, expr: &Expr) -> Option<Bits> {
        let scalar = expr.ty.scalar()?;
        let defined = |(bits, hazard): (Bits, Option<Hazard>)| {
            (hazard != Some(Hazard::DivisionByZero)).then_some(bits)
        };
        match &*expr.kind {
            ExprKind::Deref(_) | ExprKind::Member { .. } => self.item(expr)?.number(),
            ExprKind::Address(place) => match self.lent(place) {
                Some(fork) => fork.result.as_ref().ok().copied(),
                None => Some(self.address(place)?.0.into()),
            },
            ExprKind::Call { .. } => self.called(expr)?.result.as_ref().ok().copied(),
            ExprKind::Convert(a) => Some(arith::convert(a.ty.scalar()?, scalar, self.number(a)?)),
            ExprKind::Negate(a) => defined(arith::negate(scalar, self.number(a)?)),
            ExprKind::Binary(operator, a, b) => {
                defined(arith::binary(*operator, scalar, self.number(a)?, self.number(b)?))
            }
            ExprKind::Offset { pointer, index, stride } => Some(
                Pointer(self.number(pointer)? as u64)
                    .moved(stride.saturating_mul(self.number(index)? as i64))
                    .0
                    .into(),
            ),
            ExprKind::Compare(..)
            | ExprKind::Not(_)
            | ExprKind::And(..)
            | ExprKind::Or(..)
            | ExprKind::Query(Query::Same(..)) => self.truth(expr).map(Bits::from),
            ExprKind::Conditional(..) | ExprKind::Sequence(_) => self.number(self.chosen(expr)?),
            ExprKind::Query(Query::Abs(a)) => {
                let a = self.number(a)?;
                Some(if arith::compare(Relation::Lt, scalar, a, 0) {
                    arith::negate(scalar, a).0
                } else {
                    a
                })
            }
            ExprKind::Query(Query::Extreme(relation, a, b)) => {
                let (a, b) = (self.number(a)?, self.number(b)?);
                Some(if arith::compare(*relation, scalar, b, a) { b } else { a })
            }
            ExprKind::Query(Query::Maths(name, arguments)) => {
                let real = |index: usize| {
                    arguments
                        .get(index)
                        .map_or(Some(0.0), |it| Some(Scalar::F64.real(self.number(it)?)))
                };
                Some(Scalar::F64.of_real(vm::maths_function(name)?.apply(real(0)?, real(1)?)))
            }
            _ => None,
        }
    }

    /// The operand that gives `?:` or `,` its value.
    fn chosen<'e>(&self, expr: &'e Expr) -> Option<&'e Expr> {
        match &*expr.kind {
            ExprKind::Conditional(test, a, b) => Some(if self.truth(test)? { a } else { b }),
            ExprKind::Sequence(all) => {
                let (last, before) = all.split_last()?;
                before.iter().for_each(|it| _ = self.item(it));
                self.forks.failure().is_none().then_some(last)
            }
            _ => None,
        }
    }

    /// The machine that a pointer points into, or that a place is in.
    pub(super) fn machine(&self, expr: &Expr) -> Option<&'a Machine> {
        match *expr.kind {
            ExprKind::Query(Query::Operand(index)) => {
                Some(self.operands[index].machine(&self.session.runs))
            }
            ExprKind::Conditional(..) | ExprKind::Sequence(_) => self.machine(self.chosen(expr)?),
            ExprKind::Call { .. } => Some(&self.called(expr)?.machine),
            ExprKind::Address(ref a) if let Some(fork) = self.lent(a) => Some(&fork.machine),
            ExprKind::Constant(_) if expr.ty.pointee().is_some() => {
                Some(self.session.runs[self.default?].trace.machine())
            }
            ExprKind::Deref(ref a)
            | ExprKind::Member { of: ref a, .. }
            | ExprKind::Address(ref a)
            | ExprKind::Offset { pointer: ref a, .. } => self.machine(a),
            _ => expr.operands().into_iter().find_map(|operand| self.machine(operand)),
        }
    }

    pub(super) fn address(&self, place: &Expr) -> Option<Pointer> {
        match &*place.kind {
            ExprKind::Deref(pointer) => Some(Pointer(self.number(pointer)? as u64)),
            ExprKind::Member { of, offset, .. } => Some(self.address(of)?.plus(*offset)),
            ExprKind::Query(Query::Repeat(first, _)) => self.address(first),
            ExprKind::Call { .. } => self.item(place)?.stored(),
            ExprKind::Conditional(..) | ExprKind::Sequence(_) => self.address(self.chosen(place)?),
            ExprKind::Query(Query::Operand(index)) => {
                match self.operands[*index].location(&self.session.runs) {
                    Some((_, Location::Memory(pointer))) => Some(pointer),
                    _ => self.operands[*index].item(&self.session.runs)?.stored(),
                }
            }
            _ => None,
        }
    }

    pub fn place(&self, expr: &Expr) -> Option<Place> {
        let runs = &self.session.runs;
        let (machine, location) = match *expr.kind {
            ExprKind::Query(Query::Operand(index))
                if self.operands[index].result_of().is_none() =>
            {
                self.operands[index].location(runs)?
            }
            _ => (self.machine(expr)?, Location::Memory(self.address(expr)?)),
        };
        let size =
            bit_field(expr).map(|bits| bits.bytes() as u64).or(self.item(expr)?.ty.size())?;
        let ty = expr.ty.clone();
        Some(Place { program: owner(runs, machine)?, location, ty, size, field: bit_field(expr) })
    }

    pub fn item<'e>(&self, expr: &'e Expr) -> Option<Item<'e>>
    where
        'a: 'e,
    {
        let ty = expr.ty.clone();
        match &*expr.kind {
            ExprKind::Query(Query::Operand(index)) => {
                self.operands[*index].item(&self.session.runs)
            }
            ExprKind::Query(Query::Text(bytes)) => {
                Some(Item::text(bytes.strip_suffix(&[0]).unwrap_or(bytes)))
            }
            ExprKind::Deref(_) | ExprKind::Member { .. } => {
                Some(Item::at(self.machine(expr)?, ty, self.address(expr)?, bit_field(expr)))
            }
            ExprKind::Query(Query::Repeat(first, count)) => {
                let length = Length::Fixed(u64::try_from(self.number(count)? as i64).ok()?);
                Some(Item::at(
                    self.machine(first)?,
                    first.ty.clone().array_of(length),
                    self.address(first)?,
                    None,
                ))
            }
            ExprKind::Call { .. } => {
                let fork = self.called(expr)?;
                Some(Item::of(Some(&fork.machine), ty, *fork.result.as_ref().ok()?))
            }
            ExprKind::Conditional(..) | ExprKind::Sequence(_) => self.item(self.chosen(expr)?),
            _ => Some(Item::of(
                ty.pointee().and_then(|_| self.machine(expr)),
                ty,
                self.number(expr)?,
            )),
        }
    }

    /// A literal, or what a program has printed together with its trace.
    fn text<'e>(&'e self, expr: &'e Expr) -> Option<(&'e [u8], Option<&'e Trace>)> {
        match &*expr.kind {
            ExprKind::Query(Query::Text(bytes)) => {
                Some((bytes.strip_suffix(&[0]).unwrap_or(bytes), None))
            }
            &ExprKind::Query(Query::Operand(index)) => {
                let (operand, runs) = (&self.operands[index], &self.session.runs);
                let (present, trace) = (operand.output(runs)?, &runs[operand.program].trace);
                let length = self.samples.get(index).copied().flatten();
                let text = length.map_or(Some(present), |it| trace.stdout().get(..it as usize))?;
                Some((text, Some(trace)))
            }
            _ => None,
        }
    }

    /// Within one program C pointers are compared as C does. All else is compared by contents.
    fn same(&self, a: &Expr, b: &Expr) -> Option<bool> {
        match self.text(a).zip(self.text(b)) {
            Some(((x, Some(a)), (y, Some(b)))) => {
                return Some(x.len() == y.len() && x.len() <= a.shared_output(b));
            }
            Some(((x, _), (y, _))) => return Some(x == y),
            None => {}
        }
        let (a, b) = (self.item(a)?, self.item(b)?);
        let is_known = |item: &Item<'_>| match item.content {
            Content::Unknown | Content::Uninitialised => false,
            Content::Stored(_) => item.ty.record().is_some() || item.row().is_some(),
            _ => true,
        };
        if !is_known(&a) || !is_known(&b) {
            return None;
        }
        let is_pointer = |item: &Item<'_>| matches!(item.ty.kind, Kind::Pointer(_));
        let are_one_program = a.machine.zip(b.machine).is_none_or(|(a, b)| a.is_twin_of(b));
        let start = |item: &Item<'_>| item.stored().or(item.pointer());
        match start(&a).zip(start(&b)) {
            Some((x, y)) if are_one_program && (is_pointer(&a) || is_pointer(&b)) => Some(x == y),
            _ => Some(difference(&a, &b, self.session.settings.tolerance).is_none()),
        }
    }
}
