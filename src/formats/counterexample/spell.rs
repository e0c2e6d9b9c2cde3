//! Spells a verifier's value as an initialiser of a C type.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::form::Selector;
use super::term::{Address, Array, Rest, Term};
use crate::lang::arith::{self, Bits, Scalar};
use crate::lang::error::counted;
use crate::lang::tree::Program;
use crate::lang::types::{Field, Kind, Length, Number, Record, Type};
use crate::trace::quoted;

/// The most values that one input is given.
const MAX_LENGTH: u64 = 1 << 20;
/// An input may nest as deeply as a program.
const MAX_DEPTH: usize = 1000;

type Spelt = Result<String, String>;

/// The objects that a trace has shown, by its names for them.
pub type Objects = FxHashMap<String, Term>;

pub struct Speller<'a> {
    program: &'a Program,
    objects: &'a Objects,
    /// How many values it has spelt.
    count: Cell<u64>,
    depth: Cell<usize>,
    is_lossy: Cell<bool>,
}

impl<'a> Speller<'a> {
    pub fn new(program: &'a Program, objects: &'a Objects) -> Self {
        Self {
            program,
            objects,
            count: Cell::new(0),
            depth: Cell::new(0),
            is_lossy: Cell::new(false),
        }
    }

    /// Whether it has put zeros in the place of something that the verifier's run may have read.
    pub fn is_lossy(&self) -> bool {
        self.is_lossy.get()
    }

    /// `length` is that of the array which a pointer points at, if something states it.
    pub fn initialiser(&self, term: &Term, ty: &Type, length: Option<u64>) -> Spelt {
        self.count.set(self.count.get() + 1);
        if self.count.get() > 2 * MAX_LENGTH || self.depth.get() > MAX_DEPTH {
            return Err(
                "its pointers go round in a circle, or it is too large for an input".to_owned()
            );
        }
        self.depth.set(self.depth.get() + 1);
        let spelt = self.of_type(term, ty, length);
        self.depth.set(self.depth.get() - 1);
        spelt
    }

    fn of_type(&self, term: &Term, ty: &Type, length: Option<u64>) -> Spelt {
        let misfit = || Err(format!("its value is not one of `{ty}`"));
        let element = ty.pointee().or(ty.element());
        match (term, element, element.unwrap_or(ty).record()) {
            (Term::Unknown(why), ..) => Err(why.to_string()),
            (Term::Literal(text), ..) => Ok(text.clone()),
            _ if ty.number().is_some() => number(term, ty),
            (Term::Text(bytes), Some(element), _) if element.is_char() || element.is_void() => {
                Ok(quoted(bytes))
            }
            (Term::Text(bytes), Some(element), _) => {
                let codes = bytes.iter().chain(&[0]).map(|&it| Term::Integer(it.into()));
                self.array(&Array::listing(codes), ty, element, length)
            }
            (Term::Array(array), Some(element), _) => self.array(array, ty, element, length),
            (Term::Address(address), Some(_), _) => self.pointer(address, ty, length),
            (Term::Record(members), _, Some(record)) => self.record(members, record),
            // A constructor without fields, such as `nil`, ends a list.
            (Term::Constructor(_, fields), Some(_), _) if fields.is_empty() => {
                Ok("NULL".to_owned())
            }
            (Term::Constructor(name, fields), _, Some(record)) => {
                self.constructed(name, fields, record)
            }
            (Term::Constructor(_, fields), Some(element), None) => {
                self.array(&Array::listing(fields.iter().cloned()), ty, element, length)
            }
            (_, Some(_), _) if ty.pointee().is_some() => match term {
                _ if term.integer(false) == Some(0) => Ok("NULL".to_owned()),
                Term::Number(..) => Ok("(void *)1".to_owned()),
                _ => misfit(),
            },
            _ => misfit(),
        }
    }

    /// A part that the verifier's run does not depend on is zero.
    fn part(&self, term: Option<&Term>, ty: &Type, is_optional: bool) -> Spelt {
        match term.filter(|it| !is_optional || !matches!(it, Term::Unknown(_))) {
            Some(term) => self.initialiser(term, ty, None),
            None => {
                self.is_lossy.update(|it| it || term.is_some());
                Ok(zero(ty).to_owned())
            }
        }
    }

