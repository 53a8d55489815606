//! Spreads the loading of files over the cores.

use std::num::NonZero;
use std::sync::{Mutex, PoisonError};
use std::thread;

/// As much stack as a main thread has, so that whether a policy loads does not depend on the thread.
pub(crate) const STACK_BYTES: usize = 8 << 20;

/// Starts the jobs in order, and returns their results in any order.
pub(crate) fn map<J: Send, R: Send>(jobs: Vec<J>, run: impl Fn(J) -> R + Sync) -> Vec<R> {
    let threads = match jobs.len() {
        0 | 1 => 1,
        count => thread::available_parallelism().map_or(1, NonZero::get).min(count),
    };
    let results = Mutex::new(Vec::with_capacity(jobs.len()));
    let jobs = Mutex::new(jobs.into_iter());
    let next = || jobs.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work = || {
        while let Some(result) = next().map(&run) {
            results.lock().unwrap_or_else(PoisonError::into_inner).push(result);
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads {
            let worker = thread::Builder::new().name("pdp-load".into()).stack_size(STACK_BYTES);
            if worker.spawn_scoped(scope, work).is_err() {
                break;
            }
        }
        work();
    });
    results.into_inner().unwrap_or_else(PoisonError::into_inner)
}
