//! Whether oesophageal pressure can part the lung from the chest wall.

use super::rows::pressures;
use crate::Seconds;
use crate::breath::Frame;

/// Several breaths: the time over which swings are compared, and for which a catheter must be
/// back before it is worth starting again.
const SEVERAL_BREATHS: Seconds = Seconds(10.0);

/// Even a preterm chest wall takes a few per cent of the airway's swing. A balloon that shows less
/// than this is flat or misplaced, and would make the whole system pass for the lung.
const LEAST_SWING: f32 = 0.015;

pub(super) struct Catheter {
    /// It has been there in every point that the estimator holds.
    pub is_whole: bool,
    has_begun: bool,
    present_for: Seconds,
    /// Of airway and of oesophageal pressure.
    means: [f32; 2],
    swings: [f32; 2],
}

impl Catheter {
    pub const EMPTY: Self = Self {
        is_whole: false,
        has_begun: false,
        present_for: Seconds::ZERO,
        means: [0.0; 2],
        swings: [0.0; 2],
    };

    /// Whether it has come to stay, so that the estimator should start again with it.
    pub fn push(&mut self, frame: &Frame, interval: Seconds) -> bool {
        if frame.point.spoiled.is_fault() {
            return false;
        }
        let is_first = !core::mem::replace(&mut self.has_begun, true);
        if !frame.point.has_oesophageal {
            *self = Self { has_begun: true, ..Self::EMPTY };
            return false;
        }
        self.present_for = (self.present_for + interval).min(SEVERAL_BREATHS);
        let share = interval / self.present_for;
        let channels = self.means.iter_mut().zip(&mut self.swings);
        for ((mean, swing), pressure) in channels.zip(pressures(frame)) {
            *mean += share * (pressure - *mean);
            *swing += share * ((pressure - *mean).abs() - *swing);
        }
        let has_returned = !self.is_whole && self.present_for >= SEVERAL_BREATHS;
        self.is_whole |= is_first || has_returned;
        has_returned
    }

    pub fn is_flat(&self) -> bool {
        let [airway, oesophageal] = self.swings;
        oesophageal <= LEAST_SWING * airway
    }
}
