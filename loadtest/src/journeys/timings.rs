//! The report's times of changes and of hops.

use std::collections::BTreeMap;

use serde_json::{Map, Value, json};

use super::ledger::Ledger;
use super::pdp::Calls;
use crate::figures::time;
use crate::report::{Annex, Table};
use crate::results::Histogram;

pub(super) type CallsByService = BTreeMap<String, Calls>;

pub(super) fn changes(annex: &mut Annex, ledger: &Ledger, deadline: u64) {
    let (mut rows, mut fields) = (Vec::new(), Map::new());
    for (step, it) in &ledger.changes {
        let counts = [it.times.count(), it.missed_deadlines, it.stale_answers];
        rows.push(
            [&[step.clone()][..], &counts.map(|it| it.to_string()), &cells(&it.times)].concat(),
        );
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
    annex.tables.push(Table::new(&title, &head, 1, rows));
    annex.fields.insert("changes".into(), fields.into());
    annex.fields.insert("change_deadline_us".into(), deadline.into());
}

pub(super) fn hops(
    annex: &mut Annex,
    ledger: &Ledger,
    has_app: bool,
    calls: Option<(CallsByService, CallsByService)>,
) {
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
        rows.push(
            [&[hop.into(), how.into(), times.count().to_string()][..], &cells(times)].concat(),
        );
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
        annex.facts.push(format!("PDP → services has no time: the PDP's /metrics {cause}."));
    }
    let head = ["hop", "measured", "calls", "mean", "p50", "p99", "max"];
    annex.tables.push(Table::new("Time of each hop", &head, 2, rows));
    fields.insert("pdp_to_services".into(), services.into());
    annex.fields.insert("hops_us".into(), fields.into());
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
