//! Function declarations and definitions.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cleanup::Cleanup;
use super::conversions::promoted;
use super::declarators::adjusted;
use super::labels::Labels;
use super::statements::Targets;
use super::{Checked, Checker, Meaning, Scope, symbols};
use crate::lang::ast::{Declaration, Derived, FunctionDefinition, Identifier, Parameters};
use crate::lang::error::{Problem, reject};
use crate::lang::preprocess::blamed_on_outline;
use crate::lang::tree::{
    Body, Expr, ExprKind, Function, FunctionId, SiteId, SiteKind, Stmt, Storage, VariableId,
};
use crate::lang::types::{Kind, Length, Number, Signature, Type};
use crate::lang::{Language, Name};

/// What is known about the function whose body is being checked.
pub struct FunctionState {
    pub id: FunctionId,
    pub parameters: Vec<VariableId>,
    pub locals: Vec<VariableId>,
    pub innermost: Option<VariableId>,
    pub labels: Labels,
    pub targets: Targets,
    pub cleanups: Vec<Cleanup>,
    /// The guard of the next site.
    pub guard: Option<SiteId>,
    /// The statement being checked calls `__mark`.
    pub saw_mark: bool,
    pub skips_declarations: bool,
    pub jumps_freely: bool,
}

/// How much has been added to the program so far.
struct Extent {
    sites: usize,
    variables: usize,
    start_up: usize,
    extern_uses: usize,
}

/// Whether a call that is right for one signature is right for the other.
pub(super) fn same_convention(a: &Signature, b: &Signature) -> bool {
    let alike = |a: &Type, b: &Type| {
        a.scalar() == b.scalar() && a.size().zip(b.size()).is_none_or(|(a, b)| a == b)
    };
    let same_parameters = a.variadic == b.variadic
        && a.parameters.len() == b.parameters.len()
        && a.parameters.iter().zip(&b.parameters).all(|(a, b)| alike(a, b));
    alike(&a.result, &b.result) && (same_parameters || !a.prototyped || !b.prototyped)
}

