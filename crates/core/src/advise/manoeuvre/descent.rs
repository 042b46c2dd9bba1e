//! The way down in a PEEP trial: how long each step lasts, and when the descent is over.
//!
//! The steps are ranked as those of a clinician's trial are, after every breath.

use super::situation::{ROUNDING, Situation};
use crate::advise::peep::MAX_PEEP_STEPS;
use crate::advise::peep::curve::Curve;
use crate::advise::peep::ranking::{Ranking, least_elastance};
use crate::advise::peep::step::Step;
use crate::{Pressure, Reason, Seconds};

/// The steadier measure must be known to this share of the elastance, which is half of what a step
/// above a peak changes.
const PRECISION: f32 = 0.01;
/// Units take seconds to close, however fast the breaths come.
pub(super) const SHORTEST_STEP: Seconds = Seconds(14.0);
/// Once the curve has turned or bent, the question is whether the slowest units are closing.
const DECISIVE_STEP: Seconds = Seconds(27.0);
/// A curve has turned or bent once it does so by this share of the elastance.
const STRAIGHT: f32 = 0.002;
/// From this probability that units reopen, only reactance can decide, and it needs the longer step.
const MAY_REOPEN: f32 = 0.15;
/// The descent ends in mid-step once the lung has surely lost this share, so that it collapses no
/// more than it must,
const DECISIVE_LOSS: f32 = 0.04;
/// but not before this many breaths have had the chance to show flow limitation.
const FEWEST_BREATHS: u32 = 5;
/// A step that is still imprecise, or still drifting, after this long is taken as it is.
const LONGEST_STEP: Seconds = Seconds(60.0);
/// Slow breathing needs longer than that to show anything.
const ENOUGH_BREATHS: u32 = 10;
/// The chosen PEEP may do worse than it did in the descent by this share of the elastance.
const CONFIRMATION_SLACK: f32 = 0.05;

/// What the latest breath means for the descent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Progress {
    /// This step has more to show.
    Measuring,
    /// This step is known, and the lung has not surely collapsed.
    StepDone,
    /// The lung has collapsed, and the best step is known.
    Bracketed,
    Failed(Reason),
}

/// The steps so far, from the highest PEEP down.
#[derive(Debug)]
pub(super) struct Descent {
    steps: [Step; MAX_PEEP_STEPS],
    count: usize,
    pub ranking: Ranking,
}

impl Descent {
    pub const EMPTY: Self =
        Self { steps: [Step::EMPTY; MAX_PEEP_STEPS], count: 0, ranking: Ranking::EMPTY };

    pub fn clear(&mut self) {
        (self.count, self.ranking) = (0, Ranking::EMPTY);
    }

    pub fn begin_step(&mut self) {
        self.count = self.count.saturating_add(1).min(MAX_PEEP_STEPS);
        self.revise(&Step::EMPTY);
    }

    pub fn best_step(&self) -> Option<&Step> {
        self.steps().get(self.ranking.best)
    }

    pub fn first_peep(&self) -> Option<Pressure> {
        self.steps().first().map(|step| step.peep)
    }

    pub fn add_breath(&mut self, now: &Situation<'_>) -> Progress {
        if now.is_surely_limited() {
            return Progress::Failed(Reason::FlowLimited);
        }
        if is_off_step(now) {
            return Progress::Measuring;
        }
        self.revise(&now.step);
        let confidence;
        (self.ranking, confidence) = Ranking::of(self.steps());
        let Ranking { reason, has_collapsed, .. } = self.ranking;
        let is_last = now.peep - now.request.peep_step < now.request.lowest_peep - ROUNDING;
        let may_reopen = confidence.reopening > MAY_REOPEN;
        // A step after which the trial would give up gets all the time that it can have.
        let shortest = if reason == Reason::FlowLimited || is_last && may_reopen {
            LONGEST_STEP
        } else if may_reopen || !self.goes_straight_on() {
            DECISIVE_STEP
        } else {
            SHORTEST_STEP
        };
        let is_done = is_measured(now, shortest);
        let is_collapse = now.step.is_measured()
            && now.breaths >= FEWEST_BREATHS
            && !now.may_be_limited()
            && (is_last || !confidence.may_be_choke);
        match reason {
            Reason::None if is_collapse && (is_done || confidence.loss > DECISIVE_LOSS) => {
                Progress::Bracketed
            }
            _ if !is_done => Progress::Measuring,
            _ if !now.step.is_measured() => Progress::Failed(Reason::TooFewBreaths),
            Reason::FlowLimited => Progress::Failed(reason),
            Reason::NotBracketed if has_collapsed => Progress::Failed(reason),
            _ => Progress::StepDone,
        }
    }

    /// Whether the lung is about as compliant at `step` as it was at that PEEP on the way down.
    pub fn is_matched_by(&self, step: &Step) -> bool {
        let before = self.steps().iter().find(|before| before.peep < step.peep + ROUNDING);
        before.is_some_and(|&before| {
            let (pair, elastance) = ([before, *step], before.elastance());
            let curves = [Curve::oscillatory(&pair, elastance), Curve::tidal(&pair, elastance)];
            step.is_measured() && curves.iter().all(|it| it.sure_loss(0, 1) <= CONFIRMATION_SLACK)
        })
    }

    fn steps(&self) -> &[Step] {
        self.steps.get(..self.count).unwrap_or_default()
    }

    fn revise(&mut self, step: &Step) {
        if let Some(last) = self.steps.get_mut(self.count.wrapping_sub(1)) {
            *last = *step;
        }
    }

    /// Whether tidal elastance has neither risen nor left its line in the present step.
    fn goes_straight_on(&self) -> bool {
        let tidal = Curve::tidal(self.steps(), least_elastance(self.steps()).unwrap_or(1.0));
        let (above, present) = (self.count.wrapping_sub(2), self.count.wrapping_sub(1));
        tidal.is_measured(present)
            && tidal.loss(above, present).value < STRAIGHT
            && tidal.bend(above).value.abs() < STRAIGHT
    }
}

/// Whether staying at this PEEP, for `shortest` at least, would teach no more.
pub(super) fn is_measured(now: &Situation<'_>, shortest: Seconds) -> bool {
    let step = &now.step;
    let steadier = if step.tidal.is_known() { step.tidal } else { step.oscillatory };
    let is_precise = step.is_settled && steadier.margin <= PRECISION * step.elastance();
    !is_off_step(now)
        && ((is_precise && now.duration >= shortest && now.breaths >= FEWEST_BREATHS)
            || (now.duration >= LONGEST_STEP && now.breaths >= ENOUGH_BREATHS))
}

/// A breath whose PEEP is a little off belongs to no step. The next is waited for, but not for ever.
fn is_off_step(now: &Situation<'_>) -> bool {
    now.step.breaths == 0 && now.duration < LONGEST_STEP * 2.0
}
