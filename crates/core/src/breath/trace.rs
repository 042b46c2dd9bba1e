//! One breath in a few dozen bins.
//!
//! The equation of motion is linear, so the means over any stretch of time obey it exactly as the
//! samples do. Bins are short just after a change of phase, where the signals move fast, and grow
//! from there.

use super::Frame;
use crate::signal::Timebase;
use crate::{Flow, Phase, Pressure, Seconds, Volume};

/// An ordinary breath takes about 60, and one with a long hold nearly all.
const CAPACITY: usize = 76;
/// Of an adult's first bins in each phase: several to a cough, or to a ventilator's rise time.
const SHORTEST_BIN: Seconds = Seconds(0.03);

/// Bins that would be 0.4 of a window or more become whole windows.
const ROUND_UP: f32 = 0.6;

/// Means over a stretch of one phase.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bin {
    /// Also its weight in a fit.
    pub duration: Seconds,
    pub phase: Phase,
    /// Beyond the declared tube.
    pub pressure: Pressure,
    /// Less offset and leak.
    pub flow: Flow,
    /// Of the flow, in L/s².
    pub acceleration: f32,
    /// Since the start of inspiration.
    pub volume: Volume,
    /// Means nothing unless the trace has oesophageal pressure.
    pub oesophageal: Pressure,
}

impl Bin {
    const EMPTY: Self = Self {
        duration: Seconds::ZERO,
        phase: Phase::Unknown,
        pressure: Pressure::ZERO,
        flow: Flow::ZERO,
        acceleration: 0.0,
        volume: Volume::ZERO,
        oesophageal: Pressure::ZERO,
    };

    pub fn is_hold(&self) -> bool {
        matches!(self.phase, Phase::InspiratoryHold | Phase::ExpiratoryHold)
    }

    #[inline]
    fn absorb(&mut self, other: &Self) {
        self.duration += other.duration;
        let share = other.duration / self.duration;
        self.pressure += (other.pressure - self.pressure) * share;
        self.flow += (other.flow - self.flow) * share;
        self.acceleration += (other.acceleration - self.acceleration) * share;
        self.volume += (other.volume - self.volume) * share;
        self.oesophageal += (other.oesophageal - self.oesophageal) * share;
    }
}

/// The breath in progress, or the one just finished until the next frame is taken.
pub(crate) struct Trace {
    bins: [Bin; CAPACITY],
    count: usize,
    /// How long the last bin may grow.
    width: Seconds,
    /// Doubles each time the bins run out.
    coarseness: f32,
    volume: Volume,
    has_oesophageal: bool,
}

impl Trace {
    pub(super) const EMPTY: Self = Self {
        bins: [Bin::EMPTY; CAPACITY],
        count: 0,
        width: Seconds::ZERO,
        coarseness: 0.0,
        volume: Volume::ZERO,
        has_oesophageal: false,
    };

    /// In order of time, with no gaps.
    pub fn bins(&self) -> &[Bin] {
        self.bins.get(..self.count).unwrap_or_default()
    }

    /// Whether every point had it.
    pub fn has_oesophageal(&self) -> bool {
        self.has_oesophageal
    }

    pub(super) fn clear(&mut self) {
        (self.count, self.coarseness) = (0, 1.0);
        (self.volume, self.has_oesophageal) = (Volume::ZERO, true);
    }

    /// `flow_change` is centred on the frame: half of that from the point before to the one after.
    pub(super) fn push(
        &mut self,
        frame: &Frame,
        flow_change: Flow,
        window: u32,
        timebase: Timebase,
    ) {
        let step = frame.flow * timebase.interval;
        let sample = Bin {
            duration: timebase.interval,
            phase: frame.phase,
            pressure: frame.point.pressure,
            flow: frame.flow,
            acceleration: flow_change.0 / timebase.interval.0,
            volume: self.volume + step * 0.5,
            oesophageal: frame.point.oesophageal,
        };
        self.volume += step;
        self.has_oesophageal &= frame.point.has_oesophageal;
        match self.bins.get_mut(self.count.wrapping_sub(1)) {
            Some(last) if last.phase == frame.phase && last.duration < self.width => {
                last.absorb(&sample);
            }
            _ => self.open(&sample, frame.elapsed, window, timebase),
        }
    }

    fn open(&mut self, sample: &Bin, elapsed: Seconds, window: u32, timebase: Timebase) {
        if self.count >= CAPACITY {
            self.coarsen();
        }
        let growth = match sample.phase {
            Phase::Inspiration => 1.0 / 14.0,
            Phase::Exhalation => 1.0 / 8.0,
            _ => 1.0 / 2.0,
        };
        let width = timebase.scaled(SHORTEST_BIN).max(elapsed * growth) * self.coarseness;
        // Whole windows cancel a tone, which would drown the small flows late in exhalation.
        let window = timebase.interval * window as f32;
        let windows = (width / window + ROUND_UP) as u32;
        let is_late = windows > 0 && sample.phase != Phase::Inspiration;
        let width = if is_late { window * windows as f32 } else { width };
        self.width = width - timebase.interval * 0.5;
        if let Some(bin) = self.bins.get_mut(self.count) {
            *bin = *sample;
            self.count += 1;
        }
    }

    /// Joins neighbours of the same phase in pairs.
    fn coarsen(&mut self) {
        let (mut kept, mut single) = (0usize, false);
        for index in 0..self.count {
            let Some(&bin) = self.bins.get(index) else { break };
            match self.bins.get_mut(kept.wrapping_sub(1)) {
                Some(last) if single && last.phase == bin.phase => {
                    last.absorb(&bin);
                    single = false;
                }
                _ => {
                    if let Some(slot) = self.bins.get_mut(kept) {
                        *slot = bin;
                    }
                    (kept, single) = (kept + 1, true);
                }
            }
        }
        self.count = kept;
        self.coarseness *= 2.0;
    }

    /// Takes a flow from each bin, and its integral from the volumes.
    #[inline(never)]
    pub(super) fn subtract(&mut self, flow: &dyn Fn(&Bin) -> Flow) {
        let mut removed = Volume::ZERO;
        for bin in self.bins.iter_mut().take(self.count) {
            let change = flow(bin);
            bin.flow -= change;
            bin.volume -= removed + change * bin.duration * 0.5;
            removed += change * bin.duration;
        }
    }

    /// The mean of the bins that `share` picks, given each one and the time at which it starts.
    /// `share` says how much of it counts, from 0 to 1. The duration is zero if none does.
    #[inline(never)]
    pub(super) fn mean(&self, share: &dyn Fn(&Bin, Seconds) -> f32) -> Bin {
        let (mut mean, mut start) = (Bin::EMPTY, Seconds::ZERO);
        for bin in self.bins() {
            let duration = bin.duration * share(bin, start);
            if duration > Seconds::ZERO {
                mean.absorb(&Bin { duration, ..*bin });
            }
            start += bin.duration;
        }
        mean
    }

    pub(super) fn mean_of(&self, phase: Phase) -> Bin {
        self.mean(&|bin, _| f32::from(bin.phase == phase))
    }

    /// Times are from the start of inspiration.
    pub(super) fn mean_between(&self, from: Seconds, to: Seconds) -> Bin {
        self.mean(&|bin, start| ((start + bin.duration).min(to) - start.max(from)) / bin.duration)
    }
}
