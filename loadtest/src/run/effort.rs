//! How hard the generator works.

use std::time::{Duration, Instant};

use rustix::time::{ClockId, clock_gettime};
use tokio::runtime::Handle;

#[derive(Clone, Copy)]
pub(super) struct Effort {
    at: Instant,
    cpu: Duration,
    /// The time that the runtime's workers were busy. Unlike CPU time, it includes waiting for a core.
    unparked: Duration,
}

impl Effort {
    pub(super) fn so_far(runtime: &Handle) -> Self {
        let metrics = runtime.metrics();
        let workers = 0..metrics.num_workers();
        Self {
            at: Instant::now(),
            cpu: clock_gettime(ClockId::ProcessCPUTime).try_into().unwrap_or_default(),
            unparked: workers.map(|worker| metrics.worker_total_busy_duration(worker)).sum(),
        }
    }

    /// The mean number of threads that were busy since `earlier`.
    pub(super) fn share_since(self, earlier: Self) -> f64 {
        let cpu = self.cpu.saturating_sub(earlier.cpu);
        let busy = cpu.max(self.unparked.saturating_sub(earlier.unparked));
        busy.as_secs_f64() / (self.at - earlier.at).as_secs_f64().max(1e-9)
    }
}
