//! The stages of the analysis, run in slices of bounded cost.
//!
//! The steps here and each stage's entry points are never inlined. As one function they would share
//! one large frame, and every call would begin by working out the addresses of all their fields.

use super::fault::FaultWatch;
use super::jobs::{AFTER_BREATH, Job, Jobs, SPECTRA};
use super::{Config, Event, Frequencies, Link, Progress};
use crate::advise::excitation::ToneAdapter;
use crate::advise::manoeuvre::{Findings, ManoeuvreSequencer};
use crate::advise::peep::{PeepAdvice, PeepAdviser};
use crate::advise::watch::LungChangeDetector;
use crate::breath::{Breaths, Frame, Step};
use crate::estimate::impedance::{ImpedanceEstimator, ImpedanceMethod, Part, Spectrum};
use crate::estimate::occlusion::{ExpiratoryHold, Occlusion, OcclusionEstimator};
use crate::estimate::tracking::{Tracker, Tracking};
use crate::model::BreathTrace;
use crate::signal::{Conditioner, Excitation, Reading, Timebase};
use crate::{Estimate, Hertz, Phase, Reason, Seconds};
use core::sync::atomic::Ordering::Relaxed;

/// Taking in a reading and passing on a frame are a step each.
const STEPS_PER_SLICE: usize = 12;

/// How far the end of a recording has got.
#[derive(Clone, Copy, PartialEq)]
enum Ending {
    No,
    Asked,
    Draining,
}

/// What the impedance estimator was last set to.
#[derive(Clone, Copy, PartialEq)]
struct Aim {
    frequencies: Frequencies,
    method: ImpedanceMethod,
    memory: f32,
}

pub(super) struct Analysis {
    timebase: Timebase,
    aim: Aim,
    tone: Option<Hertz>,
    due: Jobs,
    ending: Ending,
    /// The library's waveform in the present breath's inspiration.
    excitation: Excitation,
    is_tracked: bool,
    is_occluded: bool,
    /// No frame of the next breath has been written over the last one's trace.
    has_trace: bool,

    conditioner: Conditioner,
    faults: FaultWatch,
    breaths: Breaths,
    impedance: ImpedanceEstimator,
    occlusions: OcclusionEstimator,
    tracker: Tracker,
    adviser: PeepAdviser,
    pub sequencer: ManoeuvreSequencer,
    pub lung_change: LungChangeDetector,
    pub tone_adapter: ToneAdapter,

    spectrum: Spectrum,
    occlusion: Occlusion,
    expiratory_hold: ExpiratoryHold,
    tracking: Tracking,
    advice: PeepAdvice,
}

impl Analysis {
    pub const EMPTY: Self = Self {
        timebase: Timebase::EMPTY,
        aim: Aim {
            frequencies: Frequencies::NONE,
            method: ImpedanceMethod::Inspiratory,
            memory: 0.0,
        },
        tone: None,
        due: Jobs::NONE,
        ending: Ending::No,
        excitation: Excitation::None,
        is_tracked: false,
        is_occluded: false,
        has_trace: false,
        conditioner: Conditioner::EMPTY,
        faults: FaultWatch::EMPTY,
        breaths: Breaths::EMPTY,
        impedance: ImpedanceEstimator::EMPTY,
        occlusions: OcclusionEstimator::EMPTY,
        tracker: Tracker::EMPTY,
        adviser: PeepAdviser::EMPTY,
        sequencer: ManoeuvreSequencer::EMPTY,
        lung_change: LungChangeDetector::EMPTY,
        tone_adapter: ToneAdapter::EMPTY,
        spectrum: Spectrum::EMPTY,
        occlusion: Occlusion::EMPTY,
        expiratory_hold: ExpiratoryHold::EMPTY,
        tracking: Tracking::EMPTY,
        advice: PeepAdvice::EMPTY,
    };

    /// Forgets everything but a fault, whose clearing the host must still hear of.
    /// [`Self::aim`] must follow.
    #[inline(never)]
    pub fn restart(&mut self, config: &Config) {
        let timebase = config.timebase();
        (self.timebase, self.tone, self.ending) = (timebase, None, Ending::No);
        self.due.keep_only(Job::Fault);
        // No configuration has this memory, so the estimator will be aimed anew.
        self.aim.memory = 0.0;
        self.has_trace = false;
        self.conditioner.reset(timebase, &config.equipment);
        self.breaths.reset(timebase, config.equipment.circuit.is_some());
        self.occlusions.reset(timebase, None);
        self.tracker.reset(timebase, None);
        self.adviser.reset(timebase);
        self.lung_change.relearn();
    }

