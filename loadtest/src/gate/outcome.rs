//! What a run of the gate found, as data. Its summary and its page are functions of it.

use std::process::ExitCode;

use serde::{Deserialize, Serialize};

/// A verdict of the gate or of one step, from best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    Pass,
    Inconclusive,
    /// The step could not run.
    Unusable,
    Fail,
}

/// Which report a step leaves in the gate's folder, as `NAME.json`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    Conformance,
    /// A run or journeys.
    Load,
    Capacity,
    Comparison,
    /// A step without a report, such as starting a server.
    Other,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Step {
    pub(crate) name: String,
    pub(crate) kind: Kind,
    pub(crate) status: Status,
    /// Why it has that status. A pass may have none.
    pub(crate) reasons: Vec<String>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Outcome {
    pub(crate) profile: String,
    /// The commit under test, if the caller named it.
    pub(crate) commit: Option<String>,
    pub(crate) baseline_commit: Option<String>,
    /// The server that was already deployed, if the gate started none.
    pub(crate) url: Option<String>,
    /// What each binary says to `--version`, after its role.
    pub(crate) versions: Vec<(String, String)>,
    pub(crate) steps: Vec<Step>,
    /// What the verdict does not cover, each with the reason.
    pub(crate) not_checked: Vec<String>,
}

impl Status {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Inconclusive => "inconclusive",
            Self::Unusable => "unusable",
            Self::Fail => "fail",
        }
    }

    pub(crate) fn exit_code(self) -> ExitCode {
        ExitCode::from(match self {
            Self::Pass => 0,
            Self::Fail => 1,
            Self::Unusable => 2,
            Self::Inconclusive => 3,
        })
    }
}

impl Outcome {
    /// The worst of its steps. Without a step, nothing was established.
    pub(crate) fn status(&self) -> Status {
        self.steps.iter().map(|step| step.status).max().unwrap_or(Status::Unusable)
    }
}
