//! The changes that make one item into another: by statement, and inside a statement by word.

use super::outline::{Body, Form, Item, ItemKind, Node, Outline, Words};
use super::sequence::{Bag, Link, Offer, line_up};
use super::splice::{Splice, Splicer};
use super::{Change, Cluster, DONOR, HOST, Place, Role};
use crate::analysis::fingerprint::hash;
use crate::analysis::side::{SIDES, Side};
use crate::lang::Name;

/// Plain statements that are less alike than this are one removed and one added.
const LEAST_LIKENESS: f64 = 0.35;
/// Statements have to be this like a body to be taken for it, with a test or a loop put around them.
const LEAST_WRAPPED_LIKENESS: f64 = 0.5;
/// So many statements may have been added or dropped in the course of that.
const WRAPPED_SLACK: usize = 3;
/// Where only one of these stands between two edits of a statement, the edits are still apart.
const SEPARATORS: [&str; 15] =
    [",", ";", "&&", "||", "=", "?", ":", "<", "<=", ">", ">=", "==", "!=", "+=", "-="];

pub struct Differ<'a> {
    pub(super) outlines: [&'a Outline<'a>; 2],
    /// A number for each word, the same for words that the host would spell the same.
    keys: [Vec<u64>; 2],
    pub(super) splicer: Splicer<'a>,
    pub changes: Vec<Change>,
}

/// How some statements stand for others.
#[derive(Clone, Copy, Default)]
enum Likeness {
    #[default]
    Same,
    /// This side has one statement, and that body of it is the other side's statements.
    Wraps { side: Side, body: usize },
}

/// What statements are compared by.
struct Bags {
    whole: Bag,
    head: Bag,
    bodies: Vec<Bag>,
}

/// Some statements in a row, and where they stand.
#[derive(Clone, Copy)]
struct Row<'n> {
    nodes: &'n [Node],
    /// The word after them.
    end: usize,
    /// Whether the host's are a body without braces, which cannot take another statement.
    is_bare: bool,
}

impl<'n> Row<'n> {
    fn of(body: &'n Body) -> Self {
        Self { nodes: &body.nodes, end: body.inner.end, is_bare: !body.is_braced() }
    }

    fn word_at(&self, index: usize) -> usize {
        self.nodes.get(index).map_or(self.end, |node| node.words.start)
    }
}

impl<'a> Differ<'a> {
    pub fn new(outlines: [&'a Outline<'a>; 2], spelling: &'a [Name]) -> Self {
        let own = outlines[HOST].written.words.iter().map(|word| hash(&word.text)).collect();
        let keys = [own, spelling.iter().map(hash).collect()];
        Self { outlines, keys, splicer: Splicer::new(outlines, spelling), changes: Vec::new() }
    }

    fn key(&self, side: Side, words: &Words) -> u64 {
        hash(&self.keys[side][words.clone()])
    }

    fn bag(&self, side: Side, words: &Words) -> Bag {
        Bag::of(&self.keys[side][words.clone()])
    }

    pub(super) fn add(&mut self, change: Change) -> Cluster {
        self.changes.push(change);
        Cluster { change: Some(self.changes.len() - 1), parts: Vec::new() }
    }

    /// An item that only the donor has, put before one of the host's words.
    pub fn import(&mut self, item: &Item, before: usize) {
        let splices = vec![self.splicer.insert(before, &item.node.words, "")];
        self.add(Change { role: Role::Support, ..Change::adding(&item.node.words, splices) });
    }

    pub fn items(&mut self, items: [&Item; 2]) -> Cluster {
        let nodes = items.map(|item| &item.node);
        // In `#define F(x)` a space before the bracket would change everything.
        let takes_arguments = |side: Side| {
            let word = |index: usize| {
                self.outlines[side].written.words.get(index).map(|it| it.bytes.clone())
            };
            word(items[side].name)
                .zip(word(items[side].name + 1))
                .is_some_and(|(name, next)| name.end == next.start)
        };
        if items[HOST].kind == ItemKind::Macro && takes_arguments(HOST) != takes_arguments(DONOR) {
            let whole = nodes.map(|node| node.words.clone());
            return self.edit(&whole, &whole);
        }
        self.nodes(nodes)
    }

