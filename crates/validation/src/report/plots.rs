//! Plots, as SVG. The colours are Okabe and Ito's, which colour-blind readers can tell apart.

use super::Group;
use super::tables::TONES;
use crate::patient::Disturbance;
use crate::study::{Findings, Quantity, TOLERANCE};
use plotters::coord::Shift;
use plotters::prelude::*;

const BLUE: RGBColor = RGBColor(0, 114, 178);
const ORANGE: RGBColor = RGBColor(230, 159, 0);
const GREEN: RGBColor = RGBColor(0, 158, 115);
const RED: RGBColor = RGBColor(213, 94, 0);
const GREY: RGBColor = RGBColor(215, 215, 215);
const FONT: (&str, u32) = ("sans-serif", 16);
const WIDTH: u32 = 680;

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
/// Its name, its colour and its points.
type Line = (String, RGBColor, Vec<(f64, f64)>);
type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

/// Each plot, with its name.
pub fn plots(findings: &[Findings]) -> Drawn<Vec<(&'static str, String)>> {
    let all = Group::all(findings);
    let svg = |height, draw: fn(&Canvas, &Group) -> Drawn| -> Drawn<String> {
        let mut svg = String::new();
        let canvas = SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area();
        canvas.fill(&WHITE)?;
        draw(&canvas, &all)?;
        canvas.present()?;
        drop(canvas);
        Ok(svg)
    };
    Ok(vec![
        ("errors", svg(340, errors)?),
        ("disturbances", svg(600, disturbances)?),
        ("methods", svg(300, methods)?),
    ])
}

/// Lines of percentages against a number, with a legend.
struct Lines<'a> {
    x_title: &'a str,
    y_title: &'a str,
    x_end: f64,
    x_label: fn(&f64) -> String,
    legend: SeriesLabelPosition,
}

impl Lines<'_> {
    fn draw(self, canvas: &Canvas, lines: Vec<Line>) -> Drawn {
        let mut chart = framed(canvas, 56).build_cartesian_2d(0.0..self.x_end, 0.0..100.0)?;
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(self.x_title).y_desc(self.y_title).label_style(FONT).x_labels(8).y_labels(6);
        mesh.x_label_formatter(&self.x_label)
            .y_label_formatter(&whole)
            .max_light_lines(0)
            .draw()?;
        for (name, colour, points) in lines {
            let style = colour.stroke_width(2);
            let key = move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style);
            chart.draw_series(LineSeries::new(points, style))?.label(name).legend(key);
        }
        let mut legend = chart.configure_series_labels();
        legend.position(self.legend).label_font(FONT).background_style(WHITE).draw()
    }
}

fn framed<'a, 'b, 'c>(canvas: &'a Canvas<'c>, left: u32) -> ChartBuilder<'a, 'b, SVGBackend<'c>> {
    let mut builder = ChartBuilder::on(canvas);
    builder.margin(16).x_label_area_size(44).y_label_area_size(left);
    builder
}

fn whole(value: &f64) -> String {
    format!("{value:.0}")
}

fn errors(canvas: &Canvas, all: &Group) -> Drawn {
    use Quantity::*;
    const POINTS: u32 = 60;
    let furthest = 1.5 * TOLERANCE;
    let line = |quantities: &[Quantity], colour| {
        let errors = all.values(quantities).errors;
        let point = |step| {
            let error = furthest * f64::from(step) / f64::from(POINTS);
            let within = errors.partition_point(|&other| other <= error);
            (100.0 * error, 100.0 * within as f64 / errors.len() as f64)
        };
        (format!("{:?}", quantities[0]), colour, (0..=POINTS).map(point).collect())
    };
    let lines = vec![
        line(&[Impedance], BLUE),
        line(&[Est, OwnBreathEst], GREEN),
        line(&[Rmax, OwnBreathRmax], ORANGE),
        line(&[Rmin, OwnBreathRmin], RED),
    ];
    let (x_title, y_title) = ("Error, % of the truth", "Valid values within it, %");
    let legend = SeriesLabelPosition::LowerRight;
    Lines { x_title, y_title, x_end: 100.0 * furthest, x_label: whole, legend }.draw(canvas, lines)
}

fn methods(canvas: &Canvas, all: &Group) -> Drawn {
    let line = |name: &str, quantity, colour| {
        let point = |tone| (tone as f64, 100.0 * all.clean().at_tone(quantity, tone).valid.value());
        (name.into(), colour, (0..TONES.len()).map(point).collect())
    };
    let lines = vec![
        line("Regression on lags", Quantity::Impedance, BLUE),
        line("Sinusoid series", Quantity::SinusoidImpedance, ORANGE),
    ];
    Lines {
        x_title: "Tone, as an adult's in Hz",
        y_title: "Valid in clean patients, %",
        x_end: (TONES.len() - 1) as f64,
        x_label: |tone| TONES.get(tone.round() as usize).unwrap_or(&"").to_string(),
        legend: SeriesLabelPosition::MiddleMiddle,
    }
    .draw(canvas, lines)
}

/// A bar for each disturbance: right, then wrong, then refused.
fn disturbances(canvas: &Canvas, all: &Group) -> Drawn {
    let rows: Vec<_> = Disturbance::ALL.into_iter().rev().map(Some).chain([None]).collect();
    let height = -0.5..rows.len() as f64 - 0.5;
    let mut chart = framed(canvas, 160).build_cartesian_2d(0.0..100.0, height)?;
    let name = |row: &f64| match rows.get(row.round() as usize) {
        Some(Some(disturbance)) => format!("{disturbance:?}"),
        _ => "Clean".into(),
    };
    let mut mesh = chart.configure_mesh();
    mesh.disable_mesh().label_style(FONT).y_labels(rows.len() + 1).y_label_formatter(&name);
    mesh.x_desc("Values asked for, %: right (blue), valid but wrong (red), refused (grey)");
    mesh.x_label_formatter(&whole).draw()?;
    for (row, &disturbance) in rows.iter().enumerate() {
        let group = all.with(|patient| patient.disturbance == disturbance);
        let values = group.values(&Quantity::headline());
        let percent = |count: usize| 100.0 * count as f64 / values.valid.out_of.max(1) as f64;
        let ends = [
            (100.0, GREY),
            (percent(values.valid.count), RED),
            (percent(values.right.count), BLUE),
        ];
        let bar = |(end, colour): (f64, RGBColor)| {
            Rectangle::new([(0.0, row as f64 - 0.4), (end, row as f64 + 0.4)], colour.filled())
        };
        chart.draw_series(ends.map(bar))?;
    }
    Ok(())
}
