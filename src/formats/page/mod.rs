//! A report as one HTML file, for a reader who has installed nothing.
//!
//! It loads nothing, and all but the stepping shows without scripts. Whatever comes from a program
//! passes through [`Text`]. Each section is drawn ever smaller until it fits its share.

mod chart;
mod findings;
mod sources;

use std::fmt;
use std::path::Path;

use crate::analysis::Explanation;
use crate::analysis::tour::Tour;
use crate::lang::error::{Result, counted};
use crate::lang::source::short_name;
use crate::lang::text;
use crate::session::{Run, Session};

/// The sections of one page take at most this much, and the list of all checks a tenth of it.
const MOST_BYTES: usize = 4_000_000;
const MOST_SECTION_BYTES: usize = MOST_BYTES / 2;
/// Of any one text, so many letters are shown.
const MOST_LETTERS: usize = 400;
/// Nothing is loaded, whatever gets into the page.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// One check.
pub struct Entry {
    pub name: String,
    pub mark: Mark,
    /// The verdict, in a word.
    pub verdict: String,
    pub message: String,
    /// From [`details`], or empty.
    pub details: String,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mark {
    Bad,
    Doubtful,
    Good,
}

pub struct Evidence<'a> {
    pub session: &'a Session,
    pub explanation: Option<&'a Explanation>,
    pub tour: Option<&'a Tour>,
}

impl Evidence<'_> {
    /// What the tour is about.
    fn event(&self) -> &'static str {
        if self.session.runs().len() > 1 { "the divergence" } else { "the violation" }
    }
}

/// Text that stays text.
struct Text<'a>(&'a str);

fn abridged(text: &str) -> String {
    let legible = |letter: char| match text::byte_of(letter) {
        Some(byte) => format!("\\x{byte:02x}"),
        // The second kind would reorder the line that they stand in.
        None if letter.is_control() && letter != '\t'
            || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}') =>
        {
            letter.escape_default().to_string()
        }
        None => letter.to_string(),
    };
    let mut letters = text.chars();
    let kept: String = letters.by_ref().take(MOST_LETTERS).map(legible).collect();
    kept + letters.next().map_or("", |_| "…")
}

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&html_escape::encode_safe(&abridged(self.0)))
    }
}

/// The markup of each item, one after the other.
fn each<T>(items: impl IntoIterator<Item = T>, markup: impl FnMut(T) -> String) -> String {
    items.into_iter().map(markup).collect()
}

fn run(run: &Run) -> String {
    /// The last lines of a run's output.
    const MOST_LINES: usize = 40;
    let entry = &run.program().functions[run.trace.start().entry].name;
    let revision = run.setup.recipe.git.as_ref().map(|pin| format!(" at {}", pin.name()));
    let output = text::of_bytes(run.trace.stdout());
    let lines: Vec<&str> = output.lines().collect();
    let skipped = lines.len().saturating_sub(MOST_LINES);
    let printed = each(lines.first(), |_| {
        let part = if skipped > 0 { format!(", the last {MOST_LINES}") } else { String::new() };
        format!(
            "<details><summary>prints {}{part}</summary><pre>{}</pre></details>",
            counted(lines.len(), "line"),
            each(&lines[skipped..], |line| format!("{}\n", Text(line)))
        )
    });
    format!(
        "<li><b class=program>{}</b> {}{}: <code>{}({})</code> {} <span class=faint>({})</span>{printed}",
        Text(run.name()),
        Text(run.program().main_file()),
        Text(&revision.unwrap_or_default()),
        Text(entry),
        Text(&run.setup.given()),
        Text(&run.ending()),
        counted(run.trace.last() + 1, "point")
    )
}

/// All that a page shows of one check below its verdict.
pub fn details(evidence: &Evidence<'_>) -> String {
    let Evidence { session, explanation, tour } = *evidence;
    let before = format!(
        "<ul class=runs>{}</ul>{}",
        each(session.runs(), run),
        each(explanation, findings::causes)
    );
    let after = [
        each(explanation, findings::chain),
        each(tour.and_then(|it| it.plot.as_ref()), |plot| chart::chart(plot, evidence.event())),
        each(explanation, findings::patch),
        each(explanation, findings::notes),
    ];
    let drawn = |shrinking: u32| {
        [&*before, &sources::stepper(evidence, shrinking), &after.concat()].concat()
    };
    (0..sources::MOST_SHRINKING)
        .map(drawn)
        .find(|it| it.len() <= MOST_SECTION_BYTES)
        .unwrap_or_default()
}

fn badge(entry: &Entry) -> String {
    let class = match entry.mark {
        Mark::Bad => "bad",
        Mark::Doubtful => "doubtful",
        Mark::Good => "good",
    };
    format!("<span class=\"badge {class}\">{}</span>", Text(&entry.verdict))
}

/// The list of all checks, with links to those that are `shown`.
fn overview(entries: &[&Entry], shown: &[usize]) -> String {
    let mut rows = String::new();
    for (index, entry) in entries.iter().enumerate() {
        if rows.len() > MOST_BYTES / 10 {
            rows += &format!("<tr><td colspan=3>and {} more", entries.len() - index);
            break;
        }
        let name = match shown.contains(&index) {
            true => format!("<a href=\"#check{index}\">{}</a>", Text(&entry.name)),
            false => Text(&entry.name).to_string(),
        };
        rows += &format!("<tr><td>{}<td>{name}<td>{}", badge(entry), Text(&entry.message));
    }
    let passed = entries.iter().filter(|it| it.mark == Mark::Good).count();
    format!("<h1>{passed} of {} passed</h1><table>{rows}</table>", counted(entries.len(), "check"))
}

pub fn write(entries: &[Entry], path: &Path) -> Result<()> {
    let mut entries: Vec<&Entry> = entries.iter().collect();
    entries.sort_by_key(|entry| entry.mark);
    let (mut sections, mut shown) = (String::new(), Vec::new());
    let is_alone = entries.len() == 1;
    for (index, entry) in entries.iter().enumerate() {
        let fits = !entry.details.is_empty() && sections.len() + entry.details.len() <= MOST_BYTES;
        if is_alone || fits {
            shown.push(index);
            sections += &format!(
                "<section id=check{index}><h1>{} {}</h1><p class=message>{}</p>{}</section>",
                badge(entry),
                Text(&entry.name),
                Text(&entry.message),
                entry.details
            );
        }
    }
    let (title, overview) = match entries[..] {
        [only] => (format!("{}: {}", only.verdict, only.name), String::new()),
        _ => (counted(entries.len(), "check"), overview(&entries, &shown)),
    };
    let page = format!(
        include_str!("page.html"),
        policy = POLICY,
        title = Text(&title),
        style = include_str!("page.css"),
        overview = overview,
        sections = sections,
        version = env!("CARGO_PKG_VERSION"),
        script = include_str!("page.js"),
    );
    super::write_report(path, page.as_bytes())
}
