//! Scopes, variables that expand, and expressions that are only looked at.

use serde::Deserialize;
use serde_json::{Value, json};

use super::sources::Frame;
use super::{Adapter, Answer};
use crate::commands::parts::{Contents, Lens, Part};
use crate::lang::error::{Result, bail};
use crate::trace::{Extent, Format};

/// If the editor asks for all elements, it gets so many.
const MOST_ELEMENTS: u64 = 10_000;

/// What the editor can expand at this stop. The number of each is one more than its index.
pub type Handles = Vec<Handle>;

#[derive(Clone)]
pub struct Handle {
    frame: Option<Frame>,
    subject: Subject,
}

#[derive(Clone)]
enum Subject {
    Locals(Frame),
    Globals(Frame),
    Watches,
    Value(String, Contents),
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(default)]
pub struct Style {
    hex: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Scopes {
    frame_id: usize,
}

/// The arguments of `variables`, `setVariable` and `dataBreakpointInfo`.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Variables {
    variables_reference: usize,
    frame_id: Option<usize>,
    filter: Option<String>,
    start: u64,
    count: u64,
    format: Style,
    name: String,
    value: String,
}

impl Adapter {
    /// Does something with `frame` selected, and then selects what was.
    fn in_frame<T>(&mut self, frame: Option<Frame>, work: impl FnOnce(&mut Self) -> T) -> T {
        let Some(Frame { program, level }) = frame else { return work(self) };
        let former = self.debugger.session.runs()[program].level();
        self.debugger.session.run_mut(program).select(level);
        let result = work(self);
        self.debugger.session.run_mut(program).select(former);
        result
    }

