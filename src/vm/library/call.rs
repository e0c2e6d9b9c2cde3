//! What a library function sees: its arguments, and memory through accesses that are recorded.

use std::borrow::Cow;

use super::errno::Errno;
use super::io::Io;
use crate::lang::arith::{self, Bits, Scalar};
use crate::lang::tree::Function;
use crate::vm::code::{Code, Operand, Slot};
use crate::vm::compile::{argument_cells, cells};
use crate::vm::doubt::Doubt;
use crate::vm::machine::State;
use crate::vm::memory::{self, Access, Origin, Pointer};
use crate::vm::outcome::{Halt, Limit};
use crate::vm::stack::HEADER;

pub struct Call<'a> {
    pub(super) state: &'a mut State,
    pub(super) code: &'a Code,
    pub(super) function: &'a Function,
    pub(super) frame: Slot,
    /// The type that a function of `math.h` computes in.
    pub(super) real: Scalar,
}

/// The objects that the library makes once, and hands out pointers to.
#[derive(Clone, Copy)]
pub enum Owned {
    Errno,
    Classes,
    Lower,
    Upper,
    BrokenDownTime,
    TimeText,
    Zones,
    Seed48,
    Empty,
    BlockedSignals,
    TemporaryName,
    ShiftState,
}

impl Owned {
    pub const COUNT: usize = Self::ShiftState as usize + 1;
}

/// A result, before it is converted to the declared type.
pub struct Answer(pub Scalar, pub Bits);

impl From<i64> for Answer {
    fn from(integer: i64) -> Self {
        Self(Scalar::I64, (integer as u64).into())
    }
}

impl From<usize> for Answer {
    fn from(count: usize) -> Self {
        (count as i64).into()
    }
}

impl From<bool> for Answer {
    fn from(truth: bool) -> Self {
        i64::from(truth).into()
    }
}

impl From<()> for Answer {
    fn from((): ()) -> Self {
        false.into()
    }
}

impl From<f64> for Answer {
    fn from(real: f64) -> Self {
        Self(Scalar::F64, real.to_bits().into())
    }
}

impl From<Pointer> for Answer {
    fn from(pointer: Pointer) -> Self {
        Self(Scalar::U64, pointer.0.into())
    }
}

/// `arith::convert`, with no look at the types in the usual case.
#[inline(always)]
pub fn converted(from: Scalar, to: Scalar, bits: Bits) -> Bits {
    #[inline(never)]
    fn generally(from: Scalar, to: Scalar, bits: Bits) -> Bits {
        arith::convert(from, to, bits)
    }
    let is_long = matches!(to, Scalar::I64 | Scalar::U64) && !from.is_float();
    if is_long { (bits as u64).into() } else { generally(from, to, bits) }
}

/// Why a call gives no result.
pub enum Failure {
    /// The program is told, and goes on.
    Errno(Errno),
    Halt(Halt),
}

impl Failure {
    /// For a step whose failure the program is not told of.
    pub fn ignored(self) -> Result<(), Halt> {
        if let Self::Halt(halt) = self { Err(halt) } else { Ok(()) }
    }
}

impl From<Errno> for Failure {
    fn from(number: Errno) -> Self {
        Self::Errno(number)
    }
}

impl From<Halt> for Failure {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Self {
        Self::Halt(limit.into())
    }
}

