//! What the breaths at one PEEP showed, and how that is gathered.

use super::settling::{Level, Settling};
use crate::breath::Breath;
use crate::estimate::tracking::{FlowLimitation, Tracking};
use crate::numerics::statistics::combine;
use crate::{Estimate, Hertz, Pressure};

/// A step has settled when it drifts by less than this share of its elastance, which is about what
/// a lung varies by at one PEEP.
const STEADY: f32 = 0.02;

/// One step of PEEP. Its elastances are those at which it ended.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub peep: Pressure,
    /// cmH2O/L: −ω times the reactance at the end of exhalation. Inertance lowers it by the same
    /// amount at every step, and may make it negative.
    pub oscillatory: Level,
    /// cmH2O/L, of whole passive breaths.
    pub tidal: Level,
    /// cmH2O·s/L: reactance at the end of inspiration, less that at the end of exhalation.
    pub reactance_rise: Level,
    pub breaths: u16,
    pub is_settled: bool,
    /// Most of its exhalations were flow limited.
    pub is_limited: bool,
}

impl Step {
    pub const EMPTY: Self = Self {
        peep: Pressure::ZERO,
        oscillatory: Level::UNKNOWN,
        tidal: Level::UNKNOWN,
        reactance_rise: Level::UNKNOWN,
        breaths: 0,
        is_settled: false,
        is_limited: false,
    };

    pub fn is_measured(&self) -> bool {
        self.tidal.is_known() || self.oscillatory.is_known()
    }

    /// cmH2O·s/L, at the end of exhalation.
    pub fn reactance(&self, tone: Hertz) -> Estimate {
        self.oscillatory.estimate(-1.0 / tone.angular())
    }

    /// L/cmH2O.
    pub fn tidal_compliance(&self) -> Estimate {
        self.tidal.estimate(1.0 / (self.tidal.value * self.tidal.value))
    }

    /// cmH2O/L: the size against which a change is judged. The tone is the second choice, because
    /// inertance shifts its value.
    pub fn elastance(&self) -> f32 {
        if self.tidal.is_known() { self.tidal.value } else { self.oscillatory.value.abs() }
    }
}

/// What one breath adds to its step, in the units of [`Step`].
#[derive(Clone, Copy, Debug)]
pub(super) struct BreathReading {
    pub tidal: Estimate,
    oscillatory: Estimate,
    reactance_rise: Estimate,
    is_limited: bool,
}

impl BreathReading {
    pub const EMPTY: Self = Self {
        tidal: Estimate::EMPTY,
        oscillatory: Estimate::EMPTY,
        reactance_rise: Estimate::EMPTY,
        is_limited: false,
    };

    pub fn of(breath: &Breath, tracking: Option<&Tracking>) -> Self {
        let mut reading = Self { is_limited: breath.inspiration_only, ..Self::EMPTY };
        // Under effort, a breath's elastance rests on earlier breaths, and so on earlier steps.
        if !breath.effort && breath.elastance.value > 0.0 {
            reading.tidal = breath.elastance;
        }
        if let Some(tracking) = tracking {
            let (full, empty) = tracking.comparable_reactances;
            let omega = tracking.frequency.angular();
            reading.oscillatory = Estimate::new(-omega * empty.value, omega * empty.margin);
            reading.reactance_rise =
                Estimate::new(full.value - empty.value, combine(full.margin, empty.margin));
            if tracking.flow_limitation != FlowLimitation::Unknown {
                reading.is_limited = tracking.flow_limitation == FlowLimitation::Present;
            }
        }
        reading
    }
}

/// Gathers the readings of the step that the patient is on.
#[derive(Clone, Debug)]
pub(super) struct StepMeter {
    oscillatory: Settling,
    tidal: Settling,
    /// The sum of the rises in reactance, the sum of their squared margins, and their number.
    rises: (f32, f32, f32),
    /// The number of flow-limited breaths, less the number of others.
    limited_majority: i32,
}

impl StepMeter {
    pub const EMPTY: Self = Self {
        oscillatory: Settling::EMPTY,
        tidal: Settling::EMPTY,
        rises: (0.0, 0.0, 0.0),
        limited_majority: 0,
    };

    pub fn begin_step(&mut self) {
        self.oscillatory.begin_step();
        self.tidal.begin_step();
        (self.rises, self.limited_majority) = ((0.0, 0.0, 0.0), 0);
    }

    #[inline(never)]
    pub fn add(&mut self, reading: &BreathReading) {
        self.oscillatory.add(reading.oscillatory);
        self.tidal.add(reading.tidal);
        if let Estimate { valid: true, value, margin, .. } = reading.reactance_rise {
            let (sum, squares, count) = self.rises;
            self.rises = (sum + value, squares + margin * margin, count + 1.0);
        }
        let vote = if reading.is_limited { 1 } else { -1 };
        self.limited_majority = self.limited_majority.saturating_add(vote);
    }

    /// Writes all but the step's PEEP and its number of breaths.
    pub fn write(&mut self, step: &mut Step) {
        // Tidal elastance is far steadier, so it shows a drift that the tone's noise would hide.
        let tidal = self.tidal.trend(None);
        let oscillatory = self.oscillatory.trend(tidal.end.is_known().then_some(tidal.shift));
        (step.tidal, step.oscillatory) = (tidal.end, oscillatory.end);
        let drift = if tidal.end.is_known() { tidal.drift } else { oscillatory.drift };
        step.is_settled = step.is_measured() && drift.abs() <= STEADY * step.elastance();
        step.is_limited = self.limited_majority > 0;
        let (sum, squares, count) = self.rises;
        step.reactance_rise = Level { value: sum / count, margin: libm::sqrtf(squares) / count };
    }
}
