//! Declaring a function of the host's for a call that is carried over to above it.
//!
//! Lockstep would run the call without that, but the patch is for a compiler that reads from the top.

use rustc_hash::FxHashMap;

use super::differ::Differ;
use super::outline::{Item, ItemKind};
use super::{Change, HOST, Role};
use crate::lang::Name;

impl Differ<'_> {
    /// Gives each change the prototypes that it needs.
    pub(super) fn add_prototypes(&mut self, spelling: &[Name]) {
        let host = self.outlines[HOST];
        // In each file, the first item of each name.
        let mut firsts: FxHashMap<(usize, &str), &Item> = FxHashMap::default();
        for item in host.items.iter().rev() {
            firsts.insert((host.word(item.name).file, host.text(item.name)), item);
        }
        let is_declared = |name: &str| {
            host.items
                .iter()
                .any(|it| it.kind == ItemKind::Declaration && host.text(it.name) == name)
        };
        let mut made: FxHashMap<[usize; 2], usize> = FxHashMap::default();
        for change in 0..self.changes.len() {
            let near = self.changes[change].splices.first().map(|splice| splice.near);
            let Some(home) = near.and_then(|word| host.item_at(word)) else { continue };
            let start = home.node.words.start;
            for word in self.changes[change].carried.clone().into_iter().flatten() {
                let Some(callee) = firsts.get(&(host.word(start).file, &*spelling[word])) else {
                    continue;
                };
                if callee.kind == ItemKind::Function
                    && callee.node.words.start > start
                    && !is_declared(&spelling[word])
                {
                    let prototype = *made.entry([start, callee.name]).or_insert_with(|| {
                        let splices = vec![self.splicer.declare(start, &callee.node.head())];
                        self.changes.push(Change {
                            role: Role::Support,
                            splices,
                            ..Change::default()
                        });
                        self.changes.len() - 1
                    });
                    self.changes[change].needs.push(prototype);
                }
            }
        }
    }
}
