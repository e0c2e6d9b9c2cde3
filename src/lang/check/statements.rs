//! Statements, and the sites where their points are.

use std::collections::BTreeMap;

use super::functions::FunctionState;
use super::{Checked, Checker};
use crate::lang::arith::{self, Bits, Operator, Scalar};
use crate::lang::ast::{self, Label, StmtKind};
use crate::lang::error::{Problem, lack, reject};
use crate::lang::source::Span;
use crate::lang::tree::{
    Expr, ExprKind, LabelId, Loop, Site, SiteId, SiteKind, Stmt, Switch, Test, VariableId,
};
use crate::lang::types::{Number, Type};

/// Where `break`, `continue` and `case` belong.
#[derive(Default)]
pub struct Targets {
    breaks: Vec<Exit>,
    continues: Vec<Exit>,
    switches: Vec<Cases>,
    /// The target of each jump so far; `None` is a `return`.
    jumps: Vec<Option<LabelId>>,
}

/// Where a jump goes, and how many variables with a `cleanup` are in scope there.
#[derive(Clone, Copy)]
struct Exit {
    label: LabelId,
    cleanups: usize,
}

struct Cases {
    number: Number,
    /// The last value and the label of each range, by its first value.
    ranges: BTreeMap<i128, (i128, LabelId)>,
    default: Option<LabelId>,
    /// How many loops are around the `switch`.
    loops: usize,
}

fn after(mut before: Vec<Stmt>, last: Stmt) -> Stmt {
    if before.is_empty() {
        return last;
    }
    before.push(last);
    Stmt::Block(before)
}

