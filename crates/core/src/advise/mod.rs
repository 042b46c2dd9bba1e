//! Decisions drawn from the estimates.

pub mod peep;
