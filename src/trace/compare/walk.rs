//! The walk through two values and all that they point at, side by side.
//!
//! It keeps its own stack, since a list may be a million nodes long. It also keeps each pair of
//! pointers that it has followed: that ends cycles, and shows where one side shares an object that
//! the other has two copies of.
//!
//! A pointer's type may tell of only a part of its object: a base struct, a link in a list, a string
//! behind its header. So for a caller, allocated objects are then swept whole, as bytes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::path::{self, Step};
use super::untyped::Untyped;
use super::{Difference, Tolerance};
use crate::lang::Name;
use crate::lang::arith::{Bits, Scalar};
use crate::lang::types::Kind;
use crate::trace::item::{Content, Item, Row};
use crate::trace::{Extent, Value};
use crate::vm::memory::{Origin, Pointer};

/// How much of two differing values is shown.
const SHOWN: Extent = Extent { parts: 12, depth: 1 };
/// Texts up to this long are shown whole, and longer ones from half as far before they differ.
const SHORT_TEXT: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sight {
    Contents,
    Caller,
}

/// The two differing values, or `None` to go on.
type Found = Option<[Value; 2]>;

enum Task<'a> {
    Member(Name, Item<'a>, Item<'a>),
    /// The elements from this index on.
    Rows(Row<'a>, Row<'a>, u64),
    /// The bytes from this offset on.
    Untyped(Untyped<'a>, Untyped<'a>, u64),
}

