//! Judges the library, through its C interface, on a seeded cohort of virtual patients.

pub mod bench;
pub mod closed_loop;
pub mod cohort;
pub mod draw;
pub mod effort;
pub mod equipment;
pub mod figures;
pub mod monitor;
pub mod patient;
pub mod peep_truth;
pub mod report;
pub mod study;
pub mod watch;