impl Checker<'_> {
    pub(super) fn declare_function(
        &mut self,
        name: &Identifier,
        signature: Arc<Signature>,
    ) -> Checked<FunctionId> {
        let built_in = self.is_built_in(name.span);
        let agrees = |checker: &Self, earlier: &Meaning| {
            let Meaning::Function(id) = earlier else { return false };
            built_in || same_convention(&checker.program.functions[*id].signature, &signature)
        };
        let id = match self.linked(name, agrees)? {
            Some(Meaning::Function(id)) => id,
            _ => {
                let symbol = self.symbol(&name.name);
                let function = Function {
                    name: if symbols::is_external(&symbol) { symbol } else { name.name.clone() },
                    signature: signature.clone(),
                    body: None,
                    is_used: false,
                    is_preferred: false,
                };
                let id = self.program.functions.push(function);
                self.publish(name, Meaning::Function(id));
                id
            }
        };
        let function = &mut self.program.functions[id];
        if signature.prototyped && !function.signature.prototyped && !self.defined.contains(&id) {
            function.signature = signature;
        }
        self.bind(&name.name, Meaning::Function(id));
        Ok(id)
    }

    /// Declares a function that is being defined. Gives `None` if another definition counts.
    pub(super) fn function_header(
        &mut self,
        definition: &FunctionDefinition,
    ) -> Checked<Option<FunctionId>> {
        let base = self.base_type(&definition.specifiers)?;
        let ty = self.derive(base, &definition.declarator, definition.header)?;
        let (Some(name), Some(declared), Some(Derived::Function(_))) =
            (&definition.declarator.name, ty.signature(), definition.declarator.derived.first())
        else {
            reject!(
                definition.header,
                "this is not a function's header; is a `;` or an `=` missing after it?"
            );
        };
        let alignment = self.asked_alignment(&definition.specifiers, &definition.declarator)?;
        self.innermost_scope().alignments.extend(alignment.map(|it| (name.name.clone(), it)));
        let id = self.declare_function(name, declared.clone())?;
        if self.symbols.yields(name) {
            return Ok(None);
        }
        if !self.defined.insert(id) {
            if self.is_built_in(name.span) {
                return Ok(None);
            }
            reject!(name.span, "`{}` is defined twice", name.name);
        }
        let signature = match declared.prototyped {
            true => declared.clone(),
            false => self.old_style_signature(id, definition, declared)?,
        };
        let function = &mut self.program.functions[id];
        function.name = name.name.clone();
        function.signature = signature;
        Ok(Some(id))
    }

    /// A K&R function is passed promoted arguments, unless a prototype above it says otherwise.
    fn old_style_signature(
        &mut self,
        id: FunctionId,
        definition: &FunctionDefinition,
        declared: &Signature,
    ) -> Checked<Arc<Signature>> {
        let own = self.as_prototype(|checker| checker.old_style_parameters(definition))?;
        let own: Vec<Type> = own.into_iter().map(|(_, ty)| adjusted(ty)).collect();
        let earlier = &self.program.functions[id].signature;
        let passed = |(index, ty): (usize, &Type)| match earlier.parameters.get(index) {
            Some(promised) if promised.scalar() == ty.scalar() => ty.clone(),
            _ => promoted(ty),
        };
        let parameters = own.iter().enumerate().map(passed).collect();
        Ok(Arc::new(Signature { parameters, result: declared.result.clone(), ..*declared }))
    }

    /// The parameters of a K&R definition, in the header's order.
    fn old_style_parameters(
        &mut self,
        definition: &FunctionDefinition,
    ) -> Checked<Vec<(Identifier, Type)>> {
        let mut types: FxHashMap<Name, Type> = FxHashMap::default();
        for declaration in &definition.parameter_declarations {
            let Declaration::Names(specifiers, declarators) = declaration else { continue };
            let base = self.base_type(specifiers)?;
            for (declarator, _) in declarators {
                let ty = self.derive(base.clone(), declarator, specifiers.span)?;
                types.extend(declarator.name.as_ref().map(|name| (name.name.clone(), ty)));
            }
        }
        let typed = |name: &Identifier| {
            (name.clone(), types.remove(&name.name).unwrap_or(Number::Int.into()))
        };
        let parameters = definition.declarator.parameter_names().into_iter().map(typed).collect();
        if !types.is_empty() {
            reject!(
                definition.header,
                "what follows this header declares no parameter of it; is a `;` or a `{{` missing?"
            );
        }
        Ok(parameters)
    }

    fn parameters(&mut self, id: FunctionId, definition: &FunctionDefinition) -> Checked<()> {
        let Some(Derived::Function(Parameters::Typed { list, .. })) =
            definition.declarator.derived.first()
        else {
            let parameters = self.old_style_parameters(definition)?;
            return parameters.into_iter().try_for_each(|(name, ty)| self.parameter(&name, ty));
        };
        if !definition.parameter_declarations.is_empty() {
            reject!(definition.header, "expected `;` or `{{` after this header");
        }
        for parameter in list.iter().take(self.program.functions[id].signature.parameters.len()) {
            let ty = self.type_name(parameter)?;
            let position =
                self.function.as_ref().map_or(0, |function| function.parameters.len()) + 1;
            let unnamed =
                Identifier { name: format!("${position}").into(), span: parameter.specifiers.span };
            self.parameter(parameter.declarator.name.as_ref().unwrap_or(&unnamed), ty)?;
        }
        Ok(())
    }

    fn parameter(&mut self, name: &Identifier, ty: Type) -> Checked<()> {
        let declared_length = match ty.kind {
            Kind::Array(_, Length::Fixed(length)) => Some(length),
            _ => None,
        };
        if self.innermost_scope().meaning(&name.name).is_some() {
            reject!(name.span, "there is already a parameter called `{}`", name.name);
        }
        let id = self.new_variable(name, adjusted(ty), Storage::Automatic);
        self.program.variables[id].declared_length = declared_length;
        if let Some(function) = &mut self.function {
            function.parameters.extend(function.locals.pop());
        }
        self.require_size(id)
    }

    pub(super) fn function_body(
        &mut self,
        id: FunctionId,
        definition: &FunctionDefinition,
    ) -> Checked<()> {
        self.function = Some(FunctionState {
            id,
            parameters: Vec::new(),
            locals: Vec::new(),
            innermost: None,
            labels: Labels::default(),
            targets: Targets::default(),
            cleanups: Vec::new(),
            guard: None,
            saw_mark: false,
            skips_declarations: self.program.language == Language::Wlang,
            jumps_freely: false,
        });
        self.scopes.push(Scope::default());
        self.pending_lengths.clear();
        let checked = self.body_statements(id, definition);
        let (Some(function), (entry, statements)) = (self.function.take(), checked?) else {
            return Ok(());
        };
        self.program.functions[id].body = Some(Body {
            span: definition.span,
            entry,
            labels: function.labels.finish()?,
            addressed: function.labels.addressed,
            parameters: function.parameters,
            locals: function.locals,
            statements,
            skips_declarations: function.skips_declarations,
            jumps_freely: function.jumps_freely,
        });
        Ok(())
    }

    fn body_statements(
        &mut self,
        id: FunctionId,
        definition: &FunctionDefinition,
    ) -> Checked<(SiteId, Vec<Stmt>)> {
        let result = &self.program.functions[id].signature.result;
        if result.size().is_none() {
            reject!(
                definition.header,
                "this function returns `{result}`, whose size is not known here"
            );
        }
        self.parameters(id, definition)?;
        let entry = self.site(SiteKind::Entry, definition.header, self.innermost_variable())?;
        let lengths = ExprKind::Sequence(std::mem::take(&mut self.pending_lengths));
        let header = Stmt::Expr(Expr::new(lengths, Type::VOID, definition.header), Some(entry));
        let before = self.extent();
        let statements = match self.block(&definition.body) {
            Err(problem) => match blamed_on_outline(problem, &self.program.sources) {
                lack if lack.is_lack && &*self.program.functions[id].name != "main" => {
                    self.refusal(before, lack)
                }
                problem => Err(problem),
            },
            checked => checked,
        };
        Ok((entry, vec![header, statements?]))
    }

    fn extent(&self) -> Extent {
        Extent {
            sites: self.program.sites.len(),
            variables: self.program.variables.len(),
            start_up: self.program.start_up.len(),
            extern_uses: self.extern_uses.len(),
        }
    }

    /// A body that needs what lockstep lacks is taken back, and becomes a fault that says so. That
    /// way it does not stop a program which never calls it.
    fn refusal(&mut self, before: Extent, problem: Problem) -> Checked<Stmt> {
        self.program.sites.truncate(before.sites);
        self.program.start_up.truncate(before.start_up);
        self.extern_uses.truncate(before.extern_uses);
        for variable in &mut self.program.variables.raw[before.variables..] {
            variable.is_visible = false;
        }
        let state = self.state(problem.span)?;
        state.locals.retain(|id| id.index() < before.variables);
        state.innermost = state.parameters.last().copied();
        state.labels = Labels::default();
        state.guard = None;
        let fault = ExprKind::Unsupported(problem.message.into());
        self.action(Expr::new(fault, Type::VOID, problem.span), problem.span)
    }
}
