//! Gives C its own copy of each result's layout, so that an edit in the core is no edit of the ABI.
//!
//! A [`mirror!`] lists the fields or values that C sees, in C's order. The header takes their
//! comments from the core's items of the same names, so each is described in one place.
//!
//! Every mirror is plain data: any bits are a value of it. So the library can borrow one that the
//! caller may have written over, which it could not do with a Rust `bool` or `enum`.

use core::fmt;
use oscivent_core::{Elastance, Flow, Hertz, Pressure, Resistance, Seconds, Volume};

/// Data that can be copied from the core's `Core`.
///
/// # Safety
/// Any bits, all zeros among them, are a value of the type.
pub(crate) unsafe trait Mirror<Core>: Copy {
    /// Writes each field, and leaves any padding as it is.
    fn fill(&mut self, from: &Core);
}

/// A `bool` that C may have set to anything. The header calls it `bool`.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct CBool(u8);

impl CBool {
    /// Whether it is anything but zero.
    pub fn get(self) -> bool {
        self.0 != 0
    }
}

impl fmt::Debug for CBool {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(formatter)
    }
}

// SAFETY: it is a byte.
unsafe impl Mirror<bool> for CBool {
    #[inline]
    fn fill(&mut self, from: &bool) {
        self.0 = u8::from(*from);
    }
}

// SAFETY: it is made of mirrors.
unsafe impl<Core, T: Mirror<Core>, const N: usize> Mirror<[Core; N]> for [T; N] {
    fn fill(&mut self, from: &[Core; N]) {
        self.iter_mut().zip(from).for_each(|(to, from)| to.fill(from));
    }
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        // SAFETY: it is an integer, a float, or a transparent wrapper of a float.
        unsafe impl Mirror<$number> for $number {
            #[inline]
            fn fill(&mut self, from: &Self) {
                *self = *from;
            }
        }
    )*};
}
numbers!(u16, u32, f32, Elastance, Flow, Hertz, Pressure, Resistance, Seconds, Volume);

/// Declares the C form of the core's structs and enumerations.
///
/// A struct marked `of` goes from the core to C, and one marked `to_and_from` goes both ways. New
/// fields go at the end, and the first of a release must be four bytes wide, so that it does not
/// lie in the padding of the release before.
macro_rules! mirror {
    () => {};
    (
        #[of($core:ident)]
        struct $name:ident { $($field:ident: $kind:ty),* $(,)? }
        $($rest:tt)*
    ) => {
        #[doc = concat!("[`", stringify!($core), "`], as C sees it.")]
        #[derive(Clone, Copy, Debug)]
        #[repr(C)]
        #[expect(missing_docs, reason = "the core's fields of the same names describe these")]
        pub struct $name {
            $(pub $field: $kind),*
        }

        // SAFETY: each field is a mirror, or `fill` would not compile.
        unsafe impl $crate::mirror::Mirror<$core> for $name {
            #[inline(never)]
            fn fill(&mut self, from: &$core) {
                $($crate::mirror::Mirror::fill(&mut self.$field, &from.$field);)*
            }
        }
        mirror!($($rest)*);
    };
    (
        #[to_and_from($core:ident)]
        struct $name:ident { $($field:ident: $kind:ty),* $(,)? }
        $($rest:tt)*
    ) => {
        impl From<&$name> for $core {
            fn from(from: &$name) -> Self {
                Self { $($field: from.$field),* }
            }
        }
        mirror!(#[of($core)] struct $name { $($field: $kind),* } $($rest)*);
    };
    (
        #[of($core:ident)]
        #[repr($integer:ty)]
        enum $name:ident { $($value:ident = $number:literal),* $(,)? }
        $($rest:tt)*
    ) => {
        #[doc = concat!("The number of a [`", stringify!($core), "`].")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(transparent)]
        pub struct $name(pub $integer);

        impl From<$core> for $name {
            #[inline]
            fn from(value: $core) -> Self {
                // The core numbers its values as C does, or this does not compile.
                const { $(assert!($core::$value as $integer == $number);)* }
                Self(value as $integer)
            }
        }

        impl PartialEq<$core> for $name {
            fn eq(&self, value: &$core) -> bool {
                self.0 == *value as $integer
            }
        }

        // SAFETY: it is an integer.
        unsafe impl $crate::mirror::Mirror<$core> for $name {
            #[inline]
            fn fill(&mut self, from: &$core) {
                *self = (*from).into();
            }
        }
        mirror!($($rest)*);
    };
}
pub(crate) use mirror;
