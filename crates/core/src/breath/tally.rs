//! What is read straight from the frames of a breath: times, volumes and pressures.

use super::open_bin::ClosedBin;
use super::trace::Bin;
use super::{Breath, Frame};
use crate::numerics::bounds::Bounds;
use crate::signal::{Excitation, Point};
use crate::{Flow, Phase, Pressure, Reason, Seconds, Volume};

/// Means over one window, from which the tone has cancelled.
#[derive(Clone, Copy, Debug)]
pub(super) struct WindowMean {
    pub airway_pressure: Pressure,
    pub pressure: Pressure,
    /// As measured.
    pub flow: Flow,
    /// Corrected, and counted from the start of this breath.
    pub volume: Volume,
}

impl WindowMean {
    const ZERO: Self = Self {
        airway_pressure: Pressure::ZERO,
        pressure: Pressure::ZERO,
        flow: Flow::ZERO,
        volume: Volume::ZERO,
    };
}

pub(super) struct Tally {
    pub start: u32,
    pub inspiratory_time: Seconds,
    pub expiratory_time: Seconds,
    /// Through the sensor, outside holds.
    pub volume_in: Volume,
    pub volume_out: Volume,
    /// By the corrected flow, since the start.
    pub moved: Volume,
    pub has_hold: bool,
    /// The optimal waveform took the place of breathing in some of it.
    pub was_closed: bool,
    /// The first fault in its points.
    pub spoiled: Reason,
    /// How far pressure fell before the ventilator answered.
    pub trigger_dip: Pressure,
    /// The signals began with it, or during it.
    pub began_unseen: bool,
    /// It started where another breath ended.
    pub follows_breath: bool,
    /// Just before this breath, or at its first point if the signals began with it.
    pub before: WindowMean,
    /// The latest whole window.
    pub latest: WindowMean,
    has_latest: bool,
    /// Airway pressure in the last three windows of exhalation, the latest first. Zero if there were
    /// fewer.
    exhaling: [Pressure; 3],
    /// The window in progress, as sums.
    block: WindowMean,
    block_count: u32,
    peak_pressure: Pressure,
    /// cmH2O·s.
    pressure_time: f32,
    last_pressures: [Pressure; 2],
    /// The latest fault, and for how many more points it could have hidden an onset.
    lingering: (Reason, u32),
}

impl Tally {
    pub const EMPTY: Self = Self {
        start: 0,
        inspiratory_time: Seconds::ZERO,
        expiratory_time: Seconds::ZERO,
        volume_in: Volume::ZERO,
        volume_out: Volume::ZERO,
        moved: Volume::ZERO,
        has_hold: false,
        was_closed: false,
        spoiled: Reason::None,
        trigger_dip: Pressure::ZERO,
        began_unseen: false,
        follows_breath: false,
        before: WindowMean::ZERO,
        latest: WindowMean::ZERO,
        has_latest: false,
        exhaling: [Pressure::ZERO; 3],
        block: WindowMean::ZERO,
        block_count: 0,
        peak_pressure: Pressure::ZERO,
        pressure_time: 0.0,
        last_pressures: [Pressure::ZERO; 2],
        lingering: (Reason::None, 0),
    };

    pub fn begin(&mut self, first: &Point, trigger_dip: Pressure, follows_breath: bool) {
        let (fault, points_left) = self.lingering;
        let Point { airway_pressure, pressure, flow, .. } = *first;
        let latest = if self.has_latest {
            WindowMean { volume: self.latest.volume - self.moved, ..self.latest }
        } else {
            WindowMean { airway_pressure, pressure, flow, volume: Volume::ZERO }
        };
        *self = Self {
            start: first.counter,
            trigger_dip,
            began_unseen: !self.has_latest,
            follows_breath,
            spoiled: if points_left > 0 { fault } else { Reason::None },
            before: latest,
            latest,
            peak_pressure: self.last_pressures[0],
            last_pressures: self.last_pressures,
            ..Self::EMPTY
        };
    }

