//! The limits on a manoeuvre, and the fallback when one is met.

use super::holds::Holds;
use super::{Timer, between};
use crate::advise::manoeuvre::ManoeuvreState::{self, Aborted, Completed, Idle, Running};
use crate::advise::manoeuvre::{Directive, Outcome, PEEP_STEP_INTERVAL};
use crate::monitor::Command;
use crate::monitor::settings::Settings;
use crate::{Phase, Pressure, Reason, Sample};

const _: () = assert!(PEEP_STEP_INTERVAL.0 == 1.0, "the guard counts it as one second");

/// One manoeuvre, from the tick that starts it until the host acknowledges its end.
#[derive(Debug)]
pub(in crate::monitor) struct Run {
    /// The sequencer's wishes.
    pub directive: Directive,
    id: u32,
    state: ManoeuvreState,
    reason: Reason,
    /// Fixed at the start, so that no later directive can move it.
    fallback: Pressure,
    peep: Pressure,
    /// PEEP has left the host's own setting, and is the library's to propose.
    has_moved: bool,
    total: Timer,
    recruiting: Timer,
    /// What `total` read when PEEP last moved.
    last_step: Timer,
    since_inspiration: Timer,
    holds: Holds,
}

impl Run {
    pub const EMPTY: Self = Self {
        directive: Directive::EMPTY,
        id: 0,
        state: Idle,
        reason: Reason::None,
        fallback: Pressure::ZERO,
        peep: Pressure::ZERO,
        has_moved: false,
        total: Timer::ZERO,
        recruiting: Timer::ZERO,
        last_step: Timer::ZERO,
        since_inspiration: Timer::ZERO,
        holds: Holds::EMPTY,
    };

    /// After a new directive. It `is_vetoed` if a veto came while it was on its way.
    #[inline(always)]
    pub fn heed(&mut self, is_vetoed: bool) {
        let directive = &mut self.directive;
        if directive.run != self.id {
            (self.id, self.state, self.reason) = (directive.run, Running, Reason::None);
            (self.fallback, self.peep) = (directive.fallback_peep, directive.first_peep);
            (self.total, self.recruiting, self.since_inspiration) =
                (Timer::ZERO, Timer::ZERO, Timer::ZERO);
            (self.has_moved, self.holds) = (false, Holds::EMPTY);
        }
        if directive.state == Idle && self.state != Running {
            self.state = Idle;
        } else if is_vetoed {
            (directive.state, directive.reason) = (Aborted, Reason::Veto);
        }
    }

    #[inline(always)]
    pub fn state(&self) -> ManoeuvreState {
        self.state
    }

    #[inline(always)]
    pub fn is_idle(&self) -> bool {
        self.state == Idle
    }

    /// Fills in the manoeuvre's part of a command that has its hazard. Gives any ending in this tick.
    #[inline(always)]
    pub fn tick(
        &mut self,
        sample: &Sample,
        is_after_gap: bool,
        settings: &Settings,
        command: &mut Command,
    ) -> Option<Outcome> {
        let before = self.state;
        if before != Aborted {
            let objection = self.objection(sample, command.hazard, settings);
            self.reason = match (objection, before) {
                // The timers would not count the time that is missing.
                (Reason::None, Running) if is_after_gap && self.total.0 > 0 => {
                    Reason::MissingSamples
                }
                (Reason::None, Running) => self.proceed(sample.phase, settings, command),
                _ => objection,
            };
        }
        if self.reason.is_fault() {
            let (least, most) = (settings.lowest_peep.get(), settings.sustained_peep.get());
            self.peep = between(least, self.fallback, most);
            (self.state, self.has_moved) = (Aborted, true);
            (command.expiratory_hold, command.inspiratory_hold) = (false, false);
        }
        command.peep = self.has_moved.then_some(self.peep);
        (command.manoeuvre, command.ending) = (self.state, self.reason);
        (self.state != before).then(|| Outcome {
            run: self.id,
            reason: self.reason,
            counter: sample.counter,
            pressure: sample.pressure,
            elapsed: settings.interval.get() * self.total.0 as f32,
            peep: self.peep,
        })
    }

    /// What takes away any PEEP but the fallback. A completed manoeuvre's PEEP outlasts a fault of
    /// the signals, such as suction, since nothing is being decided from them. The limits on
    /// pressure hold through any fault.
    #[inline(always)]
    fn objection(&mut self, sample: &Sample, hazard: Reason, settings: &Settings) -> Reason {
        if sample.phase == Phase::Inspiration || sample.phase == Phase::Unknown {
            self.since_inspiration = Timer::ZERO;
        }
        let shows_plateau = !self.since_inspiration.fits(settings.closing_ticks.get());
        if matches!(hazard, Reason::Veto | Reason::PressureLimit)
            || (hazard.is_fault() && self.state == Running)
        {
            hazard
        } else if self.directive.revision != settings.revision.get() {
            Reason::SettingsChanged
        } else if self.directive.state == Aborted {
            self.directive.reason.or(Reason::Stopped)
        } else if shows_plateau && sample.exceeds(settings.plateau_pressure.get()) {
            Reason::PlateauLimit
        } else {
            Reason::None
        }
    }

    /// Follows the directive as far as the envelope lets it. Gives the limit that ends it, if any.
    #[inline(always)]
    fn proceed(&mut self, phase: Phase, settings: &Settings, command: &mut Command) -> Reason {
        let wanted = self.directive.peep;
        let range = settings.lowest_peep.get()..=settings.highest_peep.get();
        // Each step ends between these two, so PEEP needs no check once it has moved.
        let is_in_range = range.contains(&wanted) && (self.has_moved || range.contains(&self.peep));
        if !(settings.allows_manoeuvres.get() && is_in_range) {
            return Reason::PeepLimit;
        }
        let since_step = self.total.0.wrapping_sub(self.last_step.0);
        if wanted != self.peep && (!self.has_moved || since_step >= settings.one_second.get()) {
            let step = settings.peep_step.get();
            self.peep = between(self.peep - step, wanted, self.peep + step);
            (self.has_moved, self.last_step) = (true, self.total);
        }
        let is_recruiting = self.peep > settings.sustained_peep.get();
        if !self.total.fits(settings.total_ticks.get()) {
            Reason::TimeLimit
        } else if is_recruiting && !self.recruiting.fits(settings.recruitment_ticks.get()) {
            Reason::RecruitmentLimit
        } else if self.directive.state == Completed && self.peep == wanted && !is_recruiting {
            self.state = Completed;
            Reason::None
        } else {
            self.holds.tick(&self.directive, phase, settings, command)
        }
    }
}
