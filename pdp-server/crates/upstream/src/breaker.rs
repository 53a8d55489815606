//! What every call to one service passes: a deadline, a bound on concurrency, and a circuit breaker.
//!
//! Failures in a row do not prove an outage, because one caller may keep asking for broken
//! records. So they only lead to a probe: a question of our own, about something that does not
//! exist. The breaker opens if that fails too.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use pdp_flow::pip::LookupError;
use prometheus::{Histogram, IntCounter};
use tokio::sync::Semaphore;

use crate::failure::{Blame, Failure};
use crate::metrics::LiveMetrics;

/// A longer deadline could overflow the clock.
pub(crate) const MAX_TIMEOUT: Duration = Duration::from_secs(3600);
const MAX_CALLS: usize = 256;
/// So many failures in a row lead to a probe.
const FAILURE_THRESHOLD: u32 = 5;
const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

pub(crate) struct CircuitBreaker {
    name: &'static str,
    timeout: Duration,
    calls: Semaphore,
    state: Mutex<State>,
    /// Held during a probe, so that the calls which come meanwhile share its verdict.
    probing: tokio::sync::Mutex<()>,
    duration: Histogram,
    failures: IntCounter,
    not_found: IntCounter,
}

#[derive(Clone, Copy)]
enum State {
    Closed {
        failures_in_a_row: u32,
    },
    /// One trial goes out after each pause. Trials take turns, since the caller may be the one
    /// with the broken records, and since a service may dislike the probe.
    Open {
        until: Instant,
        pause: Duration,
        probes_next: bool,
    },
}

const HEALTHY: State = State::Closed { failures_in_a_row: 0 };

impl CircuitBreaker {
    pub(crate) fn new(name: &'static str, timeout: Duration, metrics: &LiveMetrics) -> Self {
        Self {
            name,
            timeout,
            calls: Semaphore::new(MAX_CALLS),
            state: Mutex::new(HEALTHY),
            probing: tokio::sync::Mutex::new(()),
            duration: metrics.duration.with_label_values(&[name]),
            failures: metrics.failures.with_label_values(&[name]),
            not_found: metrics.not_found.with_label_values(&[name]),
        }
    }

    /// Makes `call`, unless the service is down. `probe` tells whether it is up, if that is in doubt.
    pub(crate) async fn pass<T>(
        &self,
        call: impl Future<Output = Result<T, Failure>>,
        probe: impl Future<Output = bool>,
    ) -> Result<T, Failure> {
        if !self.admits(probe).await {
            return Err(Failure::backed_off());
        }
        let started = Instant::now();
        let in_turn = async {
            let _turn = self.calls.acquire().await;
            call.await
        };
        let answer = (tokio::time::timeout(self.timeout, in_turn).await)
            .unwrap_or_else(|_| Err(Failure::timed_out(self.timeout)));
        self.duration.observe(started.elapsed().as_secs_f64());
        match &answer {
            Ok(_) => self.close(),
            Err(failure) => self.count(failure),
        }
        answer
    }

    /// The failure as a caller is told of it.
    pub(crate) fn error(&self, failure: Failure) -> LookupError {
        LookupError::Failed(format!("{} {}", self.name, failure.what).into())
    }

    pub(crate) fn count_not_found(&self) {
        self.not_found.inc();
    }

    async fn admits(&self, probe: impl Future<Output = bool>) -> bool {
        let is_suspect =
            || matches!(*self.state(), State::Closed { failures_in_a_row: FAILURE_THRESHOLD.. });
        if is_suspect() {
            let _alone = self.probing.lock().await;
            if is_suspect() {
                let is_up = self.is_up(probe).await;
                // A call that succeeded meanwhile has shown that the service is up.
                if !is_up && is_suspect() {
                    let (until, pause) = (Instant::now() + FIRST_PAUSE, FIRST_PAUSE);
                    *self.state() = State::Open { until, pause, probes_next: false };
                    tracing::warn!(service = self.name, "backing off: it keeps failing");
                    return false;
                }
                return true;
            }
        }
        let now = Instant::now();
        match &mut *self.state() {
            State::Closed { .. } => return true,
            State::Open { until, .. } if now < *until => return false,
            State::Open { until, pause, probes_next } => {
                *pause = LONGEST_PAUSE.min(*pause * 2);
                *until = now + *pause;
                if !std::mem::replace(probes_next, !*probes_next) {
                    return true;
                }
            }
        }
        self.is_up(probe).await
    }

    async fn is_up(&self, probe: impl Future<Output = bool>) -> bool {
        let is_up = tokio::time::timeout(self.timeout, probe).await.unwrap_or(false);
        if is_up {
            self.close();
        }
        is_up
    }

    fn close(&self) {
        if let State::Open { .. } = std::mem::replace(&mut *self.state(), HEALTHY) {
            tracing::info!(service = self.name, "answers again");
        }
    }

    fn count(&self, Failure { what, detail, blame }: &Failure) {
        self.failures.inc();
        let (service, mut state) = (self.name, self.state());
        if let State::Closed { failures_in_a_row } = &mut *state
            && *blame != Blame::Question
        {
            *failures_in_a_row = failures_in_a_row.saturating_add(1);
            if *failures_in_a_row == FAILURE_THRESHOLD {
                return tracing::warn!(service, detail, "calls fail in a row: it {what}");
            }
        }
        tracing::debug!(service, detail, "it {what}");
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
