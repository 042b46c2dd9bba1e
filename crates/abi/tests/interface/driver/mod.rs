//! Makes whatever calls of the C interface some bytes say, and panics if the library breaks a promise.
//!
//! The tests give it seeded bytes, and the fuzzer its own.

mod fitting;
pub mod limits;
pub mod lung;
pub mod results;
mod script;

use limits::Limits;
use lung::Lung;
use oscivent_abi::command::{OSV_SAMPLE_VETO, osv_command, osv_sample};
use oscivent_abi::config::{osv_config, osv_config_defaults};
use oscivent_abi::event::{osv_event, osv_event_kind};
use oscivent_abi::impedance::osv_spectrum;
use oscivent_abi::manoeuvre::*;
use oscivent_abi::model::trace::{osv_get_trace, osv_trace};
use oscivent_abi::monitor::*;
use oscivent_abi::process::{osv_finish, osv_process};
use oscivent_abi::state::osv_monitor;
use oscivent_abi::status::osv_status;
use oscivent_abi::tick::osv_tick;
use oscivent_abi::tone::{osv_adapt_tone, osv_set_tone};
use oscivent_abi::watch::{osv_get_trend, osv_restart_watch, osv_trend};
use oscivent_abi::waveform::*;
use oscivent_core::advise::manoeuvre::ManoeuvreState;
use oscivent_core::{Hertz, Pressure, Seconds, Volume};
use script::Script;
use std::collections::BTreeSet;
use std::ptr::{null, null_mut};

/// Ticks after which a script is cut off: a quarter of an hour at the usual rate.
const TICKS: u32 = 45_000;
/// What a fit costs, in ticks.
const FIT: u32 = 5_000;
/// Far more than a full queue takes.
const MOST_SLICES: usize = 100_000;

/// Gives the names of the deep states that were reached.
pub fn drive(bytes: &[u8]) -> BTreeSet<&'static str> {
    let script = &mut Script(bytes);
    let mut storage = Box::new(osv_storage { opaque: [0xA5A5_A5A5_A5A5_A5A5; 4096] });
    let Some(mut host) = Host::new(script, &mut storage) else { return BTreeSet::new() };
    while !script.0.is_empty() && host.ticks < TICKS {
        host.act(script);
    }
    host.reached
}

/// With its size set, and all else zero.
///
/// # Safety
/// `T` begins with its size, and zero is a value of every field.
pub unsafe fn blank<T>() -> T {
    // SAFETY: the caller's promise.
    unsafe {
        let mut value: T = std::mem::zeroed();
        (&raw mut value).cast::<u32>().write(size_of::<T>() as u32);
        value
    }
}

struct Host {
    monitor: *mut osv_monitor,
    config: osv_config,
    lung: Lung,
    limits: Limits,
    counter: u32,
    ticks: u32,
    command: osv_command,
    event: osv_event,
    spectrum: osv_spectrum,
    trace: osv_trace,
    reached: BTreeSet<&'static str>,
}

impl Host {
    fn new(script: &mut Script<'_>, storage: &mut osv_storage) -> Option<Self> {
        let (config, mut monitor) = (any_config(script), null_mut());
        // SAFETY: the storage outlives the host, and zero is a value of every field.
        unsafe {
            let status = osv_init(storage, size_of::<osv_storage>(), &config, &mut monitor);
            (status == osv_status::Ok).then(|| Self {
                monitor,
                config,
                lung: Lung::new(config.patient),
                limits: Limits::new(config),
                counter: script.below(200).wrapping_mul(100).wrapping_neg(),
                ticks: 0,
                command: blank(),
                event: blank(),
                spectrum: std::mem::zeroed(),
                trace: blank(),
                reached: BTreeSet::new(),
            })
        }
    }

    fn act(&mut self, script: &mut Script<'_>) {
        match script.below(24) {
            0..=4 => (0..script.below(256).pow(2) / 4).for_each(|_| self.turn(|_| {})),
            5 => (0..script.below(64)).for_each(|_| self.turn(|_| {})),
            6 => (0..script.below(256)).for_each(|_| self.tick(|_| {})),
            7..=8 => self.lung.change(script),
            9 => self.spoil_samples(script),
            10 => self.upset(script),
            11 => self.configure(script),
            12..=13 => self.set_waveform(script),
            14..=16 => self.start_manoeuvre(script),
            17 => {
                self.ticks += FIT;
                let is_fitted = fitting::fit(script, &self.spectrum, &mut self.trace);
                self.reached.extend(is_fitted.then_some("fit"));
            }
            18 if script.one_in(2) => self.long_course(script),
            _ => self.call(script),
        }
    }

