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
    /// What these models predict.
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

/// One row of the data, with a curve's prediction of it.
pub(super) struct PredictedRow {
    pub measured: Complex32,
    pub predicted: Dual,
    /// Zero for a row that is left out.
    pub weight: f32,
}

/// How the errors of the rows behave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Noise {
    /// Errors are independent and complex, and each weight is its row's reciprocal variance.
    Stated,
    /// Errors are independent and complex, and only the residuals show their size.
    Unstated,
    /// Errors are real, of unknown size, and correlated from one row to the next.
    Serial,
}

/// The data that curves are fitted to.
pub(super) trait Observations {
    /// Predicts one row, or gives `None` after the last. Rows are asked for in order. `memory` is
    /// state that the curve carries from one row to the next, and is zero at first.
    fn compare(
        &self,
        curve: &Curve,
        row: usize,
        parameters: &Parameters,
        memory: &mut Dual,
    ) -> Option<PredictedRow>;

    /// Starting values from the data. `place` runs from 0 to 1 over a curve's starts.
    fn start(&self, curve: &Curve, place: f32) -> Unknowns;

    /// How many real numbers the rows hold, not counting repeats.
    fn numbers(&self) -> usize;

    fn noise(&self) -> Noise;

    /// The parameter that is taken straight from the data, and not fitted.
    fn given(&self) -> f32 {
        0.0
    }

    /// The share by which every value may be wrong for a cause that leaves no residual, such as a
    /// leak.
    fn scale_margin(&self) -> f32 {
        0.0
    }

    /// A value too small to matter in these data. The margin of a smaller value is compared with
    /// this, so that a value that is precisely zero can be valid.
    fn negligible(&self, unit: Unit) -> f32;
}
