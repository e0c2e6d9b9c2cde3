//! The syntax tree: what was written, before names and types are resolved.

use super::Name;
use super::arith::{Operator, Relation};
use super::source::Span;
use super::types::Qualifiers;

#[derive(Clone, Debug)]
pub struct Identifier {
    pub name: Name,
    pub span: Span,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: Box<ExprKind>,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Name(Name),
    Number(Name),
    Character(Name),
    /// Adjacent string literals.
    String(Vec<Name>),
    Unary(Unary, Expr),
    Binary(Binary, Expr, Expr),
    Assign(Option<Operator>, Expr, Expr),
    /// `++` or `--`.
    Increment {
        operand: Expr,
        operator: Operator,
        postfix: bool,
    },
    /// The middle operand is missing in gcc's `a ?: b`.
    Conditional(Expr, Option<Expr>, Expr),
    Cast(TypeName, Expr),
    SizeOf(TypeOrExpr),
    AlignOf(TypeOrExpr),
    Call(Expr, Vec<Expr>),
    Index(Expr, Expr),
    Member(Expr, Identifier),
    Arrow(Expr, Identifier),
    CompoundLiteral(TypeName, Initializer),
    /// An association without a type is the `default`.
    Generic(Expr, Vec<(Option<TypeName>, Expr)>),
    Statements(Vec<Stmt>),
    /// gcc's `&&label`.
    LabelAddress(Identifier),
}

#[derive(Clone, Copy, Debug)]
pub enum Unary {
    Plus,
    Minus,
    Not,
    Complement,
    Deref,
    Address,
    /// `__real__` or `__imag__`.
    ComplexPart,
}

#[derive(Clone, Copy, Debug)]
pub enum Binary {
    Arithmetic(Operator),
    Compare(Relation),
    And,
    Or,
    Comma,
    /// The debugger's `first@count`.
    Repeat,
}

#[derive(Debug)]
pub enum TypeOrExpr {
    Type(Box<TypeName>),
    Expr(Expr),
}

#[derive(Debug)]
pub struct Stmt {
    pub kind: Box<StmtKind>,
    pub span: Span,
}

/// The controlling expression of a statement. Its span covers the keyword too.
#[derive(Debug)]
pub struct Test {
    pub condition: Expr,
    pub span: Span,
}

#[derive(Debug)]
pub enum StmtKind {
    Empty,
    Expr(Expr),
    Declaration(Declaration),
    Block(Vec<Stmt>),
    If(Test, Stmt, Option<Stmt>),
    While(Test, Stmt),
    Do(Stmt, Test),
    For {
        header: Span,
        start: Stmt,
        test: Option<Expr>,
        step: Option<Expr>,
        body: Stmt,
    },
    Switch(Test, Stmt),
    Labelled(Label, Stmt),
    Goto(Identifier),
    /// gcc's `goto *address`.
    Dispatch(Expr),
    /// gcc's `__label__`.
    LocalLabels(Vec<Identifier>),
    Break,
    Continue,
    Return(Option<Expr>),
    Assembly(Assembly),
}

#[derive(Debug)]
pub struct Assembly {
    pub template: Vec<Name>,
    /// What follows each colon: the outputs, the inputs, and then names that have no value.
    pub operands: Vec<Vec<AssemblyOperand>>,
}

#[derive(Debug, Default)]
pub struct AssemblyOperand {
    pub constraint: Vec<Name>,
    pub value: Option<Expr>,
}

#[derive(Debug)]
pub enum Label {
    Named(Identifier),
    /// One value, or gcc's `first ... last`.
    Case(Expr, Option<Expr>),
    Default,
}

#[derive(Debug)]
pub enum External {
    Declaration(Declaration),
    Function(FunctionDefinition),
    Assembly(Vec<Name>, Span),
    /// `#pragma weak`.
    Weak(Name),
}

#[derive(Debug)]
pub struct FunctionDefinition {
    pub specifiers: Specifiers,
    pub declarator: Declarator,
    /// The declarations between a K&R header and its body.
    pub parameter_declarations: Vec<Declaration>,
    pub body: Vec<Stmt>,
    pub header: Span,
    pub span: Span,
}

#[derive(Debug)]
pub enum Declaration {
    Names(Specifiers, Vec<(Declarator, Option<Initializer>)>),
    StaticAssert(Expr, Vec<Name>),
}

#[derive(Debug, Default)]
pub struct Specifiers {
    pub items: Vec<Specifier>,
    pub attributes: Vec<Attribute>,
    pub span: Span,
}

impl Specifiers {
    pub fn is_inline(&self) -> bool {
        self.items.iter().any(|item| matches!(item, Specifier::Inline))
    }

