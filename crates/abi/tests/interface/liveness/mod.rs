//! Interleaves the monitor's calls at any rate, with stalls and several faults at once, and holds
//! the library to the times that the safety page promises.

mod brief_holds;
mod episode;
mod hazards;
mod orders;

use crate::driver::{blank, limits::Limits, lung::Lung};
use brief_holds::BriefHoldDeadlines;
use episode::{Call, Episode, Failure, Upset};
use fastrand::Rng;
use hazards::HazardDeadlines;
use orders::{OrderDeadlines, Waveform};
use oscivent_abi::brief_holds::{osv_occlude_effort, osv_set_pauses, osv_stage_brief_holds};
use oscivent_abi::circuit::{osv_stage_circuit_test, osv_start_circuit_step};
use oscivent_abi::command::*;
use oscivent_abi::config::{osv_config, osv_config_defaults};
use oscivent_abi::event::osv_event;
use oscivent_abi::manoeuvre::*;
use oscivent_abi::model::trace::osv_get_trace;
use oscivent_abi::monitor::*;
use oscivent_abi::process::{osv_finish, osv_process};
use oscivent_abi::state::osv_monitor;
use oscivent_abi::status::osv_status;
use oscivent_abi::tick::osv_tick;
use oscivent_abi::tone::{osv_adapt_tone, osv_set_tone};
use oscivent_abi::watch::{osv_get_trend, osv_restart_watch, osv_trend};
use oscivent_abi::waveform::*;
use oscivent_core::{Flow, Hertz, Pressure, Seconds, Volume};
use std::collections::BTreeSet;

const EPISODES: usize = 8;
const RATES: [f32; 6] = [100.0, 100.0, 100.0, 125.0, 200.0, 600.0];

/// The promises that have fallen due, and been kept.
#[derive(Default)]
pub struct Kept(pub BTreeSet<&'static str>);

impl Kept {
    #[track_caller]
    fn require(&mut self, promise: &'static str, is_kept: bool) {
        assert!(is_kept, "not so: {promise}");
        self.0.insert(promise);
    }
}

/// One tick, as the host saw it.
pub struct Tick<'a> {
    sample: &'a osv_sample,
    command: &'a osv_command,
    config: &'a osv_config,
    upsets: &'a [Upset],
    episode: &'a Episode,
    interval: f32,
}

/// Panics if a promise is broken.
pub fn run(seed: u64) -> Kept {
    let mut storage = vec![0; 2 * size_of::<osv_storage>() / size_of::<u64>()];
    let mut host = Host::new(Rng::with_seed(seed), &mut storage);
    for _ in 0..EPISODES {
        let episode = Episode::draw(&mut host.dice);
        println!("seed {seed}, from counter {}: {episode:?}", host.counter);
        let mut time = 0.0;
        while time < episode.seconds {
            for call in episode.calls(&mut host.dice, host.config.sample_rate.period().0) {
                host.call(call);
            }
            let interval = host.config.sample_rate.period().0;
            host.tick(&episode, interval);
            if episode.has_background(time, interval) {
                host.process();
            }
            time += interval;
        }
    }
    std::mem::take(&mut host.kept)
}

struct Host {
    monitor: *mut osv_monitor,
    config: osv_config,
    /// The clinician's settings, which a superloop sends again and again.
    tone: f32,
    tidal_volume: f32,
    dice: Rng,
    lung: Lung,
    counter: u32,
    command: osv_command,
    limits: Limits,
    orders: OrderDeadlines,
    brief_holds: BriefHoldDeadlines,
    hazards: HazardDeadlines,
    kept: Kept,
}

/// Says where a promise was broken.
impl Drop for Host {
    fn drop(&mut self) {
        let Self { config, counter, command, hazards, .. } = self;
        if std::thread::panicking() {
            let osv_config { patient, sample_rate, .. } = config;
            println!("at {counter}, class {patient}, {sample_rate:?}: {command:?}\n{hazards:?}");
        }
    }
}

impl Host {
    fn new(mut dice: Rng, storage: &mut [u64]) -> Self {
        let (class, mut monitor) = (dice.u32(..4) % 3, std::ptr::null_mut());
        let (lung, counter) = (Lung::new(class), dice.u32(..20_000).wrapping_neg());
        // SAFETY: the storage outlives the host, and zero is a value of every field.
        unsafe {
            let mut config: osv_config = blank();
            osv_config_defaults(&mut config, size_of::<osv_config>(), class);
            config.sample_rate = Hertz(RATES[dice.usize(..RATES.len())]);
            (config.allow_manoeuvres, config.max_optimal_time) = (1, Seconds(15.0));
            let stages = [
                oscivent_abi::impedance::osv_stage_impedance(),
                oscivent_abi::occlusion::osv_stage_occlusion(),
                oscivent_abi::tone::osv_stage_tracking(),
                oscivent_abi::peep::osv_stage_peep(),
                osv_stage_manoeuvres(),
                oscivent_abi::watch::osv_stage_watch(),
                oscivent_abi::tone::osv_stage_tone_adaptation(),
                osv_stage_brief_holds(),
                osv_stage_circuit_test(),
            ];
            let (size, storage) = (size_of_val(storage), storage.as_mut_ptr().cast());
            let status = osv_init_stages(
                storage,
                size,
                &config,
                stages.as_ptr(),
                stages.len(),
                &mut monitor,
            );
            assert_eq!(status, osv_status::Ok);
            Self {
                monitor,
                config,
                tone: 1.0,
                tidal_volume: lung.tidal_volume,
                dice,
                lung,
                counter,
                command: blank(),
                limits: Limits::new(config),
                orders: OrderDeadlines::default(),
                brief_holds: BriefHoldDeadlines::default(),
                hazards: HazardDeadlines::new(counter),
                kept: Kept::default(),
            }
        }
    }

