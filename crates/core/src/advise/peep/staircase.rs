//! Steps that followed each other downwards.

use super::MAX_PEEP_STEPS;
use super::finder::SAME_PEEP;
use super::step::Step;

/// A descent becomes a trial when it could have a peak. So a trial outlasts the return to a higher
/// PEEP, and the one step down from there to the PEEP that was chosen.
const FEWEST_STEPS: usize = 3;

/// The last trial, and behind it the start of any descent since. Each runs from its highest PEEP.
#[derive(Clone, Debug)]
pub(super) struct Staircase {
    steps: [Step; MAX_PEEP_STEPS + FEWEST_STEPS - 1],
    trial_end: usize,
    /// Zero while the present descent is the trial.
    descent_start: usize,
    descent_end: usize,
}

impl Staircase {
    pub const EMPTY: Self = Self {
        steps: [Step::EMPTY; MAX_PEEP_STEPS + FEWEST_STEPS - 1],
        trial_end: 0,
        descent_start: 0,
        descent_end: 0,
    };

    pub fn clear(&mut self) {
        self.trial_end = 0;
        self.end_descent();
    }

    pub fn end_descent(&mut self) {
        (self.descent_start, self.descent_end) = (self.trial_end, self.trial_end);
    }

    pub fn trial(&self) -> &[Step] {
        self.steps.get(..self.trial_end).unwrap_or_default()
    }

    /// Whether the present descent is the trial.
    pub fn in_trial(&self) -> bool {
        self.descent().len() >= FEWEST_STEPS
    }

    /// A lower PEEP goes on with the descent, the same one replaces its last step, and a higher one
    /// begins another: a lung on the way up is not the lung on the way down. `best` is the index of
    /// the best step so far.
    pub fn extend(&mut self, step: &Step, best: usize) {
        match self.descent().last().map(|last| step.peep - last.peep) {
            Some(rise) if rise > SAME_PEEP => {
                self.end_descent();
                self.descent_end += 1;
            }
            Some(rise) if rise >= -SAME_PEEP => {}
            _ if self.descent().len() == MAX_PEEP_STEPS => self.make_room(best),
            _ => self.append(),
        }
        self.revise(step);
    }

    /// Replaces the descent's last step by what is now known of it.
    pub fn revise(&mut self, step: &Step) {
        if let Some(last) = self.steps.get_mut(self.descent_end.wrapping_sub(1)) {
            *last = *step;
        }
    }

    fn descent(&self) -> &[Step] {
        self.steps.get(self.descent_start..self.descent_end).unwrap_or_default()
    }

    fn append(&mut self) {
        if self.descent().len() == FEWEST_STEPS - 1 {
            for step in 0..FEWEST_STEPS - 1 {
                let places = [step, self.descent_start.wrapping_add(step)];
                if let Ok([to, from]) = self.steps.get_disjoint_mut(places) {
                    core::mem::swap(to, from);
                }
            }
            (self.descent_start, self.descent_end) = (0, FEWEST_STEPS - 1);
        }
        self.descent_end += 1;
        if self.in_trial() {
            self.trial_end = self.descent_end;
        }
    }

    /// Frees the last place, at the cost of a step far from the best: the last itself, or the
    /// second. The first stays, as the likeliest to bracket the best.
    fn make_room(&mut self, best: usize) {
        if best >= MAX_PEEP_STEPS / 2 {
            let [_, rest @ ..] = &mut self.steps;
            rest.iter_mut().rfold(Step::EMPTY, |next, step| core::mem::replace(step, next));
        }
    }
}
