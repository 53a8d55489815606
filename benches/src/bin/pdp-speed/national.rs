//! The national world: against the floor, over upstreams, under uploads, and its size.

use std::cell::Cell;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use pdp_benches::{Contender, Pair, interleave};
use pdp_loadtest::workload::{Line, SINGLES, WORLD_REQUESTS, Workload};
use pdp_loadtest::world::{self, Size};

use crate::cores::{GENERATOR_CORE, SERVER_CORE};
use crate::error::Outcome;
use crate::http::{WARM_UP, against_floor_row};
use crate::side::{Side, costs, p99_latencies, pdp_server, workload};
use crate::table::row;

fn world(worlds: &Path, scale: f64) -> Outcome<PathBuf> {
    let directory = worlds.join(format!("national-{scale}"));
    if !directory.join(WORLD_REQUESTS).exists() {
        world::generate(&directory, &world::Plan { size: Size::National, scale, seed: 1 })?;
        // Flush the world to disk now, so that the kernel does not do it during the measurements.
        Command::new("sync").status()?;
    }
    Ok(directory)
}

/// The world's single requests, each as `change` leaves it.
fn singles(
    world: &Path,
    scratch: &Path,
    change: impl Fn(Line) -> Option<Line>,
) -> Outcome<Workload> {
    let mut lines = Vec::new();
    for text in fs::read_to_string(world.join(WORLD_REQUESTS))?.lines() {
        let line =
            Some(serde_json::from_str::<Line>(text)?).filter(|it| SINGLES.contains(&&*it.scenario));
        lines.extend(line.and_then(&change).map(|line| serde_json::to_string(&line)).transpose()?);
    }
    workload(lines, scratch)
}

pub(crate) fn against_floor(worlds: &Path, scratch: &Path) -> Outcome {
    let (world, keys) = (world(worlds, 1.0)?, scratch.join("keys"));
    let loadtest = std::env::current_exe()?.with_file_name("pdp-loadtest");
    Command::new(loadtest)
        .args(["credentials", "--out"])
        .arg(&keys)
        .stdout(Stdio::null())
        .status()?;
    let (token, jwks) = (fs::read_to_string(keys.join("token"))?, keys.join("jwks.json"));
    let token = Some(token.trim());

    // The floor's answer is shorter than any real one, which can only favour the floor.
    let answer = scratch.join("answer.json");
    fs::write(&answer, r#"{"response":[{"decision":"Permit"}]}"#)?;
    let floor =
        Contender::start(SERVER_CORE, "pdp-floor", &["--answer".as_ref(), answer.as_ref()])?;
    let as_floor_answers =
        |line| Some(Line { expect: serde_json::from_str(r#""Permit""#).ok()?, ..line });
    let server = pdp_server(&[&"--data", &world, &"--jwks", &jwks, &"--issuer=pdp-loadtest"])?;
    let log = scratch.join("decisions.jsonl");
    let logging = pdp_server(&[
        &"--data",
        &world,
        &"--jwks",
        &jwks,
        &"--issuer=pdp-loadtest",
        &"--decision-log",
        &log,
    ])?;

    // Wait long enough for the reload that follows a server's start.
    let settle = WARM_UP * 8;
    let mut bare =
        Side::new(&floor, singles(&world, scratch, as_floor_answers)?, token, 64, settle)?;
    let mut ours = Side::new(&server, singles(&world, scratch, Some)?, token, 64, settle)?;
    let what = "National world, single decisions, tokens and metrics on, against the floor";
    against_floor_row(what, costs(&mut ours, &mut bare)?, "70%");
    let mut logged = Side::new(&logging, singles(&world, scratch, Some)?, token, 64, WARM_UP)?;
    against_floor_row("The same with the decision log on", costs(&mut logged, &mut bare)?, "55%");
    drop(logged);
    drop(logging);
    fs::remove_file(log)?;

    // Measure with the data in the CPU's cache, which shows the most that tuning the tables could
    // gain.
    let seen = Cell::new(0_u32);
    let few = |line| Some(line).filter(|_| seen.replace(seen.get() + 1).is_multiple_of(1000));
    let mut cached = Side::new(&server, singles(&world, scratch, few)?, token, 64, WARM_UP)?;
    let what =
        "The same without the log, on a thousandth of the requests, which stays in the cache";
    against_floor_row(what, costs(&mut cached, &mut bare)?, "none");
    drop(cached);

    let mut uploading =
        Side::new(&server, Workload::of_world(&world, &["uploads".into()])?, token, 64, WARM_UP)?;
    let Pair { first, second, ratio } = p99_latencies(&mut uploading, &mut ours, 10_000.0)?;
    let measured =
        format_args!("{ratio:.2} times ({first:.0} µs against {second:.0} µs, at 10000 a second)");
    row(
        "p99 while a policy is replaced ten times a second, against a quiet run",
        measured,
        "within 1.5 times",
    );
    Ok(())
}

pub(crate) fn against_embedded(worlds: &Path, scratch: &Path) -> Outcome {
    let world = world(worlds, 1.0)?;
    let upstreams = Contender::start(
        GENERATOR_CORE,
        "pdp-loadtest",
        &["upstreams".as_ref(), "--data".as_ref(), world.as_ref()],
    )?;
    let live = pdp_server(&[
        &"--data",
        &world,
        &"--no-auth",
        &"--upstream",
        &upstreams.origin(),
        &"--upstream-timeout=20s",
    ])?;
    let embedded = pdp_server(&[&"--data", &world, &"--no-auth"])?;
    let without_instances = || {
        singles(&world, scratch, |line| {
            Some(line).filter(|it| !it.request.get().contains("instance-id"))
        })
    };
    let mut cached = Side::new(&live, without_instances()?, None, 64, Duration::from_secs(15))?;
    let mut own = Side::new(&embedded, without_instances()?, None, 64, WARM_UP * 2)?;
    against_floor_row(
        "Warm caches over HTTP upstreams, against embedded facts",
        costs(&mut cached, &mut own)?,
        "90%",
    );
    Ok(())
}

/// A server loads on all the cores that it has, so here it gets both.
pub(crate) fn size(worlds: &Path) -> Outcome {
    let (whole, quarter) = (world(worlds, 1.0)?, world(worlds, 0.25)?);
    let (mut whole_peak, mut quarter_peak) = (0.0, 0.0);
    let Pair { first, second, ratio } = interleave::<io::Error>(5, |is_whole, _| {
        let (world, peak) =
            if is_whole { (&whole, &mut whole_peak) } else { (&quarter, &mut quarter_peak) };
        let arguments = ["serve".as_ref(), "--no-auth".as_ref(), "--data".as_ref(), world.as_ref()];
        let (began, cores) = (Instant::now(), format!("{SERVER_CORE},{GENERATOR_CORE}"));
        let server = Contender::start_on(&cores, "pdp-server", &arguments)?;
        let ready = began.elapsed().as_secs_f64();
        std::thread::sleep(Duration::from_secs(3));
        *peak = server.peak_mebibytes()?.max(*peak);
        Ok(ready)
    })?;
    let measured =
        format_args!("{whole_peak:.0} MiB; {quarter_peak:.0} MiB at a quarter of its size");
    row("National world: peak resident memory", measured, "under 1 GiB, linear");
    let measured = format_args!("{first:.1} s; {ratio:.1} times the {second:.1} s of a quarter");
    row("National world: time to ready", measured, "under 10 s, linear");
    Ok(())
}
