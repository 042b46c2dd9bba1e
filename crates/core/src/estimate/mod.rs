//! Mechanics from the frames of each breath.

pub mod circuit;
pub mod impedance;
pub mod muscles;
pub mod occluded_effort;
pub mod occlusion;
pub mod tracking;
