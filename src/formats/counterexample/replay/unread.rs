//! Which first values of locals and blocks a replay reads before it writes over them.
//!
//! A trace shows a value for every declaration. Only these are inputs.

use rustc_hash::FxHashMap;

use crate::vm::memory::Pointer;
use crate::vm::stepper::Touched;

#[derive(Default)]
pub struct Unread {
    /// By the cell of the stack, the number of the choice that it still holds.
    registers: FxHashMap<usize, usize>,
    /// By the object's id.
    objects: FxHashMap<u32, Object>,
}

struct Object {
    choice: usize,
    is_written: Vec<bool>,
}

impl Unread {
    /// What was made by `choice` is here.
    pub fn watch(&mut self, place: Touched, choice: usize) {
        match place {
            Touched::Register(_, cell) => _ = self.registers.insert(cell, choice),
            Touched::Memory(start, size) => {
                self.objects
                    .insert(start.id(), Object { choice, is_written: vec![false; size as usize] });
            }
        }
    }

    /// A cell is some other variable's from now on.
    pub fn forget(&mut self, cell: usize) {
        self.registers.remove(&cell);
    }

    pub fn write(&mut self, place: Touched) {
        match place {
            Touched::Register(_, cell) => self.forget(cell),
            Touched::Memory(at, size) => self.flags(at, size).fill(true),
        }
    }

    /// The choice that a read shows to be needed.
    pub fn read(&mut self, place: Touched) -> Option<usize> {
        match place {
            Touched::Register(_, cell) => self.registers.remove(&cell),
            Touched::Memory(at, size) if self.flags(at, size).contains(&false) => {
                self.objects.remove(&at.id()).map(|it| it.choice)
            }
            Touched::Memory(..) => None,
        }
    }

    fn flags(&mut self, at: Pointer, size: u64) -> &mut [bool] {
        let all = self.objects.get_mut(&at.id()).map(|it| &mut it.is_written[..]);
        let rest =
            all.zip(usize::try_from(at.offset()).ok()).and_then(|(all, at)| all.get_mut(at..));
        let rest = rest.unwrap_or_default();
        let count = rest.len().min(size as usize);
        &mut rest[..count]
    }
}
