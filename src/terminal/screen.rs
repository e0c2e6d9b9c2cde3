//! Standard output and standard error, and the user behind them.

use std::cell::Cell;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use serde::Serialize;

use super::draw;
use super::progress::Progress;
use super::text::{Style, Text};
use crate::commands::{Host, Reply};
use crate::lang::error::{Error, Result, bail};
use crate::trace::Pulse;

const USUAL_WIDTH: usize = 80;
const LEAST_WIDTH: usize = 20;

#[derive(Clone, Copy)]
pub struct Settings {
    pub json: bool,
    /// `None` leaves it to the terminal and to `NO_COLOR`.
    pub colour: Option<bool>,
    /// Whether questions may be asked, if there is a terminal to ask on.
    pub may_ask: bool,
}

pub struct Screen {
    settings: Settings,
    pub pulse: Pulse,
    progress: Progress,
    /// Why standard output takes no more.
    failure: Cell<Option<io::ErrorKind>>,
}

fn is_capable(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Whether an editor would wait for keys. With the options that give it commands, it may not.
fn needs_a_terminal(editor: &str, options: &[String]) -> bool {
    const EDITORS: [&str; 18] = [
        "vi",
        "vim",
        "nvim",
        "view",
        "nvi",
        "nano",
        "pico",
        "emacs",
        "mg",
        "joe",
        "jed",
        "mcedit",
        "micro",
        "hx",
        "kak",
        "ne",
        "editor",
        "sensible-editor",
    ];
    const SCRIPTING: [&str; 6] = ["-c", "-s", "-es", "--batch", "-batch", "--headless"];
    let name = Path::new(editor).file_stem().and_then(|name| name.to_str()).unwrap_or(editor);
    let is_own = editor.starts_with('.');
    EDITORS.contains(&name) && !is_own && !options.iter().any(|it| SCRIPTING.contains(&&**it))
}

impl Screen {
    pub fn new(settings: Settings) -> Self {
        // Whether to use colour is decided here, for each stream.
        colored::control::set_override(true);
        Self {
            settings,
            pulse: Pulse::default(),
            progress: Progress::default(),
            failure: Cell::new(None),
        }
    }

    pub fn is_json(&self) -> bool {
        self.settings.json
    }

    pub(super) fn has_colour(&self, stream: &impl IsTerminal) -> bool {
        self.settings.colour.unwrap_or_else(|| {
            is_capable(stream) && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        })
    }

    pub fn width(&self) -> usize {
        let of_terminal =
            terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| width.0.into());
        of_terminal
            .or_else(|| std::env::var("COLUMNS").ok()?.parse().ok())
            .unwrap_or(USUAL_WIDTH)
            .clamp(LEAST_WIDTH, 1000)
    }

    /// Whether nothing reads standard output any more.
    pub fn is_closed(&self) -> bool {
        self.failure.get().is_some()
    }

    /// An error if output was lost to anything but a reader that had seen enough.
    pub fn finish(&self) -> Result<()> {
        match self.failure.get().filter(|kind| *kind != io::ErrorKind::BrokenPipe) {
            Some(kind) => bail!("cannot write to standard output: {kind}"),
            None => Ok(()),
        }
    }

    /// Does something that may last, and that Ctrl-C interrupts.
    pub fn working<T>(&self, work: impl FnOnce() -> T) -> T {
        self.pulse.reset();
        let result = if is_capable(&io::stderr()) {
            self.progress.during(&self.pulse, work)
        } else {
            work()
        };
        self.progress.aside(|| result)
    }

    pub fn write(&self, bytes: &[u8]) {
        if let Err(error) = self
            .progress
            .aside(|| io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()))
        {
            self.failure.set(Some(error.kind()));
            self.pulse.interrupt();
        }
    }

    fn rendered(lines: &[Text], in_colour: bool) -> String {
        lines.iter().map(|line| line.render(in_colour) + "\n").collect()
    }

    /// Shows lines, unless standard output is for JSON alone.
    pub fn lines(&self, lines: &[Text]) {
        if !self.settings.json {
            self.write(Self::rendered(lines, self.has_colour(&io::stdout())).as_bytes());
        }
    }

    /// Shows lines on standard error.
    pub fn aside(&self, lines: &[Text]) {
        self.write_error(&Self::rendered(lines, self.has_colour(&io::stderr())));
    }

    fn write_error(&self, text: &str) {
        // If even this stream fails, there is nobody left to tell.
        drop(self.progress.aside(|| io::stderr().write_all(text.as_bytes())));
    }

    pub fn json(&self, value: &impl Serialize) {
        let text = serde_json::to_string(value).unwrap_or_default();
        // JSON lets the controls from DEL on stand as they are, but some terminals obey them.
        let escape = |character: char| {
            if character.is_control() {
                format!("\\u{:04x}", u32::from(character))
            } else {
                character.to_string()
            }
        };
        let text =
            if text.contains(char::is_control) { text.chars().map(escape).collect() } else { text };
        self.write((text + "\n").as_bytes());
    }

    pub fn show(&self, reply: &Reply) {
        if self.settings.json {
            self.json(reply)
        } else {
            self.lines(&draw::reply(reply, self.width()))
        }
        if let Reply::Script(crate::commands::reply::ScriptEnd { failure: Some(failure), .. }) =
            reply
        {
            self.complain(failure);
        }
    }

    /// Reports an error in place of a reply.
    pub fn error(&self, error: &Error) {
        if self.settings.json {
            self.json(&serde_json::json!({ "error": error }));
        }
        self.complain(error);
    }

    pub fn complain(&self, error: &Error) {
        if self.failure.get() != Some(io::ErrorKind::BrokenPipe) {
            self.write_error(&draw::error(error, self.has_colour(&io::stderr())));
        }
    }
}