pub struct Walk<'a> {
    sight: Sight,
    tolerance: Tolerance,
    /// Each task with the length of the path to it.
    work: Vec<(usize, Task<'a>)>,
    path: Vec<Step>,
    /// For each side, the pointers met so far and their counterparts.
    pointers: [FxHashMap<Pointer, Pointer>; 2],
    /// The same for the objects that are known to correspond, by id.
    objects: [FxHashMap<u32, u32>; 2],
    /// Where each stretch that has been taken up starts on the first side, and its size.
    visited: FxHashSet<(Pointer, u64)>,
    /// For each object on the first side that a string lies in, how far off its counterpart is.
    shifts: FxHashMap<u32, u64>,
    /// The allocated objects that have been met on the first side, and those to sweep.
    allocations: FxHashSet<u32>,
    unswept: Vec<[Untyped<'a>; 2]>,
    /// Whether the walk by types is over.
    is_sweeping: bool,
    /// Of what was compared last.
    addresses: [Option<Pointer>; 2],
}

impl<'a> Walk<'a> {
    pub fn new(sight: Sight, tolerance: Tolerance) -> Self {
        Self {
            sight,
            tolerance,
            work: Vec::new(),
            path: Vec::new(),
            pointers: Default::default(),
            objects: Default::default(),
            visited: FxHashSet::default(),
            shifts: FxHashMap::default(),
            allocations: FxHashSet::default(),
            unswept: Vec::new(),
            is_sweeping: false,
            addresses: [None; 2],
        }
    }

    pub fn pair_objects(&mut self, [a, b]: [Pointer; 2]) {
        self.objects[0].insert(a.id(), b.id());
        self.objects[1].insert(b.id(), a.id());
    }

    pub fn difference(&mut self, a: &Item<'a>, b: &Item<'a>) -> Option<Difference> {
        self.work.clear();
        self.path.clear();
        self.is_sweeping = false;
        let mut found = self.items(a, b);
        while found.is_none() {
            let (depth, task) = self.work.pop().or_else(|| self.next_sweep())?;
            self.path.truncate(depth);
            found = match task {
                Task::Member(name, a, b) => self.through(Step::Member(name), &a, &b),
                Task::Rows(a, b, from) => self.rows(a, b, from),
                Task::Untyped(a, b, from) => self.untyped(a, b, from),
            };
        }
        Some(Difference {
            path: path::spell(&self.path),
            values: found?,
            addresses: self.addresses,
        })
    }

    fn next_sweep(&mut self) -> Option<(usize, Task<'a>)> {
        let [a, b] = self.unswept.pop()?;
        self.is_sweeping = true;
        self.path = vec![Step::Within(a.name())];
        Some((1, Task::Untyped(a, b, 0)))
    }

    /// Notes two objects from `malloc` for a sweep, if their bytes can be expected to be the same.
    fn plan_sweep(&mut self, a: &Item<'a>, b: &Item<'a>) {
        let is_exact = self.sight == Sight::Caller && self.tolerance == Tolerance::default();
        let is_new = is_exact && a.pointer().is_some_and(|it| self.allocations.insert(it.id()));
        self.unswept.extend(is_new.then(|| Untyped::allocations([a, b])).flatten());
    }

    fn defer(&mut self, task: Task<'a>) -> Found {
        self.work.push((self.path.len(), task));
        None
    }

    fn through(&mut self, step: Step, a: &Item<'a>, b: &Item<'a>) -> Found {
        self.path.push(step);
        self.items(a, b)
    }

    /// Compares what needs no further walk, and leaves the rest as tasks.
    fn items(&mut self, a: &Item<'a>, b: &Item<'a>) -> Found {
        self.addresses = [a.address, b.address];
        if let Some((x, y)) = number(a).zip(number(b)) {
            return if self.are_same_numbers(x, y) { None } else { shown(a, b) };
        }
        if let Some((x, y)) = live_target(a).zip(live_target(b)) {
            self.plan_sweep(a, b);
            if self.is_sweeping {
                return self.identities([a, b], [x, y]);
            }
        }
        if let Some((x, y)) = string(a).zip(string(b)).filter(|_| is_string(a) || is_string(b)) {
            return self.strings([a, b], [x, y]);
        }
        if let Some((x, y)) = Untyped::of_union(a).zip(Untyped::of_union(b)) {
            return self.defer(Task::Untyped(x, y, 0));
        }
        if let Some((left, right)) = parts(a).zip(parts(b)) {
            return if left.len() == right.len() {
                self.records(left, &right)
            } else {
                shown(a, b)
            };
        }
        if let Some((x, y)) = live_target(a).zip(live_target(b)) {
            return self.identities([a, b], [x, y]).or_else(|| self.targets(a, b));
        }
        match a.row().zip(b.row()).filter(|_| !is_function(a) && !is_function(b)) {
            Some((left, right)) => self.defer(Task::Rows(left, right, 0)),
            None if dangles(a) && dangles(b) => None,
            None if dangles(a) => Some([a.place(), b.value(SHOWN)]),
            None if dangles(b) => Some([a.value(SHOWN), b.place()]),
            // What is left is null, uninitialised, a function, or a number kept in a pointer.
            None => shown(a, b).filter(|[x, y]| x != y),
        }
    }

    fn are_same_numbers(&self, a: (Scalar, Bits), b: (Scalar, Bits)) -> bool {
        let is_minus_zero =
            |(scalar, bits): (Scalar, Bits)| scalar.real(bits).to_bits() == (-0.0_f64).to_bits();
        let heeds_signs = self.sight == Sight::Caller && self.tolerance == Tolerance::default();
        self.tolerance.same(a, b) && !(heeds_signs && is_minus_zero(a) != is_minus_zero(b))
    }

    fn strings(&mut self, items: [&Item<'a>; 2], [x, y]: [&[u8]; 2]) -> Found {
        if x != y {
            let same = x.iter().zip(y).take_while(|(a, b)| a == b).count();
            let line = x[..same].iter().rposition(|byte| *byte == b'\n').map_or(0, |at| at + 1);
            let near = line.max(same.saturating_sub(SHORT_TEXT / 2));
            let start = if x.len().max(y.len()) <= SHORT_TEXT { 0 } else { near };
            self.addresses = items.map(|item| item.row().map(|row| row.start.plus(same)));
            self.path.extend((start > 0).then_some(Step::FromByte(start)));
            return shown(&Item::text(&x[start..]), &Item::text(&y[start..]));
        }
        let [a, b] = items;
        let (left, right) = a.row().zip(b.row()).filter(|_| self.sight == Sight::Caller)?;
        self.identities(items, [left.start, right.start])
            .or_else(|| self.past_zero([&left, &right], x.len()))
    }

    /// Two buffers from the zero at `end` on, as far as both go. How much room is left after a
    /// string is not part of it.
    fn past_zero(&mut self, rows: [&Row<'a>; 2], end: usize) -> Found {
        let [a, b] = rows;
        let [x, y] = rows.map(|row| &row.bytes()[end..]);
        let common = x.len().min(y.len());
        let lacks_zero = a.get(end as u64).content != b.get(end as u64).content;
        if !lacks_zero && x[..common] == y[..common] {
            return None;
        }
        let further = if lacks_zero { 0 } else { x.iter().zip(y).position(|(x, y)| x != y)? };
        let index = (end + further) as u64;
        self.path.push(Step::Index(index));
        self.path.extend((further > 0).then_some(Step::PastZero));
        self.addresses = rows.map(|row| Some(row.start.plus(index)));
        shown(&a.get(index), &b.get(index))
    }

    fn records(&mut self, left: Vec<(Name, Item<'a>)>, right: &[(Name, Item<'a>)]) -> Found {
        for (index, (name, member)) in left.into_iter().enumerate().rev() {
            let namesake = right.iter().find(|other| !name.is_empty() && other.0 == name);
            self.defer(Task::Member(name, member, namesake.unwrap_or(&right[index]).1.clone()));
        }
        None
    }

    /// Whether two pointers stand in the same relation to those met before.
    fn identities(&mut self, items: [&Item<'a>; 2], [x, y]: [Pointer; 2]) -> Found {
        let [a, b] = [0, 1].map(|side| items[side].machine?.memory().object([x, y][side]).copied());
        let (a, b) = a.zip(b)?;
        let shift = y.0.wrapping_sub(x.0);
        let are_alike = match (self.objects[0].get(&x.id()), self.objects[1].get(&y.id())) {
            // Compilers share literals as they like.
            (None, None) if [a, b].iter().any(|it| matches!(it.origin, Origin::Literal(_))) => true,
            (None, None) => {
                *self.pointers[0].entry(x).or_insert(y) == y
                    && *self.pointers[1].entry(y).or_insert(x) == x
                    && (!is_string(items[0])
                        || *self.shifts.entry(x.id()).or_insert(shift) == shift)
            }
            // Offsets say nothing where the two programs lay the object out differently.
            (known, _) => known == Some(&y.id()) && (a.size != b.size || x.offset() == y.offset()),
        };
        if are_alike {
            return None;
        }
        self.path.push(Step::Address);
        Some(items.map(Item::place))
    }

    /// Takes up what two pointers point at, unless that has been done.
    fn targets(&mut self, a: &Item<'a>, b: &Item<'a>) -> Found {
        let start = a.pointer()?;
        if let Some((x, y)) = Untyped::behind(a).zip(Untyped::behind(b)) {
            self.visited.insert((start, x.length())).then_some(())?;
            return self.defer(Task::Untyped(x, y, 0));
        }
        // A caller can index an array of nodes as well as follow its links.
        let arrays = a.clone().whole().row().zip(b.clone().whole().row()).filter(|(x, y)| {
            self.sight == Sight::Caller && x.start.offset() == 0 && x.length == y.length
        });
        let Some((left, right)) = arrays.or_else(|| a.row().zip(b.row())) else {
            return shown(a, b);
        };
        self.visited.insert((start, left.bytes().len() as u64)).then_some(())?;
        self.defer(Task::Rows(left, right, 0))
    }

    fn rows(&mut self, a: Row<'a>, b: Row<'a>, from: u64) -> Found {
        let index = self.skip_same_numbers(&a, &b, from);
        if index >= a.length.min(b.length) {
            return self.lengths([a.length, b.length]);
        }
        let (x, y) = (a.get(index), b.get(index));
        let is_single = a.length == 1 && b.length == 1 && a.element.record().is_some();
        self.defer(Task::Rows(a, b, index + 1));
        self.through(if is_single { Step::Through } else { Step::Index(index) }, &x, &y)
    }

    /// The first index from `from` on that has to be looked at.
    fn skip_same_numbers(&self, a: &Row<'a>, b: &Row<'a>, from: u64) -> u64 {
        let Some(number) = a.element.number().filter(|it| b.element.number() == Some(*it)) else {
            return from;
        };
        let size = number.scalar().size();
        let rest = |row: &Row<'a>| row.bytes().chunks(size).skip(from as usize);
        let end = from + rest(a).zip(rest(b)).take_while(|(a, b)| a == b).count() as u64;
        if self.sight == Sight::Contents || a.is_set(from..end) && b.is_set(from..end) {
            return end;
        }
        // An uninitialised byte reads as zero. After a string's end, that is as good as one.
        let last = if a.element.is_char() { end.min(a.string().len() as u64 + 1) } else { end };
        (from..last).find(|&at| a.is_set(at..at + 1) != b.is_set(at..at + 1)).unwrap_or(end)
    }

    fn untyped(&mut self, a: Untyped<'a>, b: Untyped<'a>, from: u64) -> Found {
        let Some(lead) = a.next_lead(&b, from) else {
            return self.lengths([a.length(), b.length()]);
        };
        self.defer(Task::Untyped(a, b, lead.offset + lead.size));
        self.through(Step::Offset(lead.offset), &lead.items[0], &lead.items[1])
    }

    fn lengths(&mut self, lengths: [u64; 2]) -> Found {
        self.path.push(Step::Length);
        (lengths[0] != lengths[1]).then(|| lengths.map(|it| Value::Number(Scalar::U64, it.into())))
    }
}

fn shown(a: &Item<'_>, b: &Item<'_>) -> Found {
    Some([a, b].map(|item| item.value(SHOWN)))
}

fn number(item: &Item<'_>) -> Option<(Scalar, Bits)> {
    Some((item.ty.number()?.scalar(), item.number()?))
}

fn is_string(item: &Item<'_>) -> bool {
    matches!(item.content, Content::Text(_))
        || matches!(&item.ty.kind, Kind::Pointer(target) if target.is_char())
}

fn string<'a>(item: &Item<'a>) -> Option<&'a [u8]> {
    match item.content {
        Content::Text(bytes) => Some(bytes),
        _ => item.row().filter(|row| row.element.size() == Some(1)).map(|row| row.string()),
    }
}

fn is_function(item: &Item<'_>) -> bool {
    let object = || item.machine?.memory().object(item.pointer()?);
    object().is_some_and(|object| matches!(object.origin, Origin::Function(_)))
}

/// The value of a pointer that points at data.
fn live_target(item: &Item<'_>) -> Option<Pointer> {
    let pointer = item.pointer().filter(|_| !is_function(item))?;
    item.machine?.memory().room(pointer).map(|_| pointer)
}

/// Whether it points at an object that is gone, or outside one.
fn dangles(item: &Item<'_>) -> bool {
    let (Some(machine), Some(pointer)) = (item.machine, item.pointer()) else { return false };
    machine.memory().has_made(pointer) && machine.memory().room(pointer).is_none()
}

/// A record's members. An anonymous union with pointers stays in one piece, with no name.
fn parts<'a>(record: &Item<'a>) -> Option<Vec<(Name, Item<'a>)>> {
    let mut all = Vec::new();
    for field in record.ty.record()?.fields() {
        let start = record.stored()?.plus(field.offset);
        let item = Item::at(record.machine?, field.ty.clone(), start, field.bits);
        match &field.name {
            None if Untyped::of_union(&item).is_none() => all.extend(parts(&item)?),
            name => all.push((name.clone().unwrap_or_default(), item)),
        }
    }
    Some(all)
}
