//! A program's text as items and statements.
//!
//! The grammar sees tokens after macros have been expanded, but a patch has to be in the words of
//! the author. So this is a second, forgiving reading: it knows brackets, `;` and the keywords of
//! control, and takes all else for a plain statement.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Bearing;
use crate::lang::Name;
use crate::lang::tree::{Program, SiteId};
use crate::lang::written::{Word, Written};

/// Some words in a row, by their numbers.
pub type Words = Range<usize>;

pub struct Outline<'p> {
    pub program: &'p Program,
    pub written: Written,
    pub items: Vec<Item>,
    /// For an opening bracket the word that closes it, and for any other word itself.
    closers: Vec<usize>,
    /// The words that name a variable where it is declared, in order.
    declarations: Vec<usize>,
    /// Each site with the word that it starts at, in order.
    sites: Vec<(usize, SiteId)>,
}

/// Something at the top of a file.
pub struct Item {
    pub kind: ItemKind,
    /// The word that names it.
    pub name: usize,
    pub node: Node,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ItemKind {
    Function,
    /// Of a variable, a type or a function.
    Declaration,
    Macro,
    /// Of a standard header.
    Include,
}

pub struct Node {
    pub form: Form,
    pub words: Words,
    pub bodies: Vec<Body>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Plain,
    Directive,
    Label,
    Block,
    If,
    /// `for`, `while`, or a macro that takes a block.
    Loop,
    Do,
    Switch,
    Function,
}

pub struct Body {
    /// With its braces, if it has any, and without.
    pub outer: Words,
    pub inner: Words,
    pub nodes: Vec<Node>,
}

impl Body {
    pub fn is_braced(&self) -> bool {
        self.outer != self.inner
    }
}

impl Node {
    /// All of a plain statement, and of any other what comes before its first body.
    pub fn head(&self) -> Words {
        match self.bodies.first() {
            Some(body) if self.form == Form::Do => body.outer.end..self.words.end,
            Some(body) => self.words.start..body.outer.start,
            None => self.words.clone(),
        }
    }
}

const STARTS_A_STATEMENT: [&str; 10] =
    ["if", "else", "while", "for", "do", "switch", "case", "return", "goto", "break"];

impl<'p> Outline<'p> {
    pub fn of(program: &'p Program) -> Self {
        let written = Written::of(&program.sources);
        let is_declaration = |word: &usize, name: &Name| written.words[*word].text == *name;
        let variables = program.named_variables().map(|id| &program.variables[id]);
        let mut declarations: Vec<usize> = variables
            .filter_map(|it| written.word_at(it.span).filter(|word| is_declaration(word, &it.name)))
            .collect();
        declarations.sort_unstable();
        let sites = program.sites.iter_enumerated();
        let mut sites: Vec<_> =
            sites.filter_map(|(id, it)| Some((written.word_at(it.span)?, id))).collect();
        sites.sort_unstable();
        let closers = closers(&written.words);
        let mut outline =
            Self { program, written, items: Vec::new(), closers, declarations, sites };
        let functions: FxHashSet<&str> = program.functions.iter().map(|it| &*it.name).collect();
        let files = outline.written.files.iter();
        outline.items =
            files.flat_map(|file| outline.items_in(file.words.clone(), &functions)).collect();
        outline
    }

    pub fn word(&self, index: usize) -> &Word {
        &self.written.words[index]
    }

    /// The text of a word, or nothing past the last.
    pub fn text(&self, index: usize) -> &str {
        self.written.words.get(index).map_or("", |word| &word.text)
    }

    /// Whether a word follows `.` or `->`.
    pub fn is_member(&self, index: usize) -> bool {
        matches!(self.text(index.wrapping_sub(1)), "." | "->")
    }

    /// The words among some that declare a variable.
    pub fn declarations(&self, words: &Words) -> &[usize] {
        let before = |end: usize| self.declarations.partition_point(|word| *word < end);
        &self.declarations[before(words.start)..before(words.end)]
    }

    pub fn sites(&self, words: &Words) -> impl Iterator<Item = SiteId> {
        let before = |end: usize| self.sites.partition_point(|site| site.0 < end);
        self.sites[before(words.start)..before(words.end)].iter().map(|site| site.1)
    }