impl Host for Screen {
    fn is_interactive(&self) -> bool {
        self.settings.may_ask && io::stdin().is_terminal()
    }

    fn confirm(&self, question: &str) -> bool {
        let mut answer = String::new();
        if self.is_interactive() {
            self.write_error(
                &(Text::new(format!("{question} [y/N]"), Style::Notice)
                    .render(self.has_colour(&io::stderr()))
                    + " "),
            );
            // An answer that cannot be read is a no.
            drop(io::stdin().read_line(&mut answer));
        }
        matches!(answer.trim().to_lowercase().as_str(), "y" | "yes")
    }

    fn edit(&self, path: &Path) -> Result<()> {
        let setting = ["VISUAL", "EDITOR"]
            .into_iter()
            .find_map(|name| std::env::var(name).ok().filter(|value| !value.trim().is_empty()));
        let setting = setting.unwrap_or_else(|| "vi".to_owned());
        let words = shlex::split(&setting)
            .filter(|_| !Path::new(&setting).is_file())
            .unwrap_or_else(|| vec![setting.clone()]);
        let (editor, options) = words.split_first().unwrap_or((&setting, &[]));
        let has_terminal = io::stdin().is_terminal();
        if !has_terminal && needs_a_terminal(editor, options) {
            bail!(
                "`{editor}` needs a terminal, and there is none; change {} by other means, and `reload`",
                path.display()
            );
        }
        // Without a terminal, standard input may hold the next commands.
        let input = if has_terminal { Stdio::inherit() } else { Stdio::null() };
        let mut command = Command::new(editor);
        // A name that starts with `-` or `+` would be an option.
        command.args(options).arg(Path::new(".").join(path)).stdin(input);
        let status = self.progress.aside(|| command.status());
        self.pulse.reset();
        match status.map_err(|cause| Error::io("start the editor", Path::new(editor), &cause))? {
            status if status.success() => Ok(()),
            status => bail!("the editor `{editor}` ended with {status}, so nothing was reloaded"),
        }
    }

    fn print(&self, line: &str) -> bool {
        self.lines(&line.split('\n').map(Text::plain).collect::<Vec<_>>());
        !self.settings.json
    }
}
