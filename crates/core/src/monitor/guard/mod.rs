//! The one place that enforces the envelope. Every command passes through it, in the control loop.
//!
//! It needs nothing from the background task, and believes nothing that it is told by it.
//! This file limits the waveforms, `run` a manoeuvre's PEEP and time, and `holds` its holds.

mod holds;
mod run;

use super::Command;
use super::link::Settings;
use crate::{Flow, Reason, Sample, Seconds, Volume};
use run::Run;

/// Waveforms start again once nothing has been wrong for this long.
const RECOVERY: Seconds = Seconds(1.0);
/// Optimal waveforms count against one time limit unless the host has had this long for breaths of
/// its own between them. It is two breaths at 12 a minute.
const FRESH_GAS: Seconds = Seconds(10.0);

#[derive(Debug)]
pub(super) struct Guard {
    /// Why waveforms are suspended.
    hazard: Reason,
    /// How long nothing has been wrong, while a hazard is still shown.
    quiet: Seconds,
    /// The volume above rest: the sum of the flows proposed since flow was last handed back.
    volume: Volume,
    /// How long optimal waveforms have taken the place of breaths.
    without_breaths: Timer,
    /// How long ago the last optimal waveform ended, while its time still counts.
    since_optimal: Timer,
    pub run: Run,
}

impl Guard {
    pub const EMPTY: Self = Self {
        hazard: Reason::None,
        quiet: Seconds::ZERO,
        volume: Volume::ZERO,
        without_breaths: Timer::ZERO,
        since_optimal: Timer::ZERO,
        run: Run::EMPTY,
    };

    /// Why the patient must be left alone in this tick. `fault` is whatever else is known to be
    /// wrong. No such fault turns off the limit on pressure.
    #[inline]
    pub fn hazard(&mut self, sample: &Sample, fault: Reason, settings: &Settings) -> Reason {
        let now = if sample.veto {
            Reason::Veto
        } else if sample.exceeds(settings.envelope.peak_pressure) {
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
    /// changes something only if the envelope has shrunk, or a plan has gone wrong.
    ///
    /// False if it has withdrawn the waveforms altogether, and raised a hazard.
    #[inline]
    pub fn enforce(&mut self, command: &mut Command, settings: &Settings) -> bool {
        let Settings { envelope, interval, .. } = settings;
        if let Some(oscillation) = &mut command.oscillation {
            let most = envelope.loudest_command();
            *oscillation = between(-most, *oscillation, most);
        }
        if command.periodic_flow.is_none() {
            self.count_rest(*interval);
        } else if self.without_breaths.fits(envelope.optimal_time, *interval) {
            self.since_optimal = Timer::ZERO;
        } else {
            return self.withdraw(command, Reason::TimeLimit);
        }
        let Some(asked) = command.inspiratory_flow.or(command.periodic_flow) else {
            self.volume = Volume::ZERO;
            return true;
        };
        let slowest = if command.periodic_flow.is_some() { -envelope.flow } else { Flow::ZERO };
        let volume = self.volume + asked * *interval;
        if (slowest..=envelope.flow).contains(&asked)
            && (Volume::ZERO..=envelope.volume).contains(&volume)
        {
            self.volume = volume;
            return true;
        }
        self.curb(command, slowest, asked, settings)
    }

    #[inline]
    fn count_rest(&mut self, interval: Seconds) {
        if self.without_breaths.0 > 0 && !self.since_optimal.fits(FRESH_GAS, interval) {
            self.without_breaths = Timer::ZERO;
        }
    }

    /// Proposes the nearest flow that keeps the lung between its resting volume and the limit.
    #[cold]
    #[inline(never)]
    fn curb(&mut self, command: &mut Command, slowest: Flow, asked: Flow, to: &Settings) -> bool {
        if !asked.0.is_finite() {
            return self.withdraw(command, Reason::NotFinite);
        }
        let Settings { envelope, interval, .. } = to;
        let most = between(Flow::ZERO, (envelope.volume - self.volume) / *interval, envelope.flow);
        let least = between(slowest, -self.volume / *interval, Flow::ZERO);
        let flow = between(least, asked, most);
        self.volume += flow * *interval;
        command.inspiratory_flow = command.inspiratory_flow.and(Some(flow));
        command.periodic_flow = command.periodic_flow.and(Some(flow));
        true
    }

    #[cold]
    #[inline(never)]
    fn withdraw(&mut self, command: &mut Command, reason: Reason) -> bool {
        (self.hazard, self.quiet, self.volume) = (reason, Seconds::ZERO, Volume::ZERO);
        (command.inspiratory_flow, command.periodic_flow) = (None, None);
        (command.oscillation, command.hazard) = (None, reason);
        false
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