    /// Says what to measure. Only a stage whose task has changed starts again.
    #[inline(never)]
    pub fn aim(&mut self, config: &Config, played: &Frequencies) {
        let asked = &config.frequencies;
        let aim = Aim {
            frequencies: *if asked.is_empty() { played } else { asked },
            method: config.impedance_method,
            memory: config.impedance_memory,
        };
        if aim != self.aim {
            self.aim = aim;
            self.impedance.reset(self.timebase, aim.method, aim.frequencies.as_slice(), aim.memory);
        }
    }

    pub fn listen_for(&mut self, tone: Option<Hertz>) {
        if tone != self.tone {
            self.tone = tone;
            self.breaths.set_tone(tone);
            self.occlusions.reset(self.timebase, tone);
            self.tracker.reset(self.timebase, tone);
            self.lung_change.relearn();
        }
    }

    pub fn trace(&self, out: &mut BreathTrace) -> bool {
        if self.has_trace {
            out.copy_from(self.breaths.trace(), self.breaths.quality());
        }
        self.has_trace
    }

    /// Whether results of the last breath are still to be reported.
    pub fn is_reporting(&self) -> bool {
        self.due.any()
    }

    /// The steps of a manoeuvre are no trial to advise on afterwards.
    pub fn forget_steps(&mut self) {
        self.adviser.reset(self.timebase);
    }

    pub fn finish(&mut self) {
        self.ending = Ending::Asked;
    }

