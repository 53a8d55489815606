//! One phase of load. It paces the requests, and gives a user a turn for each one.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};

use tokio::sync::Semaphore;

use super::{Plan, Shared};
use crate::recorder::{Outline, Recorder};
use crate::results::{Load, Run, Shard};

/// Overdue requests are still sent for this long after the end. The rest count as unsent.
const GRACE: Duration = Duration::from_secs(2);
/// The pacer sleeps at least this long, so that it does not crowd out the users at high rates.
const SHORTEST_SLEEP: Duration = Duration::from_micros(100);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// How far a phase has come.
#[derive(Debug, Clone, Copy)]
pub struct Progress {
    /// The time since it began.
    pub elapsed: Duration,
    /// Answers and errors so far.
    pub completed: u64,
    /// Errors and wrong answers so far.
    pub failed: u64,
}

pub(super) struct Phase {
    pub(super) plan: Plan,
    pub(super) start: Instant,
    shard: Shard,
    /// A permit for each request that is due. Closing it ends the phase.
    due: Semaphore,
    taken: AtomicU64,
    recorder: Mutex<Recorder>,
    /// Each user that takes part holds a clone, so the phase is over when all are dropped.
    participants: Mutex<Option<mpsc::Sender<()>>>,
}

/// The right to send one request.
pub(super) struct Turn {
    /// A number that is unique across shards and seeds. It selects the request to send.
    pub(super) number: u64,
    /// When the request is due. `None` in a closed loop.
    pub(super) planned: Option<Instant>,
}

impl Phase {
    /// Paces a phase on the calling thread. Tokio's timers are too coarse for this: they tick once
    /// a millisecond, and an answer takes less.
    pub(super) fn run(
        plan: Plan,
        url: String,
        shared: &Shared,
        announce: impl FnOnce(Arc<Self>),
        mut progress: impl FnMut(Progress),
    ) -> Run {
        let (guard, over) = mpsc::channel();
        let cpu_before = cpu_time();
        let unparked_before = unparked_time(shared);
        let phase = Arc::new(Self {
            plan,
            shard: shared.setup.shard,
            due: Semaphore::new(0),
            taken: AtomicU64::new(0),
            recorder: Mutex::new(Recorder::new(Instant::now(), &shared.workload.scenarios)),
            participants: Mutex::new(Some(guard)),
            start: Instant::now(),
        });
        announce(Arc::clone(&phase));
        let (released, interrupted) = phase.pace(&mut progress);
        let paced = phase.start.elapsed().min(plan.duration);
        let unparked = unparked_time(shared).saturating_sub(unparked_before);
        let busy = cpu_time().saturating_sub(cpu_before).max(unparked).as_secs_f64()
            / phase.start.elapsed().as_secs_f64();
        while !interrupted
            && phase.taken.load(Relaxed) < released
            && phase.start.elapsed() < plan.duration + GRACE
        {
            std::thread::sleep(Duration::from_millis(1));
        }
        phase.due.close();
        lock(&phase.participants).take();
        // Nothing is ever sent, so this returns when the last user has left.
        let _ = over.recv();

        let outline = Outline {
            url,
            load: plan.load,
            shard: phase.shard,
            connections: shared.setup.connections,
            duration: plan.duration,
            lasted: paced,
            unsent: released.saturating_sub(phase.taken.load(Relaxed)),
            interrupted,
            busy: busy / shared.setup.threads as f64,
        };
        phase.recorder().finish(outline).run
    }

    /// Releases each request when it is due. Returns how many were released, and whether a signal
    /// ended the phase.
    fn pace(&self, progress: &mut impl FnMut(Progress)) -> (u64, bool) {
        let (mut released, mut reported) = (0, Duration::ZERO);
        let next = |released| self.offset(released).filter(|&offset| offset < self.plan.duration);
        loop {
            let (elapsed, before) = (self.start.elapsed(), released);
            while next(released).is_some_and(|offset| offset <= elapsed) {
                released += 1;
            }
            self.due.add_permits((released - before) as usize);
            if elapsed >= self.plan.duration {
                return (released, goose::is_killswitch_triggered());
            }
            if elapsed >= reported + PROGRESS_INTERVAL {
                if goose::is_killswitch_triggered() {
                    return (released, true);
                }
                let (completed, failed) = self.recorder().counts();
                progress(Progress { elapsed, completed, failed });
                reported = elapsed;
            }
            let wait =
                next(released).unwrap_or(self.plan.duration).saturating_sub(self.start.elapsed());
            std::thread::sleep(wait.clamp(SHORTEST_SLEEP, PROGRESS_INTERVAL));
        }
    }

    /// The shards take the turns in rotation, so that together they keep an even pace.
    fn number(&self, own: u64) -> u64 {
        own * u64::from(self.shard.count) + u64::from(self.shard.index)
    }

    /// When this shard's turn number `own` is due.
    fn offset(&self, own: u64) -> Option<Duration> {
        match self.plan.load {
            Load::Rate(rate) => Duration::try_from_secs_f64(self.number(own) as f64 / rate).ok(),
            Load::Closed => None,
        }
    }

    /// Returns a guard that keeps the phase open while it is held, or `None` if the phase is over.
    pub(super) fn enter(&self) -> Option<mpsc::Sender<()>> {
        lock(&self.participants).clone()
    }

    pub(super) fn is_over(&self) -> bool {
        self.due.is_closed()
    }

    /// Waits for the next request to fall due; `None` at the end.
    pub(super) async fn turn(&self) -> Option<Turn> {
        match self.plan.load {
            Load::Rate(_) => self.due.acquire().await.ok()?.forget(),
            Load::Closed if self.is_over() => return None,
            Load::Closed => {}
        }
        let own = self.taken.fetch_add(1, Relaxed);
        let number = u64::from(self.plan.seed) << 40 ^ self.number(own);
        Some(Turn { number, planned: self.offset(own).map(|offset| self.start + offset) })
    }

    pub(super) fn recorder(&self) -> MutexGuard<'_, Recorder> {
        lock(&self.recorder)
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn cpu_time() -> Duration {
    rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime)
        .try_into()
        .unwrap_or_default()
}

/// The time that the runtime's workers were busy. Unlike CPU time, it includes waiting for a core.
fn unparked_time(shared: &Shared) -> Duration {
    let Some(metrics) = shared.runtime.get().map(tokio::runtime::Handle::metrics) else {
        return Duration::ZERO;
    };
    (0..metrics.num_workers()).map(|worker| metrics.worker_total_busy_duration(worker)).sum()
}
