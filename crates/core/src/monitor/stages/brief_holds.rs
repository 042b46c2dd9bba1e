//! The stage that orders pauses and occlusions in a patient who breathes, and reads occluded efforts.

use super::{Notice, Shared, Stage, StageKind};
use crate::advise::brief_holds::{HoldKind, PauseSchedule, occlusion_fits, pauses_fit};
use crate::advise::manoeuvre::ManoeuvreError::{NotAllowed, UnderWay};
use crate::breath::{Breaths, Frame};
use crate::estimate::occluded_effort::{Development, OccludedEffort, OccludedEffortMeter};
use crate::monitor::config::require;
use crate::monitor::{Config, Error, Event};
use crate::signal::Excitation;
use crate::{Reason, Seconds};
use core::mem::take;

/// A hold that the guard has released reaches the frames within this time, unless samples were lost.
/// It is several times the look-ahead, and longer than the queue of readings.
const LONGEST_LAG: Seconds = Seconds(5.0);

/// How far the host's call for an occlusion has got. Each call gets exactly one answer.
#[derive(Clone, Copy, PartialEq)]
#[repr(u8)] // So that the first is all zero bits.
enum Request {
    None,
    /// The frames have yet to show the hold.
    Waiting,
    Holding,
    /// Its answer is in `effort`, and the host has yet to be given it.
    Answered,
}

/// Gives [`Event::OccludedEffort`] and [`Event::PausesEnded`]. The pauses are for the muscle stage to read.
pub struct BriefHoldStage {
    request: Request,
    /// The analysis's counter at the call. An earlier hold does not answer it.
    called_at: u32,
    /// The frames left in which the hold must show, once the guard has released it.
    frames_left: u32,
    is_effort_unread: bool,
    pauses: PauseSchedule,
    effort: OccludedEffort,
    meter: OccludedEffortMeter,
}

impl BriefHoldStage {
    pub(in crate::monitor) fn set_pauses(
        &mut self,
        breaths: u32,
        length: Seconds,
        shared: &mut Shared,
    ) -> Result<(), Error> {
        if breaths == 0 {
            self.end_pauses(Reason::Stopped, shared);
            return Ok(());
        }
        let Config { class, envelope, .. } = &shared.config;
        require(envelope.allows_manoeuvres, NotAllowed.into())?;
        require(pauses_fit(breaths, length, *class, envelope), Error::BriefHold)?;
        self.pauses.set(breaths, length, &mut shared.brief_hold);
        Ok(())
    }

    pub(in crate::monitor) fn occlude(
        &mut self,
        longest: Seconds,
        shared: &mut Shared,
    ) -> Result<(), Error> {
        let Config { class, envelope, .. } = &shared.config;
        require(envelope.allows_manoeuvres, NotAllowed.into())?;
        require(occlusion_fits(longest, *class, envelope), Error::BriefHold)?;
        require(shared.manoeuvre.is_idle() && self.request == Request::None, UnderWay.into())?;
        if !self.pauses.is_running() {
            shared.brief_hold.begin_series();
        }
        shared.brief_hold.ask(HoldKind::Occlusion, longest);
        (self.request, self.called_at, self.frames_left) = (Request::Waiting, shared.counter, 0);
        Ok(())
    }

    fn end_pauses(&mut self, reason: Reason, shared: &mut Shared) {
        self.pauses.end(reason, shared.counter, &mut shared.brief_hold);
    }

    /// Answers the call for an occlusion with a refusal, if it has no answer yet.
    fn give_up(&mut self, reason: Reason, shared: &mut Shared) {
        shared.brief_hold.withdraw(HoldKind::Occlusion);
        if matches!(self.request, Request::Waiting | Request::Holding) {
            self.effort = OccludedEffort::refused(shared.counter, reason);
            self.request = Request::Answered;
        }
    }

    fn end_all(&mut self, reason: Reason, shared: &mut Shared) {
        self.end_pauses(reason, shared);
        self.give_up(reason, shared);
    }

