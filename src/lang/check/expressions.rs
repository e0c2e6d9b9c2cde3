//! Primary and postfix expressions, and the dispatch to all other kinds.

use super::conversions::bit_field;
use super::{Checked, Checker, Meaning, Mode};
use crate::lang::arith::{Operator, Scalar};
use crate::lang::ast::{self, Identifier, TypeOrExpr};
use crate::lang::error::{Problem, did_you_mean, lack, reject};
use crate::lang::preprocess::blamed_on_outline;
use crate::lang::source::Span;
use crate::lang::tree::{Expr, ExprKind, FunctionId, Piece, Query, Storage, VariableId};
use crate::lang::types::{Kind, Length, Number, Qualifiers, Record, Type};
use crate::lang::{Name, literal};

impl Checker<'_> {
    /// Checks an expression, leaving places, arrays and functions as they are.
    pub(super) fn expr(&mut self, expr: &ast::Expr) -> Checked<Expr> {
        use ast::ExprKind as Syntax;
        if self.mode == Mode::Query
            && let Some(checked) = self.query_form(expr)?
        {
            return Ok(checked);
        }
        let span = expr.span;
        let at = |message: String| Problem::new(span, message);
        let number = |(bits, number)| Self::number(bits, number, span);
        let since = self.pending_lengths.len();
        let checked = match &*expr.kind {
            Syntax::Name(name) => self.name(name, span),
            Syntax::Number(text) => self.numeral(text, span),
            Syntax::Character(text) => literal::character(text).map(number).map_err(at),
            Syntax::String(pieces) => {
                literal::string(pieces).map(|(bytes, of)| self.string(bytes, of, span)).map_err(at)
            }
            Syntax::Unary(operator, operand) => self.unary(*operator, operand, span),
            Syntax::Binary(operator, a, b) => self.binary(*operator, a, b, span),
            Syntax::Assign(operator, place, value) => {
                self.assignment(*operator, place, value, span)
            }
            Syntax::Increment { operand, operator, postfix } => {
                self.update(operand, *operator, Self::number(1, Number::Int, span), *postfix, span)
            }
            Syntax::Conditional(test, a, b) => self.conditional(test, a.as_ref(), b, span),
            Syntax::Cast(ty, operand) => self.cast(ty, operand, span),
            Syntax::SizeOf(operand) => {
                self.measured(operand).and_then(|ty| self.size_of(&ty, span))
            }
            Syntax::AlignOf(operand) => {
                self.align_of(operand).map(|align| number((align.into(), Number::ULong)))
            }
            Syntax::Call(callee, arguments) => self.call(callee, arguments, span),
            Syntax::Index(array, index) => self.index(array, index, span),
            Syntax::Member(of, name) => self.expr(of).and_then(|of| member(of, name, span)),
            Syntax::Arrow(pointer, name) => {
                self.value(pointer).and_then(|it| member(deref(it, span)?, name, span))
            }
            Syntax::CompoundLiteral(ty, initializer) => {
                self.compound_literal(ty, initializer, span)
            }
            Syntax::Generic(control, choices) => self.generic(control, choices),
            Syntax::LabelAddress(name) => self.label_address(name, span),
            Syntax::Statements(statements) => self.statement_expression(statements, span),
        }?;
        Ok(self.after_lengths(since, checked))
    }

    fn numeral(&self, text: &str, span: Span) -> Checked<Expr> {
        let (bits, number) = match literal::number(text) {
            Err(_) if literal::has_lacking_type(text) => lack!(span, "the type of `{text}`"),
            number => number.map_err(|message| Problem::new(span, message))?,
        };
        if self.mode == Mode::Program && !number.scalar().is_float() && bits > u64::MAX.into() {
            reject!(span, "`{text}` is not a number that any type can hold");
        }
        Ok(Self::number(bits, number, span))
    }

    pub(super) fn variable(&self, id: VariableId, span: Span) -> Expr {
        Expr::new(ExprKind::Variable(id), self.program.variables[id].ty.clone(), span)
    }

    pub(super) fn function_value(&mut self, id: FunctionId, span: Span) -> Expr {
        self.complete_signature(id);
        let from_elsewhere = self.current_function() != Some(id);
        let function = &mut self.program.functions[id];
        function.is_used |= from_elsewhere;
        Expr::new(ExprKind::Function(id), Kind::Function(function.signature.clone()).into(), span)
    }

    fn name(&mut self, name: &Name, span: Span) -> Checked<Expr> {
        match self.lookup(name).cloned() {
            Some(Meaning::Variable(id)) if self.mode == Mode::Program => {
                let variable = self.variable(id, span);
                if self.program.variables[id].storage != Storage::Undefined {
                    return Ok(variable);
                }
                if !self.symbols.is_absent(self.unit, name) {
                    self.extern_uses.push((id, span));
                }
                self.null_if_absent(name, variable)
            }
            Some(Meaning::Function(id)) if self.mode == Mode::Program => {
                let function = self.function_value(id, span);
                self.null_if_absent(name, function)
            }
            Some(Meaning::Constant(bits, number)) => Ok(Self::number(bits, number, span)),
            _ if let Some(input) = self.other_input(name, span) => Ok(input),
            Some(_) if self.mode == Mode::Input => {
                reject!(span, "an input is a constant, and `{name}` is not one")
            }
            None if self.declare_from_header(name, span)? => self.name(name, span),
            _ => self.predefined(name, span).map_or_else(|| self.undeclared(name, span), Ok),
        }
    }

    /// In an input, a parameter, a global or a function.
    fn other_input(&mut self, name: &Name, span: Span) -> Option<Expr> {
        let (program, entry) = self.run?;
        if let Some((id, function, _)) =
            program.function_named(name).filter(|_| program.input_named(entry, name).is_none())
        {
            return Some(Expr::new(
                ExprKind::Function(id),
                Kind::Function(function.signature.clone()).into(),
                span,
            ));
        }
        let id =
            program.input_named(entry, name).filter(|_| self.predefined(name, span).is_none())?;
        let operand = ExprKind::Query(Query::Operand(id.index()));
        Some(Expr::new(operand, program.variables[id].ty.clone(), span))
    }

    /// What may be a macro that an outline leaves out is a fault of the run which reaches it.
    fn undeclared(&self, name: &Name, span: Span) -> Checked<Expr> {
        let known = self.visible_scopes().flat_map(|scope| scope.names.keys());
        let message = format!("`{name}` is not declared{}", did_you_mean(name, known));
        let problem = blamed_on_outline(Problem::new(span, message), &self.program.sources);
        if !problem.is_lack || self.wants_constant || name.contains(char::is_lowercase) {
            return Err(problem);
        }
        Ok(Expr::new(ExprKind::Unsupported(problem.message.into()), Number::Int.into(), span))
    }

    /// A weak symbol that nothing defines is at the address 0.
    fn null_if_absent(&self, name: &Name, named: Expr) -> Checked<Expr> {
        if !self.symbols.is_absent(self.unit, name) {
            return Ok(named);
        }
        deref(Expr::new(ExprKind::Constant(0), named.ty.pointer_to(), named.span), named.span)
    }

    /// The names that mean something wherever the program does not say otherwise.
    pub(super) fn predefined(&mut self, name: &str, span: Span) -> Option<Expr> {
        let real = |real: f64| Self::number(Scalar::F64.of_real(real), Number::Double, span);
        Some(match name {
            "true" | "false" => Self::number((name == "true").into(), Number::Bool, span),
            "NULL" => Expr::new(ExprKind::Constant(0), Type::VOID.pointer_to(), span),
            "inf" | "INFINITY" if self.mode != Mode::Program => real(f64::INFINITY),
            "nan" | "NAN" if self.mode != Mode::Program => real(f64::NAN),
            "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__" => self.function_name(span)?,
            "__builtin_variadic_arguments"
                if self.program.functions[self.current_function()?].signature.variadic =>
            {
                Expr::new(ExprKind::VariadicArguments, Type::from(Number::Char).pointer_to(), span)
            }
            _ => return None,
        })
    }

    fn string(&mut self, bytes: Vec<u8>, element: Number, span: Span) -> Expr {
        let ty = Type::from(element)
            .array_of(Length::Fixed((bytes.len() / element.scalar().size()) as u64));
        if self.mode != Mode::Program {
            return Expr::new(ExprKind::Query(Query::Text(bytes)), ty, span);
        }
        // gcc keeps one copy of a literal in each unit.
        let key = (bytes, element.scalar().size());
        let id = match self.literals.get(&key) {
            Some(&id) => id,
            None => self.hidden_variable(ty.clone(), Storage::Literal(key.0.clone()), span),
        };
        self.literals.insert(key, id);
        Expr::new(ExprKind::Variable(id), ty, span)
    }

    /// `__func__`, which is one array for each function.
    fn function_name(&mut self, span: Span) -> Option<Expr> {
        let function = self.current_function().or(self.suspended.as_ref().map(|it| it.id))?;
        let id = match self.function_names.get(&function) {
            Some(&id) => id,
            None => {
                let bytes = [self.program.functions[function].name.as_bytes(), &[0]].concat();
                let element = Type::from(Number::Char)
                    .qualified(Qualifiers { is_const: true, ..Qualifiers::NONE });
                self.hidden_variable(
                    element.array_of(Length::Fixed(bytes.len() as u64)),
                    Storage::Literal(bytes),
                    span,
                )
            }
        };
        self.function_names.insert(function, id);
        Some(self.variable(id, span))
    }

    /// The alignment of a type, or the one that a variable or a member was given.
    fn align_of(&mut self, operand: &TypeOrExpr) -> Checked<u64> {
        let natural = self.measured(operand)?.align();
        let TypeOrExpr::Expr(expr) = operand else { return Ok(natural) };
        let own = match &*expr.kind {
            ast::ExprKind::Name(name) => {
                let scope = self.visible_scopes().find(|scope| scope.meaning(name).is_some());
                scope.and_then(|scope| scope.alignments.get(name)).map(|&asked| asked.into())
            }
            ast::ExprKind::Member(of, name) | ast::ExprKind::Arrow(of, name) => {
                let ty = self.value(of)?.ty;
                ty.pointee()
                    .unwrap_or(&ty)
                    .record()
                    .and_then(|it| it.member(&name.name))
                    .map(|it| it.align)
            }
            _ => None,
        };
        Ok(own.unwrap_or(natural))
    }

    /// The type that `sizeof` or `_Alignof` is asked about.
    fn measured(&mut self, operand: &TypeOrExpr) -> Checked<Type> {
        let uses = self.extern_uses.len();
        let lengths = self.pending_lengths.len();
        let ty = self.type_of(operand)?;
        if !ty.is_variable_length() {
            self.extern_uses.truncate(uses);
            self.pending_lengths.truncate(lengths);
        }
        Ok(ty)
    }

    fn cast(&mut self, ty: &ast::TypeName, operand: &ast::Expr, span: Span) -> Checked<Expr> {
        let ty = self.type_name(ty)?.unqualified();
        let value = self.value(operand)?;
        let fields = ty.record().filter(|record| record.is_union).map_or(&[][..], |it| it.fields());
        if fields.iter().any(|field| field.ty.unqualified().is_same(&value.ty)) {
            // gcc's cast to a union is a compound literal with that member.
            return self.unnamed_object(ty, vec![Piece { offset: 0, bits: None, value }], span);
        }
        let mode = std::mem::take(&mut self.mode);
        let cast =
            if ty.is_void() { Ok(self.converted(value, ty)) } else { self.assigned(value, &ty) };
        self.mode = mode;
        Ok(Expr { span, ..cast? })
    }

    fn index(&mut self, array: &ast::Expr, index: &ast::Expr, span: Span) -> Checked<Expr> {
        let (array, index) = (self.value(array)?, self.value(index)?);
        if array.ty.pointee().is_none() && index.ty.pointee().is_none() {
            reject!(array.span, "this is `{}`, which has no elements", array.ty);
        }
        deref(self.arithmetic(Operator::Add, array, index, span)?, span)
    }

    fn compound_literal(
        &mut self,
        ty: &ast::TypeName,
        initializer: &ast::Initializer,
        span: Span,
    ) -> Checked<Expr> {
        let ty = self.type_name(ty)?;
        let (ty, pieces) = self.initializer(ty, initializer)?;
        self.unnamed_object(ty, pieces, span)
    }

    fn unnamed_object(&mut self, ty: Type, pieces: Vec<Piece>, span: Span) -> Checked<Expr> {
        if self.mode != Mode::Program {
            reject!(span, "a compound literal can only stand in a program");
        }
        if self.function.is_none() {
            let id = self.hidden_variable(ty, Storage::Static, span);
            self.start_up(id, pieces)?;
            return Ok(self.variable(id, span));
        }
        let variable = self.hidden_variable(ty.clone(), Storage::Automatic, span);
        let declare = Expr::new(
            ExprKind::Declare { variable, size: None, pieces: Some(pieces) },
            Type::VOID,
            span,
        );
        let address = self.address(self.variable(variable, span), ty.clone().pointer_to());
        deref(Expr::new(ExprKind::Sequence(vec![declare, address]), ty.pointer_to(), span), span)
    }

    fn generic(
        &mut self,
        control: &ast::Expr,
        choices: &[(Option<ast::TypeName>, ast::Expr)],
    ) -> Checked<Expr> {
        let control_value = self.expr(control)?;
        let is_record = control_value.ty.record().is_some();
        let ty = if is_record {
            control_value.ty.unqualified()
        } else {
            self.decayed(control_value)?.ty
        };
        let mut chosen = None;
        for (name, value) in choices {
            match name {
                Some(name) if self.type_name(name)?.is_same(&ty) => return self.expr(value),
                Some(_) => {}
                None => chosen = Some(value),
            }
        }
        match chosen {
            Some(value) => self.expr(value),
            None => reject!(control.span, "this `_Generic` has no case for `{ty}`"),
        }
    }

    pub(super) fn address_of(&mut self, operand: &ast::Expr, span: Span) -> Checked<Expr> {
        let place = self.expr(operand)?;
        if !is_place(&place) && place.ty.signature().is_none() || bit_field(&place).is_some() {
            reject!(place.span, "this has no address");
        }
        let ty = place.ty.clone().pointer_to();
        Ok(Expr { span, ..self.address(place, ty) })
    }
}

