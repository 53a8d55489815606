//! Checks answers as they come.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};

use pdp_conformance::answer::{Answer, Dialect};
use pdp_conformance::compare::differences;
use pdp_conformance::expectation::Results;
use pdp_context::Route;
use pdp_pep::response::{self, Decision, STATUS_OK};
use xxhash_rust::xxh3::xxh3_64;

use super::answer::Syntax;
use super::decision_log::LoggedResult;
use super::expected::{Excuse, first_difference};
use super::{Entry, Expect, Workload, answer};
use crate::recorder::{Failure, Outcome};

/// A longer answer is read on another thread, so that it does not delay the other users' clocks.
const LARGE_ANSWER_BYTES: usize = 64 << 10;
const PROCESSING_ERROR: &str = "urn:oasis:names:tc:xacml:1.0:status:processing-error";

/// What an answer is held to.
#[derive(Debug, Clone)]
pub(super) enum Check {
    /// These decisions and obligations.
    Expect(Arc<Expect>),
    /// One of the answers that a decision log has for the request.
    Logged(Arc<[Vec<LoggedResult>]>),
    /// All that a conformance case demands.
    Case(Arc<Results>, Dialect),
    /// Results that are no errors, and this many if the number is known.
    Form(Option<usize>),
}

/// The last answer to a request that was read and found good.
#[derive(Debug, Default)]
pub(super) struct LastGood {
    results: AtomicUsize,
    /// Its hash plus `results`, so that a reader never pairs the hash of one answer with the count
    /// of another.
    sum: AtomicU64,
}

impl LastGood {
    fn results_of(&self, hash: u64) -> Option<usize> {
        let results = self.results.load(Relaxed);
        (self.sum.load(Relaxed) == hash.wrapping_add(results as u64)).then_some(results)
    }

    fn set(&self, hash: u64, results: usize) {
        self.results.store(results, Relaxed);
        self.sum.store(hash.wrapping_add(results as u64), Relaxed);
    }
}

impl Workload {
    /// Checks the body of a 200. If its hash equals that of the last good answer to this request,
    /// it is not parsed again. `is_redirected` says that the request went to a path that is not
    /// Altinn's, whatever its own route.
    pub(crate) async fn check(&self, entry: &Entry, answer: &[u8], is_redirected: bool) -> Outcome {
        let hash = xxh3_64(answer) | 1;
        if let Some(results) = entry.last_good.results_of(hash) {
            return entry.check.passed(results);
        }
        let is_altinns = entry.destination.route() != Route::Standard && !is_redirected;
        let (syntax, expects_outages) =
            (Syntax { format: entry.format, is_altinns }, self.expects_outages);
        let outcome = if answer.len() < LARGE_ANSWER_BYTES {
            entry.check.judge(answer, syntax, expects_outages)
        } else {
            let (check, answer) = (entry.check.clone(), answer.to_vec());
            let reading =
                tokio::task::spawn_blocking(move || check.judge(&answer, syntax, expects_outages));
            reading.await.unwrap_or_else(|error| {
                Outcome::Wrong(format!("the answer could not be checked: {error}"))
            })
        };
        if let Outcome::Right(results) | Outcome::WellFormed(results) = outcome {
            entry.last_good.set(hash, results);
        }
        outcome
    }
}

impl Check {
    fn passed(&self, results: usize) -> Outcome {
        match self {
            Self::Form(_) => Outcome::WellFormed(results),
            // The log does not tell which of several answers is right now.
            Self::Logged(answers) if answers.len() > 1 => Outcome::WellFormed(results),
            _ => Outcome::Right(results),
        }
    }

    fn judge(&self, answer: &[u8], syntax: Syntax, expects_outages: bool) -> Outcome {
        match self.compare(answer, syntax, |_| false) {
            Ok(results) => self.passed(results),
            Err(difference) if !expects_outages => Outcome::Wrong(difference),
            Err(_) => match self.compare(answer, syntax, is_outage) {
                Err(difference) => Outcome::Wrong(difference),
                Ok(_) => Outcome::Failed(Failure {
                    cause: "Indeterminate with processing-error".into(),
                    is_client_error: false,
                    answer: Some(String::from_utf8_lossy(answer).into_owned()),
                }),
            },
        }
    }

    /// The number of results of a good answer, or what is wrong with it.
    fn compare(&self, answer: &[u8], syntax: Syntax, is_excused: Excuse) -> Result<usize, String> {
        let results = answer::read(answer, syntax).map_err(unreadable)?;
        let difference = match self {
            Self::Expect(expect) => expect.difference_except(&results, is_excused),
            Self::Logged(answers) => {
                let differences = answers.iter().map(|logged| {
                    first_difference(logged.iter(), &results, is_excused, LoggedResult::difference)
                });
                differences.reduce(Option::and).flatten()
            }
            // A case may take its results in any order, so only a whole answer can be excused.
            Self::Case(case, _)
                if results.len() == case.results.len() && results.iter().all(is_excused) =>
            {
                None
            }
            Self::Case(case, dialect) => {
                let answer = Answer::read(answer, syntax.format, *dialect).map_err(unreadable)?;
                differences(case, &answer).into_iter().next()
            }
            Self::Form(count) => {
                let places = 0..count.unwrap_or(results.len().max(1));
                first_difference(places, &results, is_excused, |_, result| error_in(result))
            }
        };
        difference.map_or(Ok(results.len()), Err)
    }
}

fn unreadable(error: impl std::fmt::Display) -> String {
    format!("the answer cannot be read: {error}")
}

/// Whether `result` is what a failed look-up gives.
fn is_outage(result: &response::Outcome<'_>) -> bool {
    result.decision == Decision::Indeterminate
        && result.status.code.as_deref() == Some(PROCESSING_ERROR)
        && result.obligations.is_empty()
}

fn error_in(result: &response::Outcome<'_>) -> Option<String> {
    let code = result.status.code.as_deref().unwrap_or(STATUS_OK);
    (result.decision == Decision::Indeterminate || code != STATUS_OK).then(|| {
        let why = result.status.message.as_ref().map(|message| format!(" ({message})"));
        let (decision, why) = (result.decision, why.unwrap_or_default());
        format!("expected no error, got {decision:?} with the status {code}{why}")
    })
}
