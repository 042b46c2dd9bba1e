//! The breaths of one lung, the noise that they show, and whether another breath belongs with them.

use super::band::{Band, combine_row};
use super::basis::{Basis, LINEAR_TERMS};
use super::comparison::{Comparison, Drift, SURPRISE};
use super::fit::Fit;
use super::heartbeat::Heartbeat;
use super::inspiration::{COLUMNS, Inspiration, Row, SLOW_ROWS, across};
use crate::estimate::impedance::Part;
use crate::estimate::impedance::rows::{dot, pressure_squares};

/// The slow band's noise is not known well enough to judge a breath until it holds three.
const BREATHS_TO_JUDGE: f32 = 2.1;

/// Noise that is correlated in the fast band lies at its slow end, and so in a few of the terms.
/// Those have this many times the excess that the mean of all terms shows.
const CONCENTRATION: f32 = 1.5;

/// A doubt of this share misleads as much as an ordinary heartbeat, and so halves the weight.
const HALVING_DOUBT: f32 = 0.01;

/// Effort leaks into the fast band too, up to a hundred times the sensors' noise in power. So a few
/// passive breaths outweigh many active ones.
const ACTIVE_WEIGHT: f32 = 0.01;

/// No sensor resolves less than about 0.001 cmH2O. It keeps the weights of exact signals finite.
const LEAST_VARIANCE: f32 = 1e-7;

/// A value for each band.
#[derive(Clone, Copy)]
pub(super) struct Banded<T> {
    pub slow: T,
    pub fast: T,
}

/// What is known of a breath besides its rows, or the mean of that over a pool.
#[derive(Clone, Copy)]
pub(super) struct Conditions {
    pub flow: f32,
    pub volume: f32,
    /// How far the flow may be from the lung's, as a share of it.
    pub flow_doubt: f32,
    /// How large an effort may have gone unseen, as a share of the pressure.
    pub effort_doubt: f32,
    /// Of the flow sensor's noise in one point.
    pub flow_variance: f32,
}

impl Conditions {
    const EMPTY: Self =
        Self { flow: 0.0, volume: 0.0, flow_doubt: 0.0, effort_doubt: 0.0, flow_variance: 0.0 };

    #[inline(never)]
    fn approach(&mut self, other: &Self, share: f32) {
        self.flow += share * (other.flow - self.flow);
        self.volume += share * (other.volume - self.volume);
        self.flow_doubt += share * (other.flow_doubt - self.flow_doubt);
        self.effort_doubt += share * (other.effort_doubt - self.effort_doubt);
        self.flow_variance += share * (other.flow_variance - self.flow_variance);
    }

    /// Of the slow band, which a doubtful breath would bend the most.
    fn weight(&self) -> f32 {
        let doubt = (self.flow_doubt + self.effort_doubt) / HALVING_DOUBT;
        1.0 / (1.0 + doubt * doubt)
    }
}

pub(super) struct Pool {
    pub slow: Band,
    pub fast: Band,
    pub breaths: u32,
    /// Each band's mean.
    pub conditions: Banded<Conditions>,
    /// For each part, the variance of a row in cmH2O².
    pub noise: [Banded<f32>; 3],
    pub drift: Banded<Drift>,
    pub heartbeat: Heartbeat,
    /// For each part, the fast band's sum of squares that no lung could fit even breath by breath.
    within_breaths: [f32; 3],
    within_freedom: f32,
    /// For airway and oesophageal pressure, the combination of the columns that the last fit
    /// left: its coefficients, and −1 for the pressure.
    pub residuals: [Row; 2],
}

impl Pool {
    pub const EMPTY: Self = Self {
        slow: Band::EMPTY,
        fast: Band::EMPTY,
        breaths: 0,
        conditions: Banded { slow: Conditions::EMPTY, fast: Conditions::EMPTY },
        noise: [Banded { slow: 0.0, fast: 0.0 }; 3],
        drift: Banded { slow: Drift::EMPTY, fast: Drift::EMPTY },
        heartbeat: Heartbeat::EMPTY,
        within_breaths: [0.0; 3],
        within_freedom: 0.0,
        residuals: [[0.0; COLUMNS]; 2],
    };

    #[inline(never)]
    pub fn clear(&mut self) {
        (self.breaths, self.within_breaths, self.within_freedom) = (0, [0.0; 3], 0.0);
        (self.conditions, self.drift) = (Self::EMPTY.conditions, Self::EMPTY.drift);
        self.residuals = [[0.0; COLUMNS]; 2];
        self.slow.clear();
        self.fast.clear();
        self.heartbeat.clear();
        // The first fit's weights, from ordinary sensors and an ordinary heartbeat.
        self.noise = [Banded { slow: 0.02, fast: 0.001 }; 3];
    }

