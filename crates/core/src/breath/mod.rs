//! Finds breaths in the signals, measures each one, and says whether it can be trusted.

mod frame;
mod report;

pub(crate) use frame::{Frame, Verdict};
pub use report::Breath;
