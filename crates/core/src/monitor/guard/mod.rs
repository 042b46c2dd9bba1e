//! The one place that enforces the envelope. Every command passes through it, in the control loop.
//!
//! It needs nothing from the background task, and believes nothing that it is told by it.
//! This file limits the waveforms, `run` a manoeuvre's PEEP and time, and `holds` its holds.

mod holds;
mod run;

use super::Command;
use super::link::Settings;
use crate::advise::Envelope;
use crate::{Flow, Reason, Sample, Seconds, Volume};
use run::Run;

/// Waveforms start again once nothing has been wrong for this long.
const RECOVERY: Seconds = Seconds(1.0);

#[derive(Debug)]
pub(super) struct Guard {
    /// Why waveforms are suspended.
    hazard: Reason,
    quiet: Seconds,
    /// Proposed since flow was last handed back.
    volume: Volume,
    pub run: Run,
}

impl Guard {
    pub const EMPTY: Self =
        Self { hazard: Reason::None, quiet: Seconds::ZERO, volume: Volume::ZERO, run: Run::EMPTY };

    /// Why the patient must be left alone in this tick. `fault` is whatever else is known to be wrong.
    #[inline]
    pub fn hazard(&mut self, sample: &Sample, fault: Reason, settings: &Settings) -> Reason {
        let now = if sample.veto {
            Reason::Veto
        } else if !fault.is_fault() && sample.pressure > settings.envelope.peak_pressure {
            Reason::PressureLimit
        } else {
            fault
        };
        if now.is_fault() {
            (self.hazard, self.quiet) = (now, Seconds::ZERO);
        } else if self.hazard.is_fault() {
            self.quiet += settings.interval;
            if self.quiet >= RECOVERY {
                self.hazard = Reason::None;
            }
        }
        self.hazard
    }

    /// Brings waveforms inside the envelope. Plans are checked against it beforehand, so this
    /// changes something only if the envelope has shrunk in mid-breath.
    #[inline]
    pub fn enforce(&mut self, command: &mut Command, envelope: &Envelope, interval: Seconds) {
        if let Some(oscillation) = &mut command.oscillation {
            *oscillation = between(-envelope.oscillation, *oscillation, envelope.oscillation);
        }
        let Some(asked) = command.inspiratory_flow.or(command.periodic_flow) else {
            self.volume = Volume::ZERO;
            return;
        };
        let slowest = if command.periodic_flow.is_some() { -envelope.flow } else { Flow::ZERO };
        let volume = self.volume + asked * interval;
        if asked >= slowest && asked <= envelope.flow && volume <= envelope.volume {
            self.volume = volume;
        } else {
            let flow = self.curb(slowest, asked, envelope, interval);
            command.inspiratory_flow = command.inspiratory_flow.and(Some(flow));
            command.periodic_flow = command.periodic_flow.and(Some(flow));
        }
    }

    #[cold]
    #[inline(never)]
    fn curb(&mut self, slowest: Flow, asked: Flow, envelope: &Envelope, interval: Seconds) -> Flow {
        let room = (envelope.volume - self.volume) / interval;
        let flow = between(slowest, asked, between(Flow::ZERO, room, envelope.flow));
        self.volume += flow * interval;
        flow
    }
}

/// NaN becomes `least`. By comparisons, since `min` and `max` are calls on a Cortex-M4F.
#[inline]
fn between<T: PartialOrd>(least: T, value: T, most: T) -> T {
    if value > most {
        most
    } else if value >= least {
        value
    } else {
        least
    }
}

/// Counts whole ticks, since a running sum of seconds would lose the small ones.
#[derive(Clone, Copy, Debug)]
struct Timer(u32);

impl Timer {
    const ZERO: Self = Self(0);

    #[inline]
    fn tick(&mut self) {
        self.0 = self.0.saturating_add(1);
    }

    #[inline]
    fn since(self, earlier: Self) -> Self {
        Self(self.0.saturating_sub(earlier.0))
    }

    #[inline]
    fn time(self, interval: Seconds) -> Seconds {
        interval * self.0 as f32
    }

    /// Counts the coming tick, and says whether it would end within `limit`.
    #[inline]
    fn fits(&mut self, limit: Seconds, interval: Seconds) -> bool {
        self.tick();
        self.time(interval) <= limit
    }
}

#[cfg(test)]
mod tests;
