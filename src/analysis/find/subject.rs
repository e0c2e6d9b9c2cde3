//! What is searched: the programs, compiled to note their comparisons, and their inputs.

use std::sync::Arc;

use super::equalities::{self, Equation};
use super::space::Space;
use crate::lang::error::{Result, bail};
use crate::lang::tree::Program;
use crate::session::{Plan, Run, Runs, Session, Setup};
use crate::trace::{Allowance, Pulse};
use crate::vm::code::{Code, Flavour};
use crate::vm::{self, Start, World};

/// What all workers share.
pub struct Subject {
    pub plan: Plan,
    pub codes: Vec<Arc<Code>>,
    worlds: Vec<World>,
    pub space: Space,
    pub equations: Vec<Equation>,
}

impl Subject {
    pub fn new(plan: &Plan) -> Result<Self> {
        if plan.programs.is_empty() {
            bail!("there is no program to search inputs for");
        }
        let codes = plan
            .programs
            .iter()
            .map(|setup| Ok(vm::compile(setup.analyse()?, Flavour::Covered)))
            .collect::<Result<Vec<_>>>()?;
        let programs: Vec<&Program> = codes.iter().map(|code| &*code.program).collect();
        let world = |(setup, program): (&Setup, &&Program)| {
            let world = setup.world()?;
            Ok(World { stdin: program.stdin_among(&setup.input).unwrap_or(world.stdin), ..world })
        };
        let mut worlds: Vec<World> =
            plan.programs.iter().zip(&programs).map(world).collect::<Result<_>>()?;
        let space = Space::new(plan, &programs, &worlds)?;
        if let Some(sample) = space.texts.samples.first() {
            worlds.iter_mut().for_each(|world| world.stdin = sample.clone());
        }
        let mut subject =
            Self { plan: plan.clone().for_judging(), codes, worlds, space, equations: Vec::new() };
        let session = subject.open(&Pulse::default())?;
        let requires = session.contract()?.requires;
        let stated: Vec<_> = requires.iter().map(|it| it.equalities(session.runs())).collect();
        subject.equations = equalities::construct(&mut subject.space, &stated);
        subject.equations.retain(|equation| !requires[equation.requirement].looks_ahead());
        Ok(subject)
    }

    /// A session on the simplest inputs, whose runs have only been started.
    pub fn open(&self, pulse: &Pulse) -> Result<Session> {
        let mut runs = Runs::new();
        for (index, input) in self.space.inputs(&self.space.simplest(), &[]).iter().enumerate() {
            let (setup, code) = (self.plan.programs[index].clone(), self.codes[index].clone());
            runs.push(Run::open(
                setup,
                code,
                self.start(index, input)?,
                Allowance { points: 1, pulse },
            )?);
        }
        Session::assemble(runs, &self.plan, pulse)
    }

    pub fn start(&self, index: usize, input: &str) -> Result<Start> {
        let (setup, program) = (&self.plan.programs[index], &self.codes[index].program);
        let entry = program.entry(setup.entry.as_deref())?;
        let inputs = program.bind(entry, input, &setup.process.command_line).map_err(|error| {
            error.during(format_args!("{} cannot take the inputs of the first program", setup.name))
        })?;
        Ok(Start::new(entry, inputs, self.worlds[index].clone()))
    }
}
