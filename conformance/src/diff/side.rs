//! One of the two things compared: a data directory or a server.

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::time::Duration;

use pdp_context::directory::Directory;
use pdp_context::{LoadError, Pdp, Snapshot};

use super::DiffError;
use super::question::Question;
use crate::answer::{Answer, Outcome};
use crate::client::{Client, Credentials};

/// After this many requests in a row without a reply, a server is not asked again.
const MAX_CONSECUTIVE_FAILURES: u32 = 5;

/// A loaded data directory.
pub(super) struct Data {
    pub(super) root: PathBuf,
    pub(super) snapshot: Snapshot,
    /// The policies that do not load.
    pub(super) problems: Vec<LoadError>,
}

impl Data {
    pub(super) fn open(root: &Path) -> Result<Self, DiffError> {
        let directory = Directory::open(root)
            .map_err(|cause| DiffError::Directory { root: root.to_owned(), cause })?;
        // Any folder would load as an empty data directory, so a mistyped path would look like a
        // huge change.
        if !["policies", "pip"].iter().any(|name| root.join(name).is_dir()) {
            return Err(DiffError::NoData(root.to_owned()));
        }
        Ok(Self {
            root: root.into(),
            snapshot: directory.snapshot(),
            problems: directory.problems(),
        })
    }
}

pub(super) enum Side {
    Directory { data: Box<Data>, pdp: Pdp },
    Server { client: Client, consecutive_failures: Cell<u32> },
}

/// One side's answer to a request.
pub(super) enum SideAnswer {
    Results(Vec<Outcome>),
    /// It could not read the request, and said so by HTTP 400.
    Refusal,
}

impl Side {
    pub(super) fn open(
        place: &Path,
        credentials: &Credentials,
        timeout: Duration,
    ) -> Result<Self, DiffError> {
        if let Some(url) = place.to_str().filter(|text| text.contains("://")) {
            let client = Client::new(url, credentials, timeout)?;
            return Ok(Self::Server { client, consecutive_failures: Cell::new(0) });
        }
        let data = Box::new(Data::open(place)?);
        Ok(Self::Directory { pdp: Pdp::new(data.snapshot.clone()), data })
    }

    pub(super) fn name(&self) -> String {
        match self {
            Self::Directory { data, .. } => data.root.display().to_string(),
            Self::Server { client, .. } => client.base().to_owned(),
        }
    }

    pub(super) fn data(&self) -> Option<&Data> {
        match self {
            Self::Directory { data, .. } => Some(data),
            Self::Server { .. } => None,
        }
    }

    /// The side's answer, or why there is none.
    pub(super) fn ask(&self, question: &Question) -> Result<SideAnswer, String> {
        let (route, format, body) = (question.route, question.format(), question.body.as_bytes());
        let response = match self {
            Self::Directory { pdp, .. } => return decide(pdp, question),
            Self::Server { consecutive_failures, .. }
                if consecutive_failures.get() >= MAX_CONSECUTIVE_FAILURES =>
            {
                return Err(format!(
                    "not asked, after {MAX_CONSECUTIVE_FAILURES} requests in a row got no reply"
                ));
            }
            Self::Server { client, consecutive_failures } => {
                let reply = client.post(route, format, body);
                consecutive_failures.set(if reply.is_ok() {
                    0
                } else {
                    consecutive_failures.get() + 1
                });
                let reply = reply.map_err(|error| error.to_string())?;
                match reply.status {
                    200 => reply.body,
                    400 => return Ok(SideAnswer::Refusal),
                    status => {
                        return Err(format!("HTTP {status} on {}", crate::client::path(route)));
                    }
                }
            }
        };
        read(&response, question)
    }
}

/// Our own engine's answer.
pub(super) fn decide(pdp: &Pdp, question: &Question) -> Result<SideAnswer, String> {
    let mut response = Vec::new();
    match pdp.decide(question.route, question.format(), question.body.as_bytes(), &mut response) {
        Ok(()) => read(&response, question),
        Err(_) => Ok(SideAnswer::Refusal),
    }
}

fn read(response: &[u8], question: &Question) -> Result<SideAnswer, String> {
    let answer = Answer::read(response, question.format(), question.route.into());
    answer
        .map(|it| SideAnswer::Results(it.results))
        .map_err(|e| format!("unreadable response: {e}"))
}
