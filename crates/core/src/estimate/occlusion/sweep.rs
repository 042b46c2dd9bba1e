//! Turns the record of an inflation and its hold into rows of the regression, in order of time.

use super::inflation::Inflation;
use super::record::{Bin, Grid};
use super::row::{self, ACCELERATION_TIME, Row};
use super::scale::Scale;
use super::tissue::Tissue;
use crate::breath::root;
use crate::{Hertz, Pressure, Seconds};

/// Hoses go on emptying into the lung for up to this long after the valve has shut. Later, what
/// the flow sensor reads is only its noise.
const TAIL: Seconds = Seconds(0.2);

/// Where a row comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Part {
    /// A step of the inspiration that began this long before the closing time.
    Inspiration(Seconds),
    /// A bin in which the valve was moving. The circuit and the sensors distort it, so it counts
    /// only for the gas that it let in.
    Closing,
    /// This step of the hold. Its pressure is NaN if the step is blank.
    Hold(usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Sweep {
    /// The next bin, and the next step of the hold.
    bin: u32,
    step: usize,
    /// Litres that have entered the lung so far, and in all. The first sweep finds the total, so
    /// that later ones reach a volume of exactly zero at the end of the closing.
    entered: f32,
    total: f32,
    /// The leak's column.
    leaking: f32,
    lagged: Tissue,
    /// The lagged flows as the valve began to move, once the sweep is past there.
    pub at_brink: Tissue,
}

impl Sweep {
    pub const EMPTY: Self = Self {
        bin: 0,
        step: 0,
        entered: 0.0,
        total: 0.0,
        leaking: 0.0,
        lagged: Tissue::AT_REST,
        at_brink: Tissue::AT_REST,
    };

    /// Goes back to the start of inspiration.
    #[inline(never)]
    pub fn rewind(&mut self, inflation: &Inflation) {
        (self.bin, self.step, self.entered, self.leaking) = (0, 0, 0.0, 0.0);
        self.lagged = inflation.baseline.lagged;
    }

    /// Fills in the next `row`, with the heartbeat's columns if it has a rate. `None` at the end.
    #[inline(never)]
    pub fn next(
        &mut self,
        inflation: &Inflation,
        scale: &Scale,
        heart: Hertz,
        grid: &Grid,
        row: &mut Row,
    ) -> Option<Part> {
        let (start, brink) = (self.bin, inflation.closing.brink);
        let time = grid.time(start) - inflation.closing.time(grid);
        let mut means = Bin::ZERO;
        let (part, bins) = if start >= inflation.first {
            means.pressure = *inflation.hold.means().get(self.step)?;
            self.step += 1;
            (Part::Hold(self.step - 1), grid.bins(inflation.hold.step(grid.width)))
        } else if start >= brink {
            (Part::Closing, 1)
        } else {
            (Part::Inspiration(-time), inflation.inspiration.bins_per_step().min(brink - start))
        };
        let (end, width) = (start.saturating_add(bins), grid.time(bins));
        let flowing = inflation.window_end.min(inflation.first + grid.bins(TAIL));
        let flowing = end.min(flowing.max(inflation.first));
        for bin in (start..flowing).map(|number| inflation.bin(number)) {
            means.flow += (bin.flow - scale.offset) / bins as f32;
            if start < inflation.first {
                means.pressure += bin.pressure / bins as f32;
            }
        }

        let pressure =
            if means.pressure.is_nan() { scale.peep + 0.5 * scale.recoil } else { means.pressure };
        let flow = means.flow - scale.leak(pressure);
        let lagged = self.lagged.follow(flow, width);
        if let Part::Inspiration(_) = part {
            let gas = flow * width.0;
            *row = scale.row(self.total - self.entered - gas / 2.0, means.flow, &lagged);
            let edge =
                |bin: u32| inflation.bin(bin.saturating_sub(1)).flow + inflation.bin(bin).flow;
            let change = (edge(end.min(brink - 1)) - edge(start)) / (2.0 * scale.flow);
            row.0[row::ACCELERATION] = change * (ACCELERATION_TIME / width);
            (self.entered, self.at_brink) = (self.entered + gas, self.lagged);
        } else {
            let leaking = root(Pressure(pressure)) * width.0;
            self.entered += means.flow * width.0;
            if part != Part::Closing {
                self.total = self.entered;
            }
            *row = scale.row(0.0, means.flow, &lagged);
            row.0[row::LEAK] = self.leaking + leaking / 2.0;
            self.leaking += leaking;
        }
        if heart.0 > 0.0 {
            row.set_heart(heart, time + width / 2.0, width);
        }
        (row.0[row::PRESSURE], self.bin) = (means.pressure, end);
        Some(part)
    }
}
