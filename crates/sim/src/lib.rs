//! A virtual patient on a virtual ventilator, with mechanics that are known exactly.
//!
//! It shares no code with the estimators, so that it can judge them. Units are cmH2O, litres and
//! seconds, and flow into the patient is positive.
//!
//! ```
//! use oscivent_sim::{Preset, Proposal};
//!
//! let mut patient = Preset::Ards.simulation(200.0)?;
//! patient.disturbances = Preset::Ards.bedside();
//! while patient.time() < 10.0 {
//!     let reading = patient.reading(); // pressure, flow and phase, for the code under test
//!     assert!(reading.pressure > 0.0);
//!     let oscillation = (std::f64::consts::TAU * 5.0 * reading.time).sin();
//!     patient.step(&Proposal { oscillation, ..Proposal::NONE });
//! }
//! assert!(patient.impedance(5.0).total.re > 0.0);
//! # Ok::<(), oscivent_sim::Invalid>(())
//! ```

#![forbid(unsafe_code)]

mod disturbance;
mod invalid;
mod lung;
mod machine;
mod network;
mod preset;
mod simulation;
mod ventilator;

pub use disturbance::{Circuit, Contraction, Disturbances, Effort, Heartbeat, Sensor, Shape, Tube};
pub use invalid::{Invalid, within};
pub use lung::{Impedance, Lung, Maxwell, Overdistension, Recruitment, Tissue};
pub use machine::{Limb, Machine, MachineReading, ValveCommand, ValveResponse, YPiece};
pub use num_complex::Complex64;
pub use preset::Preset;
pub use simulation::{Occlusion, PeepCurve, PeepStep, PeepTrial, Reading, Simulation};
pub use ventilator::{Mode, Phase, Proposal, Ventilator};
