//! Finds a sensor that has stopped following its signal: clipped, or stuck.
//!
//! A flat stretch of readings proves nothing by itself. Coarse converters repeat, and so do a good
//! pressure controller and a square flow. Each stretch is therefore compared with what the same
//! channel does the rest of the time, which [`history::History`] records.

mod history;
mod sensor;
#[cfg(test)]
mod tests;

use super::{Point, Reason, Timebase};
use crate::Seconds;
use sensor::{Durations, Sensor};

/// In typical flows. A slower flow may be a closed valve or a sensor's dead band, where both
/// channels can be flat for as long as they like.
const RESTING_FLOW: f32 = 0.1;
/// In cmH2O. Many ventilators report a pressure near the room's as exactly zero.
const ROOM_PRESSURE: f32 = 1.0;
/// A flow that stays within this share of its value is the square flow of volume control.
const STEADY_FLOW: f32 = 0.1;

/// One of the signals that the host measures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u32)]
#[non_exhaustive]
pub enum Channel {
    /// No one channel is at fault, or it is not known which.
    #[default]
    None = 0,
    /// Airway pressure.
    Pressure = 1,
    /// Flow.
    Flow = 2,
}

/// Watches pressure and flow.
#[derive(Debug)]
pub(super) struct StuckSensorDetector {
    /// The channel that was last found clipped or stuck.
    pub channel: Channel,
    resting_flow: f32,
    durations: Durations,
    /// The flow that has stayed steady, and for how many points.
    steady_flow: (f32, u32),
    pressure: Sensor,
    flow: Sensor,
}

impl StuckSensorDetector {
    pub const EMPTY: Self = Self {
        channel: Channel::None,
        resting_flow: 0.0,
        durations: Durations { brief: 0, breath: 0 },
        steady_flow: (0.0, 0),
        pressure: Sensor::EMPTY,
        flow: Sensor::EMPTY,
    };

    pub fn reset(&mut self, timebase: Timebase) {
        let points = |adult| timebase.points(timebase.scaled(Seconds(adult)));
        *self = Self::EMPTY;
        self.resting_flow = RESTING_FLOW * timebase.class.typical_flow().0;
        self.durations = Durations { brief: points(0.2), breath: points(4.0) };
    }

    pub fn check(&mut self, point: &Point) -> Reason {
        let (pressure, flow) = (point.pressure.0, point.flow.0);
        if flow.abs() <= self.resting_flow {
            return Reason::None;
        }
        let (level, steady) = &mut self.steady_flow;
        if (flow - *level).abs() < STEADY_FLOW * *level {
            *steady = steady.saturating_add(1);
        } else {
            (*level, *steady) = (flow, 0);
        }

        let is_flow_flat = self.flow.follow(flow, self.durations);
        if pressure.abs() > ROOM_PRESSURE && self.pressure.follow(pressure, self.durations) {
            // A steady flow that was raising the pressure must go on raising it.
            let brief = self.durations.brief;
            let repeats = self.pressure.repeats();
            let must_rise = repeats > brief && self.steady_flow.1.saturating_sub(repeats) > brief;
            let fault = self.pressure.judge(&self.flow, must_rise, self.durations);
            if fault.is_fault() {
                self.channel = Channel::Pressure;
                return fault;
            }
        }
        if is_flow_flat {
            let fault = self.flow.judge(&self.pressure, false, self.durations);
            if fault.is_fault() {
                self.channel = Channel::Flow;
                return fault;
            }
        }
        Reason::None
    }
}
