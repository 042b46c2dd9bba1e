//! From a fit to impedance at a frequency, with everything that could make it wrong.

use super::basis::{Basis, LINEAR_TERMS};
use super::fit::{Fit, pressure_alone};
use super::inspiration::{COLUMNS, Row, TERMS, WITH_DISTENSION, WITH_TURBULENCE};
use super::pool::{Conditions, Pool};
use crate::estimate::impedance::settings::{Settings, effort_limit};
use crate::estimate::impedance::{Part, SpectrumPoint};
use crate::numerics::phasor::{magnitude, turn};
use crate::numerics::statistics::{combine, student_95};
use crate::{Hertz, Reason, Seconds};
use num_complex::Complex32;

/// The slow band gives the low frequencies only while it holds more than one breath.
const PASSIVE_BREATHS: f32 = 1.0;

/// Frequencies at which the flow sensor's noise is summed, up to the rate of the rows.
const NOISE_BINS: u32 = 6;

/// The correction for that noise is itself in doubt by this share.
const CORRECTION_DOUBT: f32 = 0.6;

/// What the lags cannot follow between their corners, as a share of |Z|.
const BASIS_ERROR: f32 = 0.005;

/// Of a flow error that follows pressure, as a leak does, this share reaches even resistance.
const SHUNT_SHARE: f32 = 0.4;

/// The elastance that the tones meet is a mean over the breath. The interval covers this share of
/// the way from that to the elastance at either end of the breath.
const DISTENSION_SHARE: f32 = 0.25;

/// Turbulence most often means a tube that was not declared, whose laminar resistance and
/// inertance cannot be told from the patient's. The first is up to this multiple of the turbulent.
const LAMINAR_MULTIPLE: f32 = 1.0;

/// A flow whose fast band is smaller than this share of its mean carries no tones.
const LEAST_RIPPLE: f32 = 0.03;

/// A fit, ready to be read at any frequency.
pub(super) struct Reading<'a> {
    fit: Fit,
    pool: &'a Pool,
    basis: &'a Basis,
    coefficients: Row,
    /// Standard errors in the 95 % radius.
    coverage: f32,
    /// Below this, effort is in reach, and casts doubt on this share of |Z|.
    effort_limit: Hertz,
    effort_share: f32,
    has_tones: bool,
    /// The resistance that is owed to turbulence.
    turbulent: f32,
    /// How the flow sensor's noise pulls on each term, once they are made orthogonal.
    pull: [Complex32; TERMS],
}

impl<'a> Reading<'a> {
    pub fn new(
        pool: &'a Pool,
        basis: &'a Basis,
        part: Part,
        inspiration: Seconds,
        settings: &Settings,
    ) -> Option<Self> {
        let fit = Fit::new(pool, basis, part);
        let coefficients = fit.coefficients(fit.terms)?;
        let passive = pool.slow.breaths > PASSIVE_BREATHS;
        let band = if passive { &pool.slow } else { &pool.fast };
        let ripple = pool.fast.factor.residual(0, 0) / pool.fast.rows;
        let least_ripple = LEAST_RIPPLE * pool.conditions.fast.flow;
        let [.., turbulence, _, _, _, _, _] = coefficients;
        let is_turbulent = fit.is_significant(WITH_DISTENSION, turbulence);
        let mut reading = Self {
            turbulent: if is_turbulent {
                (2.0 * turbulence * pool.conditions.fast.flow).abs()
            } else {
                0.0
            },
            fit,
            pool,
            basis,
            coefficients,
            // A heartbeat fills only about half of the slow rows.
            coverage: student_95((0.5 * band.freedom() / band.averaging()).max(2.0)),
            effort_limit: effort_limit(inspiration),
            effort_share: if passive {
                repeating_share(pool, &coefficients, part) + pool.conditions.slow.effort_doubt
            } else {
                1.0
            },
            has_tones: ripple > least_ripple * least_ripple,
            pull: [Complex32::default(); TERMS],
        };
        reading.find_pull(part, settings);
        Some(reading)
    }

