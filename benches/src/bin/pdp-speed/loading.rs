//! The national world: what it takes to load, and to take in a change.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant};

use pdp_benches::{Contender, Goal, client};

use crate::bench::{Bench, serve_unpinned, wait_until_idle};
use crate::error::Outcome;
use crate::world::national;

/// A role of someone that no world has, and the question that finds it.
const ROW: &str = r#"{"holder":{"userId":7},"partyId":8,"roles":["DAGL"]}"#;
const QUESTION: &str = "/authorization/api/v1/roles?coveredByUserId=7&offeredByPartyId=8";
const LONGEST_CHANGE: Duration = Duration::from_secs(60);

struct Figures {
    ready_seconds: f64,
    cpu_seconds: f64,
    idle_cpu_seconds: f64,
    peak_mebibytes: f64,
    change_seconds: f64,
}

pub(crate) fn measure(bench: &mut Bench<'_>) -> Outcome {
    let world = national(&bench.worlds, 1.0)?;
    for _ in 0..bench.runs {
        let ours = load(&bench.program(), &world)?;
        let theirs = bench.baseline.as_ref().map(|it| load(it, &world)).transpose()?;
        for (what, figure, goal) in [
            ("peak resident memory, in MiB", ours.peak_mebibytes, Goal::AtMost(1024.0)),
            ("seconds until ready, on two cores", ours.ready_seconds, Goal::AtMost(10.0)),
            ("CPU seconds until ready", ours.cpu_seconds, Goal::None),
            (
                "CPU seconds until the checks after the start have ended",
                ours.idle_cpu_seconds,
                Goal::None,
            ),
            ("seconds until a change to `roles` counts", ours.change_seconds, Goal::None),
        ] {
            bench.table.add(&format!("National world: {what}"), figure, goal);
        }
        let theirs = theirs.as_ref();
        for (what, share) in [
            ("CPU until ready", theirs.map(|it| ours.cpu_seconds / it.cpu_seconds)),
            (
                "time until a change counts",
                theirs.map(|it| ours.change_seconds / it.change_seconds),
            ),
        ] {
            let what = format!("National world: {what}, as a share of the baseline's");
            let goal = bench.if_tuned(Goal::AtMost(0.5));
            match share {
                Some(share) => bench.table.add(&what, share, goal),
                None => bench.table.skip(&what, goal),
            }
        }
    }
    Ok(())
}

fn load(program: &Path, world: &Path) -> Outcome<Figures> {
    let began = Instant::now();
    let server = serve_unpinned(program, &[&"--no-auth", &"--data", &world])?;
    let (ready_seconds, cpu_seconds) = (began.elapsed().as_secs_f64(), server.cpu_seconds()?);
    wait_until_idle(&server)?;
    let (idle_cpu_seconds, peak_mebibytes) = (server.cpu_seconds()?, server.peak_mebibytes()?);

    let roles = world.join("pip/roles.jsonl");
    let (original, changed) = (world.join(".roles"), world.join(".changed-roles"));
    // It is there already if an earlier run was stopped half way.
    if !original.exists() {
        fs::copy(&roles, &changed)?;
        fs::rename(&changed, &original)?;
    }
    fs::copy(&original, &changed)?;
    let mut file = fs::File::options().append(true).open(&changed)?;
    writeln!(file, "{ROW}")?;
    file.sync_all()?;
    drop(file);
    let change_seconds = time_change(&server, &changed, &roles);
    drop(server);
    fs::rename(original, roles)?;
    Ok(Figures {
        ready_seconds,
        cpu_seconds,
        idle_cpu_seconds,
        peak_mebibytes,
        change_seconds: change_seconds?,
    })
}

fn time_change(server: &Contender, changed: &Path, roles: &Path) -> Outcome<f64> {
    let has_role = || client::get(server.origin(), QUESTION).is_ok();
    if has_role() {
        return Err("the role counts before the change".into());
    }
    let began = Instant::now();
    fs::rename(changed, roles)?;
    while began.elapsed() < LONGEST_CHANGE {
        if has_role() {
            return Ok(began.elapsed().as_secs_f64());
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    Err("a change to roles never counted".into())
}
