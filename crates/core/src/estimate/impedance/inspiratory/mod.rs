//! Inspiratory impedance, by regressing pressure on filtered flows.
//!
//! The filters run through exhalation too, so they carry the lung's state into each inspiration.
//! Inspirations are fitted, and of exhalation only its end, and only as far as the airways were open
//! then. So expiratory flow limitation does no harm.

mod band;
mod basis;
mod columns;
mod comparison;
mod exhalation;
mod fit;
mod flow_noise;
mod inspiration;
mod pool;
mod prior;
mod reading;
mod slow_noise;

use super::rows::{Gate, pressures};
use super::settings::{Settings, effort_limit};
use super::{Part, SpectrumPoint};
use crate::breath::{Breath, BreathQuality, Frame};
use crate::numerics::bounds::Bounds;
use crate::{Flow, Hertz, Phase, Reason, Seconds};
use band::Conditions;
use basis::Basis;
use columns::{COLUMNS, TERMS, VOLUME};
use core::task::{Poll, ready};
use exhalation::{Exhalation, LateExhalation, opening_share};
use fit::Progress;
use flow_noise::FlowNoise;
use inspiration::Inspiration;
use pool::{Candidate, Pool};
use reading::{Reading, Source};
use slow_noise::Covariance;

/// One breath cannot show how breaths scatter.
const FEWEST_BREATHS: u32 = 2;

/// Each fit teaches the pool its noise. With fewer breaths than this, that changes enough to be
/// worth fitting again before a spectrum is read.
const BREATHS_TO_SETTLE: u32 = 10;

/// This many breaths in a row that agree with each other, but not with the pool, are a new lung.
const BREATHS_OF_A_NEW_LUNG: u32 = 3;

/// One breath that disagrees with the pool changes nothing. At the second, the spectrum may be out
/// of date. A spoiled breath says nothing against the pool, so the spectrum stands for one more.
const DISAGREEING_TO_WITHDRAW: u32 = 2;
const SPOILED_TO_WITHDRAW: u32 = 3;

/// The breath after one with effort may hold one too weak to be seen, of up to this share of its
/// pressure. Each quiet breath leaves less of that doubt.
const UNSEEN_EFFORT: f32 = 0.15;
const EFFORT_FADING: f32 = 0.05;

/// The next slice of the work on a finished breath.
#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
enum Step {
    Examine,
    OfferToPool,
    OfferToDissent,
    /// With this weight.
    AddFastBand(f32),
    AddLowerModes,
    AddUpperModes,
    Fit,
}

#[repr(C)]
pub(super) struct Inspiratory {
    basis: Basis,
    gate: Gate,
    /// Of the next inspiration, to be left out at its start.
    opening_share: f32,
    flow_noise: FlowNoise,
    last_pressures: [f32; 2],
    /// What is wrong with the points of this breath.
    spoiled: Reason,
    /// The last breath's flow was not all seen, so the slow lags began this one astray.
    lags_astray: bool,
    step: Step,
    progress: Progress,
    /// Of the breath that is being pooled.
    is_passive: bool,
    conditions: Conditions,
    /// The pool did not explain that breath.
    dissents: bool,
    /// For the next breath.
    effort_doubt: f32,
    /// Breaths in a row that the pool did not take, and why it did not take the last.
    left_out: u32,
    why_left_out: Reason,
    exhalation: Exhalation,
    /// Before the present inspiration.
    late_exhalation: LateExhalation,
    reading: Reading,
    noise: Covariance,
    inspiration: Inspiration,
    pool: Pool,
    /// The latest breaths, if the pool does not explain them.
    dissent: Pool,
}

impl Inspiratory {
    pub const EMPTY: Self = Self {
        basis: Basis::EMPTY,
        gate: Gate::EMPTY,
        opening_share: 0.0,
        flow_noise: FlowNoise::EMPTY,
        last_pressures: [0.0; 2],
        spoiled: Reason::None,
        lags_astray: false,
        step: Step::Examine,
        progress: Progress::NONE,
        is_passive: false,
        conditions: Conditions::EMPTY,
        dissents: false,
        effort_doubt: 0.0,
        left_out: 0,
        why_left_out: Reason::None,
        exhalation: Exhalation::EMPTY,
        late_exhalation: LateExhalation::EMPTY,
        reading: Reading::EMPTY,
        noise: Covariance::EMPTY,
        inspiration: Inspiration::EMPTY,
        pool: Pool::EMPTY,
        dissent: Pool::EMPTY,
    };

