//! Trying one program on the other's mounted files.

use crate::analysis::Pair;
use crate::analysis::experiment::{Lab, Trial};
use crate::analysis::side::Side;
use crate::session::{Run, Session};
use crate::trace::Allowance;

/// So many of the mounted files that differ are named.
const MOST_NAMED: usize = 5;

/// What the mounts have to do with a violation, if the two programs have different ones.
pub struct Data {
    pub note: String,
    pub is_the_cause: bool,
}

pub fn search(session: &Session, pair: Pair, lab: &Lab) -> Option<Data> {
    let [a, b] = pair.map(|id| &session.runs()[id]);
    let files = &a.trace.start().world.files;
    let mut paths = files.differences(&b.trace.start().world.files);
    let more = if paths.len() > MOST_NAMED { ", …" } else { "" };
    paths.truncate(MOST_NAMED);
    let paths = Some(paths.join(", ")).filter(|paths| !paths.is_empty())?;
    let make =
        |(): &(), real: &Run, allowance: Allowance<'_>| real.with_files(files.clone(), allowance);
    let is_the_cause =
        lab.series(pair[Side::Second], 0, Box::new(make)).first_of(&[()]) == Trial::Mended;
    let (a, b) = (a.name(), b.name());
    let note = match is_the_cause {
        true => format!(
            "the cause is in the data: with the mounts of {a}, {b} has no violation. \
             They differ in {paths}{more}"
        ),
        false => {
            format!("the mounts differ too, in {paths}{more}, but those of {a} do not mend {b}")
        }
    };
    Some(Data { note, is_the_cause })
}
