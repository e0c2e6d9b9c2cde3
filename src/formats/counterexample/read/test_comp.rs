//! Test-Comp's test cases: `<testcase><input>5</input>…</testcase>`, beside a `metadata.xml`.

use super::xml::Xml;
use crate::formats::counterexample::form::{Account, Entry};
use crate::formats::counterexample::term::Term;
use crate::lang::error::Result;
use crate::lang::parse;
use crate::lang::vocabulary::Vocabulary;
use crate::session::claim::{Claim, Failure, Whereabouts};

pub fn read(xml: &Xml<'_>) -> Result<Account> {
    let mut account = Account::default();
    for input in xml.root().children().filter(|node| node.has_tag_name("input")) {
        let (text, line) = (input.text().unwrap_or_default().trim(), xml.line(input));
        if text.parse::<i64>().is_err() && !is_constant(text) {
            return Err(xml.source.error(line, format!("`{text}` is not a C constant")));
        }
        let term = Term::Literal(text.to_owned());
        if let Some(name) =
            input.attribute("variable").filter(|it| !account.values.contains_key(*it))
        {
            account.give(name, term.clone(), line);
        }
        account.results.push(Entry { term, line });
    }
    account.claims.extend((xml.root().attribute("coversError") == Some("true")).then(|| Claim {
        failure: Failure::ErrorCall,
        description: "reach_error()".to_owned(),
        whereabouts: Whereabouts::default(),
    }));
    let metadata = super::beside(xml.source.path, "metadata.xml").unwrap_or_default();
    let architecture = metadata.split_once("<architecture>").map(|it| it.1.trim_start());
    account.is_32_bit = architecture.is_some_and(|it| it.starts_with("32"));
    Ok(account)
}

fn is_constant(text: &str) -> bool {
    parse::inputs(text, Vocabulary::NONE)
        .is_ok_and(|typed| matches!(&typed.syntax[..], [only] if only.name.is_none()))
}
