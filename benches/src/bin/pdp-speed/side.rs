//! One side of a comparison: a server, and the users that load it.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use pdp_benches::{Contender, interleave};
use pdp_loadtest::results::{Load, Shard};
use pdp_loadtest::run::{Plan, Session, Setup, Target};
use pdp_loadtest::workload::Workload;

use crate::error::Outcome;

const WARM_UP: Duration = Duration::from_millis(500);
const ROUND: Duration = Duration::from_millis(300);
const ROUNDS: u32 = 7;

/// What a side sends.
pub(crate) struct Traffic {
    workload: Arc<Workload>,
    connections: usize,
}

impl Traffic {
    /// These lines of a requests file, over so many connections.
    pub(crate) fn new(
        lines: impl IntoIterator<Item = String>,
        connections: usize,
        scratch: &Path,
    ) -> Outcome<Self> {
        let path = scratch.join("requests.jsonl");
        std::fs::write(&path, lines.into_iter().map(|line| line + "\n").collect::<String>())?;
        Ok(Self { workload: Arc::new(Workload::of_file(&path, &[])?), connections })
    }

    /// Connects to `server`. `tokens` is a file with one a line.
    pub(crate) fn to<'s>(&self, server: &'s Contender, tokens: Option<&Path>) -> Outcome<Side<'s>> {
        let target = match tokens {
            Some(file) => Target::with_token_file(server.origin(), file),
            None => Target::new(server.origin(), None, None),
        };
        let setup = Setup {
            targets: vec![target?],
            connections: self.connections,
            threads: 1,
            timeout: Duration::from_secs(30),
            ramp: Duration::ZERO,
            shard: Shard::WHOLE,
        };
        Ok(Side { server, session: Session::start(setup, Arc::clone(&self.workload))?, seed: 0 })
    }
}

pub(crate) struct Side<'s> {
    server: &'s Contender,
    session: Session,
    seed: u32,
}

impl Side<'_> {
    /// The server's CPU time for each decision, in seconds.
    pub(crate) fn cost(&mut self, duration: Duration) -> Outcome<f64> {
        self.seed += 1;
        let plan = Plan { target: 0, load: Load::Closed, duration, seed: self.seed };
        let before = self.server.cpu_seconds()?;
        let run = self.session.measure(plan, |_| {})?;
        let (used, total) = (self.server.cpu_seconds()? - before, run.total());
        if total.wrong + total.errors() > 0 || total.requests == 0 || run.interrupted {
            let (errors, example) =
                ((&total.client_errors, &total.server_errors), run.examples.first());
            return Err(format!(
                "{}: {} wrong of {}, errors {errors:?}, {example:?}",
                run.url, total.wrong, total.requests
            )
            .into());
        }
        Ok(used / total.decisions as f64)
    }
}

/// The first side's CPU time for a decision over the second's, with both loaded at the same moment.
/// The servers share a core, so noise hits both alike.
pub(crate) fn cost_ratio(first: &mut Side<'_>, second: &mut Side<'_>) -> Outcome<f64> {
    let mut together = |duration| -> Outcome<f64> {
        std::thread::scope(|scope| {
            let other = scope.spawn(|| second.cost(duration));
            Ok(first.cost(duration)? / other.join().map_err(|_| "a generator failed")??)
        })
    };
    together(WARM_UP)?;
    let mut ratios = (0..ROUNDS).map(|_| together(ROUND)).collect::<Outcome<Vec<_>>>()?;
    ratios.sort_by(f64::total_cmp);
    Ok(ratios.get(ratios.len() / 2).copied().unwrap_or(f64::NAN))
}

/// As [`cost_ratio`], for sides that share a server or need both cores.
pub(crate) fn cost_ratio_in_turn(first: &mut Side<'_>, second: &mut Side<'_>) -> Outcome<f64> {
    let _ = (first.cost(WARM_UP)?, second.cost(WARM_UP)?);
    let turn = |is_first, _| if is_first { first.cost(ROUND / 3) } else { second.cost(ROUND / 3) };
    Ok(interleave(2 * ROUNDS + 1, turn)?.ratio)
}