    pub fn start(&mut self, settings: &Settings) {
        self.basis.start(settings);
        self.opening_share = opening_share(None);
        self.pool.clear();
        self.dissent.clear();
        self.spoiled = Reason::Incomplete;
    }

    pub fn push(&mut self, frame: &Frame, settings: &Settings) {
        self.progress = Progress::NONE;
        if frame.phase == Phase::Inspiration && frame.elapsed == Seconds::ZERO {
            self.exhalation.finish(&self.basis, &mut self.late_exhalation);
            self.basis.start_inspiration();
            self.inspiration.clear();
            self.flow_noise = FlowNoise::EMPTY;
            self.lags_astray = self.spoiled.is_fault() && self.spoiled != Reason::Incomplete;
            self.spoiled = Reason::None;
        }
        self.spoiled = frame.point.spoiled.or(self.spoiled);
        // A flow that is not the lung's would wind the lags up for several breaths.
        let flow = if frame.point.spoiled.is_fault() { Flow::ZERO } else { frame.flow };
        let [airway, oesophageal] = pressures(frame);
        let is_inspired = self.gate.admits(frame, self.opening_share, settings);
        if is_inspired || self.exhalation.admits(frame, settings) {
            let (mut point, [last_airway, last_oesophageal]) =
                (self.basis.terms(flow), self.last_pressures);
            let [.., midway_airway, midway_oesophageal] = &mut point;
            *midway_airway = (airway + last_airway) / 2.0;
            *midway_oesophageal = (oesophageal + last_oesophageal) / 2.0;
            if is_inspired {
                let time = 2.0 * (frame.elapsed / self.gate.duration(settings)) - 1.0;
                self.inspiration.push(&point, time, settings.points_per_row);
            } else {
                self.exhalation.push(&point);
            }
        }
        self.last_pressures = [airway, oesophageal];
        self.basis.push(flow);
        self.flow_noise.push(frame, settings);
    }

    /// Does one slice of the pooling of a finished breath. At the end, says whether a spectrum is due.
    pub fn finish_breath(
        &mut self,
        breath: &Breath,
        quality: &BreathQuality,
        settings: &Settings,
    ) -> Poll<bool> {
        let Poll::Ready(why_left_out) = self.pool_breath(breath, quality, settings) else {
            return Poll::Pending;
        };
        (self.step, self.why_left_out) = (Step::Examine, why_left_out);
        if why_left_out.is_fault() || self.pool.breaths < BREATHS_TO_SETTLE {
            self.progress = Progress::NONE;
        }
        self.inspiration.clear();
        self.left_out = if why_left_out.is_fault() { self.left_out.saturating_add(1) } else { 0 };
        Poll::Ready(self.left_out == 0 || self.is_withdrawn())
    }

    pub fn flush(&mut self) {
        if self.pool.breaths >= FEWEST_BREATHS {
            (self.left_out, self.why_left_out) = (0, Reason::None);
        }
    }

    pub fn breaths(&self) -> u32 {
        self.pool.breaths
    }

    /// Does one slice of the fit of this part. It is ready at once if that is already done.
    #[inline(never)]
    pub fn prepare(&mut self, part: Part, settings: &Settings) -> Poll<Result<(), Reason>> {
        if self.is_withdrawn() {
            return Poll::Ready(Err(self.why_left_out));
        } else if self.pool.breaths < FEWEST_BREATHS {
            return Poll::Ready(Err(Reason::TooFewBreaths));
        }
        // The fit takes the inspiration's place.
        self.inspiration.clear();
        let Self { pool, basis, reading, progress, inspiration, .. } = self;
        ready!(progress.advance(&mut inspiration.factor, pool, basis, part));
        if !core::mem::replace(&mut progress.is_read, true) {
            reading.take(&Source { fit: &inspiration.factor, pool, basis, settings, part });
            return Poll::Pending;
        }
        Poll::Ready(if reading.is_sound { Ok(()) } else { Err(Reason::TooLittleExcitation) })
    }

    /// The impedance of the part that was last prepared.
    pub fn at(&self, part: Part, frequency: Hertz, settings: &Settings) -> SpectrumPoint {
        let Self { pool, basis, inspiration: Inspiration { factor: fit, .. }, .. } = self;
        let source = Source { fit, pool, basis, settings, part };
        let is_slow = frequency < effort_limit(self.gate.duration(settings));
        self.reading.at(frequency, &source, is_slow, self.progress.has_repeating_pressure)
    }

