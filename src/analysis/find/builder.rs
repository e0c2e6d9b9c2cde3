//! From the types of a program's inputs to genes.

use super::gene::Gene;
use super::range::Range;
use super::shape::{Filling, Input, Layout, Shape};
use super::texts::has_command_line;
use crate::lang::arith::Scalar;
use crate::lang::error::{Result, bail};
use crate::lang::input::{NONDET, STDIN};
use crate::lang::tree::{FunctionId, Program, VariableId};
use crate::lang::types::{BitField, Kind, Length, Type};
use crate::session::{Plan, Settings, Setup};

/// What nothing says the length of gets one in these ranges.
const ARRAY_LENGTHS: Range = Range::of(1, 8);
const STRING_LENGTHS: Range = Range::of(0, 12);
/// A string's characters are not zero, which would end it, and stay within ASCII.
const CHARACTERS: Range = Range::of(1, 126);
/// How many `nondet_…` results are prepared.
const NONDET_LENGTH: u64 = 64;
/// How many pointers deep an input reaches.
const MOST_DEPTH: usize = 5;
const MOST_GENES: usize = 1 << 16;

/// The inputs of one program, whose genes are added to `genes`.
pub fn layout(
    setup: &Setup,
    program: &Program,
    plan: &Plan,
    genes: &mut Vec<Gene>,
) -> Result<Layout> {
    let settings = &plan.settings;
    let entry = program.entry(setup.entry.as_deref())?;
    let name = |id: VariableId| &program.variables[id].name;
    let is_searched = |&id: &VariableId| {
        (settings.ranges.contains_key(&**name(id)) || settings.lengths.contains_key(&**name(id)))
            && program.input_named(entry, name(id)) == Some(id)
    };
    let are_searched = !has_command_line(setup, program, plan)?;
    let parameters = program.parameters(entry).iter().copied().filter(|_| are_searched);
    let ids: Vec<VariableId> = parameters.chain(program.globals().filter(is_searched)).collect();
    let mut layout =
        Layout { fixed: fixed_inputs(setup, program, entry, &ids)?, ..Layout::default() };
    for &id in &ids {
        let variable = &program.variables[id];
        let mut builder = Builder::new(&variable.name, settings, genes)?;
        let declared =
            variable.declared_length.map(|length| Range::of(length.into(), length.into()));
        let lengths = builder.stated_lengths(&variable.ty, settings)?.or(declared);
        let shape = builder.shape(&variable.ty, None, lengths, 0)?;
        layout.inputs.push(Input {
            name: variable.name.clone(),
            is_global: variable.function.is_none(),
            shape,
        });
    }
    link_counts(&mut layout, genes, settings)?;
    let nondet = program.functions.iter().filter(|function| function.is_nondet());
    if let Some(widest) = nondet.filter_map(|function| function.signature.result.number()).max() {
        let mut builder = Builder::new(NONDET, settings, genes)?;
        let result = |_| builder.number(widest.scalar(), None, Range::ALL);
        layout.nondet = (0..NONDET_LENGTH).map(result).collect::<Result<_>>()?;
    }
    Ok(layout)
}

/// The session's inputs for globals that are not among those `searched`.
fn fixed_inputs(
    setup: &Setup,
    program: &Program,
    entry: FunctionId,
    searched: &[VariableId],
) -> Result<Vec<String>> {
    let typed = program.parse_inputs(&setup.all_input())?;
    let fixed = typed.syntax.iter().filter_map(|input| {
        let name = input.name.as_ref()?;
        let is_searched = match program.input_named(entry, &name.name) {
            Some(id) => searched.contains(&id),
            None => [NONDET, STDIN].contains(&&*name.name),
        };
        (!is_searched).then_some(())?;
        Some(typed.sources.snippet(name.span.to(input.value.span())))
    });
    Ok(fixed.collect())
}

/// `--length a=n` makes `n` the very gene that counts the elements of `a`.
fn link_counts(layout: &mut Layout, genes: &[Gene], settings: &Settings) -> Result<()> {
    let mut counts: Vec<Option<usize>> = vec![None; layout.inputs.len()];
    for index in 0..layout.inputs.len() {
        let name = &layout.inputs[index].name;
        let Some(other) = settings.lengths.get(&**name).filter(|it| Range::parse(it).is_none())
        else {
            continue;
        };
        let is_count = |input: &Input| {
            *input.name == **other
                && input.shape.gene().is_some_and(|it| matches!(genes[it], Gene::Integer { .. }))
        };
        let Some(count) = layout.inputs.iter().position(is_count) else {
            bail!(
                "the length of `{name}` is `{other}`, which is no number, no range and no integer input"
            );
        };
        if let Shape::Array { length, .. } = &mut layout.inputs[index].shape {
            *length = *counts[count].get_or_insert(*length);
            layout.inputs[count].shape = Shape::Number(*length);
        }
    }
    Ok(())
}

