//! One chart as SVG, from a few kinds of mark. Only this file knows the plotting library.

use anyhow::Result;
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::ops::Range;

/// These stay apart in the common kinds of colour blindness, and in grey.
pub const BLUE: Colour = RGBColor(0x1b, 0x5a, 0x9e);
pub const ORANGE: Colour = RGBColor(0xd0, 0x66, 0x14);
pub const GREEN: Colour = RGBColor(0x12, 0x80, 0x66);
pub const GREY: Colour = RGBColor(0x5c, 0x66, 0x70);
pub const RED: Colour = RGBColor(0xb8, 0x2a, 0x3c);
pub const PURPLE: Colour = RGBColor(0x6a, 0x3d, 0x9a);

pub type Colour = RGBColor;

/// A point with NaN in it is left out, and breaks a line.
pub enum Mark {
    Line(Colour, Vec<(f64, f64)>),
    /// x, and the least and the most y.
    Band(Colour, Vec<(f64, f64, f64)>),
    /// x, y, and the half-height of the error bar.
    Dots(Colour, Vec<(f64, f64, f64)>),
    /// A tint over a range of x, labelled if there is room.
    Stretch(Colour, Range<f64>, String),
    /// An upright line at this x, with a label at its top.
    Instant(Colour, f64, String),
    /// A ring around a point, with a label beside it.
    Landmark(Colour, (f64, f64), String),
}

#[derive(Clone, Copy)]
pub enum Shape {
    Strip,
    Half,
}

pub struct Chart<'a> {
    pub shape: Shape,
    pub x_label: &'a str,
    pub y_label: &'a str,
    /// With none, the range of the marks.
    pub x_range: Option<Range<f64>>,
    pub is_logarithmic: bool,
    pub marks: Vec<Mark>,
}

impl<'a> Chart<'a> {
    pub fn new(shape: Shape, x_label: &'a str, y_label: &'a str, marks: Vec<Mark>) -> Self {
        Self { shape, x_label, y_label, x_range: None, is_logarithmic: false, marks }
    }

    /// Empty if there is nothing to draw.
    pub fn svg(&self) -> Result<String> {
        let Some((x, y)) = self.axes() else { return Ok(String::new()) };
        let size = match self.shape {
            Shape::Strip => (1000, 190),
            Shape::Half => (490, 290),
        };
        let pixels_per_x = f64::from(size.0) / (x.range.end - x.range.start);
        let (bottom, top) = (y.range.start, y.range.end);
        let font = |colour: &Colour| ("sans-serif", 16).into_font().color(colour);
        let mut svg = String::new();
        let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        let mut chart = ChartBuilder::on(&area)
            .margin(8)
            .margin_right(16)
            .x_label_area_size(38)
            .y_label_area_size(58)
            .build_cartesian_2d(x, y)?;
        chart
            .configure_mesh()
            .x_desc(self.x_label)
            .y_desc(self.y_label)
            .y_labels(6)
            .x_label_formatter(&tick)
            .y_label_formatter(&tick)
            .label_style(font(&GREY))
            .axis_style(GREY)
            .bold_line_style(GREY.mix(0.15))
            .max_light_lines(0)
            .draw()?;
        let plot = chart.plotting_area();
        for mark in &self.marks {
            match mark {
                Mark::Line(colour, points) => {
                    for run in
                        points.split(|(x, y)| !(x + y).is_finite()).filter(|run| run.len() > 1)
                    {
                        plot.draw(&PathElement::new(run, colour))?;
                    }
                }
                Mark::Band(colour, columns) => {
                    for run in
                        columns.split(|(_, low, _)| low.is_nan()).filter(|run| !run.is_empty())
                    {
                        let upper = run.iter().map(|&(x, _, high)| (x, high));
                        let outline: Vec<_> =
                            upper.chain(run.iter().rev().map(|&(x, low, _)| (x, low))).collect();
                        plot.draw(&Polygon::new(outline.clone(), colour.mix(0.6)))?;
                        plot.draw(&PathElement::new(outline, colour.mix(0.6)))?;
                    }
                }
                Mark::Dots(colour, points) => {
                    let radius = if points.len() > 40 { 2 } else { 3 };
                    for &(x, y, margin) in points.iter().filter(|(x, y, _)| (x + y).is_finite()) {
                        if margin > 0.0 {
                            plot.draw(&PathElement::new(
                                [(x, y - margin), (x, y + margin)],
                                colour,
                            ))?;
                        }
                        plot.draw(&Circle::new((x, y), radius, colour.filled()))?;
                    }
                }
                Mark::Stretch(colour, Range { start, end }, label) => {
                    let end = end.max(start + 2.0 / pixels_per_x);
                    plot.draw(&Rectangle::new(
                        [(*start, top), (end, bottom)],
                        colour.mix(0.14).filled(),
                    ))?;
                    if (end - start) * pixels_per_x > 7.0 * label.len() as f64 && !label.is_empty()
                    {
                        let style = font(colour).pos(Pos::new(HPos::Center, VPos::Top));
                        plot.draw(&Text::new(label.clone(), ((start + end) / 2.0, top), style))?;
                    }
                }
                Mark::Instant(colour, x, label) => {
                    plot.draw(&PathElement::new([(*x, bottom), (*x, top)], colour.mix(0.5)))?;
                    if !label.is_empty() {
                        let style = font(colour).pos(Pos::new(HPos::Center, VPos::Top));
                        plot.draw(&Text::new(label.clone(), (*x, top), style))?;
                    }
                }
                Mark::Landmark(colour, at, label) if (at.0 + at.1).is_finite() => {
                    let ring = Circle::new((0, 0), 5, colour.stroke_width(2));
                    plot.draw(
                        &(EmptyElement::at(*at)
                            + ring
                            + Text::new(label.clone(), (8, -17), font(colour))),
                    )?;
                }
                Mark::Landmark(..) => {}
            }
        }
        area.present()?;
        drop((chart, area));
        Ok(svg)
    }

