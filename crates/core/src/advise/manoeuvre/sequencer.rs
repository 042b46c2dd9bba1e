//! What all manoeuvres share: the checks on each breath, and acting on a decision.

use super::occlusions::Occlusions;
use super::pressures::Pressures;
use super::requested_peep::RequestedPeep;
use super::situation::{Action, Findings, Situation};
use super::titration::Titration;
use super::trial::Trial;
use super::{
    Decision, Manoeuvre, ManoeuvreKind, ManoeuvreState, ManoeuvreStatus, PEEP_STEP_INTERVAL,
};
use crate::advise::Envelope;
use crate::advise::peep::step::Step;
use crate::breath::{Breath, Frame};
use crate::signal::Timebase;
use crate::{Hertz, Phase, Pressure, Reason, Seconds};

/// One cough may be a jolt. A second within this many breaths is a patient who is not at rest.
const COUGH_MEMORY: u32 = 8;
/// Longer than any breath, apart from its holds.
const APNOEA: Seconds = Seconds(20.0);
/// A decision waits for the end of a breath, and then for the analysis of it.
const BREATHS_TO_ACT: f32 = 1.5;

/// Makes the decisions of a running manoeuvre, and writes them in its [`ManoeuvreStatus`].
#[derive(Debug)]
pub(crate) struct ManoeuvreSequencer {
    /// How many frames there have been since the start.
    points: u32,
    /// `points` when the last breath was reported, and when the latest one began.
    last_breath: u32,
    last_inspiration: u32,
    requested: RequestedPeep,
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
        points: 0,
        last_breath: 0,
        last_inspiration: 0,
        requested: RequestedPeep::new(Pressure::ZERO, 0.0),
        coughed: 0,
        recruited: Seconds::ZERO,
        pressures: Pressures::at(Pressure::ZERO),
        trial: Trial::EMPTY,
        titration: Titration::EMPTY,
        occlusions: Occlusions::EMPTY,
    };

    pub fn start(&mut self, request: &Manoeuvre) {
        let peep = request.present_peep;
        (self.points, self.last_breath, self.last_inspiration, self.coughed) = (0, 0, 0, 0);
        (self.requested, self.recruited) = (RequestedPeep::new(peep, 0.0), Seconds::ZERO);
        self.pressures = Pressures::at(peep);
        self.trial.reset();
        (self.titration, self.occlusions) = (Titration::EMPTY, Occlusions::EMPTY);
    }

    /// Until a hold has counted, any in the average is from before the manoeuvre.
    pub fn awaits_first_occlusion(&self, status: &ManoeuvreStatus) -> bool {
        status.is_running()
            && status.request.kind == ManoeuvreKind::Occlusion
            && self.occlusions.valid == 0
    }

    /// Keeps time while the manoeuvre runs, and aborts it if the breaths stop.
    pub fn push(&mut self, frame: &Frame, status: &mut ManoeuvreStatus, timebase: Timebase) {
        self.points = self.points.saturating_add(1);
        if frame.phase == Phase::Inspiration && frame.elapsed == Seconds::ZERO {
            self.last_inspiration = self.points;
        }
        let mut longest = APNOEA;
        if status.request.kind == ManoeuvreKind::Occlusion {
            longest += status.request.expiratory_hold.max(status.request.inspiratory_hold);
        }
        if self.points.wrapping_sub(self.last_inspiration) > timebase.points(longest) {
            status.abort(Reason::NoBreaths);
        }
    }

    /// True if this breath completed a series of occlusions.
    #[inline(never)]
    pub fn finish_breath(
        &mut self,
        status: &mut ManoeuvreStatus,
        found: &Findings<'_>,
        envelope: &Envelope,
        tone: Hertz,
        timebase: Timebase,
    ) -> bool {
        if !status.is_running() {
            // A completed manoeuvre keeps PEEP until it is acknowledged, so the limit still applies.
            if status.directive.state == ManoeuvreState::Completed {
                self.pressures.add(found.breath);
                if self.pressures.plateau_passes(&status.request, envelope) {
                    status.abort(Reason::PlateauLimit);
                }
            }
            return false;
        }
        let since =
            self.points.wrapping_sub(core::mem::replace(&mut self.last_breath, self.points));
        let duration = timebase.interval * since as f32;
        if status.directive.peep > envelope.sustained_peep {
            self.recruited += duration;
        }
        self.pressures.add(found.breath);
        (status.report.counter, status.report.elapsed) =
            (found.counter, timebase.interval * self.points as f32);
        status.report.note(found, &self.pressures);
        let action = match self.objection(status, found, envelope) {
            Some(action) => action,
            None => {
                self.requested.count_breath(duration, status.report.flow_limitation);
                self.consult(status, found, envelope, tone)
            }
        };
        status.report.breaths = self.requested.breaths;
        self.act(status, action, found.breath, envelope);
        action == Action::Complete && status.request.kind == ManoeuvreKind::Occlusion
    }

    /// What must happen whatever the manoeuvre would like.
    fn objection(
        &mut self,
        status: &ManoeuvreStatus,
        found: &Findings<'_>,
        envelope: &Envelope,
    ) -> Option<Action> {
        let Findings { breath, quality, .. } = found;
        let coughed = self.coughed;
        self.coughed =
            if quality.spoiled == Reason::Cough { COUGH_MEMORY } else { coughed.saturating_sub(1) };
        Some(match quality.spoiled {
            Reason::Incomplete => Action::Wait,
            Reason::Cough if coughed == 0 => Action::Wait,
            fault if fault.is_fault() => Action::Abort(fault),
            _ if quality.effort && !status.request.goes_by_tone_alone() => {
                Action::Abort(Reason::Effort)
            }
            _ if self.pressures.plateau_passes(&status.request, envelope) => {
                Action::Abort(Reason::PlateauLimit)
            }
            // A breath that ends in an expiratory hold ends at total PEEP.
            _ if self.requested.is_met_by(breath.peep)
                || status.report.decision == Decision::Occlude =>
            {
                return None;
            }
            _ if self.requested.count_miss() => Action::Abort(Reason::PeepNotFollowed),
            _ => Action::Wait,
        })
    }

    fn consult(
        &mut self,
        status: &mut ManoeuvreStatus,
        found: &Findings<'_>,
        envelope: &Envelope,
        tone: Hertz,
    ) -> Action {
        let peep = status.directive.peep;
        let (ceiling, limit) = self.pressures.ceiling(envelope, status.tone());
        let steps_down = (envelope.highest_peep - envelope.sustained_peep) / envelope.peep_step;
        let way_down =
            breath_time(found.breath) * BREATHS_TO_ACT + PEEP_STEP_INTERVAL * (steps_down + 1.0);
        let mut step = self.requested.step(found.step);
        if status.request.goes_by_tone_alone() {
            // A few passive breaths among active ones would measure some steps and not others.
            step.tidal = Step::EMPTY.tidal;
        }
        let now = Situation {
            request: &status.request,
            envelope,
            peep,
            breaths: self.requested.breaths,
            duration: self.requested.duration,
            step,
            limitation: self.requested.limitation,
            peak: self.pressures.peak,
            ceiling,
            limit,
            recruitment_left: envelope.recruitment_time - self.recruited - way_down,
        };
        let report = &mut status.report;
        report.reactance = now.step.reactance(tone);
        report.compliance = now.step.tidal_compliance();
        let action = match status.request.kind {
            ManoeuvreKind::PeepTrial => self.trial.decide(&now),
            ManoeuvreKind::Titration => self.titration.decide(&now),
            ManoeuvreKind::Occlusion => self.occlusions.decide(&now, found.occlusion),
        };
        if let Some(best) = self.trial.best_step() {
            report.best_reactance = best.reactance(tone);
            report.tidal_recruitment = self.trial.ranking().reopens;
            report.rule = self.trial.ranking().rule;
        }
        let is_titrated =
            status.request.kind == ManoeuvreKind::Titration && action == Action::Complete;
        report.best_peep =
            self.trial.best_peep().or(is_titrated.then_some(peep)).unwrap_or(report.best_peep);
        report.occlusions = self.occlusions.valid;
        action
    }

    fn act(
        &mut self,
        status: &mut ManoeuvreStatus,
        action: Action,
        breath: &Breath,
        envelope: &Envelope,
    ) {
        match action {
            Action::Wait => {}
            Action::Abort(reason) => status.abort(reason),
            Action::Complete => {
                (status.directive.state, status.is_unsent) = (ManoeuvreState::Completed, true);
            }
            Action::Go(decision, peep, reason) => {
                let steps = (peep - status.directive.peep).abs() / envelope.peep_step;
                self.requested =
                    RequestedPeep::new(peep, PEEP_STEP_INTERVAL * steps / breath_time(breath));
                status.directive.peep = peep;
                let occlusions = u32::from(decision == Decision::Occlude);
                status.directive.occlusions = status.directive.occlusions.wrapping_add(occlusions);
                (status.report.decision, status.report.peep, status.report.reason) =
                    (decision, peep, reason);
                (status.is_unsent, status.is_unreported) = (true, true);
            }
        }
    }
}

fn breath_time(breath: &Breath) -> Seconds {
    breath.inspiratory_time + breath.expiratory_time
}
