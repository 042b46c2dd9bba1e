//! Times a pause, or the occlusion of one effort, and keeps it inside the envelope.

use super::Timer;
use super::holds::LONGEST_WAIT_SECONDS;
use crate::advise::brief_holds::{HoldKind, HoldOrder, HoldOutcome};
use crate::advise::manoeuvre::ManoeuvreState;
use crate::estimate::occluded_effort::Swing;
use crate::monitor::Command;
use crate::monitor::settings::Settings;
use crate::numerics::bounds::Bounds;
use crate::waveform::whole_ticks;
use crate::{Phase, Pressure, Reason, Sample};

/// Each hold is followed by this many times its length of ventilation, so holds take a fifth of the
/// time at most.
const REST_PER_HOLD: u32 = 4;
/// An occlusion is released when pressure has regained this share of its fall. A leak or a heartbeat
/// can keep it from regaining all.
const RELEASING_RECOVERY: f32 = 0.85;

#[derive(Debug)]
pub(in crate::monitor) struct BriefHolds {
    /// The last order that was finished with, and the last that was begun.
    finished: HoldOrder,
    order: HoldOrder,
    is_asking: bool,
    /// The host's counter in the last tick that asked for the hold.
    last_asked: u32,
    waited: Timer,
    held: Timer,
    /// The time in all the holds of this series.
    total: Timer,
    /// The host's counter in the last tick of a hold, and the ticks of rest that it calls for.
    last_held: u32,
    rest: u32,
    swing: Swing,
}

impl BriefHolds {
    pub const EMPTY: Self = Self {
        finished: HoldOrder::NONE,
        order: HoldOrder::NONE,
        is_asking: false,
        last_asked: 0,
        waited: Timer::ZERO,
        held: Timer::ZERO,
        total: Timer::ZERO,
        last_held: 0,
        rest: 0,
        swing: Swing::at(Pressure::ZERO),
    };

    #[inline(always)]
    pub fn has_work(&self, order: HoldOrder) -> bool {
        order != self.finished
    }

    /// Puts the request for a hold in a command that has its hazard. Gives the outcome if the order
    /// is finished with. A tick in which this is not called asks for no hold, and ends any.
    #[inline(always)]
    pub fn tick(
        &mut self,
        order: HoldOrder,
        is_vetoed: bool,
        sample: &Sample,
        settings: &Settings,
        command: &mut Command,
    ) -> Option<HoldOutcome> {
        if order != self.order && order != HoldOrder::NONE {
            if !order.shares_series_with(self.order) {
                self.total = Timer::ZERO;
            }
            (self.order, self.is_asking) = (order, false);
            (self.waited, self.held) = (Timer::ZERO, Timer::ZERO);
        }
        let ending = if order == HoldOrder::NONE || command.manoeuvre != ManoeuvreState::Idle {
            Reason::Stopped
        } else if command.hazard.is_fault() {
            command.hazard
        } else if is_vetoed {
            Reason::Veto
        } else if !settings.allows_manoeuvres.get() {
            Reason::SettingsChanged
        } else if self.is_asking {
            self.ask(sample, settings, command)?
        } else {
            self.begin(sample, settings)?
        };
        self.finished = order;
        Some(order.outcome(ending))
    }

    /// Waits out the rest, and then for an exhalation, so that no hold of the host's own is made longer.
    #[inline(always)]
    fn begin(&mut self, sample: &Sample, settings: &Settings) -> Option<Reason> {
        if sample.counter.wrapping_sub(self.last_held) < self.rest {
            return None;
        }
        (self.is_asking, self.last_asked) = (sample.phase == Phase::Exhalation, sample.counter);
        self.wait(sample.phase, settings)
    }

    #[inline(always)]
    fn ask(
        &mut self,
        sample: &Sample,
        settings: &Settings,
        command: &mut Command,
    ) -> Option<Reason> {
        // The timers would not count the time that is missing.
        if core::mem::replace(&mut self.last_asked, sample.counter).wrapping_add(1)
            != sample.counter
        {
            return Some(Reason::MissingSamples);
        }
        let is_pause = self.order.kind() == HoldKind::Pause;
        let hold = if is_pause { Phase::InspiratoryHold } else { Phase::ExpiratoryHold };
        let ending = if sample.phase == hold {
            self.hold(is_pause, sample, settings)
        } else if self.held.0 > 0 {
            Some(Reason::HoldNotFollowed)
        } else {
            self.wait(sample.phase, settings)
        };
        if sample.phase == Phase::ExpiratoryHold && !is_pause {
            // The tone's swing could pass for an effort.
            command.oscillation = command.oscillation.and(Some(Pressure::ZERO));
        }
        if ending.is_none() {
            (command.inspiratory_hold, command.expiratory_hold) = (is_pause, !is_pause);
        }
        ending
    }

    /// This tick is held whatever the answer, so the question is whether the next would fit.
    #[inline(always)]
    fn hold(&mut self, is_pause: bool, sample: &Sample, settings: &Settings) -> Option<Reason> {
        if self.held.0 == 0 {
            self.swing = Swing::at(sample.pressure);
        }
        let length = self.order.length().at_most(settings.hold.get());
        let fits = self.held.fits(whole_ticks(length, settings.rate.get()).saturating_sub(1));
        (self.last_held, self.rest) = (sample.counter, self.held.0.wrapping_mul(REST_PER_HOLD));
        let shows_plateau = self.held.0 > settings.closing_ticks.get();
        if !self.total.fits(settings.total_ticks.get().saturating_sub(1)) {
            Some(Reason::TimeLimit)
        } else if shows_plateau && sample.pressure > settings.plateau_pressure.get() {
            Some(Reason::PlateauLimit)
        } else {
            let interval = settings.interval.get();
            let has_relaxed =
                !is_pause && self.swing.has_ended(sample.pressure, interval, RELEASING_RECOVERY);
            (has_relaxed || !fits).then_some(Reason::None)
        }
    }

    /// Counts a tick of waiting. No hold can be timed while the phase is unknown.
    #[inline(always)]
    fn wait(&mut self, phase: Phase, settings: &Settings) -> Option<Reason> {
        let longest = settings.one_second.get().wrapping_mul(LONGEST_WAIT_SECONDS);
        if self.total.0 >= settings.total_ticks.get() {
            Some(Reason::TimeLimit)
        } else {
            (phase == Phase::Unknown || !self.waited.fits(longest))
                .then_some(Reason::HoldNotFollowed)
        }
    }
}
