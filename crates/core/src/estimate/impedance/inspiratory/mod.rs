//! Inspiratory impedance, by regressing pressure on filtered flows.
//!
//! The filters run through exhalation too, so they carry the lung's state into each inspiration.
//! Only inspirations are fitted, so expiratory flow limitation does no harm.

mod band;
mod basis;
mod comparison;
mod fit;
mod flow_noise;
mod heartbeat;
mod inspiration;
mod pool;
mod prior;
mod reading;

use super::rows::{Gate, pressures};
use super::settings::{Settings, effort_limit};
use super::{Part, SpectrumPoint};
use crate::breath::{Breath, BreathQuality, Frame};
use crate::numerics::bounds::Bounds;
use crate::{Flow, Hertz, Phase, Reason, Seconds};
use band::Conditions;
use basis::Basis;
use flow_noise::FlowNoise;
use inspiration::Inspiration;
use pool::{Agreement, Pool};
use reading::Reading;

/// One breath cannot show how breaths scatter.
const FEWEST_BREATHS: u32 = 2;

/// This many breaths in a row that agree with each other, but not with the pool, are a new lung.
const BREATHS_OF_A_NEW_LUNG: u32 = 3;

/// One breath that is left out changes nothing. At the second, the spectrum may be out of date.
const BREATHS_TO_WITHDRAW: u32 = 2;

/// The breath after one with effort may hold one too weak to be seen, of up to this share of its
/// pressure. Each quiet breath leaves less of that doubt.
const UNSEEN_EFFORT: f32 = 0.15;
const EFFORT_FADING: f32 = 0.05;

/// The doubt stays above this for three breaths. In those, a slow band that alone disagrees most
/// likely holds another effort, which leaves the high tones standing.
const RECENT_EFFORT: f32 = 1e-4;

#[repr(C)]
pub(super) struct Inspiratory {
    basis: Basis,
    gate: Gate,
    flow_noise: FlowNoise,
    last_pressures: [f32; 2],
    /// What is wrong with the points of this breath.
    spoiled: Reason,
    /// The last breath's flow was not all seen, so the slow lags began this one astray.
    lags_astray: bool,
    /// For the next breath.
    effort_doubt: f32,
    /// Breaths in a row that the pool did not take, and why it did not take the last.
    left_out: u32,
    why_left_out: Reason,
    inspiration: Inspiration,
    pool: Pool,
    /// The latest breaths, if the pool does not explain them.
    dissent: Pool,
}

impl Inspiratory {
    pub const EMPTY: Self = Self {
        basis: Basis::EMPTY,
        gate: Gate::EMPTY,
        flow_noise: FlowNoise::EMPTY,
        last_pressures: [0.0; 2],
        inspiration: Inspiration::EMPTY,
        spoiled: Reason::None,
        lags_astray: false,
        effort_doubt: 0.0,
        pool: Pool::EMPTY,
        dissent: Pool::EMPTY,
        left_out: 0,
        why_left_out: Reason::None,
    };

    pub fn start(&mut self, settings: &Settings) {
        self.basis.start(settings);
        self.pool.clear();
        self.dissent.clear();
        self.spoiled = Reason::Incomplete;
    }

    pub fn push(&mut self, frame: &Frame, settings: &Settings) {
        if frame.phase == Phase::Inspiration && frame.elapsed == Seconds::ZERO {
            self.basis.start_inspiration();
            self.inspiration.clear();
            self.flow_noise = FlowNoise::EMPTY;
            self.lags_astray = self.spoiled.is_fault() && self.spoiled != Reason::Incomplete;
            self.spoiled = Reason::None;
        }
        self.spoiled = frame.point.spoiled.or(self.spoiled);
        // A flow that is not the lung's would wind the lags up for several breaths.
        let terms =
            self.basis.push(if frame.point.spoiled.is_fault() { Flow::ZERO } else { frame.flow });
        let [airway, oesophageal] = pressures(frame);
        let [last_airway, last_oesophageal] = self.last_pressures;
        self.last_pressures = [airway, oesophageal];

        self.flow_noise.push(frame, settings);
        if self.gate.admits(frame, settings) {
            let midway = [(airway + last_airway) / 2.0, (oesophageal + last_oesophageal) / 2.0];
            let times = [frame.elapsed, self.gate.duration(settings)];
            self.inspiration.push(&terms, midway, times, settings.points_per_row);
        }
    }

