//! The airways' resistance, from changes of pressure that are too fast for the muscles.
//!
//! Pressure and flow are filtered to a band around the usual tone. A tone has energy there, and so
//! have the ventilator's steps at each end of inspiration. The muscles have very little.
//!
//! Regressing pressure on flow reads low, and regressing flow on pressure reads high, by as much as
//! noise, reactance or the muscles keep the two out of step. So the pair brackets the resistance.
//! A ventilator that measures behind its hoses leaves them far apart, and then nothing is claimed.

use super::lung::Signals;
use crate::breath::Frame;
use crate::numerics::bounds::Bounds;
use crate::numerics::statistics::combine;
use crate::signal::Timebase;
use crate::{Hertz, Phase, Seconds};

/// The corners of the band, in multiples of the usual tone: 4 and 12 Hz in an adult.
const CORNERS: [f32; 2] = [0.8, 2.4];
/// An adult's step is counted from this long before a change of phase, to this long after it.
const STEP: (Seconds, Seconds) = (Seconds(0.06), Seconds(0.25));
/// The share of the sums that is kept from one breath to the next.
const KEPT: f32 = 0.7;
/// The least ratio of the low reading to the high one. Real ventilators that measure behind their
/// hoses give 0.1 to 0.6.
const LEAST_COHERENCE: f32 = 0.75;
// Standard deviations, as shares of the resistance.
const TONE_ERROR: f32 = 0.03;
/// At the start of inspiration and at its end. The end of an effort often causes the second step, and
/// then takes up to a fifth off it.
const STEP_ERRORS: [f32; 2] = [0.08, 0.12];
/// Of one step that the other does not check.
const LONE_STEP_ERROR: f32 = 0.15;
/// Uneven airways and compliant walls have less resistance in the band than over a breath. This is
/// the deviation of that difference in the cohort's lungs, as a share.
const UNEVENNESS: f32 = 0.085;
/// Seconds: the share of the flow by which the tissue's elements stretch in phase with it, at 5 Hz.
const TISSUE_IN_BAND: f32 = 0.003;

/// Sums of products of the filtered signals.
#[derive(Clone, Copy)]
struct Products {
    pressure_squared: f32,
    pressure_flow: f32,
    flow_squared: f32,
    turbulent_flow: f32,
    /// Pressure, times the change in flow from one frame to the next.
    pressure_change: f32,
}

/// What the fast changes say of the lung.
#[derive(Clone, Copy)]
pub(super) struct AirwayReading {
    pub signals: Signals,
    /// One standard deviation of its pressure.
    pub error: f32,
}

#[derive(Clone, Copy)]
pub(super) struct AirwayReadings {
    pub each: [Option<AirwayReading>; 2],
    pub is_from_tone: bool,
}

impl Products {
    const ZERO: Self = Self {
        pressure_squared: 0.0,
        pressure_flow: 0.0,
        flow_squared: 0.0,
        turbulent_flow: 0.0,
        pressure_change: 0.0,
    };

    fn add(&mut self, other: &Self, weight: f32) {
        self.pressure_squared += other.pressure_squared * weight;
        self.pressure_flow += other.pressure_flow * weight;
        self.flow_squared += other.flow_squared * weight;
        self.turbulent_flow += other.turbulent_flow * weight;
        self.pressure_change += other.pressure_change * weight;
    }

    /// `hidden` is a resistance that is known not to show in the band.
    #[inline(never)]
    fn reading(&self, error: f32, hidden: f32) -> Option<AirwayReading> {
        let low = self.pressure_flow / self.flow_squared;
        let high = self.pressure_squared / self.pressure_flow;
        let signals = Signals {
            flow: 1.0,
            turbulent: self.turbulent_flow / self.flow_squared,
            stretch: TISSUE_IN_BAND,
            pressure: 0.5 * (low + high) + hidden,
            ..Signals::ZERO
        };
        let error = combine(0.5 * (high - low), combine(low * combine(error, UNEVENNESS), hidden));
        let is_coherent = low > 0.0 && low > high * LEAST_COHERENCE;
        is_coherent.then_some(AirwayReading { signals, error })
    }
}

