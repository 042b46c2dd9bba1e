//! Finds breaths in the signals, measures each one, and says whether it can be trusted.

mod balance;
mod bias;
mod detector;
mod frame;
mod line;
mod margin;
mod motion;
mod muscles;
mod onset;
mod open_bin;
mod outline;
mod passive;
mod plausibility;
mod report;
mod review;
mod rhythm;
mod settling;
mod stage;
mod tally;
mod trace;
mod trigger;
mod watch;

pub(crate) use bias::{Bias, root};
pub(crate) use frame::{BreathQuality, Frame};
pub(crate) use muscles::LEAST_EFFORT;
pub use report::{Breath, MechanicsBasis};
pub(crate) use stage::{Breaths, Step};
pub(crate) use trace::{Bin, Trace};
