//! `pdp-loadtest history`, on folders of records.
#![cfg(test)]

use std::fs;
use std::process::Command;

use jiff::{SignedDuration, Timestamp};
use serde_json::{Value, json};

struct Nights {
    folder: tempfile::TempDir,
    count: i64,
}

impl Nights {
    /// Night N, from 1, is on January N and has the commit `cN`.
    fn with_costs(stretches: &[(usize, f64)]) -> Self {
        let mut nights = Self { folder: tempfile::tempdir().unwrap(), count: 0 };
        for &(count, cost) in stretches {
            (0..count).for_each(|_| nights.add(cost, |_| {}));
        }
        nights
    }

    fn add(&mut self, ratio: f64, edit: impl FnOnce(&mut Value)) {
        let first: Timestamp = "2026-01-01T02:00:00Z".parse().unwrap();
        let time = first + SignedDuration::from_hours(24 * self.count);
        self.count += 1;
        let mut record = json!({
            "format_version": 1, "time": time.to_string(), "commit": format!("c{}", self.count),
            "profile": "nightly", "machine": "test", "verdict": "pass",
            "cost": {
                "ratio": ratio, "low": ratio * 0.99, "high": ratio * 1.01,
                "reference_version": 1, "reference_cpu_us": 10.0,
            },
        });
        edit(&mut record);
        self.write(&format!("{}.json", self.count), &record.to_string());
    }

    fn add_capacity(&mut self, rate: f64, is_lower_bound: bool, threads: u32, reference_us: f64) {
        self.add(1.0, |record| {
            record["cost"]["reference_cpu_us"] = json!(reference_us);
            record["capacity"] =
                json!({"rate": rate, "is_lower_bound": is_lower_bound, "server_threads": threads});
        });
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.folder.path().join(name), text).unwrap();
    }

    #[track_caller]
    fn assert_with(&self, flags: &[&str], code: i32, words: &str) -> String {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pdp-loadtest"));
        let output = command.arg("history").arg(self.folder.path()).args(flags).output().unwrap();
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(output.status.code() == Some(code) && said.contains(words), "{said}");
        said
    }

    #[track_caller]
    fn assert(&self, code: i32, words: &str) -> String {
        self.assert_with(&[], code, words)
    }
}

#[test]
fn a_short_history_claims_nothing() {
    Nights::with_costs(&[]).assert(0, "not judged");
    Nights::with_costs(&[]).assert_with(&["--accept"], 2, "no run to accept");
    Nights::with_costs(&[(2, 1.0), (1, 2.0)]).assert(0, "not judged: the history is too short");
    Nights::with_costs(&[(1, 1.0), (3, 2.0)]).assert(1, "run of 2026-01-02");
}

#[test]
fn a_step_names_its_first_run_until_it_is_accepted() {
    let first = "a step first shows in the run of 2026-01-11 02:00 UTC (commit c11)";
    Nights::with_costs(&[(10, 1.0), (1, 1.1)]).assert(1, first);
    Nights::with_costs(&[(10, 1.0), (3, 1.04)]).assert(1, first);
    let mut nights = Nights::with_costs(&[(10, 1.0), (100, 1.04)]);
    assert_eq!(nights.assert(1, first).matches("  alarm  ").count(), 30);
    nights.assert_with(&["--accept"], 0, "level of 1.040");
    nights.add(1.04, |_| {});
    nights.assert(0, "accepted");
    nights.add(1.2, |_| {});
    nights.assert(1, "(commit c112)");
}

#[test]
fn a_slow_drift_is_flagged() {
    for (nightly, count) in [(1.01_f64, 7), (1.001, 50)] {
        let mut nights = Nights::with_costs(&[(10, 1.0)]);
        (1..=count).for_each(|night| nights.add(nightly.powi(night), |_| {}));
        nights.assert(1, "a drift first shows in the run of 2026-01-11");
    }
}

#[test]
fn an_outlier_leaves_no_alarm() {
    Nights::with_costs(&[(10, 1.0), (1, 1.06)]).assert(0, "the next run tells");
    for outlier in [0.7, 1.04, 1.3] {
        Nights::with_costs(&[(10, 1.0), (1, outlier), (1, 1.0)]).assert(0, "no step or drift");
    }
}

#[test]
fn a_repair_ends_the_alarm_and_a_partial_one_does_not() {
    Nights::with_costs(&[(10, 1.0), (5, 1.3), (1, 1.0)]).assert(0, "no step or drift");
    Nights::with_costs(&[(10, 1.0), (5, 1.3), (20, 1.06)]).assert(1, "2026-01-11");
}

