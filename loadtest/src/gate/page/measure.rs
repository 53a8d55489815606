//! One measure of a comparison, in words and as a row of a forest plot.

use serde::Deserialize;

use crate::report::markup::xml;
use crate::verdict::Verdict;

const WIDTH: f64 = 300.0;
const MARGIN: f64 = 8.0;

/// The candidate's cost over the baseline's, so that more is always worse.
#[derive(Deserialize)]
pub(super) struct Measure {
    measure: String,
    pub(super) scenario: Option<String>,
    estimate: Option<f64>,
    low: Option<f64>,
    high: Option<f64>,
    allowed: f64,
    pub(super) verdict: Verdict,
}

pub(super) fn change(ratio: f64) -> String {
    format!("{:+.1}%", (ratio - 1.0) * 100.0)
}

impl Measure {
    fn scope(&self) -> String {
        self.scenario.as_ref().map_or("the whole load".to_owned(), |it| format!("scenario {it}"))
    }

    fn interval(&self) -> Option<String> {
        Some(format!("{} to {}", change(self.low?), change(self.high?)))
    }

    /// What was established, and no more.
    pub(super) fn finding(&self) -> String {
        let (name, scope, allowed) = (&self.measure, self.scope(), change(1.0 + self.allowed));
        let Some((interval, (estimate, high))) = self.interval().zip(self.estimate.zip(self.high))
        else {
            return format!("Not measured: {name} for {scope}.");
        };
        let found = format!(
            "{name} for {scope}, by {} ({interval}), where {allowed} is allowed",
            change(estimate)
        );
        match self.verdict {
            Verdict::Pass => {
                format!("Ruled out: {name} for {scope} being worse than {}.", change(high))
            }
            Verdict::Inconclusive => format!("In doubt: {found}."),
            Verdict::Regression | Verdict::Fail => format!("Regressed: {found}."),
        }
    }

    fn row(&self) -> String {
        let Self { verdict, allowed, .. } = self;
        let texts = [self.measure.as_str(), self.scenario.as_deref().unwrap_or("all")];
        let figures = [
            self.estimate.map(|it| format!("{it:.3}")),
            self.estimate.map(change),
            self.interval(),
            Some(change(1.0 + allowed)),
        ];
        let texts = texts.map(|it| format!("<td>{}</td>", xml(it))).concat();
        let figures =
            figures.map(|it| format!("<td class=\"figure\">{}</td>", it.as_deref().unwrap_or("-")));
        let (figures, bar) = (figures.concat(), self.bar().unwrap_or_default());
        format!(
            "<tr><td class=\"{verdict}\">{verdict}</td>{texts}{figures}<td class=\"{verdict}\">{bar}</td></tr>\n"
        )
    }

    /// Each row is scaled by its allowance, so that the allowances line up. What is off the scale
    /// is drawn at its edge.
    fn bar(&self) -> Option<String> {
        let x = |ratio: f64| {
            let allowances = ((ratio - 1.0) / self.allowed.max(1e-3)).clamp(-2.0, 4.0);
            (MARGIN + (allowances + 2.0) / 6.0 * (WIDTH - 2.0 * MARGIN)).round()
        };
        let [low, estimate, high, level, limit] =
            [self.low?, self.estimate?, self.high?, 1.0, 1.0 + self.allowed].map(x);
        Some(format!(
            r##"<svg viewBox="0 0 {WIDTH} 20"><path d="M{level} 0V20" stroke="#8c959f"/><path d="M{limit} 0V20" stroke="#1f2328" stroke-dasharray="4 2"/><path d="M{low} 10H{high}" stroke="currentColor" stroke-width="3"/><circle cx="{estimate}" cy="10" r="4" fill="currentColor"/></svg>"##
        ))
    }
}

pub(super) fn table(title: &str, measures: &[&Measure]) -> String {
    if measures.is_empty() {
        return String::new();
    }
    let figures = ["ratio", "change", "confidence interval", "allowed"];
    let figures = figures.map(|it| format!("<th class=\"figure\">{it}</th>")).concat();
    let rows: String = measures.iter().map(|it| it.row()).collect();
    format!(
        "<section><h2>{}</h2><table>\n<tr><th>verdict</th><th>measure</th><th>scenario</th>{figures}<th>solid: no change; dashed: allowed</th></tr>\n{rows}</table></section>\n",
        xml(title)
    )
}
