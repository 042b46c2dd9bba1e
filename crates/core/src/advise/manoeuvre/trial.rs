//! The decremental PEEP trial (Kostic et al., 2011), with each step only as long as it needs to be.

use super::Decision;
use super::descent::{Descent, Progress, SHORTEST_STEP, is_measured};
use super::situation::{Action, ROUNDING, Situation};
use crate::advise::peep::ranking::Ranking;
use crate::advise::peep::step::Step;
use crate::{Pressure, Reason, Seconds};

/// A climb that has less room than this has reached its ceiling.
const LEAST_RISE: Pressure = Pressure(0.5);
/// A climb stays this far below the ceiling. It takes a step in each breath, and the lung goes on
/// filling for several breaths after the last of them.
const CLIMBING_ROOM: Pressure = Pressure(0.7);
/// Units that closed in the last steps take about this long to open again at the first.
const REOPENING_TIME: Seconds = Seconds(15.0);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Climbing,
    Recruiting,
    Descending,
    /// After the fall, with no second recruitment.
    Returning,
    Confirming,
}

#[derive(Debug)]
pub(super) struct Trial {
    stage: Stage,
    descent: Descent,
    /// The descent is over, and its best step is known.
    has_fallen: bool,
    /// The lung has been taken back to the top since then, or is on its way.
    is_reopened: bool,
}

impl Trial {
    pub const EMPTY: Self = Self {
        stage: Stage::Climbing,
        descent: Descent::EMPTY,
        has_fallen: false,
        is_reopened: false,
    };

    pub fn reset(&mut self) {
        (self.stage, self.has_fallen, self.is_reopened) = (Stage::Climbing, false, false);
        self.descent.clear();
    }

    pub fn decide(&mut self, now: &Situation<'_>) -> Action {
        match self.stage {
            Stage::Climbing => self.climb(now),
            Stage::Recruiting => self.recruit(now),
            Stage::Descending => self.descend(now),
            Stage::Returning => self.go_to_best(now),
            Stage::Confirming => self.confirm(now),
        }
    }

    /// The best step so far.
    pub fn best_step(&self) -> Option<&Step> {
        self.descent.best_step()
    }

    pub fn ranking(&self) -> &Ranking {
        &self.descent.ranking
    }

    pub fn best_peep(&self) -> Option<Pressure> {
        self.best_step().filter(|_| self.has_fallen).map(|step| step.peep)
    }

    /// One step a breath, each only if the last breath's pressures leave room for it.
    fn climb(&mut self, now: &Situation<'_>) -> Action {
        let request = now.request;
        let top = if request.recruits() { request.recruitment_peep } else { request.highest_peep };
        let next = top.min(now.peep + now.envelope.peep_step);
        let ceiling = now.ceiling - CLIMBING_ROOM;
        let limit = if top - now.peep < ROUNDING {
            Reason::None
        } else if next > now.envelope.sustained_peep && !self.can_recruit(now) {
            return self.leave_top(now, Reason::RecruitmentLimit);
        } else if ceiling >= next.min(now.peep + LEAST_RISE) {
            return Action::go(Decision::Climb, next.min(ceiling));
        } else if now.breaths < 2 {
            // That ceiling was a guess from the PEEP before.
            return Action::Wait;
        } else {
            now.limit
        };
        if !request.recruits() && !self.has_fallen {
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
        let request = now.request;
        if now.duration
            >= if request.recruits() { request.recruitment_time } else { REOPENING_TIME }
        {
            self.leave_top(now, Reason::None)
        } else if now.peep > now.envelope.sustained_peep && !self.can_recruit(now) {
            self.leave_top(now, Reason::RecruitmentLimit)
        } else {
            Action::Wait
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
        self.step_to(first.max(request.lowest_peep), limit)
    }

    fn step_to(&mut self, peep: Pressure, limit: Reason) -> Action {
        self.stage = Stage::Descending;
        self.descent.begin_step();
        Action::Go(Decision::StepDown, peep, limit)
    }

    fn descend(&mut self, now: &Situation<'_>) -> Action {
        let (next, lowest) = (now.peep - now.request.peep_step, now.request.lowest_peep);
        match self.descent.add_breath(now) {
            Progress::Measuring => Action::Wait,
            Progress::Bracketed => self.stop_descent(now),
            Progress::Failed(reason) => Action::Abort(reason),
            Progress::StepDone if next < lowest - ROUNDING => {
                Action::Abort(self.ranking().reason.or(Reason::FlowLimited))
            }
            Progress::StepDone => self.step_to(next.max(lowest), Reason::None),
        }
    }

    fn stop_descent(&mut self, now: &Situation<'_>) -> Action {
        (self.has_fallen, self.is_reopened) = (true, now.request.recruits());
        self.stage = if now.request.recruits() { Stage::Climbing } else { Stage::Returning };
        // The lung is collapsing here, so the way back begins in this breath.
        let back = self.chosen_peep(now).min(now.peep + now.envelope.peep_step);
        Action::go(Decision::FallConfirmed, back)
    }

    /// No higher than the first step, whose pressures the descent has shown to be inside the limits.
    fn chosen_peep(&self, now: &Situation<'_>) -> Pressure {
        let first = self.descent.first_peep().unwrap_or(now.peep);
        (self.best_peep().unwrap_or(now.peep) + now.request.peep_margin).min(first)
    }

    fn go_to_best(&mut self, now: &Situation<'_>) -> Action {
        self.stage = Stage::Confirming;
        Action::go(Decision::Confirm, self.chosen_peep(now))
    }

    /// The lung must be about as compliant as it was at this PEEP on the way down.
    fn confirm(&mut self, now: &Situation<'_>) -> Action {
        if !is_measured(now, SHORTEST_STEP) {
            Action::Wait
        } else if self.descent.is_matched_by(&now.step) {
            Action::Complete
        } else if core::mem::replace(&mut self.is_reopened, true) {
            Action::Abort(Reason::NotConfirmed)
        } else {
            // What closed in the last steps needs the first step's pressure to open it again.
            self.stage = Stage::Climbing;
            Action::Go(Decision::Climb, now.peep, Reason::NotConfirmed)
        }
    }
}
