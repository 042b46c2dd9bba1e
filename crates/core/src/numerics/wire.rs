//! Values as 32-bit words, the only thing that two contexts can share without a lock or `unsafe`.

use super::units::{Flow, Hertz, Pressure, Seconds, Volume};
use num_complex::Complex32;

/// A value that can cross between the two contexts.
pub(crate) trait Wire {
    const WORDS: usize;
    fn send(&self, put: &mut impl FnMut(u32));
    /// Overwrites `self` in place, which spares the control loop a copy.
    fn receive(&mut self, take: &mut impl FnMut() -> u32);
}

/// Implements [`Wire`] for a struct: `wire!(Tone { step: Complex32, amplitude: Pressure })`.
/// It does not compile if a field is left out.
macro_rules! wire {
    ($name:ident { $($field:tt: $kind:ty),* $(,)? }) => {
        impl $crate::numerics::wire::Wire for $name {
            const WORDS: usize = 0 $(+ <$kind as $crate::numerics::wire::Wire>::WORDS)*;

            #[inline]
            fn send(&self, put: &mut impl FnMut(u32)) {
                let Self { $($field: _),* } = self;
                $(<$kind as $crate::numerics::wire::Wire>::send(&self.$field, put);)*
            }

            #[inline(always)]
            fn receive(&mut self, take: &mut impl FnMut() -> u32) {
                $(<$kind as $crate::numerics::wire::Wire>::receive(&mut self.$field, take);)*
            }
        }
    };
}
pub(crate) use wire;

/// Implements [`Wire`] for a value that fits one word, given the conversion each way.
macro_rules! wire_word {
    ($kind:ty, $to_word:expr, $from_word:expr) => {
        impl $crate::numerics::wire::Wire for $kind {
            const WORDS: usize = 1;

            #[inline]
            fn send(&self, put: &mut impl FnMut(u32)) {
                put($to_word(*self));
            }

            #[inline(always)]
            fn receive(&mut self, take: &mut impl FnMut() -> u32) {
                *self = $from_word(take());
            }
        }
    };
}
pub(crate) use wire_word;

wire_word!(u32, core::convert::identity, core::convert::identity);
wire_word!(f32, f32::to_bits, f32::from_bits);
wire_word!(bool, u32::from, |word| word != 0);
wire!(Complex32 { re: f32, im: f32 });
wire!(Pressure { 0: f32 });
wire!(Flow { 0: f32 });
wire!(Volume { 0: f32 });
wire!(Seconds { 0: f32 });
wire!(Hertz { 0: f32 });

impl<T: Wire, const N: usize> Wire for [T; N] {
    const WORDS: usize = N * T::WORDS;

    #[inline]
    fn send(&self, put: &mut impl FnMut(u32)) {
        self.iter().for_each(|item| item.send(put));
    }

    #[inline(always)]
    fn receive(&mut self, take: &mut impl FnMut() -> u32) {
        for item in self {
            item.receive(take);
        }
    }
}