    fn call(&mut self, call: Call) {
        let (monitor, mut config, share) = (self.monitor, self.config, self.dice.f32());
        let usual_volume = self.lung.tidal_volume;
        // SAFETY: the monitor is live, and zero is a value of every field of each struct.
        unsafe {
            match call {
                Call::SameTone => self.set_tone(self.tone),
                Call::NewTone => self.set_tone(0.5 + 2.0 * share),
                Call::ToneOff => self.set_tone(0.0),
                Call::AdaptTone => {
                    if osv_adapt_tone(monitor, 0.05, Pressure(1.5)) == osv_status::Ok {
                        self.orders.adapt_tone();
                    }
                }
                Call::SameEnhanced => self.play(Waveform::Enhanced(self.tidal_volume)),
                Call::NewEnhanced => {
                    self.tidal_volume = usual_volume * (0.6 + 0.5 * share);
                    self.play(Waveform::Enhanced(self.tidal_volume));
                }
                Call::Optimal => self.play(Waveform::Optimal),
                Call::WaveformOff => self.play(Waveform::Off),
                Call::Start => self.start_manoeuvre(),
                Call::Stop => {
                    assert_eq!(osv_stop_manoeuvre(monitor), osv_status::Ok);
                    self.orders.stop();
                    self.brief_holds.stop();
                }
                Call::Acknowledge => {
                    if osv_acknowledge_manoeuvre(monitor) == osv_status::Ok {
                        self.orders.acknowledge(&mut self.kept);
                    }
                }
                Call::Pauses => {
                    let (breaths, length) = (self.dice.u32(2..5), Seconds(0.4 + 0.25 * share));
                    assert_eq!(osv_set_pauses(monitor, breaths, length), osv_status::Ok);
                    self.brief_holds.set_pauses(true);
                }
                Call::PausesOff => {
                    assert_eq!(osv_set_pauses(monitor, 0, Seconds(0.0)), osv_status::Ok);
                    self.brief_holds.set_pauses(false);
                }
                Call::Occlude => {
                    if osv_occlude_effort(monitor, Seconds(1.0 + share)) == osv_status::Ok {
                        self.brief_holds.occlude(&mut self.kept);
                    }
                }
                // This host never drives a step, so every other promise must hold through one.
                Call::CircuitStep => {
                    let kind = self.dice.u32(..2);
                    _ = osv_start_circuit_step(monitor, kind, self.counter, &mut blank());
                }
                Call::RestartWatch => assert_eq!(osv_restart_watch(monitor), osv_status::Ok),
                Call::Trend => {
                    let mut trend: osv_trend = blank();
                    assert_eq!(osv_get_trend(monitor, 0, &mut trend), osv_status::Ok);
                    self.hazards.check_age(trend.period.age.0, &config, &mut self.kept);
                }
                Call::Trace => _ = osv_get_trace(monitor, &mut blank()),
                Call::Finish => {
                    assert_eq!(osv_finish(monitor), osv_status::Ok);
                    self.hazards.restart();
                }
                Call::Reset => {
                    assert_eq!(osv_reset(monitor, &config), osv_status::Ok);
                    self.orders.reset();
                    self.brief_holds.stop();
                    self.hazards.reset(self.counter);
                }
                Call::SameSettings => self.configure(config),
                Call::NewMemory => {
                    config.impedance_memory = 5.0 + 20.0 * share;
                    self.configure(config);
                }
                Call::NewPressureLimits => {
                    config.max_peak_pressure = Pressure(33.0 + 20.0 * share);
                    config.max_oscillation = Pressure(1.5 + 1.5 * self.dice.f32());
                    self.configure(config);
                }
                Call::NewFlowLimits => {
                    config.max_volume = Volume(usual_volume * (0.5 + 1.5 * share));
                    let usual_flow = usual_volume / self.lung.inspiratory_time;
                    config.max_flow = Flow(usual_flow * (0.8 + 3.0 * self.dice.f32()));
                    self.configure(config);
                }
                Call::NewEquipment => {
                    config.flow_delay = Seconds(0.004 * share);
                    self.configure(config);
                }
                Call::NewRate => {
                    config.sample_rate = Hertz(RATES[self.dice.usize(..RATES.len())]);
                    self.configure(config);
                }
            }
        }
    }

