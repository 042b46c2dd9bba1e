//! Times the holds of an occlusion. The background task lags too far behind to do it.

use super::{Timer, between};
use crate::advise::manoeuvre::Directive;
use crate::monitor::Command;
use crate::monitor::settings::Settings;
use crate::waveform::whole_ticks;
use crate::{Phase, Reason, Seconds};

/// The longest that a request stands before its hold begins: a breath at 5 a minute.
pub(super) const LONGEST_WAIT_SECONDS: u32 = 12;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Asking {
    Nothing,
    Expiratory,
    Inspiratory,
}

#[derive(Debug)]
pub(super) struct Holds {
    /// Occlusions begun in this manoeuvre.
    begun: u32,
    asking: Asking,
    waited: Timer,
    held: Timer,
}

impl Holds {
    pub const EMPTY: Self =
        Self { begun: 0, asking: Asking::Nothing, waited: Timer::ZERO, held: Timer::ZERO };

    /// Puts the request for a hold in the command. Gives the reason if the host does not follow it.
    #[inline(always)]
    pub fn tick(
        &mut self,
        directive: &Directive,
        phase: Phase,
        settings: &Settings,
        command: &mut Command,
    ) -> Reason {
        let (hold, length, next) = match self.asking {
            Asking::Nothing => return self.begin(directive, phase, settings),
            Asking::Expiratory => {
                (Phase::ExpiratoryHold, directive.expiratory_hold, Asking::Inspiratory)
            }
            Asking::Inspiratory => {
                (Phase::InspiratoryHold, directive.inspiratory_hold, Asking::Nothing)
            }
        };
        if phase == hold {
            // This tick is held whatever the answer, so the question is whether the next would fit.
            let length = between(Seconds::ZERO, length, settings.hold.get());
            if !self.held.fits(whole_ticks(length, settings.rate.get()).saturating_sub(1)) {
                self.ask(next);
            }
        } else if self.held.0 > 0 || !self.may_wait(phase, settings) {
            return Reason::HoldNotFollowed;
        }
        command.expiratory_hold = self.asking == Asking::Expiratory;
        command.inspiratory_hold = self.asking == Asking::Inspiratory;
        Reason::None
    }

    /// Waits for an exhalation, so that no hold of the host's own is under way and made longer.
    #[inline(always)]
    fn begin(&mut self, directive: &Directive, phase: Phase, settings: &Settings) -> Reason {
        if self.begun == directive.occlusions {
            return Reason::None;
        }
        if phase == Phase::Exhalation {
            self.begun = directive.occlusions;
            let has_both = directive.expiratory_hold > Seconds::ZERO;
            self.ask(if has_both { Asking::Expiratory } else { Asking::Inspiratory });
        } else if !self.may_wait(phase, settings) {
            return Reason::HoldNotFollowed;
        }
        Reason::None
    }

    /// Counts a tick of waiting. No hold can be timed while the phase is unknown.
    #[inline(always)]
    fn may_wait(&mut self, phase: Phase, settings: &Settings) -> bool {
        let longest = settings.one_second.get().wrapping_mul(LONGEST_WAIT_SECONDS);
        phase != Phase::Unknown && self.waited.fits(longest)
    }

    #[inline(always)]
    fn ask(&mut self, asking: Asking) {
        (self.asking, self.waited, self.held) = (asking, Timer::ZERO, Timer::ZERO);
    }
}