/// Makes the genes of one input.
struct Builder<'a> {
    name: &'a str,
    stated: Option<Range>,
    genes: &'a mut Vec<Gene>,
}

impl<'a> Builder<'a> {
    fn new(name: &'a str, settings: &Settings, genes: &'a mut Vec<Gene>) -> Result<Self> {
        let stated = match settings.ranges.get(name).map(|text| (text, Range::parse(text))) {
            Some((text, None)) => {
                bail!("the range of `{name}` is `{text}`, but a range is LOW..HIGH, such as 0..100")
            }
            stated => stated.and_then(|stated| stated.1),
        };
        Ok(Self { name, stated, genes })
    }

    /// A length that names another input has that one's range.
    fn stated_lengths(&self, ty: &Type, settings: &Settings) -> Result<Option<Range>> {
        let Some(text) = settings.lengths.get(self.name) else { return Ok(None) };
        if ty.pointee().is_none() {
            bail!("a length is given for `{}`, but that is `{ty}`, and no pointer", self.name);
        }
        Ok(Range::parse(settings.ranges.get(text).unwrap_or(text)).or(Some(ARRAY_LENGTHS)))
    }

    fn add(&mut self, gene: Gene) -> Result<usize> {
        if self.genes.len() == MOST_GENES {
            bail!(
                "the inputs have more than {MOST_GENES} numbers, which is the limit for a search"
            );
        }
        self.genes.push(gene);
        Ok(self.genes.len() - 1)
    }

    fn number(&mut self, scalar: Scalar, bits: Option<BitField>, usual: Range) -> Result<Shape> {
        let field = bits.filter(|_| scalar != Scalar::Bool);
        let spare = field.map_or(0, |bits| scalar.size() * 8 - usize::from(bits.width));
        match self.stated.unwrap_or(usual).gene(scalar, spare) {
            Some(gene) => self.add(gene).map(Shape::Number),
            None => bail!("the range of `{}` has no value that its type can hold", self.name),
        }
    }

    fn array(
        &mut self,
        element: &Type,
        lengths: Range,
        filling: Filling,
        depth: usize,
    ) -> Result<Shape> {
        let Some(gene @ Gene::Integer { high, .. }) = lengths.gene(Scalar::U64, 0) else {
            bail!("the length of `{}` is not a whole number from 0 up", self.name);
        };
        let length = self.add(gene)?;
        let item = |_| match filling {
            Filling::Elements => self.shape(element, None, None, depth),
            Filling::Text => self.number(Scalar::I8, None, CHARACTERS),
            Filling::Bytes => self.number(Scalar::U8, None, Range::ALL),
        };
        Ok(Shape::Array { length, items: (0..high).map(item).collect::<Result<_>>()?, filling })
    }

    fn shape(
        &mut self,
        ty: &Type,
        bits: Option<BitField>,
        lengths: Option<Range>,
        depth: usize,
    ) -> Result<Shape> {
        match &ty.kind {
            Kind::Enum(definition) => {
                let values = || definition.values().iter().map(|value| value.1);
                let span =
                    values().min().zip(values().max()).map(|(low, high)| Range::of(low, high));
                self.number(definition.number().scalar(), bits, span.unwrap_or(Range::ALL))
            }
            Kind::Number(number) => self.number(number.scalar(), bits, Range::ALL),
            Kind::Array(element, Length::Fixed(length)) => {
                let length = (*length).into();
                self.array(element, Range::of(length, length), Filling::Elements, depth)
            }
            Kind::Record(record) => {
                let members =
                    record.members().into_iter().filter(|member| member.ty.size().is_some());
                let mut shapes = Vec::new();
                for member in members.take(if record.is_union { 1 } else { usize::MAX }) {
                    let shape = self.shape(&member.ty, member.bits, None, depth)?;
                    shapes.push((member.name.unwrap_or_default(), shape));
                }
                Ok(Shape::Record(shapes))
            }
            Kind::Pointer(target) | Kind::Reference(target)
                if depth < MOST_DEPTH
                    && target.size().is_some()
                    && target.signature().is_none() =>
            {
                let (filling, usual) = match &target.kind {
                    _ if target.is_char() && matches!(ty.kind, Kind::Pointer(_)) => {
                        (Filling::Text, STRING_LENGTHS)
                    }
                    Kind::Void => (Filling::Bytes, ARRAY_LENGTHS),
                    Kind::Record(_) => (Filling::Elements, Range::of((depth == 0).into(), 1)),
                    Kind::Pointer(_) => (Filling::Elements, Range::of(0, 2)),
                    _ => (Filling::Elements, ARRAY_LENGTHS),
                };
                self.array(target, lengths.unwrap_or(usual), filling, depth + 1)
            }
            _ => Ok(Shape::Null),
        }
    }
}
