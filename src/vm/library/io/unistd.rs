//! The functions that work on descriptors.

use super::descriptors::{
    Descriptor, MAX_DESCRIPTORS, MAY_READ, MAY_WRITE, O_APPEND, O_CREAT, O_RDWR, O_TRUNC, O_WRONLY,
};
use super::opens::{Access, Open, OpenId, SEEK_CUR, Target};
use super::streams::Width;
use crate::lang::arith::Scalar;
use crate::vm::files::{Contents, Kind};
use crate::vm::library::call::{Answer, Call, Failure};
use crate::vm::library::errno::Errno;
use crate::vm::library::printf;
use crate::vm::library::table::{Part, failable};
use crate::vm::memory::Pointer;
use crate::vm::outcome::Halt;

const F_DUPFD: i64 = 0;
const F_GETFD: i64 = 1;
const F_SETFD: i64 = 2;
const F_GETFL: i64 = 3;
const F_SETFL: i64 = 4;
const F_GETLK: i64 = 5;
const F_SETLK: i64 = 6;
const F_SETLKW: i64 = 7;
const F_DUPFD_CLOEXEC: i64 = 1030;
const F_UNLCK: u8 = 2;
/// Linux reports this flag for every file.
const LARGE_FILE: i64 = 0o100000;

pub const PARTS: &[Part] = &[
    Part {
        header: "fcntl.h",
        rows: &[
            failable("int open(const char *, int, ...)", |call| {
                let path = call.string(0)?;
                open(call, &path, call.int(1))
            })
            .also("open64"),
            failable("int openat(int, const char *, int, ...)", |call| {
                let path = call.path_at()?;
                open(call, &path, call.int(2))
            }),
            failable("int creat(const char *, mode_t)", |call| {
                let path = call.string(0)?;
                call.open_path(&path, O_WRONLY | O_CREAT | O_TRUNC, call.int(1) as u32)
                    .map(Answer::from)
            })
            .also("creat64"),
            failable("int fcntl(int, int, ...)", control).also("fcntl64"),
        ],
    },
    Part {
        header: "stdio.h",
        rows: &[failable(
            "int dprintf(int descriptor, const char *format, ...);
             int vdprintf(int descriptor, const char *format, __builtin_va_list list)",
            |call| {
                let formatted = printf::format(call, 1, Width::Narrow)?;
                call.put(call.described(0)?, &formatted.text).map(|()| formatted.result().into())
            },
        )],
    },
    Part {
        header: "unistd.h",
        rows: &[
            failable("ssize_t read(int zero, void *to, size_t count)", |call| {
                read(call, call.pointer(1), call.size(2)).map(Answer::from)
            }),
            failable("ssize_t write(int descriptor, const void *text2, size_t count)", |call| {
                write(call, call.pointer(1), call.size(2)).map(Answer::from)
            }),
            failable("ssize_t pread(int, void *, size_t, off_t)", |call| {
                let (id, from) = positioned(call)?;
                let bytes = call.peek(id, from, call.size(2))?;
                call.note_read(id, from, bytes.len() as u64)?;
                Ok(call.write(call.pointer(1), &bytes).map(|()| bytes.len().into())?)
            })
            .also("pread64"),
            failable("ssize_t pwrite(int, const void *, size_t, off_t)", |call| {
                let (id, at) = positioned(call)?;
                let at = if call.open(id)?.access.appends { call.write_position(id)? } else { at };
                let bytes = call.read(call.pointer(1), call.size(2))?.to_vec();
                call.put_at(id, at, &bytes).map(|()| bytes.len().into())
            })
            .also("pwrite64"),
            failable("off_t lseek(int, off_t, int)", |call| {
                Ok(call.seek(call.described(0)?, call.int(1), call.int(2))?.into())
            })
            .also("lseek64"),
            failable("int pipe(int *)", |call| {
                let first = call.free_descriptor(0)?;
                let numbers = [first, call.free_descriptor(first + 1)?];
                let node =
                    call.io().tree.add(Kind::File(Contents::default()), MAY_READ | MAY_WRITE)?;
                for (number, flags) in numbers.into_iter().zip([0, O_WRONLY | O_APPEND]) {
                    let end = Open::new(Target::Node(node), Access::of(flags));
                    let open = call.add_open(Open { is_pipe: true, ..end });
                    call.assign(number, Descriptor::of(open))?;
                }
                let numbers = numbers.map(|number| (number as i32).to_le_bytes());
                Ok(call.write(call.pointer(0), numbers.as_flattened())?.into())
            }),
            failable("int close(int)", |call| call.close(call.int(0)).map(Answer::from)),
            failable("int dup(int)", |call| duplicate(call, 0, false)),
            failable("int dup2(int, int)", |call| {
                let open = call.described(0)?;
                let number = Some(call.size(1) as usize).filter(|it| *it < MAX_DESCRIPTORS);
                call.assign(number.ok_or(Errno::BadDescriptor)?, Descriptor::of(open))
                    .map(Answer::from)
            }),
            failable("int ftruncate(int, off_t)", |call| {
                let size = u64::try_from(call.int(1)).map_err(|_| Errno::Invalid)?;
                match *call.open(call.described(0)?)? {
                    Open { target: Target::Node(node), access, .. } if access.writes => {
                        call.resize_file(node, size).map(Answer::from)
                    }
                    _ => Err(Errno::Invalid.into()),
                }
            })
            .also("ftruncate64"),
            failable("int fsync(int); int fdatasync(int)", |call| {
                Ok(call.described(0).map(drop)?.into())
            }),
            // No stream is a terminal, so that a run is the same whoever watches.
            failable("int isatty(int descriptor)", |call| {
                let reason = call.described(0).err().unwrap_or(Errno::NoTerminal);
                Ok(call.set_errno(reason)?.into())
            }),
        ],
    },
    Part {
        header: "sys/uio.h",
        rows: &[
            failable("ssize_t readv(int, const struct iovec *, int)", |call| {
                each_vector(call, read)
            }),
            failable("ssize_t writev(int, const struct iovec *, int)", |call| {
                each_vector(call, write)
            }),
        ],
    },
];

