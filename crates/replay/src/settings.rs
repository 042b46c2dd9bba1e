//! What the caller knows about a recording.

use oscivent_core::estimate::impedance::ImpedanceMethod;
use oscivent_core::{Equipment, Hertz, PatientClass};

/// What the caller knows about a recording. The survey finds whatever is left at its default.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Where to report impedance, in any order.
    pub frequencies: Vec<Hertz>,
    /// The frequency of a single tone to follow within each breath.
    pub tracking: Option<Hertz>,
    /// How to find impedance.
    pub method: Option<ImpedanceMethod>,
    /// The size of the patient.
    pub patient: Option<PatientClass>,
    /// What to take out of the signals. None of it is ever guessed.
    pub equipment: Equipment,
}
