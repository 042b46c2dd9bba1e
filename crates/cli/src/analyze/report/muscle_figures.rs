//! The charts of muscle pressure, and the marks of asynchrony.

use super::chart::{Chart, Colour, Mark, ORANGE, PURPLE, Shape};
use super::figures::{SIGNALS, trace};
use super::sketch::Sketch;
use crate::analyze::effort;
use oscivent_core::estimate::muscles::AsynchronyKind;
use oscivent_replay::Findings;
use std::ops::Range;

pub const MUSCLES: (&str, Colour) = ("muscles, cmH2O", ORANGE);
/// Across one chart, there is room for this many lines, and this many labels.
const MOST_LINES: f64 = 240.0;
const MOST_LABELS: f64 = 36.0;

/// `ineffective effort` is `IE`.
fn initials(kind: AsynchronyKind) -> String {
    effort::name(kind)
        .split(' ')
        .filter_map(|word| word.get(..1))
        .collect::<String>()
        .to_uppercase()
}

/// A sentence that explains the marks of the kinds that were found, or nothing.
pub fn legend(findings: &Findings) -> String {
    let mut kinds: Vec<_> = findings.asynchronies.iter().map(|event| event.result).collect();
    kinds.sort_by_key(|kind| *kind as u32);
    kinds.dedup();
    let names: Vec<_> =
        kinds.iter().map(|it| format!("{} {}", initials(*it), effort::name(*it))).collect();
    match names.is_empty() {
        true => String::new(),
        false => format!(
            " Purple lines mark the start of each asynchronous effort: {}.",
            names.join(", ")
        ),
    }
}

/// The asynchronies within `span`, as far as there is room, on an axis whose `unit` is so many seconds.
pub fn marks(findings: &Findings, span: &Range<f64>, unit: f64, has_labels: bool) -> Vec<Mark> {
    let length = span.end - span.start;
    let (mut last_line, mut last_label) = (f64::MIN, f64::MIN);
    let mut marks = Vec::new();
    for event in findings.asynchronies.iter().filter(|event| span.contains(&event.time)) {
        let is_labelled = has_labels && event.time - last_label > length / MOST_LABELS;
        if is_labelled || event.time - last_line > length / MOST_LINES {
            let label = if is_labelled { initials(event.result) } else { String::new() };
            marks.push(Mark::Instant(PURPLE, event.time / unit, label));
            last_line = event.time;
        }
        if is_labelled {
            last_label = event.time;
        }
    }
    marks
}

/// Pressure, flow and muscle pressure on one axis of time, where there was most to see.
pub fn close_up(findings: &Findings, sketch: &Sketch) -> Vec<Chart<'static>> {
    let span = &sketch.muscles.span;
    let signal = |signal: usize| (SIGNALS[signal].0, trace(&sketch.effort_close_up, signal, 0.0));
    let muscles = effort::is_measured(findings)
        .then(|| (MUSCLES.0, Mark::Line(MUSCLES.1, sketch.muscles.close_up.clone())));
    let chart = |(row, (y_label, line))| {
        let mut marks = marks(findings, span, 1.0, row == 0);
        marks.push(line);
        Chart { x_range: Some(span.clone()), ..Chart::new(Shape::Strip, "time, s", y_label, marks) }
    };
    [signal(0), signal(1)].into_iter().chain(muscles).enumerate().map(chart).collect()
}
