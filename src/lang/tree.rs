//! The typed tree: a whole program with names resolved and conversions made explicit.

use index_vec::IndexVec;
use indexmap::IndexMap;

use super::arith::{Bits, Operator, Relation};
use super::check::Scope;
use super::preprocess::Macros;
use super::source::{Position, Sources, Span};
use super::types::{BitField, Signature, Type};
use super::{Language, Name};

index_vec::define_index_type! { pub struct VariableId = u32; }
index_vec::define_index_type! { pub struct FunctionId = u32; }
index_vec::define_index_type! { pub struct SiteId = u32; }
index_vec::define_index_type! { pub struct LabelId = u32; }

#[derive(Debug, Default)]
pub struct Program {
    pub language: Language,
    pub sources: Sources,
    pub variables: IndexVec<VariableId, Variable>,
    pub functions: IndexVec<FunctionId, Function>,
    pub sites: IndexVec<SiteId, Site>,
    /// The initialisers of static variables, which run before the first point.
    pub start_up: Vec<(VariableId, Vec<Piece>)>,
    /// The function that runs the constructors and prepares the destructors, if there are any.
    pub constructors: Option<FunctionId>,
    /// The library's function that runs what `atexit` was given, if the program calls that.
    pub exit_handlers: Option<FunctionId>,
    /// What each unit declares at file scope, for inputs and debugger expressions.
    pub file_scopes: Vec<Scope>,
    /// The macros that each unit ends with, for the same.
    pub macros: Vec<std::sync::Arc<Macros>>,
    /// The user's globals with external linkage, in the order of their declarations.
    pub externals: IndexMap<Name, VariableId>,
    /// The globals that no file defines, so that only an input can, each with its first use.
    pub undefined: IndexMap<VariableId, Span>,
}

impl Program {
    /// The name of the file that plain line numbers refer to.
    pub fn main_file(&self) -> &Name {
        let own = |site: &&Site| site.span.file == self.sources.main;
        match self.sites.iter().rfind(own) {
            // A preprocessed file ends in the code of the file that it was made from.
            Some(site) => &site.position.file,
            None => &self.sources.file(self.sources.main).name,
        }
    }

    /// Whether the user's statements are in more than one file.
    pub fn has_several_files(&self) -> bool {
        let mut files =
            self.sites.iter().filter(|site| !site.is_hidden).map(|it| &it.position.file);
        files.next().is_some_and(|first| files.any(|other| other != first))
    }

    /// The variables in a scope, innermost first, shadowed ones included.
    pub fn chain(
        &self,
        innermost: Option<VariableId>,
    ) -> impl Iterator<Item = VariableId> + use<'_> {
        std::iter::successors(innermost, |&id| self.variables[id].outer)
    }

    /// The variables that the user declared at file scope.
    pub fn globals(&self) -> impl Iterator<Item = VariableId> {
        self.named_variables().filter(|&id| self.variables[id].function.is_none())
    }

    /// The globals and the static locals.
    pub fn statics(&self) -> impl Iterator<Item = VariableId> {
        self.named_variables().filter(|&id| self.variables[id].storage == Storage::Static)
    }

    /// Every variable that the user declared.
    pub fn named_variables(&self) -> impl Iterator<Item = VariableId> {
        self.variables.indices().filter(|&id| self.variables[id].is_visible)
    }

    /// Those of them that have this name.
    pub fn variables_named(&self, name: &str) -> impl Iterator<Item = VariableId> {
        self.named_variables().filter(move |&id| *self.variables[id].name == *name)
    }

    /// The functions that the user defined.
    pub fn defined_functions(&self) -> impl Iterator<Item = (FunctionId, &Function, &Body)> {
        self.functions.iter_enumerated().filter_map(|(id, function)| {
            let body = function.body.as_ref().filter(|body| !self.sites[body.entry].is_hidden)?;
            Some((id, function, body))
        })
    }

    pub fn function_named(&self, name: &str) -> Option<(FunctionId, &Function, &Body)> {
        self.defined_functions().find(|(_, function, _)| *function.name == *name)
    }
}