    pub fn process(&mut self, link: &Link, config: &Config, epoch: u8) -> Progress<'_> {
        if let Some(job) = self.due.take() {
            return self.run(job, config).map_or(Progress::Busy, Progress::Event);
        }
        for _ in 0..STEPS_PER_SLICE {
            let step = self.breaths.next();
            self.has_trace = matches!(step, Some(Step::Breath));
            match step {
                Some(Step::Frame(frame)) => self.pass_on(&frame),
                Some(Step::Breath) => self.due.schedule(AFTER_BREATH),
                Some(Step::Busy) => break,
                None if self.take_reading(link, config, epoch) => {}
                None if self.ending == Ending::No => return Progress::Idle,
                None => self.end_recording(),
            }
            if self.due.any() {
                break;
            }
        }
        Progress::Busy
    }

    /// False if there was none.
    #[inline(never)]
    fn take_reading(&mut self, link: &Link, config: &Config, epoch: u8) -> bool {
        let mut reading = Reading::EMPTY;
        if self.ending == Ending::Draining || !link.readings.pop(|slot| slot.take(&mut reading)) {
            return false;
        }
        if reading.epoch == epoch
            && let Some(point) = self.conditioner.push(reading.point, &config.equipment)
        {
            self.breaths.push(&point);
            if self.faults.push(&point, self.breaths.fault(), self.timebase) {
                let fault = &mut self.faults.fault;
                fault.lost_samples = link.lost_samples.load(Relaxed);
                link.hazard.store(hazard(fault.reason) as u32, Relaxed);
                self.due.schedule(&[Job::Fault]);
            }
            self.sequencer.push(&point, self.faults.fault.reason, self.timebase);
        }
        true
    }

    #[inline(never)]
    fn pass_on(&mut self, frame: &Frame) {
        if frame.phase == Phase::Inspiration {
            self.excitation = frame.point.excitation;
            if frame.elapsed == Seconds::ZERO {
                self.sequencer.begin_breath();
            }
        }
        if !self.aim.frequencies.is_empty() && self.impedance.push(frame) {
            self.due.schedule(SPECTRA);
        }
        self.tracker.push(frame);
        self.occlusions.push(frame);
        if self.occlusions.take_expiratory_hold(&mut self.expiratory_hold) {
            self.due.schedule(&[Job::ExpiratoryHold]);
        }
    }

    #[inline(never)]
    fn end_recording(&mut self) {
        if self.ending == Ending::Asked {
            self.ending = Ending::Draining;
            self.breaths.flush();
            return;
        }
        self.ending = Ending::No;
        if !self.aim.frequencies.is_empty() && self.impedance.flush() {
            self.due.schedule(SPECTRA);
        }
        self.due.schedule(&[Job::LastPeep]);
    }

    #[inline(never)]
    fn run(&mut self, job: Job, config: &Config) -> Option<Event<'_>> {
        let (breath, quality) = (self.breaths.breath(), self.breaths.quality());
        match job {
            Job::Fault => Some(Event::Fault(&self.faults.fault)),
            Job::Breath => Some(Event::Breath(self.breaths.breath())),
            Job::PoolImpedance => {
                let is_wanted =
                    !config.frequencies.is_empty() || self.excitation == Excitation::Enhanced;
                if !self.aim.frequencies.is_empty()
                    && self.impedance.finish_breath(breath, quality)
                    && is_wanted
                {
                    self.due.schedule(SPECTRA);
                }
                None
            }
            Job::Total => self.spectrum(Part::Total),
            Job::Lung => self.spectrum(Part::Lung),
            Job::ChestWall => self.spectrum(Part::ChestWall),
            Job::Occlusion => {
                if self.sequencer.awaits_first_occlusion() {
                    self.occlusions.begin_series();
                }
                self.is_occluded =
                    self.occlusions.finish_breath(breath, quality, &mut self.occlusion);
                self.is_occluded.then_some(Event::Occlusion(&self.occlusion))
            }
            Job::Tracking => {
                let inspiratory = self.inspiratory_impedance();
                self.is_tracked =
                    self.tracker.finish_breath(breath, quality, inspiratory, &mut self.tracking);
                self.is_tracked.then_some(Event::Tracking(&self.tracking))
            }
            Job::Peep => {
                let tracking = self.is_tracked.then_some(&self.tracking);
                let is_new =
                    self.adviser.finish_breath(breath, quality, tracking, &mut self.advice);
                // A manoeuvre gives its own answer, and the host must not have two.
                (is_new && self.sequencer.is_idle()).then_some(Event::PeepAdvice(&self.advice))
            }
            Job::Manoeuvre => {
                self.steer(config);
                None
            }
            Job::OcclusionSeries => self
                .occlusions
                .series(&mut self.occlusion)
                .then_some(Event::Occlusion(&self.occlusion)),
            Job::Watch => self.watch().then_some(Event::Watch(&self.lung_change.alert)),
            Job::Tone => {
                let is_own = self.is_tracked && self.sequencer.is_idle();
                let is_new = is_own && self.tone_adapter.finish_breath(&self.tracking);
                is_new.then_some(Event::Tone(&self.tone_adapter.change))
            }
            Job::ExpiratoryHold => Some(Event::ExpiratoryHold(&self.expiratory_hold)),
            Job::LastPeep => {
                self.adviser.flush(&mut self.advice).then_some(Event::PeepAdvice(&self.advice))
            }
        }
    }

    fn steer(&mut self, config: &Config) {
        let found = Findings {
            breath: self.breaths.breath(),
            quality: self.breaths.quality(),
            tracking: self.is_tracked.then_some(&self.tracking),
            occlusion: self.is_occluded.then_some(&self.occlusion),
            step: self.adviser.present_step(),
        };
        let Config { envelope, tracking_frequency, .. } = config;
        if self.sequencer.finish_breath(&found, envelope, *tracking_frequency, self.timebase) {
            self.due.schedule(&[Job::OcclusionSeries]);
        }
    }

    /// A manoeuvre changes the lung on purpose, and has the tone to itself.
    fn watch(&mut self) -> bool {
        let (breath, quality) = (self.breaths.breath(), self.breaths.quality());
        self.lung_change.keep_time(breath.start, self.timebase);
        if !self.sequencer.is_idle() {
            self.lung_change.relearn();
            self.tone_adapter.pause();
            return false;
        }
        let tracking = self.is_tracked.then_some(&self.tracking);
        self.lung_change.finish_breath(
            breath,
            quality,
            tracking,
            self.breaths.trace(),
            self.excitation,
        )
    }

    fn spectrum(&mut self, part: Part) -> Option<Event<'_>> {
        self.impedance.spectrum(part, &mut self.spectrum).then_some(Event::Spectrum(&self.spectrum))
    }

    /// Resistance and reactance at the tone, when the enhanced waveform hides it in inspiration.
    fn inspiratory_impedance(&self) -> Option<(Estimate, Estimate)> {
        let tone = self.tone.filter(|_| self.excitation == Excitation::Enhanced)?;
        let point = self.impedance.at(tone);
        let part = |value| Estimate::new(value, point.margin).unless(point.reason);
        Some((part(point.resistance), part(point.reactance)))
    }
}

/// The faults that only the background task can see, and under which a waveform could do harm.
fn hazard(fault: Reason) -> Reason {
    use Reason::*;
    match fault {
        Disconnection | Obstruction | SensorStuck | SensorReversed | FlowUnit => fault,
        _ => None,
    }
}
