//! What is ordinary at each size of patient.

use oscivent_abi::config::{OSV_PATIENT_ADULT, OSV_PATIENT_CHILD, OSV_PATIENT_NEONATE};
use oscivent_sim::Preset;

/// The size of a patient.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    /// 45 to 95 kg of predicted weight.
    Adult,
    /// 5 to 35 kg.
    Child,
    /// 0.5 to 4 kg.
    Neonate,
}

/// Each is the least and the most.
pub(super) struct Ranges {
    /// kg.
    pub weight: (f64, f64),
    /// mL/kg.
    pub tidal_volume: (f64, f64),
    /// mL/cmH2O for each kg.
    pub compliance: (f64, f64),
    /// cmH2O·s/L, at the middle weight.
    pub resistance: (f64, f64),
    /// Breaths a minute.
    pub rate: (f64, f64),
    /// Seconds.
    pub inspiratory_time: (f64, f64),
    /// cmH2O.
    pub peep: (f64, f64),
    /// Beats a minute.
    pub heart_rate: (f64, f64),
}

impl Class {
    /// Every class.
    pub const ALL: [Self; 3] = [Self::Adult, Self::Child, Self::Neonate];

    /// How many times higher its tones are than an adult's.
    pub fn pace(self) -> f64 {
        match self {
            Self::Adult => 1.0,
            Self::Child => 1.5,
            Self::Neonate => 3.0,
        }
    }

    pub(super) fn code(self) -> u32 {
        match self {
            Self::Adult => OSV_PATIENT_ADULT,
            Self::Child => OSV_PATIENT_CHILD,
            Self::Neonate => OSV_PATIENT_NEONATE,
        }
    }

    /// The simulator's patient of this size, whose valves, sensors and tube are taken.
    pub(crate) fn preset(self) -> Preset {
        match self {
            Self::Adult => Preset::Healthy,
            Self::Child => Preset::Child,
            Self::Neonate => Preset::Neonate,
        }
    }

    pub(super) fn ranges(self) -> Ranges {
        match self {
            Self::Adult => Ranges {
                weight: (45.0, 95.0),
                tidal_volume: (6.0, 8.0),
                compliance: (0.3, 1.3),
                resistance: (2.0, 25.0),
                rate: (10.0, 26.0),
                inspiratory_time: (0.8, 1.5),
                peep: (3.0, 12.0),
                heart_rate: (55.0, 120.0),
            },
            Self::Child => Ranges {
                weight: (5.0, 35.0),
                tidal_volume: (6.0, 8.0),
                compliance: (0.4, 1.3),
                resistance: (10.0, 50.0),
                rate: (18.0, 35.0),
                inspiratory_time: (0.55, 1.0),
                peep: (4.0, 10.0),
                heart_rate: (80.0, 150.0),
            },
            Self::Neonate => Ranges {
                weight: (0.5, 4.0),
                tidal_volume: (4.0, 6.0),
                compliance: (0.4, 1.3),
                resistance: (40.0, 160.0),
                rate: (35.0, 60.0),
                inspiratory_time: (0.3, 0.5),
                peep: (4.0, 8.0),
                heart_rate: (120.0, 180.0),
            },
        }
    }
}
