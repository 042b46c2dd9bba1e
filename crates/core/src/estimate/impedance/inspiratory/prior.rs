//! What is known of a lung before any data. Where the flow shows little, as it does of the lowest
//! tone, this is what centres the estimate and what widens its interval.
//!
//! Tissue loses 0.1 to 0.2 of the energy that it stores, at any frequency (Fredberg and Stamenović,
//! 1989). Spread over lags as far apart as these, that gives each about a tenth of the elastance.

use super::band::{Conditions, Factor};
use super::basis::{Basis, LAGS, LINEAR_TERMS, RIGID_TERMS};
use super::inspiration::{COLUMNS, Row};
use crate::Hertz;
use crate::estimate::impedance::algebra::dot;
use crate::numerics::statistics::combine;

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
}

/// An inspiration is too short to tell the slowest body from a spring, so it is taken to be somewhat
/// like its neighbour. A test lung with no such body lies within two deviations. Few pathways are
/// this slow.
const SLOWEST: Belief = Belief {
    stiffness: Expectation { of_elastance: 0.085, of_next: 0.3, adaptation: 0.3 },
    stiffness_spread: 0.065,
    resistance_spread: 0.02,
};
const SLOW: Belief = Belief {
    stiffness: Expectation { of_elastance: 0.11, of_next: 0.0, adaptation: 0.4 },
    stiffness_spread: 0.09,
    resistance_spread: 0.08,
};
/// The tones show the others, which need only be kept from wandering.
const FASTER: Belief = Belief {
    stiffness: Expectation { of_elastance: 0.05, of_next: 0.0, adaptation: 0.7 },
    stiffness_spread: 0.12,
    resistance_spread: 0.2,
};
const BELIEFS: [&Belief; LAGS] = [&SLOWEST, &SLOW, &FASTER, &FASTER, &FASTER, &FASTER];

/// Above this corner, the airway walls can shunt the whole of the resistance beyond them.
const SHUNT_CORNER: Hertz = Hertz(10.0);

/// Most lungs are nearly linear, but one that is not may be far from it.
const NON_LINEAR: Expectation = Expectation { of_elastance: 0.0, of_next: 0.0, adaptation: 1.0 };

/// Standard deviations of the share by which elastance changes between the start and the middle of
/// a breath, and of the share of resistance that is turbulent.
const DISTENSION_SPREAD: f32 = 0.04;
const TURBULENCE_SPREAD: f32 = 0.1;

/// Adds each expectation to the factor as one more row. `rigid` is the fit of resistance, inertance
/// and elastance alone, and `last` the whole fit before this one.
#[inline(never)]
pub(super) fn restrain(
    factor: &mut Factor,
    basis: &Basis,
    mean: &Conditions,
    rigid: &Row,
    last: &Row,
) {
    let [resistance, _, elastance, ..] = *rigid;
    for (column, (rate, belief)) in (RIGID_TERMS..).zip(basis.rates().iter().zip(&BELIEFS)) {
        let share = if *rate > SHUNT_CORNER.angular() { 1.0 } else { belief.resistance_spread };
        let spread = combine(belief.stiffness_spread * elastance, share * resistance * rate);
        belief.stiffness.impose(factor, column, spread, last);
    }
    let distension = DISTENSION_SPREAD * elastance / (2.0 * mean.volume);
    NON_LINEAR.impose(factor, LINEAR_TERMS, distension, last);
    let turbulence = TURBULENCE_SPREAD * resistance / (2.0 * mean.flow);
    NON_LINEAR.impose(factor, LINEAR_TERMS + 1, turbulence, last);
}

impl Expectation {
    #[inline(never)]
    fn impose(&self, factor: &mut Factor, column: usize, spread: f32, last: &Row) {
        let mut row = [0.0; COLUMNS];
        let [_, _, volume, ..] = &mut row;
        *volume = -self.of_elastance;
        if let Some([own, next, ..]) = row.get_mut(column..) {
            (*own, *next) = (1.0, -self.of_next);
        }
        let distance = self.adaptation * dot(&row, last);
        factor.add(&mut row, 1.0 / (spread * spread + distance * distance + f32::EPSILON));
    }
}
