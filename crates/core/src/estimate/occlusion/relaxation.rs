//! The slow fall of pressure in an end-inspiratory hold: tissue relaxing, and gas moving between
//! regions. A leak and an effort show as departures from it.

use super::heartbeat::{self, Heartbeat};
use super::record::{Curve, Trace, mean};
use crate::numerics::least_squares::{LeastSquares, cells};
use crate::numerics::phasor::{magnitude, turn};
use crate::numerics::statistics::{combine, student_95};
use crate::{Estimate, Hertz, Reason, Seconds};
use num_complex::Complex32;

/// The plateau is read this long after the closing, by convention.
pub(super) const PLATEAU_TIME: Seconds = Seconds(3.0);
/// Residuals this close to the plateau's time correct it, for a lung with several time constants.
const NEARBY: Seconds = Seconds(0.5);
/// A shorter curve gets a straight line.
const FEWEST_STEPS: usize = 10;
/// cmH2O: a heartbeat that a short hold may hide.
const HIDDEN_HEARTBEAT: f32 = 0.15;
/// The share of the heartbeat that one steady sinusoid misses.
const RIPPLE_DOUBT: f32 = 0.4;
/// cmH2O: a larger ripple comes from the breathing muscles.
const LARGEST_HEARTBEAT: f32 = 1.0;
/// cmH2O: the smallest excursion taken for an effort. Sensors wander by less.
const LEAST_EFFORT: f32 = 0.3;
/// The share of its fall by which a passive lung may miss the fitted curve.
const PASSIVE_MISFIT: f32 = 0.05;

/// 1, the heartbeat's cosine and sine, the exponential, its derivative by ln τ, time. Then pressure.
const TERMS: usize = 6;

/// What must be settled before the rest of the curve is linear in its unknowns.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rates {
    pub tau: Seconds,
    /// Zero if none shows.
    pub heart: Hertz,
}

impl Rates {
    pub const EMPTY: Self = Self { tau: Seconds::ZERO, heart: Hertz::ZERO };

    pub fn find(curve: Curve<'_>) -> Self {
        let tau = Self::time_constant(curve);
        let mut residuals = [0.0; Trace::CAPACITY];
        let rates = Self { tau, heart: Hertz::ZERO };
        let Some(fit) = Fit::new(curve, rates) else { return rates };
        let residuals = fit.residuals(curve, &mut residuals);
        Self {
            tau: fit.time_constant(curve).0,
            heart: heartbeat::rate(residuals, curve.step).unwrap_or_default(),
        }
    }

    /// A first value. An exponential is linear in its own integral, with slope -1/τ.
    pub fn time_constant(curve: Curve<'_>) -> Seconds {
        let mut fit = LeastSquares::<{ cells(4) }>::new(4);
        let (origin, mut area, mut time) = (curve.at(curve.last()), 0.0, 0.0);
        for excess in curve.pressures.iter().map(|pressure| pressure - origin) {
            fit.add(&mut [1.0, time, area + excess / 2.0, excess], 1.0);
            (area, time) = (area + excess, time + 1.0);
        }
        let mut coefficients = [0.0; 3];
        let [_, _, rate] = fit.solve(3, &mut coefficients).map_or([0.0; 3], |()| coefficients);
        resolvable(if rate < 0.0 { curve.step / -rate } else { curve.length() }, curve)
    }
}

/// The nearest time constant that the curve could show.
fn resolvable(tau: Seconds, curve: Curve<'_>) -> Seconds {
    tau.max(curve.step).min(curve.length())
}

/// What the curve shows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Relaxation {
    pub plateau: Estimate,
    /// When the plateau was read.
    pub time: Seconds,
    pub tau: Estimate,
    pub heartbeat: Heartbeat,
    /// cmH2O/s: how fast pressure was still falling at the end.
    pub late_fall: Estimate,
    /// cmH2O/s: the part of the fall that does not slow down.
    pub steady_fall: Estimate,
    pub effort: bool,
}

