//! Logs the findings of `check` that bear on access, on a thread of its own.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::time::Duration;

use pdp_context::directory::ChangedFiles;
use pdp_context::lint::{AccessReview, Code, Diagnostic};

use crate::net::transport;

/// How many findings of one code are logged for one load.
const MAX_LOGGED: usize = 20;
/// Up to this many files are checked before the server is ready. More are checked while it serves.
const FEW_FILES: usize = 200;
/// How long the start waits for that check, since a few files may still be very large.
const START_TIMEOUT: Duration = Duration::from_millis(250);

/// The changes, and a sender that is dropped when they have been checked.
type Job = (ChangedFiles, Sender<()>);

/// The handle to the checking thread, which ends when this is dropped.
pub(crate) struct AccessWarnings(Sender<Job>);

impl AccessWarnings {
    /// `has_delegations` says that the directory, and no service or store, has the delegations.
    pub(crate) fn start(
        root: &Path,
        files: ChangedFiles,
        has_delegations: bool,
    ) -> io::Result<Self> {
        let (jobs, inbox) = mpsc::channel();
        let (review, is_small) = (AccessReview::new(root), files.count() <= FEW_FILES);
        transport::thread("pdp-check").spawn(move || {
            if !is_small {
                yield_to_requests();
            }
            run(review, &inbox, has_delegations);
        })?;
        let warnings = Self(jobs);
        let checked = warnings.check(files);
        if is_small {
            let _ = checked.recv_timeout(START_TIMEOUT);
        }
        Ok(warnings)
    }

    /// Does not wait. The receiver disconnects when the files have been checked.
    pub(crate) fn check(&self, files: ChangedFiles) -> Receiver<()> {
        let (done, checked) = mpsc::channel();
        // If the thread is gone, only warnings are lost.
        let _ = self.0.send((files, done));
        checked
    }
}

fn run(mut review: AccessReview, inbox: &Receiver<Job>, has_delegations: bool) {
    while let Ok((files, _done)) = inbox.recv() {
        review.add(files);
        let mut counts = BTreeMap::<_, usize>::new();
        while let Some(mut findings) = review.check_next() {
            findings.retain(|it| has_delegations || it.code != Code::MissingDelegationPolicy);
            for finding in findings {
                let count = counts.entry(finding.code.name()).or_default();
                *count += 1;
                if *count <= MAX_LOGGED {
                    log(&finding);
                }
            }
            match inbox.try_recv() {
                Ok((files, _)) => review.add(files),
                Err(TryRecvError::Empty) => {}
                Err(TryRecvError::Disconnected) => return,
            }
        }
        for (code, count) in counts.into_iter().filter(|(_, count)| *count > MAX_LOGGED) {
            let more = count - MAX_LOGGED;
            tracing::warn!(code, "{more} more are not logged; `pdp-server check` lists them all");
        }
    }
}

fn log(finding: &Diagnostic) {
    let position = finding.position.map(|it| format!(":{it}")).unwrap_or_default();
    let (code, fix) = (finding.code.name(), finding.fix.as_deref());
    tracing::warn!(code, fix, "{}{position}: {}", finding.path.display(), finding.message);
}

/// Only on Linux does a thread have a priority of its own.
fn yield_to_requests() {
    #[cfg(target_os = "linux")]
    if let Err(error) = rustix::process::setpriority_process(None, 10) {
        tracing::debug!("cannot lower the priority of the checks: {error}");
    }
}
