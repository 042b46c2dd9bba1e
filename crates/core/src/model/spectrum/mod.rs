//! Models of impedance against frequency, one to a file.

pub(super) mod chest_wall;
pub(super) mod constant_phase;
pub(super) mod constant_phase_shunt;
pub(super) mod distributed_airway;
pub(super) mod distributed_tissue;
pub(super) mod series;
pub(super) mod shunt_viscoelastic;
pub(super) mod transfer;
pub(super) mod two_compartment;
pub(super) mod two_pathway;

mod density;
mod fitter;
mod partition;
mod points;
mod shape;

pub use fitter::SpectrumFitter;
pub use partition::TissueMechanics;
pub use points::{FitPoint, MAX_FIT_POINTS, Weighting};
pub(super) use shape::SpectrumShape;
