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
    pub fn class(self) -> PatientClass {
        match self {
            Self::Adult => PatientClass::Adult,
            Self::Child => PatientClass::Child,
            Self::Neonate => PatientClass::Neonate,
        }
    }
}
