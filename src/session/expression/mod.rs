//! Expressions that span the programs, such as `A.a[i] == B.p->x`.
//!
//! An expression is checked once. One name can stand for variables of different types in different
//! functions, though; then it is checked again for each combination of types that comes up.

pub mod equalities;
mod evaluate;
mod forks;
mod history;
mod inspection;
mod operands;
mod resolver;
mod wiring;

use std::cell::RefCell;
use std::rc::Rc;

use evaluate::Evaluator;
use forks::Forks;
pub use history::{History, Kept};
pub use inspection::{Inspection, failure};
pub use operands::BUILT_IN;
use operands::{Meaning, Operand};
use resolver::{Naming, Resolver};
pub(super) use wiring::Wiring;

use super::changes::State;
use super::{ProgramId, Runs, Session};
use crate::lang::Name;
use crate::lang::arith::{Bits, Comparison};
use crate::lang::ast;
use crate::lang::check;
use crate::lang::error::{Error, Problem, Result};
use crate::lang::parse::{self, Typed};
use crate::lang::tree::{Expr, ExprKind, FunctionId, Query, VariableId};
use crate::lang::types::{BitField, Type};
use crate::lang::vocabulary::Vocabulary;
use crate::trace::compare::{Difference, difference};
use crate::trace::{Content, Extent, Item, Value};
use crate::vm::memory::Pointer;
use crate::vm::outcome::Outcome;
use crate::vm::{self, Location, Machine};

/// How many types of one name are tried before an expression is refused.
const ATTEMPTS: usize = 8;
/// How many checked forms of one expression are kept.
const FORMS: usize = 32;

pub struct Expression {
    text: String,
    typed: Typed<ast::Expr>,
    naming: Naming,
    operands: Vec<Operand>,
    /// The form for the types that the operands were first checked with.
    first: Expr,
    /// Other forms, by their operands' types. `None` if no operand's type can change.
    others: Option<RefCell<Vec<Form>>>,
}

/// What a tap read for an operand. Without one, the operand is read at the cursor.
pub type Sample = Option<u64>;

struct Form {
    key: Vec<u64>,
    expr: Option<Rc<Expr>>,
}

/// Where the value of an expression is kept.
pub struct Place {
    pub program: ProgramId,
    pub location: Location,
    pub ty: Type,
    pub size: u64,
    pub field: Option<BitField>,
}

fn checked(typed: &Typed<ast::Expr>, resolver: &mut Resolver<'_>) -> Result<Expr> {
    let runs = resolver.runs;
    let own_first = resolver.naming.default.into_iter().chain(runs.indices());
    let scopes = own_first.flat_map(|id| &runs[id].program().file_scopes).collect();
    check::query(typed, scopes, resolver)
}

impl Expression {
    /// `default` is the program that a bare name belongs to.
    pub fn new(text: &str, runs: &Runs, default: Option<ProgramId>) -> Result<Self> {
        Self::read(text, runs, Naming { default, functions: None }, None)
    }

    /// One that is evaluated at once, and so may use the values that have been printed.
    pub fn typed(text: &str, session: &Session, default: Option<ProgramId>) -> Result<Self> {
        Self::read(text, &session.runs, Naming { default, functions: None }, Some(&session.values))
    }

    /// One whose names are globals, or locals of `functions`.
    pub fn within(
        text: &str,
        runs: &Runs,
        functions: Vec<(ProgramId, FunctionId)>,
    ) -> Result<Self> {
        Self::read(text, runs, Naming { default: None, functions: Some(functions) }, None)
    }

