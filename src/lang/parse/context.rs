//! What the parser knows besides its stack: the tokens, which names are typedefs, and how deeply
//! the tree nests.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::attributes::Unparsed;
use super::terminal::{self, Terminal};
use crate::lang::ast::{
    Attribute, AttributeKind, Declaration, Declarator, EnumSpecifier, Expr, ExprKind, External,
    FunctionDefinition, Identifier, Initializer, Item, Member, RecordSpecifier, Specifier,
    Specifiers, Stmt, StmtKind, Storage,
};
use crate::lang::error::Problem;
use crate::lang::preprocess::Expanded;
use crate::lang::source::Span;
use crate::lang::{Language, Name, literal};

/// Later stages recurse over the tree, so its depth must fit their stack.
const MAX_NESTING: usize = 10_000;

/// A declaration as far as it has been read.
pub type Declaring = (Specifiers, Vec<(Declarator, Option<Initializer>)>);

pub struct Context<'t> {
    pub input: &'t Expanded,
    /// The tokens of macros' bodies that come right after an argument, in order.
    returns: Vec<usize>,
    language: Language,
    /// Answers for names that the text itself does not declare.
    is_type: &'t dyn Fn(&Name) -> bool,
    /// For each open scope, whether each name in it is a typedef.
    scopes: RefCell<Vec<FxHashMap<Name, bool>>>,
    attributes: RefCell<BTreeMap<usize, Vec<Unparsed>>>,
    /// The first token and the depth of each finished node that has no parent yet.
    depths: RefCell<Vec<(usize, usize)>>,
    problem: RefCell<Option<Problem>>,
}

impl<'t> Context<'t> {
    pub fn new(
        input: &'t Expanded,
        attributes: Vec<(usize, Unparsed)>,
        language: Language,
        is_type: &'t dyn Fn(&Name) -> bool,
    ) -> Self {
        let mut by_token: BTreeMap<usize, Vec<Unparsed>> = BTreeMap::new();
        for (index, attribute) in attributes {
            by_token.entry(index).or_default().push(attribute);
        }
        let encloses_the_last = |index: &usize| {
            let [last, own] = [index - 1, *index].map(|index| input.tokens[index].span);
            own.file == last.file && own.start < last.start && own.end >= last.end
        };
        Self {
            input,
            returns: (1..input.tokens.len()).filter(encloses_the_last).collect(),
            language,
            is_type,
            scopes: RefCell::new(vec![FxHashMap::default()]),
            attributes: RefCell::new(by_token),
            depths: RefCell::default(),
            problem: RefCell::default(),
        }
    }

    /// The tokens, each classified only when the parser asks for it.
    pub fn terminals(&self) -> impl Iterator<Item = Result<(usize, Terminal<'t>, usize), Problem>> {
        // For each open `[`, whether it is a dimension.
        let mut brackets: Vec<bool> = Vec::new();
        let mut after_type = false;
        self.input.tokens.iter().enumerate().map(move |(index, token)| {
            if let Some(problem) = self.take_problem() {
                return Err(problem);
            }
            let terminal = match terminal::classify(token, self.language)? {
                Terminal::Name(name) if self.is_typedef(name) => Terminal::TypedefName(name),
                Terminal::Symbol("[") if after_type && self.language == Language::Wlang => {
                    Terminal::Dimension
                }
                Terminal::Qualifier(_)
                    if token.is("_Atomic")
                        && self.input.tokens.get(index + 1).is_some_and(|it| it.is("(")) =>
                {
                    Terminal::AtomicOf
                }
                other => other,
            };
            if token.is("[") {
                brackets.push(matches!(terminal, Terminal::Dimension));
            }
            after_type = matches!(terminal, Terminal::TypeKeyword(_))
                || token.is("]") && brackets.pop() == Some(true);
            Ok((index, terminal, index + 1))
        })
    }

    pub fn take_problem(&self) -> Option<Problem> {
        self.problem.take()
    }

    fn report(&self, problem: Problem) {
        self.problem.borrow_mut().get_or_insert(problem);
    }

    pub fn is_typedef(&self, name: &Name) -> bool {
        let declared = self.scopes.borrow().iter().rev().find_map(|scope| scope.get(name).copied());
        declared.unwrap_or_else(|| (self.is_type)(name))
    }

    pub fn open_scope(&self) {
        self.scopes.borrow_mut().push(FxHashMap::default());
        if self.scopes.borrow().len() > MAX_NESTING {
            let start = self.depths.borrow().last().map_or(0, |last| last.0);
            self.too_deep(self.span(start, start));
        }
    }

    pub fn close_scope(&self) {
        self.scopes.borrow_mut().pop();
    }

    fn bind(&self, name: &Identifier, is_typedef: bool) {
        if let Some(scope) = self.scopes.borrow_mut().last_mut() {
            scope.insert(name.name.clone(), is_typedef);
        }
    }

    pub fn declare_variable(&self, name: &Identifier) {
        self.bind(name, false);
    }

    pub fn declare(&self, mut so_far: Declaring, declarator: Declarator) -> Declaring {
        if let Some(name) = &declarator.name {
            self.bind(name, so_far.0.storage() == Some(Storage::Typedef));
        }
        so_far.1.push((declarator, None));
        so_far
    }

    pub fn initialise(&self, mut so_far: Declaring, value: Initializer) -> Declaring {
        if let Some(last) = so_far.1.last_mut() {
            last.1 = Some(value);
        }
        so_far
    }

    pub fn open_function(&self, head: (Specifiers, Declarator)) -> (Specifiers, Declarator) {
        self.open_scope();
        head.1.parameter_names().into_iter().for_each(|name| self.declare_variable(name));
        head
    }

