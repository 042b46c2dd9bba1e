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
