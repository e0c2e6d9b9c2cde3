//! A line of styled text that knows how wide it is.

use colored::{ColoredString, Colorize};
use textwrap::core::Word;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::lang::text::{byte_of, words};

const TAB_STOP: usize = 4;

/// Style only ever adds to what the characters say, so a screen reads the same without colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Plain,
    Faint,
    Strong,
    Good,
    Bad,
    Notice,
    Keyword,
    Number,
    Quoted,
    Program,
}

impl Style {
    pub fn apply(self, text: &str) -> ColoredString {
        match self {
            Self::Plain => text.normal(),
            Self::Faint => text.dimmed(),
            Self::Strong => text.bold(),
            Self::Good => text.green().bold(),
            Self::Bad => text.red().bold(),
            Self::Notice => text.yellow().bold(),
            Self::Keyword => text.magenta(),
            Self::Number => text.cyan(),
            Self::Quoted => text.green(),
            Self::Program => text.blue().bold(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Text {
    spans: Vec<(String, Style)>,
    width: usize,
}

/// Adds `text` to a line that is `width` wide, with tabs as spaces, and with escapes for whatever
/// could command a terminal or reorder what it shows.
pub fn harmless(text: &str, width: usize) -> String {
    let (mut safe, mut width) = (String::with_capacity(text.len()), width);
    for character in text.chars() {
        let start = safe.len();
        match character {
            _ if let Some(byte) = byte_of(character) => safe += &format!("\\x{byte:02x}"),
            '\t' => safe += &" ".repeat(TAB_STOP - width % TAB_STOP),
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
                safe.extend(character.escape_unicode())
            }
            _ if character.is_control() => safe += &format!("\\x{:02x}", u32::from(character)),
            _ => safe.push(character),
        }
        width += safe[start..].width();
    }
    safe
}

impl Text {
    pub fn new(text: impl AsRef<str>, style: Style) -> Self {
        Self::default().and(text, style)
    }

    pub fn plain(text: impl AsRef<str>) -> Self {
        Self::new(text, Style::Plain)
    }

    pub fn and(mut self, text: impl AsRef<str>, style: Style) -> Self {
        let text = harmless(text.as_ref(), self.width);
        self.width += text.width();
        self.spans.push((text, style));
        self
    }

    pub fn then(mut self, mut other: Self) -> Self {
        self.width += other.width;
        self.spans.append(&mut other.spans);
        self
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// No wider than `most`, with `…` where something is cut.
    pub fn cut(self, most: usize) -> Self {
        if self.width <= most {
            return self;
        }
        let (mut kept, mut room) = (Self::default(), most.saturating_sub(1) as isize);
        for (text, style) in self.spans {
            let fits = |character: &char| {
                room -= character.width().unwrap_or(0) as isize;
                room >= 0
            };
            kept = kept.and(text.chars().take_while(fits).collect::<String>(), style);
        }
        kept.and("…", Style::Faint)
    }

    /// Exactly this wide.
    pub fn fitted(self, width: usize) -> Self {
        let cut = self.cut(width);
        let gap = " ".repeat(width.saturating_sub(cut.width));
        cut.and(gap, Style::Plain)
    }

    pub fn render(&self, in_colour: bool) -> String {
        let spans = self.spans.iter().filter(|span| !span.0.is_empty());
        let line: String = spans
            .map(
                |(text, style)| {
                    if in_colour { style.apply(text).to_string() } else { text.clone() }
                },
            )
            .collect();
        line.trim_end().to_owned()
    }
}

/// A sentence on as many lines as it needs. Those after the first start under its first word.
pub fn wrapped(lead: Text, sentence: &str, style: Style, width: usize) -> Vec<Text> {
    let (indent, safe) =
        (" ".repeat(if lead.width < width / 3 { lead.width } else { 4 }), harmless(sentence, 0));
    let first = " ".repeat(lead.width);
    let options = textwrap::Options::new(width)
        .initial_indent(&first)
        .subsequent_indent(&indent)
        .break_words(false);
    let options = options
        .word_separator(textwrap::WordSeparator::Custom(|line| {
            Box::new(words(line).map(Word::from))
        }))
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    let lines = textwrap::wrap(&safe, options.wrap_algorithm(textwrap::WrapAlgorithm::FirstFit));
    let mut lead = Some(lead);
    lines
        .iter()
        .map(|line| {
            lead.take()
                .map_or_else(|| Text::new(line, style), |lead| lead.and(line.trim_start(), style))
        })
        .collect()
}