    /// The span of the tokens from `start` up to `end`.
    pub fn span(&self, start: usize, end: usize) -> Span {
        let at =
            |index: usize| self.input.tokens.get(index).map_or(self.input.end, |token| token.span);
        let span = at(start).to(at(end.saturating_sub(1)));
        // A stretch that runs from a macro's argument into its body is no text but the whole use.
        let first = self.returns.get(self.returns.partition_point(|&index| index <= start));
        let outer = first.filter(|index| **index < end).map(|&index| at(index));
        outer
            .filter(|outer| outer.file == span.file && outer.start < span.start)
            .map_or(span, |outer| outer.to(span))
    }

    /// The span of a node that has just been finished, whose depth is counted on the way.
    fn nest(&self, start: usize, end: usize) -> Span {
        let mut depths = self.depths.borrow_mut();
        let children = std::iter::from_fn(|| depths.pop_if(|child| child.0 >= start));
        let depth = children.map(|child| child.1).max().unwrap_or(0) + 1;
        depths.push((start, depth));
        let span = self.span(start, end);
        if depth > MAX_NESTING {
            self.too_deep(span);
        }
        span
    }

    fn too_deep(&self, span: Span) {
        self.report(Problem::new(
            span,
            format!("this nests deeper than the limit of {MAX_NESTING}"),
        ));
    }

    pub fn identifier(&self, index: usize, name: &Name) -> Identifier {
        Identifier { name: name.clone(), span: self.span(index, index + 1) }
    }

    pub fn expr(&self, start: usize, kind: ExprKind, end: usize) -> Expr {
        let span = self.nest(start, end);
        // A long run of prefix operators is reduced with no token read in between, so the tree
        // is cut here rather than left to grow until the parser next asks for one.
        let kind =
            if self.problem.borrow().is_some() { ExprKind::String(Vec::new()) } else { kind };
        Expr { kind: Box::new(kind), span }
    }

    pub fn grouped(&self, start: usize, inner: Expr, end: usize) -> Expr {
        Expr { span: self.span(start, end), ..inner }
    }

    pub fn stmt(&self, start: usize, kind: StmtKind, end: usize) -> Stmt {
        let span = self.nest(start, end);
        let kind = if self.problem.borrow().is_some() { StmtKind::Empty } else { kind };
        Stmt { kind: Box::new(kind), span }
    }

    pub fn list(&self, start: usize, items: Vec<Item>, end: usize) -> Initializer {
        Initializer::List(items, self.nest(start, end))
    }

    pub fn specifiers(&self, start: usize, items: Vec<Specifier>, end: usize) -> Specifiers {
        Specifiers {
            items,
            attributes: self.take_attributes(start..=end),
            span: self.nest(start, end),
        }
    }

    pub fn attributed(&self, start: usize, mut declarator: Declarator, end: usize) -> Declarator {
        if let Some(name) =
            declarator.name.as_ref().filter(|_| declarator.derived.len() > MAX_NESTING)
        {
            self.too_deep(name.span);
        }
        declarator.attributes.extend(self.take_attributes(start..=end));
        declarator
    }

    /// A declarator with the `asm("symbol")` that follows it.
    pub fn renamed(
        &self,
        mut declarator: Declarator,
        start: usize,
        symbol: &[Name],
        end: usize,
    ) -> Declarator {
        let name = self.identifier(start, &"asm".into());
        let kind = AttributeKind::Label(literal::text(symbol).into());
        declarator.attributes.push(Attribute { kind, name });
        self.attributed(start, declarator, end)
    }

    pub fn enumeration(
        &self,
        start: usize,
        tag: Option<Identifier>,
        enumerators: Vec<(Identifier, Option<Expr>)>,
        end: usize,
    ) -> Specifier {
        let attributes = self.take_attributes(start + 1..=end);
        Specifier::Enum(EnumSpecifier { tag, enumerators: Some(enumerators), attributes })
    }

    pub fn record(
        &self,
        start: usize,
        is_union: bool,
        tag: Option<Identifier>,
        members: Option<Vec<Member>>,
        end: usize,
    ) -> Specifier {
        let attributes =
            if members.is_some() { self.take_attributes(start + 1..=end) } else { Vec::new() };
        let packs = &self.input.packs;
        let pack = packs[..packs.partition_point(|change| change.0 < end)]
            .last()
            .and_then(|change| change.1);
        Specifier::Record(RecordSpecifier {
            is_union,
            tag,
            members,
            attributes,
            pack,
            span: self.span(start, end),
        })
    }

    pub fn function(
        &self,
        (specifiers, declarator): (Specifiers, Declarator),
        parameter_declarations: Vec<Declaration>,
        body: Vec<Stmt>,
        [start, header_end, end]: [usize; 3],
    ) -> External {
        // The entry point is on the line that names the function.
        let name = declarator.name.as_ref().map_or(self.span(start, start), |name| name.span);
        let header = name.to(self.span(header_end - 1, header_end));
        let span = self.span(start, end);
        External::Function(FunctionDefinition {
            specifiers,
            declarator,
            parameter_declarations,
            body,
            header,
            span,
        })
    }

    /// Claims the attributes that stand before these tokens. Inner nodes claim theirs first.
    fn take_attributes(&self, tokens: RangeInclusive<usize>) -> Vec<Attribute> {
        let mut table = self.attributes.borrow_mut();
        let parse = |unparsed: Unparsed| {
            unparsed.parse(&|name| self.is_typedef(name)).map_err(|it| self.report(it)).ok()
        };
        table.extract_if(tokens, |_, _| true).flat_map(|entry| entry.1).filter_map(parse).collect()
    }

    pub fn unclaimed_attribute(&self) -> Option<Identifier> {
        self.attributes.borrow().values().flatten().next().map(|it| it.name.clone())
    }
}
