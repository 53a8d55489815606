//! Adds up requests as they end. Runs and journeys share it.

use std::collections::BTreeMap;
use std::time::{Duration, Instant, SystemTime};

use crate::results::{
    Generator, Histogram, Load, MAX_EXAMPLES, Measurement, Notes, Run, Second, Shard, Tally,
    WrongAnswer,
};

/// The most characters that an example keeps of a request or an answer.
const EXAMPLE_LENGTH: usize = 1500;
const FIRST_ANSWERS: u64 = 15;

/// When one request was due, sent and answered.
#[derive(Clone, Copy)]
pub(crate) struct Times {
    pub(crate) planned: Instant,
    /// When its connection had its previous answer.
    pub(crate) free: Instant,
    /// What `free` would have been if the generator had never been late.
    pub(crate) free_at_best: Instant,
    pub(crate) sent: Instant,
    pub(crate) answered: Instant,
}

impl Times {
    /// The times of a request that had no schedule to keep.
    pub(crate) fn unplanned(sent: Instant, answered: Instant) -> Self {
        Self { planned: sent, free: sent, free_at_best: sent, sent, answered }
    }

    /// How late it was sent although it was due and had a connection.
    fn own_delay(&self) -> Duration {
        self.sent - self.planned.max(self.free)
    }

    /// When it would have been answered, if the generator had never been late. A pause delays the
    /// whole backlog behind it, and none of that is the server's doing.
    pub(crate) fn answered_at_best(&self) -> Instant {
        self.planned.max(self.free_at_best) + (self.answered - self.sent)
    }
}

/// How a request ended.
pub(crate) enum Outcome {
    /// The answer was the expected one, and had this many results.
    Right(usize),
    /// No answer was expected. This one had so many well-formed results, and none was an error.
    WellFormed(usize),
    /// How the answer differs from the expected one.
    Wrong(String),
    Failed(Failure),
}

impl Outcome {
    pub(crate) fn is_good(&self) -> bool {
        matches!(self, Self::Right(_) | Self::WellFormed(_))
    }
}

/// Why a request got no decision.
pub(crate) struct Failure {
    /// Reports group errors by this text, so it holds no details.
    pub(crate) cause: String,
    /// Whether the generator or its settings are at fault, and not the server.
    pub(crate) is_client_error: bool,
    /// What the server answered, if anything.
    pub(crate) answer: Option<String>,
}

/// What was asked, for the example of a wrong answer.
#[derive(Clone, Copy)]
pub(crate) struct Asked<'a> {
    /// An index into the recorder's scenarios.
    pub(crate) scenario: usize,
    /// The line of the request in its file, or 0.
    pub(crate) line: usize,
    pub(crate) request: &'a str,
}

/// What the recorder cannot know of a run.
pub(crate) struct Outline {
    pub(crate) url: String,
    pub(crate) load: Load,
    pub(crate) shard: Shard,
    pub(crate) connections: usize,
    /// How long the load was meant to last.
    pub(crate) duration: Duration,
    /// How long it did.
    pub(crate) lasted: Duration,
    pub(crate) unsent: u64,
    pub(crate) interrupted: bool,
    /// The share of the time that the generator's threads were busy.
    pub(crate) busy: f64,
}

pub(crate) struct Recorder {
    start: Instant,
    scenarios: Vec<(String, Tally)>,
    background_tasks: BTreeMap<String, Tally>,
    timeline: Vec<Second>,
    delay: Histogram,
    examples: Vec<WrongAnswer>,
    notes: Notes,
    first_services: Histogram,
    /// When the last answer came, measured from the start.
    last_answer: Duration,
}

impl Recorder {
    pub(crate) fn new(start: Instant, scenarios: &[String]) -> Self {
        Self {
            start,
            scenarios: scenarios.iter().map(|name| (name.clone(), Tally::default())).collect(),
            background_tasks: BTreeMap::new(),
            timeline: Vec::new(),
            delay: Histogram::default(),
            examples: Vec::new(),
            notes: Notes::default(),
            first_services: Histogram::default(),
            last_answer: Duration::ZERO,
        }
    }

