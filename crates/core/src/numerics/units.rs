//! Physical quantities, so that one cannot be passed for another.

use core::cmp::Ordering;
use core::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

/// cmH2O.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(transparent)]
pub struct Pressure(pub f32);

/// L/s, positive into the patient.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(transparent)]
pub struct Flow(pub f32);

/// Litres.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(transparent)]
pub struct Volume(pub f32);

/// Seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(transparent)]
pub struct Seconds(pub f32);

/// Cycles or samples a second.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(transparent)]
pub struct Hertz(pub f32);

/// cmH2O·s/L.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(transparent)]
pub struct Resistance(pub f32);

/// cmH2O/L.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(transparent)]
pub struct Elastance(pub f32);

macro_rules! operator {
    ($left:ty, $trait:ident, $method:ident, $right:ty => $output:ident) => {
        impl $trait<$right> for $left {
            type Output = $output;
            #[inline]
            fn $method(self, right: $right) -> $output {
                $output(self.0.$method(f32::from(right)))
            }
        }
    };
}

macro_rules! comparisons {
    ($($method:ident),*) => {$(
        #[inline]
        fn $method(&self, other: &Self) -> bool {
            self.0.$method(&other.0)
        }
    )*};
}

/// As `f32::min`, which takes a Cortex-M4F twelve instructions.
#[cfg_attr(target_os = "none", inline(never))]
#[cfg_attr(not(target_os = "none"), inline)]
pub(crate) fn smaller(a: f32, b: f32) -> f32 {
    if a <= b || b.is_nan() { a } else { b }
}

/// As `f32::max`.
#[cfg_attr(target_os = "none", inline(never))]
#[cfg_attr(not(target_os = "none"), inline)]
pub(crate) fn larger(a: f32, b: f32) -> f32 {
    if a >= b || b.is_nan() { a } else { b }
}

macro_rules! quantities {
    ($($name:ident),*) => {$(
        impl $name {
            /// None of this quantity.
            pub const ZERO: Self = Self(0.0);

            /// The size, without the sign.
            #[inline]
            pub fn abs(self) -> Self {
                Self(self.0.abs())
            }

            /// The smaller of the two, ignoring NaN.
            #[inline]
            pub fn min(self, other: Self) -> Self {
                Self(smaller(self.0, other.0))
            }

            /// The larger of the two, ignoring NaN.
            #[inline]
            pub fn max(self, other: Self) -> Self {
                Self(larger(self.0, other.0))
            }
        }

        // The derived operators go by way of an `Ordering`, at three times the instructions.
        impl PartialOrd for $name {
            #[inline]
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                self.0.partial_cmp(&other.0)
            }

            comparisons!(lt, le, gt, ge);
        }

        impl From<$name> for f32 {
            #[inline]
            fn from(quantity: $name) -> f32 {
                quantity.0
            }
        }

        operator!($name, Add, add, $name => $name);
        operator!($name, Sub, sub, $name => $name);
        operator!($name, Mul, mul, f32 => $name);
        operator!($name, Div, div, f32 => $name);

        impl Div for $name {
            type Output = f32;
            #[inline]
            fn div(self, other: Self) -> f32 {
                self.0 / other.0
            }
        }

        impl Neg for $name {
            type Output = Self;
            #[inline]
            fn neg(self) -> Self {
                Self(-self.0)
            }
        }

        impl AddAssign for $name {
            #[inline]
            fn add_assign(&mut self, other: Self) {
                self.0 += other.0;
            }
        }

        impl SubAssign for $name {
            #[inline]
            fn sub_assign(&mut self, other: Self) {
                self.0 -= other.0;
            }
        }
    )*};
}

macro_rules! products {
    ($($a:ident * $b:ident = $product:ident),*) => {$(
        operator!($a, Mul, mul, $b => $product);
        operator!($product, Div, div, $a => $b);
        operator!($product, Div, div, $b => $a);
    )*};
}

quantities!(Pressure, Flow, Volume, Seconds, Hertz, Resistance, Elastance);
products!(
    Flow * Seconds = Volume,
    Resistance * Flow = Pressure,
    Elastance * Volume = Pressure,
    Elastance * Seconds = Resistance
);

impl Hertz {
    /// The time that one cycle takes.
    #[inline]
    pub fn period(self) -> Seconds {
        Seconds(1.0 / self.0)
    }

    /// ω, in radians a second.
    #[inline]
    pub fn angular(self) -> f32 {
        core::f32::consts::TAU * self.0
    }
}
