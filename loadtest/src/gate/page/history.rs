//! The latest runs of the gate: their cost and their capacity.

use crate::figures::rate;
use crate::gate::outcome::Step;
use crate::history::{History, Point};
use crate::report::chart::{Chart, Scale};
use crate::report::{RenderError, Table, html};
use crate::verdict::Verdict;

const RUNS: (Scale, &str) = (Scale::Count, "run");

/// `step` is the one that judged this run, if the gate got so far.
pub(super) fn section(history: &History, step: Option<&Step>) -> Result<String, RenderError> {
    let (points, checks) = (history.points(), history.judge());
    let series = |of: fn(&Point<'_>) -> Option<f64>| -> Vec<(f64, f64)> {
        points.iter().zip(1_u32..).filter_map(|(it, run)| Some((run.into(), of(it)?))).collect()
    };
    let costs = vec![
        ("cost".to_owned(), series(|it| Some(it.cost.ratio))),
        ("the level that it is held to".to_owned(), series(|it| Some(it.level))),
    ];
    let capacities = series(|it| Some(it.record.capacity?.rate));
    // Of the history's checks, only that of the capacity fails. A risen cost is a regression.
    let has_halved = checks.iter().any(|check| check.verdict == Verdict::Fail);
    let halved = capacities.last().copied().filter(|_| has_halved);
    let charts = [
        Chart::new("CPU time per request, over the reference's", RUNS, Scale::Ratio, costs)
            .with_alarms(series(|it| it.is_alarm.then_some(it.cost.ratio))),
        Chart::new(
            "Capacity",
            RUNS,
            Scale::Count,
            vec![("requests a second".to_owned(), capacities)],
        )
        .with_alarms(halved.into_iter().collect()),
    ];
    let span = match (points.first(), points.last()) {
        (Some(first), Some(last)) => format!(
            "Run 1 is that of {}, and run {} that of {}.",
            first.record.label(),
            points.len(),
            last.record.label()
        ),
        _ => "No run with a measured cost is recorded yet.".to_owned(),
    };
    let findings = match step {
        Some(step) => html::list(&step.reasons),
        None => html::paragraphs(&["This run was neither recorded nor judged.".to_owned()]),
    };
    let head = ["run", "date and commit", "machine", "other steps", "note", "cost", "capacity"];
    let runs = Table::new("Runs", &head, 5, points.iter().zip(1..).map(row));
    Ok(format!(
        "<article><h2>History</h2>{}{}{}{}</article>\n",
        html::paragraphs(&[span]),
        findings,
        html::plots(&charts)?,
        html::folded("Each run", &html::table(&runs))
    ))
}

fn row((Point { record, cost, is_alarm, is_accepted, .. }, run): (&Point<'_>, u32)) -> Vec<String> {
    let note = is_alarm.then_some("alarm").or(is_accepted.then_some("accepted as the new level"));
    let capacity = record.capacity.map_or("-".to_owned(), |it| {
        format!("{}{}", if it.is_lower_bound { "at least " } else { "" }, rate(it.rate))
    });
    vec![
        run.to_string(),
        record.label(),
        record.machine.clone(),
        record.verdict.clone(),
        note.unwrap_or_default().to_owned(),
        format!("{:.3}", cost.ratio),
        capacity,
    ]
}