#[derive(Debug)]
pub struct Variable {
    /// Empty for a variable that the compiler made.
    pub name: Name,
    pub ty: Type,
    pub span: Span,
    pub storage: Storage,
    /// The function that declares it.
    pub function: Option<FunctionId>,
    /// The variable declared before it that is still in scope.
    pub outer: Option<VariableId>,
    pub address_taken: bool,
    /// The 3 of a parameter `int a[3]`, whose type is a plain pointer.
    pub declared_length: Option<u64>,
    /// Declared by the user, and so shown by the debugger.
    pub is_visible: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Storage {
    Automatic,
    Static,
    /// Declared `extern` and not defined so far.
    Undefined,
    /// A string literal.
    Literal(Vec<u8>),
}

#[derive(Debug)]
pub struct Function {
    pub name: Name,
    pub signature: std::sync::Arc<Signature>,
    pub body: Option<Body>,
    /// Whether a function other than itself names it.
    pub is_used: bool,
    /// It is the library's, and gcc prefers it to a definition that the program has.
    pub is_preferred: bool,
}

impl Function {
    /// Whether it is used but has no body, and so is left to the library.
    pub fn is_wanted(&self) -> bool {
        self.is_used && self.body.is_none()
    }

    /// Whether to call it is the failure of a verification task.
    pub fn is_error(&self) -> bool {
        matches!(&*self.name, "reach_error" | "__VERIFIER_error")
    }

