//! One breath in a few dozen bins.
//!
//! The equation of motion is linear, so the means over any stretch of time obey it exactly as the
//! samples do. Bins are short just after a change of phase, where the signals move fast, and grow
//! from there.

use super::Bias;
use crate::numerics::bounds::Bounds;
use crate::signal::Timebase;
use crate::{Flow, Phase, Pressure, Seconds, Volume};

/// Of an adult's first bins in each phase: several to a cough, or to a ventilator's rise time.
const SHORTEST_BIN: Seconds = Seconds(0.03);

/// Bins that would be 0.4 of a window or more become whole windows.
const ROUND_UP: f32 = 0.6;

pub(super) fn is_hold(phase: Phase) -> bool {
    matches!(phase, Phase::InspiratoryHold | Phase::ExpiratoryHold)
}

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
    /// The rate at which `pressure` rises, in cmH2O/s.
    pub pressure_slope: f32,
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
        pressure_slope: 0.0,
        volume: Volume::ZERO,
        oesophageal: Pressure::ZERO,
    };

    pub fn is_hold(&self) -> bool {
        is_hold(self.phase)
    }

    /// Whether the expiratory valve opened within this bin of a hold. On a real ventilator, pressure
    /// can fall by several cmH2O before any outflow is seen, which is more than a tone moves it.
    pub fn has_release(&self) -> bool {
        self.pressure_slope * self.duration.0 < -3.0
    }

    #[inline(never)]
    fn absorb(&mut self, other: &Self, duration: Seconds) {
        self.duration += duration;
        let share = duration / self.duration;
        self.pressure += (other.pressure - self.pressure) * share;
        self.flow += (other.flow - self.flow) * share;
        self.acceleration += (other.acceleration - self.acceleration) * share;
        self.pressure_slope += (other.pressure_slope - self.pressure_slope) * share;
        self.volume += (other.volume - self.volume) * share;
        self.oesophageal += (other.oesophageal - self.oesophageal) * share;
    }
}

/// The breath in progress, or the one just finished until the next frame is taken.
#[repr(C)] // The bins last, so that one instruction reaches the other fields.
pub(crate) struct Trace {
    count: usize,
    /// Doubles each time the bins run out.
    coarseness: f32,
    has_oesophageal: bool,
    bins: [Bin; Self::CAPACITY],
}

impl Trace {
    /// The most bins. An ordinary breath takes about 60, and one with a long hold nearly all.
    pub const CAPACITY: usize = 76;
    pub(super) const EMPTY: Self = Self {
        count: 0,
        coarseness: 0.0,
        has_oesophageal: false,
        bins: [Bin::EMPTY; Self::CAPACITY],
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
        (self.count, self.coarseness, self.has_oesophageal) = (0, 1.0, true);
    }

    /// How many points belong in a bin that opens `elapsed` points into `phase`.
    pub(super) fn width(&self, phase: Phase, elapsed: u32, window: u32, timebase: Timebase) -> u32 {
        let growth = match phase {
            Phase::Unknown => return window,
            Phase::Inspiration => 1.0 / 14.0,
            Phase::Exhalation => 1.0 / 8.0,
            _ => 1.0 / 2.0,
        };
        let shortest = timebase.scaled(SHORTEST_BIN) / timebase.interval;
        let width = shortest.at_least(elapsed as f32 * growth) * self.coarseness;
        // Whole windows cancel a tone, which would drown the small flows late in exhalation.
        let windows = (width / window as f32 + ROUND_UP) as u32;
        let is_late = windows > 0 && phase != Phase::Inspiration;
        if is_late { window.saturating_mul(windows) } else { ((width + 0.5) as u32).max(1) }
    }

    pub(super) fn add(&mut self, bin: &Bin, has_oesophageal: bool) {
        if self.count >= Self::CAPACITY {
            self.coarsen();
        }
        if let Some(slot) = self.bins.get_mut(self.count) {
            *slot = *bin;
            self.count += 1;
        }
        self.has_oesophageal &= has_oesophageal;
    }

    /// Joins neighbours of the same phase in pairs.
    fn coarsen(&mut self) {
        let (mut kept, mut single) = (0usize, false);
        for index in 0..self.count {
            let Some(slot) = self.bins.get_mut(index) else { break };
            let bin = core::mem::replace(slot, Bin::EMPTY);
            match self.bins.get_mut(kept.wrapping_sub(1)) {
                Some(last) if single && last.phase == bin.phase => {
                    last.absorb(&bin, bin.duration);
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

    /// Undoes the correction of flow by one bias, and corrects it by another.
    pub(super) fn recorrect(&mut self, from: &Bias, to: &Bias) {
        self.subtract(&|bin| {
            let reading = from.reading(bin.flow, bin.pressure, bin.phase);
            bin.flow - reading + to.of(reading, bin.pressure, bin.phase)
        });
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

    /// The mean of the bins that `picks`, between two times from the start of inspiration. Its
    /// duration is zero if there are none.
    #[inline(never)]
    pub(super) fn mean(&self, from: Seconds, to: Seconds, picks: fn(Phase) -> bool) -> Bin {
        let (mut mean, mut start) = (Bin::EMPTY, Seconds::ZERO);
        for bin in self.bins() {
            let end = start + bin.duration;
            if end > from && start.at_least(from) < to && picks(bin.phase) {
                mean.absorb(bin, end.at_most(to) - start.at_least(from));
            }
            start = end;
        }
        mean
    }

    pub(super) fn mean_between(&self, from: Seconds, to: Seconds) -> Bin {
        self.mean(from, to, |_| true)
    }
}
