//! Fitting models to one breath.

use super::BreathTrace;
use super::rows::{Across, Rows};
use crate::model::fit::{Candidates, Contest, FitRequestError, ModelFit, ModelRanking};

/// All the memory of a fit to a breath, its copy of the trace included.
#[derive(Clone, Debug)]
pub struct BreathFitter {
    rows: Rows,
    contest: Contest,
}

impl BreathFitter {
    /// Nothing begun. All its bits are zero.
    pub const EMPTY: Self = Self { rows: Rows::EMPTY, contest: Contest::EMPTY };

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
        self.contest.begin(candidates, &self.rows, refusal);
        Ok(())
    }

    /// Does a bounded slice of work. True when there is none left.
    pub fn step(&mut self) -> bool {
        self.contest.step(&self.rows)
    }

    /// Does all the work that is left, and gives the fit and the ranking.
    pub fn finish(&mut self) -> (&ModelFit, &ModelRanking) {
        self.contest.finish(&self.rows)
    }

    /// The model asked for or the best supported, and all that were tried. `None` until the work
    /// is done.
    pub fn result(&self) -> Option<(&ModelFit, &ModelRanking)> {
        self.contest.result()
    }
}