    /// Whether it is called, and gets its results from the input `nondet`.
    pub fn is_nondet(&self) -> bool {
        const OTHERS: [&str; 8] = [
            "nondet",
            "__CPROVER_havoc_object",
            "__CPROVER_havoc_slice",
            "__ESBMC_init_object",
            "klee_make_symbolic",
            "klee_int",
            "klee_range",
            "klee_choose",
        ];
        self.is_wanted() && (self.name.contains("nondet_") || OTHERS.contains(&&*self.name))
    }
}

#[derive(Debug)]
pub struct Body {
    pub span: Span,
    /// The site of the first statement, which stands for the header.
    pub entry: SiteId,
    pub parameters: Vec<VariableId>,
    /// Every automatic variable that is not a parameter.
    pub locals: Vec<VariableId>,
    pub statements: Vec<Stmt>,
    pub labels: usize,
    /// The labels that a computed `goto` can go to.
    pub addressed: Vec<LabelId>,
    /// Whether a variable can be reached without passing through its declaration.
    pub skips_declarations: bool,
    /// Whether it has a label for `goto`, or a `case` in the middle of a loop.
    pub jumps_freely: bool,
}

/// A place in the source where points happen.
#[derive(Debug)]
pub struct Site {
    pub kind: SiteKind,
    pub span: Span,
    pub position: Position,
    pub function: FunctionId,
    /// The innermost variable in scope while the statement runs.
    pub scope_before: Option<VariableId>,
    /// The innermost variable in scope once it has run.
    pub scope_after: Option<VariableId>,
    /// The test that decides whether the statement runs: the enclosing one, or an earlier one
    /// that could have jumped past it.
    pub guard: Option<SiteId>,
    /// Calls `__mark`.
    pub is_mark: bool,
    /// In the built-in library, where there are no points.
    pub is_hidden: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SiteKind {
    Entry,
    /// A declaration or an expression statement.
    Action,
    /// The test of an `if` or a `switch`.
    Branch,
    /// The test of a loop.
    Loop,
    Jump,
    Return,
}

#[derive(Debug)]
pub enum Stmt {
    /// Evaluates an expression for its effects. Without a site there is no point after it.
    Expr(Expr, Option<SiteId>),
    Block(Vec<Stmt>),
    If(Test, Box<Stmt>, Option<Box<Stmt>>),
    Loop(Box<Loop>),
    Switch(Box<Switch>),
    Label(LabelId),
    /// A label that the innermost `switch` jumps to.
    Case(LabelId),
    Goto(LabelId, SiteId),
    /// A computed `goto`. Its test gives the label's number, plus one.
    Dispatch(Test),
    Return(Option<Expr>, SiteId),
}

#[derive(Debug)]
pub struct Test {
    pub condition: Expr,
    pub site: SiteId,
}

#[derive(Debug)]
pub struct Loop {
    pub test: Test,
    /// False for `do`.
    pub tests_first: bool,
    pub body: Stmt,
    pub step: Option<Stmt>,
    pub next: LabelId,
    pub exit: LabelId,
}

#[derive(Debug)]
pub struct Switch {
    pub test: Test,
    pub cases: Vec<(std::ops::RangeInclusive<i128>, LabelId)>,
    pub default: Option<LabelId>,
    pub body: Stmt,
    pub exit: LabelId,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: Box<ExprKind>,
    pub ty: Type,
    pub span: Span,
}

/// A place (`Variable`, `Deref`, `Member`) is read wherever a value is wanted.
#[derive(Debug)]
pub enum ExprKind {
    Constant(Bits),
    Variable(VariableId),
    Function(FunctionId),
    Deref(Expr),
    Member {
        of: Expr,
        name: Name,
        offset: u64,
        bits: Option<BitField>,
    },
    Address(Expr),
    /// To the expression's own type.
    Convert(Expr),
    Negate(Expr),
    Binary(Operator, Expr, Expr),
    Compare(Relation, Expr, Expr),
    /// `pointer + index * stride`.
    Offset {
        pointer: Expr,
        index: Expr,
        stride: i64,
    },
    Not(Expr),
    And(Expr, Expr),
    Or(Expr, Expr),
    Conditional(Expr, Expr, Expr),
    /// Its value is the last one's.
    Sequence(Vec<Expr>),
    Assign(Expr, Expr),
    /// Reads a place once, and stores `value`, which refers to what was read as `Current`.
    Update {
        place: Expr,
        value: Expr,
        gives_old: bool,
    },
    Current,
    /// `result` is the hidden variable that receives a struct.
    Call {
        callee: Expr,
        arguments: Vec<Expr>,
        result: Option<VariableId>,
    },
    /// Starts an automatic variable's life. `size` is there for a variable-length array.
    Declare {
        variable: VariableId,
        size: Option<Expr>,
        pieces: Option<Vec<Piece>>,
    },
    /// A new WLANG array with these lengths.
    NewArray(Vec<Expr>, Option<Vec<Piece>>),
    Statements(Vec<Stmt>),
    /// The address of the running function's variadic arguments.
    VariadicArguments,
    /// Faults when reached, with this message.
    Unsupported(Name),
    Query(Query),
}

/// The forms that only debugger expressions have.
#[derive(Debug)]
pub enum Query {
    /// Something of a program's, numbered by whoever resolved its name.
    Operand(usize),
    /// The elements that start at a place.
    Repeat(Expr, Expr),
    /// `==` on anything but numbers.
    Same(Expr, Expr),
    Text(Vec<u8>),
    Maths(Name, Vec<Expr>),
    Abs(Expr),
    /// `min` for `<`, and `max` for `>`.
    Extreme(Relation, Expr, Expr),
}

/// One store of an initialiser, into an object that starts out as zeros.
#[derive(Debug)]
pub struct Piece {
    pub offset: u64,
    pub bits: Option<BitField>,
    pub value: Expr,
}

impl Expr {
    pub fn new(kind: ExprKind, ty: Type, span: Span) -> Self {
        Self { kind: Box::new(kind), ty, span }
    }

    pub fn constant(&self) -> Option<Bits> {
        match *self.kind {
            ExprKind::Constant(bits) => Some(bits),
            _ => None,
        }
    }