pub(super) struct AirwayMeter {
    /// The share of its input that a high-pass and a low-pass section take in each frame.
    gains: [f32; 2],
    /// Three high-pass sections and two low-pass ones, for pressure, flow and flow·|flow|.
    sections: [[f32; 5]; 3],
    /// At the start of inspiration, at its end, and between: in this breath, and in recent ones.
    fresh: [Products; 3],
    pooled: [Products; 3],
}

impl AirwayMeter {
    pub const EMPTY: Self = Self {
        gains: [0.0; 2],
        sections: [[0.0; 5]; 3],
        fresh: [Products::ZERO; 3],
        pooled: [Products::ZERO; 3],
    };

    pub fn reset(&mut self, timebase: Timebase) {
        let turn = timebase.class.tracking_frequency().angular() * timebase.interval.0;
        let gains = CORNERS.map(|corner| corner * turn / (1.0 + corner * turn));
        *self = Self { gains, ..Self::EMPTY };
    }

    pub fn push(&mut self, frame: &Frame, timebase: Timebase) {
        let ([slow, fast], flow) = (self.gains, frame.flow.0);
        let [[.., last_pressure], [.., last_flow], _] = self.sections;
        let mut signals = [frame.point.pressure.0, flow, flow * flow.abs()];
        for (signal, [first, second, third, fourth, fifth]) in
            signals.iter_mut().zip(&mut self.sections)
        {
            for section in [first, second, third] {
                *section += (*signal - *section) * slow;
                *signal -= *section;
            }
            *fourth += (*signal - *fourth) * fast;
            *fifth += (*fourth - *fifth) * fast;
            *signal = *fifth;
        }

        let (pace, [onset, cycling, between]) = (timebase.class.pace(), &mut self.fresh);
        let is_inflated = matches!(frame.phase, Phase::Inspiration | Phase::InspiratoryHold);
        let products = match frame.phase {
            Phase::Unknown => return,
            _ if frame.remaining * pace < STEP.0 && !is_inflated => onset,
            _ if frame.remaining * pace < STEP.0 => cycling,
            _ if frame.elapsed * pace > STEP.1 => between,
            Phase::Inspiration => onset,
            _ => cycling,
        };
        let [pressure, flow, turbulent] = signals;
        products.pressure_squared += pressure * pressure;
        products.pressure_flow += pressure * flow;
        products.flow_squared += flow * flow;
        products.turbulent_flow += turbulent * flow;
        products.pressure_change += 0.5 * (pressure + last_pressure) * (flow - last_flow);
    }

    /// Pools the breath that has ended, if it `is_sound`, and forgets some of the earlier ones.
    pub fn finish_breath(&mut self, is_sound: bool) {
        for (pooled, fresh) in self.pooled.iter_mut().zip(&mut self.fresh) {
            pooled.add(&pooled.clone(), KEPT - 1.0);
            if is_sound {
                pooled.add(fresh, 1.0);
            }
            *fresh = Products::ZERO;
        }
    }

    /// The steps are read only if no `tone` gives a reading. They pass through different flows, and
    /// so show turbulence too. `elastance` is the lung's, and need only be rough.
    #[inline(never)]
    pub fn readings(
        &self,
        tone: Option<Hertz>,
        elastance: f32,
        timebase: Timebase,
    ) -> AirwayReadings {
        let [onset, cycling, between] = &self.pooled;
        let of_tone = |tone: Hertz| {
            // Where part of the flow takes a short cut, resistance falls with frequency. The fall is
            // at least the reactance that the lung's elastance leaves unexplained.
            let omega = tone.angular();
            let reactance =
                between.pressure_change / (between.flow_squared * omega * timebase.interval.0);
            let in_phase = Products {
                pressure_squared: between.pressure_squared
                    - reactance * reactance * between.flow_squared,
                ..*between
            };
            in_phase.reading(TONE_ERROR, (-reactance - elastance / omega).at_least(0.0))
        };
        if let Some(tone) = tone.and_then(of_tone) {
            return AirwayReadings { each: [Some(tone), None], is_from_tone: true };
        }
        let is_checked = onset.reading(0.0, 0.0).and(cycling.reading(0.0, 0.0)).is_some();
        let [at_onset, at_cycling] =
            STEP_ERRORS.map(|error| if is_checked { error } else { LONE_STEP_ERROR });
        let each = [onset.reading(at_onset, 0.0), cycling.reading(at_cycling, 0.0)];
        AirwayReadings { each, is_from_tone: false }
    }
}
