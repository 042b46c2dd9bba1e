//! What is known of a lung before any data. Where the flow shows little, as it does of the lowest
//! tone, this is what centres the estimate and what widens its interval.
//!
//! Tissue loses 0.1 to 0.2 of the energy that it stores, at any frequency (Fredberg and Stamenović,
//! 1989). Spread over lags as far apart as these, that gives each about a tenth of the elastance.
//! The shares below start from there. They were set on the validation cohort's first seed, together
//! with lungs whose one slow body has 0.05 to 2.5 times their static elastance and 0.3 to 4 s.

use super::band::Conditions;
use super::basis::Basis;
use super::columns::{COLUMNS, DISTENSION, FIRST_LAG, FLOW, LAGS, Row, TURBULENCE, VOLUME};
use super::inspiration::Workspace;
use crate::Hertz;
use crate::estimate::impedance::algebra::dot;
use crate::numerics::bounds::Bounds;
use crate::numerics::statistics::combine;
use core::f32::consts::{PI, TAU};

/// What a coefficient is expected to be.
struct Expectation {
    /// As a share of the static elastance, plus a share of the next coefficient.
    of_elastance: f32,
    of_next: f32,
    /// Some lungs lie far from that, so the spread widens by this share of the last fit's distance.
    adaptation: f32,
}

/// Of one Maxwell body.
struct Belief {
    stiffness: Expectation,
    /// Standard deviations: of its stiffness as a share of the lung's elastance, for tissue, and of
    /// its resistance as a share of the lung's, for pathways that fill unevenly.
    stiffness_spread: f32,
    resistance_spread: f32,
    /// A further standard deviation, as a share of the slow tissue that is beyond the usual. The body
    /// is itself part of that tissue, so at twice these shares a fit can run away.
    excess_spread: f32,
}

/// An inspiration is too short to tell the slowest body from a spring, so it is taken to be like its
/// neighbour. Few pathways are this slow.
const SLOWEST: Belief = Belief {
    stiffness: Expectation { of_elastance: 0.1, of_next: 0.65, adaptation: 0.0 },
    stiffness_spread: 0.16,
    resistance_spread: 0.02,
    excess_spread: 0.45,
};
const SLOW: Belief = Belief {
    stiffness: Expectation { of_elastance: 0.05, of_next: 0.0, adaptation: 0.0 },
    stiffness_spread: 0.1,
    resistance_spread: 0.12,
    excess_spread: 0.3,
};
/// The tones show the others, which need only be kept from wandering.
const FASTER: Belief = Belief {
    stiffness: Expectation { of_elastance: 0.05, of_next: 0.0, adaptation: 0.7 },
    stiffness_spread: 0.08,
    resistance_spread: 0.2,
    excess_spread: 0.0,
};
const BELIEFS: [&Belief; LAGS] = [&SLOWEST, &SLOW, &FASTER, &FASTER, &FASTER, &FASTER];

/// The bodies that stand for slow tissue. The others may be airways.
const SLOW_LAGS: usize = 2;

/// The two slowest bodies together usually have this share of the static elastance. An inspiration
/// shows how much slow tissue there is, but hardly how slow it is. So the more that it shows, the
/// less is known of the lowest tone.
const USUAL_SLOW_TISSUE: f32 = 0.2;

/// Above this corner, the airway walls can shunt the whole of the resistance beyond them.
const SHUNT_CORNER: Hertz = Hertz(10.0);

/// Most lungs are nearly linear, but one that is not may be far from it.
const NON_LINEAR: Expectation = Expectation { of_elastance: 0.0, of_next: 0.0, adaptation: 1.0 };

/// Standard deviations of the share by which elastance changes between the start and the middle of
/// a breath, and of the share of resistance that is turbulent.
const DISTENSION_SPREAD: f32 = 0.04;
const TURBULENCE_SPREAD: f32 = 0.1;

/// A body that lies between two lags leaves a third slightly negative, by up to this share of the
/// static elastance. It also keeps a test lung, which has no tissue, off the very edge of the prior.
const NEGATIVE_ALLOWED: f32 = 0.03;

/// A truncation takes at most this share of a variance, which bounds the error of its formula.
const MOST_TRUNCATION: f32 = 0.9;

