//! Initialisers, with their designators and left-out braces, as a flat list of stores.

use super::conversions::require_supported;
use super::declarations::has_effect;
use super::expressions::no_member;
use super::filled::Filled;
use super::{Checked, Checker, Mode};
use crate::lang::ast::{self, Designator, Initializer, Item};
use crate::lang::error::{lack, reject};
use crate::lang::source::Span;
use crate::lang::tree::{Expr, ExprKind, Piece};
use crate::lang::types::{Field, Kind, Length, Number, Type};

/// `[0 ... n] = x` becomes one store for each element.
const MAX_RANGE: i128 = 1 << 20;

/// An aggregate that is being filled, and the part of it that comes next.
#[derive(Clone)]
struct Level {
    whole: Field,
    next: u64,
}

impl Level {
    fn part(&self) -> Option<Field> {
        let part = match &self.whole.ty.kind {
            Kind::Array(_, Length::Fixed(length)) if self.next >= *length => return None,
            Kind::Array(element, _) => Field {
                offset: element.size()?.checked_mul(self.next)?,
                ..whole(Type::clone(element))
            },
            Kind::Record(record) => record.fields().get(usize::try_from(self.next).ok()?)?.clone(),
            _ => return (self.next == 0).then(|| self.whole.clone()),
        };
        Some(Field { offset: part.offset.checked_add(self.whole.offset)?, ..part })
    }

    fn advance(&mut self) {
        let is_union = self.whole.ty.record().is_some_and(|record| record.is_union);
        self.next = if is_union { u64::MAX } else { self.next.saturating_add(1) };
    }
}

fn whole(ty: Type) -> Field {
    Field { name: None, ty, offset: 0, bits: None, align: 1 }
}

/// Whether `value` is a string literal that can fill the array `ty`.
fn is_string_for(ty: &Type, value: &Initializer) -> bool {
    matches!(value, Initializer::Expr(expr) if matches!(*expr.kind, ast::ExprKind::String(_)))
        && ty.element().is_some_and(Type::is_integer)
}

