//! Holds, as the host sees them.

use crate::{Estimate, Flow, Reason, Seconds, Volume};

/// An end-inspiratory hold, or the average of several.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct Occlusion {
    /// The host's counter at the closing time, when flow had halved. In an average, the last one.
    pub closing: u32,
    /// How many holds were averaged: 1 for a single hold.
    pub repeats: u32,
    /// From the closing time to the release.
    pub duration: Seconds,
    /// The flow that was interrupted, without any tones on it. Zero if it had died away.
    pub flow: Flow,
    /// Inspired, with what passed while the valve closed.
    pub volume: Volume,
    /// P1, cmH2O: the pressure before flow stopped, extrapolated to the closing time.
    pub p1: Estimate,
    /// P2, cmH2O: the pressure after flow stopped, extrapolated back to the closing time.
    pub p2: Estimate,
    /// P3, cmH2O: the pressure at `plateau_time`, with what any leak took put back.
    pub plateau: Estimate,
    /// cmH2O·s/L: (P1 - P2) / flow, the airways and any tube that was not declared.
    pub r_min: Estimate,
    /// cmH2O·s/L: (P1 - P3) / flow, which adds tissue and the redistribution of gas.
    pub r_max: Estimate,
    /// cmH2O/L: (P3 - total PEEP) / volume.
    pub e_static: Estimate,
    /// cmH2O/L: (P2 - P3) / volume.
    pub delta_e: Estimate,
    /// Seconds: the time constant of the fall from P2.
    pub tau: Estimate,
    /// cmH2O: P3 - total PEEP.
    pub driving_pressure: Estimate,
    /// cmH2O: from an expiratory hold in the last five minutes at the same settings, or else from
    /// the flow and pressure around the start of this breath.
    pub total_peep: Estimate,
    /// cmH2O: total PEEP less the PEEP at the airway.
    pub intrinsic_peep: Estimate,
    /// Why the hold is not valid.
    pub reason: Reason,
    /// The hold gave a plateau. Each estimate has its own validity too.
    pub valid: bool,
    /// From the closing time to when the plateau was read: 3 s, or the last moment of a shorter
    /// hold at which the muscles were relaxed. Tissue is still relaxing before 3 s, so an earlier
    /// plateau is higher, and so are the driving pressure and the static elastance.
    pub plateau_time: Seconds,
    /// The muscles were at work during some of the hold. Only the rest of it was read.
    pub effort: bool,
}

impl Occlusion {
    pub(crate) const EMPTY: Self = Self {
        closing: 0,
        repeats: 0,
        duration: Seconds::ZERO,
        flow: Flow::ZERO,
        volume: Volume::ZERO,
        p1: Estimate::EMPTY,
        p2: Estimate::EMPTY,
        plateau: Estimate::EMPTY,
        r_min: Estimate::EMPTY,
        r_max: Estimate::EMPTY,
        e_static: Estimate::EMPTY,
        delta_e: Estimate::EMPTY,
        tau: Estimate::EMPTY,
        driving_pressure: Estimate::EMPTY,
        total_peep: Estimate::EMPTY,
        intrinsic_peep: Estimate::EMPTY,
        reason: Reason::None,
        valid: false,
        plateau_time: Seconds::ZERO,
        effort: false,
    };
}

/// An end-expiratory hold.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct ExpiratoryHold {
    /// The host's counter at the release.
    pub end: u32,
    /// From the closing to the release.
    pub duration: Seconds,
    /// cmH2O: the pressure at the airway just before the valves closed.
    pub set_peep: Estimate,
    /// cmH2O: the pressure at the end of the hold.
    pub total_peep: Estimate,
    /// cmH2O: total less set PEEP.
    pub intrinsic_peep: Estimate,
    /// Why the hold is not valid.
    pub reason: Reason,
    /// The hold was tight and passive, and gave a total PEEP.
    pub valid: bool,
}

impl ExpiratoryHold {
    pub(crate) const EMPTY: Self = Self {
        end: 0,
        duration: Seconds::ZERO,
        set_peep: Estimate::EMPTY,
        total_peep: Estimate::EMPTY,
        intrinsic_peep: Estimate::EMPTY,
        reason: Reason::None,
        valid: false,
    };
}
