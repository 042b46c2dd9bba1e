//! Complex numbers that carry their own derivative.
//!
//! A model is written once, as its equation, and the fitter gets exact slopes from it. Finite
//! differences in f32 keep three digits, too few for the models with five and six parameters.

use core::ops::{Add, Div, Mul, Sub};
use num_complex::Complex32;

/// A value, and its slope along one parameter.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dual {
    pub value: Complex32,
    pub slope: Complex32,
}

impl Dual {
    pub const ZERO: Self = Self::real(0.0, 0.0);

    pub const fn real(value: f32, slope: f32) -> Self {
        Self { value: Complex32::new(value, 0.0), slope: Complex32::new(slope, 0.0) }
    }

    /// j times `value`.
    pub const fn imaginary(value: f32) -> Self {
        Self { value: Complex32::new(0.0, value), ..Self::ZERO }
    }

    /// The real part of the value.
    pub fn re(self) -> f32 {
        self.value.re
    }

    #[inline(never)]
    pub fn recip(self) -> Self {
        let value = self.value.conj() * (1.0 / self.value.norm_sqr());
        Self { value, slope: -(self.slope * value) * value }
    }

    /// The principal logarithm.
    #[inline(never)]
    pub fn ln(self) -> Self {
        let Complex32 { re, im } = self.value;
        let value = Complex32::new(0.5 * libm::logf(re * re + im * im), libm::atan2f(im, re));
        Self { value, slope: self.slope / self.value }
    }

    /// The exponential of a real number.
    pub fn exp(self) -> Self {
        let value = libm::expf(self.re());
        Self::real(value, value * self.slope.re)
    }

    /// The square root of a real number.
    pub fn sqrt(self) -> Self {
        let value = libm::sqrtf(self.re());
        Self::real(value, 0.5 * self.slope.re / value)
    }

    /// The arctangent of a real number.
    pub fn atan(self) -> Self {
        Self::real(libm::atanf(self.re()), self.slope.re / (1.0 + self.re() * self.re()))
    }

    /// The impedance of two in parallel.
    pub fn in_parallel(self, other: Self) -> Self {
        (self.recip() + other.recip()).recip()
    }
}

impl From<f32> for Dual {
    #[inline]
    fn from(value: f32) -> Self {
        Self::real(value, 0.0)
    }
}

impl<T: Into<Self>> Add<T> for Dual {
    type Output = Self;
    #[inline]
    fn add(self, other: T) -> Self {
        let other = other.into();
        Self { value: self.value + other.value, slope: self.slope + other.slope }
    }
}

impl<T: Into<Self>> Sub<T> for Dual {
    type Output = Self;
    #[inline]
    fn sub(self, other: T) -> Self {
        let other = other.into();
        Self { value: self.value - other.value, slope: self.slope - other.slope }
    }
}

impl Mul for Dual {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        let slope = self.slope * other.value + self.value * other.slope;
        Self { value: self.value * other.value, slope }
    }
}

impl Mul<f32> for Dual {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f32) -> Self {
        Self { value: self.value * factor, slope: self.slope * factor }
    }
}

impl Div for Dual {
    type Output = Self;
    #[inline]
    fn div(self, other: Self) -> Self {
        self.mul(other.recip())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slopes_match_calculus() {
        let x = Dual::real(2.0, 1.0);
        let pole = (x + Dual::imaginary(1.0)).ln().slope;
        let cases = [
            (((x * x + 1.0) / x).slope.re, 0.75),
            (x.in_parallel(3.0.into()).slope.re, 9.0 / 25.0),
            ((x * -0.5).exp().slope.re, -0.5 / 1f32.exp()),
            (x.sqrt().slope.re, 0.125f32.sqrt()),
            (x.atan().slope.re, 0.2),
            (pole.re, 0.4),
            (pole.im, -0.2),
        ];
        for (slope, truth) in cases {
            approx::assert_relative_eq!(slope, truth, max_relative = 1e-6);
        }
    }
}
