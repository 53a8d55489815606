//! The times of the requests that did not end in an error.

use super::rule::Statistic;
use crate::results::{Histogram, Tally};

/// A histogram holds answers and errors alike. This reads it as if the errors were its shortest
/// times, so that no error can make a figure look better than that of the answers alone.
#[derive(Clone, Copy)]
pub(crate) struct Answers<'a> {
    times: &'a Histogram,
    errors: u64,
}

impl<'a> Answers<'a> {
    /// Their latencies.
    pub(crate) fn of(tally: &'a Tally) -> Self {
        Self::among(&tally.latency, tally)
    }

    /// `times` is one of the histograms of `tally`.
    pub(crate) fn among(times: &'a Histogram, tally: &Tally) -> Self {
        Self { times, errors: tally.errors().min(times.count()) }
    }

    pub(crate) fn count(self) -> u64 {
        self.times.count() - self.errors
    }

    /// In microseconds.
    pub(crate) fn percentile(self, percent: f64) -> f64 {
        if self.errors == 0 {
            return self.times.percentile(percent) as f64;
        }
        self.at_rank((percent * self.count() as f64 / 100.0).ceil() as u64)
    }

    /// The time at `rank`, where the shortest has rank 1.
    pub(super) fn at_rank(self, rank: u64) -> f64 {
        // The histogram rounds a rank up, so half a rank less is safe from rounding errors.
        let pooled = (self.errors + rank.max(1)) as f64 - 0.5;
        self.times.percentile(100.0 * pooled / self.times.count().max(1) as f64) as f64
    }

    pub(super) fn statistic(self, statistic: Statistic) -> f64 {
        match statistic {
            Statistic::Percentile(percent) => self.percentile(percent),
            Statistic::Mean => self.times.mean_without_shortest(self.errors),
            Statistic::Max => self.times.max() as f64,
        }
    }
}
