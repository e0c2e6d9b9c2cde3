//! Holds a verifier's value against what is in the machine.

use crate::formats::counterexample::form::Selector;
use crate::formats::counterexample::spell::number_for;
use crate::formats::counterexample::term::Term;
use crate::lang::arith::{Bits, Scalar};
use crate::lang::types::{Length, Number, Type};
use crate::trace::Item;
use crate::vm::memory;

/// The first number in which the two differ.
#[derive(Clone)]
pub struct Difference {
    /// From the value that was compared to that number.
    pub path: Vec<Selector>,
    pub trace: Term,
    pub replay: Term,
}

/// The part of `item` that `path` leads to. A block of one struct is also that struct.
pub fn part<'a>(item: Item<'a>, path: &[Selector]) -> Option<Item<'a>> {
    path.iter().try_fold(item, |item, selector| match selector {
        Selector::Index(index) => {
            let row = item.row().filter(|_| item.ty.element().is_some())?;
            u64::try_from(*index).ok().filter(|it| *it < row.length).map(|index| row.get(index))
        }
        Selector::Member(name) => {
            let members = single(item)?.members()?;
            members.into_iter().find(|it| *it.0 == **name).map(|it| it.1)
        }
        Selector::Bytes(offset) => {
            let bytes = Type::from(Number::UChar).array_of(Length::Unknown);
            Some(Item::at(item.machine?, bytes, item.address?.plus(*offset), None))
        }
    })
}

fn single(item: Item<'_>) -> Option<Item<'_>> {
    if item.ty.element().is_some() { part(item, &[Selector::Index(0)]) } else { Some(item) }
}

/// What cannot be compared counts as equal: a verifier may see a block as bytes, and the program
/// as structs. Pointers are only compared with null.
pub fn difference(item: &Item<'_>, term: &Term) -> Option<Difference> {
    let within = |selector: Selector, term: &Term| {
        let mut found = difference(&part(item.clone(), std::slice::from_ref(&selector))?, term)?;
        found.path.insert(0, selector);
        Some(found)
    };
    match term {
        Term::Array(array) => {
            array.entries.iter().find_map(|(index, it)| within(Selector::Index(*index), it))
        }
        Term::Record(members) => {
            members.iter().find_map(|(name, it)| within(Selector::Member(name.clone()), it))
        }
        Term::Text(bytes) if item.ty.element().is_some() => (0..)
            .zip(&**bytes)
            .find_map(|(index, &byte)| within(Selector::Index(index), &Term::Bits(byte.into(), 8))),
        _ => {
            let (scalar, bits) = item.ty.scalar().zip(item.number())?;
            let replay = match item.ty.pointee() {
                Some(_) => unlike_pointer(bits, term)?,
                None => (!is_same(scalar, bits, term, &item.ty))
                    .then_some(Term::Number(scalar, bits))?,
            };
            let trace = number_for(term, &item.ty).filter(|_| item.ty.number().is_some());
            let is_named = matches!(term, Term::Constructor(..));
            let trace = match trace.filter(|_| !is_named) {
                Some(bits) => Term::Number(scalar, bits),
                None if item.ty.pointee().is_some()
                    && bits == 0
                    && term.integer(false).is_some() =>
                {
                    Term::Literal("an invalid pointer".to_owned())
                }
                None => term.clone(),
            };
            Some(Difference { path: Vec::new(), trace, replay })
        }
    }
}

fn unlike_pointer(bits: Bits, term: &Term) -> Option<Term> {
    let is_null = match term {
        Term::Address(_) | Term::Text(_) => false,
        other => other.integer(false)? == 0,
    };
    let words = if bits == 0 { "NULL" } else { "a pointer that is not null" };
    (is_null != (bits == 0)).then(|| Term::Literal(words.to_owned()))
}

fn is_same(scalar: Scalar, bits: Bits, term: &Term, ty: &Type) -> bool {
    let Some(other) = number_for(term, ty) else { return true };
    match *term {
        Term::Number(own, _) if own.size() == 1 && scalar.size() > 1 => true,
        // Its digits may be rounded, and no two agree on the bits of a NaN.
        _ if scalar.is_float() => {
            let (a, b) = (scalar.real(bits), scalar.real(other));
            let is_exact = matches!(*term, Term::Number(own, _) if own == scalar) && bits == other;
            is_exact || a == b || a.is_nan() && b.is_nan() || (a - b).abs() <= ROUNDING * a.abs()
        }
        _ => bits == other,
    }
}

/// CBMC prints six digits where it prints no bits.
const ROUNDING: f64 = 1e-5;

/// Writes a value into the bytes of an object of type `ty`, from `offset` on. Without a type that
/// fits, numbers lie one after another. A pointer becomes null or wild.
pub fn lay_out(term: &Term, ty: Option<&Type>, offset: u64, bytes: &mut [u8]) {
    let mut write = |bits: Bits, size: usize| {
        let room =
            usize::try_from(offset).ok().and_then(|at| bytes.get_mut(at..)).unwrap_or_default();
        room.iter_mut().zip(&bits.to_le_bytes()[..size]).for_each(|(to, from)| *to = *from);
    };
    match (term, ty) {
        (Term::Array(array), _) => {
            let own = array.entries.values().find_map(|it| {
                if let Term::Number(scalar, _) = it { Some(scalar.size() as u64) } else { None }
            });
            let element = ty
                .and_then(Type::element)
                .filter(|it| own.is_none_or(|size| it.size() == Some(size)));
            let Some(stride) = own.or(element.and_then(Type::size)) else { return };
            for (index, it) in array.entries.range(0..1 << 32) {
                lay_out(
                    it,
                    element,
                    offset.saturating_add(stride.saturating_mul(*index as u64)),
                    bytes,
                );
            }
        }
        (Term::Text(text), _) if ty.is_none_or(|it| it.pointee().is_none()) => {
            for (at, &byte) in (offset..=u64::MAX).zip(&**text) {
                lay_out(&Term::Number(Scalar::U8, byte.into()), None, at, bytes);
            }
        }
        (_, Some(ty)) if let Some(element) = ty.element() => {
            lay_out(term, Some(element), offset, bytes)
        }
        (Term::Record(members), Some(ty)) => {
            for (name, it) in members {
                let Some(field) = ty.record().and_then(|record| record.member(name)) else {
                    continue;
                };
                let at = offset.saturating_add(field.offset);
                match field.bits.zip(it.integer(true)) {
                    Some((bits, value)) => {
                        let Some(room) =
                            bytes.get_mut(at as usize..).and_then(|it| it.get_mut(..bits.bytes()))
                        else {
                            continue;
                        };
                        let around = memory::number(Scalar::U128, None, room);
                        room.copy_from_slice(
                            &bits.insert(around, value as u64).to_le_bytes()[..bits.bytes()],
                        );
                    }
                    None => lay_out(it, Some(&field.ty), at, bytes),
                }
            }
        }
        (Term::Address(_) | Term::Text(_), _) => write(1, 8),
        (_, Some(ty)) if let Some((scalar, bits)) = ty.scalar().zip(number_for(term, ty)) => {
            write(bits, scalar.size())
        }
        (&Term::Number(scalar, bits), _) => write(bits, scalar.size()),
        _ => {}
    }
}
