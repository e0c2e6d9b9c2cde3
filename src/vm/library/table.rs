//! The one place where the library's functions and variables are declared.
//!
//! A row is a C prototype and what a call does. The front end takes the function's type and its
//! `__builtin_` alias from the prototype, and the machine reads the arguments by that type. The
//! names of the parameters tell the tests which values to try.

use std::sync::{LazyLock, OnceLock};

use indexmap::IndexMap;

use super::call::{Answer, Call, Failure};
use super::maths::{Formula, Portable};
use super::{
    bits, chosen, ctype, errno, fenv, heap, io, jumps, maths, random, stdio, stdlib, strings,
};
use super::{system, time, verifier, wide};
use crate::lang::Name;
use crate::lang::arith::Scalar;
use crate::lang::library::{Declaration, Definition, Fold, Library};
use crate::vm::outcome::Halt;

pub type Function = fn(&mut Call<'_>) -> Result<Answer, Halt>;
pub type Failable = fn(&mut Call<'_>) -> Result<Answer, Failure>;

const PARTS: [&[Part]; 16] = [
    bits::PARTS,
    chosen::PARTS,
    ctype::PARTS,
    errno::PARTS,
    fenv::PARTS,
    heap::PARTS,
    jumps::PARTS,
    maths::PARTS,
    random::PARTS,
    stdio::PARTS,
    stdlib::PARTS,
    strings::PARTS,
    system::PARTS,
    time::PARTS,
    verifier::PARTS,
    wide::PARTS,
];

/// A prototype with this word stands for three functions, such as `sin`, `sinf` and `sinl`.
const REAL: &str = "REAL";
const REALS: [Real; 3] = [
    Real { spelling: "double", suffix: "", scalar: Scalar::F64 },
    Real { spelling: "float", suffix: "f", scalar: Scalar::F32 },
    Real { spelling: "long double", suffix: "l", scalar: Scalar::F80 },
];

struct Real {
    spelling: &'static str,
    suffix: &'static str,
    scalar: Scalar,
}

/// For what no header declares.
pub const NO_HEADER: &str = "bits/nothing.h";

/// Some of what one header declares.
pub struct Part {
    pub header: &'static str,
    pub rows: &'static [Row],
}

pub struct Row {
    /// Several that behave alike have `;` between them.
    prototypes: &'static str,
    /// Other names for the first of them, with spaces between them.
    aliases: &'static str,
    /// Each of them also has its name with any of these in front.
    prefixes: &'static [&'static str],
    behaviour: Behaviour,
}

#[derive(Clone, Copy)]
pub enum Behaviour {
    Native(Function),
    /// As `Native`, but it leaves its caller's statement unfinished.
    Leap(Function),
    /// It fails as POSIX has it: with `errno`, and -1 or a null pointer.
    Failable(Failable),
    Integer(Fold),
    Maths(Portable),
    /// Defined in this file of `include/library`, as it calls back or keeps variables.
    InC(&'static str),
    /// A call needs this, which lockstep lacks.
    Absent(&'static str),
}

const fn row(prototypes: &'static str, behaviour: Behaviour) -> Row {
    Row { prototypes, aliases: "", prefixes: &[], behaviour }
}

pub const fn native(prototypes: &'static str, function: Function) -> Row {
    row(prototypes, Behaviour::Native(function))
}

pub const fn failable(prototypes: &'static str, function: Failable) -> Row {
    row(prototypes, Behaviour::Failable(function))
}

pub const fn leaping(prototypes: &'static str, function: Function) -> Row {
    row(prototypes, Behaviour::Leap(function))
}

pub const fn integer(prototypes: &'static str, function: Fold) -> Row {
    row(prototypes, Behaviour::Integer(function))
}

pub const fn unary(prototypes: &'static str, function: fn(f64) -> f64) -> Row {
    row(prototypes, Behaviour::Maths(Portable::One(function)))
}

pub const fn binary(prototypes: &'static str, function: fn(f64, f64) -> f64) -> Row {
    row(prototypes, Behaviour::Maths(Portable::Two(function)))
}

pub const fn in_c(file: &'static str, prototypes: &'static str) -> Row {
    row(prototypes, Behaviour::InC(file))
}

pub const fn absent(feature: &'static str, prototypes: &'static str) -> Row {
    row(prototypes, Behaviour::Absent(feature))
}

impl Row {
    pub const fn also(self, aliases: &'static str) -> Self {
        Self { aliases, ..self }
    }

    pub const fn also_after(self, prefixes: &'static [&'static str]) -> Self {
        Self { prefixes, ..self }
    }
}

/// One function or variable.
pub struct Entry {
    pub name: Name,
    pub header: &'static str,
    pub prototype: String,
    pub behaviour: Behaviour,
    /// What `REAL` stands for, or else `double`.
    pub real: Scalar,
    /// A maths function is looked for on the host when it is first called.
    pub formula: OnceLock<Formula>,
}

impl Entry {
    pub fn leaps(&self) -> bool {
        matches!(self.behaviour, Behaviour::Leap(_))
    }

    fn declaration(&self) -> Declaration {
        let definition = match self.behaviour {
            Behaviour::Integer(fold) => Definition::Folded(fold),
            Behaviour::InC(file) => Definition::InC(file),
            _ if self.header == "math.h" => Definition::Pure,
            _ => Definition::Native,
        };
        Declaration { header: self.header, prototype: self.prototype.clone(), definition }
    }
}

/// What a prototype declares: the last word before its parameters or its brackets.
fn declared_name(prototype: &str) -> &str {
    let head = prototype.split(['(', '[']).next().unwrap_or_default();
    head.rsplit([' ', '*']).next().unwrap_or_default()
}

fn renamed(prototype: &str, name: &str) -> String {
    let end = prototype.find(['(', '[']).unwrap_or(prototype.len());
    let start = end - declared_name(prototype).len();
    [&prototype[..start], name, &prototype[end..]].concat()
}

impl Row {
    fn entries(&self, header: &'static str) -> Vec<Entry> {
        let mut entries = Vec::new();
        let mut aliases = self.aliases;
        for prototype in self.prototypes.split(';').map(str::trim) {
            let own = declared_name(prototype);
            let prefixed = self.prefixes.iter().map(|&prefix| (prefix, own));
            let others = std::mem::take(&mut aliases).split_whitespace();
            let plain = std::iter::once(own).chain(others).map(|stem| ("", stem));
            let reals = if prototype.contains(REAL) { &REALS[..] } else { &REALS[..1] };
            for (prefix, stem) in plain.chain(prefixed) {
                entries.extend(reals.iter().map(|real| {
                    let name = [prefix, stem, real.suffix].concat();
                    Entry {
                        prototype: renamed(prototype, &name).replace(REAL, real.spelling),
                        name: name.into(),
                        header,
                        behaviour: self.behaviour,
                        real: real.scalar,
                        formula: OnceLock::new(),
                    }
                }));
            }
        }
        entries
    }
}

/// Every function and variable, in the order of the rows.
pub fn all_entries() -> impl Iterator<Item = Entry> {
    let parts = PARTS.into_iter().chain(io::PARTS).flatten();
    parts.flat_map(|part| part.rows.iter().flat_map(|row| row.entries(part.header)))
}

static ENTRIES: LazyLock<IndexMap<Name, Entry>> =
    LazyLock::new(|| all_entries().map(|entry| (entry.name.clone(), entry)).collect());

/// A program may declare `__builtin_abort` like any other function.
pub fn entry(name: &str) -> Option<&'static Entry> {
    ENTRIES.get(name).or_else(|| ENTRIES.get(name.strip_prefix("__builtin_")?))
}

/// The library as the front end needs it.
pub fn declarations() -> &'static Library {
    static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
        Library::new(ENTRIES.iter().map(|(name, it)| (name.clone(), it.declaration())).collect())
    });
    &LIBRARY
}