    fn read(
        text: &str,
        runs: &Runs,
        mut naming: Naming,
        history: Option<&History>,
    ) -> Result<Self> {
        let programs: Vec<_> = runs.iter().map(|run| (run.name(), run.program())).collect();
        let is_function = |name: &str| vm::maths_function(name).is_some();
        let typed = parse::expression(text, Vocabulary { programs: &programs, is_function })?;
        naming.default = naming.default.or((runs.len() == 1).then(|| ProgramId::new(0)));
        let attempt = |attempt: usize| {
            let mut resolver = Resolver {
                runs,
                naming: &naming,
                history,
                attempt,
                operands: Vec::new(),
                types: Vec::new(),
            };
            checked(&typed, &mut resolver).map(|first| (first, resolver.operands))
        };
        let (first, operands) = attempt(0)
            .or_else(|error| (1..ATTEMPTS).find_map(|it| attempt(it).ok()).ok_or(error))?;
        let others = operands.iter().any(Operand::varies).then(RefCell::default);
        Ok(Self { text: text.to_owned(), typed, naming, operands, first, others })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn ty(&self) -> &Type {
        &self.first.ty
    }

    /// Its type with the variables that are visible now.
    pub fn present_type(&self, session: &Session) -> Type {
        self.with_form(session, |_, expr| Some(expr.ty.clone()))
            .unwrap_or_else(|| self.ty().clone())
    }

    pub(super) fn require_condition(&self) -> Result<()> {
        if self.first.ty.scalar().is_some() {
            return Ok(());
        }
        Err(self.error(format!(
            "this is `{}`, which is neither true nor false; compare it with `==`",
            self.first.ty
        )))
    }

    pub fn error(&self, message: String) -> Error {
        self.typed.sources.error(Problem::new(self.first.span, message))
    }

    #[inline]
    fn evaluator<'a>(&'a self, session: &'a Session, forks: &'a Forks) -> Evaluator<'a> {
        let default = self.naming.default;
        Evaluator { session, operands: &self.operands, samples: &[], forks, default }
    }

    /// Calls `read` with the form that fits the variables that are visible now.
    #[inline]
    fn with_form<T>(
        &self,
        session: &Session,
        read: impl FnOnce(&Evaluator<'_>, &Expr) -> Option<T>,
    ) -> Option<T> {
        let forks = Forks::default();
        let evaluator = &self.evaluator(session, &forks);
        match &self.others {
            None => read(evaluator, &self.first),
            Some(forms) => read(evaluator, &*self.form(session, &mut forms.borrow_mut())?),
        }
    }

    fn form(&self, session: &Session, forms: &mut Vec<Form>) -> Option<Rc<Expr>> {
        let mut key = Vec::with_capacity(self.operands.len());
        self.operands.iter().for_each(|operand| operand.add_to_key(&session.runs, &mut key));
        if let Some(form) = forms.iter().rfind(|form| form.key == key) {
            return form.expr.clone();
        }
        let types =
            self.operands.iter().map(|operand| operand.present_type(&session.runs)).collect();
        let expr = self.form_for(session, types).map(Rc::new);
        forms.drain(..forms.len().saturating_sub(FORMS));
        forms.push(Form { key, expr: expr.clone() });
        expr
    }

    /// The expression as it is checked for operands of these types, if it can be.
    fn form_for(&self, session: &Session, types: Vec<Type>) -> Option<Expr> {
        let (runs, naming, history) = (&session.runs, &self.naming, Some(&session.values));
        checked(
            &self.typed,
            &mut Resolver { runs, naming, history, attempt: 0, operands: Vec::new(), types },
        )
        .ok()
    }

    #[inline]
    pub fn truth(&self, session: &Session) -> Option<bool> {
        self.with_form(session, |evaluator, expr| evaluator.truth(expr))
    }

    /// Why it is unknown here, if that is for more than a variable without a value.
    pub fn mishap(&self, session: &Session) -> Option<Mishap> {
        self.with_form(session, |evaluator, expr| {
            evaluator.item(expr);
            if let Some(outcome) = evaluator.forks.failure() {
                return Some(Mishap::Call(outcome.clone()));
            }
            let mut faults = false;
            expr.walk(&mut |part| {
                let is_read = matches!(*part.kind, ExprKind::Deref(_));
                faults |= is_read
                    && evaluator.item(part).is_some_and(|it| it.content == Content::Unknown);
            });
            faults.then_some(Mishap::BadPointer)
        })
    }

    pub fn real(&self, session: &Session) -> Option<f64> {
        self.with_form(session, |evaluator, expr| {
            Some(expr.ty.number()?.scalar().real(evaluator.number(expr)?))
        })
    }

    /// Its type and bits, if it is a number or a pointer.
    pub fn scalar(&self, session: &Session) -> Option<(Type, Bits)> {
        self.with_form(session, |evaluator, expr| {
            Some((expr.ty.scalar().map(|_| expr.ty.clone())?, evaluator.number(expr)?))
        })
    }

    /// Its bits, to be compared with those at another point.
    #[inline]
    pub(super) fn state(&self, session: &Session) -> Option<State> {
        self.with_form(session, |evaluator, expr| match expr.ty.scalar() {
            Some(_) => evaluator.number(expr).map(State::Number),
            None => State::of(&evaluator.item(expr)?),
        })
    }

    pub(super) fn is_output(&self) -> bool {
        matches!(*self.first.kind, ExprKind::Query(Query::Operand(index))
            if matches!(self.operands[index].meaning, Meaning::Output))
    }

    /// The names of its variables, but for those inside `old(…)`.
    pub(super) fn variable_names(&self, session: &Session) -> Vec<(ProgramId, Name)> {
        let present = self.operands.iter().filter(|it| !it.is_fixed());
        present.filter_map(|it| Some((it.program, it.name(&session.runs)?))).collect()
    }

    pub fn value(&self, session: &Session, extent: Extent) -> Value {
        self.with_form(session, |evaluator, expr| Some(evaluator.item(expr)?.value(extent)))
            .unwrap_or(Value::Unknown)
    }

    /// The expression with the values of its operands: `A.a == B.b is 2 == -2`.
    pub fn account(&self, session: &Session) -> String {
        let spell = |evaluator: &Evaluator<'_>, expr: &Expr| Some(self.spell(evaluator, expr));
        format!(
            "{} is {}",
            self.text,
            self.with_form(session, spell).unwrap_or_else(|| "?".to_owned())
        )
    }

    fn spell(&self, evaluator: &Evaluator<'_>, expr: &Expr) -> String {
        let spell = |part: &Expr| self.spell(evaluator, part);
        let value = |part: &Expr| {
            evaluator
                .item(part)
                .map_or(Value::Unknown, |item| item.value(Extent { parts: 12, depth: 2 }))
        };
        let same = |symbol: &str, a: &Expr, b: &Expr| {
            let items: Option<(Item<'_>, Item<'_>)> = evaluator.item(a).zip(evaluator.item(b));
            match items
                .and_then(|(a, b)| difference(&a, &b, evaluator.session.settings.tolerance))
                .filter(|it| !it.path.is_empty())
            {
                Some(it) => format!(
                    "{} {symbol} {} at {}",
                    it.values[0],
                    it.values[1],
                    it.path.trim_start()
                ),
                None => format!("{} {symbol} {}", value(a), value(b)),
            }
        };
        let grouped = |part: &Expr| {
            if matches!(*part.kind, ExprKind::Or(..)) {
                format!("({})", spell(part))
            } else {
                spell(part)
            }
        };
        match &*expr.kind {
            ExprKind::Compare(relation, a, b) => {
                format!("{} {} {}", value(a), relation.symbol(), value(b))
            }
            ExprKind::Query(Query::Same(a, b)) => same("==", a, b),
            ExprKind::Not(inner) => match &*inner.kind {
                ExprKind::Query(Query::Same(a, b)) => same("!=", a, b),
                _ => format!("!({})", spell(inner)),
            },
            ExprKind::And(a, b) => format!("{} && {}", grouped(a), grouped(b)),
            ExprKind::Or(a, b) => format!("{} || {}", spell(a), spell(b)),
            _ => value(expr).to_string(),
        }
    }

    /// The difference that the first false `==` on contents finds, and whose memory each side is in.
    pub fn first_difference(
        &self,
        session: &Session,
    ) -> Option<(Difference, [Option<ProgramId>; 2])> {
        self.with_form(session, |evaluator, expr| {
            let mut parts = Vec::new();
            expr.walk(&mut |part| parts.push(part));
            parts.into_iter().find_map(|part| {
                let ExprKind::Query(Query::Same(a, b)) = &*part.kind else { return None };
                let items = [evaluator.item(a)?, evaluator.item(b)?];
                let found = difference(&items[0], &items[1], session.settings.tolerance)
                    .filter(|_| evaluator.truth(part) == Some(false))?;
                Some((found, items.map(|item| owner(&session.runs, item.machine?))))
            })
        })
    }

    pub(super) fn differing_addresses(&self, session: &Session) -> Vec<(ProgramId, Pointer)> {
        let sides = self
            .first_difference(session)
            .into_iter()
            .flat_map(|(found, owners)| owners.into_iter().zip(found.addresses));
        sides.filter_map(|(owner, address)| owner.zip(address)).collect()
    }

    /// Tells `visit` of each comparison of numbers in it that is known, with its place among them.
    pub fn comparisons(&self, session: &Session, mut visit: impl FnMut(usize, Comparison)) {
        self.with_form(session, |evaluator, expr| {
            let mut index = 0;
            expr.walk(&mut |part| {
                if let Some(comparison) = evaluator.comparison(part) {
                    visit(index, comparison);
                }
                index += 1;
            });
            Some(())
        });
    }

    /// Where its value is, if it names a variable, an element or a member.
    pub fn place(&self, session: &Session) -> Option<Place> {
        self.with_form(session, |evaluator, expr| evaluator.place(expr))
    }

    /// The program whose result it is, or is a part of.
    pub fn result_of(&self) -> Option<ProgramId> {
        let mut expr = &self.first;
        while let ExprKind::Member { of, .. } = &*expr.kind {
            expr = of;
        }
        if let ExprKind::Query(Query::Operand(index)) = *expr.kind {
            self.operands[index].result_of()
        } else {
            None
        }
    }

    pub fn programs(&self) -> impl Iterator<Item = ProgramId> {
        self.operands.iter().map(|operand| operand.program)
    }

    /// The variables that it reads now, and the programs whose result or output it reads.
    pub fn sources(&self, session: &Session) -> Vec<(ProgramId, Read)> {
        self.operands
            .iter()
            .filter_map(|operand| Some((operand.program, operand.read(&session.runs)?)))
            .collect()
    }
}

pub enum Mishap {
    /// It reads through a pointer to no live object.
    BadPointer,
    /// A call in it ends this way, and does not return.
    Call(Outcome),
}

/// Something of a program's that an expression reads.
#[derive(Clone, Copy)]
pub enum Read {
    Variable(VariableId),
    Result,
    Output,
}

/// `text` so that `.x` or `[0]` can follow it.
pub fn as_operand(text: &str) -> String {
    let is_plain = |it: char| it.is_alphanumeric() || "_$.[]".contains(it);
    if text.replace("->", ".").chars().all(is_plain) {
        text.to_owned()
    } else {
        format!("({text})")
    }
}

/// The program that a machine is at some point of.
fn owner(runs: &Runs, machine: &Machine) -> Option<ProgramId> {
    runs.position(|run| run.trace.machine().is_twin_of(machine))
}
