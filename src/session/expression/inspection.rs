//! One evaluation of an expression, for a command that shows it.

use std::rc::Rc;

use super::evaluate::Evaluator;
use super::operands::Meaning;
use super::{Expression, Kept, owner};
use crate::lang::error::Result;
use crate::lang::types::Type;
use crate::session::{ProgramId, Session};
use crate::trace::{Content, Item};
use crate::vm::Machine;
use crate::vm::outcome::{Limit, Outcome};

pub struct Inspection<'a> {
    pub item: Item<'a>,
    /// The one that the value is of, or else the first.
    pub program: ProgramId,
    evaluator: Option<&'a Evaluator<'a>>,
}

impl Inspection<'_> {
    /// What its calls have written to standard output and to standard error.
    pub fn printed(&self) -> Vec<u8> {
        let forks = self.evaluator.into_iter().flat_map(|it| it.forks.iter());
        forks.flat_map(|fork| [fork.machine.stdout(), fork.machine.stderr()].concat()).collect()
    }

    /// The fork that the value lies in, or points into.
    pub fn fork(&self) -> Option<Rc<Machine>> {
        let (evaluator, machine) = self.evaluator.zip(self.item.machine)?;
        let recalled = evaluator.operands.iter().filter_map(|operand| match &operand.meaning {
            Meaning::Recalled(recalled) => recalled.fork(),
            _ => None,
        });
        let mut forks = evaluator.forks.iter().map(|fork| &fork.machine).chain(recalled);
        forks.find(|fork| std::ptr::eq(&***fork, machine)).cloned()
    }

    pub fn keep(&self, session: &Session) -> Kept {
        Kept::new(&self.item, self.program, &session.runs, self.fork())
    }
}

/// How a call that does not return ends, as the end of a sentence.
pub fn failure(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Fault(fault) => format!("faults: {}", fault.remark.message),
        Outcome::Exited(status) => format!("exits with {status}"),
        Outcome::Limit(Limit::Interrupted) => "is interrupted".to_owned(),
        Outcome::Limit(limit) => format!("stops at {}", limit.describe()),
        Outcome::Excluded | Outcome::Returned(_) => "is excluded by an assumption".to_owned(),
    }
}

fn unknown(ty: &Type) -> Item<'static> {
    Item { machine: None, ty: ty.clone(), content: Content::Unknown, address: None }
}

impl Expression {
    /// Shows `look` the value. It is an error if that is unknown because a call does not return.
    pub fn inspect<T>(&self, session: &Session, look: impl Fn(&Inspection<'_>) -> T) -> Result<T> {
        let named = self.naming.default.or(self.programs().next()).unwrap_or(ProgramId::new(0));
        let inspected = self.with_form(session, |evaluator, expr| {
            let item = evaluator.item(expr);
            if let Some(outcome) = evaluator.forks.failure().filter(|_| item.is_none()) {
                return Some(Err(self.error(format!("the call {}", failure(outcome)))));
            }
            let item = item.unwrap_or_else(|| unknown(&expr.ty));
            let program = item.machine.and_then(|it| owner(&session.runs, it)).unwrap_or(named);
            Some(Ok(look(&Inspection { item, program, evaluator: Some(evaluator) })))
        });
        inspected.unwrap_or_else(|| {
            Ok(look(&Inspection { item: unknown(self.ty()), program: named, evaluator: None }))
        })
    }
}
