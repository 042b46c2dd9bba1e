//! Both bands, each weighted by its noise, with what is known of lungs beforehand.

use super::band::{Band, Factor};
use super::basis::{Basis, LINEAR_TERMS, RIGID_TERMS};
use super::inspiration::{COLUMNS, Row, TERMS, WITH_DISTENSION, WITH_TURBULENCE, across};
use super::pool::{Banded, Pool};
use crate::Hertz;
use crate::estimate::impedance::Part;

use crate::numerics::statistics::combine;
use num_complex::Complex32;

/// Standard deviations before any data: of a Maxwell body's stiffness as a share of the lung's
/// elastance, and of its resistance as a share of the lung's. Constant-phase tissue has about a
/// tenth in each. Where the flow shows nothing, these are what widen the interval.
const STIFFNESS_SPREAD: f32 = 0.12;
const RESISTANCE_SPREAD: f32 = 0.2;

/// Above this corner, the airway walls can shunt the whole of the resistance beyond them.
const SHUNT_CORNER: Hertz = Hertz(10.0);
const SHUNT_SPREAD: f32 = 1.0;

/// The spread of the share by which elastance changes between the start and the middle of a breath.
const DISTENSION_SPREAD: f32 = 0.03;

/// Some lungs lie far outside those spreads, so each widens by this share of the last estimate.
const ADAPTATION: f32 = 0.7;

/// The share of each band's pressure that the terms may miss alike in every breath, because a
/// lung's time constants lie between the lags'. No number of breaths averages it away.
const SHORTCOMING: Banded<f32> = Banded { slow: 0.0003, fast: 0.002 };

/// Probes join the fit if they explain this many variances, which an ordinary heartbeat does about
/// once in a hundred.
const SIGNIFICANT: f32 = 9.0;
const THREE_SIGNIFICANT: f32 = 22.0;

/// Weighted so that a row's noise has unit variance.
pub(super) struct Fit {
    pub factor: Factor,
    /// The lung's terms, and as many probes as the data call for.
    pub terms: usize,
    /// What the fast band's rows were multiplied by.
    pub fast_weight: f32,
    pub part: Part,
}

impl Fit {
    pub const EMPTY: Self =
        Self { factor: Factor::EMPTY, terms: 0, fast_weight: 0.0, part: Part::Total };

    #[inline(never)]
    pub fn merge(&mut self, pool: &Pool, basis: &Basis, part: Part) {
        let noise = part.pick(pool.noise);
        let weight = |band: &Band, noise: f32, shortcoming: f32| {
            let shortcoming = shortcoming * basis.coarseness();
            1.0 / (noise * band.averaging()
                + shortcoming * shortcoming * band.pressure_squares(part))
        };
        let persistent_noise = noise.slow * pool.heartbeat.persistence();
        let slow_weight = weight(&pool.slow, persistent_noise, SHORTCOMING.slow);
        (self.fast_weight, self.part) = (weight(&pool.fast, noise.fast, SHORTCOMING.fast), part);
        self.factor.copy_from(&pool.fast.factor);
        self.factor.fade(self.fast_weight);
        self.factor.absorb(&pool.slow.factor, slow_weight, &mut [0.0; COLUMNS]);
        self.restrain(pool, basis);
        self.terms = self.terms_called_for(pool);
    }

    /// What a row's term, made orthogonal to those before it, has of the part's pressure.
    pub fn pressure(&self, upper: &[f32]) -> f32 {
        self.part.in_factor_row(upper)
    }

    /// The part's coefficients for the first `terms` terms, and zero in the other columns.
    #[inline(never)]
    pub fn coefficients(&self, terms: usize) -> Option<Row> {
        let mut both = [[0.0; COLUMNS]; 2];
        for (column, coefficients) in (TERMS..).zip(&mut both) {
            self.factor.solve(column, coefficients.get_mut(..terms)?)?;
        }
        Some(across(self.part, &both))
    }

    /// For each of the two pressures, the combination of the columns that the fit leaves.
    pub fn residuals(&self, residuals: &mut [Row; 2]) -> Option<()> {
        for (column, residual) in (TERMS..).zip(residuals) {
            *residual = [0.0; COLUMNS];
            self.factor.solve(column, residual.get_mut(..self.terms)?)?;
            *residual.get_mut(column)? = -1.0;
        }
        Some(())
    }

    /// Turns the terms' responses into those of the same terms made orthogonal: solves Uᵀx = g.
    #[inline(never)]
    pub fn orthogonalise(&self, gradient: &mut [Complex32; TERMS]) {
        let mut rest = gradient.get_mut(..self.terms).unwrap_or_default();
        for (_, upper) in self.factor.rows() {
            let Some((&mut lead, later)) = rest.split_first_mut() else { break };
            later.iter_mut().zip(upper).for_each(|(entry, u)| *entry -= lead * u);
            rest = later;
        }
    }

    /// Whether the data show this coefficient, whatever the other terms may be.
    pub fn is_significant(&self, column: usize, coefficient: f32) -> bool {
        let mut gradient: Row = core::array::from_fn(|at| f32::from(at == column));
        let variance = self.factor.variance(gradient.get_mut(..self.terms).unwrap_or_default());
        coefficient * coefficient > SIGNIFICANT * variance
    }

    fn restrain(&mut self, pool: &Pool, basis: &Basis) {
        let Some([resistance, _, elastance, ..]) = self.coefficients(RIGID_TERMS) else { return };
        let lags = basis.rates().iter().map(|rate| {
            let share =
                if *rate > SHUNT_CORNER.angular() { SHUNT_SPREAD } else { RESISTANCE_SPREAD };
            combine(STIFFNESS_SPREAD * elastance, share * resistance * rate)
        });
        let distension = DISTENSION_SPREAD * elastance / (2.0 * pool.conditions.fast.volume);
        let mut scratch = [0.0; COLUMNS];
        let last = across(self.part, &pool.residuals).into_iter().enumerate().skip(RIGID_TERMS);
        for (spread, (column, last)) in lags.chain([distension]).zip(last) {
            let spread = combine(spread, ADAPTATION * last);
            let weight = 1.0 / (spread * spread).max(f32::EPSILON);
            self.factor.add_from(column, &[], weight, &mut scratch);
        }
    }

    fn terms_called_for(&self, pool: &Pool) -> usize {
        let mut explained = [0.0; TERMS - LINEAR_TERMS];
        let probes = self.factor.rows().skip(LINEAR_TERMS);
        for (slot, (weight, upper)) in explained.iter_mut().zip(probes) {
            *slot = weight * self.pressure(upper) * self.pressure(upper);
        }
        let [_, turbulence, shape @ ..] = explained;
        // Noise that persists is the very thing that these probes look for.
        let shape = shape.iter().sum::<f32>() * pool.heartbeat.persistence();
        if pool.has_slow_band() && shape > THREE_SIGNIFICANT {
            TERMS
        } else if turbulence > SIGNIFICANT {
            WITH_TURBULENCE
        } else {
            WITH_DISTENSION
        }
    }
}
