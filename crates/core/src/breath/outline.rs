//! The few means of a breath from which its volume is balanced.

use super::bias::{Bias, root};
use super::tally::Tally;
use super::trace::{Bin, Trace, is_hold};
use crate::numerics::bounds::Bounds;
use crate::signal::Timebase;
use crate::{Flow, Phase, Pressure, Seconds, Volume};

/// Of an adult's hold: the valves are still closing.
const CLOSING: Seconds = Seconds(0.1);
/// Inflow in the second half of an adult's hold, if that is shorter than this, may be the lung's.
const FILLING: Seconds = Seconds(0.5);
/// Of the rise in inspiration: more than a PEEP valve lets the pressure wander.
const STEADY: f32 = 0.3;
/// Stands in for that rise when the patient breathes with little or no support.
const LEAST_RISE: Pressure = Pressure(2.0);

/// Flows are corrected by the bias that the frames were given, unless they are called readings.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outline {
    pub duration: Seconds,
    /// Over the whole breath.
    pub mean_flow: Flow,
    pub mean_expiratory_reading: Flow,
    /// The mean of the root of the pressure, which drives a leak.
    pub mean_root: f32,
    /// The same, outside holds.
    pub unheld_root: f32,
    /// The time spent in holds.
    pub held: Seconds,
    /// How far pressure fell from the first half of a hold to the second, as a share of its rise.
    pub relaxed: f32,
    pub inspiratory_flow: Flow,
    pub inspiratory_pressure: Pressure,
    pub inspired: Volume,
    /// What went in while flow was dying away into a hold.
    pub topped_up: Volume,
    /// Over the last quarter of exhalation.
    pub late_pressure: Pressure,
    /// Over its first quarter.
    pub early_outflow: Flow,
    /// The lesser outflow of the last two quarters: a ringing valve does not keep it up.
    pub late_outflow: Flow,
    /// It was let out to the steady pressure from which it started. In a closed circuit, where
    /// pressure follows volume throughout, a swing of flow is no breath and need not balance.
    pub is_cycle: bool,
    /// What the sensor read in each quarter.
    pub quarter_readings: [Flow; 4],
    /// What it read behind closed valves.
    pub hold_reading: Option<Flow>,
}

impl Outline {
    pub const EMPTY: Self = Self {
        duration: Seconds::ZERO,
        mean_flow: Flow::ZERO,
        mean_expiratory_reading: Flow::ZERO,
        held: Seconds::ZERO,
        relaxed: 0.0,
        mean_root: 0.0,
        unheld_root: 0.0,
        inspiratory_flow: Flow::ZERO,
        inspiratory_pressure: Pressure::ZERO,
        inspired: Volume::ZERO,
        topped_up: Volume::ZERO,
        late_pressure: Pressure::ZERO,
        early_outflow: Flow::ZERO,
        late_outflow: Flow::ZERO,
        quarter_readings: [Flow::ZERO; 4],
        is_cycle: false,
        hold_reading: None,
    };

    /// Also takes the steady reading of a hold out of `trace`: nothing passed the sensor then.
    #[inline(never)]
    pub fn of(trace: &mut Trace, tally: &Tally, bias: &Bias, timebase: Timebase) -> Self {
        let reading = |bin: &Bin| bias.reading(bin.flow, bin.pressure, bin.phase);
        let duration = tally.duration();
        let inspiration = trace.mean(Seconds::ZERO, duration, |phase| phase == Phase::Inspiration);
        // Under pressure control, the lung may still be filling in the first half of a hold.
        let half = (tally.inspiratory_time - inspiration.duration) * 0.5;
        let closed = inspiration.duration + half.at_least(timebase.scaled(CLOSING));
        let hold = trace.mean(closed, duration, is_hold);
        let early_hold = trace.mean(Seconds::ZERO, closed, is_hold);
        let is_long = hold.duration > timebase.scaled(FILLING);
        let hold_reading = (hold.duration > timebase.scaled(CLOSING))
            .then(|| reading(&hold))
            .filter(|reading| is_long || *reading < bias.offset);
        if let Some(steady) = hold_reading {
            trace.subtract(&|bin| if bin.is_hold() { steady - bias.offset } else { Flow::ZERO });
        }

        let (mut roots, mut held_roots, mut moved) = (0.0, 0.0, Volume::ZERO);
        let (mut exhalation, mut cut_short) = (Seconds::ZERO, Seconds::ZERO);
        let (mut topped_up, mut expired, mut held) = (Volume::ZERO, Volume::ZERO, Seconds::ZERO);
        for bin in trace.bins() {
            let own_root = root(bin.pressure) * bin.duration.0;
            roots += own_root;
            held_roots += own_root * f32::from(bin.is_hold());
            expired += bias.expiratory_reading(reading(bin), bin.phase) * bin.duration;
            held += bin.duration * f32::from(bin.is_hold());
            moved += bin.flow * bin.duration;
            if bin.phase == Phase::InspiratoryHold {
                topped_up += bin.flow * bin.duration;
            }
            // The last bin is left out: it holds part of a tone's cycle, and perhaps a trigger.
            if bin.phase == Phase::Exhalation {
                exhalation += core::mem::replace(&mut cut_short, bin.duration);
            }
        }
        let mut quarters = [inspiration; 4];
        let (mut start, mut quarter_readings) = (tally.inspiratory_time, [Flow::ZERO; 4]);
        for (quarter, read) in quarters.iter_mut().zip(&mut quarter_readings) {
            let end = start + exhalation / 4.0;
            *quarter = trace.mean_between(start, end);
            (*read, start) = (bias.reading(quarter.flow, quarter.pressure, Phase::Exhalation), end);
        }
        let [first, second, third, last] = quarters;
        let unsteady = (second.pressure - last.pressure).abs();
        let shift = (tally.latest.pressure - tally.before.pressure).abs();
        let rise = (inspiration.pressure - last.pressure).abs().at_least(LEAST_RISE);
        Self {
            duration,
            mean_flow: moved / duration,
            mean_expiratory_reading: expired / duration,
            held,
            relaxed: (early_hold.pressure - hold.pressure).abs() / rise,
            mean_root: roots / duration.0,
            unheld_root: (roots - held_roots) / (duration - held).0,
            inspiratory_flow: inspiration.flow,
            inspiratory_pressure: inspiration.pressure,
            inspired: inspiration.flow * inspiration.duration,
            topped_up: topped_up.at_least(Volume::ZERO),
            late_pressure: last.pressure,
            early_outflow: -first.flow,
            late_outflow: -last.flow.at_least(third.flow),
            quarter_readings,
            is_cycle: tally.was_exhaled()
                && !tally.was_closed
                && unsteady.at_least(shift) < rise * STEADY,
            hold_reading,
        }
    }

    /// The inspired volume, spread over the whole breath.
    pub fn turnover(&self) -> Flow {
        self.inspired.abs() / self.duration
    }

    /// Of `bias`, over the whole breath.
    pub fn mean(&self, bias: &Bias) -> Flow {
        bias.offset
            + Flow(bias.orifice * self.mean_root)
            + self.mean_expiratory_reading * bias.mismatch
    }
}
