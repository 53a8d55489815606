//! What all users of a run share.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tokio::time::{Interval, MissedTickBehavior, interval};

use super::app::App;
use super::changes::Changes;
use super::enforcement::{Enforced, Questions};
use super::error::JourneyError;
use super::goose_options::ClientOptions;
use super::ledger::Ledger;
use super::pdp::{Pdp, Secrets};
use crate::recorder::{Failure, Times, micros};
use crate::world::for_journeys::{Access, World};

const DEFAULT_CHANGE_DEADLINE: Duration = Duration::from_secs(5);

/// What a run of journeys is given, beside Goose's options.
pub(crate) struct Settings {
    pub(crate) url: String,
    pub(crate) world: PathBuf,
    pub(crate) secrets: Secrets,
    pub(crate) simulator: Option<String>,
    pub(crate) invalidates: bool,
    pub(crate) through_app: bool,
    pub(crate) change_deadline: Option<Duration>,
}

pub(super) struct Rig {
    pub(super) world: World,
    pub(super) pdp: Pdp,
    pub(super) app: Option<App>,
    pub(super) changes: Option<Changes>,
    pub(super) change_deadline: Duration,
    /// Whether the old answer may still come after an invalidation, until the deadline.
    pub(super) tolerates_stale_answers: bool,
    pub(super) start: Instant,
    throttle: Option<tokio::sync::Mutex<Interval>>,
    ledger: Mutex<Ledger>,
}

impl Rig {
    pub(super) async fn set_up(
        settings: Settings,
        ClientOptions { timeout, pause }: ClientOptions,
        steps: &[String],
    ) -> Result<Self, JourneyError> {
        let world = World::open(&settings.world)?;
        let pdp = Pdp::connect(&settings.url, settings.secrets, timeout).await?;
        let changes = match &settings.simulator {
            Some(url) => Some(Changes::connect(url, &pdp, settings.invalidates, timeout).await?),
            None => None,
        };
        let app = match settings.through_app {
            true => Some(App::start(pdp.client.clone(), timeout).await?),
            false => None,
        };
        let throttle = pause.map(|pause| {
            let mut ticks = interval(pause);
            ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
            ticks.into()
        });
        let (start, change_deadline) =
            (Instant::now(), settings.change_deadline.unwrap_or(DEFAULT_CHANGE_DEADLINE));
        let tolerates_stale_answers = settings.change_deadline.is_some();
        let ledger = Mutex::new(Ledger::new(start, steps));
        Ok(Self {
            world,
            pdp,
            app,
            changes,
            change_deadline,
            tolerates_stale_answers,
            start,
            throttle,
            ledger,
        })
    }

    pub(super) fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits until `--throttle-requests` allows another request.
    pub(super) async fn take_turn(&self) {
        if let Some(throttle) = &self.throttle {
            throttle.lock().await.tick().await;
        }
    }

    /// Sends one request, by way of the app if there is one.
    pub(super) async fn ask(&self, questions: &Questions) -> (Times, Result<Vec<Access>, Failure>) {
        let sent = Instant::now();
        let answer = match &self.app {
            Some(app) => app.ask(questions).await.map(|(it, waited)| (it, Some(waited))),
            None => Ok((questions.ask(&self.pdp.client).await, None)),
        };
        let answered = Instant::now();
        let accesses = answer.and_then(|(verdicts, waited)| {
            let (mut ledger, whole) = (self.ledger(), answered - sent);
            ledger.round_trips.record(micros(whole));
            if let Some(waited) = waited {
                ledger.app_to_pdp.record(micros(waited));
                ledger.user_to_app.record(micros(whole.saturating_sub(waited)));
            }
            verdicts.into_iter().map(Enforced::access).collect()
        });
        (Times::unplanned(sent, answered), accesses)
    }
}

/// Whether the run is being stopped. Goose takes over Ctrl-C, and then only its switch knows.
pub(super) fn is_stopping() -> bool {
    crate::signals::is_stopped() || goose::is_killswitch_triggered()
}