    fn set_tone(&mut self, amplitude: f32) {
        // SAFETY: the monitor is live.
        let status = unsafe { osv_set_tone(self.monitor, Pressure(amplitude)) };
        assert_eq!(status == osv_status::Ok, amplitude <= self.config.max_oscillation.0);
        if status == osv_status::Ok {
            self.tone = amplitude;
            self.orders.set_tone(amplitude);
        }
    }

    fn play(&mut self, waveform: Waveform) {
        let (kind, volume) = match waveform {
            Waveform::Off => (OSV_WAVEFORM_OFF, 0.0),
            Waveform::Enhanced(volume) => (OSV_WAVEFORM_ENHANCED, volume),
            Waveform::Optimal => (self.dice.u32(2..=3), 0.8 * self.lung.tidal_volume),
        };
        let (inspiratory_time, time_limit) = (Seconds(self.lung.inspiratory_time), Seconds(12.0));
        // SAFETY: the monitor is live, and zero is a value of every field.
        let status = unsafe {
            let volume = Volume(volume);
            let request = osv_waveform { kind, volume, inspiratory_time, time_limit, ..blank() };
            osv_set_waveform(self.monitor, &request)
        };
        if status == osv_status::Ok {
            self.orders.set_waveform(waveform);
        }
    }

    fn start_manoeuvre(&mut self) {
        let (kind, size) = (self.dice.u32(..3), size_of::<osv_manoeuvre>());
        // SAFETY: the monitor is live, and zero is a value of every field.
        let status = unsafe {
            let mut request: osv_manoeuvre = blank();
            osv_manoeuvre_defaults(&mut request, size, kind, self.config.patient);
            request.present_peep = Pressure(self.lung.peep);
            request.fallback_peep = Pressure(self.lung.peep);
            request.allow_effort = self.dice.u32(..2);
            osv_start_manoeuvre(self.monitor, &request)
        };
        if status == osv_status::Ok {
            self.orders.start();
        }
    }

    fn configure(&mut self, config: osv_config) {
        // SAFETY: the monitor is live.
        if unsafe { osv_configure(self.monitor, &config) } == osv_status::Ok {
            self.orders.configure(&self.config, &config);
            self.hazards.configure(&self.config, &config);
            self.limits.configure(config);
            self.config = config;
        }
    }

    fn tick(&mut self, episode: &Episode, interval: f32) {
        let upsets = episode.upsets(&mut self.dice, interval);
        let sample = self.sample(episode, &upsets, interval);
        // SAFETY: each pointer is live.
        let status = unsafe { osv_tick(self.monitor, &sample, &mut self.command) };
        let (command, config) = (&self.command, &self.config);
        self.limits.check(&sample, status == osv_status::Ok, command);
        let tick = Tick { sample: &sample, command, config, upsets: &upsets, episode, interval };
        self.orders.check(&tick, &mut self.kept);
        self.brief_holds.check(&tick, &mut self.kept);
        self.hazards.check(&tick, &mut self.kept);
    }

    fn sample(&mut self, episode: &Episode, upsets: &[Upset], interval: f32) -> osv_sample {
        let mut delivered = self.command;
        delivered.oscillation.value *= episode.loop_gain;
        let mut sample = self.lung.step(&delivered, interval);
        let noise = 0.01 * (self.dice.f32() - 0.5);
        let no_flow = Flow(0.1 * self.lung.tidal_volume * noise);
        match episode.failure {
            Some(Failure::Disconnection) => {
                let is_driven = [OSV_PHASE_INSPIRATION, OSV_PHASE_UNKNOWN].contains(&sample.phase);
                sample.flow = if is_driven { sample.flow } else { no_flow };
                sample.pressure = Pressure(0.2 * sample.flow.0 / self.lung.tidal_volume + noise);
            }
            Some(Failure::Obstruction) => {
                // A flow that is forced into a blocked circuit soon passes any limit on pressure.
                let is_forced = delivered.periodic_flow.active;
                sample.pressure = if is_forced { Pressure(70.0) } else { sample.pressure };
                sample.flow = no_flow;
            }
            Some(Failure::StuckPressure) => sample.pressure = Pressure(9.0),
            None => {}
        }
        for upset in upsets {
            match upset {
                Upset::Gap => self.counter = self.counter.wrapping_add(1),
                Upset::NotFinite => sample.flow = Flow(f32::NAN),
                Upset::Unusable => sample.flags |= OSV_SAMPLE_UNUSABLE,
                Upset::Malformed => sample.phase = 99,
                Upset::Veto => sample.flags |= OSV_SAMPLE_VETO,
                Upset::PressureSpike => sample.pressure = Pressure(70.0),
            }
        }
        (sample.counter, self.counter) = (self.counter, self.counter.wrapping_add(1));
        sample
    }

    fn process(&mut self) {
        // SAFETY: the monitor is live, and zero is a value of every field.
        unsafe {
            let mut event: osv_event = blank();
            while osv_process(self.monitor, &mut event) == osv_status::Ok {
                self.orders.hear(&event);
                self.brief_holds.hear(&event, &mut self.kept);
                self.hazards.hear(&event, &mut self.kept);
            }
        }
        self.orders.catch_up(&mut self.kept);
        self.hazards.catch_up();
    }
}
