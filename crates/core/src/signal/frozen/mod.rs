//! Finds a sensor that has stopped following its signal: clipped, or stuck.
//!
//! A flat stretch of readings proves nothing by itself. Coarse converters repeat, and so do a good
//! pressure controller and a square flow. Each stretch is therefore compared with what the same
//! channel does the rest of the time, which [`history::History`] records.

mod history;
mod sensor;
#[cfg(test)]
mod tests;

use super::{Channel, ChannelFault, Reason, Timebase};
use crate::{Flow, Pressure, Seconds};
use sensor::{Durations, Sensor};

/// In typical flows. A slower flow may be a closed valve or a sensor's dead band, where both
/// channels can be flat for as long as they like.
const RESTING_FLOW: f32 = 0.1;
/// In cmH2O. Many ventilators report a pressure near the room's as exactly zero.
const ROOM_PRESSURE: f32 = 1.0;
/// A flow that stays within this share of its value is the square flow of volume control.
const STEADY_FLOW: f32 = 0.1;

/// Watches the three channels.
#[derive(Debug)]
pub(super) struct StuckSensorDetector {
    resting_flow: f32,
    durations: Durations,
    /// The flow that has stayed steady, and for how many points.
    steady_flow: (f32, u32),
    pressure: Sensor,
    flow: Sensor,
    oesophageal: Sensor,
    /// The balloon stays suspect through pauses in flow, until its reading changes.
    oesophageal_fault: Reason,
}

impl StuckSensorDetector {
    pub const EMPTY: Self = Self {
        resting_flow: 0.0,
        durations: Durations { brief: 0, breath: 0 },
        steady_flow: (0.0, 0),
        pressure: Sensor::EMPTY,
        flow: Sensor::EMPTY,
        oesophageal: Sensor::EMPTY,
        oesophageal_fault: Reason::None,
    };

    pub fn reset(&mut self, timebase: Timebase) {
        let points = |adult| timebase.points(timebase.scaled(Seconds(adult)));
        *self = Self::EMPTY;
        self.resting_flow = RESTING_FLOW * timebase.class.typical_flow().0;
        self.durations = Durations { brief: points(0.2), breath: points(4.0) };
    }

    /// Gives a fault of the airway's sensors if there is one, or else any of the oesophageal one.
    #[inline]
    pub fn check(
        &mut self,
        pressure: Pressure,
        flow: Flow,
        oesophageal: Option<Pressure>,
    ) -> ChannelFault {
        let is_flowing = flow.0.abs() > self.resting_flow;
        let fault =
            if is_flowing { self.check_airway(pressure.0, flow.0) } else { ChannelFault::NONE };
        match oesophageal {
            Some(reading) if !fault.reason.is_fault() => self.check_balloon(reading.0, is_flowing),
            _ => fault,
        }
    }

    fn check_airway(&mut self, pressure: f32, flow: f32) -> ChannelFault {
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
            let reason = self.pressure.judge(&self.flow, must_rise, self.durations);
            if reason.is_fault() {
                return ChannelFault::new(reason, Channel::Pressure);
            }
        }
        if is_flow_flat {
            let reason = self.flow.judge(&self.pressure, false, self.durations);
            if reason.is_fault() {
                return ChannelFault::new(reason, Channel::Flow);
            }
        }
        ChannelFault::NONE
    }

    #[inline(never)]
    fn check_balloon(&mut self, reading: f32, is_flowing: bool) -> ChannelFault {
        let balloon = &mut self.oesophageal;
        if reading != balloon.value() {
            self.oesophageal_fault = Reason::None;
        }
        if is_flowing && balloon.follow(reading, self.durations) {
            self.oesophageal_fault = balloon.judge(&self.flow, false, self.durations);
        }
        match self.oesophageal_fault {
            Reason::None => ChannelFault::NONE,
            reason => ChannelFault::new(reason, Channel::Oesophageal),
        }
    }
}
