//! The parts of oscivent that need a heap and an operating system.
//!
//! Signals are slices of evenly spaced samples, in cmH2O and L/s. A missing sample is NaN.

#![forbid(unsafe_code)]

mod design;
mod error;
mod excitation;
mod welch;
mod worker;

pub use design::{Collision, Design, FrequencyCheck, check_frequencies, design_multisine};
pub use error::HostedError;
pub use excitation::{FlowPattern, FoundExcitation, find_excitation, is_periodic};
pub use welch::{WelchBin, WelchSettings, WelchSpectrum, welch};
pub use worker::{
    BackgroundTask, ControlLoop, Gate, Label, Loan, PatientReader, Work, Worker, WorkerError, split,
};
