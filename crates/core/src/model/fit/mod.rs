//! The one fitter: bounded, without a heap, and resumable after every slice of work.
//!
//! A pass compares a curve with the data, a descent makes passes until it finds a minimum, a search
//! makes descents from several starts, and a comparison searches each model and ranks them.

mod comparison;
mod descent;
mod pass;
mod ranking;
mod report;
mod search;
mod uncertainty;

pub(super) use comparison::ModelComparison;
pub use ranking::{MAX_RANKED_MODELS, ModelRanking, ModelStanding};
pub use report::{FittedValue, MAX_FITTED_VALUES, ModelFit};
#[cfg(test)]
pub(super) use search::MOST_STARTS;
pub(super) use uncertainty::Uncertainty;

use super::definition::{Curve, Parameters, Unit, Unknowns};
use super::dual::Dual;
use super::{Family, MAX_FIT_POINTS, Model};
use num_complex::Complex32;

/// What to fit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Candidates {
    /// This model.
    One(Model),
    /// Every model of a family, to find the best supported.
    All(Family),
}

impl Candidates {
    /// What they predict.
    pub fn family(self) -> Family {
        match self {
            Self::One(model) => model.family(),
            Self::All(family) => family,
        }
    }
}

/// A request that cannot be begun. Data that cannot be fitted are not an error: they give a fit
/// that is not valid, with its reason.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FitRequestError {
    /// There are more points than a fitter holds.
    #[error("a spectrum may have at most {MAX_FIT_POINTS} points")]
    TooManyPoints,
    /// A model of a breath was given a spectrum, or the reverse.
    #[error("this model is not fitted to this kind of data")]
    WrongData,
}

/// One row of the data, beside a curve's prediction of it.
pub(super) struct Comparison {
    pub measured: Complex32,
    pub predicted: Dual,
    /// Zero for a row that is left out.
    pub weight: f32,
}

/// How the errors of the rows behave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Noise {
    /// Independent and complex, each weight being its row's reciprocal variance.
    Stated,
    /// Independent and complex, of a size that only the residuals show.
    Unstated,
    /// Real, of unknown size, and each like the one before it.
    Serial,
}

/// The data that curves are fitted to.
pub(super) trait Observations {
    /// `None` after the last row. Rows are asked for in order, and `memory`, zero at first, is the
    /// curve's to carry from one to the next.
    fn compare(
        &self,
        curve: &Curve,
        row: usize,
        parameters: &Parameters,
        memory: &mut Dual,
    ) -> Option<Comparison>;

    /// Starting values from the data. `place` runs from 0 to 1 over a curve's starts.
    fn start(&self, curve: &Curve, place: f32) -> Unknowns;

    /// How many real numbers the rows hold, not counting repeats.
    fn numbers(&self) -> usize;

    fn noise(&self) -> Noise;

    /// The last of the parameters.
    fn given(&self) -> f32 {
        0.0
    }

    /// The share by which every value may be off for a cause that leaves no residual.
    fn scale_doubt(&self) -> f32 {
        0.0
    }

    /// A value too small to matter in these data. Smaller values are judged against this, so that
    /// "nil, and precisely so" is an answer.
    fn negligible(&self, unit: Unit) -> f32;
}
