//! Least-squares fits of tones to pieces of a signal.

use super::signal::{Signal, mean, median};
use rustfft::num_complex::Complex64;
use std::f64::consts::TAU;
use std::ops::Range;

/// Holds the amplitudes of tones that the pieces cannot tell apart, as a share of a tone's energy.
const RIDGE: f64 = 1e-7;

/// A piece that leaves this many times the usual residual power holds something else: a cough, say.
const OUTLIER: f64 = 4.0;

/// Gauss-Newton steps. From within a tenth of a bin, the second already changes little.
const REFINEMENTS: usize = 2;

/// What is fitted besides the tones.
#[derive(Clone, Copy)]
pub(super) enum Trend {
    /// One offset for all the pieces.
    Shared,
    /// A polynomial of this degree in each piece.
    Each(usize),
}

/// Stretches of a signal, in which each tone keeps one amplitude and one running phase.
#[derive(Clone)]
pub(super) struct Pieces<'a> {
    pub signal: &'a Signal,
    pub ranges: Vec<Range<usize>>,
    pub trend: Trend,
}

pub(super) struct Fit {
    /// Each tone is the real part of its amplitude times exp(2πi·f·t).
    pub amplitudes: Vec<Complex64>,
    /// The pieces end to end.
    pub residual: Vec<f64>,
}

impl Fit {
    pub fn residual_power(&self) -> f64 {
        power(&self.residual)
    }
}

impl Pieces<'_> {
    pub fn fit(&self, tones: &[f64]) -> Fit {
        let (coefficients, residual) = self.regress(self.columns(tones));
        let amplitude = |pair: &[f64]| Complex64::new(pair[0], -pair[1]);
        Fit { amplitudes: coefficients.chunks(2).map(amplitude).collect(), residual }
    }

    /// Moves the tones to where they fit best, each by less than half a bin.
    pub fn refine(&self, tones: &mut [f64]) {
        let middle = self.signal.duration() / 2.0;
        let furthest = 0.25 / self.signal.duration();
        for _ in 0..REFINEMENTS {
            let mut columns = self.columns(tones);
            for (&tone, amplitude) in tones.iter().zip(self.fit(tones).amplitudes) {
                let slope = |(index, phasor): (usize, Complex64)| {
                    -(amplitude * phasor).im / amplitude.norm_sqr().sqrt().max(f64::MIN_POSITIVE)
                        * (index as f64 / self.signal.rate / middle - 1.0)
                };
                columns.push(self.indices().zip(self.phasors(tone)).map(slope).collect());
            }
            let (coefficients, _) = self.regress(columns);
            let (pairs, slopes) = coefficients.split_at(2 * tones.len());
            for ((tone, pair), slope) in tones.iter_mut().zip(pairs.chunks(2)).zip(slopes) {
                let step = slope / pair[0].hypot(pair[1]) / (TAU * middle);
                *tone += if step.is_finite() { step.clamp(-furthest, furthest) } else { 0.0 };
            }
        }
    }

    /// The pieces that these tones fit about as well as they fit most.
    pub fn without_outliers(&self, tones: &[f64]) -> Self {
        let powers = self.powers(&self.fit(tones));
        let worst = OUTLIER * median(powers.iter().copied());
        let kept = self.ranges.iter().zip(powers).filter(|&(_, power)| power <= worst);
        Self { ranges: kept.map(|(range, _)| range.clone()).collect(), ..*self }
    }

    /// The residual power in each piece.
    pub fn powers(&self, fit: &Fit) -> Vec<f64> {
        let mut rest = &fit.residual[..];
        self.ranges.iter().filter_map(|range| rest.split_off(..range.len())).map(power).collect()
    }

    /// The residual in its place in time, with nothing between the pieces.
    pub fn residual_signal(&self, fit: &Fit) -> Signal {
        let mut values = vec![f64::NAN; self.signal.values.len()];
        self.indices().zip(&fit.residual).for_each(|(index, &value)| values[index] = value);
        Signal { values, rate: self.signal.rate }
    }

    fn indices(&self) -> impl Iterator<Item = usize> {
        self.ranges.iter().cloned().flatten()
    }

    fn phasors(&self, tone: f64) -> Vec<Complex64> {
        let step = TAU * tone / self.signal.rate;
        let (turn, mut phasors) = (Complex64::cis(step), Vec::new());
        for range in &self.ranges {
            let first = Complex64::cis(step * range.start as f64);
            phasors
                .extend(std::iter::successors(Some(first), |z| Some(z * turn)).take(range.len()));
        }
        phasors
    }

    fn columns(&self, tones: &[f64]) -> Vec<Vec<f64>> {
        let pair = |&tone| {
            let (cosine, sine) = self.phasors(tone).iter().map(|z| (z.re, z.im)).unzip();
            [cosine, sine]
        };
        tones.iter().flat_map(pair).collect()
    }

    /// The coefficients and the residual, by modified Gram-Schmidt.
    fn regress(&self, mut columns: Vec<Vec<f64>>) -> (Vec<f64>, Vec<f64>) {
        let count = columns.len();
        columns.push(self.indices().map(|index| self.signal.values[index]).collect());
        columns.iter_mut().for_each(|column| self.remove_trend(column));
        let mut upper = Vec::new();
        for index in 0..count {
            let (done, later) = columns.split_at_mut(index + 1);
            let basis = &done[index];
            let energy = dot(basis, basis) + RIDGE * basis.len() as f64 + f64::MIN_POSITIVE;
            upper.push(later.iter_mut().map(|to| project(to, basis, energy)).collect::<Vec<_>>());
        }
        let mut coefficients = vec![0.0; count];
        for (index, row) in upper.iter().enumerate().rev() {
            coefficients[index] = row[row.len() - 1] - dot(row, &coefficients[index + 1..]);
        }
        (coefficients, columns.pop().unwrap_or_default())
    }

    fn remove_trend(&self, mut column: &mut [f64]) {
        let Trend::Each(degree) = self.trend else { return remove_polynomial(column, 0) };
        for piece in self.ranges.iter().filter_map(|range| column.split_off_mut(..range.len())) {
            remove_polynomial(piece, degree);
        }
    }
}

/// Projects out Gram's polynomials, which are orthogonal on evenly spaced points.
fn remove_polynomial(values: &mut [f64], degree: usize) {
    let offset = mean(values);
    values.iter_mut().for_each(|value| *value -= offset);
    if degree == 0 {
        return;
    }
    let count = values.len() as f64;
    let (mut before, mut basis) = (vec![0.0; values.len()], vec![1.0; values.len()]);
    for order in 0..degree.min(values.len().saturating_sub(1)) {
        let squared = (order * order) as f64;
        let weight = squared * (count * count - squared) / (16.0 * squared - 4.0);
        for (index, (before, basis)) in before.iter_mut().zip(&mut basis).enumerate() {
            let next = (index as f64 - (count - 1.0) / 2.0) * *basis - weight * *before;
            *before = std::mem::replace(basis, next);
        }
        project(values, &basis, dot(&basis, &basis));
    }
}

/// Takes `basis` out of `values`, and returns how much there was.
fn project(values: &mut [f64], basis: &[f64], energy: f64) -> f64 {
    let amount = dot(values, basis) / energy;
    values.iter_mut().zip(basis).for_each(|(value, basis)| *value -= amount * basis);
    amount
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn power(values: &[f64]) -> f64 {
    dot(values, values) / values.len() as f64
}