    fn heed_guard(&mut self, shared: &mut Shared) {
        match shared.brief_hold.take_outcome() {
            Some((HoldKind::Pause, outcome)) => {
                if let Some(reason) = self.pauses.note_outcome(outcome) {
                    self.end_pauses(reason, shared);
                }
            }
            Some((_, Reason::None)) => self.frames_left = shared.timebase.points(LONGEST_LAG),
            Some((_, reason)) => self.give_up(reason, shared),
            None if self.frames_left == 1 => self.give_up(Reason::MissingSamples, shared),
            None => {}
        }
        self.frames_left = self.frames_left.saturating_sub(1);
    }
}

impl StageKind for BriefHoldStage {
    const RANK: u8 = 55;
    const EMPTY: Self = Self {
        request: Request::None,
        called_at: 0,
        frames_left: 0,
        is_effort_unread: false,
        pauses: PauseSchedule::EMPTY,
        effort: OccludedEffort::EMPTY,
        meter: OccludedEffortMeter::EMPTY,
    };
}

impl Stage for BriefHoldStage {
    fn notice(&mut self, notice: Notice, shared: &mut Shared) {
        match notice {
            Notice::Vetoed => self.end_all(Reason::Veto, shared),
            Notice::Stopped => self.end_all(Reason::Stopped, shared),
            Notice::NewPatient => self.end_all(Reason::SettingsChanged, shared),
            Notice::NewSignals => {
                self.give_up(Reason::SettingsChanged, shared);
                shared.brief_hold.withdraw(HoldKind::Pause);
                self.is_effort_unread = false;
                self.meter.reset(shared.timebase);
            }
            Notice::NewSettings => {
                let Config { class, envelope, .. } = &shared.config;
                let (fits, is_allowed) =
                    (self.pauses.fits(*class, envelope), envelope.allows_manoeuvres);
                if !fits {
                    self.end_pauses(Reason::SettingsChanged, shared);
                }
                if !is_allowed {
                    self.give_up(Reason::SettingsChanged, shared);
                }
            }
            Notice::ManoeuvreStarted => {
                self.give_up(Reason::Stopped, shared);
                shared.brief_hold.withdraw(HoldKind::Pause);
            }
            Notice::BreathEnded => {
                let is_free = shared.manoeuvre.is_idle()
                    && shared.excitation == Excitation::None
                    && self.request == Request::None;
                self.pauses.count_breath(is_free, &mut shared.brief_hold);
            }
            _ => {}
        }
    }

    fn frame(&mut self, frame: &Frame, shared: &mut Shared) -> bool {
        self.heed_guard(shared);
        let is_after_call = frame.point.counter.wrapping_sub(self.called_at).cast_signed() > 0;
        // The guard does not hear of every fault, and a clipped sensor blinds its limits on pressure.
        if frame.point.spoiled.is_fault() {
            shared.brief_hold.withdraw(HoldKind::Pause);
            if is_after_call {
                self.give_up(frame.point.spoiled, shared);
            }
        }
        match (self.meter.push(frame, shared.tone, shared.timebase), self.request) {
            (Development::EffortEnded, _) => self.is_effort_unread = true,
            (Development::HoldBegan, Request::Waiting) if is_after_call => {
                self.request = Request::Holding
            }
            (Development::HoldEnded(reason), Request::Holding) => self.give_up(reason, shared),
            _ => {}
        }
        self.is_due(shared)
    }

    fn is_due(&self, _: &Shared) -> bool {
        self.request == Request::Answered || self.is_effort_unread || self.pauses.has_ending
    }

    fn work<'a>(&'a mut self, shared: &'a mut Shared, _: &Breaths) -> Option<Event<'a>> {
        if take(&mut self.pauses.has_ending) {
            return Some(Event::PausesEnded(&self.pauses.ending));
        }
        if self.request != Request::Answered {
            self.is_effort_unread = false;
            self.effort = self.meter.read(shared.tone, shared.timebase)?;
        }
        self.effort.requested = matches!(self.request, Request::Holding | Request::Answered);
        if self.effort.requested {
            self.request = Request::None;
            shared.brief_hold.withdraw(HoldKind::Occlusion);
        }
        Some(Event::OccludedEffort(&self.effort))
    }
}
