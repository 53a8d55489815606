//! Interleaved rounds, and their median.

use crate::error::Error;

/// The decisions per second of one round.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Rates {
    pub(crate) ours: f64,
    pub(crate) peer: f64,
}

impl Rates {
    pub(crate) fn ratio(&self) -> f64 {
        self.ours / self.peer
    }
}

/// Warms both up, measures them `rounds` times, and gives the round with the median ratio.
pub(crate) fn interleave(
    rounds: u32,
    name: &str,
    mut ours: impl FnMut() -> Result<f64, Error>,
    mut peer: impl FnMut() -> Result<f64, Error>,
) -> Result<Rates, Error> {
    ours()?;
    peer()?;
    eprintln!("round {:>10} {name:>10}  ratio", "this PDP");
    let mut all = Vec::new();
    for round in 1..=rounds {
        // They take turns to go first, so that a drift in the machine's speed favours neither.
        let rates = if round % 2 == 1 {
            Rates { peer: peer()?, ours: ours()? }
        } else {
            Rates { ours: ours()?, peer: peer()? }
        };
        eprintln!("{round:5} {:10.0} {:10.0} {:6.1}", rates.ours, rates.peer, rates.ratio());
        all.push(rates);
    }
    all.sort_by(|a, b| a.ratio().total_cmp(&b.ratio()));
    // Of two in the middle, the lower.
    let median = all.get(all.len().saturating_sub(1) / 2).copied();
    median.ok_or("there were no rounds").map_err(Error::cannot("take a median"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_median_leaves_out_the_warm_up_and_rounds_down() {
        let mut ours = [900.0, 80.0, 20.0, 60.0, 40.0].into_iter();
        let median = super::interleave(4, "peer", || Ok(ours.next().unwrap()), || Ok(2.0));
        assert_eq!(median.unwrap().ratio(), 20.0);
    }
}
