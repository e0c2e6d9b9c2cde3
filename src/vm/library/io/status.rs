//! `stat`, and the functions that change what it tells. The present time is always 0.

use super::descriptors::{MAY_WRITE, PERMISSIONS};
use super::opens::{Sink, Target};
use crate::lang::arith::Scalar;
use crate::vm::files::{Kind, Links, NodeId, PAGE};
use crate::vm::library::call::{Answer, Call, Failure};
use crate::vm::library::errno::Errno;
use crate::vm::library::system::USER_ID;
use crate::vm::library::table::{Part, failable};
use crate::vm::memory::Pointer;

const S_IFIFO: u32 = 0o010000;
const S_IFCHR: u32 = 0o020000;
const S_IFDIR: u32 = 0o040000;
const S_IFREG: u32 = 0o100000;
const S_IFLNK: u32 = 0o120000;
/// The size of `struct stat`.
const STAT_BYTES: usize = 144;
/// What `st_blocks` counts.
const BLOCK: u64 = 512;

pub const PARTS: &[Part] = &[
    Part {
        header: "sys/stat.h",
        rows: &[
            failable("int stat(const char *, struct stat *)", |call| {
                let node = named(call, Links::Follow)?;
                report(call, Target::Node(node), call.pointer(1))
            }),
            failable("int lstat(const char *, struct stat *)", |call| {
                let node = named(call, Links::Keep)?;
                report(call, Target::Node(node), call.pointer(1))
            }),
            failable("int fstat(int, struct stat *)", |call| {
                let open = call.open(call.described(0)?)?;
                let target = if open.is_pipe { Target::Output(Sink::Output) } else { open.target };
                report(call, target, call.pointer(1))
            }),
            failable("int fstatat(int, const char *, struct stat *, int)", |call| {
                let node = named_at(call)?;
                report(call, Target::Node(node), call.pointer(2))
            }),
            failable("int utimensat(int, const char *, const struct timespec *, int)", |call| {
                let node = named_at(call)?;
                set_times(call, node, 2, Fraction::Nanoseconds)
            }),
            failable("int futimens(int, const struct timespec *)", |call| {
                match call.open(call.described(0)?)?.target {
                    Target::Node(node) => set_times(call, node, 1, Fraction::Nanoseconds),
                    _ => Ok(().into()),
                }
            }),
            failable("int chmod(const char *, mode_t)", |call| {
                let node = named(call, Links::Follow)?;
                set_mode(call, node)
            }),
            failable("int fchmod(int, mode_t)", |call| {
                match call.open(call.described(0)?)?.target {
                    Target::Node(node) => set_mode(call, node),
                    _ => Ok(().into()),
                }
            }),
            failable("mode_t umask(mode_t)", |call| {
                let mask = call.int(0) as u32 & 0o777;
                Ok(i64::from(std::mem::replace(&mut call.io().umask, mask)).into())
            }),
        ],
    },
    Part {
        header: "unistd.h",
        rows: &[
            failable("int access(const char *, int)", |call| {
                // `R_OK`, `W_OK` and `X_OK` are the lowest three bits of a mode.
                let wanted = (call.int(1) as u32 & 0o7) << 6;
                let node = named(call, Links::Follow)?;
                Ok(require_mode(call, node, wanted)?.into())
            }),
            failable("int truncate(const char *, off_t)", |call| {
                let size = u64::try_from(call.int(1)).map_err(|_| Errno::Invalid)?;
                let node = named(call, Links::Follow)?;
                if call.io().tree.folder(node).is_some() {
                    return Err(Errno::IsFolder.into());
                }
                require_mode(call, node, MAY_WRITE)?;
                call.resize_file(node, size).map(Answer::from)
            })
            .also("truncate64"),
            failable("int chown(const char *, uid_t, gid_t)", |call| {
                named(call, Links::Follow)?;
                keep_owner(call)
            }),
            failable("int fchown(int, uid_t, gid_t)", |call| {
                call.described(0)?;
                keep_owner(call)
            }),
        ],
    },
    Part {
        header: "sys/time.h",
        rows: &[failable("int utimes(const char *, const struct timeval *)", |call| {
            let node = named(call, Links::Follow)?;
            set_times(call, node, 1, Fraction::Microseconds)
        })],
    },
    Part {
        header: "utime.h",
        rows: &[failable("int utime(const char *, const struct utimbuf *)", |call| {
            let node = named(call, Links::Follow)?;
            set_times(call, node, 1, Fraction::None)
        })],
    },
];

fn named(call: &mut Call<'_>, links: Links) -> Result<NodeId, Failure> {
    let path = call.string(0)?;
    Ok(call.existing(&path, links)?)
}

/// The node of a call whose first two arguments are a folder and a path, and whose fourth is flags.
fn named_at(call: &mut Call<'_>) -> Result<NodeId, Failure> {
    const AT_SYMLINK_NOFOLLOW: i64 = 0x100;
    let links = if call.int(3) & AT_SYMLINK_NOFOLLOW == 0 { Links::Follow } else { Links::Keep };
    let path = call.path_at()?;
    Ok(call.existing(&path, links)?)
}