impl Relaxation {
    pub const EMPTY: Self = Self {
        plateau: Estimate::EMPTY,
        time: Seconds::ZERO,
        tau: Estimate::EMPTY,
        heartbeat: Heartbeat::NONE,
        late_fall: Estimate::EMPTY,
        steady_fall: Estimate::EMPTY,
        effort: false,
    };

    /// Reads the plateau of a hold that lasted `duration`.
    pub fn measure(curve: Curve<'_>, rates: Rates, duration: Seconds) -> Option<Self> {
        let time = duration.min(PLATEAU_TIME);
        let fit = Fit::new(curve, rates)?;
        let mut residuals = [0.0; Trace::CAPACITY];
        let residuals = fit.residuals(curve, &mut residuals);

        let (mut power, mut lagged, mut previous) = (f32::MIN_POSITIVE, 0.0, 0.0);
        let (mut worst, mut lowest, mut rise) = (0.0f32, f32::INFINITY, 0.0f32);
        let [_, cosine, sine, ..] = fit.coefficients;
        let ripple = Complex32::new(cosine, -sine);
        for ((&residual, pressure), row) in
            residuals.iter().zip(curve.pressures).zip(fit.rows(curve))
        {
            power += residual * residual;
            lagged += residual * previous;
            (worst, previous) = (worst.max(residual.abs()), residual);
            let smooth = pressure - cosine * row[1] - sine * row[2];
            lowest = lowest.min(smooth);
            rise = rise.max(smooth - lowest);
        }
        let correlation = (lagged / power).clamp(0.0, 0.8);
        let freedom = residuals.len() as f32 - fit.terms as f32;
        let variance = power / freedom * (1.0 + correlation) / (1.0 - correlation);
        let spread = student_95(freedom) * libm::sqrtf(variance);
        let read = |gradient| fit.read(gradient, spread);

        let position = (time - curve.first) / curve.step + 0.5;
        let reach = NEARBY.min(time / 4.0) / curve.step;
        let to = ((position + reach + 0.5) as usize).min(residuals.len());
        let nearby = mean(residuals, ((position - reach) as usize).min(to.saturating_sub(1))..to);
        let level = read(fit.smooth(time));
        let beat = magnitude(ripple);
        let hidden = if rates.heart.0 > 0.0 || time.0 > 2.0 { 0.0 } else { HIDDEN_HEARTBEAT };
        let margin = combine(combine(level.margin, nearby), hidden);

        let [_, _, _, decay, bend, _] = fit.smooth(curve.last());
        let slowing = 1.0 / rates.tau.0;
        let (tau, tau_error) = fit.time_constant(curve);
        let tau =
            Estimate::new(tau, tau.0 * combine(spread * tau_error, 0.5 * (tau / rates.tau - 1.0)));

        let fall = curve.at(curve.first) - level.value - fit.origin;
        let noise = libm::sqrtf((power - lagged).max(0.0) / freedom);
        let allowed = LEAST_EFFORT + beat + 3.0 * noise.min(LEAST_EFFORT / 2.0);
        Some(Self {
            plateau: Estimate::new(fit.origin + level.value + nearby, margin),
            time,
            tau: if fit.terms == TERMS { tau } else { Estimate::refused(Reason::HoldTooShort) },
            heartbeat: Heartbeat {
                rate: rates.heart,
                ripple,
                doubt: combine(RIPPLE_DOUBT * beat, hidden),
            },
            late_fall: read([0.0, 0.0, 0.0, slowing * decay, slowing * (bend - decay), -1.0]),
            steady_fall: read([0.0, 0.0, 0.0, 0.0, 0.0, -1.0]),
            effort: beat > LARGEST_HEARTBEAT
                || rise > 1.5 * allowed + 2.0 * hidden
                || worst > allowed + PASSIVE_MISFIT * fall.abs(),
        })
    }
}

/// The curve as a sum of `TERMS` columns.
struct Fit {
    squares: LeastSquares<{ cells(TERMS + 1) }>,
    coefficients: [f32; TERMS],
    /// How many leading columns were fitted.
    terms: usize,
    rates: Rates,
    origin: f32,
}

