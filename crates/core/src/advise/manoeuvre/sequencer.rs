//! What all manoeuvres share: the checks on each breath, the directive, and the reports.

use super::occlusions::Occlusions;
use super::pressures::Pressures;
use super::situation::{Action, Findings, Situation};
use super::stay::Stay;
use super::titration::Titration;
use super::trial::Trial;
use super::{Decision, Directive, Manoeuvre, ManoeuvreError, ManoeuvreKind, ManoeuvreReport};
use super::{ManoeuvreState, Outcome, PEEP_STEP_INTERVAL};
use crate::advise::Envelope;
use crate::breath::Breath;
use crate::signal::{Point, Timebase};
use crate::{Hertz, Pressure, Reason, Seconds};

/// One cough may be a jolt. A second within this many breaths is a patient who is not at rest.
const COUGH_MEMORY: u32 = 8;
/// Longer than any breath, apart from its holds.
const APNOEA: Seconds = Seconds(20.0);
/// A decision waits for the end of a breath, and then for the analysis of it.
const BREATHS_TO_ACT: f32 = 1.5;

/// Runs one manoeuvre at a time.
#[derive(Debug)]
pub(crate) struct ManoeuvreSequencer {
    /// As the guard last said. The directive has the state that the sequencer wants.
    state: ManoeuvreState,
    request: Manoeuvre,
    pub directive: Directive,
    pub is_unsent: bool,
    pub report: ManoeuvreReport,
    pub is_unreported: bool,

    /// The host's counter at the latest point, and how many there have been since the start.
    counter: u32,
    points: u32,
    /// `points` when the last breath was reported, and when the latest one began.
    last_breath: u32,
    last_inspiration: u32,
    stay: Stay,
    /// Breaths left in which a cough would be the second.
    coughed: u32,
    recruited: Seconds,
    pressures: Pressures,

    trial: Trial,
    titration: Titration,
    occlusions: Occlusions,
}

impl ManoeuvreSequencer {
    pub const EMPTY: Self = Self {
        state: ManoeuvreState::Idle,
        request: Manoeuvre::EMPTY,
        directive: Directive::EMPTY,
        is_unsent: false,
        report: ManoeuvreReport::EMPTY,
        is_unreported: false,
        counter: 0,
        points: 0,
        last_breath: 0,
        last_inspiration: 0,
        stay: Stay::at(Pressure::ZERO, 0.0),
        coughed: 0,
        recruited: Seconds::ZERO,
        pressures: Pressures::at(Pressure::ZERO),
        trial: Trial::EMPTY,
        titration: Titration::EMPTY,
        occlusions: Occlusions::EMPTY,
    };

    /// Takes a request that has been checked against this `revision` of the settings.
    pub fn start(&mut self, request: &Manoeuvre, revision: u32, tone: Pressure) {
        let peep = request.present_peep;
        (self.state, self.request) = (ManoeuvreState::Running, *request);
        self.directive = Directive {
            run: self.directive.run.wrapping_add(1),
            revision,
            state: self.state,
            first_peep: peep,
            fallback_peep: request.fallback_peep,
            peep,
            tone,
            expiratory_hold: request.expiratory_hold,
            inspiratory_hold: request.inspiratory_hold,
            ..Directive::EMPTY
        };
        self.report = ManoeuvreReport::started(request.kind, peep, self.counter);
        (self.is_unsent, self.is_unreported) = (true, true);
        (self.points, self.last_breath, self.last_inspiration, self.coughed) = (0, 0, 0, 0);
        (self.stay, self.recruited) = (Stay::at(peep, 0.0), Seconds::ZERO);
        self.pressures = Pressures::at(peep);
        self.trial.reset();
        (self.titration, self.occlusions) = (Titration::EMPTY, Occlusions::EMPTY);
    }

    /// Asks for the fallback, unless it has been asked for already.
    pub fn abort(&mut self, reason: Reason) {
        if matches!(self.directive.state, ManoeuvreState::Running | ManoeuvreState::Completed) {
            (self.directive.state, self.directive.reason) = (ManoeuvreState::Aborted, reason);
            self.is_unsent = true;
        }
    }

