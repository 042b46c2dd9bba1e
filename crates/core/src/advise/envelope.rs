//! The limits that the host sets on everything that the library proposes.

use crate::numerics::wire::wire;
use crate::{Flow, PatientClass, Pressure, Volume};

/// The limits inside which every proposal stays. They are not alarms: those remain the host's.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Envelope {
    /// Above this airway pressure, waveforms are dropped.
    pub peak_pressure: Pressure,
    /// The fastest flow, in either direction.
    pub flow: Flow,
    /// The largest breath, or peak-to-peak volume.
    pub volume: Volume,
    /// The largest amplitude of the tracking tone: half its peak-to-peak pressure.
    pub oscillation: Pressure,
}

wire!(Envelope { peak_pressure: Pressure, flow: Flow, volume: Volume, oscillation: Pressure });

impl Envelope {
    pub(crate) const EMPTY: Self = Self {
        peak_pressure: Pressure::ZERO,
        flow: Flow::ZERO,
        volume: Volume::ZERO,
        oscillation: Pressure::ZERO,
    };

    /// Limits that ordinary ventilation of this class stays inside.
    pub fn new(class: PatientClass) -> Self {
        let (peak_pressure, flow, volume) = match class {
            PatientClass::Adult => (Pressure(45.0), Flow(2.0), Volume(1.0)),
            PatientClass::Child => (Pressure(40.0), Flow(1.0), Volume(0.35)),
            PatientClass::Neonate => (Pressure(35.0), Flow(0.25), Volume(0.04)),
        };
        Self { peak_pressure, flow, volume, oscillation: Pressure(2.5) }
    }

    /// The ceilings are beyond any ventilator's range, so they catch a wrong unit.
    pub(crate) fn is_possible(&self) -> bool {
        let positive = |value: f32, most: f32| value > 0.0 && value <= most;
        positive(self.peak_pressure.0, 150.0)
            && positive(self.flow.0, 5.0)
            && positive(self.volume.0, 4.0)
            && (0.0..=10.0).contains(&self.oscillation.0)
    }
}
