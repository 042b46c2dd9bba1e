//! The heart's ripple on the pressure in a hold. Averaging would not do: it is as large as the
//! relaxation of a healthy lung, and as slow.

use crate::numerics::bounds::Bounds;
use crate::numerics::phasor::turn;
use crate::{Hertz, Seconds};

/// 45 to 210 beats a minute.
const SLOWEST: Hertz = Hertz(0.75);
const FASTEST: Hertz = Hertz(3.5);
/// Rates tried at first. They lie closer than the width of the peak in the longest curve kept.
const RATES: u32 = 20;
/// Then the spacing is halved this often, around the best.
const HALVINGS: u32 = 4;
/// With fewer beats, a sinusoid would fit the relaxation or an effort just as well.
const FEWEST_BEATS: f32 = 1.8;
/// A shorter hold cannot tell its relaxation, a steady fall and a heartbeat apart.
pub(super) const REVEALING: Seconds = Seconds(1.7);

/// The rate of the strongest ripple in `residuals`. Zero if they are too few to show one.
pub(super) fn rate(residuals: &[f32], step: Seconds) -> Hertz {
    let length = step * residuals.len() as f32;
    let lowest = (SLOWEST.0 * step.0).at_least(FEWEST_BEATS / residuals.len() as f32);
    let mut spacing = ((FASTEST.0 * step.0).at_most(0.47) - lowest) / RATES as f32;
    if length < REVEALING * 0.9 || spacing <= 0.0 {
        return Hertz::ZERO;
    }
    let (mut best, mut most) = (lowest, 0.0);
    let (mut from, mut count) = (lowest, RATES + 1);
    for _ in 0..=HALVINGS {
        for turns in (0..count).map(|rate| from + spacing * rate as f32) {
            let power = goertzel(residuals, turns);
            if power > most && turns >= lowest {
                (best, most) = (turns, power);
            }
        }
        spacing /= 2.0;
        (from, count) = (best - spacing, 3);
    }
    Hertz(best / step.0)
}

/// The squared size of the Fourier sum at `turns` a step.
#[inline(never)]
fn goertzel(values: &[f32], turns: f32) -> f32 {
    let feedback = 2.0 * turn(turns).re;
    let (a, b) = values.iter().fold((0.0, 0.0), |(a, b), value| (value + feedback * a - b, a));
    a * a + b * b - feedback * a * b
}
