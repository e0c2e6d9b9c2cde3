//! Witnesses of version 1: an automaton in GraphML, whose edges have lines and assumptions.

use std::collections::VecDeque;

use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::{NO_VIOLATION, Position, Witness};
use crate::formats::counterexample::form::{Account, StepKind};
use crate::formats::counterexample::read::xml::{Xml, child};
use crate::lang::error::Result;
use crate::lang::source::Line;
use crate::session::claim::Whereabouts;

pub fn read(xml: &Xml<'_>) -> Result<Account> {
    let root = xml.root();
    let graph = child(root, "graph")
        .ok_or_else(|| xml.source.error(xml.line(root), "this has no `<graph>`"))?;
    if data(graph, "witness-type") == Some("correctness_witness") {
        return Err(xml.source.error(xml.line(graph), NO_VIOLATION));
    }
    let path = path(graph).ok_or_else(|| {
        xml.source
            .error(xml.line(graph), "no path leads from an `entry` node to a `violation` node")
    })?;
    let mut witness = Witness::default();
    for edge in path {
        let line = data(edge, "startline").and_then(|it| it.parse().ok()).map(Line);
        let whereabouts = Whereabouts { line, ..Whereabouts::default() };
        let at = Position { whereabouts: &whereabouts, line: xml.line(edge) };
        let callee = data(edge, "assumption.resultfunction").unwrap_or_default();
        witness.assume(data(edge, "assumption").unwrap_or_default(), callee, &at);
        if let Some(control) = data(edge, "control") {
            // `a && b` has an edge for each operand, and the last one decides.
            witness
                .steps
                .pop_if(|it| it.kind == StepKind::Decision && it.whereabouts == whereabouts);
            witness.decide(control == "condition-true", &at);
        }
    }
    // The last edge need not be the failure, so the witness does not say where that is.
    let specification = data(graph, "specification").unwrap_or_default();
    let is_32_bit = data(graph, "architecture").is_some_and(|it| it.starts_with("32"));
    Ok(Account { is_32_bit, ..witness.account(xml.source, specification, Whereabouts::default()) })
}

fn data<'a>(node: Node<'a, '_>, key: &str) -> Option<&'a str> {
    let own =
        node.children().find(|it| it.has_tag_name("data") && it.attribute("key") == Some(key));
    own?.text().map(str::trim)
}

/// The edges of a shortest way to a violation.
fn path<'a, 'i>(graph: Node<'a, 'i>) -> Option<Vec<Node<'a, 'i>>> {
    let marked = |key: &'static str| {
        let nodes = graph
            .children()
            .filter(move |it| it.has_tag_name("node") && data(*it, key) == Some("true"));
        nodes.filter_map(|it| it.attribute("id"))
    };
    let mut leaving: FxHashMap<&str, Vec<Node<'a, 'i>>> = FxHashMap::default();
    for edge in graph.children().filter(|it| it.has_tag_name("edge")) {
        leaving.entry(edge.attribute("source").unwrap_or_default()).or_default().push(edge);
    }
    let entry = marked("entry").next()?;
    let mut reached_by = FxHashMap::from_iter([(entry, None)]);
    let mut queue = VecDeque::from([entry]);
    while let Some(node) = queue.pop_front() {
        for &edge in leaving.get(node).into_iter().flatten() {
            let target = edge.attribute("target").unwrap_or_default();
            reached_by.entry(target).or_insert_with(|| {
                queue.push_back(target);
                Some(edge)
            });
        }
    }
    let last = marked("violation").find_map(|node| reached_by.get(node))?;
    let before =
        |edge: &Node<'a, 'i>| *reached_by.get(edge.attribute("source").unwrap_or_default())?;
    let mut edges: Vec<_> = std::iter::successors(*last, before).collect();
    edges.reverse();
    Some(edges)
}
