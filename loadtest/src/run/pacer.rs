//! Drives a phase on the calling thread. Tokio's timers are too coarse for this: they tick once a
//! millisecond, and an answer takes less.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use super::effort::Effort;
use super::phase::{Course, Focus, Phase, ShardCursor};
use super::shape::Shape;
use super::users::Users;
use crate::recorder::{Outline, Recorder};
use crate::results::{ConnectionLimit, Load, Measurement, Run, StageRun};
use crate::signals;

/// Overdue requests are still sent for this long after the end. The rest count as unsent.
const GRACE: Duration = Duration::from_secs(2);
/// The pacer sleeps at least this long, so that it does not crowd out the users at high rates.
const SHORTEST_SLEEP: Duration = Duration::from_micros(100);
/// The pacer looks at the clock and at signals at least once for so many requests.
const MAX_BURST: usize = 100_000;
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

/// Looks at a phase while it runs, and may end it.
pub(crate) trait Watch {
    fn window_length(&self) -> Duration;

    /// `window` has the requests that ended in the stretch from `start`.
    fn look(&mut self, start: Duration, window: &Measurement) -> ControlFlow<()>;
}

#[derive(Clone, Copy, PartialEq)]
enum End {
    Planned,
    Signal,
    Aborted,
}

/// The state of the load at one moment.
#[derive(Clone, Copy)]
struct Mark {
    offset: Duration,
    released: u64,
    effort: Effort,
}

struct Pacer<'a> {
    phase: &'a Phase,
    users: &'a Arc<Users>,
    /// The requests that have fallen due in each stage.
    released: Vec<u64>,
    /// A mark at the start of each stage that has begun.
    stage_marks: Vec<Mark>,
}

/// Sends one phase of load to the server of `users`, and waits for its last answer.
pub(super) fn run(
    course: Course,
    focus: Option<Focus>,
    users: &Arc<Users>,
    announce: impl FnOnce(Arc<Phase>),
    mut progress: impl FnMut(Progress),
    watch: Option<&mut dyn Watch>,
) -> Measurement {
    let (guard, over) = mpsc::channel();
    let released = vec![0; course.shape.stages().len().max(1)];
    let phase = Arc::new(Phase::new(course, focus, users.setup.shard, &users.workload, guard));
    let mut pacer = Pacer { phase: &phase, users, released, stage_marks: Vec::new() };
    let first = Mark { offset: Duration::ZERO, ..pacer.mark() };
    pacer.stage_marks.push(first);
    if watch.is_some() {
        phase.recorders().window = Some(Recorder::new(phase.start, &users.workload.scenarios));
    }
    announce(Arc::clone(&phase));
    let end = pacer.pace(first, &mut progress, watch);
    let last = pacer.mark();
    while end == End::Planned
        && !signals::is_stopped()
        && phase.taken.load(Relaxed) < last.released
        && phase.start.elapsed() < phase.duration + GRACE
    {
        std::thread::sleep(Duration::from_millis(1));
    }
    // An abort leaves the requests of its last moment unsent, which is no shortfall.
    if end == End::Aborted {
        std::thread::sleep(PROGRESS_INTERVAL);
    }
    phase.close();
    // Nothing is ever sent, so this returns when the last user has left.
    let _ = over.recv();
    pacer.conclude(first, last, signals::is_stopped())
}

