//! Draws series of points as SVG.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::prelude::*;

use super::RenderError;
use crate::figures::{rate, time};

pub(super) struct Chart {
    pub(super) title: &'static str,
    pub(super) x: (Scale, &'static str),
    pub(super) y: Scale,
    pub(super) series: Vec<Series>,
}

pub(super) struct Series {
    pub(super) name: String,
    pub(super) colour: (u8, u8, u8),
    pub(super) is_joined: bool,
    pub(super) points: Vec<(f64, f64)>,
}

#[derive(Clone, Copy)]
pub(super) enum Scale {
    /// Linear, from zero.
    Count,
    /// Microseconds, logarithmic, so that a stall does not flatten all else.
    Time,
    /// 1 is the 90th percentile, 2 the 99th, and so on.
    Nines,
}

impl Scale {
    fn position(self, value: f64) -> f64 {
        match self {
            Self::Time => value.max(1.0).log10(),
            Self::Count | Self::Nines => value,
        }
    }

    fn label(self, value: f64) -> String {
        match self {
            Self::Count => rate(value),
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
struct Axis {
    scale: Scale,
    ticks: Vec<f64>,
}

impl Axis {
    fn around(scale: Scale, values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = values
            .fold((f64::MAX, 1.0_f64), |(low, high), it| (low.min(it.max(1.0)), high.max(it)));
        let round = |steps: &'static [f64]| {
            (0..14).flat_map(move |power| steps.iter().map(move |step| step * 10f64.powi(power)))
        };
        let multiples = |step: f64| {
            (0..=(high / step).ceil().min(12.0) as u32).map(|it| f64::from(it) * step).collect()
        };
        let ticks = match scale {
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

impl Chart {
    fn points(&self) -> impl Iterator<Item = &(f64, f64)> {
        self.series.iter().flat_map(|series| &series.points)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.points().next().is_none()
    }

    pub(super) fn svg(&self) -> Result<String, RenderError> {
        let mut svg = String::new();
        self.draw(SVGBackend::with_string(&mut svg, (560, 300)))?;
        Ok(svg)
    }

    fn draw(&self, backend: SVGBackend<'_>) -> Result<(), RenderError> {
        let area = backend.into_drawing_area();
        let x = Axis::around(self.x.0, self.points().map(|point| point.0));
        let y = Axis::around(self.y, self.points().map(|point| point.1));
        let mut chart = ChartBuilder::on(&area)
            .margin_top(14)
            .margin_right(30)
            .x_label_area_size(46)
            .y_label_area_size(64)
            .build_cartesian_2d(x, y)?;
        (chart.configure_mesh())
            .x_desc(self.x.1)
            .x_label_formatter(&|value| self.x.0.label(*value))
            .y_label_formatter(&|value| self.y.label(*value))
            .label_style(("sans-serif", 15))
            .bold_line_style(RGBColor(225, 229, 234))
            .axis_style(RGBColor(140, 149, 159))
            .draw()?;
        for Series { colour: (red, green, blue), is_joined, points, .. } in self.series.iter().rev()
        {
            let colour = RGBColor(*red, *green, *blue);
            if *is_joined {
                chart.draw_series([PathElement::new(points.clone(), colour.stroke_width(2))])?;
            }
            if !is_joined || points.len() <= 20 {
                chart.draw_series(
                    points.iter().map(|point| Circle::new(*point, 3, colour.filled())),
                )?;
            }
        }
        Ok(area.present()?)
    }
}
