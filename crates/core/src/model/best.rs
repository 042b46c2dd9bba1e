//! From a measured spectrum to the model that it supports best.

use super::{
    Candidates, Family, FitPoint, Model, ModelFit, ModelRanking, SpectrumFitter, Weighting,
};
use crate::estimate::impedance::{Spectrum, SpectrumPoint};
use core::fmt;

impl From<&SpectrumPoint> for FitPoint {
    /// The radius of the point's 95 % circle is a quarter more than the half-width of each part.
    /// The larger figure is used, because errors that frequencies share do not average away as a
    /// fit assumes.
    fn from(point: &SpectrumPoint) -> Self {
        let SpectrumPoint { frequency, resistance, reactance, margin, .. } = *point;
        Self { frequency, resistance, reactance, margin }
    }
}

impl SpectrumFitter {
    /// As `begin`, with the valid points of a spectrum that the monitor measured.
    ///
    /// # Errors
    /// If the models are those of a breath.
    pub fn begin_measured(
        &mut self,
        spectrum: &Spectrum,
        candidates: Candidates,
        weighting: Weighting,
    ) -> Result<(), super::FitRequestError> {
        let points = spectrum.points();
        let valid =
            |index: usize| points.get(index).filter(|point| point.valid).map(FitPoint::from);
        self.begin_with(points.len(), &valid, candidates, weighting)
    }
}

/// The best-supported model, and how the others compare. It prints as one or two lines.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BestModel {
    /// Not valid, with a reason, if no model could be fitted.
    pub fit: ModelFit,
    /// How every model of input impedance ranks.
    pub ranking: ModelRanking,
}

/// Ranks every model of input impedance. This is not sliced, and takes 8 KB of stack, so firmware
/// steps a [`SpectrumFitter`] instead.
pub fn best_model(spectrum: &Spectrum) -> BestModel {
    let mut fitter = SpectrumFitter::EMPTY;
    // This request is always good, and a fitter that had not begun would give a refusal.
    let _ = fitter.begin_measured(
        spectrum,
        Candidates::All(Family::InputImpedance),
        Weighting::Margins,
    );
    let (&fit, &ranking) = fitter.finish();
    BestModel { fit, ranking }
}

impl fmt::Display for BestModel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.fit)?;
        let mut separator = "\nThese data cannot tell it from ";
        for rival in
            self.ranking.standings().iter().skip(1).filter(|rival| rival.tied && self.fit.valid)
        {
            let Some(model) = Model::numbered(rival.model) else { continue };
            let note = if rival.same_curve { " (the same curve)" } else { "" };
            write!(formatter, "{separator}{model}{note}")?;
            separator = ", ";
        }
        Ok(())
    }
}
