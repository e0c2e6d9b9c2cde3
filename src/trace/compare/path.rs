//! The way from two items to where they differ.

use crate::lang::Name;

/// Of a longer way, only the two ends are spelled.
const MOST_STEPS: usize = 12;

pub enum Step {
    Member(Name),
    Index(u64),
    /// From a pointer to the one struct that it points at.
    Through,
    /// Into bytes whose type is not known.
    Offset(u64),
    /// To an object by its name, whichever way led there.
    Within(String),
    // The rest are last steps, and say in what way two things differ.
    FromByte(usize),
    PastZero,
    Length,
    Address,
}

/// C's spelling, such as `[3].x`, with any words after a space.
pub fn spell(path: &[Step]) -> String {
    match path.len().checked_sub(MOST_STEPS) {
        Some(more @ 1..) => {
            format!("{}…{}", whole(&path[..MOST_STEPS / 2]), whole(&path[more + MOST_STEPS / 2..]))
        }
        _ => whole(path),
    }
}

fn whole(path: &[Step]) -> String {
    let mut text = String::new();
    let mut steps = path.iter().peekable();
    while let Some(step) = steps.next() {
        text += &match step {
            Step::Member(name) if name.is_empty() => continue,
            Step::Member(name) => format!(".{name}"),
            Step::Index(index) => format!("[{index}]"),
            Step::Through => match steps.next_if(|next| matches!(next, Step::Member(_))) {
                Some(Step::Member(name)) if !name.is_empty() => format!("->{name}"),
                _ => "[0]".to_owned(),
            },
            Step::Offset(offset) => format!("[+{offset}]"),
            Step::Within(name) => format!(" in {name}"),
            Step::FromByte(start) => format!(" from byte {start}"),
            Step::PastZero => " past a zero byte".to_owned(),
            Step::Length => " in length".to_owned(),
            Step::Address => " as an address".to_owned(),
        };
    }
    text
}
