//! A run of journeys, from setting up to putting everything back.

use std::sync::Arc;
use std::time::Duration;

use goose::client::GooseClientBuilder;
use goose::config::GooseConfiguration;
use goose::prelude::{GooseAttack, GooseError, Scenario};
use tokio::runtime::Runtime;

use super::error::JourneyError;
use super::findings::{Ending, Findings};
use super::goose_options::{self, ClientOptions};
use super::itinerary::Itinerary;
use super::quiet::Quiet;
use super::rig::{Rig, Settings, is_stopping};
use crate::recorder::Outline;
use crate::results::{Load, Shard};
use crate::run::effort::Effort;
use crate::signals;

const WATCH_INTERVAL: Duration = Duration::from_millis(100);

/// Lets Goose carry out an option that sends no load, such as `--list`.
pub(crate) fn list(
    journeys: Vec<Scenario>,
    mut goose: GooseConfiguration,
) -> Result<(), JourneyError> {
    goose_options::check_logs(&goose)?;
    goose.quiet = goose.quiet.max(u8::from(goose.verbose == 0));
    Runtime::new()?.block_on(execute(journeys, goose))?;
    Ok(())
}

/// Makes the journeys. `show` is given the time so far, the requests, and those that failed.
pub(crate) fn play(
    itinerary: &Itinerary,
    settings: Settings,
    mut goose: GooseConfiguration,
    show: impl Fn(Duration, u64, u64) + Send + 'static,
) -> Result<Findings, JourneyError> {
    let (options, url) = (ClientOptions::of(&goose)?, settings.url.clone());
    goose_options::check_logs(&goose)?;
    goose_options::fill_in(&mut goose, &itinerary.journeys, &url);
    let runtime = Runtime::new()?;
    runtime.block_on(async {
        let rig = Arc::new(Rig::set_up(settings, options, &itinerary.steps()).await?);
        let calls_before = rig.pdp.upstream_calls().await;
        signals::catch_termination();
        let watcher = tokio::spawn(watch(Arc::clone(&rig), show));
        let effort = Effort::so_far(runtime.handle());

        let quiet = (!goose_options::wants_output(&goose)).then(Quiet::begin);
        let executed = execute(itinerary.scenarios(&rig), goose).await;
        drop(quiet);

        let (lasted, interrupted) = (rig.start.elapsed(), is_stopping());
        let threads = runtime.metrics().num_workers() as f64;
        let busy = Effort::so_far(runtime.handle()).share_since(effort) / threads;
        watcher.abort();
        // Wait until the watcher is dropped, so that its progress bar is gone before the report.
        let _ = watcher.await;
        let calls = calls_before.zip(rig.pdp.upstream_calls().await);
        let undone = match &rig.changes {
            Some(changes) => Some(changes.undo(&rig.pdp).await),
            None => None,
        };
        let goose_fault = match executed {
            Ok(()) => None,
            Err(error @ GooseError::ThresholdsFailed { .. }) => Some(error.to_string()),
            Err(error) if rig.ledger().users() == 0 => return Err(error.into()),
            Err(error) => Some(JourneyError::from(error).to_string()),
        };
        let outline = Outline {
            url,
            load: Load::Closed,
            shard: Shard::WHOLE,
            connections: rig.ledger().users(),
            duration: Duration::from_secs(lasted.as_secs()),
            lasted,
            unsent: 0,
            interrupted,
            busy,
        };
        Ok(Findings::of(&rig, itinerary, Ending { outline, calls, undone, goose_fault }))
    })
}

async fn execute(journeys: Vec<Scenario>, goose: GooseConfiguration) -> Result<(), GooseError> {
    // Goose builds an HTTP client of its own. An error means that there is a provider already.
    let _ = pdp_context::outbound::tls_provider().install_default();
    let attack = GooseAttack::initialize_with_config(goose)?
        .set_client_builder_without_cookies(GooseClientBuilder::new().without_cookies())?;
    journeys.into_iter().fold(attack, GooseAttack::register_scenario).execute().await.map(drop)
}

/// Shows progress, renews credentials, and passes signals on to Goose, which knows only Ctrl-C.
async fn watch(rig: Arc<Rig>, show: impl Fn(Duration, u64, u64)) {
    loop {
        tokio::time::sleep(WATCH_INTERVAL).await;
        if signals::is_stopped() {
            goose::trigger_killswitch("a signal came");
        }
        rig.pdp.renew_secrets();
        let (requests, failed) = rig.ledger().recorder.counts();
        show(rig.start.elapsed(), requests, failed);
    }
}
