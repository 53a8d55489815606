//! The demo world over HTTP: against the floor, XML against JSON, batches, and two threads.

use pdp_benches::{Goal, demo_batch, demo_instance_request, in_xml};
use pdp_server::demo;
use serde_json::json;

use crate::bench::{Bench, serve_unpinned};
use crate::error::Outcome;
use crate::side::{Traffic, cost_ratio, cost_ratio_in_turn};

pub(crate) fn measure(bench: &mut Bench<'_>) -> Outcome {
    let traffic = |route: &str, body: &str, expect: &[&str], connections| {
        let line = json!({"route": route, "request": body, "expect": expect});
        Traffic::new([line.to_string()], connections, &bench.scratch)
    };
    let single = traffic("authorize", demo::REQUEST, &["Permit"], 64)?;
    let (body, expect) = demo_batch(2_000);
    let batch = traffic("authorize", &body, &expect, 2)?;
    let form = demo_instance_request("2001");
    let json = traffic("decision", &form, &["Permit"], 64)?;
    let xml = traffic("decision", &in_xml(&form)?, &["Permit"], 64)?;

    for _ in 0..bench.runs {
        let (server, other) = (bench.server(&[&"--demo"])?, bench.server(&[&"--demo"])?);
        let floor = bench.floor(None, &[])?;
        let ratio = cost_ratio(&mut single.to(&floor, None)?, &mut single.to(&server, None)?)?;
        let what = "Demo world: requests per CPU second, as a share of the floor's";
        bench.table.add(what, ratio, bench.if_tuned(Goal::AtLeast(0.85)));

        let ratio = cost_ratio(&mut xml.to(&server, None)?, &mut json.to(&other, None)?)?;
        let what = "CPU for an XML request, against the same in JSON";
        bench.table.add(what, ratio, bench.if_tuned(Goal::AtMost(1.3)));

        let ratio = cost_ratio(&mut batch.to(&server, None)?, &mut single.to(&other, None)?)?;
        let what = "CPU for each decision in a batch of 2,000, against a single request";
        bench.table.add(what, ratio, Goal::AtMost(0.2));

        let two = serve_unpinned(&bench.program(), &[&"--demo", &"--threads=2"])?;
        let one = serve_unpinned(&bench.program(), &[&"--demo"])?;
        let ratio = cost_ratio_in_turn(&mut single.to(&two, None)?, &mut single.to(&one, None)?)?;
        let what = "CPU for each request on two threads, against one";
        bench.table.add(what, ratio, bench.if_tuned(Goal::AtMost(1.1)));
    }
    Ok(())
}
