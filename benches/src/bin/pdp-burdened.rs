//! `pdp-server` with a regression of a known size in its request path, for
//! `scripts/calibrate-compare`.
//!
//! | variable | effect |
//! | --- | --- |
//! | `PDP_BURDEN_NANOS` | Each request keeps the CPU busy for so much longer |
//! | `PDP_BURDEN_PARSES` | Each request also parses a short JSON text so many times, on average |
//! | `PDP_BURDEN_MATCH` | Only a request whose body holds this text does |
//! | `PDP_BURDEN_PAUSE_MS` | Once a second, a request stops its thread for so long, without CPU time |

use std::hint::black_box;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let number = |name| std::env::var(name).ok().and_then(|text| text.parse().ok());
    let Some(work) = number("PDP_BURDEN_NANOS").map(Duration::from_nanos) else {
        let _ = writeln!(
            io::stderr(),
            "error: set PDP_BURDEN_NANOS to the extra nanoseconds for each request"
        );
        return ExitCode::from(2);
    };
    let pause = number("PDP_BURDEN_PAUSE_MS").map(Duration::from_millis);
    let parses = std::env::var("PDP_BURDEN_PARSES").ok().and_then(|text| text.parse().ok());
    let parses_until = move |request: u64| (request as f64 * parses.unwrap_or(0.0)) as u64;
    let text = std::env::var("PDP_BURDEN_MATCH").ok();
    let (start, pauses, requests) = (Instant::now(), AtomicU64::new(0), AtomicU64::new(0));
    pdp_server::cli::run_with(|server| {
        server.before_each_decision(move |body| {
            let now = Instant::now();
            let holds = |text: &String| str::from_utf8(body).is_ok_and(|it| it.contains(text));
            if text.as_ref().is_none_or(holds) {
                while now.elapsed() < work {}
                // Unlike a wait, this stays the same share of a request when the machine slows down.
                let request = requests.fetch_add(1, Relaxed);
                for _ in parses_until(request)..parses_until(request + 1) {
                    drop(black_box(serde_json::from_str::<serde_json::Value>(black_box(
                        "[1,true]",
                    ))));
                }
            }
            let second = (now - start).as_secs();
            if let Some(pause) = pause.filter(|_| pauses.fetch_max(second, Relaxed) < second) {
                std::thread::sleep(pause);
            }
        });
    })
}
