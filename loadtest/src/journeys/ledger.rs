//! What a run of journeys counts.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::Instant;

use crate::recorder::Recorder;
use crate::results::Histogram;

pub(super) struct Ledger {
    pub(super) recorder: Recorder,
    /// By the journey's name.
    pub(super) journeys: BTreeMap<String, Rounds>,
    /// By the name of the step that made the change.
    pub(super) changes: BTreeMap<String, Change>,
    /// A user's whole wait for a request.
    pub(super) round_trips: Histogram,
    /// The part of it that the app waited for the PDP, and the rest.
    pub(super) app_to_pdp: Histogram,
    pub(super) user_to_app: Histogram,
    /// Steps that have begun and not ended. After the run, these are the ones that panicked.
    pub(super) open_steps: u64,
    /// By the Goose user's index.
    users: HashMap<usize, Round>,
}

/// How often a journey was made.
#[derive(Clone, Copy, Default)]
pub(super) struct Rounds {
    pub(super) started: u64,
    pub(super) completed: u64,
}

#[derive(Default)]
pub(super) struct Change {
    /// The times until it counted.
    pub(super) times: Histogram,
    /// The answers that were still the old one.
    pub(super) stale_answers: u64,
    pub(super) missed_deadlines: u64,
}

/// One user's present way through a journey.
#[derive(Default)]
struct Round {
    iteration: Option<usize>,
    passed_steps: BTreeSet<usize>,
    has_failed: bool,
}

/// Where a step is in its journey.
#[derive(Clone)]
pub(super) struct Place {
    pub(super) journey: String,
    pub(super) position: usize,
    /// The number of steps in the journey.
    pub(super) steps: usize,
}

impl Ledger {
    pub(super) fn new(start: Instant, steps: &[String]) -> Self {
        Self {
            recorder: Recorder::new(start, steps),
            journeys: BTreeMap::new(),
            changes: BTreeMap::new(),
            round_trips: Histogram::default(),
            app_to_pdp: Histogram::default(),
            user_to_app: Histogram::default(),
            open_steps: 0,
            users: HashMap::new(),
        }
    }

    pub(super) fn users(&self) -> usize {
        self.users.len()
    }

    /// Whether the user may take the step. After a failed one, the rest of the round has no
    /// ground to stand on.
    pub(super) fn may_take(&mut self, user: usize, iteration: usize, place: &Place) -> bool {
        let round = self.users.entry(user).or_default();
        if round.iteration != Some(iteration) {
            *round = Round { iteration: Some(iteration), ..Round::default() };
            self.journeys.entry(place.journey.clone()).or_default().started += 1;
        }
        !round.has_failed
    }

    pub(super) fn took(&mut self, user: usize, place: &Place, has_passed: bool) {
        let round = self.users.entry(user).or_default();
        round.has_failed |= !has_passed;
        if has_passed
            && round.passed_steps.insert(place.position)
            && round.passed_steps.len() == place.steps
        {
            self.journeys.entry(place.journey.clone()).or_default().completed += 1;
        }
    }
}
