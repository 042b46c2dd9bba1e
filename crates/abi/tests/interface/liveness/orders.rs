//! What the host has been promised by the calls that returned OSV_OK, and by when.

use super::episode::Upset;
use super::{Kept, Tick};
use oscivent_abi::command::*;
use oscivent_abi::config::osv_config;
use oscivent_abi::event::{osv_event, osv_event_kind};
use oscivent_core::Reason;
use oscivent_core::advise::excitation::ToneCause;
use oscivent_core::advise::manoeuvre::Decision;
use oscivent_core::advise::manoeuvre::ManoeuvreState::{Aborted, Completed, Idle, Running};

/// In seconds: a published optimal waveform is back at rest this long after it is told to end.
const RETURN_TO_REST: f32 = 3.0;
/// The tone has its new amplitude, or is over, after this many of its cycles.
const TONE_CYCLES: f32 = 7.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Waveform {
    #[default]
    Off,
    /// With this tidal volume.
    Enhanced(f32),
    /// One that has yet to start.
    Optimal,
}

/// The last order that concerned a manoeuvre, since the last tick.
#[derive(Clone, Copy, PartialEq)]
enum ManoeuvreOrder {
    Start,
    Stop,
    Acknowledge,
}

#[derive(Default)]
pub struct OrderDeadlines {
    manoeuvre: Option<ManoeuvreOrder>,
    /// The library has a manoeuvre, whose end is still to be acknowledged.
    has_manoeuvre: bool,
    is_ending_unheard: bool,
    waveform: Waveform,
    /// The volume that the breath under way still has to deliver.
    owed_volume: Option<f32>,
    /// How long ago the optimal waveform that is playing was told to end.
    since_ended: Option<f32>,
    /// The rate or the patient has changed since the last tick, or a manoeuvre has been acknowledged,
    /// so a breath that begins in this one may be left to the host.
    is_restarted: bool,
    /// The tone's amplitude, unless it adapts; the cycles played at it; and the crest in the last two.
    tone: f32,
    is_adapting: bool,
    tone_cycles: f32,
    crest: f32,
    /// The host has been told that the command is not the amplitude that it asked for.
    is_regulated: bool,
    last: Option<(u32, osv_command)>,
}

impl OrderDeadlines {
    pub fn start(&mut self) {
        (self.manoeuvre, self.has_manoeuvre) = (Some(ManoeuvreOrder::Start), true);
        self.end_optimal();
    }

    pub fn stop(&mut self) {
        if self.has_manoeuvre {
            self.manoeuvre = Some(ManoeuvreOrder::Stop);
        }
    }

    pub fn acknowledge(&mut self, kept: &mut Kept) {
        kept.require("no ending is acknowledged unheard", !self.is_ending_unheard);
        (self.manoeuvre, self.has_manoeuvre) = (Some(ManoeuvreOrder::Acknowledge), false);
    }

    pub fn set_waveform(&mut self, waveform: Waveform) {
        self.end_optimal();
        self.waveform = waveform;
    }

    pub fn set_tone(&mut self, amplitude: f32) {
        if self.is_adapting || amplitude != self.tone {
            (self.tone, self.is_adapting, self.tone_cycles) = (amplitude, false, 0.0);
        }
    }

    pub fn adapt_tone(&mut self) {
        self.is_adapting = true;
    }

    pub fn reset(&mut self) {
        self.stop();
        self.set_waveform(Waveform::Off);
        self.set_tone(0.0);
        (self.is_restarted, self.owed_volume, self.is_ending_unheard) = (true, None, false);
    }

    pub fn configure(&mut self, old: &osv_config, new: &osv_config) {
        let of_flow = |it: &osv_config| (it.max_flow, it.max_volume, it.sample_rate);
        let others = |it: &osv_config| (it.max_peak_pressure, it.max_oscillation, it.flow_delay);
        if of_flow(old) != of_flow(new) {
            self.end_optimal();
            self.owed_volume = None;
        }
        if (of_flow(old), others(old)) != (of_flow(new), others(new)) {
            self.stop();
        }
        if old.sample_rate != new.sample_rate {
            (self.is_restarted, self.tone_cycles) = (true, 0.0);
        }
    }

    fn end_optimal(&mut self) {
        self.since_ended.get_or_insert(0.0);
        if self.waveform == Waveform::Optimal {
            self.waveform = Waveform::Off;
        }
    }

    pub fn hear(&mut self, event: &osv_event) {
        // SAFETY: the kind says which member the library filled.
        unsafe {
            match event.kind {
                osv_event_kind::Manoeuvre => {
                    let decision = event.data.manoeuvre.decision;
                    self.is_ending_unheard &=
                        decision != Decision::Aborted && decision != Decision::Completed;
                }
                osv_event_kind::Tone if event.data.tone.cause == ToneCause::StrongLoop => {
                    self.is_regulated = true;
                }
                _ => {}
            }
        }
    }

    /// The background task has gone idle.
    pub fn catch_up(&mut self, kept: &mut Kept) {
        kept.require("an ending is reported before the analysis rests", !self.is_ending_unheard);
    }

