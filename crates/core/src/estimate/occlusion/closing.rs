//! The closing of the valve: when it happened, and the pressure that went with the flow.

use super::record::Recent;
use crate::numerics::least_squares::{LeastSquares, cells};
use crate::numerics::statistics::{combine, student_95};
use crate::signal::Timebase;
use crate::{Estimate, Flow, Reason, Seconds};
use core::ops::Range;

/// Pressure is fitted this far on either side of the closing, in an adult: long enough to average
/// noise, short enough for the heartbeat and the tissue to be smooth.
const REACH: Seconds = Seconds(0.28);
/// What the fit needs on either side, however slow the sampling.
const LEAST_REACH: u32 = 8;
/// Fewer bins on either side cannot tell a step from a bend.
const FEWEST_BINS: u32 = 3;
/// Flow has stopped once it is this small a share of the breath's peak.
const STOPPED: f32 = 0.03;
/// The valve is moving while flow falls at least this share as fast as at its fastest.
const MOVING: f32 = 0.3;
/// No ventilator's valve is slower. Flow that took longer to stop was not interrupted.
const SLOWEST_VALVE: Seconds = Seconds(0.15);
/// Relaxation too quick for the smooth terms to follow, in an adult.
const FAST_RELAXATION: Seconds = Seconds(0.08);
/// cmH2O·s²/L, times the square of the bin width: keeps a fit to steady flow, which says nothing
/// of inertance, solvable.
const RIDGE: f32 = 1e-4;
/// Relaxation that is over before the valve has shut cannot be seen. This share of the jump
/// allows for it.
const UNSEEN: f32 = 0.01;

/// 1, t, V, flow, its derivative, t², ∫V, fast relaxation. Then pressure.
const TERMS: usize = 8;
const FLOW: usize = 3;

/// The bins to wait for after the hold is first labelled.
pub(super) fn reach(recent: &Recent, timebase: Timebase) -> u32 {
    recent.bins(timebase.scaled(REACH)).clamp(LEAST_REACH, Recent::CAPACITY / 2)
}

/// The interruption of an inspiration.
#[derive(Clone, Copy, Debug)]
pub(super) struct Closing {
    /// When flow had halved, from the start of inspiration.
    pub time: Seconds,
    /// The first bin with the valve shut.
    pub shut: u32,
    /// L/s, extrapolated to `time`.
    pub flow: Estimate,
    pub r_min: Estimate,
    /// With the heartbeat of that instant.
    pub p2: Estimate,
}

impl Closing {
    pub const EMPTY: Self = Self {
        time: Seconds::ZERO,
        shut: 0,
        flow: Estimate::EMPTY,
        r_min: Estimate::EMPTY,
        p2: Estimate::EMPTY,
    };

    /// Finds the closing near bin `label`, in the bins before `end`.
    pub fn find(recent: &Recent, label: u32, end: u32, reach: u32, peak: Flow) -> Option<Self> {
        let oldest = recent.held().start;
        let quiet = end.checked_sub((end.checked_sub(label)? * 2 / 3).max(2))?..end;
        let rest = recent.flow_sum(quiet.clone()) / quiet.len() as f32;
        let excess = |bin: u32| recent.flow(bin) - rest;
        let ripple = quiet.clone().map(|bin| excess(bin).abs()).fold(0.0, f32::max);
        let stopped = (1.5 * ripple).max(STOPPED * peak.0);
        let flowing = (oldest..quiet.start).rev().find(|&bin| excess(bin) > stopped)?;

        // Climb the fall of flow, back to the last bin with the valve open.
        let (mut open, mut fastest) = (flowing, excess(flowing) - excess(flowing + 1));
        while open > oldest + FEWEST_BINS {
            let fall = excess(open - 1) - excess(open);
            if fall < MOVING * fastest && excess(open) > 2.0 * stopped {
                break;
            }
            (open, fastest) = (open - 1, fastest.max(fall));
        }
        let shut = flowing + 2;
        let time = |bins: f32| recent.width * (bins + 0.5);
        if flowing - open > recent.bins(SLOWEST_VALVE).max(FEWEST_BINS) {
            let none = Estimate::refused(Reason::NotMeasured);
            let flow = Estimate::new(0.0, stopped);
            return Some(Self { time: time(shut as f32), shut, flow, r_min: none, p2: none });
        }

        let half = excess(open) / 2.0;
        let above = (open..=flowing).rev().find(|&bin| excess(bin) >= half)?;
        let closing = above as f32 + (excess(above) - half) / (excess(above) - excess(above + 1));
        // The bin at the brink may already hold some of the fall.
        let brink = open.checked_sub(1)?;
        let flow = interrupted_flow(recent, brink, closing, rest);
        // The start of inspiration has transients of its own.
        let before = open.saturating_sub(reach).max(oldest + 1).max(open / 4)..open;
        let after = shut..end.min(shut + reach);
        let fitted = (before.len().min(after.len()) >= FEWEST_BINS as usize)
            .then(|| fit_jump(recent, before, after, closing, reach, rest))
            .flatten();
        let (r_min, p2) = fitted.unwrap_or((TOO_SHORT, TOO_SHORT));
        // A flow reading in a tight hold may be an offset, which cancels, or a quirk, which does not.
        let doubt = combine(UNSEEN, 0.5 * rest / flow.value);
        let r_min = super::widen(r_min, doubt * r_min.value);
        Some(Self { time: time(closing), shut, flow, r_min, p2 })
    }

