//! What a run of journeys found, as checks, tables and JSON fields.

use serde_json::{Map, Value, json};

use super::itinerary::Itinerary;
use super::ledger::{Ledger, Rounds};
use super::rig::Rig;
use super::timings::{self, CallsByService};
use crate::recorder::{Outline, micros};
use crate::report::{Annex, Table};
use crate::results::Run;
use crate::verdict::{Check, Verdict};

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
        timings::changes(&mut findings.annex, &ledger, micros(rig.change_deadline));
        timings::hops(&mut findings.annex, &ledger, rig.app.is_some(), ending.calls);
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
            let Rounds { started, completed } =
                ledger.journeys.get(name).copied().unwrap_or_default();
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
                    omit(
                        step,
                        "no instance changed without --simulator: the request named the task",
                    );
                }
                "form/sign" if rig.world.signing_action != "sign" => {
                    omit(
                        step,
                        "asked to read at the signing task: no app of this world can be signed",
                    );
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
