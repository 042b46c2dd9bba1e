//! The larger and the smaller of two numbers, in one comparison.
//!
//! `f32::max` ignores a NaN on either side, which costs a Cortex-M4F three times the code. Here a
//! NaN value gives the bound, as it does there, but a NaN bound gives NaN.

pub(crate) trait Bounds: PartialOrd + Sized {
    #[inline]
    fn at_least(self, floor: Self) -> Self {
        if self > floor { self } else { floor }
    }

    #[inline]
    fn at_most(self, ceiling: Self) -> Self {
        if self < ceiling { self } else { ceiling }
    }
}

impl<T: PartialOrd> Bounds for T {}

/// Whether `value` is from zero to `most`. Settings have dozens of such limits, and a call is half
/// the size of two comparisons.
#[inline(never)]
pub(crate) fn is_up_to(value: f32, most: f32) -> bool {
    (0.0..=most).contains(&value)
}