    pub(crate) fn request(&mut self, asked: Asked<'_>, times: Times, outcome: &Outcome) {
        let Some((scenario, tally)) = self.scenarios.get_mut(asked.scenario) else { return };
        count(tally, times, outcome);
        if let Outcome::Wrong(difference) = outcome
            && self.examples.len() < MAX_EXAMPLES
            && self.examples.iter().all(|it| (it.line, &it.scenario) != (asked.line, scenario))
        {
            self.examples.push(WrongAnswer {
                scenario: scenario.clone(),
                line: asked.line,
                request: head(asked.request),
                difference: head(difference),
            });
        }
        self.note(outcome);
        if outcome.is_good() && self.first_services.count() < FIRST_ANSWERS {
            self.first_services.record(micros(times.answered - times.sent));
        }
        self.delay.record(micros(times.own_delay()));
        self.last_answer = self.last_answer.max(times.answered - self.start);
        if let Some(second) = self.second(times.planned) {
            second.latency.record(micros(times.answered - times.planned));
        }
        if let Some(second) = self.second(times.answered) {
            second.completed += 1;
            second.failed += u64::from(!outcome.is_good());
        }
    }

    /// Records what no total includes, such as an upload.
    pub(crate) fn background_task(&mut self, name: &str, times: Times, outcome: &Outcome) {
        count(self.background_tasks.entry(name.to_owned()).or_default(), times, outcome);
        self.note(outcome);
    }

    /// Records an error for a background task that ran far less often than planned.
    pub(crate) fn task_fell_behind(&mut self, name: &str) {
        let errors = &mut self.background_tasks.entry(name.to_owned()).or_default().server_errors;
        errors.insert("too slow to be done a fifth as often as planned".into(), 1);
    }

    /// The requests that have ended, and those of them that failed.
    pub(crate) fn counts(&self) -> (u64, u64) {
        let tallies = self.scenarios.iter().map(|it| &it.1);
        tallies.fold((0, 0), |sum, it| (sum.0 + it.requests, sum.1 + it.wrong + it.errors()))
    }

    /// The median service time of the first answers, in microseconds.
    pub(crate) fn first_service(&self) -> u64 {
        self.first_services.percentile(50.0)
    }

    /// Takes out what was recorded.
    pub(crate) fn finish(&mut self, outline: Outline) -> Measurement {
        let own = std::mem::replace(self, Self::new(self.start, &[]));
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let run = Run {
            url: outline.url,
            load: outline.load,
            shards: vec![outline.shard],
            connections: outline.connections,
            started: now.saturating_sub(own.start.elapsed()).as_secs_f64(),
            duration: outline.duration.as_secs_f64(),
            elapsed: own.last_answer.max(outline.lasted).as_secs_f64(),
            unsent: outline.unsent,
            interrupted: outline.interrupted,
            scenarios: own.scenarios.into_iter().filter(|it| it.1.requests > 0).collect(),
            chores: own.background_tasks,
            timeline: own.timeline,
            generator: Generator { busy: outline.busy, delay: own.delay },
            examples: own.examples,
        };
        Measurement { run, notes: own.notes }
    }

    fn note(&mut self, outcome: &Outcome) {
        match outcome {
            Outcome::WellFormed(_) => self.notes.checked_for_form_only += 1,
            Outcome::Failed(Failure { cause, answer: Some(answer), .. })
                if !self.notes.error_examples.contains_key(cause) =>
            {
                self.notes.error_examples.insert(cause.clone(), head(answer));
            }
            _ => {}
        }
    }

    fn second(&mut self, at: Instant) -> Option<&mut Second> {
        let index = (at - self.start).as_secs() as usize;
        if self.timeline.len() <= index {
            self.timeline.resize_with(index + 1, Second::default);
        }
        self.timeline.get_mut(index)
    }
}

fn count(tally: &mut Tally, times: Times, outcome: &Outcome) {
    tally.requests += 1;
    tally.latency.record(micros(times.answered - times.planned));
    tally.service.record(micros(times.answered - times.sent));
    tally.lag.record(micros(times.sent - times.planned));
    tally.net_latency.record(micros(times.answered_at_best() - times.planned));
    match outcome {
        Outcome::Right(results) | Outcome::WellFormed(results) => {
            tally.decisions += *results as u64;
        }
        Outcome::Wrong(_) => tally.wrong += 1,
        Outcome::Failed(Failure { cause, is_client_error, .. }) => {
            let errors =
                if *is_client_error { &mut tally.client_errors } else { &mut tally.server_errors };
            *errors.entry(cause.clone()).or_default() += 1;
        }
    }
}

fn head(text: &str) -> String {
    text.chars().take(EXAMPLE_LENGTH).collect()
}

pub(crate) fn micros(time: Duration) -> u64 {
    u64::try_from(time.as_micros()).unwrap_or(u64::MAX)
}
