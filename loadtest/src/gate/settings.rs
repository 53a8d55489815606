//! What the gate is asked to do, and the checks on that which come before any file is touched.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use pdp_conformance::provenance::COMMIT_VARIABLE;

use super::profile::Profile;
use crate::workload::WORLD_REQUESTS;

#[derive(Debug, clap::Args)]
pub(crate) struct Settings {
    /// How long the steps run, and which of them
    #[arg(long, value_name = "NAME", value_enum, default_value_t = Profile::Release)]
    pub(super) profile: Profile,

    /// The folder for reports and logs. It must be empty, or from an earlier run
    #[arg(long, value_name = "DIR", default_value = "gate-reports")]
    pub(super) out: PathBuf,

    /// Keep a record of this run in this folder, and fail on a step or a drift in the records
    #[arg(long, value_name = "DIR")]
    pub(super) history: Option<PathBuf>,

    /// Also compare with this pdp-server
    #[arg(long, value_name = "FILE", conflicts_with = "url")]
    pub(super) baseline_binary: Option<PathBuf>,

    /// The budgets of the mix, in place of the built-in ones
    #[arg(long, value_name = "FILE")]
    pub(super) budgets: Option<PathBuf>,

    /// Also run this conformance suite. May be repeated
    #[arg(long = "suite", value_name = "DIR")]
    pub(super) suites: Vec<PathBuf>,

    /// Use a copy of this world, in place of a new one. With --url: the world or the plain data
    /// directory that the server serves
    #[arg(long, value_name = "DIR")]
    pub(super) world: Option<PathBuf>,

    /// The folder with pdp-server and pdp-conformance [default: beside this program, then on PATH]
    #[arg(long, value_name = "DIR")]
    pub(super) binaries: Option<PathBuf>,

    /// The commit under test, for the reports and the history
    #[arg(long, value_name = "NAME", env = COMMIT_VARIABLE)]
    pub(super) commit: Option<String>,

    /// The commit of --baseline-binary, for the reports
    #[arg(long, value_name = "NAME", requires = "baseline_binary")]
    pub(super) baseline_commit: Option<String>,

    /// Keep the logs in --out. scripts/gate has cleared the folder, and its builds have logged there
    #[arg(long, hide = true)]
    pub(super) keep_logs: bool,

    /// Gate this server, and start none. It gets no uploads and no invalidations
    #[arg(long, value_name = "URL", requires = "world", help_heading = DEPLOYED)]
    pub(super) url: Option<String>,

    #[command(flatten)]
    pub(super) access: Access,
}

const DEPLOYED: &str = "A deployed server";

/// How to get in to a deployed server. Unlike the flags of `run`, these read no variable.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = DEPLOYED)]
#[group(requires = "url")]
pub(crate) struct Access {
    /// A file with the bearer token to send, or with one a line for many users
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,

    /// A program, with its arguments, that prints one token a line. It is run without a shell
    #[arg(long, value_name = "COMMAND", conflicts_with_all = ["token_file", "suites"])]
    token_command: Option<OsString>,

    /// A file whose first key is sent as Ocp-Apim-Subscription-Key
    #[arg(long, value_name = "FILE")]
    api_key_file: Option<PathBuf>,

    /// A PEM file with the authorities to trust, in place of the system's
    #[arg(long, value_name = "FILE", conflicts_with = "suites")]
    ca: Option<PathBuf>,

    /// A PEM file with the client certificate, followed by its chain
    #[arg(long, value_name = "FILE", conflicts_with = "suites")]
    cert: Option<PathBuf>,

    /// A PEM file with the client certificate's private key [default: the file of --cert]
    #[arg(long, value_name = "FILE", requires = "cert")]
    key: Option<PathBuf>,
}

/// Why the gate does not begin.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("the ci profile checks no timings, so it takes no {0}")]
    NoTimings(&'static str),
    #[error("--history records a cost that cannot be measured with --url")]
    NoCost,
    #[error("--url must be like https://HOST or http://HOST:PORT, with no password and no query")]
    Url,
    #[error("{} is not a file", .0.display())]
    NoFile(PathBuf),
    #[error("{} is not a world: it has no {WORLD_REQUESTS}", .0.display())]
    NoWorld(PathBuf),
    #[error("{} is neither a world nor a data directory", .0.display())]
    NoData(PathBuf),
    #[error("there is no suite at {}", .0.display())]
    NoSuite(PathBuf),
    #[error("{} holds other files than the gate's", .0.display())]
    Occupied(PathBuf),
    #[error("cannot write to {}: {cause}", path.display())]
    Unwritable { path: PathBuf, cause: io::Error },
}

impl Settings {
    pub(super) fn check(&self) -> Result<(), Refusal> {
        match (self.profile, &self.baseline_binary, &self.history) {
            (Profile::Ci, Some(_), _) => return Err(Refusal::NoTimings("--baseline-binary")),
            (Profile::Ci, _, Some(_)) => return Err(Refusal::NoTimings("--history")),
            (_, _, Some(_)) if self.url.is_some() => return Err(Refusal::NoCost),
            _ => {}
        }
        if self.url.as_deref().is_some_and(|url| !is_fit_to_show(url)) {
            return Err(Refusal::Url);
        }
        let mut files = self.budgets.iter().chain(&self.baseline_binary);
        if let Some(path) = files.find(|it| !it.is_file()) {
            return Err(Refusal::NoFile(path.clone()));
        }
        if let Some(path) = self.suites.iter().find(|it| !it.exists()) {
            return Err(Refusal::NoSuite(path.clone()));
        }
        let is_plain = |path: &Path| ["policies", "pip"].iter().any(|it| path.join(it).is_dir());
        match self.world.as_ref().filter(|it| !it.join(WORLD_REQUESTS).is_file()) {
            Some(path) if self.url.is_none() => Err(Refusal::NoWorld(path.clone())),
            Some(path) if !is_plain(path) => Err(Refusal::NoData(path.clone())),
            _ => Ok(()),
        }
    }
}

/// The reports show the URL, so it must have no room for a secret.
fn is_fit_to_show(url: &str) -> bool {
    let is_http = |url: reqwest::Url| matches!(url.scheme(), "http" | "https");
    !url.contains(['@', '?', '#']) && url.parse().is_ok_and(is_http)
}

impl Access {
    /// The same flags, for a step.
    pub(super) fn flags(&self) -> Vec<OsString> {
        let path = |path: &Option<PathBuf>| path.clone().map(PathBuf::into_os_string);
        [
            ("--token-file", path(&self.token_file)),
            ("--token-command", self.token_command.clone()),
            ("--api-key-file", path(&self.api_key_file)),
            ("--ca", path(&self.ca)),
            ("--cert", path(&self.cert)),
            ("--key", path(&self.key)),
        ]
        .into_iter()
        .filter_map(|(name, value)| Some(super::job::flag(name, value?)))
        .collect()
    }

    pub(super) fn has_tls_files(&self) -> bool {
        self.ca.is_some() || self.cert.is_some()
    }
}
