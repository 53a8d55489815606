//! What a test concludes, and why.

use std::fmt;
use std::process::ExitCode;

use serde::{Deserialize, Serialize};

/// The outcome of a test, or of one check.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// All is well.
    Pass,
    /// A wrong answer, an error or a broken budget.
    Fail,
    /// The candidate costs more than is allowed.
    Regression,
    /// The measurement cannot tell.
    Inconclusive,
}

impl Verdict {
    /// The exit status: 0, 1 for a bad verdict, or 3.
    pub fn exit_code(self) -> ExitCode {
        ExitCode::from(match self {
            Self::Pass => 0,
            Self::Fail | Self::Regression => 1,
            Self::Inconclusive => 3,
        })
    }

    /// The worse of two verdicts. A failure or a regression outweighs an inconclusive result.
    pub fn worst(self, other: Self) -> Self {
        [Self::Fail, Self::Regression, Self::Inconclusive]
            .into_iter()
            .find(|it| [self, other].contains(it))
            .unwrap_or(Self::Pass)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, output: &mut fmt::Formatter<'_>) -> fmt::Result {
        output.pad(match self {
            Self::Pass => "pass",
            Self::Fail => "fail",
            Self::Regression => "regression",
            Self::Inconclusive => "inconclusive",
        })
    }
}

/// One thing that was checked.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Check {
    /// What should hold. For a budget, its rule as written.
    pub name: String,
    /// What was seen.
    pub observed: String,
    /// Whether it held.
    pub verdict: Verdict,
}

/// A verdict with its grounds.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Judgement {
    /// The verdict on the whole.
    pub verdict: Verdict,
    /// All that was checked.
    pub checks: Vec<Check>,
    /// Why the verdict is not a pass.
    pub reasons: Vec<String>,
}

impl Default for Judgement {
    fn default() -> Self {
        Self { verdict: Verdict::Pass, checks: Vec::new(), reasons: Vec::new() }
    }
}

impl Judgement {
    /// Adds a check. One that did not pass weighs on the verdict, and is given as a reason.
    pub fn add(&mut self, check: Check) {
        let Check { name, observed, verdict } = &check;
        match verdict {
            Verdict::Pass => {}
            Verdict::Inconclusive => {
                self.reasons.push(format!("\"{name}\" is in doubt: {observed}"))
            }
            Verdict::Fail | Verdict::Regression => {
                self.reasons.push(format!("\"{name}\" is broken: {observed}"))
            }
        }
        self.verdict = self.verdict.worst(*verdict);
        self.checks.push(check);
    }
}
