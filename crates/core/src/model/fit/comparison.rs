//! Fits each candidate in turn, ranks them, and reads the values of the best.

use super::ranking::{ModelRanking, ModelStanding, aicc, penalty};
use super::report::{FittedValue, ModelFit};
use super::search::Search;
use super::{Candidates, Noise, Observations, Uncertainty};
use crate::Reason;
use crate::model::Model;

/// A curve that misses the data by more than this share of their size does not describe them.
/// Mead's model missed the spectra of ventilated COPD patients by about half of this.
const POOR_FIT: f32 = 0.25;
/// Heartbeats and slow errors leave a breath about this many independent residuals. If every row
/// were counted, the model with the most unknowns would always win.
const INDEPENDENT_IN_A_BREATH: f32 = 24.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum FitProgress {
    Idle,
    /// Searching one candidate among several.
    Scoring,
    /// Searching the model to be reported. The winner is searched again, so that the other searches
    /// need not be kept.
    Searching,
    Probing,
    /// Calculating the reported values, one in each slice.
    Reading,
    Finished,
}

/// A fit from start to finish, apart from its data.
#[derive(Clone, Debug)]
pub(in crate::model) struct ModelComparison {
    progress: FitProgress,
    search: Search,
    fit: ModelFit,
    ranking: ModelRanking,
}

impl ModelComparison {
    pub const EMPTY: Self = Self {
        progress: FitProgress::Idle,
        search: Search::EMPTY,
        fit: ModelFit::EMPTY,
        ranking: ModelRanking::EMPTY,
    };

    /// Ends at once if `refusal` is a fault.
    pub fn begin(&mut self, candidates: Candidates, data: &dyn Observations, refusal: Reason) {
        self.ranking.count = 0;
        let (progress, model) = match candidates {
            Candidates::One(model) => (FitProgress::Searching, Some(model)),
            Candidates::All(family) => {
                (FitProgress::Scoring, Model::all().find(|m| m.family() == family))
            }
        };
        match model {
            Some(model) if !refusal.is_fault() => self.search(progress, model, data),
            _ => self.refuse(model.filter(|_| progress == FitProgress::Searching), refusal),
        }
    }

    /// Does a slice of work. True when there is none left.
    pub fn step(&mut self, data: &dyn Observations) -> bool {
        match (self.progress, Model::numbered(self.fit.model)) {
            (FitProgress::Scoring | FitProgress::Searching, Some(model)) => {
                if too_few(model, data) || self.search.advance(model.definition.curve, data) {
                    self.score(model, data);
                }
            }
            (FitProgress::Probing, Some(model)) => {
                if self.search.advance_probes(model.definition.curve, data) {
                    self.progress = FitProgress::Reading;
                }
            }
            (FitProgress::Reading, Some(model)) => self.read_value(model, data),
            _ => return true,
        }
        self.progress == FitProgress::Finished
    }

    pub fn finish(&mut self, data: &dyn Observations) -> (&ModelFit, &ModelRanking) {
        if self.progress == FitProgress::Idle {
            self.refuse(None, Reason::NotMeasured);
        }
        while !self.step(data) {}
        (&self.fit, &self.ranking)
    }

    pub fn result(&self) -> Option<(&ModelFit, &ModelRanking)> {
        (self.progress == FitProgress::Finished).then_some((&self.fit, &self.ranking))
    }

    /// The uncertainty of the curve that was searched last.
    pub fn uncertainty<'a>(&'a self, model: Model, data: &'a dyn Observations) -> Uncertainty<'a> {
        Uncertainty::new(&self.search, data, model.unknowns())
    }

    fn search(&mut self, progress: FitProgress, model: Model, data: &dyn Observations) {
        (self.progress, self.fit.model) = (progress, model.number());
        self.search.begin(model.definition.curve, data);
    }

