//! A comparison: what regressed or was ruled out, beside both servers' own figures.

use serde::Deserialize;

use super::measure::{self, Measure, change};
use crate::compare::ServerFigures;
use crate::figures::{rate, time};
use crate::report::{Table, html};
use crate::verdict::{Check, Verdict};

#[derive(Deserialize)]
pub(super) struct Report {
    verdict: Verdict,
    checks: Vec<Check>,
    #[serde(default)]
    measures: Vec<Measure>,
    servers: Option<Servers>,
}

#[derive(Deserialize)]
struct Servers {
    baseline: ServerFigures,
    candidate: ServerFigures,
}

pub(super) fn section(Report { verdict, checks, mut measures, servers }: Report) -> String {
    measures.sort_by_key(|it| match it.verdict {
        Verdict::Fail | Verdict::Regression => 0,
        Verdict::Inconclusive => 1,
        Verdict::Pass => 2,
    });
    let (main, rest): (Vec<_>, Vec<_>) =
        measures.iter().partition(|it| it.scenario.is_none() || it.verdict != Verdict::Pass);
    // Only a comparison that passed as a whole has ruled anything out.
    let findings = main.iter().filter(|it| it.verdict == verdict).map(|it| it.finding());
    let mut body = format!(
        "<div class=\"findings {verdict}\">{}</div>",
        html::list(&findings.collect::<Vec<_>>())
    );
    body += &measure::table("Candidate over baseline, where more is worse", &main);
    body.extend(servers.map(|it| html::table(&it.table())));
    if !rest.is_empty() {
        let summary = format!("{} measures of single scenarios passed", rest.len());
        body += &html::folded(&summary, &measure::table("By scenario", &rest));
    }
    let checks = html::table(&Table::of_checks(&checks));
    let is_explained = main.iter().any(|it| it.verdict == verdict);
    body + &if is_explained { html::folded("The checks", &checks) } else { checks }
}

impl Servers {
    fn table(&self) -> Table {
        let row = |name: &str, of: fn(&ServerFigures) -> Option<f64>, show: fn(f64) -> String| {
            let (baseline, candidate) = (of(&self.baseline), of(&self.candidate));
            let ratio = baseline.filter(|it| *it > 0.0).zip(candidate).map(|(old, new)| new / old);
            let cells = [baseline.map(show), candidate.map(show), ratio.map(change)];
            let cells = cells.map(|it| it.unwrap_or_else(|| "-".to_owned()));
            [name.to_owned()].into_iter().chain(cells).collect()
        };
        let rows = [
            row("CPU time per request", |it| it.cpu_us_per_request, |it| format!("{it:.1} µs")),
            row(
                "peak memory",
                |it| it.peak_memory_bytes,
                |it| format!("{:.1} MiB", it / 1_048_576.0),
            ),
            row("cache hits", |it| it.cache_hits, rate),
            row("cache misses", |it| it.cache_misses, rate),
            row("upstream calls", |it| it.upstream_calls, rate),
            row("mean upstream time", |it| it.upstream_mean_us, time),
            row("upstream failures", |it| it.upstream_failures, rate),
        ];
        let title = "The servers' own figures, where a dash is one not reported";
        Table::new(title, &["figure", "baseline", "candidate", "change"], 1, rows)
    }
}
