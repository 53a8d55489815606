//! The requests of a run, each with its right answer, read from JSON Lines.

mod check;
mod expected;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use xxhash_rust::xxh3::xxh3_64;

#[doc(hidden)]
pub use expected::{Expect, Expected, ExpectedAssignment, ExpectedObligation};

/// The file of a world that holds its requests.
#[doc(hidden)]
pub const WORLD_REQUESTS: &str = "requests.jsonl";

/// The scenarios of a world that ask for one decision at a time.
#[doc(hidden)]
pub const SINGLES: [&str; 6] =
    ["save-form", "external-person", "external-org", "delegated", "system-user", "refused"];

/// One line of a requests file.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[doc(hidden)]
pub struct Line {
    /// What the request is reported under.
    #[serde(default = "default_scenario")]
    pub scenario: String,
    /// Where it is sent.
    #[serde(default)]
    pub route: Route,
    /// How often the request is sent, relative to the other lines.
    #[serde(default = "default_weight")]
    pub weight: f64,
    /// The body.
    pub request: Box<RawValue>,
    /// The right answer.
    pub expect: Expect,
}

fn default_scenario() -> String {
    "requests".into()
}

fn default_weight() -> f64 {
    1.0
}

/// One of Altinn's decision routes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[doc(hidden)]
pub enum Route {
    /// The external one.
    #[default]
    Authorize,
    /// The internal one.
    Decision,
}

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
    /// Where it is sent.
    pub route: Route,
    /// The body.
    pub body: Box<str>,
    /// The right answer.
    pub expect: Arc<Expect>,
    /// The hash of the last answer that was read and found right.
    verified: AtomicU64,
}

impl Entry {
    /// Where it is sent, below the server's base URL.
    pub(crate) fn path(&self) -> &str {
        match self.route {
            Route::Authorize => "/authorization/api/v1/authorize",
            Route::Decision => "/authorization/api/v1/decision",
        }
    }

    pub(crate) fn media_type(&self) -> &'static str {
        "application/json"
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
#[error("{}{}: {cause}", path.display(), line.map(|line| format!(":{line}")).unwrap_or_default())]
pub struct WorkloadError {
    path: PathBuf,
    line: Option<usize>,
    cause: String,
}

impl WorkloadError {
    fn new(path: &Path, line: Option<usize>, cause: impl ToString) -> Self {
        Self { path: path.to_owned(), line, cause: cause.to_string() }
    }
}

impl Workload {
    /// The `chosen` scenarios of the world in `directory`; its whole mix if none is.
    pub fn of_world(directory: &Path, chosen: &[String]) -> Result<Self, WorkloadError> {
        let (mut names, mut background_tasks) = (Vec::new(), Vec::new());
        for name in chosen {
            match name.as_str() {
                "cold" => background_tasks.push(BackgroundTask::Invalidate),
                "uploads" => {
                    background_tasks.push(BackgroundTask::Upload(app_policies(directory)?))
                }
                "singles" => names.extend(SINGLES.map(String::from)),
                _ => names.push(name.clone()),
            }
        }
        if names.is_empty() && !background_tasks.is_empty() {
            names.extend(SINGLES.map(String::from));
        }
        Ok(Self { background_tasks, ..Self::of_file(&directory.join(WORLD_REQUESTS), &names)? })
    }

    /// The `chosen` scenarios of a requests file; all of them if none is, or `mix`.
    pub fn of_file(path: &Path, chosen: &[String]) -> Result<Self, WorkloadError> {
        let takes_all = chosen.is_empty() || chosen.iter().any(|name| name == "mix");
        let mut workload = Self {
            entries: Vec::new(),
            cumulative: Vec::new(),
            scenarios: Vec::new(),
            background_tasks: Vec::new(),
            expects_outages: false,
            recording: Vec::new(),
            remarks: Vec::new(),
        };
        let mut known = std::collections::BTreeSet::new();
        let mut answers = HashMap::new();
        for (text, number) in
            read_text(path)?.lines().zip(1..).filter(|line| !line.0.trim().is_empty())
        {
            let refuse = |cause: String| WorkloadError::new(path, Some(number), cause);
            let line: Line = serde_json::from_str(text)
                .map_err(|e| refuse(e.to_string().replace(" at line 1 ", " at ")))?;
            let is_valid =
                line.weight > 0.0 && line.weight < 1e15 && line.request.get().starts_with('{');
            if !is_valid || line.scenario.trim().is_empty() {
                return Err(refuse("a line needs an object as its request, a weight above 0, and a scenario that is not blank".into()));
            }
            if takes_all || chosen.contains(&line.scenario) {
                let expect =
                    answers.entry(line.expect).or_insert_with_key(|it| Arc::new(it.clone()));
                let scenario = workload.scenario(&line.scenario);
                let body = line.request.into();
                workload.entries.push(Entry {
                    scenario,
                    line: number,
                    route: line.route,
                    body,
                    expect: Arc::clone(expect),
                    verified: AtomicU64::new(0),
                });
                workload.cumulative.push(workload.cumulative.last().unwrap_or(&0.0) + line.weight);
            }
            known.insert(line.scenario);
        }
        if let Some(unknown) = chosen.iter().find(|&name| name != "mix" && !known.contains(name)) {
            let known = Vec::from_iter(known).join(", ");
            return Err(WorkloadError::new(
                path,
                None,
                format!("it has no scenario {unknown:?}, only {known}"),
            ));
        }
        if workload.entries.is_empty() {
            return Err(WorkloadError::new(path, None, "it holds no request"));
        }
        Ok(workload)
    }

    fn scenario(&mut self, name: &str) -> usize {
        self.scenarios.iter().position(|known| known == name).unwrap_or_else(|| {
            self.scenarios.push(name.to_owned());
            self.scenarios.len() - 1
        })
    }

    /// Every request, in the order of the file.
    #[doc(hidden)]
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The index of one request of each scenario.
    pub(crate) fn first_of_each_scenario(&self) -> Vec<usize> {
        let mut seen = std::collections::HashSet::new();
        let entries = self.entries.iter().enumerate();
        entries.filter(|(_, entry)| seen.insert(entry.scenario)).map(|(index, _)| index).collect()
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

/// The first few app policies of a world.
fn app_policies(world: &Path) -> Result<Vec<(String, String, String)>, WorkloadError> {
    let names_in = |folder: &Path| {
        let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
        entries
            .filter_map(|entry| entry.file_name().into_string().ok())
            .collect::<std::collections::BTreeSet<_>>()
    };
    let apps = world.join("policies/apps");
    let named = names_in(&apps)
        .into_iter()
        .flat_map(|org| names_in(&apps.join(&org)).into_iter().map(move |app| (org.clone(), app)));
    let read = |(org, app): (String, String)| {
        read_text(&apps.join(&org).join(&app).join("policy.xml")).map(|text| (org, app, text))
    };
    let policies: Vec<_> = named.take(10).map(read).collect::<Result<_, _>>()?;
    if policies.is_empty() {
        Err(WorkloadError::new(&apps, None, "it holds no policy to upload"))
    } else {
        Ok(policies)
    }
}
