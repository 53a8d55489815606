//! One phase of load, as its users see it: a turn for each request, and a place to record it.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};

use tokio::sync::Semaphore;
use xxhash_rust::xxh3::xxh3_64;

use super::shape::{Arrival, Cursor, Shape};
use crate::recorder::{Asked, Outcome, Recorder, Times};
use crate::results::Shard;
use crate::workload::Workload;

/// What one phase sends.
#[derive(Debug, Clone)]
pub(crate) struct Course {
    /// The index of the server among the session's targets.
    pub(crate) target: usize,
    pub(crate) shape: Shape,
    /// Phases with the same seed send the same requests in the same order.
    pub(crate) seed: u32,
    /// Whether it begins with the workload's opening, and counts the requests that it never sent.
    pub(crate) covers_workload: bool,
}

/// Narrows a phase to some of the requests, and to few users.
#[derive(Debug, Clone)]
pub(crate) struct Focus {
    /// Indexes into the workload. They are sent equally often.
    pub(crate) entries: Vec<usize>,
    pub(crate) concurrency: usize,
}

pub(super) struct Phase {
    focus: Option<Focus>,
    seats_taken: AtomicUsize,
    pub(super) course: Course,
    pub(super) start: Instant,
    pub(super) duration: Duration,
    pub(super) shard: Shard,
    /// A permit for each request that is due. Closing it ends the phase.
    pub(super) due: Semaphore,
    pub(super) taken: AtomicU64,
    /// The arrivals that no user has taken yet.
    cursor: Mutex<ShardCursor>,
    /// The requests that the first turns send.
    opening: Vec<usize>,
    /// For each request of the workload, whether it has been sent. Empty if that is not asked for.
    was_sent: Vec<AtomicBool>,
    recorders: Mutex<Recorders>,
    /// Each user that takes part holds a clone, so the phase is over when all are dropped.
    participants: Mutex<Option<mpsc::Sender<()>>>,
}

pub(super) struct Recorders {
    pub(super) whole: Recorder,
    /// One for each stage, if there are several. A request counts in the stage that it was due in.
    pub(super) stages: Vec<Recorder>,
    /// What has ended since a watch last looked.
    pub(super) window: Option<Recorder>,
}

/// The arrivals of one shard. The shards take them in rotation, so together they keep the shape.
pub(super) struct ShardCursor {
    cursor: Cursor,
    others_first: u32,
    others_between: u32,
}

/// The right to send one request.
pub(super) struct Turn {
    /// A number that is unique across shards and seeds.
    pub(super) number: u64,
    /// The index of the request in the workload.
    pub(super) entry: usize,
    pub(super) stage: usize,
    /// When the request is due. `None` in a closed loop.
    pub(super) planned: Option<Instant>,
}

impl Focus {
    fn pick(&self, turn: u64) -> Option<usize> {
        let place = xxh3_64(&turn.to_le_bytes()).checked_rem(self.entries.len() as u64)?;
        self.entries.get(place as usize).copied()
    }
}

impl ShardCursor {
    pub(super) fn new(course: &Course, shard: Shard) -> Self {
        let others_between = shard.count.saturating_sub(1);
        // Two servers that are loaded together get their random arrivals at different times.
        let cursor = Cursor::new(u64::from(course.seed) ^ (course.target as u64) << 32);
        Self { cursor, others_first: shard.index, others_between }
    }

    pub(super) fn next(&mut self, shape: &Shape) -> Option<Arrival> {
        self.cursor.after(std::mem::replace(&mut self.others_first, self.others_between), shape)
    }
}

impl Phase {
    /// Begins now. `guard` is what the users hold while they take part.
    pub(super) fn new(
        course: Course,
        focus: Option<Focus>,
        shard: Shard,
        workload: &Workload,
        guard: mpsc::Sender<()>,
    ) -> Self {
        let opening = if course.covers_workload { workload.opening() } else { Vec::new() };
        let tracked = if course.covers_workload { workload.entries() } else { &[] };
        let was_sent = tracked.iter().map(|_| AtomicBool::new(false)).collect();
        let start = Instant::now();
        let mut stages = Vec::new();
        if let several @ [_, _, ..] = course.shape.stages() {
            let mut stage_start = start;
            for stage in several {
                stages.push(Recorder::new(stage_start, &workload.scenarios));
                stage_start += stage.duration;
            }
        }
        let whole = Recorder::new(start, &workload.scenarios);
        Self {
            focus,
            seats_taken: AtomicUsize::new(0),
            start,
            duration: course.shape.duration(),
            shard,
            due: Semaphore::new(0),
            taken: AtomicU64::new(0),
            cursor: Mutex::new(ShardCursor::new(&course, shard)),
            opening,
            was_sent,
            recorders: Mutex::new(Recorders { whole, stages, window: None }),
            participants: Mutex::new(Some(guard)),
            course,
        }
    }

    /// Returns a guard that keeps the phase open while it is held, or `None` if the phase is over.
    pub(super) fn enter(&self) -> Option<mpsc::Sender<()>> {
        lock(&self.participants).clone()
    }

    /// Whether one more user may send.
    pub(super) fn take_seat(&self) -> bool {
        self.focus.as_ref().is_none_or(|it| self.seats_taken.fetch_add(1, Relaxed) < it.concurrency)
    }

    /// Gives out no more turns, and lets nobody else enter.
    pub(super) fn close(&self) {
        self.due.close();
        lock(&self.participants).take();
    }

    /// Waits for the next request to fall due; `None` at the end.
    pub(super) async fn turn(&self, workload: &Workload) -> Option<Turn> {
        let (place, stage, entry, planned) = match &self.course.shape {
            Shape::Closed(_) if self.due.is_closed() => return None,
            Shape::Closed(_) => {
                let own = self.taken.fetch_add(1, Relaxed);
                (own * u64::from(self.shard.count) + u64::from(self.shard.index), 0, None, None)
            }
            shape => {
                self.due.acquire().await.ok()?.forget();
                self.taken.fetch_add(1, Relaxed);
                let Arrival { number, offset, stage, entry } = lock(&self.cursor).next(shape)?;
                (number, stage, entry, Some(self.start + offset))
            }
        };
        let number = u64::from(self.course.seed) << 40 ^ place;
        let entry = entry
            .or_else(|| self.opening.get(usize::try_from(place).ok()?).copied())
            .or_else(|| self.focus.as_ref()?.pick(number))
            .unwrap_or_else(|| workload.pick(number));
        self.was_sent.get(entry).into_iter().for_each(|it| it.store(true, Relaxed));
        Some(Turn { number, entry, stage, planned })
    }

    /// A sentence for the report, if some of the workload's requests were never sent.
    pub(super) fn coverage(&self) -> Option<String> {
        let (all, sent) =
            (self.was_sent.len(), self.was_sent.iter().filter(|it| it.load(Relaxed)).count());
        (sent < all && self.shard == Shard::WHOLE)
            .then(|| format!("Of the {all} different requests, {sent} were sent."))
    }

    pub(super) fn record(&self, turn: &Turn, asked: Asked<'_>, times: Times, outcome: &Outcome) {
        let Recorders { whole, stages, window } = &mut *self.recorders();
        for recorder in
            [Some(whole), stages.get_mut(turn.stage), window.as_mut()].into_iter().flatten()
        {
            recorder.request(asked, times, outcome);
        }
    }

    pub(super) fn recorders(&self) -> MutexGuard<'_, Recorders> {
        lock(&self.recorders)
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
