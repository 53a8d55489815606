//! Aborts, signals, and what a pipe gets meanwhile.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::harness::*;

/// Answers `good` requests rightly, and the rest with `status` and `body`.
fn failing_after(good: usize, status: u16, body: &'static str) -> String {
    let count = AtomicUsize::new(0);
    serve(move |socket, _| match count.fetch_add(1, Relaxed) < good {
        true => reply(socket, 200, PERMIT),
        false => reply(socket, status, body),
    })
}

#[test]
fn a_ramp_ends_where_the_budget_breaks_and_says_where() {
    let _alone = alone();
    // The ramp sends its 150th request after 1 s, at 200 a second.
    let flags = "--stages 60s:100-6100 --abort-on budget --abort-window 500ms";
    let ran = run(&failing_after(150, 503, "overloaded"), ASK, flags);
    assert_eq!(ran.code, 1, "{}", ran.printed);
    let figure = |name: &str| ran.report["abort"][name].as_f64().unwrap();
    assert!((0.4..3.0).contains(&figure("at")), "{}", ran.printed);
    assert!((150.0..450.0).contains(&figure("rate")), "{}", ran.printed);
    assert!(ran.number("/requests") < 5000 && ran.printed.contains("HTTP 503"), "{}", ran.printed);
}

#[test]
fn one_wrong_answer_aborts_and_a_dead_server_does_only_when_asked() {
    let _alone = alone();
    let wrong = failing_after(5, 200, r#"{"response":[{"decision":"Deny"}]}"#);
    let ran = run(&wrong, ASK, "--rate 50 --duration 60s --abort-on budget --abort-window 300ms");
    assert!(ran.code == 1 && ran.number("/requests") < 500, "{}", ran.printed);

    let lenient = "--rate 50 --budget error-rate<=100% --abort-window 200ms --abort-on";
    let ran = run(&failing_after(5, 502, ""), ASK, &format!("{lenient} dead --duration 60s"));
    assert!(ran.code == 1 && ran.printed.contains("no request got a decision"), "{}", ran.printed);
    let ran = run(&failing_after(5, 502, ""), ASK, &format!("{lenient} budget --duration 700ms"));
    assert_eq!(ran.number("/requests"), 35, "{}", ran.printed);
}

#[test]
#[cfg(unix)]
fn a_pipe_gets_progress_lines_and_either_signal_leaves_the_reports() {
    let _alone = alone();
    let (url, folder) = (failing_after(usize::MAX, 0, ""), tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("ask.jsonl"), ASK).unwrap();
    let runs = ["TERM", "INT"].map(|signal| {
        let flags = "run --requests ask.jsonl --rate 20 --duration 60s --warm-up 0s --json";
        let mut command = Command::new(env!("CARGO_BIN_EXE_pdp-loadtest"));
        command.current_dir(&folder).args(flags.split(' ')).args([signal, "--url", &url]);
        (signal, command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap())
    });
    for (signal, mut child) in runs {
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
        let line = lines.next().unwrap().unwrap();
        assert!(line.starts_with("measuring: ") && line.ends_with(" 0 failed"), "{line}");
        Command::new("kill").args(["-s", signal, &child.id().to_string()]).status().unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(3));
        assert!(output.stdout.starts_with(b"Checks\n"), "{output:?}");
        let report = std::fs::read_to_string(folder.path().join(signal)).unwrap();
        assert!(report.contains("\"interrupted\": true"));
    }
}

#[test]
fn a_distant_server_is_neither_dead_nor_short_of_its_rate() {
    let _alone = alone();
    let url = serve(|socket, _| {
        std::thread::sleep(std::time::Duration::from_millis(700));
        reply(socket, 200, PERMIT);
    });
    let flags = "--stages 300ms:10,1s:10-60 --abort-on budget,dead --abort-window 200ms";
    let ran = run(&url, ASK, flags);
    assert!(ran.code != 1 && ran.number("/requests") == 38, "{}", ran.printed);
}
