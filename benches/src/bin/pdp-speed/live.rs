//! The national world over simulated upstreams: against the baseline, and against a floor that
//! makes one call.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::time::{Duration, Instant};

use pdp_benches::{Contender, Goal, client};
use pdp_loadtest::workload::SINGLES;
use serde_json::Value;

use crate::bench::{Bench, Flags};
use crate::cores::GENERATOR_CORE;
use crate::error::Outcome;
use crate::side::{Side, Traffic, cost_ratio};
use crate::world::{Requests, national};

/// The caches count as warm once they grow by less than this share in a second. It is small,
/// or the slower server would be measured colder.
const WARM_GROWTH: f64 = 0.001;
const LONGEST_WARM_UP: Duration = Duration::from_secs(60);

pub(crate) fn measure(bench: &mut Bench<'_>) -> Outcome {
    let (world, scratch) = (national(&bench.worlds, 1.0)?, bench.scratch.clone());
    let arguments = ["upstreams".as_ref(), "--data".as_ref(), world.as_ref()];
    let simulator = Contender::start(GENERATOR_CORE, "pdp-loadtest", &arguments)?;
    let origin = simulator.origin();
    let flags: Flags<'_> =
        &[&"--data", &world, &"--no-auth", &"--upstream", &origin, &"--upstream-timeout=20s"];
    let singles = Requests::of(&world, |line| SINGLES.contains(&&*line.scenario))?;
    let singles = singles.traffic(64, &scratch)?;
    let forms = Requests::of(&world, |line| line.scenario == "save-form")?;
    let (to_server, to_floor) = (forms.traffic(64, &scratch)?, forms.floor_traffic(64, &scratch)?);
    let instance = first_instance(&world)?;
    let call = format!("{origin}/storage/api/v1/instances/{instance}/process/authinfo");

    for _ in 0..bench.runs {
        let (server, baseline) = (bench.server(flags)?, bench.baseline(flags)?);
        let mut ours = warm(&singles, &server)?;
        let mut theirs = baseline.as_ref().map(|it| warm(&singles, it)).transpose()?;
        let what = "Single decisions over upstreams, instances not cached, no tokens";
        bench.add_share(what, [0.62, 0.55], &mut ours, theirs.as_mut())?;

        let floor = bench.floor(Some(forms.answer_bytes(&server, None)?), &[&"--call", &call])?;
        let ratio = cost_ratio(&mut to_floor.to(&floor, None)?, &mut to_server.to(&server, None)?)?;
        let what = "Saved forms over upstreams: requests per CPU second, as a share of the calling floor's";
        bench.table.add(what, ratio, Goal::None);
    }
    Ok(())
}

fn first_instance(world: &Path) -> Outcome<String> {
    let mut line = String::new();
    BufReader::new(File::open(world.join("pip/instances.jsonl"))?).read_line(&mut line)?;
    let row: Value = serde_json::from_str(&line)?;
    Ok(row.get("instanceId").and_then(Value::as_str).ok_or("the world has no instance")?.into())
}

/// Sends `traffic` until the server's caches hold what it asks for.
fn warm<'s>(traffic: &Traffic, server: &'s Contender) -> Outcome<Side<'s>> {
    let (mut side, mut entries, began) = (traffic.to(server, None)?, 0.0, Instant::now());
    while began.elapsed() < LONGEST_WARM_UP {
        side.cost(Duration::from_secs(1))?;
        let metrics = client::get(server.origin(), "/metrics")?;
        let now = metrics.lines().find_map(|line| line.strip_prefix("pdp_cache_entries "));
        let now: f64 = now.ok_or("the server shows no pdp_cache_entries")?.parse()?;
        if now < std::mem::replace(&mut entries, now) * (1.0 + WARM_GROWTH) {
            return Ok(side);
        }
    }
    Err("the caches did not get warm".into())
}
