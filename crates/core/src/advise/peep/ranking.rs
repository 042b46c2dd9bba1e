//! The best step of a trial, and whether the steps below it prove that the lung collapses there.

use super::curve::Curve;
use super::knee::{Knee, TISSUE_STIFFENING};
use super::step::Step;
use super::{PeepBasis, PeepDirection, PeepRule};
use crate::numerics::bounds::Bounds;
use crate::{Pressure, Reason};

/// What advice is worth one step above the knee and one step below it, beside 1 at the knee. After
/// a coarse step, the lung below the knee has often lost too much. After a fine one it has not, and
/// a step above the knee is more PEEP than is needed. The cohort set these.
const WORTH_IN_COARSE_STEPS: [f32; 2] = [0.96, 0.5];
const WORTH_IN_FINE_STEPS: [f32; 2] = [0.5, 0.96];
/// Steps of 1 cmH2O are fine, and steps of 2 are coarse.
const FINE_STEP: Pressure = Pressure(1.5);
/// A gain of this share in one step is too large to have a collapse hidden in it.
const PLAIN_GAIN: f32 = 0.025;
/// The knee must lie within a step of the advice with this probability.
const LEAST_SUPPORT: f32 = 0.6;
/// Reactance shows a collapse once a level curve is this unlikely: three and a half standard errors
/// if one step is surely worse, and otherwise four. Two are enough if tidal elastance already points
/// to units that reopen.
const UNLIKELY_WITH_WORSE_STEP: f32 = 3e-3;
const UNLIKELY: f32 = 2e-4;
const UNLIKELY_AFTER_STEEPENING: f32 = 0.1;
/// With no one step surely worse, the last must have lost this share of the elastance, which is more
/// than a lung drifts by.
const LEAST_POOLED_LOSS: f32 = 0.02;
/// A loss at the tone of this share of the elastance, beyond what the breath's loss accounts for,
/// shows units that reopen. Less can come from overdistension.
const LEAST_DISAGREEMENT: f32 = 0.02;
/// Airway walls are ten or more times stiffer than tissue, and are all that the tone sees of a
/// choked lung. Collapse seldom costs the tone this share more than the breath in one step.
const CHOKE_DISAGREEMENT: f32 = 0.2;
/// A step cannot be told from the best if it is this probable as the knee,
const POSSIBLE: f32 = 0.1;
/// or if their elastances differ by less than their margin, or than this share.
const TIE: f32 = 0.005;

/// What a descent shows. Steps are given by their index, from the highest PEEP down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ranking {
    pub basis: PeepBasis,
    pub rule: PeepRule,
    pub best: usize,
    /// The highest and the lowest step that cannot be told from the best.
    pub highest: usize,
    pub lowest: usize,
    /// How many steps, from the first, were surely free of flow limitation.
    pub free_steps: usize,
    /// The lung was surely stiffer below the best step.
    pub has_collapsed: bool,
    /// Reactance shows a collapse that tidal elastance understates.
    pub reopens: bool,
    /// Why the best step is not to be recommended.
    pub reason: Reason,
}

/// How firm a ranking is, for a trial that can choose to measure more.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Confidence {
    /// The least that the last step has lost since the best, by either measure, as a share of the
    /// elastance.
    pub loss: f32,
    /// The probability that units reopen within the breath.
    pub reopening: f32,
    /// The collapse shows mostly at the tone, and only at the last step. So would airways that are
    /// about to choke.
    pub may_be_choke: bool,
}

/// Both measures of the steps that were free of flow limitation.
struct Curves<'a> {
    steps: &'a [Step],
    tone: Curve,
    tidal: Curve,
}

impl Ranking {
    pub const EMPTY: Self = Self {
        basis: PeepBasis::None,
        rule: PeepRule::None,
        best: 0,
        highest: 0,
        lowest: 0,
        free_steps: 0,
        has_collapsed: false,
        reopens: false,
        reason: Reason::None,
    };

    /// Takes up to [`super::MAX_PEEP_STEPS`] steps.
    #[inline(never)]
    pub fn of(steps: &[Step]) -> (Self, Confidence) {
        let Some(elastance) = least_elastance(steps) else {
            let reason = if steps.is_empty() { Reason::NoTrial } else { Reason::TooFewBreaths };
            return (Self { reason, ..Self::EMPTY }, Confidence::default());
        };
        let (tone, tidal) = (Curve::oscillatory(steps, elastance), Curve::tidal(steps, elastance));
        // The tone is the basis unless it measured under two thirds as many steps as the breaths did.
        let has_tone = 3 * tone.measured_steps() >= 2 * tidal.measured_steps();
        let basis = if has_tone { PeepBasis::Oscillatory } else { PeepBasis::Tidal };
        let mut curves = Curves { steps, tone, tidal };
        let is_choked = curves.drop_choked_steps();
        let knee = Knee::of(&mut curves.tone, &curves.tidal);
        let Curves { steps, tone, tidal } = &curves;

        let best = curves.down_to_peak(best_step(&knee, steps));
        let support = knee.at(best.wrapping_sub(1)) + knee.at(best) + knee.at(best + 1);
        let shows_in_breaths = tidal.rises_below(best);
        let has_collapsed = shows_in_breaths || curves.tone_shows_collapse(best, &knee);
        let reopens = has_collapsed && (knee.steepens_near(best) || curves.disagree_below(best));

        let mut around_best = steps.iter().take(best + 2).skip(best.saturating_sub(1));
        let reason = if is_choked && !has_collapsed {
            Reason::FlowLimited
        } else if !around_best.all(Step::is_measured) {
            Reason::TooFewBreaths
        } else if !has_collapsed || best == 0 {
            Reason::NotBracketed
        } else if support < LEAST_SUPPORT {
            Reason::Imprecise
        } else {
            Reason::None
        };

        // The tidal curve has its say only while it agrees with the tone.
        let by_either = |test: &dyn Fn(&Curve) -> bool| test(tone) || !reopens && test(tidal);
        let is_as_good = |&other: &usize| {
            knee.at(other) >= POSSIBLE || !by_either(&|curve| curve.differs(best, other, TIE))
        };
        let highest = (0..best).rev().take_while(is_as_good).last().unwrap_or(best);
        let lowest = (best + 1..steps.len()).take_while(is_as_good).last().unwrap_or(best);
        let rule = match reason {
            Reason::None if by_either(&|curve| curve.rises_above(best)) => PeepRule::Peak,
            Reason::None => PeepRule::Knee,
            _ => PeepRule::None,
        };
        let last = steps.len().wrapping_sub(1);
        let loss = tone.sure_loss(best, last).at_least(tidal.sure_loss(best, last));
        let only_at_tone = !shows_in_breaths && tidal.measured_steps() > 0
            || curves.disagreement(best, last) > 0.5 * CHOKE_DISAGREEMENT;
        let may_be_choke = only_at_tone && best + 1 >= last;
        let free_steps = steps.len();
        (
            Self { basis, rule, best, highest, lowest, free_steps, has_collapsed, reopens, reason },
            Confidence { loss, reopening: knee.reopening, may_be_choke },
        )
    }

