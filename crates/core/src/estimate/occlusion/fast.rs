//! Relaxation that is too quick for the hold's one exponential.
//!
//! Tissue relaxes on every time scale, so an exponential fitted over seconds starts too low, and
//! would count the difference in Rmin. The first moments of the hold show how much it missed.

use super::closing::{Closing, Stop, Window};
use super::measured::Measured;
use super::record::Grid;
use super::relaxation::{REVEALING, Relaxation};
use crate::Seconds;
use crate::numerics::least_squares::{LeastSquares, cells};
use crate::numerics::statistics::{NORMAL_95, combine};

/// Until then the valve, the gas in the circuit and the walls of the airways are settling.
const START: Seconds = Seconds(0.07);
/// What is missed dies away about this fast: anything slower, the hold's exponential follows.
const TIME_CONSTANT: Seconds = Seconds(0.1);
/// The share of the correction that depends on that choice.
const SHAPE_DOUBT: f32 = 0.35;
/// The share of the heartbeat's misfit that is too slow to average out in these few bins.
const SLOW_SHARE: f32 = 0.7;

/// P2, with the fast relaxation extrapolated back to the closing time too.
#[inline(never)]
pub(super) fn p2(
    window: &Window,
    closing: &Closing,
    relaxation: &Relaxation,
    grid: &Grid,
) -> Measured {
    if closing.stop == Stop::Faded {
        // There is no closing time to extrapolate to.
        return Measured::UNKNOWN;
    }
    let Relaxation { p2, exponential, heartbeat, .. } = relaxation;
    // A pause shows that pressure is falling, but not how that bends on the way back, nor how
    // much of it is the heartbeat.
    let bend = combine(p2.value - exponential.at(TIME_CONSTANT), 2.0 * heartbeat.doubt);
    let bend = if relaxation.time < REVEALING { bend } else { 0.0 };
    let first = grid.bins(closing.time(grid) + START).max(closing.shut.start);
    let mut time = grid.width * (first as f32 - closing.instant);
    let mut squares = LeastSquares::<{ cells(2) }>::new(2);
    let mut weights = 0.0;
    for (bin, beat) in (first..closing.shut.end).zip(heartbeat.pressures(time, grid.width)) {
        let shape = libm::expf(-(time / TIME_CONSTANT));
        squares.add(&mut [shape, window.get(bin).pressure - beat - exponential.at(time)], 1.0);
        (time, weights) = (time + grid.width, weights + shape);
    }
    let mut missed = [0.0];
    if closing.oscillating || squares.solve(1, &mut missed).is_none() {
        return p2.widen(bend);
    }
    let ([missed], variance) = (missed, squares.variance(&mut [1.0]));
    let rows = (closing.shut.end - first) as f32;
    let noise = NORMAL_95 * libm::sqrtf(squares.residual(1, 1) / rows * variance);
    let chance = combine(noise, SLOW_SHARE * heartbeat.doubt * weights * variance);
    // Weighed against the exponential, so that a lung with one time constant does not pay for the
    // correction in noise. Fast relaxation can only raise P2.
    let expected = p2.margin * p2.margin + NORMAL_95 * NORMAL_95 * missed.max(0.0) * missed;
    let trust = expected / (expected + chance * chance);
    let margin = combine(libm::sqrtf(trust) * chance, SHAPE_DOUBT * missed);
    Measured::new(p2.value + trust * missed, margin).widen(bend)
}
