//! Interpolates unevenly sampled rows onto an even grid.

use std::collections::VecDeque;

use super::{Placed, runs_backwards, skip_gap};
use crate::Error;
use crate::source::Sample;
use crate::warnings::{Kind, Warnings};

/// A step of more intervals than this is left as a gap, because a straight line across it would
/// invent a signal.
const LONGEST_BRIDGE: f64 = 3.5;

/// The share of an interval by which rounding may put a stamp beside its grid point.
const ROUNDING: f64 = 1e-3;

pub(crate) struct Resampler {
    /// The time of index 0.
    origin: f64,
    interval: f64,
    next: u64,
    last: Option<Sample>,
}

impl Resampler {
    pub(super) fn new(origin: f64, interval: f64, next: u64, last: Option<Sample>) -> Self {
        Self { origin, interval, next, last }
    }

    pub(super) fn push(
        &mut self,
        sample: Sample,
        out: &mut VecDeque<Placed>,
        warnings: &mut Warnings,
    ) -> Result<(), Error> {
        let on_grid = |sample: Sample| (sample.time - self.origin) / self.interval;
        let mut from = self.last.unwrap_or(sample);
        let end = on_grid(sample);
        let step = end - on_grid(from);
        if step < -1.0 {
            return Err(runs_backwards(sample.line));
        }
        if end.is_nan() || step <= 0.0 && self.last.is_some() {
            warnings.add(Kind::SurplusRow, || {
                format!("line {} is left out, as it has no time of its own", sample.line)
            });
            return Ok(());
        }
        if step > LONGEST_BRIDGE || self.last.is_none() {
            self.next = self.next.max(skip_gap(0, (end - ROUNDING).ceil(), sample.line)?);
            from = sample;
        }
        while self.next as f64 <= end + ROUNDING {
            let back = end - self.next as f64;
            let between = |value: usize| {
                sample.values[value]
                    + (back / step).min(1.0) * (from.values[value] - sample.values[value])
            };
            let values =
                if back <= ROUNDING { sample.values } else { std::array::from_fn(between) };
            out.push_back(Placed { index: self.next, values });
            self.next += 1;
        }
        self.last = Some(sample);
        Ok(())
    }
}
