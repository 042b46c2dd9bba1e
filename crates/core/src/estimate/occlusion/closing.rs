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
const LEAST_CUT: f32 = 0.1;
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
    /// The bins with the valve open, and with it shut.
    pub open: Range<u32>,
    pub shut: Range<u32>,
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
        open: 0..0,
        shut: 0..0,
        rest: Flow::ZERO,
        noise: Flow::ZERO,
        oscillating: false,
    };

    /// Looks in the `bins` of `window`, of which those from about `label` on are in the hold.
    pub fn find(
        window: &Window,
        bins: Range<u32>,
        label: u32,
        peak: Flow,
        grid: &Grid,
    ) -> Option<Self> {
        let quiet = bins.end.checked_sub((bins.end.checked_sub(label)? * 2 / 3).max(2))?..bins.end;
        let rest = window.flow_sum(quiet.clone()) / quiet.len() as f32;
        let excess = |bin: u32| window.flow(bin) - rest;
        let last_above =
            |level: f32| (bins.start..quiet.start).rev().find(|&bin| excess(bin) > level);
        let ripple = quiet.clone().map(|bin| excess(bin).abs()).fold(0.0, f32::at_least);
        let stopped = (1.5 * ripple).at_least(STOPPED * peak.0);
        let flowing = last_above(stopped)?;

        // The last steep fall is the valve's. Climb it, back to the last bin at full flow.
        let fall = |bin: u32| excess(bin) - excess(bin + 1);
        let earliest = flowing.saturating_sub(grid.bins(SLOWEST_VALVE)).max(bins.start + 1);
        let steepest = (earliest..=flowing).map(fall).fold(0.0, f32::at_least);
        let steep = (earliest..=flowing).rev().find(|&bin| fall(bin) >= 0.6 * steepest)?;
        let level = (earliest..steep).rev().find(|&bin| fall(bin) < MOVING * steepest);
        let brink = level.map_or(earliest, |bin| bin + 1);

        let mut closing = Self {
            stop: Stop::Faded,
            instant: flowing as f32 + 1.0,
            doubt: Seconds::ZERO,
            open: bins.start..brink,
            shut: flowing + 2..bins.end,
            rest: Flow(rest),
            noise: Flow(ripple),
            oscillating: ripple > 3.0 * STOPPED * peak.0,
        };
        let half = excess(brink) / 2.0;
        let above = last_above(half).filter(|&above| above >= brink).unwrap_or(brink);
        let halving = above + 1 - brink;
        let earlier = brink.saturating_sub(3 * halving).max(bins.start);
        let already = (excess(earlier) - excess(brink)) / (brink - earlier) as f32;
        let abrupt = (excess(brink) - excess(above + 1)) / halving as f32 > ABRUPTNESS * already;
        if abrupt
            && level.is_some()
            && brink > 4 * halving
            && half > ripple.at_least(LEAST_CUT / 2.0 * peak.0)
        {
            closing.stop = Stop::Interrupted;
            closing.instant = above as f32 + (excess(above) - half) / fall(above);
            let unseen = steepest / excess(brink);
            closing.doubt = grid.timebase.interval * (BETWEEN_SAMPLES * unseen * unseen);
        } else if let (Some(low), Some(high)) =
            (last_above(3.0 * stopped), last_above(9.0 * stopped))
        {
            // A ramp takes a third as long for each next third. A decay takes as long again.
            if low - high > 2 * (flowing - low) {
                closing.stop = Stop::Ramped;
            }
        }
        Some(closing)
    }

    /// From the start of inspiration.
    #[inline(never)]
    pub fn time(&self, grid: &Grid) -> Seconds {
        grid.width * (self.instant + 0.5)
    }
}
