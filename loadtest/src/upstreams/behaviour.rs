//! The ways in which a service can be slow or broken.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use serde::Deserialize;
use serde_json::{Value, json};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Service;
use super::answer::{Answer, HttpError, JSON};

/// How a service behaves. By default it answers rightly and at once.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Behaviour {
    /// How long an answer is held back after it has been worked out.
    pub delay: Duration,
    /// The share of calls that get a 500.
    pub error_rate: ErrorRate,
    /// The fault for the calls that `error_rate` does not fail.
    pub fault: Option<Fault>,
}

/// A share of calls, from 0 to 1.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(try_from = "f64")]
pub struct ErrorRate(f64);

/// What a broken service does with a call. From `NotJson` on, the status is 200.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Fault {
    /// It closes the connection without an answer.
    Down,
    /// It never answers.
    Hang,
    /// It answers 500.
    #[serde(rename = "500")]
    #[value(name = "500")]
    ServerError,
    /// It answers with a web page.
    NotJson,
    /// It answers `{}`.
    EmptyObject,
    /// It answers `null`.
    Null,
    /// It answers in the right shape, with every value of another JSON type.
    WrongTypes,
    /// It answers with the first half of the right answer.
    Truncated,
}

impl Behaviour {
    /// Right answers, each after `delay`.
    pub fn slow(delay: Duration) -> Self {
        Self { delay, ..Self::default() }
    }
}

impl From<Fault> for Behaviour {
    fn from(fault: Fault) -> Self {
        Self { fault: Some(fault), ..Self::default() }
    }
}

impl TryFrom<f64> for ErrorRate {
    type Error = &'static str;

    fn try_from(rate: f64) -> Result<Self, Self::Error> {
        (0.0..=1.0).contains(&rate).then_some(Self(rate)).ok_or("expected a number from 0 to 1")
    }
}

impl Fault {
    /// Every fault.
    pub const ALL: [Self; 8] = [
        Self::Down,
        Self::Hang,
        Self::ServerError,
        Self::NotJson,
        Self::EmptyObject,
        Self::Null,
        Self::WrongTypes,
        Self::Truncated,
    ];

    /// What the caller gets instead of `right`. `None` is a closed connection.
    pub(super) async fn apply(self, right: Answer) -> Option<Answer> {
        Some(match self {
            Self::Down => return None,
            Self::Hang => std::future::pending().await,
            Self::ServerError => HttpError::server_error("a simulated failure").into(),
            Self::NotJson => Answer::ok("text/html", "<html><body>Back soon</body></html>"),
            Self::EmptyObject => Answer::ok(JSON, "{}"),
            Self::Null => Answer::ok(JSON, "null"),
            Self::WrongTypes => {
                Answer::json(&mistyped(serde_json::from_slice(&right.body).unwrap_or_default()))
            }
            Self::Truncated => {
                Answer::ok(right.media_type, right.body.slice(..right.body.len() / 2))
            }
        })
    }
}

fn mistyped(value: Value) -> Value {
    match value {
        Value::Object(members) => members.into_iter().map(|(k, v)| (k, mistyped(v))).collect(),
        Value::Array(items) if items.is_empty() => json!("none"),
        Value::Array(items) => items.into_iter().map(mistyped).collect(),
        Value::String(_) | Value::Null => json!(true),
        Value::Number(_) | Value::Bool(_) => json!("many"),
    }
}

/// The behaviour of each service, with the number of calls since it was set.
pub(super) struct Behaviours {
    seed: u64,
    services: Mutex<BTreeMap<Service, (Behaviour, u64)>>,
}

impl Behaviours {
    pub(super) fn new(seed: u64) -> Self {
        Self { seed, services: Mutex::default() }
    }

    pub(super) fn set(&self, service: Service, behaviour: Behaviour) {
        self.lock().insert(service, (behaviour, 0));
    }

    /// The delay and the fault of the next call. They depend on the seed and on the call's number
    /// at its own service alone.
    pub(super) fn next(&self, service: Service) -> (Duration, Option<Fault>) {
        let mut services = self.lock();
        let (behaviour, calls) = services.entry(service).or_default();
        *calls += 1;
        let number = u128::from(*calls) << 8 | service as u128;
        let draw = (xxh3_64_with_seed(&number.to_le_bytes(), self.seed) >> 32) as f64;
        let is_error = draw < behaviour.error_rate.0 * 2f64.powi(32);
        (behaviour.delay, if is_error { Some(Fault::ServerError) } else { behaviour.fault })
    }

    fn lock(&self) -> MutexGuard<'_, BTreeMap<Service, (Behaviour, u64)>> {
        self.services.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
