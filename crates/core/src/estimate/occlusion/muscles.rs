//! Which steps of a hold the breathing muscles left alone.
//!
//! A pull only lowers the pressure. So a step is under a pull if a later one is higher, or if an
//! earlier one is higher by more than a passive lung could have fallen since. A cough leaves nothing
//! but its own peak, which is too short to read.

use super::record::{HOLD_STEPS, mean};
use crate::Seconds;
use crate::numerics::bounds::Bounds;

/// A pull is too weak to see for about this long at either end, in an adult.
pub(super) const FOOT: Seconds = Seconds(0.12);

/// Replaces the `pressures` that were under a pull by NaN, with `foot` steps on either side.
///
/// `tolerance` allows for noise and the heartbeat, and `fall` gives the most that a passive lung's
/// pressure may drop in reaching a step. Both are in cmH2O. Returns how far the pressure climbed in
/// the last `2 * foot` steps of the last pull that ended.
#[inline(never)]
pub(super) fn blank_pulls(
    pressures: &mut [f32],
    tolerance: f32,
    foot: usize,
    fall: &dyn Fn(usize) -> f32,
) -> f32 {
    let steps = pressures.len();
    let smooth = |step: usize| mean(pressures, step.saturating_sub(1)..steps.at_most(step + 2));
    let mut is_pulled = [false; HOLD_STEPS];
    let (mut earlier, mut later) = (f32::MIN, f32::MIN);
    for forward in 0..steps {
        let backward = steps - 1 - forward;
        earlier -= fall(forward);
        for (step, envelope) in [(forward, &mut earlier), (backward, &mut later)] {
            let pressure = smooth(step);
            *envelope = pressure.at_least(*envelope);
            if pressure < *envelope - tolerance {
                let around = step.saturating_sub(foot)..steps.at_most(step + foot + 1);
                is_pulled.get_mut(around).unwrap_or_default().fill(true);
            }
        }
    }
    let (mut climb, mut was_pulled) = (0.0, false);
    for (step, &is_pulled) in is_pulled.iter().take(steps).enumerate() {
        if was_pulled && !is_pulled {
            climb = smooth(step) - smooth(step.saturating_sub(2 * foot));
        }
        was_pulled = is_pulled;
    }
    for (pressure, &is_pulled) in pressures.iter_mut().zip(&is_pulled) {
        if is_pulled {
            *pressure = f32::NAN;
        }
    }
    climb.at_least(0.0)
}

/// One more than the last step that is not blank, or zero.
#[inline(never)]
pub(super) fn relaxed_end(pressures: &[f32]) -> usize {
    pressures.iter().rposition(|pressure| !pressure.is_nan()).map_or(0, |last| last + 1)
}

/// How many steps are not blank.
#[inline(never)]
pub(super) fn relaxed_count(pressures: &[f32]) -> usize {
    pressures.iter().filter(|pressure| !pressure.is_nan()).count()
}
