//! The virtual patient's C interface. Each function checks its arguments and calls the simulator once.
//!
//! The rules for pointers are stated once, at the top of the header, and are every function's
//! safety contract. A null pointer arrives here as `None`.

mod machine;
mod patient;
mod settings;
mod status;
mod truth;

pub use machine::*;
pub use patient::*;
pub use settings::*;
pub use status::*;
pub use truth::*;

/// A patient on a ventilator.
#[derive(Clone, Debug)]
pub struct Patient(sim::Simulation);
