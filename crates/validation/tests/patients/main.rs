//! The library on virtual patients, through its C interface.

mod cohort;
mod conditions;
mod episode;
