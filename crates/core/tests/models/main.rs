//! The models, against circuits worked out apart from them, the papers' tables and the simulator.

mod breaths;
mod lungs;
mod monitor;
mod ranking;
mod recovery;
mod refusals;
#[path = "../rig/mod.rs"]
mod rig;
mod tables;
