//! The control loop's one call.

use crate::boundary::{Outcome, SizedStruct, check_size};
use crate::command::*;
use crate::state::{control, osv_monitor};
use crate::status::osv_status;
use oscivent_core::monitor::{Command, Control, Link};
use oscivent_core::{Phase, Reason, Sample};

/// Not for the host: the sample stands in for one that could not be read.
const BLANK: u32 = 8;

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
            Ok((parts, borrow(sample)?.checked()?))
        });
        match checked {
            Ok(((control, link), sample)) => tick(control, link, sample, command),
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
    // SAFETY: the caller's promise. The command is checked before it is written, and zeros are a
    // value of both structs.
    unsafe {
        let mut unread: osv_command = core::mem::zeroed();
        let command = if check_size(command).is_ok() { command } else { &raw mut unread };
        let Ok((control, link)) = control(monitor) else {
            return write(command, &Command::default());
        };
        let veto = borrow(sample).is_ok_and(|sample| sample.flags & OSV_SAMPLE_VETO != 0);
        let flags = BLANK | if veto { OSV_SAMPLE_VETO } else { 0 };
        tick(control, link, &osv_sample { flags, ..core::mem::zeroed() }, command);
    }
}

/// Borrows the sample where it lies, which spares the tick a copy.
///
/// # Safety
/// As `osv_tick`, for as long as `'a`.
#[inline]
unsafe fn borrow<'a>(sample: *const osv_sample) -> Outcome<&'a osv_sample> {
    const { assert!(osv_sample::EARLIER_SIZES.is_empty(), "a shorter sample must be copied") };
    // SAFETY: the caller's promise, and the size says that all of the sample is there.
    unsafe { check_size(sample).map(|_| &*sample) }
}

/// The one call of the core. Inlined here, it reads the sample and writes the command in place.
///
/// # Safety
/// As `write`.
#[inline(never)]
unsafe fn tick(
    control: &mut Control,
    link: &Link,
    given: &osv_sample,
    command: *mut osv_command,
) -> osv_status {
    let proposed = control.tick(link, &given.convert());
    // SAFETY: the caller's promise.
    unsafe { write(command, &proposed) };
    // A sample that cannot be used is always a hazard.
    if proposed.hazard.is_fault() { status(given) } else { osv_status::Ok }
}

/// Writes the fields that the caller's command has room for, and leaves its size.
///
/// # Safety
/// `to` is aligned, and is as long as in release 1.0 or as its size says, whichever is more.
#[inline(always)]
unsafe fn write(to: *mut osv_command, command: &Command) {
    // SAFETY: the caller's promise. Assigning to a field makes no reference to the whole.
    unsafe {
        (*to).inspiratory_flow = command.inspiratory_flow.into();
        (*to).periodic_flow = command.periodic_flow.into();
        (*to).oscillation = command.oscillation.into();
        (*to).hazard = command.hazard.into();
        (*to).ending = command.ending.into();
        (*to).manoeuvre = command.manoeuvre.into();
        (*to).peep = command.peep.into();
        (*to).expiratory_hold = command.expiratory_hold;
        (*to).inspiratory_hold = command.inspiratory_hold;
        if (*to).size as usize == size_of::<osv_command>() {
            (*to).trigger_flow = command.trigger_flow;
        }
    }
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
