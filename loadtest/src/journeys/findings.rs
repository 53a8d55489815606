//! What a run of journeys found, as checks, tables and JSON fields.

use std::collections::BTreeMap;

use serde_json::{Map, Value, json};

use super::itinerary::Itinerary;
use super::ledger::{Ledger, Rounds};
use super::pdp::Calls;
use super::rig::Rig;
use crate::figures::time;
use crate::recorder::{Outline, micros};
use crate::report::{Annex, Table};
use crate::results::{Histogram, Run};
use crate::verdict::{Check, Verdict};

type CallsByService = BTreeMap<String, Calls>;

/// What is known only once Goose has ended.
pub(super) struct Ending {
    pub(super) outline: Outline,
    /// The PDP's calls before the run, and after it.
    pub(super) calls: Option<(CallsByService, CallsByService)>,
    /// The rows that were removed at the end, if there is a simulator.
    pub(super) undone: Option<Result<usize, String>>,
    pub(super) goose_fault: Option<String>,
}

pub(crate) struct Findings {
    pub(crate) run: Run,
    /// Those that budgets do not make.
    pub(crate) checks: Vec<Check>,
    pub(crate) annex: Annex,
}

impl Findings {
    pub(super) fn of(rig: &Rig, itinerary: &Itinerary, ending: Ending) -> Self {
        let mut ledger = rig.ledger();
        let measured = ledger.recorder.finish(ending.outline);
        let mut findings =
            Self { annex: Annex::of(&measured.notes), run: measured.run, checks: Vec::new() };
        findings.journeys(&ledger, itinerary);
        findings.changes(&ledger, micros(rig.change_deadline));
        findings.hops(&ledger, rig.app.is_some(), ending.calls);
        findings.omissions(rig, itinerary);
        if let Some(undone) = ending.undone {
            let (verdict, observed) = match undone {
                Ok(rows) => (Verdict::Pass, format!("{rows} rows of unfinished journeys removed")),
                Err(cause) => (Verdict::Fail, cause),
            };
            findings.check("every change was put back".into(), verdict, observed);
        }
        if let Some(fault) = ending.goose_fault {
            findings.check("Goose ended without a fault".into(), Verdict::Fail, fault);
        }
        if ledger.open_steps > 0 {
            let observed = format!("{} panicked or were cut off", ledger.open_steps);
            findings.check("every step ended".into(), Verdict::Fail, observed);
        }
        findings
    }

    fn check(&mut self, name: String, verdict: Verdict, observed: String) {
        self.checks.push(Check { name, observed, verdict });
    }

    fn field(&mut self, name: &str, value: impl Into<Value>) {
        self.annex.fields.insert(name.into(), value.into());
    }

    fn journeys(&mut self, ledger: &Ledger, itinerary: &Itinerary) {
        for (step, tally) in self.run.scenarios.iter().filter(|it| it.1.wrong > 0) {
            let example = self.run.examples.iter().find(|it| it.scenario == *step);
            let example = example.map(|it| format!(": {}", it.difference)).unwrap_or_default();
            self.checks.push(Check {
                name: format!("no wrong answer at {step}"),
                observed: format!("{} wrong of {}{example}", tally.wrong, tally.requests),
                verdict: Verdict::Fail,
            });
        }
        let mut fields = Map::new();
        for name in itinerary.journeys.iter().map(|it| &*it.machine_name) {
            let Rounds { started, completed } = ledger.journeys.get(name).copied().unwrap_or_default();
            let verdict = if completed > 0 { Verdict::Pass } else { Verdict::Inconclusive };
            let observed = match started {
                0 => "no user began it; give more users, or leave it out with --scenarios".into(),
                _ => format!("{completed} of {started} times"),
            };
            self.check(format!("the journey {name} reached its last step"), verdict, observed);
            fields.insert(name.into(), json!({ "started": started, "completed": completed }));
        }
        self.field("journeys", fields);
    }

