//! The line editor, with its history, completion and highlighting.

use std::borrow::Cow;
use std::path::PathBuf;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::history::FileHistory;
use rustyline::{Behavior, ColorMode, CompletionType, Config, Context, Helper, Hinter, Validator};

use super::text::Style;
use super::{complete, highlight};
use crate::commands::{self, Debugger};
use crate::lang::error::{Error, Result};

pub const PROMPT: &str = "(lockstep) ";
const HISTORY_LINES: usize = 2000;

/// It holds the debugger while a line is being typed.
#[derive(Default, Helper, Hinter, Validator)]
struct Assistant {
    debugger: Debugger,
    programs: Vec<String>,
    paths: FilenameCompleter,
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        context: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        match complete::candidates(&self.debugger, &line[..cursor]) {
            Some((start, words)) => Ok((
                start,
                words
                    .into_iter()
                    .map(|word| Pair { display: word.clone(), replacement: word })
                    .collect(),
            )),
            None => self.paths.complete(line, cursor, context),
        }
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let (word, _) = commands::split(line);
        let (command, rest) = line.split_at(line.len() - line.trim_start().len() + word.len());
        let is_known =
            commands::parse(line).is_ok() || self.debugger.script_command(word).is_some();
        let pieces = [(command, if is_known { Style::Strong } else { Style::Plain })]
            .into_iter()
            .chain(highlight::pieces(rest, &self.programs));
        pieces.map(|(text, style)| style.apply(text).to_string()).collect::<String>().into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}

pub struct Editor {
    inner: rustyline::Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
}

fn broken(cause: &ReadlineError) -> Error {
    Error::new(format!("cannot read from the terminal: {cause}"))
}

impl Editor {
    pub fn new(in_colour: bool) -> Result<Self> {
        let config =
            Config::builder().completion_type(CompletionType::List).behavior(Behavior::PreferTerm);
        let config = config
            .color_mode(if in_colour { ColorMode::Forced } else { ColorMode::Disabled })
            .max_history_size(HISTORY_LINES);
        let mut inner = config
            .and_then(|config| rustyline::Editor::with_config(config.build()))
            .map_err(|cause| broken(&cause))?;
        inner.set_helper(Some(Assistant::default()));
        // History is a convenience: a home that cannot be written to only means that there is none.
        let folder =
            dirs::state_dir().or_else(dirs::data_local_dir).map(|folder| folder.join("lockstep"));
        let history = folder
            .filter(|folder| std::fs::create_dir_all(folder).is_ok())
            .map(|folder| folder.join("history"));
        drop(history.as_ref().map(|path| inner.load_history(path)));
        Ok(Self { inner, history })
    }

    /// The next line, or `None` for Ctrl-D. Ctrl-C starts the line again.
    pub fn read(&mut self, debugger: &mut Debugger) -> Result<Option<String>> {
        self.exchange(debugger);
        let read = loop {
            match self.inner.readline(PROMPT) {
                Err(ReadlineError::Interrupted) => {}
                Err(ReadlineError::Io(cause))
                    if cause.kind() == std::io::ErrorKind::InvalidData => {}
                read => break read,
            }
        };
        self.exchange(debugger);
        match read {
            Ok(line) => {
                line.lines().for_each(|line| drop(self.inner.add_history_entry(line.trim())));
                drop(self.history.as_ref().map(|path| self.inner.append_history(path)));
                Ok(Some(line))
            }
            Err(ReadlineError::Eof) => Ok(None),
            Err(cause) => Err(broken(&cause)),
        }
    }

    fn exchange(&mut self, debugger: &mut Debugger) {
        if let Some(assistant) = self.inner.helper_mut() {
            assistant.programs =
                debugger.session.runs().iter().map(|run| run.name().to_owned()).collect();
            std::mem::swap(&mut assistant.debugger, debugger);
        }
    }
}
