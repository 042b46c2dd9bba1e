//! The slow fall of pressure in an end-inspiratory hold: tissue relaxing, and gas moving between
//! regions. A leak and an effort show as departures from it.

use super::decay::{Decay, Exponential, Model, PLATEAU_TIME, Rates, Row};
use super::heartbeat::Heartbeat;
use super::measured::Measured;
use super::record::{Curve, Trace, mean};
use crate::Seconds;
use crate::numerics::phasor::magnitude;
use crate::numerics::statistics::{NORMAL_95, combine, student_95};
use num_complex::Complex32;

/// Residuals this close to the plateau's time correct it, for a lung with several time constants.
const NEARBY: Seconds = Seconds(0.5);
/// A shorter hold cannot tell its time constant, a steady fall and a heartbeat apart.
pub(super) const REVEALING: Seconds = Seconds(1.7);
/// cmH2O: the heartbeat that such a hold may hide.
const HIDDEN_HEARTBEAT: f32 = 0.15;
/// The share of the heartbeat lost to drift in its phase, between the hold and the closing.
const RIPPLE_DOUBT: f32 = 0.6;
/// cmH2O: a larger ripple comes from the breathing muscles.
const LARGEST_HEARTBEAT: f32 = 1.0;
/// cmH2O: the smallest excursion taken for an effort. Sensors wander by less.
const LEAST_EFFORT: f32 = 0.2;
/// cmH2O: no sensor leaves more noise in a step. More is part of the excursion.
const MOST_NOISE: f32 = 0.06;
/// The share of its fall by which a passive lung may miss the fitted curve.
const PASSIVE_MISFIT: f32 = 0.05;
/// Beyond this, residuals are a misfit and no longer noise.
const MOST_CORRELATION: f32 = 0.8;

/// What the curve shows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Relaxation {
    pub exponential: Exponential,
    /// Its value at the closing time.
    pub p2: Measured,
    pub plateau: Measured,
    /// When the plateau was read.
    pub time: Seconds,
    pub tau: Measured,
    pub heartbeat: Heartbeat,
    /// cmH2O/s: how fast pressure was still falling at the end.
    pub late_fall: Measured,
    /// cmH2O/s: the part of the fall that does not slow down.
    pub steady_fall: Measured,
    pub effort: bool,
}

impl Relaxation {
    pub const EMPTY: Self = Self::filled(Measured::ZERO);

    const fn filled(measured: Measured) -> Self {
        Self {
            exponential: Exponential::EMPTY,
            p2: measured,
            plateau: measured,
            time: Seconds::ZERO,
            tau: measured,
            heartbeat: Heartbeat::NONE,
            late_fall: measured,
            steady_fall: measured,
            effort: false,
        }
    }

