//! Models of one breath, against time.

pub(super) mod exhalation;
pub(super) mod one_compartment;
pub(super) mod relaxation;

mod fitter;
mod rows;
mod samples;
mod trace;

pub use fitter::BreathFitter;
pub use rows::Across;
pub(super) use rows::{BinMeans, BreathShape};
pub use samples::{BreathSample, MAX_TRACE_SAMPLES};
pub use trace::{BreathTrace, MAX_TRACE_BINS, TraceBin};
