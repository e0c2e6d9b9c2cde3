//! Frames, and the files that they are in.
//!
//! A file is given by its path if it is on disk as the program has it. Any other, such as an older
//! revision, is given by a number, for the editor to fetch.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::{Value, json};

use super::Adapter;
use crate::commands::reply::{Backtrace, Call};
use crate::lang::Name;
use crate::lang::error::{Result, bail};
use crate::lang::source::{Line, short_name};
use crate::lang::text;
use crate::session::{ProgramId, Run};

/// If the editor asks for all frames, it gets so many.
const MOST_FRAMES: usize = 1000;

/// For each program's name and file, whether that is on disk. Its number is one more than its index.
#[derive(Default)]
pub struct Sources(IndexMap<(String, Name), Option<bool>>);

#[derive(Clone, Default, PartialEq, Eq, Hash, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Source {
    path: Option<PathBuf>,
    source_reference: usize,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct StackTrace {
    thread_id: usize,
    #[serde(default)]
    start_frame: usize,
    #[serde(default)]
    levels: usize,
}

/// A frame as the editor numbers it.
#[derive(Clone, Copy)]
pub struct Frame {
    pub program: ProgramId,
    pub level: usize,
}

fn is_on_disk(run: &Run, file: &str) -> bool {
    let own = run.program().sources.lines_of(file);
    text::read(Path::new(file)).is_ok_and(|text| {
        text.trim_end()
            .lines()
            .map(str::trim_end)
            .eq(joined(&own).trim_end().lines().map(str::trim_end))
    })
}

/// A text with each line at its number.
fn joined(lines: &[(Line, &str)]) -> String {
    let (mut text, mut count) = (String::new(), 0);
    for (line, own) in lines.iter().filter(|(line, _)| line.0 > 0) {
        if line.0 > count {
            text += &"\n".repeat((line.0 - count - 1).min(1 << 20) as usize);
            text.extend([own, "\n"]);
            count = line.0;
        }
    }
    text
}

impl Sources {
    /// The programs may have been read again.
    pub fn doubt(&mut self) {
        self.0.values_mut().for_each(|known| *known = None);
    }

    /// The file's number, unless it is on disk.
    fn reference(&mut self, run: &Run, file: &Name) -> Option<usize> {
        let entry = self.0.entry((run.name().to_owned(), file.clone()));
        let number = entry.index() + 1;
        (!*entry.or_default().get_or_insert_with(|| is_on_disk(run, file))).then_some(number)
    }

    fn describe(&mut self, run: &Run, file: &Name) -> Value {
        let name = short_name(file);
        match self.reference(run, file) {
            Some(number) => {
                let origin = format!("as {} has it", run.name());
                json!({ "name": name, "sourceReference": number, "origin": origin })
            }
            None => {
                let path = std::path::absolute(&**file).unwrap_or_default();
                json!({ "name": name, "path": path.to_string_lossy() })
            }
        }
    }
}

impl Adapter {
    /// The programs that have a file, each with its name for it.
    pub(super) fn having(&mut self, source: &Source) -> Vec<(ProgramId, Name)> {
        let runs = self.debugger.session.runs();
        if let Some(((name, file), _)) =
            self.sources.0.get_index(source.source_reference.wrapping_sub(1))
        {
            return runs
                .position(|run| run.name() == name)
                .map(|id| (id, file.clone()))
                .into_iter()
                .collect();
        }
        let Some(path) = source.path.as_ref().and_then(|path| path.canonicalize().ok()) else {
            return Vec::new();
        };
        let own = |(id, run): (ProgramId, &Run)| {
            let mut files: Vec<&Name> =
                run.program().sites.iter().map(|site| &site.position.file).collect();
            files.dedup();
            let is_it =
                |file: &&Name| Path::new(&***file).canonicalize().is_ok_and(|it| it == path);
            Some((id, files.into_iter().find(is_it)?.clone()))
        };
        let all: Vec<_> = runs.iter_enumerated().filter_map(own).collect();
        // Another revision has other lines.
        let mut exact = all.clone();
        exact.retain(|(id, file)| self.sources.reference(&runs[*id], file).is_none());
        if exact.is_empty() { all } else { exact }
    }

    pub(super) fn frame(&self, id: usize) -> Result<Frame> {
        let runs = self.debugger.session.runs();
        let frame = id.checked_sub(1).filter(|_| !runs.is_empty()).map(|index| Frame {
            program: ProgramId::new(index % runs.len()),
            level: index / runs.len(),
        });
        match frame.filter(|it| runs[it.program].trace.machine().frames().nth(it.level).is_some()) {
            Some(frame) => Ok(frame),
            None => bail!("there is no frame {id} at this stop"),
        }
    }

    pub(super) fn stack_trace(&mut self, asked: &StackTrace) -> Result<Value> {
        let (program, runs) = (self.program_of(asked.thread_id)?, self.debugger.session.runs());
        let count = if asked.levels == 0 { MOST_FRAMES } else { asked.levels };
        let levels = asked.start_frame..asked.start_frame.saturating_add(count);
        let Backtrace { frames, depth, .. } =
            Backtrace::of(&runs[program], |it| levels.contains(&it));
        let frame = |Call { level, function, file, line, .. }: &Call| {
            json!({
                "id": level * runs.len() + program.index() + 1,
                "name": function,
                "source": self.sources.describe(&runs[program], file),
                "line": self.origins.line(*line),
                "column": self.origins.column(),
            })
        };
        Ok(
            json!({ "stackFrames": frames.iter().map(frame).collect::<Value>(), "totalFrames": depth }),
        )
    }

    pub(super) fn source(&mut self, source: &Source) -> Result<Value> {
        let Some((program, file)) = self.having(source).pop() else {
            bail!("there is no such source")
        };
        let lines = self.debugger.session.runs()[program].program().sources.lines_of(&file);
        Ok(json!({ "content": joined(&lines), "mimeType": "text/x-c" }))
    }
}
