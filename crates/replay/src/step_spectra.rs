//! A spectrum at each step of a PEEP trial, and the tissue that it shows (Kaczka et al., 2005).
//!
//! The recording's own spectrum pools all its breaths. So when a step ends, its later rows are
//! replayed through a second monitor, which has seen no other PEEP.

use crate::feed::{feed, time_of};
use oscivent_core::Pressure;
use oscivent_core::advise::peep::PeepAdvice;
use oscivent_core::breath::Breath;
use oscivent_core::estimate::impedance::{Part, Spectrum};
use oscivent_core::model::{Candidates, Model, ModelFit, SpectrumFitter, Weighting};
use oscivent_core::monitor::{Config, Event};
use oscivent_formats::Row;
use std::collections::VecDeque;

/// Breaths within this of a step's mean PEEP belong to it, as they do in the monitor.
const SAME_PEEP: Pressure = Pressure(0.5);
/// A PEEP held for fewer breaths is no step of a trial.
const FEWEST_BREATHS: usize = 5;
/// The rows of this many seconds are kept, which bounds the memory and the second replay.
const LONGEST_EXCERPT: f64 = 180.0;
/// The three laws by which the tissue's elastance may be spread.
const UNEVEN_TISSUES: [&str; 3] = ["tissue-uniform", "tissue-linear", "tissue-hyperbolic"];

/// The whole system's impedance at one step of PEEP.
pub struct StepSpectrum {
    /// Over the later three quarters of the step.
    pub spectrum: Spectrum,
    /// The constant-phase model, which takes the tissue to be even.
    pub constant_phase: ModelFit,
    /// The best-supported model of uneven tissue. Its `h_spread` is the heterogeneity.
    pub uneven_tissue: ModelFit,
}

/// Consecutive breaths at one PEEP, from the rows at which each began.
#[derive(Default)]
struct Plateau {
    peep: Pressure,
    starts: Vec<u64>,
}

/// Keeps the latest rows, and measures each step as it ends.
pub(crate) struct StepRecorder {
    config: Config,
    rows: VecDeque<Row>,
    present: Plateau,
    /// The first row, the PEEP and the spectrum of each step so far.
    measured: Vec<(u64, Pressure, Spectrum)>,
    /// The row at which the latest breath of the last trial began.
    trial_end: u64,
}

impl StepRecorder {
    pub fn new(config: &Config) -> Self {
        let (rows, present, measured) = Default::default();
        Self { config: *config, rows, present, measured, trial_end: 0 }
    }

    pub fn row(&mut self, row: &Row) {
        if self.config.frequencies.is_empty() {
            return;
        }
        if self.rows.len() as f64 >= LONGEST_EXCERPT * f64::from(self.config.sample_rate.0) {
            self.rows.pop_front();
        }
        self.rows.push_back(*row);
    }

    /// `now` is the index of the latest row.
    pub fn note(&mut self, event: Event<'_>, now: u64) {
        let row_of = |counter| time_of(counter, now, 1.0) as u64;
        match event {
            Event::Breath(breath) if !self.rows.is_empty() => {
                self.add(breath, row_of(breath.start))
            }
            Event::PeepAdvice(advice) => self.trial_end = row_of(advice.measured_at),
            _ => {}
        }
    }

    /// One for each of the advice's steps. It is `None` where no point was valid.
    pub fn finish(mut self, advice: &PeepAdvice) -> Vec<Option<StepSpectrum>> {
        self.end_plateau(u64::MAX);
        // The same PEEP may have been visited before the trial, so its steps are matched backwards.
        let mut before = self.trial_end;
        let at_step = |peep: Pressure| {
            let (start, _, spectrum) = (self.measured.iter())
                .rfind(|(start, at, _)| *start <= before && (*at - peep).abs() <= SAME_PEEP)?;
            before = *start;
            spectrum.points().iter().any(|point| point.valid).then(|| StepSpectrum::of(spectrum))
        };
        let mut spectra: Vec<_> =
            advice.steps().iter().rev().map(|it| it.peep).map(at_step).collect();
        spectra.reverse();
        spectra
    }

    fn add(&mut self, breath: &Breath, start: u64) {
        if !breath.peep.0.is_finite() {
            return;
        }
        if (breath.peep - self.present.peep).abs() > SAME_PEEP {
            self.end_plateau(start);
        }
        let Plateau { peep, starts } = &mut self.present;
        starts.push(start);
        *peep += (breath.peep - *peep) / starts.len() as f32;
    }

    fn end_plateau(&mut self, end: u64) {
        let Plateau { peep, starts } = std::mem::take(&mut self.present);
        if starts.len() < FEWEST_BREATHS {
            return;
        }
        // The lung is still settling in the first breaths.
        let excerpt = starts[starts.len() / 4]..end;
        let rows = self.rows.iter().filter(|row| excerpt.contains(&row.index));
        let mut latest = None;
        // These settings have already started one monitor, so this replay cannot fail.
        let _ = feed(&self.config, rows.copied().map(Ok), |monitor, _| {
            monitor.drain(|event| match event {
                Event::Spectrum(spectrum) if spectrum.part == Part::Total => {
                    latest = Some(*spectrum)
                }
                _ => {}
            })
        });
        self.measured.extend(latest.map(|spectrum| (starts[0], peep, spectrum)));
    }
}

impl StepSpectrum {
    fn of(spectrum: &Spectrum) -> Self {
        let fit = |name: &str| {
            let model = Candidates::One(Model::named(name).expect("a model of the catalogue"));
            let mut fitter = Box::new(SpectrumFitter::EMPTY);
            fitter.begin_measured(spectrum, model, Weighting::Margins).expect("a spectral model");
            *fitter.finish().0
        };
        let is_better = |one: &ModelFit, other: &ModelFit| {
            one.valid && !(other.valid && other.criterion <= one.criterion)
        };
        let [first, others @ ..] = UNEVEN_TISSUES.map(fit);
        let uneven_tissue = others
            .into_iter()
            .fold(first, |best, it| if is_better(&it, &best) { it } else { best });
        Self { spectrum: *spectrum, constant_phase: fit("constant-phase"), uneven_tissue }
    }
}
