//! `inputs` as YAML data, and as the text that `--input` takes.

use serde_yaml::Value;

use crate::lang::error::{Error, Result, bail};
use crate::lang::tree::{FunctionId, Program};
use crate::lang::types::Type;
use crate::session::Setup;
use crate::trace::quoted;

/// The program and the function that the inputs are for, if those are needed and known.
type Entry<'a> = Option<(&'a Program, FunctionId)>;

pub fn text(inputs: &Value, setup: &Setup) -> Result<String> {
    // Only the parameter's type tells the text "1.5f" from the number 1.5f.
    let program = has_strings(inputs).then(|| setup.analyse()).transpose()?;
    let entry = program
        .as_ref()
        .and_then(|program| Some((&**program, program.entry(setup.entry.as_deref()).ok()?)));
    let by_position = |index: usize| {
        entry.and_then(|(program, entry)| {
            Some(&program.variables[*program.parameters(entry).get(index)?].ty)
        })
    };
    let by_name = |name: &str| {
        entry.and_then(|(program, entry)| {
            Some(&program.variables[program.input_named(entry, name)?].ty)
        })
    };
    let parts: Result<Vec<String>> = match inputs {
        Value::Null => Ok(Vec::new()),
        Value::String(text) => Ok(vec![text.trim().to_owned()]),
        Value::Sequence(items) => items
            .iter()
            .enumerate()
            .map(|(index, item)| initialiser(item, entry, by_position(index)))
            .collect(),
        Value::Mapping(entries) => entries
            .iter()
            .map(|(key, item)| {
                Ok(format!("{}={}", name(key)?, initialiser(item, entry, by_name(name(key)?))?))
            })
            .collect(),
        scalar => initialiser(scalar, entry, None).map(|text| vec![text]),
    };
    Ok(parts.map_err(|error: Error| error.during(&setup.name))?.join(", "))
}

/// A list where that is the same inputs, since a list reads best. Otherwise the text.
pub fn value(text: &str) -> Value {
    let is_plain =
        |part: &str| part.parse::<i64>().ok().filter(|number| number.to_string() == part);
    match text.split(", ").map(is_plain).collect::<Option<Vec<i64>>>() {
        _ if text.is_empty() => Value::Null,
        Some(numbers) => numbers.into(),
        None => text.into(),
    }
}

fn has_strings(value: &Value) -> bool {
    let is_or_has = |value: &Value| value.is_string() || has_strings(value);
    value.as_sequence().is_some_and(|items| items.iter().any(is_or_has))
        || value.as_mapping().is_some_and(|entries| entries.values().any(is_or_has))
}

fn name(key: &Value) -> Result<&str> {
    match key.as_str().filter(|name| !name.contains(['=', ' '])) {
        Some(name) => Ok(name.trim_start_matches('.')),
        None => bail!(
            "YAML reads `{{…}}` as a map; write an array as [1, 2, 3] and a struct as {{x: 1}}, or put the initialiser in quotes"
        ),
    }
}

/// Whether all of `text` is a string literal or a list in braces that C takes for a `ty`.
fn is_initialiser(text: &str, entry: Entry<'_>, ty: Option<&Type>) -> bool {
    text.starts_with(['"', '{'])
        && entry.is_some_and(|(program, entry)| program.is_initialiser(text, entry, ty))
}

fn initialiser(value: &Value, entry: Entry<'_>, ty: Option<&Type>) -> Result<String> {
    let element = ty.and_then(|ty| ty.pointee().or(ty.element()));
    let record = ty.and_then(|ty| ty.record().or(element?.record()));
    let braced = |parts: Result<Vec<String>>| Ok(format!("{{{}}}", parts?.join(", ")));
    match value {
        Value::Null => Ok("NULL".to_owned()),
        Value::Bool(truth) => Ok(truth.to_string()),
        Value::Number(number) => {
            Ok(number.to_string().replace(".inf", "inf").replace(".nan", "nan"))
        }
        Value::String(text)
            if text.len() == 1
                && ty.is_some_and(|ty| ty.scalar().is_some() && ty.size() == Some(1)) =>
        {
            Ok(format!("'{}'", text.as_bytes().escape_ascii()))
        }
        Value::String(text)
            if element.is_some_and(|element| element.size() == Some(1))
                && !is_initialiser(text, entry, ty) =>
        {
            Ok(quoted(text.as_bytes()))
        }
        Value::String(text) => Ok(text.clone()),
        Value::Sequence(items) => {
            let part = |index: usize| element.or_else(|| Some(&record?.fields().get(index)?.ty));
            braced(
                items
                    .iter()
                    .enumerate()
                    .map(|(index, item)| initialiser(item, entry, part(index)))
                    .collect(),
            )
        }
        Value::Mapping(entries) => {
            let member = |(key, item): (&Value, &Value)| {
                let field = record.and_then(|record| record.member(name(key).ok()?));
                Ok(format!(
                    ".{} = {}",
                    name(key)?,
                    initialiser(item, entry, field.as_ref().map(|field| &field.ty))?
                ))
            };
            braced(entries.iter().map(member).collect())
        }
        Value::Tagged(_) => bail!("an input has no YAML tag"),
    }
}
