//! The peak of a trial's curve, and whether the steps around it prove it to be one.

use super::step::Step;
use super::{PeepBasis, PeepDirection};
use crate::{Hertz, Reason};

/// A fall counts when it is surely this share of the lung's elasticity. The best of many steps
/// stands above the rest by chance alone, and a lung drifts by this much at one PEEP.
const LEAST_FALL: f32 = 0.02;

/// Steps in order of falling PEEP, judged. Its numbers are places among them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ranking {
    pub basis: PeepBasis,
    pub best: usize,
    /// The highest PEEP that cannot be told from the best.
    pub first: usize,
    /// The lowest.
    pub last: usize,
    /// A higher PEEP was clearly worse.
    pub falls_above: bool,
    /// A lower PEEP was clearly worse.
    pub falls_below: bool,
    /// Why the best step is not to be recommended.
    pub reason: Reason,
}

impl Ranking {
    pub const EMPTY: Self = Self {
        basis: PeepBasis::None,
        best: 0,
        first: 0,
        last: 0,
        falls_above: false,
        falls_below: false,
        reason: Reason::None,
    };

    #[inline(never)]
    pub fn of(steps: &[Step], tone: Hertz) -> Self {
        let basis = basis(steps);
        let known = || steps.iter().enumerate().filter(move |(_, step)| step.merit(basis).known);
        let better = |a: &Step, b: &Step| b.merit(basis).mean > a.merit(basis).mean;
        let Some((best, peak)) = known().reduce(|a, b| if better(a.1, b.1) { b } else { a }) else {
            let reason = if steps.is_empty() { Reason::NoTrial } else { Reason::TooFewBreaths };
            return Self { reason, ..Self::EMPTY };
        };
        let least_fall = LEAST_FALL * peak.scale(basis, tone.angular());
        let mut ranking = Self { basis, best, first: best, last: best, ..Self::EMPTY };
        for (place, step) in known() {
            let fall = step.merit(basis).surely_below(peak.merit(basis));
            if fall <= 0.0 {
                (ranking.first, ranking.last) = (ranking.first.min(place), ranking.last.max(place));
            }
            ranking.falls_above |= fall > least_fall && place < best;
            ranking.falls_below |= fall > least_fall && place > best;
        }
        let unmeasured =
            |place| steps.get(place).is_some_and(|step: &Step| !step.merit(basis).known);
        ranking.reason = if unmeasured(best.wrapping_sub(1)) || unmeasured(best + 1) {
            Reason::TooFewBreaths
        } else if !(ranking.falls_above && ranking.falls_below) {
            Reason::NotBracketed
        } else {
            Reason::None
        };
        ranking
    }

    pub fn direction(&self) -> PeepDirection {
        match (self.basis, self.falls_above, self.falls_below) {
            (PeepBasis::None, ..) | (_, true, true) => PeepDirection::None,
            (_, _, false) => PeepDirection::Lower,
            (_, false, true) => PeepDirection::Higher,
        }
    }
}

/// The tone, unless it measured less than two thirds as many steps as the breaths did.
fn basis(steps: &[Step]) -> PeepBasis {
    let measured = |basis| steps.iter().filter(|step| step.merit(basis).known).count();
    if 3 * measured(PeepBasis::Oscillatory) >= 2 * measured(PeepBasis::Tidal) {
        PeepBasis::Oscillatory
    } else {
        PeepBasis::Tidal
    }
}
