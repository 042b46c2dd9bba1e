//! The signals around a hold, in bounded memory: the last moments finely, the rest coarsely.

use crate::numerics::bounds::Bounds;
use crate::signal::Timebase;
use crate::{Hertz, Seconds};
use core::ops::Range;

/// The steps kept of a hold: its first 3.2 s or more.
pub(super) const HOLD_STEPS: usize = 100;
/// The steps kept of an inspiration or an exhalation. At least half of them are in use.
const PHASE_STEPS: usize = 48;

/// Mean pressure and flow over a few points.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bin {
    pub pressure: f32,
    pub flow: f32,
}

impl Bin {
    pub const ZERO: Self = Self { pressure: 0.0, flow: 0.0 };
}

/// Averages points into bins, so that work and memory do not depend on the sampling rate.
#[derive(Clone, Debug)]
pub(super) struct Binner {
    sum: Bin,
    points: u32,
    points_per_bin: u32,
}

impl Binner {
    pub const EMPTY: Self = Self { sum: Bin::ZERO, points: 0, points_per_bin: 0 };

    pub fn restart(&mut self, grid: &Grid) {
        *self = Self { points_per_bin: grid.points_per_bin, ..Self::EMPTY };
    }

    /// The inward flow of the points that have made no bin yet, spread over a whole one.
    pub fn pending_flow(&self) -> f32 {
        self.sum.flow.at_least(0.0) / self.points_per_bin as f32
    }

    pub fn push(&mut self, point: Bin) -> Option<Bin> {
        self.sum.pressure += point.pressure;
        self.sum.flow += point.flow;
        self.points += 1;
        (self.points >= self.points_per_bin).then(|| {
            let (sum, share) = (self.sum, 1.0 / self.points as f32);
            (self.sum, self.points) = (Bin::ZERO, 0);
            Bin { pressure: sum.pressure * share, flow: sum.flow * share }
        })
    }
}

/// How time is cut into bins.
#[derive(Clone, Copy, Debug)]
pub(super) struct Grid {
    pub timebase: Timebase,
    pub width: Seconds,
    points_per_bin: u32,
    tone: Hertz,
}

impl Grid {
    pub const EMPTY: Self = Self {
        timebase: Timebase::EMPTY,
        width: Seconds::ZERO,
        points_per_bin: 0,
        tone: Hertz::ZERO,
    };

    pub fn new(timebase: Timebase, tone: Option<Hertz>) -> Self {
        /// Resolves the closing of a ventilator's valve, which takes 20 ms or more.
        const ADULT_WIDTH: Seconds = Seconds(0.0095);
        /// A neonate breathes faster, but the valve is no quicker.
        const LEAST_WIDTH: Seconds = Seconds(0.0049);
        let least = timebase.scaled(ADULT_WIDTH).at_least(LEAST_WIDTH);
        let points_per_bin = ((least / timebase.interval) as u32).saturating_add(1);
        let width = timebase.interval * points_per_bin as f32;
        Self { timebase, width, points_per_bin, tone: tone.unwrap_or_default() }
    }

    /// The bins in a step of about `time`. Where the tone shows, a whole period, so that it
    /// averages out.
    #[inline(never)]
    pub fn step(&self, time: Seconds, oscillating: bool) -> u32 {
        self.bins(if oscillating && self.tone.0 > 0.0 { self.tone.period() } else { time }).max(1)
    }

    /// A time that suits an adult, at this patient's pace.
    #[inline(never)]
    pub fn scaled(&self, adult: Seconds) -> Seconds {
        self.timebase.scaled(adult)
    }

    /// The nearest whole number of bins.
    #[inline(never)]
    pub fn bins(&self, time: Seconds) -> u32 {
        u32::from((time / self.width + 0.5) as u16)
    }

    pub fn time(&self, bins: u32) -> Seconds {
        self.width * bins as f32
    }
}

/// The last `N` bins of a phase, numbered from its start.
#[derive(Clone, Debug)]
pub(super) struct Ring<const N: usize> {
    bins: [Bin; N],
}

impl<const N: usize> Ring<N> {
    pub const EMPTY: Self = Self { bins: [Bin::ZERO; N] };

    pub fn set(&mut self, number: u32, bin: Bin) {
        if let Some(slot) = self.bins.get_mut(number as usize % N) {
            *slot = bin;
        }
    }

    #[inline(never)]
    pub fn get(&self, number: u32) -> Bin {
        self.bins.get(number as usize % N).copied().unwrap_or(Bin::ZERO)
    }

    pub fn flow(&self, number: u32) -> f32 {
        self.get(number).flow
    }

