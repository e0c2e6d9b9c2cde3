//! What a run is warned of, once for each place.

use super::code::Code;
use super::machine::State;
use super::outcome::Remark;

/// Something that a run goes on from, though C leaves it undefined or a real run may differ.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Doubt {
    Overflow,
    ShiftCount,
    Uninitialised,
    NoResult,
    FarPointer,
    /// The leading or trailing zeros of 0 are counted.
    NoBits,
    NotCalled,
    /// `sprintf` reads where it writes.
    Overlap,
    /// A path leads where nothing is mounted.
    Unmounted,
    StrayRead,
    FewArguments,
}

impl State {
    #[cold]
    pub fn warn(&mut self, code: &Code, doubt: Doubt) {
        self.warn_of(code, doubt, "");
    }

    /// `subject` is what the source does not show, such as a path.
    #[cold]
    pub fn warn_of(&mut self, code: &Code, doubt: Doubt, subject: &str) {
        let place = code.places[self.pc];
        if std::mem::replace(&mut self.warned[self.pc.index()], true)
            || code.program.sites[place.site].is_hidden
            || !self.warned_places.insert((place.span, doubt))
        {
            return;
        }
        let text = abridged(code.program.sources.snippet(place.span));
        let message = match doubt {
            Doubt::Overflow => format!("signed overflow in `{text}`; it wraps"),
            Doubt::ShiftCount => {
                format!("the shift count in `{text}` is out of range; its low bits count")
            }
            Doubt::Uninitialised => {
                format!("`{text}` reads an uninitialised value; it counts as 0")
            }
            Doubt::NoResult => format!("`{text}` ended without returning a value; it counts as 0"),
            Doubt::NoBits => format!("`{text}` is undefined for 0; it gives the width"),
            Doubt::NotCalled => {
                format!("gcc computes `{text}` itself, and does not call your definition")
            }
            Doubt::Overlap => format!("`{text}` reads where it writes; glibc may lose that text"),
            Doubt::Unmounted => {
                format!("`{subject}` is not mounted; if it exists, --mount copies it in")
            }
            Doubt::StrayRead => {
                format!("`{text}` reads outside its object; those bytes count as 0")
            }
            Doubt::FewArguments => {
                format!("`{text}` passes `{subject}` too few arguments; the rest count as 0")
            }
            Doubt::FarPointer => format!("`{text}` points far outside its object; it stops short"),
        };
        self.warnings.push(Remark::new(code.program.sources.position(place.span), message));
    }
}

/// Source text that is short enough to quote in a message.
pub fn abridged(mut text: String) -> String {
    if let Some((end, _)) = text.char_indices().nth(60) {
        text.replace_range(end.., "…");
    }
    text
}
