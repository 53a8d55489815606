//! A confidence interval on a ratio, and the rule that judges it.
//!
//! `Interval::of` and its constants are a rank test, kept for the programs that call it. Comparisons
//! do not use it, because ranks discount a cost that comes rarely.

/// A look is a point where the comparison checks whether it has a verdict. The first look comes
/// after this many rounds, and each later look after twice as many as the one before.
pub const FIRST_LOOK: usize = 24;
/// The signed-rank test needs this many pairs to reach the confidence of the first look.
pub const FEWEST_PAIRS: usize = 8;

/// The normal quantile of each look. The two-sided error risks are 5%/2, 5%/4 and so on, so the
/// risk of all looks together is under 5%.
pub const LOOKS: [f64; 8] = [2.242, 2.498, 2.735, 2.956, 3.163, 3.360, 3.547, 3.726];

/// An estimated ratio with its confidence interval.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Interval {
    /// The best guess.
    pub estimate: f64,
    /// The lower bound.
    pub low: f64,
    /// The upper bound.
    pub high: f64,
}

impl Interval {
    /// The Hodges-Lehmann estimate over the logarithms of `ratios`, with the bounds of Wilcoxon's
    /// signed-rank test at the normal quantile `z`. It goes by ranks, so a round that was disturbed
    /// counts as one round, however badly. `None` if there are too few for such bounds.
    pub fn of(ratios: impl IntoIterator<Item = f64>, z: f64) -> Option<Self> {
        let logs: Vec<f64> =
            ratios.into_iter().map(f64::ln).filter(|log| log.is_finite()).collect();
        let pairs = logs
            .iter()
            .enumerate()
            .flat_map(|(index, a)| logs.iter().skip(index).map(move |b| (a + b) / 2.0));
        let mut means: Vec<f64> = pairs.collect();
        let (n, last) = (logs.len() as f64, means.len().checked_sub(1)?);
        let spread = (n * (n + 1.0) * (2.0 * n + 1.0) / 24.0).sqrt();
        let outside = means.len() as f64 / 2.0 - z * spread - 0.5;
        if outside < 0.0 || logs.len() < FEWEST_PAIRS {
            return None;
        }
        let mut at = |rank: usize| *means.select_nth_unstable_by(rank, f64::total_cmp).1;
        Some(Self {
            estimate: ((at(last / 2) + at(last.div_ceil(2))) / 2.0).exp(),
            low: at(outside as usize).exp(),
            high: at(last - outside as usize).exp(),
        })
    }

    /// Whether the ratio is over 1 + `allowed`; `None` while the interval cannot tell.
    pub fn exceeds(&self, allowed: f64) -> Option<bool> {
        if self.low > 1.0 + allowed {
            Some(true)
        } else {
            // Without this margin, a ratio near the allowance would never be decided.
            (self.estimate <= 1.0 + allowed && self.high < 1.0 + 2.0 * allowed).then_some(false)
        }
    }
}
