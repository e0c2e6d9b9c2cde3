//! How genes make up the inputs of one program, and how those are written.

use std::fmt::Write;

use super::gene::{Gene, Genome, real};
use crate::lang::input::NONDET;
use crate::lang::{Name, arith};
use crate::trace::quoted;

#[derive(Clone)]
pub enum Shape {
    Number(usize),
    Record(Vec<(Name, Shape)>),
    /// The first of `items`, as many as a gene says. With none, a pointer is null.
    Array {
        length: usize,
        items: Vec<Shape>,
        filling: Filling,
    },
    Null,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Filling {
    Elements,
    Text,
    /// What a `void *` points at.
    Bytes,
}

#[derive(Clone)]
pub struct Input {
    pub name: Name,
    pub is_global: bool,
    pub shape: Shape,
}

/// The inputs of one program.
#[derive(Clone, Default)]
pub struct Layout {
    pub inputs: Vec<Input>,
    pub nondet: Vec<Shape>,
    /// What the session gives to globals that are not searched.
    pub fixed: Vec<String>,
}

impl Shape {
    pub fn gene(&self) -> Option<usize> {
        if let Self::Number(gene) = self { Some(*gene) } else { None }
    }

    fn renumber(&mut self, numbers: &[usize]) {
        match self {
            Self::Number(gene) => *gene = numbers[*gene],
            Self::Record(members) => {
                members.iter_mut().for_each(|member| member.1.renumber(numbers))
            }
            Self::Array { length, items, .. } => {
                *length = numbers[*length];
                items.iter_mut().for_each(|item| item.renumber(numbers));
            }
            Self::Null => {}
        }
    }
}

impl Layout {
    /// Puts for each gene the one that `numbers` has in its place.
    pub fn renumber(&mut self, numbers: &[usize]) {
        let inputs = self.inputs.iter_mut().map(|input| &mut input.shape);
        inputs.chain(&mut self.nondet).for_each(|shape| shape.renumber(numbers));
    }

    /// The inputs as `--input` takes them, with at most `nondet` results of `nondet_…` calls.
    pub fn spell(&self, genes: &[Gene], genome: &Genome, nondet: usize) -> String {
        let mut speller = Speller { genes, genome, text: String::new() };
        for input in &self.inputs {
            speller.text.extend([&input.name, "="].into_iter().filter(|_| input.is_global));
            speller.shape(&input.shape);
            speller.text += ", ";
        }
        speller.text.extend(self.fixed.iter().flat_map(|input| [input, ", "]));
        if !self.nondet.is_empty() {
            speller.text.extend([NONDET, "="]);
            speller.braced(self.nondet.iter().take(nondet), Speller::shape);
        }
        speller.text.trim_end_matches(", ").to_owned()
    }
}

struct Speller<'a> {
    genes: &'a [Gene],
    genome: &'a Genome,
    text: String,
}

impl Speller<'_> {
    fn braced<T>(&mut self, parts: impl IntoIterator<Item = T>, spell: impl Fn(&mut Self, T)) {
        self.text.push('{');
        for (index, part) in parts.into_iter().enumerate() {
            self.text += if index == 0 { "" } else { ", " };
            spell(self, part);
        }
        self.text.push('}');
    }

    fn shape(&mut self, shape: &Shape) {
        let genome = self.genome;
        match shape {
            Shape::Null => self.text += "NULL",
            Shape::Number(gene) => self.number(*gene),
            Shape::Record(members) => self.braced(members, |it, (name, shape)| {
                it.text.extend([".", name, " = "].into_iter().filter(|_| !name.is_empty()));
                it.shape(shape);
            }),
            Shape::Array { length, items, filling } => {
                let items = &items[..items.len().min(genome[*length] as usize)];
                let bytes = items.iter().filter_map(Shape::gene).map(|gene| genome[gene] as u8);
                match filling {
                    Filling::Text => self.text += &quoted(&bytes.collect::<Vec<u8>>()),
                    _ if items.is_empty() => self.text += "NULL",
                    // A list for a `void *` is one of `char`, which is signed.
                    Filling::Bytes => {
                        self.braced(bytes, |it, byte| _ = write!(it.text, "{}", byte as i8))
                    }
                    Filling::Elements => self.braced(items, Self::shape),
                }
            }
        }
    }

    fn number(&mut self, gene: usize) {
        let value = self.genome[gene];
        _ = match self.genes[gene] {
            Gene::Integer { .. } => write!(self.text, "{}", arith::literal(value)),
            Gene::Real { is_single: true, .. } => write!(self.text, "{:?}f", real(value) as f32),
            Gene::Real { .. } => write!(self.text, "{:?}", real(value)),
        };
    }
}
