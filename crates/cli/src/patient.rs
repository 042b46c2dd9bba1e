//! The patient class, as an option.

use oscivent_core::{Hertz, PatientClass};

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
    /// The class of a patient whose volume swings by this many litres: a little more than a breath.
    pub fn breathing(volume: f32) -> Self {
        match volume {
            ..0.035 => Self::Neonate,
            ..0.27 => Self::Child,
            _ => Self::Adult,
        }
    }

    /// The class whose published tones end nearest this one: at 8, 12 or 24 Hz.
    pub fn excited_up_to(fastest: Option<Hertz>) -> Self {
        match fastest.unwrap_or_default().0 {
            ..10.5 => Self::Adult,
            ..18.0 => Self::Child,
            _ => Self::Neonate,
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