    /// What chance alone would seldom leave undisturbed: a staircase of PEEP, a baseline and then a
    /// collapse, or a whole manoeuvre.
    fn long_course(&mut self, script: &mut Script<'_>) {
        // SAFETY: the monitor is live.
        unsafe {
            osv_stop_manoeuvre(self.monitor);
            (0..100).for_each(|_| self.turn(|_| {}));
            osv_acknowledge_manoeuvre(self.monitor);
        }
        self.lung = Lung::new(self.config.patient);
        (0..1500).for_each(|_| self.turn(|_| {}));
        if script.one_in(4) {
            for peep in [14.0, 12.0, 10.0, 8.0, 6.0, 4.0, 6.0] {
                self.lung.peep = peep;
                (0..2000).for_each(|_| self.turn(|_| {}));
            }
        } else if script.one_in(3) {
            (0..9000).for_each(|_| self.turn(|_| {}));
            self.lung.elastance *= 1.4;
            (0..2500).for_each(|_| self.turn(|_| {}));
        } else {
            self.start_manoeuvre(script);
            self.turn(|_| {});
            while self.command.manoeuvre == ManoeuvreState::Running && self.ticks < 2 * TICKS {
                self.turn(|_| {});
            }
        }
    }

    /// A run of samples with one field stuck at anything, scaled by anything, or each one its own.
    fn spoil_samples(&mut self, script: &mut Script<'_>) {
        let (way, channel, value) = (script.below(3), script.below(3), script.any(1.0));
        for _ in 0..script.one_of(&[1, 2, 10, 40, 400, 2000]) / if way == 2 { 40 } else { 1 } + 1 {
            self.turn(|sample| {
                let osv_sample { pressure, flow, oesophageal_pressure, .. } = sample;
                let field = match channel {
                    0 => &mut pressure.0,
                    1 => &mut flow.0,
                    _ => &mut oesophageal_pressure.0,
                };
                match way {
                    0 => *field = value,
                    1 => *field *= value,
                    // SAFETY: a sample is made of plain numbers.
                    _ => unsafe { script.spoil(sample) },
                }
            });
        }
    }

    /// A veto, a jump of the counter, phases in any order, or a tick that lacks a pointer.
    fn upset(&mut self, script: &mut Script<'_>) {
        match script.below(4) {
            0 => self.tick(|sample| sample.flags |= OSV_SAMPLE_VETO),
            1 => self.counter = self.counter.wrapping_add(script.word() >> script.below(32)),
            2 => (0..script.below(12)).for_each(|_| {
                let phase = script.below(5);
                (0..1 << script.below(8)).for_each(|_| self.turn(|sample| sample.phase = phase));
            }),
            _ => {
                let command = if script.one_in(2) { null_mut() } else { &raw mut self.command };
                // SAFETY: each pointer is null or live.
                let status = unsafe { osv_tick(self.monitor, null(), command) };
                assert_eq!(status, osv_status::ErrorNull);
                self.limits.lose_track();
            }
        }
    }

    fn configure(&mut self, script: &mut Script<'_>) {
        let mut config = if script.one_in(4) { any_config(script) } else { self.config };
        let call = if script.one_in(3) { osv_reset } else { osv_configure };
        // SAFETY: a config is made of plain numbers, and the monitor is live.
        let status = unsafe {
            script.spoil(&mut config);
            call(self.monitor, &config)
        };
        if status == osv_status::Ok {
            if config.patient != self.config.patient {
                self.lung = Lung::new(config.patient);
            }
            self.config = config;
            self.limits.configure(config);
        }
    }

    fn set_waveform(&mut self, script: &mut Script<'_>) {
        // SAFETY: a waveform is made of plain numbers, and the monitor is live.
        unsafe {
            let mut waveform = osv_waveform {
                kind: script.one_of(&[1, 1, 1, 0, 2, 3, 4, 5]),
                volume: Volume(self.lung.tidal_volume),
                inspiratory_time: Seconds(self.lung.inspiratory_time),
                time_limit: Seconds(60.0),
                ..blank()
            };
            (waveform.multisine.fundamental, waveform.multisine.count) = (Hertz(0.1), 3);
            for (harmonic, number) in waveform.multisine.harmonics.iter_mut().zip([2, 5, 11]) {
                (harmonic.number, harmonic.amplitude) = (number, 1.0);
            }
            script.spoil(&mut waveform);
            osv_set_waveform(self.monitor, &waveform);
        }
    }

