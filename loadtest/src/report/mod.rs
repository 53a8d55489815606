//! Reports: a judged result as data, and the formats that it is written in.

mod annex;
mod axis;
pub(crate) mod chart;
pub(crate) mod html;
mod json;
mod junit;
pub(crate) mod marks;
pub(crate) mod markup;
pub(crate) mod plots;
pub(crate) mod summary;
mod text;
mod timeline;

use pdp_conformance::provenance::Provenance;
use serde::{Deserialize, Serialize};

use crate::results::Run;
use crate::verdict::Judgement;
pub(crate) use annex::Annex;
pub use json::{ReadError, Saved};
use summary::Summary;
pub(crate) use summary::Table;

/// What was measured, and the verdict on it.
#[derive(Debug, Clone, PartialEq)]
pub struct Report {
    /// What was measured.
    pub subject: Subject,
    /// The verdict and its grounds.
    pub judgement: Judgement,
}

/// What a report is about.
#[derive(Debug, Clone, PartialEq)]
pub enum Subject {
    /// One run, or the sum of its shards.
    Run(Box<Run>),
    /// A search for the highest rate.
    Capacity {
        /// The rates that were tried, in order.
        steps: Vec<(Run, Judgement)>,
        /// What was found.
        summary: CapacitySummary,
    },
    /// Two servers under the same load.
    Comparison {
        /// All rounds of the baseline.
        baseline: Box<Run>,
        /// All rounds of the candidate.
        candidate: Box<Run>,
        /// How they compare.
        ratios: Vec<Ratio>,
    },
}

/// What a search for capacity found.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct CapacitySummary {
    /// The highest rate that kept the budget, if any did.
    pub rate: Option<f64>,
    /// Whether the server may be able to take more.
    pub is_lower_bound: bool,
    /// The cores that the server had.
    pub server_cores: Option<f64>,
    /// The rate to size for.
    pub target_rate: Option<f64>,
    /// The cores that it needs.
    pub cores_needed: Option<f64>,
}

/// The candidate's cost over the baseline's.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Ratio {
    /// Which cost.
    pub name: String,
    /// The best estimate.
    pub estimate: f64,
    /// The low end of its confidence interval.
    pub low: f64,
    /// The high end.
    pub high: f64,
    /// The rounds that it rests on.
    pub rounds: usize,
}

/// How a report is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// Aligned plain text.
    Terminal,
    /// Every figure, for programs.
    Json,
    /// A test case for each check.
    Junit,
    /// For a CI summary.
    Markdown,
    /// One page with plots, which loads nothing.
    Html,
}

/// Why a report could not be made.
#[derive(Debug, thiserror::Error)]
pub enum RenderError {
    /// As JSON.
    #[error("cannot make the JSON report: {0}")]
    Json(#[from] serde_json::Error),
    /// As a plot.
    #[error("cannot draw a plot: {0}")]
    Plot(#[from] plotters::drawing::DrawingAreaErrorKind<std::io::Error>),
}

impl Report {
    /// The report of `run` and `merge`.
    pub fn of_run(run: Run, judgement: Judgement) -> Self {
        Self { subject: Subject::Run(Box::new(run)), judgement }
    }

    /// The report of `capacity`.
    pub fn of_capacity(
        steps: Vec<(Run, Judgement)>,
        summary: CapacitySummary,
        judgement: Judgement,
    ) -> Self {
        Self { subject: Subject::Capacity { steps, summary }, judgement }
    }

    /// The report of `compare`.
    pub fn of_comparison(
        baseline: Run,
        candidate: Run,
        ratios: Vec<Ratio>,
        judgement: Judgement,
    ) -> Self {
        Self {
            subject: Subject::Comparison {
                baseline: Box::new(baseline),
                candidate: Box::new(candidate),
                ratios,
            },
            judgement,
        }
    }

    /// Writes the report.
    pub fn render(&self, format: Format) -> Result<String, RenderError> {
        self.render_with(&Annex::default(), None, format)
    }

    pub(crate) fn render_with(
        &self,
        annex: &Annex,
        provenance: Option<&Provenance>,
        format: Format,
    ) -> Result<String, RenderError> {
        let summary = || Summary::of(self, annex);
        Ok(match format {
            Format::Terminal => text::terminal(&summary(), provenance),
            Format::Json => json::render(self, annex, provenance)?,
            Format::Junit => junit::render(self, provenance),
            Format::Markdown => text::markdown(&summary(), provenance),
            Format::Html => html::render(&summary(), provenance, &plots::of(self))?,
        })
    }
}

impl Subject {
    /// What was put under load. A comparison's baseline comes first.
    pub(crate) fn servers(&self) -> Vec<&str> {
        match self {
            Self::Run(run) => vec![&run.url],
            Self::Capacity { steps, .. } => steps.iter().take(1).map(|it| &*it.0.url).collect(),
            Self::Comparison { baseline, candidate, .. } => vec![&baseline.url, &candidate.url],
        }
    }

    /// The command that measures it.
    fn kind(&self) -> &'static str {
        match self {
            Self::Run(_) => "run",
            Self::Capacity { .. } => "capacity",
            Self::Comparison { .. } => "compare",
        }
    }
}

/// The step that shows the capacity: the last that passed, which is the hold, or else the last.
fn best_step(steps: &[(Run, Judgement)]) -> Option<&Run> {
    let passed = steps.iter().rfind(|it| it.1.verdict == crate::verdict::Verdict::Pass);
    passed.or(steps.last()).map(|(run, _)| run)
}
