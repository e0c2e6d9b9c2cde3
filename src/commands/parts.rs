//! Values that are opened a level at a time, as in a tree. Each part is an expression of its own.

use std::ops::Range;

use super::view::shown_variables;
use crate::lang::Name;
use crate::lang::error::Result;
use crate::lang::spelling::Spelling;
use crate::session::expression::{Expression, Inspection, as_operand};
use crate::session::probes::{Kind, Test};
use crate::session::{ProgramId, Run, Session};
use crate::trace::{Extent, Format, Item, Value};

pub struct Part {
    pub name: String,
    pub expr: String,
    pub ty: String,
    pub value: Value,
    pub contents: Contents,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Contents {
    Nothing,
    Members,
    Elements(u64),
}

/// How expressions are read and shown.
#[derive(Clone, Copy)]
pub struct Lens<'a> {
    pub session: &'a Session,
    /// The program that bare names are of.
    pub program: Option<ProgramId>,
    pub extent: Extent,
    pub format: Format,
}

fn contents(item: &Item<'_>) -> Contents {
    let target = item.ty.pointee();
    if item.ty.record().is_some() && item.stored().is_some() {
        return Contents::Members;
    }
    match item.row().filter(|row| row.length > 0) {
        _ if target.is_some_and(|it| it.is_void() || it.signature().is_some()) => Contents::Nothing,
        // A pointer into the middle of some structs is seldom meant as an array.
        Some(row)
            if target.is_some_and(|it| it.record().is_some())
                && (row.length == 1 || row.start.offset() != 0) =>
        {
            Contents::Members
        }
        Some(row) => Contents::Elements(row.length),
        None => Contents::Nothing,
    }
}

impl Lens<'_> {
    fn part(&self, name: String, expr: String, item: &Item<'_>, run: &Run) -> Part {
        let ty = Spelling { ty: &item.ty, program: run.program() }.brief();
        Part {
            name,
            expr,
            ty,
            value: item.formatted(self.extent, self.format),
            contents: contents(item),
        }
    }

    pub fn evaluate(&self, text: &str) -> Result<Part> {
        let part = |it: &Inspection<'_>| {
            self.part(text.to_owned(), text.to_owned(), &it.item, &self.session.runs()[it.program])
        };
        Expression::typed(text, self.session, self.program)?.inspect(self.session, part)
    }

    /// The members of a value, or those of its elements that are in `range`.
    pub fn open(&self, text: &str, range: &Range<u64>) -> Result<Vec<Part>> {
        let whole = as_operand(text);
        let parts = |Inspection { item, program, .. }: &Inspection<'_>| {
            let run = &self.session.runs()[*program];
            let (row, link) = (item.row(), if item.ty.pointee().is_some() { "->" } else { "." });
            if let (Contents::Elements(length), Some(row)) = (contents(item), &row) {
                let element = |index: u64| {
                    self.part(
                        format!("[{index}]"),
                        format!("{whole}[{index}]"),
                        &row.get(index),
                        run,
                    )
                };
                return (range.start..range.end.min(length)).map(element).collect();
            }
            let members = row.map_or(item.clone(), |row| row.get(0)).members().unwrap_or_default();
            let part = |(name, member): &(Name, Item<'_>)| {
                self.part(name.to_string(), format!("{whole}{link}{name}"), member, run)
            };
            members.iter().map(part).collect()
        };
        Expression::typed(text, self.session, self.program)?.inspect(self.session, parts)
    }

    /// The locals of a program's selected frame, or its globals.
    pub fn variables(&self, program: ProgramId, are_global: bool) -> Vec<Part> {
        let run = &self.session.runs()[program];
        let variables = shown_variables(run).map(|id| (id, &run.program().variables[id]));
        let wanted = variables.filter(|(_, variable)| variable.function.is_none() == are_global);
        wanted
            .map(|(id, variable)| {
                let item = Item::variable(run.trace.machine(), run.frame(), id);
                self.part(
                    variable.name.to_string(),
                    format!("{}.{}", run.name(), variable.name),
                    &item,
                    run,
                )
            })
            .collect()
    }

    /// The session's watches and invariants.
    pub fn watches(&self) -> Vec<Part> {
        let part = |(_, test): (u32, &Test)| {
            let known = test.in_scope(self.session).and_then(|_| self.evaluate(&test.text).ok());
            known.unwrap_or_else(|| Part {
                name: test.text.clone(),
                expr: test.text.clone(),
                ty: String::new(),
                value: Value::Unknown,
                contents: Contents::Nothing,
            })
        };
        [Kind::Watch, Kind::Invariant]
            .into_iter()
            .flat_map(|kind| self.session.tests(kind))
            .map(part)
            .collect()
    }
}
