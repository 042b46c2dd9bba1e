//! The last moments of flow, extrapolated to the closing time: P1, and the flow that goes with it.
//!
//! Pressure follows flow at once, so the two cannot be extrapolated apart unless flow is constant.
//! What is extrapolated is the pressure less its resistive part, and against volume, so that P1
//! and P2 belong to the same gas however long the valve took.

use super::closing::{Closing, Stop, WINDOW, Window};
use super::heartbeat::Heartbeat;
use super::measured::Measured;
use super::record::Grid;
use crate::numerics::least_squares::{LeastSquares, cells};
use crate::numerics::phasor::magnitude;
use crate::numerics::statistics::{combine, student_95};
use crate::{Pressure, Resistance, Seconds};

/// The stretch that is fitted, in an adult: long enough to average noise, and short enough for a
/// lung's curvature to be simple.
const REACH: Seconds = Seconds(0.3);
/// In bins, however slow the sampling.
const LEAST_REACH: u32 = 9;
/// Keeps the fit solvable where two columns move together.
const RIDGE: f32 = 1e-6;
/// Flow that departs from a smooth curve by this share of itself, beyond its noise, carries tones.
const LIVELY: f32 = 0.02;
/// cmH2O: pressure that changes by less over the stretch is being held by the ventilator.
const LEVEL: f32 = 0.2;

// The columns are 1, volume, time², flow, its derivative, time, and then pressure.
const STRAIGHT: usize = 2;
const CURVED: usize = 3;
const FLOW: usize = 3;
const TERMS: usize = 6;
/// The columns at the closing time, with all the gas in and the flow steady.
const ORIGIN: [f32; TERMS] = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0];

/// The state of the lung at the closing time, had the valve stayed open.
#[derive(Clone, Copy, Debug)]
pub(super) struct Approach {
    /// L/s, as the valve began to move.
    pub flow: Measured,
    /// Without the heartbeat. The margin is that of P1 at exactly `flow`.
    pub p1: Measured,
}

impl Approach {
    /// `after` is about P2, and `heartbeat` that of the hold.
    #[inline(never)]
    pub fn measure(
        window: &Window,
        closing: &Closing,
        after: Pressure,
        heartbeat: &Heartbeat,
        grid: &Grid,
    ) -> Self {
        let none = Self { flow: Measured::ZERO, p1: Measured::UNKNOWN };
        let interrupted = closing.stop == Stop::Interrupted;
        interrupted
            .then(|| Self::fit(window, closing, after, heartbeat, grid))
            .flatten()
            .unwrap_or(none)
    }

    fn fit(
        window: &Window,
        closing: &Closing,
        after: Pressure,
        heartbeat: &Heartbeat,
        grid: &Grid,
    ) -> Option<Self> {
        let Closing { open, shut, instant, .. } = closing;
        let reach = grid.bins(grid.timebase.scaled(REACH)).clamp(LEAST_REACH, WINDOW / 2);
        // The start of inspiration has transients of its own.
        let open = open.end.saturating_sub(reach).max(open.start + 1).max(open.end / 3)..open.end;
        let flow = |bin: u32| window.flow(bin) - closing.rest.0;
        let last = closing.last_flow(window);
        let brink = window.get(open.end.checked_sub(1)?);
        let resistance = Resistance((brink.pressure - after.0) / (brink.flow - closing.rest.0));

        let mut squares = LeastSquares::<{ cells(TERMS + 1) }>::new(TERMS + 1);
        let unit = 1.0 / reach as f32;
        let mut volume = -(open.start..shut.start).map(flow).sum::<f32>();
        let mut at_brink = ORIGIN;
        let beats = heartbeat.pressures(grid.width * (open.start as f32 - instant), grid.width);
        for (bin, beat) in open.clone().zip(beats) {
            let (now, time) = (flow(bin), unit * (bin as f32 - instant));
            let change = (flow(bin + 1) - flow(bin - 1)) / last.value;
            let elastic = window.get(bin).pressure - beat - resistance.0 * now - after.0;
            let (filled, excess) =
                (unit * (volume + now / 2.0) / last.value, now / last.value - 1.0);
            squares.add(&mut [1.0, filled, time * time, excess, change, time, elastic], 1.0);
            volume += now;
            at_brink = [1.0, filled + unit * (1.0 + excess) / 2.0, time * time, 0.0, 0.0, 0.0];
        }
        let rows = open.len() as f32;
        let ripple =
            libm::sqrtf(squares.residual(CURVED, FLOW) / rows) - closing.noise.0 / last.value;
        squares.add(&mut [0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0], RIDGE);

        let elastic = |terms| predict(&squares, rows, terms, TERMS, ORIGIN);
        let (flow, elastic) = if closing.oscillating || ripple > LIVELY {
            (last, elastic(TERMS)?)
        } else {
            // The valve began to move somewhere between the last open bin and the closing time.
            let early = predict(&squares, rows, CURVED, FLOW, at_brink)?;
            let change = predict(&squares, rows, CURVED, FLOW, ORIGIN)?.value - early.value;
            let (share, doubt) = (1.0 + early.value + change / 2.0, combine(early.margin, change));
            let flow = Measured::new(last.value * share, last.value * doubt);
            (flow, simpler(elastic(STRAIGHT)?, elastic(CURVED)?))
        };
        // In pressure control the heartbeat is in the flow, which the tissue is too slow to follow.
        let pair = |bin: u32| (window.get(bin).pressure + window.get(bin + 1).pressure) / 2.0;
        let controlled = (pair(open.end.wrapping_sub(2)) - pair(open.start)).abs() < LEVEL;
        let beat = if controlled { magnitude(heartbeat.ripple).max(heartbeat.doubt) } else { 0.0 };
        let flow = flow.widen(1.5 * beat / resistance.0);
        let jump = resistance.0 * flow.value;
        let p1 = Measured::new(after.0 + jump + elastic.value, elastic.margin);
        // Flow read in a tight hold is an offset, which cancels, or a quirk, which does not.
        let quirk = 0.5 * closing.rest.0 * resistance.0;
        Some(Self { flow, p1: p1.widen(combine(heartbeat.doubt, quirk)) })
    }
}

/// The value of `column` at `row`, by its regression on the first `terms`.
#[inline(never)]
fn predict(
    squares: &LeastSquares<{ cells(TERMS + 1) }>,
    rows: f32,
    terms: usize,
    column: usize,
    mut row: [f32; TERMS],
) -> Option<Measured> {
    let mut coefficients = [0.0; TERMS];
    squares.solve(column, coefficients.get_mut(..terms)?)?;
    let value: f32 = coefficients.iter().zip(&row).map(|(a, b)| a * b).sum();
    let freedom = rows - terms as f32;
    let variance =
        squares.residual(terms, column) / freedom * squares.variance(row.get_mut(..terms)?);
    Some(Measured::new(value, student_95(freedom) * libm::sqrtf(variance)))
}

/// The lean model's value, unless the rich one differs by more than its added noise explains.
fn simpler(lean: Measured, rich: Measured) -> Measured {
    let shift = rich.value - lean.value;
    let chance = rich.margin * rich.margin - lean.margin * lean.margin;
    if shift * shift > chance { rich.widen(0.5 * shift) } else { lean.widen(shift) }
}