    /// Reads a hold that lasted `duration`.
    #[inline(never)]
    pub fn measure(curve: Curve<'_>, rates: Rates, duration: Seconds) -> Self {
        let Some(decay) = Decay::fit(curve, rates) else {
            return Self::filled(Measured::UNKNOWN);
        };
        let Decay { early, whole, origin, .. } = &decay;
        let mut residuals = [0.0; Trace::CAPACITY];
        let residuals = decay.residuals(curve, &mut residuals);
        // The heartbeat's two columns cost nothing when they are empty.
        let unused = if rates.heart.0 == 0.0 { 2 } else { 0 };
        let scatter = Scatter::of(residuals, whole.terms.saturating_sub(unused));
        let read = |model: &Model, row: Row, origin: f32| {
            Measured::new(origin + model.value(&row), scatter.spread * model.error(row))
        };

        let [_, cosine, sine, amplitude, ..] = early.coefficients;
        // Averaging over a step shrank the ripple by sin x / x.
        let angle = rates.heart.angular() * curve.step.0 / 2.0;
        let ripple = Complex32::new(cosine, -sine) * (1.0 + angle * angle / 5.0);
        let beat = magnitude(ripple);
        let hidden = if duration < REVEALING { HIDDEN_HEARTBEAT } else { 0.0 };

        let time = duration.min(PLATEAU_TIME);
        let reach = NEARBY.min(time / 4.0);
        let to = curve.until(time + reach).pressures.len();
        let nearby = mean(
            residuals,
            curve.until(time - reach).pressures.len().min(to.saturating_sub(1))..to,
        );
        let plateau =
            read(whole, decay.smooth(time), origin + nearby).widen(combine(nearby, hidden));
        let p2 = read(early, decay.smooth(Seconds::ZERO), *origin);

        let tau = decay.time_constant(curve);
        let error =
            scatter.spread * early.error([0.0, 0.0, 0.0, 0.0, 1.0, 0.0]) / amplitude.max(0.0);
        let tau = Measured::new(tau.0, tau.0 * combine(error, 0.5 * (tau / rates.tau - 1.0)));

        let [_, _, _, remaining, bend, _] =
            decay.smooth(curve.last()).map(|column| column / rates.tau.0);
        let allowed = LEAST_EFFORT + beat + 3.0 * scatter.noise.min(MOST_NOISE);
        Self {
            exponential: decay.exponential(),
            p2: if early.terms > 1 { p2 } else { Measured::UNKNOWN },
            plateau,
            time,
            tau: if rates.decays { tau } else { Measured::UNKNOWN },
            heartbeat: Heartbeat {
                rate: rates.heart,
                ripple,
                doubt: combine(combine(RIPPLE_DOUBT * beat, NORMAL_95 * scatter.size), hidden),
            },
            late_fall: read(whole, [0.0, 0.0, 0.0, remaining, bend - remaining, -1.0], 0.0),
            steady_fall: read(whole, [0.0, 0.0, 0.0, 0.0, 0.0, -1.0], 0.0),
            effort: beat > LARGEST_HEARTBEAT
                || plateau.value - p2.value > LEAST_EFFORT.max(p2.margin + 2.0 * hidden)
                || rise(curve, &decay) > 1.5 * allowed + 2.0 * hidden
                || quickening(curve.pressures) > LEAST_EFFORT + beat + 2.0 * hidden
                || scatter.worst > allowed + PASSIVE_MISFIT * (p2.value - plateau.value).abs(),
        }
    }
}

/// cmH2O: the most that pressure, less the heartbeat, climbs back. A passive lung's only falls.
fn rise(curve: Curve<'_>, decay: &Decay) -> f32 {
    let [_, cosine, sine, ..] = decay.whole.coefficients;
    let (mut lowest, mut rise) = (f32::INFINITY, 0.0f32);
    for (pressure, [_, first, second, ..]) in curve.pressures.iter().zip(decay.rows(curve)) {
        let smooth = pressure - cosine * first - sine * second;
        lowest = lowest.min(smooth);
        rise = rise.max(smooth - lowest);
    }
    rise
}

/// cmH2O: how much more pressure fell late in the hold than in its middle. A passive lung's fall
/// only slows, leak or no leak.
fn quickening(pressures: &[f32]) -> f32 {
    let (end, steps) = (pressures.len(), pressures.len() / 4);
    let quarter = |back: usize| mean(pressures, end - (back + 1) * steps..end - back * steps);
    2.0 * quarter(1) - quarter(0) - quarter(2)
}

/// The residuals, in cmH2O.
struct Scatter {
    /// The 95 % error of a step, enlarged as if each were independent of the last.
    spread: f32,
    /// The standard deviation of the part that is independent.
    noise: f32,
    /// Root mean square.
    size: f32,
    worst: f32,
}

impl Scatter {
    fn of(residuals: &[f32], terms: usize) -> Self {
        let (mut power, mut lagged, mut previous, mut worst) =
            (f32::MIN_POSITIVE, 0.0, 0.0, 0.0f32);
        for &residual in residuals {
            power += residual * residual;
            lagged += residual * previous;
            (worst, previous) = (worst.max(residual.abs()), residual);
        }
        let correlation = (lagged / power).clamp(0.0, MOST_CORRELATION);
        let freedom = (residuals.len() as f32 - terms as f32).max(1.0);
        let variance = power / freedom * (1.0 + correlation) / (1.0 - correlation);
        Self {
            spread: student_95(freedom) * libm::sqrtf(variance),
            noise: libm::sqrtf((power - lagged).max(0.0) / freedom),
            size: libm::sqrtf(power / freedom),
            worst,
        }
    }
}
