//! The last moments of flow, extrapolated to the closing time: P1, and the flow that goes with it.
//!
//! Pressure follows flow at once, so the two cannot be extrapolated apart unless flow is constant.
//! What is extrapolated is the pressure less its resistive part, and against volume, so that P1
//! and P2 belong to the same gas however long the valve took.

use super::closing::{Closing, Stop, WINDOW, Window};
use super::decay::Decay;
use super::measured::Measured;
use super::record::Grid;
use crate::numerics::bounds::Bounds;
use crate::numerics::least_squares::{LeastSquares, cells};
use crate::numerics::statistics::student_95;
use crate::{Elastance, Flow, Pressure, Resistance, Seconds};
use core::ops::Range;

/// The stretch that is fitted, in an adult: long enough to average noise, and short enough for a
/// lung's curvature to be simple.
const REACH: Seconds = Seconds(0.4);
/// A neonate's sensors are no quieter.
const SHORTEST_REACH: Seconds = Seconds(0.17);
/// In bins, however slow the sampling.
const LEAST_REACH: u32 = 9;
/// The weight of a row that holds a coefficient at zero.
const PINNED: f32 = 1e4;
/// Under tones the residuals are misfit, not noise. It adds this many times their margin.
const MISFIT: f32 = 1.5;
/// A heartbeat's peak, over the amplitude of its fundamental.
const CREST: f32 = 1.5;
/// Flow that departs from a smooth curve by this share of itself, beyond its noise, carries tones.
const LIVELY: f32 = 0.02;
/// cmH2O: pressure that changes by less over the stretch is being held by the ventilator.
const LEVEL: f32 = 0.5;
/// The square of a shift that shows curvature, over that of its own 95 % margin.
const CURVATURE_EVIDENCE: f32 = 2.5;

// The columns are 1, volume, time², flow, its derivative, time, and then pressure.
const STRAIGHT: usize = 2;
const CURVED: usize = 3;
const FLOW: usize = 3;
const TERMS: usize = 6;
type Row = [f32; TERMS];
/// The columns at the closing time, with all the gas in.
const ORIGIN: Row = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0];

/// What is known of the breath as a whole.
pub(super) struct Inflated {
    pub p2: Pressure,
    pub elastance: Elastance,
    pub mean_flow: Flow,
    /// cmH2O: the heart's ripple, and the doubt in it.
    pub beat: Measured,
}

/// The state of the lung at the closing time, had the valve stayed open.
#[derive(Clone, Copy, Debug)]
pub(super) struct Approach {
    /// L/s.
    pub flow: Measured,
    /// Without the heartbeat. The margin is that of P1 at exactly `flow`.
    pub p1: Measured,
}

impl Approach {
    #[inline(never)]
    pub fn measure(
        window: &Window,
        closing: &Closing,
        lung: &Inflated,
        decay: &Decay,
        grid: &Grid,
    ) -> Self {
        let reach =
            grid.bins(grid.scaled(REACH).at_least(SHORTEST_REACH)).clamp(LEAST_REACH, WINDOW / 2);
        // The start of inspiration has transients of its own.
        let Range { start, end } = closing.open;
        let bins = end.saturating_sub(reach).max(start + 1).at_least(end / 3)..end;
        if closing.stop != Stop::Interrupted || bins.len() <= CURVED {
            return Self { flow: Measured::ZERO, p1: Measured::UNKNOWN };
        }
        let mut fit = Fit::new(window, closing, bins.clone(), lung, decay, grid);
        let ripple = libm::sqrtf(fit.squares.residual(CURVED, FLOW) / fit.rows);
        let (flow, resistance) =
            if closing.oscillating || ripple > LIVELY + closing.noise / fit.flow {
                fit.under_tones(lung, grid.width * fit.rows)
            } else {
                fit.smooth()
            };

        // In pressure control the heartbeat is in the flow, which the tissue is too slow to follow.
        let pair = |bin: u32| (window.get(bin).pressure + window.get(bin + 1).pressure) / 2.0;
        let controlled = (pair(end - 2) - pair(bins.start)).abs() < LEVEL;
        let beat =
            if controlled { CREST * lung.beat.value.at_least(lung.beat.margin) } else { 0.0 };
        // Flow read in a tight hold is an offset, which cancels, or a quirk, which does not.
        let quirk = 0.5 * closing.rest.0 * resistance.value;
        let p1 = Measured::new(
            lung.p2.0 + resistance.value * flow.value,
            resistance.margin * flow.value,
        );
        Self {
            flow: flow.widen(beat / resistance.value),
            p1: p1.widen(lung.beat.margin).widen(quirk),
        }
    }
}

/// Pressure above P2, less a first guess at its resistive part. Flow is in units of `flow`, time
/// in units of the stretch fitted, and volume in their product.
struct Fit {
    squares: LeastSquares<{ cells(TERMS + 1) }>,
    rows: f32,
    flow: Flow,
    resistance: Resistance,
    /// The columns at the end of the last bin.
    brink: Row,
    mean: Row,
}

