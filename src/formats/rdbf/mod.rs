//! DIbugger's session files.
//!
//! DIbugger saves whatever its windows hold, such as a breakpoint on a brace or a watch of a variable
//! that is gone. What means nothing for the programs is left out, and a warning quotes it.

mod blocks;

use super::SessionFile;
use crate::lang::Language;
use crate::lang::error::{Error, Result, bail};
use crate::lang::source::Line;
use crate::project::{Recipe, Source};
use crate::session::probes::Kind;
use crate::session::{Breakpoint, Plan, Region, Scope, Scoped, Session, Setup, Spot};
use crate::trace::Pulse;
use blocks::Block;

struct Reader<'a> {
    file: &'a SessionFile,
    plan: Plan,
}

pub fn read(file: &SessionFile) -> Result<Plan> {
    let top = blocks::parse(file)?;
    let mut reader = Reader { file, plan: Plan::default() };
    top.inner("PROGRAM").try_for_each(|block| reader.program(block))?;
    if reader.plan.programs.is_empty() {
        return Err(file.error(1, 1, "this file has no `PROGRAM` block with a text"));
    }
    let names = top.inner("PROGRAM").map(|block| block.required(file, "name").map(|it| it.value));
    let names = names.collect::<Result<Vec<_>>>()?;
    let mut trial = reader.trial();
    for (kind, name) in [(Kind::Watch, "WATCHEXPR"), (Kind::Condition, "CONDBREAKPOINT")] {
        top.inner(name).try_for_each(|block| reader.test(kind, block, &names, trial.as_mut()))?;
    }
    Ok(reader.plan)
}

impl Reader<'_> {
    fn leave_out(&mut self, line: usize, what: impl std::fmt::Display, why: &str) {
        let omission = format!("{}:{line}: {what} is left out: {why}", self.file.path.display());
        self.plan.settings.omissions.push(omission);
    }

    fn program(&mut self, block: &Block<'_>) -> Result<()> {
        let file = self.file;
        let Some(text) = block.inner("PROGRAMTEXT").next() else {
            return Err(file.error(block.line, 1, "this `PROGRAM` has no `PROGRAMTEXT`"));
        };
        let name = block.required(file, "name")?;
        if self.plan.names().contains(&name.value) {
            return Err(file.error(
                name.line,
                1,
                format!("there already is a program `{}`", name.value),
            ));
        }
        if text.text.trim().is_empty() {
            self.leave_out(
                block.line,
                format_args!("the program {}", name.value),
                "it has no text",
            );
            return Ok(());
        }
        let recipe = Recipe {
            language: Some(Language::Wlang),
            ..Recipe::of(Source::Inline(text.text.clone()))
        };
        let step = block.all("stepsize").next().map_or(Ok(1), |field| field.number::<i64>(file))?;
        let hidden = block.inner("VARINSPECTOR").flat_map(|it| it.all("variable"));
        let mut setup = Setup {
            step: step.max(1).unsigned_abs(),
            hidden: hidden.map(|field| field.value.to_owned()).collect(),
            ..Setup::with(name.value.to_owned(), recipe)
        };
        // An error in the text is reported when the session opens.
        let program = setup.analyse().ok();
        let entry = program.as_ref().and_then(|it| Some((it, it.entry(None).ok()?)));
        let mut inputs = Vec::new();
        for field in
            block.inner("INPUTVALUES").flat_map(|it| &it.fields).filter(|it| !it.value.is_empty())
        {
            let input = format!("{}={}", field.key, field.value);
            match entry
                .is_none_or(|(program, entry)| program.input_named(entry, field.key).is_some())
            {
                true => inputs.push(input),
                false => self.leave_out(
                    field.line,
                    format_args!("the input `{input}`"),
                    "there is no such parameter",
                ),
            }
        }
        setup.input = inputs.join(", ");
        for field in block.inner("BREAKPOINTS").flat_map(|it| it.all("line")) {
            let spot = Spot::Line(None, Line(field.number::<i32>(file)?.max(1).unsigned_abs()));
            match program.as_ref().and_then(|it| spot.settled(it).err()) {
                Some(error) => self.leave_out(field.line, "a breakpoint", &error.message),
                None => self.plan.breakpoints.push(Breakpoint {
                    program: setup.name.clone(),
                    spot,
                    enabled: true,
                }),
            }
        }
        self.plan.add(setup);
        Ok(())
    }

    /// A session to try expressions in. Any inputs will do for that, and the file may have none.
    fn trial(&self) -> Option<Session> {
        let mut plan = self.plan.clone();
        plan.settings.max_points = Some(1);
        for setup in &mut plan.programs {
            let program = setup.analyse().ok()?;
            let parameters = program.parameters(program.entry(None).ok()?).iter();
            let zeros = parameters
                .map(|&id| if program.variables[id].ty.number().is_some() { "0" } else { "{}" });
            setup.input = zeros.collect::<Vec<_>>().join(", ");
        }
        Session::open(&plan, &Pulse::default()).ok()
    }

    /// `names` are those of all the file's programs, since each has a scope in its turn.
    fn test(
        &mut self,
        kind: Kind,
        block: &Block<'_>,
        names: &[&str],
        trial: Option<&mut Session>,
    ) -> Result<()> {
        let expr = block.required(self.file, "expression")?.value.to_owned();
        let mut ranges = Vec::new();
        for (lines, name) in
            block.inner("SCOPE").zip(names).filter(|it| self.plan.names().contains(it.1))
        {
            let [first, last] = ["begin", "end"]
                .map(|key| lines.required(self.file, key)?.number::<i32>(self.file));
            // An end below zero leaves the scope open.
            let last = u32::try_from(last?).unwrap_or(i32::MAX.unsigned_abs());
            ranges.push((*name, Line(first?.max(1).unsigned_abs()), Line(last)));
        }
        let scoped =
            scope(&ranges).map(|scope| Scoped { expr: expr.clone(), scope, enabled: true });
        let tried =
            |it: Scoped| trial.map_or(Ok(0), |session| session.add_test(kind, &it)).map(|_| it);
        match scoped.and_then(tried) {
            Ok(scoped) if kind == Kind::Watch => self.plan.watches.push(scoped),
            Ok(scoped) => self.plan.conditions.push(scoped),
            Err(Error { message, .. }) => {
                self.leave_out(block.line, format_args!("`{expr}`"), &message)
            }
        }
        Ok(())
    }
}

fn scope(ranges: &[(&str, Line, Line)]) -> Result<Scope> {
    let mut scope = Scope::new();
    for &(name, first, last) in ranges {
        if last < first {
            bail!("its scope in {name} ends before it begins");
        }
        scope.insert(name.to_owned(), vec![Region::Lines(None, first, last)]);
    }
    Ok(scope)
}
