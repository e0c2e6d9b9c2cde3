//! Syntax trees in, a typed tree out.
//!
//! Everything at file scope, in every unit, is declared before any function body is checked. So a
//! call always sees the callee's real signature, even above its definition or through `f()`.

mod assembly;
mod attributes;
mod builtins;
mod calls;
mod cleanup;
mod conversions;
mod declarations;
mod declarators;
mod enums;
mod expressions;
mod filled;
mod functions;
mod initializers;
mod labels;
mod library;
mod link;
mod operators;
mod query;
mod records;
mod scope;
mod statements;
mod symbols;
mod wlang;

use rustc_hash::{FxHashMap, FxHashSet};

use super::error::Problem;
use super::library::Library;
use super::source::Span;
use super::tree::{Expr, FunctionId, Program, VariableId};
use super::types::Type;
use super::{Name, ast};
pub(super) use builtins::is_form;
pub use declarations::has_effect;
use functions::FunctionState;
pub(super) use link::program;
pub use query::{OWN_FUNCTIONS, Operands, query};
pub use scope::{Meaning, Scope};
pub(super) use symbols::Linkage;
use symbols::Symbols;

type Checked<T> = Result<T, Problem>;

/// A unit's string literals, by their bytes and the size of their elements.
type Literals = FxHashMap<(Vec<u8>, usize), VariableId>;

/// What is being checked.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Mode {
    #[default]
    Program,
    /// An input: a list makes a fresh object for a pointer, and a number must fit its type.
    Input,
    /// A debugger expression.
    Query,
    /// The condition of an `#if`.
    Condition,
}

#[derive(Default)]
struct Checker<'a> {
    mode: Mode,
    program: Program,
    /// The open scopes, the file scope first.
    scopes: Vec<Scope>,
    /// Where an input or a debugger expression finds types and enumerators.
    borrowed_scopes: Vec<&'a Scope>,
    operands: Option<&'a mut dyn Operands>,
    /// For an input, the program and the entry whose other inputs it may point into.
    run: Option<(&'a Program, FunctionId)>,
    /// Only a program has one.
    library: Option<&'a Library>,
    symbols: Symbols,
    /// The number of the unit that is being checked.
    unit: usize,
    /// What each symbol is.
    externals: FxHashMap<Name, Meaning>,
    /// Each use of a variable that had no definition at the time.
    extern_uses: Vec<(VariableId, Span)>,
    /// The variables at file scope that have been given a value.
    initialised: FxHashSet<VariableId>,
    /// The functions whose definition has been seen.
    defined: FxHashSet<FunctionId>,
    function: Option<FunctionState>,
    /// The function whose static variable is being initialised, as if outside it.
    suspended: Option<FunctionState>,
    literals: Literals,
    function_names: FxHashMap<FunctionId, VariableId>,
    /// Computes the lengths of the variable-length array types that were just read.
    pending_lengths: Vec<Expr>,
    /// In a constant expression even an overflow is folded, since nothing will run to warn of it.
    wants_constant: bool,
    in_prototype: bool,
    /// Inside `old(…)`.
    at_entry: bool,
}

impl Checker<'_> {
    fn current_function(&self) -> Option<FunctionId> {
        self.function.as_ref().map(|function| function.id)
    }
}

/// The truth of a preprocessor condition.
pub(super) fn condition(expr: &ast::Expr) -> Checked<bool> {
    Ok(Checker { mode: Mode::Condition, ..Checker::default() }.constant(expr)? != 0)
}

/// Checks one input for `program`. The value's type is `ty`, with an array's length filled in.
pub(super) fn input(
    program: &Program,
    entry: FunctionId,
    ty: Option<&Type>,
    value: &ast::Initializer,
) -> Checked<Expr> {
    let mut checker = Checker {
        mode: Mode::Input,
        run: Some((program, entry)),
        borrowed_scopes: program.file_scopes.iter().collect(),
        scopes: vec![Scope::default()],
        wants_constant: true,
        ..Checker::default()
    };
    checker.input(ty, value)
}
