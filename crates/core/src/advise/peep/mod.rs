//! The best PEEP of a decremental trial, from end-expiratory reactance (Kostic et al., 2011).
//!
//! Below that PEEP units collapse, which makes the lung stiffer. Above it the lung may be
//! overdistended, and the curve then has a peak, or it may be level.
//!
//! `finder` finds the steps in the breaths, `step` and `settling` say where each ended, `staircase`
//! keeps those that follow each other downwards, `curve` and `fit` follow one measure of them, `knee` weighs both
//! measures, and `ranking` decides.

mod advice;
mod adviser;
pub(crate) mod curve;
mod finder;
mod fit;
mod knee;
pub(crate) mod ranking;
mod settling;
mod staircase;
pub(crate) mod step;

pub use advice::{
    MAX_PEEP_STEPS, PeepAdvice, PeepBasis, PeepDirection, PeepRule, PeepStep, PeepStepDetail,
};
pub(crate) use adviser::PeepAdviser;

#[cfg(test)]
mod tests;
