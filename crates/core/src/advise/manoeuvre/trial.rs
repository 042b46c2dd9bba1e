//! The decremental PEEP trial (Kostic et al., 2011), with each step only as long as it needs to be.

use super::Decision;
use super::situation::{Action, ROUNDING, Situation};
use crate::advise::peep::ranking::Ranking;
use crate::advise::peep::settling::Level;
use crate::advise::peep::step::Step;
use crate::advise::peep::{PEEP_STEPS, PeepBasis};
use crate::numerics::statistics::combine;
use crate::{Pressure, Reason, Seconds};

/// A climb that has less room than this has reached its ceiling.
const LEAST_RISE: Pressure = Pressure(0.5);
/// A step's margin, as a share of the lung's elasticity: about what one step near the peak changes.
const PRECISION: f32 = 0.03;
/// A step that is still rough, or still drifting, after this long is taken as it is.
const LONGEST_STAY: Seconds = Seconds(60.0);
/// Slow breathing needs longer than that to show anything.
const ENOUGH_BREATHS: u32 = 12;
/// The chosen PEEP may do worse than it did in the descent by this share of the lung's elasticity.
const CONFIRMATION_SLACK: f32 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Climbing,
    Recruiting,
    Descending,
    Confirming,
}

#[derive(Debug)]
pub(super) struct Trial {
    stage: Stage,
    /// From the highest PEEP down. The last is the present one, while descending.
    steps: [Step; PEEP_STEPS],
    count: usize,
    ranking: Ranking,
    /// The descent is over, and `ranking` has the best step.
    has_fallen: bool,
}

impl Trial {
    pub const EMPTY: Self = Self {
        stage: Stage::Climbing,
        steps: [Step::EMPTY; PEEP_STEPS],
        count: 0,
        ranking: Ranking::EMPTY,
        has_fallen: false,
    };

    pub fn reset(&mut self) {
        (self.stage, self.count) = (Stage::Climbing, 0);
        (self.ranking, self.has_fallen) = (Ranking::EMPTY, false);
    }

    pub fn decide(&mut self, now: &Situation<'_>) -> Action {
        match self.stage {
            Stage::Climbing => self.climb(now),
            Stage::Recruiting => self.recruit(now),
            Stage::Descending => self.descend(now),
            Stage::Confirming => self.confirm(now),
        }
    }

    /// The step that leads so far.
    pub fn leader(&self) -> Option<&Step> {
        self.steps.get(self.ranking.best).filter(|_| self.ranking.basis != PeepBasis::None)
    }

    pub fn best_peep(&self) -> Option<Pressure> {
        self.leader().filter(|_| self.has_fallen).map(|step| step.peep)
    }

    /// One step a breath, each only if the last breath's pressures leave room for it.
    fn climb(&mut self, now: &Situation<'_>) -> Action {
        let request = now.request;
        let top = if request.recruits() { request.recruitment_peep } else { request.highest_peep };
        let next = top.min(now.peep + now.envelope.peep_step);
        let limit = if top - now.peep < ROUNDING {
            Reason::None
        } else if next > now.envelope.sustained_peep && !self.can_recruit(now) {
            return self.leave_top(now, Reason::RecruitmentLimit);
        } else if now.ceiling >= next.min(now.peep + LEAST_RISE) {
            return Action::go(Decision::Climb, next.min(now.ceiling));
        } else if now.breaths < 2 {
            // That ceiling was a guess from the PEEP before.
            return Action::Stay;
        } else {
            now.limit
        };
        if !request.recruits() {
            return self.leave_top(now, limit);
        }
        self.stage = Stage::Recruiting;
        Action::Go(Decision::Recruit, now.peep, limit)
    }

    /// The first recruitment leaves half of the envelope's time for the second.
    fn can_recruit(&self, now: &Situation<'_>) -> bool {
        let kept = if self.has_fallen { 0.0 } else { 0.5 };
        now.recruitment_left > now.envelope.recruitment_time * kept
    }

    fn recruit(&mut self, now: &Situation<'_>) -> Action {
        if now.stay >= now.request.recruitment_time {
            self.leave_top(now, Reason::None)
        } else if now.peep > now.envelope.sustained_peep && !self.can_recruit(now) {
            self.leave_top(now, Reason::RecruitmentLimit)
        } else {
            Action::Stay
        }
    }

