//! Reads commands from the command line, a file, a pipe or the prompt, and shows their replies.

use std::io::{self, BufRead, IsTerminal, Read};
use std::ops::ControlFlow::{self, Break, Continue};

use super::Screen;
use super::editor::{Editor, PROMPT};
use super::text::{Style, Text};
use crate::commands::{self, Debugger, Host, Reply};
use crate::lang::error::{Error, Location, Result};
use crate::lang::text;
use crate::session::property::Ruling;

/// A terminal that is gone gives Ctrl-D for ever, and answers no question. So many in a row are taken for that.
const MOST_ENDS: u32 = 10;

/// How a run of commands went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Done,
    Violated,
    /// An error, or a verdict of undecided.
    Error,
    /// What a script ended with.
    Chosen(u8),
}

impl Status {
    pub fn of(reply: &Reply) -> Self {
        match reply {
            Reply::Check(check) => check.verdict.into(),
            Reply::Found(found) => found.verdict.into(),
            Reply::Script(end) => Self::Chosen(end.status),
            _ => Self::Done,
        }
    }

    /// The exit status, in which higher is worse.
    pub fn code(self) -> u8 {
        match self {
            Self::Done => 0,
            Self::Violated => 1,
            Self::Error => 2,
            Self::Chosen(code) => code,
        }
    }
}

impl From<Ruling> for Status {
    fn from(ruling: Ruling) -> Self {
        match ruling {
            Ruling::Holds => Self::Done,
            Ruling::Violated => Self::Violated,
            Ruling::Undecided => Self::Error,
        }
    }
}

/// Some lines of commands, and the file that they are from.
pub struct Lines {
    pub file: Option<String>,
    pub text: String,
}

pub struct Repl<'a> {
    pub screen: &'a Screen,
    pub debugger: Debugger,
    /// Stop at the first error, and read nothing from a terminal.
    pub is_batch: bool,
    pub echoes: bool,
    pub status: Status,
    /// What an empty line runs.
    pub repeated: Option<String>,
}

