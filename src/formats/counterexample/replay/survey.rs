//! What a replay needs to know of its program's text.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::lang::source::{Line, Span};
use crate::lang::tree::{Expr, ExprKind, Program, SiteKind, Stmt};
use crate::lang::types::Type;

#[derive(Default)]
pub struct Survey {
    /// The calls whose results are not used.
    pub discarded: FxHashSet<Span>,
    /// What the result of a call is taken to point at.
    pub pointees: FxHashMap<Span, Type>,
    /// The integers that it mentions.
    pub constants: IndexSet<i128>,
    pub lines: FxHashSet<Line>,
    /// The lines of the tests of `if`s and loops.
    pub tests: FxHashSet<Line>,
}

impl Survey {
    pub fn of(program: &Program) -> Self {
        let mut survey = Self::default();
        for site in program.sites.iter().filter(|site| !site.is_hidden) {
            let lines = program.sources.lines(site.span);
            let lines = (lines.start().0..=lines.end().0).take(MOST_LINES).map(Line);
            if matches!(site.kind, SiteKind::Branch | SiteKind::Loop) {
                survey.tests.extend(lines.clone());
            }
            survey.lines.extend(lines);
        }
        let bodies = program.defined_functions().flat_map(|(.., body)| &body.statements);
        bodies.for_each(|statement| survey.add_statement(program, statement));
        survey
    }

    fn add_statement(&mut self, program: &Program, statement: &Stmt) {
        statement.walk(&mut |site, expr| {
            let Some(expr) = expr else { return };
            if program.sites[site].kind == SiteKind::Action {
                self.discard(expr);
            }
            expr.walk(&mut |expr| self.add_expression(program, expr));
        });
    }

    fn discard(&mut self, expr: &Expr) {
        match &*expr.kind {
            ExprKind::Call { .. } => _ = self.discarded.insert(expr.span),
            ExprKind::Convert(inner) => self.discard(inner),
            ExprKind::Sequence(all) => all.iter().for_each(|it| self.discard(it)),
            _ => {}
        }
    }

    fn add_expression(&mut self, program: &Program, expr: &Expr) {
        self.constants.extend(expr.integer());
        match (&*expr.kind, expr.ty.pointee()) {
            (ExprKind::Convert(call), Some(pointee))
                if matches!(*call.kind, ExprKind::Call { .. }) =>
            {
                self.pointees.insert(call.span, pointee.clone());
            }
            (ExprKind::Statements(all), _) => {
                all.iter().for_each(|it| self.add_statement(program, it))
            }
            _ => {}
        }
    }
}

/// A `#line` within a statement can make it seem as long as it likes.
const MOST_LINES: usize = 1000;
