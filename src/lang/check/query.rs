//! What debugger expressions add to C, and what they leave out.

use super::conversions::promoted;
use super::expressions::is_place;
use super::{Checked, Checker, Meaning, Mode, Scope};
use crate::lang::Name;
use crate::lang::arith::Relation;
use crate::lang::ast::{self, Binary, ExprKind as Syntax};
use crate::lang::error::{Problem, Result, counted, reject};
use crate::lang::parse::Typed;
use crate::lang::source::Span;
use crate::lang::tree::{Expr, ExprKind, Query};
use crate::lang::types::{Length, Number, Type};

pub const OWN_FUNCTIONS: [&str; 4] = ["old", "abs", "min", "max"];

/// Resolves the names in a debugger expression.
pub trait Operands {
    fn is_program(&self, name: &str) -> bool;

    /// Numbers the operand `program.name`, or a bare `name`, and gives its type. `at_entry` says
    /// that it is inside `old(…)`. An error is the message to show.
    fn resolve(
        &mut self,
        program: Option<&str>,
        name: &Name,
        at_entry: bool,
    ) -> Result<(usize, Type), String>;

    /// The same for a function that is called. A bare name is of the program of the operand `near`.
    fn callee(
        &mut self,
        program: Option<&str>,
        name: &Name,
        near: Option<usize>,
        at_entry: bool,
    ) -> Result<(usize, Type), String>;

    /// How many `double`s `name` takes, if it can be computed without running anything.
    fn maths_arity(&self, name: &str) -> Option<usize>;
}

/// Checks a debugger expression. Types and enumerators come from `scopes`.
pub fn query<'a>(
    typed: &Typed<ast::Expr>,
    scopes: Vec<&'a Scope>,
    operands: &'a mut dyn Operands,
) -> Result<Expr> {
    let mut checker = Checker {
        mode: Mode::Query,
        borrowed_scopes: scopes,
        operands: Some(operands),
        ..Checker::default()
    };
    checker.expr(&typed.syntax).map_err(|problem| typed.sources.error(problem))
}

