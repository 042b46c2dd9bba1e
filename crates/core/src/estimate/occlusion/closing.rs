//! The closing of the valve: when it happened, and how.

use super::record::{Grid, Ring};
use crate::numerics::bounds::Bounds;
use crate::{Flow, Seconds};
use core::ops::Range;

/// Bins kept around a closing: the stretch fitted on either side, and room for a late label.
pub(super) const WINDOW: u32 = 72;
pub(super) type Window = Ring<{ WINDOW as usize }>;

/// Flow has stopped once it is this small a share of the breath's peak.
const STOPPED: f32 = 0.02;
/// The valve is moving while flow falls at least this share as fast as at its fastest.
const MOVING: f32 = 0.3;
/// No ventilator's valve is slower, with its flow sensor's settling.
const SLOWEST_VALVE: Seconds = Seconds(0.2);
/// A valve stops flow at least this many times faster than it was falling already. Flow that dies
/// away does the opposite.
const ABRUPTNESS: f32 = 2.0;
/// A smaller share of the breath's peak flow is the tail of pressure control, whose noise can look
/// like a valve's closing.
const LEAST_CUT: f32 = 0.04;
/// The same where the flow shows no edge, and no host vouches for the hold.
const LEAST_BLURRED_CUT: f32 = 0.3;
/// A valve that shut between two samples may have done so this share of their interval earlier
/// or later than halfway.
const BETWEEN_SAMPLES: f32 = 0.4;

/// How an inspiration's flow came to an end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// It died away, as in pressure control, perhaps with the valves still open.
    Faded,
    /// The ventilator ran it down to nothing.
    Ramped,
    /// A valve cut it off.
    Interrupted,
}

/// The end of an inspiration's flow. Bins are numbered from the start of inspiration.
#[derive(Clone, Debug)]
pub(super) struct Closing {
    pub stop: Stop,
    /// When flow had halved, in bins: a whole number is the middle of that bin.
    pub instant: f32,
    /// How far that may be off, where the valve was too quick for the samples.
    pub doubt: Seconds,
    /// The first bin in which the valve was moving, and the first in which flow had stopped.
    pub brink: u32,
    pub shut: u32,
    /// What the flow reads in the hold.
    pub rest: Flow,
    /// The most that it strays from that.
    pub noise: Flow,
    /// A tone goes on in the hold.
    pub oscillating: bool,
}

impl Closing {
    pub const EMPTY: Self = Self {
        stop: Stop::Faded,
        instant: 0.0,
        doubt: Seconds::ZERO,
        brink: 0,
        shut: 0,
        rest: Flow::ZERO,
        noise: Flow::ZERO,
        oscillating: false,
    };

    /// Looks in the `bins` of `window`, of which those from about `label` on are in the hold.
    pub fn find(
        window: &Window,
        bins: Range<u32>,
        label: u32,
        is_announced: bool,
        peak: Flow,
        grid: &Grid,
    ) -> Option<Self> {
        let quiet = bins.end.checked_sub((bins.end.checked_sub(label)? * 2 / 3).max(2))?..bins.end;
        let rest = window.flow_sum(quiet.clone()) / quiet.len() as f32;
        let flow = Stopping { window, rest, bins: bins.start..quiet.start, peak: peak.0 };
        let (mut ripple, mut power, mut shared) = (0.0, 0.0, 0.0);
        for bin in quiet {
            let excess = flow.excess(bin);
            ripple = excess.abs().at_least(ripple);
            (power, shared) =
                (power + excess * excess, shared + excess * flow.excess(bin.saturating_sub(1)));
        }
        let stopped = (1.5 * ripple).at_least(STOPPED * peak.0);
        let flowing = flow.last_above(stopped);
        let last = flowing.unwrap_or(label);
        let mut closing = Self {
            stop: Stop::Interrupted,
            instant: last as f32 + 1.0,
            doubt: Seconds::ZERO,
            brink: last,
            shut: last + 2,
            rest: Flow(rest),
            noise: Flow(ripple),
            // Unlike noise, a tone is much the same in one bin as in the next.
            oscillating: ripple > 3.0 * STOPPED * peak.0 && shared > 0.5 * power,
        };
        let least_cut = if is_announced { LEAST_CUT } else { LEAST_BLURRED_CUT };
        let is_cut = (flowing.is_some() && closing.find_edge(&flow, grid))
            || closing.follow_label(&flow, label, least_cut);
        if !is_cut {
            let flowing = flowing?;
            // A ramp takes a third as long for each next third. A decay takes as long again.
            let is_ramp = match [3.0, 9.0].map(|times| flow.last_above(times * stopped)) {
                [Some(low), Some(high)] => low - high > 2 * (flowing - low),
                _ => false,
            };
            closing.stop = if is_ramp { Stop::Ramped } else { Stop::Faded };
        }
        Some(closing)
    }

