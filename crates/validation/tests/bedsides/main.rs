//! The library at virtual bedsides, through its C interface.

mod cohort;
mod conditions;
mod episode;
