//! One step of a journey: it asks, checks the answer, and records both.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use goose::prelude::{GooseUser, TransactionError, TransactionFunction, TransactionResult};
use serde_json::json;

use super::enforcement::Questions;
use super::rig::{Rig, is_stopping};
use crate::recorder::{Asked, Failure, Outcome, Times};
use crate::world::for_journeys::{Access, Item, Login, World};

tokio::task_local! {
    static CURRENT: Step;
}

/// The step that a Goose transaction runs as. Reports call it `journey/transaction`.
///
/// A wrong answer or an error fails the step and the run, and ends the user's present round of the
/// journey.
#[derive(Clone)]
pub struct Step {
    pub(super) rig: Arc<Rig>,
    /// Its place among the recorder's scenarios.
    index: usize,
    pub(super) name: Arc<str>,
    /// The time and the fault of each request, for Goose's own metrics.
    requests: Arc<Mutex<Vec<Request>>>,
}

struct Request {
    time: Duration,
    fault: Option<String>,
}

impl Step {
    /// The step that is running. It fails outside a transaction given to
    /// [`run_journeys`](crate::run_journeys).
    pub fn current() -> Result<Self, Box<TransactionError>> {
        CURRENT.try_with(Self::clone).map_err(|_| error("this transaction is in no journey"))
    }

    /// The world to draw users and items from.
    pub fn world(&self) -> &World {
        &self.rig.world
    }

    /// Asks whether `login` may perform `action` on `item`. It succeeds if the enforced answer is
    /// the world's own, be that a grant or a refusal.
    pub async fn ask(&self, login: &Login, item: &Item, action: &'static str) -> TransactionResult {
        self.ask_all(login, &[*item], action).await
    }

    /// Asks about all `items` in one batch, and checks each answer.
    pub async fn ask_all(
        &self,
        login: &Login,
        items: &[Item],
        action: &'static str,
    ) -> TransactionResult {
        if items.is_empty() {
            return Ok(());
        }
        let questions = self.questions(login, items, action);
        let expected =
            Vec::from_iter(items.iter().map(|it| self.world().answer(login, it, action)));
        self.rig.take_turn().await;
        let (times, answer) = self.rig.ask(&questions).await;
        self.record(Some(&questions), times, &check(&expected, answer))
    }

    /// Runs a transaction as the step `name`, and gives Goose its requests.
    pub(super) async fn run(
        rig: Arc<Rig>,
        (index, name): (usize, Arc<str>),
        transaction: &TransactionFunction,
        user: &mut GooseUser,
    ) -> TransactionResult {
        let step = Self { rig, index, name, requests: Arc::default() };
        let began = Instant::now();
        step.rig.ledger().open_steps += 1;
        let result = CURRENT.scope(step.clone(), transaction(user)).await;
        step.rig.ledger().open_steps -= 1;
        // The run must fail even if the transaction hid a fault, or had one of its own.
        let fault = step.requests().iter().find_map(|it| it.fault.clone());
        let result = match (result, fault) {
            (_, Some(fault)) => Err(error(&fault)),
            (Err(own), None) if !is_stopping() => {
                let text = match *own {
                    TransactionError::Custom(text) => text,
                    other => other.to_string(),
                };
                let times = Times::unplanned(began, Instant::now());
                step.record(None, times, &failure("the step could not be taken", Some(text)))
            }
            (result, None) => result,
        };
        let requests = std::mem::take(&mut *step.requests());
        for Request { time, fault } in requests {
            let (name, fault) = (&step.name, fault.as_deref());
            user.record_custom_request_duration("POST", name, time, fault.is_none(), None, fault)
                .await?;
        }
        result
    }

    pub(super) fn questions(
        &self,
        login: &Login,
        items: &[Item],
        action: &'static str,
    ) -> Questions {
        let resources = items.iter().map(|it| self.world().attributes(it)).collect();
        Questions { claims: self.world().claims(login), action, resources }
    }

    pub(super) fn record(
        &self,
        asked: Option<&Questions>,
        times: Times,
        outcome: &Outcome,
    ) -> TransactionResult {
        let (fault, request) = match outcome {
            Outcome::Right(_) | Outcome::WellFormed(_) => (None, String::new()),
            Outcome::Wrong(_) => (Some("a wrong answer".to_owned()), json!(asked).to_string()),
            Outcome::Failed(failure) => (Some(failure.cause.clone()), String::new()),
        };
        let asked = Asked { scenario: self.index, line: 0, request: &request };
        self.rig.ledger().recorder.request(asked, times, outcome);
        self.requests().push(Request { time: times.answered - times.sent, fault: fault.clone() });
        fault.map_or(Ok(()), |fault| Err(error(&fault)))
    }

    fn requests(&self) -> MutexGuard<'_, Vec<Request>> {
        self.requests.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) fn check(expected: &[Access], answer: Result<Vec<Access>, Failure>) -> Outcome {
    let got = match answer {
        Ok(got) if got.len() == expected.len() => got,
        Ok(got) => {
            return Outcome::Wrong(format!(
                "expected {} results, got {}",
                expected.len(),
                got.len()
            ));
        }
        Err(failure) => return Outcome::Failed(failure),
    };
    match expected.iter().zip(&got).zip(1..).find(|((expected, got), _)| expected != got) {
        None => Outcome::Right(got.len()),
        Some(((expected, it), number)) => {
            let place = if got.len() > 1 { format!("result {number}: ") } else { String::new() };
            Outcome::Wrong(format!("{place}expected {expected}, got {it}"))
        }
    }
}

pub(super) fn failure(cause: &str, answer: Option<String>) -> Outcome {
    Outcome::Failed(Failure { cause: cause.into(), is_client_error: true, answer })
}

pub(super) fn error(text: &str) -> Box<TransactionError> {
    Box::new(TransactionError::Custom(text.to_owned()))
}
