//! Every estimate and every decision that oscivent makes.
//!
//! The modules follow the data, and each imports only from those to its left:
//!
//! ```text
//! numerics → signal → breath → estimate → model → advise → monitor
//!                  ↘ waveform ─────────────────────────────↗
//! ```

#![cfg_attr(not(test), no_std)]
#![forbid(unsafe_code)]
#![deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic)]

pub mod advise;
pub mod breath;
pub mod estimate;
pub mod model;
pub mod monitor;
mod numerics;
mod signal;
pub mod waveform;

pub use numerics::units::{Elastance, Flow, Hertz, Pressure, Resistance, Seconds, Volume};
pub use signal::{
    Channel, Circuit, Equipment, Estimate, PatientClass, Phase, Reason, Sample, Sensors,
    Tolerances, Tube, TubeLaw,
};
