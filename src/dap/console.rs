//! `evaluate`. In the debug console it takes the commands of the prompt, and elsewhere an expression.

use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::json;

use super::variables::Style;
use super::wire::Outlet;
use super::{Adapter, Answer};
use crate::commands::{self, Host, Reply};
use crate::lang::error::{Result, bail};
use crate::session::expression::Expression;
use crate::trace::Extent;

pub struct Console(pub Arc<Outlet>);

impl Host for Console {
    fn has_audience(&self) -> bool {
        true
    }

    fn edit(&self, path: &Path) -> Result<()> {
        bail!("change {} in this editor, and then type `reload`", path.display())
    }

    fn print(&self, line: &str) -> bool {
        self.0.show("console", &format!("{line}\n"));
        true
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Evaluate {
    expression: String,
    frame_id: Option<usize>,
    #[serde(default)]
    context: String,
    #[serde(default)]
    format: Style,
}

impl Adapter {
    pub(super) fn evaluate(&mut self, asked: Evaluate) -> Result<Answer> {
        let frame = asked.frame_id.map(|id| self.frame(id)).transpose();
        let extent = match &*asked.context {
            // What the editor has selected may be gone, and a command need not fail for that.
            "repl" => {
                if let Ok(Some(frame)) = frame
                    && std::mem::replace(&mut self.console_frame, asked.frame_id) != asked.frame_id
                {
                    self.debugger.session.select_innermost();
                    self.debugger.session.run_mut(frame.program).select(frame.level);
                }
                return self.obey(&asked.expression);
            }
            "clipboard" => Extent::WHOLE,
            _ => Extent::USUAL,
        };
        self.inspect(&asked.expression, frame?, asked.format, extent).map(Answer::from)
    }

    /// A line that fails as a command but is an expression, such as `i + 1`, is printed.
    fn command(&mut self, line: &str) -> Result<Reply> {
        self.debugger.execute(line).or_else(|error| {
            let session = &self.debugger.session;
            match session
                .runs()
                .indices()
                .any(|id| Expression::typed(line, session, Some(id)).is_ok())
            {
                true => self.debugger.execute(&format!("print {line}")),
                false => Err(error),
            }
        })
    }

    fn obey(&mut self, text: &str) -> Result<Answer> {
        let before = self.whereabouts();
        let mut replies = Vec::new();
        let mut lines = text.lines().filter(|line| !commands::is_blank(line));
        let result = lines.try_for_each(|line| self.command(line).map(|reply| replies.push(reply)));
        let shown: String = replies.iter().map(self.services.draw).collect();
        let now = self.whereabouts();
        if now.len() != before.len() || now.iter().zip(&before).any(|(a, b)| !a.is_of_the_run_of(b))
        {
            self.sources.doubt();
            self.announce_breakpoints();
            self.announce_threads(before.len(), now.len());
        }
        let sequel = move |it: &mut Self| match replies.last() {
            Some(Reply::Quit { quit: true }) => it.terminate(),
            last if now != before && !now.is_empty() => {
                it.stopped(&before, last.and_then(Reply::view), None)
            }
            _ => {}
        };
        match result {
            Ok(()) => {
                Ok(Answer::from(json!({ "result": shown.trim_end(), "variablesReference": 0 }))
                    .then(sequel))
            }
            Err(error) => {
                self.outlet.show("console", &shown);
                sequel(self);
                Err(error)
            }
        }
    }

    fn announce_threads(&self, before: usize, now: usize) {
        let changes =
            (now..before).map(|it| ("exited", it)).chain((before..now).map(|it| ("started", it)));
        for (reason, index) in changes {
            self.outlet.announce("thread", json!({ "reason": reason, "threadId": index + 1 }));
        }
    }
}
