//! From points to the rows of a regression.

use super::algebra::add_scaled;
use super::settings::{ADULT_INSPIRATION, Settings};
use crate::breath::Frame;
use crate::numerics::bounds::Bounds;
use crate::{Phase, Seconds};

/// The shares of an inspiration that are left out. At its start, a trigger's effort fades, and flow
/// rises faster than the samples can follow. At its end, valves begin to move.
pub(super) const OPENING_SHARE: f32 = 0.08;
const CLOSING_SHARE: f32 = 0.025;

/// However slow the samples, an edge of flow is at least this many points from any that is used.
const POINTS_FROM_EDGE: f32 = 1.5;

/// Averages runs of points. Every column passes through the same filter, so no ratio changes.
pub(super) struct Averager<const COLUMNS: usize> {
    sums: [f32; COLUMNS],
    points: u32,
}

impl<const COLUMNS: usize> Averager<COLUMNS> {
    pub const EMPTY: Self = Self { sums: [0.0; COLUMNS], points: 0 };

    /// Gives the mean each time that `length` points are in.
    pub fn push(&mut self, point: &[f32; COLUMNS], length: u32) -> Option<[f32; COLUMNS]> {
        add_scaled(&mut self.sums, 1.0 / length as f32, point);
        self.points = self.points.saturating_add(1);
        (self.points >= length).then(|| core::mem::replace(self, Self::EMPTY).sums)
    }
}

/// Picks the points of each inspiration that can be fitted.
pub(super) struct Gate {
    /// Of the last inspiration, without any hold.
    duration: Seconds,
    elapsed: Seconds,
}

impl Gate {
    pub const EMPTY: Self = Self { duration: Seconds::ZERO, elapsed: Seconds::ZERO };

    pub fn admits(&mut self, frame: &Frame, opening_share: f32, settings: &Settings) -> bool {
        if frame.phase != Phase::Inspiration {
            return false;
        }
        self.elapsed = frame.elapsed;
        let edge = settings.timebase.interval * POINTS_FROM_EDGE;
        let expected = self.duration(settings).at_most(ADULT_INSPIRATION * 2.0);
        frame.elapsed > (expected * opening_share).at_least(edge) + edge * 0.5
            && frame.remaining > (expected * CLOSING_SHARE).at_least(edge)
    }

    /// The next inspiration is expected to be as long as the one just seen.
    pub fn finish_breath(&mut self) {
        self.duration = self.elapsed;
    }

    /// How long an inspiration is expected to last.
    pub fn duration(&self, settings: &Settings) -> Seconds {
        if self.duration > Seconds::ZERO {
            self.duration
        } else {
            settings.timebase.scaled(ADULT_INSPIRATION)
        }
    }
}

/// Airway and oesophageal pressure. A missing one reads zero, so that it cannot spoil the other.
pub(super) fn pressures(frame: &Frame) -> [f32; 2] {
    let point = &frame.point;
    [point.pressure.0, if point.has_oesophageal { point.oesophageal.0 } else { 0.0 }]
}
