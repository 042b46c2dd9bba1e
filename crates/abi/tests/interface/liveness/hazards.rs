//! By when each hazard must show, by when it must clear, and that results keep coming meanwhile.

use super::episode::{Failure, Upset};
use super::{Kept, Tick};
use oscivent_abi::command::{OSV_PHASE_EXPIRATORY_HOLD, OSV_PHASE_INSPIRATORY_HOLD};
use oscivent_abi::config::osv_config;
use oscivent_abi::event::{osv_event, osv_event_kind};
use oscivent_core::Reason;
use oscivent_core::advise::manoeuvre::ManoeuvreState::{Aborted, Idle};

/// In seconds of samples that the analysis could use, as the safety page gives them.
const TO_FIND_FAILURE: f32 = 10.0;
const TO_TURN_TONE_DOWN: f32 = 8.0;
const TO_LEARN_PATIENT: f32 = 9.0;
const TO_CLEAR: f32 = 12.0;
/// In seconds: three of the slowest patient's breaths.
const TO_NEXT_BREATH: f32 = 9.0;
/// The readings that can wait for the background task, and the one that then does not fit.
const QUEUE: f32 = 129.0;
/// Of `max_oscillation`. It allows for the 2 % that the meter does, and for its error at a breath's edge.
const TOO_LOUD: f32 = 1.1;
const GRAVE: [Reason; 4] =
    [Reason::Disconnection, Reason::Obstruction, Reason::SensorStuck, Reason::FlowUnit];

/// Each time is in seconds.
#[derive(Debug, Default)]
pub struct HazardDeadlines {
    counter: u32,
    /// The counter at the last reset, and at the start of the first breath after it.
    admitted: u32,
    first_breath: Option<u32>,
    /// The trend's clock has counted ticks of two lengths.
    has_new_rate: bool,
    unprocessed_ticks: u32,
    /// Of usable samples: since the background task last ran, and since the analysis last started.
    waiting: f32,
    analysed: f32,
    failure: Option<Failure>,
    /// What `analysed` read at the last change of failure, at the last tone that was not too loud,
    /// at the last tick with any cause for a hazard, and at the last breath or reason to have none.
    failed_at: f32,
    quiet_at: f32,
    troubled_at: f32,
    breathed_at: f32,
    /// Since the tone at the patient was last too loud.
    since_loud: f32,
    /// A connected patient has been seen through sound sensors since the analysis last started.
    has_seen_patient: bool,
    /// Of the last fault event.
    is_grave: bool,
}

impl HazardDeadlines {
    pub fn new(counter: u32) -> Self {
        Self { counter, admitted: counter, ..Self::default() }
    }

    pub fn reset(&mut self, counter: u32) {
        (self.admitted, self.first_breath, self.has_new_rate) = (counter, None, false);
        self.unprocessed_ticks = 0;
        self.restart();
    }

    pub fn configure(&mut self, old: &osv_config, new: &osv_config) {
        if old.sample_rate != new.sample_rate {
            (self.has_new_rate, self.unprocessed_ticks) = (true, 0);
        }
        if new.max_oscillation < old.max_oscillation {
            self.quiet_at = self.analysed + self.waiting;
        }
        if (old.sample_rate, old.flow_delay) != (new.sample_rate, new.flow_delay) {
            self.restart();
        }
    }

    /// The analysis has started again, and every time that depends on it counts from here.
    pub fn restart(&mut self) {
        (self.waiting, self.analysed, self.failed_at) = (0.0, 0.0, 0.0);
        (self.quiet_at, self.troubled_at, self.breathed_at) = (0.0, 0.0, 0.0);
        self.has_seen_patient = false;
    }

    pub fn hear(&mut self, event: &osv_event, kept: &mut Kept) {
        // SAFETY: the kind says which member the library filled.
        unsafe {
            match event.kind {
                osv_event_kind::Fault => {
                    println!("{:?}", event.data.fault);
                    self.is_grave = GRAVE.iter().any(|grave| event.data.fault.reason == *grave);
                }
                osv_event_kind::Breath => {
                    let start = event.data.breath.start;
                    let is_new = start.wrapping_sub(self.admitted).cast_signed() >= 0;
                    kept.require("no breath of the last patient follows a reset", is_new);
                    self.first_breath.get_or_insert(start);
                    self.breathed_at = self.analysed + self.waiting;
                }
                _ => {}
            }
        }
    }

    /// The background task has gone idle.
    pub fn catch_up(&mut self) {
        self.analysed += std::mem::take(&mut self.waiting);
        self.unprocessed_ticks = 0;
    }

