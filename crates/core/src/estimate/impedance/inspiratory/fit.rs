//! Both bands, each weighted by its noise, with what is known of lungs beforehand.

use super::basis::{Basis, LINEAR_TERMS, RIGID_TERMS};
use super::inspiration::{COLUMNS, TERMS, WITH_DISTENSION, WITH_TURBULENCE};
use super::pool::{Factor, Pool};
use crate::estimate::impedance::Part;
use crate::estimate::impedance::rows::dot;
use crate::numerics::statistics::combine;

/// A Maxwell body's stiffness, as a share of the lung's |ω·Z| at its corner frequency: its
/// standard deviation before any data. Healthy tissue has 0.1 to 0.2 in each, and an obstructed
/// lung up to 0.7 in one. Where the flow shows nothing, this is what widens the interval.
const STIFFNESS_SPREAD: f32 = 0.35;

/// A probe joins the fit if it explains this many variances, or three probes half as many again.
/// Chance does that about once in a thousand.
const SIGNIFICANT: f32 = 12.0;

/// Weighted so that a row's noise has unit variance.
pub(super) struct Fit {
    pub factor: Factor,
    /// The linear terms, and as many probes as the data call for.
    pub terms: usize,
    mix: [f32; 2],
}

impl Fit {
    #[inline(never)]
    pub fn new(pool: &Pool, basis: &Basis, part: Part) -> Self {
        let noise = part.pick(pool.noise);
        let mut fit = Self { factor: pool.fast.factor.clone(), terms: 0, mix: part.mix() };
        fit.factor.fade(1.0 / (noise.fast * pool.fast.averaging()));
        let slow_weight = 1.0 / (noise.slow * pool.slow.averaging());
        fit.factor.absorb(&pool.slow.factor, slow_weight, &mut [0.0; COLUMNS]);
        fit.restrain_lags(basis);
        fit.terms = fit.terms_called_for(pool);
        fit
    }

    /// What each term, made orthogonal to those before it, has of the part's pressure.
    pub fn pressure(&self, upper: &[f32]) -> f32 {
        upper.last_chunk::<2>().map_or(0.0, |pressures| dot(&self.mix, pressures))
    }

    /// The part's coefficients for the first `terms` terms, and zero for the rest.
    #[inline(never)]
    pub fn coefficients(&self, terms: usize) -> Option<[f32; TERMS]> {
        let mut sum = [0.0; TERMS];
        for (column, share) in (TERMS..).zip(self.mix).filter(|(_, share)| *share != 0.0) {
            let mut one = [0.0; TERMS];
            self.factor.solve(column, one.get_mut(..terms)?)?;
            sum.iter_mut().zip(one).for_each(|(sum, one)| *sum += share * one);
        }
        Some(sum)
    }

    /// For each of the two pressures, the combination of the columns that the fit leaves.
    pub fn residuals(&self) -> Option<[[f32; COLUMNS]; 2]> {
        let mut residuals = [[0.0; COLUMNS]; 2];
        for (column, residual) in (TERMS..).zip(&mut residuals) {
            self.factor.solve(column, residual.get_mut(..self.terms)?)?;
            *residual.get_mut(column)? = -1.0;
        }
        Some(residuals)
    }

    fn restrain_lags(&mut self, basis: &Basis) {
        let Some([resistance, _, elastance, ..]) = self.coefficients(RIGID_TERMS) else { return };
        for (column, rate) in (RIGID_TERMS..).zip(basis.rates()) {
            let spread = STIFFNESS_SPREAD * combine(resistance * rate, elastance);
            let mut row = [0.0; COLUMNS];
            if let Some(slot) = row.get_mut(column) {
                *slot = 1.0;
            }
            self.factor.add(&mut row, 1.0 / (spread * spread).max(f32::EPSILON));
        }
    }

    fn terms_called_for(&self, pool: &Pool) -> usize {
        let mut explained = [0.0; TERMS - LINEAR_TERMS];
        let probes = self.factor.rows().skip(LINEAR_TERMS);
        for (slot, (weight, upper)) in explained.iter_mut().zip(probes) {
            *slot = weight * self.pressure(upper) * self.pressure(upper);
        }
        let [turbulence, distension, shape @ ..] = explained;
        let has_slow_band = pool.slow.weight > 1.0;
        if has_slow_band && shape.iter().sum::<f32>() > 1.5 * SIGNIFICANT {
            TERMS
        } else if has_slow_band && distension > SIGNIFICANT {
            WITH_DISTENSION
        } else if turbulence > SIGNIFICANT {
            WITH_TURBULENCE
        } else {
            LINEAR_TERMS
        }
    }
}
