//! Sends a workload to servers, in phases that the caller directs.
//!
//! Goose runs the users, one for each connection, and ramps them up. This module adds what Goose
//! lacks: a fixed arrival rate, a light client that times a request to its last byte, and
//! histograms that can be merged.

mod background_tasks;
mod connection;
mod phase;
mod target;
mod users;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

use tokio::sync::watch;

use crate::results::{Load, MAX_EXAMPLES, Run, Shard};
use crate::workload::Workload;
use phase::Phase;
pub use phase::Progress;
pub use target::Target;
pub(crate) use target::{TargetOptions, TlsFiles};

/// What stays the same through all the phases of a session.
#[derive(Debug, Clone)]
pub struct Setup {
    /// The servers. Each user keeps a connection to each.
    pub targets: Vec<Target>,
    /// The number of users, which is also the most requests in flight.
    pub connections: usize,
    /// The generator's threads.
    pub threads: usize,
    /// How long a request may take.
    pub timeout: Duration,
    /// How long Goose takes to start all the users.
    pub ramp: Duration,
    /// This generator's part of the load.
    pub shard: Shard,
}

/// Why load cannot be sent.
#[derive(Debug, thiserror::Error)]
pub enum RunError {
    /// A URL, a token or a key cannot be used.
    #[error("{0}")]
    Target(String),
    /// A server does not take connections at the start.
    #[error("cannot connect to {url}: {cause}")]
    Unreachable {
        /// The server.
        url: String,
        /// What the system said.
        cause: std::io::Error,
    },
    /// The generator's threads or users did not start, or ended early.
    #[error("the load generator failed: {0}")]
    Generator(String),
}

/// What the users of a session share.
struct Shared {
    setup: Setup,
    workload: Arc<Workload>,
    connected_users: AtomicUsize,
    runtime: std::sync::OnceLock<tokio::runtime::Handle>,
}

/// A set of running users that wait for phases. Dropping the session stops them.
pub struct Session {
    shared: Arc<Shared>,
    phases: Option<watch::Sender<Option<Arc<Phase>>>>,
    goose: Option<JoinHandle<Result<(), String>>>,
    /// Warm-ups that got wrong answers, each with its target. The next measurement reports them.
    failed_warm_ups: Vec<(usize, Run)>,
}

/// The settings of one phase of load.
#[derive(Debug, Clone, Copy)]
pub struct Plan {
    /// The index of the server among the session's targets.
    pub target: usize,
    /// How requests are sent.
    pub load: Load,
    /// For how long.
    pub duration: Duration,
    /// Phases with the same seed send the same requests in the same order.
    pub seed: u32,
}

impl Session {
    /// Checks that every server takes connections, and starts the users.
    pub fn start(setup: Setup, workload: Arc<Workload>) -> Result<Self, RunError> {
        setup.targets.iter().try_for_each(|target| target.probe(setup.timeout))?;
        let shared = Arc::new(Shared {
            setup,
            workload,
            connected_users: AtomicUsize::new(0),
            runtime: Default::default(),
        });
        let (phases, current) = watch::channel(None);
        let for_goose = Arc::clone(&shared);
        let goose = std::thread::Builder::new()
            .name("goose".into())
            .spawn(move || users::run_goose(&for_goose, &current));
        let goose = goose.map_err(|error| RunError::Generator(error.to_string()))?;
        Ok(Self { shared, phases: Some(phases), goose: Some(goose), failed_warm_ups: Vec::new() })
    }

    /// Sends load that is not measured, while the users may still be arriving. A wrong answer
    /// still counts: the next measurement of that server reports it.
    pub fn warm_up(&mut self, plan: Plan, progress: impl FnMut(Progress)) -> Result<(), RunError> {
        let run = self.drive(plan, progress)?;
        self.failed_warm_ups.extend((!run.examples.is_empty()).then_some((plan.target, run)));
        Ok(())
    }

    /// Sends load with all the users, waits for the last answer, and gives what was measured.
    /// `progress` is called a few times a second.
    pub fn measure(&mut self, plan: Plan, progress: impl FnMut(Progress)) -> Result<Run, RunError> {
        while self.shared.connected_users.load(Ordering::Relaxed) < self.shared.setup.connections
            && !goose::is_killswitch_triggered()
        {
            self.check_goose()?;
            std::thread::sleep(Duration::from_millis(1));
        }
        let mut run = self.drive(plan, progress)?;
        for (_, warm_up) in
            self.failed_warm_ups.extract_if(.., |failed_warm_ups| failed_warm_ups.0 == plan.target)
        {
            for (name, tally) in warm_up.scenarios.into_iter().filter(|it| it.1.wrong > 0) {
                run.scenarios.entry(name).or_default().wrong += tally.wrong;
            }
            run.examples.extend(warm_up.examples);
            run.examples.truncate(MAX_EXAMPLES);
        }
        Ok(run)
    }

    fn drive(&mut self, plan: Plan, progress: impl FnMut(Progress)) -> Result<Run, RunError> {
        let url = self.shared.setup.targets.get(plan.target).map(|target| target.url().to_owned());
        let url =
            url.ok_or_else(|| RunError::Generator(format!("there is no server {}", plan.target)))?;
        let announce = |phase| {
            self.phases
                .iter()
                .for_each(|phases| drop(phases.send_replace(Some(Arc::clone(&phase)))))
        };
        let run = Phase::run(plan, url, &self.shared, announce, progress);
        self.check_goose().map(|()| run)
    }

    fn check_goose(&mut self) -> Result<(), RunError> {
        match self.goose.take_if(|goose| goose.is_finished()).map(JoinHandle::join) {
            Some(Ok(Err(cause))) => Err(RunError::Generator(cause)),
            Some(Err(_)) => Err(RunError::Generator("Goose ended in a panic".into())),
            Some(Ok(Ok(()))) | None => Ok(()),
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.phases = None;
        // Nothing is left to measure, so how Goose ends no longer matters.
        let _ = self.goose.take().map(JoinHandle::join);
    }
}