    fn leave_top(&mut self, now: &Situation<'_>, limit: Reason) -> Action {
        if self.has_fallen {
            return self.go_to_best(now);
        }
        // The first of the clinician's steps that the climb reached.
        let request = now.request;
        let shortfall = (request.highest_peep - now.peep - ROUNDING) / request.peep_step;
        let skipped = if shortfall > 0.0 { shortfall as u32 + 1 } else { 0 };
        let first = request.highest_peep - request.peep_step * skipped as f32;
        if first < request.lowest_peep - ROUNDING {
            return Action::Abort(limit);
        }
        // Having been measured, the recruitment can show that a higher PEEP is worse.
        if now.step.reactance.known && now.peep > first + LEAST_RISE {
            (self.steps[0], self.count) = (now.step, 1);
        }
        self.step_to(first.max(request.lowest_peep), limit)
    }

    fn step_to(&mut self, peep: Pressure, limit: Reason) -> Action {
        (self.stage, self.count) = (Stage::Descending, self.count.saturating_add(1));
        Action::Go(Decision::StepDown, peep, limit)
    }

    fn descend(&mut self, now: &Situation<'_>) -> Action {
        let Some(steps @ [.., _]) = self.steps.get_mut(..self.count) else {
            return Action::Abort(Reason::NotBracketed);
        };
        if let Some(present) = steps.last_mut() {
            *present = now.step;
        }
        self.ranking = Ranking::of(steps, now.tone);
        let is_measured = self.is_measured(now);
        let is_known = now.step.merit(self.basis()).known;
        if self.ranking.falls_below && is_known && (is_measured || !self.ranking.reason.is_fault())
        {
            return self.stop_descent(now);
        }
        let next = now.peep - now.request.peep_step;
        if !is_measured {
            Action::Stay
        } else if !is_known {
            Action::Abort(Reason::TooFewBreaths)
        } else if next < now.request.lowest_peep - ROUNDING {
            Action::Abort(Reason::NotBracketed)
        } else {
            self.step_to(next.max(now.request.lowest_peep), Reason::None)
        }
    }

    fn stop_descent(&mut self, now: &Situation<'_>) -> Action {
        if self.ranking.reason.is_fault() {
            return Action::Abort(self.ranking.reason);
        }
        self.has_fallen = true;
        // The lung is collapsing here, so the way back begins in this breath.
        let back = self.chosen_peep(now).min(now.peep + now.envelope.peep_step);
        self.stage = if now.request.recruits() { Stage::Climbing } else { Stage::Recruiting };
        Action::go(Decision::FallConfirmed, back)
    }

    fn chosen_peep(&self, now: &Situation<'_>) -> Pressure {
        let best = self.best_peep().unwrap_or(now.peep);
        // The descent has shown that the pressures at its first step are inside the envelope.
        let tried = self.steps[0].peep.min(now.request.highest_peep);
        (best + now.request.peep_margin).min(tried)
    }

    fn go_to_best(&mut self, now: &Situation<'_>) -> Action {
        self.stage = Stage::Confirming;
        Action::go(Decision::Confirm, self.chosen_peep(now))
    }

    /// The lung must be about as compliant as it was at this PEEP on the way down.
    fn confirm(&self, now: &Situation<'_>) -> Action {
        if !self.is_measured(now) {
            return Action::Stay;
        }
        let merit = now.step.merit(self.basis());
        let slack = CONFIRMATION_SLACK * self.scale(now);
        let is_near =
            |step: &&Step| (step.peep - now.peep).abs() < now.request.peep_step - ROUNDING;
        let is_matched = |before: Level| {
            before.known && before.mean - merit.mean <= slack + combine(before.margin, merit.margin)
        };
        let mut neighbours = self.steps.iter().take(self.count).filter(is_near);
        if merit.known && neighbours.any(|step| is_matched(step.merit(self.basis()))) {
            Action::Complete
        } else {
            Action::Abort(Reason::NotConfirmed)
        }
    }

    /// Whether staying at this PEEP would teach no more.
    fn is_measured(&self, now: &Situation<'_>) -> bool {
        let merit = now.step.merit(self.basis());
        let is_precise = merit.margin <= PRECISION * self.scale(now);
        (merit.known && merit.settled && is_precise)
            || (now.stay >= LONGEST_STAY && now.breaths >= ENOUGH_BREATHS)
    }

    /// The tone, until it has clearly failed.
    fn basis(&self) -> PeepBasis {
        if self.ranking.basis == PeepBasis::Tidal {
            PeepBasis::Tidal
        } else {
            PeepBasis::Oscillatory
        }
    }

    fn scale(&self, now: &Situation<'_>) -> f32 {
        now.step.scale(self.basis(), now.tone.angular())
    }
}
