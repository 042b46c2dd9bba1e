//! Notices a sensor that has stopped following its signal: clipped, or stuck.
//!
//! A repeated value is not enough to go on. Coarse converters repeat, and so do a good pressure
//! controller and a closed valve. A run of equal values is a fault only if the channel is normally
//! too noisy to repeat, or if the other channel does what a passive lung would not allow.

use super::{Point, Reason, Timebase};
use crate::Seconds;

/// Extremes and noise are remembered for a few breaths.
const MEMORY: Seconds = Seconds(10.0);
/// White noise zigzags at 42 % of samples, and a smooth signal at none.
const NOISY_SHARE: f32 = 0.08;
/// Noise does not repeat its own extreme this often in a row...
const CLIPPED_REPEATS: u32 = 5;
/// ...nor any other value this often, and for this long.
const STUCK_REPEATS: u32 = 16;
const STUCK_TIME: Seconds = Seconds(0.3);
/// Flow below this share of its peak may be a closed valve, or a sensor's dead band.
const RESTING_FLOW: f32 = 0.15;
/// The share of its range by which the other channel must contradict a frozen one.
const CONTRADICTION: f32 = 0.3;

#[derive(Debug)]
struct Channel {
    value: f32,
    repeats: u32,
    /// The last two steps, newest first.
    steps: [f32; 2],
    /// The smallest step seen: the converter's resolution. Zero until there is one.
    resolution: f32,
    zigzag_share: f32,
    low: f32,
    high: f32,
    /// The least that the other channel has pushed since this one last moved.
    least_witness: f32,
}

impl Channel {
    const EMPTY: Self = Self {
        value: 0.0,
        repeats: 0,
        steps: [0.0; 2],
        resolution: 0.0,
        zigzag_share: 0.0,
        low: 0.0,
        high: 0.0,
        least_witness: 0.0,
    };

    /// `witness` is something that cannot grow while this channel is truly constant.
    fn follow(&mut self, value: f32, witness: f32, forget: f32) {
        let step = value - core::mem::replace(&mut self.value, value);
        if step == 0.0 {
            self.repeats = self.repeats.saturating_add(1);
            self.least_witness = self.least_witness.min(witness);
            return;
        }
        if self.resolution == 0.0 || step.abs() < self.resolution {
            self.resolution = step.abs();
        }
        let [middle, first] = self.steps;
        self.steps = [step, middle];
        let zigzag =
            step * middle < 0.0 && middle * first < 0.0 && middle.abs() > 2.5 * self.resolution;
        self.zigzag_share += forget * (f32::from(u8::from(zigzag)) - self.zigzag_share);
        let shrink = forget * self.range();
        let (low, high) = (self.low + shrink, self.high - shrink);
        self.low = if value < low { value } else { low };
        self.high = if value > high { value } else { high };
        (self.repeats, self.least_witness) = (0, witness);
    }

    fn range(&self) -> f32 {
        self.high - self.low
    }

    fn fault(&self, witness: f32, witness_range: f32, stuck_repeats: u32) -> Reason {
        let noisy = self.zigzag_share > NOISY_SHARE;
        let contradicted = witness - self.least_witness > CONTRADICTION * witness_range;
        if self.repeats < CLIPPED_REPEATS || !(noisy || contradicted) {
            Reason::None
        } else if self.value >= self.high || self.value <= self.low {
            // The end of a sensor's range, unless it lasts far longer than any breath's peak.
            let lasting = self.repeats > 16 * stuck_repeats;
            if lasting { Reason::SensorStuck } else { Reason::SensorClipped }
        } else if contradicted || self.repeats >= stuck_repeats {
            Reason::SensorStuck
        } else {
            Reason::None
        }
    }
}

/// Watches pressure and flow.
#[derive(Debug)]
pub(super) struct StuckSensorDetector {
    pressure: Channel,
    flow: Channel,
    seen: u32,
    memory: u32,
    stuck_repeats: u32,
}

