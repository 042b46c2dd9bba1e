//! The heart's ripple on the pressure in a hold. Averaging would not do: it is as large as the
//! relaxation of a healthy lung, and as slow.

use super::measured::Measured;
use super::record::Bin;
use super::row::{self, Row};
use crate::numerics::bounds::Bounds;
use crate::numerics::phasor::turn;
use crate::numerics::statistics::combine;
use crate::{Hertz, Seconds};
use num_complex::Complex32;

/// 45 to 210 beats a minute.
const SLOWEST: Hertz = Hertz(0.75);
const FASTEST: Hertz = Hertz(3.5);
/// Rates tried at first. They lie closer than the width of the peak in the longest curve kept.
const RATES: u32 = 20;
/// Then the spacing is halved this often, around the best.
const HALVINGS: u32 = 4;
/// With fewer beats, a sinusoid would fit the relaxation or an effort just as well.
const FEWEST_BEATS: f32 = 1.8;
/// cmH2O: the heartbeat that a hold may hide if it is too short to show one.
const HIDDEN: f32 = 0.15;
/// A shorter curve cannot tell its relaxation from a heartbeat.
pub(super) const REVEALING: Seconds = Seconds(1.5);

/// The rate of the strongest ripple in `residuals`, or zero if it is too fast for their steps.
pub(super) fn rate(residuals: &[f32], step: Seconds) -> Hertz {
    let lowest = (SLOWEST.0 * step.0).at_least(FEWEST_BEATS / residuals.len() as f32);
    let mut spacing = ((FASTEST.0 * step.0).at_most(0.47) - lowest) / RATES as f32;
    if spacing <= 0.0 {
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

/// cmH2O: the amplitude of the fitted heartbeat. If no rate was found it is zero, and its margin is
/// what the hold may hide.
#[inline(never)]
pub(super) fn amplitude(coefficients: &Row) -> Measured {
    let amplitude = combine(coefficients.0[row::HEART], coefficients.0[row::HEART + 1]);
    Measured::new(amplitude, if amplitude > 0.0 { 0.0 } else { HIDDEN })
}

/// The fitted heartbeat at the closing time, and the flow that it drives through a lung of this
/// resistance and elastance while the ventilator holds the pressure.
pub(super) fn at_closing(coefficients: &Row, rate: Hertz, resistance: f32, elastance: f32) -> Bin {
    let mut beat = Bin::ZERO;
    if rate.0 > 0.0 {
        let (harmonics, _) = coefficients.0[row::HEART..row::PRESSURE].as_chunks();
        for (&[cosine, sine], harmonic) in harmonics.iter().zip(&[1.0, 2.0]) {
            let impedance = Complex32::new(resistance, -elastance / (harmonic * rate.angular()));
            beat.pressure += cosine;
            beat.flow -= (Complex32::new(cosine, -sine) / impedance).re;
        }
    }
    beat
}

/// The squared size of the Fourier sum at `turns` a step.
#[inline(never)]
fn goertzel(values: &[f32], turns: f32) -> f32 {
    let feedback = 2.0 * turn(turns).re;
    let (a, b) = values.iter().fold((0.0, 0.0), |(a, b), value| (value + feedback * a - b, a));
    a * a + b * b - feedback * a * b
}
