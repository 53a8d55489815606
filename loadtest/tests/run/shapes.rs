//! Stages, arrivals, the mix and the number of connections.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread::sleep;
use std::time::Duration;

use crate::harness::*;

fn instant() -> String {
    serve(|socket, _| reply(socket, 200, PERMIT))
}

#[test]
fn each_stage_gets_its_own_requests_and_figures() {
    let _alone = alone();
    let ran = run(&instant(), ASK, "--stages 200ms:100,100ms:0,400ms:0-300,100ms:50");
    let sent = [0, 1, 2, 3].map(|stage| ran.number(&format!("/stages/{stage}/requests")));
    assert_eq!((sent, ran.number("/requests")), ([20, 0, 60, 5], 85), "{}", ran.printed);
    assert!(ran.printed.contains("3: 0.4 s at 0 to 300"), "{}", ran.printed);
}

#[test]
fn a_stage_that_breaks_the_budget_is_not_hidden_by_the_others() {
    let _alone = alone();
    let count = AtomicUsize::new(0);
    let url = serve(move |socket, _| {
        reply(socket, if count.fetch_add(1, Relaxed) < 100 { 200 } else { 503 }, PERMIT)
    });
    let flags = "--stages 500ms:200,100ms:100 --connections 1 --budget error-rate<20%";
    let ran = run(&url, ASK, flags);
    assert_eq!(ran.code, 1, "{}", ran.printed);
    assert!(ran.printed.contains("\"stage 2 keeps the budget\" is broken"), "{}", ran.printed);
    assert!(!ran.printed.contains("\"stage 1 keeps the budget\" is broken"), "{}", ran.printed);
}

#[test]
fn the_shards_of_a_shape_add_up_to_the_whole() {
    let _alone = alone();
    let (url, folder) = (instant(), tempfile::tempdir().unwrap());
    let shape = "--stages 200ms:300,200ms:300-600 --arrivals poisson";
    let reports = ["0/2", "1/2"].map(|shard| {
        let path = folder.path().join(shard.replace('/', "-"));
        let ran = run(&url, ASK, &format!("{shape} --shard {shard}"));
        std::fs::write(&path, ran.report.to_string()).unwrap();
        path.display().to_string()
    });
    let sum = folder.path().join("sum");
    let merged = loadtest(&format!("merge {} --json {}", reports.join(" "), sum.display()));
    let report = std::fs::read(sum).unwrap_or_else(|_| panic!("{}", merged.printed));
    let merged = Ran { report: serde_json::from_slice(&report).unwrap(), ..merged };
    let whole = run(&url, ASK, shape);
    for figure in ["/requests", "/stages/0/requests", "/stages/1/requests"] {
        assert_eq!(merged.number(figure), whole.number(figure), "{figure}");
    }
    assert!((110..190).contains(&whole.number("/requests")), "{}", whole.printed);
}

#[test]
fn the_rarest_scenario_is_sent() {
    let _alone = alone();
    let rare = ASK.replace("\"expect\"", "\"scenario\": \"rare\", \"weight\": 1e-9, \"expect\"");
    for pace in ["--rate 100", "--connections 1"] {
        let ran = run(&instant(), &format!("{ASK}\n{rare}"), &format!("{pace} --duration 300ms"));
        assert_eq!(ran.number("/scenarios/rare/requests"), 1, "{}", ran.printed);
    }
}

#[test]
fn connections_grow_with_the_rate_and_their_limit_is_not_blamed_on_the_server() {
    let _alone = alone();
    let url = serve(|socket, _| {
        sleep(Duration::from_millis(600));
        reply(socket, 200, PERMIT);
    });
    let ran = run(&url, ASK, "--rate 200 --duration 1s");
    assert_eq!((ran.number("/requests"), ran.number("/errors")), (200, 0), "{}", ran.printed);
    assert!(ran.number("/run/connections") > 100, "{}", ran.printed);

    let ran = run(&url, ASK, "--rate 200 --duration 1s --max-connections 70 --budget p99<700ms");
    assert_eq!((ran.code, ran.number("/run/connections")), (3, 70), "{}", ran.printed);
    assert!(ran.printed.contains("may open 70 connections"), "{}", ran.printed);
    let saved = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&saved, ran.report.to_string()).unwrap();
    assert_eq!(loadtest(&format!("merge {}", saved.path().display())).code, 3);
}

#[test]
fn bad_shapes_and_budgets_are_refused_before_any_load() {
    static ASKED: AtomicUsize = AtomicUsize::new(0);
    let url = serve(|_, _| _ = ASKED.fetch_add(1, Relaxed));
    let budgets = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&budgets, r#"budgets = ["p99<1s for reqests"]"#).unwrap();
    for (flags, cause) in [
        ("--stages 30s", "TIME:RATE"),
        ("--stages 30s:fast", "requests a second"),
        ("--stages 1s:0", "nothing would be sent"),
        ("--stages 1s:5 --rate 5", "cannot be used with"),
        ("--arrivals poisson", "--rate"),
        ("--replay", "needs a decision log"),
        (&format!("--budget-file {}", budgets.path().display()), "which has requests"),
    ] {
        let ran = run(&url, ASK, flags);
        assert!(ran.code == 2 && ran.printed.contains(cause), "{flags}: {}", ran.printed);
    }
    assert_eq!(ASKED.load(Relaxed), 0);
}

#[test]
fn requests_of_equal_weight_are_all_sent_before_any_is_repeated() {
    let _alone = alone();
    let lines = format!("{}{}", format!("{ASK}\n").repeat(99), ASK.replace("Permit", "Deny"));
    let ran = run(&instant(), &lines, "--rate 1000 --duration 100ms");
    assert_eq!((ran.number("/requests"), ran.number("/wrong")), (100, 1));
    assert!(!ran.printed.contains("different requests"), "{}", ran.printed);
    let ran = run(&instant(), &lines, "--rate 1000 --duration 30ms");
    assert!(ran.printed.contains("Of the 100 different requests, 30 were sent"), "{}", ran.printed);
}