    fn is_withdrawn(&self) -> bool {
        let limit = match self.why_left_out {
            _ if self.pool.breaths < FEWEST_BREATHS => 1,
            Reason::SettingsChanged | Reason::PoorFit => DISAGREEING_TO_WITHDRAW,
            _ => SPOILED_TO_WITHDRAW,
        };
        self.left_out >= limit
    }

    /// Adds the inspiration to the pool that it belongs to. At the end, gives a fault unless that
    /// is the pool that spectra are read from.
    #[inline(never)]
    fn pool_breath(
        &mut self,
        breath: &Breath,
        quality: &BreathQuality,
        settings: &Settings,
    ) -> Poll<Reason> {
        let Self {
            inspiration,
            conditions,
            is_passive,
            basis,
            noise,
            late_exhalation: exhalation,
            ..
        } = self;
        let candidate = Candidate { inspiration, exhalation, conditions, is_passive: *is_passive };
        let taker = if self.dissents { &mut self.dissent } else { &mut self.pool };
        self.step = match self.step {
            Step::OfferToPool => {
                let weight = self.pool.offer(&candidate, settings.retention, noise);
                self.dissents = weight.is_none();
                weight.map_or(Step::OfferToDissent, Step::AddFastBand)
            }
            Step::OfferToDissent => match taker.offer(&candidate, settings.retention, noise) {
                Some(weight) => Step::AddFastBand(weight),
                // An empty pool takes any breath.
                None => {
                    taker.clear();
                    Step::OfferToDissent
                }
            },
            Step::AddFastBand(weight) => {
                taker.add_fast_band(&candidate, weight, settings.retention);
                Step::AddLowerModes
            }
            Step::AddLowerModes | Step::AddUpperModes => {
                let is_upper = self.step == Step::AddUpperModes;
                taker.add_slow_band(&candidate, is_upper, settings.retention, noise);
                self.progress = Progress::NONE;
                if is_upper { Step::Fit } else { Step::AddUpperModes }
            }
            Step::Fit => {
                ready!(self.progress.advance(&mut inspiration.factor, taker, basis, Part::Total));
                let mut residual = [0.0; COLUMNS];
                for part in Part::ALL {
                    if !fit::regress(&inspiration.factor, part, TERMS, &mut residual) {
                        taker.clear();
                        break;
                    }
                    taker.learn(part, &residual);
                }
                return Poll::Ready(self.settle());
            }
            Step::Examine => {
                let fault = self.examine(breath, quality, settings);
                if fault.is_fault() {
                    return Poll::Ready(fault);
                }
                Step::OfferToPool
            }
        };
        Poll::Pending
    }

    /// Notes the conditions of a finished breath. A fault if it cannot be used.
    fn examine(&mut self, breath: &Breath, quality: &BreathQuality, settings: &Settings) -> Reason {
        self.gate.finish_breath();
        let fault = quality.spoiled.or(self.spoiled);
        if fault.is_fault() {
            return fault;
        } else if !self.inspiration.is_long_enough() {
            return Reason::TooLittleExcitation;
        }
        let flow = breath.volume_in.0 / self.gate.duration(settings).0;
        self.is_passive = !quality.effort && !self.lags_astray;
        self.conditions = Conditions {
            flow,
            volume: self.inspiration.mean()[VOLUME],
            ripple: self.inspiration.ripple(),
            flow_doubt: (quality.flow_doubt.0 / flow).abs().at_most(1.0),
            effort_doubt: self.effort_doubt,
            flow_variance: self.flow_noise.variance(settings),
        };
        self.effort_doubt =
            if quality.effort { UNSEEN_EFFORT } else { self.effort_doubt * EFFORT_FADING };
        Reason::None
    }

    /// Decides between the pool and the dissent, once one of them has taken the breath.
    fn settle(&mut self) -> Reason {
        if self.dissents {
            if self.dissent.breaths < BREATHS_OF_A_NEW_LUNG.min(self.pool.breaths) {
                return if self.dissent.breaths > 1 {
                    Reason::SettingsChanged
                } else {
                    Reason::PoorFit
                };
            }
            core::mem::swap(&mut self.pool, &mut self.dissent);
        }
        self.dissent.clear();
        self.opening_share = opening_share(self.pool.trapped_share());
        Reason::None
    }
}
