//! The right answer to a request, and how a real one differs from it.

use pdp_pep::response::{self, Obligation, Outcome, STATUS_OK};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

pub(super) const DECISIONS: [&str; 4] = ["Permit", "Deny", "NotApplicable", "Indeterminate"];

/// The results of an answer, in order. In a file it is a list, or one result alone, and a result
/// may be just its decision.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
pub struct Expect(pub Vec<Expected>);

/// One result.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Expected {
    /// `Permit`, `Deny`, `NotApplicable` or `Indeterminate`.
    pub decision: String,
    /// All its obligations, in any order. `None` leaves them unchecked.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub obligations: Option<Vec<ExpectedObligation>>,
}

/// One obligation.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ExpectedObligation {
    /// Its id.
    pub id: String,
    /// All its assignments, in any order.
    #[serde(default)]
    pub assignments: Vec<ExpectedAssignment>,
}

/// One assignment of an obligation.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ExpectedAssignment {
    /// Its category, by which an enforcement point knows it.
    pub category: Option<String>,
    /// Its value.
    #[serde(deserialize_with = "text_or_number")]
    pub value: String,
}

fn text_or_number<'de, D: Deserializer<'de>>(input: D) -> Result<String, D::Error> {
    match Value::deserialize(input)? {
        Value::String(text) => Ok(text),
        scalar @ (Value::Number(_) | Value::Bool(_)) => Ok(scalar.to_string()),
        _ => Err(D::Error::custom("a value is a string, a number or a boolean")),
    }
}

impl<'de> Deserialize<'de> for Expect {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let one = |raw: &serde_json::value::RawValue| {
            let result = match serde_json::from_str(raw.get()) {
                Ok(decision) => Expected { decision, obligations: None },
                Err(_) => serde_json::from_str(raw.get())
                    .map_err(|e| D::Error::custom(format_args!("in expect: {e}")))?,
            };
            if !DECISIONS.contains(&result.decision.as_str()) {
                return Err(D::Error::custom(format_args!(
                    "{:?} is not one of {}",
                    result.decision,
                    DECISIONS.join(", ")
                )));
            }
            Ok(result)
        };
        let raw = <Box<serde_json::value::RawValue>>::deserialize(input)?;
        match serde_json::from_str::<Vec<&serde_json::value::RawValue>>(raw.get()) {
            Ok(list) if list.is_empty() => {
                Err(D::Error::custom("expect needs at least one result"))
            }
            Ok(list) => list.into_iter().map(one).collect::<Result<_, _>>().map(Self),
            Err(_) => Ok(Self(vec![one(&raw)?])),
        }
    }
}

impl Expect {
    /// How `answer`, as an enforcement point reads it, differs; `None` if it is right.
    pub fn difference(&self, answer: &[u8]) -> Option<String> {
        match response::read(answer) {
            Ok(results) => self.difference_except(&results, |_| false),
            Err(error) => Some(format!("the answer cannot be read: {error}")),
        }
    }

    pub(super) fn difference_except(
        &self,
        results: &[Outcome<'_>],
        is_excused: Excuse,
    ) -> Option<String> {
        first_difference(self.0.iter(), results, is_excused, Expected::difference)
    }
}

/// Whether a result may differ from the expected one.
pub(super) type Excuse = fn(&Outcome<'_>) -> bool;

/// Compares the results with what is expected of each, in order.
pub(super) fn first_difference<T>(
    expected: impl ExactSizeIterator<Item = T>,
    results: &[Outcome<'_>],
    is_excused: Excuse,
    difference: impl Fn(T, &Outcome<'_>) -> Option<String>,
) -> Option<String> {
    if results.len() != expected.len() {
        return Some(format!("expected {} result(s), got {}", expected.len(), results.len()));
    }
    expected.zip(results).zip(1..).find_map(|((expected, result), number)| {
        let difference = difference(expected, result).filter(|_| !is_excused(result))?;
        Some(if results.len() > 1 { format!("result {number}: {difference}") } else { difference })
    })
}

impl Expected {
    fn difference(&self, result: &Outcome<'_>) -> Option<String> {
        let decision = format!("{:?}", result.decision);
        if decision != self.decision {
            let why = result.status.message.as_ref().map(|message| format!(" ({message})"));
            return Some(format!(
                "expected {}, got {decision}{}",
                self.decision,
                why.unwrap_or_default()
            ));
        }
        if let Some(code) = result
            .status
            .code
            .as_ref()
            .filter(|&code| code != STATUS_OK && decision != "Indeterminate")
        {
            return Some(format!("got {decision} with the status {code}"));
        }
        let expected = sorted(self.obligations.clone()?);
        let found = sorted(result.obligations.iter().map(ExpectedObligation::from).collect());
        let show = |list| serde_json::to_string(list).unwrap_or_default();
        (expected != found)
            .then(|| format!("expected the obligations {}, got {}", show(&expected), show(&found)))
    }
}

fn sorted(mut obligations: Vec<ExpectedObligation>) -> Vec<ExpectedObligation> {
    obligations.iter_mut().for_each(|obligation| obligation.assignments.sort());
    obligations.sort();
    obligations
}

impl From<&Obligation<'_>> for ExpectedObligation {
    fn from(obligation: &Obligation<'_>) -> Self {
        let assignments = obligation.assignments.iter().map(|assignment| ExpectedAssignment {
            category: assignment.category.as_deref().map(str::to_owned),
            value: assignment.value.to_string(),
        });
        Self { id: obligation.id.to_string(), assignments: assignments.collect() }
    }
}
