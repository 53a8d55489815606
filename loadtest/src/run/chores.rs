//! What an operator or a designer does while the load runs.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::time::MissedTickBehavior;

use super::Shared;
use super::connection::Connection;
use super::recorder::{Ending, Times};
use super::users::{Phases, next_phase};
use crate::workload::Chore;

pub(super) async fn repeat(chore: Chore, shared: Arc<Shared>, mut phases: Phases) {
    let (name, period) = match chore {
        Chore::Invalidate => ("invalidate", Duration::from_secs(1)),
        Chore::Upload(_) => ("upload", Duration::from_millis(100)),
    };
    let (mut request, mut round) = (Vec::new(), 0);
    while let Some((phase, attending)) = next_phase(&mut phases).await {
        drop(attending);
        let Some(target) = shared.setup.targets.get(phase.plan.target) else { continue };
        let (mut connection, mut done) = (Connection::default(), 0);
        let mut ticks = tokio::time::interval(period);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            tokio::select! {
                _ = ticks.tick() => {}
                _ = phases.changed() => break phases.mark_changed(),
            }
            // The phase waits for a chore that is under way, but not for the next tick.
            let Some(_attending) = phase.attend() else { break };
            round += 1;
            match &chore {
                Chore::Invalidate => {
                    target.write("/admin/invalidate", "application/json", "{}", &mut request)
                }
                Chore::Upload(policies) => {
                    let Some((org, app, policy)) = policies.get(round % policies.len().max(1))
                    else {
                        return;
                    };
                    let query = form_urlencoded::Serializer::new(String::new())
                        .extend_pairs([("org", org), ("app", app)])
                        .finish();
                    // New bytes, so that the server has to compile; the same rules, so that every answer stays.
                    let rules = policy.split("<!-- upload ").next().unwrap_or_default();
                    let policy = format!("{rules}<!-- upload {round} -->");
                    target.write(
                        &format!("/authorization/api/v1/policies?{query}"),
                        "application/xml",
                        &policy,
                        &mut request,
                    );
                }
            }
            let sent = Instant::now();
            let ending = match connection.exchange(target, &request, shared.setup.timeout).await {
                Ok(_) => Ending::Right(0),
                Err(fault) => Ending::Failed(fault),
            };
            phase.recorder().chore(
                name,
                Times {
                    planned: sent,
                    free: sent,
                    free_at_best: sent,
                    sent,
                    answered: Instant::now(),
                },
                &ending,
            );
            done += 1;
            if phase.start.elapsed().min(phase.plan.duration) > period * 5 * (done + 1) {
                phase.recorder().chore_fell_behind(name);
            }
        }
    }
}