impl Checker<'_> {
    pub(super) fn state(&mut self, span: Span) -> Checked<&mut FunctionState> {
        self.function
            .as_mut()
            .ok_or_else(|| Problem::new(span, "statements belong inside a function".to_owned()))
    }

    pub(super) fn site(
        &mut self,
        kind: SiteKind,
        span: Span,
        scope_before: Option<VariableId>,
    ) -> Checked<SiteId> {
        let state = self.state(span)?;
        let (function, guard, scope_after) = (state.id, state.guard, state.innermost);
        let is_mark = std::mem::take(&mut state.saw_mark);
        let (position, is_hidden) = (self.program.sources.position(span), self.is_built_in(span));
        let site = Site {
            kind,
            span,
            position,
            function,
            scope_before,
            scope_after,
            guard,
            is_mark,
            is_hidden,
        };
        Ok(self.program.sites.push(site))
    }

    pub(super) fn action(&mut self, expr: Expr, span: Span) -> Checked<Stmt> {
        Ok(Stmt::Expr(expr, Some(self.site(SiteKind::Action, span, self.innermost_variable())?)))
    }

    pub(super) fn block(&mut self, statements: &[ast::Stmt]) -> Checked<Stmt> {
        let outer = self.cleanup_depth();
        let mut checked = Vec::with_capacity(statements.len());
        for (index, statement) in statements.iter().enumerate() {
            let depth = self.cleanup_depth();
            checked.push(self.statement(statement)?);
            self.extend_cleanups_over(depth, &statements[index + 1..]);
        }
        checked.extend(self.end_cleanups(outer)?);
        Ok(Stmt::Block(checked))
    }

    pub(super) fn statement(&mut self, statement: &ast::Stmt) -> Checked<Stmt> {
        let span = statement.span;
        self.state(span)?;
        match &*statement.kind {
            StmtKind::Empty => Ok(Stmt::Block(Vec::new())),
            StmtKind::Expr(expr) => self.value(expr).and_then(|expr| self.action(expr, span)),
            StmtKind::Assembly(assembly) => {
                self.assembly(assembly, span).and_then(|expr| self.action(expr, span))
            }
            StmtKind::LocalLabels(names) => {
                self.local_labels(names).map(|()| Stmt::Block(Vec::new()))
            }
            StmtKind::Dispatch(address) => self.dispatch(address, span),
            StmtKind::Declaration(declaration) => {
                let before = self.innermost_variable();
                let Some(steps) = self.declaration(declaration)? else {
                    return Ok(Stmt::Block(Vec::new()));
                };
                let site = self.site(SiteKind::Action, span, before)?;
                Ok(Stmt::Expr(Expr::new(ExprKind::Sequence(steps), Type::VOID, span), Some(site)))
            }
            StmtKind::Block(statements) => self.scoped(|checker| checker.block(statements)),
            StmtKind::If(test, then, otherwise) => {
                self.scoped(|checker| checker.branch(test, then, otherwise.as_ref()))
            }
            StmtKind::While(test, body) => {
                self.scoped(|it| it.repeat(Some(&test.condition), test.span, true, None, body))
            }
            StmtKind::Do(body, test) => {
                self.scoped(|it| it.repeat(Some(&test.condition), test.span, false, None, body))
            }
            StmtKind::For { header, start, test, step, body } => self.scoped(|checker| {
                let depth = checker.cleanup_depth();
                let start = checker.statement(start)?;
                checker.extend_cleanups_over(depth, std::slice::from_ref(body));
                let span = test.as_ref().map_or(*header, |test| test.span);
                Ok(Stmt::Block(vec![
                    start,
                    checker.repeat(test.as_ref(), span, true, step.as_ref(), body)?,
                    Stmt::Block(checker.end_cleanups(depth)?),
                ]))
            }),
            StmtKind::Switch(test, body) => self.scoped(|checker| checker.switch(test, body)),
            StmtKind::Labelled(label, inner) => {
                Ok(Stmt::Block(vec![self.label(label, span)?, self.statement(inner)?]))
            }
            StmtKind::Goto(name) => {
                let label = self.label_named(name)?;
                self.jump(Exit { label, cleanups: self.cleanup_depth_at(&name.name) }, span)
            }
            StmtKind::Break => match self.state(span)?.targets.breaks.last() {
                Some(&exit) => self.jump(exit, span),
                None => reject!(span, "`break` belongs inside a loop or a `switch`"),
            },
            StmtKind::Continue => match self.state(span)?.targets.continues.last() {
                Some(&exit) => self.jump(exit, span),
                None => reject!(span, "`continue` belongs inside a loop"),
            },
            StmtKind::Return(value) => self.give_back(value.as_ref(), span),
        }
    }

    fn jump(&mut self, Exit { label, cleanups }: Exit, span: Span) -> Checked<Stmt> {
        let before = self.cleanups_from(cleanups)?;
        self.state(span)?.targets.jumps.push(Some(label));
        Ok(after(
            before,
            Stmt::Goto(label, self.site(SiteKind::Jump, span, self.innermost_variable())?),
        ))
    }

    /// gcc's `goto *address`. What it decides on is the label's number.
    fn dispatch(&mut self, address: &ast::Expr, span: Span) -> Checked<Stmt> {
        let address = self.value(address)?;
        let address = self.assigned(address, &Type::VOID.pointer_to())?;
        let start = self.function_start(span)?;
        let condition = self.arithmetic(Operator::Sub, address, start, span)?;
        let site = self.site(SiteKind::Branch, span, self.innermost_variable())?;
        let state = self.state(span)?;
        state.targets.jumps.push(None);
        state.guard = Some(site);
        Ok(Stmt::Dispatch(Test { condition, site }))
    }

    fn give_back(&mut self, value: Option<&ast::Expr>, span: Span) -> Checked<Stmt> {
        let state = self.state(span)?;
        state.targets.jumps.push(None);
        let id = state.id;
        let result = self.program.functions[id].signature.result.clone();
        let value = match value.map(|value| self.value(value)).transpose()? {
            Some(value) if result.is_void() => Some(self.converted(value, result)),
            Some(value) => Some(self.assigned(value, &result)?),
            None => None,
        };
        let before = if value.is_none() { self.cleanups_from(0)? } else { Vec::new() };
        let value = value.map(|value| self.before_cleanups(value, span));
        Ok(after(
            before,
            Stmt::Return(value, self.site(SiteKind::Return, span, self.innermost_variable())?),
        ))
    }

    /// Checks what a test controls. The test goes on guarding what follows if a jump to anywhere
    /// but `own` labels could skip that.
    fn guarded<T>(
        &mut self,
        test: SiteId,
        own: &[LabelId],
        check: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        let span = self.program.sites[test].span;
        let state = self.state(span)?;
        let (outer, earlier) = (state.guard.replace(test), state.targets.jumps.len());
        let checked = check(self)?;
        let state = self.state(span)?;
        let mut escaping = state.targets.jumps.split_off(earlier);
        escaping.retain(|target| target.is_none_or(|label| !own.contains(&label)));
        escaping.dedup();
        state.guard = if escaping.is_empty() { outer } else { Some(test) };
        state.targets.jumps.append(&mut escaping);
        Ok(checked)
    }

    fn branch(
        &mut self,
        test: &ast::Test,
        then: &ast::Stmt,
        otherwise: Option<&ast::Stmt>,
    ) -> Checked<Stmt> {
        let condition = self.condition(&test.condition)?;
        let site = self.site(SiteKind::Branch, test.span, self.innermost_variable())?;
        self.guarded(site, &[], |checker| {
            let then = Box::new(checker.statement(then)?);
            checker.state(test.span)?.guard = Some(site);
            let otherwise = otherwise
                .map(|otherwise| checker.statement(otherwise).map(Box::new))
                .transpose()?;
            Ok(Stmt::If(Test { condition, site }, then, otherwise))
        })
    }

    fn repeat(
        &mut self,
        condition: Option<&ast::Expr>,
        span: Span,
        tests_first: bool,
        step: Option<&ast::Expr>,
        body: &ast::Stmt,
    ) -> Checked<Stmt> {
        let state = self.state(span)?;
        let (next, exit) = (state.labels.fresh(), state.labels.fresh());
        // The site is made first so that it can guard the body. In WLANG, though, a `do` may test
        // what its body declares.
        let site = self.site(SiteKind::Loop, span, self.innermost_variable())?;
        let test = |checker: &mut Self| {
            let condition = condition
                .map_or(Ok(Self::number(1, Number::Int, span)), |it| checker.condition(it))?;
            checker.program.sites[site].is_mark =
                std::mem::take(&mut checker.state(span)?.saw_mark);
            Ok(Test { condition, site })
        };
        let early = tests_first.then(|| test(self)).transpose()?;
        self.guarded(site, &[next, exit], |checker| {
            let step = step
                .map(|step| checker.value(step).and_then(|expr| checker.action(expr, step.span)))
                .transpose()?;
            let cleanups = checker.cleanup_depth();
            let targets = &mut checker.state(span)?.targets;
            targets.breaks.push(Exit { label: exit, cleanups });
            targets.continues.push(Exit { label: next, cleanups });
            let body = checker.statement(body)?;
            let targets = &mut checker.state(span)?.targets;
            targets.breaks.pop();
            targets.continues.pop();
            let test = early.map_or_else(|| test(checker), Ok)?;
            Ok(Stmt::Loop(Box::new(Loop { test, tests_first, body, step, next, exit })))
        })
    }

    fn switch(&mut self, test: &ast::Test, body: &ast::Stmt) -> Checked<Stmt> {
        let condition = self.value(&test.condition)?;
        let Some(number) =
            condition.ty.number().filter(|_| condition.ty.is_integer()).map(Number::promoted)
        else {
            reject!(condition.span, "`switch` needs an integer, not `{}`", condition.ty);
        };
        let condition = self.converted(condition, number.into());
        let site = self.site(SiteKind::Branch, test.span, self.innermost_variable())?;
        let state = self.state(test.span)?;
        let exit = state.labels.fresh();
        state.skips_declarations = true;
        state.targets.breaks.push(Exit { label: exit, cleanups: state.cleanups.len() });
        let loops = state.targets.continues.len();
        state.targets.switches.push(Cases {
            number,
            ranges: BTreeMap::new(),
            default: None,
            loops,
        });
        let body = self.guarded(site, &[exit], |checker| checker.statement(body))?;
        let targets = &mut self.state(test.span)?.targets;
        targets.breaks.pop();
        let (ranges, default) =
            targets.switches.pop().map(|cases| (cases.ranges, cases.default)).unwrap_or_default();
        let cases =
            ranges.into_iter().map(|(first, (last, label))| (first..=last, label)).collect();
        Ok(Stmt::Switch(Box::new(Switch {
            test: Test { condition, site },
            cases,
            default,
            body,
            exit,
        })))
    }

    fn label(&mut self, label: &Label, span: Span) -> Checked<Stmt> {
        let values = match label {
            Label::Named(name) => {
                return self.define_label(name).map(Stmt::Label);
            }
            Label::Case(first, last) => {
                Some((self.constant(first)?, self.constant(last.as_ref().unwrap_or(first))?))
            }
            Label::Default => None,
        };
        let state = self.state(span)?;
        let id = state.labels.fresh();
        let Some(cases) = state.targets.switches.last_mut() else {
            reject!(span, "this label belongs inside a `switch`");
        };
        state.jumps_freely |= state.targets.continues.len() > cases.loops;
        let scalar = cases.number.scalar();
        let converted =
            |value: i128| scalar.integer(arith::convert(Scalar::I128, scalar, value as Bits));
        let repeated = match values.map(|(first, last)| (converted(first), converted(last))) {
            None => cases.default.replace(id).is_some(),
            Some((first, last)) => {
                let overlaps = cases
                    .ranges
                    .range(..=last)
                    .next_back()
                    .is_some_and(|(_, earlier)| earlier.0 >= first);
                cases.ranges.insert(first, (last, id));
                overlaps
            }
        };
        if repeated {
            reject!(span, "this `switch` already has this case");
        }
        Ok(Stmt::Case(id))
    }

    /// gcc's `({ …; value; })`. The last statement gives the value, and has no point of its own.
    pub(super) fn statement_expression(
        &mut self,
        statements: &[ast::Stmt],
        span: Span,
    ) -> Checked<Expr> {
        self.state(span)?;
        self.scoped(|checker| {
            let depth = checker.cleanup_depth();
            let mut before = Vec::new();
            let mut last = None;
            for (index, mut statement) in statements.iter().enumerate() {
                while let StmtKind::Labelled(label, inner) = &*statement.kind {
                    before.push(checker.label(label, statement.span)?);
                    statement = inner;
                }
                match &*statement.kind {
                    StmtKind::Expr(value) if index + 1 == statements.len() => last = Some(value),
                    _ => before.push(checker.statement(statement)?),
                }
            }
            if checker.cleanup_depth() > depth {
                lack!(span, "the attribute `cleanup` in a statement expression");
            }
            let block = ExprKind::Statements(before);
            let mut steps = vec![Expr::new(block, Type::VOID, span)];
            steps.extend(last.map(|last| checker.value(last)).transpose()?);
            let ty = steps.last().map_or(Type::VOID, |last| last.ty.clone());
            Ok(Expr::new(ExprKind::Sequence(steps), ty, span))
        })
    }
}
