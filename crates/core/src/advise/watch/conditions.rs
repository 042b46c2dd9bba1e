//! Tells, from the breaths alone, whether the ventilator's settings and the leak are as they were.

use crate::breath::Breath;
use crate::numerics::bounds::Bounds;

/// cmH2O. Over half of the smallest step in use, which is 1.
const PEEP: f32 = 0.6;
/// Shares of the breath's duration and of its inspiration. Smaller changes than these, and than
/// the next two, move elastance by a few per cent at most.
const DURATION: f32 = 0.07;
const INSPIRATION: f32 = 0.15;
/// A share of the tidal volume, or of the pressure that drives it.
const SIZE: f32 = 0.05;
/// Of the share of the breath that does not come back.
const LOSS: f32 = 0.1;
/// The weight of a new breath in the recent conditions.
const RECENT: f32 = 0.25;
/// One breath moves them by half a tolerance at most, so that a hold or a sigh changes nothing.
const FURTHEST: f32 = 2.0;

/// Each in units of its tolerance: PEEP, duration, inspiratory time, loss, volume and drive.
type Settings = [f32; 6];

pub(super) struct Conditions {
    baseline: Settings,
    recent: Settings,
}

#[inline(never)]
fn log(value: f32) -> f32 {
    libm::logf(value.at_least(f32::MIN_POSITIVE))
}

impl Conditions {
    pub const EMPTY: Self = Self { baseline: [0.0; 6], recent: [0.0; 6] };

    /// A first breath is taken as it is.
    pub fn add(&mut self, breath: &Breath, is_first: bool) {
        let duration = (breath.inspiratory_time + breath.expiratory_time).0;
        let lost = breath
            .leak
            .get()
            .map_or((breath.volume_in - breath.volume_out).0, |leak| leak * duration);
        let settings = [
            breath.peep.0 / PEEP,
            log(duration) / DURATION,
            log(breath.inspiratory_time.0) / INSPIRATION,
            lost / breath.volume_in.0.at_least(lost.abs()).at_least(f32::MIN_POSITIVE) / LOSS,
            log(breath.volume_in.0) / SIZE,
            log((breath.peak_pressure - breath.peep).0) / SIZE,
        ];
        for (recent, new) in self.recent.iter_mut().zip(settings) {
            let step = (new - *recent).clamp(-FURTHEST, FURTHEST) * RECENT;
            *recent = if is_first { new } else { *recent + step };
        }
    }

    pub fn adopt(&mut self) {
        self.baseline = self.recent;
    }

    /// A clinician moves volume and pressure the same way. A lung moves only the one that the
    /// ventilator leaves free or, where the circuit takes a share of the breath, moves them apart.
    pub fn are_unchanged(&self) -> bool {
        let mut moves = self.recent;
        moves.iter_mut().zip(&self.baseline).for_each(|(recent, baseline)| *recent -= baseline);
        let [others @ .., volume, drive] = moves;
        let is_resized = (volume > 1.0 && drive > 1.0) || (volume < -1.0 && drive < -1.0);
        !is_resized && others.iter().all(|moved| moved.abs() < 1.0)
    }
}
