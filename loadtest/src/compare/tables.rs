//! The figures of a comparison, as its report shows them.

use serde_json::{Value, json};

use super::series::Finding;
use super::{Comparison, ServerFigures};
use crate::budget::Quantity;
use crate::figures::time;
use crate::report::{Annex, Ratio, Table};

impl Comparison {
    /// The candidate's figures for the whole load, divided by the baseline's. The first is the cost.
    pub fn ratios(&self) -> Vec<Ratio> {
        let (mut ratios, mut throughput) = (Vec::new(), None);
        for (index, Finding { measure, samples: rounds, interval, .. }) in
            self.findings().into_iter().enumerate()
        {
            let Some(it) = interval.filter(|_| measure.scenario.is_none()) else { continue };
            if measure.quantity == Quantity::Throughput {
                let [estimate, low, high] = [it.estimate, it.high, it.low].map(f64::recip);
                throughput = Some(Ratio { name: "throughput".into(), estimate, low, high, rounds });
            }
            if index == 0 || measure.quantity != Quantity::Throughput {
                ratios.push(Ratio {
                    name: measure.kind(),
                    estimate: it.estimate,
                    low: it.low,
                    high: it.high,
                    rounds,
                });
            }
        }
        // Programs read the first three by their places.
        throughput.into_iter().for_each(|it| ratios.insert(ratios.len().min(2), it));
        ratios
    }

    pub(crate) fn annex(&self, mut servers: [ServerFigures; 2]) -> Annex {
        let (mut annex, findings) = (Annex::of(&self.notes), self.findings());
        let cost = findings.first().and_then(|it| it.micros).filter(|_| self.is_by_cpu());
        for (server, micros) in servers.iter_mut().zip(cost.into_iter().flatten()) {
            server.cpu_us_per_request = Some(micros);
        }
        let head = ["measure", "baseline", "candidate", "change"];
        annex.tables.push(Table::new("Measures", &head, 1, findings.iter().filter_map(row)));
        annex.tables.push(ServerFigures::table(&servers));
        let [baseline, candidate] = servers;
        annex
            .fields
            .insert("servers".into(), json!({ "baseline": baseline, "candidate": candidate }));
        let is_void = self.void().is_some();
        annex.fields.insert(
            "measures".into(),
            findings.iter().filter(|_| !is_void).filter_map(fields).collect(),
        );
        annex
    }
}

fn row(finding: &Finding<'_>) -> Option<Vec<String>> {
    let [baseline, candidate] = finding.micros?;
    let shown =
        |micros: f64| if micros < 100.0 { format!("{micros:.1} µs") } else { time(micros) };
    let change = format!("{:+.1}%", (candidate / baseline - 1.0) * 100.0);
    Some(vec![finding.measure.name(), shown(baseline), shown(candidate), change])
}

fn fields(finding: &Finding<'_>) -> Option<Value> {
    let Finding { measure, interval, micros, .. } = finding;
    Some(json!({
        "measure": measure.kind(),
        "scenario": measure.scenario,
        "baseline_us": micros.map(|it| it[0]),
        "candidate_us": micros.map(|it| it[1]),
        "estimate": interval.map(|it| it.estimate),
        "low": interval.map(|it| it.low),
        "high": interval.map(|it| it.high),
        "allowed": measure.allowed,
        "verdict": finding.verdict()?,
    }))
}
