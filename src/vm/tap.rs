//! The parts of a condition that the machine can read by itself, as it runs.

use super::code::{Code, Home, Slot, UNSET};
use super::memory::Pointer;
use super::sampling::Moment;
use crate::lang::arith::{self, Hazard, Operator, Scalar};
use crate::lang::tree::VariableId;
use crate::lang::types::BitField;

/// How a number or a pointer of at most 64 bits is read at a point. One that is made from an
/// unknown one is unknown.
#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Tap {
    Constant(u64),
    Register(Slot),
    /// What lies at an address.
    Load(Scalar, Option<BitField>, Box<Self>),
    Offset {
        pointer: Box<Self>,
        index: Box<Self>,
        stride: i64,
    },
    Binary(Operator, Scalar, Box<Self>, Box<Self>),
    Convert(Scalar, Scalar, Box<Self>),
    /// The point's number.
    Point,
    /// How many bytes have gone to standard output.
    Printed,
}

impl Tap {
    /// What is read where a value is not known.
    pub const UNKNOWN: u64 = UNSET;

    /// A variable that is a number or a pointer.
    pub fn value_of(code: &Code, variable: VariableId) -> Self {
        match (code.homes[variable], code.program.variables[variable].ty.scalar()) {
            (Home::Register(slot), _) => Self::Register(slot),
            (_, Some(scalar)) => Self::Load(scalar, None, Self::address_of(code, variable).into()),
            (_, None) => Self::Constant(Self::UNKNOWN),
        }
    }

    pub fn address_of(code: &Code, variable: VariableId) -> Self {
        match code.homes[variable] {
            Home::Object(slot) => Self::Register(slot),
            Home::Static(pointer) => Self::Constant(pointer.0),
            Home::Register(_) | Home::Nowhere => Self::Constant(Self::UNKNOWN),
        }
    }

    /// Whether `test` is true of it, or of any part.
    pub(super) fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Load(_, _, a) | Self::Convert(_, _, a) => a.any(test),
                Self::Offset { pointer: a, index: b, .. } | Self::Binary(_, _, a, b) => {
                    a.any(test) || b.any(test)
                }
                Self::Constant(_) | Self::Register(_) | Self::Point | Self::Printed => false,
            }
    }

    #[inline(always)]
    pub(super) fn read(&self, moment: &Moment<'_>) -> u64 {
        match *self {
            Self::Constant(bits) => bits,
            Self::Register(slot) => moment.frame[slot.index()],
            _ => self.known(moment).unwrap_or(Self::UNKNOWN),
        }
    }

    fn known(&self, moment: &Moment<'_>) -> Option<u64> {
        Some(match *self {
            Self::Constant(_) | Self::Register(_) => {
                Some(self.read(moment)).filter(|bits| *bits != Self::UNKNOWN)?
            }
            Self::Load(scalar, field, ref address) => {
                let pointer = Pointer(address.known(moment)?);
                let (bits, initialised) = moment.memory.read_field(scalar, field, pointer).ok()?;
                initialised.then_some(bits as u64)?
            }
            Self::Offset { ref pointer, ref index, stride } => {
                let further = stride.saturating_mul(index.known(moment)? as i64);
                Pointer(pointer.known(moment)?).moved(further).0
            }
            Self::Binary(operator, scalar, ref a, ref b) => {
                let (a, b) = (a.known(moment)?, b.known(moment)?);
                let (bits, hazard) = arith::binary(operator, scalar, a.into(), b.into());
                (hazard != Some(Hazard::DivisionByZero)).then_some(bits as u64)?
            }
            Self::Convert(from, into, ref a) => {
                arith::convert(from, into, a.known(moment)?.into()) as u64
            }
            Self::Point => moment.points - 1,
            Self::Printed => moment.library.printed() as u64,
        })
    }
}
