//! One breath, as the host sees it.

use crate::numerics::statistics::combine;
use crate::{Equipment, Estimate, Pressure, Seconds, Volume};

/// What a breath's resistance or elastance chiefly rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
#[non_exhaustive]
pub enum MechanicsBasis {
    /// Nothing: the value was refused.
    None = 0,
    /// This breath, which was passive.
    ThisBreath = 1,
    /// Recent passive breaths.
    PassiveBreaths = 2,
    /// Oesophageal pressure.
    OesophagealPressure = 3,
    /// Recent pauses that outlasted the effort.
    Pauses = 4,
    /// The tone.
    Tone = 5,
    /// The ventilator's steps in pressure, and relaxed exhalation. This is the least certain basis.
    Waveform = 6,
}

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
    /// Airway pressure at the end of exhalation, before any dip that triggered the next breath.
    pub peep: Pressure,
    /// The highest airway pressure that lasted more than an instant.
    pub peak_pressure: Pressure,
    /// Airway pressure over the whole breath.
    pub mean_pressure: Pressure,
    /// cmH2O·s/L: the fit of one compartment to the whole breath, as it would be with the muscles
    /// at rest.
    pub resistance: Estimate,
    /// cmH2O/L, from the same fit.
    pub elastance: Estimate,
    /// L/s, averaged over the breath: gas that went in and did not come back.
    pub leak: Estimate,
    /// Resistance and elastance come from the inspiration alone, because exhalation was flow
    /// limited.
    pub inspiration_only: bool,
    /// The patient triggered this breath or pulled during it.
    pub effort: bool,
    /// The root mean square of the pressure that one compartment leaves unexplained. It is no part
    /// of the margins. In a passive breath it shows uneven lungs, choking or a distorting circuit.
    pub misfit: Pressure,
    /// What `resistance` rests on.
    pub resistance_basis: MechanicsBasis,
    /// What `elastance` rests on.
    pub elastance_basis: MechanicsBasis,
    /// cmH2O: the deepest pull of the inspiratory muscles, as a positive number. This and the next
    /// two need the muscle stage.
    pub muscle_pressure: Estimate,
    /// cmH2O·s: muscle pressure, integrated over the effort that belongs to this breath.
    pub pressure_time_product: Estimate,
    /// J: muscle pressure, integrated over the inspired volume.
    pub work: Estimate,
    /// The breath began with the dip in pressure of a patient's trigger.
    pub triggered: bool,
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
        misfit: Pressure::ZERO,
        resistance_basis: MechanicsBasis::None,
        elastance_basis: MechanicsBasis::None,
        muscle_pressure: Estimate::EMPTY,
        pressure_time_product: Estimate::EMPTY,
        work: Estimate::EMPTY,
        triggered: false,
    };

    /// Widens the margins of resistance and elastance by what the tolerances may have moved.
    #[inline(never)]
    pub(crate) fn allow_for(&mut self, equipment: &Equipment) {
        let flow = self.volume_in / self.inspiratory_time;
        // A value that was refused moves the other no further.
        let [resistance, elastance] =
            [self.resistance, self.elastance].map(|estimate| estimate.get().unwrap_or(0.0));
        self.resistance.margin = combine(
            self.resistance.margin,
            equipment.resistance_margin(resistance, elastance, flow),
        );
        self.elastance.margin =
            combine(self.elastance.margin, equipment.elastance_margin(elastance));
    }
}
