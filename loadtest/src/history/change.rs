//! Finds the step or the ramp that best explains a series: a generalized likelihood ratio test.
//!
//! Values are logarithms of the cost, so a difference of 0.01 is about 1%.

/// The noise that is assumed until the history shows its own, and how many runs that counts for.
const PRIOR_NOISE: f64 = 0.016;
const PRIOR_RUNS: usize = 10;
const MIN_NOISE: f64 = 0.005;
/// The noise is estimated from this many of the latest runs.
const NOISE_RUNS: usize = 60;
/// A value is pulled to within this many standard deviations of its neighbours.
const OUTLIER_DEVIATIONS: f64 = 1.5;
/// One run is believed without a second if it rises by this many deviations, within these limits.
const JUMP_DEVIATIONS: f64 = 6.0;
const MIN_JUMP: f64 = 0.05;
const MAX_JUMP: f64 = 0.09;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Step,
    Drift,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Change {
    pub(super) shape: Shape,
    /// The position of the first value that has changed.
    pub(super) start: usize,
    /// How far the fit has moved at the last value. It is negative for an improvement.
    pub(super) rise: f64,
    /// The size of the change in standard errors.
    pub(super) score: f64,
}

/// The standard deviation of one run. It comes from the differences between successive runs, with
/// the largest cut down, so that a step, a drift or an outlier hardly raises it.
pub(super) fn noise(values: &[f64]) -> f64 {
    let pairs = values.iter().rev().zip(values.iter().rev().skip(1)).take(NOISE_RUNS);
    let mut variances: Vec<_> = pairs.map(|(a, b)| (a - b) * (a - b) / 2.0).collect();
    variances.extend([PRIOR_NOISE * PRIOR_NOISE; PRIOR_RUNS]);
    // The median of a squared normal is 0.455, so this cuts at 2.5 standard deviations.
    let limit = median(&mut variances) / 0.455 * 2.5 * 2.5;
    let sum: f64 = variances.iter().map(|variance| variance.min(limit)).sum();
    (sum / variances.len() as f64).sqrt().max(MIN_NOISE)
}

/// Pulls each value towards the median of the three nearest, which leaves steps and ramps as they
/// are. A jump up at either end stays too, because no run beyond it can show it to be an outlier.
pub(super) fn without_outliers(values: &[f64], noise: f64) -> Vec<f64> {
    let reach = OUTLIER_DEVIATIONS * noise;
    let jump = (JUMP_DEVIATIONS * noise).clamp(MIN_JUMP, MAX_JUMP);
    let clean = |(position, &value): (usize, &f64)| {
        let first = position.saturating_sub(1).min(values.len().saturating_sub(3));
        let usual = match values.get(first..) {
            Some(&[a, b, c, ..]) => a.min(b).max(a.max(b).min(c)),
            // Of two values, each is held to the other.
            _ => values.iter().rev().nth(position).copied().unwrap_or(value),
        };
        let is_jump = (position + 1 == values.len() && value > usual + jump)
            || (position == 0 && value < usual - jump);
        let usual = if values.len() == 2 { (usual + value) / 2.0 } else { usual };
        if is_jump { value } else { value.max(usual - reach).min(usual + reach) }
    };
    values.iter().enumerate().map(clean).collect()
}

/// Fits a level and then a step, and a level and then a ramp, from every start, by least squares.
pub(super) fn likeliest(values: &[f64], noise: f64) -> Option<Change> {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    // The products of the centred values with a step (1, 1, 1, …) and with a ramp (1, 2, 3, …).
    let (mut step, mut ramp) = (0.0, 0.0);
    let mut best: Option<Change> = None;
    for (start, value) in values.iter().enumerate().skip(1).rev() {
        step += value - mean;
        ramp += step;
        let length = count - start as f64;
        let ramp_sum = length * (length + 1.0) / 2.0;
        let ramp_squares = ramp_sum * (2.0 * length + 1.0) / 3.0;
        for (shape, product, spread, height) in [
            (Shape::Step, step, length - length * length / count, 1.0),
            (Shape::Drift, ramp, ramp_squares - ramp_sum * ramp_sum / count, length),
        ] {
            let score = product.abs() / spread.sqrt() / noise;
            if best.is_none_or(|best| score > best.score) {
                best = Some(Change { shape, start, rise: product / spread * height, score });
            }
        }
    }
    best
}

fn median(values: &mut [f64]) -> f64 {
    *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}