/// Adds each expectation to the fit as one more row. `rigid` is the fit of resistance, inertance
/// and elastance alone, and `last` the whole fit before this one.
#[inline(never)]
pub(super) fn restrain(
    fit: &mut Workspace,
    basis: &Basis,
    mean: &Conditions,
    rigid: &Row,
    last: &Row,
) {
    // The rigid fit leans on the high tones, from which the airway walls shunt much of the resistance.
    let bodies = last.iter().skip(FIRST_LAG).zip(basis.rates()).skip(SLOW_LAGS);
    let unshunted = bodies.fold(last[FLOW], |sum, (stiffness, rate)| sum + stiffness / rate);
    let (resistance, elastance) = (unshunted.at_least(rigid[FLOW]), rigid[VOLUME]);
    let slow_tissue = last.iter().skip(FIRST_LAG).take(SLOW_LAGS).sum::<f32>();
    let excess = (slow_tissue - USUAL_SLOW_TISSUE * last[VOLUME]).at_least(0.0);
    for (column, (rate, belief)) in (FIRST_LAG..).zip(basis.rates().iter().zip(&BELIEFS)) {
        let share = if *rate > SHUNT_CORNER.angular() { 1.0 } else { belief.resistance_spread };
        let of_tissue = combine(belief.stiffness_spread * elastance, belief.excess_spread * excess);
        belief.stiffness.impose(fit, column, combine(of_tissue, share * resistance * rate), last);
    }
    let distension = DISTENSION_SPREAD * elastance / (2.0 * mean.volume);
    NON_LINEAR.impose(fit, DISTENSION, distension, last);
    let turbulence = TURBULENCE_SPREAD * resistance / (2.0 * mean.flow);
    NON_LINEAR.impose(fit, TURBULENCE, turbulence, last);
}

/// No passive lung has a body of negative stiffness. Given one lag's `stiffness` and its standard
/// `deviation`, this adds the row that moves the two to those of the same normal distribution cut
/// off near zero. That is one step of expectation propagation.
#[inline(never)]
pub(super) fn keep_positive(
    fit: &mut Workspace,
    column: usize,
    [stiffness, deviation]: [f32; 2],
    elastance: f32,
) {
    let score = (stiffness + NEGATIVE_ALLOWED * elastance) / deviation;
    let shift = inverse_mills_ratio(score);
    let taken = (shift * (shift + score)).at_most(MOST_TRUNCATION);
    let target = stiffness + deviation / (shift + score);
    let expectation =
        Expectation { of_elastance: target / elastance, of_next: 0.0, adaptation: 0.0 };
    let spread = deviation * libm::sqrtf(1.0 / taken - 1.0);
    expectation.impose(fit, column, spread, &[0.0; COLUMNS]);
}

/// The normal density at `score` over the probability below it, within about 1 %.
fn inverse_mills_ratio(score: f32) -> f32 {
    // This form is exact at zero, and has the right first two terms far out in the tail.
    let of_tail = ((PI - 1.0) * score.abs() + libm::sqrtf(score * score + TAU)) / PI;
    let density = libm::expf(-score * score / 2.0) / libm::sqrtf(TAU);
    if score < 0.0 { of_tail } else { density / (1.0 - density / of_tail) }
}

impl Expectation {
    #[inline(never)]
    fn impose(&self, fit: &mut Workspace, column: usize, spread: f32, last: &Row) {
        let mut row = [0.0; COLUMNS];
        row[VOLUME] = -self.of_elastance;
        if let Some([own, next, ..]) = row.get_mut(column..) {
            (*own, *next) = (1.0, -self.of_next);
        }
        let distance = self.adaptation * dot(&row, last);
        fit.add(&mut row, 1.0 / (spread * spread + distance * distance + f32::EPSILON));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_inverse_mills_ratio_matches_the_normal_tables() {
        // φ(z) / Φ(z).
        for (score, ratio) in [(-3.0, 3.283), (-1.0, 1.525), (0.0, 0.7979), (2.0, 0.05525)] {
            approx::assert_relative_eq!(inverse_mills_ratio(score), ratio, max_relative = 0.012);
        }
    }
}
