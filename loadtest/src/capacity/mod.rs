//! Searches for the highest rate that keeps a budget.
//!
//! Short *steps* bracket the rate. A long *hold* then shows that the server can keep it up. A rate
//! that does not pass is a *ceiling*.

mod annex;
mod conclusion;
mod hold;
mod step;
mod trials;

use crate::verdict::Verdict;
pub(crate) use annex::annex;
use hold::Holds;
pub use step::Step;
pub(crate) use trials::{Trial, Trials};

/// The search ends when the lowest failing rate is within this factor of the highest passing rate.
const PRECISION: f64 = 1.05;
/// No lower rate is tried, unless the search starts there. Percentiles of so few requests say little.
const LOWEST_RATE: f64 = 10.0;

/// How to search.
#[derive(Debug, Clone, Copy)]
pub struct Settings {
    /// The first rate.
    pub start_rate: f64,
    /// No higher rate is tried.
    pub max_rate: f64,
    /// The most steps to run. A second try of a rate counts as a step.
    pub max_steps: usize,
    /// The rate that the server must keep up with.
    pub target_rate: Option<f64>,
    /// The cores that the server has.
    pub server_cores: Option<f64>,
}

/// What a search found.
#[derive(Default)]
pub struct Search {
    /// In the order they were tried.
    pub steps: Vec<Step>,
    highest_pass: Option<Pass>,
    /// The rates that did not pass in two tries, from the highest to the lowest.
    ceilings: Vec<Ceiling>,
    /// Whether a ceiling has just proved to be noise, which puts the next one in doubt too.
    has_lifted_ceiling: bool,
    /// `None` until the rate is held.
    holds: Option<Holds>,
    /// The verdict and the reason, if the search ended early.
    abort: Option<(Verdict, String)>,
}

/// A rate that kept the budget.
#[derive(Clone, Copy)]
struct Pass {
    rate: f64,
    cores_used: Option<f64>,
}

struct Ceiling {
    rate: f64,
    /// Whether the server is to blame, and not the generator.
    is_server_limit: bool,
    /// Whether it did not pass at a later time either.
    is_confirmed: bool,
    cause: String,
}

impl Ceiling {
    /// The server is to blame only if every try says so.
    fn of(rate: f64, tries: &[&Step]) -> Self {
        let doubtful = tries.iter().find(|it| it.judgement.verdict != Verdict::Fail);
        let cause = doubtful.or(tries.last()).map(|it| it.judgement.reasons.join("; "));
        let cause = cause.unwrap_or_default();
        Self { rate, is_server_limit: doubtful.is_none(), is_confirmed: false, cause }
    }
}

/// Doubles the rate until the budget breaks, then bisects. `step` tries one rate.
pub fn search<E>(
    settings: &Settings,
    mut step: impl FnMut(f64) -> Result<Step, E>,
) -> Result<Search, E> {
    let mut search = Search::default();
    // A rate that does not pass is tried twice, because noise can cause a failure but never a pass.
    let mut is_second_try = false;
    while let Some(rate) =
        search.next_rate(settings).filter(|_| search.steps.len() < settings.max_steps)
    {
        let step = step(rate)?;
        search.abort = step.reason_to_abort(rate);
        let first_try = search.steps.last().filter(|_| is_second_try);
        is_second_try = false;
        match first_try {
            _ if search.abort.is_some() => {}
            // A lower rate would have still fewer samples. The hold must make up for them.
            _ if step.has_passed() || step.lacks_only_samples() => {
                search.highest_pass = Some(Pass { rate, cores_used: step.cores_used });
                search.has_lifted_ceiling = search.ceilings.pop_if(|it| it.rate <= rate).is_some();
            }
            None => is_second_try = true,
            Some(first) => search.add_ceiling(Ceiling::of(rate, &[first, &step])),
        }
        search.steps.push(step);
    }
    Ok(search)
}

impl Search {
    fn add_ceiling(&mut self, mut ceiling: Ceiling) {
        // If the server failed at this rate or just above it, the server still counts as the limit.
        if let Some(above) = self.ceilings.last()
            && above.is_server_limit
            && above.rate <= ceiling.rate * PRECISION
            && !ceiling.is_server_limit
        {
            ceiling.is_server_limit = true;
            ceiling.cause.clone_from(&above.cause);
        }
        ceiling.is_confirmed = self.ceilings.pop_if(|it| it.rate <= ceiling.rate).is_some();
        self.ceilings.push(ceiling);
        self.has_lifted_ceiling = false;
    }

    fn next_rate(&self, settings: &Settings) -> Option<f64> {
        if self.abort.is_some() {
            return None;
        }
        let (low, high) =
            (self.highest_pass.map(|it| it.rate), self.ceilings.last().map(|it| it.rate));
        // Try the target rate before any higher rate, so that the verdict rests on a measurement.
        let target = settings
            .target_rate
            .filter(|&it| it > low.unwrap_or(0.0) && it < high.unwrap_or(f64::INFINITY));
        // A burst of noise can outlast two tries, so the last ceiling is tried again later.
        let unconfirmed = self.ceilings.last().filter(|it| !it.is_confirmed).map(|it| it.rate);
        let next = match (low, high) {
            (None, None) => settings.start_rate.min(settings.max_rate),
            (Some(low), None) if low < settings.max_rate => (low * 2.0).min(settings.max_rate),
            (Some(_), None) => return None,
            (_, Some(high)) if self.has_lifted_ceiling && unconfirmed.is_some() => high,
            (None, Some(high)) if high > LOWEST_RATE => (high / 4.0).max(LOWEST_RATE),
            (Some(low), Some(high)) if high > low * PRECISION => (low * high).sqrt(),
            (_, Some(_)) => return target.or(unconfirmed),
        };
        Some(target.map_or(next, |target| target.min(next)))
    }

    /// The steps, and after them the holds.
    pub(crate) fn into_steps(self) -> impl Iterator<Item = Step> {
        self.steps.into_iter().chain(self.holds.into_iter().flat_map(|holds| holds.tries))
    }
}
