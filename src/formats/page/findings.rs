//! An explanation on the page: the causes, the chain, the patch and the notes.

use super::{Text, each, short_name};
use crate::analysis::{Cause, ChainLink, Explanation, History, Statement};
use crate::lang::error::counted;

const MOST_PATCH_LINES: usize = 200;

fn place(statement: &Statement) -> String {
    let file = if statement.needs_file {
        format!(":{}", Text(short_name(&statement.file)))
    } else {
        String::new()
    };
    format!("<b class=program>{}</b>{file}:{}", Text(&statement.program), statement.line)
}

fn row(statement: &Statement) -> String {
    let Statement { text, effect, .. } = statement;
    format!(
        "<tr><td>{}<td><code>{}</code><td><code><b>{}</b></code>",
        place(statement),
        Text(text),
        Text(effect)
    )
}

fn guilt(history: &History) -> String {
    let guilty =
        history.commit.as_ref().map_or("the changes that are not committed".to_owned(), |it| {
            format!("{} {} ({}, {})", it.name, it.subject, it.author, it.date)
        });
    let mut markup = format!("<h2>Guilty commit</h2><p>{}", Text(&guilty));
    if history.untested > 0 {
        let commits = counted(history.untested, "commit");
        markup +=
            &format!("<p>{commits} just before it could not be tested, and may be guilty instead.");
    }
    if history.has_own_lines {
        markup += &format!(
            "<p>The causes and the patch are of that change alone, in which {}. So they are not marked in the sources.",
            Text(&history.versions)
        );
    }
    markup
}

fn cause((cause, number): (&Cause, u32)) -> String {
    let title = if cause.confirmed { "Cause" } else { "Suspect" };
    let standing = if cause.confirmed { "confirmed by experiment" } else { "not confirmed" };
    let read: Vec<String> =
        cause.reads.iter().map(|it| format!("{} = {}", it.name, it.value)).collect();
    format!(
        "<h2>{title} {number}, {standing}</h2><p>{}</p><table>{}</table>{}",
        Text(&cause.reason),
        each(cause.statements.values().flatten(), row),
        each(read.first(), |_| format!(
            "<p class=faint>It read <code>{}</code>",
            Text(&read.join(", "))
        ))
    )
}

pub fn causes(explanation: &Explanation) -> String {
    each(&explanation.history, guilt) + &*each(explanation.causes.iter().zip(1..), cause)
}

pub fn chain(explanation: &Explanation) -> String {
    let link = |ChainLink { statement, other, skipped }: &ChainLink| {
        let gap = each((*skipped > 1).then_some(skipped), |skipped| {
            format!("<tr class=gap><td colspan=4>… {}", counted(*skipped, "step"))
        });
        let other = each(other, |it| format!("{} <code>{}</code>", place(it), Text(&it.effect)));
        format!("{gap}{}<td>{other}", row(statement))
    };
    each(explanation.chain.first(), |_| {
        format!(
            "<h2>From the cause to the end</h2><table><tr><th>line<th>statement<th>gives<th>in the other run{}</table>",
            each(&explanation.chain, link)
        )
    })
}

pub fn patch(explanation: &Explanation) -> String {
    let line = |line: &str| match line.as_bytes() {
        [b'+', b'+', b'+', b' ', ..] | [b'-', b'-', b'-', b' ', ..] => format!("{}\n", Text(line)),
        [b'+', ..] => format!("<span class=added>{}</span>\n", Text(line)),
        [b'-', ..] => format!("<span class=removed>{}</span>\n", Text(line)),
        _ => format!("{}\n", Text(line)),
    };
    each(&explanation.patch, |patch| {
        let rest = patch.diff.lines().count().saturating_sub(MOST_PATCH_LINES);
        format!(
            "<h2>Patch</h2><p>With this change to {}, the violation is gone.</p><pre>{}{}</pre>",
            Text(&patch.program),
            each(patch.diff.lines().take(MOST_PATCH_LINES), line),
            each((rest > 0).then_some(rest), |rest| format!("… {} more", counted(rest, "line")))
        )
    })
}

pub fn notes(explanation: &Explanation) -> String {
    each(&explanation.notes, |note| format!("<p class=faint>Note: {}", Text(note)))
}
