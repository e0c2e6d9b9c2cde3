//! What the front end knows of the C library: each function's and variable's one declaration.
//!
//! The built-in headers hold only types and macros. A name of the library is declared when a
//! program first uses it, so a header costs little, and never clashes with a program's own names.

use std::sync::OnceLock;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::check::Meaning;
use super::lexer::{self, Kind as TokenKind};
use super::source::{FileId, Sources};
use super::types::{Kind, Type};
use super::unit::parse_built_in;
use super::{Language, Name, check, preprocess};

/// A function of one integer. It gives `None` where its result is undefined.
pub type Fold = fn(u64) -> Option<u64>;

/// Where a name's definition is.
#[derive(Clone, Copy)]
pub enum Definition {
    /// In the machine, if anywhere.
    Native,
    /// In the machine, and fit to give a static variable its first value.
    Pure,
    /// Here, so that a call with a constant argument is a constant.
    Folded(Fold),
    /// In this built-in C file.
    InC(&'static str),
}

pub struct Declaration {
    /// The built-in header that has its types, and that a program includes for it.
    pub header: &'static str,
    pub prototype: String,
    pub definition: Definition,
}

#[derive(Default)]
pub struct Library {
    declarations: IndexMap<Name, Declaration>,
    /// The types of each header's declarations, which are read when one is first asked for.
    types: FxHashMap<&'static str, OnceLock<FxHashMap<Name, Type>>>,
}

impl Library {
    pub fn new(declarations: IndexMap<Name, Declaration>) -> Self {
        let types = declarations.values().map(|it| (it.header, OnceLock::new())).collect();
        Self { declarations, types }
    }

    pub fn declaration(&self, name: &str) -> Option<&Declaration> {
        self.declarations.get(name)
    }

    pub fn type_of(&self, name: &str) -> Option<&Type> {
        let header = self.declaration(name)?.header;
        self.types.get(header)?.get_or_init(|| self.read_types(header)).get(name)
    }

    fn declared_in(&self, header: &str) -> impl Iterator<Item = (&Name, &Declaration)> {
        self.declarations.iter().filter(move |(_, it)| it.header == header)
    }

    fn read_types(&self, header: &str) -> FxHashMap<Name, Type> {
        let prototypes = (self.declared_in(header))
            .map(|(name, it)| format!("#undef {name}\nextern {};\n", it.prototype));
        let text = format!("#include <{header}>\n{}", prototypes.collect::<String>());
        let mut sources = Sources::default();
        let nothing = Self::default();
        let program = parse_built_in(&mut sources, "prototypes", &text, &nothing)
            .and_then(|unit| check::program(sources, &[&unit], Language::C, &nothing))
            .expect("the library's prototypes are C");
        let typed = |(name, _): (&Name, &Declaration)| {
            let ty = match *program.file_scopes.first()?.meaning(name)? {
                Meaning::Function(id) => {
                    Kind::Function(program.functions[id].signature.clone()).into()
                }
                Meaning::Variable(id) => program.variables[id].ty.clone(),
                _ => return None,
            };
            Some((name.clone(), ty))
        };
        self.declared_in(header).filter_map(typed).collect()
    }

    /// The names that a standard header mentions or declares, with those of the headers that it
    /// includes. Any other header has none.
    pub fn names_in(&self, header: &str) -> Vec<Name> {
        let mut headers = vec![header];
        let mut names = Vec::new();
        let mut next = 0;
        while let Some(&header) = headers.get(next) {
            next += 1;
            let text = preprocess::built_in(header).unwrap_or_default();
            let tokens = lexer::tokenize(FileId::default(), text).into_iter().flatten();
            names.extend(tokens.filter(|it| it.kind == TokenKind::Name).map(|it| it.text));
            names.extend(self.declared_in(header).map(|(name, _)| name.clone()));
            for line in text.lines() {
                let included = line.strip_prefix("#include <").and_then(|it| it.strip_suffix('>'));
                headers.extend(included.filter(|it| !headers.contains(it)));
            }
        }
        names
    }
}