    pub fn direction(&self) -> PeepDirection {
        match (self.reason, self.has_collapsed) {
            (Reason::NotBracketed, true) => PeepDirection::Higher,
            (Reason::NotBracketed, false) => PeepDirection::Lower,
            _ => PeepDirection::None,
        }
    }
}

impl Curves<'_> {
    /// Airways that choke would pass for a collapse. This drops the steps from the first choke down,
    /// and the one above it, which may have been choked for a moment. True if there was a choke.
    fn drop_choked_steps(&mut self) -> bool {
        let is_choked = |(index, step): (usize, &Step)| {
            let above = index.wrapping_sub(1);
            // A choke that opens and shuts with the tone leaves no reactance to measure.
            let loses_tone = self.tone.is_measured(above) && !self.tone.is_measured(index);
            step.is_limited
                || loses_tone && self.tidal.is_worse(above, index)
                || self.disagreement(above, index) > CHOKE_DISAGREEMENT
        };
        let Some(choked) = self.steps.iter().enumerate().position(is_choked) else { return false };
        let free = choked.saturating_sub(1);
        self.steps = self.steps.get(..free).unwrap_or_default();
        self.tone.truncate(free);
        self.tidal.truncate(free);
        true
    }

    /// The fitted shape is only a guide. A step that is plainly worse than the next is not the best.
    fn down_to_peak(&self, from: usize) -> usize {
        let curve = if self.tone.measured_steps() > 0 { &self.tone } else { &self.tidal };
        let is_beaten = |&index: &usize| curve.sure_loss(index + 1, index) > PLAIN_GAIN;
        (from..self.steps.len()).find(|index| !is_beaten(index)).unwrap_or(from)
    }

    fn tone_shows_collapse(&self, best: usize, knee: &Knee) -> bool {
        // The advice may lie a step above the trough, from which a loss is measured.
        let shows_at = |to| (best..to).take(2).any(|from| self.tone.is_worse(from, to));
        let unlikely = if knee.steepens_near(best) { UNLIKELY_AFTER_STEEPENING } else { UNLIKELY };
        let at_last = self.tone.loss(best, self.steps.len().wrapping_sub(1));
        knee.level_tone < UNLIKELY_WITH_WORSE_STEP && (best + 1..self.steps.len()).any(shows_at)
            || knee.level_tone < unlikely && at_last.value > LEAST_POOLED_LOSS
    }

    fn disagree_below(&self, best: usize) -> bool {
        (best + 1..self.steps.len()).any(|to| self.disagreement(best, to) > LEAST_DISAGREEMENT)
    }

    /// The least that the tone has lost between two steps, beyond what the breath's loss accounts for.
    #[inline(never)]
    fn disagreement(&self, from: usize, to: usize) -> f32 {
        let (of_tone, of_breath) = (self.tone.loss(from, to), self.tidal.loss(from, to));
        let explained = TISSUE_STIFFENING * (of_breath.value + of_breath.margin).at_least(0.0);
        if of_breath.is_known() { of_tone.value - of_tone.margin - explained } else { 0.0 }
    }
}

/// cmH2O/L: the elastance of the most compliant step, by the tidal measure if any step has it.
#[inline(never)]
pub(crate) fn least_elastance(steps: &[Step]) -> Option<f32> {
    let has_tidal = steps.iter().any(|step| step.tidal.is_known());
    let counts = |step: &&Step| step.is_measured() && step.tidal.is_known() == has_tidal;
    steps.iter().filter(counts).map(Step::elastance).reduce(Bounds::at_most)
}

/// The step of greatest expected worth. That is the first step only if collapse began there.
fn best_step(knee: &Knee, steps: &[Step]) -> usize {
    let is_fine = matches!(steps, [.., above, last] if above.peep - last.peep < FINE_STEP);
    let [above, below] = if is_fine { WORTH_IN_FINE_STEPS } else { WORTH_IN_COARSE_STEPS };
    let (mut best, mut greatest) = (0, 0.0);
    for index in usize::from(knee.at(1) > knee.at(0))..steps.len() {
        let worth =
            below * knee.at(index.wrapping_sub(1)) + knee.at(index) + above * knee.at(index + 1);
        if worth > greatest {
            (best, greatest) = (index, worth);
        }
    }
    best
}