    /// The bearing of some words, given that of each site.
    pub fn bearing(&self, words: &Words, bearings: &[Bearing]) -> Bearing {
        let of = |words: &Words| self.sites(words).map(|site| bearings[site.index()]).min();
        let function = self.item_at(words.start).filter(|item| item.kind == ItemKind::Function);
        let is_idle = || function.and_then(|it| of(&it.node.words)) == Some(Bearing::Idle);
        of(words).unwrap_or_else(|| if is_idle() { Bearing::Idle } else { Bearing::default() })
    }

    /// The names that are used anywhere but in a function that the run never calls.
    pub fn used_names(&self, bearings: &[Bearing]) -> impl Iterator<Item = &str> {
        let is_live = |item: &&Item| {
            item.kind != ItemKind::Function
                || self.bearing(&item.node.words, bearings) != Bearing::Idle
        };
        let uses = |item: &Item| {
            let name = item.name;
            item.node.words.clone().filter(move |word| *word != name)
        };
        self.items.iter().filter(is_live).flat_map(uses).map(|word| self.text(word))
    }

    pub fn item_at(&self, word: usize) -> Option<&Item> {
        let index = self.items.partition_point(|item| item.node.words.end <= word);
        self.items.get(index).filter(|item| item.node.words.contains(&word))
    }

    /// The innermost statement that a word is in, or of one that has a body, its head.
    pub fn statement_at(&self, word: usize) -> Words {
        let outermost = self.item_at(word).map(|item| &item.node);
        let around = std::iter::successors(outermost, |node| {
            node.bodies.iter().flat_map(|body| &body.nodes).find(|it| it.words.contains(&word))
        });
        around.last().map_or(word..word + 1, Node::head)
    }

    /// The words that no bracket encloses, and each pair of brackets with all that is in it.
    pub fn atoms(&self, words: Words) -> impl Iterator<Item = Words> {
        let atom = move |start: usize| {
            (start < words.end).then(|| start..(self.closers[start] + 1).min(words.end))
        };
        std::iter::successors(atom(words.start), move |last| atom(last.end))
    }

    fn items_in(&self, file: Words, functions: &FxHashSet<&str>) -> Vec<Item> {
        let mut items = Vec::new();
        let mut at = file.start;
        while at < file.end {
            let node = if self.word(at).in_directive {
                self.directive(at..file.end)
            } else {
                self.external(at..file.end)
            };
            at = node.words.end;
            let second = node.words.start + 2;
            let named = match (node.form, self.text(node.words.start + 1)) {
                (Form::Directive, "define") => Some((ItemKind::Macro, second)),
                (Form::Directive, "include") if self.text(second) == "<" => {
                    Some((ItemKind::Include, second + 1))
                }
                (Form::Directive, _) => None,
                (Form::Function, _) => {
                    Some((ItemKind::Function, self.name_in(node.head(), functions)))
                }
                _ => Some((ItemKind::Declaration, self.name_in(node.words.clone(), functions))),
            };
            items.extend(named.filter(|it| node.words.contains(&it.1)).map(|(kind, name)| Item {
                kind,
                name,
                node,
            }));
        }
        items
    }

    /// The variable or function that a declaration declares, or else its type's name.
    fn name_in(&self, words: Words, functions: &FxHashSet<&str>) -> usize {
        let is_name = |word: &usize| {
            self.word(*word).is_name && !crate::lang::parse::is_keyword(self.text(*word))
        };
        let outermost = || self.atoms(words.clone()).map(|atom| atom.start).filter(is_name);
        let is_function =
            |word: &usize| functions.contains(self.text(*word)) && self.text(word + 1) == "(";
        let is_pointer =
            |word: &usize| self.text(word.wrapping_sub(1)) == "*" && self.text(word + 1) == ")";
        (outermost().find(is_function))
            .or(self.declarations(&words).first().copied())
            .or_else(|| {
                words
                    .clone()
                    .take_while(|word| self.text(*word) != "{")
                    .filter(is_name)
                    .find(is_pointer)
            })
            .or_else(|| outermost().last())
            .or_else(|| words.clone().find(is_name))
            .unwrap_or(words.start)
    }

    fn external(&self, rest: Words) -> Node {
        let mut has_value = false;
        for atom in self.atoms(rest.clone()) {
            let follows_header = atom.start == rest.start || self.text(atom.start - 1) == ")";
            match self.text(atom.start) {
                _ if self.word(atom.start).in_directive => {
                    return plain(Form::Plain, rest.start..atom.start);
                }
                ";" => return plain(Form::Plain, rest.start..atom.end),
                "=" | "typedef" => has_value = true,
                "{" if follows_header && !has_value => {
                    return Node {
                        form: Form::Function,
                        words: rest.start..atom.end,
                        bodies: vec![self.body(atom)],
                    };
                }
                _ => {}
            }
        }
        plain(Form::Plain, rest)
    }

