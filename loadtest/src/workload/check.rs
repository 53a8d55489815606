//! Checks answers as they come.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use xxhash_rust::xxh3::xxh3_64;

use super::{Entry, Expect, Workload};
use crate::recorder::{Failure, Outcome};

/// A longer answer is read on another thread, so that it does not delay the other users' clocks.
const LARGE_ANSWER_BYTES: usize = 64 << 10;

impl Workload {
    /// Checks the body of a 200. If its hash equals that of the last right answer to this request,
    /// it is not parsed again.
    pub(crate) async fn check(&self, entry: &Entry, answer: &[u8]) -> Outcome {
        let hash = xxh3_64(answer) | 1;
        if entry.verified.load(Relaxed) == hash {
            return Outcome::Right(entry.expect.0.len());
        }
        let expects_outages = self.expects_outages;
        let outcome = if answer.len() < LARGE_ANSWER_BYTES {
            read(&entry.expect, answer, expects_outages)
        } else {
            let (expect, answer) = (Arc::clone(&entry.expect), answer.to_vec());
            let reading =
                tokio::task::spawn_blocking(move || read(&expect, &answer, expects_outages));
            reading.await.unwrap_or_else(|error| {
                Outcome::Wrong(format!("the answer could not be checked: {error}"))
            })
        };
        if outcome.is_good() {
            entry.verified.store(hash, Relaxed);
        }
        outcome
    }
}

fn read(expect: &Expect, answer: &[u8], expects_outages: bool) -> Outcome {
    let undecided = || {
        Outcome::Failed(Failure {
            cause: "Indeterminate with processing-error".into(),
            is_client_error: false,
            answer: Some(String::from_utf8_lossy(answer).into_owned()),
        })
    };
    match expect.difference(answer) {
        None => Outcome::Right(expect.0.len()),
        Some(_) if expects_outages => {
            expect.difference_in_outage(answer).map_or_else(undecided, Outcome::Wrong)
        }
        Some(difference) => Outcome::Wrong(difference),
    }
}