    fn axes(&self) -> Option<(Axis, Axis)> {
        let extent = |mark: &Mark| -> Vec<(f64, f64)> {
            match mark {
                Mark::Line(_, points) => points.clone(),
                Mark::Band(_, all) => {
                    all.iter().flat_map(|&(x, low, high)| [(x, low), (x, high)]).collect()
                }
                Mark::Dots(_, all) => {
                    all.iter().flat_map(|&(x, y, by)| [(x, y - by), (x, y + by)]).collect()
                }
                Mark::Landmark(_, at, _) => vec![*at],
                Mark::Stretch(..) | Mark::Instant(..) => Vec::new(),
            }
        };
        let points: Vec<_> =
            self.marks.iter().flat_map(extent).filter(|(x, y)| (x + y).is_finite()).collect();
        let x = match self.x_range.clone() {
            Some(range) if range.start < range.end => range,
            _ if self.is_logarithmic => {
                let logs = padded(points.iter().map(|(x, _)| x.ln()), 0.02)?;
                logs.start.exp()..logs.end.exp()
            }
            _ => padded(points.iter().map(|(x, _)| *x), 0.04)?,
        };
        let y = padded(points.iter().map(|(_, y)| *y), 0.12)?;
        Some((
            Axis { range: x, is_logarithmic: self.is_logarithmic },
            Axis { range: y, is_logarithmic: false },
        ))
    }
}

/// The range of some values, with a share of it to spare at each end. It is never narrower than a
/// tenth of their size, so that noise on a steady value does not look like a change.
fn padded(values: impl Iterator<Item = f64> + Clone, share: f64) -> Option<Range<f64>> {
    let (low, high) = (values.clone().reduce(f64::min)?, values.reduce(f64::max)?);
    let least = (0.1 * low.abs().max(high.abs())).max(1e-6);
    let spare = (share * (high - low)).max((least - (high - low)) / 2.0);
    Some(low - spare..high + spare)
}

fn tick(value: &f64) -> String {
    // Rounding sheds the error of a sum of steps, and adding zero the sign of -0.
    ((value * 1e7).round() / 1e7 + 0.0).to_string()
}

struct Axis {
    range: Range<f64>,
    is_logarithmic: bool,
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        let scale = |value: f64| if self.is_logarithmic { value.ln() } else { value };
        RangedCoordf64::from(scale(self.range.start)..scale(self.range.end))
            .map(&scale(*value), limit)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if !self.is_logarithmic {
            return RangedCoordf64::from(self.range()).key_points(hint);
        }
        let round = (-2..2).flat_map(|power| [1.0, 2.0, 5.0].map(|step| step * 10f64.powi(power)));
        round.filter(|value| self.range.contains(value)).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}
