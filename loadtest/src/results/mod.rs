//! What a run measured, as data. Verdicts and reports are functions of it.

mod histogram;
mod notes;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use histogram::Histogram;
pub(crate) use notes::{ConnectionLimit, Measurement, Notes, StageRun};

/// How many wrong answers a run keeps as examples.
#[doc(hidden)]
pub const MAX_EXAMPLES: usize = 10;

/// The prefix of an error's cause when the generator could not open a socket. Such an error says
/// nothing about the server.
#[doc(hidden)]
pub const NO_SOCKET: &str = "cannot open a socket";

/// How requests are sent.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Load {
    /// This many requests are sent each second, however fast the server answers (an open loop).
    Rate(f64),
    /// Each connection sends when it has its answer.
    Closed,
}

/// One of several generators that share a rate, numbered from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// Which one.
    pub index: u32,
    /// Of how many.
    pub count: u32,
}

impl Shard {
    /// The only generator.
    pub const WHOLE: Self = Self { index: 0, count: 1 };
}

/// One measured stretch of load.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Run {
    /// The server's base URL.
    pub url: String,
    /// The load of all shards together.
    pub load: Load,
    /// The shards that these figures are of.
    pub shards: Vec<Shard>,
    /// The connections of those shards.
    pub connections: usize,
    /// When it began, in seconds since 1970.
    pub started: f64,
    /// The seconds that it was meant to take.
    pub duration: f64,
    /// The seconds from its start to its last answer, and at least `duration` unless interrupted.
    pub elapsed: f64,
    /// Requests that were due and never sent.
    pub unsent: u64,
    /// Whether it was stopped by a signal.
    pub interrupted: bool,
    /// The requests of each scenario.
    pub scenarios: BTreeMap<String, Tally>,
    /// The background tasks: uploads and invalidations. No total includes these.
    pub chores: BTreeMap<String, Tally>,
    /// One entry for each second of the run.
    pub timeline: Vec<Second>,
    /// How the generator itself fared.
    pub generator: Generator,
    /// The first wrong answers.
    pub examples: Vec<WrongAnswer>,
}

/// Requests of one kind. Times are in microseconds, and include those that failed.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    /// Requests sent, or tried.
    pub requests: u64,
    /// The number of decisions in the answers that were right.
    pub decisions: u64,
    /// Answers of 200 that were not the expected ones.
    pub wrong: u64,
    /// Faults on the generator's side, by cause: it is out of sockets, or a 4xx refuses its request.
    pub client_errors: BTreeMap<String, u64>,
    /// Faults on the server's side, by cause: a 5xx or 429, a time-out, a refused or broken connection.
    pub server_errors: BTreeMap<String, u64>,
    /// From the planned send to the last byte.
    pub latency: Histogram,
    /// From the real send to the last byte.
    pub service: Histogram,
    /// From the planned send to the real one: the generator's own delay, and waiting for a connection.
    pub lag: Histogram,
    /// `latency` without the generator's own delay, which leaves the part that the server caused.
    pub net_latency: Histogram,
}

/// One second of a run.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Second {
    /// Answers and errors that came in it.
    pub completed: u64,
    /// Errors and wrong answers among them.
    pub failed: u64,
    /// The latency of the requests that were planned for it.
    pub latency: Histogram,
}

/// How the generator itself fared.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Generator {
    /// The share of the time that its threads ran, or waited for a core. Of several, the busiest.
    pub busy: f64,
    /// How late it sent a request that was due and had a free connection.
    pub delay: Histogram,
}

/// An answer that was not the expected one.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct WrongAnswer {
    /// Its scenario.
    pub scenario: String,
    /// The line of the request in its file.
    pub line: usize,
    /// The start of the request.
    pub request: String,
    /// How the answer differs.
    pub difference: String,
}

impl Tally {
    /// Client and server errors.
    pub fn errors(&self) -> u64 {
        self.client_errors.values().chain(self.server_errors.values()).sum()
    }

    /// Adds `other`, exactly.
    pub fn add(&mut self, other: &Self) {
        self.requests += other.requests;
        self.decisions += other.decisions;
        self.wrong += other.wrong;
        for (own, others) in [
            (&mut self.client_errors, &other.client_errors),
            (&mut self.server_errors, &other.server_errors),
        ] {
            others
                .iter()
                .for_each(|(cause, count)| *own.entry(cause.clone()).or_default() += count);
        }
        self.latency.add(&other.latency);
        self.service.add(&other.service);
        self.lag.add(&other.lag);
        self.net_latency.add(&other.net_latency);
    }
}

impl Run {
    /// All scenarios together.
    pub fn total(&self) -> Tally {
        let mut total = Tally::default();
        self.scenarios.values().for_each(|tally| total.add(tally));
        total
    }

    /// The requests a second that were achieved.
    pub fn rate(&self) -> f64 {
        let requests: u64 = self.scenarios.values().map(|tally| tally.requests).sum();
        if self.elapsed > 0.0 { requests as f64 / self.elapsed } else { 0.0 }
    }

    /// The requests a second that were asked of these shards.
    pub fn asked_rate(&self) -> Option<f64> {
        let share: f64 = self.shards.iter().map(|shard| 1.0 / f64::from(shard.count)).sum();
        match self.load {
            Load::Rate(rate) => Some(rate * share),
            Load::Closed => None,
        }
    }

    /// Why the generator, and not the server, limited this run. `None` if the generator kept up.
    pub fn generator_limit(&self) -> Option<String> {
        self.generator.overload().map(|overload| format!("the generator {overload}"))
    }
}

impl Generator {
    /// How the generator was overloaded, if it was. The caller puts a subject before the text.
    pub(crate) fn overload(&self) -> Option<String> {
        let late = self.delay.percentile(90.0);
        if self.busy >= 0.95 {
            Some(format!("used {:.0}% of its threads' time", self.busy * 100.0))
        } else {
            (late > 10_000).then(|| format!("sent one request in ten over {} ms late", late / 1000))
        }
    }
}
