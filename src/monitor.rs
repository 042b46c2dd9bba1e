//! A monitor's life: its storage, its first settings, later ones, and a new patient.

use crate::boundary::{Outcome, answer, check, input};
use crate::config::osv_config;
use crate::stage::{StageList, osv_stage};
use crate::state::{Defaults, background, defaults, osv_monitor};
use crate::status::osv_status;
use core::ffi::c_void;
use oscivent_core::monitor::stages::{ImpedanceStage, StandardStages};

/// Room for a monitor that osv_init starts, in this and every later release.
#[repr(C)]
pub struct osv_storage {
    /// Only the library reads it.
    pub opaque: [u64; 4096],
}

/// Enough storage for a monitor with no optional stages, on any processor. Add the OSV_..._BYTES of
/// each stage that you name. Later releases keep within these sizes.
pub const OSV_BASE_BYTES: usize = 20480;

const _: () = assert!(osv_monitor::BYTES <= OSV_BASE_BYTES);
const _: () = assert!(StandardStages::BYTES <= size_of::<osv_storage>() - osv_monitor::BYTES);

/// Starts a monitor in `storage`, with the stages of release 1.0: impedance, occlusion, tracking,
/// PEEP, manoeuvres, watch and tone adaptation. The storage must outlive the monitor and never move.
/// There is nothing to free afterwards.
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
    let stages = standard_stages();
    // SAFETY: the caller's promise, and the list is the library's own.
    answer(|| unsafe {
        let stages = StageList::new(stages.as_ptr(), stages.len())?;
        init(storage.cast(), size, config, stages, Defaults::OfFirstRelease, monitor)
    })
}

/// As osv_init, with only the stages that are named, in any order. Faults and breaths are always
/// reported. A call that needs a stage which is not there gives OSV_ERROR_STAGE_ABSENT.
///
/// This way of starting also gives `max_optimal_time` a short default.
///
/// # Safety
/// As osv_init. `storage` is aligned as a uint64_t is, and `stages` holds `count` stages.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_init_stages(
    storage: *mut c_void,
    size: usize,
    config: *const osv_config,
    stages: *const *const osv_stage,
    count: usize,
    monitor: *mut *mut osv_monitor,
) -> osv_status {
    // SAFETY: the caller's promise.
    answer(|| unsafe {
        let stages = StageList::new(stages, count)?;
        init(storage.cast(), size, config, stages, Defaults::Present, monitor)
    })
}

/// How much of an osv_storage osv_init uses, in this build of the library.
#[unsafe(no_mangle)]
pub extern "C" fn osv_state_size() -> usize {
    osv_monitor::BYTES + StandardStages::BYTES
}

/// The storage that osv_init_stages needs for these stages, in this build of the library. It is zero
/// if a stage is null, or there are more than OSV_MAX_STAGES.
///
/// # Safety
/// `stages` holds `count` stages.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_state_size_for(
    stages: *const *const osv_stage,
    count: usize,
) -> usize {
    // SAFETY: the caller's promise.
    unsafe { StageList::new(stages, count) }.map_or(0, |list| osv_monitor::BYTES + list.bytes())
}

fn standard_stages() -> [*const osv_stage; 7] {
    [
        crate::impedance::osv_stage_impedance(),
        crate::occlusion::osv_stage_occlusion(),
        crate::tone::osv_stage_tracking(),
        crate::peep::osv_stage_peep(),
        crate::manoeuvre::osv_stage_manoeuvres(),
        crate::watch::osv_stage_watch(),
        crate::tone::osv_stage_tone_adaptation(),
    ]
}

/// # Safety
/// As `osv_init_stages`.
#[inline(never)]
unsafe fn init(
    storage: *mut u64,
    size: usize,
    config: *const osv_config,
    stages: StageList<'_>,
    defaults: Defaults,
    monitor: *mut *mut osv_monitor,
) -> Outcome {
    check(storage)?;
    check(monitor)?;
    if size < osv_monitor::BYTES + stages.bytes() {
        return Err(osv_status::ErrorStorage);
    }
    // SAFETY: the caller's promise.
    let config = unsafe { input(config) }?.convert(defaults)?;
    config.check()?;
    if !config.frequencies.is_empty() && !stages.has::<ImpedanceStage>() {
        return Err(osv_status::ErrorStageAbsent);
    }
    // SAFETY: the storage is aligned, large enough and not in use.
    unsafe {
        osv_monitor::start(storage.cast(), stages, &config, defaults).map(|it| monitor.write(it))
    }
}

/// Changes settings while the monitor runs, and keeps whatever they leave true. New limits hold from
/// the next tick.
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
        let ((background, link), config) =
            unsafe { (background(monitor)?, input(config)?.convert(defaults(monitor))?) };
        Ok(background.configure(link, &config)?)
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
        let ((background, link), config) =
            unsafe { (background(monitor)?, input(config)?.convert(defaults(monitor))?) };
        Ok(background.reset(link, &config)?)
    })
}
