//! A monitor with every stage, driven through the C boundary.

use oscivent_abi::command::{osv_command, osv_sample};
use oscivent_abi::config::{osv_config, osv_config_defaults};
use oscivent_abi::monitor::{osv_init_stages, osv_state_size_for};
use oscivent_abi::process::process;
use oscivent_abi::stage::osv_stage;
use oscivent_abi::state::osv_monitor;
use oscivent_abi::status::osv_status;
use oscivent_abi::tick::osv_tick;
use oscivent_abi::tone::osv_set_tone;
use oscivent_abi::waveform::{osv_set_waveform, osv_waveform};
use oscivent_core::monitor::Progress;
use oscivent_core::{Pressure, Seconds, Volume};
pub use oscivent_test_host::Log;
use std::mem::{MaybeUninit, zeroed};
use std::ptr;

/// Panics if the library refuses a setting: every setting here is one that a clinician would use.
pub struct Monitor {
    handle: *mut osv_monitor,
    _storage: Vec<u64>,
}

fn every_stage() -> Vec<*const osv_stage> {
    vec![
        oscivent_abi::impedance::osv_stage_impedance(),
        oscivent_abi::occlusion::osv_stage_occlusion(),
        oscivent_abi::tone::osv_stage_tracking(),
        oscivent_abi::peep::osv_stage_peep(),
        oscivent_abi::manoeuvre::osv_stage_manoeuvres(),
        oscivent_abi::watch::osv_stage_watch(),
        oscivent_abi::tone::osv_stage_tone_adaptation(),
        oscivent_abi::circuit::osv_stage_circuit_test(),
        oscivent_abi::muscles::osv_stage_muscles(),
        oscivent_abi::brief_holds::osv_stage_brief_holds(),
    ]
}

/// The library's defaults for an OSV_PATIENT_ value.
pub fn default_config(patient: u32) -> osv_config {
    let mut config = MaybeUninit::uninit();
    // SAFETY: there is room for a config, and success means that all of it was written.
    unsafe {
        accept(osv_config_defaults(config.as_mut_ptr(), size_of::<osv_config>(), patient));
        config.assume_init()
    }
}

/// What a struct's `size` must be.
pub fn size<T>() -> u32 {
    size_of::<T>() as u32
}

/// Panics unless the call worked.
#[track_caller]
pub fn accept(status: osv_status) {
    assert_eq!(status, osv_status::Ok, "the library refused an ordinary call");
}

impl Monitor {
    /// osv_init_stages.
    pub fn new(config: &osv_config) -> Self {
        let (stages, mut handle) = (every_stage(), ptr::null_mut());
        let (list, count) = (stages.as_ptr(), stages.len());
        // SAFETY: the list is whole. The storage is on the heap, and lives as long as the handle.
        unsafe {
            let room = osv_state_size_for(list, count);
            let mut storage = vec![0_u64; room.div_ceil(size_of::<u64>())];
            let start = storage.as_mut_ptr().cast();
            accept(osv_init_stages(start, room, config, list, count, &mut handle));
            Self { handle, _storage: storage }
        }
    }

    /// For calls that have no method here. It is good for as long as the monitor lives.
    pub fn handle(&mut self) -> *mut osv_monitor {
        self.handle
    }

    /// osv_tick. A sample that is refused still gives a command to follow.
    pub fn tick(&mut self, sample: &osv_sample) -> osv_command {
        // SAFETY: zero is a value of every field, and the handle is live and not shared.
        let (status, command) = unsafe {
            let mut command = osv_command { size: size::<osv_command>(), ..zeroed() };
            (osv_tick(self.handle, sample, &mut command), command)
        };
        if !matches!(status, osv_status::ErrorNotFinite | osv_status::ErrorSampleRange) {
            accept(status);
        }
        command
    }

    /// osv_process, until it is idle.
    pub fn process(&mut self, log: &mut Log) {
        loop {
            // SAFETY: the handle is live and not shared.
            match unsafe { process(self.handle) }.expect("the monitor has been started") {
                Progress::Idle => return,
                Progress::Busy => {}
                Progress::Event(event) => log.record(event),
            }
        }
    }

    /// osv_set_waveform, with an OSV_WAVEFORM_ value. `time` is the enhanced waveform's
    /// inspiratory time, or an optimal waveform's time limit.
    pub fn set_waveform(&mut self, kind: u32, volume: f64, time: f64) {
        let (volume, time) = (Volume(volume as f32), Seconds(time as f32));
        let size = size::<osv_waveform>();
        // SAFETY: zero is a value of every field, and the handle is live and not shared.
        accept(unsafe {
            let (inspiratory_time, time_limit) = (time, time);
            let waveform =
                osv_waveform { size, kind, volume, inspiratory_time, time_limit, ..zeroed() };
            osv_set_waveform(self.handle, &waveform)
        });
    }

    /// osv_set_tone, in cmH2O.
    pub fn set_tone(&mut self, amplitude: f64) {
        // SAFETY: the handle is live and not shared.
        accept(unsafe { osv_set_tone(self.handle, Pressure(amplitude as f32)) });
    }
}
