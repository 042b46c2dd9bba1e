//! What goes into a tick, and what comes out of it.

use crate::boundary::SizedStruct;
use crate::estimate::osv_reason;
use crate::manoeuvre::osv_manoeuvre_state;
use core::mem::offset_of;
use oscivent_core::{Flow, Pressure};

/// The library is to find the phase from the signals. The enhanced waveform cannot play.
pub const OSV_PHASE_UNKNOWN: u32 = 0;
/// Gas is being delivered.
pub const OSV_PHASE_INSPIRATION: u32 = 1;
/// Both valves are closed after an inspiration: a pause or a hold.
pub const OSV_PHASE_INSPIRATORY_HOLD: u32 = 2;
/// The patient is free to exhale.
pub const OSV_PHASE_EXHALATION: u32 = 3;
/// Both valves are closed at the end of an exhalation.
pub const OSV_PHASE_EXPIRATORY_HOLD: u32 = 4;

/// The sample has an oesophageal pressure.
pub const OSV_SAMPLE_OESOPHAGEAL: u32 = 1;
/// The signals mean nothing now, as in suction or while a sensor is zeroed.
pub const OSV_SAMPLE_UNUSABLE: u32 = 2;
/// Ends every waveform and manoeuvre in this tick. They stay off until they are set again.
/// A breath that was being shaped is finished with plain flow.
pub const OSV_SAMPLE_VETO: u32 = 4;

/// What the host measured in one tick.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct osv_sample {
    /// sizeof (osv_sample).
    pub size: u32,
    /// One more than the last sample's, wrapping. Any other step is a gap.
    pub counter: u32,
    /// At the airway opening, or inside the machine if a circuit is declared.
    pub pressure: Pressure,
    /// Into the patient.
    pub flow: Flow,
    /// Read only with OSV_SAMPLE_OESOPHAGEAL.
    pub oesophageal_pressure: Pressure,
    /// An OSV_PHASE_ value: what the ventilator does from this tick to the next.
    pub phase: u32,
    /// OSV_SAMPLE_ values, or-ed together.
    pub flags: u32,
}

/// One thing that the library proposes.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct osv_proposal {
    /// Means nothing unless active.
    pub value: f32,
    /// When false, ventilate as you would without the library.
    pub active: bool,
}

/// What the library proposes from this tick to the next.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct osv_command {
    /// sizeof (osv_command).
    pub size: u32,
    /// L/s: the enhanced waveform, in place of the host's own inspiratory flow.
    pub inspiratory_flow: osv_proposal,
    /// L/s: the optimal waveform, in either direction in a closed circuit, in place of breaths.
    pub periodic_flow: osv_proposal,
    /// cmH2O: the tracking tone, to add to the airway pressure.
    pub oscillation: osv_proposal,
    /// Why waveforms are suspended. The enhanced waveform and the tone come back a second after
    /// it has passed, unless it was a veto; an optimal waveform does not.
    pub hazard: osv_reason,
    /// Why the manoeuvre was aborted, if it was.
    pub ending: osv_reason,
    /// Where the manoeuvre stands.
    pub manoeuvre: osv_manoeuvre_state,
    /// cmH2O: in place of the host's own PEEP.
    pub peep: osv_proposal,
    /// Hold when this exhalation ends, for as long as this stays true, and announce the hold.
    pub expiratory_hold: bool,
    /// Hold when this inspiration ends, for as long as this stays true, and announce the hold.
    pub inspiratory_hold: bool,
    /// L/s: the sample's flow with the tone taken out. Feed the flow trigger with it, or the tone may
    /// fire the trigger. It lags by a sixth of the tone's cycle. With no tone, or while the library
    /// shapes the flow, it is the sample's flow.
    pub trigger_flow: Flow,
}

// SAFETY: repr(C), and begins with its size.
unsafe impl SizedStruct for osv_sample {}
// SAFETY: likewise.
unsafe impl SizedStruct for osv_command {
    const EARLIER_SIZES: &'static [usize] = &[offset_of!(Self, trigger_flow)];
}
