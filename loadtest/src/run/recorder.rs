//! Adds up the requests of one phase.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::connection::Fault;
use crate::results::{Histogram, MAX_EXAMPLES, Second, Tally, WrongAnswer};
use crate::workload::{Entry, Workload};

/// When one request was due, sent and answered.
#[derive(Clone, Copy)]
pub(super) struct Times {
    pub(super) planned: Instant,
    /// When its connection had its previous answer.
    pub(super) free: Instant,
    /// What `free` would have been if the generator had never been late.
    pub(super) free_at_best: Instant,
    pub(super) sent: Instant,
    pub(super) answered: Instant,
}

impl Times {
    /// How late it was sent although it was due and had a connection.
    fn own_delay(&self) -> Duration {
        self.sent - self.planned.max(self.free)
    }

    /// When it would have been answered, if the generator had never been late. A pause delays the
    /// whole backlog behind it, and none of that is the server's doing.
    pub(super) fn answered_at_best(&self) -> Instant {
        self.planned.max(self.free_at_best) + (self.answered - self.sent)
    }
}

/// How a request ended.
pub(super) enum Outcome {
    /// The answer was right, and had this many results.
    Right(usize),
    Wrong(String),
    Failed(Fault),
}

#[derive(Default)]
pub(super) struct Recorder {
    pub(super) scenarios: Vec<Tally>,
    pub(super) background_tasks: BTreeMap<String, Tally>,
    pub(super) timeline: Vec<Second>,
    pub(super) delay: Histogram,
    pub(super) examples: Vec<WrongAnswer>,
    /// When the last answer came, measured from the start of the phase.
    pub(super) last_answer: Duration,
}

impl Recorder {
    pub(super) fn new(workload: &Workload) -> Self {
        Self { scenarios: vec![Tally::default(); workload.scenarios.len()], ..Self::default() }
    }

    pub(super) fn request(
        &mut self,
        start: Instant,
        scenario: &str,
        entry: &Entry,
        times: Times,
        outcome: &Outcome,
    ) {
        if let Some(tally) = self.scenarios.get_mut(entry.scenario) {
            count(tally, times, outcome);
        }
        self.delay.record(micros(times.own_delay()));
        self.last_answer = self.last_answer.max(times.answered - start);
        if let Some(second) = self.second(times.planned - start) {
            second.latency.record(micros(times.answered - times.planned));
        }
        if let Some(second) = self.second(times.answered - start) {
            second.completed += 1;
            second.failed += u64::from(!matches!(outcome, Outcome::Right(_)));
        }
        if let Outcome::Wrong(difference) = outcome
            && self.examples.len() < MAX_EXAMPLES
            && self.examples.iter().all(|example| example.line != entry.line)
        {
            let head = |text: &str| text.chars().take(1500).collect();
            let (request, difference) = (head(&entry.body), head(difference));
            self.examples.push(WrongAnswer {
                scenario: scenario.to_owned(),
                line: entry.line,
                request,
                difference,
            });
        }
    }

    pub(super) fn background_task(&mut self, name: &str, times: Times, outcome: &Outcome) {
        count(self.background_tasks.entry(name.to_owned()).or_default(), times, outcome);
    }

    /// Records an error for a background task that ran far less often than planned.
    pub(super) fn task_fell_behind(&mut self, name: &str) {
        let errors = &mut self.background_tasks.entry(name.to_owned()).or_default().server_errors;
        errors.insert("too slow to be done a fifth as often as planned".into(), 1);
    }

    /// The requests that have ended, and those of them that failed.
    pub(super) fn counts(&self) -> (u64, u64) {
        self.scenarios
            .iter()
            .fold((0, 0), |sum, it| (sum.0 + it.requests, sum.1 + it.wrong + it.errors()))
    }

    fn second(&mut self, offset: Duration) -> Option<&mut Second> {
        let index = offset.as_secs() as usize;
        if self.timeline.len() <= index {
            self.timeline.resize_with(index + 1, Second::default);
        }
        self.timeline.get_mut(index)
    }
}

fn count(tally: &mut Tally, times: Times, outcome: &Outcome) {
    let latency = times.answered - times.planned;
    tally.requests += 1;
    tally.latency.record(micros(latency));
    tally.service.record(micros(times.answered - times.sent));
    tally.lag.record(micros(times.sent - times.planned));
    tally.net_latency.record(micros(times.answered_at_best() - times.planned));
    match outcome {
        Outcome::Right(results) => tally.decisions += *results as u64,
        Outcome::Wrong(_) => tally.wrong += 1,
        Outcome::Failed(fault) => {
            let errors = if fault.is_client_error() {
                &mut tally.client_errors
            } else {
                &mut tally.server_errors
            };
            *errors.entry(fault.to_string()).or_default() += 1;
        }
    }
}

fn micros(time: Duration) -> u64 {
    u64::try_from(time.as_micros()).unwrap_or(u64::MAX)
}