    /// Takes every frame, in a breath or not. `remaining` is the frame's, in points.
    pub fn push(&mut self, frame: &Frame, interval: Seconds, window: u32, remaining: u32) {
        let point = &frame.point;
        self.lingering.1 = self.lingering.1.saturating_sub(1);
        if point.spoiled.is_fault() {
            self.spoiled = self.spoiled.or(point.spoiled);
            self.lingering = (point.spoiled, window / 2 + 1);
        }

        self.was_closed |= point.excitation == Excitation::Optimal;
        self.moved += frame.flow * interval;

        let ([a, b], c) = (self.last_pressures, point.airway_pressure);
        if c > self.peak_pressure {
            // The median of the three, whenever that is a new peak.
            self.peak_pressure = self.peak_pressure.at_least(a.at_least(b).at_most(c));
        }
        self.last_pressures = [c, a];

        // The last window stops short of the onset, where pressure has begun to move.
        let margin = window / 8 + 1;
        if remaining == window + margin {
            (self.block, self.block_count) = (WindowMean::ZERO, 0);
        }
        if remaining > margin || !self.has_latest {
            self.add_to_block(frame, interval, window);
        }
    }

    /// Takes every bin of the breath.
    pub fn add(&mut self, closed: &ClosedBin) {
        let Bin { duration, phase, .. } = closed.bin;
        match phase {
            Phase::Inspiration => self.volume_in += closed.measured,
            Phase::Exhalation => self.volume_out -= closed.measured,
            _ => self.has_hold = true,
        }
        match phase {
            Phase::Inspiration | Phase::InspiratoryHold => self.inspiratory_time += duration,
            _ => self.expiratory_time += duration,
        }
        self.pressure_time += closed.airway_pressure.0 * duration.0;
    }

    fn add_to_block(&mut self, frame: &Frame, interval: Seconds, window: u32) {
        let point = &frame.point;
        self.block.airway_pressure += point.airway_pressure;
        self.block.pressure += point.pressure;
        self.block.flow += point.flow;
        self.block.volume += self.moved;
        self.block_count += 1;
        if self.block_count >= window {
            let is_emptying =
                frame.phase == Phase::Exhalation && frame.elapsed > interval * window as f32;
            self.close_block(is_emptying);
        }
    }

    fn close_block(&mut self, is_emptying: bool) {
        let (WindowMean { airway_pressure, pressure, flow, volume }, count) =
            (self.block, self.block_count as f32);
        self.latest = WindowMean {
            airway_pressure: airway_pressure / count,
            pressure: pressure / count,
            flow: flow / count,
            volume: volume / count,
        };
        (self.block, self.block_count, self.has_latest) = (WindowMean::ZERO, 0, true);
        let [last, earlier, _] = if is_emptying { self.exhaling } else { [Pressure::ZERO; 3] };
        self.exhaling = [self.latest.airway_pressure * f32::from(is_emptying), last, earlier];
    }

    /// The pressure at the end of exhalation. Where the last window holds the dip that triggered the
    /// next breath, the two windows before it are carried on instead.
    fn peep(&self) -> Pressure {
        let [_, earlier, earliest] = self.exhaling;
        if !self.was_exhaled() {
            // A breath that was never let out has only the PEEP from which it started.
            self.before.airway_pressure
        } else if earliest == Pressure::ZERO {
            self.latest.airway_pressure
        } else {
            self.latest.airway_pressure.at_least(earlier - (earliest - earlier).abs())
        }
    }

    pub fn duration(&self) -> Seconds {
        self.inspiratory_time + self.expiratory_time
    }

    pub fn swing(&self) -> Pressure {
        self.peak_pressure - self.before.airway_pressure.at_most(self.latest.airway_pressure)
    }

    pub fn was_exhaled(&self) -> bool {
        self.expiratory_time > Seconds::ZERO
    }

    /// Fills in the readings, and leaves the estimates alone.
    pub fn report(&self, breath: &mut Breath) {
        breath.start = self.start;
        breath.inspiratory_time = self.inspiratory_time;
        breath.expiratory_time = self.expiratory_time;
        breath.volume_in = self.volume_in;
        breath.volume_out = self.volume_out;
        breath.peep = self.peep();
        breath.peak_pressure = self.peak_pressure;
        breath.mean_pressure = Pressure(self.pressure_time / self.duration().0);
    }
}