    #[inline(never)]
    pub fn flow_sum(&self, bins: Range<u32>) -> f32 {
        bins.map(|number| self.flow(number)).sum()
    }
}

/// One signal over a stretch whose length is not known beforehand. When it fills, neighbours
/// merge and the step doubles.
#[derive(Clone, Debug)]
pub(super) struct Trace<const N: usize> {
    means: [f32; N],
    length: usize,
    sum: f32,
    bins: u32,
    bins_per_step: u32,
}

impl<const N: usize> Trace<N> {
    pub const EMPTY: Self =
        Self { means: [0.0; N], length: 0, sum: 0.0, bins: 0, bins_per_step: 0 };

    pub fn restart(&mut self, bins_per_step: u32) {
        (self.length, self.sum, self.bins, self.bins_per_step) = (0, 0.0, 0, bins_per_step);
    }

    /// Takes a bin. A full trace must be given room first.
    #[inline(never)]
    pub fn push(&mut self, value: f32) {
        let Some(mean) = self.means.get_mut(self.length) else { return };
        self.sum += value;
        self.bins += 1;
        if self.bins >= self.bins_per_step {
            *mean = self.sum / self.bins as f32;
            (self.length, self.sum, self.bins) = (self.length + 1, 0.0, 0);
        }
    }

    fn is_full(&self) -> bool {
        self.length >= N
    }

    /// Makes room by merging neighbours.
    fn coarsen(&mut self) {
        self.bins_per_step = self.bins_per_step.saturating_mul(2);
        self.halve(|step| 2 * step..2 * step + 2);
    }

    /// Makes room by forgetting the older half.
    fn forget(&mut self) {
        self.halve(|step| step + N / 2..step + N / 2 + 1);
    }

    #[inline(never)]
    fn halve(&mut self, sources: fn(usize) -> Range<usize>) {
        for step in 0..N / 2 {
            let merged = mean(&self.means, sources(step));
            if let Some(mean) = self.means.get_mut(step) {
                *mean = merged;
            }
        }
        self.length = N / 2;
    }

    #[inline(never)]
    pub fn means(&self) -> &[f32] {
        self.means.get(..self.length).unwrap_or_default()
    }

    pub fn means_mut(&mut self) -> &mut [f32] {
        self.means.get_mut(..self.length).unwrap_or_default()
    }

    pub fn step(&self, bin: Seconds) -> Seconds {
        bin * self.bins_per_step as f32
    }

    /// The time covered, with the step that is not yet complete.
    pub fn duration(&self, bin: Seconds) -> Seconds {
        self.step(bin) * self.length as f32 + bin * self.bins as f32
    }
}

/// Pressure and flow over one phase of a breath.
#[derive(Clone, Debug)]
pub(super) struct Recording {
    pub pressure: Trace<PHASE_STEPS>,
    pub flow: Trace<PHASE_STEPS>,
}

impl Recording {
    pub const EMPTY: Self = Self { pressure: Trace::EMPTY, flow: Trace::EMPTY };

    pub fn restart(&mut self, bins_per_step: u32) {
        self.pressure.restart(bins_per_step);
        self.flow.restart(bins_per_step);
    }

    /// Once steps have `most_bins` they stop doubling, and the oldest are forgotten instead.
    #[inline(never)]
    pub fn push(&mut self, bin: Bin, most_bins: u32) {
        for (trace, value) in [(&mut self.pressure, bin.pressure), (&mut self.flow, bin.flow)] {
            match trace.is_full() {
                true if trace.bins_per_step < most_bins => trace.coarsen(),
                true => trace.forget(),
                false => {}
            }
            trace.push(value);
        }
    }

    pub fn bins_per_step(&self) -> u32 {
        self.flow.bins_per_step
    }

    /// The means over the step that holds bin `number`, if nothing has been forgotten.
    pub fn around(&self, number: u32) -> Option<Bin> {
        let step = number.checked_div(self.bins_per_step())? as usize;
        Some(Bin {
            pressure: *self.pressure.means().get(step)?,
            flow: *self.flow.means().get(step)?,
        })
    }
}

/// The mean of the `steps` that are not NaN. It is NaN if there are none, or they are out of range.
#[inline(never)]
pub(super) fn mean(values: &[f32], steps: Range<usize>) -> f32 {
    let (mut sum, mut count) = (0.0, 0.0);
    for value in values.get(steps).unwrap_or_default().iter().filter(|value| !value.is_nan()) {
        (sum, count) = (sum + value, count + 1.0);
    }
    sum / count
}
