//! Sends a workload to servers, in phases that the caller directs.
//!
//! The load is an open loop on a lean client, which times a request to its last byte and records it
//! in histograms that can be merged.

mod background_tasks;
mod connection;
pub(crate) mod effort;
mod pacer;
mod phase;
mod shape;
mod target;
mod users;

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use tokio::sync::watch;

use crate::results::{Load, MAX_EXAMPLES, Measurement, Run, Shard};
use crate::signals;
use crate::workload::Workload;
pub use pacer::Progress;
pub(crate) use pacer::Watch;
pub(crate) use phase::Course;
use phase::Phase;
pub(crate) use shape::{Shape, Spacing, Stage};
pub use target::Target;
pub(crate) use target::{TargetOptions, TlsFiles};
use users::Users;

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
    /// How long it takes to start all the users.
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

/// A set of running users that wait for phases. Dropping the session stops them.
pub struct Session {
    users: Arc<Users>,
    phases: Option<watch::Sender<Option<Arc<Phase>>>>,
    /// The thread that drives the users.
    driver: Option<JoinHandle<()>>,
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

impl From<Plan> for Course {
    fn from(Plan { target, load, duration, seed }: Plan) -> Self {
        Self { target, shape: Shape::of(load, duration), seed, covers_workload: false }
    }
}

impl Session {
    /// Checks that every server takes connections, and starts the users. From then on Ctrl-C ends
    /// a phase, and not the process.
    pub fn start(setup: Setup, workload: Arc<Workload>) -> Result<Self, RunError> {
        Self::start_growing(setup, None, workload)
    }

    /// With a `limit`, more users are started, up to that many, when a rate needs them.
    pub(crate) fn start_growing(
        mut setup: Setup,
        limit: Option<usize>,
        workload: Arc<Workload>,
    ) -> Result<Self, RunError> {
        setup.targets.iter().try_for_each(|target| target.probe(setup.timeout))?;
        signals::catch_interrupt();
        let failed = |error: std::io::Error| RunError::Generator(error.to_string());
        let mut runtime = match setup.threads {
            1 => tokio::runtime::Builder::new_current_thread(),
            _ => tokio::runtime::Builder::new_multi_thread(),
        };
        let runtime =
            runtime.worker_threads(setup.threads.max(1)).enable_all().build().map_err(failed)?;
        for target in &mut setup.targets {
            runtime.block_on(connection::settle_path(target, setup.timeout));
        }
        let (phases, mut current) = watch::channel(None);
        let users = Users::start(setup, limit, workload, runtime.handle().clone(), current.clone());
        for task in &users.workload.background_tasks {
            runtime.spawn(background_tasks::repeat(
                task.clone(),
                Arc::clone(&users),
                current.clone(),
            ));
        }
        let driver = std::thread::Builder::new()
            .name("users".into())
            .spawn(move || runtime.block_on(async { while current.changed().await.is_ok() {} }));
        let driver = Some(driver.map_err(failed)?);
        Ok(Self { users, phases: Some(phases), driver, failed_warm_ups: Vec::new() })
    }

    /// Sends load that is not measured, while the users may still be arriving. A wrong answer
    /// still counts: the next measurement of that server reports it.
    pub fn warm_up(&mut self, plan: Plan, progress: impl FnMut(Progress)) -> Result<(), RunError> {
        let run = self.drive(plan.into(), progress, None)?.run;
        self.failed_warm_ups.extend((!run.examples.is_empty()).then_some((plan.target, run)));
        Ok(())
    }

    /// Sends load with all the users, waits for the last answer, and gives what was measured.
    /// `progress` is called a few times a second.
    pub fn measure(&mut self, plan: Plan, progress: impl FnMut(Progress)) -> Result<Run, RunError> {
        Ok(self.measure_course(plan.into(), progress, None)?.run)
    }

    pub(crate) fn measure_course(
        &mut self,
        course: Course,
        progress: impl FnMut(Progress),
        watch: Option<&mut dyn Watch>,
    ) -> Result<Measurement, RunError> {
        while !self.users.are_connected() && !signals::is_stopped() {
            self.check_driver()?;
            std::thread::sleep(Duration::from_millis(1));
        }
        let target = course.target;
        let mut measurement = self.drive(course, progress, watch)?;
        let run = &mut measurement.run;
        for (_, warm_up) in self.failed_warm_ups.extract_if(.., |it| it.0 == target) {
            for (name, tally) in warm_up.scenarios.into_iter().filter(|it| it.1.wrong > 0) {
                run.scenarios.entry(name).or_default().wrong += tally.wrong;
            }
            run.examples.extend(warm_up.examples);
            run.examples.truncate(MAX_EXAMPLES);
        }
        Ok(measurement)
    }

    fn drive(
        &self,
        course: Course,
        progress: impl FnMut(Progress),
        watch: Option<&mut dyn Watch>,
    ) -> Result<Measurement, RunError> {
        let target = (self.users.setup.targets.get(course.target))
            .ok_or_else(|| RunError::Generator(format!("there is no server {}", course.target)))?;
        let announce = |phase| drop(self.phases.as_ref().map(|it| it.send_replace(Some(phase))));
        let measurement = pacer::run(course, target.url(), &self.users, announce, progress, watch);
        self.check_driver().map(|()| measurement)
    }

    fn check_driver(&self) -> Result<(), RunError> {
        match &self.driver {
            Some(driver) if !driver.is_finished() => Ok(()),
            _ => Err(RunError::Generator("its thread has ended".into())),
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.phases = None;
        // Nothing is left to measure, so how the thread ends no longer matters.
        let _ = self.driver.take().map(JoinHandle::join);
    }
}
