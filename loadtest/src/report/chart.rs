//! Draws series of points as SVG.

use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::RenderError;
use super::axis::Axis;
pub(crate) use super::axis::Scale;
use super::markup::plain;

/// Okabe and Ito's colours, which the colour-blind can tell apart.
const COLOURS: [(u8, u8, u8); 6] =
    [(0, 114, 178), (213, 94, 0), (0, 158, 115), (204, 121, 167), (230, 159, 0), (86, 180, 233)];
const INK: RGBColor = RGBColor(31, 35, 40);
const ALARM: RGBColor = RGBColor(193, 18, 31);

/// A name, and its points.
pub(crate) type Line = (String, Vec<(f64, f64)>);

pub(crate) struct Chart {
    pub(super) title: String,
    x: (Scale, &'static str),
    y: Scale,
    is_joined: bool,
    pub(super) series: Vec<Series>,
    pub(super) marks: Vec<Mark>,
    pub(super) alarms: Vec<(f64, f64)>,
}

pub(super) struct Series {
    pub(super) name: String,
    pub(super) colour: (u8, u8, u8),
    points: Vec<(f64, f64)>,
}

/// A limit, drawn as a labelled, dashed line.
pub(crate) struct Mark {
    pub(super) label: String,
    pub(super) y: f64,
    /// Where the line ends in a diamond. Without it, the line crosses the plot.
    pub(super) until: Option<f64>,
}

impl Chart {
    pub(crate) fn new(title: &str, x: (Scale, &'static str), y: Scale, lines: Vec<Line>) -> Self {
        let coloured = lines.into_iter().zip(COLOURS.into_iter().cycle());
        let series = coloured.map(|((name, points), colour)| Series { name, colour, points });
        let series = series.filter(|it| !it.points.is_empty()).collect();
        let (marks, alarms) = (Vec::new(), Vec::new());
        Self { title: title.to_owned(), x, y, is_joined: true, series, marks, alarms }
    }

    /// Draws the points without lines between them.
    pub(super) fn scattered(self) -> Self {
        Self { is_joined: false, ..self }
    }

    pub(crate) fn with_marks(self, marks: Vec<Mark>) -> Self {
        Self { marks, ..self }
    }

    /// Rings these points.
    pub(crate) fn with_alarms(self, alarms: Vec<(f64, f64)>) -> Self {
        Self { alarms, ..self }
    }

    fn points(&self) -> impl Iterator<Item = &(f64, f64)> + Clone {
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
        let ends = self.marks.iter().filter_map(|mark| mark.until);
        let x = Axis::around(self.x.0, self.points().map(|point| point.0).chain(ends));
        let limits = self.marks.iter().map(|mark| mark.y);
        let y = Axis::around(self.y, self.points().map(|point| point.1).chain(limits));
        let across = x.range();
        let mut chart = ChartBuilder::on(&area)
            .margin_top(22)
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
        for Series { colour: (red, green, blue), points, .. } in self.series.iter().rev() {
            let colour = RGBColor(*red, *green, *blue);
            if self.is_joined {
                chart.draw_series([PathElement::new(points.clone(), colour.stroke_width(2))])?;
            }
            if !self.is_joined || points.len() <= 30 {
                chart.draw_series(
                    points.iter().map(|point| Circle::new(*point, 3, colour.filled())),
                )?;
            }
        }
        let font = |side| {
            TextStyle::from(("sans-serif", 15)).color(&INK).pos(Pos::new(side, VPos::Bottom))
        };
        for (Mark { label, y, until }, place) in
            self.marks.iter().zip([0, 1, 2, 3].into_iter().cycle())
        {
            let end = until.unwrap_or(across.end);
            let line = [(across.start, *y), (end, *y)];
            chart.draw_series([DashedPathElement::new(line, 6, 4, INK.stroke_width(1))])?;
            // The labels of whole lines are staggered, since their limits may be close.
            let (x, side) = match until {
                Some(x) if *x < across.end / 4.0 => (*x, HPos::Left),
                Some(x) => (*x, HPos::Right),
                None => (end * (1.0 - f64::from(place) / 4.0), HPos::Right),
            };
            let text = Text::new(plain(label), (0, -5), font(side));
            chart.draw_series([EmptyElement::at((x, *y)) + text])?;
            let diamond = || Polygon::new([(-5, 0), (0, -5), (5, 0), (0, 5)], INK);
            chart.draw_series(until.map(|x| EmptyElement::at((x, *y)) + diamond()))?;
        }
        chart.draw_series(
            self.alarms.iter().map(|point| Circle::new(*point, 7, ALARM.stroke_width(2))),
        )?;
        Ok(area.present()?)
    }
}
