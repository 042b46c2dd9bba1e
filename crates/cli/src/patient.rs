//! The patient class, as an option.

use oscivent_core::PatientClass;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Patient {
    /// Breaths of about 250 mL and more
    Adult,
    /// Breaths of about 30 to 250 mL
    Child,
    /// Breaths of about 2 to 30 mL
    Neonate,
}

impl Patient {
    /// The class of a patient who takes breaths of this many litres.
    pub fn breathing(volume: f32) -> Self {
        match volume {
            ..0.03 => Self::Neonate,
            ..0.22 => Self::Child,
            _ => Self::Adult,
        }
    }

    pub fn class(self) -> PatientClass {
        match self {
            Self::Adult => PatientClass::Adult,
            Self::Child => PatientClass::Child,
            Self::Neonate => PatientClass::Neonate,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Adult => "adult",
            Self::Child => "child",
            Self::Neonate => "neonate",
        }
    }
}