impl Fit {
    fn new(
        window: &Window,
        closing: &Closing,
        bins: Range<u32>,
        lung: &Inflated,
        decay: &Decay,
        grid: &Grid,
    ) -> Self {
        let last = window.get(bins.end - 1);
        let flow = Flow(last.flow) - closing.rest;
        let mut fit = Self {
            squares: LeastSquares::new(TERMS + 1),
            rows: bins.len() as f32,
            flow,
            resistance: (Pressure(last.pressure) - lung.p2) / flow,
            brink: ORIGIN,
            mean: [0.0; TERMS],
        };
        let share = |bin: u32| (window.flow(bin) - closing.rest.0) / flow.0;
        let unit = 1.0 / fit.rows;
        let mut volume = -unit * (bins.start..closing.shut.start).map(share).sum::<f32>();
        for bin in bins {
            let beat = decay.beat(grid.width * (bin as f32 - closing.instant));
            let (now, time) = (share(bin), unit * (bin as f32 - closing.instant));
            let change = share(bin + 1) - share(bin - 1);
            let rest =
                window.get(bin).pressure - beat - lung.p2.0 - (fit.resistance * flow).0 * now;
            let mut row = [1.0, volume + unit * now / 2.0, time * time, now, change, time, rest];
            fit.mean.iter_mut().zip(&row).for_each(|(mean, column)| *mean += unit * column);
            fit.squares.add(&mut row, 1.0);
            volume += unit * now;
            fit.brink = [1.0, volume, time * time, 0.0, 0.0, 0.0];
        }
        fit
    }

    /// The flow as the valve began to move, and the resistance.
    fn smooth(&self) -> (Measured, Measured) {
        // That was somewhere between the last open bin and the closing time.
        let early = self.predict(CURVED, FLOW, self.brink);
        let change = self.predict(CURVED, FLOW, ORIGIN).value - early.value;
        let flow =
            (early + Measured::new(change / 2.0, change)) / Measured::new(1.0 / self.flow.0, 0.0);

        // The straight line stands, unless the curve differs by more than its added noise explains.
        let [straight, curved] = [STRAIGHT, CURVED].map(|terms| self.predict(terms, TERMS, ORIGIN));
        let shift = curved.value - straight.value;
        let chance = curved.margin * curved.margin - straight.margin * straight.margin;
        let rest = if shift * shift > CURVATURE_EVIDENCE * chance {
            curved.widen(0.5 * shift)
        } else {
            straight.widen(shift)
        };
        (flow, self.resistance(rest, flow.value))
    }

    /// The same for flow that carries tones, over a stretch that lasted `duration`.
    ///
    /// Tissue does not follow tones, so the flow of that instant would make nonsense of Rmax. And
    /// what they store in the walls of the airways is gone before P2. So the fit is read where the
    /// tones are at their mean, and only the gas that they left is added.
    fn under_tones(&mut self, lung: &Inflated, duration: Seconds) -> (Measured, Measured) {
        // Tones leave too little to tell a curvature by.
        self.squares.add(&mut [0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0], PINNED);
        let [_, volume, _, share, change, time] = self.mean;
        let (trend, recent) = (volume - share * time, self.flow * share);
        let rest = self.predict(TERMS, TERMS, [1.0, trend, 0.0, share, change, 0.0]);
        let gas = -(lung.elastance * (self.flow * duration)).0 * trend;
        let rest = rest.widen(MISFIT * rest.margin) + Measured::new(gas, gas);
        // Tissue remembers more than this stretch, and less than the whole breath.
        let flow = Measured::new((recent + lung.mean_flow).0 / 2.0, (recent - lung.mean_flow).0);
        (flow.widen(LIVELY * flow.value), self.resistance(rest, recent.0))
    }

    /// The first guess, corrected by the pressure that it left at `flow`.
    fn resistance(&self, rest: Measured, flow: f32) -> Measured {
        Measured::new(self.resistance.0 + rest.value / flow, rest.margin / flow)
    }

    /// The value of `column` at `row`, by its regression on the first `terms`.
    #[inline(never)]
    fn predict(&self, terms: usize, column: usize, mut row: Row) -> Measured {
        let mut coefficients = [0.0; TERMS];
        let solved =
            coefficients.get_mut(..terms).and_then(|some| self.squares.solve(column, some));
        let value: f32 = coefficients.iter().zip(&row).map(|(a, b)| a * b).sum();
        let freedom = self.rows - terms as f32;
        let leverage = self.squares.variance(row.get_mut(..terms).unwrap_or_default());
        let error = libm::sqrtf(self.squares.residual(terms, column) / freedom * leverage);
        solved.map_or(Measured::UNKNOWN, |()| Measured::new(value, student_95(freedom) * error))
    }
}
