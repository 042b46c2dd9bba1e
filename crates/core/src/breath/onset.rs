//! Dates a confirmed change of phase back to the point at which it began.

use super::bias::Bias;
use super::line::Line;
use crate::Flow;
use crate::numerics::bounds::Bounds;

/// Of the new flow: how far beyond the old flow it has to be, to count as begun.
const FOOT: f32 = 0.05;
/// Flow that falls by this factor within a window was cut off. A lung that fills that fast has
/// all but finished anyway.
const CUT_OFF: f32 = 4.0;

/// The age of the first point of a flow that has now reached `flow`, in either direction.
pub(super) fn of_flow(line: &Line, flow: Flow, bias: &Bias, reach: u32) -> u32 {
    let direction = 1.0f32.copysign(flow.0);
    let onward = |age| {
        let point = line.back(age);
        (point.flow - bias.at(point.pressure)) * direction
    };
    // The level must clear the crests of whatever oscillation or noise came before.
    let earliest = line.waiting().saturating_sub(line.window())..line.waiting();
    let crest = earliest.map(onward).fold(Flow::ZERO, Bounds::at_least);
    let level = (crest + flow.abs() * FOOT).at_most(flow.abs() * 0.5);
    best_split(reach, &|age| onward(age) - level)
}

/// The age of the first point at which flow had fallen half way to `reading`.
pub(super) fn of_stillness(line: &Line, reading: Flow, reach: u32) -> u32 {
    let level = (reading + flow_before(line).at_least(reading)) * 0.5;
    best_split(reach, &|age| level - line.back(age).flow).at_least(line.window().min(reach))
}

/// Whether flow came down to `reading` abruptly.
pub(super) fn was_cut_off(line: &Line, reading: Flow, bias: &Bias) -> bool {
    flow_before(line) - bias.offset > (reading - bias.offset) * CUT_OFF
}

/// Whether `flow` was already running at the first of the `watched` points.
pub(super) fn was_missed(line: &Line, flow: Flow, watched: u32) -> bool {
    watched <= line.waiting() && line.back(watched).flow > flow * 0.5
}

/// Just before the window.
fn flow_before(line: &Line) -> Flow {
    line.back(line.window() + line.window() / 2).flow
}

/// The age from which `excess` sums highest: Page's estimate of a change point, which a brief dip
/// or spike cannot move.
#[inline(never)]
fn best_split(reach: u32, excess: &dyn Fn(u32) -> Flow) -> u32 {
    let (mut sum, mut highest, mut best) = (Flow::ZERO, Flow::ZERO, 0);
    for age in 0..reach + 1 {
        sum += excess(age);
        if sum > highest {
            (highest, best) = (sum, age);
        }
    }
    best
}
