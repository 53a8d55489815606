//! Sends one load to both servers, and reads their CPU clocks.

use std::time::Duration;

use super::sample::Sample;
use crate::cpu::{CpuClock, CpuError};
use crate::results::Measurement;
use crate::run::{Course, Focus, RunError, Session, Shape};

pub(super) struct Duet<'a> {
    pub(super) session: &'a mut Session,
    pub(super) clocks: Option<&'a [CpuClock; 2]>,
    pub(super) seed: u32,
    pub(super) clock_error: Option<CpuError>,
}

impl Duet<'_> {
    /// The side that goes first follows the Thue-Morse sequence, ABBA BAAB and so on. It cancels
    /// drift, and has no period for a disturbance to fall in step with.
    fn in_order<T>(&self, [first, second]: [T; 2]) -> [T; 2] {
        if self.seed.count_ones().is_multiple_of(2) { [first, second] } else { [second, first] }
    }

    fn courses(&self, shape: &Shape) -> [Course; 2] {
        let course = |target| Course {
            target,
            shape: shape.clone(),
            seed: self.seed,
            covers_workload: false,
        };
        self.in_order([super::BASELINE, super::CANDIDATE].map(course))
    }

    pub(super) fn send(
        &mut self,
        shape: Shape,
        focus: Option<Focus>,
    ) -> Result<[Measurement; 2], RunError> {
        let measured = self.session.measure_together(self.courses(&shape), focus.as_ref())?;
        Ok(self.in_order(measured))
    }

    pub(super) fn send_in_turn(
        &mut self,
        duration: Duration,
        focus: Option<&Focus>,
    ) -> Result<[Measurement; 2], RunError> {
        let [first, second] = self.courses(&Shape::Closed(duration));
        let [first] = self.session.measure_together([first], focus)?;
        let [second] = self.session.measure_together([second], focus)?;
        Ok(self.in_order([first, second]))
    }

    pub(super) fn cpu_seconds(&mut self) -> Option<[f64; 2]> {
        let [baseline, candidate] = self.clocks?;
        let both = baseline.seconds().and_then(|first| Ok([first, candidate.seconds()?]));
        both.map_err(|error| self.clock_error = Some(error)).ok()
    }

    pub(super) fn add_cpu(&mut self, before: Option<[f64; 2]>, samples: &mut [Sample; 2]) {
        let Some((before, after)) = before.zip(self.cpu_seconds()) else { return };
        for (sample, (before, after)) in samples.iter_mut().zip(before.into_iter().zip(after)) {
            sample.cpu.seconds += after - before;
        }
    }
}
