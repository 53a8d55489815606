//! A search for capacity: what it found, and the latency at each rate that it tried.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::figures::{rate, time};
use crate::report::chart::{Chart, Scale};
use crate::report::marks::Marks;
use crate::report::{CapacitySummary, RenderError, Table, html, plots, summary};
use crate::verdict::{Check, Verdict};

#[derive(Deserialize)]
pub(super) struct Report {
    #[serde(flatten)]
    summary: CapacitySummary,
    checks: Vec<Check>,
    steps: Vec<Step>,
}

#[derive(Deserialize)]
struct Step {
    verdict: Verdict,
    checks: Vec<Check>,
    asked_rate: Option<f64>,
    #[serde(flatten)]
    total: Figures,
    scenarios: BTreeMap<String, Figures>,
}

#[derive(Deserialize)]
struct Figures {
    requests: u64,
    rate: f64,
    latency_us: Times,
}

#[derive(Deserialize)]
struct Times {
    p50: f64,
    p90: f64,
    p99: f64,
    p999: f64,
}

pub(super) fn section(Report { summary, checks, steps }: Report) -> Result<String, RenderError> {
    let marks = Marks::of(steps.iter().flat_map(|step| &step.checks));
    let scenarios = [None].into_iter().chain(marks.scenarios().into_iter().map(Some));
    let charts: Vec<_> =
        scenarios.map(|it| against_load(&steps, it).with_marks(marks.latency(it))).collect();
    let head = ["verdict", "not kept", "asked", "achieved", "requests", "p50", "p99"];
    Ok(html::paragraphs(&summary::capacity(&summary))
        + &html::table(&Table::of_checks(&checks))
        + &html::plots(&charts)?
        + &html::table(&Table::new("Rates tried, in order", &head, 2, steps.iter().map(row))))
}

fn row(Step { verdict, checks, asked_rate, total, .. }: &Step) -> Vec<String> {
    let broken = checks.iter().find(|it| it.verdict == *verdict && it.verdict != Verdict::Pass);
    vec![
        verdict.to_string(),
        broken.map(|it| it.name.clone()).unwrap_or_default(),
        asked_rate.map_or("closed loop".to_owned(), rate),
        rate(total.rate),
        total.requests.to_string(),
        time(total.latency_us.p50),
        time(total.latency_us.p99),
    ]
}

fn against_load(steps: &[Step], scenario: Option<&str>) -> Chart {
    let mut samples: Vec<_> = (steps.iter())
        .filter_map(|step| {
            let figures = scenario.map_or(Some(&step.total), |name| step.scenarios.get(name))?;
            (figures.requests > 0).then_some((step.asked_rate?, &figures.latency_us))
        })
        .collect();
    samples.sort_by(|one, other| one.0.total_cmp(&other.0));
    let line = |name: &str, of: fn(&Times) -> f64| {
        (name.to_owned(), samples.iter().map(|(rate, times)| (*rate, of(times))).collect())
    };
    let lines = vec![
        line("p50", |it| it.p50),
        line("p99", |it| it.p99),
        line("p90", |it| it.p90),
        line("p99.9", |it| it.p999),
    ];
    let title =
        format!("Latency against load{}", scenario.map(|it| format!(": {it}")).unwrap_or_default());
    Chart::new(&title, plots::LOAD, Scale::Time, lines)
}
