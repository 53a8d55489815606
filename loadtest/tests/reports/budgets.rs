//! Rules, and the verdicts that they give.

use pdp_loadtest::budget::Budgets;
use pdp_loadtest::results::{Histogram, Load, Run, Tally};
use pdp_loadtest::verdict::Verdict::{self, Fail, Inconclusive, Pass};

use crate::runs::{judge, merge, run, saved, tally};

const SOCKET: &str = "cannot open a socket: too many open files";

/// The verdict on 1,000 answers of 1 ms, after `change`.
fn verdict(rules: &[&str], change: impl FnOnce(&mut Run)) -> Verdict {
    let mut run = run(&[1000; 1000]);
    change(&mut run);
    let judgement = judge(&run, rules);
    assert_eq!(judgement.reasons.is_empty(), judgement.verdict == Pass, "{judgement:?}");
    judgement.verdict
}

#[test]
fn rules_hold_up_to_their_limits() {
    for rule in [
        "p99<=1ms",
        "p99.9 < 1001us for save-form",
        "avg<2",
        "max<=0.001s",
        "rps>=100",
        "error-rate<=0%",
        "wrong<=0",
        "regression<1%",
    ] {
        assert_eq!(verdict(&[rule], |_| ()), Pass, "{rule}");
    }
    for rule in
        ["p99<1ms", "avg<999µs", "max<0.5", "rps>100", "p50<1s for save-from", "wrong<=0 for inbox"]
    {
        assert_eq!(verdict(&[rule], |_| ()), Fail, "{rule}");
    }
    let budgets = Budgets::parse(["regression<10%", "regression<=5", "rps>1"]).unwrap();
    assert_eq!((budgets.allowed_regression(), budgets.has_latency_rule()), (Some(0.05), false));
    assert!(Budgets::parse(["avg<1s"]).unwrap().has_latency_rule());
}

#[test]
fn bad_rules_are_refused() {
    let rules = "|p99|p99=2ms|p99<|p100<1s|p99<-1|p99<inf|p99<2m|p99<0|p99<<1|p99<1ms for|rate>1|rps>1ms|error-rate>1%|error-rate<101%|wrong<=1|regression<5% for x";
    for rule in rules.split('|') {
        assert!(Budgets::parse([rule]).is_err(), "{rule}");
    }
}

#[test]
fn a_file_is_read_as_saved_and_its_faults_have_lines() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("b.toml");
    let read = |text: &str| {
        std::fs::write(
            &path,
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
        )
        .unwrap();
        Budgets::read(&path).map_err(|error| error.to_string())
    };
    assert!(
        read("budgets = [\r\n'p99<2ms',\r\n'p9x<1s']")
            .unwrap_err()
            .contains("b.toml:3: the budget \"p9x<1s\"")
    );
    assert!(
        read("budgets = []\nbugdets = []")
            .unwrap_err()
            .contains("b.toml:2: unknown field `bugdets`")
    );
    assert_eq!(read("budgets = ['p99<1ms']\r\n").unwrap(), Budgets::parse(["p99<1ms"]).unwrap());
    assert_eq!(
        merge(&[saved(&run(&[1000; 10]), &[])], &["--budget-file", path.to_str().unwrap()]).status,
        1
    );
}

#[test]
fn pitfall_29_a_broken_threshold_is_said_and_exits_1() {
    let outcome = merge(&[saved(&run(&[1500; 100]), &[])], &["--budget", "p99<1ms"]);
    assert_eq!((outcome.status, &outcome.json["verdict"]), (1, &"fail".into()));
    assert!(outcome.said.contains("\"p99<1ms\" is broken: 1.5 ms"), "{}", outcome.said);
}

