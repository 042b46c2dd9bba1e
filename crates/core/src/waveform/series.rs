//! A multisine's volume as a function of an integer phase.
//!
//! Nothing is carried from tick to tick but a clock, so nothing can drift. Each tick's flow is the
//! difference of two volumes, so the flows add up to the volume whatever the rounding.

use super::{MAX_MULTISINE_TONES, Multisine};
use crate::numerics::wire::{Wire, wire};
use crate::{Hertz, Seconds};
use core::f32::consts::TAU;

/// A phase is a `u32` that wraps once a turn.
pub(super) const TURN: f32 = 4_294_967_296.0;

/// The peak of [`sine`]. Callers put it into their amplitudes, which saves a multiplication.
pub(super) const SINE_PEAK: f32 = 2.334_315;

/// Keeps rounding from carrying a peak over the flow limit.
pub(super) const HEADROOM: f32 = 0.995;

/// The ticks that fit in this time. A hundredth of a tick is allowed for rounding.
#[inline]
pub(crate) fn whole_ticks(time: Seconds, sample_rate: Hertz) -> u32 {
    (time.0 * sample_rate.0 + 0.01) as u32
}

/// A sine whose peak is [`SINE_PEAK`], right to 0.04 % of it, and to 0.35 % in slope. It is a
/// least-squares fit that is held to zero where the phase wraps, so that it has no step there.
/// `phasor::turn` is finer, but seven of those would not fit in a tick.
#[inline(always)]
pub(super) fn sine(phase: u32) -> f32 {
    let x = phase.cast_signed() as f32 * (2.0 / TURN);
    let xx = x * x;
    let shifted = xx - 2.323_262_6;
    (x - x * xx) * (shifted * shifted + 1.928_49)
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
    amplitude: f32,
}
wire!(Term { harmonic: u32, offset: u32, amplitude: f32 });

impl Term {
    #[inline(always)]
    fn volume(&self, phase: u32) -> f32 {
        self.amplitude * sine(self.harmonic.wrapping_mul(phase).wrapping_add(self.offset))
    }
}

/// The integral of a multisine, scaled so that its tones' amplitudes add up to 1.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Series {
    /// How far the fundamental's phase moves in a tick.
    pub step: FinePhase,
    count: u32,
    terms: [Term; MAX_MULTISINE_TONES],
}

impl Wire for Series {
    const WORDS: usize = FinePhase::WORDS + u32::WORDS + MAX_MULTISINE_TONES * Term::WORDS;

    fn send(&self, put: &mut impl FnMut(u32)) {
        self.step.send(put);
        self.count.send(put);
        self.terms.send(put);
    }

    /// Written out, since a loop would double the cost to the tick that takes a plan.
    #[inline(always)]
    fn receive(&mut self, take: &mut impl FnMut() -> u32) {
        let Self { step, count, terms: [a, b, c, d, e, f, g, h, i] } = self;
        macro_rules! receive {
            ($($part:ident),*) => { $($part.receive(take);)* };
        }
        receive!(step, count, a, b, c, d, e, f, g, h, i);
    }
}

impl Series {
    pub const EMPTY: Self = Self {
        step: FinePhase::ZERO,
        count: 0,
        terms: [Term { harmonic: 0, offset: 0, amplitude: 0.0 }; MAX_MULTISINE_TONES],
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
                amplitude: share / SINE_PEAK,
            };
        }
        series
    }

    /// The volume where the fundamental has this phase.
    #[inline(never)]
    pub fn volume(&self, phase: u32) -> f32 {
        // Written out, since a loop would add a quarter to the dearest part of a tick. A term that
        // is not in use has no amplitude.
        let [a, b, c, d, e, f, g, h, i] = &self.terms;
        let seven = a.volume(phase)
            + b.volume(phase)
            + c.volume(phase)
            + d.volume(phase)
            + e.volume(phase)
            + f.volume(phase)
            + g.volume(phase);
        if self.count > 7 { seven + h.volume(phase) + i.volume(phase) } else { seven }
    }

    /// Each tone's harmonic number, and the amplitude of its volume.
    pub fn tones(&self) -> impl Iterator<Item = (f32, f32)> {
        self.used().iter().map(|term| (term.harmonic as f32, term.amplitude * SINE_PEAK))
    }

    #[inline(always)]
    fn used(&self) -> &[Term] {
        self.terms.get(..self.count as usize).unwrap_or(&self.terms)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sine_matches_the_standard_library() {
        for phase in (0..=u32::MAX).step_by(65_537) {
            let truth = (std::f64::consts::TAU * f64::from(phase) / f64::from(TURN)).sin();
            assert!((f64::from(sine(phase) / SINE_PEAK) - truth).abs() < 4e-4);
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