#[test]
fn an_improvement_becomes_the_level() {
    Nights::with_costs(&[(40, 1.0), (2, 0.9)]).assert(0, "level of 0.900");
    Nights::with_costs(&[(40, 1.0), (2, 0.9), (1, 1.0)]).assert(1, "run of 2026-02-12");
}

#[test]
fn only_like_runs_are_compared() {
    let mut nights = Nights::with_costs(&[(10, 1.0)]);
    nights.add(2.0, |record| record["profile"] = json!("release"));
    nights.assert(0, "with 1 of the 4");
    nights.add(2.0, |record| record["world"] = json!("mine"));
    nights.assert(0, "with 1 of the 4");
    nights.add(1.0, |_| {});
    nights.assert(0, "no step or drift in 11 run");
    nights.add(2.0, |record| record["cost"]["reference_version"] = json!(2));
    nights.assert(0, "with 1 of the 4");
}

#[test]
fn a_run_without_a_cost_does_not_hide_an_alarm() {
    let mut nights = Nights::with_costs(&[(10, 1.0), (2, 1.2)]);
    nights.add(1.0, |record| record["cost"] = Value::Null);
    nights.assert(3, "no cost was measured; a step");
    nights.assert_with(&["--accept"], 2, "no cost to accept");
}

#[test]
fn a_damaged_or_newer_record_is_reported_and_kept() {
    let mut nights = Nights::with_costs(&[(5, 1.0)]);
    let path = nights.folder.path().join("1.json");
    nights.write("1.json", &format!("\u{feff}{}\r\n", fs::read_to_string(&path).unwrap()));
    nights.assert(0, "in 5 run");
    nights.write("1.json", r#"{"format_version": 1,"#);
    nights.assert(3, "1.json: EOF while parsing a value at line 1");
    nights.write("1.json", r#"{"format_version": 2}"#);
    nights.assert(3, "1.json: its format_version is 2");
    nights.add(-1.0, |_| {});
    nights.assert(3, "6.json: a cost needs figures above 0");
    assert!(path.exists());
}

#[test]
fn a_halved_capacity_fails_on_any_machine() {
    let mut nights = Nights::with_costs(&[]);
    nights.add_capacity(40_000.0, false, 4, 10.0);
    nights.assert(0, "not judged: no earlier run");
    // A quarter of the threads, at half the speed.
    nights.add_capacity(5_000.0, false, 1, 20.0);
    nights.assert(0, "is 100% of the run");
    nights.add_capacity(1_000.0, true, 4, 10.0);
    nights.assert(3, "a lower bound cannot show a halving");
    for _ in 0..5 {
        nights.add_capacity(40_000.0, false, 8, 10.0);
        nights.assert(1, "first shows in the run of 2026-01-04");
    }
    nights.assert_with(&["--accept"], 0, "not judged");
    nights.add_capacity(0.0, false, 8, 10.0);
    nights.assert(1, "is 0% of the run of 2026-01-08");
}

#[test]
fn one_lucky_search_does_not_raise_the_capacity_level() {
    let mut nights = Nights::with_costs(&[]);
    [100.0, 300.0, 100.0].into_iter().for_each(|rate| nights.add_capacity(rate, false, 1, 10.0));
    nights.assert(0, "is 100% of the run");
    [300.0, 300.0, 100.0].into_iter().for_each(|rate| nights.add_capacity(rate, false, 1, 10.0));
    nights.assert(1, "is 33% of the run");
}

#[test]
fn a_halving_is_not_lost_in_noise_and_a_lower_bound_clears_nothing() {
    let mut nights = Nights::with_costs(&[]);
    [100.0, 100.0, 58.0].into_iter().for_each(|rate| nights.add_capacity(rate, false, 1, 10.0));
    nights.assert(1, "is 58% of the run");
    let mut nights = Nights::with_costs(&[]);
    [true, true, false].into_iter().for_each(|bound| nights.add_capacity(100.0, bound, 1, 10.0));
    nights.assert(0, "has not halved: not judged");
}

#[test]
fn a_jump_just_after_an_acceptance_is_believed() {
    let mut nights = Nights::with_costs(&[(4, 1.0), (1, 1.2)]);
    nights.assert_with(&["--accept"], 0, "level of 1.200");
    nights.add(1.38, |_| {});
    nights.assert(1, "(commit c6)");
}

#[test]
fn a_cheap_run_that_failed_does_not_lower_the_level() {
    let mut nights = Nights::with_costs(&[(10, 1.0)]);
    (0..2).for_each(|_| nights.add(0.6, |record| record["verdict"] = json!("fail")));
    nights.add(1.0, |_| {});
    nights.assert(0, "level of 1.000");
}
