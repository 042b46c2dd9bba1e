//! The equation that is fitted to an inflation and its hold, as one row of a linear regression.
//!
//! Flow is in units of the inflation's mean flow, and volume in units of its volume, so that every
//! coefficient but the leak's is a pressure in cmH2O.

use super::tissue::{ELEMENTS, Tissue};
use crate::numerics::phasor::turn;
use crate::{Hertz, Seconds};

// These five columns are zero in most of a hold. They come first, so that its rows skip them.
/// The square of flow, for a tube or for turbulence in the airways.
pub(super) const TURBULENCE: usize = 0;
/// The square of volume, for overdistension or recruitment.
pub(super) const DISTENSION: usize = 1;
/// The change of flow in [`ACCELERATION_TIME`].
pub(super) const ACCELERATION: usize = 2;
/// Counted from the end of the inflation, so from −1 to 0.
pub(super) const VOLUME: usize = 3;
/// Through the sensor.
pub(super) const FLOW: usize = 4;
/// The pressure that the hold would settle on.
pub(super) const LEVEL: usize = 5;
/// The integral of the root of pressure since the closing, which a leak's loss follows.
pub(super) const LEAK: usize = 6;
/// The first of the tissue's lagged flows, each over its size after steady flow.
pub(super) const STRESS: usize = 7;
/// The first of the heartbeat's columns: cosine and sine of its fundamental, of its second
/// harmonic, and of the fundamental times time, which lets its rate drift.
pub(super) const HEART: usize = STRESS + ELEMENTS;
/// The response. The columns before it are the terms.
pub(super) const PRESSURE: usize = HEART + 6;
pub(super) const COLUMNS: usize = PRESSURE + 1;

/// About a tube's inertance over its resistance.
pub(super) const ACCELERATION_TIME: Seconds = Seconds(0.01);

/// Values of the columns, or their coefficients.
#[derive(Clone, Copy, Debug)]
pub(super) struct Row(pub [f32; COLUMNS]);

impl Row {
    pub const ZERO: Self = Self([0.0; COLUMNS]);

    /// The lung at this volume and flow, with this stress in its tissue.
    #[inline(never)]
    pub fn of_lung(volume: f32, flow: f32, stress: &Tissue) -> Self {
        let mut row = Self::ZERO;
        (row.0[VOLUME], row.0[DISTENSION]) = (volume, volume * volume);
        (row.0[FLOW], row.0[TURBULENCE]) = (flow, flow * (flow.abs() - 1.0));
        row.0[LEVEL] = 1.0;
        copy(&stress.0, &mut row.0[STRESS..HEART]);
        row
    }

    /// Fills in the heartbeat's columns, as means over `width` around `time` after the closing.
    pub fn set_heart(&mut self, rate: Hertz, time: Seconds, width: Seconds) {
        let (beat, angle) = (turn(rate.0 * time.0), rate.angular() * width.0);
        let blur = angle * angle / 20.0;
        let (first, second) = (beat / (1.0 + blur), beat * beat / (1.0 + 4.0 * blur));
        let drift = first * time.0;
        let columns = [first.re, first.im, second.re, second.im, drift.re, drift.im];
        copy(&columns, &mut self.0[HEART..PRESSURE]);
    }

    pub fn stress(&self) -> Tissue {
        let mut stress = Tissue::AT_REST;
        copy(&self.0[STRESS..HEART], &mut stress.0);
        stress
    }

    #[inline(never)]
    pub fn minus(&self, other: &Self) -> Self {
        let mut difference = *self;
        difference.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own -= other);
        difference
    }

    /// The sum of products over the terms from `first` on.
    #[inline(never)]
    pub fn dot(&self, other: &Self, first: usize) -> f32 {
        let [ours, theirs] =
            [self, other].map(|row| row.0.get(first..PRESSURE).unwrap_or_default());
        ours.iter().zip(theirs).map(|(a, b)| a * b).sum()
    }
}

/// As `copy_from_slice`, which would leave a panic in the firmware.
#[inline(never)]
fn copy(from: &[f32], to: &mut [f32]) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to = *from);
}