/// Only root can give a file away.
fn keep_owner(call: &mut Call<'_>) -> Result<Answer, Failure> {
    let stays = |index: usize| [USER_ID, u32::MAX].contains(&(call.int(index) as u32));
    if stays(1) && stays(2) { Ok(().into()) } else { Err(Errno::NotPermitted.into()) }
}

/// What follows the seconds of a time.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fraction {
    None,
    Microseconds,
    Nanoseconds,
}

/// The argument at `index` points at two times, or is null for the present.
fn set_times(
    call: &mut Call<'_>,
    node: NodeId,
    index: usize,
    fraction: Fraction,
) -> Result<Answer, Failure> {
    const UTIME_NOW: i64 = (1 << 30) - 1;
    const UTIME_OMIT: i64 = (1 << 30) - 2;
    let mut times = call.io().tree.node(node).ok_or(Errno::NoEntry)?.times;
    let mut words = (0..).map({
        let start = call.optional(index);
        move |word: u64| start.map(|start| start.plus(8 * word))
    });
    let mut next = || {
        words.next().flatten().map_or(Ok(0), |at| call.load(Scalar::I64, at).map(|it| it as i64))
    };
    for time in &mut times {
        let seconds = next()?;
        *time = match (fraction, if fraction == Fraction::None { 0 } else { next()? }) {
            (Fraction::Nanoseconds, UTIME_NOW) => [0, 0],
            (Fraction::Nanoseconds, UTIME_OMIT) => *time,
            (Fraction::Microseconds, part @ 0..1_000_000) => [seconds, part * 1000],
            (Fraction::None | Fraction::Nanoseconds, part @ 0..1_000_000_000) => [seconds, part],
            _ => return Err(Errno::Invalid.into()),
        };
    }
    call.io().tree.node_mut(node).ok_or(Errno::NoEntry)?.times = times;
    Ok(().into())
}

fn require_mode(call: &mut Call<'_>, node: NodeId, wanted: u32) -> Result<(), Errno> {
    call.io().tree.node(node).filter(|it| it.mode & wanted == wanted).map(drop).ok_or(Errno::Denied)
}

fn set_mode(call: &mut Call<'_>, node: NodeId) -> Result<Answer, Failure> {
    let mode = call.int(1) as u32 & PERMISSIONS;
    call.io().tree.node_mut(node).ok_or(Errno::NoEntry)?.mode = mode;
    Ok(().into())
}

/// The bits of `st_mode` that say what a node is.
pub fn format_of(kind: &Kind) -> u32 {
    match kind {
        Kind::File(_) => S_IFREG,
        Kind::Folder(_) => S_IFDIR,
        Kind::Link(_) => S_IFLNK,
        Kind::Device(_) => S_IFCHR,
    }
}

struct Status {
    inode: u32,
    names: u32,
    mode: u32,
    size: u64,
    times: [[i64; 2]; 2],
}

fn status(call: &mut Call<'_>, target: Target) -> Option<Status> {
    let size = call.size_of(target);
    let unnamed =
        |mode: u32| Some(Status { inode: 0, names: 1, mode, size, times: Default::default() });
    let id = match target {
        Target::Node(id) => id,
        Target::Input | Target::Memory(_) => return unnamed(S_IFREG | 0o644),
        Target::Output(_) => return unnamed(S_IFIFO | 0o600),
        Target::Device(_) => return unnamed(S_IFCHR | 0o666),
    };
    let tree = &call.io().tree;
    let node = tree.node(id)?;
    let status = Status {
        inode: id.raw(),
        names: node.names,
        mode: format_of(&node.kind) | node.mode,
        size,
        times: node.times,
    };
    Some(match &node.kind {
        Kind::Link(target) => Status { size: target.len() as u64, ..status },
        // A folder is also its own `.`, and the `..` of each folder in it.
        Kind::Folder(folder) => {
            let inner = folder.entries.values().filter(|it| tree.folder(**it).is_some());
            Status { size: PAGE, names: 2 + inner.count() as u32, ..status }
        }
        Kind::File(_) | Kind::Device(_) => status,
    })
}

fn report(call: &mut Call<'_>, target: Target, to: Pointer) -> Result<Answer, Failure> {
    let Status { inode, names, mode, size, times } = status(call, target).ok_or(Errno::NoEntry)?;
    let (device, special_device, user) = (1, 0, u64::from(USER_ID));
    let blocks = size.div_ceil(PAGE) * (PAGE / BLOCK);
    // `st_mode` and `st_uid` share a word.
    let words = [
        device,
        inode.into(),
        names.into(),
        u64::from(mode) | user << 32,
        user,
        special_device,
        size,
        PAGE,
        blocks,
    ];
    let mut bytes: Vec<u8> = words.into_iter().flat_map(u64::to_le_bytes).collect();
    bytes.extend(times.into_iter().flatten().flat_map(i64::to_le_bytes));
    bytes.resize(STAT_BYTES, 0);
    Ok(call.write(to, &bytes)?.into())
}