    /// Whether it holds more than one passive breath, without which the low frequencies are unknown.
    pub fn has_slow_band(&self) -> bool {
        self.slow.breaths > 1.0
    }

    /// Takes the inspiration if this lung explains it. Its slow band counts only if `passive`.
    #[inline(never)]
    pub fn offer(
        &mut self,
        inspiration: &Inspiration,
        passive: bool,
        conditions: &Conditions,
        retention: f32,
    ) -> bool {
        let [residual, _] = &self.residuals;
        let mut slow_band = [[0.0; COLUMNS]; SLOW_ROWS];
        inspiration.slow_band(&mut slow_band);
        let misses = slow_band.each_ref().map(|row| dot(row, residual));
        self.heartbeat.whiten(&mut slow_band);
        // A young pool's own error adds to a breath's.
        let (noise, youth) =
            (Part::Total.pick(self.noise), 1.0 + self.fast.averaging() / self.fast.weight);
        let [mut slow, mut fast] = [noise.slow, noise.fast].map(|v| Comparison::new(youth * v));
        for row @ [.., airway, _] in &slow_band {
            slow.add(*airway, dot(row, residual), 1.0);
        }
        for (weight, upper) in inspiration.fast_band() {
            fast.add(Part::Total.in_factor_row(upper), combine_row(upper, residual), weight);
        }

        let judge_slow = passive && self.slow.breaths > BREATHS_TO_JUDGE;
        if self.breaths > 0 {
            let fast_rows = inspiration.fast_freedom() + SURPRISE * LINEAR_TERMS as f32;
            if !fast.is_usual(fast_rows)
                || judge_slow && !slow.is_usual(SURPRISE * SLOW_ROWS as f32)
            {
                return false;
            }
            self.drift.fast.follow(&fast);
        }
        if judge_slow {
            self.drift.slow.follow(&slow);
        }
        if passive && self.has_slow_band() {
            self.heartbeat.learn(misses);
        }
        self.slow.fade(retention);
        if passive {
            let weight = conditions.weight();
            slow_band.iter_mut().for_each(|row| self.slow.factor.add(row, weight));
            self.slow.count(SLOW_ROWS as f32, weight);
            self.conditions.slow.approach(conditions, weight / self.slow.weight);
        }
        let weight = if passive { 1.0 } else { ACTIVE_WEIGHT };
        self.add_fast_band(inspiration, weight, retention);
        self.conditions.fast.approach(conditions, weight / self.fast.weight);
        true
    }

    fn add_fast_band(&mut self, inspiration: &Inspiration, weight: f32, retention: f32) {
        self.fast.fade(retention);
        for (sum, part) in self.within_breaths.iter_mut().zip(Part::ALL) {
            let unfitted = pressure_squares(inspiration.fast_band().skip(LINEAR_TERMS), part);
            *sum = retention * *sum + weight * unfitted;
        }
        let mut scratch = [0.0; COLUMNS];
        for (column, (diagonal, upper)) in inspiration.fast_band().enumerate() {
            self.fast.factor.add_from(column, upper, weight * diagonal, &mut scratch);
        }
        self.fast.count(inspiration.fast_freedom(), weight);
        let spare_rows = (inspiration.fast_freedom() - LINEAR_TERMS as f32).max(0.0);
        self.within_freedom = retention * self.within_freedom + weight * spare_rows;
        self.breaths = self.breaths.saturating_add(1);
    }

    /// Fits the lung with the noise as last known, and learns the noise from what is left.
    #[inline(never)]
    pub fn refit(&mut self, basis: &Basis) {
        let mut fit = Fit::EMPTY;
        fit.merge(self, basis, Part::Total);
        if fit.residuals(&mut self.residuals).is_none() {
            return self.clear();
        }
        self.noise = Part::ALL.map(|part| self.measure_noise(part));
    }

    #[inline(never)]
    fn measure_noise(&self, part: Part) -> Banded<f32> {
        let residual = across(part, &self.residuals);
        let missed = self.fast.squares(&residual);
        let overall = missed / self.fast.freedom();
        // Correlated noise looks like a lung that differs from breath to breath.
        let between_freedom =
            (self.fast.freedom() - self.within_freedom).max(self.fast.averaging());
        let between = (missed - part.pick(self.within_breaths)) / between_freedom;
        let fast = (overall + CONCENTRATION * (between - overall).max(0.0)).max(LEAST_VARIANCE);
        Banded { slow: (self.slow.squares(&residual) / self.slow.freedom()).max(fast), fast }
    }
}
