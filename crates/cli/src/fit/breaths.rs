//! Fits each breath of a recording.

use super::arguments::{Across, Arguments};
use crate::analyze;
use crate::fitted_model::model_of;
use anyhow::Result;
use oscivent_core::model::{BreathFitter, BreathTrace, Candidates, Model, ModelFit};

pub struct Findings {
    pub across: Across,
    /// The model asked for, or the one that most breaths supported.
    pub model: Option<Model>,
    /// How many breaths supported each model best, if they were ranked. Most first.
    pub votes: Vec<(Model, usize)>,
    /// Each breath's start in seconds, and its fit.
    pub breaths: Vec<(f64, ModelFit)>,
}

/// One quantity, over the breaths that the model follows.
pub struct Summary {
    /// The lower quartile, the median and the upper quartile of the fitted values.
    pub quartiles: [f32; 3],
    /// In how many breaths it was valid.
    pub valid: usize,
}

pub fn fit(arguments: &Arguments) -> Result<Findings> {
    let mut traces = Vec::new();
    analyze::open(&arguments.recording)?.each_breath(|time, trace| traces.push((time, *trace)))?;
    let mut fitter = Box::new(BreathFitter::EMPTY);
    let mut fit_all = |candidates| -> Result<Vec<_>> {
        let fit = |(time, trace): &(f64, BreathTrace)| {
            fitter.begin(trace, candidates, arguments.across.into())?;
            Ok((*time, *fitter.finish().0))
        };
        traces.iter().map(fit).collect()
    };

    let mut breaths = fit_all(arguments.candidates())?;
    let (mut model, mut votes) = (None, Vec::new());
    if let Candidates::One(asked) = arguments.candidates() {
        model = Some(asked);
    } else {
        let won = |model| {
            breaths.iter().filter(|(_, fit)| fit.valid && model_of(fit) == Some(model)).count()
        };
        votes.extend(Model::all().map(|model| (model, won(model))).filter(|&(_, won)| won > 0));
        votes.sort_by_key(|&(_, won)| std::cmp::Reverse(won));
        if let Some(&(winner, _)) = votes.first() {
            (model, breaths) = (Some(winner), fit_all(Candidates::One(winner))?);
        }
    }
    Ok(Findings { across: arguments.across, model, votes, breaths })
}

impl Findings {
    /// Of the model's quantity number `index`.
    pub fn summary(&self, index: usize) -> Summary {
        let values =
            self.breaths.iter().filter(|(_, fit)| fit.valid).map(|(_, fit)| fit.values[index]);
        let mut fitted: Vec<_> =
            values.clone().map(|value| value.fitted).filter(|x| x.is_finite()).collect();
        fitted.sort_by(f32::total_cmp);
        let quartile =
            |which: usize| fitted.get(which * fitted.len() / 4).copied().unwrap_or(f32::NAN);
        Summary {
            quartiles: [1, 2, 3].map(quartile),
            valid: values.filter(|value| value.estimate.valid).count(),
        }
    }
}
