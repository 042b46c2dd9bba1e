//! Samples as the sensors give them, their corrections, and the words for what can be wrong.

mod class;
mod point;
mod verdict;

pub use class::PatientClass;
pub use point::Phase;
pub(crate) use point::{Excitation, Point, Timebase};
pub use verdict::{Estimate, Reason};
