//! A small Kalman filter, which takes one observation at a time.

use super::bounds::Bounds;

/// The mean and covariance of `N` unknowns.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kalman<const N: usize> {
    pub mean: [f32; N],
    covariance: [[f32; N]; N],
}

impl<const N: usize> Kalman<N> {
    /// Every unknown is exactly zero.
    pub const EMPTY: Self = Self { mean: [0.0; N], covariance: [[0.0; N]; N] };

    /// The expected value of the unknowns' sum, with these weights.
    pub fn predict(&self, weights: &[f32; N]) -> f32 {
        dot(weights, &self.mean)
    }

    /// The variance of that sum.
    pub fn variance(&self, weights: &[f32; N]) -> f32 {
        dot(weights, &self.shared(weights)).at_least(0.0)
    }

    /// Learns that the sum was `surprise` more than predicted, give or take a standard deviation
    /// of `noise`. An observation that is not finite is ignored.
    #[inline(never)]
    pub fn observe(&mut self, weights: &[f32; N], surprise: f32, noise: f32) {
        let shared = self.shared(weights);
        let total = dot(weights, &shared) + noise * noise;
        if !(total > 0.0 && (surprise / total).is_finite()) {
            return;
        }
        for ((mean, row), own) in self.mean.iter_mut().zip(&mut self.covariance).zip(shared) {
            *mean += own / total * surprise;
            row.iter_mut().zip(shared).for_each(|(cell, other)| *cell -= own * other / total);
        }
    }

    /// Multiplies each unknown by `kept`, and adds independent noise with these standard deviations.
    #[inline(never)]
    pub fn advance(&mut self, kept: &[f32; N], noise: &[f32; N]) {
        let rows = self.mean.iter_mut().zip(&mut self.covariance).zip(kept.iter().zip(noise));
        for (index, ((mean, row), (own, noise))) in rows.enumerate() {
            *mean *= own;
            for (column, (cell, other)) in row.iter_mut().zip(kept).enumerate() {
                *cell = *cell * (own * other) + if column == index { noise * noise } else { 0.0 };
            }
        }
    }

    /// The covariance of each unknown with the weighted sum.
    #[inline(never)]
    fn shared(&self, weights: &[f32; N]) -> [f32; N] {
        let mut shared = [0.0; N];
        shared.iter_mut().zip(&self.covariance).for_each(|(sum, row)| *sum = dot(row, weights));
        shared
    }
}

#[inline(never)]
fn dot(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn an_observed_sum_is_shared_in_proportion_to_variance() {
        let mut filter = Kalman::<2>::EMPTY;
        filter.advance(&[0.0; 2], &[1.0, 2.0]);
        filter.observe(&[1.0, 1.0], 12.0, 1.0);
        assert_relative_eq!(filter.mean[..], [2.0, 8.0][..], epsilon = 1e-5);
        assert_relative_eq!(filter.variance(&[1.0, 1.0]), 5.0 / 6.0, epsilon = 1e-5);
        filter.observe(&[1.0, 0.0], f32::NAN, 1.0);
        assert_relative_eq!(filter.predict(&[1.0, 0.0]), 2.0, epsilon = 1e-5);
    }
}
