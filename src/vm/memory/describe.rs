//! Objects and bad accesses, in words.

use super::{Access, Memory, Object, Origin, Pointer};
use crate::lang::error::counted;
use crate::lang::source::Span;
use crate::lang::tree::Program;
use crate::vm::code::Code;
use crate::vm::outcome::FaultKind;

/// Below this, an address is taken for that of a member or an element of `*NULL`.
const NEAR_NULL: u64 = 1 << 32;

impl Object {
    /// What the debugger calls it: `a`, `heap#2`.
    pub fn name(&self, program: &Program) -> String {
        match self.origin {
            Origin::Variable(id) if program.variables[id].name.is_empty() => "temporary".to_owned(),
            Origin::Variable(id) => program.variables[id].name.to_string(),
            Origin::Literal(_) => "literal".to_owned(),
            Origin::Function(id) => program.functions[id].name.to_string(),
            Origin::Input(id) if self.serial > 1 => {
                format!("input#{}:{}", program.variables[id].name, self.serial)
            }
            Origin::Input(id) => format!("input#{}", program.variables[id].name),
            Origin::Heap(_) => format!("heap#{}", self.serial),
            Origin::Array(_) => format!("array#{}", self.serial),
            Origin::Arguments(_) => "arguments".to_owned(),
            Origin::Library | Origin::File => "library".to_owned(),
        }
    }

    /// The object in a sentence: its name, its size, and where it was made and freed.
    fn story(&self, code: &Code, here: Span) -> String {
        let program = &code.program;
        let name = self.name(program);
        let (what, made) = match self.origin {
            Origin::Variable(id) => {
                let variable = &program.variables[id];
                let what = if variable.name.is_empty() {
                    "a temporary".to_owned()
                } else {
                    format!("`{}`", variable.ty.spell(&name))
                };
                (what, Some(("declared", variable.span)))
            }
            Origin::Literal(id) => {
                ("a string literal".to_owned(), Some(("written", program.variables[id].span)))
            }
            Origin::Heap(pc) => (name, Some(("allocated", code.places[pc].span))),
            Origin::Array(pc) => (name, Some(("declared", code.places[pc].span))),
            Origin::Arguments(pc) => {
                ("the call's arguments".to_owned(), Some(("passed", code.places[pc].span)))
            }
            Origin::Input(_) => (name, None),
            Origin::Function(_) => (format!("the function `{name}`"), None),
            Origin::Library | Origin::File => ("an object of the library".to_owned(), None),
        };
        let verb = if matches!(self.origin, Origin::Heap(_) | Origin::Input(_)) {
            "freed"
        } else {
            "gone since the return"
        };
        let freed = self.freed().map(|pc| (verb, code.places[pc].span));
        let events = made.into_iter().chain(freed).map(|(verb, span)| {
            let position = program.sources.position(span);
            match position.file == program.sources.position(here).file {
                true => format!(", {verb} on line {}", position.line),
                false => format!(", {verb} at {}:{}", position.file, position.line),
            }
        });
        format!("{what} ({}{})", counted(self.size, "byte"), events.collect::<String>())
    }
}

impl Memory {
    /// Why `access`, which the code at `here` tried, is not allowed. `exact` is the offset that
    /// it was meant for, if that may be outside the window.
    pub(in crate::vm) fn bad_access(
        &self,
        code: &Code,
        access: Access,
        exact: Option<i64>,
        here: Span,
    ) -> (FaultKind, String) {
        let Access { pointer, size, writes } = access;
        let what =
            format!("{} of {}", if writes { "write" } else { "read" }, counted(size, "byte"));
        let Some(object) = self.object(pointer) else {
            return match pointer.0 {
                ..NEAR_NULL => (FaultKind::Null, format!("{what} through a null pointer")),
                _ if self.has_made(pointer) => (
                    FaultKind::UseAfterFree,
                    format!("{what} in an object whose life ended long before"),
                ),
                _ => (FaultKind::InvalidPointer, format!("{what} through a pointer to no object")),
            };
        };
        let story = object.story(code, here);
        let place = match (exact, pointer.offset()) {
            (Some(offset), _) => format!("at offset {offset} of"),
            (None, offset) if !pointer.is_at_edge() => format!("at offset {offset} of"),
            (None, ..0) => "far before".to_owned(),
            (None, _) => "far past".to_owned(),
        };
        match (object.freed(), object.origin) {
            (Some(_), Origin::Heap(_) | Origin::Input(_)) => {
                (FaultKind::UseAfterFree, format!("use after free: {what} in {story}"))
            }
            (Some(_), _) => {
                (FaultKind::UseAfterReturn, format!("use after return: {what} in {story}"))
            }
            _ if self.room(pointer).is_some_and(|room| room >= size) => {
                (FaultKind::ReadOnly, format!("{what} to {story}"))
            }
            _ => (FaultKind::OutOfBounds, format!("out of bounds: {what} {place} {story}")),
        }
    }

    /// Why `pointer` cannot be freed.
    pub(in crate::vm) fn bad_free(
        &self,
        code: &Code,
        pointer: Pointer,
        here: Span,
    ) -> (FaultKind, String) {
        let Some(object) = self.object(pointer) else {
            return (FaultKind::InvalidFree, "free of a pointer to no live object".to_owned());
        };
        let story = object.story(code, here);
        match (object.origin, object.freed()) {
            (Origin::Heap(_) | Origin::Input(_), Some(_)) => {
                (FaultKind::DoubleFree, format!("double free of {story}"))
            }
            (Origin::Heap(_) | Origin::Input(_), None) => (
                FaultKind::InvalidFree,
                format!("free at offset {}, not at the start, of {story}", pointer.offset()),
            ),
            _ => (FaultKind::InvalidFree, format!("free of {story}, which is not from malloc")),
        }
    }
}
