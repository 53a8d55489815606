//! What the terminal, Markdown and HTML all say: a verdict, a few sentences, and tables.

use super::{Annex, CapacitySummary, Ratio, Report, Subject, best_step};
use crate::figures::{rate, time};
use crate::results::{Histogram, Run, StageRun, Tally};
use crate::verdict::{Check, Judgement, Verdict};

pub(super) struct Summary {
    pub(super) kind: &'static str,
    pub(super) verdict: Verdict,
    pub(super) reasons: Vec<String>,
    pub(super) facts: Vec<String>,
    pub(super) tables: Vec<Table>,
}

#[derive(Clone)]
pub(crate) struct Table {
    pub(super) title: String,
    pub(super) head: Vec<&'static str>,
    /// How many columns, from the left, hold words. The rest hold figures.
    pub(super) text_columns: usize,
    pub(super) rows: Vec<Vec<String>>,
}

const TIMES: [&str; 5] = ["p50", "p90", "p99", "p99.9", "max"];

impl Summary {
    pub(super) fn of(report: &Report, annex: &Annex) -> Self {
        let Judgement { verdict, checks, reasons } = &report.judgement;
        let mut tables = vec![Table::of_checks(checks)];
        let mut facts = match &report.subject {
            Subject::Run(run) => {
                tables.extend(details(run, ""));
                vec![load(run), outcome(run)]
            }
            Subject::Capacity { steps, summary } => {
                tables.push(search(steps));
                let at = |run: &Run| {
                    format!(" at {} a second", rate(run.asked_rate().unwrap_or(run.rate())))
                };
                let best = best_step(steps);
                tables.extend(best.into_iter().flat_map(|run| details(run, &at(run))));
                for (run, _) in steps.iter().filter(|(run, _)| Some(run) != best) {
                    tables.extend(faults(run, &at(run)));
                }
                capacity(summary)
            }
            Subject::Comparison { baseline, candidate, ratios } => {
                tables.push(comparison(ratios));
                tables.extend(details(baseline, " of the baseline"));
                tables.extend(details(candidate, " of the candidate"));
                [("Baseline", baseline), ("Candidate", candidate)]
                    .map(|(side, run)| format!("{side} {}: {}", run.url, outcome(run)))
                    .into()
            }
        };
        facts.extend(annex.facts.iter().cloned());
        tables.extend(annex.tables.iter().cloned());
        tables.retain(|table| !table.rows.is_empty());
        Self {
            kind: report.subject.kind(),
            verdict: *verdict,
            reasons: reasons.clone(),
            facts,
            tables,
        }
    }
}

impl Table {
    pub(crate) fn of_checks(checks: &[Check]) -> Self {
        let row = |it: &Check| vec![it.verdict.to_string(), it.name.clone(), it.observed.clone()];
        Self::new("Checks", &["verdict", "check", "observed"], 3, checks.iter().map(row))
    }

