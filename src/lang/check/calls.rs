//! Calls, with or without a prototype or even a declaration.

use std::sync::Arc;

use super::conversions::promoted;
use super::{Checked, Checker, Meaning, Mode};
use crate::lang::ast::{self, Identifier};
use crate::lang::error::{counted, did_you_mean, lack, reject};
use crate::lang::source::Span;
use crate::lang::tree::{Expr, ExprKind, FunctionId, Storage};
use crate::lang::types::{Number, Signature};
use crate::lang::{Language, Name};

/// What the names of gcc's built-ins start with.
const GCCS_OWN: [&str; 3] = ["__builtin_", "__sync_", "__atomic_"];

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        callee: &ast::Expr,
        arguments: &[ast::Expr],
        span: Span,
    ) -> Checked<Expr> {
        if let ast::ExprKind::Name(name) = &*callee.kind
            && let Some(form) = self.form(name, arguments, span)
        {
            return form;
        }
        if self.mode == Mode::Input {
            reject!(span, "an input is a constant, so it cannot call a function");
        }
        let callee = match &*callee.kind {
            ast::ExprKind::Name(name) => match self.direct_callee(name, callee.span)? {
                Some(id) => self.function_value(id, callee.span),
                None => self.value(callee)?,
            },
            _ => self.value(callee)?,
        };
        let Some(signature) = callee.ty.pointee().unwrap_or(&callee.ty).signature().cloned() else {
            reject!(callee.span, "this is `{}`, not a function", callee.ty);
        };
        let wanted = signature.parameters.len();
        if arguments.len() < wanted
            || arguments.len() > wanted && signature.prototyped && !signature.variadic
        {
            let name = self.program.sources.snippet(callee.span);
            reject!(
                span,
                "`{name}` takes {}, not {}",
                counted(wanted, "argument"),
                arguments.len()
            );
        }
        if signature.result.size().is_none() {
            reject!(span, "this returns `{}`, whose size is not known here", signature.result);
        }
        let mut values = Vec::new();
        for (index, argument) in arguments.iter().enumerate() {
            let value = self.value(argument)?;
            let ty = signature.parameters.get(index).cloned();
            let ty = ty.unwrap_or_else(|| promoted(&value.ty));
            values.push(self.assigned(value, &ty)?);
        }
        let ty = signature.result.clone();
        if let Some(bits) = self.folded_call(&callee, &values) {
            return Ok(self.converted(Self::number(bits, Number::ULong, span), ty));
        }
        let result = ty
            .record()
            .is_some()
            .then(|| self.hidden_variable(ty.clone(), Storage::Automatic, span));
        Ok(Expr::new(ExprKind::Call { callee, arguments: values, result }, ty, span))
    }

    /// The function that `name(…)` calls, which is declared on the spot if it is not yet.
    fn direct_callee(&mut self, name: &Name, span: Span) -> Checked<Option<FunctionId>> {
        if let Some(function) = self.function.as_mut().filter(|_| &**name == "__mark") {
            function.saw_mark = true;
        }
        if self.symbols.is_absent(self.unit, name) {
            return Ok(None);
        }
        let name = Identifier { name: name.clone(), span };
        if let Some(id) = self.library_callee(&name)? {
            return Ok(Some(id));
        }
        match self.lookup(&name.name).or(self.externals.get(&self.symbol(&name.name))) {
            Some(&Meaning::Function(id)) => Ok(Some(id)),
            Some(_) => Ok(None),
            None => self.declare_implicitly(&name).map(Some),
        }
    }

    pub(super) fn declare_implicitly(&mut self, name: &Identifier) -> Checked<FunctionId> {
        if let Some(signature) = self.library_signature(&name.name) {
            return self.declare_function(name, signature);
        }
        let Identifier { name: text, span } = name;
        if GCCS_OWN.iter().any(|prefix| text.starts_with(prefix)) {
            lack!(*span, "`{text}`");
        }
        if self.program.language == Language::Wlang && !text.starts_with("nondet_") {
            let known = self.program.functions.iter().map(|function| &function.name);
            reject!(*span, "there is no function `{text}`{}", did_you_mean(text, known));
        }
        let result = Number::Int.into();
        let signature =
            Signature { result, parameters: Vec::new(), variadic: false, prototyped: false };
        self.declare_function(name, Arc::new(signature))
    }
}
