//! Where a manoeuvre stands, as the host and the guard are told it.

use super::{
    Decision, Directive, Manoeuvre, ManoeuvreError, ManoeuvreReport, ManoeuvreState, Outcome,
};
use crate::{Pressure, Reason};

/// Starts, aborts and ends one manoeuvre at a time. The sequencer makes the decisions in between.
#[derive(Debug)]
pub(crate) struct ManoeuvreStatus {
    /// What the guard last said. The directive has the state that the background task wants.
    state: ManoeuvreState,
    /// The guard has not yet been sent the present directive.
    pub is_unsent: bool,
    /// The host has not yet been given the present report.
    pub is_unreported: bool,
    /// The manoeuvre was started for a patient before the present one.
    is_stale: bool,
    /// The amplitude of the manoeuvre's own tone, or zero.
    tone: Pressure,
    pub directive: Directive,
    pub request: Manoeuvre,
    pub report: ManoeuvreReport,
}

impl ManoeuvreStatus {
    pub const EMPTY: Self = Self {
        state: ManoeuvreState::Idle,
        is_unsent: false,
        is_unreported: false,
        is_stale: false,
        tone: Pressure::ZERO,
        directive: Directive::EMPTY,
        request: Manoeuvre::EMPTY,
        report: ManoeuvreReport::EMPTY,
    };

    /// Takes a request that has been checked against this `revision` of the settings.
    pub fn start(&mut self, request: &Manoeuvre, revision: u32, tone: Pressure, counter: u32) {
        let peep = request.present_peep;
        (self.state, self.request, self.tone) = (ManoeuvreState::Running, *request, tone);
        self.directive = Directive {
            run: self.directive.run.wrapping_add(1),
            revision,
            state: self.state,
            first_peep: peep,
            fallback_peep: request.fallback_peep,
            peep,
            expiratory_hold: request.expiratory_hold,
            inspiratory_hold: request.inspiratory_hold,
            ..Directive::EMPTY
        };
        self.report = ManoeuvreReport::started(request.kind, peep, counter);
        (self.is_unsent, self.is_unreported, self.is_stale) = (true, true, false);
    }

    /// Asks for the fallback, unless it has been asked for already.
    pub fn abort(&mut self, reason: Reason) {
        if matches!(self.directive.state, ManoeuvreState::Running | ManoeuvreState::Completed) {
            (self.directive.state, self.directive.reason) = (ManoeuvreState::Aborted, reason);
            self.is_unsent = true;
        }
    }

    /// For a new patient. The host still hears that the manoeuvre was aborted, but nothing of what
    /// it had found.
    pub fn forget_patient(&mut self) {
        self.is_stale = true;
        self.is_unreported &= matches!(self.report.decision, Decision::Started | Decision::Aborted);
        self.report.forget_measurements();
    }

    /// Takes the guard's word that the manoeuvre has ended.
    pub fn end(&mut self, outcome: &Outcome) {
        let is_stale_answer = self.is_stale && !outcome.reason.is_fault();
        if outcome.run != self.directive.run || self.is_idle() || is_stale_answer {
            return;
        }
        self.state = ManoeuvreState::Completed;
        if outcome.reason.is_fault() {
            (self.state, self.directive.state) = (ManoeuvreState::Aborted, ManoeuvreState::Aborted);
        }
        self.report.end(outcome);
        self.is_unreported = true;
    }

    /// Hands PEEP back, once the host has been told of the last ending that there will be.
    pub fn acknowledge(&mut self) -> Result<(), ManoeuvreError> {
        if self.state == ManoeuvreState::Running
            || self.state != self.directive.state
            || self.is_unreported
        {
            return Err(ManoeuvreError::UnderWay);
        }
        self.is_unsent = true;
        (self.state, self.directive.state) = (ManoeuvreState::Idle, ManoeuvreState::Idle);
        Ok(())
    }

    pub fn is_idle(&self) -> bool {
        self.state == ManoeuvreState::Idle
    }

    /// Whether it is still making decisions.
    pub fn is_running(&self) -> bool {
        self.directive.state == ManoeuvreState::Running
    }

    /// The amplitude that the manoeuvre is playing.
    pub fn tone(&self) -> Pressure {
        if self.state == ManoeuvreState::Running { self.tone } else { Pressure::ZERO }
    }
}
