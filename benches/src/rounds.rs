//! Two things measured in turns, so that the machine's noise hits both alike.

/// The medians of two figures over all rounds, and the median of their ratio.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pair {
    /// The first figure.
    pub first: f64,
    /// The second figure.
    pub second: f64,
    /// The first over the second.
    pub ratio: f64,
}

/// Measures both in each round. They take turns to go first, so that drift favours neither.
///
/// `measure` is told whether to measure the first, and the round's number. Of two figures in the
/// middle, the median is the lower.
pub fn interleave<E>(
    rounds: u32,
    mut measure: impl FnMut(bool, u32) -> Result<f64, E>,
) -> Result<Pair, E> {
    let mut pairs = Vec::new();
    for round in 1..=rounds {
        let first_leads = round % 2 == 1;
        let (leader, other) = (measure(first_leads, round)?, measure(!first_leads, round)?);
        pairs.push(if first_leads { (leader, other) } else { (other, leader) });
    }
    let median = |figure: fn(&(f64, f64)) -> f64| {
        let mut figures: Vec<_> = pairs.iter().map(figure).collect();
        figures.sort_by(f64::total_cmp);
        figures.get(figures.len().saturating_sub(1) / 2).copied().unwrap_or(f64::NAN)
    };
    Ok(Pair {
        first: median(|it| it.0),
        second: median(|it| it.1),
        ratio: median(|it| it.0 / it.1),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sides_take_turns_and_the_ratio_is_taken_within_each_round() {
        let (first, second) = ([80.0, 20.0, 60.0, 40.0], [8.0, 1.0, 2.0, 1.0]);
        let mut order = Vec::new();
        let pair = interleave::<()>(4, |is_first, round| {
            order.push(is_first);
            Ok(if is_first { first } else { second }[round as usize - 1])
        });
        assert_eq!(pair, Ok(Pair { first: 40.0, second: 1.0, ratio: 20.0 }));
        assert_eq!(order, [true, false, false, true, true, false, false, true]);
    }
}
