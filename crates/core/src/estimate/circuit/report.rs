//! The result of a step of the circuit test.

use super::{CircuitStep, CircuitStepKind};
use crate::{Estimate, Reason, Resistance};

/// What the circuit test has measured, up to the end of one step.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CircuitTest {
    /// The host's counter at the start of the step.
    pub start: u32,
    /// The step that has ended.
    pub step: CircuitStepKind,
    /// The compliance of both limbs together, in L/cmH2O.
    pub compliance: Estimate,
    /// The resistance between the host's pressure and the Y-piece, in cmH2O·s/L. It needs the open step.
    pub resistance: Estimate,
    /// The inertance over the same path, in cmH2O·s²/L. It needs the open step.
    pub inertance: Estimate,
    /// Flow is recorded this many seconds later than pressure.
    pub flow_delay: Estimate,
    /// The share by which the expiratory flow sensor reads more than the inspiratory one.
    pub flow_mismatch: Estimate,
    /// The leak at the test's pressure, in L/s. It is given even if the circuit is refused for it.
    pub leak: Estimate,
    /// The compliance's margin as a share of it, for the setting of the same name. NaN unless valid.
    pub circuit_tolerance: f32,
    /// The margins of resistance and inertance together, for `circuit_resistance_tolerance`. NaN
    /// unless valid.
    pub resistance_tolerance: Resistance,
    /// Why this step failed, if it did.
    pub reason: Reason,
    /// Both steps have passed, so every value may be used as a setting.
    pub valid: bool,
}

impl CircuitTest {
    pub(super) const EMPTY: Self = Self {
        start: 0,
        step: CircuitStepKind::Sealed,
        compliance: Estimate::EMPTY,
        resistance: Estimate::EMPTY,
        inertance: Estimate::EMPTY,
        flow_delay: Estimate::EMPTY,
        flow_mismatch: Estimate::EMPTY,
        leak: Estimate::EMPTY,
        circuit_tolerance: 0.0,
        resistance_tolerance: Resistance::ZERO,
        reason: Reason::None,
        valid: false,
    };

    pub(super) fn clear(&mut self, step: &CircuitStep) {
        (self.start, self.step) = (step.start, step.kind);
        self.refuse_settings(Reason::NotMeasured);
        self.leak = Estimate::refused(Reason::NotMeasured);
    }

    pub(super) fn conclude(&mut self, reason: Reason) {
        if reason.is_fault() {
            self.refuse_settings(reason);
        }
        (self.reason, self.valid) = (reason, self.resistance.valid);
    }

    fn refuse_settings(&mut self, reason: Reason) {
        let refused = Estimate::refused(reason);
        (self.compliance, self.resistance, self.inertance) = (refused, refused, refused);
        (self.flow_delay, self.flow_mismatch) = (refused, refused);
        (self.circuit_tolerance, self.resistance_tolerance) = (f32::NAN, Resistance(f32::NAN));
    }
}
