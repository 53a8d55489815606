//! What the report says of the holds.

use serde_json::json;

use super::hold::Holds;
use super::{Search, Step};
use crate::budget::NO_GROWTH;
use crate::figures::rate;
use crate::report::{Annex, Table};
use crate::results::Notes;

pub(crate) fn annex(search: &Search, notes: &Notes) -> Annex {
    let mut annex = Annex::of(notes);
    let tries = search.holds.as_ref().map_or(&[][..], |holds| &holds.tries);
    let head = ["verdict", "not kept", "trend", "asked", "answered", "seconds"];
    annex
        .tables
        .insert(0, Table::new("Holds, which are the last steps", &head, 3, tries.iter().map(row)));
    let holds = tries.iter().zip(search.steps.len()..).map(|(hold, step)| {
        json!({
            "step": step,
            "rate": hold.run.asked_rate(),
            "answered_rate": hold.goodput(),
            "seconds": hold.run.duration,
            "queue_grew": hold.has_growing_queue(),
            "verdict": hold.judgement.verdict,
        })
    });
    let decisive = search.holds.as_ref().and_then(Holds::decisive);
    annex.fields.insert("holds".into(), holds.collect());
    annex.fields.insert("held_seconds".into(), json!(decisive.map(|it| it.run.duration)));
    annex.fields.insert("answered_rate".into(), json!(decisive.map(Step::goodput)));
    annex
}

fn row(hold: &Step) -> Vec<String> {
    let unmet: Vec<_> = hold.unmet_checks().map(|check| check.name.as_str()).collect();
    let trend = hold.judgement.checks.iter().find(|check| check.name == NO_GROWTH);
    vec![
        hold.judgement.verdict.to_string(),
        unmet.join(", "),
        trend.map(|check| check.observed.clone()).unwrap_or_default(),
        hold.run.asked_rate().map(rate).unwrap_or_default(),
        rate(hold.goodput()),
        rate(hold.run.duration),
    ]
}
