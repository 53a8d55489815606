//! A faulty PDP fails the run, at the step that shows the fault.

use std::collections::HashMap;
use std::sync::Mutex;

use serde_json::{Value, json};

use crate::proxy::proxy;
use crate::site::Site;

/// A PDP that answers with `instead(its earlier Permit)` once a right is gone.
fn after_revocation(site: &Site, instead: fn(&str) -> String) -> String {
    let permits = Mutex::new(HashMap::new());
    proxy(&site.url, move |_, request, answer| {
        let mut permits = permits.lock().unwrap();
        if answer.contains("\"Permit\"") {
            permits.insert(request.to_owned(), answer.clone());
            return answer;
        }
        permits.get(request).map_or(answer, |permit| instead(permit))
    })
}

#[test]
fn a_pdp_that_drops_the_level_obligation_fails_where_the_user_should_be_refused() {
    let site = Site::live();
    let url = proxy(&site.url, |path, _, answer| {
        if !path.ends_with("authorize") {
            return answer;
        }
        let mut answer: Value = serde_json::from_str(&answer).unwrap();
        for result in answer["response"].as_array_mut().into_iter().flatten() {
            result.as_object_mut().unwrap().remove("obligations");
        }
        answer.to_string()
    });
    for flags in ["SIM --through-app", "--scenarios lowlevel"] {
        let ran = site.run_on(&url, &format!("{flags} --iterations 1"));
        ran.assert_failed("no wrong answer at lowlevel/refused");
        assert!(ran.stdout.contains("got a grant without a level"), "{}", ran.stdout);
    }
    assert_eq!(site.added_rows(), [0, 0]);
}

#[test]
fn a_pdp_that_keeps_a_revoked_right_fails_at_the_revocation() {
    let site = Site::live();
    let url = after_revocation(&site, str::to_owned);
    let ran = site
        .run_on(&url, "SIM --through-app --scenarios right --iterations 1 --change-deadline 3s");
    ran.assert_failed("no wrong answer at right/revoke");
    assert_eq!(ran.checks("fail"), ["no wrong answer", "no wrong answer at right/revoke"]);
    let revocations = &ran.report["changes"]["right/revoke"];
    assert_eq!((&revocations["counted"], &revocations["missed_deadline"]), (&json!(0), &json!(1)));
    assert!(ran.stdout.contains("expected NotApplicable within 3 s"), "{}", ran.stdout);
    // Each stale answer is among the step's requests, so a slow one cannot escape a budget.
    assert_eq!(ran.report["scenarios"]["right/revoke"]["requests"], revocations["stale_answers"]);

    let url = after_revocation(&site, str::to_owned);
    let ran = site.run_on(&url, "SIM --scenarios right --iterations 1");
    ran.assert_failed("no wrong answer at right/revoke");
    assert!(ran.stdout.contains("once /admin/invalidate had answered"), "{}", ran.stdout);
}

#[test]
fn an_indeterminate_is_no_refusal() {
    let site = Site::live();
    let url = after_revocation(&site, |_| r#"{"response":[{"decision":"Indeterminate"}]}"#.into());
    for flags in ["", "--through-app"] {
        let ran = site.run_on(&url, &format!("SIM --scenarios right --iterations 1 {flags}"));
        ran.assert_failed("no error");
        let errors = &ran.report["scenarios"]["right/revoke"]["server_errors"];
        assert_eq!(*errors, json!({ "indeterminate": 1 }));
        assert_eq!(ran.report["journeys"]["right"]["completed"], 0);
    }
}

#[test]
fn a_grant_that_a_cache_hides_fails_and_is_taken_back() {
    let site = Site::live();
    let ran =
        site.run("SIM --scenarios right --iterations 1 --no-invalidate --change-deadline 200ms");
    ran.assert_failed("no wrong answer at right/grant");
    assert_eq!(site.added_rows(), [0, 0]);
}