    /// Takes the guard's word that the manoeuvre has ended.
    pub fn end(&mut self, outcome: &Outcome) {
        if outcome.run != self.directive.run || self.is_idle() {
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
        if self.state == ManoeuvreState::Running { self.directive.tone } else { Pressure::ZERO }
    }

    /// Until a hold has counted, any in the average is from before the manoeuvre.
    pub fn awaits_first_occlusion(&self) -> bool {
        self.is_running()
            && self.request.kind == ManoeuvreKind::Occlusion
            && self.occlusions.valid == 0
    }

    /// `fault` is what is wrong with the signals or the circuit now.
    pub fn push(&mut self, point: &Point, fault: Reason, timebase: Timebase) {
        self.counter = point.counter;
        if !self.is_running() {
            return;
        }
        self.points = self.points.saturating_add(1);
        let mut longest = APNOEA;
        if self.request.kind == ManoeuvreKind::Occlusion {
            longest += self.request.expiratory_hold.max(self.request.inspiratory_hold);
        }
        if fault.is_fault() {
            self.abort(fault);
        } else if self.points.wrapping_sub(self.last_inspiration) > timebase.points(longest) {
            self.abort(Reason::NoBreaths);
        }
    }

    pub fn begin_breath(&mut self) {
        self.last_inspiration = self.points;
    }

    /// True if this breath completed a series of occlusions.
    #[inline(never)]
    pub fn finish_breath(
        &mut self,
        found: &Findings<'_>,
        envelope: &Envelope,
        tone: Hertz,
        timebase: Timebase,
    ) -> bool {
        if !self.is_running() {
            return false;
        }
        let since =
            self.points.wrapping_sub(core::mem::replace(&mut self.last_breath, self.points));
        let duration = timebase.interval * since as f32;
        if self.directive.peep > envelope.sustained_peep {
            self.recruited += duration;
        }
        self.pressures.add(found.breath);
        (self.report.counter, self.report.elapsed) =
            (self.counter, timebase.interval * self.points as f32);
        self.report.note(found, &self.pressures);
        let action = match self.objection(found, envelope) {
            Some(action) => action,
            None => {
                self.stay.add(duration, self.report.flow_limitation);
                self.consult(found, envelope, tone)
            }
        };
        self.report.breaths = self.stay.breaths;
        self.act(action, found.breath, envelope);
        action == Action::Complete && self.request.kind == ManoeuvreKind::Occlusion
    }

    /// What must happen whatever the manoeuvre would like.
    fn objection(&mut self, found: &Findings<'_>, envelope: &Envelope) -> Option<Action> {
        let Findings { breath, quality, .. } = found;
        // The guard reads a hold's plateau directly, and the estimate does not allow for a hold.
        let is_estimated = self.request.kind != ManoeuvreKind::Occlusion;
        let coughed = self.coughed;
        self.coughed =
            if quality.spoiled == Reason::Cough { COUGH_MEMORY } else { coughed.saturating_sub(1) };
        Some(match quality.spoiled {
            Reason::Incomplete => Action::Stay,
            Reason::Cough if coughed == 0 => Action::Stay,
            fault if fault.is_fault() => Action::Abort(fault),
            _ if quality.effort => Action::Abort(Reason::Effort),
            _ if is_estimated && self.pressures.plateau_passes(envelope) => {
                Action::Abort(Reason::PlateauLimit)
            }
            // A breath that ends in an expiratory hold ends at total PEEP.
            _ if self.stay.is_at(breath.peep) || self.report.decision == Decision::Occlude => {
                return None;
            }
            _ if self.stay.stray() => Action::Abort(Reason::PeepNotFollowed),
            _ => Action::Stay,
        })
    }

    fn consult(&mut self, found: &Findings<'_>, envelope: &Envelope, tone: Hertz) -> Action {
        let peep = self.directive.peep;
        let (ceiling, limit) = self.pressures.ceiling(envelope, self.directive.tone);
        let steps_down = (envelope.highest_peep - envelope.sustained_peep) / envelope.peep_step;
        let way_down =
            breath_time(found.breath) * BREATHS_TO_ACT + PEEP_STEP_INTERVAL * (steps_down + 1.0);
        let now = Situation {
            request: &self.request,
            envelope,
            peep,
            breaths: self.stay.breaths,
            stay: self.stay.time,
            step: self.stay.step(found.step),
            limitation: self.stay.limitation,
            tone,
            peak: self.pressures.peak,
            delta_reactance: self.report.delta_reactance,
            ceiling,
            limit,
            recruitment_left: envelope.recruitment_time - self.recruited - way_down,
        };
        let report = &mut self.report;
        report.reactance = now.step.reactance.estimate();
        report.compliance = now.step.tidal_compliance.estimate();
        let action = match self.request.kind {
            ManoeuvreKind::PeepTrial => self.trial.decide(&now),
            ManoeuvreKind::Titration => self.titration.decide(&now),
            ManoeuvreKind::Occlusion => self.occlusions.decide(&now, found.occlusion),
        };
        if let Some(leader) = self.trial.leader() {
            report.best_reactance = leader.reactance.estimate();
        }
        let is_titrated =
            self.request.kind == ManoeuvreKind::Titration && action == Action::Complete;
        report.best_peep =
            self.trial.best_peep().or(is_titrated.then_some(peep)).unwrap_or(report.best_peep);
        report.occlusions = self.occlusions.valid;
        action
    }

    fn act(&mut self, action: Action, breath: &Breath, envelope: &Envelope) {
        match action {
            Action::Stay => {}
            Action::Abort(reason) => self.abort(reason),
            Action::Complete => {
                (self.directive.state, self.is_unsent) = (ManoeuvreState::Completed, true);
            }
            Action::Go(decision, peep, reason) => {
                let steps = (peep - self.directive.peep).abs() / envelope.peep_step;
                self.stay = Stay::at(peep, PEEP_STEP_INTERVAL * steps / breath_time(breath));
                self.directive.peep = peep;
                let occlusions = u32::from(decision == Decision::Occlude);
                self.directive.occlusions = self.directive.occlusions.wrapping_add(occlusions);
                (self.report.decision, self.report.peep, self.report.reason) =
                    (decision, peep, reason);
                (self.is_unsent, self.is_unreported) = (true, true);
            }
        }
    }
}

fn breath_time(breath: &Breath) -> Seconds {
    breath.inspiratory_time + breath.expiratory_time
}
