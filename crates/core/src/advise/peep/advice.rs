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
    Oscillatory = 1,
    /// The compliance of whole breaths, because the tone measured too few steps.
    Tidal = 2,
}

/// Which way a trial must go on to bracket the best PEEP.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u32)]
#[non_exhaustive]
pub enum PeepDirection {
    /// Neither: the peak is bracketed, or there is no trial.
    #[default]
    None = 0,
    /// Compliance has not yet fallen: go on down.
    Lower = 1,
    /// Compliance fell from the first step on: start again from a higher PEEP.
    Higher = 2,
}

/// One step of a trial, over the later two thirds of its breaths.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct PeepStep {
    /// As measured.
    pub peep: Pressure,
    /// cmH2O·s/L, at the tone and at the end of exhalation.
    pub reactance: Estimate,
    /// L/cmH2O: oscillatory or tidal, as the advice's basis says.
    pub compliance: Estimate,
    /// Good breaths at this PEEP.
    pub breaths: u16,
    /// What it was ranked by had stopped drifting.
    pub settled: bool,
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
    /// Of the tone. Zero if there was none.
    pub frequency: Hertz,
    /// The host's counter at the trial's latest breath, which tells how old the advice is.
    pub measured_at: u32,
    /// How many of `steps` are filled.
    pub step_count: u32,
    /// From the highest PEEP down.
    pub steps: [PeepStep; MAX_PEEP_STEPS],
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
    };

    /// The steps that are filled.
    pub fn steps(&self) -> &[PeepStep] {
        self.steps.get(..self.step_count as usize).unwrap_or_default()
    }
}
