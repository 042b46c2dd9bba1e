//! The size of the patient, guessed from the signals.

use oscivent_core::{Hertz, PatientClass};

/// The class of a patient whose volume swings by this many litres, which is a little more than a breath.
pub(crate) fn class_breathing(volume: f32) -> PatientClass {
    match volume {
        ..0.035 => PatientClass::Neonate,
        ..0.27 => PatientClass::Child,
        _ => PatientClass::Adult,
    }
}

/// The class whose published tones end nearest this one: at 8, 12 or 24 Hz.
pub(crate) fn class_excited_up_to(fastest: Option<Hertz>) -> PatientClass {
    match fastest.unwrap_or_default().0 {
        ..10.5 => PatientClass::Adult,
        ..18.0 => PatientClass::Child,
        _ => PatientClass::Neonate,
    }
}

/// The name of a class, as announcements and JSON give it.
pub fn class_name(class: PatientClass) -> &'static str {
    match class {
        PatientClass::Child => "child",
        PatientClass::Neonate => "neonate",
        _ => "adult",
    }
}