pub(super) fn is_place(expr: &Expr) -> bool {
    match &*expr.kind {
        ExprKind::Variable(_) | ExprKind::Deref(_) | ExprKind::Query(Query::Operand(_)) => true,
        ExprKind::Member { of, .. } => is_place(of),
        _ => false,
    }
}

pub(super) fn deref(pointer: Expr, span: Span) -> Checked<Expr> {
    match pointer.ty.pointee().cloned() {
        Some(ty) => Ok(Expr::new(ExprKind::Deref(pointer), ty, span)),
        None if pointer.ty.record().is_some() => {
            reject!(pointer.span, "this is `{}`, not a pointer; use `.`", pointer.ty)
        }
        None => reject!(pointer.span, "this is `{}`, not a pointer", pointer.ty),
    }
}

pub(super) fn no_member(record: &Record, name: &Identifier) -> Problem {
    let advice =
        did_you_mean(&name.name, record.members().into_iter().filter_map(|field| field.name));
    Problem::new(name.span, format!("`{record:?}` has no member `{}`{advice}", name.name))
}

fn member(of: Expr, name: &Identifier, span: Span) -> Checked<Expr> {
    let Some(record) = of.ty.record() else {
        let advice =
            if of.ty.pointee().and_then(Type::record).is_some() { "; use `->`" } else { "" };
        reject!(of.span, "this is `{}`, which has no members{advice}", of.ty);
    };
    let field = record.member(&name.name).ok_or_else(|| no_member(record, name))?;
    let ty = field.ty.qualified(of.ty.qualifiers);
    Ok(Expr::new(
        ExprKind::Member { of, name: name.name.clone(), offset: field.offset, bits: field.bits },
        ty,
        span,
    ))
}
