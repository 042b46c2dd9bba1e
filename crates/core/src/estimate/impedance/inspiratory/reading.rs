//! From a fit to impedance at a frequency, with everything that could make it wrong.

use super::basis::{Basis, SLOWEST};
use super::fit::Fit;
use super::flow_noise::Pull;
use super::inspiration::{COLUMNS, Row, TERMS, WITH_DISTENSION, WITH_TURBULENCE};
use super::pool::{Conditions, Pool};
use crate::estimate::impedance::settings::{Settings, effort_limit};
use crate::estimate::impedance::{Part, SpectrumPoint};
use crate::numerics::phasor::magnitude;
use crate::numerics::statistics::{combine, student_95};
use crate::{Hertz, Reason, Seconds};
use num_complex::Complex32;

/// The correction for the flow sensor's noise is itself in doubt by this share.
const CORRECTION_DOUBT: f32 = 0.6;

/// What the lags cannot follow between their corners, as a share of |Z|.
const BASIS_ERROR: f32 = 0.005;

/// Of a flow error that follows pressure, as a leak does, this share reaches even resistance.
const SHUNT_SHARE: f32 = 0.4;

/// The elastance that the tones meet is a mean over the breath. The interval covers this share of
/// the way from that to the elastance at either end of the breath.
const DISTENSION_SHARE: f32 = 0.25;

/// Turbulence most often means a tube that was not declared, whose other terms cannot be told from
/// the patient's. For each unit of turbulent resistance, a tube has up to this much resistance in
/// all, and a reactance as large again at this frequency.
const TUBE_RESISTANCE: f32 = 2.0;
const TUBE_CORNER: Hertz = Hertz(1.0);

/// A flow whose fast band is smaller than this share of its mean carries no tones.
const LEAST_RIPPLE: f32 = 0.03;

/// A heartbeat fills only about this share of the slow rows, so the rest do not help to measure it.
const FILLED_ROWS: f32 = 0.5;

/// The high tones rest mostly on the fast band, whose noise is well known even when that of the
/// slow band is not. They never need more standard errors than this.
const FAST_COVERAGE: f32 = 2.5;

/// What the fit says at one frequency.
#[derive(Default)]
struct Projection {
    z: Complex32,
    variance: f32,
    /// The part of `z` that undoes the flow sensor's noise.
    correction: Complex32,
    /// The part of `z` that the probes for a repeating pressure changed.
    from_probes: Complex32,
    /// What `z` would gain from a pressure that rose unseen by 1 cmH2O each second.
    per_ramp: Complex32,
}

/// A fit, ready to be read at any frequency.
pub(super) struct Reading<'a> {
    fit: &'a Fit,
    pool: &'a Pool,
    basis: &'a Basis,
    inertance: f32,
    /// The slope of elastance against volume, halved.
    distension: f32,
    /// The resistance that a tube may be adding.
    tube: f32,
    /// Standard errors in the 95 % radius.
    coverage: f32,
    /// Below this limit, effort casts doubt on this share of |Z|.
    effort_limit: Hertz,
    effort_share: f32,
    has_tones: bool,
    /// How the flow sensor's noise pulls on each term, once they are made orthogonal.
    pull: [Complex32; TERMS],
}

impl<'a> Reading<'a> {
    pub fn new(
        fit: &'a Fit,
        pool: &'a Pool,
        basis: &'a Basis,
        inspiration: Seconds,
        settings: &Settings,
    ) -> Option<Self> {
        let part = fit.part;
        let coefficients = fit.coefficients(fit.terms)?;
        let [_, inertance, .., distension, turbulence, _, _, _, _, _] = coefficients;
        let Conditions { flow, flow_variance, .. } = pool.conditions.fast;
        let is_turbulent =
            fit.terms > WITH_DISTENSION && fit.is_significant(WITH_DISTENSION, turbulence);
        let (band, effort_share) = if pool.has_slow_band() {
            let unseen = pool.conditions.slow.effort_doubt;
            (
                &pool.slow,
                unseen
                    + if fit.terms > WITH_TURBULENCE {
                        repeating_share(pool, &coefficients, part)
                    } else {
                        0.0
                    },
            )
        } else {
            (&pool.fast, f32::INFINITY)
        };
        let ripple = libm::sqrtf(pool.fast.factor.residual(0, 0) / pool.fast.rows);

        let per_row = Pull::new(basis, &coefficients, settings);
        // The flow's noise cannot have made more than the whole of the residual.
        let credible = flow_variance.min(part.pick(pool.noise).fast / per_row.pressure_variance);
        let scale = credible * pool.fast.rows * fit.fast_weight;
        let mut pull = [Complex32::default(); TERMS];
        pull.iter_mut().zip(per_row.on_terms).for_each(|(to, from)| to.re = scale * from);
        fit.orthogonalise(&mut pull);

        Some(Self {
            fit,
            pool,
            basis,
            inertance,
            distension,
            tube: if is_turbulent {
                TUBE_RESISTANCE * (2.0 * turbulence * flow).abs()
            } else {
                0.0
            },
            coverage: student_95((FILLED_ROWS * band.freedom() / band.averaging()).max(2.0)),
            effort_limit: effort_limit(inspiration),
            effort_share,
            has_tones: ripple > LEAST_RIPPLE * flow,
            pull,
        })
    }

