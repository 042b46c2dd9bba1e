//! The breaths of one lung, the noise that they show, and whether another breath belongs with them.

use super::band::{Band, Conditions, absorb};
use super::basis::{Basis, LINEAR_TERMS};
use super::comparison::{Comparison, SURPRISE};
use super::fit::Fit;
use super::heartbeat::Heartbeat;
use super::inspiration::{COLUMNS, Inspiration, Row, SLOW_ROWS};
use crate::estimate::impedance::Part;
use crate::estimate::impedance::algebra::{combine_row, dot, squares};
use crate::numerics::bounds::Bounds;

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

/// Variances of a row for the first fit: from an ordinary heartbeat, and from ordinary sensors.
const USUAL_SLOW_NOISE: f32 = 0.02;
const USUAL_FAST_NOISE: f32 = 0.001;

/// Whether a pool explains a breath.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Agreement {
    Whole,
    FastBandOnly,
    None,
}

/// What the last fit showed of one part's pressure.
#[derive(Clone, Copy)]
pub(super) struct Known {
    /// The variance of a row in each band, in cmH2O².
    pub slow_noise: f32,
    pub fast_noise: f32,
    /// The fast band's sum of squares that no lung could fit even breath by breath.
    within_breaths: f32,
    /// The combination of the columns that the fit left: its coefficients, less the pressure.
    pub residual: Row,
}

#[repr(C)]
pub(super) struct Pool {
    pub breaths: u32,
    within_freedom: f32,
    pub parts: [Known; 3],
    pub heartbeat: Heartbeat,
    pub fast: Band,
    pub slow: Band,
}

impl Pool {
    pub const EMPTY: Self = Self {
        breaths: 0,
        within_freedom: 0.0,
        parts: [Known {
            slow_noise: 0.0,
            fast_noise: 0.0,
            within_breaths: 0.0,
            residual: [0.0; COLUMNS],
        }; 3],
        heartbeat: Heartbeat::EMPTY,
        fast: Band::EMPTY,
        slow: Band::EMPTY,
    };

    #[inline(never)]
    pub fn clear(&mut self) {
        *self = Self::EMPTY;
        self.slow.factor.reset(COLUMNS);
        self.fast.factor.reset(COLUMNS);
        self.heartbeat.start();
        for known in &mut self.parts {
            (known.slow_noise, known.fast_noise) = (USUAL_SLOW_NOISE, USUAL_FAST_NOISE);
        }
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
    ) -> Agreement {
        let Known { slow_noise, fast_noise, residual, .. } = Part::Total.pick(&self.parts);
        let (mut slow_band, mut misses) = ([[0.0; COLUMNS]; SLOW_ROWS], [0.0; SLOW_ROWS]);
        inspiration.slow_band(&mut slow_band);
        misses.iter_mut().zip(&slow_band).for_each(|(miss, row)| *miss = dot(row, residual));
        self.heartbeat.whiten(&mut slow_band);
        // A young pool's own error adds to a breath's.
        let youth = 1.0 + self.fast.averaging() / self.fast.weight;
        let mut slow = Comparison::new(youth * slow_noise);
        for row @ [.., airway, _] in &slow_band {
            slow.add(*airway, dot(row, residual), 1.0);
        }
        let mut fast = Comparison::new(youth * fast_noise);
        for (weight, upper) in inspiration.fast_band() {
            let airway = combine_row(upper, Part::Total.shares());
            fast.add(airway, combine_row(upper, residual), weight);
        }

        let judge_slow = passive && self.slow.breaths > BREATHS_TO_JUDGE;
        let weight = if passive { 1.0 } else { ACTIVE_WEIGHT };
        if self.breaths > 0 {
            // Among passive breaths, an active one may miss by as much more as it weighs less.
            let allowance = (self.fast.weight / (self.fast.breaths * weight)).at_least(1.0);
            let fast_rows = inspiration.fast_freedom() + SURPRISE * LINEAR_TERMS as f32;
            if !fast.is_usual(allowance * fast_rows) {
                return Agreement::None;
            } else if judge_slow && !slow.is_usual(SURPRISE * SLOW_ROWS as f32) {
                return Agreement::FastBandOnly;
            }
            self.fast.drift.follow(&fast);
        }
        if judge_slow {
            self.slow.drift.follow(&slow);
        }
        if passive && self.has_slow_band() {
            self.heartbeat.learn(&mut misses);
        }
        self.slow.fade(retention);
        if passive {
            // A doubtful breath would bend the slow band the most.
            let doubt = (conditions.flow_doubt + conditions.effort_doubt) / HALVING_DOUBT;
            let weight = 1.0 / (1.0 + doubt * doubt);
            slow_band.iter_mut().for_each(|row| self.slow.factor.add(row, weight));
            self.slow.count(SLOW_ROWS as f32, weight, conditions);
        }
        self.fast.fade(retention);
        absorb(&mut self.fast.factor, inspiration.fast_band(), weight);
        self.fast.count(inspiration.fast_freedom(), weight, conditions);
        self.count_unfitted(inspiration, weight, retention);
        self.breaths = self.breaths.saturating_add(1);
        Agreement::Whole
    }

    fn count_unfitted(&mut self, inspiration: &Inspiration, weight: f32, retention: f32) {
        for (known, part) in self.parts.iter_mut().zip(&Part::ALL) {
            let unfitted = squares(inspiration.unfitted(), part.shares());
            known.within_breaths = retention * known.within_breaths + weight * unfitted;
        }
        let spare_rows = (inspiration.fast_freedom() - LINEAR_TERMS as f32).at_least(0.0);
        self.within_freedom = retention * self.within_freedom + weight * spare_rows;
    }

    /// Fits the lung with the noise as last known, and learns the noise from what is left.
    #[inline(never)]
    pub fn refit(&mut self, basis: &Basis) {
        let mut fit = Fit::EMPTY;
        fit.merge(self, basis, Part::Total);
        let (slow_freedom, fast_freedom) = (self.slow.freedom(), self.fast.freedom());
        let between_freedom = (fast_freedom - self.within_freedom).at_least(self.fast.averaging());
        for (known, &part) in self.parts.iter_mut().zip(&Part::ALL) {
            if !fit.regress(part, fit.terms, &mut known.residual) {
                return self.clear();
            }
            let missed = self.fast.squares(&known.residual);
            let overall = missed / fast_freedom;
            // Correlated noise looks like a lung that differs from breath to breath.
            let between = (missed - known.within_breaths) / between_freedom;
            let excess = CONCENTRATION * (between - overall).at_least(0.0);
            known.fast_noise = (overall + excess).at_least(LEAST_VARIANCE);
            known.slow_noise =
                (self.slow.squares(&known.residual) / slow_freedom).at_least(known.fast_noise);
        }
    }
}
