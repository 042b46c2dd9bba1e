//! The monitor's events, gathered over a whole recording.

use crate::feed::time_of;
use crate::{StepSpectrum, Survey};
use oscivent_core::advise::peep::PeepAdvice;
use oscivent_core::breath::Breath;
use oscivent_core::estimate::impedance::{Part, Spectrum, SpectrumPoint};
use oscivent_core::estimate::muscles::AsynchronyKind;
use oscivent_core::estimate::occluded_effort::OccludedEffort;
use oscivent_core::estimate::occlusion::{ExpiratoryHold, Occlusion};
use oscivent_core::estimate::tracking::{FlowLimitation, Tracking};
use oscivent_core::model::{BestModel, FitPoint, Indices, best_model};
use oscivent_core::monitor::{Event, Fault};
use oscivent_core::{Channel, Reason};
use oscivent_formats::Description;
use std::cell::OnceCell;

/// A result, with the seconds from the first row to the instant that it describes.
pub struct Timed<T> {
    /// Seconds from the first row.
    pub time: f64,
    /// What the monitor reported.
    pub result: T,
}

/// Seconds of the recording in which something was wrong.
pub struct Stretch {
    /// Seconds from the first row to its start.
    pub start: f64,
    /// Seconds from the first row to its end.
    pub end: f64,
    /// What was wrong.
    pub reason: Reason,
    /// The signal that was at fault, if it was one alone.
    pub channel: Channel,
}

/// Everything that the monitor reported of one recording.
pub struct Findings {
    /// What the caller calls the recording.
    pub file_name: String,
    /// The format and columns of the file.
    pub description: Description,
    /// What the first look at the signals found.
    pub survey: Survey,
    /// What was wrong with the file, as sentences.
    pub warnings: Vec<String>,
    /// The recording's length, at the survey's sample rate.
    pub samples: u64,
    /// Each breath, by its start.
    pub breaths: Vec<Timed<Breath>>,
    /// Each effort that the ventilator did not match, by its start.
    pub asynchronies: Vec<Timed<AsynchronyKind>>,
    /// The tone in each breath, by the start of that breath.
    pub tracking: Vec<Timed<Tracking>>,
    /// Each end-inspiratory hold, by its closing.
    pub occlusions: Vec<Timed<Occlusion>>,
    /// Each end-expiratory hold, by its closing.
    pub expiratory_holds: Vec<Timed<ExpiratoryHold>>,
    /// Each effort against a closed airway, by its start.
    pub occluded_efforts: Vec<Timed<OccludedEffort>>,
    /// Each fault lasts until the next. `Reason::None` ends an episode.
    pub faults: Vec<Timed<Fault>>,
    /// The advice from the last PEEP trial.
    pub advice: Option<PeepAdvice>,
    /// One for each of the steps of that trial. It is `None` where no spectrum was measured.
    pub step_spectra: Vec<Option<StepSpectrum>>,
    /// The latest of each part, with its model once that has been asked for.
    spectra: Vec<(Spectrum, OnceCell<BestModel>)>,
}

impl Findings {
    pub(crate) fn new(file_name: String, description: Description, survey: Survey) -> Self {
        Self {
            file_name,
            description,
            survey,
            warnings: Vec::new(),
            samples: 0,
            breaths: Vec::new(),
            asynchronies: Vec::new(),
            tracking: Vec::new(),
            occlusions: Vec::new(),
            expiratory_holds: Vec::new(),
            occluded_efforts: Vec::new(),
            faults: Vec::new(),
            advice: None,
            step_spectra: Vec::new(),
            spectra: Vec::new(),
        }
    }

    /// `now` is the index of the latest row.
    pub(crate) fn note(&mut self, event: Event<'_>, now: u64) {
        let rate = self.survey.sample_rate;
        let at = |counter| time_of(counter, now, rate);
        match event {
            Event::Breath(&result) => self.breaths.push(Timed { time: at(result.start), result }),
            Event::Asynchrony(event) => {
                self.asynchronies.push(Timed { time: at(event.counter), result: event.kind })
            }
            Event::Tracking(&result) => {
                self.tracking.push(Timed { time: at(result.start), result })
            }
            Event::Occlusion(&result) => {
                self.occlusions.push(Timed { time: at(result.closing), result })
            }
            Event::ExpiratoryHold(&result) => {
                let time = at(result.end) - f64::from(result.duration.0);
                self.expiratory_holds.push(Timed { time, result });
            }
            Event::OccludedEffort(&result) => {
                self.occluded_efforts.push(Timed { time: at(result.counter), result })
            }
            Event::Fault(&result) => self.faults.push(Timed { time: at(result.counter), result }),
            Event::PeepAdvice(advice) => self.advice = Some(*advice),
            Event::Spectrum(spectrum) => {
                self.spectra.retain(|(older, _)| older.part != spectrum.part);
                self.spectra.push((*spectrum, OnceCell::new()));
            }
            _ => {}
        }
    }