    /// The value of an integer constant.
    pub fn integer(&self) -> Option<i128> {
        let scalar = self.ty.scalar().filter(|scalar| !scalar.is_float())?;
        Some(scalar.integer(self.constant()?))
    }

    /// The direct subexpressions, without those inside a statement expression.
    pub fn operands(&self) -> Vec<&Self> {
        use ExprKind as K;
        fn values(pieces: &Option<Vec<Piece>>) -> impl Iterator<Item = &Expr> {
            pieces.iter().flatten().map(|piece| &piece.value)
        }
        match &*self.kind {
            K::Deref(a) | K::Member { of: a, .. } | K::Address(a) | K::Convert(a) => vec![a],
            K::Negate(a) | K::Not(a) | K::Query(Query::Abs(a)) => vec![a],
            K::Binary(_, a, b) | K::Compare(_, a, b) | K::And(a, b) | K::Or(a, b) => vec![a, b],
            K::Offset { pointer: a, index: b, .. } | K::Assign(a, b) => vec![a, b],
            K::Update { place: a, value: b, .. } => vec![a, b],
            K::Query(Query::Repeat(a, b) | Query::Same(a, b) | Query::Extreme(_, a, b)) => {
                vec![a, b]
            }
            K::Conditional(a, b, c) => vec![a, b, c],
            K::Sequence(all) | K::Query(Query::Maths(_, all)) => all.iter().collect(),
            K::Call { callee, arguments, .. } => std::iter::once(callee).chain(arguments).collect(),
            K::Declare { size, pieces, .. } => size.iter().chain(values(pieces)).collect(),
            K::NewArray(lengths, pieces) => lengths.iter().chain(values(pieces)).collect(),
            K::Constant(_) | K::Variable(_) | K::Function(_) | K::Current | K::Statements(_) => {
                vec![]
            }
            K::VariadicArguments
            | K::Unsupported(_)
            | K::Query(Query::Operand(_) | Query::Text(_)) => vec![],
        }
    }

    /// Calls `visit` on this expression and on everything in it, outermost first.
    pub fn walk<'e>(&'e self, visit: &mut impl FnMut(&'e Self)) {
        visit(self);
        for operand in self.operands() {
            operand.walk(visit);
        }
    }
}

impl Stmt {
    /// The expression that it evaluates itself, and the statements directly in it.
    pub fn parts(&self) -> (Option<&Expr>, Vec<&Self>) {
        match self {
            Self::Expr(expr, _) => (Some(expr), Vec::new()),
            Self::Return(value, _) => (value.as_ref(), Vec::new()),
            Self::Goto(..) | Self::Label(_) | Self::Case(_) => (None, Vec::new()),
            Self::Block(all) => (None, all.iter().collect()),
            Self::If(test, then, otherwise) => {
                let parts = std::iter::once(&**then).chain(otherwise.as_deref());
                (Some(&test.condition), parts.collect())
            }
            Self::Loop(it) => {
                (Some(&it.test.condition), std::iter::once(&it.body).chain(&it.step).collect())
            }
            Self::Dispatch(test) => (Some(&test.condition), Vec::new()),
            Self::Switch(it) => (Some(&it.test.condition), vec![&it.body]),
        }
    }

    fn site(&self) -> Option<SiteId> {
        match self {
            Self::Expr(_, site) => *site,
            Self::Return(_, site) | Self::Goto(_, site) => Some(*site),
            Self::If(test, ..) | Self::Dispatch(test) => Some(test.site),
            Self::Loop(it) => Some(it.test.site),
            Self::Switch(it) => Some(it.test.site),
            Self::Block(_) | Self::Label(_) | Self::Case(_) => None,
        }
    }

    /// Calls `visit` on every site in this statement, with the expression that it evaluates.
    pub fn walk<'s>(&'s self, visit: &mut impl FnMut(SiteId, Option<&'s Expr>)) {
        let (expr, parts) = self.parts();
        if let Some(site) = self.site() {
            visit(site, expr);
        }
        for part in parts {
            part.walk(visit);
        }
    }
}
