//! The size of the patient, which sets the time scale of everything else.

use crate::{Flow, Hertz, Seconds, Volume};

/// The size of the patient.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PatientClass {
    /// Breaths of about 250 mL and more.
    #[default]
    Adult,
    /// Breaths of about 30 to 250 mL.
    Child,
    /// Breaths of about 2 to 30 mL.
    Neonate,
}

impl PatientClass {
    /// How many times faster than an adult this patient breathes. Tones rise by it, and windows
    /// shrink by it.
    pub fn pace(self) -> f32 {
        match self {
            Self::Adult => 1.0,
            Self::Child => 1.5,
            Self::Neonate => 3.0,
        }
    }

    /// A breath of ordinary size.
    pub fn typical_volume(self) -> Volume {
        match self {
            Self::Adult => Volume(0.45),
            Self::Child => Volume(0.12),
            Self::Neonate => Volume(0.008),
        }
    }

    /// A typical breath, over a typical inspiratory time.
    pub(crate) fn typical_flow(self) -> Flow {
        self.typical_volume() / Seconds(1.0) * self.pace()
    }

    /// The usual tone for within-breath tracking.
    pub fn tracking_frequency(self) -> Hertz {
        match self {
            Self::Adult | Self::Child => Hertz(5.0),
            Self::Neonate => Hertz(10.0),
        }
    }

    /// Faster samples are averaged down to this rate or less, which bounds work and memory.
    pub(crate) fn fastest_analysis(self) -> Hertz {
        match self {
            Self::Adult | Self::Child => Hertz(250.0),
            Self::Neonate => Hertz(500.0),
        }
    }
}
