//! Running users, and the phases that they are given.

use std::sync::Arc;
use std::thread::{JoinHandle, ScopedJoinHandle};
use std::time::Duration;

use tokio::sync::{oneshot, watch};

use super::pacer::{self, Progress, Watch};
use super::phase::{Course, Focus, Phase};
use super::users::Users;
use super::{Plan, RunError, Setup, Target, background_tasks, connection};
use crate::results::{Load, MAX_EXAMPLES, Measurement, Run};
use crate::signals;
use crate::workload::Workload;

/// A set of running users that wait for phases. Dropping the session stops them.
pub struct Session {
    workload: Arc<Workload>,
    /// One for each target.
    lanes: Vec<Lane>,
    /// Dropping it ends the driver.
    stop: Option<oneshot::Sender<()>>,
    /// The thread that drives the users.
    driver: Option<JoinHandle<()>>,
    /// Warm-ups that got wrong answers, each with its target. The next measurement reports them.
    failed_warm_ups: Vec<(usize, Run)>,
}

/// The users of one server, and the way to tell them of a phase.
struct Lane {
    users: Arc<Users>,
    phases: watch::Sender<Option<Arc<Phase>>>,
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
        let lane = |target: &Target| {
            let ((phases, current), handle) = (watch::channel(None), runtime.handle().clone());
            let users = Users::start(
                setup.clone(),
                target.clone(),
                limit,
                Arc::clone(&workload),
                handle,
                current.clone(),
            );
            for task in &workload.background_tasks {
                runtime.spawn(background_tasks::repeat(
                    task.clone(),
                    Arc::clone(&users),
                    current.clone(),
                ));
            }
            Lane { users, phases }
        };
        let (lanes, (stop, stopped)) =
            (setup.targets.iter().map(lane).collect(), oneshot::channel());
        let driver = std::thread::Builder::new()
            .name("users".into())
            .spawn(move || _ = runtime.block_on(stopped));
        let driver = Some(driver.map_err(failed)?);
        Ok(Self { workload, lanes, stop: Some(stop), driver, failed_warm_ups: Vec::new() })
    }

    pub(crate) fn workload(&self) -> &Workload {
        &self.workload
    }

    /// Sends load that is not measured, while the users may still be arriving. A wrong answer
    /// still counts: the next measurement of that server reports it.
    pub fn warm_up(&mut self, plan: Plan, progress: impl FnMut(Progress)) -> Result<(), RunError> {
        let run = self.drive(plan.into(), None, progress, None)?.run;
        self.note_warm_up(plan.target, run);
        Ok(())
    }

    /// Warms up the first two servers at the same moment, in a closed loop.
    pub(crate) fn warm_up_together(&mut self, duration: Duration) -> Result<(), RunError> {
        let course = |target| Plan { target, load: Load::Closed, duration, seed: 0 }.into();
        let both = self.measure_together([0, 1].map(course), None)?;
        both.into_iter().enumerate().for_each(|(target, it)| self.note_warm_up(target, it.run));
        Ok(())
    }

    fn note_warm_up(&mut self, target: usize, run: Run) {
        self.failed_warm_ups.extend((!run.examples.is_empty()).then_some((target, run)));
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
        self.wait_for_users()?;
        let target = course.target;
        let mut measurement = self.drive(course, None, progress, watch)?;
        self.add_failed_warm_ups(target, &mut measurement.run);
        Ok(measurement)
    }

    /// Sends each course to its own server, all at the same moment.
    pub(crate) fn measure_together<const N: usize>(
        &mut self,
        courses: [Course; N],
        focus: Option<&Focus>,
    ) -> Result<[Measurement; N], RunError> {
        self.wait_for_users()?;
        let targets = courses.each_ref().map(|course| course.target);
        let failed = |cause: &str| RunError::Generator(format!("a pacer's thread {cause}"));
        let mut measurements = std::thread::scope(|scope| {
            let session = &*self;
            let threads = courses.map(|course| {
                std::thread::Builder::new().spawn_scoped(scope, move || {
                    session.drive(course, focus.cloned(), |_| {}, None)
                })
            });
            let join = |thread: std::io::Result<ScopedJoinHandle<'_, _>>| {
                thread
                    .map_err(|_| failed("did not start"))?
                    .join()
                    .map_err(|_| failed("ended early"))?
            };
            threads.into_iter().map(join).collect::<Result<Vec<Measurement>, _>>()
        })?;
        for (target, measurement) in targets.into_iter().zip(&mut measurements) {
            self.add_failed_warm_ups(target, &mut measurement.run);
        }
        measurements.try_into().map_err(|_| failed("ended early"))
    }

    fn wait_for_users(&self) -> Result<(), RunError> {
        while !self.lanes.iter().all(|it| it.users.are_connected()) && !signals::is_stopped() {
            self.check_driver()?;
            std::thread::sleep(Duration::from_millis(1));
        }
        Ok(())
    }

    fn add_failed_warm_ups(&mut self, target: usize, run: &mut Run) {
        for (_, warm_up) in self.failed_warm_ups.extract_if(.., |it| it.0 == target) {
            for (name, tally) in warm_up.scenarios.into_iter().filter(|it| it.1.wrong > 0) {
                run.scenarios.entry(name).or_default().wrong += tally.wrong;
            }
            run.examples.extend(warm_up.examples);
            run.examples.truncate(MAX_EXAMPLES);
        }
    }

    fn drive(
        &self,
        course: Course,
        focus: Option<Focus>,
        progress: impl FnMut(Progress),
        watch: Option<&mut dyn Watch>,
    ) -> Result<Measurement, RunError> {
        let Lane { users, phases } = (self.lanes.get(course.target))
            .ok_or_else(|| RunError::Generator(format!("there is no server {}", course.target)))?;
        let announce = |phase| drop(phases.send_replace(Some(phase)));
        let measurement = pacer::run(course, focus, users, announce, progress, watch);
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
        self.stop = None;
        // Nothing is left to measure, so how the thread ends no longer matters.
        let _ = self.driver.take().map(JoinHandle::join);
    }
}
