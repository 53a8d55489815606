//! What a run found, as text and as JSON.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use super::compare::{Difference, Findings, Kind, Verdict};
use super::label::Label;

/// How many requests the text lists under one change. The JSON report has them all.
const MAX_LISTED: usize = 50;

#[derive(Debug, Default, Serialize)]
pub(super) struct Report {
    pub(super) old: String,
    pub(super) new: String,
    pub(super) requests: usize,
    /// The decisions that both sides answered. A batch has several.
    compared: usize,
    same: usize,
    /// Of `same`, those that are an error on both sides.
    undecided: usize,
    gained: usize,
    lost: usize,
    obligations: usize,
    other: usize,
    /// The requests that a side did not answer.
    unanswered: usize,
    /// How often each side failed to answer, by cause.
    failures: BTreeMap<String, usize>,
    pub(super) capped: bool,
    pub(super) notes: Vec<String>,
    differences: Vec<Difference>,
}

/// The verdict of a run. The number is its exit status.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Conclusion {
    /// Every request got the same answer.
    Same = 0,
    /// Some answers differ.
    Different = 1,
    /// No request got a decision from both sides.
    NothingCompared = 2,
    /// No difference was found, but some requests were not answered or not asked.
    Inconclusive = 3,
}

impl Report {
    pub(super) fn add(&mut self, findings: Findings) {
        self.compared += findings.same + findings.differences.len();
        self.same += findings.same;
        self.undecided += findings.undecided;
        for difference in &findings.differences {
            *match difference.kind {
                Kind::Gained => &mut self.gained,
                Kind::Lost => &mut self.lost,
                Kind::Obligations => &mut self.obligations,
                Kind::Other => &mut self.other,
            } += 1;
        }
        self.differences.extend(findings.differences);
    }

    pub(super) fn add_unanswered(&mut self, old: Option<String>, new: Option<String>) {
        self.unanswered += 1;
        for (side, cause) in [("old", old), ("new", new)] {
            if let Some(cause) = cause {
                *self.failures.entry(format!("{side}: {cause}")).or_default() += 1;
            }
        }
    }

    pub(super) fn conclusion(&self) -> Conclusion {
        if !self.differences.is_empty() {
            Conclusion::Different
        } else if self.same == self.undecided {
            Conclusion::NothingCompared
        } else if self.unanswered > 0 || self.capped {
            Conclusion::Inconclusive
        } else {
            Conclusion::Same
        }
    }

    pub(super) fn to_json(&self) -> serde_json::Result<Vec<u8>> {
        #[derive(Serialize)]
        struct Concluded<'a> {
            verdict: Conclusion,
            #[serde(flatten)]
            report: &'a Report,
        }
        serde_json::to_vec_pretty(&Concluded { verdict: self.conclusion(), report: self })
    }

    fn write_differences(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut resources = BTreeMap::<_, BTreeMap<_, Vec<_>>>::new();
        for it in &self.differences {
            let changes = resources.entry(&it.label.resource).or_default();
            changes.entry((it.kind, heading(it), &it.changes)).or_default().push(&it.label);
        }
        for (resource, changes) in resources {
            writeln!(f, "\n{}", Escaped(resource))?;
            for ((_, heading, details), labels) in changes {
                writeln!(f, "  {}", Escaped(&heading))?;
                details.iter().try_for_each(|line| writeln!(f, "  | {}", Escaped(line)))?;
                write_labels(f, labels)?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "old: {}\nnew: {}", Escaped(&self.old), Escaped(&self.new))?;
        self.write_differences(f)?;
        writeln!(f)?;
        self.notes.iter().try_for_each(|note| writeln!(f, "note: {}", Escaped(note)))?;
        for (cause, count) in self.failures.iter().take(MAX_LISTED) {
            writeln!(f, "unanswered ({count}): {}", Escaped(cause))?;
        }
        let Self { requests, compared, gained, lost, obligations, other, same, .. } = self;
        writeln!(
            f,
            "requests: {requests}, unanswered: {}, decisions compared: {compared}",
            self.unanswered
        )?;
        write!(
            f,
            "gained: {gained}, lost: {lost}, obligations: {obligations}, other: {other}, same: {same}"
        )?;
        if self.undecided > 0 {
            write!(f, " ({} of them an error on both sides)", self.undecided)?;
        }
        let conclusion = match self.conclusion() {
            Conclusion::Same => "No difference.",
            Conclusion::Different => "The two sides differ.",
            Conclusion::NothingCompared => {
                "Nothing compared: no request got a decision from both sides."
            }
            Conclusion::Inconclusive => {
                "Inconclusive: no difference found, but some requests were not compared."
            }
        };
        writeln!(f, "\n{conclusion}")
    }
}

fn heading(difference: &Difference) -> String {
    let (old, new) = (verdict(&difference.old), verdict(&difference.new));
    match difference.kind {
        Kind::Gained => format!("gains access: {old} -> {new}"),
        Kind::Lost => format!("loses access: {old} -> {new}"),
        Kind::Obligations => format!("other obligations or advice with {new}"),
        Kind::Other => format!("other change: {old} -> {new}"),
    }
}

fn verdict(verdict: &Verdict) -> String {
    let decision = verdict.decision;
    match (verdict.status.as_deref(), &verdict.message) {
        (None | Some("ok"), _) => decision.to_owned(),
        (Some(status), None) => format!("{decision} ({status})"),
        (Some(status), Some(message)) => format!("{decision} ({status}: {message})"),
    }
}

fn write_labels(f: &mut fmt::Formatter<'_>, mut labels: Vec<&Label>) -> fmt::Result {
    labels.sort();
    labels.dedup();
    let hidden = labels.len().saturating_sub(MAX_LISTED);
    let cell =
        |text: &str, none: &str| Escaped(if text.is_empty() { none } else { text }).to_string();
    let rows: Vec<_> = (labels.iter().take(MAX_LISTED))
        .map(|it| {
            [
                cell(&it.subject, "(no subject)"),
                cell(&it.action, "(no action)"),
                cell(&it.context, ""),
            ]
        })
        .collect();
    let width = |text: &String| text.chars().count().min(60);
    let first = rows.iter().map(|[subject, ..]| width(subject)).max().unwrap_or(0);
    let second = rows.iter().map(|[_, action, _]| width(action)).max().unwrap_or(0);
    for [subject, action, context] in &rows {
        writeln!(f, "{}", format!("    {subject:first$}  {action:second$}  {context}").trim_end())?;
    }
    if hidden > 0 {
        writeln!(f, "    and {hidden} more, which --json lists")?;
    }
    Ok(())
}

/// Escapes text from a policy, a request or a server, so that it cannot start a line or control the
/// terminal.
struct Escaped<'a>(&'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '"' | '\'' | '\\' => write!(f, "{c}"),
            _ => write!(f, "{}", c.escape_debug()),
        })
    }
}
