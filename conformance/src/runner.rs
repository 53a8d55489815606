//! Runs a suite on a target.

use std::time::{Duration, Instant};

use pdp_context::Format;
use serde::Serialize;

use crate::answer::Answer;
use crate::as_json::{self, AbsentFlag};
use crate::compare::{differences, summary};
use crate::expectation::Expectation;
use crate::names;
use crate::suite::{Case, Suite};
use crate::target::{Abort, Reaction, Target, excerpt};

/// After this many cases in a row without an answer, the rest are not tried.
const MAX_UNANSWERED_IN_A_ROW: usize = 5;
/// The rest are also skipped after this many unanswered cases in total.
const MAX_UNANSWERED: usize = 25;

/// Whether XML cases also run as JSON.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum JsonRuns {
    /// Each one that JSON can express does.
    On,
    /// None does.
    Off,
}

/// What a run found. Reports are functions of it.
#[derive(Debug)]
pub struct Run<'s> {
    /// The suite's name.
    pub suite: &'s str,
    /// The target's name.
    pub target: String,
    /// One for each case, in order.
    pub records: Vec<Record<'s>>,
}

/// What came of one case.
#[derive(Debug)]
pub struct Record<'s> {
    /// The case.
    pub case: &'s Case,
    /// The verdict on both of its runs.
    pub verdict: Verdict,
    /// What came of the JSON form, if the case is in XML and JSON runs are on.
    pub as_json: Option<JsonRun>,
    /// How long it took.
    pub time: Duration,
}

/// Whether a case passed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Verdict {
    /// It did.
    Passed,
    /// It did not, with these differences.
    Failed(Vec<String>),
    /// It did not run, for this reason.
    Skipped(&'static str),
}

/// What came of the JSON form of an XML case.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum JsonRun {
    /// It passed.
    Passed,
    /// It failed, and so did the case.
    Failed,
    /// JSON cannot express the case.
    Inexpressible,
}

/// Runs every case of `suite`, one at a time.
pub fn run<'s>(
    suite: &'s Suite,
    target: &mut dyn Target,
    json: JsonRuns,
) -> Result<Run<'s>, Abort> {
    let mut records = Vec::new();
    let (mut unanswered, mut unanswered_in_a_row) = (0, 0);
    for case in &suite.cases {
        let has_given_up =
            unanswered >= MAX_UNANSWERED || unanswered_in_a_row >= MAX_UNANSWERED_IN_A_ROW;
        let obstacle = has_given_up.then_some("the target left too many cases unanswered");
        if let Some(reason) = target.obstacle(case).or(obstacle) {
            let verdict = Verdict::Skipped(reason);
            records.push(Record { case, verdict, as_json: None, time: Duration::ZERO });
            continue;
        }
        let (record, was_unanswered) = run_case(case, target, json)?;
        unanswered += usize::from(was_unanswered);
        unanswered_in_a_row = if was_unanswered { unanswered_in_a_row + 1 } else { 0 };
        records.push(record);
    }
    Ok(Run { suite: &suite.name, target: target.to_string(), records })
}

/// The record of a case, and whether the target left it unanswered.
fn run_case<'s>(
    case: &'s Case,
    target: &mut dyn Target,
    json: JsonRuns,
) -> Result<(Record<'s>, bool), Abort> {
    let start = Instant::now();
    let mut reaction = target.ask(case, case.format, &case.request)?;
    let mut faults = judge(&case.expected, case.format, &reaction);
    let mut as_json = None;
    if (json, case.format) == (JsonRuns::On, Format::Xml)
        && !matches!(reaction, Reaction::Silent(_))
    {
        as_json = Some(JsonRun::Inexpressible);
        if let Some(request) = json_form(case) {
            reaction = target.ask(case, Format::Json, &request)?;
            let more = judge(&case.expected, Format::Json, &reaction);
            as_json = Some(if more.is_empty() { JsonRun::Passed } else { JsonRun::Failed });
            if more != faults {
                faults.extend(more.iter().map(|fault| format!("as JSON: {fault}")));
            } else if !more.is_empty() {
                faults.push("as JSON: the same".to_owned());
            }
        }
    }
    let verdict = if faults.is_empty() { Verdict::Passed } else { Verdict::Failed(faults) };
    let record = Record { case, verdict, as_json, time: start.elapsed() };
    Ok((record, matches!(reaction, Reaction::Silent(_))))
}

fn json_form(case: &Case) -> Option<Vec<u8>> {
    // A case that expects an HTTP status tests its exact body, so it has no JSON form.
    let Expectation::Results(expected) = &case.expected else { return None };
    let may_be_malformed = expected.results.iter().any(|result| {
        result.status.as_deref().is_none_or(|status| names::short_status(status) == "syntax-error")
    });
    let absent = if may_be_malformed { AbsentFlag::IsAnError } else { AbsentFlag::IsFalse };
    as_json::request(&case.request, absent).filter(|_| case.also_as_json)
}

fn judge(expected: &Expectation, format: Format, reaction: &Reaction) -> Vec<String> {
    let got = match (expected, reaction) {
        (Expectation::Results(results), Reaction::Answered(body, dialect)) => {
            return match Answer::read(body, format, *dialect) {
                Ok(answer) => differences(results, &answer),
                Err(error) => vec![format!("unreadable response: {error}, in {}", excerpt(body))],
            };
        }
        (Expectation::Results(results), Reaction::Refused(_)) if results.may_refuse => {
            return vec![];
        }
        (Expectation::HttpStatus(200), Reaction::Answered(..)) => return vec![],
        (Expectation::HttpStatus(want), Reaction::Rejected(got, _)) if want == got => return vec![],
        (_, Reaction::Answered(body, _)) => format!("HTTP 200: {}", excerpt(body)),
        (_, Reaction::Rejected(status, text)) => format!("HTTP {status}: {text}"),
        (_, Reaction::Refused(cause)) => format!("a refusal: {cause}"),
        (_, Reaction::Broke(cause) | Reaction::Silent(cause)) => return vec![cause.clone()],
    };
    vec![match expected {
        Expectation::Results(it) => format!("expected {}, got {got}", summary(&it.results)),
        Expectation::HttpStatus(status) => format!("expected HTTP {status}, got {got}"),
    }]
}
