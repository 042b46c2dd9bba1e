//! The manoeuvres, and all that keeps them safe, on the virtual patient.

#[path = "../rig/mod.rs"]
mod rig;

mod faults;
mod limits;
mod occlusion;
mod titration;
mod trial;
mod ward;
mod waveforms;
