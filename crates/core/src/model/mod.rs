//! Models that split a spectrum or a breath into airway and tissue, even and uneven.
//!
//! A fit lives in a fitter that the caller owns, and nothing in the monitor refers to one, so
//! firmware that fits nothing carries none of this.

mod best;
mod breath;
mod catalogue;
mod compartments;
mod conversion;
mod definition;
mod dual;
mod fit;
mod indices;
mod spectrum;

pub use best::{BestModel, best_model};
pub use breath::{
    Across, BreathFitter, BreathSample, BreathTrace, MAX_TRACE_BINS, MAX_TRACE_SAMPLES, TraceBin,
};
pub use catalogue::{Family, Model};
pub use conversion::{
    AirwayShuntCircuit, EquivalentCircuits, OcclusionReadings, ParallelCircuit, ViscoelasticCircuit,
};
pub use definition::Quantity;
pub use fit::{
    Candidates, FitRequestError, FittedValue, MAX_FITTED_VALUES, MAX_RANKED_MODELS, ModelFit,
    ModelRanking, ModelStanding,
};
pub use indices::Indices;
pub use spectrum::transfer::{
    MAX_GAS_COMPLIANCE, TransferSolution, TransferSolutions, gas_compliance,
};
pub use spectrum::{FitPoint, MAX_FIT_POINTS, SpectrumFitter, TissueMechanics, Weighting};
