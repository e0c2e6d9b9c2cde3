//! How a program's names reach the library.

use std::sync::Arc;

use super::functions::same_convention;
use super::{Checked, Checker, Meaning};
use crate::lang::arith::Bits;
use crate::lang::ast::Identifier;
use crate::lang::library::Definition;
use crate::lang::source::Span;
use crate::lang::tree::{Expr, ExprKind, Function, FunctionId, Storage};
use crate::lang::types::Signature;
use crate::lang::{Language, Name};

/// gcc computes these in place even at `-O0`, whatever a program defines under their names.
const NEVER_CALLED: [&str; 7] = ["abs", "labs", "llabs", "imaxabs", "fabs", "fabsf", "fabsl"];

impl Checker<'_> {
    pub(super) fn library_signature(&self, name: &str) -> Option<Arc<Signature>> {
        self.library?.type_of(name)?.signature().cloned()
    }

    fn definition(&self, name: &str) -> Option<Definition> {
        Some(self.library?.declaration(name)?.definition)
    }

    /// Declares a name of the library if its header is included, and says whether it did.
    pub(super) fn declare_from_header(&mut self, name: &Name, span: Span) -> Checked<bool> {
        let is_included =
            |header: &str| self.program.sources.built_in_names().any(|it| it == header);
        let library = (self.library)
            .filter(|library| library.declaration(name).is_some_and(|it| is_included(it.header)));
        let Some(ty) = library.and_then(|library| library.type_of(name)) else { return Ok(false) };
        let name = Identifier { name: name.clone(), span };
        match (self.externals.get(&name.name).cloned(), ty.signature()) {
            (Some(earlier), _) => self.bind(&name.name, earlier),
            (None, Some(signature)) => _ = self.declare_function(&name, signature.clone())?,
            (None, None) => _ = self.file_variable(&name, ty.clone(), false, false)?,
        }
        Ok(true)
    }

    /// The function that a call reaches, where that is not simply the one which the name means:
    /// for `__builtin_strlen`, for `abs`, and for any call that the library itself makes.
    pub(super) fn library_callee(&mut self, name: &Identifier) -> Checked<Option<FunctionId>> {
        let alias = name.name.strip_prefix("__builtin_");
        let is_inside = self.is_built_in(name.span);
        let is_in_place = NEVER_CALLED.contains(&alias.unwrap_or(&name.name))
            && self.program.language == Language::C;
        if alias.is_none() && !is_inside && !is_in_place {
            return Ok(None);
        }
        let plain: Name = alias.unwrap_or(&name.name).into();
        let Some(signature) = self.library_signature(&plain) else { return Ok(None) };
        let external = match self.externals.get(&plain) {
            Some(&Meaning::Function(id)) => Some(id),
            _ => None,
        };
        let programs = external.filter(|id| {
            self.defined.contains(id)
                && same_convention(&self.program.functions[*id].signature, &signature)
        });
        let means_another = match self.lookup(&name.name) {
            Some(Meaning::Function(id)) => programs != Some(*id),
            other => other.is_some(),
        };
        Ok(Some(match (self.definition(&plain), programs) {
            _ if alias.is_none() && means_another => return Ok(None),
            (Some(Definition::InC(_)), _) => match external {
                Some(id) => id,
                None => self.declare_function(&Identifier { name: plain, ..*name }, signature)?,
            },
            (_, Some(id)) if is_in_place => {
                self.function_value(id, name.span);
                let own = self.own_function(plain, signature);
                self.program.functions[own].is_preferred = true;
                own
            }
            (_, Some(id)) if !is_inside && self.current_function() != Some(id) => id,
            _ => self.own_function(plain, signature),
        }))
    }

    /// The library's function, under a symbol that no program can spell.
    fn own_function(&mut self, name: Name, signature: Arc<Signature>) -> FunctionId {
        let symbol: Name = format!("{name} of the library").into();
        if let Some(&Meaning::Function(id)) = self.externals.get(&symbol) {
            return id;
        }
        let function =
            Function { name, signature, body: None, is_used: false, is_preferred: false };
        let id = self.program.functions.push(function);
        self.externals.insert(symbol, Meaning::Function(id));
        id
    }

    /// `char *malloc();` says nothing of the parameters, but the library knows them.
    pub(super) fn complete_signature(&mut self, id: FunctionId) {
        let function = &self.program.functions[id];
        if !function.signature.prototyped
            && !self.defined.contains(&id)
            && let Some(known) = self.library_signature(&function.name)
        {
            let result = function.signature.result.clone();
            self.program.functions[id].signature =
                Arc::new(Signature { result, parameters: known.parameters.clone(), ..*known });
        }
    }

    /// Whether this is the library's definition of a variable that the program has defined.
    pub(super) fn is_overridden(&self, name: &Identifier) -> bool {
        self.is_built_in(name.span)
            && matches!(self.externals.get(&name.name), Some(&Meaning::Variable(id))
                if self.program.variables[id].storage != Storage::Undefined)
    }

    /// The name of a callee that the program does not define.
    fn library_name(&self, callee: &Expr) -> Option<&str> {
        match *callee.kind {
            ExprKind::Function(id) if !self.defined.contains(&id) => {
                Some(&self.program.functions[id].name)
            }
            _ => None,
        }
    }

    pub(super) fn is_pure(&self, callee: &Expr) -> bool {
        let definition = self.library_name(callee).and_then(|name| self.definition(name));
        matches!(definition, Some(Definition::Pure | Definition::Folded(_)))
    }

    /// The result of a call that gcc works out while compiling. Its comparisons give -1, 0 or 1,
    /// where glibc's give the difference of two bytes.
    pub(super) fn folded_call(&self, callee: &Expr, arguments: &[Expr]) -> Option<Bits> {
        let name = self.library_name(callee)?;
        let string = |expr: &Expr| self.literal_bytes(expr)?.split_inclusive(|&it| it == 0).next();
        let count = |expr: &Expr| usize::try_from(expr.constant()?).ok();
        let order = match (name, arguments) {
            ("strlen", [text]) => return Some(string(text)?.len() as Bits - 1),
            ("strcmp", [a, b]) => string(a)?.cmp(string(b)?),
            ("strncmp", [a, b, most]) => {
                let most = count(most)?;
                string(a)?.iter().take(most).cmp(string(b)?.iter().take(most))
            }
            ("memcmp", [a, b, size]) => {
                let size = count(size)?;
                self.literal_bytes(a)?.get(..size)?.cmp(self.literal_bytes(b)?.get(..size)?)
            }
            (_, [only]) => {
                let Definition::Folded(fold) = self.definition(name)? else { return None };
                return fold(only.constant().filter(|_| only.ty.is_integer())? as u64)
                    .map(Bits::from);
            }
            _ => return None,
        };
        Some((order as i64 as u64).into())
    }

    /// The bytes from a pointer into a string literal to its end.
    pub(super) fn literal_bytes(&self, pointer: &Expr) -> Option<&[u8]> {
        match &*pointer.kind {
            ExprKind::Convert(inner) if inner.ty.pointee().is_some() => self.literal_bytes(inner),
            ExprKind::Offset { pointer, index, stride: 1 } => {
                self.literal_bytes(pointer)?.get(usize::try_from(index.constant()?).ok()?..)
            }
            ExprKind::Address(place) => match *place.kind {
                ExprKind::Variable(id) => match &self.program.variables[id].storage {
                    Storage::Literal(bytes) => Some(bytes),
                    _ => None,
                },
                _ => None,
            },
            _ => None,
        }
    }
}
