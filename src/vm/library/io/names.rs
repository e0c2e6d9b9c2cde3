//! The functions that make, remove, change and look up the names of files.

use super::descriptors::PERMISSIONS;
use crate::vm::files::{Kind, Links, Place};
use crate::vm::library::call::{Answer, Call, Failure};
use crate::vm::library::errno::Errno;
use crate::vm::library::heap;
use crate::vm::library::table::{Part, failable};

pub const PARTS: &[Part] = &[
    Part {
        header: "stdio.h",
        rows: &[
            failable("int remove(const char *)", |call| {
                let path = call.string(0)?;
                match unlink(call, &path) {
                    Err(Failure::Errno(Errno::IsFolder)) => remove_folder(call, &path),
                    done => done,
                }
            }),
            failable("int rename(const char *, const char *)", rename),
        ],
    },
    Part {
        header: "unistd.h",
        rows: &[
            failable("int unlink(const char *)", |call| {
                let path = call.string(0)?;
                unlink(call, &path)
            }),
            failable("int rmdir(const char *)", |call| {
                let path = call.string(0)?;
                remove_folder(call, &path)
            }),
            failable("int unlinkat(int, const char *, int)", |call| {
                const AT_REMOVEDIR: i64 = 0x200;
                let path = call.path_at()?;
                if call.int(2) & AT_REMOVEDIR == 0 {
                    unlink(call, &path)
                } else {
                    remove_folder(call, &path)
                }
            }),
            failable("int fchdir(int)", |call| {
                call.io().tree.current = call.folder_of(call.described(0)?)?;
                Ok(().into())
            }),
            failable("int link(const char *, const char *)", |call| {
                let path = call.string(0)?;
                let (node, place) = (call.existing(&path, Links::Keep)?, vacancy(call, 1)?);
                match call.io().tree.folder(node) {
                    Some(_) => Err(Errno::NotPermitted.into()),
                    None => Ok(call.io().tree.link(&place, node)?.into()),
                }
            }),
            failable("int symlink(const char *, const char *)", |call| {
                let target =
                    Some(call.string(0)?).filter(|it| !it.is_empty()).ok_or(Errno::NoEntry)?;
                let place = vacancy(call, 1)?;
                Ok(call
                    .io()
                    .tree
                    .create(&place, Kind::Link(target.into()), 0o777)
                    .map(drop)?
                    .into())
            }),
            failable("ssize_t readlink(const char *, char *, size_t)", |call| {
                let path = call.string(0)?;
                let node = call.existing(&path, Links::Keep)?;
                let Some(Kind::Link(target)) = call.io().tree.node(node).map(|it| it.kind.clone())
                else {
                    return Err(Errno::Invalid.into());
                };
                let part = &target[..target.len().min(call.size(2) as usize)];
                Ok(call.write(call.pointer(1), part).map(|()| part.len().into())?)
            }),
            failable("int chdir(const char *)", |call| {
                let path = call.string(0)?;
                let node = call.existing(&path, Links::Follow)?;
                call.io().tree.folder(node).ok_or(Errno::NoFolder)?;
                call.io().tree.current = node;
                Ok(().into())
            }),
            failable("char *getcwd(char *, size_t)", |call| {
                let tree = &call.state.library.io.tree;
                let path = tree.path_of(tree.current).ok_or(Errno::NoEntry)?;
                let buffer = match (call.optional(0), call.size(1)) {
                    (None, 0) => call.allocate(path.len() as u64 + 1, false)?,
                    (Some(_), 0) => return Err(Errno::Invalid.into()),
                    (_, room) if room <= path.len() as u64 => return Err(Errno::Range.into()),
                    (None, room) => call.allocate(room, false)?,
                    (Some(buffer), _) => buffer,
                };
                Ok(call.write_string(buffer, &path).map(|()| buffer.into())?)
            }),
        ],
    },
    Part {
        header: "stdlib.h",
        rows: &[failable("char *realpath(const char *, char *)", |call| {
            let path = real_path(call)?;
            Ok(match call.optional(1) {
                Some(buffer) => call.write_string(buffer, &path).map(|()| buffer)?.into(),
                None => heap::duplicate(call, &path)?.into(),
            })
        })],
    },
    Part {
        header: "sys/stat.h",
        rows: &[
            failable("int mkdir(const char *, mode_t)", |call| {
                let path = call.string(0)?;
                call.make_folder(&path, call.int(1) as u32).map(Answer::from)
            }),
            failable("int mkdirat(int, const char *, mode_t)", |call| {
                let path = call.path_at()?;
                call.make_folder(&path, call.int(2) as u32).map(Answer::from)
            }),
        ],
    },
];

