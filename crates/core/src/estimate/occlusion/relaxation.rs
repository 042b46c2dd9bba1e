//! The slow fall of pressure in an end-inspiratory hold: tissue relaxing, and gas moving between
//! regions. A leak and an effort show as departures from it.

use super::decay::{Decay, Row};
use super::exponential::Exponential;
use super::heartbeat::{self, REVEALING};
use super::measured::Measured;
use super::record::{Curve, HOLD_STEPS, mean};
use crate::numerics::bounds::Bounds;
use crate::numerics::statistics::{combine, student_95};
use crate::{Hertz, Seconds};

/// The plateau is read this long after the closing, by convention. τ comes from the curve up to
/// there.
const PLATEAU_TIME: Seconds = Seconds(3.0);
/// P2 is extrapolated from the curve up to here, so that its slow tail does not bend it.
const EARLY: Seconds = Seconds(0.5);
/// cmH2O: the heartbeat that a hold may hide if it is too short to show one.
const HIDDEN_HEARTBEAT: f32 = 0.15;
/// How much of the fastest exponential that extrapolation catches depends on its true time
/// constant, by this share of it.
const FASTEST_DOUBT: f32 = 0.15;
/// The share of the heartbeat lost to drift in its phase, between the hold and the closing.
const RIPPLE_DOUBT: f32 = 0.2;
/// The most that an uneven beat leaves in one step, as a share of the heartbeat.
const RIPPLE_ALLOWED: f32 = 0.3;
/// cmH2O: a larger ripple comes from the breathing muscles.
const LARGEST_HEARTBEAT: f32 = 1.0;
/// cmH2O: the smallest excursion taken for an effort. Sensors wander by less.
const LEAST_EFFORT: f32 = 0.2;
/// cmH2O: no sensor leaves more noise in a step. More is part of the excursion.
const MOST_NOISE: f32 = 0.15;
/// The share of the steps that the regression leaves free.
const FREE_SHARE: f32 = 0.85;
/// Beyond this, residuals are a misfit and no longer noise.
const MOST_CORRELATION: f32 = 0.8;

/// What the curve shows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Relaxation {
    pub p2: Measured,
    pub plateau: Measured,
    /// When the plateau was read.
    pub time: Seconds,
    pub tau: Measured,
    /// cmH2O: the amplitude of the heart's ripple, and how far it may be from the fitted one just
    /// before the closing.
    pub beat: Measured,
    /// cmH2O/s: the fastest that pressure may still have been falling at the end.
    pub late_fall: f32,
    /// cmH2O/s: the least part of the fall that does not slow down.
    pub steady_fall: f32,
    pub effort: bool,
}

impl Relaxation {
    pub const EMPTY: Self = Self {
        p2: Measured::ZERO,
        plateau: Measured::ZERO,
        time: Seconds::ZERO,
        tau: Measured::ZERO,
        beat: Measured::ZERO,
        late_fall: 0.0,
        steady_fall: 0.0,
        effort: false,
    };

    /// Reads a hold that lasted `duration`, all of whose curve `decay` has taken. Returns the
    /// rate of any ripple that is left.
    #[inline(never)]
    pub fn measure(&mut self, decay: &mut Decay, curve: &Curve<'_>, duration: Seconds) -> Hertz {
        let mut residuals = [0.0; HOLD_STEPS];
        let residuals = decay.solve(curve, &mut residuals);
        let scatter = Scatter::of(residuals);
        let spread = scatter.spread;
        let [.., fastest, cosine, sine, _, _, _, _, _] = decay.coefficients.0;
        let beat = combine(cosine, sine);
        let hidden = if decay.heart.0 > 0.0 { 0.0 } else { HIDDEN_HEARTBEAT };
        self.beat = Measured::new(beat, combine(RIPPLE_DOUBT * beat + hidden, 0.5 * spread));

        self.time = duration.at_most(PLATEAU_TIME);
        self.plateau = decay.read(&mut Row::smooth(self.time), spread).widen(hidden);

        let mut row = Row::EXTRAPOLATED;
        self.p2 = decay.read(&mut row, spread).widen(FASTEST_DOUBT * fastest).widen(hidden);
        self.p2.value = Exponential::fit(&decay.coefficients, EARLY).start;
        let whole = Exponential::fit(&decay.coefficients, self.time);
        self.tau = whole.time_constant(spread, curve.step, self.time);

        // The column of time alone, and then each column's fall over the last quarter.
        row = Row::ZERO;
        row.0[1] = -1.0;
        let steady = decay.read(&mut row, spread);
        self.steady_fall = if duration < REVEALING { 0.0 } else { steady.value - steady.margin };
        let end = curve.time(curve.pressures.len());
        row = Row::smooth(end * 0.75);
        for (column, last) in row.0.iter_mut().zip(&Row::smooth(end).0) {
            *column = (*column - last) / (0.25 * end.0);
        }
        let late = decay.read(&mut row, spread);
        self.late_fall = (late.value + late.margin).at_least(0.0);

        let noise = decay.noise.at_most(MOST_NOISE);
        let allowed = LEAST_EFFORT + RIPPLE_ALLOWED * beat + 2.0 * hidden + noise;
        self.effort = beat > LARGEST_HEARTBEAT
            || quickening(curve.pressures) > allowed
            || decay.rise.at_least(scatter.worst) > allowed + 2.0 * noise;
        if decay.heart.0 > 0.0 { Hertz::ZERO } else { heartbeat::rate(residuals, curve.step) }
    }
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
    worst: f32,
}

impl Scatter {
    fn of(residuals: &[f32]) -> Self {
        let (mut power, mut lagged, mut previous, mut worst) =
            (f32::MIN_POSITIVE, 0.0, 0.0, 0.0f32);
        for &residual in residuals {
            power += residual * residual;
            lagged += residual * previous;
            (worst, previous) = (worst.at_least(residual.abs()), residual);
        }
        let correlation = (lagged / power).clamp(0.0, MOST_CORRELATION);
        let freedom = (FREE_SHARE * residuals.len() as f32 - 1.0).at_least(1.0);
        let variance = power / freedom * (1.0 + correlation) / (1.0 - correlation);
        Self { spread: student_95(freedom) * libm::sqrtf(variance), worst }
    }
}
