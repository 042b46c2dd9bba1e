//! One breath, as the host sees it.

use crate::{Estimate, Pressure, Seconds, Volume};

/// One breath, from the start of its inspiration to the start of the next.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct Breath {
    /// The host's counter at the start of inspiration.
    pub start: u32,
    /// Of inspiration, with any hold.
    pub inspiratory_time: Seconds,
    /// Of exhalation, with any hold.
    pub expiratory_time: Seconds,
    /// Through the flow sensor, into the patient.
    pub volume_in: Volume,
    /// Through the flow sensor, out of the patient.
    pub volume_out: Volume,
    /// Airway pressure at the end of exhalation.
    pub peep: Pressure,
    /// The highest airway pressure that lasted more than an instant.
    pub peak_pressure: Pressure,
    /// Airway pressure over the whole breath.
    pub mean_pressure: Pressure,
    /// cmH2O·s/L, from the equation of motion.
    pub resistance: Estimate,
    /// cmH2O/L, from the equation of motion.
    pub elastance: Estimate,
    /// L/s, averaged over the breath: gas that went in and did not come back.
    pub leak: Estimate,
    /// Resistance and elastance come from the inspiration alone, because exhalation was flow
    /// limited.
    pub inspiration_only: bool,
    /// The patient triggered this breath or pulled during it.
    pub effort: bool,
}

impl Breath {
    pub(crate) const EMPTY: Self = Self {
        start: 0,
        inspiratory_time: Seconds::ZERO,
        expiratory_time: Seconds::ZERO,
        volume_in: Volume::ZERO,
        volume_out: Volume::ZERO,
        peep: Pressure::ZERO,
        peak_pressure: Pressure::ZERO,
        mean_pressure: Pressure::ZERO,
        resistance: Estimate::EMPTY,
        elastance: Estimate::EMPTY,
        leak: Estimate::EMPTY,
        inspiration_only: false,
        effort: false,
    };
}
