//! The breaths of one lung, pooled band by band, and the noise that each band shows.

use super::basis::{Basis, LINEAR_TERMS};
use super::fit::Fit;
use super::inspiration::{COLUMNS, Inspiration, SLOW_ROWS};
use crate::estimate::impedance::Part;
use crate::estimate::impedance::rows::dot;
use crate::numerics::least_squares::{LeastSquares, cells};

pub(super) type Factor = LeastSquares<{ cells(COLUMNS) }>;

/// Of the linear terms, about this many are decided by each band; the prior decides the rest.
const TERMS_PER_BAND: f32 = 3.5;

/// A breath disagrees if it misses the pool's lung by this many times the usual mean square,
/// which a heartbeat does by chance once in some hundreds of breaths…
const SURPRISE: f32 = 6.0;

/// …and by this share of its own pressure, since a smaller change does no harm.
const MATERIAL_SHARE: f32 = 0.03;

/// The slow band's noise is not known well enough to judge a breath until it has this weight.
const WEIGHT_TO_JUDGE: f32 = 2.1;

/// No sensor resolves less than about 0.001 cmH2O. It keeps the weights of exact signals finite.
const LEAST_VARIANCE: f32 = 1e-7;

/// One band of every breath, the older counting for less.
pub(super) struct Band {
    pub factor: Factor,
    /// The sum of the breaths' weights, and of their squares.
    pub weight: f32,
    squared_weight: f32,
    pub rows: f32,
}

impl Band {
    const EMPTY: Self = Self { factor: Factor::EMPTY, weight: 0.0, squared_weight: 0.0, rows: 0.0 };

    fn clear(&mut self) {
        self.factor.reset(COLUMNS);
        (self.weight, self.squared_weight, self.rows) = (0.0, 0.0, 0.0);
    }

    fn fade(&mut self, retention: f32) {
        self.factor.fade(retention);
        self.weight *= retention;
        self.squared_weight *= retention * retention;
        self.rows *= retention;
    }

    fn count(&mut self, rows: f32) {
        self.weight += 1.0;
        self.squared_weight += 1.0;
        self.rows += rows;
    }

    /// Faded rows average their noise better than their weights say, by this factor.
    pub fn averaging(&self) -> f32 {
        if self.weight > 0.0 { self.squared_weight / self.weight } else { 1.0 }
    }

    /// The rows that are left to show the noise.
    pub fn freedom(&self) -> f32 {
        (self.rows - TERMS_PER_BAND * self.averaging()).max(0.4 * self.rows)
    }

    /// The sum of squares of a combination of the columns.
    #[inline(never)]
    pub fn misfit(&self, combination: &[f32; COLUMNS]) -> f32 {
        let (mut sum, mut rest) = (0.0, combination.as_slice());
        for (weight, upper) in self.factor.rows() {
            let Some((lead, later)) = rest.split_first() else { break };
            let value = lead + dot(upper, later);
            sum += weight * value * value;
            rest = later;
        }
        sum
    }
}

/// The variance of a row of each band, in cmH2O².
#[derive(Clone, Copy)]
pub(super) struct Noise {
    pub slow: f32,
    pub fast: f32,
}

/// What is known of a breath besides its rows, or the mean of that over a pool.
#[derive(Clone, Copy)]
pub(super) struct Conditions {
    pub flow: f32,
    pub volume: f32,
    pub flow_doubt: f32,
    /// Of the flow sensor's noise in one point.
    pub flow_variance: f32,
}

pub(super) struct Pool {
    pub slow: Band,
    pub fast: Band,
    pub breaths: u32,
    pub conditions: Conditions,
    /// For each part.
    pub noise: [Noise; 3],
    /// For each part, the fast band's sum of squares that no lung could fit even breath by breath.
    within_breaths: [f32; 3],
    within_freedom: f32,
    /// The combination of the columns that is airway pressure less the fitted lung's.
    residual: [f32; COLUMNS],
}

impl Pool {
    pub const EMPTY: Self = Self {
        slow: Band::EMPTY,
        fast: Band::EMPTY,
        breaths: 0,
        conditions: Conditions { flow: 0.0, volume: 0.0, flow_doubt: 0.0, flow_variance: 0.0 },
        noise: [Noise { slow: 0.0, fast: 0.0 }; 3],
        within_breaths: [0.0; 3],
        within_freedom: 0.0,
        residual: [0.0; COLUMNS],
    };