    pub fn finish_breath(
        &mut self,
        breath: &Breath,
        quality: &BreathQuality,
        settings: &Settings,
    ) -> bool {
        self.gate.finish_breath();
        let fault = quality.spoiled.or(self.spoiled);
        self.why_left_out = if fault.is_fault() {
            fault
        } else if self.inspiration.is_long_enough() {
            self.take_breath(breath, quality, settings)
        } else {
            Reason::TooLittleExcitation
        };
        self.inspiration.clear();
        self.left_out =
            if self.why_left_out.is_fault() { self.left_out.saturating_add(1) } else { 0 };
        self.left_out == 0 || self.has_unseen_effort() || self.is_withdrawn()
    }

    pub fn flush(&mut self) {
        if self.pool.breaths >= FEWEST_BREATHS {
            (self.left_out, self.why_left_out) = (0, Reason::None);
        }
    }

    pub fn breaths(&self) -> u32 {
        self.pool.breaths
    }

    #[inline(never)]
    pub fn measure(
        &self,
        part: Part,
        settings: &Settings,
        frequencies: &[Hertz],
        points: &mut [SpectrumPoint],
    ) -> Result<(), Reason> {
        if self.is_withdrawn() && !self.has_unseen_effort() {
            return Err(self.why_left_out);
        } else if self.pool.breaths < FEWEST_BREATHS {
            return Err(Reason::TooFewBreaths);
        }
        let mut reading = Reading::EMPTY;
        if !reading.take(&self.pool, &self.basis, part, settings) {
            return Err(Reason::TooLittleExcitation);
        }
        let effort_limit = effort_limit(self.gate.duration(settings));
        for (point, &frequency) in points.iter_mut().zip(frequencies) {
            *point = if self.has_unseen_effort() && frequency < effort_limit {
                SpectrumPoint::refused(frequency, Reason::Effort)
            } else {
                reading.at(frequency, &self.pool, &self.basis, part, settings, effort_limit)
            };
        }
        Ok(())
    }

    fn has_unseen_effort(&self) -> bool {
        self.why_left_out == Reason::Effort
    }

    fn is_withdrawn(&self) -> bool {
        let has_spectrum = self.pool.breaths >= FEWEST_BREATHS;
        self.left_out >= if has_spectrum { BREATHS_TO_WITHDRAW } else { 1 }
    }

    /// Adds the inspiration to the pool that it belongs to. A fault if that is the dissent.
    fn take_breath(
        &mut self,
        breath: &Breath,
        quality: &BreathQuality,
        settings: &Settings,
    ) -> Reason {
        let passive = !quality.effort && !self.lags_astray;
        let flow = breath.volume_in.0 / self.gate.duration(settings).0;
        let conditions = Conditions {
            flow,
            volume: self.inspiration.mean_volume(),
            flow_doubt: (quality.flow_doubt.0 / flow).abs().at_most(1.0),
            effort_doubt: self.effort_doubt,
            flow_variance: self.flow_noise.variance(),
        };
        self.effort_doubt =
            if quality.effort { UNSEEN_EFFORT } else { self.effort_doubt * EFFORT_FADING };
        let offer = |pool: &mut Pool| {
            pool.offer(&self.inspiration, passive, &conditions, settings.retention)
        };
        let agreement = offer(&mut self.pool);
        let agrees = agreement == Agreement::Whole;
        if agrees {
            self.dissent.clear();
        } else if offer(&mut self.dissent) != Agreement::Whole {
            self.dissent.clear();
            offer(&mut self.dissent);
        }

        let taker = if agrees { &mut self.pool } else { &mut self.dissent };
        taker.refit(&self.basis);
        if agrees {
            Reason::None
        } else if self.dissent.breaths >= BREATHS_OF_A_NEW_LUNG.min(self.pool.breaths) {
            core::mem::swap(&mut self.pool, &mut self.dissent);
            self.dissent.clear();
            Reason::None
        } else if agreement == Agreement::FastBandOnly && conditions.effort_doubt > RECENT_EFFORT {
            Reason::Effort
        } else if self.dissent.breaths > 1 {
            Reason::SettingsChanged
        } else {
            Reason::PoorFit
        }
    }
}
