//! Fitting models to a spectrum.

use super::points::{FitPoint, MAX_FIT_POINTS, Points, Weighting};
use super::transfer::{self, TransferSolutions};
use crate::model::fit::{Candidates, FitRequestError, ModelComparison, ModelFit, ModelRanking};
use crate::model::{Family, Model};

/// All the memory of a fit to a spectrum, its copy of the points included.
#[derive(Clone, Debug)]
pub struct SpectrumFitter {
    points: Points,
    comparison: ModelComparison,
}

impl SpectrumFitter {
    /// A fitter with no fit begun. All its bits are zero.
    pub const EMPTY: Self = Self { points: Points::EMPTY, comparison: ModelComparison::EMPTY };

    /// Drops any earlier fit and begins another. The points may come in any order.
    ///
    /// # Errors
    /// If there are too many points, or the models are those of a breath. The earlier fit is then
    /// left as it was.
    pub fn begin(
        &mut self,
        points: &[FitPoint],
        candidates: Candidates,
        weighting: Weighting,
    ) -> Result<(), FitRequestError> {
        self.begin_with(points.len(), &|index| points.get(index).copied(), candidates, weighting)
    }

    /// As [`Self::begin`], for a caller who keeps the points in another form. `point` gives each of
    /// `count` points by its index, or `None` for one to leave out.
    ///
    /// # Errors
    /// As [`Self::begin`].
    pub fn begin_with(
        &mut self,
        count: usize,
        point: &dyn Fn(usize) -> Option<FitPoint>,
        candidates: Candidates,
        weighting: Weighting,
    ) -> Result<(), FitRequestError> {
        if !candidates.family().is_spectral() {
            return Err(FitRequestError::WrongData);
        } else if count > MAX_FIT_POINTS {
            return Err(FitRequestError::TooManyPoints);
        }
        let refusal =
            self.points.load((0..count).filter_map(point), candidates.family(), weighting);
        self.comparison.begin(candidates, &self.points, refusal);
        Ok(())
    }

    /// Does a bounded slice of work. True when there is none left.
    pub fn step(&mut self) -> bool {
        self.comparison.step(&self.points)
    }

    /// Does all the work that is left, and gives the fit and the ranking.
    pub fn finish(&mut self) -> (&ModelFit, &ModelRanking) {
        self.comparison.finish(&self.points)
    }

    /// The model asked for or the best supported, and all that were tried. `None` until the work
    /// is done.
    pub fn result(&self) -> Option<(&ModelFit, &ModelRanking)> {
        self.comparison.result()
    }

    /// Splits a transfer impedance into airway and tissue, given the compliance of the thoracic
    /// gas in L/cmH2O. `None` unless a fit of the transfer model is done.
    pub fn transfer(&self, gas_compliance: f32) -> Option<TransferSolutions> {
        let (fit, _) = self.result()?;
        let model = Model::numbered(fit.model)?;
        (model.family() == Family::TransferImpedance).then(|| {
            transfer::solve(fit, &self.comparison.uncertainty(model, &self.points), gas_compliance)
        })
    }
}
