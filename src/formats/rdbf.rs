//! DIbugger's session files: nested blocks of `key=value` lines.

use super::SessionFile;
use crate::lang::Language;
use crate::lang::error::Result;
use crate::lang::source::Line;
use crate::project::{Recipe, Source};
use crate::session::{Breakpoint, Plan, Region, Scope, Scoped, Setup, Spot};

/// The format's own blocks nest two deep.
const MAX_DEPTH: usize = 16;

#[derive(Default)]
struct Block<'a> {
    name: &'a str,
    line: usize,
    fields: Vec<Field<'a>>,
    blocks: Vec<Block<'a>>,
    /// The raw lines after `def_blockLen`.
    text: String,
}

struct Field<'a> {
    key: &'a str,
    value: &'a str,
    line: usize,
}

impl<'a> Block<'a> {
    fn all(&self, key: &'a str) -> impl Iterator<Item = &Field<'a>> {
        self.fields.iter().filter(move |field| field.key == key)
    }

    fn inner(&self, name: &'a str) -> impl Iterator<Item = &Self> {
        self.blocks.iter().filter(move |block| block.name == name)
    }

    fn required(&self, file: &SessionFile, key: &'a str) -> Result<&Field<'a>> {
        self.all(key)
            .next()
            .ok_or_else(|| file.error(self.line, 1, format!("this `{}` has no `{key}`", self.name)))
    }
}

impl Field<'_> {
    fn number<T: std::str::FromStr>(&self, file: &SessionFile) -> Result<T> {
        self.value.parse().map_err(|_| {
            file.error(
                self.line,
                1,
                format!("`{}` takes a whole number, not `{}`", self.key, self.value),
            )
        })
    }
}

fn parse(file: &SessionFile) -> Result<Block<'_>> {
    let (mut outer, mut block) = (Vec::new(), Block::default());
    let mut lines = file.text.lines().zip(1..);
    while let Some((text, line)) = lines.next() {
        let text = text.trim();
        if let Some((key, value)) = text.split_once('=') {
            let value = value.trim();
            let field = Field {
                key: key.trim(),
                value: value
                    .strip_prefix('\'')
                    .and_then(|it| it.strip_suffix('\''))
                    .unwrap_or(value),
                line,
            };
            for _ in 0..if field.key == "def_blockLen" { field.number::<usize>(file)? } else { 0 } {
                let (raw, _) = lines.next().ok_or_else(|| {
                    file.error(line, 1, format!("the file ends before these {value} lines do"))
                })?;
                block.text.extend([raw.trim_end(), "\n"]);
            }
            block.fields.push(field);
        } else if let Some(name) = text.strip_suffix('{').filter(|_| outer.len() < MAX_DEPTH) {
            outer.push(std::mem::replace(
                &mut block,
                Block { name: name.trim(), line, ..Block::default() },
            ));
        } else if let Some(parent) = outer.pop_if(|_| text == "}") {
            let closed = std::mem::replace(&mut block, parent);
            block.blocks.push(closed);
        } else if !text.is_empty() {
            return Err(file.error(
                line,
                1,
                "expected `NAME{`, `key=value`, or a `}` that closes a block",
            ));
        }
    }
    match outer.is_empty() {
        true => Ok(block),
        false => Err(file.error(block.line, 1, format!("this `{}` is never closed", block.name))),
    }
}

pub fn read(file: &SessionFile) -> Result<Plan> {
    let (top, mut plan) = (parse(file)?, Plan::default());
    for program in top.inner("PROGRAM") {
        let Some(text) = program.inner("PROGRAMTEXT").next() else {
            return Err(file.error(program.line, 1, "this `PROGRAM` has no `PROGRAMTEXT`"));
        };
        let name = program.required(file, "name")?;
        if plan.names().contains(&name.value) {
            return Err(file.error(
                name.line,
                1,
                format!("there already is a program `{}`", name.value),
            ));
        }
        let inputs = program
            .inner("INPUTVALUES")
            .flat_map(|block| &block.fields)
            .filter(|field| !field.value.is_empty());
        let source = Source::Inline(text.text.clone());
        let recipe = Recipe { language: Some(Language::Wlang), ..Recipe::of(source) };
        plan.add(Setup {
            input: inputs
                .map(|field| format!("{}={}", field.key, field.value))
                .collect::<Vec<_>>()
                .join(", "),
            step: program.all("stepsize").next().map_or(Ok(1), |field| field.number(file))?,
            hidden: program
                .inner("VARINSPECTOR")
                .flat_map(|block| block.all("variable"))
                .map(|field| field.value.to_owned())
                .collect(),
            ..Setup::with(name.value.to_owned(), recipe)
        });
        for line in program.inner("BREAKPOINTS").flat_map(|block| block.all("line")) {
            plan.breakpoints.push(Breakpoint {
                program: name.value.to_owned(),
                spot: Spot::Line(None, Line(line.number(file)?)),
                enabled: true,
            });
        }
    }
    if plan.programs.is_empty() {
        return Err(file.error(1, 1, "this file has no `PROGRAM` block"));
    }
    plan.watches =
        top.inner("WATCHEXPR").map(|block| scoped(file, block, &plan)).collect::<Result<_>>()?;
    plan.conditions = top
        .inner("CONDBREAKPOINT")
        .map(|block| scoped(file, block, &plan))
        .collect::<Result<_>>()?;
    Ok(plan)
}

fn scoped(file: &SessionFile, block: &Block<'_>, plan: &Plan) -> Result<Scoped> {
    let mut scope = Scope::new();
    for (lines, name) in block.inner("SCOPE").zip(plan.names()) {
        let first = lines.required(file, "begin")?.number::<i32>(file)?.max(1) as u32;
        // An end below zero leaves the scope open.
        let last = u32::try_from(lines.required(file, "end")?.number::<i32>(file)?)
            .unwrap_or(i32::MAX as u32);
        if last < first {
            return Err(file.error(lines.line, 1, "this `SCOPE` ends before it begins"));
        }
        scope.insert(name.to_owned(), vec![Region::Lines(None, Line(first), Line(last))]);
    }
    Ok(Scoped { expr: block.required(file, "expression")?.value.to_owned(), scope, enabled: true })
}
