//! The `merge` command.

use pdp_loadtest::results::{Load, Run, Shard};

use crate::runs::{merge, run, samples, saved};

/// One of two shards of 1,000 requests in all.
fn half(index: u32, micros: &[u64]) -> Run {
    Run { shards: vec![Shard { index, count: 2 }], load: Load::Rate(100.0), ..run(micros) }
}

#[test]
fn two_shards_give_the_counts_and_percentiles_of_their_pooled_samples() {
    let (fast, slow) = (samples(7001, 200), samples(3002, 3000));
    let reports =
        [half(0, &fast), half(1, &slow)].map(|it| saved(&Run { load: Load::Closed, ..it }, &[]));
    let outcome = merge(&reports, &[]);
    assert_eq!(
        (outcome.status, &outcome.json["requests"]),
        (0, &10_003.into()),
        "{}",
        outcome.said
    );

    let mut pooled = [fast, slow].concat();
    pooled.sort_unstable();
    for (name, thousandths) in
        [("p50", 500), ("p90", 900), ("p99", 990), ("p999", 999), ("max", 1000)]
    {
        let exact = pooled[(pooled.len() * thousandths).div_ceil(1000) - 1];
        let merged = outcome.json["latency_us"][name].as_u64().unwrap();
        assert!((exact..=exact + exact / 1000).contains(&merged), "{name}: {merged} for {exact}");
    }
    let sum: Run = serde_json::from_value(outcome.json["run"].clone()).unwrap();
    assert_eq!(sum.total(), run(&pooled).total());
    assert_eq!(sum.timeline.iter().map(|second| second.completed).sum::<u64>(), 10_003);
}

#[test]
fn pitfall_30_percentiles_are_not_averaged() {
    let outcome = merge(
        &[saved(&half(0, &[1000; 999]), &[]), saved(&half(1, &[1_000_000]), &[])],
        &["--budget", "p99<=1ms"],
    );
    assert_eq!((outcome.status, &outcome.json["latency_us"]["p99"]), (0, &1000.into()));
    assert_eq!(outcome.json["latency_us"]["max"].as_u64().unwrap() / 1000, 1000);
}

#[test]
fn recorded_rules_count_unless_others_are_given() {
    let reports = [0, 1].map(|index| saved(&half(index, &[1500; 500]), &["p99<1ms", "rps>=100"]));
    let outcome = merge(&reports, &[]);
    assert_eq!(
        (outcome.status, &outcome.json["budgets"]),
        (1, &serde_json::json!(["p99<1ms", "rps>=100"]))
    );
    assert_eq!(merge(&reports, &["--budget", "p99<2ms"]).status, 0);
}

#[test]
fn shards_that_are_missing_apart_or_limited_are_inconclusive_also_when_merged_again() {
    let (first, second) = (saved(&half(0, &[900; 500]), &["rps>=100"]), half(1, &[900; 500]));
    let mut limited = second.clone();
    limited.generator.busy = 1.0;
    for (other, said) in [
        (None, "missing 1/2"),
        (Some(Run { started: 1e9 + 60.0, ..second }), "60.0 s apart"),
        (Some(limited), "shard 1: the generator"),
    ] {
        let reports: Vec<_> =
            [first.clone()].into_iter().chain(other.map(|it| saved(&it, &[]))).collect();
        let outcome = merge(&reports, &[]);
        assert!(outcome.status == 3 && outcome.said.contains(said), "{}", outcome.said);
        assert_eq!(merge(&[outcome.json.to_string()], &[]).status, 3);
    }
}

#[test]
fn what_does_not_belong_is_refused_by_name() {
    let (first, second) = (saved(&half(0, &[900; 500]), &[]), half(1, &[900; 500]));
    for (other, said) in [
        (first.clone(), "shard 0/2 is given twice"),
        (saved(&Run { load: Load::Rate(5.0), ..second.clone() }, &[]), "it is of a different load"),
        (saved(&Run { duration: 5.0, ..second.clone() }, &[]), "it is of a different load"),
        (saved(&Run { unsent: u64::MAX, ..second }, &[]), "its shards, times or counts"),
        (
            first.replace("\"format_version\": 1", "\"format_version\": 9"),
            "its format_version is 9",
        ),
        ("{".to_owned(), "not the JSON report of a run"),
    ] {
        let outcome = merge(&[first.clone(), other], &[]);
        assert!(
            outcome.status == 2 && outcome.said.contains(&format!("1.json: {said}")),
            "{}",
            outcome.said
        );
    }
}