    fn nodes(&mut self, nodes: [&Node; 2]) -> Cluster {
        let [own, theirs] = nodes;
        let mut parts = Vec::new();
        if self.key(HOST, &own.words) == self.key(DONOR, &theirs.words) {
            return Cluster::of(parts);
        }
        let heads = nodes.map(Node::head);
        parts.push(self.words(&heads, &heads));
        // Without braces, a new `else` would go to an inner `if`. They enclose all edits of the body.
        let bare = own
            .bodies
            .first()
            .filter(|it| !it.is_braced() && own.bodies.len() < theirs.bodies.len());
        let opening = bare.map(|body| self.splicer.prepend(body.outer.start, "{ ".to_owned()));
        for (own, theirs) in own.bodies.iter().zip(&theirs.bodies) {
            parts.push(self.rows([own, theirs].map(Row::of)));
        }
        match (own.bodies.get(1), theirs.bodies.get(1)) {
            (Some(body), None) => parts.push(self.remove_else(body)),
            (None, Some(body)) => parts.push(self.add_else(own, body, opening)),
            _ => {}
        }
        Cluster::of(parts)
    }

    fn add_else(&mut self, host: &Node, body: &Body, opening: Option<Splice>) -> Cluster {
        let carried = body.outer.start - 1..body.outer.end;
        let mut splices = Vec::new();
        if let Some(opening) = opening {
            splices.push(opening);
            splices.push(self.splicer.append(host.words.end - 1, " }".to_owned()));
        }
        splices.extend(self.splicer.exchange(&(host.words.end..host.words.end), &carried, false));
        self.add(Change::adding(&carried, splices))
    }

