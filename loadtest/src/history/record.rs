//! What the history keeps of one run.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

const FORMAT_VERSION: u64 = 1;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    #[serde(with = "rfc3339")]
    pub(crate) time: Timestamp,
    pub(crate) commit: Option<String>,
    pub(crate) profile: String,
    /// Names the world if it is not the profile's own. Only runs on the same world are compared.
    pub(crate) world: Option<String>,
    pub(crate) machine: String,
    /// The gate's verdict before the history was judged, such as `pass`.
    pub(crate) verdict: String,
    /// `None` if the run could not measure it.
    pub(crate) cost: Option<Cost>,
    pub(crate) capacity: Option<Capacity>,
}

/// The server's CPU time per request, as a ratio to the reference's in the same run.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Cost {
    pub(crate) ratio: f64,
    /// The ends of the ratio's confidence interval.
    pub(crate) low: f64,
    pub(crate) high: f64,
    /// `crate::reference::VERSION`.
    pub(crate) reference_version: u32,
    /// The reference's own CPU time per request.
    pub(crate) reference_cpu_us: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Capacity {
    /// Requests a second.
    pub(crate) rate: f64,
    /// Whether the search ended at a limit that was not the server's.
    pub(crate) is_lower_bound: bool,
    pub(crate) server_threads: usize,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum RecordError {
    #[error(transparent)]
    Json(#[from] serde_json::Error),
    #[error("its format_version is {0}, and this pdp-loadtest reads {FORMAT_VERSION}")]
    Version(u64),
    #[error("{0}")]
    Figure(&'static str),
}

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    format_version: u64,
    #[serde(flatten)]
    content: T,
}

impl Record {
    pub(super) fn from_json(text: &str) -> Result<Self, RecordError> {
        let Versioned { format_version, content: () } = serde_json::from_str(text)?;
        if format_version != FORMAT_VERSION {
            return Err(RecordError::Version(format_version));
        }
        let record: Self = serde_json::from_str(text)?;
        record.validate().map(|()| record)
    }

    pub(super) fn to_json(&self) -> Result<String, RecordError> {
        self.validate()?;
        let file = Versioned { format_version: FORMAT_VERSION, content: self };
        Ok(serde_json::to_string_pretty(&file)? + "\n")
    }

    fn validate(&self) -> Result<(), RecordError> {
        let is_positive = |figure: f64| figure.is_finite() && figure > 0.0;
        let is_bad_cost = |Cost { ratio, low, high, reference_cpu_us, .. }| {
            !([ratio, low, high, reference_cpu_us].into_iter().all(is_positive)
                && (low..=high).contains(&ratio))
        };
        let is_bad_capacity = |Capacity { rate, server_threads, .. }| {
            !(is_positive(rate) || rate == 0.0) || server_threads == 0
        };
        if self.cost.is_some_and(is_bad_cost) {
            Err(RecordError::Figure("a cost needs figures above 0, and low <= ratio <= high"))
        } else if self.capacity.is_some_and(is_bad_capacity) {
            Err(RecordError::Figure("a capacity needs a rate of 0 or more, and a thread"))
        } else {
            Ok(())
        }
    }

    /// Names the run for people, by its time and commit.
    pub(crate) fn label(&self) -> String {
        let commit = self.commit.as_ref().map(|commit| format!(" (commit {commit})"));
        format!("{}{}", self.time.strftime("%Y-%m-%d %H:%M UTC"), commit.unwrap_or_default())
    }

    /// The capacity of one thread, as a share of the rate that would fill a core with the
    /// reference's work. A faster or larger machine leaves it the same.
    pub(crate) fn relative_capacity(&self) -> Option<f64> {
        let (capacity, cost) = self.capacity.zip(self.cost)?;
        Some(capacity.rate / capacity.server_threads as f64 * cost.reference_cpu_us / 1e6)
    }
}

mod rfc3339 {
    use jiff::Timestamp;
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    pub(super) fn serialize<S: Serializer>(time: &Timestamp, output: S) -> Result<S::Ok, S::Error> {
        output.collect_str(time)
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<Timestamp, D::Error> {
        String::deserialize(input)?.parse().map_err(D::Error::custom)
    }
}
