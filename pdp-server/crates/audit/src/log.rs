//! The buffer that requests append their lines to, and the thread that writes it out.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use crate::config::DecisionLogConfig;
use crate::metrics::LogMetrics;
use crate::sink::Sink;

/// When this many bytes wait to be written, new requests wait too.
const MAX_PENDING_BYTES: usize = 8 << 20;
/// When this many bytes wait to be written, the writer is woken early.
const WAKING_BYTES: usize = 128 << 10;
const WRITE_INTERVAL: Duration = Duration::from_millis(50);
/// How long a request waits for room.
const ADMIT_TIMEOUT: Duration = Duration::from_secs(1);
/// How long a stopping server waits for the last lines.
const CLOSE_TIMEOUT: Duration = Duration::from_secs(5);

/// The log cannot take more lines now.
#[derive(Debug, thiserror::Error)]
#[error("the decision log cannot be written fast enough, and no decision is made without it")]
#[doc(hidden)]
pub struct Full;

/// An open decision log.
#[doc(hidden)]
pub struct DecisionLog {
    shared: Arc<Shared>,
    writer: Thread,
    /// Disconnects when the writer has ended.
    ended: Mutex<mpsc::Receiver<()>>,
    pub whole_requests: bool,
}

#[derive(Default)]
struct Shared {
    pending: Mutex<Pending>,
    is_full: AtomicBool,
    is_failing: AtomicBool,
}

#[derive(Default)]
struct Pending {
    bytes: Vec<u8>,
    is_closed: bool,
}

impl Shared {
    fn pending(&self) -> MutexGuard<'_, Pending> {
        self.pending.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl DecisionLog {
    pub fn open(config: &DecisionLogConfig, metrics: LogMetrics) -> io::Result<Self> {
        let sink = Sink::open(&config.path)?;
        let shared = Arc::<Shared>::default();
        let (running, ended) = mpsc::channel();
        let for_writer = Arc::clone(&shared);
        let writer = thread::Builder::new().name("pdp-log".to_owned()).spawn(move || {
            let _running = running;
            write_until_closed(sink, &for_writer, &metrics);
        })?;
        let (writer, whole_requests) = (writer.thread().clone(), config.whole_requests);
        Ok(Self { shared, writer, ended: Mutex::new(ended), whole_requests })
    }

    /// Waits until there is room for a request's lines.
    pub async fn admit(&self) -> Result<(), Full> {
        let mut waiting_since = None;
        while self.shared.is_full.load(Ordering::Relaxed) {
            if waiting_since.get_or_insert_with(Instant::now).elapsed() > ADMIT_TIMEOUT {
                return Err(Full);
            }
            tokio::time::sleep(Duration::from_millis(5)).await;
        }
        if self.shared.is_failing.load(Ordering::Relaxed) { Err(Full) } else { Ok(()) }
    }

    /// Takes the lines of an answer. On an error, that answer must not be sent.
    pub fn append(&self, lines: &[u8]) -> Result<(), Full> {
        let mut pending = self.shared.pending();
        // Requests that were admitted together can still bring too much between them.
        if pending.is_closed || pending.bytes.len() >= 8 * MAX_PENDING_BYTES {
            return Err(Full);
        }
        let before = pending.bytes.len();
        pending.bytes.extend_from_slice(lines);
        if pending.bytes.len() >= MAX_PENDING_BYTES {
            self.shared.is_full.store(true, Ordering::Relaxed);
        }
        drop(pending);
        if before < WAKING_BYTES && before + lines.len() >= WAKING_BYTES {
            self.writer.unpark();
        }
        Ok(())
    }

    /// Writes what is left, and says so if that cannot be done.
    pub fn close(&self) {
        self.shared.pending().is_closed = true;
        self.writer.unpark();
        let ended = self.ended.lock().unwrap_or_else(PoisonError::into_inner);
        if ended.recv_timeout(CLOSE_TIMEOUT) == Err(mpsc::RecvTimeoutError::Timeout) {
            tracing::error!(
                "the decision log is incomplete: its last lines could not be written in {CLOSE_TIMEOUT:?}"
            );
        }
    }
}

impl Drop for DecisionLog {
    fn drop(&mut self) {
        self.shared.pending().is_closed = true;
    }
}

fn write_until_closed(mut sink: Sink, shared: &Shared, metrics: &LogMetrics) {
    let mut batch = Vec::new();
    let mut closed_since = None;
    loop {
        let mut pending = shared.pending();
        // Lines left over from a failed write go out before newer ones.
        if batch.is_empty() {
            std::mem::swap(&mut batch, &mut pending.bytes);
            shared.is_full.store(false, Ordering::Relaxed);
        }
        let (is_closed, behind) = (pending.is_closed, pending.bytes.len());
        drop(pending);

        metrics.pending_bytes.set((batch.len() + behind) as i64);
        let written = sink.drain(&mut batch);
        metrics.pending_bytes.set((batch.len() + behind) as i64);
        match (&written, shared.is_failing.swap(written.is_err(), Ordering::Relaxed)) {
            (Err(error), false) => tracing::error!(
                "decisions are refused while the decision log cannot be written: {error}"
            ),
            (Ok(()), true) => tracing::info!("the decision log can be written again"),
            _ => {}
        }
        if written.is_err() {
            metrics.write_errors.inc();
        } else if is_closed && behind == 0 {
            return sink.sync();
        }
        if is_closed && closed_since.get_or_insert_with(Instant::now).elapsed() > CLOSE_TIMEOUT / 2
        {
            let lines =
                batch.iter().chain(&shared.pending().bytes).filter(|&&b| b == b'\n').count();
            return tracing::error!(
                lines,
                "the decision log is incomplete: lines could not be written"
            );
        }
        batch.shrink_to(4 * WAKING_BYTES);
        thread::park_timeout(WRITE_INTERVAL);
    }
}
