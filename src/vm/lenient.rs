//! The faults that real code commits on purpose, and that gcc's builds survive.
//!
//! A lenient run goes on from them with a warning. What is not there counts as zeros, so that
//! every replay is the same. In any other run their messages say how to let them pass.

use super::code::{Code, Slot};
use super::doubt::Doubt;
use super::machine::State;
use super::memory::{Access, Origin};
use super::outcome::{FaultKind, Halt};
use super::stack::HEADER;

/// How far outside its object a read may reach. No word or vector is wider.
const REACH: i64 = 64;

const ADVICE: &str = "if that is meant, --lenient lets it pass";

impl State {
    /// What a read would give that strays only just outside a live object.
    fn strayed(&self, Access { pointer, size, writes }: Access) -> Option<Vec<u8>> {
        let object = self.memory.object(pointer).filter(|it| it.freed().is_none() && !writes)?;
        let start = pointer.offset();
        let end = start.checked_add_unsigned(size)?;
        let is_data = !matches!(object.origin, Origin::Function(_));
        let is_near = -REACH <= start && end <= i64::from(object.size) + REACH;
        let own = self.memory.tail(pointer.moved(-start));
        let byte = |offset: i64| usize::try_from(offset).ok().and_then(|it| own.get(it));
        (is_data && is_near)
            .then(|| (start..end).map(|it| byte(it).copied().unwrap_or(0)).collect())
    }

    /// The bytes of a read that has failed, if it may pass.
    #[cold]
    pub fn forgive(&mut self, code: &Code, halt: Halt) -> Result<Vec<u8>, Halt> {
        let bytes = match halt {
            Halt::Access(access) if self.is_lenient => self.strayed(access),
            _ => None,
        };
        bytes.inspect(|_| self.warn(code, Doubt::StrayRead)).ok_or(halt)
    }

    /// `memcmp` is given more bytes than an object has, but has its answer before the end.
    #[cold]
    pub fn forgive_unread(&mut self, code: &Code, access: Access) -> Result<(), Halt> {
        if self.is_lenient {
            self.warn(code, Doubt::StrayRead);
            return Ok(());
        }
        let (kind, message) = self.memory.bad_access(code, access, None, code.places[self.pc].span);
        Err(Halt::Forgivable(kind, message))
    }

    /// What the user can do about a fault, if it is of a kind that may pass.
    pub fn advice_on(&self, halt: &Halt) -> Option<String> {
        let is_of_the_living = |it: &Access| {
            !it.writes && self.memory.object(it.pointer).is_some_and(|it| it.freed().is_none())
        };
        match halt {
            Halt::Access(access) if self.is_lenient && is_of_the_living(access) => {
                Some(format!("--lenient lets a read pass only within {REACH} bytes of its object"))
            }
            Halt::Access(access) => self.strayed(*access).map(|_| ADVICE.to_owned()),
            Halt::Forgivable(..) => Some(ADVICE.to_owned()),
            _ => None,
        }
    }

    /// A call through a pointer does not pass some cells that the function `name` takes.
    #[cold]
    pub fn make_up_arguments(
        &mut self,
        code: &Code,
        name: &str,
        frame: Slot,
        missing: std::ops::Range<usize>,
    ) -> Result<(), Halt> {
        if !self.is_lenient {
            let message = format!("the arguments are not those that `{name}` takes");
            return Err(Halt::Forgivable(FaultKind::BadCall, message));
        }
        self.warn_of(code, Doubt::FewArguments, name);
        self.stack.reserve(self.stack.base + frame.index(), HEADER + missing.end)?;
        missing.for_each(|cell| self.stack.set(frame + HEADER + cell, 0));
        Ok(())
    }
}
