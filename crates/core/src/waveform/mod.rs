//! The flows and pressures that the library proposes, a sample at a time.
//!
//! The background context checks a [`Waveform`] and turns it into a [`Plan`]. The control loop's
//! [`Generator`] plays plans. The tracking [`Tone`] is separate, as it joins any mode.

mod enhanced;
mod error;
mod generator;
mod multisine;
mod optimal;
mod series;
mod setting;
mod survey;
mod tone;

pub use error::WaveformError;
pub use generator::{Generator, Plan};
pub use multisine::{Harmonic, MULTISINE_TONES, Multisine, OptimalForm};
pub use setting::Waveform;
pub use tone::{Tone, TonePlan};

#[cfg(test)]
mod tests;