impl Checker<'_> {
    /// Checks `expr` if it means something else to the debugger than to C.
    pub(super) fn query_form(&mut self, expr: &ast::Expr) -> Checked<Option<Expr>> {
        let span = expr.span;
        match &*expr.kind {
            Syntax::Name(name) => self.operand(None, name, span),
            Syntax::Member(of, member) => match &*of.kind {
                Syntax::Name(program) if self.is_program(program) => {
                    self.operand(Some(program), &member.name, span)
                }
                _ => return Ok(None),
            },
            Syntax::Call(callee, arguments) => match &*callee.kind {
                Syntax::Name(name) if let Some(arity) = self.own_arity(name) => {
                    self.own_call(name, arity, arguments, span)
                }
                _ => self.call_in_program(callee, arguments, span),
            },
            Syntax::Binary(Binary::Repeat, first, count) => self.repeated(first, count, span),
            Syntax::Binary(Binary::Compare(relation @ (Relation::Eq | Relation::Ne)), a, b) => {
                self.equality(*relation, a, b, span)
            }
            Syntax::Assign(None, ..) => {
                reject!(span, "an expression cannot change a run; to compare, write `==`")
            }
            Syntax::Assign(..) | Syntax::Increment { .. } => {
                reject!(span, "an expression cannot change a run")
            }
            _ => return Ok(None),
        }
        .map(Some)
    }

    fn is_program(&self, name: &str) -> bool {
        self.operands.as_ref().is_some_and(|operands| operands.is_program(name))
    }

    fn operand(&mut self, program: Option<&str>, name: &Name, span: Span) -> Checked<Expr> {
        let at_entry = self.at_entry;
        let resolved =
            self.operands.as_mut().map(|operands| operands.resolve(program, name, at_entry));
        match (resolved.unwrap_or(Err(String::new())), self.lookup(name)) {
            (Ok((index, ty)), _) => Ok(Expr::new(ExprKind::Query(Query::Operand(index)), ty, span)),
            (Err(_), Some(&Meaning::Constant(bits, number))) => {
                Ok(Self::number(bits, number, span))
            }
            (Err(message), _) => self
                .predefined(name, span)
                .filter(|_| program.is_none())
                .ok_or(Problem::new(span, message)),
        }
    }

    /// A call that runs in a fork of one program.
    fn call_in_program(
        &mut self,
        callee: &ast::Expr,
        arguments: &[ast::Expr],
        span: Span,
    ) -> Checked<Expr> {
        let values = arguments.iter().map(|it| self.value(it)).collect::<Checked<Vec<Expr>>>()?;
        let callee = self.called(callee, &values)?;
        let Some(signature) = callee.ty.pointee().unwrap_or(&callee.ty).signature().cloned() else {
            reject!(callee.span, "this is `{}`, not a function", callee.ty);
        };
        let wanted = signature.parameters.len();
        if values.len() < wanted || values.len() > wanted && !signature.variadic {
            reject!(span, "this takes {}, not {}", counted(wanted, "argument"), values.len());
        }
        let passed = |(index, value): (usize, Expr)| {
            let ty = signature.parameters.get(index).cloned();
            let ty = ty.unwrap_or_else(|| promoted(&value.ty));
            self.assigned(value, &ty)
        };
        let arguments = values.into_iter().enumerate().map(passed).collect::<Checked<_>>()?;
        let call = ExprKind::Call { callee, arguments, result: None };
        Ok(Expr::new(call, signature.result.clone(), span))
    }

    fn called(&mut self, callee: &ast::Expr, arguments: &[Expr]) -> Checked<Expr> {
        let (program, name) = match &*callee.kind {
            Syntax::Name(name) => (None, name),
            Syntax::Member(of, member)
                if let Syntax::Name(program) = &*of.kind
                    && self.is_program(program) =>
            {
                (Some(&**program), &member.name)
            }
            _ => return self.expr(callee),
        };
        let mut near = None;
        for argument in arguments {
            argument.walk(&mut |part| {
                if let ExprKind::Query(Query::Operand(index)) = *part.kind {
                    near.get_or_insert(index);
                }
            });
        }
        let at_entry = self.at_entry;
        let found = self.operands.as_mut().map(|it| it.callee(program, name, near, at_entry));
        let (index, ty) =
            found.unwrap_or(Err(String::new())).map_err(|why| Problem::new(callee.span, why))?;
        Ok(Expr::new(ExprKind::Query(Query::Operand(index)), ty, callee.span))
    }

    /// How many arguments `name` takes, if the debugger computes it by itself.
    fn own_arity(&self, name: &str) -> Option<usize> {
        match name {
            "old" | "abs" => Some(1),
            "min" | "max" => Some(2),
            _ => self.operands.as_ref()?.maths_arity(name),
        }
    }

    fn own_call(
        &mut self,
        name: &Name,
        wanted: usize,
        arguments: &[ast::Expr],
        span: Span,
    ) -> Checked<Expr> {
        let is_maths = !OWN_FUNCTIONS.contains(&&**name);
        if arguments.len() != wanted {
            reject!(
                span,
                "`{name}` takes {}, not {}",
                counted(wanted, "argument"),
                arguments.len()
            );
        }
        if &**name == "old" {
            let outer = std::mem::replace(&mut self.at_entry, true);
            let inner = self.expr(&arguments[0]);
            self.at_entry = outer;
            return inner.map(|inner| Expr { span, ..inner });
        }
        let values = arguments
            .iter()
            .map(|argument| self.value(argument))
            .collect::<Checked<Vec<Expr>>>()?;
        let start = if is_maths { Number::Double } else { Number::Int };
        let Some(number) =
            values.iter().try_fold(start, |common, value| Some(common.common(value.ty.number()?)))
        else {
            reject!(span, "`{name}` takes numbers");
        };
        let number = if is_maths { Number::Double } else { number };
        let mut values = values.into_iter().map(|value| self.converted(value, number.into()));
        let query = match (&**name, values.next(), values.next()) {
            ("abs", Some(a), _) => Query::Abs(a),
            ("min", Some(a), Some(b)) => Query::Extreme(Relation::Lt, a, b),
            ("max", Some(a), Some(b)) => Query::Extreme(Relation::Gt, a, b),
            (_, a, b) => Query::Maths(name.clone(), a.into_iter().chain(b).collect()),
        };
        Ok(Expr::new(ExprKind::Query(query), number.into(), span))
    }

    fn repeated(&mut self, first: &ast::Expr, count: &ast::Expr, span: Span) -> Checked<Expr> {
        let (first, count) = (self.expr(first)?, self.value(count)?);
        if !is_place(&first) || !count.ty.is_integer() || first.ty.size().is_none() {
            reject!(span, "`@` takes a first element and a count, as in `*A.p@3` or `A.a[2]@3`");
        }
        let length = count.integer().and_then(|it| u64::try_from(it).ok());
        let ty = first.ty.clone().array_of(length.map_or(Length::Unknown, Length::Fixed));
        Ok(Expr::new(
            ExprKind::Query(Query::Repeat(first, self.converted(count, Number::Long.into()))),
            ty,
            span,
        ))
    }

    fn equality(
        &mut self,
        relation: Relation,
        a: &ast::Expr,
        b: &ast::Expr,
        span: Span,
    ) -> Checked<Expr> {
        let (a, b) = (self.expr(a)?, self.expr(b)?);
        if a.ty.number().is_some() || b.ty.number().is_some() {
            let (a, b) = (self.decayed(a)?, self.decayed(b)?);
            return self.comparison(relation, a, b, span);
        }
        if a.ty.record().is_some() != b.ty.record().is_some() || a.ty.is_void() != b.ty.is_void() {
            reject!(span, "`{}` cannot compare `{}` with `{}`", relation.symbol(), a.ty, b.ty);
        }
        if let Some(it) =
            [&a, &b].iter().find(|it| it.ty.record().is_some() && it.ty.size().is_none())
        {
            reject!(
                it.span,
                "the members of `{}` are not known; compare the pointers to it",
                it.ty
            );
        }
        let same = self.truth(None, ExprKind::Query(Query::Same(a, b)), span);
        Ok(if relation == Relation::Ne {
            self.truth(None, ExprKind::Not(same), span)
        } else {
            same
        })
    }
}
