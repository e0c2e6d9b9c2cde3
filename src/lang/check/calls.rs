//! Calls, with or without a prototype or even a declaration.

use std::sync::Arc;

use super::conversions::promoted;
use super::link::library_signature;
use super::{Checked, Checker, Meaning, Mode};
use crate::lang::ast::{self, Identifier};
use crate::lang::error::{counted, did_you_mean, reject};
use crate::lang::source::Span;
use crate::lang::tree::{Expr, ExprKind, FunctionId, Storage};
use crate::lang::types::{Number, Signature};
use crate::lang::{Language, Name};

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        callee: &ast::Expr,
        arguments: &[ast::Expr],
        span: Span,
    ) -> Checked<Expr> {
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
        let name =
            Identifier { name: name.strip_prefix("__builtin_").unwrap_or(name).into(), span };
        let id = match self.lookup(&name.name).or(self.externals.get(&self.symbol(&name.name))) {
            Some(_) if self.symbols.is_absent(self.unit, &name.name) => return Ok(None),
            Some(&Meaning::Function(id)) => id,
            Some(_) => return Ok(None),
            None => {
                let signature = match library_signature(&name.name) {
                    Some(signature) => signature,
                    None if self.program.language == Language::Wlang
                        && !name.name.starts_with("nondet_") =>
                    {
                        let known = self.program.functions.iter().map(|function| &function.name);
                        reject!(
                            span,
                            "there is no function `{}`{}",
                            name.name,
                            did_you_mean(&name.name, known)
                        );
                    }
                    None => {
                        let result = Number::Int.into();
                        Arc::new(Signature {
                            result,
                            parameters: Vec::new(),
                            variadic: false,
                            prototyped: false,
                        })
                    }
                };
                self.declare_function(&name, signature)?
            }
        };
        // `char *malloc();` says nothing of the parameters, but the library knows them.
        let function = &mut self.program.functions[id];
        if !function.signature.prototyped
            && !self.defined.contains(&id)
            && let Some(known) = library_signature(&name.name)
        {
            let result = function.signature.result.clone();
            function.signature =
                Arc::new(Signature { result, parameters: known.parameters.clone(), ..*known });
        }
        Ok(Some(id))
    }
}
