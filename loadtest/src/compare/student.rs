//! Student's t interval on the mean of logarithms. Unlike a rank test, it lets a rare, large cost
//! weigh as much as it costs.

use std::f64::consts::FRAC_PI_2;

use super::interval::Interval;

/// Fewer samples say too little about their own spread.
pub(super) const FEWEST_SAMPLES: usize = 4;

/// The geometric mean of the ratios with these `logs`. The truth is below `low` with the risk
/// `low_risk`, and above `high` with `high_risk`.
pub(super) fn interval(logs: &[f64], low_risk: f64, high_risk: f64) -> Option<Interval> {
    let count = logs.len() as f64;
    let mean = logs.iter().sum::<f64>() / count;
    let variance = logs.iter().map(|log| (log - mean).powi(2)).sum::<f64>() / (count - 1.0);
    let reach = |risk| quantile(risk, logs.len() - 1) * (variance / count).sqrt();
    (logs.len() >= FEWEST_SAMPLES).then(|| Interval {
        estimate: mean.exp(),
        low: (mean - reach(low_risk)).exp(),
        high: (mean + reach(high_risk)).exp(),
    })
}

/// The value that t exceeds with the probability `risk`.
fn quantile(risk: f64, freedom: usize) -> f64 {
    let (mut low, mut high) = (0.0, FRAC_PI_2);
    for _ in 0..50 {
        let angle = (low + high) / 2.0;
        if central_probability(angle, freedom) < 1.0 - 2.0 * risk {
            low = angle;
        } else {
            high = angle;
        }
    }
    (freedom as f64).sqrt() * high.tan()
}

/// The probability that |t| is under √freedom × tan(angle). For whole degrees of freedom it is a
/// finite series in the powers of the angle's cosine.
fn central_probability(angle: f64, freedom: usize) -> f64 {
    let (sine, cosine) = angle.sin_cos();
    let is_odd = freedom % 2 == 1;
    let (mut term, mut sum) = (if is_odd { cosine } else { 1.0 }, 0.0);
    for power in (usize::from(is_odd)..freedom.saturating_sub(1)).step_by(2) {
        sum += term;
        term *= cosine * cosine * (power + 1) as f64 / (power + 2) as f64;
    }
    if is_odd { (angle + sine * sum) / FRAC_PI_2 } else { sine * sum }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_are_those_of_the_tables() {
        for (risk, freedom, tabled) in [
            (0.025, 1, 12.706),
            (0.025, 2, 4.303),
            (0.01, 5, 3.365),
            (0.001, 8, 4.501),
            (0.0005, 27, 3.690),
            (0.025, 1000, 1.962),
        ] {
            assert!((quantile(risk, freedom) - tabled).abs() < 0.001, "{risk} {freedom}");
        }
    }

    #[test]
    fn the_interval_is_around_the_geometric_mean() {
        let it = interval(&[0.0, 0.1, 0.2, 0.3], 0.025, 0.05).unwrap();
        let expected = [0.15, 0.15 - 3.182 * 0.06455, 0.15 + 2.353 * 0.06455];
        for (found, expected) in [it.estimate, it.low, it.high].into_iter().zip(expected) {
            assert!((found.ln() - expected).abs() < 0.001, "{it:?}");
        }
        assert_eq!(interval(&[0.0; 3], 0.025, 0.025), None);
    }
}
