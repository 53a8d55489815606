//! Holds the rate that the steps found, and steps down until one holds.

use super::{Ceiling, LOWEST_RATE, Pass, Search, Settings, Step};

/// The share of the server's limit that is held first. At the limit itself, a queue never drains.
const MARGIN: f64 = 0.95;
/// What the rate is multiplied by after each rate that does not hold. The last is repeated.
const DESCENT: [f64; 5] = [MARGIN, 0.9, 0.8, 0.5, 0.25];
/// A rate that holds is raised again if the descent passed over a gap wider than this factor.
const WIDEST_GAP: f64 = 1.12;
/// A second try is this many times as long, or it could fall between two of a server's pauses.
const RETRY_LENGTH: u32 = 3;

#[derive(Default)]
pub(super) struct Holds {
    /// In the order they were tried.
    pub(super) tries: Vec<Step>,
    /// The highest rate that held.
    pub(super) held: Option<Pass>,
    /// The rates that did not hold, from the highest to the lowest.
    pub(super) ceilings: Vec<Ceiling>,
}

impl Holds {
    /// The first try of the rate that held, if that did not pass.
    pub(super) fn failed_first_try(&self) -> Option<&Step> {
        let rate = self.held?.rate;
        self.tries.iter().find(|it| it.run.asked_rate() == Some(rate) && !it.has_passed())
    }

    /// The hold that the result rests on.
    pub(super) fn decisive(&self) -> Option<&Step> {
        self.held.and(self.tries.iter().rfind(|it| it.has_passed()))
    }
}

impl Search {
    /// After this, only a rate that has held counts. `hold` tries one rate for a long time, times
    /// the number that it is given.
    pub(crate) fn hold<E>(
        &mut self,
        settings: &Settings,
        mut hold: impl FnMut(f64, u32) -> Result<Step, E>,
    ) -> Result<(), E> {
        let mut holds = Holds::default();
        let mut next = self.first_hold(settings);
        // The most that the server may be able to hold.
        let mut bound = None;
        while let Some(rate) = next {
            let mut step = hold(rate, 1)?;
            let mut first_try = None;
            // Noise seldom looks like a growing queue, but one try must not fail the target.
            let is_clear = step.has_passed()
                || step.lacks_only_samples()
                || step.has_growing_queue() && settings.target_rate != Some(rate);
            if !is_clear && step.reason_to_abort(rate).is_none() {
                first_try = Some(std::mem::replace(&mut step, hold(rate, RETRY_LENGTH)?));
            }
            self.abort = step.reason_to_abort(rate);
            let is_end = self.abort.is_some() || step.lacks_only_samples();
            if self.abort.is_none() && step.has_passed() {
                holds.held = Some(Pass { rate, cores_used: step.cores_used });
            } else if self.abort.is_none() {
                let tries: Vec<_> = first_try.iter().chain([&step]).collect();
                holds.ceilings.push(Ceiling::of(rate, &tries));
                bound =
                    Some(if step.has_growing_queue() { step.goodput().min(rate) } else { rate });
            }
            holds.tries.extend(first_try.into_iter().chain([step]));
            next = bound.filter(|_| !is_end).and_then(|bound| match holds.held {
                Some(Pass { rate: low, .. }) => {
                    (bound > low * WIDEST_GAP).then(|| (low * bound).sqrt())
                }
                None => descend(rate, bound, holds.ceilings.len(), settings),
            });
        }
        self.holds = Some(holds);
        Ok(())
    }

    fn first_hold(&self, settings: &Settings) -> Option<f64> {
        let passed = self.highest_pass.filter(|_| self.abort.is_none())?.rate;
        if !self.ceilings.last().is_some_and(|it| it.is_server_limit) {
            return Some(passed);
        }
        // A short step can pass above the limit, while a queue fills or requests are shed.
        let goodput = self.steps.iter().map(Step::goodput).fold(0.0, f64::max);
        let safe = (MARGIN * passed.min(goodput)).max(MARGIN * passed.min(LOWEST_RATE));
        Some(
            settings.target_rate.filter(|&target| target <= passed).map_or(safe, |it| it.max(safe)),
        )
    }
}

/// The rate to hold after `failures` rates, down to `rate`, did not. The target is never passed over.
fn descend(rate: f64, bound: f64, failures: usize, settings: &Settings) -> Option<f64> {
    let factor = DESCENT.iter().take(failures).next_back()?;
    let lower = (rate > LOWEST_RATE).then(|| (bound * factor).max(LOWEST_RATE));
    let target = settings.target_rate.filter(|&target| target < rate);
    lower.into_iter().chain(target).reduce(f64::max)
}
