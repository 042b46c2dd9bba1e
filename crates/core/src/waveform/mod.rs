//! The flows and pressures that the library proposes, a sample at a time.
//!
//! The background context checks a [`Waveform`] and turns it into a `Plan`. The control loop's
//! `Generator` plays plans. The tracking `Tone` is separate, as it joins any mode.

mod enhanced;
mod error;
mod generator;
mod multisine;
mod notch;
mod optimal;
mod series;
mod setting;
mod survey;
mod tone;

pub use error::WaveformError;
pub use multisine::{Harmonic, MAX_MULTISINE_TONES, Multisine, OptimalForm};
pub(crate) use notch::{Notch, NotchPlan};
pub(crate) use series::whole_ticks;
pub use setting::Waveform;

// Only for the command line, which plays waveforms with no monitor. Any release may change them.
#[doc(hidden)]
pub use {
    generator::{Generator, Plan},
    tone::{Tone, TonePlan},
};

#[cfg(test)]
mod tests;
