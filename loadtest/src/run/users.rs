//! The users of one server: tasks that each keep a connection, ask, and check every answer.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use tokio::runtime::Handle;
use tokio::sync::watch;

use super::connection::{Connection, Message};
use super::phase::Phase;
use super::{Setup, Target};
use crate::recorder::{Asked, Outcome, Times};
use crate::workload::Workload;

pub(super) type Phases = watch::Receiver<Option<Arc<Phase>>>;

pub(super) struct Users {
    pub(super) setup: Setup,
    pub(super) target: Target,
    pub(super) workload: Arc<Workload>,
    pub(super) runtime: Handle,
    phases: Phases,
    /// How many there may be, if more are started when the rate needs them.
    limit: Option<usize>,
    started: AtomicUsize,
    connected: AtomicUsize,
    in_flight: AtomicUsize,
}

impl Users {
    /// Starts the users of `setup`, spread over its ramp.
    pub(super) fn start(
        setup: Setup,
        target: Target,
        limit: Option<usize>,
        workload: Arc<Workload>,
        runtime: Handle,
        phases: Phases,
    ) -> Arc<Self> {
        let [started, connected, in_flight] = Default::default();
        let users = Arc::new(Self {
            setup,
            target,
            workload,
            runtime,
            phases,
            limit,
            started,
            connected,
            in_flight,
        });
        let Setup { connections, ramp, .. } = users.setup;
        for index in 0..connections {
            users.add(ramp.mul_f64(index as f64 / connections as f64));
        }
        users
    }

    pub(super) fn count(&self) -> usize {
        self.started.load(Relaxed)
    }

    pub(super) fn are_connected(&self) -> bool {
        self.connected.load(Relaxed) >= self.count()
    }

    pub(super) fn limit_reached(&self) -> Option<usize> {
        self.limit.filter(|&limit| self.count() >= limit)
    }

    /// Starts more users if `backlog` requests are overdue because every user waits for an answer.
    /// A backlog with idle users means that the generator is late, and more would not help.
    pub(super) fn grow_for(self: &Arc<Self>, backlog: usize) {
        let (Some(limit), connected) = (self.limit, self.connected.load(Relaxed)) else { return };
        if self.in_flight.load(Relaxed) >= connected {
            // At most doubling at a time keeps one short stall from opening them all.
            let wanted = (connected + backlog.min(connected)).min(limit);
            (self.count()..wanted).for_each(|_| self.add(Duration::ZERO));
        }
    }

    fn add(self: &Arc<Self>, delay: Duration) {
        self.started.fetch_add(1, Relaxed);
        self.runtime.spawn(Arc::clone(self).user(delay));
    }

    async fn user(self: Arc<Self>, delay: Duration) {
        if !delay.is_zero() {
            tokio::time::sleep(delay).await;
        }
        let mut connection = Connection::default();
        connection.prepare(&self.target, self.setup.timeout).await;
        self.connected.fetch_add(1, Relaxed);
        let (mut phases, since) = (self.phases.clone(), Instant::now());
        while let Some((phase, _guard)) = next_phase(&mut phases).await {
            if phase.take_seat() {
                self.take_turns(&phase, &mut connection, since.max(phase.start)).await;
            }
        }
    }

    async fn take_turns(&self, phase: &Phase, connection: &mut Connection, mut free: Instant) {
        let (workload, target, mut free_at_best) = (&*self.workload, &self.target, free);
        let is_redirected = target.has_foreign_path();
        while let Some(turn) = phase.turn(workload).await {
            let Some(entry) = workload.entries().get(turn.entry) else { continue };
            let message = Message {
                path: entry.path(),
                media_type: entry.media_type(),
                body: &entry.body,
                place: Some((turn.entry, workload.entries().len())),
                turn: turn.number,
            };
            self.in_flight.fetch_add(1, Relaxed);
            let sent = Instant::now();
            let answer = connection.exchange(target, message, self.setup.timeout).await;
            let (planned, answered) = (turn.planned.unwrap_or(sent), Instant::now());
            self.in_flight.fetch_sub(1, Relaxed);
            let times = Times { planned, free, free_at_best, sent, answered };
            (free, free_at_best) = (answered, times.answered_at_best());

            let outcome = match answer {
                Ok(answer) => {
                    let checked = workload.check(entry, answer, is_redirected).await;
                    connection.mask(target, checked)
                }
                Err(fault) => Outcome::Failed(fault.into()),
            };
            let asked = Asked { scenario: entry.scenario, line: entry.line, request: &entry.body };
            phase.record(&turn, asked, times, &outcome);
            if !outcome.is_good() {
                // A connection that fails at once never waits, and would starve the other users.
                tokio::task::yield_now().await;
            }
        }
    }
}

/// The next phase that is still open, with the token to hold during it; `None` at the session's end.
pub(super) async fn next_phase(phases: &mut Phases) -> Option<(Arc<Phase>, impl Send + use<>)> {
    loop {
        phases.changed().await.ok()?;
        let phase = phases.borrow_and_update().clone();
        if let Some(joined) = phase.and_then(|phase| phase.enter().map(|token| (phase, token))) {
            return Some(joined);
        }
    }
}
