//! Stepping, and telling the editor where that has led.

use serde::Deserialize;
use serde_json::json;

use super::{Adapter, Answer, thread_of};
use crate::commands::Reply;
use crate::commands::view::View;
use crate::lang::error::Result;
use crate::lang::text;
use crate::session::motion::Reason;
use crate::session::{ProgramId, Run};
use crate::trace::{Identity, Point};

/// Of what one motion prints, only the end is shown. `output` in the console has all.
const MOST_OUTPUT_BYTES: usize = 1 << 20;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Motion {
    thread_id: usize,
    #[serde(default)]
    single_thread: bool,
}

/// Where one program is.
#[derive(PartialEq)]
pub struct Place {
    run: Identity,
    point: Point,
    /// The lengths of standard output and of standard error.
    printed: [usize; 2],
}

impl Place {
    pub fn is_of_the_run_of(&self, other: &Self) -> bool {
        self.run == other.run
    }
}

/// A step back passes over calls, and so undoes a step in as well as a step over.
pub fn command_for(request: &str) -> Option<&'static str> {
    Some(match request {
        "stepIn" => "step",
        "next" => "next",
        "stepOut" => "finish",
        "stepBack" => "reverse-next",
        "continue" => "continue",
        "reverseContinue" => "reverse-continue",
        _ => return None,
    })
}

fn streams(run: &Run) -> [&[u8]; 2] {
    [run.trace.machine().stdout(), run.trace.machine().stderr()]
}

impl Adapter {
    pub(super) fn whereabouts(&self) -> Vec<Place> {
        let place = |run: &Run| Place {
            run: run.trace.identity(),
            point: run.trace.point(),
            printed: streams(run).map(<[u8]>::len),
        };
        self.debugger.session.runs().iter().map(place).collect()
    }

    pub(super) fn begin_motion(
        &mut self,
        command: &'static str,
        motion: &Motion,
    ) -> Result<Answer> {
        let program = self.program_of(motion.thread_id)?;
        let is_alone = motion.single_thread && !command.ends_with("continue");
        let name = if is_alone { self.debugger.session.runs()[program].name() } else { "" };
        let line = format!("{command} {name}");
        let answer = match command {
            "continue" => json!({ "allThreadsContinued": true }).into(),
            _ => Answer::default(),
        };
        Ok(answer.then(move |it| it.perform(&line, Some(program))))
    }

    /// Runs a motion. Whatever comes of it, the editor is told that the programs stand again.
    pub(super) fn perform(&mut self, line: &str, focus: Option<ProgramId>) {
        let before = self.whereabouts();
        self.debugger.session.select_innermost();
        let reply = self.debugger.execute(line);
        let view = reply.as_ref().ok().and_then(Reply::view);
        self.show_output(&before);
        let remarks = match &reply {
            Ok(Reply::View(view)) => remarks(view).iter().map(|it| format!("{it}\n")).collect(),
            Ok(other) => (self.services.draw)(other),
            Err(error) => format!("{error}\n"),
        };
        self.outlet.show("console", &remarks);
        self.announce_stop(view, focus);
    }

    /// For a motion whose reply has been shown.
    pub(super) fn stopped(
        &mut self,
        before: &[Place],
        view: Option<&View>,
        focus: Option<ProgramId>,
    ) {
        self.show_output(before);
        self.announce_stop(view, focus);
    }

    /// `continue` never stops where it starts, but an editor's user expects the entry's breakpoint to.
    pub(super) fn stopped_at_first_point(&mut self, before: &[Place]) {
        let session = &self.debugger.session;
        let view = session.breakpoint_here().map(|stop| View { stop, ..View::here(session) });
        self.stopped(before, view.as_ref(), None);
    }

    pub(super) fn show_output(&self, before: &[Place]) {
        let runs = self.debugger.session.runs();
        for (run, before) in
            runs.iter().zip(before).filter(|(run, it)| run.trace.identity() == it.run)
        {
            for ((stream, known), category) in
                streams(run).into_iter().zip(before.printed).zip(["stdout", "stderr"])
            {
                let start = known.max(stream.len().saturating_sub(MOST_OUTPUT_BYTES));
                let gap = if start > known { "…\n" } else { "" };
                let new =
                    format!("{gap}{}", text::of_bytes(stream.get(start..).unwrap_or_default()));
                let named =
                    || new.lines().map(|line| format!("[{}] {line}\n", run.name())).collect();
                self.outlet.show(category, &if runs.len() > 1 { named() } else { new.clone() });
            }
        }
    }

    fn announce_stop(&mut self, view: Option<&View>, focus: Option<ProgramId>) {
        self.handles.clear();
        self.console_frame = None;
        let session = &self.debugger.session;
        let rest =
            if session.pulse.is_interrupted() { Reason::Interrupted } else { session.resting() };
        let stop = view.map_or(rest.into(), |view| view.stop);
        let has_faulted =
            |run: &Run| run.trace.has_ended() && run.trace.outcome().own_fault().is_some();
        let faulty = session.runs().position(has_faulted).filter(|_| stop.reason == Reason::End);
        let reason = match stop.reason {
            _ if faulty.is_some() => "exception",
            Reason::Breakpoint | Reason::Condition | Reason::Invariant => "breakpoint",
            Reason::Change => "data breakpoint",
            Reason::Interrupted => "pause",
            Reason::Start => "entry",
            Reason::End => "end",
            Reason::Step | Reason::Divergence => "step",
        };
        let concerned = stop.id.map(|id| self.programs_of_probe(id)).unwrap_or_default();
        let focus = focus.filter(|it| concerned.is_empty() || concerned.contains(it));
        let thread = faulty.or(focus).or(concerned.first().copied()).map_or(1, thread_of);
        let mut body = json!({ "reason": reason, "threadId": thread, "allThreadsStopped": true });
        let text = view.map(remarks).unwrap_or_default().join("; ");
        if !text.is_empty() {
            body["text"] = text.into();
        }
        if let Some(id) = stop.id {
            body["hitBreakpointIds"] = self.breakpoints_hit(id).into();
        }
        self.outlet.announce("stopped", body);
    }
}

/// What a view says beyond what an editor shows by itself.
fn remarks(view: &View) -> Vec<String> {
    let returned = view
        .returned
        .iter()
        .map(|it| format!("{}: {} returns {}", it.program, it.function, it.value));
    let endings =
        view.programs.iter().filter_map(|it| Some(format!("{} {}", it.name, it.ending.as_ref()?)));
    let endings = endings.filter(|_| view.stop.reason == Reason::End);
    let messages = view.messages.iter().skip((view.stop.reason == Reason::Breakpoint).into());
    returned.chain(messages.cloned()).chain(endings).collect()
}
