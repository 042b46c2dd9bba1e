//! A monitor as it lies in the caller's storage, and how each context borrows its own half.

use crate::boundary::{Outcome, check};
use crate::stage::{ALIGNMENT, PlacedStages, StageList};
use crate::status::osv_status;
use core::ptr::NonNull;
use oscivent_core::monitor::{self, Config, Control, Link, Monitor};
#[cfg(feature = "hosted")]
use oscivent_hosted::Gate;

type Background = monitor::Background<PlacedStages>;

/// One patient's monitor, inside the storage that it was started in.
#[repr(C)] // Every tick reads the mark, so it comes first.
pub struct osv_monitor {
    mark: u32,
    defaults: Defaults,
    #[cfg(feature = "hosted")]
    gate: Gate,
    parts: Monitor<PlacedStages>,
}

/// What the settings that a host leaves at zero stand for. It depends on how the monitor was started.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Defaults {
    OfFirstRelease,
    Present,
}

/// Tells a monitor from storage that has not been started.
const MARK: u32 = u32::from_le_bytes(*b"osvM");

const _: () = assert!(align_of::<osv_monitor>() <= align_of::<u64>());

impl osv_monitor {
    /// Where the first stage's state begins.
    pub(crate) const BYTES: usize = size_of::<Self>().next_multiple_of(ALIGNMENT);

    /// Writes a monitor at `state`, and the states of its stages behind it.
    ///
    /// # Safety
    /// `state` is aligned as a `u64` is, has room for all of that, and is not in use.
    pub(crate) unsafe fn start(
        state: *mut Self,
        stages: StageList<'_>,
        config: &Config,
        defaults: Defaults,
    ) -> Outcome<*mut Self> {
        // SAFETY: the caller's promise. The empty monitor is a constant, so it is written in place
        // and never crosses the stack.
        unsafe {
            (&raw mut (*state).parts).write(const { Monitor::with_stages(PlacedStages::NONE) });
            let behind = NonNull::new_unchecked(state.cast::<u8>().add(Self::BYTES));
            (*state).parts.background.stages_mut().place(stages, behind);
            (*state).parts.start(config)?;
            #[cfg(feature = "hosted")]
            (&raw mut (*state).gate).write(Gate::new());
            (&raw mut (*state).defaults).write(defaults);
            (&raw mut (*state).mark).write(MARK);
        }
        Ok(state)
    }
}

/// Borrows the control loop's half, and never the whole: the other half may be in use.
///
/// # Safety
/// `monitor` is null or readable. For as long as `'a`, nothing else borrows this half.
#[inline]
pub(crate) unsafe fn control<'a>(
    monitor: *mut osv_monitor,
) -> Outcome<(&'a mut Control, &'a Link)> {
    // SAFETY: the mark shows that the parts were written, and the link is only ever shared.
    unsafe { link(monitor).map(|link| (&mut (*monitor).parts.control, link)) }
}

/// Borrows the background task's half, unless a worker or another thread has it.
///
/// # Safety
/// As `control`.
#[inline(never)]
pub(crate) unsafe fn background<'a>(
    monitor: *mut osv_monitor,
) -> Outcome<(&'a mut Background, &'a Link)> {
    #[cfg(feature = "hosted")]
    // SAFETY: the caller's promise.
    if !unsafe { gate(monitor) }?.admits_this_thread() {
        return Err(osv_status::ErrorWorkerRunning);
    }
    // SAFETY: the caller's promise.
    unsafe { background_of_worker(monitor) }
}

/// # Safety
/// As `control`.
pub(crate) unsafe fn background_of_worker<'a>(
    monitor: *mut osv_monitor,
) -> Outcome<(&'a mut Background, &'a Link)> {
    // SAFETY: as in `control`.
    unsafe { link(monitor).map(|link| (&mut (*monitor).parts.background, link)) }
}

/// # Safety
/// `monitor` is null or readable.
#[cfg(feature = "hosted")]
pub(crate) unsafe fn gate<'a>(monitor: *mut osv_monitor) -> Outcome<&'a Gate> {
    // SAFETY: the mark shows that it was written, and it is only ever shared.
    unsafe { link(monitor).map(|_| &(*monitor).gate) }
}

/// # Safety
/// `monitor` has been started.
pub(crate) unsafe fn defaults(monitor: *mut osv_monitor) -> Defaults {
    // SAFETY: the caller's promise, and nothing writes the field after the start.
    unsafe { (*monitor).defaults }
}

/// # Safety
/// `monitor` is null or readable.
#[inline]
pub(crate) unsafe fn link<'a>(monitor: *mut osv_monitor) -> Outcome<&'a Link> {
    check(monitor)?;
    // SAFETY: not null and aligned. Only `start` writes the mark.
    if unsafe { (*monitor).mark } != MARK {
        return Err(osv_status::ErrorNotInitialised);
    }
    // SAFETY: `start` wrote the parts before the mark.
    Ok(unsafe { &(*monitor).parts.link })
}
