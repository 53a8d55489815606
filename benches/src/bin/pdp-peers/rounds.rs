//! The rounds of one comparison.

use pdp_benches::{Pair, interleave};

use crate::error::Error;

/// Warms both up, and measures their decisions per second `rounds` times. Ours is the first.
pub(crate) fn compare(
    rounds: u32,
    name: &str,
    mut ours: impl FnMut() -> Result<f64, Error>,
    mut peer: impl FnMut() -> Result<f64, Error>,
) -> Result<Pair, Error> {
    ours()?;
    peer()?;
    interleave(rounds, |is_ours, round| {
        let (name, rate) = if is_ours { ("this PDP", ours()?) } else { (name, peer()?) };
        eprintln!("{round:5} {name:>10} {rate:10.0}");
        Ok(rate)
    })
}
