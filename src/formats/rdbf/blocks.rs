//! The syntax of `.rdbf`: nested blocks of `key=value` fields, with comments as in C.

use crate::formats::SessionFile;
use crate::lang::error::Result;

/// The format's own blocks nest two deep.
const MAX_DEPTH: usize = 16;

#[derive(Default)]
pub struct Block<'a> {
    name: &'a str,
    pub line: usize,
    pub fields: Vec<Field<'a>>,
    blocks: Vec<Block<'a>>,
    /// The raw lines after `def_blockLen`.
    pub text: String,
}

pub struct Field<'a> {
    pub key: &'a str,
    pub value: &'a str,
    pub line: usize,
}

impl<'a> Block<'a> {
    pub fn all(&self, key: &'a str) -> impl Iterator<Item = &Field<'a>> {
        self.fields.iter().filter(move |field| field.key == key)
    }

    pub fn inner(&self, name: &'a str) -> impl Iterator<Item = &Self> {
        self.blocks.iter().filter(move |block| block.name == name)
    }

    pub fn required(&self, file: &SessionFile, key: &'a str) -> Result<&Field<'a>> {
        self.all(key)
            .next()
            .ok_or_else(|| file.error(self.line, 1, format!("this `{}` has no `{key}`", self.name)))
    }
}

impl Field<'_> {
    pub fn number<T: std::str::FromStr>(&self, file: &SessionFile) -> Result<T> {
        self.value.parse().map_err(|_| {
            file.error(
                self.line,
                1,
                format!("`{}` takes a whole number, not `{}`", self.key, self.value),
            )
        })
    }
}

/// What is still to be read, and the line that it starts on.
struct Cursor<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Cursor<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.line += taken.matches('\n').count();
        self.rest = rest;
        taken
    }

    fn take_if(&mut self, symbol: char) -> bool {
        self.skip_space();
        self.rest.starts_with(symbol) && !self.take(1).is_empty()
    }

    fn take_through(&mut self, end: &str) -> &'a str {
        self.take(self.rest.find(end).map_or(self.rest.len(), |at| at + end.len()))
    }

    fn skip_space(&mut self) {
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            match self.rest.get(..2) {
                Some("//") => self.take_through("\n"),
                Some("/*") => self.take_through("*/"),
                _ => return,
            };
        }
    }

    fn name(&mut self) -> &'a str {
        let is_end = |letter: char| !letter.is_alphanumeric() && letter != '_';
        self.take(self.rest.find(is_end).unwrap_or(self.rest.len()))
    }

    /// A string may have quotes in it, as in `'A.c == 'x''`. It ends at the first that nothing but
    /// a brace, a comment or another field follows on its line.
    fn value(&mut self) -> &'a str {
        self.take(self.rest.len() - self.rest.trim_start_matches([' ', '\t']).len());
        let line = self.rest.split('\n').next().unwrap_or_default();
        let Some(inside) = line.strip_prefix('\'') else {
            let ends = ["//", "/*"].into_iter().filter_map(|comment| line.find(comment));
            let bare = &line[..ends.min().unwrap_or(line.len())];
            let is_number = bare.starts_with(|first: char| first.is_ascii_digit() || first == '-');
            let length = bare.find([' ', '\t', '}']).filter(|_| is_number).unwrap_or(bare.len());
            return self.take(length).trim();
        };
        let is_last = |after: &str| {
            let next = after.split_once('=').filter(|(key, value)| {
                !value.starts_with('=') && !key.is_empty() && key.chars().all(char::is_alphanumeric)
            });
            let opens = after.split_once('{').is_some_and(|it| {
                !it.0.is_empty() && it.0.trim_end().chars().all(char::is_uppercase)
            });
            after.is_empty()
                || after.starts_with('}') && !after.contains('\'')
                || opens
                || after.starts_with("//")
                || after.starts_with("/*")
                || next.is_some()
        };
        let end = inside
            .match_indices('\'')
            .map(|it| it.0)
            .find(|&at| is_last(inside[at + 1..].trim_start()));
        let text = self.take(end.map_or(line.len(), |at| at + 2));
        end.map_or(text.trim(), |at| &inside[..at])
    }
}

pub fn parse(file: &SessionFile) -> Result<Block<'_>> {
    let mut cursor = Cursor { rest: &file.text, line: 1 };
    let mut outer = Vec::new();
    let mut block = Block::default();
    loop {
        cursor.skip_space();
        let line = cursor.line;
        if cursor.rest.is_empty() {
            break;
        }
        let name = cursor.name();
        if !name.is_empty() && cursor.take_if('=') {
            let field = Field { key: name, value: cursor.value(), line };
            if field.key == "def_blockLen" {
                block.text += &raw_lines(file, &field, &mut cursor)?;
            }
            block.fields.push(field);
        } else if !name.is_empty() && outer.len() < MAX_DEPTH && cursor.take_if('{') {
            outer.push(std::mem::replace(&mut block, Block { name, line, ..Block::default() }));
        } else if let Some(parent) = outer.pop_if(|_| name.is_empty() && cursor.take_if('}')) {
            let closed = std::mem::replace(&mut block, parent);
            block.blocks.push(closed);
        } else {
            return Err(file.error(
                line,
                1,
                "expected `NAME{`, `key=value`, or a `}` that closes a block",
            ));
        }
    }
    match outer.is_empty() {
        true => Ok(block),
        false => Err(file.error(block.line, 1, format!("this `{}` is never closed", block.name))),
    }
}

fn raw_lines(file: &SessionFile, count: &Field<'_>, cursor: &mut Cursor<'_>) -> Result<String> {
    cursor.take_through("\n");
    let mut text = String::new();
    for _ in 0..count.number::<usize>(file)? {
        if cursor.rest.is_empty() {
            return Err(file.error(
                count.line,
                1,
                format!("the file ends before these {} lines do", count.value),
            ));
        }
        text.extend([cursor.take_through("\n").trim_end(), "\n"]);
    }
    Ok(text)
}
