//! Background tasks that run during the load: cache invalidations and policy uploads.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::time::MissedTickBehavior;

use super::connection::{Connection, Message};
use super::users::{Phases, Users, next_phase};
use crate::recorder::{Outcome, Times};
use crate::workload::BackgroundTask;

pub(super) async fn repeat(task: BackgroundTask, users: Arc<Users>, mut phases: Phases) {
    let (name, period) = match task {
        BackgroundTask::Invalidate => ("invalidate", Duration::from_secs(1)),
        BackgroundTask::Upload(_) => ("upload", Duration::from_millis(100)),
    };
    let mut round = 0;
    while let Some((phase, guard)) = next_phase(&mut phases).await {
        drop(guard);
        let target = &users.target;
        let (mut connection, mut done) = (Connection::default(), 0);
        let mut ticks = tokio::time::interval(period);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            tokio::select! {
                _ = ticks.tick() => {}
                _ = phases.changed() => break phases.mark_changed(),
            }
            // The phase waits for a task that is running, but not for the next tick.
            let Some(_guard) = phase.enter() else { break };
            round += 1;
            let (path, media_type, body) = match &task {
                BackgroundTask::Invalidate => {
                    ("/admin/invalidate".to_owned(), "application/json", "{}".to_owned())
                }
                BackgroundTask::Upload(policies) => {
                    let Some((org, app, policy)) = policies.get(round % policies.len().max(1))
                    else {
                        return;
                    };
                    let query = form_urlencoded::Serializer::new(String::new())
                        .extend_pairs([("org", org), ("app", app)])
                        .finish();
                    // Change only a comment, so that the server must recompile but every answer
                    // stays the same.
                    let rules = policy.split("<!-- upload ").next().unwrap_or_default();
                    let policy = format!("{rules}<!-- upload {round} -->");
                    (format!("/authorization/api/v1/policies?{query}"), "application/xml", policy)
                }
            };
            let message =
                Message { path: &path, media_type, body: &body, place: None, turn: round as u64 };
            let sent = Instant::now();
            let outcome = match connection.exchange(target, message, users.setup.timeout).await {
                Ok(_) => Outcome::Right(0),
                Err(fault) => Outcome::Failed(fault.into()),
            };
            phase.recorders().whole.background_task(
                name,
                Times::unplanned(sent, Instant::now()),
                &outcome,
            );
            done += 1;
            if phase.start.elapsed().min(phase.duration) > period * 5 * (done + 1) {
                phase.recorders().whole.task_fell_behind(name);
            }
        }
    }
}