    fn array(&self, array: &Array, ty: &Type, element: &Type, length: Option<u64>) -> Spelt {
        let bytes = Type::from(Number::Char);
        let element = if element.is_void() { &bytes } else { element };
        let own =
            if let Kind::Array(_, Length::Fixed(length)) = ty.kind { Some(length) } else { None };
        let length = match own.or(length) {
            // What an array of a fixed length is not given is zero anyway.
            Some(length) if own.is_some() && matches!(array.rest, Rest::Any) => {
                length.min(array.named_length())
            }
            Some(length) => length,
            None => unstated_length(array, element),
        };
        let inner = element.element().and(element.size()).unwrap_or(1);
        if length.saturating_mul(inner) > MAX_LENGTH {
            return Err(format!(
                "an array of {length} is over the limit of {MAX_LENGTH}; set a length with --length"
            ));
        }
        let is_optional = matches!(array.rest, Rest::Any);
        braced(
            (0..length)
                .map(|index| self.part(array.get(index.into()).as_ref(), element, is_optional)),
        )
    }

    fn record(&self, members: &[(String, Term)], record: &Record) -> Spelt {
        let mut known: Vec<(&str, &Term, Field)> = Vec::new();
        for (name, term) in members.iter().filter(|it| !matches!(it.1, Term::Unknown(_))) {
            let field = record
                .member(name)
                .ok_or_else(|| format!("`{record:?}` has no member `{name}`"))?;
            known.push((name, term, field));
        }
        // A union is shown member by member, and the largest has it all.
        if record.is_union && record.fields().iter().all(|it| it.name.is_some()) {
            known = known
                .into_iter()
                .rev()
                .max_by_key(|(.., field)| field.ty.size())
                .into_iter()
                .collect();
        }
        let largest = record.fields().iter().filter_map(|it| it.ty.size()).max();
        let is_narrow =
            record.is_union && known.iter().all(|(.., field)| field.ty.size() < largest);
        self.is_lossy.update(|it| {
            it || is_narrow || members.iter().any(|it| matches!(it.1, Term::Unknown(_)))
        });
        let member = |(name, term, field): &(&str, &Term, Field)| {
            Ok(format!(".{name} = {}", self.field(term, field)?))
        };
        if known.is_empty() { Ok("{0}".to_owned()) } else { braced(known.iter().map(member)) }
    }

    fn field(&self, term: &Term, field: &Field) -> Spelt {
        let scalar = field.ty.scalar().unwrap_or(Scalar::U64);
        match field.bits.zip(term.integer(true)) {
            Some((bits, value)) => {
                Ok(literal(scalar, bits.extract(scalar, bits.insert(0, value as u64)).into()))
            }
            None => self.initialiser(term, &field.ty, None),
        }
    }

    fn constructed(&self, name: &str, values: &[Term], record: &Record) -> Spelt {
        let fields = record.members();
        if values.len() != fields.len() {
            let (given, wanted) = (counted(values.len(), "field"), counted(fields.len(), "member"));
            return Err(format!("`{name}` has {given}, but `{record:?}` has {wanted}"));
        }
        let member = |(value, field): (&Term, &Field)| {
            Ok(format!(
                ".{} = {}",
                field.name.as_deref().unwrap_or_default(),
                self.field(value, field)?
            ))
        };
        braced(values.iter().zip(&fields).map(member))
    }

    /// A pointer into one of the program's globals stays that. Any other gets a copy of its object,
    /// from where it points on.
    fn pointer(&self, address: &Address, ty: &Type, length: Option<u64>) -> Spelt {
        let Address { target, is_decayed, further } = address;
        let is_global =
            self.program.globals().any(|id| *self.program.variables[id].name == *target.name);
        if is_global && !target.is_given() || self.program.function_named(&target.name).is_some() {
            return Ok(address.to_string());
        }
        let unshown = || format!("it points at `{target}`, whose value the file does not show");
        let whole = self.objects.get(&target.name).ok_or_else(unshown)?;
        // CBMC writes a pointer to a struct as one to its first member, so outer parts are tried too.
        let mut spelt = Err(unshown());
        for kept in (0..=target.path.len()).rev() {
            let (path, start) = match &target.path[..kept] {
                [outer @ .., Selector::Index(index)] if !is_decayed => (outer, Some(*index)),
                path => (path, None),
            };
            let part = path.iter().try_fold(whole.clone(), |whole, selector| whole.part(selector));
            let is_row = ty.pointee().is_some_and(|it| it.element().is_some());
            let elements = match part {
                Some(Term::Array(array)) if start.is_some() || *is_decayed || !is_row => {
                    let start = start.unwrap_or(0).saturating_add(*further);
                    let tail = array
                        .entries
                        .range(start.max(0)..)
                        .map(|(at, it)| (at.saturating_sub(start), it.clone()));
                    Term::Array(Array { entries: Rc::new(tail.collect()), rest: Rest::Any })
                }
                Some(text @ Term::Text(_)) => text,
                Some(single) => Term::Array(Array::listing([single])),
                None => continue,
            };
            spelt = self.initialiser(&elements, ty, length);
            if spelt.is_ok() {
                break;
            }
        }
        spelt
    }
}