    #[inline(never)]
    fn score(&mut self, model: Model, data: &dyn Observations) {
        let mut standing = self.standing(model, data);
        let reason = standing.reason;
        if standing.aicc.is_nan() {
            standing.reason = reason.or(Reason::TooFewFrequencies);
        }
        if self.progress == FitProgress::Scoring {
            self.ranking.enter(standing);
            return self.next_candidate(model, data);
        }
        if self.ranking.count == 0 {
            self.ranking.enter(standing);
            self.ranking.close();
        }
        if standing.relative_residual.is_nan() {
            return self.refuse(Some(model), reason);
        }
        let (best, fit) = (&self.search.best, &mut self.fit);
        (fit.reason, fit.valid, fit.count) = (reason, !reason.is_fault(), 0);
        fit.relative_residual = standing.relative_residual;
        fit.residual = standing.relative_residual * best.size / best.used;
        fit.criterion = libm::sqrtf(best.misfit);
        fit.unknowns = best.unknowns;
        fit.values.fill(FittedValue::refused(Reason::NotMeasured));
        self.search
            .begin_probes(model.definition.curve, self.uncertainty(model, data).margin_scale());
        self.progress = FitProgress::Probing;
    }

    fn standing(&self, model: Model, data: &dyn Observations) -> ModelStanding {
        let (best, unknowns) = (&self.search.best, model.unknowns());
        let unranked = |reason| ModelStanding::unranked(model.number(), reason);
        if too_few(model, data) {
            return unranked(Reason::TooFewFrequencies);
        } else if !best.misfit.is_finite() {
            return unranked(Reason::PoorFit);
        }
        let Uncertainty { numbers, least_variance, .. } = self.uncertainty(model, data);
        let residual = libm::sqrtf(best.plain_misfit / (numbers - unknowns as f32));
        let relative_residual = residual * best.used / best.size;
        // Weights may excuse a large residual, where it lies in points that were known to be poor.
        let follows = relative_residual <= POOR_FIT || best.misfit <= least_variance * numbers;
        let counted = numbers.min(INDEPENDENT_IN_A_BREATH);
        ModelStanding {
            aicc: match data.noise() {
                Noise::Stated => best.misfit / least_variance + penalty(numbers, unknowns),
                Noise::Unstated => aicc(best.misfit, numbers, unknowns, least_variance),
                Noise::Serial => aicc(best.misfit, counted, unknowns, least_variance),
            },
            relative_residual,
            ..unranked(if follows { Reason::None } else { Reason::PoorFit })
        }
    }

    fn next_candidate(&mut self, last: Model, data: &dyn Observations) {
        let mut later = Model::all().skip_while(|model| *model != last).skip(1);
        if let Some(next) = later.find(|model| model.family() == last.family()) {
            return self.search(FitProgress::Scoring, next, data);
        }
        let [first, ..] = self.ranking.standings;
        match self.ranking.close() {
            Some(best) if !first.aicc.is_nan() => self.search(FitProgress::Searching, best, data),
            _ => self.refuse(None, first.reason),
        }
    }

    #[inline(never)]
    fn read_value(&mut self, model: Model, data: &dyn Observations) {
        let index = self.fit.count as usize;
        let Some(quantity) = model.quantities().nth(index) else {
            self.progress = FitProgress::Finished;
            return;
        };
        let mut value = self.uncertainty(model, data).value(quantity.unit, &quantity.read);
        value.estimate = value.estimate.unless(self.fit.reason);
        if let Some(slot) = self.fit.values.get_mut(index) {
            *slot = value;
        }
        self.fit.count = self.fit.count.saturating_add(1);
    }

    fn refuse(&mut self, model: Option<Model>, reason: Reason) {
        let fit = &mut self.fit;
        (fit.model, fit.reason, fit.valid) = (model.map_or(0, Model::number), reason, false);
        (fit.residual, fit.relative_residual, fit.criterion) = (f32::NAN, f32::NAN, f32::NAN);
        fit.count = model.map_or(0, |model| model.quantities().count() as u32);
        fit.values.fill(FittedValue::refused(reason));
        fit.unknowns.fill(f32::NAN);
        self.progress = FitProgress::Finished;
    }
}

/// With no more numbers than unknowns, any model fits exactly and nothing shows its error.
fn too_few(model: Model, data: &dyn Observations) -> bool {
    data.numbers() <= model.unknowns()
}