    /// `age` is that of the trend's present period. Its clock moves once a second or so.
    pub fn check_age(&self, age: f32, config: &osv_config, kept: &mut Kept) {
        let is_current = self.unprocessed_ticks == 0
            && self.analysed - self.failed_at > 2.0
            && !self.has_new_rate;
        if let Some(start) = self.first_breath.filter(|_| is_current && self.waiting == 0.0) {
            let elapsed = self.counter.wrapping_sub(start) as f32 / config.sample_rate.0;
            kept.require("the trend ages with the host's counter", (elapsed - age).abs() < 4.5);
        }
    }

    pub fn check(&mut self, tick: &Tick<'_>, kept: &mut Kept) {
        let Tick { sample, command, config, upsets, episode, interval } = *tick;
        let has = |upset| upsets.contains(&upset);
        let is_read = !has(Upset::Malformed) && !has(Upset::Unusable);
        let is_usable = is_read && !has(Upset::NotFinite);
        let is_too_high = is_read && sample.pressure > config.max_peak_pressure;
        let has_hazard = command.hazard != Reason::None;
        if !is_usable || is_too_high || has(Upset::Veto) {
            kept.require("a hazard in a sample shows in that tick", has_hazard);
        }
        if is_too_high && command.manoeuvre != Idle {
            kept.require("high pressure brings the fallback at once", command.manoeuvre == Aborted);
        }

        // Samples are averaged down to 250 a second, or 500 in a neonate.
        let fastest = if config.patient == 2 { 500.0 } else { 250.0 };
        let stride = (config.sample_rate.0 / fastest).ceil();
        self.unprocessed_ticks += u32::from(!has(Upset::Malformed));
        let is_overrun = self.unprocessed_ticks as f32 >= (QUEUE - 1.0) * stride;
        if self.unprocessed_ticks as f32 > (QUEUE + 1.0) * stride {
            kept.require("a stall is a hazard once the queue is full", has_hazard);
        }
        if !has(Upset::Malformed) {
            self.counter = sample.counter;
        }

        let now = self.analysed + self.waiting;
        // One bad sample spoils those that are averaged with it, and the breath that it falls in.
        let is_spoiled = !is_usable || is_overrun || is_too_high;
        if is_spoiled || std::mem::replace(&mut self.failure, episode.failure) != episode.failure {
            self.failed_at = now;
        }
        if is_spoiled || episode.failure.is_some() || has(Upset::Veto) {
            self.troubled_at = now;
        }
        // A pressure that has never moved cannot be told from a well kept CPAP, nor an open circuit
        // under an optimal waveform from a large lung with no PEEP. The safety page lists both.
        let is_sound = episode.failure.is_none();
        self.has_seen_patient |= is_sound && self.analysed - self.failed_at > TO_LEARN_PATIENT;
        let is_stuck = episode.failure == Some(Failure::StuckPressure);
        if !self.has_seen_patient && !is_sound && (is_stuck || command.periodic_flow.active) {
            self.failed_at = now;
        }
        if !is_sound && self.analysed - self.failed_at > TO_FIND_FAILURE {
            kept.require("a failure suspends waveforms in time", has_hazard);
            kept.require("a failure is reported in time", self.is_grave);
        }
        if self.analysed - self.troubled_at > TO_CLEAR {
            let is_clear = !has_hazard || command.hazard == Reason::TimeLimit;
            kept.require("a hazard clears in time", is_clear);
        }
        if self.troubled_at == now || command.periodic_flow.active || command.manoeuvre != Idle {
            self.breathed_at = now;
        } else {
            kept.require("breaths are reported", self.analysed - self.breathed_at < TO_NEXT_BREATH);
        }
        self.check_tone(tick, now, kept);
        self.waiting += interval;
    }

    fn check_tone(&mut self, tick: &Tick<'_>, now: f32, kept: &mut Kept) {
        let delivered = tick.command.oscillation.value.abs() * tick.episode.loop_gain;
        let is_loud = delivered > TOO_LOUD * tick.config.max_oscillation.0;
        self.since_loud = if is_loud { 0.0 } else { self.since_loud + tick.interval };
        // No tone reaches the patient through closed valves, or when flow is the library's.
        let is_shut = tick.command.periodic_flow.active
            || [OSV_PHASE_INSPIRATORY_HOLD, OSV_PHASE_EXPIRATORY_HOLD].contains(&tick.sample.phase);
        let has_stopped = self.since_loud * tick.config.tracking_frequency.0 > 1.0;
        if has_stopped || is_shut || tick.episode.failure.is_some() {
            self.quiet_at = now;
        } else if is_loud {
            let is_in_time = self.analysed - self.quiet_at < TO_TURN_TONE_DOWN;
            kept.require("a tone that is too loud is turned down in time", is_in_time);
        }
    }
}
