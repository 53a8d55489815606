//! What every call to one service passes: a deadline, a bound on concurrency, and back-off.

use std::fmt::Display;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use prometheus::{Histogram, IntCounter};
use tokio::sync::Semaphore;

use super::LiveMetrics;
use super::loads::failure;
use crate::pip::Lookup;

const MAX_CALLS: usize = 256;
/// So many failures in a row start the back-off.
const TOLERANCE: u32 = 5;
const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

/// A call that brought no answer.
#[derive(Debug)]
pub(super) struct Failure {
    /// For the caller, so it names no address and quotes no answer.
    what: String,
    /// For the operator's log.
    detail: String,
    /// A refusal of this one question says nothing of the service's health.
    is_outage: bool,
}

impl Failure {
    pub(super) fn unreachable(detail: impl Display) -> Self {
        Self { what: "could not be reached".into(), detail: detail.to_string(), is_outage: true }
    }

    pub(super) fn rubbish(detail: impl Display) -> Self {
        Self {
            what: "gave an answer that cannot be read".into(),
            detail: detail.to_string(),
            is_outage: true,
        }
    }

    pub(super) fn status(status: reqwest::StatusCode) -> Self {
        let is_outage = !matches!(status.as_u16(), 400 | 404 | 414 | 422);
        Self { what: format!("answered {status}"), detail: String::new(), is_outage }
    }

    /// The service refused a caller's own token, which no other caller should suffer for.
    pub(super) fn of_one_caller(self) -> Self {
        Self { is_outage: false, ..self }
    }
}

pub(super) struct Gate {
    name: &'static str,
    timeout: Duration,
    calls: Semaphore,
    health: Mutex<Health>,
    duration: Histogram,
    failures: IntCounter,
}

#[derive(Default)]
struct Health {
    failures_in_a_row: u32,
    /// While backing off: when one call may try, and how long the pause before it is.
    pause: Option<(Instant, Duration)>,
}

impl Gate {
    pub(super) fn new(name: &'static str, timeout: Duration, metrics: &LiveMetrics) -> Self {
        Self {
            name,
            timeout,
            calls: Semaphore::new(MAX_CALLS),
            health: Mutex::default(),
            duration: metrics.duration.with_label_values(&[name]),
            failures: metrics.failures.with_label_values(&[name]),
        }
    }

    pub(super) async fn pass<T>(
        &self,
        call: impl Future<Output = Result<T, Failure>>,
    ) -> Lookup<T> {
        let (name, started) = (self.name, Instant::now());
        if !self.admits(started) {
            return Err(failure(format!("{name} keeps failing, and is left alone for a moment")));
        }
        let in_turn = async {
            let _turn = self.calls.acquire().await;
            call.await
        };
        let answer = tokio::time::timeout(self.timeout, in_turn).await.unwrap_or_else(|_| {
            Err(Failure {
                what: format!("did not answer within {:?}", self.timeout),
                ..Failure::unreachable("")
            })
        });
        self.duration.observe(started.elapsed().as_secs_f64());
        self.record(answer.as_ref().err());
        answer.map_err(|error| failure(format!("{name} {}", error.what)))
    }

    fn admits(&self, now: Instant) -> bool {
        match &mut self.health().pause {
            Some((until, _)) if now < *until => false,
            Some((until, length)) => {
                *length = LONGEST_PAUSE.min(*length * 2);
                *until = now + *length;
                true
            }
            None => true,
        }
    }

    fn record(&self, failure: Option<&Failure>) {
        let (service, mut health) = (self.name, self.health());
        let Some(Failure { what, detail, is_outage }) = failure else {
            if std::mem::take(&mut *health).pause.is_some() {
                tracing::info!(service, "answers again");
            }
            return;
        };
        self.failures.inc();
        if !is_outage {
            return;
        }
        health.failures_in_a_row = health.failures_in_a_row.saturating_add(1);
        if health.failures_in_a_row == TOLERANCE {
            health.pause = Some((Instant::now() + FIRST_PAUSE, FIRST_PAUSE));
            tracing::warn!(service, detail, "backing off: it {what}");
        } else {
            tracing::debug!(service, detail, "it {what}");
        }
    }

    fn health(&self) -> MutexGuard<'_, Health> {
        self.health.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