impl Checker<'_> {
    /// The stores that initialise a `ty`, and that type with an array's length filled in.
    pub(super) fn initializer(
        &mut self,
        ty: Type,
        initializer: &Initializer,
    ) -> Checked<(Type, Vec<Piece>)> {
        let open =
            matches!(&ty.kind, Kind::Array(element, Length::Unknown) if element.size().is_some());
        if ty.size().is_none() && !open || ty.is_void() || ty.signature().is_some() {
            reject!(
                initializer.span(),
                "`{ty}` cannot be initialised, since its size is not known here"
            );
        }
        let mut filled = Filled::default();
        let length = self.fill(whole(ty.clone()), initializer, &mut filled)?;
        let pieces = filled.into_pieces();
        Ok(match ty.element().filter(|_| open) {
            Some(element) => (element.clone().array_of(Length::Fixed(length)), pieces),
            None => (ty, pieces),
        })
    }

    /// An input as one expression. Whatever is not a number is a new array, of one element if it
    /// is a struct or an array itself. Without a type, any constant will do.
    pub(super) fn input(&mut self, ty: Option<&Type>, value: &Initializer) -> Checked<Expr> {
        let span = value.span();
        let (ty, mut pieces) = match (ty, value) {
            (Some(ty), _) => self.initializer(ty.clone(), value)?,
            (None, Initializer::Expr(expr)) => return self.value(expr),
            (None, Initializer::List(..)) => reject!(span, "expected a number"),
        };
        match (ty.scalar(), pieces.pop_if(|_| ty.scalar().is_some())) {
            (Some(_), Some(piece)) => Ok(piece.value),
            (Some(_), None) => reject!(span, "expected a value between these braces"),
            (None, _) => Ok(new_array(ty.pointer_to(), 1, pieces, span)),
        }
    }

    /// Fills one object from its own initialiser. For an array, gives the length that was used.
    fn fill(
        &mut self,
        target: Field,
        initializer: &Initializer,
        pieces: &mut Filled,
    ) -> Checked<u64> {
        let span = initializer.span();
        require_supported(&target.ty, span)?;
        if let Some(element) = target.ty.pointee().filter(|_| self.mode == Mode::Input)
            && let Some(value) = self.fresh_object(element, initializer)?
        {
            pieces.push(Piece { offset: target.offset, bits: None, value });
            return Ok(0);
        }
        match initializer {
            Initializer::List(items, _) => match &items[..] {
                [only] if only.designators.is_empty() && is_string_for(&target.ty, &only.value) => {
                    self.fill(target, &only.value, pieces)
                }
                _ => self.fill_from_list(target, items, pieces),
            },
            Initializer::Expr(expr) if is_string_for(&target.ty, initializer) => {
                let mut value = self.expr(expr)?;
                let (Kind::Array(element, Length::Fixed(given)), Kind::Array(wanted, room)) =
                    (&value.ty.kind, &target.ty.kind)
                else {
                    return Ok(0);
                };
                let length = if let Length::Fixed(room) = room { *given.min(room) } else { *given };
                if element.size() != wanted.size()
                    || self.mode == Mode::Input && length + 1 < *given
                {
                    reject!(span, "this string does not fit in `{}`", target.ty);
                }
                value.ty = Type::clone(element).array_of(Length::Fixed(length));
                pieces.push(Piece { offset: target.offset, bits: None, value });
                Ok(length)
            }
            Initializer::Expr(expr) => {
                let value = self.value(expr)?;
                self.store(&target, value, pieces).map(|()| 0)
            }
        }
    }

    fn store(&mut self, target: &Field, value: Expr, pieces: &mut Filled) -> Checked<()> {
        if target.ty.element().is_some() {
            reject!(value.span, "`{}` takes a list in braces", target.ty);
        }
        let value = self.assigned(value, &target.ty)?;
        if let (Mode::Input, Some(bits), Some(scalar), Some(given)) =
            (self.mode, target.bits, value.ty.scalar(), value.constant())
            && bits.extract(scalar, bits.insert(0, given as u64)) != given as u64
        {
            reject!(value.span, "this does not fit in {} bits", bits.width);
        }
        pieces.push(Piece { offset: target.offset, bits: target.bits, value });
        Ok(())
    }

    /// The object that a list or a string makes when it is the input for a pointer.
    fn fresh_object(&mut self, element: &Type, initializer: &Initializer) -> Checked<Option<Expr>> {
        let element = if element.is_void() { Number::Char.into() } else { element.unqualified() };
        let array = element.clone().array_of(Length::Unknown);
        let names_a_field =
            |item: &Item| matches!(item.designators.first(), Some(Designator::Field(_)));
        let ty = match initializer {
            Initializer::List(items, _) if items.first().is_some_and(names_a_field) => {
                element.clone()
            }
            Initializer::List(..) if element.signature().is_none() => array,
            _ if is_string_for(&array, initializer) => array,
            _ => return Ok(None),
        };
        let (ty, pieces) = self.initializer(ty, initializer)?;
        let length = if let Kind::Array(_, Length::Fixed(length)) = ty.kind { length } else { 1 };
        Ok(Some(new_array(element.pointer_to(), length, pieces, initializer.span())))
    }

    fn fill_from_list(
        &mut self,
        target: Field,
        items: &[Item],
        pieces: &mut Filled,
    ) -> Checked<u64> {
        let mut levels = vec![Level { whole: target, next: 0 }];
        let mut length = 0;
        for item in items {
            let repeats = self.designate(&mut levels, &item.designators)?;
            let depth = levels.len();
            for repeat in 0..repeats {
                if repeat > 0 {
                    levels.truncate(depth);
                }
                while levels.len() > 1 && levels.last().and_then(Level::part).is_none() {
                    levels.pop();
                    levels.last_mut().map(Level::advance);
                }
                length = length.max(levels[0].next.saturating_add(1));
                let before = pieces.count();
                self.fill_next(&mut levels, item, pieces)?;
                if repeats > 1 && pieces.since(before).any(|piece| has_effect(&piece.value)) {
                    lack!(item.value.span(), "a value with side effects for a range of elements");
                }
                levels.last_mut().map(Level::advance);
            }
        }
        Ok(length)
    }

    /// Gives `item` to the next part, going into aggregates whose braces were left out.
    fn fill_next(
        &mut self,
        levels: &mut Vec<Level>,
        item: &Item,
        pieces: &mut Filled,
    ) -> Checked<()> {
        let mut checked: Option<Expr> = None;
        while let Some(part) = levels.last().and_then(Level::part) {
            let is_designated = !item.designators.is_empty();
            for level in levels.iter().rev().take(if is_designated { usize::MAX } else { 1 }).rev()
            {
                pieces.enter(&level.whole, level.next);
            }
            let expr = match &item.value {
                Initializer::Expr(expr)
                    if part.ty.scalar().is_none() && !is_string_for(&part.ty, &item.value) =>
                {
                    expr
                }
                _ => {
                    let is_string = matches!(&item.value, Initializer::Expr(it)
                        if matches!(*it.kind, ast::ExprKind::String(_)));
                    if let Some(value) = checked.filter(|_| !is_string) {
                        return self.store(&part, value, pieces);
                    }
                    // A later list replaces all that earlier items put into the same part.
                    if part.ty.scalar().is_none() {
                        pieces.erase(&part);
                    }
                    return self.fill(part, &item.value, pieces).map(drop);
                }
            };
            let value = checked.map_or_else(|| self.value(expr), Ok)?;
            if value.ty.is_compatible(&part.ty.unqualified()) {
                return self.store(&part, value, pieces);
            }
            require_supported(&part.ty, value.span)?;
            checked = Some(value);
            levels.push(Level { whole: part, next: 0 });
        }
        // gcc only warns of a surplus item.
        if self.mode == Mode::Input {
            reject!(item.value.span(), "`{}` has no room for this", levels[0].whole.ty);
        }
        Ok(())
    }

    /// Moves to the part that the designators name, and gives how many in a row they cover.
    fn designate(&mut self, levels: &mut Vec<Level>, designators: &[Designator]) -> Checked<u64> {
        let mut repeats = 1;
        let mut current = levels[0].whole.clone();
        for (index, designator) in designators.iter().enumerate() {
            if index == 0 {
                levels.clear();
            }
            let (path, span) = match (designator, current.ty.record()) {
                (Designator::Field(name), Some(record)) => match record.path_to(&name.name) {
                    Some(path) => (path.into_iter().map(|index| index as u64).collect(), name.span),
                    None => return Err(no_member(record, name)),
                },
                (Designator::Field(name), None) => {
                    reject!(name.span, "`{}` has no members", current.ty)
                }
                (Designator::Index(first, last), _) => {
                    let (from, to) =
                        (self.constant(first)?, self.constant(last.as_ref().unwrap_or(first))?);
                    let is_last = index + 1 == designators.len();
                    if current.ty.element().is_none()
                        || from < 0
                        || !(0..if is_last { MAX_RANGE } else { 1 }).contains(&(to - from))
                    {
                        reject!(
                            first.span,
                            "these elements of `{}` cannot be designated",
                            current.ty
                        );
                    }
                    repeats = (to - from + 1) as u64;
                    (vec![from as u64], first.span)
                }
            };
            for next in path {
                let level = Level { whole: current, next };
                let Some(part) = level.part() else {
                    reject!(span, "`{}` has no element {next}", level.whole.ty)
                };
                levels.push(level);
                current = part;
            }
        }
        Ok(repeats)
    }
}

fn new_array(pointer: Type, length: u64, pieces: Vec<Piece>, span: Span) -> Expr {
    let length = Checker::number(length.into(), Number::Long, span);
    Expr::new(ExprKind::NewArray(vec![length], Some(pieces)), pointer, span)
}
