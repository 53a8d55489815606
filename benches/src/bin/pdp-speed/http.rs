//! The demo world over HTTP: against the floor, and batches against single requests.

use std::path::Path;
use std::time::Duration;

use pdp_benches::{Contender, Pair, demo_batch};
use pdp_loadtest::results::Load;
use pdp_server::demo;

use crate::cores::SERVER_CORE;
use crate::error::Outcome;
use crate::side::{Side, costs, line, p99_latencies, pdp_server, workload};
use crate::table::row;

pub(crate) const WARM_UP: Duration = Duration::from_millis(500);

pub(crate) fn against_floor_row(what: &str, Pair { first, second, ratio }: Pair, target: &str) {
    row(what, format_args!("{:.0}% ({first:.1} µs against {second:.1} µs)", 100.0 / ratio), target);
}

pub(crate) fn measure(scratch: &Path) -> Outcome {
    let (server, floor) =
        (pdp_server(&[&"--demo"])?, Contender::start(SERVER_CORE, "pdp-floor", &[])?);
    let single = || workload([line(demo::REQUEST, &["Permit"])], scratch);
    let mut ours = Side::new(&server, single()?, None, 64, WARM_UP)?;
    let mut bare = Side::new(&floor, single()?, None, 64, WARM_UP)?;
    against_floor_row(
        "Demo world, requests per CPU second, against the floor",
        costs(&mut ours, &mut bare)?,
        "80%",
    );

    let rate = bare.run(Load::Closed, Duration::from_secs(1), 0)?.rate() / 2.0;
    let Pair { first, second, ratio } = p99_latencies(&mut ours, &mut bare, rate)?;
    let measured = format_args!(
        "{ratio:.2} times ({first:.0} µs against {second:.0} µs, at {rate:.0} a second)"
    );
    row("p99 at half the floor's top rate, against the floor's p99", measured, "within 1.5 times");

    for (size, target) in [(2_000, "under 0.2"), (10_000, "as at 2,000")] {
        let (request, expect) = demo_batch(size);
        let mut batches =
            Side::new(&server, workload([line(&request, &expect)], scratch)?, None, 2, WARM_UP)?;
        let Pair { first, second, ratio } = costs(&mut batches, &mut ours)?;
        let what =
            format!("CPU for each decision in a batch of {size}, against a single HTTP request");
        row(&what, format_args!("{ratio:.2} ({first:.2} µs against {second:.1} µs)"), target);
    }
    Ok(())
}