    /// Whether the type is to be that of the initialiser.
    pub fn is_inferred(&self) -> bool {
        self.items
            .iter()
            .any(|it| matches!(it, Specifier::Keyword(word) if &**word == "__auto_type"))
    }

    pub fn storage(&self) -> Option<Storage> {
        self.items.iter().find_map(|item| match item {
            Specifier::Storage(storage) => Some(*storage),
            _ => None,
        })
    }
}

#[derive(Debug)]
pub enum Specifier {
    Storage(Storage),
    Qualifier(Qualifiers),
    Inline,
    /// A keyword that changes nothing here, such as `register`.
    Ignored,
    AlignAs(TypeOrExpr),
    /// `int`, `unsigned` and the like.
    Keyword(Name),
    TypedefName(Identifier),
    TypeOf(TypeOrExpr),
    /// `_Atomic(T)`.
    Atomic(TypeOrExpr),
    Record(RecordSpecifier),
    Enum(EnumSpecifier),
    /// One `[n]` of WLANG's `int[n] a`.
    Dimension(Option<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Typedef,
    Extern,
    Static,
}

/// An attribute that is not known to be harmless.
#[derive(Debug)]
pub struct Attribute {
    pub kind: AttributeKind,
    /// Its name, without the underscores that may surround it.
    pub name: Identifier,
}

#[derive(Debug)]
pub enum AttributeKind {
    Packed,
    Aligned(Expr),
    Mode(Name),
    VectorSize(Expr),
    Weak,
    GnuInline,
    /// The name that this one is another name for.
    Alias(Name),
    /// What the linker is to call it: an `asm` after the declarator.
    Label(Name),
    Cleanup(Identifier),
    /// `constructor` or `destructor`, with its priority.
    Hook(Moment, u32),
    Lacking,
}

/// When a function runs by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Moment {
    AfterMain,
    BeforeMain,
}

#[derive(Debug)]
pub struct EnumSpecifier {
    pub tag: Option<Identifier>,
    pub enumerators: Option<Vec<(Identifier, Option<Expr>)>>,
    pub attributes: Vec<Attribute>,
}

#[derive(Debug)]
pub struct RecordSpecifier {
    pub is_union: bool,
    pub tag: Option<Identifier>,
    pub members: Option<Vec<Member>>,
    pub attributes: Vec<Attribute>,
    /// The `#pragma pack` in force.
    pub pack: Option<u64>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Member {
    /// Each declarator comes with its bit-field width.
    Fields(Specifiers, Vec<(Declarator, Option<Expr>)>),
    StaticAssert(Expr, Vec<Name>),
}

#[derive(Debug, Default)]
pub struct Declarator {
    pub name: Option<Identifier>,
    /// From the name outwards: `*a[3]` is an array, then a pointer.
    pub derived: Vec<Derived>,
    pub attributes: Vec<Attribute>,
}

impl Declarator {
    pub fn then(mut self, derived: impl IntoIterator<Item = Derived>) -> Self {
        self.derived.extend(derived);
        self
    }

    /// The names of the parameters, if this declares a function.
    pub fn parameter_names(&self) -> Vec<&Identifier> {
        match self.derived.first() {
            Some(Derived::Function(Parameters::Names(names))) => names.iter().collect(),
            Some(Derived::Function(Parameters::Typed { list, .. })) => {
                list.iter().filter_map(|parameter| parameter.declarator.name.as_ref()).collect()
            }
            _ => Vec::new(),
        }
    }
}

#[derive(Debug)]
pub enum Derived {
    Pointer(Qualifiers),
    Array(Option<Expr>),
    Function(Parameters),
}

#[derive(Debug)]
pub enum Parameters {
    Typed {
        list: Vec<TypeName>,
        variadic: bool,
    },
    /// `()`, or K&R's `(a, b)`.
    Names(Vec<Identifier>),
}

/// A type as written in a cast, or one parameter.
#[derive(Debug)]
pub struct TypeName {
    pub specifiers: Specifiers,
    pub declarator: Declarator,
}

#[derive(Debug)]
pub enum Initializer {
    Expr(Expr),
    List(Vec<Item>, Span),
}

impl Initializer {
    pub fn span(&self) -> Span {
        match self {
            Self::Expr(expr) => expr.span,
            Self::List(_, span) => *span,
        }
    }
}

#[derive(Debug)]
pub struct Item {
    pub designators: Vec<Designator>,
    pub value: Initializer,
}

#[derive(Debug)]
pub enum Designator {
    Field(Identifier),
    /// One index, or gcc's `first ... last`.
    Index(Expr, Option<Expr>),
}

/// One input of a run, given by position or by name.
#[derive(Debug)]
pub struct Input {
    pub name: Option<Identifier>,
    pub value: Initializer,
}
