//! Giving an option's values to all programs, or with a prefix such as `B:` to one.

use crate::lang::error::{Result, bail};
use crate::session::{Plan, Setup};

/// An option's value, with the program or the input that it is limited to.
pub type Owned<'a> = (Option<&'a str>, &'a str);

/// Takes the `B:` prefixes off an option's values. Those for all programs come first.
pub fn owned<'a>(plan: &Plan, values: &'a [String]) -> Vec<Owned<'a>> {
    let is_name = |name: &str| {
        plan.names().contains(&name)
            || name.len() == 1 && name.starts_with(|letter: char| letter.is_ascii_uppercase())
    };
    let split = |value: &'a String| match value.split_once(':').filter(|(name, _)| is_name(name)) {
        Some((name, rest)) => (Some(name), rest.trim_start()),
        None => (None, &**value),
    };
    let mut values: Vec<Owned<'a>> = values.iter().map(split).collect();
    values.sort_by_key(|(name, _)| name.is_some());
    values
}

/// Fails if one value would take the place of another.
pub fn require_one_each(option: &str, values: &[Owned<'_>]) -> Result<()> {
    for (index, (owner, value)) in values.iter().enumerate() {
        if let Some((_, other)) = values[..index].iter().find(|it| it.0 == *owner && it.1 != *value)
        {
            let whose = owner.map(|name| format!(" for `{name}`")).unwrap_or_default();
            bail!("{option} is given twice{whose}, as `{other}` and as `{value}`; give it once");
        }
    }
    Ok(())
}

pub fn apply(
    plan: &mut Plan,
    option: &str,
    values: &[String],
    set: fn(&mut Setup, &str),
) -> Result<()> {
    try_apply(plan, option, values, |setup, value| {
        set(setup, value);
        Ok(())
    })
}

pub fn try_apply(
    plan: &mut Plan,
    option: &str,
    values: &[String],
    set: impl Fn(&mut Setup, &str) -> Result<()>,
) -> Result<()> {
    for (name, value) in owned(plan, values) {
        let done = match name {
            Some(name) => plan.setup_mut(name).and_then(|setup| set(setup, value)),
            None if plan.programs.is_empty() => {
                let is_greedy = matches!(option, "--with" | "--mount");
                let advice =
                    if is_greedy { "; it takes every word up to the next option" } else { "" };
                bail!("{option} is for a program, and none is named{advice}")
            }
            None => plan.programs.iter_mut().try_for_each(|setup| set(setup, value)),
        };
        done.map_err(|error| error.during(option))?;
    }
    Ok(())
}
