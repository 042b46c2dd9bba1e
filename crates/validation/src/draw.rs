//! Seeded random draws.

use fastrand::Rng;

/// A stream of draws that depends on nothing but its seed and its purpose.
#[derive(Clone, Debug)]
pub struct Draw(Rng);

impl Draw {
    /// Streams of different purposes are independent, so a new one leaves the others as they were.
    pub fn new(seed: u64, purpose: &str) -> Self {
        let mix = |seed: u64, byte: u8| Rng::with_seed(seed).u64(..) ^ u64::from(byte);
        Self(Rng::with_seed(purpose.bytes().fold(seed, mix)))
    }

    /// Evenly from `low` to `high`.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.f64()
    }

    /// Evenly in the logarithm, as sizes in biology are spread.
    pub fn spread(&mut self, low: f64, high: f64) -> f64 {
        low * (high / low).powf(self.0.f64())
    }

    /// True with this probability.
    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.f64() < probability
    }

    /// Any one of them.
    pub fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.u32(..choices.len() as u32) as usize]
    }

    /// A seed for something else.
    pub fn seed(&mut self) -> u64 {
        self.0.u64(..)
    }
}