    pub fn clear(&mut self) {
        self.slow.clear();
        self.fast.clear();
        (self.breaths, self.within_breaths, self.within_freedom) = (0, [0.0; 3], 0.0);
        // A start for the weights, from an ordinary heartbeat. Only the ratio matters much.
        self.noise = [Noise { slow: 0.02, fast: 0.001 }; 3];
    }

    /// Whether the pool's lung explains this inspiration. Its slow band counts only if `passive`.
    #[inline(never)]
    pub fn explains(&self, inspiration: &Inspiration, passive: bool) -> bool {
        if self.breaths == 0 {
            return true;
        }
        let [mut slow, mut fast] = [[0.0; 2]; 2];
        for (index, (weight, row)) in inspiration.bands().enumerate() {
            let [.., airway, _] = row;
            let [missed, whole] = if index < SLOW_ROWS { &mut slow } else { &mut fast };
            let miss = dot(&row, &self.residual);
            *missed += weight * miss * miss;
            *whole += weight * airway * airway;
        }
        let strays = |[missed, whole]: [f32; 2], usual: f32| {
            !(missed <= usual || missed <= MATERIAL_SHARE * MATERIAL_SHARE * whole)
        };
        // A young pool's own error adds to a breath's.
        let surprise = SURPRISE * (1.0 + 1.0 / self.fast.weight);
        let Noise { slow: slow_noise, fast: fast_noise } = Part::Total.pick(self.noise);
        let fast_rows = inspiration.fast_freedom() + surprise * LINEAR_TERMS as f32;
        let judge_slow = passive && self.slow.weight > WEIGHT_TO_JUDGE;
        !(strays(fast, fast_noise * fast_rows)
            || judge_slow && strays(slow, surprise * slow_noise * SLOW_ROWS as f32))
    }

    /// Takes an inspiration, with its slow band only if `passive`.
    #[inline(never)]
    pub fn add(
        &mut self,
        inspiration: &Inspiration,
        passive: bool,
        conditions: Conditions,
        retention: f32,
    ) {
        self.slow.fade(retention);
        self.fast.fade(retention);
        self.within_breaths.iter_mut().for_each(|sum| *sum *= retention);
        for (index, (weight, mut row)) in inspiration.bands().enumerate() {
            if index >= SLOW_ROWS + LINEAR_TERMS {
                let [.., airway, oesophageal] = row;
                for (sum, part) in self.within_breaths.iter_mut().zip(Part::ALL) {
                    let pressure = dot(&part.mix(), &[airway, oesophageal]);
                    *sum += weight * pressure * pressure;
                }
            }
            if index >= SLOW_ROWS {
                self.fast.factor.add(&mut row, weight);
            } else if passive {
                self.slow.factor.add(&mut row, weight);
            }
        }
        if passive {
            self.slow.count(SLOW_ROWS as f32);
        }
        self.fast.count(inspiration.fast_freedom());
        let spare_rows = (inspiration.fast_freedom() - LINEAR_TERMS as f32).max(0.0);
        self.within_freedom = retention * self.within_freedom + spare_rows;
        self.breaths = self.breaths.saturating_add(1);

        let (mean, share) = (&mut self.conditions, 1.0 / self.fast.weight);
        mean.flow += share * (conditions.flow - mean.flow);
        mean.volume += share * (conditions.volume - mean.volume);
        mean.flow_doubt += share * (conditions.flow_doubt - mean.flow_doubt);
        mean.flow_variance += share * (conditions.flow_variance - mean.flow_variance);
    }

    /// Fits the lung with the noise as last known, and learns the noise from what is left.
    #[inline(never)]
    pub fn refit(&mut self, basis: &Basis) {
        let fit = Fit::new(self, basis, Part::Total);
        let Some([airway, oesophageal]) = fit.residuals() else { return self.clear() };
        self.residual = airway;
        let between_freedom = (self.fast.freedom() - self.within_freedom).max(1.0);
        for ((noise, within), part) in self.noise.iter_mut().zip(self.within_breaths).zip(Part::ALL)
        {
            let mut residual = [0.0; COLUMNS];
            for ((slot, airway), oesophageal) in residual.iter_mut().zip(airway).zip(oesophageal) {
                *slot = dot(&part.mix(), &[airway, oesophageal]);
            }
            // Correlated noise looks like a lung that differs from breath to breath. So the
            // scatter between breaths is the noise that matters, unless by luck it is the smaller.
            let missed = self.fast.misfit(&residual);
            let between = (missed - within) / between_freedom;
            noise.fast = between.max(missed / self.fast.freedom()).max(LEAST_VARIANCE);
            noise.slow = (self.slow.misfit(&residual) / self.slow.freedom()).max(noise.fast);
        }
    }
}
