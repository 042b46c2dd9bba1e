//! Steps that followed each other downwards.

use super::PEEP_STEPS;
use super::ranking::Ranking;
use super::step::{SAME_PEEP, Step};
use crate::Hertz;

/// The steps of one descent, from the highest PEEP down.
#[derive(Clone, Debug)]
pub(super) struct Descent {
    steps: [Step; PEEP_STEPS],
    count: usize,
    /// Zero if there was none.
    pub tone: Hertz,
    /// The host's counter at the latest breath.
    pub measured_at: u32,
}

impl Descent {
    pub const EMPTY: Self =
        Self { steps: [Step::EMPTY; PEEP_STEPS], count: 0, tone: Hertz::ZERO, measured_at: 0 };

    pub fn clear(&mut self) {
        self.count = 0;
    }

    pub fn steps(&self) -> &[Step] {
        self.steps.get(..self.count).unwrap_or_default()
    }

    pub fn ranking(&self) -> Ranking {
        Ranking::of(self.steps(), self.tone)
    }

    /// A lower PEEP goes on with the descent, the same one replaces its last step, and a higher one
    /// begins another: a lung on the way up is not the lung on the way down.
    pub fn extend(&mut self, step: &Step) {
        match self.steps().last().map(|last| step.peep - last.peep) {
            Some(rise) if rise > SAME_PEEP => self.count = 1,
            Some(rise) if rise >= -SAME_PEEP => {}
            _ if self.count == PEEP_STEPS => self.make_room(),
            _ => self.count += 1,
        }
        self.revise(step);
    }

    /// Replaces the last step by what is now known of it.
    pub fn revise(&mut self, step: &Step) {
        if let Some(last) = self.steps.get_mut(self.count.wrapping_sub(1)) {
            *last = *step;
        }
    }

    /// Frees the last place, at the cost of a step far from the best. The first step stays, as the
    /// likeliest to bracket it.
    fn make_room(&mut self) {
        if self.ranking().best >= PEEP_STEPS / 2 {
            let [_, rest @ ..] = &mut self.steps;
            rest.iter_mut().rfold(Step::EMPTY, |next, step| core::mem::replace(step, next));
        }
    }
}
