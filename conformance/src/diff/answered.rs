//! Derived requests with our own engine's answers, for the load test.

use std::path::Path;

use pdp_context::{LoadError, Pdp};

use super::question::Question;
use super::side::{Data, SideAnswer, decide};
use super::{DiffError, derive};
use crate::answer::Outcome;

/// The requests that are derived from one data directory.
#[derive(Debug)]
pub struct Answered {
    /// Each request with its results. A request that the engine cannot read has none.
    pub list: Vec<(Question, Vec<Outcome>)>,
    /// Whether the cap left some out.
    pub is_truncated: bool,
    /// The policies that do not load.
    pub problems: Vec<LoadError>,
}

impl Answered {
    /// Derives at most `cap` requests from the data directory at `root`, and decides them on it.
    pub fn derive(root: &Path, cap: usize) -> Result<Self, DiffError> {
        let data = Data::open(root)?;
        let questions = derive::questions(&[&data], cap)?;
        let pdp = Pdp::new(data.snapshot);
        let list = questions.list.into_iter().map(|question| match decide(&pdp, &question) {
            Ok(SideAnswer::Results(results)) => (question, results),
            Ok(SideAnswer::Refusal) | Err(_) => (question, Vec::new()),
        });
        Ok(Self {
            list: list.collect(),
            is_truncated: questions.is_truncated,
            problems: data.problems,
        })
    }
}
