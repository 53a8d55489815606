//! The scales and ticks of plots.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};

use crate::figures::{rate, time};

#[derive(Clone, Copy)]
pub(crate) enum Scale {
    /// Linear, from zero.
    Count,
    /// Microseconds, logarithmic, so that a stall does not flatten all else.
    Time,
    /// 1 is the 90th percentile, 2 the 99th, and so on.
    Nines,
    /// Linear, and close around its values, so that a drift of a few percent shows.
    Ratio,
}

impl Scale {
    fn position(self, value: f64) -> f64 {
        match self {
            Self::Time => value.max(1.0).log10(),
            Self::Count | Self::Nines | Self::Ratio => value,
        }
    }

    pub(super) fn label(self, value: f64) -> String {
        match self {
            Self::Count => rate(value),
            Self::Ratio => ((value * 1e4).round() / 1e4).to_string(),
            Self::Time => time(value),
            Self::Nines => format!(
                "{:.*}%",
                (value - 2.0).max(0.0) as usize,
                100.0 - 100.0 / 10f64.powf(value)
            ),
        }
    }
}

/// An axis from its first tick to its last. It has at least two, whatever the data.
#[derive(Clone)]
pub(super) struct Axis {
    scale: Scale,
    ticks: Vec<f64>,
}

impl Axis {
    pub(super) fn around(scale: Scale, values: impl Iterator<Item = f64> + Clone) -> Self {
        let (low, high) = (values.clone())
            .fold((f64::MAX, 1.0_f64), |(low, high), it| (low.min(it.max(1.0)), high.max(it)));
        let round = |steps: &'static [f64]| {
            (0..14).flat_map(move |power| steps.iter().map(move |step| step * 10f64.powi(power)))
        };
        let multiples = |step: f64| {
            (0..=(high / step).ceil().min(12.0) as u32).map(|it| f64::from(it) * step).collect()
        };
        let ticks = match scale {
            Scale::Ratio => close_ticks(values),
            Scale::Nines => multiples(1.0),
            Scale::Count => {
                multiples(round(&[1.0, 2.0, 5.0]).find(|step| step * 6.0 >= high).unwrap_or(high))
            }
            Scale::Time => {
                let steps: &[f64] = if high / low > 300.0 { &[1.0] } else { &[1.0, 2.0, 5.0] };
                let first =
                    round(steps).take_while(|tick| *tick <= low.min(high)).last().unwrap_or(1.0);
                let last = round(steps).find(|tick| *tick > high).unwrap_or(high);
                round(steps).filter(|tick| (first..=last).contains(tick)).collect()
            }
        };
        Self { scale, ticks }
    }
}

/// Round ticks from just under the least value to just over the greatest, at least 10% apart.
fn close_ticks(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let (low, high) =
        values.fold((f64::MAX, 1e-3_f64), |(low, high), it| (low.min(it), high.max(it)));
    let (low, high) = (low.clamp(0.0, high) * 0.95, high * 1.05);
    let mut steps = (-5..14).flat_map(|power| [1.0, 2.0, 5.0].map(|it| it * 10f64.powi(power)));
    let step = steps.find(|step| step * 6.0 >= high - low).unwrap_or(high);
    let first = (low / step).floor();
    let ticks = (0..9).map(|it| (first + f64::from(it)) * step);
    ticks.take_while(|tick| *tick < high + step).collect()
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let Range { start, end } = self.range();
        let [start, end, value] = [start, end, *value].map(|it| self.scale.position(it));
        from + (f64::from(to - from) * ((value - start) / (end - start)).clamp(0.0, 1.0)).round()
            as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.ticks.clone() }
    }

    fn range(&self) -> Range<f64> {
        self.ticks.first().copied().unwrap_or(0.0)..self.ticks.last().copied().unwrap_or(1.0)
    }
}