    /// The length of the recording, in seconds.
    pub fn duration(&self) -> f64 {
        self.samples as f64 / self.survey.sample_rate
    }

    /// The last spectrum of this part, if there was one.
    pub fn spectrum(&self, part: Part) -> Option<&Spectrum> {
        self.spectra.iter().map(|(spectrum, _)| spectrum).find(|spectrum| spectrum.part == part)
    }

    /// The whole system, then the lung and the chest wall if they were measured.
    pub fn parts(&self) -> impl Iterator<Item = Part> {
        let apart = [Part::Lung, Part::ChestWall].into_iter();
        [Part::Total].into_iter().chain(apart.filter(|part| self.spectrum(*part).is_some()))
    }

    /// One point for each frequency asked, in the order asked, whether or not it was measured.
    pub fn impedance(&self, part: Part) -> Vec<SpectrumPoint> {
        let measured = self.spectrum(part).map_or(&[][..], Spectrum::points);
        let lacks_balloon = part != Part::Total && self.spectrum(Part::Total).is_some();
        let absent =
            if lacks_balloon { Reason::NoOesophagealPressure } else { Reason::TooFewBreaths };
        let point = |&frequency| {
            let found = measured.iter().find(|point| point.frequency == frequency);
            found.copied().unwrap_or(SpectrumPoint::refused(frequency, absent))
        };
        self.survey.frequencies.iter().map(point).collect()
    }

    /// The standard indices of oscillometry, from the respiratory system's spectrum.
    pub fn indices(&self) -> Indices {
        let fit_point = |&SpectrumPoint { frequency, resistance, reactance, margin, .. }| {
            FitPoint { frequency, resistance, reactance, margin }
        };
        let points = self.spectrum(Part::Total).map_or(&[][..], Spectrum::points);
        Indices::of(&points.iter().map(fit_point).collect::<Vec<_>>())
    }

    /// The best-supported model. `None` unless some of this part's spectrum is valid.
    pub fn model(&self, part: Part) -> Option<BestModel> {
        let (spectrum, model) = self.spectra.iter().find(|(spectrum, _)| spectrum.part == part)?;
        let is_measured = spectrum.points().iter().any(|point| point.valid);
        is_measured.then(|| *model.get_or_init(|| best_model(spectrum)))
    }

    /// Whether most breaths were flow limited. `None` if most were neither clearly so nor clearly not.
    pub fn flow_limited(&self) -> Option<bool> {
        let is_most = |verdict| {
            let agreeing = self.tracking.iter().filter(|t| t.result.flow_limitation == verdict);
            2 * agreeing.count() > self.tracking.len()
        };
        let answers = [(FlowLimitation::Present, true), (FlowLimitation::Absent, false)];
        answers.into_iter().find(|(verdict, _)| is_most(*verdict)).map(|(_, answer)| answer)
    }

    /// The share of all breaths and ineffective efforts that were asynchronous.
    pub fn asynchrony_index(&self) -> Option<f32> {
        let kinds = self.asynchronies.iter().map(|event| event.result);
        let ineffective = kinds.filter(|kind| *kind == AsynchronyKind::IneffectiveEffort).count();
        let cycles = self.breaths.len() + ineffective;
        (cycles > 0).then(|| (self.asynchronies.len() as f32 / cycles as f32).min(1.0))
    }

    /// Each fault of the signals or the circuit.
    pub fn episodes(&self) -> Vec<Stretch> {
        let ends = self.faults.iter().skip(1).map(|next| next.time).chain([self.duration()]);
        let stretch = |(fault, end): (&Timed<Fault>, _)| Stretch {
            start: fault.time,
            end,
            reason: fault.result.reason,
            channel: fault.result.channel,
        };
        self.faults
            .iter()
            .zip(ends)
            .map(stretch)
            .filter(|stretch| stretch.reason.is_fault())
            .collect()
    }

    /// Each run of breaths that were refused for one reason.
    pub fn refused_breaths(&self) -> Vec<Stretch> {
        let runs = self.breaths.chunk_by(|a, b| refusal(&a.result) == refusal(&b.result));
        let stretch = |run: &[Timed<Breath>]| {
            let (first, last) = (run.first()?, run.last()?);
            let length = last.result.inspiratory_time + last.result.expiratory_time;
            let (start, end) = (first.time, last.time + f64::from(length.0));
            Some(Stretch { start, end, reason: refusal(&first.result), channel: Channel::None })
        };
        runs.filter_map(stretch).filter(|stretch| stretch.reason.is_fault()).collect()
    }
}

/// Why a breath's resistance and elastance may not be used.
pub fn refusal(breath: &Breath) -> Reason {
    if breath.resistance.valid { breath.elastance.reason } else { breath.resistance.reason }
}