    fn look<T>(
        &mut self,
        frame: Option<Frame>,
        style: Style,
        extent: Extent,
        look: impl FnOnce(Lens<'_>) -> T,
    ) -> T {
        let format = if style.hex { Format::Hex } else { Format::String };
        let program = frame.map(|it| it.program);
        self.in_frame(frame, |it| {
            look(Lens { session: &it.debugger.session, program, extent, format })
        })
    }

    fn handle(&mut self, frame: Option<Frame>, subject: Subject) -> usize {
        self.handles.push(Handle { frame, subject });
        self.handles.len()
    }

    /// A part, with its value under the name `key`.
    fn describe_part(&mut self, frame: Option<Frame>, part: &Part, key: &str) -> Value {
        let Part { expr, ty, value, contents, .. } = part;
        let reference = match contents {
            Contents::Nothing => 0,
            _ => self.handle(frame, Subject::Value(expr.clone(), *contents)),
        };
        let mut described =
            json!({ key: value.to_string(), "type": ty, "variablesReference": reference });
        if let Contents::Elements(count) = contents {
            described["indexedVariables"] = (*count).into();
        }
        described
    }

    pub(super) fn scopes(&mut self, asked: &Scopes) -> Result<Value> {
        let frame = self.frame(asked.frame_id)?;
        let has_watches =
            self.look(None, Style::default(), Extent::BRIEF, |it| !it.watches().is_empty());
        let all = [("Locals", Subject::Locals(frame)), ("Globals", Subject::Globals(frame))];
        let all = all
            .into_iter()
            .chain(has_watches.then_some(("Watches and invariants", Subject::Watches)));
        let scope = |(name, subject): (&str, Subject)| {
            let reference = self.handle(Some(frame), subject);
            json!({ "name": name, "variablesReference": reference, "expensive": false })
        };
        Ok(json!({ "scopes": all.map(scope).collect::<Value>() }))
    }

    fn parts(&mut self, asked: &Variables) -> Result<(Option<Frame>, Vec<Part>)> {
        let Some(Handle { frame, subject }) =
            self.handles.get(asked.variables_reference.wrapping_sub(1)).cloned()
        else {
            bail!("there is no variable {} at this stop", asked.variables_reference);
        };
        let count =
            if asked.count == 0 { MOST_ELEMENTS } else { asked.count.min(100 * MOST_ELEMENTS) };
        let has_elements = matches!(subject, Subject::Value(_, Contents::Elements(_)));
        if asked.filter.as_ref().is_some_and(|filter| (filter == "indexed") != has_elements) {
            return Ok((frame, Vec::new()));
        }
        let parts = self.look(frame, asked.format, Extent::BRIEF, |lens| match &subject {
            Subject::Locals(frame) => Ok(lens.variables(frame.program, false)),
            Subject::Globals(frame) => Ok(lens.variables(frame.program, true)),
            Subject::Watches => Ok(lens.watches()),
            Subject::Value(expr, _) => {
                lens.open(expr, &(asked.start..asked.start.saturating_add(count)))
            }
        });
        Ok((frame, parts?))
    }

    pub(super) fn variables(&mut self, asked: &Variables) -> Result<Value> {
        let (frame, parts) = self.parts(asked)?;
        let variable = |part: &Part| {
            let mut variable = self.describe_part(frame, part, "value");
            variable["name"] = part.name.as_str().into();
            variable["evaluateName"] = part.expr.as_str().into();
            variable
        };
        Ok(json!({ "variables": parts.iter().map(variable).collect::<Value>() }))
    }

    /// The expression for the part that a request names.
    fn named(&mut self, asked: &Variables) -> Result<(Option<Frame>, String)> {
        if asked.variables_reference == 0 {
            return Ok((asked.frame_id.map(|id| self.frame(id)).transpose()?, asked.name.clone()));
        }
        let start = asked.name.trim_matches(['[', ']']).parse().unwrap_or(0);
        let variables_reference = asked.variables_reference;
        let (frame, parts) = self.parts(&Variables {
            variables_reference,
            start,
            count: 1,
            ..Variables::default()
        })?;
        match parts.into_iter().find(|part| part.name == asked.name) {
            Some(part) => Ok((frame, part.expr)),
            None => bail!("there is no `{}` here", asked.name),
        }
    }

    pub(super) fn set_variable(&mut self, asked: &Variables) -> Result<Answer> {
        let (frame, expr) = self.named(asked)?;
        let reply = self.in_frame(frame, |it| {
            it.debugger.execute(&format!("set var {expr} = {}", asked.value))
        })?;
        let part = self.look(frame, asked.format, Extent::BRIEF, |lens| lens.evaluate(&expr))?;
        let said: String =
            reply.view().iter().flat_map(|it| &it.messages).map(|it| format!("{it}\n")).collect();
        Ok(Answer::from(self.describe_part(frame, &part, "value"))
            .then(move |it| it.outlet.show("console", &said)))
    }

    pub(super) fn data_breakpoint_info(&mut self, asked: &Variables) -> Result<Value> {
        let (frame, expr) = self.named(asked)?;
        let arguments = self.in_frame(frame, |it| -> Result<String> {
            let session = &it.debugger.session;
            let among: Vec<_> = frame.iter().map(|it| it.program).collect();
            let text = session.readings(&expr, &among)?.remove(0);
            let scope = session.scope_of_locals(&text)?;
            let places: String =
                scope.iter().map(|(name, regions)| format!(" {name}:{}", regions[0])).collect();
            Ok(if places.is_empty() { text } else { format!("{text} at{places}") })
        });
        Ok(match arguments {
            Ok(id) => {
                json!({ "dataId": id, "description": id, "accessTypes": ["write"], "canPersist": true })
            }
            Err(error) => json!({ "dataId": null, "description": error.message }),
        })
    }

    pub(super) fn inspect(
        &mut self,
        text: &str,
        frame: Option<Frame>,
        style: Style,
        extent: Extent,
    ) -> Result<Value> {
        self.debugger.require_runs()?;
        let part = self.look(frame, style, extent, |lens| lens.evaluate(text))?;
        Ok(self.describe_part(frame, &part, "result"))
    }
}
