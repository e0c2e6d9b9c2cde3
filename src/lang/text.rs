//! The one place where a file's bytes become text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Name;
use super::error::{Error, Result, bail};

/// The largest file that is read. It also stops an endless one, such as `/dev/zero`.
const MAX_FILE_BYTES: u64 = 64 << 20;

/// The text of a source file.
#[derive(Clone, Debug, Eq)]
pub struct Decoded {
    pub text: Name,
    /// Whether the file has one byte for each character.
    pub is_windows_1252: bool,
}

impl Decoded {
    pub fn of(bytes: &[u8]) -> Self {
        Self { text: decode(bytes).into(), is_windows_1252: encoding_of(bytes) == WINDOWS_1252 }
    }
}

impl From<&str> for Decoded {
    fn from(text: &str) -> Self {
        Self { text: text.into(), is_windows_1252: false }
    }
}

impl PartialEq for Decoded {
    /// Most often the two are one, which takes no time to see.
    fn eq(&self, other: &Self) -> bool {
        self.is_windows_1252 == other.is_windows_1252
            && (Name::ptr_eq(&self.text, &other.text) || self.text == other.text)
    }
}

/// A file's bytes, up to the size limit.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::io("read", path, &cause))?;
    require_size(path, bytes.len() as u64).map(|()| bytes)
}

/// Fails if a file of this size is too large to read.
pub fn require_size(path: &Path, size: u64) -> Result<()> {
    if size > MAX_FILE_BYTES {
        bail!("{} is larger than the limit of {} MiB", path.display(), MAX_FILE_BYTES >> 20);
    }
    Ok(())
}

/// A file's text, with `\n` line ends, whatever encoding it was saved in.
pub fn read(path: &Path) -> Result<String> {
    read_bytes(path).map(|bytes| decode(&bytes))
}

/// Decodes UTF-8 or UTF-16, and anything else as Windows-1252, of which Latin-1 is a part.
pub fn decode(bytes: &[u8]) -> String {
    let text = encoding_of(bytes).decode(bytes).0;
    // Some DOS editors end a file with Ctrl-Z.
    text.trim_end_matches('\x1a').replace("\r\n", "\n").replace('\r', "\n")
}

fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    let marked = Encoding::for_bom(bytes).map(|found| found.0).or_else(|| unmarked_utf16(bytes));
    marked.unwrap_or_else(|| if std::str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 })
}

/// The bytes that some text of a Windows-1252 file was read from.
pub fn windows_1252(text: &str) -> Vec<u8> {
    WINDOWS_1252.encode(text).0.into_owned()
}

/// Every format that is read starts in ASCII, so UTF-16 shows as alternating zero bytes.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// A path's extension in lower case, or nothing.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Explains a character that word processors and web pages put in place of an ASCII one.
pub fn lookalike(character: char) -> Option<&'static str> {
    Some(match character {
        '“' | '”' | '„' => "a typographic quote; type `\"` instead",
        '‘' | '’' | '‚' => "a typographic quote; type `'` instead",
        '\u{a0}' | '\u{202f}' | '\u{2007}' => "a no-break space; type an ordinary space instead",
        '\u{200b}' | '\u{feff}' => "an invisible zero-width character; delete it",
        '–' | '—' | '−' => "a typographic dash; type `-` instead",
        _ => return None,
    })
}

/// The characters that stand for the bytes from 128 up: the last ones of Unicode's private use.
const STAND_INS: std::ops::RangeInclusive<char> = '\u{10ff80}'..='\u{10ffff}';

/// A program's bytes as a string. Different bytes give different strings, UTF-8 or not.
pub fn of_bytes(bytes: &[u8]) -> String {
    let stand_in = |byte: u8| STAND_INS.clone().nth(usize::from(byte % 128));
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match STAND_INS.contains(&character) {
                true => text.extend(character.to_string().bytes().filter_map(stand_in)),
                false => text.push(character),
            }
        }
        text.extend(chunk.invalid().iter().copied().filter_map(stand_in));
    }
    text
}

/// The bytes that [`of_bytes`] makes `text` of.
pub fn bytes_of(text: &str) -> Vec<u8> {
    text.chars()
        .flat_map(|it| byte_of(it).map_or_else(|| it.to_string().into(), |it| vec![it]))
        .collect()
}

/// The byte that [`of_bytes`] makes `character` of, if it is a stand-in.
pub fn byte_of(character: char) -> Option<u8> {
    STAND_INS.contains(&character).then_some(u32::from(character) as u8)
}

/// The words of some code or a message, each with the white space after it. White space inside a
/// string or a character literal is part of its value, and ends no word.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text.trim_start();
    std::iter::from_fn(move || {
        let mut after = rest;
        while let Some(first) = after.chars().next().filter(|it| !it.is_whitespace()) {
            after = &after[literal_length(after).unwrap_or(first.len_utf8())..];
        }
        let word;
        (word, rest) = rest.split_at(rest.len() - after.trim_start().len());
        (!word.is_empty()).then_some(word)
    })
}

/// The length of the literal that `text` starts with, where that could hold white space or a quote.
fn literal_length(text: &str) -> Option<usize> {
    if let Some(short) = ["' '", "'\"'", "'\\\"'"].iter().find(|it| text.starts_with(**it)) {
        return Some(short.len());
    }
    let mut is_escaped = false;
    let is_end = |it: char| {
        let was_escaped = is_escaped;
        is_escaped = !was_escaped && it == '\\';
        it == '"' && !was_escaped
    };
    text.strip_prefix('"')?.lines().next()?.find(is_end).map(|inside| inside + 2)
}

/// Whether a file's name says that it holds C or WLANG.
pub fn is_program(path: &Path) -> bool {
    matches!(extension(path).as_str(), "c" | "i")
        || super::Language::of(path) == super::Language::Wlang
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let utf16 = |to: fn(u16) -> [u8; 2], text: &str| -> Vec<u8> {
            text.encode_utf16().flat_map(to).collect()
        };
        for bytes in [
            b"caf\xc3\xa9\nx".to_vec(),
            b"\xef\xbb\xbfcaf\xc3\xa9\r\nx".to_vec(),
            b"caf\xe9\rx\x1a".to_vec(),
            utf16(u16::to_le_bytes, "\u{feff}café\r\nx"),
            utf16(u16::to_be_bytes, "café\nx"),
        ] {
            assert_eq!(decode(&bytes), "café\nx");
        }
    }
}
