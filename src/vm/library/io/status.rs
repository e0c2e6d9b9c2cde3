//! `stat`, and the functions that change what it tells. Every file is of the time 0.

use super::descriptors::{MAY_WRITE, PERMISSIONS};
use super::opens::Target;
use crate::vm::files::{Kind, Links, NodeId, PAGE};
use crate::vm::library::call::{Answer, Call, Failure};
use crate::vm::library::errno::Errno;
use crate::vm::library::system::USER_ID;
use crate::vm::library::table::{Part, failable};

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
                report(call, Target::Node(node))
            }),
            failable("int lstat(const char *, struct stat *)", |call| {
                let node = named(call, Links::Keep)?;
                report(call, Target::Node(node))
            }),
            failable("int fstat(int, struct stat *)", |call| {
                let target = call.open(call.described(0)?)?.target;
                report(call, target)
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
        ],
    },
];

fn named(call: &mut Call<'_>, links: Links) -> Result<NodeId, Failure> {
    let path = call.string(0)?;
    Ok(call.existing(&path, links)?)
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
}

fn status(call: &mut Call<'_>, target: Target) -> Option<Status> {
    let size = call.size_of(target);
    let unnamed = |mode: u32| Some(Status { inode: 0, names: 1, mode, size });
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

fn report(call: &mut Call<'_>, target: Target) -> Result<Answer, Failure> {
    let Status { inode, names, mode, size } = status(call, target).ok_or(Errno::NoEntry)?;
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
    bytes.resize(STAT_BYTES, 0);
    Ok(call.write(call.pointer(1), &bytes)?.into())
}
