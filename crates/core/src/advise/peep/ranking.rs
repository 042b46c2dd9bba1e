//! The peak of a trial's curve, and whether the steps around it prove it to be one.

use super::step::Step;
use super::{MAX_PEEP_STEPS, PeepBasis, PeepDirection};
use crate::numerics::statistics::{NORMAL_95, combine};
use crate::{Hertz, Reason};

/// A fall counts when it is surely this share of the lung's elasticity. The best of many steps
/// stands above the rest by chance alone, and a lung drifts by this much at one PEEP.
const LEAST_FALL: f32 = 0.02;
/// Of the likelihood of being best: what the best step and its two neighbours must hold.
const LEAST_SUPPORT: f32 = 0.55;

/// Steps in order of falling PEEP, judged. Its numbers are places among them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ranking {
    pub basis: PeepBasis,
    pub best: usize,
    /// The highest PEEP that cannot be told from the peak.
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

    /// Of up to [`MAX_PEEP_STEPS`] steps.
    #[inline(never)]
    pub fn of(steps: &[Step], tone: Hertz) -> Self {
        let basis = basis(steps);
        let Some((peak, usual_margin)) = survey(steps, basis) else {
            let reason = if steps.is_empty() { Reason::NoTrial } else { Reason::TooFewBreaths };
            return Self { reason, ..Self::EMPTY };
        };
        let least_fall = LEAST_FALL * peak.scale(basis, tone.angular());
        let peak = peak.merit(basis);
        // Sets of steps, with a bit for each place.
        let (mut ties, mut falls, mut unmeasured) = (0u32, 0u32, 0u32);
        // With a place to spare at each end, so that every step has two neighbours.
        let mut likelihoods = [0.0; MAX_PEEP_STEPS + 2];
        for ((place, step), likelihood) in (0..MAX_PEEP_STEPS).zip(steps).zip(&mut likelihoods[1..])
        {
            let merit = step.merit(basis);
            if !merit.known {
                unmeasured |= 1 << place;
                continue;
            }
            // A few breaths give their own scatter roughly, so the whole trial's counts for half.
            let own = combine(peak.margin, merit.margin) * core::f32::consts::FRAC_1_SQRT_2;
            let margin = combine(own, usual_margin).max(f32::MIN_POSITIVE);
            let fall = peak.mean - merit.mean;
            let errors = NORMAL_95 * fall / margin;
            *likelihood = libm::expf(-0.5 * errors * errors);
            ties |= u32::from(fall <= margin) << place;
            falls |= u32::from(fall - margin > least_fall) << place;
        }

        let (best, support) = likeliest(&likelihoods);
        let here = 1u32.wrapping_shl(best as u32);
        let (falls_above, falls_below) = (falls & (here - 1) != 0, falls > here);
        let range = ties | here;
        // The peak may hide in a step that was not measured, if that touches the top of the curve.
        let reason = if unmeasured & (range >> 1 | range | range << 1) != 0 {
            Reason::TooFewBreaths
        } else if !(falls_above && falls_below) {
            Reason::NotBracketed
        } else if support < LEAST_SUPPORT {
            Reason::Imprecise
        } else {
            Reason::None
        };

        let (first, last) = (range.trailing_zeros(), range.checked_ilog2().unwrap_or(0));
        Self {
            basis,
            best,
            first: first as usize,
            last: last as usize,
            falls_above,
            falls_below,
            reason,
        }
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

/// The step that measured highest, and the mean margin of all that were measured.
fn survey(steps: &[Step], basis: PeepBasis) -> Option<(&Step, f32)> {
    let (mut peak, mut margins, mut count) = (None::<&Step>, 0.0, 0.0);
    for step in steps.iter().filter(|step| step.merit(basis).known) {
        let merit = step.merit(basis);
        if peak.is_none_or(|peak| merit.mean > peak.merit(basis).mean) {
            peak = Some(step);
        }
        (margins, count) = (margins + merit.margin, count + 1.0);
    }
    Some((peak?, margins / count))
}

/// The best place, and the share of all likelihood within a step of it. A lung's curve is smooth,
/// so of steps that nearly tie, the one with good neighbours is the better guess.
fn likeliest(likelihoods: &[f32; MAX_PEEP_STEPS + 2]) -> (usize, f32) {
    let (mut best, mut highest, mut nearby) = (0, 0.0, 0.0);
    for (place, three) in likelihoods.windows(3).enumerate() {
        let &[above, own, below] = three else { continue };
        let score = own + 0.5 * (above + below);
        if score > highest {
            (best, highest, nearby) = (place, score, above + own + below);
        }
    }
    (best, nearby / likelihoods.iter().sum::<f32>())
}
