//! `dirent.h`. A `DIR *` is a descriptor plus 1, and names come in the order of their bytes.

use std::ops::Bound;

use super::descriptors::{O_CLOEXEC, O_DIRECTORY};
use super::opens::{Open, OpenId};
use super::status::format_of;
use crate::lang::text;
use crate::vm::doubt::Doubt;
use crate::vm::files::{Bytes, NodeId};
use crate::vm::library::call::{Answer, Call, Failure};
use crate::vm::library::table::{Part, failable, in_c};
use crate::vm::memory::{Origin, Pointer};
use crate::vm::outcome::{FaultKind, Halt};

/// The size of `struct dirent`.
const ENTRY_BYTES: u16 = 280;
/// `d_type` is the top of `st_mode`.
const TYPE_SHIFT: u32 = 12;

pub const PARTS: &[Part] = &[Part {
    header: "dirent.h",
    rows: &[
        failable("DIR *opendir(const char *)", |call| {
            let path = call.string(0)?;
            let number = call.open_path(&path, O_DIRECTORY | O_CLOEXEC, 0)?;
            let id = call.io().descriptor(number)?.open;
            if call.folder_of(id).is_ok_and(|node| call.io().tree.is_unmounted(node)) {
                call.state.warn_of(call.code, Doubt::Unmounted, &text::of_bytes(&path));
            }
            Ok((number + 1).into())
        }),
        failable("DIR *fdopendir(int)", |call| {
            let id = call.described(0)?;
            call.folder_of(id)?;
            Ok((call.int(0) + 1).into())
        }),
        failable("int dirfd(DIR *)", |call| listing(call).map(|_| (call.int(0) - 1).into())),
        failable("int closedir(DIR *)", |call| {
            listing(call)?;
            call.close(call.int(0) - 1).map(Answer::from)
        }),
        failable("void rewinddir(DIR *)", |call| {
            let id = listing(call)?;
            let open = call.open(id)?;
            open.position = 0;
            open.listed = None;
            Ok(().into())
        }),
        failable("struct dirent *readdir(DIR *)", read),
        in_c(
            "folders.c",
            "int scandir(const char *, struct dirent ***, __entry_filter, __entry_order);
             int alphasort(const struct dirent **, const struct dirent **)",
        ),
    ],
}];

/// The open that the first argument is.
fn listing(call: &mut Call<'_>) -> Result<OpenId, Failure> {
    let number = call.int(0).wrapping_sub(1);
    let id = call.io().descriptor(number).map(|it| it.open);
    id.and_then(|id| call.folder_of(id).map(|_| id)).map_err(|_| {
        let message = format!("`{}` needs a folder that is open", call.function.name);
        Halt::Fault(FaultKind::BadCall, message).into()
    })
}

/// It goes on from the last name, so a program may remove what it is given.
fn read(call: &mut Call<'_>) -> Result<Answer, Failure> {
    let id = listing(call)?;
    let own = call.folder_of(id)?;
    let Open { position, listed, mut entry, .. } = call.open(id)?.clone();
    let tree = &call.io().tree;
    let next: Option<(Bytes, NodeId)> = tree.folder(own).and_then(|folder| match position {
        0 => Some((b"."[..].into(), own)),
        1 => Some((b".."[..].into(), folder.parent)),
        _ => {
            let after = listed.filter(|_| position > 2).map_or(Bound::Unbounded, Bound::Excluded);
            folder.entries.range((after, Bound::Unbounded)).next().map(|it| (it.0.clone(), *it.1))
        }
    });
    let Some((name, node)) = next else { return Ok(Pointer::NULL.into()) };
    let format = tree.node(node).map_or(0, |node| format_of(&node.kind));
    if entry == Pointer::NULL {
        entry = call.state.memory.allocate(ENTRY_BYTES.into(), Origin::Library, true)?;
    }
    let numbers = [node.raw().into(), position + 1].map(u64::to_le_bytes).concat();
    let kind = [(format >> TYPE_SHIFT) as u8];
    call.write_string(entry, &[&numbers[..], &ENTRY_BYTES.to_le_bytes(), &kind, &name].concat())?;
    let open = call.open(id)?;
    *open = Open { position: position + 1, listed: Some(name), entry, ..*open };
    Ok(entry.into())
}