    fn start_manoeuvre(&mut self, script: &mut Script<'_>) {
        let (kind, size) = (script.below(3), size_of::<osv_manoeuvre>());
        // SAFETY: a manoeuvre is made of plain numbers, and the monitor is live.
        unsafe {
            let mut manoeuvre: osv_manoeuvre = blank();
            osv_manoeuvre_defaults(&mut manoeuvre, size, kind, self.config.patient);
            manoeuvre.present_peep = Pressure(self.lung.peep);
            manoeuvre.fallback_peep = Pressure(script.between(0.0, 12.0));
            manoeuvre.recruitment_time = Seconds(script.one_of(&[0.0, 10.0]));
            script.spoil(&mut manoeuvre);
            osv_start_manoeuvre(self.monitor, &manoeuvre);
        }
    }

    fn call(&mut self, script: &mut Script<'_>) {
        let monitor = self.monitor;
        // SAFETY: each pointer is live, and zero is a value of every field of a trend.
        unsafe {
            match script.below(10) {
                0..=1 => osv_set_tone(monitor, Pressure(script.mostly(1.0))),
                2 => osv_adapt_tone(monitor, script.mostly(0.05), Pressure(script.mostly(2.0))),
                3 => osv_stop_manoeuvre(monitor),
                4..=5 => osv_acknowledge_manoeuvre(monitor),
                6 => osv_finish(monitor),
                7 => osv_restart_watch(monitor),
                8 => self.slice(),
                _ => {
                    let mut trend: osv_trend = blank();
                    let status =
                        osv_get_trend(monitor, script.word() >> script.below(32), &mut trend);
                    results::check(&trend, true);
                    osv_get_trend(monitor, script.below(2), &mut trend);
                    results::check(&trend, true);
                    status
                }
            };
        }
    }

    /// Both contexts.
    fn turn(&mut self, tamper: impl FnOnce(&mut osv_sample)) {
        self.tick(tamper);
        let is_idle = (0..MOST_SLICES).any(|_| self.slice() == osv_status::Idle);
        assert!(is_idle, "the background task never rests");
    }

    fn tick(&mut self, tamper: impl FnOnce(&mut osv_sample)) {
        let mut sample = self.lung.step(&self.command, self.config.sample_rate.0.recip());
        sample.counter = self.counter;
        (self.counter, self.ticks) = (self.counter.wrapping_add(1), self.ticks + 1);
        tamper(&mut sample);
        // SAFETY: each pointer is live.
        let status = unsafe { osv_tick(self.monitor, &sample, &mut self.command) };
        self.limits.check(&sample, status == osv_status::Ok, &self.command);
    }

    fn slice(&mut self) -> osv_status {
        // SAFETY: each pointer is live, and the kind says which member the library filled.
        unsafe {
            let status = osv_process(self.monitor, &mut self.event);
            self.reached.extend(results::check_event(&self.event));
            match self.event.kind {
                osv_event_kind::Spectrum => self.spectrum = self.event.data.spectrum,
                osv_event_kind::Breath => _ = osv_get_trace(self.monitor, &mut self.trace),
                _ => {}
            }
            status
        }
    }
}

fn any_config(script: &mut Script<'_>) -> osv_config {
    // SAFETY: a config is made of plain numbers.
    unsafe {
        let mut config: osv_config = blank();
        osv_config_defaults(&mut config, size_of::<osv_config>(), script.one_of(&[0, 0, 1, 2]));
        config.sample_rate = Hertz(script.one_of(&[50.0, 50.0, 50.0, 40.0, 100.0, 200.0, 2000.0]));
        config.allow_manoeuvres = u32::from(!script.one_in(8));
        config.host_plays_tone = u32::from(script.one_in(8));
        config.impedance_method = script.one_of(&[0, 0, 1, 2]);
        if script.one_in(4) {
            config.frequency_count = 1 + script.below(16);
            let step = script.between(0.05, 1.2);
            config.frequencies = std::array::from_fn(|number| Hertz(step * (number + 1) as f32));
        }
        if script.one_in(4) {
            (config.tube_law, config.tube_k1, config.tube_k2) = (1 + script.below(2), 1.0, 2.0);
        }
        script.spoil(&mut config);
        config
    }
}