    fn rows(&mut self, rows: [Row<'_>; 2]) -> Cluster {
        let links = self.line_up_statements(rows);
        let own = rows[HOST];
        let is_one_to_one =
            matches!(&links[..], [only] if only.spans[DONOR].len() == rows[DONOR].nodes.len());
        let opening = (own.is_bare && !is_one_to_one)
            .then(|| self.splicer.prepend(own.word_at(0), "{ ".to_owned()));
        // Inside those braces, what follows the last statement goes after it, not before the next word.
        let last = own.end.saturating_sub(1);
        let mut parts = Vec::new();
        let mut need_braces = Vec::new();
        let mut done = [0, 0];
        let end =
            Link { spans: rows.map(|row| row.nodes.len()..row.nodes.len()), kind: Likeness::Same };
        for link in links.iter().chain([&end]) {
            for node in &own.nodes[done[HOST]..link.spans[HOST].start] {
                parts.push(self.remove(node, own.is_bare));
            }
            for node in &rows[DONOR].nodes[done[DONOR]..link.spans[DONOR].start] {
                let splices = match link.spans[HOST].start {
                    next if next == own.nodes.len() && own.is_bare => {
                        self.splicer.exchange(&(own.end..own.end), &node.words, false)
                    }
                    next => vec![self.splicer.insert(own.word_at(next), &node.words, "")],
                };
                parts.push(self.add(Change::adding(&node.words, splices)));
                need_braces.push(self.changes.len() - 1);
            }
            if !link.spans[HOST].is_empty() {
                parts.push(self.linked(rows, link));
            }
            done = link.spans.each_ref().map(|span| span.end);
        }
        if let Some(opening) = opening {
            let splices = vec![opening, self.splicer.append(last, " }".to_owned())];
            let braces =
                self.add(Change { role: Role::Support, splices, ..Change::default() }).change;
            need_braces.into_iter().for_each(|change| self.changes[change].needs.extend(braces));
        }
        Cluster::of(parts)
    }

    fn linked(&mut self, rows: [Row<'_>; 2], link: &Link<Likeness>) -> Cluster {
        let nodes = SIDES.map(|side| &rows[side].nodes[link.spans[side].clone()]);
        let Likeness::Wraps { side, body } = link.kind else {
            return self.nodes(nodes.map(|all| &all[0]));
        };
        let (wrapper, wrapped) = (&nodes[side][0], nodes[side.other()]);
        let body = &wrapper.bodies[body];
        let run = wrapped[0].words.start..wrapped[wrapped.len() - 1].words.end;
        let mut inner = [Row::of(body); 2];
        inner[side.other()] = Row { nodes: wrapped, end: run.end, is_bare: rows[HOST].is_bare };
        if side == HOST {
            let inside = self.rows(inner);
            return Cluster::of(vec![self.unwrap(wrapper, body, rows[HOST].is_bare), inside]);
        }
        let around = [wrapper.words.start..body.outer.start, body.outer.end..wrapper.words.end];
        let mut splices = match rows[HOST].is_bare {
            true => vec![
                self.splicer
                    .prepend(run.start, format!("{{ {} {{ ", self.splicer.carried(&around[0], ""))),
            ],
            false => vec![self.splicer.insert(run.start, &around[0], " {")],
        };
        let inside = self.rows(inner);
        let ending = format!("}} {}", self.splicer.carried(&around[1], ""));
        splices.push(match rows[HOST].is_bare {
            true => self.splicer.append(run.end - 1, format!(" {ending}}}")),
            false => self.splicer.close(run.end, ending.trim_end()),
        });
        let change =
            Change { carried: around.to_vec(), ..Change::adding(&wrapper.head(), splices) };
        Cluster::of(vec![self.add(change), inside])
    }

    fn line_up_statements(&self, rows: [Row<'_>; 2]) -> Vec<Link<Likeness>> {
        let nodes = rows.map(|row| row.nodes);
        let keys = SIDES
            .map(|side| nodes[side].iter().map(|it| self.key(side, &it.words)).collect::<Vec<_>>());
        let bags = SIDES.map(|side| {
            let bags = |node: &Node| Bags {
                whole: self.bag(side, &node.words),
                head: self.bag(side, &node.head()),
                bodies: node.bodies.iter().map(|body| self.bag(side, &body.inner)).collect(),
            };
            nodes[side].iter().map(bags).collect::<Vec<_>>()
        });
        line_up([&keys[HOST], &keys[DONOR]], |rest, offers| {
            let at = rest.each_ref().map(|rest| rest.start);
            let worth =
                self.worth(SIDES.map(|it| &nodes[it][at[it]]), SIDES.map(|it| &bags[it][at[it]]));
            offers.extend(worth.map(|worth| Offer {
                lengths: [1, 1],
                worth,
                kind: Likeness::Same,
            }));
            for side in [HOST, DONOR] {
                for (body, bag) in bags[side][at[side]].bodies.iter().enumerate() {
                    let most = nodes[side][at[side]].bodies[body].nodes.len() + WRAPPED_SLACK;
                    let mut run = Bag::default();
                    // A statement with the same head is the wrapper itself, and not what it wraps.
                    let head = |side: Side, at: usize| self.key(side, &nodes[side][at].head());
                    let is_other = |next: &usize| head(side.other(), *next) != head(side, at[side]);
                    for (count, next) in
                        (1..=most).zip(rest[side.other()].clone().take_while(is_other))
                    {
                        run.add(&bags[side.other()][next].whole);
                        if run.likeness(bag) >= LEAST_WRAPPED_LIKENESS {
                            let mut lengths = [count; 2];
                            lengths[side] = 1;
                            offers.push(Offer {
                                lengths,
                                worth: run.shared(bag),
                                kind: Likeness::Wraps { side, body },
                            });
                        }
                    }
                }
            }
        })
    }

    /// How much two statements have in common, if they could be the same one.
    fn worth(&self, nodes: [&Node; 2], [a, b]: [&Bags; 2]) -> Option<usize> {
        let names = |side: Side| {
            let declared = self.outlines[side].declarations(&nodes[side].words).iter();
            declared.map(move |&word| self.keys[side][word])
        };
        let declare_others = names(HOST).next().is_some()
            && names(DONOR).next().is_some()
            && !names(HOST).any(|own| names(DONOR).any(|theirs| own == theirs));
        let start = |side: Side| self.keys[side][nodes[side].words.clone()].first_chunk::<2>();
        let is_alike = a.whole.likeness(&b.whole) >= LEAST_LIKENESS
            || start(HOST) == start(DONOR)
            || [HOST, DONOR]
                .iter()
                .all(|&side| self.outlines[side].text(nodes[side].words.start) == "return");
        let bodies: usize = a.bodies.iter().zip(&b.bodies).map(|(a, b)| a.shared(b)).sum();
        match nodes[HOST].form {
            form if form != nodes[DONOR].form => None,
            Form::Plain if declare_others => None,
            Form::Plain | Form::Label | Form::Directive if !is_alike => None,
            _ => Some(1 + a.head.shared(&b.head) + bodies),
        }
    }

    /// The edits of some words of two statements.
    fn words(&mut self, words: &[Words; 2], statements: &[Words; 2]) -> Cluster {
        let atoms =
            SIDES.map(|side| self.outlines[side].atoms(words[side].clone()).collect::<Vec<_>>());
        let keys = SIDES
            .map(|side| atoms[side].iter().map(|atom| self.key(side, atom)).collect::<Vec<_>>());
        let links = line_up::<()>([&keys[HOST], &keys[DONOR]], |rest, offers| {
            let [a, b] = SIDES.map(|side| &atoms[side][rest[side].start]);
            if self.keys[HOST][a.start] == self.keys[DONOR][b.start]
                && (a.len() > 1) == (b.len() > 1)
            {
                let worth = self.bag(HOST, a).shared(&self.bag(DONOR, b))
                    + usize::from(self.outlines[HOST].word(a.start).is_name);
                offers.push(Offer { lengths: [1, 1], worth, kind: () });
            }
        });
        let mut same: Vec<[Words; 2]> = links
            .iter()
            .map(|link| SIDES.map(|side| atoms[side][link.spans[side].start].clone()))
            .collect();
        same.push(words.each_ref().map(|words| words.end..words.end));
        let mut parts = Vec::new();
        let mut done = words.each_ref().map(|words| words.start);
        for (index, pair) in same.iter().enumerate() {
            let gap = SIDES.map(|side| done[side]..pair[side].start);
            let has_gap = gap.iter().any(|gap| !gap.is_empty());
            let next_is_apart = same
                .get(index + 1)
                .is_some_and(|next| SIDES.into_iter().any(|it| next[it].start > pair[it].end));
            if has_gap && next_is_apart && self.is_by_chance(&pair[HOST]) {
                continue;
            }
            parts.extend(has_gap.then(|| self.edit(&gap, statements)));
            if pair[HOST].len() > 1 && self.key(HOST, &pair[HOST]) != self.key(DONOR, &pair[DONOR])
            {
                parts.push(self.bracketed(pair, statements));
            }
            done = pair.each_ref().map(|atom| atom.end);
        }
        Cluster::of(parts)
    }

    /// Whether an atom that two statements share between two edits is only an operator that both use.
    fn is_by_chance(&self, atom: &Words) -> bool {
        let host = self.outlines[HOST];
        let is_symbol =
            host.text(atom.start).starts_with(|first: char| "+-*/%&|^.!~".contains(first));
        atom.len() == 1 && is_symbol && !SEPARATORS.contains(&host.text(atom.start))
    }

    fn bracketed(&mut self, groups: &[Words; 2], statements: &[Words; 2]) -> Cluster {
        let inner = groups.each_ref().map(|group| group.start + 1..group.end - 1);
        let has_members = |side: Side| {
            let outline = self.outlines[side];
            outline.text(groups[side].start) == "{"
                && !outline.word(groups[side].start).in_directive
                && outline.text(inner[side].end - 1) == ";"
        };
        if !has_members(HOST) || !has_members(DONOR) {
            return self.words(&inner, statements);
        }
        let nodes = SIDES.map(|side| self.outlines[side].statements(inner[side].clone()));
        self.rows(SIDES.map(|side| Row {
            nodes: &nodes[side],
            end: inner[side].end,
            is_bare: false,
        }))
    }

    pub(super) fn edit(&mut self, words: &[Words; 2], statements: &[Words; 2]) -> Cluster {
        let is_at_start = words[HOST].start == statements[HOST].start;
        let splices: Vec<Splice> = self.splicer.exchange(&words[HOST], &words[DONOR], is_at_start);
        let place = |side: Side| {
            let statement = statements[side].clone();
            // An edit that only adds is shown by the word that it follows.
            let word = words[side]
                .start
                .saturating_sub(words[side].is_empty().into())
                .max(statement.start);
            Some(Place { statement, word })
        };
        self.add(Change {
            splices,
            removed: vec![words[HOST].clone()],
            carried: vec![words[DONOR].clone()],
            places: [HOST, DONOR].map(place),
            ..Change::default()
        })
    }
}
