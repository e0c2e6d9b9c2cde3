//! The inputs that a search can choose, as a row of numbers called genes.

use super::builder;
use super::constants::constants;
use super::gene::{Gene, Genome};
use super::shape::Layout;
use super::texts::TextSpace;
use crate::lang::error::{Result, bail, did_you_mean};
use crate::lang::input::{NONDET, STDIN};
use crate::lang::tree::Program;
use crate::session::Plan;
use crate::vm::World;

pub struct Space {
    pub genes: Vec<Gene>,
    /// For each gene, those that are the same input of each program, itself included.
    pub twins: Vec<Vec<usize>>,
    /// Whether some genes serve several inputs, since `requires` says that those are equal.
    pub has_shared_genes: bool,
    /// The numbers that the programs mention.
    pub constants: Vec<f64>,
    pub layouts: Vec<Layout>,
    pub texts: TextSpace,
}

impl Space {
    /// With `requires` each program has genes of its own. Otherwise all share the first one's.
    pub fn new(plan: &Plan, programs: &[&Program], worlds: &[World]) -> Result<Self> {
        let owners = if plan.settings.requires.is_empty() { 1 } else { programs.len() };
        let mut genes = Vec::new();
        let mut layouts = Vec::new();
        let mut blocks = Vec::new();
        for (setup, program) in plan.programs.iter().zip(programs).take(owners) {
            let start = genes.len();
            layouts.push(builder::layout(setup, program, plan, &mut genes)?);
            blocks.push(start..genes.len());
        }
        require_inputs(plan, &layouts)?;
        layouts.resize(programs.len(), layouts.first().cloned().unwrap_or_default());
        let twins =
            |place: usize| blocks.iter().filter_map(|block| block.clone().nth(place)).collect();
        let twins = blocks.iter().flat_map(|block| 0..block.len()).map(twins).collect();
        let mut constants: Vec<f64> =
            programs.iter().flat_map(|program| constants(program)).collect();
        constants.sort_by(f64::total_cmp);
        constants.dedup();
        Ok(Self {
            genes,
            twins,
            has_shared_genes: false,
            constants,
            layouts,
            texts: TextSpace::new(plan, programs, worlds)?,
        })
    }

    /// Lets each gene stand for all that have it as their leader, and drops the others.
    pub fn merge(&mut self, leaders: &[usize]) {
        let kept: Vec<usize> = (0..leaders.len()).filter(|&gene| leaders[gene] == gene).collect();
        let numbers: Vec<usize> =
            leaders.iter().map(|leader| kept.partition_point(|it| it < leader)).collect();
        let mut sizes = vec![0; kept.len()];
        numbers.iter().for_each(|&number| sizes[number] += 1);
        // A shared gene is a different input in each program, and so is nobody's twin.
        let is_single = |gene: &usize| sizes[numbers[*gene]] == 1;
        let twins = |&gene: &usize| match is_single(&gene) {
            true => self.twins[gene]
                .iter()
                .copied()
                .filter(is_single)
                .map(|twin| numbers[twin])
                .collect(),
            false => vec![numbers[gene]],
        };
        self.twins = kept.iter().map(twins).collect();
        self.has_shared_genes = kept.len() < leaders.len();
        self.genes = kept.iter().map(|&gene| self.genes[gene]).collect();
        self.layouts.iter_mut().for_each(|layout| layout.renumber(&numbers));
    }

    pub fn simplest(&self) -> Genome {
        let numbers = self.genes.iter().map(|gene| gene.nearest(0.0)).collect();
        Genome { numbers, texts: self.texts.simplest() }
    }

    /// Each program's inputs as `--input` takes them, with as many `nondet_…` results as it takes.
    pub fn inputs(&self, genome: &Genome, nondet: &[usize]) -> Vec<String> {
        let counts = nondet.iter().copied().chain(std::iter::repeat(usize::MAX));
        let spelled =
            self.layouts.iter().zip(counts).map(|(it, count)| it.spell(&self.genes, genome, count));
        spelled
            .enumerate()
            .map(|(program, it)| self.texts.spell(program, &genome.texts, it))
            .collect()
    }
}

/// Fails if a range or a length would have no effect.
fn require_inputs(plan: &Plan, layouts: &[Layout]) -> Result<()> {
    let inputs = layouts.iter().flat_map(|layout| &layout.inputs).map(|input| &*input.name);
    let nondet = layouts.iter().any(|layout| !layout.nondet.is_empty()).then_some(NONDET);
    let known: Vec<&str> = inputs.chain(nondet).chain([STDIN]).collect();
    let mut stated = plan.settings.ranges.keys().chain(plan.settings.lengths.keys());
    let Some(name) = stated.find(|name| !known.contains(&name.as_str())) else { return Ok(()) };
    let whose = match &plan.programs[..] {
        [first, _, ..] if layouts.len() == 1 => {
            format!(" of {}, whose inputs all programs get", first.name)
        }
        _ => String::new(),
    };
    bail!(
        "a range or a length is given for `{name}`, which is no input{whose}{}",
        did_you_mean(name, known)
    )
}
