//! The control loop's one call.

use crate::boundary::{Outcome, SizedStruct, check_size};
use crate::command::*;
use crate::state::{control, osv_monitor};
use crate::status::osv_status;
use oscivent_core::monitor::{Command, CommandWriter, Control, Link};
use oscivent_core::{Flow, Phase, Pressure, Reason, Sample};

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
        if let Ok((control, link)) = control(monitor)
            && check_size(command).is_ok()
            && let Ok(sample) = borrow(sample).and_then(osv_sample::checked)
        {
            tick(control, link, sample, command)
        } else {
            tick_malformed(monitor, sample, command)
        }
    }
}

/// Does as much of a tick as the arguments allow, and says what is wrong with them.
///
/// # Safety
/// As `osv_tick`.
#[cold]
#[inline(never)]
unsafe fn tick_malformed(
    monitor: *mut osv_monitor,
    sample: *const osv_sample,
    command: *mut osv_command,
) -> osv_status {
    // SAFETY: the caller's promise. The command is checked before it is written, and zeros are a
    // value of both structs.
    unsafe {
        let (mut unread, size) = (core::mem::zeroed::<osv_command>(), check_size(command));
        let command = if size.is_ok() { command } else { &raw mut unread };
        let (control, link) = match control(monitor) {
            Ok(parts) => parts,
            Err(error) => {
                CallersCommand::cleared(command).set_trigger_flow(Flow::ZERO);
                return error;
            }
        };
        let sample = borrow(sample);
        let veto = sample.is_ok_and(|sample| sample.flags & OSV_SAMPLE_VETO != 0);
        let flags = BLANK | if veto { OSV_SAMPLE_VETO } else { 0 };
        let error = size.and(sample).err().unwrap_or(osv_status::ErrorUnknownValue);
        tick(control, link, &osv_sample { flags, ..core::mem::zeroed() }, command);
        error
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
/// As `CallersCommand::cleared`.
#[inline(never)]
unsafe fn tick(
    control: &mut Control,
    link: &Link,
    given: &osv_sample,
    command: *mut osv_command,
) -> osv_status {
    let sample = given.convert();
    // SAFETY: the caller's promise.
    let mut command = unsafe { CallersCommand::cleared(command) };
    match control.tick_into(link, &sample, &mut command) {
        Reason::None | Reason::MarkedUnusable => osv_status::Ok,
        Reason::NotFinite => osv_status::ErrorNotFinite,
        _ => osv_status::ErrorSampleRange,
    }
}

/// The caller's command, which may have the size of an earlier release.
struct CallersCommand(*mut osv_command);

/// Writes one field of release 1.0. Assigning to a field makes no reference to the whole.
macro_rules! set {
    ($command:ident.$field:ident = $value:expr) => {{
        let value = $value.into();
        // SAFETY: by `cleared`, every command has this field.
        unsafe { (*$command.0).$field = value };
    }};
}

impl CallersCommand {
    /// Takes back every proposal, and leaves the size.
    ///
    /// # Safety
    /// For as long as the result lives, `to` is aligned and may be written. It is as long as in
    /// release 1.0 or as its size says, whichever is more.
    #[inline(always)]
    unsafe fn cleared(to: *mut osv_command) -> Self {
        let mut command = Self(to);
        set!(command.inspiratory_flow = None::<Flow>);
        set!(command.periodic_flow = None::<Flow>);
        command.set_oscillation(None);
        command.set_hazard(Reason::None);
        command.set_manoeuvre(&Command::default());
        command
    }
}

impl CommandWriter for CallersCommand {
    #[inline(always)]
    fn set_inspiratory_flow(&mut self, flow: Flow) {
        set!(self.inspiratory_flow = Some(flow));
    }

    #[inline(always)]
    fn set_periodic_flow(&mut self, flow: Flow) {
        set!(self.periodic_flow = Some(flow));
    }

    #[inline(always)]
    fn set_oscillation(&mut self, pressure: Option<Pressure>) {
        set!(self.oscillation = pressure);
    }

    #[inline(always)]
    fn set_hazard(&mut self, hazard: Reason) {
        set!(self.hazard = hazard);
    }

    #[inline(always)]
    fn set_trigger_flow(&mut self, flow: Flow) {
        // SAFETY: by `cleared`, the size can be read, and it says that the field is there.
        unsafe {
            if (*self.0).size as usize == size_of::<osv_command>() {
                (*self.0).trigger_flow = flow;
            }
        }
    }

    #[inline(always)]
    fn set_manoeuvre(&mut self, part: &Command) {
        set!(self.manoeuvre = part.manoeuvre);
        set!(self.ending = part.ending);
        set!(self.peep = part.peep);
        set!(self.expiratory_hold = part.expiratory_hold);
        set!(self.inspiratory_hold = part.inspiratory_hold);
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
