//! Temporary files, whose names are the same in every run.

use super::descriptors::{Descriptor, O_CREAT, O_EXCL, O_RDWR};
use super::opens::{Access, Open, Target};
use super::streams::Channel;
use crate::vm::files::{Contents, Kind, Links, TEMPORARY_FOLDER};
use crate::vm::library::call::{Answer, Call, Failure, Owned};
use crate::vm::library::errno::Errno;
use crate::vm::library::heap;
use crate::vm::library::table::{Part, failable};

const BLANK: &[u8] = b"XXXXXX";
const L_TMPNAM: u64 = 20;
const PRIVATE_FILE: u32 = 0o600;
const PRIVATE_FOLDER: u32 = 0o700;

pub const PARTS: &[Part] = &[
    Part {
        header: "stdio.h",
        rows: &[
            failable("FILE *tmpfile(void)", |call| {
                let number = call.free_descriptor(0)?;
                let node = call.io().tree.add(Kind::File(Contents::default()), PRIVATE_FILE)?;
                let open = call.add_open(Open::new(Target::Node(node), Access::of(O_RDWR)));
                let descriptor = call.assign(number, Descriptor::of(open))?;
                call.add_stream(Channel::Descriptor(descriptor), O_RDWR)
            })
            .also("tmpfile64"),
            failable("char *tmpnam(char *)", |call| {
                let name = fresh_name(call, TEMPORARY_FOLDER.as_bytes(), b"file")?;
                let own = |call: &mut Call<'_>| {
                    call.owned(Owned::TemporaryName, L_TMPNAM, |_| Vec::new())
                };
                let buffer = call.optional(0).map_or_else(|| own(call), Ok)?;
                Ok(call.write_string(buffer, &name).map(|()| buffer.into())?)
            }),
            failable("char *tempnam(const char *, const char *)", |call| {
                /// glibc takes no more of the prefix.
                const MOST: u64 = 5;
                let folder =
                    call.optional(0).map_or(Ok(TEMPORARY_FOLDER.into()), |_| call.string(0))?;
                let prefix =
                    call.optional(1).map_or(Ok(b"file".into()), |it| call.prefix(it, MOST))?;
                let name = fresh_name(call, folder.strip_suffix(b"/").unwrap_or(&folder), &prefix)?;
                Ok(heap::duplicate(call, &name)?.into())
            }),
        ],
    },
    Part {
        header: "stdlib.h",
        rows: &[
            failable("int mkstemp(char *)", |call| make_file(call, 0, 0)).also("mkstemp64"),
            failable("int mkstemps(char *, int)", |call| make_file(call, call.size(1), 0)),
            failable("int mkostemp(char *, int)", |call| make_file(call, 0, call.int(1))),
            failable("char *mkdtemp(char *)", |call| {
                let path = fill_in(call, 0, 0)?;
                call.make_folder(&path, PRIVATE_FOLDER).map(|()| call.pointer(0).into())
            }),
            failable("char *mktemp(char *)", |call| {
                let first = next_number(call);
                fill_in(call, 0, first).map(|_| call.pointer(0).into())
            }),
        ],
    },
];

/// A name that is only given out is not taken yet, so the next has to be another.
fn next_number(call: &mut Call<'_>) -> u64 {
    call.io().names_given += 1;
    call.io().names_given
}

/// The first vacant path with a number from `first` on between its two parts.
fn vacant(call: &mut Call<'_>, [head, tail]: [&[u8]; 2], first: u64) -> Result<Vec<u8>, Errno> {
    /// There are six digits.
    const NUMBERS: u64 = 1_000_000;
    for number in first..first + NUMBERS {
        let path = [head, format!("{:06}", number % NUMBERS).as_bytes(), tail].concat();
        if call.locate(&path, Links::Keep)?.node.is_none() {
            return Ok(path);
        }
    }
    Err(Errno::Exists)
}

fn fresh_name(call: &mut Call<'_>, folder: &[u8], prefix: &[u8]) -> Result<Vec<u8>, Errno> {
    let first = next_number(call);
    vacant(call, [&[folder, b"/", prefix].concat(), b""], first)
}

/// Fills in the template that is the first argument, which has `suffix` bytes after its blank.
fn fill_in(call: &mut Call<'_>, suffix: u64, first: u64) -> Result<Vec<u8>, Failure> {
    let template = call.string(0)?;
    let end = template.len().checked_sub(suffix as usize).ok_or(Errno::Invalid)?;
    let head = template[..end].strip_suffix(BLANK).ok_or(Errno::Invalid)?;
    let path = vacant(call, [head, &template[end..]], first)?;
    Ok(call.write(call.pointer(0), &path).map(|()| path)?)
}

fn make_file(call: &mut Call<'_>, suffix: u64, flags: i64) -> Result<Answer, Failure> {
    let path = fill_in(call, suffix, 0)?;
    let flags = flags & !super::descriptors::O_WRONLY | O_RDWR | O_CREAT | O_EXCL;
    call.open_path(&path, flags, PRIVATE_FILE).map(Answer::from)
}