    fn changes(&mut self, ledger: &Ledger, deadline: u64) {
        let (mut rows, mut fields) = (Vec::new(), Map::new());
        for (step, it) in &ledger.changes {
            let counts = [it.times.count(), it.missed_deadlines, it.stale_answers];
            rows.push([&[step.clone()][..], &counts.map(|it| it.to_string()), &cells(&it.times)].concat());
            let field = json!({
                "counted": it.times.count(),
                "missed_deadline": it.missed_deadlines,
                "stale_answers": it.stale_answers,
                "time_us": figures(&it.times),
            });
            fields.insert(step.clone(), field);
        }
        let title = format!("Time until a change counted (deadline {})", time(deadline as f64));
        let head = ["step", "counted", "too late", "stale answers", "mean", "p50", "p99", "max"];
        self.annex.tables.push(Table::new(&title, &head, 1, rows));
        self.field("changes", fields);
        self.field("change_deadline_us", deadline);
    }

    fn hops(&mut self, ledger: &Ledger, has_app: bool, calls: Option<(CallsByService, CallsByService)>) {
        let timed: &[_] = if has_app {
            &[
                ("whole", "whole step", "by the user", &ledger.round_trips),
                ("user_to_app", "user → app", "the whole, less app → PDP", &ledger.user_to_app),
                ("app_to_pdp", "app → PDP", "in the app; includes the services", &ledger.app_to_pdp),
            ]
        } else {
            &[("user_to_pdp", "user → PDP", "by the user; includes the services", &ledger.round_trips)]
        };
        let (mut rows, mut fields, mut services) = (Vec::new(), Map::new(), Map::new());
        for &(key, hop, how, times) in timed {
            rows.push([&[hop.into(), how.into(), times.count().to_string()][..], &cells(times)].concat());
            fields.insert(key.into(), figures(times));
        }
        for (service, after) in calls.iter().flat_map(|it| &it.1) {
            let before = calls.as_ref().and_then(|it| it.0.get(service)).copied().unwrap_or_default();
            let count = (after.count - before.count) as u64;
            if count > 0 {
                let mean = (after.seconds - before.seconds) * 1e6 / count as f64;
                let (hop, how) = (format!("PDP → {service}"), "the PDP's /metrics, for all callers");
                let row = [&hop, how, &count.to_string(), &time(mean), "-", "-", "-"];
                rows.push(row.map(str::to_owned).into());
                services.insert(service.clone(), json!({ "count": count, "mean": mean }));
            }
        }
        if services.is_empty() {
            let cause = if calls.is_some() { "show no call to a service" } else { "cannot be read" };
            self.annex.facts.push(format!("PDP → services has no time: the PDP's /metrics {cause}."));
        }
        let head = ["hop", "measured", "calls", "mean", "p50", "p99", "max"];
        self.annex.tables.push(Table::new("Time of each hop", &head, 2, rows));
        fields.insert("pdp_to_services".into(), services.into());
        self.field("hops_us", fields);
    }

    /// Says what was not done, so that a pass is not taken for more than it shows.
    fn omissions(&mut self, rig: &Rig, itinerary: &Itinerary) {
        let steps = itinerary.steps();
        let mut rows = Vec::new();
        let mut omit = |step: &str, why: &str| rows.push(vec![step.to_owned(), why.to_owned()]);
        for step in &itinerary.left_out {
            omit(step, "not run: granting and revoking need --simulator");
        }
        for step in steps.iter().map(String::as_str) {
            match step {
                "form/start" | "form/finish" | "form/submit" if rig.changes.is_none() => {
                    omit(step, "no instance changed without --simulator: the request named the task");
                }
                "form/sign" if rig.world.signing_action != "sign" => {
                    omit(step, "asked to read at the signing task: no app of this world can be signed");
                }
                _ => {}
            }
        }
        if !rows.is_empty() {
            let count = rows.len();
            self.annex.facts.push(format!(
                "{count} steps were not done, or only in part. The verdict does not cover what is listed under \"Not done\"."
            ));
        }
        let field = rows.iter().map(|it| json!({ "step": it.first(), "why": it.last() }));
        self.field("not_done", Vec::from_iter(field));
        self.annex.tables.push(Table::new("Not done", &["step", "why"], 2, rows));
    }
}

fn cells(times: &Histogram) -> [String; 4] {
    let [p50, p99, max] = [times.percentile(50.0), times.percentile(99.0), times.max()];
    [times.mean(), p50 as f64, p99 as f64, max as f64]
        .map(|micros| if times.count() == 0 { "-".into() } else { time(micros) })
}

fn figures(times: &Histogram) -> Value {
    let [p50, p99] = [50.0, 99.0].map(|percent| times.percentile(percent));
    json!({ "count": times.count(), "mean": times.mean(), "p50": p50, "p99": p99, "max": times.max() })
}
