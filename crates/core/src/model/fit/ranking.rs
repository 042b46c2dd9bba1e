//! Models in order of Akaike's criterion, corrected for small samples (Hurvich and Tsai, 1989).

use crate::Reason;
use crate::model::Model;

/// The most models that one ranking holds.
pub const MAX_RANKED_MODELS: usize = 24;

/// A model within this of the best is at least a seventh as likely, which is too close for a
/// diagnosis.
const TIED_WITHIN: f32 = 4.0;

/// One model's place in a ranking.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct ModelStanding {
    /// The model's number.
    pub model: u32,
    /// The corrected Akaike criterion: lower is better. NaN if the model could not be ranked.
    pub aicc: f32,
    /// `aicc` less that of the first.
    pub behind: f32,
    /// The residuals' standard deviation over the mean size of the data.
    pub relative_residual: f32,
    /// Why the model could not be ranked, or does not follow the data.
    pub reason: Reason,
    /// These data cannot tell it from the first, being less than 4 behind. True of the first too.
    pub tied: bool,
    /// No data could tell it from the first: both are readings of one curve.
    pub same_curve: bool,
}

/// The models that were tried, best supported first.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct ModelRanking {
    /// How many of `standings` are in use.
    pub count: u32,
    /// Those that do not follow the data come after those that do, and the unranked last.
    pub standings: [ModelStanding; MAX_RANKED_MODELS],
}

impl ModelStanding {
    pub(super) const fn unranked(model: u32, reason: Reason) -> Self {
        let (aicc, behind, relative_residual) = (f32::NAN, f32::NAN, f32::NAN);
        Self { model, aicc, behind, relative_residual, reason, tied: false, same_curve: false }
    }
}

/// The corrected criterion. An unknown variance counts as one more unknown. The variance is kept
/// above `least_variance`, or the model that best follows the data's rounding would win.
pub(super) fn aicc(misfit: f32, numbers: f32, unknowns: usize, least_variance: f32) -> f32 {
    let variance = (misfit / numbers).max(least_variance);
    numbers * libm::logf(variance) + misfit / variance + penalty(numbers, unknowns + 1)
}

/// The criterion's penalty for unknowns. It is NaN where the numbers are too few.
pub(super) fn penalty(numbers: f32, unknowns: usize) -> f32 {
    let spare = numbers - unknowns as f32 - 1.0;
    if spare > 0.0 { 2.0 * unknowns as f32 * numbers / spare } else { f32::NAN }
}

impl ModelRanking {
    pub(super) const EMPTY: Self = {
        let unranked = ModelStanding::unranked(0, Reason::None);
        let zero = ModelStanding { aicc: 0.0, behind: 0.0, relative_residual: 0.0, ..unranked };
        Self { count: 0, standings: [zero; MAX_RANKED_MODELS] }
    };

    /// The standings in use.
    pub fn standings(&self) -> &[ModelStanding] {
        self.standings.get(..self.count as usize).unwrap_or_default()
    }

    /// Inserts a standing after all those that are as good.
    pub(super) fn enter(&mut self, entry: ModelStanding) {
        let order = |it: &ModelStanding| (it.aicc.is_nan(), it.reason.is_fault(), it.aicc);
        let beats = |other: &ModelStanding| order(&entry) < order(other);
        let place = self.standings().iter().take_while(|other| !beats(other)).count();
        self.count = self.count.saturating_add(1).min(MAX_RANKED_MODELS as u32);
        let mut carried = entry;
        for standing in self.standings.iter_mut().take(self.count as usize).skip(place) {
            core::mem::swap(standing, &mut carried);
        }
    }

    /// Compares each model with the first, and returns the first.
    pub(super) fn close(&mut self) -> Option<Model> {
        let [first, ..] = self.standings;
        let best = Model::numbered(first.model)?;
        for standing in self.standings.iter_mut().take(self.count as usize) {
            standing.behind = standing.aicc - first.aicc;
            standing.tied = standing.behind < TIED_WITHIN && !standing.reason.is_fault();
            standing.same_curve = Model::numbered(standing.model)?.same_curve(best);
        }
        Some(best)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Burnham and Anderson's form for least squares is n·ln(RSS/n) + 2K + 2K(K + 1)/(n − K − 1).
    #[test]
    fn differences_match_the_textbook_form() {
        let textbook = |rss: f32, k: f32| {
            18.0 * (rss / 18.0).ln() + 2.0 * k + 2.0 * k * (k + 1.0) / (18.0 - k - 1.0)
        };
        let difference = aicc(3.0, 18.0, 3, 0.0) - aicc(1.2, 18.0, 5, 0.0);
        let expected = textbook(3.0, 4.0) - textbook(1.2, 6.0);
        approx::assert_relative_eq!(difference, expected, epsilon = 1e-4);
        assert!(aicc(1.0, 6.0, 4, 0.0).is_nan());
    }
}
