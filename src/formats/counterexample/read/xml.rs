//! What the formats that are XML have in common.

use roxmltree::{Document, Error, Node, ParsingOptions};

use super::{Source, cbmc, test_comp, witness};
use crate::formats::counterexample::form::Account;
use crate::lang::error::Result;

/// The parser recurses once for each level. No format here has more than a few dozen.
const MAX_DEPTH: usize = 1000;

pub struct Xml<'a> {
    pub source: Source<'a>,
    document: Document<'a>,
    /// Where each line of the document starts in it.
    line_starts: Vec<usize>,
    /// How many lines of the file are before it.
    skipped: usize,
}

pub fn read(source: Source<'_>) -> Result<Account> {
    let xml = Xml::parse(source)?;
    match xml.root().tag_name().name() {
        "testcase" => test_comp::read(&xml),
        "graphml" => witness::graphml::read(&xml),
        "cprover" | "result" | "goto_trace" => cbmc::xml::read(&xml),
        other => {
            let message =
                format!("expected `<cprover>`, `<graphml>` or `<testcase>`, not `<{other}>`");
            Err(source.error(xml.line(xml.root()), message))
        }
    }
}

impl<'a> Xml<'a> {
    fn parse(source: Source<'a>) -> Result<Self> {
        // In a log, other lines stand before and after it.
        let start = ["<?xml", "<cprover>", "<"]
            .into_iter()
            .find_map(|it| source.text.find(it))
            .unwrap_or(0);
        let skipped = source.text[..start].matches('\n').count();
        let text = &source.text[start..];
        let text = text.rfind("</cprover>").map_or(text, |at| &text[..at + "</cprover>".len()]);
        if let Some(line) = too_deep(text) {
            return Err(source.error(
                skipped + line,
                format!("this nests deeper than the limit of {MAX_DEPTH}"),
            ));
        }
        let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        let document = Document::parse_with_options(text, options).map_err(|cause| {
            let line = match cause {
                Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
                    source.text.lines().count()
                }
                _ => skipped + cause.pos().row as usize,
            };
            source.error(line, format!("this is not well-formed XML: {cause}"))
        })?;
        let line_starts = text.match_indices('\n').map(|(at, _)| at + 1).collect();
        Ok(Self { source, document, line_starts, skipped })
    }

    pub fn root(&self) -> Node<'_, 'a> {
        self.document.root_element()
    }

    pub fn line(&self, node: Node<'_, '_>) -> usize {
        self.skipped + 1 + self.line_starts.partition_point(|start| *start <= node.range().start)
    }
}

/// The line on which too many elements are open, if there is one.
fn too_deep(text: &str) -> Option<usize> {
    let mut depth = 0_usize;
    let mut line = 1;
    text.split('<').find_map(|piece| {
        let tag = piece.split('>').next().unwrap_or_default();
        // A quoted `/>` only looks like the end of a tag.
        let is_closed =
            tag.ends_with('/') && ['"', '\''].iter().all(|&it| tag.matches(it).count() % 2 == 0);
        depth = match piece.chars().next() {
            Some('/') => depth.saturating_sub(1),
            Some('?' | '!') | None => depth,
            Some(_) => depth + usize::from(!is_closed),
        };
        line += piece.matches('\n').count();
        (depth > MAX_DEPTH).then_some(line)
    })
}

pub fn child<'a, 'i>(node: Node<'a, 'i>, name: &str) -> Option<Node<'a, 'i>> {
    node.children().find(|it| it.has_tag_name(name))
}

/// The text of a child, or nothing.
pub fn text_of<'a>(node: Node<'a, '_>, name: &str) -> &'a str {
    child(node, name).and_then(|it| it.text()).unwrap_or_default().trim()
}