    #[inline(never)]
    pub fn at(&self, frequency: Hertz) -> SpectrumPoint {
        let Conditions { flow, volume, flow_doubt, .. } = self.pool.conditions.fast;
        let linear = self.basis.response(frequency);
        let [_, slope, integral, ..] = linear;
        // The squares of volume and flow act on a small oscillation through their slopes.
        let slopes = [integral * 2.0 * volume, Complex32::from(2.0 * flow)];
        let mut gradient = [Complex32::default(); TERMS];
        gradient.iter_mut().zip(linear.iter().chain(&slopes)).for_each(|(to, from)| *to = *from);
        self.orthogonalise(&mut gradient);

        let [mut z, mut from_shape, mut attenuation, mut per_ramp] = [Complex32::default(); 4];
        let mut variance = 0.0;
        let terms = self.fit.factor.rows().zip(gradient.iter().zip(&self.pull));
        for (term, ((weight, upper), (gradient, pull))) in terms.take(self.fit.terms).enumerate() {
            let share = gradient * self.fit.pressure(upper);
            z += share;
            match upper.last_chunk() {
                Some(&[time, _, _, _, _]) => per_ramp += gradient * time,
                None => from_shape += share,
            }
            variance += gradient.norm_sqr() / weight;
            attenuation += gradient * (pull.re / weight);
        }
        z += attenuation;

        let size = magnitude(z);
        let elastic = (-z.im).max(0.0);
        let [_, inertance, .., distension, _, _, _, _, _, _] = self.coefficients;
        let tube = (1.0 + LAMINAR_MULTIPLE) * self.turbulent;
        let tube_inertance = (inertance * slope.im).abs().min(tube * frequency.0);
        let stiffening = (2.0 * distension * volume * integral.im * DISTENSION_SHARE).abs();
        let effort = if frequency < self.effort_limit { self.effort_share * size } else { 0.0 };
        // A wrong flow fills the lung by a volume that grows with time, unseen by the fit.
        let ramp = self.pool.conditions.slow.flow_doubt * flow * elastic / integral.im;
        let from_ramp = magnitude(per_ramp * ramp);
        let drift = self.pool.drift.slow.share * elastic + self.pool.drift.fast.share * z.re;
        let doubts = [
            (self.coverage * libm::sqrtf(variance), Reason::Imprecise),
            (CORRECTION_DOUBT * magnitude(attenuation), Reason::TooLittleExcitation),
            (effort.max(magnitude(from_shape)), Reason::Effort),
            (tube + tube_inertance + stiffening, Reason::NonLinear),
            (combine(from_ramp, flow_doubt * SHUNT_SHARE * size), Reason::Leak),
            (drift, Reason::SettingsChanged),
            (BASIS_ERROR * size, Reason::Imprecise),
        ];
        let mut point = SpectrumPoint::judged(frequency, z, &doubts);
        // Without tones, the other causes cannot be told apart.
        if !(point.valid || self.has_tones) {
            point.reason = Reason::TooLittleExcitation;
        }
        point
    }

    /// Noise in the measured flow passes for flow that raised no pressure, and so draws impedance
    /// towards zero. This finds the noise's share of the normal equations, to put it back.
    fn find_pull(&mut self, part: Part, settings: &Settings) {
        let (points, interval) = (settings.points_per_row() as f32, settings.timebase.interval.0);
        let width = (1.0 / points).min(0.5) / NOISE_BINS as f32;
        let (mut pull, mut pressure_variance) = ([0.0; LINEAR_TERMS], 0.0);
        for bin in 0..NOISE_BINS {
            let cycles = (bin as f32 + 0.5) * width;
            let half_step = turn(cycles / 2.0);
            let gain = half_step.re * turn(cycles * points / 2.0).im / (points * half_step.im);
            let power = self.pool.conditions.fast.flow_variance * 2.0 * width * gain * gain;
            let response = self.basis.response(Hertz(cycles / interval));
            let z: Complex32 = response.iter().zip(self.coefficients).map(|(r, c)| r * c).sum();
            for (pull, response) in pull.iter_mut().zip(response) {
                *pull += power * (response.conj() * z).re;
            }
            pressure_variance += power * z.norm_sqr();
        }
        // The flow's noise cannot have made more than the whole of the residual.
        let credible = (part.pick(self.pool.noise).fast / pressure_variance).min(1.0);
        let scale = credible * self.pool.fast.rows * self.fit.fast_weight;
        let mut scaled = [Complex32::default(); TERMS];
        scaled.iter_mut().zip(pull).for_each(|(to, from)| to.re = scale * from);
        self.orthogonalise(&mut scaled);
        self.pull = scaled;
    }

    /// Solves Uᵀx = `gradient` in place.
    #[inline(never)]
    fn orthogonalise(&self, gradient: &mut [Complex32; TERMS]) {
        let mut rest = gradient.get_mut(..self.fit.terms).unwrap_or_default();
        for (_, upper) in self.fit.factor.rows() {
            let Some((&mut lead, later)) = rest.split_first_mut() else { break };
            later.iter_mut().zip(upper).for_each(|(entry, u)| *entry -= lead * u);
            rest = later;
        }
    }
}

/// The pressure that repeats in every breath whatever the flow, as a share of the slow band's.
fn repeating_share(pool: &Pool, coefficients: &Row, part: Part) -> f32 {
    let mut shape = [0.0; COLUMNS];
    shape.iter_mut().zip(coefficients).skip(WITH_TURBULENCE).for_each(|(to, from)| *to = *from);
    libm::sqrtf(pool.slow.squares(&shape) / pool.slow.squares(&pressure_alone(part)))
}
