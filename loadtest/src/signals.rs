//! Stops the load on a signal, so that the reports can still be written.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Once};

use signal_hook::consts::{SIGHUP, SIGINT, SIGPIPE, SIGTERM};
use signal_hook::flag;

static IS_STOPPED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Makes Ctrl-C stop the load.
pub(crate) fn catch_interrupt() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| catch(SIGINT));
}

/// Makes SIGTERM stop the load too. Only commands do this: a library must leave it to its program.
pub(crate) fn catch_termination() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| catch(SIGTERM));
    catch_interrupt();
}

/// For a command that has children to stop: no signal ends it at once, not even a second Ctrl-C.
pub(crate) fn catch_every_ending() {
    let hangup = (!is_hangup_ignored()).then_some(SIGHUP);
    for signal in [SIGINT, SIGTERM, SIGPIPE].into_iter().chain(hangup) {
        let _ = flag::register(signal, Arc::clone(&IS_STOPPED));
    }
}

/// Whether the process runs under `nohup`. Only Linux tells that to safe code.
fn is_hangup_ignored() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|it| u64::from_str_radix(it.trim(), 16).ok())
        .is_some_and(|mask| mask & (1 << (SIGHUP - 1)) != 0)
}

/// Whether a signal has come.
pub(crate) fn is_stopped() -> bool {
    IS_STOPPED.load(Ordering::Relaxed)
}

fn catch(signal: i32) {
    // If a handler cannot be set, the signal ends the process as it would without one.
    // A second Ctrl-C ends it at once. A second SIGTERM does not, because `timeout` sends two.
    if signal == SIGINT {
        let _ = flag::register_conditional_default(signal, Arc::clone(&IS_STOPPED));
    }
    let _ = flag::register(signal, Arc::clone(&IS_STOPPED));
}