impl Fit {
    #[inline(never)]
    fn new(curve: Curve<'_>, rates: Rates) -> Option<Self> {
        let terms = match curve.pressures.len() {
            FEWEST_STEPS.. => TERMS,
            4.. => TERMS - 2,
            _ => 1,
        };
        let mut fit = Self {
            squares: LeastSquares::new(TERMS + 1),
            coefficients: [0.0; TERMS],
            terms,
            rates,
            origin: *curve.pressures.last()?,
        };
        for (pressure, [a, b, c, d, e, f]) in curve.pressures.iter().zip(fit.rows(curve)) {
            fit.squares.add(&mut [a, b, c, d, e, f, pressure - fit.origin], 1.0);
        }
        if rates.heart.0 == 0.0 {
            fit.squares.add(&mut [0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0], 1.0);
            fit.squares.add(&mut [0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0], 1.0);
        }
        fit.squares.solve(TERMS, fit.coefficients.get_mut(..terms)?)?;
        Some(fit)
    }

    /// The columns at `time`, without the heartbeat.
    #[inline(never)]
    fn smooth(&self, time: Seconds) -> [f32; TERMS] {
        let age = time / self.rates.tau;
        let decay = libm::expf(-age);
        [1.0, 0.0, 0.0, decay, age * decay, time.0]
    }

    fn rows(&self, curve: Curve<'_>) -> Rows {
        let Rates { tau, heart } = self.rates;
        Rows {
            time: curve.first,
            step: curve.step,
            tau,
            decay: libm::expf(-(curve.first / tau)),
            keep: libm::expf(-(curve.step / tau)),
            beat: turn(heart.0 * curve.first.0) * if heart.0 > 0.0 { 1.0 } else { 0.0 },
            advance: turn(heart.0 * curve.step.0),
        }
    }

    #[inline(never)]
    fn residuals<'a>(&self, curve: Curve<'_>, out: &'a mut [f32]) -> &'a [f32] {
        for ((residual, pressure), row) in out.iter_mut().zip(curve.pressures).zip(self.rows(curve))
        {
            *residual = pressure - self.origin - dot(&row, &self.coefficients);
        }
        out.get(..curve.pressures.len()).unwrap_or_default()
    }

    /// A sum of the coefficients, given the 95 % `spread` of one step.
    #[inline(never)]
    fn read(&self, mut gradient: [f32; TERMS], spread: f32) -> Estimate {
        let value = dot(&gradient, &self.coefficients);
        let variance = self.squares.variance(gradient.get_mut(..self.terms).unwrap_or_default());
        Estimate::new(value, spread * libm::sqrtf(variance))
    }

    /// One Gauss-Newton step for a single exponential on a level, and the relative error of the
    /// result for each cmH2O of noise.
    #[inline(never)]
    fn time_constant(&self, curve: Curve<'_>) -> (Seconds, f32) {
        let mut coefficients = [0.0; TERMS - 1];
        if self.squares.solve(TERMS, &mut coefficients).is_none() {
            return (self.rates.tau, f32::INFINITY);
        }
        let [.., amplitude, bend] = coefficients;
        let stretch = (bend / amplitude).clamp(-0.7, 0.7);
        let variance = self.squares.variance(&mut [0.0, 0.0, 0.0, 0.0, 1.0]);
        let error = libm::sqrtf(variance) / amplitude.max(0.0);
        (resolvable(self.rates.tau * libm::expf(stretch), curve), error)
    }
}

/// The columns at each step in turn, by recurrence.
struct Rows {
    time: Seconds,
    step: Seconds,
    tau: Seconds,
    decay: f32,
    keep: f32,
    beat: Complex32,
    advance: Complex32,
}

impl Iterator for Rows {
    type Item = [f32; TERMS];

    fn next(&mut self) -> Option<Self::Item> {
        let Self { time, decay, beat, .. } = *self;
        self.time += self.step;
        self.decay *= self.keep;
        self.beat *= self.advance;
        Some([1.0, beat.re, beat.im, decay, time / self.tau * decay, time.0])
    }
}

fn dot(a: &[f32; TERMS], b: &[f32; TERMS]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
