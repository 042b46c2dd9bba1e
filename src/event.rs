//! The background task's call, and what it reports.

use crate::boundary::{SizedStruct, answer, check_size};
use crate::monitor::{background, osv_monitor};
use crate::status::osv_status;
use oscivent_core::advise::excitation::ToneChange;
use oscivent_core::advise::manoeuvre::ManoeuvreReport;
use oscivent_core::advise::peep::PeepAdvice;
use oscivent_core::advise::watch::WatchAlert;
use oscivent_core::breath::Breath;
use oscivent_core::estimate::impedance::Spectrum;
use oscivent_core::estimate::occlusion::{ExpiratoryHold, Occlusion};
use oscivent_core::estimate::tracking::Tracking;
use oscivent_core::monitor::{Event, Fault, Progress};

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
    /// A tone that adapts has a new amplitude, or cannot give the precision asked for.
    Tone = 10,
}

/// One member for each osv_event_kind.
#[derive(Clone, Copy)]
#[repr(C)]
#[expect(missing_docs, reason = "osv_event_kind describes each")]
pub union osv_event_data {
    pub fault: Fault,
    pub breath: Breath,
    pub spectrum: Spectrum,
    pub occlusion: Occlusion,
    pub expiratory_hold: ExpiratoryHold,
    pub tracking: Tracking,
    pub peep_advice: PeepAdvice,
    pub manoeuvre: ManoeuvreReport,
    pub watch: WatchAlert,
    pub tone: ToneChange,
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
    /// The result.
    pub data: osv_event_data,
}

const _: () = assert!(size_of::<osv_event>() == 1024);

// SAFETY: repr(C), and begins with its size.
unsafe impl SizedStruct for osv_event {}

/// Does one bounded slice of analysis, and gives its result if it has one.
///
/// Call it until it returns OSV_IDLE, at least ten times a second. If it falls further behind,
/// samples are lost: waveforms are suspended, a manoeuvre is aborted, a fault is reported, and the
/// breath is refused.
///
/// # Safety
/// Background context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_process(
    monitor: *mut osv_monitor,
    event: *mut osv_event,
) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise.
        let (background, link) = unsafe { check_size(event).and_then(|()| background(monitor)) }?;
        let progress = background.process(link);
        // SAFETY: checked above.
        unsafe { write(event, progress) };
        if matches!(progress, Progress::Idle) { Err(osv_status::Idle) } else { Ok(()) }
    })
}

/// Ends a recording. The next calls of osv_process report the last breath, which would otherwise
/// wait for the start of another. A ventilator has no need of it.
///
/// # Safety
/// Background context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_finish(monitor: *mut osv_monitor) -> osv_status {
    // SAFETY: the caller's promise.
    answer(|| unsafe { background(monitor) }.map(|(background, _)| background.finish()))
}

/// Writes the kind and the one member that it names, and reads nothing.
///
/// # Safety
/// `to` may be written.
pub(crate) unsafe fn write(to: *mut osv_event, progress: Progress<'_>) {
    use osv_event_kind as Kind;
    /// # Safety
    /// As `write`, and `T` is the type of one of the union's members, which all lie at its start.
    unsafe fn put<T: Copy>(to: *mut osv_event, kind: Kind, result: &T) {
        // SAFETY: the caller's promise.
        unsafe {
            (&raw mut (*to).kind).write(kind);
            (&raw mut (*to).data).cast::<T>().copy_from_nonoverlapping(result, 1);
        }
    }
    // SAFETY: the caller's promise, and each result is a member of the union.
    unsafe {
        match progress {
            Progress::Event(Event::Fault(fault)) => put(to, Kind::Fault, fault),
            Progress::Event(Event::Breath(breath)) => put(to, Kind::Breath, breath),
            Progress::Event(Event::Spectrum(spectrum)) => put(to, Kind::Spectrum, spectrum),
            Progress::Event(Event::Occlusion(hold)) => put(to, Kind::Occlusion, hold),
            Progress::Event(Event::ExpiratoryHold(hold)) => put(to, Kind::ExpiratoryHold, hold),
            Progress::Event(Event::Tracking(tracking)) => put(to, Kind::Tracking, tracking),
            Progress::Event(Event::PeepAdvice(advice)) => put(to, Kind::PeepAdvice, advice),
            Progress::Event(Event::Manoeuvre(report)) => put(to, Kind::Manoeuvre, report),
            Progress::Event(Event::Watch(alert)) => put(to, Kind::Watch, alert),
            Progress::Event(Event::Tone(change)) => put(to, Kind::Tone, change),
            _ => (&raw mut (*to).kind).write(Kind::None),
        }
    }
}
