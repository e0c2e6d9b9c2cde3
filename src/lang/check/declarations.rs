//! Declarations of variables, typedefs and functions.

use super::{Checked, Checker, Meaning, attributes};
use crate::lang::ast::{self, AttributeKind, Declaration, Identifier, Initializer};
use crate::lang::error::reject;
use crate::lang::source::Span;
use crate::lang::tree::{Expr, ExprKind, Piece, Storage, VariableId};
use crate::lang::types::{Kind, Length, Record, Type};
use crate::lang::{Language, Name, literal};

impl Checker<'_> {
    /// Declares names, and gives what must run where the declaration stands. That is `None` for
    /// one that has no point, because it declares no local variable.
    pub(super) fn declaration(&mut self, declaration: &Declaration) -> Checked<Option<Vec<Expr>>> {
        let (specifiers, declarators) = match declaration {
            Declaration::Names(specifiers, declarators) => (specifiers, declarators),
            Declaration::StaticAssert(condition, message) => {
                return self.static_assert(condition, message).map(|()| None);
            }
        };
        let since = self.pending_lengths.len();
        if let ([ast::Specifier::Record(record)], []) = (&specifiers.items[..], &declarators[..])
            && let (Some(tag), None) = (&record.tag, &record.members)
        {
            self.declare_tag(tag, record.is_union);
        }
        let base = self.base_type(specifiers)?;
        let (mut steps, mut has_point) = (Vec::new(), false);
        for (declarator, initializer) in declarators {
            let Some(name) = &declarator.name else { continue };
            let mut ty = self.derive(base.clone(), declarator, specifiers.span)?;
            let mut inferred = None;
            if specifiers.is_inferred() {
                let Some(Initializer::Expr(value)) = initializer else {
                    reject!(name.span, "`__auto_type` needs a value to take the type from")
                };
                let value = self.value(value)?;
                ty = value.ty.clone().qualified(ty.qualifiers);
                inferred = Some(value);
            }
            let alignment = self.asked_alignment(specifiers, declarator)?;
            self.innermost_scope()
                .alignments
                .extend(alignment.map(|asked| (name.name.clone(), asked)));
            steps.extend(self.pending_lengths.drain(since..));
            let (storage, initializer) = (specifiers.storage(), initializer.as_ref());
            if initializer.is_some()
                && (storage == Some(ast::Storage::Typedef) || ty.signature().is_some())
            {
                reject!(
                    name.span,
                    "`{}` is not a variable, so it cannot be given a value",
                    name.name
                );
            }
            if storage == Some(ast::Storage::Typedef) {
                self.bind(
                    &name.name,
                    Meaning::Typedef(Type { alignment: alignment.or(ty.alignment), ..ty }),
                );
            } else if let Some(signature) = ty.signature() {
                self.declare_function(name, signature.clone())?;
            } else if self.function.is_none() || storage == Some(ast::Storage::Extern) {
                let is_alias = attributes::of(specifiers, declarator)
                    .any(|it| matches!(it.kind, AttributeKind::Alias(_)));
                let defines = initializer.is_some() || storage != Some(ast::Storage::Extern);
                let yields = self.symbols.yields(name) || self.is_overridden(name);
                let defines = defines && !is_alias && !yields;
                let initializer = initializer.filter(|_| defines);
                let id = self.file_variable(name, ty, defines, initializer.is_some())?;
                self.initialise_static(id, specifiers, initializer)?;
            } else {
                has_point = true;
                if storage == Some(ast::Storage::Static) {
                    let id = self.local_variable(name, ty, Storage::Static)?;
                    self.initialise_static(id, specifiers, initializer)?;
                } else {
                    let id = self.local_variable(name, ty, Storage::Automatic)?;
                    steps.push(match inferred {
                        Some(value) => declare_with(id, value, name.span),
                        None => {
                            self.initialise_automatic(id, name.span, specifiers, initializer)?
                        }
                    });
                    for attribute in attributes::of(specifiers, declarator) {
                        if let AttributeKind::Cleanup(function) = &attribute.kind {
                            self.add_cleanup(id, function)?;
                        }
                    }
                }
            }
        }
        Ok((has_point || !steps.is_empty()).then_some(steps))
    }

    /// `struct S;` alone starts a new type, whatever outer scopes call `S`.
    fn declare_tag(&mut self, tag: &Identifier, is_union: bool) {
        let record = Record::incomplete(Some(tag.name.clone()), is_union);
        self.innermost_scope()
            .tags
            .entry(tag.name.clone())
            .or_insert_with(|| Kind::Record(record).into());
    }

    pub(super) fn static_assert(&mut self, condition: &ast::Expr, message: &[Name]) -> Checked<()> {
        if self.constant(condition)? == 0 {
            reject!(condition.span, "static assertion failed: {}", literal::text(message));
        }
        Ok(())
    }

    pub(super) fn local_variable(
        &mut self,
        name: &Identifier,
        ty: Type,
        storage: Storage,
    ) -> Checked<VariableId> {
        if let Some(&Meaning::Variable(earlier)) = self.innermost_scope().meaning(&name.name) {
            let variable = &self.program.variables[earlier];
            if self.program.language == Language::C {
                let line = self.program.sources.position(variable.span).line;
                reject!(
                    name.span,
                    "`{}` is already declared in this block, on line {line}",
                    name.name
                );
            }
            // A WLANG function has one variable of a name, however many blocks declare it.
            if variable.ty.is_compatible(&ty)
                && variable.storage == storage
                && ty.scalar().is_some()
            {
                return Ok(earlier);
            }
        }
        Ok(self.new_variable(name, ty, storage))
    }

    /// The earlier declaration that `name` is linked to. Unless `agrees` finds them to be the same
    /// thing, that is an error in a program, and in the library a thing of its own.
    pub(super) fn linked(
        &mut self,
        name: &Identifier,
        agrees: impl Fn(&Self, &Meaning) -> bool,
    ) -> Checked<Option<Meaning>> {
        let in_file = self.scopes.first().and_then(|scope| scope.meaning(&name.name));
        let in_file = in_file
            .filter(|meaning| matches!(meaning, Meaning::Variable(_) | Meaning::Function(_)));
        let external = self.externals.get(&self.symbol(&name.name));
        let Some(earlier) = in_file.or(external).cloned() else { return Ok(None) };
        if agrees(self, &earlier) {
            return Ok(Some(earlier));
        }
        if !self.is_built_in(name.span) {
            let ty = match earlier {
                Meaning::Function(id) => {
                    Kind::Function(self.program.functions[id].signature.clone()).into()
                }
                Meaning::Variable(id) => self.program.variables[id].ty.clone(),
                _ => Type::VOID,
            };
            reject!(name.span, "`{}` was declared before with another type, `{ty}`", name.name);
        }
        Ok(None)
    }

    /// Makes a new function or variable known to later declarations.
    pub(super) fn publish(&mut self, name: &Identifier, meaning: Meaning) {
        let symbol = self.symbol(&name.name);
        if self.is_built_in(name.span) {
            self.externals.entry(symbol).or_insert(meaning);
        } else {
            self.externals.insert(symbol, meaning);
        }
    }

    pub(super) fn symbol(&self, name: &Name) -> Name {
        self.symbols.of(self.unit, name)
    }

    pub(super) fn file_variable(
        &mut self,
        name: &Identifier,
        ty: Type,
        defines: bool,
        has_value: bool,
    ) -> Checked<VariableId> {
        let built_in = self.is_built_in(name.span);
        let agrees = |checker: &Self, earlier: &Meaning| {
            matches!(earlier, Meaning::Variable(id) if {
                let earlier = &checker.program.variables[*id];
                let library_defines = built_in && earlier.storage == Storage::Undefined;
                library_defines || earlier.ty.unqualified().is_compatible(&ty.unqualified())
            })
        };
        let id = match self.linked(name, agrees)? {
            Some(Meaning::Variable(id)) => id,
            _ => {
                let id = self.new_variable(name, ty.clone(), Storage::Undefined);
                self.publish(name, Meaning::Variable(id));
                id
            }
        };
        self.bind(&name.name, Meaning::Variable(id));
        if has_value && !self.initialised.insert(id) {
            reject!(name.span, "`{}` is given a value twice", name.name);
        }
        let variable = &mut self.program.variables[id];
        if variable.ty.size().is_none() {
            variable.ty = ty;
        }
        if defines {
            variable.name = name.name.clone();
            variable.span = name.span;
            variable.storage = Storage::Static;
            variable.is_visible = !built_in;
        }
        Ok(id)
    }

    fn initialise_static(
        &mut self,
        id: VariableId,
        specifiers: &ast::Specifiers,
        initializer: Option<&Initializer>,
    ) -> Checked<()> {
        // Without a function, a compound literal in the initialiser is static too.
        self.suspended = self.function.take();
        let pieces = self.folded(|checker| checker.first_value(id, specifiers, initializer));
        self.function = self.suspended.take();
        if let Some(pieces) = pieces? {
            self.start_up(id, pieces)?;
        }
        let variable = &mut self.program.variables[id];
        match &variable.ty.kind {
            // `int a[];` may get its length later, and `struct S s;` its members.
            Kind::Array(_, Length::Unknown) | Kind::Record(_) if variable.function.is_none() => {
                Ok(())
            }
            _ if variable.storage == Storage::Undefined => Ok(()),
            _ => self.require_size(id),
        }
    }

    pub(super) fn start_up(&mut self, id: VariableId, pieces: Vec<Piece>) -> Checked<()> {
        let is_variable = |expr: &Expr| match *expr.kind {
            ExprKind::Variable(id) => self.program.variables[id].storage == Storage::Automatic,
            ExprKind::Call { ref callee, .. } => !self.is_pure(callee),
            _ => has_own_effect(expr),
        };
        let mut culprit = None;
        for piece in &pieces {
            piece
                .value
                .walk(&mut |expr| culprit = culprit.or(is_variable(expr).then_some(expr.span)));
        }
        if let Some(span) = culprit {
            reject!(span, "the first value of a static or global variable must be constant");
        }
        self.program.start_up.push((id, pieces));
        Ok(())
    }

    fn initialise_automatic(
        &mut self,
        variable: VariableId,
        span: Span,
        specifiers: &ast::Specifiers,
        initializer: Option<&Initializer>,
    ) -> Checked<Expr> {
        let ty = self.program.variables[variable].ty.clone();
        let kind = if ty.is_variable_length() {
            if let Some(initializer) = initializer {
                reject!(initializer.span(), "a variable-length array cannot have an initialiser");
            }
            ExprKind::Declare { variable, size: Some(self.size_of(&ty, span)?), pieces: None }
        } else {
            let pieces = self.first_value(variable, specifiers, initializer)?;
            self.require_size(variable)?;
            ExprKind::Declare { variable, size: None, pieces }
        };
        Ok(Expr::new(kind, Type::VOID, span))
    }

    /// What a declaration stores in its variable, whose type gets its length from it if need be.
    fn first_value(
        &mut self,
        id: VariableId,
        specifiers: &ast::Specifiers,
        initializer: Option<&Initializer>,
    ) -> Checked<Option<Vec<Piece>>> {
        let ty = self.program.variables[id].ty.clone();
        if let Some(value) = self.wlang_array(&ty, specifiers, initializer)? {
            return Ok(Some(vec![Piece { offset: 0, bits: None, value }]));
        }
        let Some(initializer) = initializer else { return Ok(None) };
        let (ty, pieces) = self.initializer(ty, initializer)?;
        self.program.variables[id].ty = ty;
        Ok(Some(pieces))
    }

    pub(super) fn require_size(&self, id: VariableId) -> Checked<()> {
        let variable = &self.program.variables[id];
        if variable.ty.size().is_none() || variable.ty.is_void() {
            reject!(
                variable.span,
                "`{}` cannot be `{}`, whose size is not known here",
                variable.name,
                variable.ty
            );
        }
        Ok(())
    }
}

/// Starts a variable's life with a value of its own type.
pub(super) fn declare_with(variable: VariableId, value: Expr, span: Span) -> Expr {
    let pieces = Some(vec![Piece { offset: 0, bits: None, value }]);
    Expr::new(ExprKind::Declare { variable, size: None, pieces }, Type::VOID, span)
}

/// Whether any part of an expression does more than compute a value.
pub fn has_effect(expr: &Expr) -> bool {
    let mut found = false;
    expr.walk(&mut |part| found |= has_own_effect(part));
    found
}

/// Whether an expression, apart from its operands, does more than compute a value.
fn has_own_effect(expr: &Expr) -> bool {
    use ExprKind::{Assign, Call, Statements, Update};
    matches!(*expr.kind, Call { .. } | Assign(..) | Update { .. } | Statements(_))
}
