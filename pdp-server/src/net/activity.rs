//! What a connection is doing, and whether it has been at it for too long.
//!
//! A request only changes counters. One watchdog looks at all connections now and then, which
//! spares each request a timer of its own.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::time::{Duration, Instant};

use crate::limits::Limits;

#[derive(Debug, Default)]
pub(super) struct Activity {
    requests: Tasks,
    /// The answers being sent. Small ones on HTTP/1.1 fit the buffers, and are not counted.
    answers: Tasks,
    /// Whether bytes have come since the last answer.
    has_read: AtomicBool,
    is_http2: AtomicBool,
    owes_timeout: AtomicBool,
}

#[derive(Debug, Default)]
struct Tasks {
    begun: AtomicU32,
    ended: AtomicU32,
}

impl Tasks {
    /// Whether one is under way, and how many have ended.
    fn progress(&self) -> (bool, u32) {
        let ended = self.ended.load(Relaxed);
        (self.begun.load(Relaxed) != ended, ended)
    }
}

/// A request is being answered until this is dropped.
pub(super) struct Answering<'a>(&'a Activity);

/// An answer is being sent until this is dropped.
pub(super) struct Sending(Arc<Activity>);

impl Drop for Answering<'_> {
    fn drop(&mut self) {
        self.0.has_read.store(false, Relaxed);
        self.0.requests.ended.fetch_add(1, Relaxed);
    }
}

impl Drop for Sending {
    fn drop(&mut self) {
        self.0.answers.ended.fetch_add(1, Relaxed);
    }
}

/// What a connection is waiting for. The count changes whenever the caller makes progress.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    Head(u32),
    /// A body has a timer of its own, and the rest is the server's time.
    Request,
    Answer(u32),
    Idle(u32),
}

impl Activity {
    pub(super) fn answering(&self, is_http2: bool) -> Answering<'_> {
        self.is_http2.store(is_http2, Relaxed);
        self.requests.begun.fetch_add(1, Relaxed);
        Answering(self)
    }

    pub(super) fn sending(self: &Arc<Self>) -> Sending {
        self.answers.begun.fetch_add(1, Relaxed);
        Sending(Arc::clone(self))
    }

    pub(super) fn note_read(&self, bytes: &[u8]) {
        if self.requests.begun.load(Relaxed) == 0 && bytes.starts_with(b"PRI * HTTP/2") {
            self.is_http2.store(true, Relaxed);
        }
        self.has_read.store(true, Relaxed);
    }

    /// Whether the caller is to be told that its head took too long.
    pub(super) fn owes_timeout(&self) -> bool {
        self.owes_timeout.load(Relaxed)
    }

    /// Always false on HTTP/2, where bytes that arrive between requests may be other frames.
    fn is_in_head(&self) -> bool {
        self.has_read.load(Relaxed) && !self.is_http2.load(Relaxed)
    }

    fn phase(&self) -> Phase {
        match (self.answers.progress(), self.requests.progress()) {
            ((true, sent), _) => Phase::Answer(sent),
            (_, (true, _)) => Phase::Request,
            (_, (_, answered)) if self.is_in_head() || answered == 0 => Phase::Head(answered),
            (_, (_, answered)) => Phase::Idle(answered),
        }
    }
}

/// The watchdog's view of one connection.
pub(super) struct Watch {
    activity: Arc<Activity>,
    phase: Phase,
    since: Instant,
}

/// A connection that has been in one phase for too long.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Overdue {
    Idle,
    Slow,
}

impl Watch {
    pub(super) fn new(activity: Arc<Activity>) -> Self {
        Self { phase: activity.phase(), activity, since: Instant::now() }
    }

    pub(super) fn overdue(&mut self, now: Instant, limits: &Limits) -> Option<Overdue> {
        let phase = self.activity.phase();
        if phase != self.phase {
            (self.phase, self.since) = (phase, now);
        }
        let (limit, overdue) = match phase {
            Phase::Head(_) => (limits.header_timeout, Overdue::Slow),
            Phase::Request => (Duration::MAX, Overdue::Slow),
            Phase::Answer(_) => (limits.body_timeout, Overdue::Slow),
            Phase::Idle(_) => (limits.idle_timeout, Overdue::Idle),
        };
        let is_overdue = now.saturating_duration_since(self.since) >= limit;
        if is_overdue && matches!(phase, Phase::Head(_)) && self.activity.is_in_head() {
            self.activity.owes_timeout.store(true, Relaxed);
        }
        is_overdue.then_some(overdue)
    }
}
