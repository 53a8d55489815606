//! `pdp-server`, made to use `PDP_BURDEN_NANOS` more CPU time for each request: a regression of a
//! known size, for `scripts/calibrate-compare`. Pin it to one core, and the burden slows it too.

use std::io::{self, Write};
use std::process::ExitCode;
use std::thread;
use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The pause is much shorter than a round of `compare`, so each round pays for its own requests.
const PAUSE: Duration = Duration::from_millis(2);

fn main() -> ExitCode {
    let Some(nanos) = std::env::var("PDP_BURDEN_NANOS").ok().and_then(|text| text.parse().ok())
    else {
        let _ = writeln!(
            io::stderr(),
            "error: set PDP_BURDEN_NANOS to the extra nanoseconds for each request"
        );
        return ExitCode::from(2);
    };
    pdp_server::cli::run_with(|server| {
        let answered = server.request_counter();
        thread::spawn(move || burn(nanos, answered));
    })
}

/// Burns CPU time, measured by the thread's CPU clock so that waking up counts and sleeping does
/// not.
fn burn(nanos: u64, answered: impl Fn() -> u64) {
    let used =
        || Duration::try_from(clock_gettime(ClockId::ThreadCPUTime)).unwrap_or(Duration::MAX);
    let mut paid = 0;
    loop {
        let start = used();
        thread::sleep(PAUSE);
        let count = answered();
        let owed = Duration::from_nanos(nanos.saturating_mul(count - paid));
        while used() - start < owed {}
        paid = count;
    }
}