    #[inline(never)]
    pub fn at(&self, frequency: Hertz) -> SpectrumPoint {
        let Conditions { flow, volume, flow_doubt, .. } = self.pool.conditions.fast;
        let Projection { z, variance, correction, from_probes, per_ramp } = self.project(frequency);
        let (size, elastic, omega) = (magnitude(z), (-z.im).max(0.0), frequency.angular());

        let (effort, coverage) = if frequency < self.effort_limit {
            (self.effort_share * size, self.coverage)
        } else {
            (0.0, self.coverage.min(FAST_COVERAGE))
        };
        let inertive = (self.inertance * omega).abs().min(self.tube * (frequency / TUBE_CORNER));
        let stiffening = DISTENSION_SHARE * (2.0 * self.distension * volume / omega).abs();
        // A wrong flow fills the lung by a volume that grows with time, unseen by the fit.
        let ramp = self.pool.conditions.slow.flow_doubt * flow * elastic * omega;
        let leak = combine(magnitude(per_ramp * ramp), flow_doubt * SHUNT_SHARE * size);
        let drift = self.pool.drift.slow.share * elastic + self.pool.drift.fast.share * z.re;
        let doubts = [
            (coverage * libm::sqrtf(variance), Reason::Imprecise),
            (CORRECTION_DOUBT * magnitude(correction), Reason::TooLittleExcitation),
            (effort.max(magnitude(from_probes)), Reason::Effort),
            (self.tube + inertive + stiffening, Reason::NonLinear),
            (leak, Reason::Leak),
            (drift, Reason::SettingsChanged),
            (size * (SLOWEST / frequency - 1.0).max(0.0), Reason::TooLittleExcitation),
            (BASIS_ERROR * size, Reason::Imprecise),
        ];
        let mut point = SpectrumPoint::judged(frequency, z, &doubts);
        // Without tones, the other causes cannot be told apart.
        if !(point.valid || self.has_tones) {
            point.reason = Reason::TooLittleExcitation;
        }
        point
    }

    fn project(&self, frequency: Hertz) -> Projection {
        let Conditions { flow, volume, .. } = self.pool.conditions.fast;
        let linear @ [_, _, integral, ..] = self.basis.response(frequency);
        // The squares of volume and flow act on a small oscillation through their slopes.
        let slopes = [integral * 2.0 * volume, Complex32::from(2.0 * flow)];
        let mut gradient = [Complex32::default(); TERMS];
        gradient.iter_mut().zip(linear.iter().chain(&slopes)).for_each(|(to, from)| *to = *from);
        self.fit.orthogonalise(&mut gradient);

        let mut sum = Projection::default();
        let terms = self.fit.factor.rows().zip(gradient.iter().zip(&self.pull));
        for ((weight, upper), (gradient, pull)) in terms.take(self.fit.terms) {
            let share = gradient * self.fit.pressure(upper);
            sum.z += share;
            sum.variance += gradient.norm_sqr() / weight;
            sum.correction += gradient * (pull.re / weight);
            // Only the rows before the probes of time reach the first of those.
            match upper.last_chunk::<{ COLUMNS - WITH_TURBULENCE }>() {
                Some([time, ..]) => sum.per_ramp += gradient * time,
                None => sum.from_probes += share,
            }
        }
        sum.z += sum.correction;
        sum
    }
}

/// The pressure that repeats in every breath whatever the flow, as a share of the slow band's.
fn repeating_share(pool: &Pool, coefficients: &Row, part: Part) -> f32 {
    let mut shape = [0.0; COLUMNS];
    shape.iter_mut().zip(coefficients).skip(WITH_TURBULENCE).for_each(|(to, from)| *to = *from);
    libm::sqrtf(pool.slow.squares(&shape) / pool.slow.pressure_squares(part))
}
