//! Mathematics that knows nothing about lungs.

pub(crate) mod bounds;
pub(crate) mod kalman;
pub(crate) mod least_squares;
pub(crate) mod maxwell;
pub(crate) mod phasor;
pub(crate) mod statistics;
pub(crate) mod units;
pub(crate) mod wire;
