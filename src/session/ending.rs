//! What a run comes to, and what it leaves behind.

use rustc_hash::FxHashSet;

use super::Run;
use crate::lang::input::Datum;
use crate::lang::tree::VariableId;
use crate::trace::{Extent, Item, Value};
use crate::vm::outcome::{Limit, Outcome};

/// An object that was made from an input.
pub struct Given<'a> {
    /// The way to it at the start, such as `list[0].next`.
    pub name: String,
    /// All of it, as it is at the end.
    pub item: Item<'a>,
}

impl Run {
    pub(super) fn is_main(&self) -> bool {
        &*self.program().functions[self.trace.start().entry].name == "main"
    }

    /// `main`'s result or `exit`'s argument.
    pub fn status(&self) -> Option<i32> {
        let result = &self.program().functions[self.trace.start().entry].signature.result;
        match *self.trace.outcome() {
            Outcome::Exited(status) => Some(status),
            Outcome::Returned(bits)
                if self.is_main() && (result.is_integer() || result.is_void()) =>
            {
                Some(bits as i32)
            }
            _ => None,
        }
    }

    pub fn result(&self, extent: Extent) -> Value {
        self.trace.result().map_or(Value::Unknown, |result| result.value(extent))
    }

    /// What the run came to, as in `returns 2`.
    pub fn ending(&self) -> String {
        match self.trace.outcome() {
            Outcome::Returned(_) => format!("returns {}", self.result(Extent::BRIEF)),
            Outcome::Exited(status) => format!("exits with {status}"),
            Outcome::Fault(fault) => {
                let verb = if fault.kind.is_the_programs() { "faults" } else { "stops" };
                format!("{verb} on line {}: {}", fault.remark.line, fault.remark.message)
            }
            Outcome::Limit(Limit::Points) => {
                format!(
                    "stops at the limit on points, {} (raise it with --max-points)",
                    self.trace.last() + 1
                )
            }
            Outcome::Limit(limit) => format!("stops at {}", limit.describe()),
            Outcome::Excluded => {
                let last = self.trace.at_last();
                let line = self.program().sites[last.site(last.frame())].position.line;
                format!("is excluded by the assumption on line {line}")
            }
        }
    }

    pub(super) fn final_value(&self, global: VariableId) -> Item<'_> {
        let last = self.trace.at_last();
        Item::variable(last, last.frame(), global)
    }

    /// For each parameter that was given objects, all of them, though the run may have unlinked some.
    pub(super) fn given_objects(&self) -> Vec<Vec<Given<'_>>> {
        let start = self.trace.start();
        // Nobody sees what a process does to its arguments.
        if self.program().takes_command_line(start.entry) {
            return Vec::new();
        }
        let is_object = |id: &&VariableId| {
            let mut inputs = start.inputs.variables.iter();
            inputs.any(|given| given.0 == **id && matches!(given.1, Datum::Object { .. }))
        };
        let objects = |&id: &VariableId| {
            let first = self.trace.at_first();
            let mut all = Vec::new();
            let name = self.program().variables[id].name.to_string();
            self.add_given(
                name,
                Item::variable(first, first.frame(), id),
                &mut FxHashSet::default(),
                &mut all,
            );
            all
        };
        let parameters = self.program().parameters(start.entry).iter().filter(is_object);
        parameters.map(objects).filter(|all| !all.is_empty()).collect()
    }

    /// Each object is gone into once, from its start, though other pointers may lead into it.
    fn add_given<'a>(
        &'a self,
        name: String,
        item: Item<'a>,
        seen: &mut FxHashSet<u32>,
        all: &mut Vec<Given<'a>>,
    ) {
        for (member, item) in item.members().into_iter().flatten() {
            if item.ty.holds_pointers() {
                self.add_given(format!("{name}.{member}"), item, seen, all);
            }
        }
        if let Some(pointer) = item.pointer()
            && (pointer.offset() != 0 || !seen.insert(pointer.id()))
        {
            return;
        }
        let item = item.whole();
        let Some(row) = item.row() else { return };
        if item.pointer().is_some() {
            let item = Item { machine: Some(self.trace.at_last()), ..item };
            all.push(Given { name: name.clone(), item });
        }
        if row.element.holds_pointers() {
            (0..row.length)
                .for_each(|at| self.add_given(format!("{name}[{at}]"), row.get(at), seen, all));
        }
    }
}
