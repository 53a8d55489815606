//! A decision log as requests with their logged answers.
//!
//! The log has a line for each result. The lines of one request share `requestId` and `created`, and
//! only the first has the body. Lines of other requests may lie between them.

use std::collections::HashMap;

use jiff::Timestamp;
use pdp_conformance::diff::{Question, Record};
use pdp_context::Route;
use pdp_pep::response::{Decision, Outcome, STATUS_OK};
use serde_json::Value;

use super::builder::{Builder, Draft};
use super::{Check, Destination};

/// The decisions, in the order of the log's numbers for them.
const DECISIONS: [Decision; 4] =
    [Decision::Permit, Decision::Deny, Decision::Indeterminate, Decision::NotApplicable];

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct LoggedResult {
    decision: Decision,
    /// The last part of the status code.
    status: Option<Box<str>>,
}

impl LoggedResult {
    fn of(record: &Record<'_>) -> Result<Self, String> {
        let is_logged = |(number, decision): &(u64, Decision)| {
            record
                .member("decision")
                .is_some_and(|it| it == number || *it == format!("{decision:?}"))
        };
        let (_, decision) = (0..)
            .zip(DECISIONS)
            .find(is_logged)
            .ok_or("`decision` must be 0 to 3, or Permit, Deny, Indeterminate or NotApplicable")?;
        let status = record.member("status").and_then(Value::as_str).map(last_part);
        Ok(Self { decision, status: status.map(Into::into) })
    }

    pub(super) fn difference(&self, result: &Outcome<'_>) -> Option<String> {
        let (logged, got) = (self.decision, result.decision);
        let code = last_part(result.status.code.as_deref().unwrap_or(STATUS_OK));
        let usual = if logged == Decision::Indeterminate { code } else { "ok" };
        let status = self.status.as_deref().unwrap_or(usual);
        if logged != got {
            let why = result.status.message.as_ref().map(|message| format!(" ({message})"));
            return Some(format!("expected {logged:?}, got {got:?}{}", why.unwrap_or_default()));
        }
        (status != code)
            .then(|| format!("expected {logged:?} with the status {status}, got {code}"))
    }
}

fn last_part(code: &str) -> &str {
    code.rsplit(':').next().unwrap_or(code)
}

/// One time that a request was answered.
struct Exchange {
    line: usize,
    time: Option<Timestamp>,
    results: Vec<LoggedResult>,
    has_gap: bool,
}

#[derive(Default)]
pub(super) struct DecisionLog {
    /// The distinct requests, each with its index in `exchanges`.
    requests: HashMap<(Destination, Question), usize>,
    exchanges: Vec<Vec<Exchange>>,
    /// Where the exchange of each `requestId` and `created` is, in `exchanges`.
    places: HashMap<String, (usize, usize)>,
    without_request: usize,
}

impl DecisionLog {
    pub(super) fn take(
        &mut self,
        record: &Record<'_>,
        line: usize,
        request: Option<(Destination, Question)>,
    ) -> Result<(), String> {
        let result = LoggedResult::of(record)?;
        let text = |name| record.member(name).and_then(Value::as_str);
        let key = format!("{:?} {:?}", text("requestId"), text("created"));
        let position = record.member("result").and_then(Value::as_u64).unwrap_or(0);
        let Some(request) = request else {
            let place = self.places.get(&key).filter(|_| position > 0);
            match place.and_then(|&(request, at)| self.exchanges.get_mut(request)?.get_mut(at)) {
                Some(exchange) => {
                    exchange.has_gap |= exchange.results.len() as u64 != position;
                    exchange.results.push(result);
                }
                None => self.without_request += 1,
            }
            return Ok(());
        };
        let time = text("created").map(str::parse).transpose();
        let time = time.map_err(|error| format!("`created` is not a time: {error}"))?;
        let index = *self.requests.entry(request).or_insert_with(|| {
            self.exchanges.push(Vec::new());
            self.exchanges.len() - 1
        });
        if let Some(list) = self.exchanges.get_mut(index) {
            self.places.insert(key, (index, list.len()));
            list.push(Exchange { line, time, results: vec![result], has_gap: position > 0 });
        }
        Ok(())
    }

    /// Adds each distinct request once, weighted by how often it was logged.
    pub(super) fn add_to(self, builder: &mut Builder<'_>) {
        let mut requests = Vec::from_iter(self.requests);
        requests.sort_by_key(|(_, index)| *index);
        let (mut logged, mut incomplete, mut untimed, mut ambiguous) = (0, 0, 0, Vec::new());
        for (((destination, question), _), exchanges) in requests.into_iter().zip(self.exchanges) {
            let count = question.result_count();
            let (whole, cut): (Vec<_>, Vec<_>) =
                exchanges.into_iter().partition(|it| it.is_whole(count));
            incomplete += cut.len();
            let Some(first) = whole.first() else { continue };
            let mut answers = Vec::new();
            for exchange in &whole {
                if !answers.contains(&exchange.results) {
                    answers.push(exchange.results.clone());
                }
            }
            ambiguous.extend((answers.len() > 1).then_some(first.line));
            let times: Vec<_> = whole.iter().filter_map(|it| it.time).collect();
            logged += whole.len();
            untimed += whole.len() - times.len();
            let scenario = scenario(destination.route(), first.results.len());
            let draft = Draft::new(
                &scenario,
                first.line,
                destination,
                question.body,
                Check::Logged(answers.into()),
            );
            builder.add(Draft { weight: whole.len() as f64, times, ..draft });
        }
        if logged > 0 {
            builder.remark(format!(
                "The expected answers are the decisions and statuses of {logged} logged requests. A decision log holds no obligations, so those are not checked."
            ));
        }
        if let Some(line) = ambiguous.first() {
            builder.remark(format!(
                "Requests that were logged with different answers: {}, the first on line {line}. Each must get one of its logged answers, and counts as having no expected answer.",
                ambiguous.len()
            ));
        }
        builder.remark_on(
            "Logged batches that were skipped because some of their lines are missing",
            incomplete,
        );
        builder.remark_on(
            "Logged requests without `created`, which a replay by time leaves out",
            untimed,
        );
        builder.remark_on(
            "Logged decisions that were skipped for lack of their request, which a server logs with --decision-log-requests",
            self.without_request,
        );
    }
}

impl Exchange {
    /// Whether the log has all its results, of which the request asks for `count`.
    fn is_whole(&self, count: Option<usize>) -> bool {
        // A batch that is rejected as a whole gets one result.
        let is_rejected =
            matches!(&*self.results, [only] if only.decision == Decision::Indeterminate);
        !self.has_gap && (is_rejected || count.is_none_or(|count| self.results.len() >= count))
    }
}

fn scenario(route: Route, results: usize) -> String {
    let name = match route {
        Route::Authorize => "authorize",
        Route::Decision => "decision",
        Route::Standard => "pdp",
    };
    if results > 1 { format!("{name}-batch") } else { name.to_owned() }
}