impl Call<'_> {
    pub(super) fn make_folder(&mut self, path: &[u8], mode: u32) -> Result<(), Failure> {
        let place = Some(self.locate(path, Links::Keep)?).filter(|it| it.node.is_none());
        let mode = mode & PERMISSIONS & !self.io().umask;
        Ok(self.io().tree.create(&place.ok_or(Errno::Exists)?, Kind::folder(), mode).map(drop)?)
    }

    fn remove_name(&mut self, place: &Place) -> Result<Answer, Failure> {
        self.io().tree.unlink(place);
        Ok(place.node.map_or(Ok(()), |node| self.release_node(node))?.into())
    }
}

/// The place that an argument names, for something new that is no folder.
fn vacancy(call: &mut Call<'_>, index: usize) -> Result<Place, Failure> {
    let path = call.string(index)?;
    match call.locate(&path, Links::Keep)? {
        Place { node: Some(_), .. } => Err(Errno::Exists.into()),
        Place { wants_folder: true, .. } => Err(Errno::NoEntry.into()),
        place => Ok(place),
    }
}

/// Programs clear away files that may not be there, so a miss is worth no warning.
fn doomed(call: &mut Call<'_>, path: &[u8]) -> Result<Place, Failure> {
    let tree = &call.io().tree;
    let place = tree.locate(tree.current, path, Links::Keep).map_err(Errno::from)?;
    Ok(tree.occupant(&place).map(|_| place).map_err(Errno::from)?)
}

fn unlink(call: &mut Call<'_>, path: &[u8]) -> Result<Answer, Failure> {
    let place = doomed(call, path)?;
    match place.node.and_then(|node| call.io().tree.folder(node)) {
        Some(_) => Err(Errno::IsFolder.into()),
        None => call.remove_name(&place),
    }
}

fn remove_folder(call: &mut Call<'_>, path: &[u8]) -> Result<Answer, Failure> {
    let place = doomed(call, path)?;
    match place.node.and_then(|node| call.io().tree.folder(node)) {
        None => Err(Errno::NoFolder.into()),
        Some(_) if *place.name == *b"." => Err(Errno::Invalid.into()),
        Some(folder) if place.is_fixed() || !folder.entries.is_empty() => {
            Err(Errno::NotEmpty.into())
        }
        Some(_) => call.remove_name(&place),
    }
}

fn rename(call: &mut Call<'_>) -> Result<Answer, Failure> {
    let (old, new) = (call.string(0)?, call.string(1)?);
    let (from, to) = (call.locate(&old, Links::Keep)?, call.locate(&new, Links::Keep)?);
    if from.is_fixed() || to.is_fixed() {
        return Err(Errno::Busy.into());
    }
    let node = call.io().tree.occupant(&from).map_err(|miss| call.missed(&old, miss))?;
    let tree = &mut call.io().tree;
    let is_folder = tree.folder(node).is_some();
    let refusal = match to.node.map(|other| tree.folder(other)) {
        _ if !is_folder && to.wants_folder => Errno::NoFolder,
        _ if tree.ancestors(to.folder).any(|folder| folder == node) => Errno::Invalid,
        _ if tree.ancestors(from.folder).any(|folder| Some(folder) == to.node) => Errno::NotEmpty,
        _ if to.node == Some(node) => return Ok(().into()),
        Some(None) if is_folder => Errno::NoFolder,
        Some(Some(_)) if !is_folder => Errno::IsFolder,
        Some(Some(other)) if !other.entries.is_empty() => Errno::NotEmpty,
        _ => {
            tree.unlink(&from);
            call.remove_name(&to)?;
            return Ok(call.io().tree.link(&to, node)?.into());
        }
    };
    Err(refusal.into())
}

fn real_path(call: &mut Call<'_>) -> Result<Vec<u8>, Failure> {
    let path = call.string(0)?;
    let (node, place) = (call.existing(&path, Links::Follow)?, call.locate(&path, Links::Follow)?);
    let tree = &call.io().tree;
    let real = match tree.folder(node) {
        Some(_) => tree.path_of(node),
        None => tree.path_of(place.folder).map(|folder| {
            [folder.strip_suffix(b"/").unwrap_or(&folder), b"/", &place.name].concat()
        }),
    };
    Ok(real.ok_or(Errno::NoEntry)?)
}
