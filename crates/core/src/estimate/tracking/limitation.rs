//! Expiratory flow limitation, from the fall of reactance in exhalation (Dellacà et al., 2004).
//!
//! The tone cannot pass a choke point, so it sees only the stiff airways before it.

use crate::numerics::phasor::magnitude;
use crate::{PatientClass, Resistance};
use num_complex::Complex32;

/// Published for adults at 5 Hz.
const ADULT_THRESHOLD: Resistance = Resistance(2.8);
/// None is published for children, whose impedance is up to twenty times an adult's. The adult's
/// threshold is about this share of an obstructed adult's impedance.
const SHARE_OF_IMPEDANCE: f32 = 1.0 / 3.0;
/// A ΔXrs whose margin is within this share of the threshold is taken at its value.
const DECISIVE: f32 = 0.25;
/// Falls in exhalation, as shares of the inspiratory impedance and resistance, that a freely
/// emptying lung does not make together: its airways narrow, and its tissue slackens.
const SUSPECT_REACTANCE_FALL: f32 = 0.06;
const SUSPECT_RESISTANCE_FALL: f32 = 0.2;

/// Whether exhaled flow was limited by the collapse of airways.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u32)]
#[non_exhaustive]
pub enum FlowLimitation {
    /// This breath does not show.
    #[default]
    Unknown = 0,
    /// Reactance fell by less than the threshold.
    Absent = 1,
    /// Reactance fell by the threshold or more.
    Present = 2,
}

impl FlowLimitation {
    pub(super) fn judge(fall: Resistance, margin: Resistance, threshold: Resistance) -> Self {
        let clear = (fall - threshold).abs() > margin || margin < threshold * DECISIVE;
        match (clear, fall >= threshold) {
            (false, _) => Self::Unknown,
            (true, false) => Self::Absent,
            (true, true) => Self::Present,
        }
    }
}

/// The ΔXrs that marks flow limitation, given the size of the inspiratory impedance.
pub(super) fn threshold(class: PatientClass, impedance: Resistance) -> Resistance {
    match class {
        PatientClass::Adult => ADULT_THRESHOLD,
        _ => ADULT_THRESHOLD.max(impedance * SHARE_OF_IMPEDANCE),
    }
}

/// Whether the tone lost sight of the periphery in exhalation, however little reactance fell.
/// Behind very compliant airway walls a choke does that, and stays under the threshold.
pub(super) fn hides_periphery(inhaling: Complex32, exhaling: Complex32) -> bool {
    let fall = inhaling - exhaling;
    fall.im > SUSPECT_REACTANCE_FALL * magnitude(inhaling)
        && fall.re > SUSPECT_RESISTANCE_FALL * inhaling.re
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_fall_in_both_resistance_and_reactance_is_suspect() {
        let inhaling = Complex32::new(4.7, -3.6);
        let exhaling = |resistance, reactance| Complex32::new(resistance, reactance);
        // Central airways of 2.4 cmH2O·s/L, and walls of 6.6 mL/cmH2O, at 5 Hz.
        assert!(hides_periphery(inhaling, exhaling(2.4, -4.8)));
        // Airways that narrow, and a tube whose turbulence dies away.
        assert!(!hides_periphery(inhaling, exhaling(5.5, -4.8)));
        assert!(!hides_periphery(inhaling, exhaling(2.4, -3.6)));
    }
}