impl StuckSensorDetector {
    pub const EMPTY: Self = Self {
        pressure: Channel::EMPTY,
        flow: Channel::EMPTY,
        seen: 0,
        memory: 0,
        stuck_repeats: 0,
    };

    pub fn reset(&mut self, timebase: Timebase) {
        let stuck_repeats = STUCK_REPEATS.max(timebase.points(timebase.scaled(STUCK_TIME)));
        *self = Self { memory: timebase.points(MEMORY), stuck_repeats, ..Self::EMPTY };
    }

    pub fn check(&mut self, point: &Point) -> Reason {
        let (pressure, flow) = (point.pressure.0, point.flow.0);
        // At constant pressure a passive lung's flow only dies away, and at constant flow its
        // pressure only moves with the flow.
        let (pressure_witness, flow_witness) = (flow.abs(), -pressure * 1f32.copysign(flow));
        self.seen = self.memory.min(self.seen + 1);
        let forget = 1.0 / self.seen.max(self.memory / 10) as f32;
        self.pressure.follow(pressure, pressure_witness, forget);
        self.flow.follow(flow, flow_witness, forget);

        let peak_flow = self.flow.high.max(-self.flow.low);
        if flow.abs() <= RESTING_FLOW * peak_flow {
            return Reason::None;
        }
        let pressure_fault = self.pressure.fault(pressure_witness, peak_flow, self.stuck_repeats);
        pressure_fault.or(self.flow.fault(flow_witness, self.pressure.range(), self.stuck_repeats))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Flow, Hertz, PatientClass, Pressure};

    /// The faults found in a minute of breaths into R 10 and E 25, with uniform noise.
    fn faults(noise: f32, sensor: impl Fn(f32, f32, f32) -> (f32, f32)) -> Vec<Reason> {
        let mut watch = StuckSensorDetector::EMPTY;
        watch.reset(Timebase::new(PatientClass::Adult, Hertz(100.0)));
        let (mut volume, mut seed, mut found) = (0.0, 1u32, Vec::new());
        let mut jitter = || {
            seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            noise * ((seed >> 8) as f32 / (1 << 23) as f32 - 1.0)
        };
        for count in 0..6000 {
            let flow = match count % 400 {
                0..100 => 0.5,
                100..150 => 0.0,
                _ => -2.5 * volume,
            };
            volume += flow / 100.0;
            let pressure = 5.0 + 10.0 * flow + 25.0 * volume + jitter();
            let (pressure, flow) = sensor(count as f32 / 100.0, pressure, flow + jitter() / 20.0);
            let point = Point { pressure: Pressure(pressure), flow: Flow(flow), ..Point::EMPTY };
            found.push(watch.check(&point));
        }
        found.retain(|reason| reason.is_fault());
        found.dedup();
        found
    }

    #[test]
    fn perfect_and_coarse_sensors_are_not_frozen() {
        for noise in [0.0, 0.03, 0.1, 0.3] {
            assert_eq!(faults(noise, |_, p, q| (p, q)), []);
            let coarse = |_, p: f32, q: f32| ((p * 10.0).round() / 10.0, (q * 60.0).round() / 60.0);
            assert_eq!(faults(noise, coarse), []);
        }
    }

    #[test]
    fn either_sensor_is_found_clipped() {
        assert_eq!(faults(0.1, |_, p, q| (p.min(20.0), q)), [Reason::SensorClipped]);
        assert_eq!(faults(0.1, |_, p, q| (p, q.max(-0.8))), [Reason::SensorClipped]);
    }

    #[test]
    fn either_sensor_is_found_stuck_with_or_without_noise() {
        for noise in [0.0, 0.1] {
            let pressure = |t: f32, p, q| (if t > 30.0 { 12.0 } else { p }, q);
            assert_eq!(faults(noise, pressure), [Reason::SensorStuck]);
            let flow = |t: f32, p, q| (p, if t > 30.0 { 0.3 } else { q });
            assert_eq!(faults(noise, flow), [Reason::SensorStuck]);
        }
    }
}