    pub fn check(&mut self, tick: &Tick<'_>, kept: &mut Kept) {
        if tick.upsets.contains(&Upset::Veto) {
            self.stop();
            self.set_waveform(Waveform::Off);
            self.set_tone(0.0);
        }
        self.check_manoeuvre(tick, kept);
        let is_free = tick.command.hazard == Reason::None && tick.command.manoeuvre == Idle;
        self.check_flow(tick, is_free, kept);
        self.check_tone(tick, is_free, kept);
        (self.last, self.is_restarted) = (Some((tick.sample.phase, *tick.command)), false);
    }

    fn check_manoeuvre(&mut self, tick: &Tick<'_>, kept: &mut Kept) {
        let (state, order) = (tick.command.manoeuvre, self.manoeuvre.take());
        match order {
            Some(ManoeuvreOrder::Start) => {
                kept.require("a start acts in the next tick", state != Idle);
            }
            Some(ManoeuvreOrder::Stop) => {
                kept.require("a stop acts in the next tick", state == Aborted);
            }
            Some(ManoeuvreOrder::Acknowledge) => {
                // Waveforms are promised only from the tick after this one.
                self.is_restarted = true;
                kept.require("an acknowledgement acts in the next tick", state == Idle);
            }
            None => {}
        }
        let before = self.last.map(|(_, command)| command.manoeuvre);
        let is_new = order == Some(ManoeuvreOrder::Start) || before != Some(state);
        self.is_ending_unheard |= is_new && (state == Aborted || state == Completed);
        if state == Running {
            assert!(self.has_manoeuvre, "a manoeuvre runs unasked");
        }
    }

    fn check_flow(&mut self, tick: &Tick<'_>, is_free: bool, kept: &mut Kept) {
        let osv_command { inspiratory_flow: shaped, periodic_flow: periodic, .. } = *tick.command;
        let Some((last_phase, last)) = self.last else { return };
        if !is_free {
            self.end_optimal();
        }
        let is_starting = periodic.active && !last.periodic_flow.active;
        let begins_breath = tick.sample.phase == OSV_PHASE_INSPIRATION
            && [OSV_PHASE_EXHALATION, OSV_PHASE_EXPIRATORY_HOLD].contains(&last_phase)
            && !last.periodic_flow.active;
        if begins_breath && is_free && !self.is_restarted {
            match self.waveform {
                Waveform::Off => {
                    kept.require("off holds from the next breath", !shaped.active && !is_starting);
                }
                Waveform::Enhanced(volume) => {
                    kept.require("the enhanced waveform shapes the next breath", shaped.active);
                    self.owed_volume = Some(volume);
                }
                Waveform::Optimal => {
                    kept.require("an optimal waveform replaces the next breath", is_starting);
                }
            }
        }

        if is_starting {
            assert_eq!(self.waveform, Waveform::Optimal, "an optimal waveform starts unasked");
            (self.waveform, self.since_ended) = (Waveform::Off, None);
        }
        if let Some(time) = self.since_ended.as_mut().filter(|_| periodic.active) {
            *time += tick.interval;
            kept.require("an optimal waveform ends in time", *time <= RETURN_TO_REST);
        }

        if tick.upsets.contains(&Upset::Malformed) {
            // The tick has no phase, so the rest of the breath is the host's.
            self.owed_volume = None;
        } else if tick.sample.phase == OSV_PHASE_INSPIRATION {
            self.owed_volume = self.owed_volume.map(|owed| owed - shaped.value * tick.interval);
        } else if let Some(owed) = self.owed_volume.take() {
            let is_delivered = owed.abs() < 0.005 * tick.config.max_volume.0;
            kept.require("a shaped breath has the last volume that was set", is_delivered);
        }
    }

    fn check_tone(&mut self, tick: &Tick<'_>, is_free: bool, kept: &mut Kept) {
        let tone = tick.command.oscillation;
        if !is_free {
            self.tone_cycles = 0.0;
            return;
        }
        if self.is_adapting || self.tone > 0.0 {
            kept.require("a tone plays from the next tick", tone.active);
        }
        self.tone_cycles += tick.interval * tick.config.tracking_frequency.0;
        if tick.sample.phase == OSV_PHASE_EXPIRATORY_HOLD {
            // The tone is zero while an effort is occluded.
            self.tone_cycles = self.tone_cycles.min(TONE_CYCLES);
        }
        if self.is_adapting || self.tone_cycles <= TONE_CYCLES {
            self.crest = 0.0;
            return;
        }
        self.crest = self.crest.max(tone.value.abs());
        if self.tone == 0.0 {
            kept.require("a tone that is turned off dies away in time", !tone.active);
        } else if self.tone_cycles > TONE_CYCLES + 2.0 {
            let least = if self.is_regulated { 0.0 } else { 0.9 * self.tone };
            let is_reached = (least..=1.02 * self.tone).contains(&self.crest);
            kept.require("a tone reaches its amplitude in time", is_reached);
            (self.tone_cycles, self.crest) = (TONE_CYCLES, 0.0);
        }
    }
}
