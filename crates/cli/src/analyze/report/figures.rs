//! What each chart of the report shows.

use super::chart::{BLUE, Chart, Colour, GREEN, GREY, Mark, ORANGE, RED, Shape};
use super::muscle_figures::{self, MUSCLES};
use super::sketch::{Column, Excerpt, Sketch};
use crate::analyze::effort;
use crate::output::key;
use oscivent_core::breath::Breath;
use oscivent_core::estimate::impedance::Part;
use oscivent_core::estimate::occlusion::Occlusion;
use oscivent_core::estimate::tracking::TrackingPoint;
use oscivent_core::{Estimate, Hertz};
use oscivent_replay::{Findings, Stretch, Timed, median};

pub const SIGNALS: [(&str, Colour); 2] = [("pressure, cmH2O", BLUE), ("flow, L/s", GREEN)];
const IMPEDANCES: [(&str, Colour); 2] =
    [("resistance, cmH2O·s/L", BLUE), ("reactance, cmH2O·s/L", ORANGE)];
/// Breaths are grouped, and refused stretches joined, to leave about this many across a chart.
const MOST_MARKS: usize = 240;
/// The within-breath charts overlay this many of the last breaths.
pub const OVERLAID_BREATHS: usize = 10;

/// A time axis over the whole recording, in a unit that suits its length.
struct Clock {
    label: &'static str,
    unit: f64,
    length: f64,
}

impl Clock {
    fn of(findings: &Findings) -> Self {
        let length = findings.duration();
        let (label, unit) = match length {
            ..600.0 => ("time, s", 1.0),
            ..7200.0 => ("time, min", 60.0),
            _ => ("time, h", 3600.0),
        };
        Self { label, unit, length }
    }

    fn chart(&self, y_label: &'static str, marks: Vec<Mark>) -> Chart<'static> {
        let x_range = Some(0.0..self.length / self.unit);
        Chart { x_range, ..Chart::new(Shape::Strip, self.label, y_label, marks) }
    }

    fn tints(&self, stretches: &[Stretch]) -> impl Iterator<Item = Mark> {
        let close = self.length / MOST_MARKS as f64;
        stretches
            .chunk_by(move |a, b| {
                b.start - a.end < close && (a.reason == b.reason || b.end - b.start < close)
            })
            .map(|run| {
                let (start, end) = (run[0].start, run[run.len() - 1].end);
                let is_uniform = run.iter().all(|stretch| stretch.reason == run[0].reason);
                let label =
                    if is_uniform { key(run[0].reason).replace('_', " ") } else { String::new() };
                Mark::Stretch(RED, start / self.unit..end / self.unit, label)
            })
    }
}

/// Refused breaths are tinted on pressure, and faults of the signals on flow. Muscle pressure lies
/// below them if it was measured, and asynchronies are marked on the lowest chart.
pub fn overview(findings: &Findings, sketch: &Sketch) -> Vec<Chart<'static>> {
    let clock = Clock::of(findings);
    let stretches = [findings.refused_breaths(), findings.episodes(), Vec::new()];
    let count = if effort::is_measured(findings) { 3 } else { 2 };
    let chart = |signal: usize| {
        let (y_label, colour) = [SIGNALS[0], SIGNALS[1], MUSCLES][signal];
        let column = |(time, column): (f64, Column)| {
            (time / clock.unit, column[signal][0].into(), column[signal][1].into())
        };
        let band = Mark::Band(colour, sketch.overview().map(column).collect());
        let mut marks: Vec<_> = clock.tints(&stretches[signal]).chain([band]).collect();
        if signal + 1 == count {
            marks.extend(muscle_figures::marks(findings, &(0.0..clock.length), clock.unit, true));
        }
        clock.chart(y_label, marks)
    };
    (0..count).map(chart).collect()
}

pub fn close_up(sketch: &Sketch) -> Vec<Chart<'static>> {
    let excerpt = sketch.close_up();
    let chart = |signal: usize| {
        Chart::new(Shape::Half, "time, s", SIGNALS[signal].0, vec![trace(&excerpt, signal, 0.0)])
    };
    vec![chart(0), chart(1)]
}

pub fn trace(excerpt: &Excerpt, signal: usize, origin: f64) -> Mark {
    Mark::Line(
        SIGNALS[signal].1,
        excerpt.iter().map(|row| (row[0] - origin, row[signal + 1])).collect(),
    )
}

