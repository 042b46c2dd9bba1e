//! The control loop's one call.

use crate::boundary::{Outcome, SizedStruct, check_size, input, size};
use crate::monitor::{control, osv_monitor};
use crate::status::osv_status;
use core::mem::MaybeUninit;
use oscivent_core::advise::manoeuvre::ManoeuvreState;
use oscivent_core::monitor::{Command, Control, Link};
use oscivent_core::{Flow, Phase, Pressure, Reason, Sample};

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

/// Not for the host: the sample stands in for one that could not be read.
const BLANK: u32 = 8;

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
    pub hazard: Reason,
    /// Why the manoeuvre was aborted, if it was.
    pub ending: Reason,
    /// Where the manoeuvre stands.
    pub manoeuvre: ManoeuvreState,
    /// cmH2O: in place of the host's own PEEP.
    pub peep: osv_proposal,
    /// Hold when this exhalation ends, for as long as this stays true, and announce the hold.
    pub expiratory_hold: bool,
    /// Hold when this inspiration ends, for as long as this stays true, and announce the hold.
    pub inspiratory_hold: bool,
}

// SAFETY: repr(C), and begins with its size.
unsafe impl SizedStruct for osv_sample {}
// SAFETY: likewise.
unsafe impl SizedStruct for osv_command {}

/// Takes one sample and gives one command. It never waits, and its work is bounded.
///
/// If `command` itself is sound it is always written, and is to be followed whatever the status.
/// OSV_ERROR_NOT_FINITE and OSV_ERROR_SAMPLE_RANGE say that the sample was taken as unusable.
/// A malformed call is a fault too: it suspends waveforms and aborts a manoeuvre, and a veto among
/// its flags counts.
///
/// # Safety
/// Control context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_tick(
    monitor: *mut osv_monitor,
    sample: *const osv_sample,
    command: *mut osv_command,
) -> osv_status {
    // SAFETY: the caller's promise, and the command is checked before it is written.
    unsafe {
        let checked = control(monitor).and_then(|parts| {
            check_size(command)?;
            Ok((parts, input(sample)?.checked()?))
        });
        match checked {
            Ok(((control, link), sample)) => tick(control, link, sample, &mut *command.cast()),
            Err(error) => {
                tick_malformed(monitor, sample, command);
                error
            }
        }
    }
}

/// Does as much of a tick as the arguments allow.
///
/// # Safety
/// As `osv_tick`.
#[cold]
#[inline(never)]
unsafe fn tick_malformed(
    monitor: *mut osv_monitor,
    sample: *const osv_sample,
    command: *mut osv_command,
) {
    let mut proposed = MaybeUninit::new(Command::default().into());
    // SAFETY: the caller's promise, and the command is checked before it is written.
    unsafe {
        if let Ok((control, link)) = control(monitor) {
            let veto = input(sample).is_ok_and(|sample| sample.flags & OSV_SAMPLE_VETO != 0);
            let flags = BLANK | if veto { OSV_SAMPLE_VETO } else { 0 };
            tick(control, link, &osv_sample { flags, ..core::mem::zeroed() }, &mut proposed);
        }
        if check_size(command).is_ok() {
            command.write(proposed.assume_init());
        }
    }
}

/// The one call of the core. Inlined here, it reads the sample and writes the command in place.
#[inline(never)]
fn tick(
    control: &mut Control,
    link: &Link,
    given: &osv_sample,
    command: &mut MaybeUninit<osv_command>,
) -> osv_status {
    let sample = given.convert();
    let proposed = control.tick(link, &sample);
    command.write(proposed.into());
    // A sample that cannot be used is always a hazard.
    if proposed.hazard.is_fault() { status(given) } else { osv_status::Ok }
}

#[cold]
#[inline(never)]
fn status(sample: &osv_sample) -> osv_status {
    match sample.convert().fault() {
        Reason::None | Reason::MarkedUnusable => osv_status::Ok,
        Reason::NotFinite => osv_status::ErrorNotFinite,
        _ => osv_status::ErrorSampleRange,
    }
}

impl osv_sample {
    #[inline]
    fn checked(&self) -> Outcome<&Self> {
        let flags = OSV_SAMPLE_OESOPHAGEAL | OSV_SAMPLE_UNUSABLE | OSV_SAMPLE_VETO;
        let is_known = self.flags & !flags == 0 && self.phase <= OSV_PHASE_EXPIRATORY_HOLD;
        if is_known { Ok(self) } else { Err(osv_status::ErrorUnknownValue) }
    }

    #[inline]
    fn convert(&self) -> Sample {
        let mut sample = Sample::new(self.counter, self.pressure, self.flow);
        sample.phase = match self.phase {
            OSV_PHASE_INSPIRATION => Phase::Inspiration,
            OSV_PHASE_INSPIRATORY_HOLD => Phase::InspiratoryHold,
            OSV_PHASE_EXHALATION => Phase::Exhalation,
            OSV_PHASE_EXPIRATORY_HOLD => Phase::ExpiratoryHold,
            _ => Phase::Unknown,
        };
        let has = |flag| self.flags & flag != 0;
        sample.oesophageal = has(OSV_SAMPLE_OESOPHAGEAL).then_some(self.oesophageal_pressure);
        (sample.unusable, sample.veto) = (has(OSV_SAMPLE_UNUSABLE), has(OSV_SAMPLE_VETO));
        sample.is_blank = has(BLANK);
        sample
    }
}

impl<T: Into<f32>> From<Option<T>> for osv_proposal {
    #[inline]
    fn from(proposal: Option<T>) -> Self {
        Self { active: proposal.is_some(), value: proposal.map_or(0.0, Into::into) }
    }
}

impl From<Command> for osv_command {
    #[inline]
    fn from(command: Command) -> Self {
        Self {
            size: size::<Self>(),
            inspiratory_flow: command.inspiratory_flow.into(),
            periodic_flow: command.periodic_flow.into(),
            oscillation: command.oscillation.into(),
            hazard: command.hazard,
            ending: command.ending,
            manoeuvre: command.manoeuvre,
            peep: command.peep.into(),
            expiratory_hold: command.expiratory_hold,
            inspiratory_hold: command.inspiratory_hold,
        }
    }
}
