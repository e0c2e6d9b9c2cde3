//! The values that have been printed, which later expressions call `$1`, `$` and `$$`.
//!
//! A pointer is kept as its address, and so leads to what is there now. An array or a struct is kept
//! as the point that it was read at, and so stays as it was, with all that it points to.

use std::cell::OnceCell;
use std::collections::VecDeque;
use std::rc::Rc;

use crate::lang::arith::{self, Bits};
use crate::lang::types::Type;
use crate::session::{ProgramId, Runs};
use crate::trace::{Content, Identity, Item, Point, Trace};
use crate::vm::Machine;
use crate::vm::memory::Pointer;

/// So many values are kept,
const MOST_ENTRIES: usize = 10_000;
/// and of those that hold a text or a copy of a program's memory, so many.
const MOST_HEAVY: usize = 16;

#[derive(Default)]
pub struct History {
    /// Each has one value, or one for each of several programs.
    entries: VecDeque<Vec<Rc<Kept>>>,
    /// The number of the last.
    count: usize,
}

pub struct Kept {
    /// That of the run which it is a value of. A constant has none.
    run: Option<Identity>,
    name: String,
    ty: Type,
    held: Held,
    scene: Scene,
}

enum Held {
    Number(Bits),
    Stored(Pointer),
    Text(Vec<u8>),
    Uninitialised,
    Unknown,
}

/// The memory that a value lies in, or points into.
enum Scene {
    Present,
    Past(Point),
    Fork(Rc<Machine>),
}

/// A kept value within one expression.
pub struct Recalled {
    kept: Rc<Kept>,
    past: OnceCell<Box<Machine>>,
}

impl Kept {
    /// `fork` is the machine of `item`, if that is a fork.
    pub fn new(
        item: &Item<'_>,
        program: ProgramId,
        runs: &Runs,
        fork: Option<Rc<Machine>>,
    ) -> Self {
        let trace = &runs[program].trace;
        let is_present = |pointer: Pointer| trace.machine().memory().has_made(pointer);
        let scene = match (item.machine, fork) {
            _ if item.ty.number().is_some() || item.pointer().is_some_and(is_present) => {
                Scene::Present
            }
            (_, Some(fork)) => Scene::Fork(fork),
            (Some(machine), None) => Scene::Past(machine.points() - 1),
            (None, None) => Scene::Present,
        };
        let held = match item.content {
            Content::Number(bits) => Held::Number(bits),
            Content::Stored(start) => Held::Stored(start),
            Content::Text(bytes) => Held::Text(bytes.to_vec()),
            Content::Uninitialised => Held::Uninitialised,
            Content::Unknown => Held::Unknown,
        };
        let run = (item.ty.number().is_none() && item.machine.is_some()).then(|| trace.identity());
        Self { run, name: runs[program].name().to_owned(), ty: item.ty.clone(), held, scene }
    }

    fn is_heavy(&self) -> bool {
        matches!(self.held, Held::Text(_)) || matches!(self.scene, Scene::Fork(_))
    }
}

impl History {
    pub fn is_reference(name: &str) -> bool {
        let rest = name.strip_prefix("$$").or(name.strip_prefix('$'));
        rest.is_some_and(|digits| digits.bytes().all(|it| it.is_ascii_digit()))
    }

    /// Gives the number of the new entry.
    pub fn add(&mut self, values: Vec<Kept>) -> usize {
        self.entries.push_back(values.into_iter().map(Rc::new).collect());
        self.entries.drain(..self.entries.len().saturating_sub(MOST_ENTRIES));
        let is_heavy = |entry: &[Rc<Kept>]| entry.iter().any(|it| it.is_heavy());
        if self.entries.back().is_some_and(|it| is_heavy(it)) {
            let heavy = self.entries.iter_mut().rev().filter(|it| is_heavy(it));
            heavy.skip(MOST_HEAVY).for_each(Vec::clear);
        }
        self.count += 1;
        self.count
    }

    fn entry(&self, name: &str) -> Result<&[Rc<Kept>], String> {
        let back = match name.strip_prefix("$$").ok_or(&name[1..]) {
            Err("") => Some(0),
            Ok("") => Some(1),
            Ok(back) => back.parse().ok(),
            Err(number) => number.parse().ok().and_then(|it: usize| self.count.checked_sub(it)),
        };
        match back.filter(|back| *back < self.count) {
            None if self.count == 0 => {
                Err(format!("`{name}` has no value: nothing has been printed"))
            }
            None => Err(format!("there is no `{name}`; the values go from $1 to ${}", self.count)),
            Some(back) => match self.entries.iter().nth_back(back) {
                Some(entry) if !entry.is_empty() => Ok(entry),
                _ => Err(format!("`{name}` is too old, and is no longer kept")),
            },
        }
    }

    fn value(&self, name: &str, program: Option<&str>) -> Result<&Rc<Kept>, String> {
        match self.entry(name)? {
            [only] => Ok(only),
            all => all.iter().find(|it| Some(&*it.name) == program).ok_or_else(|| {
                let choices: Vec<_> =
                    all.iter().map(|it| format!("`{}.{name}`", it.name)).collect();
                format!("say whose `{name}` is meant: {}", choices.join(" or "))
            }),
        }
    }

    /// The value that `name` stands for, and its program.
    pub(super) fn recall(
        &self,
        name: &str,
        program: Option<ProgramId>,
        runs: &Runs,
    ) -> Result<(ProgramId, Recalled), String> {
        let kept = self.value(name, program.map(|id| runs[id].name()))?.clone();
        let owner = match &kept.run {
            Some(run) => runs.position(|it| it.trace.identity() == *run),
            None => runs.position(|it| it.name() == kept.name).or(runs.indices().next()),
        };
        match owner {
            Some(owner) => Ok((owner, Recalled { kept, past: OnceCell::new() })),
            None => Err(format!("`{name}` is of a run that has since been replaced")),
        }
    }

    /// A number as C spells it.
    pub fn numeral(&self, name: &str, program: Option<&str>) -> Option<String> {
        let kept = self.value(name, program).ok()?;
        let (Held::Number(bits), Some(number)) = (&kept.held, kept.ty.number()) else {
            return None;
        };
        let numeral = arith::numeral(number.scalar(), *bits);
        Some(match Type::from(number).to_string().as_str() {
            "int" | "double" if !numeral.starts_with('-') => numeral,
            "long double" => format!("({numeral}L)"),
            ty => format!("(({ty}){numeral})"),
        })
    }
}

impl Recalled {
    pub fn ty(&self) -> &Type {
        &self.kept.ty
    }

    pub fn fork(&self) -> Option<&Rc<Machine>> {
        if let Scene::Fork(fork) = &self.kept.scene { Some(fork) } else { None }
    }

    pub fn machine<'a>(&'a self, trace: &'a Trace) -> &'a Machine {
        match &self.kept.scene {
            Scene::Present => trace.machine(),
            Scene::Past(point) => self.past.get_or_init(|| trace.twin(*point).into()),
            Scene::Fork(fork) => fork,
        }
    }

    pub fn item<'a>(&'a self, trace: &'a Trace) -> Item<'a> {
        let content = match &self.kept.held {
            Held::Number(bits) => Content::Number(*bits),
            Held::Stored(start) => Content::Stored(*start),
            Held::Text(bytes) => Content::Text(bytes),
            Held::Uninitialised => Content::Uninitialised,
            Held::Unknown => Content::Unknown,
        };
        Item { machine: Some(self.machine(trace)), ty: self.ty().clone(), content, address: None }
    }
}
