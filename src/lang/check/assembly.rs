//! The `asm` that has no instructions to speak of, and so is only a barrier to the optimiser.

use super::expressions::is_place;
use super::{Checked, Checker};
use crate::lang::ast::{Assembly, AssemblyOperand};
use crate::lang::error::{lack, reject};
use crate::lang::source::Span;
use crate::lang::tree::{Expr, ExprKind};
use crate::lang::types::Type;
use crate::lang::{Name, literal};

/// These instructions and directives change nothing that one thread can see.
const IDLE: [&str; 8] = ["nop", "rep", "pause", "lfence", "mfence", "sfence", ".ident", ".symver"];

fn is_idle(template: &[Name]) -> bool {
    let text = literal::text(template);
    let code = text.lines().map(|line| line.split('#').next().unwrap_or_default());
    code.flat_map(|line| line.split(';')).all(|instruction| {
        match instruction.split_whitespace().collect::<Vec<_>>()[..] {
            [] => true,
            [first, ..] if first.starts_with('.') => IDLE.contains(&first),
            ref words => words.iter().all(|word| IDLE.contains(word)),
        }
    })
}

/// An `asm` outside any function.
pub(super) fn require_idle(template: &[Name], span: Span) -> Checked<()> {
    if !is_idle(template) {
        lack!(span, "inline assembly");
    }
    Ok(())
}

impl Checker<'_> {
    /// Evaluates the operands. An input whose constraint is a number shares the register of the
    /// output with that number, and so becomes its value.
    pub(super) fn assembly(&mut self, assembly: &Assembly, span: Span) -> Checked<Expr> {
        if !is_idle(&assembly.template) {
            return Ok(Expr::new(
                ExprKind::Unsupported("inline assembly is not supported".into()),
                Type::VOID,
                span,
            ));
        }
        let list = |index: usize| assembly.operands.get(index).map_or(&[][..], Vec::as_slice);
        let mut outputs: Vec<Option<&AssemblyOperand>> = list(0).iter().map(Some).collect();
        let mut steps = Vec::new();
        for input in list(1) {
            let tie = literal::text(&input.constraint).trim_start_matches('%').parse::<usize>();
            let output = tie.ok().and_then(|index| outputs.get_mut(index)?.take());
            steps.push(match (output.and_then(|it| it.value.as_ref()), &input.value) {
                (Some(place), Some(value)) => self.assignment(None, place, value, span)?,
                _ => self.operand_effects(input, span)?,
            });
        }
        for output in outputs.into_iter().flatten() {
            steps.push(self.operand_effects(output, span)?);
        }
        Ok(Expr::new(ExprKind::Sequence(steps), Type::VOID, span))
    }

    /// Finds a place without reading it, or else computes a value.
    fn operand_effects(&mut self, operand: &AssemblyOperand, span: Span) -> Checked<Expr> {
        let Some(value) = &operand.value else {
            reject!(span, "an operand of `asm` has a value in parentheses");
        };
        let value = self.expr(value)?;
        Ok(match *value.kind {
            ExprKind::Variable(_) => value,
            _ if is_place(&value) => self.address(value, Type::VOID.pointer_to()),
            _ => value,
        })
    }
}
