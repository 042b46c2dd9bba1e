//! The models, against circuits worked out apart from them, the papers' tables and the simulator.

mod breaths;
mod lungs;
mod ranking;
mod recovery;
mod refusals;
mod tables;