impl Call<'_> {
    pub fn io(&mut self) -> &mut Io {
        &mut self.state.library.io
    }

    pub fn gives_pointer(&self) -> bool {
        self.function.signature.result.pointee().is_some()
    }

    /// An argument as a `scalar`. One that the declaration lacks is zero.
    #[inline]
    pub fn argument(&self, index: usize, scalar: Scalar) -> Bits {
        let signature = &self.function.signature;
        let Some(declared) = signature.parameters.get(index).and_then(|ty| ty.scalar()) else {
            return 0;
        };
        let before = usize::from(signature.result.record().is_some())
            + signature.parameters[..index].iter().map(cells).sum::<usize>();
        let bits = self.state.get(declared, Operand::Slot(self.frame + HEADER + before));
        converted(declared, scalar, bits)
    }

    pub fn int(&self, index: usize) -> i64 {
        self.argument(index, Scalar::I64) as i64
    }

    pub fn size(&self, index: usize) -> u64 {
        self.int(index) as u64
    }

    pub fn pointer(&self, index: usize) -> Pointer {
        Pointer(self.size(index))
    }

    /// Where a struct result goes.
    pub fn result_address(&self) -> Pointer {
        Pointer(self.state.stack.get(self.frame + HEADER))
    }

    /// The variadic arguments: those of this call, or those of the `va_list` at `index`.
    pub fn rest(&mut self, index: usize) -> Result<Pointer, Halt> {
        let signature = &self.function.signature;
        if signature.variadic {
            return Ok(Pointer(
                self.state.stack.get(self.frame + HEADER + argument_cells(signature) - 1),
            ));
        }
        self.load_pointer(self.pointer(index))
    }

    #[inline]
    pub(super) fn accessed(&mut self, pointer: Pointer, size: u64, writes: bool) {
        match self.state.accesses.last_mut() {
            Some(last) if last.writes == writes && last.pointer.plus(last.size) == pointer => {
                last.size = last.size.saturating_add(size)
            }
            _ => self.state.accesses.push(Access { pointer, size, writes }),
        }
    }

    pub fn load(&mut self, scalar: Scalar, pointer: Pointer) -> Result<Bits, Halt> {
        if !scalar.is_wide()
            && let Some(bits) = self.state.memory.load(scalar, pointer, 0)
        {
            self.accessed(pointer, scalar.size() as u64, false);
            return Ok(bits.into());
        }
        self.read(pointer, scalar.size() as u64).map(|bytes| memory::number(scalar, None, &bytes))
    }

    pub fn load_pointer(&mut self, pointer: Pointer) -> Result<Pointer, Halt> {
        self.load(Scalar::U64, pointer).map(|bits| Pointer(bits as u64))
    }

    pub fn store(&mut self, scalar: Scalar, pointer: Pointer, bits: Bits) -> Result<(), Halt> {
        self.write(pointer, &bits.to_le_bytes()[..scalar.size()])
    }

    pub fn read(&mut self, pointer: Pointer, size: u64) -> Result<Cow<'_, [u8]>, Halt> {
        self.accessed(pointer, size, false);
        match self.state.memory.read(pointer, size) {
            Ok((_, true)) => {}
            Ok((_, false)) => self.state.warn(self.code, Doubt::Uninitialised),
            Err(halt) => return self.state.forgive(self.code, halt).map(Cow::Owned),
        }
        Ok(self.state.memory.tail(pointer)[..size as usize].into())
    }

    pub fn writable(&mut self, pointer: Pointer, size: u64) -> Result<&mut [u8], Halt> {
        self.accessed(pointer, size, true);
        self.state.memory.write(pointer, size)
    }

    pub fn write(&mut self, pointer: Pointer, bytes: &[u8]) -> Result<(), Halt> {
        self.writable(pointer, bytes.len() as u64).map(|room| room.copy_from_slice(bytes))
    }

    /// Writes bytes and a terminator.
    pub fn write_string(&mut self, pointer: Pointer, bytes: &[u8]) -> Result<(), Halt> {
        let room = self.writable(pointer, bytes.len() as u64 + 1)?;
        room[..bytes.len()].copy_from_slice(bytes);
        room[bytes.len()] = 0;
        Ok(())
    }

    pub fn copy(&mut self, to: Pointer, from: Pointer, size: u64) -> Result<(), Halt> {
        self.accessed(from, size, false);
        self.accessed(to, size, true);
        self.state.copy(self.code, to, from, size)
    }

    /// How many bytes come before the first that `stops`, looking at no more than `most`.
    pub fn scan(
        &mut self,
        pointer: Pointer,
        most: u64,
        stops: impl Fn(u8) -> bool,
    ) -> Result<usize, Halt> {
        let tail = self.state.memory.tail(pointer);
        let length = tail
            .iter()
            .take(most as usize)
            .position(|&byte| stops(byte))
            .unwrap_or(tail.len().min(most as usize));
        if length == tail.len() && (length as u64) < most {
            let beyond =
                Halt::Access(Access { pointer: pointer.plus(length), size: 1, writes: false });
            // Only a search for a zero ends in the zeros that a lenient run reads there.
            if !stops(0) {
                return Err(beyond);
            }
            self.state.forgive(self.code, beyond)?;
        }
        let size = most.min(length as u64 + 1);
        match self.state.memory.read(pointer, size) {
            Ok((_, true)) => self.accessed(pointer, size, false),
            _ => _ = self.read(pointer, size)?,
        }
        Ok(length)
    }

    /// A string without its terminator, cut off at `most` bytes.
    pub fn prefix(&mut self, pointer: Pointer, most: u64) -> Result<Vec<u8>, Halt> {
        let length = self.scan(pointer, most, |byte| byte == 0)?;
        Ok(self.state.memory.tail(pointer)[..length].to_vec())
    }

    /// The string that an argument points at.
    pub fn string(&mut self, index: usize) -> Result<Vec<u8>, Halt> {
        self.prefix(self.pointer(index), u64::MAX)
    }

    pub fn allocate(&mut self, size: u64, initialised: bool) -> Result<Pointer, Halt> {
        self.state.memory.allocate(size, Origin::Heap(self.state.pc), initialised)
    }

    /// A string that belongs to the library.
    pub fn own_string(&mut self, text: &str) -> Result<Pointer, Halt> {
        let string = self.state.memory.allocate(text.len() as u64 + 1, Origin::Library, true)?;
        self.write(string, text.as_bytes()).map(|()| string)
    }

    /// One of the library's objects. At its first use it is made of what `first` gives for its
    /// address, which is no write of the call's.
    pub fn owned(
        &mut self,
        which: Owned,
        size: u64,
        first: impl FnOnce(Pointer) -> Vec<u8>,
    ) -> Result<Pointer, Halt> {
        if self.state.library.owned[which as usize] == Pointer::NULL {
            let object = self.state.memory.allocate(size, Origin::Library, true)?;
            let bytes = first(object);
            self.state.memory.write(object, bytes.len() as u64)?.copy_from_slice(&bytes);
            self.state.library.owned[which as usize] = object;
        }
        Ok(self.state.library.owned[which as usize])
    }

    pub fn errno(&mut self) -> Result<Pointer, Halt> {
        self.owned(Owned::Errno, 4, |_| Vec::new())
    }

    pub fn load_errno(&mut self) -> Result<i32, Halt> {
        let errno = self.errno()?;
        self.load(Scalar::I32, errno).map(|bits| bits as i32)
    }

    pub fn set_errno(&mut self, number: Errno) -> Result<(), Halt> {
        let errno = self.errno()?;
        self.store(Scalar::I32, errno, number as Bits)
    }

    /// Sets `errno`, and gives -1.
    pub fn fail(&mut self, number: Errno) -> Result<Answer, Halt> {
        self.set_errno(number).map(|()| (-1_i64).into())
    }

    /// Sets `errno`, and gives a null pointer.
    pub fn fail_with_null(&mut self, number: Errno) -> Result<Answer, Halt> {
        self.set_errno(number).map(|()| Pointer::NULL.into())
    }

    /// The pointer that an argument is, unless it is null.
    pub fn optional(&self, index: usize) -> Option<Pointer> {
        Some(self.pointer(index)).filter(|pointer| *pointer != Pointer::NULL)
    }

    pub fn store_pointer(&mut self, at: Pointer, pointer: Pointer) -> Result<(), Halt> {
        self.store(Scalar::U64, at, pointer.0.into())
    }

    /// A wide string without its terminator.
    pub fn wide_string(&mut self, pointer: Pointer) -> Result<Vec<u32>, Halt> {
        let mut text = Vec::new();
        while let character @ 1.. = self.load(Scalar::U32, pointer.plus(text.len() * 4))? as u32 {
            text.push(character);
        }
        Ok(text)
    }

    pub fn write_wide(
        &mut self,
        pointer: Pointer,
        text: impl IntoIterator<Item = u32>,
    ) -> Result<(), Halt> {
        self.write(pointer, &text.into_iter().flat_map(u32::to_le_bytes).collect::<Vec<u8>>())
    }
}
