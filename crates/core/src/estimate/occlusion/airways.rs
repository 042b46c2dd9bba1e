//! What changes at the closing: the flow that was interrupted, P1, P2 and the airways' resistance.
//!
//! All are read from the regression as if the valve had shut in an instant at the closing time, so
//! P1 and P2 belong to the same gas however long the valve took.

use super::closing::Stop;
use super::exponential::Exponential;
use super::inflation::Inflation;
use super::measured::Measured;
use super::record::Grid;
use super::regression::Regression;
use super::row::{self, Row};
use super::scale::Scale;
use super::tissue::{ELEMENTS, Tissue};
use crate::Seconds;
use crate::numerics::bounds::Bounds;
use crate::numerics::least_squares::{LeastSquares, cells};
use crate::numerics::statistics::student_95;

/// P2 is extrapolated from the curve up to here, so that its slow tail does not bend it.
const EARLY: Seconds = Seconds(0.5);
/// The share of each element's stress that such an extrapolation finds. It misses most of what is
/// over by 0.1 s, which therefore counts as the airways'.
const FOUND: Tissue = Tissue([0.4, 0.9, 1.0, 1.0, 1.0, 1.0]);
/// Those shares hold to within this share of the early fall, in any mixture of elements.
const MOST_UNFOUND: f32 = 0.1;
/// The fastest element also stands for anything faster, such as the walls of the airways. This share
/// of its stress is found less than the exponential would, give or take the margin.
const FASTEST: Measured = Measured::new(0.06, 0.22);
/// In an adult, a parabola follows the flow for this long before the closing.
const REACH: Seconds = Seconds(0.3);
/// In bins, however slow the sampling.
const LEAST_REACH: u32 = 7;
/// Flow that departs from that parabola by this share of the mean flow, beyond its noise, has tones.
const LIVELY: f32 = 0.02;
/// Where flow had died away, resistance is read at this share of the mean flow.
pub(super) const SMALL_FLOW: f32 = 0.05;
/// cmH2O: pressure that changes by less over that stretch is being held by the ventilator.
const CONTROLLED: f32 = 0.5;

/// The lung at the closing time, had the valve stayed open until then.
#[derive(Clone, Copy, Debug)]
pub(super) struct Approach {
    /// L/s, through the sensor. Under tones it is their mean, and it is zero if it had died away.
    pub flow: Measured,
    /// The tissue's lagged flows.
    pub lagged: Tissue,
    /// Flow was cut off, and carried no tones.
    is_smooth: bool,
    /// The ventilator was holding the pressure, so the heartbeat was in the flow.
    pub is_controlled: bool,
}

impl Approach {
    pub const EMPTY: Self = Self {
        flow: Measured::ZERO,
        lagged: Tissue::AT_REST,
        is_smooth: false,
        is_controlled: false,
    };

    /// `lagged` are the tissue's flows as the valve began to move.
    pub fn of(inflation: &Inflation, scale: &Scale, mut lagged: Tissue, grid: &Grid) -> Self {
        let closing = &inflation.closing;
        let end = closing.brink;
        let start = end.saturating_sub(grid.bins(grid.scaled(REACH)).max(LEAST_REACH)).max(end / 2);
        let mut parabola = LeastSquares::<{ cells(4) }>::new(4);
        let bins = (end - start) as f32;
        for bin in start..end {
            let before = ((end - bin) as f32 - 0.5) / bins;
            let flow = inflation.bin(bin).flow - scale.offset;
            parabola.add(&mut [1.0, before, before * before, flow], 1.0);
        }
        let mut coefficients = [f32::NAN; 3];
        parabola.solve(3, &mut coefficients);
        let [last, fall, _] = coefficients;
        let scatter = libm::sqrtf(parabola.residual(3, 3) / (bins - 3.0));
        let leverage = libm::sqrtf(parabola.variance(&mut [1.0, 0.0, 0.0]));
        let mut flow = Measured::new(last, student_95(bins - 3.0) * scatter * leverage);
        flow = flow.widen(fall / bins);

        let leak = scale.leak(scale.peep + scale.recoil);
        let valve = closing.time(grid) - grid.time(end);
        lagged.follow(inflation.bin(end.saturating_sub(1)).flow - scale.offset - leak, valve);
        let has_tones = closing.oscillating || scatter > LIVELY * scale.flow + closing.noise.0;
        if closing.stop != Stop::Interrupted {
            flow = Measured::ZERO;
        } else if has_tones {
            // Tissue does not follow tones, so the flow of that instant would make nonsense of Rmax.
            // It remembers more than the last few tenths of a second, and less than the whole breath.
            let [_, _, recent, ..] = lagged.0;
            flow = Measured::new((recent + scale.flow) / 2.0 + leak, recent - scale.flow)
                .widen(LIVELY * scale.flow);
        }
        let pressure = |bin: u32| inflation.bin(bin).pressure + inflation.bin(bin + 1).pressure;
        let change = (pressure(end.saturating_sub(2)) - pressure(start)) / 2.0;
        let is_smooth = closing.stop == Stop::Interrupted && !has_tones;
        Self { flow, lagged, is_smooth, is_controlled: change.abs() < CONTROLLED }
    }
}

/// The step in pressure at the closing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Airways {
    /// cmH2O. The margin is that at exactly the approach's flow.
    pub p1: Measured,
    pub p2: Measured,
    /// cmH2O·s/L.
    pub resistance: Measured,
}

impl Airways {
    pub const EMPTY: Self =
        Self { p1: Measured::ZERO, p2: Measured::ZERO, resistance: Measured::ZERO };
    pub const UNKNOWN: Self =
        Self { p1: Measured::UNKNOWN, p2: Measured::UNKNOWN, resistance: Measured::UNKNOWN };

    /// The rows' errors were `misfit` times as large as was expected.
    #[inline(never)]
    pub fn read(regression: &Regression, scale: &Scale, approach: &Approach, misfit: f32) -> Self {
        let coefficients = &regression.coefficients;
        let columns = scale.row(0.0, 0.0, &approach.lagged).stress();
        let stress = columns.times(&coefficients.stress());
        let mut p2 = regression.read(&Row::of_lung(0.0, 0.0, &columns.times(&FOUND)), misfit);
        let unfound = stress.times(&FOUND).total() - Exponential::fit(&stress, EARLY).start;
        // One exponential makes nonsense of a curve that noise or a heartbeat has bent both ways.
        let most = MOST_UNFOUND * (stress.total() - stress.after(EARLY).total()).abs();
        let unfound = unfound.at_least(-most).at_most(most);
        p2.value -= unfound;

        // Where flow was not cut off, or carried tones, the step is that after steady flow.
        let flow = approach.flow.value.at_least(SMALL_FLOW * scale.flow);
        let lagged = if approach.is_smooth { approach.lagged } else { Tissue([flow; ELEMENTS]) };
        let before = scale.row(0.0, flow, &lagged);
        let step = before.minus(&scale.row(0.0, 0.0, &lagged.times(&FOUND)));
        let fastest = before.0[row::STRESS] * coefficients.0[row::STRESS];
        let faster = Measured::new(FASTEST.value * fastest, FASTEST.margin * fastest);
        let mut step = regression.read(&step, misfit) + faster;
        step.value += if approach.is_smooth { unfound } else { 0.0 };

        let p2 = p2 - faster;
        let p1 = regression.read(&scale.row(0.0, flow, &approach.lagged), misfit);
        Self {
            p1: Measured::new(p2.value + step.value, p1.margin),
            p2,
            resistance: step / Measured::new(flow, 0.0),
        }
    }
}
