//! Test-Comp's test cases: `<testcase><input>5</input>…</testcase>`.

use roxmltree::{Document, ParsingOptions};

use super::nondet::Candidate;
use super::term::Term;
use super::{Entry, Model, Source};
use crate::lang::error::Result;
use crate::lang::parse;
use crate::lang::vocabulary::Vocabulary;

/// It also bounds how deeply the parser recurses.
const MAX_NODES: u32 = 200_000;

pub fn read(source: Source<'_>) -> Result<Model> {
    let skipped =
        source.text[..source.text.len() - source.text.trim_start().len()].matches('\n').count();
    let options =
        ParsingOptions { allow_dtd: true, nodes_limit: MAX_NODES, ..ParsingOptions::default() };
    let document =
        Document::parse_with_options(source.text.trim_start(), options).map_err(|cause| {
            let is_cut = matches!(
                cause,
                roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream
            );
            let line = if is_cut {
                source.text.lines().count()
            } else {
                skipped + cause.pos().row as usize
            };
            source.error(line, format!("this is not well-formed XML: {cause}"))
        })?;
    let line = |node: roxmltree::Node<'_, '_>| {
        skipped + document.text_pos_at(node.range().start).row as usize
    };
    let root = document.root_element();
    if !root.has_tag_name("testcase") {
        return Err(source.error(
            line(root),
            format!("expected `<testcase>`, not `<{}>`", root.tag_name().name()),
        ));
    }
    let mut model = Model::default();
    for input in root.children().filter(|node| node.has_tag_name("input")) {
        let text = input.text().unwrap_or_default().trim();
        if !parse::inputs(text, Vocabulary::NONE)
            .is_ok_and(|typed| matches!(&typed.syntax[..], [only] if only.name.is_none()))
        {
            return Err(source.error(line(input), format!("`{text}` is not a C constant")));
        }
        if let Some(name) =
            input.attribute("variable").filter(|name| !model.values.contains_key(*name))
        {
            model.values.insert(
                name.to_owned(),
                Entry {
                    term: Term::Literal(text.to_owned()),
                    line: line(input),
                    is_initial: false,
                },
            );
        }
        model.sequence.push(Candidate { term: Term::Literal(text.to_owned()), step: None });
    }
    Ok(model)
}
