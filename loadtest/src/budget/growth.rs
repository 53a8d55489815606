//! Finds a growing queue in the trend of latency over a steady load.

use super::Answers;
use crate::figures::time;
use crate::results::{StageRun, Tally};

/// The name of the check.
pub(crate) const NO_GROWTH: &str = "no queue grows";
/// The load is sent as this many equal stages, whose medians are compared.
pub(crate) const TREND_PARTS: u32 = 8;
/// A rise counts if it is over this many microseconds, and over this share of the early median.
const LEAST_RISE: (f64, f64) = (2000.0, 0.1);
/// A rise must also be over about this many standard errors of a part's median.
const STANDARD_ERRORS: f64 = 4.0;
/// A scenario is looked at alone if each part has this many of its answers.
const SCENARIO_SAMPLES: u64 = 20;

/// Describes the rise, if latency keeps rising overall or in one scenario.
pub(super) fn growth(parts: &[StageRun]) -> Option<String> {
    let totals: Vec<_> = parts.iter().map(|part| part.run.total()).collect();
    if let Some(rise) = rise(&totals.iter().collect::<Vec<_>>(), 1) {
        return Some(format!("the median latency {rise}"));
    }
    parts.first()?.run.scenarios.keys().find_map(|name| {
        let tallies: Option<Vec<_>> = parts.iter().map(|it| it.run.scenarios.get(name)).collect();
        Some(format!("the median latency of {name} {}", rise(&tallies?, SCENARIO_SAMPLES)?))
    })
}

fn rise(parts: &[&Tally], least_samples: u64) -> Option<String> {
    let [first_half @ .., fifth, sixth, seventh, last] = parts else { return None };
    let samples = parts.iter().map(|part| answers(part).count()).min()?;
    let mut pooled = Tally::default();
    first_half.iter().for_each(|part| pooled.add(part));
    let [low, early, high] = [25.0, 50.0, 75.0].map(|it| answers(&pooled).percentile(it));
    let noise = STANDARD_ERRORS * (high - low) / (samples.max(1) as f64).sqrt();
    let margin = noise.max(LEAST_RISE.0).max(LEAST_RISE.1 * early);
    let [fifth, sixth, seventh, last] =
        [fifth, sixth, seventh, last].map(|part| answers(part).percentile(50.0));
    // One slow part is a stall, and a rise that has levelled off is no growing queue.
    let has_risen = seventh.min(last) > early + margin;
    let is_rising = last > fifth.min(sixth) + margin / 2.0;
    (samples >= least_samples && has_risen && is_rising)
        .then(|| format!("rose from {} to {}", time(early), time(last)))
}

fn answers(tally: &Tally) -> Answers<'_> {
    Answers::among(&tally.net_latency, tally)
}