    /// Whether a valve stopped the flow, which did not just die away.
    pub fn is_abrupt(&self) -> bool {
        self.flow.value > 0.0
    }
}

const TOO_SHORT: Estimate = Estimate::refused(Reason::HoldTooShort);

/// The flow at bin `closing`, had it gone on as it was going up to bin `brink`.
fn interrupted_flow(recent: &Recent, brink: u32, closing: f32, rest: f32) -> Estimate {
    let pair = |last: u32| recent.flow_sum(last.saturating_sub(1)..last + 1) / 2.0 - rest;
    let (late, early) = (pair(brink), pair(brink.saturating_sub(2)));
    let change = (late - early) / 2.0 * (closing - brink as f32 + 0.5);
    // Most of a small change is noise.
    let trust = change * change / (change * change + (0.05 * late) * (0.05 * late));
    let flow = (late + early) / 2.0 + trust * (change + (late - early) / 2.0);
    Estimate::new(flow.max(0.5 * late), combine(0.5 * change, 0.01 * late))
}

/// Rmin and P2, from one equation of motion fitted on both sides of the closing.
///
/// With constant flow this is the classical pair of extrapolations. With any other flow it still
/// separates what follows flow at once from what follows volume. Whatever is smooth through the
/// closing, as the heartbeat is, goes to the terms in time and leaves Rmin alone.
fn fit_jump(
    recent: &Recent,
    before: Range<u32>,
    after: Range<u32>,
    closing: f32,
    reach: u32,
    rest: f32,
) -> Option<(Estimate, Estimate)> {
    let mut fit = LeastSquares::<{ cells(TERMS + 1) }>::new(TERMS + 1);
    let (unit, origin) = (1.0 / reach as f32, recent.get(after.start).pressure);
    let keep = libm::expf(-unit * (REACH / FAST_RELAXATION));
    // Volume is counted from its value in the hold, so P2 belongs to all the gas that got in.
    let mut volume = -unit * (recent.flow_sum(before.start..after.start));
    volume += unit * rest * (after.start - before.start) as f32;
    let mut previous = recent.flow(before.start - 1) - rest;
    let (mut area, mut lag, mut at_closing) = (0.0, previous, [0.0; TERMS]);
    let mut scale = 0.0;
    for bin in before.start..after.end {
        let flow = recent.flow(bin) - rest;
        let next = if bin + 1 < after.end { recent.flow(bin + 1) - rest } else { flow };
        let time = unit * (bin as f32 - closing);
        let middle = volume + 0.5 * unit * flow;
        lag = keep * lag + (1.0 - keep) * 0.5 * (flow + previous);
        area += unit * middle;
        if bin < before.end {
            (at_closing, scale) = ([1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, lag], flow);
        }
        if time <= 0.0 {
            at_closing[6] = area;
        }
        if bin < before.end || bin >= after.start {
            let change = if bin < before.end { (next - previous) / 2.0 } else { 0.0 };
            let pressure = recent.get(bin).pressure - origin;
            fit.add(&mut [1.0, time, middle, flow, change, time * time, area, lag, pressure], 1.0);
        }
        (volume, previous) = (volume + unit * flow, flow);
    }
    for term in FLOW + 1..TERMS {
        let mut row = [0.0; TERMS + 1];
        *row.get_mut(term)? = scale;
        fit.add(&mut row, RIDGE);
    }

    let rows = (before.len() + after.len()) as f32;
    let read = |terms: usize, mut gradient: [f32; TERMS]| {
        let mut coefficients = [0.0; TERMS];
        fit.solve(TERMS, coefficients.get_mut(..terms)?)?;
        let value: f32 = coefficients.iter().zip(gradient).map(|(c, g)| c * g).sum();
        let freedom = rows - terms as f32;
        let variance = fit.variance(gradient.get_mut(..terms)?) * fit.residual(terms, TERMS);
        Some(Estimate::new(value, student_95(freedom) * libm::sqrtf(variance / freedom)))
    };
    let simplest = |gradient| {
        let mut best = read(TERMS - 3, gradient)?;
        for terms in [TERMS - 1, TERMS] {
            let richer = read(terms, gradient)?;
            let shift = (richer.value - best.value).abs();
            let chance =
                libm::sqrtf((richer.margin * richer.margin - best.margin * best.margin).max(0.0));
            best = if shift > chance { richer } else { super::widen(best, 0.5 * shift) };
        }
        Some(best)
    };
    let p2 = simplest(at_closing)?;
    let r_min = simplest([0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0])?;
    Some((r_min, Estimate::new(p2.value + origin, p2.margin)))
}
