//! What `cbmc --trace --xml-ui` prints: a `<goto_trace>` for each property that fails.

use roxmltree::Node;

use super::{Listing, Printed};
use crate::formats::counterexample::form::{Account, Author, StepKind};
use crate::formats::counterexample::read::notation;
use crate::formats::counterexample::read::xml::{Xml, child, text_of};
use crate::formats::counterexample::term::{Array, Term};
use crate::lang::arith::Scalar;
use crate::lang::error::Result;

pub fn read(xml: &Xml<'_>) -> Result<Account> {
    let traces = xml.root().descendants().filter(|node| node.has_tag_name("goto_trace"));
    super::account(xml.source, Author::Cbmc, traces.map(|trace| listing(xml, trace)).collect())
}

fn listing(xml: &Xml<'_>, trace: Node<'_, '_>) -> Listing {
    let mut listing = Listing::default();
    for step in trace.children() {
        let line = xml.line(step);
        let place = |key: &str| child(step, "location")?.attribute(key);
        let whereabouts = super::whereabouts(place("file"), place("function"), place("line"));
        let is_elsewhere = step.attribute("thread").is_some_and(|it| it != "0");
        listing.other_thread = listing.other_thread.or(is_elsewhere.then_some(line));
        let function = || {
            child(step, "function").and_then(|it| it.attribute("identifier")).unwrap_or_default()
        };
        let (kind, target, shown) = match step.tag_name().name() {
            "input" => (StepKind::Input, "input_id", "value"),
            "assignment" if step.attribute("assignment_type") == Some("actual_parameter") => {
                (StepKind::Argument, "full_lhs", "full_lhs_value")
            }
            "assignment" => (StepKind::Assignment, "full_lhs", "full_lhs_value"),
            "failure" => {
                listing.violate(
                    step.attribute("reason").unwrap_or("assertion"),
                    step.attribute("property"),
                    whereabouts,
                );
                listing.property = step.attribute("property").map(str::to_owned);
                continue;
            }
            "function_call" => {
                listing.call(function());
                continue;
            }
            "function_return" => {
                listing.leave(function());
                continue;
            }
            _ => continue,
        };
        let exact = child(step, "value_expression").and_then(|it| it.first_element_child());
        let bits =
            child(step, shown).into_iter().chain(exact).find_map(|it| it.attribute("binary"));
        let (shown, bits) = (text_of(step, shown), bits.unwrap_or_default());
        listing.is_32_bit |= notation::is_32_bit(shown, bits);
        let ty = text_of(step, "full_lhs_type");
        let value = with_bytes_marked(notation::value(shown, bits), ty);
        let is_hidden = step.attribute("hidden") == Some("true");
        listing.add(Printed {
            kind,
            target: text_of(step, target),
            value,
            is_hidden,
            whereabouts,
            line,
        });
    }
    listing
}

/// An array comes without its bits. Of a block from `malloc`, only its type says that it is bytes.
fn with_bytes_marked(value: Term, ty: &str) -> Term {
    let is_bytes = ty.split_once("char [").is_some_and(|(_, length)| !length.contains('['));
    match value {
        Term::Array(array) if is_bytes => {
            let mut bytes = Array::default();
            for (&index, element) in array.entries.iter() {
                let scalar = if element.integer(true) < Some(0) { Scalar::I8 } else { Scalar::U8 };
                bytes.set(
                    index,
                    element
                        .converted(scalar)
                        .map_or(element.clone(), |it| Term::Number(scalar, it)),
                );
            }
            Term::Array(bytes)
        }
        other => other,
    }
}