#[test]
fn pitfall_29_a_shortfall_is_said_and_exits_1() {
    let outcome = merge(&[saved(&Run { load: Load::Rate(1000.0), ..run(&[500; 6000]) }, &[])], &[]);
    assert_eq!(outcome.status, 1);
    assert!(outcome.said.contains("600 a second of 1000 asked"), "{}", outcome.said);
    assert_eq!(verdict(&[], |run| run.unsent = 1), Fail);
    assert_eq!(verdict(&[], |run| run.elapsed = 12.0), Fail);
    assert_eq!(
        verdict(&[], |run| (run.load, run.duration, run.elapsed) = (Load::Rate(5000.0), 0.2, 0.25)),
        Pass
    );
}

#[test]
fn pitfall_29_a_run_without_requests_fails() {
    assert_eq!(judge(&Run { load: Load::Closed, ..run(&[]) }, &[]).verdict, Fail);
}

#[test]
fn errors_fail_unless_a_rule_allows_them() {
    let server = |run: &mut Run| tally(run).server_errors = [("HTTP 503".into(), 5)].into();
    assert_eq!(verdict(&[], server), Fail);
    assert_eq!(verdict(&["error-rate<1%"], server), Pass);
    assert_eq!(verdict(&["error-rate<0.5%"], server), Fail);
    let beside = |run: &mut Run| {
        let healthy = tally(run).clone();
        run.scenarios.insert("inbox".into(), healthy);
        server(run);
    };
    assert_eq!(verdict(&["error-rate<1% for inbox"], beside), Fail);
    assert_eq!(verdict(&["error-rate<1% for save-form"], beside), Pass);
    let chore =
        Tally { requests: 1, server_errors: [("HTTP 500".into(), 1)].into(), ..Tally::default() };
    assert_eq!(
        verdict(&["error-rate<1%"], |run| run.chores = [("upload".into(), chore)].into()),
        Fail
    );
    assert_eq!(
        verdict(&[], |run| tally(run).client_errors = [("HTTP 401".into(), 1)].into()),
        Fail
    );
}

#[test]
fn a_generator_in_trouble_excuses_slowness_but_no_wrong_answer_or_server_error() {
    let troubles: [fn(&mut Run); 3] = [
        |run| run.interrupted = true,
        |run| run.generator.busy = 0.99,
        |run| tally(run).client_errors = [(SOCKET.into(), 1)].into(),
    ];
    for trouble in troubles {
        assert_eq!(verdict(&[], trouble), Inconclusive);
        assert_eq!(verdict(&["p99<1us", "rps>1000"], trouble), Inconclusive);
        let faults: [fn(&mut Tally); 2] =
            [|it| it.wrong = 1, |it| it.server_errors = [("HTTP 500".into(), 1)].into()];
        for fault in faults {
            let both = |run: &mut Run| {
                trouble(run);
                fault(tally(run));
            };
            assert_eq!(verdict(&[], both), Fail);
        }
    }
}

#[test]
fn a_rule_broken_only_by_the_generators_delay_is_inconclusive() {
    let late = |run: &mut Run| {
        tally(run).net_latency = Histogram::default();
        tally(run).net_latency.record(400);
    };
    assert_eq!(verdict(&["p99<500us"], late), Inconclusive);
    assert_eq!(verdict(&["p99<500us", "p50<300us"], late), Fail);
}

#[test]
fn fast_errors_keep_no_latency_or_rate_rule() {
    let verdict = |errors: usize, rule| {
        let mut run = run(&[vec![100; errors], vec![2000; 1000 - errors]].concat());
        tally(&mut run).server_errors = [("HTTP 503".into(), errors as u64)].into();
        judge(&run, &["error-rate<=100%", rule]).verdict
    };
    for rule in ["p1<2ms", "p50<2ms", "avg<2ms", "rps>40"] {
        assert_eq!(verdict(600, rule), Fail, "{rule}");
    }
    for rule in ["p99<=2ms", "avg<=2ms", "rps>=40"] {
        assert_eq!(verdict(600, rule), Pass, "{rule}");
    }
    for rule in ["p50<1s", "avg<1s", "max<1s", "rps>0"] {
        assert_eq!(verdict(1000, rule), Fail, "{rule}");
    }
}
