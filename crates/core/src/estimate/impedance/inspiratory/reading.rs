//! From a fit to impedance at a frequency, with everything that could make it wrong.

use super::basis::{Basis, LINEAR_TERMS};
use super::fit::Fit;
use super::inspiration::{TERMS, WITH_DISTENSION};
use super::pool::{Conditions, Pool};
use crate::estimate::impedance::settings::Settings;
use crate::estimate::impedance::{Part, SpectrumPoint};
use crate::numerics::phasor::{magnitude, turn};
use crate::numerics::statistics::student_95;
use crate::{Hertz, Reason};
use num_complex::Complex32;

/// Frequencies at which the flow sensor's noise is summed, up to the rate of the rows.
const NOISE_BINS: u32 = 6;

/// What the lags cannot follow between their corners, as a share of |Z|.
const BASIS_ERROR: f32 = 0.005;

/// Of a flow error that follows pressure, as a leak does, this share reaches even resistance.
const SHUNT_SHARE: f32 = 0.4;

/// The elastance that the tones meet is a mean over the breath. The interval covers this share of
/// the way from that to the elastance at either end of the breath.
const DISTENSION_SHARE: f32 = 0.25;

/// A fit, ready to be read at any frequency.
pub(super) struct Reading<'a> {
    fit: Fit,
    basis: &'a Basis,
    conditions: Conditions,
    coefficients: [f32; TERMS],
    /// Standard errors in the 95 % radius.
    coverage: f32,
    /// How the flow sensor's noise pulls on each term, once they are made orthogonal.
    pull: [Complex32; TERMS],
}

impl<'a> Reading<'a> {
    pub fn new(pool: &Pool, basis: &'a Basis, part: Part, settings: &Settings) -> Option<Self> {
        let fit = Fit::new(pool, basis, part);
        let band = if pool.slow.weight > 1.0 { &pool.slow } else { &pool.fast };
        let mut reading = Self {
            coefficients: fit.coefficients(fit.terms)?,
            fit,
            basis,
            conditions: pool.conditions,
            // A heartbeat fills only about half of the slow rows.
            coverage: student_95((0.5 * band.freedom() / band.averaging()).max(2.0)),
            pull: [Complex32::default(); TERMS],
        };
        reading.find_pull(pool, part, settings);
        Some(reading)
    }

    /// Whether the breaths share a pressure that their flow does not explain.
    pub fn has_repeating_pressure(&self) -> bool {
        self.fit.terms > WITH_DISTENSION
    }

    #[inline(never)]
    pub fn at(&self, frequency: Hertz) -> SpectrumPoint {
        let Conditions { flow, volume, flow_doubt, .. } = self.conditions;
        let linear = self.basis.response(frequency);
        let [_, _, integral, ..] = linear;
        let slopes = [Complex32::from(2.0 * flow), integral * 2.0 * volume];
        let mut gradient = [Complex32::default(); TERMS];
        gradient.iter_mut().zip(linear.iter().chain(&slopes)).for_each(|(to, from)| *to = *from);
        self.orthogonalise(&mut gradient);

        let [mut z, mut from_shape, mut attenuation] = [Complex32::default(); 3];
        let mut variance = 0.0;
        let terms = self.fit.factor.rows().zip(gradient.iter().zip(&self.pull));
        for (term, ((weight, upper), (gradient, pull))) in terms.take(self.fit.terms).enumerate() {
            let share = gradient * self.fit.pressure(upper);
            z += share;
            if term >= WITH_DISTENSION {
                from_shape += share;
            }
            variance += gradient.norm_sqr() / weight;
            attenuation += gradient * (pull.re / weight);
        }
        z += attenuation;

        let [.., turbulence, distension, _, _, _] = self.coefficients;
        let size = magnitude(z);
        let non_linear = (2.0 * turbulence * flow).abs()
            + (2.0 * distension * volume * integral.im * DISTENSION_SHARE).abs();
        let leak = flow_doubt / flow.abs() * (-z.im).max(SHUNT_SHARE * size);
        let scatter = self.coverage * libm::sqrtf(variance);
        let bend = if self.has_repeating_pressure() { Reason::Effort } else { Reason::NonLinear };
        let doubts = [
            (
                scatter,
                if scatter > 0.25 * size { Reason::TooLittleExcitation } else { Reason::Imprecise },
            ),
            (magnitude(attenuation), Reason::TooLittleExcitation),
            (magnitude(from_shape), Reason::Effort),
            (non_linear, bend),
            (leak, Reason::Leak),
            (BASIS_ERROR * size, Reason::Imprecise),
        ];
        SpectrumPoint::judged(frequency, z, &doubts)
    }

    /// Noise in the measured flow passes for flow that raised no pressure, and so draws impedance
    /// towards zero. This finds the noise's share of the normal equations, to put it back.
    fn find_pull(&mut self, pool: &Pool, part: Part, settings: &Settings) {
        let (points, interval) = (settings.points_per_row() as f32, settings.timebase.interval.0);
        let width = (1.0 / points).min(0.5) / NOISE_BINS as f32;
        let (mut pull, mut pressure_variance) = ([0.0; LINEAR_TERMS], 0.0);
        for bin in 0..NOISE_BINS {
            let cycles = (bin as f32 + 0.5) * width;
            let half_step = turn(cycles / 2.0);
            let gain = half_step.re * turn(cycles * points / 2.0).im / (points * half_step.im);
            let power = self.conditions.flow_variance * 2.0 * width * gain * gain;
            let response = self.basis.response(Hertz(cycles / interval));
            let z: Complex32 = response.iter().zip(self.coefficients).map(|(r, c)| r * c).sum();
            for (pull, response) in pull.iter_mut().zip(response) {
                *pull += power * (response.conj() * z).re;
            }
            pressure_variance += power * z.norm_sqr();
        }
        // The flow's noise cannot have made more than the whole of the residual.
        let variance = part.pick(pool.noise).fast.max(pressure_variance);
        let scale = pool.fast.rows / (variance * pool.fast.averaging());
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
