//! The requests of a run, each with its right answer if that is known.

mod answer;
mod builder;
mod check;
mod decision_log;
mod destination;
mod documents;
mod expected;
mod line;
mod sheet;
mod suite;
mod table;
mod template;
mod world;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use pdp_conformance::diff::DiffError;
use pdp_conformance::suite::{Suite, SuiteError};
use xxhash_rust::xxh3::xxh3_64;

use builder::Builder;
use check::{Check, LastGood};
pub(crate) use destination::Destination;
#[doc(hidden)]
pub use expected::{Expect, Expected, ExpectedAssignment, ExpectedObligation};
#[doc(hidden)]
pub use line::{Line, Route};

/// The file of a world that holds its requests.
#[doc(hidden)]
pub const WORLD_REQUESTS: &str = "requests.jsonl";

/// The scenarios of a world that ask for one decision at a time.
#[doc(hidden)]
pub const SINGLES: [&str; 6] =
    ["save-form", "external-person", "external-org", "delegated", "system-user", "refused"];

/// A task that runs in the background while the requests are sent.
#[derive(Debug, Clone)]
pub(crate) enum BackgroundTask {
    /// Drop the server's caches.
    Invalidate,
    /// Upload these policies in turn, each with its org and app.
    Upload(Vec<(String, String, String)>),
}

/// A request that is ready to send.
#[derive(Debug)]
#[doc(hidden)]
pub struct Entry {
    pub(crate) scenario: usize,
    pub(crate) line: usize,
    /// Where it is sent, if that is one of Altinn's routes.
    pub route: Route,
    /// The body.
    pub body: Box<str>,
    /// The right answer, if it is given as in a requests file. It is empty otherwise.
    pub expect: Arc<Expect>,
    destination: Destination,
    format: pdp_context::Format,
    check: Check,
    last_good: LastGood,
}

impl Entry {
    /// Where it is sent, below the server's base URL.
    pub(crate) fn path(&self) -> &str {
        self.destination.path()
    }

    pub(crate) fn media_type(&self) -> &'static str {
        pdp_conformance::client::media_type(self.destination.route(), self.format)
    }
}

/// The requests of a run, and how they are mixed.
#[derive(Debug)]
pub struct Workload {
    entries: Vec<Entry>,
    /// The sum of the weights up to and with each entry.
    cumulative: Vec<f64>,
    pub(crate) scenarios: Vec<String>,
    pub(crate) background_tasks: Vec<BackgroundTask>,
    /// Whether a failed look-up counts as a server error instead of a wrong answer.
    pub(crate) expects_outages: bool,
    /// For a decision log: each request's time after the first, and its index, in the order of
    /// those times. Empty for other sources.
    pub(crate) recording: Vec<(Duration, usize)>,
    /// Sentences for the report, on what was skipped or derived.
    pub(crate) remarks: Vec<String>,
}

/// A requests file or a choice of scenarios that cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct WorkloadError(Cause);

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error("{}{}: {cause}", path.display(), line.map(|line| format!(":{line}")).unwrap_or_default())]
    File { path: PathBuf, line: Option<usize>, cause: String },
    #[error(transparent)]
    Requests(Box<DiffError>),
    #[error(transparent)]
    Suite(SuiteError),
}

impl WorkloadError {
    fn new(path: &Path, line: Option<usize>, cause: impl ToString) -> Self {
        Self(Cause::File { path: path.to_owned(), line, cause: cause.to_string() })
    }

    fn of_requests(error: DiffError) -> Self {
        Self(Cause::Requests(Box::new(error)))
    }

    fn of_suite(error: SuiteError) -> Self {
        Self(Cause::Suite(error))
    }
}

impl Workload {
    /// The `chosen` scenarios of the world in `directory`; its whole mix if none is. For a plain data
    /// directory, requests are derived from its policies and tables.
    pub fn of_world(directory: &Path, chosen: &[String]) -> Result<Self, WorkloadError> {
        world::read(directory, chosen)
    }

    /// The `chosen` scenarios of a requests file; all of them if none is, or `mix`. `path` may also
    /// be a decision log, a bare request, a folder of these, or a conformance suite.
    pub fn of_file(path: &Path, chosen: &[String]) -> Result<Self, WorkloadError> {
        Self::of_requests(path, chosen, None, None)
    }

    /// As [`Self::of_file`]. With a `template`, `path` is a CSV file. `route` is for requests that
    /// name none.
    pub(crate) fn of_requests(
        path: &Path,
        chosen: &[String],
        template: Option<&Path>,
        route: Option<&Destination>,
    ) -> Result<Self, WorkloadError> {
        let is_table =
            |end: &std::ffi::OsStr| ["csv", "tsv"].iter().any(|it| end.eq_ignore_ascii_case(it));
        match template {
            Some(template) => table::read(path, template, route, Builder::new(chosen)),
            None if path.extension().is_some_and(is_table) => Err(WorkloadError::new(
                path,
                None,
                "a CSV file needs a request template; give --template FILE",
            )),
            None if Suite::is_at(path) => suite::read(path, chosen),
            None => documents::read(path, route, Builder::new(chosen)),
        }
    }

    /// Every request, in the order of the file.
    #[doc(hidden)]
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The indexes of the requests that a run begins with: one of each scenario, so that the rarest
    /// is sent. If all weigh the same, every other follows once, shuffled, before any is repeated.
    pub(crate) fn opening(&self) -> Vec<usize> {
        let mut seen = std::collections::HashSet::new();
        let is_first =
            |&index: &usize| self.entries.get(index).is_some_and(|it| seen.insert(it.scenario));
        let (mut opening, mut others): (Vec<_>, Vec<_>) =
            (0..self.entries.len()).partition(is_first);
        let weight = self.cumulative.first().unwrap_or(&0.0);
        let is_even =
            |(sum, count): (&f64, u32)| (sum / f64::from(count) / weight - 1.0).abs() < 1e-9;
        if self.cumulative.iter().zip(1..).all(is_even) {
            others.sort_by_cached_key(|&index| xxh3_64(&(index as u64).to_le_bytes()));
            opening.append(&mut others);
        }
        opening
    }

    /// Picks the index of the request for a turn, at random by weight. A turn always gets the same
    /// request, so two servers can be sent the same sequence.
    #[doc(hidden)]
    pub fn pick(&self, turn: u64) -> usize {
        let share = (xxh3_64(&turn.to_le_bytes()) >> 11) as f64 / (1_u64 << 53) as f64;
        let point = share * self.cumulative.last().unwrap_or(&0.0);
        self.cumulative
            .partition_point(|&sum| sum <= point)
            .min(self.entries.len().saturating_sub(1))
    }
}

fn read_text(path: &Path) -> Result<String, WorkloadError> {
    let bytes = std::fs::read(path).map_err(|error| WorkloadError::new(path, None, error))?;
    let text = pdp_xacml::decode(&bytes);
    text.map(Into::into)
        .map_err(|error| WorkloadError::new(path, Some(error.position.line as usize), error.cause))
}
