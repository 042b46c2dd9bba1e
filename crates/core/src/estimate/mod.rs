//! Mechanics from the frames of each breath.

pub mod impedance;
pub mod occlusion;
pub mod tracking;
