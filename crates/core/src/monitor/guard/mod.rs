//! The one place that enforces the envelope. Every command passes through it, in the control loop.
//!
//! It needs nothing from the background task but the limits, and checks every order against them.
//! This file limits the waveforms, `run` a manoeuvre's PEEP and time, and `holds` its holds.
//! `brief_holds` limits the pauses and occlusions of a patient who breathes.

mod brief_holds;
mod holds;
mod run;

use super::settings::Settings;
use crate::{Flow, Pressure, Reason, Volume};
use brief_holds::BriefHolds;
use run::Run;

/// Optimal waveforms count against one time limit unless the host has had this many seconds for
/// breaths of its own between them. It is two breaths at 12 a minute.
const FRESH_GAS_SECONDS: u32 = 10;

#[derive(Debug)]
pub(super) struct Guard {
    /// Why waveforms are suspended.
    hazard: Reason,
    /// The ticks for which nothing more may be wrong, before waveforms start again.
    until_recovery: u32,
    /// The volume above rest: the sum of the flows proposed since flow was last handed back.
    volume: Volume,
    /// How long optimal waveforms have taken the place of breaths.
    without_breaths: Timer,
    /// How long ago the last optimal waveform ended, while its time still counts.
    since_optimal: Timer,
    pub run: Run,
    pub brief_holds: BriefHolds,
}

impl Guard {
    pub const EMPTY: Self = Self {
        hazard: Reason::None,
        until_recovery: 0,
        volume: Volume::ZERO,
        without_breaths: Timer::ZERO,
        since_optimal: Timer::ZERO,
        run: Run::EMPTY,
        brief_holds: BriefHolds::EMPTY,
    };

    /// For a tick in which something is wrong. The hazard stands until a second has passed with none.
    #[inline(always)]
    pub fn suspend(&mut self, hazard: Reason, settings: &Settings) -> Reason {
        (self.hazard, self.until_recovery) = (hazard, settings.one_second.get());
        hazard
    }

    /// For a tick in which nothing is wrong. Gives the hazard that still stands, if one does.
    #[inline(always)]
    pub fn recover(&mut self) -> Reason {
        if self.until_recovery <= 1 {
            return Reason::None;
        }
        self.until_recovery -= 1;
        self.hazard
    }

    #[inline(always)]
    pub fn limit_tone(tone: Pressure, settings: &Settings) -> Pressure {
        let most = settings.loudest_command.get();
        if tone.abs() <= most { tone } else { between(-most, tone, most) }
    }

    /// Brings a flow inside the envelope, or gives the hazard for which it must be withdrawn. Plans
    /// are checked beforehand, so this acts only if the envelope has shrunk, optimal waveforms have
    /// followed each other, or a plan has gone wrong.
    #[inline(always)]
    pub fn limit_flow(
        &mut self,
        asked: Flow,
        is_periodic: bool,
        settings: &Settings,
    ) -> Result<Flow, Reason> {
        if !is_periodic {
            self.count_fresh_gas(settings);
        } else if self.without_breaths.fits(settings.optimal_ticks.get()) {
            self.since_optimal = Timer::ZERO;
        } else {
            return Err(Reason::TimeLimit);
        }
        let volume = self.volume + asked * settings.interval.get();
        let speed = if is_periodic { asked.abs() } else { asked };
        if is_from_zero_to(speed.0, settings.flow.get().0)
            && is_from_zero_to(volume.0, settings.volume.get().0)
        {
            self.volume = volume;
            return Ok(asked);
        }
        if !asked.0.is_finite() {
            return Err(Reason::NotFinite);
        }
        // The nearest flow that keeps the lung between its resting volume and the limit.
        let (fastest, rate) = (settings.flow.get(), settings.rate.get().0);
        let slowest = if is_periodic { -fastest } else { Flow::ZERO };
        let room = Flow((settings.volume.get() - self.volume).0 * rate);
        let least = between(slowest, Flow(-self.volume.0 * rate), Flow::ZERO);
        let flow = between(least, asked, between(Flow::ZERO, room, fastest));
        self.volume += flow * settings.interval.get();
        Ok(flow)
    }

    /// For a tick in which flow is the host's.
    #[inline(always)]
    pub fn hand_back(&mut self, settings: &Settings) {
        self.volume = Volume::ZERO;
        self.count_fresh_gas(settings);
    }

    #[inline(always)]
    fn count_fresh_gas(&mut self, settings: &Settings) {
        if self.without_breaths.0 > 0
            && !self.since_optimal.fits(settings.one_second.get().wrapping_mul(FRESH_GAS_SECONDS))
        {
            self.without_breaths = Timer::ZERO;
        }
    }
}

/// For a positive `limit`, in one comparison. As integers, positive numbers keep their order, and
/// negative ones and NaN lie above them all.
#[inline(always)]
fn is_from_zero_to(value: f32, limit: f32) -> bool {
    value.to_bits() <= limit.to_bits()
}

/// NaN becomes `least`. By comparisons, since `min` and `max` are calls on a Cortex-M4F.
#[inline(always)]
fn between<T: PartialOrd>(least: T, value: T, most: T) -> T {
    if value > most {
        most
    } else if value >= least {
        value
    } else {
        least
    }
}

/// Counts ticks. It wraps after 24 days at the fastest rate, long after any limit has stopped it.
#[derive(Clone, Copy, Debug)]
struct Timer(u32);

impl Timer {
    const ZERO: Self = Self(0);

    /// Counts the coming tick, and says whether it is within `limit`.
    #[inline(always)]
    fn fits(&mut self, limit: u32) -> bool {
        self.0 = self.0.wrapping_add(1);
        self.0 <= limit
    }
}

#[cfg(test)]
mod tests;
