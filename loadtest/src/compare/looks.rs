//! When a comparison looks for a verdict, and how much of the risk each look gets.

use std::time::{Duration, Instant};

use super::interval;

/// The first look comes after about this much load, but within these numbers of rounds.
const FIRST_LOOK_AFTER: Duration = Duration::from_secs(12);
const FIRST_LOOK_ROUNDS: (usize, usize) = (6, interval::FIRST_LOOK);
/// The last look has the most to go on, so it gets this share. The others split the rest.
const LAST_SHARE: f64 = 0.6;

pub(super) struct Looks {
    /// The numbers of rounds after which it may end early.
    early: Vec<usize>,
    pub(super) max_load: Duration,
    /// After the first look, no round begins later than this.
    pub(super) deadline: Option<Instant>,
}

impl Looks {
    /// A round takes `longest` at first, and may shrink to `shortest`.
    pub(super) fn new(max_load: Duration, [shortest, longest]: [Duration; 2]) -> Self {
        let (fewest, most) = FIRST_LOOK_ROUNDS;
        let first = (FIRST_LOOK_AFTER.div_duration_f64(longest) as usize).clamp(fewest, most);
        let last = max_load.div_duration_f64(shortest) as usize;
        let looks = std::iter::successors(Some(first), |it| it.checked_add(it / 2));
        // A look shortly before the last would cost risk and save little time.
        let early = looks.take_while(|it| it.saturating_add(it / 2) < last).collect();
        Self { early, max_load, deadline: None }
    }

    /// Just one look, at the end.
    pub(super) fn single(max_load: Duration) -> Self {
        Self { early: Vec::new(), max_load, deadline: None }
    }

    pub(super) fn is_early_look(&self, rounds: usize) -> bool {
        self.early.contains(&rounds)
    }

    /// `next_load` is what the load would be after one more round.
    pub(super) fn is_last(&self, rounds: usize, next_load: Duration) -> bool {
        let is_late = self.deadline.is_some_and(|deadline| Instant::now() > deadline);
        next_load > self.max_load || is_late && self.early.first().is_some_and(|it| rounds >= *it)
    }

    pub(super) fn share_of_risk(&self, is_last: bool) -> f64 {
        match self.early.len() {
            0 => 1.0,
            _ if is_last => LAST_SHARE,
            count => (1.0 - LAST_SHARE) / count as f64,
        }
    }
}
