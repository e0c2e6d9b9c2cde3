//! The value of one input.

use crate::lang::arith::{Bits, Scalar};
use crate::lang::error::{Problem, reject};
use crate::lang::tree::{Expr, ExprKind, FunctionId, Piece, Program, Query, VariableId};
use crate::lang::types::{BitField, Type};

/// An input, ready to be put into a machine's memory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Datum {
    Number(Scalar, Bits),
    /// The contents of an array or a struct, or of a new object for a pointer to point at.
    Object {
        size: u64,
        parts: Vec<Part>,
    },
    /// A pointer to so many bytes past an anchor.
    Within(Anchor, i64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    /// The object that is made for this pointer's input.
    Input(VariableId),
    Global(VariableId),
    Function(FunctionId),
}

impl Datum {
    /// Whether it means the same in any program, since it points into nothing else.
    pub fn stands_alone(&self) -> bool {
        match self {
            Self::Number(..) => true,
            Self::Object { parts, .. } => parts.iter().all(|part| part.datum.stands_alone()),
            Self::Within(..) => false,
        }
    }

    pub(super) fn points_into_inputs(&self) -> bool {
        match self {
            Self::Object { parts, .. } => parts.iter().any(|it| it.datum.points_into_inputs()),
            other => matches!(other, Self::Within(Anchor::Input(_), _)),
        }
    }

    pub(super) fn bytes(bytes: &[u8]) -> Self {
        Self::Object { size: bytes.len() as u64, parts: byte_parts(0.., bytes).collect() }
    }

    /// Puts what `settle` gives in place of each pointer in it.
    pub(super) fn settle<E>(
        &mut self,
        settle: &impl Fn(Anchor, i64) -> Result<Self, E>,
    ) -> Result<(), E> {
        match self {
            Self::Number(..) => Ok(()),
            Self::Object { parts, .. } => {
                parts.iter_mut().try_for_each(|it| it.datum.settle(settle))
            }
            Self::Within(anchor, offset) => settle(*anchor, *offset).map(|settled| *self = settled),
        }
    }

    /// An array of strings that ends in a null pointer.
    pub(super) fn strings(texts: Vec<String>) -> Self {
        let string = |text: &String| {
            let parts = byte_parts(0.., text.as_bytes()).collect();
            Self::Object { size: text.len() as u64 + 1, parts }
        };
        let pointer = |(index, text)| Part { offset: index * 8, bits: None, datum: string(text) };
        let parts = (0_u64..).zip(&texts).map(pointer).collect();
        Self::Object { size: (texts.len() as u64 + 1) * 8, parts }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    pub offset: u64,
    pub bits: Option<BitField>,
    pub datum: Datum,
}

pub(super) fn datum(program: &Program, value: &Expr) -> Result<Datum, Problem> {
    match (&*value.kind, value.ty.scalar()) {
        (ExprKind::Constant(bits), Some(scalar)) => Ok(Datum::Number(scalar, *bits)),
        (ExprKind::NewArray(lengths, Some(pieces)), _) => {
            let length = lengths.first().and_then(Expr::constant).unwrap_or(0) as u64;
            let size = length.saturating_mul(value.ty.pointee().and_then(Type::size).unwrap_or(0));
            let mut parts = Vec::new();
            pieces.iter().try_for_each(|piece| add_parts(program, piece, &mut parts))?;
            Ok(Datum::Object { size, parts })
        }
        _ if let Some((anchor, offset)) = target(program, value) => {
            Ok(Datum::Within(anchor, offset))
        }
        _ if value.ty.pointee().is_some() => {
            reject!(
                value.span,
                "expected a list, a string, NULL, a function, or a pointer into another input or a global"
            )
        }
        _ => reject!(value.span, "expected a constant"),
    }
}

/// What a pointer points at. The operands of an input are numbered as the program's variables.
fn target(program: &Program, pointer: &Expr) -> Option<(Anchor, i64)> {
    pointer.ty.pointee()?;
    match &*pointer.kind {
        ExprKind::Query(Query::Operand(id)) => Some((Anchor::Input(VariableId::new(*id)), 0)),
        ExprKind::Convert(inner) => target(program, inner),
        ExprKind::Address(inner) => place(program, inner),
        ExprKind::Offset { pointer, index, stride } => {
            let (anchor, offset) = target(program, pointer)?;
            let further = i64::try_from(index.integer()?).ok()?.saturating_mul(*stride);
            Some((anchor, offset.saturating_add(further)))
        }
        _ => None,
    }
}

fn place(program: &Program, expr: &Expr) -> Option<(Anchor, i64)> {
    match &*expr.kind {
        ExprKind::Function(id) => Some((Anchor::Function(*id), 0)),
        ExprKind::Deref(pointer) => target(program, pointer),
        ExprKind::Member { of, offset, .. } => {
            place(program, of).map(|(anchor, own)| (anchor, own.saturating_add_unsigned(*offset)))
        }
        ExprKind::Query(Query::Operand(id)) => {
            let id = VariableId::new(*id);
            program.variables[id].function.is_none().then_some((Anchor::Global(id), 0))
        }
        _ => None,
    }
}

fn add_parts(program: &Program, piece: &Piece, parts: &mut Vec<Part>) -> Result<(), Problem> {
    let ExprKind::Query(Query::Text(bytes)) = &*piece.value.kind else {
        parts.push(Part {
            offset: piece.offset,
            bits: piece.bits,
            datum: datum(program, &piece.value)?,
        });
        return Ok(());
    };
    let offsets = piece.offset..piece.offset + piece.value.ty.size().unwrap_or(0);
    parts.extend(byte_parts(offsets, bytes));
    Ok(())
}

fn byte_parts(offsets: impl Iterator<Item = u64>, bytes: &[u8]) -> impl Iterator<Item = Part> {
    let byte = |(offset, &byte): (u64, &u8)| Part {
        offset,
        bits: None,
        datum: Datum::Number(Scalar::U8, byte.into()),
    };
    offsets.zip(bytes).map(byte)
}