/// The `int` that follows the fixed arguments.
fn optional_int(call: &mut Call<'_>) -> Result<i64, Halt> {
    let rest = call.rest(2)?;
    call.load(Scalar::I32, rest).map(|bits| bits as i64)
}

fn open(call: &mut Call<'_>, path: &[u8], flags: i64) -> Result<Answer, Failure> {
    let mode = if flags & O_CREAT == 0 { 0 } else { optional_int(call)? as u32 };
    call.open_path(path, flags, mode).map(Answer::from)
}

fn read(call: &mut Call<'_>, to: Pointer, most: u64) -> Result<usize, Failure> {
    let id = call.described(0)?;
    let from = call.open(id)?.position;
    let bytes = call.peek(id, from, most)?;
    call.advance(id, bytes.len() as u64)?;
    Ok(call.write(to, &bytes).map(|()| bytes.len())?)
}

fn write(call: &mut Call<'_>, from: Pointer, count: u64) -> Result<usize, Failure> {
    let id = call.described(0)?;
    let bytes = call.read(from, count)?.to_vec();
    call.put(id, &bytes).map(|()| bytes.len())
}

fn each_vector(
    call: &mut Call<'_>,
    transfer: fn(&mut Call<'_>, Pointer, u64) -> Result<usize, Failure>,
) -> Result<Answer, Failure> {
    let mut total = 0;
    for index in 0..call.int(2) {
        let vector = call.pointer(1).plus(16 * index);
        let (start, size) = (call.load_pointer(vector)?, call.load(Scalar::U64, vector.plus(8))?);
        total += transfer(call, start, size as u64)?;
    }
    Ok(total.into())
}

/// The open and the offset of `pread` or `pwrite`.
fn positioned(call: &mut Call<'_>) -> Result<(OpenId, u64), Errno> {
    let offset = u64::try_from(call.int(3)).map_err(|_| Errno::Invalid)?;
    let id = call.described(0)?;
    call.seek(id, 0, SEEK_CUR).map(|_| (id, offset))
}

fn duplicate(call: &mut Call<'_>, least: i64, closes_on_exec: bool) -> Result<Answer, Failure> {
    let open = call.described(0)?;
    let least = usize::try_from(least).ok().filter(|it| *it < MAX_DESCRIPTORS);
    let number = call.free_descriptor(least.ok_or(Errno::Invalid)?)?;
    call.assign(number, Descriptor { open, closes_on_exec }).map(Answer::from)
}

fn control(call: &mut Call<'_>) -> Result<Answer, Failure> {
    let number = call.int(0);
    let Descriptor { open, closes_on_exec } = call.io().descriptor(number)?;
    match call.int(1) {
        command @ (F_DUPFD | F_DUPFD_CLOEXEC) => {
            let least = optional_int(call)?;
            return duplicate(call, least, command == F_DUPFD_CLOEXEC);
        }
        F_GETFD => return Ok(closes_on_exec.into()),
        F_SETFD => {
            let closes_on_exec = optional_int(call)? & 1 != 0;
            call.assign(number as usize, Descriptor { open, closes_on_exec })?;
        }
        F_GETFL => {
            let Access { reads, writes, appends } = call.open(open)?.access;
            let way = if reads && writes { O_RDWR } else { i64::from(writes) };
            return Ok((LARGE_FILE | way | if appends { O_APPEND } else { 0 }).into());
        }
        F_SETFL => call.open(open)?.access.appends = optional_int(call)? & O_APPEND != 0,
        // There is no other process to hold a lock.
        F_SETLK | F_SETLKW => {}
        F_GETLK => {
            let rest = call.rest(2)?;
            let lock = call.load_pointer(rest)?;
            call.store(Scalar::I16, lock, F_UNLCK.into())?;
        }
        command => {
            return Err(Halt::unsupported(format_args!("command {command} of `fcntl`")).into());
        }
    }
    Ok(().into())
}