    /// Dates the valve's edge, if the flow shows one. `brink` starts as the last bin with flow.
    fn find_edge(&mut self, flow: &Stopping<'_>, grid: &Grid) -> bool {
        // The last steep fall is the valve's. Climb it, back to the last bin at full flow.
        let (first, flowing) = (flow.bins.start, self.brink);
        let fall = |bin: u32| flow.excess(bin) - flow.excess(bin + 1);
        let earliest = flowing.saturating_sub(grid.bins(SLOWEST_VALVE)).max(first + 1);
        let steepest = (earliest..=flowing).map(fall).fold(0.0, f32::at_least);
        let steep = (earliest..=flowing).rev().find(|&bin| fall(bin) >= 0.6 * steepest);
        let mut before = (earliest..steep.unwrap_or(0)).rev();
        let Some(level) = before.find(|&bin| fall(bin) < MOVING * steepest) else { return false };
        let brink = level + 1;

        let half = flow.excess(brink) / 2.0;
        let above = flow.last_above(half).filter(|&above| above >= brink).unwrap_or(brink);
        let halving = above + 1 - brink;
        let earlier = brink.saturating_sub(3 * halving).max(first);
        let rate = |from: u32, to: u32| (flow.excess(from) - flow.excess(to)) / (to - from) as f32;
        let is_edge = rate(brink, above + 1) > ABRUPTNESS * rate(earlier, brink)
            && brink > 4 * halving
            && half > self.noise.0.at_least(LEAST_CUT / 2.0 * flow.peak);
        if is_edge {
            let unseen = steepest / flow.excess(brink);
            self.doubt = grid.timebase.interval * (BETWEEN_SAMPLES * unseen * unseen);
            self.instant = above as f32 + (flow.excess(above) - half) / fall(above);
            self.brink = brink;
        }
        is_edge
    }

    /// Where noise or the hoses blur the valve's edge, the `label` shows where it began. That holds
    /// if the flow before it was at least `least_cut` of the peak.
    fn follow_label(&mut self, flow: &Stopping<'_>, label: u32, least_cut: f32) -> bool {
        const BINS: u32 = 5;
        let Some(start) = label.checked_sub(BINS).filter(|&start| start >= flow.bins.start) else {
            return false;
        };
        let before = flow.window.flow_sum(start..label) / BINS as f32 - flow.rest;
        let is_cut = before > (0.5 * self.noise.0).at_least(least_cut * flow.peak);
        if is_cut {
            // A sudden stop at this instant would have let in the same gas.
            self.shut = self.shut.max(label + 2);
            let after = (label..self.shut).map(|bin| flow.excess(bin)).sum::<f32>() / before;
            self.instant =
                label as f32 - 0.5 + after.at_least(0.0).at_most((self.shut - label) as f32);
            self.brink = label - 1;
        }
        is_cut
    }

    /// From the start of inspiration.
    #[inline(never)]
    pub fn time(&self, grid: &Grid) -> Seconds {
        grid.width * (self.instant + 0.5)
    }
}

/// The flow in the `bins` in which it may have stopped.
struct Stopping<'a> {
    window: &'a Window,
    bins: Range<u32>,
    /// L/s: the reading in the hold, and the highest of the breath.
    rest: f32,
    peak: f32,
}

impl Stopping<'_> {
    #[inline(never)]
    fn excess(&self, bin: u32) -> f32 {
        self.window.flow(bin) - self.rest
    }

    #[inline(never)]
    fn last_above(&self, level: f32) -> Option<u32> {
        self.bins.clone().rev().find(|&bin| self.excess(bin) > level)
    }
}
