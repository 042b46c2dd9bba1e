//! The extremes of a multisine's volume and flow, at a bounded cost.

use super::series::{Series, TURN};
use core::f32::consts::TAU;

/// Evaluations of the series that one plan may cost: about 170,000 instructions on a Cortex-M4F.
const MOST_PROBES: u32 = 1200;

/// How far the search may miss a peak of volume by, in standard deviations of the volume. Peak to
/// peak is over 2 of those, so two such misses are still under 1 %.
const PEAK_TOLERANCE: f32 = 0.008;

/// Each halves the doubt about where a peak is. These leave under 1 % of the peak flow at the start.
const REFINEMENTS: u32 = 6;

#[derive(Clone, Copy)]
pub(super) struct Probe {
    pub phase: u32,
    pub volume: f32,
}

/// A search of one period that strides over whatever cannot hold a peak.
pub(super) struct Survey<'a> {
    series: &'a Series,
    probes: u32,
    /// The standard deviation of volume.
    deviation: f32,
    /// Bounds on the first and second derivatives of volume, by turns of the fundamental.
    slope: f32,
    curvature: f32,
}

impl<'a> Survey<'a> {
    pub fn new(series: &'a Series) -> Self {
        let (mut variance, mut slope, mut curvature) = (0.0, 0.0, 0.0);
        for (number, volume) in series.tones() {
            variance += volume * volume / 2.0;
            slope += volume * TAU * number;
            curvature += volume * (TAU * number) * (TAU * number);
        }
        Self { series, probes: 0, deviation: libm::sqrtf(variance), slope, curvature }
    }

    #[inline(never)]
    fn probe(&mut self, phase: u32) -> Option<Probe> {
        self.probes += 1;
        (self.probes <= MOST_PROBES).then(|| Probe { phase, volume: self.series.volume(phase) })
    }

    /// The lowest and the highest volume.
    pub fn extremes(&mut self) -> Option<[Probe; 2]> {
        let finest = libm::sqrtf(8.0 * PEAK_TOLERANCE * self.deviation / self.curvature);
        let (mut lowest, mut highest) = (self.probe(0)?, self.probe(0)?);
        // A coarse pass first, so that the thorough one has records to stride by.
        for shortest in [1.0 / 61.0, finest] {
            let mut next = Some(0);
            while let Some(phase) = next {
                let here = self.probe(phase)?;
                if here.volume < lowest.volume {
                    lowest = here;
                } else if here.volume > highest.volume {
                    highest = here;
                }
                let room = (here.volume - lowest.volume).min(highest.volume - here.volume);
                next = phase.checked_add(((room / self.slope).max(shortest) * TURN) as u32);
            }
        }
        Some([self.refine(lowest, -1.0, finest)?, self.refine(highest, 1.0, finest)?])
    }

    #[inline(never)]
    fn refine(&mut self, mut peak: Probe, sign: f32, doubt: f32) -> Option<Probe> {
        let mut reach = (doubt * TURN) as u32;
        for _ in 0..REFINEMENTS {
            reach /= 2;
            for phase in [peak.phase.wrapping_sub(reach), peak.phase.wrapping_add(reach)] {
                let beside = self.probe(phase)?;
                if sign * (beside.volume - peak.volume) > 0.0 {
                    peak = beside;
                }
            }
        }
        Some(peak)
    }

    /// A bound on the volume moved in any tick, if one no greater than `allowed` can be shown.
    pub fn fastest_under(&mut self, allowed: f32) -> Option<f32> {
        let tick = self.series.step.phase as f32 / TURN;
        if self.slope * tick <= allowed {
            return Some(self.slope * tick);
        }
        // Between two probes the slope is within curvature · stride / 2 of its mean there.
        let steepest = allowed / tick;
        let (mut from, mut stride) = (self.probe(0)?, steepest / self.curvature);
        loop {
            let (phase, wrapped) = from.phase.overflowing_add((stride * TURN) as u32);
            let to = self.probe(phase)?;
            let room = steepest - (to.volume - from.volume).abs() / stride;
            if room < self.curvature * stride / 2.0 {
                stride /= 2.0;
            } else if wrapped {
                return Some(allowed);
            } else {
                (from, stride) = (to, stride / 4.0 + room / self.curvature);
            }
            (stride * self.curvature > steepest / 64.0).then_some(())?;
        }
    }
}
