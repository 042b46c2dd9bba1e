//! A multisine's volume as a function of an integer phase.
//!
//! Nothing is carried from tick to tick but a clock, so nothing can drift. Each tick's flow is the
//! difference of two volumes, so the flows add up to the volume whatever the rounding.

use super::{MULTISINE_TONES, Multisine};
use crate::Hertz;
use crate::numerics::wire::{wire, wire_word};
use core::f32::consts::TAU;

/// A phase is a `u32` that wraps once a turn.
pub(super) const TURN: f32 = 4_294_967_296.0;

/// The value of [`sine`] at its peak.
pub(super) const SINE_PEAK: f32 = 16_777_216.0;

/// The most that [`Series::volume`] can be. Volumes of a series are counted in these units.
const FULL_SCALE: f32 = SINE_PEAK / 2.0;

/// Keeps rounding from carrying a peak over the flow limit.
pub(super) const HEADROOM: f32 = 0.995;

/// sin(2πx) / x as a polynomial in x², highest power first, times [`SINE_PEAK`]. A least-squares
/// fit that is held to zero at x = ±½, so that the sine has no step where the phase wraps.
const SINE_FIT: [i32; 5] = [551_625_441, -1_250_559_454, 1_365_312_671, -693_437_143, 105_412_448];

/// The top half of a product: with an addition, one instruction on a Cortex-M4.
#[inline(always)]
fn scale(a: i32, b: i32) -> i32 {
    ((i64::from(a) * i64::from(b)) >> 32) as i32
}

/// Right to 10⁻⁵ of its peak, in six instructions.
#[inline(always)]
pub(super) fn sine(phase: u32) -> i32 {
    let x = phase as i32;
    let xx = scale(x, x);
    let [first, rest @ ..] = SINE_FIT;
    scale(x, rest.iter().fold(first, |sum, term| term.wrapping_add(scale(sum, xx))))
}

/// Rises from 0 to 1 as `x` does, with no slope at either end. Its mean is ½.
#[inline(always)]
pub(super) fn ease(x: f32) -> f32 {
    x * x * (3.0 - 2.0 * x)
}

/// A phase, or its advance in a tick, with 32 more bits so that frequencies are exact.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct FinePhase {
    pub phase: u32,
    fraction: u32,
}
wire!(FinePhase { phase: u32, fraction: u32 });

impl FinePhase {
    pub const ZERO: Self = Self::at(0);

    pub const fn at(phase: u32) -> Self {
        Self { phase, fraction: 0 }
    }

    /// By long division, in which doubling and subtracting floats are both exact.
    pub fn per_tick(frequency: Hertz, sample_rate: Hertz) -> Self {
        let (mut remainder, mut quotient) = (frequency, 0u64);
        for _ in 0..u64::BITS {
            remainder += remainder;
            quotient <<= 1;
            if remainder >= sample_rate {
                remainder -= sample_rate;
                quotient |= 1;
            }
        }
        Self { phase: (quotient >> 32) as u32, fraction: quotient as u32 }
    }

    /// The phase that this many steps come to.
    pub fn after(self, steps: u32) -> u32 {
        let carried = (u64::from(self.fraction) * u64::from(steps)) >> 32;
        self.phase.wrapping_mul(steps).wrapping_add(carried as u32)
    }

    /// `phase`, moved on by this share of a step.
    #[inline(always)]
    pub fn slowed(self, phase: u32, pace: f32) -> u32 {
        phase.wrapping_add((pace * self.phase as f32) as u32)
    }

    #[inline(always)]
    pub fn advance(&mut self, step: Self) {
        let (fraction, carry) = self.fraction.overflowing_add(step.fraction);
        let phase = self.phase.wrapping_add(step.phase).wrapping_add(carry.into());
        *self = Self { phase, fraction };
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Term {
    harmonic: u32,
    offset: u32,
    amplitude: i32,
}
wire_word!(i32, i32::cast_unsigned, u32::cast_signed);
wire!(Term { harmonic: u32, offset: u32, amplitude: i32 });

/// The integral of a multisine, at no particular scale.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Series {
    /// How far the fundamental's phase moves in a tick.
    pub step: FinePhase,
    count: u32,
    terms: [Term; MULTISINE_TONES],
}
wire!(Series { step: FinePhase, count: u32, terms: [Term; MULTISINE_TONES] });

impl Series {
    pub const EMPTY: Self = Self {
        step: FinePhase::ZERO,
        count: 0,
        terms: [Term { harmonic: 0, offset: 0, amplitude: 0 }; MULTISINE_TONES],
    };

    pub fn new(multisine: &Multisine, sample_rate: Hertz) -> Self {
        let step = FinePhase::per_tick(multisine.fundamental, sample_rate);
        let mut series = Self { step, count: multisine.count, ..Self::EMPTY };
        let total: f32 = multisine.used().iter().map(|h| h.amplitude / h.number as f32).sum();
        for (term, harmonic) in series.terms.iter_mut().zip(multisine.used()) {
            let share = harmonic.amplitude / harmonic.number as f32 / total;
            // Volume lags flow by a quarter of a turn.
            let turns = harmonic.phase / TAU - 0.25;
            *term = Term {
                harmonic: harmonic.number,
                offset: (((turns * (TURN / 256.0)) as i32) << 8).cast_unsigned(),
                amplitude: (share * (TURN / SINE_PEAK * FULL_SCALE)) as i32,
            };
        }
        series
    }

    /// The volume where the fundamental has this phase.
    #[inline(never)]
    pub fn volume(&self, phase: u32) -> f32 {
        let add = |sum: i32, term: &Term| {
            let phase = term.harmonic.wrapping_mul(phase).wrapping_add(term.offset);
            sum.wrapping_add(scale(term.amplitude, sine(phase)))
        };
        self.used().iter().fold(0, add) as f32
    }

    /// Each tone's harmonic number, and the amplitude of its volume.
    pub fn tones(&self) -> impl Iterator<Item = (f32, f32)> {
        self.used().iter().map(|t| (t.harmonic as f32, t.amplitude as f32 * (SINE_PEAK / TURN)))
    }

    #[inline(always)]
    fn used(&self) -> &[Term] {
        self.terms.get(..self.count as usize).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sine_matches_the_standard_library() {
        for phase in (0..=u32::MAX).step_by(65_537) {
            let truth = (std::f64::consts::TAU * f64::from(phase) / f64::from(TURN)).sin();
            assert!((f64::from(sine(phase) as f32 / SINE_PEAK) - truth).abs() < 1.1e-5);
        }
    }

    #[test]
    fn thirty_days_of_ticks_lose_no_phase() {
        let FinePhase { phase, fraction } = FinePhase::per_tick(Hertz(5.0 / 64.0), Hertz(2000.0));
        let step = u64::from(phase) << 32 | u64::from(fraction);
        // Thirty days hold a whole number of 12.8 s periods.
        let left_over = step.wrapping_mul(30 * 86_400 * 2000).cast_signed();
        assert!((left_over as f64 / 2f64.powi(64)).abs() < 1e-9);
    }
}
