//! The best PEEP of a decremental trial: where end-expiratory reactance peaks (Kostic et al., 2011).
//!
//! Above that PEEP the lung is overdistended, and below it units collapse. Either makes it stiffer.
//! `step` finds the steps in the breaths, `settling` says where each came to rest, `staircase` keeps
//! those that follow each other downwards, and `ranking` finds their peak.

mod advice;
mod adviser;
pub(crate) mod ranking;
pub(crate) mod settling;
mod staircase;
pub(crate) mod step;

pub use advice::{MAX_PEEP_STEPS, PeepAdvice, PeepBasis, PeepDirection, PeepStep};
pub(crate) use adviser::PeepAdviser;

#[cfg(test)]
mod tests;
