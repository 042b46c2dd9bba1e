//! Finds breaths in the signals, measures each one, and says whether it can be trusted.

mod bias;
mod detector;
mod frame;
mod line;
mod motion;
mod onset;
mod report;
mod review;
mod stage;
mod tally;
mod trace;

pub(crate) use frame::{Frame, Verdict};
pub use report::Breath;
pub(crate) use stage::{Breaths, Step};
pub(crate) use trace::{Bin, Trace};