    pub(crate) fn new(
        title: &str,
        head: &[&'static str],
        text_columns: usize,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        Self {
            title: title.to_owned(),
            head: head.to_vec(),
            text_columns,
            rows: rows.into_iter().collect(),
        }
    }
}

pub(crate) fn load(run: &Run) -> String {
    let load = run
        .asked_rate()
        .map_or("a closed loop".to_owned(), |asked| format!("{} requests a second", rate(asked)));
    let shards = match run.shards.as_slice() {
        [one] if one.count > 1 => format!(", as shard {}/{}", one.index, one.count),
        [_] | [] => String::new(),
        many => format!(", from {} shards", many.len()),
    };
    let planned = (run.duration * 1e3).round() / 1e3;
    let cut = if run.elapsed < 0.99 * run.duration {
        format!("{:.1} of ", run.elapsed)
    } else {
        String::new()
    };
    format!(
        "Load on {}: {load} for {cut}{planned} s over {} connections{shards}.",
        run.url, run.connections
    )
}

pub(crate) fn outcome(run: &Run) -> String {
    let total = run.total();
    let (achieved, errors, busy) = (rate(run.rate()), total.errors(), run.generator.busy * 100.0);
    format!(
        "{} requests at {achieved} a second, {} wrong, {errors} errors. The generator was {busy:.0}% busy.",
        total.requests, total.wrong
    )
}

pub(crate) fn capacity(summary: &CapacitySummary) -> Vec<String> {
    let Some(found) = summary.rate else {
        return vec!["No rate was shown to keep the budget.".to_owned()];
    };
    let (least, most) = if summary.is_lower_bound { ("at least ", "at most ") } else { ("", "") };
    let cores =
        |count: f64| format!("{} {}", rate(count), if count == 1.0 { "core" } else { "cores" });
    let on = summary.server_cores.map(|count| format!(" on {}", cores(count))).unwrap_or_default();
    let mut facts = vec![format!("Capacity: {least}{} requests a second{on}.", rate(found))];
    if let Some((target, needed)) = summary.target_rate.zip(summary.cores_needed) {
        facts.push(format!(
            "{} requests a second need {most}{}, if the rate grows in step with the cores.",
            rate(target),
            cores(needed)
        ));
    }
    facts
}

fn times(times: &Histogram) -> [String; 5] {
    let [p50, p90, p99, p999] = [50.0, 90.0, 99.0, 99.9].map(|percent| times.percentile(percent));
    [p50, p90, p99, p999, times.max()]
        .map(|micros| if times.count() == 0 { "-".to_owned() } else { time(micros as f64) })
}

fn counts(tally: &Tally) -> [String; 3] {
    [tally.requests, tally.wrong, tally.errors()].map(|count| count.to_string())
}

fn details(run: &Run, title_suffix: &str) -> Vec<Table> {
    let total = run.total();
    let mut named: Vec<_> =
        run.scenarios.iter().map(|(name, tally)| (name.clone(), tally)).collect();
    if named.len() > 1 {
        named.push(("all".to_owned(), &total));
    }
    named.extend(run.chores.iter().map(|(name, tally)| (format!("{name} (chore)"), tally)));
    let latency = named
        .iter()
        .map(|(name, it)| [&[name.clone()][..], &counts(it), &times(&it.latency)].concat());
    let parts = named.iter().map(|(name, it)| {
        let figures = [&it.service, &it.lag]
            .map(times)
            .into_iter()
            .flat_map(|[p50, _, p99, _, max]| [p50, p99, max]);
        std::iter::once(name.clone()).chain(figures).collect()
    });
    let latency_head = [&["scenario", "requests", "wrong", "errors"][..], &TIMES].concat();
    let parts_head = ["scenario", "service p50", "p99", "max", "send lag p50", "p99", "max"];
    let mut tables = vec![
        Table::new(&format!("Latency{title_suffix}"), &latency_head, 1, latency),
        Table::new(&format!("Service time and send lag{title_suffix}"), &parts_head, 1, parts),
    ];
    tables.extend(faults(run, title_suffix));
    tables
}

pub(crate) fn faults(run: &Run, title_suffix: &str) -> [Table; 2] {
    let mut errors = Vec::new();
    for (name, tally) in run.scenarios.iter().chain(&run.chores) {
        for (side, causes) in [("server", &tally.server_errors), ("client", &tally.client_errors)] {
            errors.extend(causes.iter().map(|(cause, count)| {
                vec![name.clone(), side.to_owned(), cause.clone(), count.to_string()]
            }));
        }
    }
    let examples = run.examples.iter().map(|it| {
        vec![it.scenario.clone(), it.line.to_string(), it.difference.clone(), it.request.clone()]
    });
    [
        Table::new(
            &format!("Errors{title_suffix}"),
            &["scenario", "side", "cause", "count"],
            3,
            errors,
        ),
        Table::new(
            &format!("Examples of wrong answers{title_suffix}"),
            &["scenario", "line", "difference", "request"],
            4,
            examples,
        ),
    ]
}

fn search(steps: &[(Run, Judgement)]) -> Table {
    let rows = steps.iter().map(|(run, judgement)| {
        let total = run.total();
        let broken = judgement
            .checks
            .iter()
            .find(|it| it.verdict == judgement.verdict && it.verdict != Verdict::Pass);
        let asked = run.asked_rate().map_or("closed loop".to_owned(), rate);
        let start = [
            judgement.verdict.to_string(),
            broken.map(|it| it.name.clone()).unwrap_or_default(),
            asked,
            rate(run.rate()),
        ];
        [&start[..], &times(&total.latency)].concat()
    });
    Table::new(
        "Steps",
        &[&["verdict", "not kept", "asked", "achieved"][..], &TIMES].concat(),
        2,
        rows,
    )
}

pub(super) fn stages(stages: &[StageRun]) -> Table {
    let rows = stages.iter().zip(1..).map(|(StageRun { name, run }, number)| {
        let total = run.total();
        let start = [format!("{number}: {name}"), rate(run.rate())];
        [&start[..], &counts(&total), &times(&total.latency)].concat()
    });
    let head = [&["stage", "achieved", "requests", "wrong", "errors"][..], &TIMES].concat();
    Table::new("Stages", &head, 1, rows)
}

fn comparison(ratios: &[Ratio]) -> Table {
    let rows = ratios.iter().map(|Ratio { name, estimate, low, high, rounds }| {
        let change = format!("{:+.1}%", (estimate - 1.0) * 100.0);
        vec![
            name.clone(),
            format!("{estimate:.3}"),
            format!("{low:.3} to {high:.3}"),
            change,
            rounds.to_string(),
        ]
    });
    Table::new(
        "Candidate over baseline",
        &["measure", "ratio", "confidence interval", "change", "rounds"],
        1,
        rows,
    )
}
