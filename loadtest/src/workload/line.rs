//! One line of a requests file, as programs write it and as it is read.

use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;

use super::Expect;

/// One line of a requests file.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[doc(hidden)]
pub struct Line {
    /// What the request is reported under.
    #[serde(default = "default_scenario")]
    pub scenario: String,
    /// Where it is sent.
    #[serde(default)]
    pub route: Route,
    /// How often the request is sent, relative to the other lines.
    #[serde(default = "default_weight")]
    pub weight: f64,
    /// The body.
    pub request: Box<RawValue>,
    /// The right answer.
    pub expect: Expect,
}

pub(super) fn default_scenario() -> String {
    "requests".into()
}

fn default_weight() -> f64 {
    1.0
}

/// One of Altinn's decision routes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[doc(hidden)]
pub enum Route {
    /// The external one.
    #[default]
    Authorize,
    /// The internal one.
    Decision,
}

/// What is read: a [`Line`] that may name any route, hold its body in a string, and expect nothing.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct GivenLine<'a> {
    #[serde(default = "default_scenario")]
    pub(super) scenario: String,
    #[serde(default, deserialize_with = "present")]
    pub(super) route: Option<String>,
    #[serde(default = "default_weight")]
    pub(super) weight: f64,
    #[serde(borrow)]
    pub(super) request: &'a RawValue,
    #[serde(default, deserialize_with = "present")]
    pub(super) expect: Option<Expect>,
}

/// Refuses null, which a script writes for a value that it failed to find.
fn present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    input: D,
) -> Result<Option<T>, D::Error> {
    T::deserialize(input).map(Some)
}

pub(super) fn is_weight(weight: f64) -> bool {
    weight > 0.0 && weight < 1e15
}
