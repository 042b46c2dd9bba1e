//! The advice and its curve, as the host sees them.

use crate::{Estimate, Hertz, Pressure, Reason};

/// The most steps that a trial's curve holds.
pub const MAX_PEEP_STEPS: usize = 16;

/// What the steps were ranked by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u32)]
#[non_exhaustive]
pub enum PeepBasis {
    /// Nothing yet.
    #[default]
    None = 0,
    /// End-expiratory reactance at the tracking tone, which rises with oscillatory compliance.
    /// Tidal compliance narrows the choice as far as the two agree.
    Oscillatory = 1,
    /// The compliance of whole breaths, because the tone measured too few steps.
    Tidal = 2,
}

/// Which way a trial must go on to bracket the best PEEP.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u32)]
#[non_exhaustive]
pub enum PeepDirection {
    /// Neither: the best PEEP is bracketed, or there is no trial.
    #[default]
    None = 0,
    /// Compliance has not yet fallen: go on down.
    Lower = 1,
    /// Compliance fell from the first step on: start again from a higher PEEP.
    Higher = 2,
}

/// How the best step stands out from those above it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u32)]
#[non_exhaustive]
pub enum PeepRule {
    /// There is no best step.
    #[default]
    None = 0,
    /// Compliance has a peak: the lung is overdistended above this step, and collapses below it.
    Peak = 1,
    /// Compliance is level above this step, which is the lowest before collapse begins.
    Knee = 2,
}

/// One step of a trial, as it was when it ended.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct PeepStep {
    /// The PEEP, as measured.
    pub peep: Pressure,
    /// cmH2O·s/L, at the tone and at the end of exhalation.
    pub reactance: Estimate,
    /// L/cmH2O: oscillatory or tidal, as the advice's basis says.
    pub compliance: Estimate,
    /// The number of good breaths at this PEEP.
    pub breaths: u16,
    /// Its tidal compliance had stopped drifting, or its reactance if no breath gave a compliance.
    pub settled: bool,
}

/// What one step of a trial says about the state of the lung.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct PeepStepDetail {
    /// The share of the best step's compliance that has been lost, from 0 to 1, by the advice's
    /// basis. It follows the share of the lung that has collapsed (Dellacà et al., 2009), and reads
    /// lower than that where overdistension eases meanwhile. It is zero at the best step and above.
    pub derecruited: Estimate,
    /// cmH2O·s/L: reactance at the end of inspiration, less that at the end of exhalation. It is
    /// positive where each breath recruits, and negative where each breath overdistends.
    pub reactance_rise: Estimate,
    /// L/cmH2O, of whole passive breaths. NaN if the step had too few.
    pub tidal_compliance: f32,
}

/// The best step of the last decremental PEEP trial.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct PeepAdvice {
    /// Whether `recommended` may be used.
    pub valid: bool,
    /// Why not.
    pub reason: Reason,
    /// The measured PEEP of the best step. NaN unless valid.
    pub recommended: Pressure,
    /// The lowest step that cannot be told from the best. NaN unless valid.
    pub lowest: Pressure,
    /// The highest step that cannot be told from the best. NaN unless valid.
    pub highest: Pressure,
    /// Which way to go on, when the best PEEP is not bracketed.
    pub direction: PeepDirection,
    /// What the steps were ranked by.
    pub basis: PeepBasis,
    /// The frequency of the tone. Zero if there was none.
    pub frequency: Hertz,
    /// The host's counter at the trial's latest breath, which tells how old the advice is.
    pub measured_at: u32,
    /// How many of `steps` are filled.
    pub step_count: u32,
    /// From the highest PEEP down.
    pub steps: [PeepStep; MAX_PEEP_STEPS],
    /// Whether `recommended` is a peak, or the lowest step before collapse begins.
    pub rule: PeepRule,
    /// Reactance shows a collapse that tidal compliance understates: below the best step, units close
    /// in each exhalation and reopen in each inspiration. The advice follows reactance.
    pub tidal_recruitment: bool,
    /// One for each of `steps`.
    pub details: [PeepStepDetail; MAX_PEEP_STEPS],
}

impl PeepStep {
    pub(super) const EMPTY: Self = Self {
        peep: Pressure::ZERO,
        reactance: Estimate::EMPTY,
        compliance: Estimate::EMPTY,
        breaths: 0,
        settled: false,
    };
}

impl PeepStepDetail {
    pub(super) const EMPTY: Self = Self {
        derecruited: Estimate::EMPTY,
        reactance_rise: Estimate::EMPTY,
        tidal_compliance: 0.0,
    };
}

impl PeepAdvice {
    pub(crate) const EMPTY: Self = Self {
        valid: false,
        reason: Reason::None,
        recommended: Pressure::ZERO,
        lowest: Pressure::ZERO,
        highest: Pressure::ZERO,
        direction: PeepDirection::None,
        basis: PeepBasis::None,
        frequency: Hertz::ZERO,
        measured_at: 0,
        step_count: 0,
        steps: [PeepStep::EMPTY; MAX_PEEP_STEPS],
        rule: PeepRule::None,
        tidal_recruitment: false,
        details: [PeepStepDetail::EMPTY; MAX_PEEP_STEPS],
    };

    /// The details of the steps that are filled.
    pub fn details(&self) -> &[PeepStepDetail] {
        self.details.get(..self.step_count as usize).unwrap_or_default()
    }

    /// The steps that are filled.
    pub fn steps(&self) -> &[PeepStep] {
        self.steps.get(..self.step_count as usize).unwrap_or_default()
    }
}
