//! Fitting models to one breath.

use super::BreathTrace;
use super::rows::{Across, Rows};
use crate::model::fit::{Candidates, FitRequestError, ModelComparison, ModelFit, ModelRanking};

/// All the memory of a fit to a breath, its copy of the trace included.
#[derive(Clone, Debug)]
pub struct BreathFitter {
    rows: Rows,
    comparison: ModelComparison,
}

impl BreathFitter {
    /// A fitter with no fit begun. All its bits are zero.
    pub const EMPTY: Self = Self { rows: Rows::EMPTY, comparison: ModelComparison::EMPTY };

    /// Drops any earlier fit and begins another. Models of exhalation take no notice of `across`.
    ///
    /// # Errors
    /// If the models are those of a spectrum. The earlier fit is then left as it was.
    pub fn begin(
        &mut self,
        trace: &BreathTrace,
        candidates: Candidates,
        across: Across,
    ) -> Result<(), FitRequestError> {
        if candidates.family().is_spectral() {
            return Err(FitRequestError::WrongData);
        }
        let refusal = self.rows.load(trace, candidates.family(), across);
        self.comparison.begin(candidates, &self.rows, refusal);
        Ok(())
    }

    /// Does a bounded slice of work. True when there is none left.
    pub fn step(&mut self) -> bool {
        self.comparison.step(&self.rows)
    }

    /// Does all the work that is left, and gives the fit and the ranking.
    pub fn finish(&mut self) -> (&ModelFit, &ModelRanking) {
        self.comparison.finish(&self.rows)
    }

    /// The model asked for or the best supported, and all that were tried. `None` until the work
    /// is done.
    pub fn result(&self) -> Option<(&ModelFit, &ModelRanking)> {
        self.comparison.result()
    }
}
