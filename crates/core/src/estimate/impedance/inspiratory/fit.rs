//! Both bands, each weighted by its noise, with what is known of lungs beforehand.

use super::band::{Band, Factor, absorb};
use super::basis::{Basis, LUNG_TERMS, RIGID_TERMS};
use super::inspiration::{COLUMNS, Row, TERMS};
use super::pool::Pool;
use super::prior::restrain;
use crate::estimate::impedance::Part;
use crate::estimate::impedance::algebra::{dot, squares};

/// The share of each band's pressure that the terms may miss alike in every breath, because a
/// lung's time constants lie between the lags'. No number of breaths averages it away.
const SLOW_SHORTCOMING: f32 = 0.0003;
const FAST_SHORTCOMING: f32 = 0.002;

/// The probes join the fit if they explain this many variances, which an ordinary heartbeat does
/// about once in a hundred.
const SIGNIFICANT: f32 = 22.0;

/// Weighted so that a row's noise has unit variance.
pub(super) struct Fit {
    pub factor: Factor,
    /// The lung's terms, and the probes if the data call for them.
    pub terms: usize,
    /// What the fast band's rows were multiplied by.
    pub fast_weight: f32,
}

impl Fit {
    pub const EMPTY: Self = Self { factor: Factor::EMPTY, terms: 0, fast_weight: 0.0 };

    #[inline(never)]
    pub fn merge(&mut self, pool: &Pool, basis: &Basis, part: Part) {
        let (known, persistence) = (part.pick(&pool.parts), pool.heartbeat.persistence());
        let coarseness = basis.coarseness();
        self.factor.reset(COLUMNS);
        self.fast_weight =
            self.add_band(&pool.fast, part, known.fast_noise, FAST_SHORTCOMING * coarseness);
        let persistent_noise = known.slow_noise * persistence;
        self.add_band(&pool.slow, part, persistent_noise, SLOW_SHORTCOMING * coarseness);

        let mut rigid = [0.0; COLUMNS];
        self.regress(part, RIGID_TERMS, &mut rigid);
        restrain(&mut self.factor, basis, &pool.fast.mean, &rigid, &known.residual);

        let left_by = |terms| squares(self.factor.rows_from(terms), part.shares());
        // Noise that persists is the very thing that the probes look for.
        let explained = (left_by(LUNG_TERMS) - left_by(TERMS)) * persistence;
        let is_probed = pool.has_slow_band() && explained > SIGNIFICANT;
        self.terms = if is_probed { TERMS } else { LUNG_TERMS };
    }

    /// Writes the combination of the columns that the first `terms` leave of the part's pressure:
    /// their coefficients, less that pressure. False if the rows do not determine them.
    #[inline(never)]
    pub fn regress(&self, part: Part, terms: usize, residual: &mut Row) -> bool {
        *residual = [0.0; COLUMNS];
        let ([.., airway, oesophageal], shares) = (&mut *residual, part.shares());
        [*airway, *oesophageal] = shares.map(|share| -share);
        self.substitute_back(terms, residual)
    }

    /// Solves for the first `terms` entries of a row that holds right-hand sides there.
    #[inline(never)]
    pub fn substitute_back(&self, terms: usize, row: &mut Row) -> bool {
        (0..terms).rev().all(|term| {
            match (self.factor.rows_from(term).next(), row.get_mut(term..)) {
                (Some((weight, upper)), Some([unknown, later @ ..])) => {
                    *unknown -= dot(upper, later);
                    weight > 0.0 && unknown.is_finite()
                }
                _ => false,
            }
        })
    }

    /// The variance of this combination of the coefficients, which is left made orthogonal.
    #[inline(never)]
    pub fn variance(&self, gradient: &mut Row) -> f32 {
        self.factor.variance(gradient.get_mut(..self.terms).unwrap_or_default())
    }

    /// Turns a change in each term's product with pressure into the change in its coefficient.
    pub fn solve(&self, products: &mut Row) {
        self.variance(products);
        for (entry, (weight, _)) in products.iter_mut().take(self.terms).zip(self.factor.rows()) {
            *entry /= weight;
        }
        self.substitute_back(self.terms, products);
    }

    /// Returns the weight that it was given.
    #[inline(never)]
    fn add_band(&mut self, band: &Band, part: Part, noise: f32, shortcoming: f32) -> f32 {
        let unfittable = shortcoming * shortcoming * band.squares(part.shares());
        let weight = 1.0 / (noise * band.averaging() + unfittable);
        absorb(&mut self.factor, band.factor.rows(), weight);
        weight
    }
}
