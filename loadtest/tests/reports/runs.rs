//! Runs made from known samples, and the `merge` command on their reports.

use std::process::Command;

use pdp_loadtest::budget::Budgets;
use pdp_loadtest::report::{Format, Report};
use pdp_loadtest::results::{Generator, Load, Run, Second, Shard, Tally};
use pdp_loadtest::verdict::Judgement;
use serde_json::Value;

/// Ten healthy seconds of `save-form` with these latencies, at just the rate that was asked.
pub(crate) fn run(micros: &[u64]) -> Run {
    let mut tally = Tally { requests: micros.len() as u64, ..Tally::default() };
    let mut timeline = vec![Second::default(); 10];
    for (place, &time) in micros.iter().enumerate() {
        tally.latency.record(time);
        tally.net_latency.record(time);
        tally.service.record(time - time / 10);
        tally.lag.record(time / 10);
        let second = &mut timeline[place * 10 / micros.len()];
        second.completed += 1;
        second.latency.record(time);
    }
    Run {
        url: "http://127.0.0.1:5050".into(),
        load: Load::Rate(micros.len() as f64 / 10.0),
        shards: vec![Shard::WHOLE],
        connections: 64,
        started: 1e9,
        duration: 10.0,
        elapsed: 10.002,
        unsent: 0,
        interrupted: false,
        scenarios: [("save-form".to_owned(), tally)].into(),
        chores: [].into(),
        timeline,
        generator: Generator::default(),
        examples: Vec::new(),
    }
}

pub(crate) fn tally(run: &mut Run) -> &mut Tally {
    run.scenarios.get_mut("save-form").unwrap()
}

/// Seeded latencies with a long tail, from `least` up.
pub(crate) fn samples(count: u64, least: u64) -> Vec<u64> {
    let uniform = |it: u64| {
        (xxhash_rust::xxh3::xxh3_64_with_seed(&it.to_le_bytes(), least) % 100_000 + 1) as f64 / 1e5
    };
    (0..count).map(|it| (least as f64 / uniform(it).sqrt()) as u64).collect()
}

pub(crate) fn judge(run: &Run, rules: &[&str]) -> Judgement {
    Budgets::parse(rules).unwrap().judge(run)
}

pub(crate) fn saved(run: &Run, rules: &[&str]) -> String {
    Report::of_run(run.clone(), judge(run, rules)).render(Format::Json).unwrap()
}

pub(crate) struct Outcome {
    pub(crate) status: i32,
    /// Standard output, then standard error.
    pub(crate) said: String,
    pub(crate) json: Value,
    pub(crate) folder: tempfile::TempDir,
}

/// Runs `merge` in a folder of its own, on reports named `0.json`, `1.json` and so on.
pub(crate) fn merge(reports: &[String], flags: &[&str]) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_pdp-loadtest"));
    command.current_dir(&folder).args(["merge", "--json", "sum.json"]).args(flags);
    for (place, report) in reports.iter().enumerate() {
        std::fs::write(folder.path().join(format!("{place}.json")), report).unwrap();
        command.arg(format!("{place}.json"));
    }
    let output = command.output().unwrap();
    let json = std::fs::read(folder.path().join("sum.json"))
        .map_or(Value::Null, |it| serde_json::from_slice(&it).unwrap());
    Outcome {
        status: output.status.code().unwrap(),
        said: String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        json,
        folder,
    }
}
