//! The search for capacity.

use pdp_loadtest::capacity::{Settings, Step, search};
use pdp_loadtest::report::CapacitySummary;
use pdp_loadtest::results::{Load, Run};
use pdp_loadtest::verdict::Judgement;
use pdp_loadtest::verdict::Verdict::{self, Fail, Inconclusive, Pass};

use crate::mock::{Mock, PLAIN, expect};

fn find(
    target_rate: Option<f64>,
    mut verdict_at: impl FnMut(f64) -> Verdict,
) -> (CapacitySummary, Verdict) {
    let settings = Settings {
        start_rate: 1000.0,
        max_rate: 1e7,
        max_steps: 30,
        target_rate,
        server_cores: Some(2.0),
    };
    let step = |rate| {
        let run = Run {
            url: String::new(),
            load: Load::Rate(rate),
            shards: vec![],
            connections: 1,
            started: 0.0,
            duration: 1.0,
            elapsed: 1.0,
            unsent: 0,
            interrupted: false,
            scenarios: Default::default(),
            chores: Default::default(),
            timeline: vec![],
            generator: Default::default(),
            examples: vec![],
        };
        let judgement = Judgement { verdict: verdict_at(rate), checks: vec![], reasons: vec![] };
        Ok::<_, ()>(Step { run, judgement, cores_used: None })
    };
    let (summary, judgement) = search(&settings, step).unwrap().conclude(&settings);
    (summary, judgement.verdict)
}

fn up_to(limit: f64, beyond: Verdict) -> impl Fn(f64) -> Verdict {
    move |rate| if rate <= limit { Pass } else { beyond }
}

#[test]
fn the_limit_is_found_within_five_percent_though_a_step_fails_by_chance() {
    for limit in [37.0, 999.0, 23_456.0] {
        let mut tries = 0;
        let (summary, verdict) = find(None, |rate| {
            tries += 1;
            if tries == 3 { Fail } else { up_to(limit, Fail)(rate) }
        });
        assert!(
            (limit / 1.05..=limit).contains(&summary.rate.unwrap()),
            "{limit}: {:?}",
            summary.rate
        );
        assert_eq!((summary.is_lower_bound, verdict), (false, Pass));
    }
    let (summary, verdict) = find(None, |_| Fail);
    assert_eq!((summary.rate, verdict), (None, Fail));
}

#[test]
fn a_burst_of_noise_does_not_send_the_search_down_for_good() {
    for (first, length) in (1..8).flat_map(|first| (2..5).map(move |length| (first, length))) {
        let mut tries = 0;
        let (summary, verdict) = find(Some(5000.0), |rate| {
            tries += 1;
            if (first..first + length).contains(&tries) { Fail } else { up_to(9000.0, Fail)(rate) }
        });
        assert_eq!(verdict, Pass, "{length} from {first}");
        assert!(summary.rate.unwrap() > 9000.0 / 1.05, "{length} from {first}: {summary:?}");
    }
}

#[test]
fn an_inconclusive_search_estimates_no_cores() {
    assert_eq!(find(Some(9000.0), up_to(5000.0, Inconclusive)).0.cores_needed, None);
}

#[test]
fn the_target_decides_and_is_sized() {
    assert_eq!(find(Some(5000.0), up_to(5000.0, Fail)).1, Pass);
    assert_eq!(find(Some(5001.0), up_to(5000.0, Fail)).1, Fail);
    assert_eq!(find(Some(12_000.0), up_to(4000.0, Fail)).0.cores_needed, Some(6.0));
}

#[test]
fn a_generator_that_gives_out_leaves_a_lower_bound() {
    for (target, expected) in
        [(None, Inconclusive), (Some(9000.0), Inconclusive), (Some(3000.0), Pass)]
    {
        let (summary, verdict) = find(target, up_to(5000.0, Inconclusive));
        assert_eq!((summary.is_lower_bound, verdict), (true, expected));
    }
}

#[test]
fn the_command_fails_a_slow_server_and_a_wrong_one() {
    let slow = Mock { millis: 60, ..PLAIN }.start();
    expect(
        &format!("capacity --url {slow} --start-rate 10 --step 300ms"),
        1,
        &["no rate kept", "p99<10ms"],
    );
    let wrong = Mock { decision: "Deny", ..PLAIN }.start();
    expect(
        &format!("capacity --url {wrong} --start-rate 50 --step 200ms"),
        1,
        &["answers were wrong at 50"],
    );
}

#[test]
fn the_command_sizes_the_target_from_the_metrics() {
    let url = Mock::costing(10_000).start();
    let flags = "--budget p50<1s --start-rate 20 --max-rate 20 --target-rate 20 --step 1s";
    expect(
        &format!("capacity --url {url} {flags}"),
        0,
        &["at least 20 requests", "need at most 0.20 cores"],
    );
}
