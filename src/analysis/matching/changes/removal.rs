//! Taking out what only the host has.
//!
//! Such code may have been added in many steps, of which one is guilty. So beside removing all of a
//! statement there are the lesser changes of removing a part: an inner statement, a test around
//! some, or one clause of a condition.

use super::differ::Differ;
use super::outline::{Body, Form, Item, Node, Words};
use super::{Change, Cluster, HOST, Place, Role};

impl Differ<'_> {
    /// A function that only the host has stays, since it may have other callers.
    pub fn remove_within(&mut self, item: &Item) -> Vec<Cluster> {
        self.parts_of(&item.node, false)
    }

    pub fn clear(&mut self, item: &Item) -> Option<usize> {
        let body = item.node.bodies.first().filter(|body| !body.inner.is_empty())?;
        let change = Change { role: Role::Lesser, ..self.removal(&body.inner, &body.inner, "") };
        self.add(change).change
    }

    /// `is_bare` says that the statement is a body by itself, and has to leave one behind.
    pub(super) fn remove(&mut self, node: &Node, is_bare: bool) -> Cluster {
        let change = self.removal(&node.words, &node.words, if is_bare { "{}" } else { "" });
        Cluster { parts: self.parts_of(node, is_bare), ..self.add(change) }
    }

    pub(super) fn remove_else(&mut self, body: &Body) -> Cluster {
        let words = body.outer.start - 1..body.outer.end;
        let change = self.removal(&words, &words, "");
        Cluster { parts: self.statements_of(body), ..self.add(change) }
    }

    /// Leaves only one body of a statement.
    pub(super) fn unwrap(&mut self, node: &Node, body: &Body, is_bare: bool) -> Cluster {
        let declares = |node: &Node| {
            node.form == Form::Plain && !self.outlines[HOST].declarations(&node.words).is_empty()
        };
        let kept =
            if is_bare || body.nodes.iter().any(declares) { &body.outer } else { &body.inner };
        let around = [node.words.start..kept.start, kept.end..node.words.end];
        let splices =
            around.iter().flat_map(|words| self.splicer.replace(words, String::new())).collect();
        let head = node.head();
        let place = Place { word: head.start, statement: head };
        self.add(Change {
            splices,
            removed: around.to_vec(),
            places: [Some(place), None],
            ..Change::default()
        })
    }

    fn removal(&mut self, words: &Words, statement: &Words, filler: &str) -> Change {
        Change {
            splices: self.splicer.replace(words, filler.to_owned()),
            removed: vec![words.clone()],
            places: [Some(Place { statement: statement.clone(), word: words.start }), None],
            ..Change::default()
        }
    }

    fn parts_of(&mut self, node: &Node, is_bare: bool) -> Vec<Cluster> {
        let mut parts = Vec::new();
        if node.form != Form::Function {
            self.clauses(node.head(), &node.head(), &mut parts);
        }
        if let (Form::If, Some(last)) = (node.form, node.bodies.last()) {
            parts.push(self.unwrap(node, &node.bodies[0], is_bare));
            parts.extend((node.bodies.len() > 1).then(|| self.unwrap(node, last, is_bare)));
        }
        for body in &node.bodies {
            // An `if` without its only statement is no less of a change, and only leaves a husk.
            let is_all = node.form == Form::If
                && matches!((&node.bodies[..], &body.nodes[..]), ([_], [only]) if only.bodies.is_empty());
            if !is_all {
                parts.extend(self.statements_of(body));
            }
        }
        parts
    }

    fn statements_of(&mut self, body: &Body) -> Vec<Cluster> {
        body.nodes.iter().map(|node| self.remove(node, !body.is_braced())).collect()
    }

    /// Adds the removal of each operand of a `&&` or `||` that stands in brackets.
    fn clauses(&mut self, words: Words, statement: &Words, parts: &mut Vec<Cluster>) {
        let host = self.outlines[HOST];
        for group in host.atoms(words).filter(|atom| atom.len() > 2) {
            let inner = group.start + 1..group.end - 1;
            let is_joint = |word: &usize| matches!(host.text(*word), "&&" | "||");
            let joints: Vec<usize> =
                host.atoms(inner.clone()).map(|atom| atom.start).filter(is_joint).collect();
            let first = joints.first().map(|joint| inner.start..joint + 1);
            let ends = joints.iter().skip(1).chain([&inner.end]);
            for clause in
                first.into_iter().chain(joints.iter().zip(ends).map(|(start, end)| *start..*end))
            {
                let change = self.removal(&clause, statement, "");
                parts.push(self.add(change));
            }
            self.clauses(inner, statement, parts);
        }
    }
}
