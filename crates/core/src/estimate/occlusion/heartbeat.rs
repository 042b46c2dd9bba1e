//! The heart's ripple on the pressure in a hold. Averaging would not do: it is as large as the
//! relaxation of a healthy lung, and as slow.

use crate::numerics::phasor::turn;
use crate::{Hertz, Seconds};
use num_complex::Complex32;

/// 45 to 210 beats a minute.
const SLOWEST: Hertz = Hertz(0.75);
const FASTEST: Hertz = Hertz(3.5);
/// Rates tried. They lie closer than the width of the peak in the longest curve kept.
const RATES: u32 = 24;
/// With fewer beats, a sinusoid would fit the relaxation or an effort just as well.
const FEWEST_BEATS: f32 = 1.8;
/// The share of the residual's power that a heartbeat must explain. Noise gives about a fifth, and
/// one dip a third.
const LEAST_SHARE: f32 = 0.45;

/// A steady sinusoid in the pressure.
#[derive(Clone, Copy, Debug)]
pub(super) struct Heartbeat {
    pub rate: Hertz,
    /// cmH2O, at the closing time.
    pub ripple: Complex32,
    /// cmH2O: how far the true ripple may be from this one.
    pub doubt: f32,
}

impl Heartbeat {
    pub const NONE: Self = Self { rate: Hertz::ZERO, ripple: Complex32::new(0.0, 0.0), doubt: 0.0 };

    /// cmH2O, at `first` after the closing and at each `step` from there.
    pub fn pressures(&self, first: Seconds, step: Seconds) -> impl Iterator<Item = f32> {
        let advance = turn(self.rate.0 * step.0);
        let first = self.ripple * turn(self.rate.0 * first.0);
        core::iter::successors(Some(first), move |ripple| Some(ripple * advance)).map(|z| z.re)
    }
}

/// The rate of the strongest ripple in `residuals`, if it stands out.
pub(super) fn rate(residuals: &[f32], step: Seconds) -> Option<Hertz> {
    let count = residuals.len() as f32;
    let lowest = (SLOWEST.0 * step.0).max(FEWEST_BEATS / count);
    let highest = (FASTEST.0 * step.0).min(0.47);
    let spacing = (highest - lowest) / (RATES - 1) as f32;
    let power = |turns: f32| goertzel(residuals, turns);
    let (mut best, mut most) = (lowest, 0.0);
    for turns in (0..RATES).map(|rate| lowest + spacing * rate as f32) {
        let power = power(turns);
        if power > most {
            (best, most) = (turns, power);
        }
    }
    let (below, above) = (power(best - spacing / 2.0), power(best + spacing / 2.0));
    let vertex = 0.25 * (above - below) / (2.0 * most - above - below);
    let turns = best + if vertex.abs() < 1.0 { spacing * vertex } else { 0.0 };
    let total: f32 = residuals.iter().map(|residual| residual * residual).sum();
    (spacing > 0.0 && 2.0 * most > LEAST_SHARE * count * total).then_some(Hertz(turns / step.0))
}

/// The squared size of the Fourier sum at `turns` a step.
#[inline(never)]
fn goertzel(values: &[f32], turns: f32) -> f32 {
    let feedback = 2.0 * turn(turns).re;
    let (a, b) = values.iter().fold((0.0, 0.0), |(a, b), value| (value + feedback * a - b, a));
    a * a + b * b - feedback * a * b
}
