//! `pdp-conformance diff`: who gains and who loses access between two directories or servers.

mod answered;
mod attribute_set;
mod compare;
mod derive;
mod files;
mod given;
mod label;
mod question;
mod record;
mod report;
mod side;

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use pdp_commands::positive_short_duration as duration;
use pdp_context::directory::OpenError;
use pdp_context::{LoadError, Route};

pub use self::answered::Answered;
pub use self::files::{Document, read_documents};
pub use self::question::{Question, route};
pub use self::record::{Content, Record};
pub use self::report::Conclusion;
use self::report::Report;
use self::side::{Data, Side};
use crate::client::{Credentials, SetupError};

/// The arguments of `diff`.
#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// The data directory or the server before the change
    #[arg(long, value_name = "DIR|URL")]
    old: PathBuf,

    /// The data directory or the server after the change
    #[arg(long, value_name = "DIR|URL")]
    new: PathBuf,

    /// A request file, a folder of them, or JSON Lines. Without it, requests are derived from the
    /// policies and facts
    requests: Option<PathBuf>,

    /// The route for requests in REQUESTS that do not name one: authorize, decision or pdp
    #[arg(long, requires = "requests", value_parser = question::route)]
    route: Option<Route>,

    /// Derive the requests from this data directory instead of from the two sides
    #[arg(long, value_name = "DIR", conflicts_with = "requests")]
    derive_from: Option<PathBuf>,

    /// The most requests to derive
    #[arg(long, value_name = "N", default_value = "100000", conflicts_with = "requests")]
    max_requests: NonZeroUsize,

    /// Write every difference to this file as JSON
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,

    /// How long to wait for a server to answer one request, such as 500ms or 30s
    #[arg(long, value_name = "DURATION", default_value = "10s", value_parser = duration)]
    timeout: Duration,

    #[command(flatten)]
    credentials: Credentials,
}

/// Why two sides cannot be compared.
#[derive(Debug, thiserror::Error)]
pub enum DiffError {
    /// A data directory does not load.
    #[error("the data directory {} does not load:\n{cause}", root.display())]
    Directory {
        /// The directory.
        root: PathBuf,
        /// What is wrong with it.
        cause: OpenError,
    },
    /// A folder holds nothing of a data directory.
    #[error("{} is no data directory: it has neither policies/ nor pip/", .0.display())]
    NoData(PathBuf),
    /// A table has a bad row.
    #[error("in {}: {cause}", root.display())]
    Table {
        /// The directory.
        root: PathBuf,
        /// The row, and what is wrong with it.
        cause: LoadError,
    },
    /// A server's URL or a secret is unusable.
    #[error(transparent)]
    Server(#[from] SetupError),
    /// A file cannot be read or written.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The given requests are unusable.
    #[error("{place}: {cause}")]
    Requests {
        /// The file, and the line if it is known.
        place: String,
        /// What is wrong there.
        cause: String,
    },
    /// There are no requests, and no directory to derive them from.
    #[error("both sides are servers, so give REQUESTS or --derive-from DIR")]
    NoSource,
    /// The report cannot be printed.
    #[error("cannot print the report: {0}")]
    Output(io::Error),
}

/// Puts each request to both sides, and writes the report to `out`.
pub fn run(arguments: &Arguments, out: &mut impl Write) -> Result<Conclusion, DiffError> {
    let old = Side::open(&arguments.old, &arguments.credentials, arguments.timeout)?;
    let new = Side::open(&arguments.new, &arguments.credentials, arguments.timeout)?;
    let stated = arguments.derive_from.as_deref().map(Data::open).transpose()?;
    let sides: Vec<_> = [old.data(), new.data()].into_iter().flatten().collect();
    let cap = arguments.max_requests.get();
    let questions = match (&arguments.requests, &stated) {
        (Some(path), _) => given::questions(path, arguments.route)?,
        (None, Some(data)) => derive::questions(&[data], cap)?,
        (None, None) if sides.is_empty() => return Err(DiffError::NoSource),
        (None, None) => derive::questions(&sides, cap)?,
    };

    let mut report = Report::default();
    (report.old, report.new) = (old.name(), new.name());
    (report.requests, report.capped) = (questions.list.len(), questions.is_truncated);
    for data in sides.into_iter().chain(&stated) {
        let root = data.root.display();
        report.notes.extend(data.problems.iter().map(|it| format!("not loaded in {root}: {it}")));
    }
    report.notes.extend(questions.notes);
    for question in &questions.list {
        match (old.ask(question), new.ask(question)) {
            (Ok(old), Ok(new)) => report.add(compare::compare(question, &old, &new)),
            (old, new) => report.add_unanswered(old.err(), new.err()),
        }
    }

    match write!(out, "{report}") {
        // A closed pipe, as with `| head`, does not change the verdict.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(DiffError::Output(error)),
        _ => Ok(()),
    }?;
    if let Some(path) = &arguments.json {
        (report.to_json().map_err(io::Error::from))
            .and_then(|json| std::fs::write(path, json))
            .map_err(|cause| DiffError::File { path: path.clone(), cause })?;
    }
    Ok(report.conclusion())
}
