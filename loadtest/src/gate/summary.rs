//! The outcome as text, for `summary.md` and the terminal.

use super::folder::{Folder, LOAD_STEPS};
use super::outcome::{Outcome, Status};

const COMMIT_LENGTH: usize = 12;

pub(super) fn markdown(outcome: &Outcome, folder: &Folder) -> String {
    let commit = outcome.commit.as_deref().unwrap_or("unknown");
    let mut text = format!("# Gate: {}\n\n", outcome.status().name());
    text += &format!("Profile {}, commit {commit}", outcome.profile);
    if let Some(baseline) = &outcome.baseline_commit {
        let is_hash = baseline.chars().all(|it| it.is_ascii_hexdigit());
        let shown = baseline.get(..COMMIT_LENGTH).filter(|_| is_hash).unwrap_or(baseline);
        text += &format!(", baseline {shown}");
    }
    if let Some(url) = &outcome.url {
        text += &format!(", server <{url}>");
    }
    text += ".\n\n| step | verdict |\n| --- | --- |\n";
    for step in &outcome.steps {
        text += &format!("| {} | {} |\n", step.name, step.status.name());
    }
    if outcome.status() != Status::Pass {
        text += "\n## Why\n\n";
        // Indented, so that nothing that a server or a suite said is read as Markdown.
        text.extend(reasons(outcome).lines().map(|line| format!("    {line}\n")));
    }
    if !outcome.not_checked.is_empty() {
        text += "\n## Not checked\n\n";
        text.extend(outcome.not_checked.iter().map(|it| format!("- {it}\n")));
    }
    for name in LOAD_STEPS {
        let report = std::fs::read_to_string(folder.file(name, "md")).unwrap_or_default();
        if !report.is_empty() {
            text += &format!("\n## {name}\n\n");
            let demote = |line: &str| if line.starts_with('#') { "#" } else { "" };
            text.extend(report.lines().map(|line| format!("{}{line}\n", demote(line))));
        }
    }
    text
}

/// Each step that did not pass, with its reasons.
pub(super) fn reasons(outcome: &Outcome) -> String {
    let bad = outcome.steps.iter().filter(|step| step.status != Status::Pass);
    bad.map(|it| format!("\n{}: {}\n{}\n", it.name, it.status.name(), it.reasons.join("\n")))
        .collect::<String>()
        .replace(|it: char| it.is_control() && !matches!(it, '\n' | '\t'), "")
}

pub(super) fn omissions(outcome: &Outcome) -> String {
    match outcome.not_checked.as_slice() {
        [] => String::new(),
        all => format!("\nNot checked:\n- {}\n", all.join("\n- ")),
    }
}