pub fn spectrum(findings: &Findings, part: Part) -> Vec<Chart<'static>> {
    let mut points = findings.impedance(part);
    points.retain(|point| point.valid);
    points.sort_by(|a, b| a.frequency.0.total_cmp(&b.frequency.0));
    let (Some(first), Some(last)) = (points.first(), points.last()) else { return Vec::new() };
    let fit = findings.model(part).map(|best| best.fit).filter(|fit| fit.valid);
    let sweep = (0..=80).map(|step| {
        first.frequency.0 * (last.frequency / first.frequency).powf(step as f32 / 80.0)
    });
    let curve: Vec<_> =
        sweep.filter_map(|frequency| fit.as_ref()?.impedance(Hertz(frequency))).collect();
    let chart = |side: usize| {
        let model = curve
            .iter()
            .map(|z| (z.frequency.0.into(), [z.resistance, z.reactance][side].0.into()));
        let measured = points
            .iter()
            .map(|z| dot(z.frequency.0, [z.resistance, z.reactance][side].0, z.margin.0));
        let marks = vec![
            Mark::Line(GREY, model.collect()),
            Mark::Dots(IMPEDANCES[side].1, measured.collect()),
        ];
        Chart {
            is_logarithmic: true,
            ..Chart::new(Shape::Half, "frequency, Hz", IMPEDANCES[side].0, marks)
        }
    };
    vec![chart(0), chart(1)]
}

pub fn hold(Timed { time, result: hold }: &Timed<Occlusion>, excerpt: &Excerpt) -> Chart<'static> {
    let landmark = |time: f32, pressure: Estimate, name: &str| {
        Mark::Landmark(
            ORANGE,
            (time.into(), pressure.value.into()),
            format!("{name} {:.1}", pressure.value),
        )
    };
    let length = hold.duration.0;
    let mut marks = vec![
        trace(excerpt, 0, *time),
        landmark(0.0, hold.p1, "P1"),
        landmark(0.0, hold.p2, "P2"),
        landmark(length.min(3.0), hold.plateau, "P3"),
    ];
    if !hold.valid {
        marks.push(Mark::Stretch(RED, 0.0..length.into(), key(hold.reason).replace('_', " ")));
    }
    Chart::new(Shape::Half, "time from the closing, s", SIGNALS[0].0, marks)
}

/// Inspiration is blue, and exhalation orange.
pub fn within_breath(findings: &Findings) -> Vec<Chart<'static>> {
    let measured = findings.tracking.iter().rev().map(|breath| breath.result.points());
    let breaths =
        measured.filter(|points| points.iter().any(|point| point.valid)).take(OVERLAID_BREATHS);
    let points: Vec<&TrackingPoint> = breaths.flatten().collect();
    let chart = |side: usize| {
        let phase = |colour, exhaling| {
            let own = points.iter().filter(|z| z.exhaling == exhaling);
            Mark::Dots(
                colour,
                own.map(|z| dot(z.time.0, [z.resistance, z.reactance][side].0, 0.0)).collect(),
            )
        };
        let marks = vec![phase(BLUE, false), phase(ORANGE, true)];
        Chart::new(Shape::Half, "time in the breath, s", IMPEDANCES[side].0, marks)
    };
    vec![chart(0), chart(1)]
}

pub fn trends(findings: &Findings) -> Vec<Chart<'static>> {
    let clock = Clock::of(findings);
    let of_breaths =
        |colour, value: fn(&Breath) -> f32| trend(&clock, colour, &findings.breaths, value);
    let pressures = vec![
        of_breaths(BLUE, |breath| breath.peep.0),
        of_breaths(ORANGE, |breath| breath.peak_pressure.0),
    ];
    let reactance =
        trend(&clock, ORANGE, &findings.tracking, |breath| breath.end_expiratory_reactance.value);
    vec![
        clock.chart("PEEP, peak, cmH2O", pressures),
        clock.chart("volume, mL", vec![of_breaths(GREEN, |breath| 1e3 * breath.volume_in.0)]),
        clock.chart("C, mL/cmH2O", vec![of_breaths(BLUE, |breath| 1e3 / breath.elastance.value)]),
        clock.chart("R, cmH2O·s/L", vec![of_breaths(BLUE, |breath| breath.resistance.value)]),
        clock.chart("X, cmH2O·s/L", vec![reactance]),
    ]
}

/// The median of each group of breaths.
fn trend<T>(clock: &Clock, colour: Colour, breaths: &[Timed<T>], value: fn(&T) -> f32) -> Mark {
    let groups = breaths.chunks(breaths.len().div_ceil(MOST_MARKS).max(1));
    let middle = |group: &[Timed<T>]| {
        let typical = median(group.iter().map(|breath| value(&breath.result)))?;
        Some((group[group.len() / 2].time / clock.unit, typical.into(), 0.0))
    };
    Mark::Dots(colour, groups.filter_map(middle).collect())
}

fn dot(x: f32, y: f32, margin: f32) -> (f64, f64, f64) {
    (x.into(), y.into(), margin.into())
}
