//! What the background task reports.

use crate::boundary::SizedStruct;
use crate::breath::{osv_breath, osv_fault};
use crate::brief_holds::{osv_occluded_effort, osv_pauses_ended};
use crate::circuit::osv_circuit_test;
use crate::impedance::osv_spectrum;
use crate::manoeuvre::osv_manoeuvre_report;
use crate::mirror::Mirror;
use crate::muscles::{osv_asynchrony, osv_muscle_activity};
use crate::occlusion::{osv_expiratory_hold, osv_occlusion};
use crate::peep::osv_peep_advice;
use crate::tone::{osv_tone_change, osv_tracking};
use crate::watch::osv_watch_alert;
use oscivent_core::monitor::{Event, Progress};

/// Which member of an event's data is filled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum osv_event_kind {
    /// None: this slice of work gave no result.
    None = 0,
    /// A fault began, changed or cleared.
    Fault = 1,
    /// A breath is over.
    Breath = 2,
    /// Impedance was updated: one event for each part that can be measured.
    Spectrum = 3,
    /// The breath held an end-inspiratory hold, or an occlusion manoeuvre has its average.
    Occlusion = 4,
    /// An end-expiratory hold was released.
    ExpiratoryHold = 5,
    /// The tone was followed through the breath.
    Tracking = 6,
    /// The advice of a PEEP trial is new, or has changed.
    PeepAdvice = 7,
    /// A manoeuvre began, made a decision, or ended.
    Manoeuvre = 8,
    /// The lung has changed at unchanged settings.
    Watch = 9,
    /// The tone has a new amplitude, or cannot give the precision asked for.
    Tone = 10,
    /// A step of the circuit test has ended.
    CircuitTest = 11,
    /// The muscles' pressure was followed through the breath. It comes straight after the breath.
    MuscleActivity = 12,
    /// An effort that the ventilator did not match has ended.
    Asynchrony = 13,
    /// An effort against a closed airway has ended, or an occlusion that was asked for was given up.
    OccludedEffort = 14,
    /// The pauses that were set have ended.
    PausesEnded = 15,
}

/// One member for each osv_event_kind.
#[derive(Clone, Copy)]
#[repr(C)]
#[expect(missing_docs, reason = "osv_event_kind describes each")]
pub union osv_event_data {
    pub fault: osv_fault,
    pub breath: osv_breath,
    pub spectrum: osv_spectrum,
    pub occlusion: osv_occlusion,
    pub expiratory_hold: osv_expiratory_hold,
    pub tracking: osv_tracking,
    pub peep_advice: osv_peep_advice,
    pub manoeuvre: osv_manoeuvre_report,
    pub watch: osv_watch_alert,
    pub tone: osv_tone_change,
    pub circuit_test: osv_circuit_test,
    pub muscle_activity: osv_muscle_activity,
    pub asynchrony: osv_asynchrony,
    pub occluded_effort: osv_occluded_effort,
    pub pauses_ended: osv_pauses_ended,
    /// Room for results to grow in, so that the size of an event never changes.
    pub reserved: [u32; 254],
}

/// A result. Those of one breath come together, about half a second after it ends.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct osv_event {
    /// sizeof (osv_event).
    pub size: u32,
    /// Which member of `data` is filled.
    pub kind: osv_event_kind,
    /// The result. The bytes after the member that is filled are zero.
    pub data: osv_event_data,
}

const _: () = assert!(size_of::<osv_event>() == 1024);

// SAFETY: repr(C), and begins with its size.
unsafe impl SizedStruct for osv_event {}

/// Writes the kind and, if there is a result, all of the data. It reads nothing, and leaves the size.
///
/// # Safety
/// `to` may be written.
#[inline]
pub(crate) unsafe fn write(to: *mut osv_event, progress: Progress<'_>) {
    // SAFETY: the caller's promise.
    unsafe {
        let kind = match progress {
            Progress::Event(event) => write_data(&raw mut (*to).data, event),
            _ => osv_event_kind::None,
        };
        (&raw mut (*to).kind).write(kind);
    }
}

/// # Safety
/// `data` may be written.
#[inline(never)]
unsafe fn write_data(data: *mut osv_event_data, event: Event<'_>) -> osv_event_kind {
    use osv_event_kind as Kind;
    fn put<Core>(kind: Kind, member: &mut impl Mirror<Core>, result: &Core) -> Kind {
        member.fill(result);
        kind
    }
    // SAFETY: the caller's promise. Each member is a mirror, so zeros are a value of it.
    unsafe {
        data.write_bytes(0, 1);
        let data = &mut *data;
        match event {
            Event::Fault(it) => put(Kind::Fault, &mut data.fault, it),
            Event::Breath(it) => put(Kind::Breath, &mut data.breath, it),
            Event::Spectrum(it) => put(Kind::Spectrum, &mut data.spectrum, it),
            Event::Occlusion(it) => put(Kind::Occlusion, &mut data.occlusion, it),
            Event::ExpiratoryHold(it) => put(Kind::ExpiratoryHold, &mut data.expiratory_hold, it),
            Event::Tracking(it) => put(Kind::Tracking, &mut data.tracking, it),
            Event::PeepAdvice(it) => put(Kind::PeepAdvice, &mut data.peep_advice, it),
            Event::Manoeuvre(it) => put(Kind::Manoeuvre, &mut data.manoeuvre, it),
            Event::Watch(it) => put(Kind::Watch, &mut data.watch, it),
            Event::Tone(it) => put(Kind::Tone, &mut data.tone, it),
            Event::CircuitTest(it) => put(Kind::CircuitTest, &mut data.circuit_test, it),
            Event::MuscleActivity(it) => put(Kind::MuscleActivity, &mut data.muscle_activity, it),
            Event::Asynchrony(it) => put(Kind::Asynchrony, &mut data.asynchrony, it),
            Event::OccludedEffort(it) => put(Kind::OccludedEffort, &mut data.occluded_effort, it),
            Event::PausesEnded(it) => put(Kind::PausesEnded, &mut data.pauses_ended, it),
            _ => Kind::None,
        }
    }
}
