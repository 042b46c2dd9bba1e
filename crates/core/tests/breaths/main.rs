//! Breaths of virtual patients, through the monitor.

mod bedside;
mod breathing;
mod cohort;
mod faults;
mod leaks;
mod muscles;
mod readings;
#[path = "../rig/mod.rs"]
mod rig;
mod timing;
