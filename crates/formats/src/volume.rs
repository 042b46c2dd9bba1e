//! Flow from volume, at the same instant as each pressure.
//!
//! The difference between two volumes is the flow half a sample earlier, which would turn resistance into reactance.
//! A symmetric five-point difference has no such skew, and is within 0.5 % up to a tenth of the sample rate.

use crate::timing::Placed;
use crate::warnings::{Kind, Warnings};

/// A reset's step stands out from its neighbours by this many times the usual amount. Noise does
/// not reach that.
const RESET_PROMINENCE: f64 = 5.0;

/// The usual prominence is a mean over about this many samples.
const ROUGHNESS_SAMPLES: f64 = 200.0;

/// The window holds three rows on either side of the one whose flow is due: two for the difference,
/// and one to recognise a reset.
const WINDOW: usize = 7;

pub(crate) struct Differentiator {
    sample_rate: f64,
    /// The window's rows, oldest first.
    rows: [Option<Placed>; WINDOW],
    /// The change in volume between neighbouring rows. NaN across a gap.
    steps: [f64; WINDOW - 1],
    roughness: f64,
    seen: f64,
}

impl Differentiator {
    pub(crate) fn new(sample_rate: f64) -> Self {
        Self {
            sample_rate,
            rows: [None; WINDOW],
            steps: [f64::NAN; WINDOW - 1],
            roughness: 0.0,
            seen: 0.0,
        }
    }

    /// Takes a row with volume, or `None` past the end, and gives an earlier row with flow in its place.
    pub(crate) fn push(&mut self, row: Option<Placed>, warnings: &mut Warnings) -> Option<Placed> {
        let step = match (self.rows[WINDOW - 1], row) {
            (Some(from), Some(to)) if to.index - from.index == 1 => to.values[1] - from.values[1],
            _ => f64::NAN,
        };
        self.rows.rotate_left(1);
        self.steps.rotate_left(1);
        (self.rows[WINDOW - 1], self.steps[WINDOW - 2]) = (row, step);
        self.bridge_reset(warnings);

        let [_, far_before, before, after, far_after, _] = self.steps;
        let estimates = [
            (7.0 * (before + after) - far_before - far_after) / 12.0,
            (before + after) / 2.0,
            1.5 * after - 0.5 * far_after,
            1.5 * before - 0.5 * far_before,
        ];
        let mut due = self.rows[WINDOW / 2]?;
        due.values[1] = estimates.into_iter().find(|step| step.is_finite()).unwrap_or(f64::NAN)
            * self.sample_rate;
        Some(due)
    }

    /// Whether every row has been given back.
    pub(crate) fn is_empty(&self) -> bool {
        self.rows[WINDOW / 2 + 1..].iter().all(Option::is_none)
    }

    /// Ventilators put volume back to zero at each breath. A lone step that ends near zero is such
    /// a reset, and is not counted as flow.
    fn bridge_reset(&mut self, warnings: &mut Warnings) {
        let ([.., Some(from), Some(to), _], [.., before, step, after]) = (self.rows, self.steps)
        else {
            return;
        };
        // Beside a gap only one neighbour is known, and `min` and `max` both give that one.
        let (low, high) = (before.min(after), before.max(after));
        let bridged = (low + high) / 2.0;
        if !(step - bridged).is_finite() {
            return;
        }
        let prominence = (low - step).max(step - high);
        let (steepest, gentlest) = (low.abs().max(high.abs()), low.abs().min(high.abs()));
        let ends_near_zero = to.values[1].abs() <= 1.5 * steepest + 0.1 * from.values[1].abs();
        // The second bound keeps the crest of a fast oscillation from being taken for a reset.
        if ends_near_zero && prominence > (RESET_PROMINENCE * self.roughness).max(gentlest / 2.0) {
            self.steps[WINDOW - 3] = bridged;
            let time = to.index as f64 / self.sample_rate;
            warnings.add(Kind::VolumeReset, || {
                format!("volume restarts from zero at {time:.3} s, which was not taken as flow")
            });
        } else {
            self.seen = (self.seen + 1.0).min(ROUGHNESS_SAMPLES);
            self.roughness += ((step - bridged).abs() - self.roughness) / self.seen;
        }
    }
}