impl Pacer<'_> {
    /// Releases each request when it is due.
    fn pace(
        &mut self,
        mut window_start: Mark,
        progress: &mut impl FnMut(Progress),
        mut watch: Option<&mut dyn Watch>,
    ) -> End {
        let Phase { course: Course { shape, .. }, start, duration, due, .. } = self.phase;
        let mut cursor = ShardCursor::new(&self.phase.course, self.phase.shard);
        let (mut next, mut reported) = (cursor.next(shape), Duration::ZERO);
        let mut stage_ends = shape
            .stages()
            .iter()
            .scan(Duration::ZERO, |end, stage| {
                *end += stage.duration;
                Some(*end)
            })
            .peekable();
        loop {
            self.users.grow_for(due.available_permits());
            let (elapsed, mut permits) = (start.elapsed(), 0);
            while let Some(arrival) = next.filter(|it| it.offset <= elapsed && permits < MAX_BURST)
            {
                self.released.get_mut(arrival.stage).into_iter().for_each(|count| *count += 1);
                permits += 1;
                next = cursor.next(shape);
            }
            due.add_permits(permits);
            while let Some(offset) = stage_ends.next_if(|end| *end <= elapsed && end < duration) {
                self.stage_marks.push(Mark { offset, ..self.mark() });
            }
            if elapsed >= *duration {
                return End::Planned;
            }
            if elapsed >= reported + PROGRESS_INTERVAL {
                if signals::is_stopped() {
                    return End::Signal;
                }
                let (completed, failed) = self.phase.recorders().whole.counts();
                progress(Progress { elapsed, completed, failed });
                reported = elapsed;
            }
            if let Some(watch) = &mut watch
                && elapsed >= window_start.offset + watch.window_length()
            {
                let (offset, window) = (window_start.offset, self.next_window(&mut window_start));
                if window.is_some_and(|window| watch.look(offset, &window).is_break()) {
                    return End::Aborted;
                }
            }
            let wait = next.map_or(*duration, |it| it.offset).saturating_sub(start.elapsed());
            std::thread::sleep(wait.clamp(SHORTEST_SLEEP, PROGRESS_INTERVAL));
        }
    }

    fn mark(&self) -> Mark {
        Mark {
            offset: self.phase.start.elapsed().min(self.phase.duration),
            released: self.released.iter().sum(),
            effort: Effort::so_far(&self.users.runtime),
        }
    }

    /// Ends the window that began at `start`, and begins the next.
    fn next_window(&self, start: &mut Mark) -> Option<Measurement> {
        let end = self.mark();
        let next = Recorder::new(self.phase.start + end.offset, &self.users.workload.scenarios);
        let mut ended = self.phase.recorders().window.replace(next)?;
        let start = std::mem::replace(start, end);
        let mut window = ended.finish(self.outline(start, end, end.released - start.released));
        window.notes.connection_limit = self.connection_limit();
        Some(window)
    }

    /// The stretch between two marks, as a run at the mean rate of its `released` requests.
    fn outline(&self, start: Mark, end: Mark, released: u64) -> Outline {
        let (Phase { shard, course, .. }, lasted) = (self.phase, end.offset - start.offset);
        let rate = released as f64 * f64::from(shard.count) / lasted.as_secs_f64().max(1e-9);
        Outline {
            url: self.users.target.url().to_owned(),
            load: if let Shape::Closed(_) = course.shape { Load::Closed } else { Load::Rate(rate) },
            shard: *shard,
            connections: self.users.count(),
            duration: lasted,
            lasted,
            unsent: 0,
            interrupted: false,
            busy: end.effort.share_since(start.effort) / self.users.setup.threads as f64,
        }
    }

    fn connection_limit(&self) -> Option<ConnectionLimit> {
        let connections = self.users.limit_reached()?;
        Some(ConnectionLimit {
            connections,
            first_service_us: self.phase.recorders().whole.first_service(),
        })
    }

    fn conclude(&self, first: Mark, last: Mark, interrupted: bool) -> Measurement {
        let Phase { course: Course { shape, .. }, taken, duration, .. } = self.phase;
        let connection_limit = self.connection_limit();
        let mut recorders = self.phase.recorders();
        let whole = self.outline(first, last, last.released);
        let mut measurement = recorders.whole.finish(Outline {
            load: shape.steady_load().unwrap_or(whole.load),
            duration: *duration,
            unsent: last.released.saturating_sub(taken.load(Relaxed)),
            interrupted,
            ..whole
        });
        measurement.notes.connection_limit = connection_limit;
        measurement.notes.remarks.extend(self.phase.coverage());
        let ends = self.stage_marks.iter().skip(1).chain([&last]);
        let stages = shape.stages().iter().zip(&mut recorders.stages).zip(&self.released);
        for (((stage, recorder), &released), (start, end)) in
            stages.zip(self.stage_marks.iter().zip(ends))
        {
            let unsent = released.saturating_sub(recorder.counts().0);
            let outline = self.outline(*start, *end, released);
            let interrupted = interrupted && (outline.lasted < stage.duration || unsent > 0);
            let Measurement { run, .. } =
                recorder.finish(Outline { unsent, interrupted, ..outline });
            // The whole run has the timeline and the examples. Late answers do not lengthen a stage.
            let run =
                Run { elapsed: run.duration, timeline: Vec::new(), examples: Vec::new(), ..run };
            measurement.notes.stages.push(StageRun { name: stage.to_string(), run });
        }
        measurement
    }
}
