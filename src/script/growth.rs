//! Keeping a script from taking all memory.
//!
//! rhai's own limits measure a whole array after each `push`, which takes quadratic time. So the
//! process's size is watched instead. An operation that at most doubles a large value takes long
//! enough to be followed by a look. The few that can do more are checked before they start.

use std::cell::Cell;
use std::time::{Duration, Instant};

use rhai::{Array, Blob, Dynamic, Engine, INT, ImmutableString};

use super::Outcome;

/// How much a script may add to the process.
pub const MOST_BYTES: usize = 1 << 30;
/// A look takes some microseconds.
const LOOK_GAP: Duration = Duration::from_millis(2);

pub struct Growth {
    /// The size of the process at the last look, and when that was.
    seen: Cell<(usize, Instant)>,
    /// How much of that is the scripts'.
    own: Cell<usize>,
}

fn size() -> usize {
    memory_stats::memory_stats().map_or(0, |it| it.physical_mem)
}

impl Default for Growth {
    fn default() -> Self {
        Self { seen: Cell::new((size(), Instant::now())), own: Cell::new(0) }
    }
}

impl Growth {
    /// The sizes then and now, if it is time for a look.
    #[inline]
    fn look(&self) -> Option<[usize; 2]> {
        let (before, time) = self.seen.get();
        (time.elapsed() >= LOOK_GAP).then(|| {
            self.seen.set((size(), Instant::now()));
            [before, self.seen.get().0]
        })
    }

    /// Counts what has happened since the last look against the script.
    #[inline]
    pub fn is_too_much(&self) -> bool {
        if let Some([before, now]) = self.look() {
            self.own.update(|own| (own + now).saturating_sub(before));
        }
        self.was_too_much()
    }

    /// The same without a look, which would find the memory given back.
    pub fn was_too_much(&self) -> bool {
        self.own.get() > MOST_BYTES
    }

    /// Leaves it uncounted, since it was the session's work.
    pub fn excuse(&self) {
        self.look();
    }

    pub fn start_again(&self) {
        self.excuse();
        self.own.set(0);
    }
}

pub fn complaint() -> String {
    format!("the script's values pass the limit of {} GiB", MOST_BYTES >> 30)
}

/// `count`, if so many things of `each` bytes are allowed.
fn allowed(count: impl TryInto<usize>, each: usize) -> Outcome<usize> {
    let count = count.try_into().unwrap_or(0);
    if count.saturating_mul(each) > MOST_BYTES { Err(complaint().into()) } else { Ok(count) }
}

/// What a copy takes. Copies of a string share its text.
fn weight(value: &Dynamic) -> usize {
    let parts = match (value.as_array_ref(), value.as_map_ref(), value.as_blob_ref()) {
        (Ok(items), ..) => items.iter().map(weight).sum(),
        (_, Ok(members), _) => members.values().map(|it| 2 * weight(it)).sum(),
        (.., Ok(bytes)) => bytes.len(),
        _ => 0,
    };
    size_of::<Dynamic>() + parts
}

fn pad(text: &mut ImmutableString, length: INT, padding: &str) -> Outcome<()> {
    let missing = allowed(length, padding.chars().map(char::len_utf8).max().unwrap_or(0))?
        .saturating_sub(text.chars().count());
    text.make_mut().extend(padding.chars().cycle().take(missing));
    Ok(())
}

fn replace(text: &mut ImmutableString, old: &str, new: &str) -> Outcome<()> {
    allowed(text.matches(old).count(), new.len())?;
    if !text.is_empty() {
        *text = text.replace(old, new).into();
    }
    Ok(())
}

/// Takes the place of rhai's functions that make a value of any size in one step.
pub fn register(engine: &mut Engine) {
    engine.register_fn("pad", |items: &mut Array, length: INT, item: Dynamic| -> Outcome<()> {
        items.resize(allowed(length, weight(&item))?.max(items.len()), item);
        Ok(())
    });
    engine.register_fn("pad", |bytes: &mut Blob, length: INT, byte: INT| -> Outcome<()> {
        bytes.resize(allowed(length, 1)?.max(bytes.len()), byte as u8);
        Ok(())
    });
    engine.register_fn("blob", |length: INT| -> Outcome<Blob> { Ok(vec![0; allowed(length, 1)?]) });
    engine.register_fn("blob", |length: INT, byte: INT| -> Outcome<Blob> {
        Ok(vec![byte as u8; allowed(length, 1)?])
    });
    engine.register_fn("pad", pad);
    engine.register_fn("pad", |text: &mut ImmutableString, length: INT, letter: char| {
        pad(text, length, &letter.to_string())
    });
    engine.register_fn("replace", replace);
    engine.register_fn("replace", |text: &mut ImmutableString, old: char, new: &str| {
        replace(text, &old.to_string(), new)
    });
}