    fn directive(&self, rest: Words) -> Node {
        let end = (rest.start + 1..rest.end).find(|word| self.word(*word).starts_line);
        plain(Form::Directive, rest.start..end.unwrap_or(rest.end))
    }

    pub fn statements(&self, words: Words) -> Vec<Node> {
        let statement =
            |start: usize| (start < words.end).then(|| self.statement(start..words.end));
        std::iter::successors(statement(words.start), |last| statement(last.words.end)).collect()
    }

    /// The body that `rest` starts with.
    fn body(&self, rest: Words) -> Body {
        if rest.is_empty() {
            return Body { outer: rest.clone(), inner: rest, nodes: Vec::new() };
        }
        let closer = self.closers[rest.start];
        if self.text(rest.start) == "{" && (rest.start + 1..rest.end).contains(&closer) {
            let inner = rest.start + 1..closer;
            return Body {
                outer: rest.start..closer + 1,
                nodes: self.statements(inner.clone()),
                inner,
            };
        }
        let only = self.statement(rest);
        Body { outer: only.words.clone(), inner: only.words.clone(), nodes: vec![only] }
    }

    /// The statement that `rest` starts with. It has at least one word.
    fn statement(&self, rest: Words) -> Node {
        let start = rest.start;
        let after_test =
            (self.text(start + 1) == "(").then(|| (self.closers[start + 1] + 1).min(rest.end));
        let (form, first) = match (self.text(start), after_test) {
            _ if self.word(start).in_directive && self.word(start).starts_line => {
                return self.directive(rest);
            }
            ("{", _) if self.closers[start] > start && self.closers[start] < rest.end => {
                (Form::Block, start)
            }
            ("do", _) => (Form::Do, start + 1),
            ("if", Some(after)) => (Form::If, after),
            ("switch", Some(after)) => (Form::Switch, after),
            ("while" | "for", Some(after)) => (Form::Loop, after),
            (_, Some(after))
                if self.word(start).is_name
                    && self.text(after) == "{"
                    && self.text(start) != "return" =>
            {
                (Form::Loop, after)
            }
            (word, _)
                if word == "case" || self.word(start).is_name && self.text(start + 1) == ":" =>
            {
                return plain(Form::Label, start..self.past(":", rest));
            }
            _ => return plain(Form::Plain, start..self.past(";", rest)),
        };
        let mut bodies = vec![self.body(first..rest.end)];
        let mut end = bodies[0].outer.end;
        if form == Form::If && end < rest.end && self.text(end) == "else" {
            bodies.push(self.body(end + 1..rest.end));
            end = bodies[1].outer.end;
        } else if form == Form::Do && end < rest.end {
            end = self.past(";", end..rest.end);
        }
        Node { form, words: start..end, bodies }
    }

    /// Just past the first `ending`. A macro may stand for a statement without one.
    fn past(&self, ending: &str, rest: Words) -> usize {
        let starts_another = |word: usize| {
            word > rest.start
                && (STARTS_A_STATEMENT.contains(&self.text(word)) || self.text(word) == "#")
        };
        let end = |atom: Words| match self.text(atom.start) == ending {
            true => Some(atom.end),
            false => starts_another(atom.start).then_some(atom.start),
        };
        self.atoms(rest.clone()).find_map(end).unwrap_or(rest.end)
    }
}

fn plain(form: Form, words: Words) -> Node {
    Node { form, words, bodies: Vec::new() }
}

/// A bracket in a directive closes only in that directive.
fn closers(words: &[Word]) -> Vec<usize> {
    let mut closers: Vec<usize> = (0..words.len()).collect();
    let mut in_code: Vec<usize> = Vec::new();
    let mut in_directive: Vec<usize> = Vec::new();
    for (index, word) in words.iter().enumerate() {
        if word.starts_line {
            in_directive.clear();
        }
        let open = if word.in_directive { &mut in_directive } else { &mut in_code };
        match &*word.text {
            "(" | "[" | "{" => open.push(index),
            ")" | "]" | "}" => {
                let opener = open.pop().filter(|opener| words[*opener].file == word.file);
                opener.into_iter().for_each(|opener| closers[opener] = index);
            }
            _ => {}
        }
    }
    closers
}