impl Repl<'_> {
    /// Runs `given`, and then what comes from standard input. In batch that is only read from a
    /// pipe, and only if nothing else is given.
    pub fn run(mut self, given: &[Lines]) -> Result<Status> {
        if self.run_given(given).is_continue() {
            match (io::stdin().is_terminal(), self.is_batch) {
                (true, false) => return self.prompt().map(|()| Status::Done),
                (false, _) if !self.is_batch || given.is_empty() => self.read_pipe()?,
                _ => {}
            }
        }
        Ok(self.status)
    }

    fn run_given(&mut self, given: &[Lines]) -> ControlFlow<()> {
        let numbered =
            given.iter().flat_map(|lines| lines.text.lines().zip(1..).map(move |it| (lines, it)));
        let mut commands = numbered.filter(|(_, (line, _))| !commands::is_blank(line));
        let flow = commands.try_for_each(|(lines, (line, number))| {
            self.execute(line, |error| placed(error, lines, number))
        });
        // A reader that has seen enough ends the commands, but a check that never ran has not passed.
        if self.screen.is_closed() && commands.any(|(_, (line, _))| gives_a_verdict(line)) {
            self.status = Status::Error;
        }
        flow
    }

    fn read_pipe(&mut self) -> Result<()> {
        const MOST_BYTES: u64 = 64 << 20;
        let unreadable = |cause: io::Error| Error::io("read", "standard input".as_ref(), &cause);
        loop {
            // Line by line, so that another program can wait for each reply. UTF-16 has no such lines.
            let mut bytes = Vec::new();
            io::stdin()
                .lock()
                .take(MOST_BYTES)
                .read_until(b'\n', &mut bytes)
                .map_err(unreadable)?;
            if bytes.contains(&0) {
                io::stdin().take(MOST_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
            }
            if bytes.is_empty()
                || text::decode(&bytes).lines().try_for_each(|line| self.typed(line)).is_break()
            {
                return Ok(());
            }
        }
    }

    fn prompt(&mut self) -> Result<()> {
        let mut editor = Editor::new(self.screen.has_colour(&io::stdout()))?;
        self.echoes = false;
        let mut ends = 0;
        loop {
            let text = editor.read(&mut self.debugger)?;
            ends = if text.is_some() { 0 } else { ends + 1 };
            let is_over = match text {
                Some(text) => self.entered(&text).is_break(),
                None => ends > MOST_ENDS || self.may_leave(),
            };
            if is_over {
                return Ok(());
            }
        }
    }

    /// Ctrl-D is easily pressed by mistake, so it asks even for a session that has no file.
    fn may_leave(&self) -> bool {
        if self.debugger.has_work_without_a_file() && self.screen.is_interactive() {
            return self
                .screen
                .confirm("This session is not saved; `save FILE` keeps it. Quit anyway?");
        }
        self.debugger.may_drop("Quit")
    }

    /// Each line of a paste is a command, and an empty one among them repeats nothing.
    fn entered(&mut self, text: &str) -> ControlFlow<()> {
        if !text.contains(['\n', '\r']) {
            return self.typed(text);
        }
        for line in text.split(['\n', '\r']).filter(|line| !commands::is_blank(line)) {
            self.typed(line)?;
            if self.screen.pulse.is_interrupted() {
                break;
            }
        }
        Continue(())
    }

    /// What an empty line runs after `line`, if that changes it.
    fn repetition(&self, line: &str) -> Option<String> {
        let is_own = self.debugger.script_command(commands::split(line).0).is_none();
        let (command, arguments) = commands::parse(line).ok().filter(|_| is_own)?;
        match command.name {
            _ if command.repeats => Some(line.to_owned()),
            "why" => Some(command.name.to_owned()),
            "list" if self.screen.is_interactive() => {
                let program = commands::split(arguments).0;
                let program = self.debugger.session.program(program).map_or("", |_| program);
                Some(format!("list {program} {}", if arguments.ends_with('-') { "-" } else { "" }))
            }
            "x" if self.screen.is_interactive() => Some(command.name.to_owned()),
            _ => None,
        }
    }

    fn typed(&mut self, line: &str) -> ControlFlow<()> {
        match self.repeated.clone().filter(|_| line.trim().is_empty()) {
            Some(again) => self.execute(&again, |error| error),
            None if commands::is_blank(line) => Continue(()),
            None => self.execute(line, |error| error),
        }
    }

    fn execute(&mut self, line: &str, place: impl FnOnce(Error) -> Error) -> ControlFlow<()> {
        if self.echoes {
            self.screen.lines(&[Text::plain(PROMPT).and(line, Style::Strong)]);
        }
        let result = self.screen.working(|| self.debugger.execute(line));
        let goes_on = match &result {
            Ok(reply) => {
                self.screen.show(reply);
                self.status = std::cmp::max_by_key(self.status, Status::of(reply), |it| it.code());
                self.repeated = self.repetition(line).or(self.repeated.take());
                let has_failed = matches!(reply, Reply::Script(end) if end.status != 0);
                !(matches!(reply, Reply::Quit { quit: true }) || self.is_batch && has_failed)
            }
            Err(error) => {
                self.screen.error(&place(error.clone()));
                if !self.screen.is_closed() || gives_a_verdict(line) {
                    self.status = Status::Error;
                }
                !self.is_batch
            }
        };
        if self.is_batch && self.screen.pulse.is_interrupted() && !self.screen.is_closed() {
            self.status = Status::Error;
            return Break(());
        }
        if goes_on && !self.screen.is_closed() { Continue(()) } else { Break(()) }
    }
}

fn gives_a_verdict(line: &str) -> bool {
    commands::find(commands::split(line).0)
        .is_ok_and(|it| matches!(it.name, "check" | "find" | "source"))
}

/// Points an error at its line of a command file.
fn placed(error: Error, lines: &Lines, number: usize) -> Error {
    let typed = error.location.clone();
    error.or_at(|| {
        let line = Location::within(lines.file.as_ref()?, &lines.text, number, 1);
        let within = typed.and_then(|typed| Some((line.text.find(&typed.text)?, typed.marked)));
        let marked = within
            .map_or(0..line.text.len(), |(start, marked)| start + marked.start..start + marked.end);
        Some(Location {
            column: line.text[..marked.start].chars().count() as u32 + 1,
            marked,
            ..line
        })
    })
}