/// An array without an end reaches its highest index that is named, and a string its terminator.
pub fn unstated_length(array: &Array, element: &Type) -> u64 {
    let named = array.named_length();
    let is_zero = |index: u64| array.get(index.into()).and_then(|it| it.integer(false)) == Some(0);
    let is_endless = matches!(array.rest, Rest::Computed(_));
    named + u64::from(is_endless && element.is_char() && !is_zero(named - 1) && is_zero(named))
}

pub fn zero(ty: &Type) -> &'static str {
    match (ty.number(), ty.pointee()) {
        (Some(_), _) => "0",
        (None, Some(_)) => "NULL",
        (None, None) => "{}",
    }
}

fn braced(parts: impl Iterator<Item = Spelt>) -> Spelt {
    Ok(format!("{{{}}}", parts.collect::<Result<Vec<_>, _>>()?.join(", ")))
}

/// A number as an input that is read back to the same bits.
pub fn literal(scalar: Scalar, bits: Bits) -> String {
    match scalar {
        Scalar::F80 if scalar.of_real(scalar.real(bits)) != bits && !scalar.real(bits).is_nan() => {
            arith::numeral(scalar, bits) + "L"
        }
        // With only a `float`'s digits, it would be rounded twice.
        _ if scalar.is_float() => arith::numeral(Scalar::F64, scalar.real(bits).to_bits().into()),
        Scalar::I128 | Scalar::U128 if i64::try_from(scalar.integer(bits)).is_err() => {
            let ty = if scalar.is_signed() { "" } else { "unsigned " };
            format!("({ty}__int128)((unsigned __int128){}u << 64 | {}u)", bits >> 64, bits as u64)
        }
        _ => arith::literal(scalar.integer(bits)),
    }
}

/// The number that a term is for `ty`, as C would convert it.
pub fn number_for(term: &Term, ty: &Type) -> Option<Bits> {
    let scalar = ty.scalar()?;
    let name = match term {
        Term::Constructor(name, fields) if fields.is_empty() => name,
        // Old versions of CBMC do not mark an enumerator.
        Term::Address(address) if address.is_decayed && ty.number().is_some() => {
            &address.target.name
        }
        _ => return term.converted(scalar),
    };
    let Kind::Enum(definition) = &ty.kind else { return None };
    let mut values = definition.values().iter();
    let own = values
        .clone()
        .find(|it| *it.0 == **name)
        .or_else(|| values.find(|it| it.0.eq_ignore_ascii_case(name)));
    Term::Integer(own?.1).converted(scalar)
}

fn number(term: &Term, ty: &Type) -> Spelt {
    let scalar = ty.scalar().unwrap_or(Scalar::I32);
    let Some(bits) = number_for(term, ty) else {
        return match (term, &ty.kind) {
            (Term::Constructor(name, _), Kind::Enum(_)) => {
                Err(format!("`{ty}` has no enumerator `{name}`"))
            }
            (Term::Bits(_, width), _) => Err(format!("{width} bits are no value of `{ty}`")),
            _ => Err(format!("its value is not one of `{ty}`")),
        };
    };
    let width = scalar.size() as u32 * 8;
    let fits = match *term {
        _ if scalar.is_float() => true,
        Term::Constructor(..) | Term::Address(_) => true,
        Term::Number(own, _) if own.size() == scalar.size() && !own.is_float() => true,
        Term::Bits(_, own) if own == width => true,
        Term::Bits(value, 0) if scalar != Scalar::Bool => {
            value.checked_shr(width).is_none_or(|it| it == 0)
        }
        _ => term.integer(scalar.is_signed()) == Some(scalar.integer(bits)),
    };
    if fits { Ok(literal(scalar, bits)) } else { Err(format!("its value does not fit in `{ty}`")) }
}
