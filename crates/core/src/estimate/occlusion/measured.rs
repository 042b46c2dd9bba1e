//! Arithmetic on numbers with independent errors, before any is judged.

use crate::numerics::statistics::combine;
use crate::{Estimate, Reason};
use core::ops::{Add, Div, Sub};

/// A value and its 95 % margin. What is not known is NaN, and so is all that follows from it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Measured {
    pub value: f32,
    pub margin: f32,
}

impl Measured {
    pub const ZERO: Self = Self::new(0.0, 0.0);
    pub const UNKNOWN: Self = Self::new(f32::NAN, f32::NAN);

    pub const fn new(value: f32, margin: f32) -> Self {
        Self { value, margin }
    }

    pub fn is_known(self) -> bool {
        (self.value + self.margin).is_finite()
    }

    /// With one more error in its margin.
    #[inline(never)]
    pub fn widen(self, doubt: f32) -> Self {
        self + Self::new(0.0, doubt)
    }

    /// For the host: refused for `fault` if there is one, or if it is not known.
    #[inline(never)]
    pub fn judge(self, fault: Reason) -> Estimate {
        let unknown = if self.value.is_nan() { Reason::NotMeasured } else { Reason::None };
        Estimate::new(self.value, self.margin).unless(fault.or(unknown))
    }
}

impl Add for Measured {
    type Output = Self;

    #[inline(never)]
    fn add(self, other: Self) -> Self {
        Self::new(self.value + other.value, combine(self.margin, other.margin))
    }
}

impl Sub for Measured {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::new(-other.value, other.margin).add(self)
    }
}

impl Div for Measured {
    type Output = Self;

    #[inline(never)]
    fn div(self, other: Self) -> Self {
        let value = self.value / other.value;
        Self::new(value, combine(self.margin, value * other.margin) / other.value.abs())
    }
}
