//! The Goose users: enforcement points that ask, and check every answer.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use goose::client::GooseClientBuilder;
use goose::config::GooseConfiguration;
use goose::goose::TransactionFunction;
use goose::prelude::{GooseAttack, GooseUser, Scenario, Transaction, TransactionResult};
use tokio::sync::watch;

use super::connection::{Connection, Message};
use super::phase::Phase;
use super::{Shared, background_tasks};
use crate::recorder::{Asked, Outcome, Times};

pub(super) type Phases = watch::Receiver<Option<Arc<Phase>>>;

/// Runs the users until the session ends.
pub(super) fn run_goose(shared: &Arc<Shared>, phases: &Phases) -> Result<(), String> {
    let setup = &shared.setup;
    let mut runtime = match setup.threads {
        1 => tokio::runtime::Builder::new_current_thread(),
        _ => tokio::runtime::Builder::new_multi_thread(),
    };
    let runtime = runtime
        .worker_threads(setup.threads.max(1))
        .enable_all()
        .build()
        .map_err(|e| e.to_string())?;
    shared.runtime.get_or_init(|| runtime.handle().clone());
    let (users, per_second) = (
        setup.connections.to_string(),
        setup.connections as f64 / setup.ramp.as_secs_f64().max(0.01),
    );
    // One iteration lasts the whole session, so that the phases set its end and not Goose's clock.
    let arguments = format!(
        "--host http://localhost --users {users} --increase-rate {per_second} --iterations 1 \
         --no-telnet --no-print-metrics --no-error-summary -qq"
    );
    let (for_users, phases_for_users) = (Arc::clone(shared), phases.clone());
    let enforce: TransactionFunction = Arc::new(move |user| {
        Box::pin(enforce(user, Arc::clone(&for_users), phases_for_users.clone()))
    });
    let running = async {
        for task in &shared.workload.background_tasks {
            tokio::spawn(background_tasks::repeat(
                task.clone(),
                Arc::clone(shared),
                phases.clone(),
            ));
        }
        let configuration =
            GooseConfiguration::parse_args_default(&arguments.split(' ').collect::<Vec<_>>())?;
        GooseAttack::initialize_with_config(configuration)?
            .set_client_builder_without_cookies(GooseClientBuilder::new().without_cookies())?
            .register_scenario(
                Scenario::new("enforcement point").register_transaction(Transaction::new(enforce)),
            )
            .execute()
            .await
    };
    runtime.block_on(running).map(drop).map_err(|error| format!("{error:?}"))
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

/// Runs one user. Each turn picks its own scenario, because with Goose's weights all users would
/// follow the same order and send their largest batches at the same moment.
async fn enforce(
    user: &mut GooseUser,
    shared: Arc<Shared>,
    mut phases: Phases,
) -> TransactionResult {
    let Shared { setup, workload, .. } = &*shared;
    let mut connections = Vec::new();
    for target in &setup.targets {
        let mut connection = Connection::default();
        connection.prepare(target, setup.timeout).await;
        connections.push((target, connection));
    }
    shared.connected_users.fetch_add(1, Relaxed);
    while let Some((phase, _guard)) = next_phase(&mut phases).await {
        let Some((target, connection)) = connections.get_mut(phase.plan.target) else { continue };
        let (mut free, mut free_at_best) = (phase.start, phase.start);
        while let Some(turn) = phase.turn().await {
            let index = workload.pick(turn.number);
            let Some(entry) = workload.entries().get(index) else { continue };
            let message = Message {
                path: entry.path(),
                media_type: entry.media_type(),
                body: &entry.body,
                place: Some((index, workload.entries().len())),
                turn: turn.number,
            };

            let sent = Instant::now();
            let answer = connection.exchange(target, message, setup.timeout).await;
            let times = Times {
                planned: turn.planned.unwrap_or(sent),
                free,
                free_at_best,
                sent,
                answered: Instant::now(),
            };
            (free, free_at_best) = (times.answered, times.answered_at_best());

            let outcome = match answer {
                Ok(answer) => workload.check(entry, answer).await,
                Err(fault) => Outcome::Failed(fault.into()),
            };
            let scenario = workload.scenarios.get(entry.scenario).map_or("", String::as_str);
            phase.recorder().request(
                Asked { scenario: entry.scenario, line: entry.line, request: &entry.body },
                times,
                &outcome,
            );
            let is_right = outcome.is_good();
            user.record_custom_request_duration(
                "POST",
                scenario,
                times.answered - times.planned,
                is_right,
                None,
                None,
            )
            .await?;
            if !is_right {
                // A connection that fails at once never waits, and would starve the other users.
                tokio::task::yield_now().await;
            }
        }
    }
    Ok(())
}
