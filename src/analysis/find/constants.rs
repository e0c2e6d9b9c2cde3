//! The numbers, characters and strings that a program mentions, which are worth trying as inputs.

use super::texts::Text;
use crate::lang::tree::{Expr, ExprKind, Program, Storage};

pub fn constants(program: &Program) -> Vec<f64> {
    let mut found = Vec::new();
    let mut add = |expr: &Expr| match (&*expr.kind, expr.ty.number()) {
        (ExprKind::Constant(bits), Some(number)) => {
            found.extend(Some(number.scalar().real(*bits)).filter(|real| real.is_finite()))
        }
        (ExprKind::Variable(id), _) => {
            if let Storage::Literal(bytes) = &program.variables[*id].storage {
                found.extend(bytes.iter().map(|byte| f64::from(*byte)));
            }
        }
        _ => {}
    };
    for statement in program.defined_functions().flat_map(|(_, _, body)| &body.statements) {
        statement.walk(&mut |_, expr| expr.into_iter().for_each(|expr| expr.walk(&mut add)));
    }
    found
}

/// The user's own strings, each whole and as its words.
pub fn literals(program: &Program) -> Vec<Text> {
    /// A longer one is a message.
    const LONGEST: usize = 32;
    let own = program.variables.iter().filter(|it| !program.sources.file(it.span.file).built_in);
    let strings = own.filter_map(|it| match &it.storage {
        Storage::Literal(bytes) => bytes.strip_suffix(&[0]),
        _ => None,
    });
    let words = strings.flat_map(|it| it.split(u8::is_ascii_whitespace).chain([it]));
    words.filter(|it| (1..=LONGEST).contains(&it.len())).map(Text::from).collect()
}
