//! What the translation knows at one place in a function, and so need not load or look up again.

use std::sync::Arc;

use cranelift_codegen::ir::Value;

use super::Argument;
use crate::vm::code::Slot;
use crate::vm::tap::Tap;

/// This is more than there are machine registers. A value that is kept longer would be spilled, and
/// to load it from there is no quicker than to load it from the frame.
const MOST_FACTS: usize = 24;

#[derive(Clone, Default)]
pub struct Known {
    pub arguments: Facts<Argument, Value>,
    pub derived: Facts<Derived, Value>,
    /// What slots hold.
    pub values: Facts<Slot, Value>,
    /// For a slot with a pointer, an earlier pointer into the same window.
    pub kin: Facts<Slot, Value>,
    /// The object in each of some pointers' windows.
    pub objects: Facts<Value, Object>,
    /// For a column of the log, the tap whose present value it has.
    pub logged: Facts<usize, Arc<Tap>>,
}

/// A value that is worth computing only once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Derived {
    /// A pointer to a static object. It is one value so that its object is known.
    Constant(u64),
    /// A pointer less its object's first byte.
    Offset(Value, Value),
    /// At how many offsets within a length there is room for so many bytes.
    Starts(Value, usize),
    /// How many plain bytes the object with this entry has at least.
    Plain(Value),
    /// An index that has been seen to be small.
    Small(Value),
}

/// The only object that a pointer can be in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Object {
    /// The host's address of its entry in the table.
    pub entry: Value,
    /// The program's pointer to its first byte, and the host's.
    pub first: Value,
    pub bytes: Value,
    /// Its place in the arena, if that is the same in every run.
    pub start: Option<u32>,
}

/// A small map that forgets its oldest entries.
#[derive(Clone)]
pub struct Facts<K, V>(Vec<(K, V)>);

impl<K, V> Default for Facts<K, V> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<K: PartialEq, V: PartialEq + Clone> Facts<K, V> {
    pub fn get(&self, key: &K) -> Option<V> {
        self.0.iter().find(|fact| fact.0 == *key).map(|fact| fact.1.clone())
    }

    pub fn set(&mut self, key: K, value: V) {
        self.forget(&key);
        self.0.drain(..self.0.len().saturating_sub(MOST_FACTS));
        self.0.push((key, value));
    }

    pub fn forget(&mut self, key: &K) {
        self.0.retain(|fact| fact.0 != *key);
    }

    fn keep_shared(&mut self, other: &Self) {
        self.0.retain(|fact| other.0.contains(fact));
    }
}

impl Known {
    /// Keeps what is also known on another way to the same place.
    pub fn meet(&mut self, other: &Self) {
        self.arguments.keep_shared(&other.arguments);
        self.derived.keep_shared(&other.derived);
        self.values.keep_shared(&other.values);
        self.kin.keep_shared(&other.kin);
        self.objects.keep_shared(&other.objects);
        self.logged.keep_shared(&other.logged);
    }

    pub fn slot_changes(&mut self, slot: Slot) {
        self.values.forget(&slot);
        self.kin.forget(&slot);
        self.logged.0.retain(|(_, tap)| !tap.any(&|part| *part == Tap::Register(slot)));
    }

    /// Some bytes change, but no object loses a plain one.
    pub fn bytes_change(&mut self) {
        self.logged.0.retain(|(_, tap)| !tap.any(&|part| matches!(part, Tap::Load(..))));
    }

    /// Objects may lose plain bytes, as one that is freed does.
    pub fn objects_shrink(&mut self) {
        self.derived.0.retain(|fact| !matches!(fact.0, Derived::Plain(_)));
        self.bytes_change();
    }

    /// An object is made, so the table and the arena may move.
    pub fn objects_move(&mut self) {
        self.objects.0.clear();
        self.objects_shrink();
    }
}
