//! Expiratory flow limitation, from the fall of reactance in exhalation (Dellacà et al., 2004).
//!
//! The tone cannot pass a choke point, so it sees only the stiff airways before it.

use crate::{PatientClass, Resistance};

/// Published for adults at 5 Hz.
const ADULT_THRESHOLD: Resistance = Resistance(2.8);
/// None is published for children, whose impedance is up to twenty times an adult's. The adult's
/// threshold is about this share of an obstructed adult's impedance.
const SHARE_OF_IMPEDANCE: f32 = 1.0 / 3.0;
/// A ΔXrs whose margin is within this share of the threshold is taken at its value.
const DECISIVE: f32 = 0.25;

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
