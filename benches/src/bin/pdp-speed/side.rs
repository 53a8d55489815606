//! One side of a comparison: a server, and the users that load it.

use std::ffi::OsStr;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use pdp_benches::{Contender, Pair, interleave};
use pdp_loadtest::results::{Load, Run, Shard};
use pdp_loadtest::run::{Plan, Session, Setup, Target};
use pdp_loadtest::workload::Workload;
use serde_json::json;

use crate::cores::SERVER_CORE;
use crate::error::Outcome;

pub(crate) struct Side<'s> {
    server: &'s Contender,
    session: Session,
}

pub(crate) fn pdp_server(arguments: &[&dyn AsRef<OsStr>]) -> Outcome<Contender> {
    let arguments: Vec<_> =
        [OsStr::new("serve")].into_iter().chain(arguments.iter().map(|it| it.as_ref())).collect();
    Ok(Contender::start(SERVER_CORE, "pdp-server", &arguments)?)
}

/// A workload of these lines.
pub(crate) fn workload(
    lines: impl IntoIterator<Item = String>,
    scratch: &Path,
) -> Outcome<Workload> {
    let path = scratch.join("requests.jsonl");
    std::fs::write(&path, lines.into_iter().map(|line| line + "\n").collect::<String>())?;
    Ok(Workload::of_file(&path, &[])?)
}

pub(crate) fn line(request: &str, expect: &[impl AsRef<str>]) -> String {
    let expect: Vec<_> = expect.iter().map(AsRef::as_ref).collect();
    format!(r#"{{"request": {request}, "expect": {}}}"#, json!(expect))
}

impl<'s> Side<'s> {
    /// Connects, and sends load for `warm_up`.
    pub(crate) fn new(
        server: &'s Contender,
        workload: Workload,
        token: Option<&str>,
        connections: usize,
        warm_up: Duration,
    ) -> Outcome<Self> {
        let targets = vec![Target::new(server.origin(), token, None)?];
        let setup = Setup {
            targets,
            connections,
            threads: 1,
            timeout: Duration::from_secs(30),
            ramp: Duration::ZERO,
            shard: Shard::WHOLE,
        };
        let mut side = Self { server, session: Session::start(setup, Arc::new(workload))? };
        side.run(Load::Closed, warm_up, 0)?;
        Ok(side)
    }

    pub(crate) fn run(&mut self, load: Load, duration: Duration, seed: u32) -> Outcome<Run> {
        let run = self.session.measure(Plan { target: 0, load, duration, seed }, |_| {})?;
        let mut total = run.total();
        run.chores.values().for_each(|task| total.add(task));
        if total.wrong + total.errors() > 0 || total.requests == 0 || run.interrupted {
            let (errors, example) =
                ((&total.client_errors, &total.server_errors), run.examples.first());
            return Err(format!(
                "{}: {} wrong of {}, errors {errors:?}, {example:?}",
                run.url, total.wrong, total.requests
            )
            .into());
        }
        Ok(run)
    }

    /// The server's CPU time for each decision, in microseconds.
    fn cost(&mut self, seed: u32) -> Outcome<f64> {
        let before = self.server.cpu_seconds()?;
        let run = self.run(Load::Closed, Duration::from_millis(120), seed)?;
        Ok((self.server.cpu_seconds()? - before) * 1e6 / run.total().decisions as f64)
    }
}

/// The CPU time of a decision on each side, in microseconds.
pub(crate) fn costs(first: &mut Side<'_>, second: &mut Side<'_>) -> Outcome<Pair> {
    interleave(61, |is_first, round| if is_first { first.cost(round) } else { second.cost(round) })
}

/// The p99 latency of each side at `rate`, in microseconds.
pub(crate) fn p99_latencies(
    first: &mut Side<'_>,
    second: &mut Side<'_>,
    rate: f64,
) -> Outcome<Pair> {
    interleave(41, |is_first, round| {
        let (load, duration) = (Load::Rate(rate), Duration::from_millis(500));
        let run = if is_first {
            first.run(load, duration, round)
        } else {
            second.run(load, duration, round)
        }?;
        Ok(run.total().latency.percentile(99.0) as f64)
    })
}
