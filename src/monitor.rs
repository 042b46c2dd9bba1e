//! A monitor's life: its storage, its first settings, later ones, and a new patient.

use crate::boundary::{Outcome, answer, check, input};
use crate::config::osv_config;
use crate::status::osv_status;
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};
use oscivent_core::monitor::{Background, Control, Link, Monitor};

/// Room for one monitor, with some to spare for later releases.
#[repr(C)]
pub struct osv_storage {
    /// Only the library reads it.
    pub opaque: [u64; 4096],
}

/// One patient's monitor, inside the storage that osv_init was given.
pub struct osv_monitor {
    mark: u32,
    /// A `WorkerState`.
    worker: AtomicU8,
    parts: Monitor,
}

/// Whether a worker thread has taken over the background context.
#[cfg_attr(not(feature = "hosted"), expect(dead_code, reason = "firmware has no worker"))]
pub(crate) enum WorkerState {
    None,
    Running,
    /// It has lent the context to the thread that holds its lock.
    Locked,
}

/// Tells a monitor from storage that osv_init has not seen.
const MARK: u32 = u32::from_le_bytes(*b"osvM");

const _: () = assert!(size_of::<osv_monitor>() <= size_of::<osv_storage>());
const _: () = assert!(align_of::<osv_monitor>() <= align_of::<osv_storage>());

/// How much of an osv_storage this build of the library uses.
#[unsafe(no_mangle)]
pub extern "C" fn osv_state_size() -> usize {
    size_of::<osv_monitor>()
}

/// Starts a monitor in `storage`, which must outlive it. There is nothing to free afterwards.
///
/// # Safety
/// `storage` may be written for `size` bytes, and no context is using a monitor in it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_init(
    storage: *mut osv_storage,
    size: usize,
    config: *const osv_config,
    monitor: *mut *mut osv_monitor,
) -> osv_status {
    answer(|| {
        check(storage)?;
        check(monitor)?;
        if size < osv_state_size() {
            return Err(osv_status::ErrorStorage);
        }
        // SAFETY: the caller's promise.
        let config = unsafe { input(config) }?.convert()?;
        config.check()?;
        let state = storage.cast::<osv_monitor>();
        // SAFETY: the storage is aligned, large enough and not in use. The empty monitor is a
        // constant, so it is written in place and never crosses the stack.
        unsafe {
            (&raw mut (*state).parts).write(Monitor::EMPTY);
            (*state).parts.start(&config)?;
            (&raw mut (*state).worker).write(AtomicU8::new(WorkerState::None as u8));
            (*state).mark = MARK;
            monitor.write(state);
        }
        Ok(())
    })
}

/// Changes settings while the monitor runs, and keeps whatever they leave true.
///
/// A new class, sample rate, tube, circuit or sensor setting starts the analysis again. New
/// frequencies, method or memory start only the spectrum again. An enhanced waveform and the tone
/// go on, and so must fit the new envelope. An optimal waveform stops if its limits change. A breath
/// under way is finished with plain flow, unless only frequencies, method or memory changed.
/// A new class or sample rate hands that breath back to the host instead. A manoeuvre is aborted by
/// any change but to the frequencies, method or memory.
///
/// # Safety
/// Background context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_configure(
    monitor: *mut osv_monitor,
    config: *const osv_config,
) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise.
        let ((background, link), config) = unsafe { (background(monitor)?, input(config)?) };
        Ok(background.configure(link, &config.convert()?)?)
    })
}

/// Starts afresh for a new patient: waveforms stop, and everything measured is forgotten.
/// A manoeuvre is aborted, and its end must still be acknowledged.
/// Unlike osv_init, it may be called while the control loop is running.
///
/// # Safety
/// Background context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_reset(
    monitor: *mut osv_monitor,
    config: *const osv_config,
) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise.
        let ((background, link), config) = unsafe { (background(monitor)?, input(config)?) };
        Ok(background.reset(link, &config.convert()?)?)
    })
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

/// Borrows the background task's half, unless a worker has it.
///
/// # Safety
/// As `control`.
#[inline(never)]
pub(crate) unsafe fn background<'a>(
    monitor: *mut osv_monitor,
) -> Outcome<(&'a mut Background, &'a Link)> {
    // SAFETY: the caller's promise.
    unsafe {
        if cfg!(feature = "hosted")
            && worker_state(monitor)?.load(Relaxed) == WorkerState::Running as u8
        {
            return Err(osv_status::ErrorWorkerRunning);
        }
        background_of_worker(monitor)
    }
}

/// # Safety
/// `monitor` is null or readable.
pub(crate) unsafe fn worker_state<'a>(monitor: *mut osv_monitor) -> Outcome<&'a AtomicU8> {
    // SAFETY: the mark shows that it was written, and it is only ever shared.
    unsafe { link(monitor).map(|_| &(*monitor).worker) }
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
#[inline]
unsafe fn link<'a>(monitor: *mut osv_monitor) -> Outcome<&'a Link> {
    check(monitor)?;
    // SAFETY: not null and aligned. Only osv_init writes the mark.
    if unsafe { (*monitor).mark } != MARK {
        return Err(osv_status::ErrorNotInitialised);
    }
    // SAFETY: osv_init wrote the parts before the mark.
    Ok(unsafe { &(*monitor).parts.link })
}
