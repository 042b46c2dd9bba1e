//! The few means of a breath from which its volume is balanced.

use super::bias::{Bias, root};
use super::tally::Tally;
use super::trace::{Bin, Trace};
use crate::signal::Timebase;
use crate::{Flow, Phase, Pressure, Seconds, Volume};

/// Of an adult's hold: the valves are still closing.
const CLOSING: Seconds = Seconds(0.1);
/// The most that flow may keep from one quarter of an exhalation to the next, for its decay to be
/// carried on. Beyond it, the time constant is more than twice the exhalation.
const SLOWEST_DECAY: f32 = 0.88;
/// Tissue relaxes as a power of time, which outlasts the exponential through the same three points
/// by about this factor.
const POWER_LAW_TAIL: f32 = 3.0;

/// A value and how far it may be off, either way.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub centre: Flow,
    pub half: Flow,
}

impl Span {
    pub const ZERO: Self = Self { centre: Flow::ZERO, half: Flow::ZERO };

    pub fn between(a: Flow, b: Flow) -> Self {
        Self { centre: (a + b) * 0.5, half: (a - b).abs() * 0.5 }
    }
}

/// Flows are corrected by the bias that the frames were given, unless they are called readings.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outline {
    pub duration: Seconds,
    /// Over the whole breath.
    pub mean_flow: Flow,
    pub mean_pressure: Pressure,
    pub mean_root: f32,
    pub inspiratory_flow: Flow,
    pub inspiratory_pressure: Pressure,
    pub inspired: Volume,
    /// Over the last quarter of exhalation.
    pub late_pressure: Pressure,
    /// What the sensor would read there, had the lung finished emptying.
    pub late_reading: Span,
    /// What it read behind closed valves.
    pub hold_reading: Option<Flow>,
}

impl Outline {
    pub const EMPTY: Self = Self {
        duration: Seconds::ZERO,
        mean_flow: Flow::ZERO,
        mean_pressure: Pressure::ZERO,
        mean_root: 0.0,
        inspiratory_flow: Flow::ZERO,
        inspiratory_pressure: Pressure::ZERO,
        inspired: Volume::ZERO,
        late_pressure: Pressure::ZERO,
        late_reading: Span::ZERO,
        hold_reading: None,
    };

    /// Also takes the steady reading of a hold out of `trace`: nothing passed the sensor then.
    pub fn of(trace: &mut Trace, tally: &Tally, bias: &Bias, timebase: Timebase) -> Self {
        let reading = |bin: Bin| bin.flow + bias.at(bin.pressure);
        let inspiration = trace.mean_of(Phase::Inspiration);
        let closed = inspiration.duration + timebase.scaled(CLOSING);
        let hold = trace.mean(&|bin, start| f32::from(bin.is_hold() && start > closed));
        let hold_reading = (hold.duration > timebase.scaled(CLOSING)).then(|| reading(hold));
        if let Some(steady) = hold_reading {
            trace.subtract(&|bin| if bin.is_hold() { steady - bias.offset } else { Flow::ZERO });
        }

        let (mut roots, mut pressures, mut moved) = (0.0, 0.0, Volume::ZERO);
        let (mut exhalation, mut cut_short) = (Seconds::ZERO, Seconds::ZERO);
        for bin in trace.bins() {
            roots += root(bin.pressure) * bin.duration.0;
            pressures += bin.pressure.0.max(0.0) * bin.duration.0;
            moved += bin.flow * bin.duration;
            // The last bin is left out: it holds part of a tone's cycle, and perhaps a trigger.
            if bin.phase == Phase::Exhalation {
                exhalation += core::mem::replace(&mut cut_short, bin.duration);
            }
        }
        let quarter = |number: f32| {
            let end = tally.inspiratory_time + exhalation * (number / 4.0);
            trace.mean_between(end - exhalation / 4.0, end)
        };
        let last = quarter(4.0);
        let duration = tally.duration();
        Self {
            duration,
            mean_flow: moved / duration,
            mean_pressure: Pressure(pressures / duration.0),
            mean_root: roots / duration.0,
            inspiratory_flow: inspiration.flow,
            inspiratory_pressure: inspiration.pressure,
            inspired: inspiration.flow * inspiration.duration,
            late_pressure: last.pressure,
            late_reading: asymptote(reading(quarter(2.0)), reading(quarter(3.0)), reading(last)),
            hold_reading,
        }
    }

    /// Of `bias`, over the whole breath.
    pub fn mean(&self, bias: &Bias) -> Flow {
        bias.offset + Flow(bias.orifice * self.mean_root + bias.conductance * self.mean_pressure.0)
    }
}

/// Where three evenly spaced flows are heading (Aitken's extrapolation).
fn asymptote(first: Flow, second: Flow, third: Flow) -> Span {
    let (earlier, later) = (second - first, third - second);
    let decay = (later.abs() / earlier.abs().max(Flow(f32::MIN_POSITIVE))).min(SLOWEST_DECAY);
    if later > Flow::ZERO && earlier > later {
        let tail = later * (decay / (1.0 - decay));
        Span::between(third + tail * 0.5, third + tail * POWER_LAW_TAIL)
    } else {
        // No decay: a ringing valve, the heart, or noise.
        Span { centre: third, half: later.abs() * POWER_LAW_TAIL }
    }
}
