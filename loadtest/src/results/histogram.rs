//! Times as HDR histograms, which add exactly.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use hdrhistogram::serialization::{
    Deserializer as HdrReader, Serializer as _, V2DeflateSerializer,
};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

const DIGITS: u8 = 3;
/// A day, in microseconds. Longer times count as this.
const LONGEST: u64 = 86_400_000_000;

/// Times in microseconds, to three significant digits. In JSON it is Base64 of HdrHistogram's
/// compressed format, which that project's tools read.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Histogram(Option<hdrhistogram::Histogram<u64>>);

impl Histogram {
    /// Counts one time.
    pub fn record(&mut self, micros: u64) {
        self.record_many(micros, 1);
    }

    fn record_many(&mut self, micros: u64, count: u64) {
        if self.0.is_none() {
            self.0 = hdrhistogram::Histogram::new(DIGITS).ok();
        }
        if let Some(histogram) = &mut self.0 {
            // It grows as needed, so it takes any time up to the longest.
            let _ = histogram.record_n(micros.min(LONGEST), count);
        }
    }

    /// Adds the times of `other`.
    pub fn add(&mut self, other: &Self) {
        for step in other.0.iter().flat_map(|histogram| histogram.iter_recorded()) {
            self.record_many(step.value_iterated_to(), step.count_at_value());
        }
    }

    /// How many times there are.
    pub fn count(&self) -> u64 {
        self.0.as_ref().map_or(0, |histogram| histogram.len())
    }

    /// The time that `percent` of them do not exceed; 0 if there are none.
    pub fn percentile(&self, percent: f64) -> u64 {
        self.0.as_ref().map_or(0, |histogram| histogram.value_at_percentile(percent))
    }

    /// The longest time.
    pub fn max(&self) -> u64 {
        self.0.as_ref().map_or(0, |histogram| histogram.max())
    }

    /// The mean time.
    pub fn mean(&self) -> f64 {
        self.0.as_ref().map_or(0.0, |histogram| histogram.mean())
    }

    /// The mean of all but the `skipped` shortest times; 0 if none is left.
    pub(crate) fn mean_without_shortest(&self, mut skipped: u64) -> f64 {
        let Some(histogram) = &self.0 else { return 0.0 };
        let left = histogram.len().saturating_sub(skipped).max(1) as f64;
        let share = |step: hdrhistogram::iterators::IterationValue<u64>| {
            let count = step.count_at_value().saturating_sub(skipped);
            skipped = skipped.saturating_sub(step.count_at_value());
            histogram.median_equivalent(step.value_iterated_to()) as f64 * count as f64
        };
        histogram.iter_recorded().map(share).sum::<f64>() / left
    }
}

impl Serialize for Histogram {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        let mut bytes = Vec::new();
        if let Some(histogram) = &self.0 {
            V2DeflateSerializer::new()
                .serialize(histogram, &mut bytes)
                .map_err(ser::Error::custom)?;
        }
        output.serialize_str(&BASE64_STANDARD.encode(bytes))
    }
}

impl<'de> Deserialize<'de> for Histogram {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let bytes =
            BASE64_STANDARD.decode(String::deserialize(input)?).map_err(de::Error::custom)?;
        let mut histogram = Self::default();
        if !bytes.is_empty() {
            let read = HdrReader::new().deserialize(&mut &bytes[..]).map_err(de::Error::custom)?;
            histogram.add(&Self(Some(read)));
        }
        Ok(histogram)
    }
}
