//! The fall of pressure from P1 to P2, by one equation of motion fitted across the closing.
//!
//! With constant flow this is the classical pair of extrapolations. With any other flow it still
//! separates what follows flow at once from what follows volume and time.

use super::closing::{Closing, Stop, WINDOW, Window};
use super::heartbeat::Heartbeat;
use super::landmarks::widen;
use super::record::Grid;
use crate::numerics::least_squares::{LeastSquares, cells};
use crate::numerics::statistics::{combine, student_95};
use crate::{Estimate, Reason, Seconds};

/// Pressure is fitted this far on either side of the closing, in an adult: long enough to average
/// noise, short enough for a lung's curvature not to show.
const REACH: Seconds = Seconds(0.28);
/// In bins, however slow the sampling.
const LEAST_REACH: u32 = 8;
/// Fewer bins on either side cannot tell a step from a bend.
const FEWEST_BINS: usize = 3;
/// Relaxation too quick to show in the hold's curve, in an adult.
const FAST_RELAXATION: Seconds = Seconds(0.06);
/// Keeps the fit solvable where flow is steady and says nothing of a term, as of inertance.
const RIDGE: f32 = 1e-4;
/// Relaxation that is over before the valve has shut cannot be seen. This share of the jump
/// allows for it.
const UNSEEN: f32 = 0.01;

/// 1, time, volume, flow, its derivative, relaxation; and only if the data ask for them, time² and
/// fast relaxation. Then pressure.
const TERMS: usize = 8;
const LEAN: usize = 6;
const FLOW: usize = 3;

/// The bins fitted on either side.
pub(super) fn reach(grid: &Grid) -> u32 {
    grid.bins(grid.timebase.scaled(REACH)).clamp(LEAST_REACH, WINDOW * 2 / 5)
}

/// What an instant valve would have shown.
#[derive(Clone, Copy, Debug)]
pub(super) struct Jump {
    pub r_min: Estimate,
    pub p2: Estimate,
}

impl Jump {
    /// `tau` and `heartbeat` are those of the hold that followed.
    #[inline(never)]
    pub fn measure(
        window: &Window,
        closing: &Closing,
        tau: Seconds,
        heartbeat: &Heartbeat,
        grid: &Grid,
    ) -> Self {
        let refused =
            |reason| Self { r_min: Estimate::refused(reason), p2: Estimate::refused(reason) };
        if closing.stop != Stop::Interrupted {
            return refused(Reason::NotMeasured);
        }
        let mut fit = Fit::EMPTY;
        let read =
            fit.take(window, closing, tau, heartbeat, grid).and_then(|(origin, at_closing)| {
                let p2 = fit.read(at_closing)?;
                let r_min = fit.read([0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0])?;
                Some((r_min, Estimate { value: p2.value + origin, ..p2 }))
            });
        let Some((r_min, p2)) = read else { return refused(Reason::HoldTooShort) };
        // Flow read in a tight hold is an offset, which cancels, or a quirk, which does not.
        let share = combine(UNSEEN, 0.5 * closing.rest.0 / closing.flow.value);
        let doubt = combine(share * r_min.value, heartbeat.doubt / closing.flow.value);
        Self { r_min: widen(r_min, doubt), p2: widen(p2, heartbeat.doubt) }
    }
}

struct Fit {
    squares: LeastSquares<{ cells(TERMS + 1) }>,
    rows: f32,
}

impl Fit {
    const EMPTY: Self = Self { squares: LeastSquares::new(TERMS + 1), rows: 0.0 };

    /// Takes the bins on both sides, without those in which the valve moved. Returns the origin of
    /// pressure, and the columns just after an instant closing.
    fn take(
        &mut self,
        window: &Window,
        closing: &Closing,
        tau: Seconds,
        heartbeat: &Heartbeat,
        grid: &Grid,
    ) -> Option<(f32, [f32; TERMS])> {
        let (Closing { open, shut, instant, .. }, reach) = (closing, reach(grid));
        // The start of inspiration has transients of its own.
        let open = open.end.saturating_sub(reach).max(open.start + 1).max(open.end / 4)..open.end;
        let shut = shut.start..shut.end.min(shut.start + reach);
        (open.len().min(shut.len()) >= FEWEST_BINS).then_some(())?;
        self.rows = (open.len() + shut.len()) as f32;

        let flow = |bin: u32| window.flow(bin) - closing.rest.0;
        let (unit, origin) = (1.0 / reach as f32, window.get(shut.start).pressure);
        let fast = grid.timebase.scaled(FAST_RELAXATION);
        let keeps = [tau.max(fast * 3.0), fast].map(|tau| libm::expf(-(grid.width / tau)));
        let beats = heartbeat.pressures(grid.width * (open.start as f32 - instant), grid.width);
        // Volume is counted from its value in the hold, so P2 belongs to all the gas that got in.
        let mut volume = -unit * (open.start..shut.start).map(flow).sum::<f32>();
        let mut previous = flow(open.start - 1);
        let (mut lags, mut at_closing) = ([previous; 2], [0.0; TERMS]);
        for (bin, beat) in (open.start..shut.end).zip(beats) {
            let (now, time) = (flow(bin), unit * (bin as f32 - instant));
            for (lag, keep) in lags.iter_mut().zip(keeps) {
                *lag = keep * *lag + (1.0 - keep) * 0.5 * (now + previous);
            }
            volume += 0.5 * unit * now;
            let [slow, quick] = lags;
            if bin < open.end {
                at_closing = [1.0, 0.0, 0.0, 0.0, 0.0, slow, 0.0, quick];
            }
            if bin < open.end || bin >= shut.start {
                let change = if bin < open.end { (flow(bin + 1) - previous) / 2.0 } else { 0.0 };
                let pressure = window.get(bin).pressure - beat - origin;
                let mut row = [1.0, time, volume, now, change, slow, time * time, quick, pressure];
                self.squares.add(&mut row, 1.0);
            }
            (volume, previous) = (volume + 0.5 * unit * now, now);
        }
        for term in FLOW + 1..TERMS {
            let mut row = [0.0; TERMS + 1];
            *row.get_mut(term)? = closing.flow.value;
            self.squares.add(&mut row, RIDGE);
        }
        Some((origin, at_closing))
    }

    /// A sum of the coefficients, from the leanest model that a richer one does not overturn.
    #[inline(never)]
    fn read(&self, gradient: [f32; TERMS]) -> Option<Estimate> {
        let mut best = self.read_with(LEAN, gradient)?;
        for terms in LEAN + 1..=TERMS {
            let Some(richer) = self.read_with(terms, gradient).filter(|richer| richer.valid) else {
                break;
            };
            let shift = richer.value - best.value;
            let chance = richer.margin * richer.margin - best.margin * best.margin;
            best = if shift * shift > chance { richer } else { widen(best, 0.5 * shift) };
        }
        Some(best)
    }

    #[inline(never)]
    fn read_with(&self, terms: usize, mut gradient: [f32; TERMS]) -> Option<Estimate> {
        let mut coefficients = [0.0; TERMS];
        self.squares.solve(TERMS, coefficients.get_mut(..terms)?)?;
        let value: f32 = coefficients.iter().zip(gradient).map(|(c, g)| c * g).sum();
        let freedom = self.rows - terms as f32;
        let noise = self.squares.residual(terms, TERMS) / freedom;
        let variance = noise * self.squares.variance(gradient.get_mut(..terms)?);
        Some(Estimate::new(value, student_95(freedom) * libm::sqrtf(variance)))
    }
}
