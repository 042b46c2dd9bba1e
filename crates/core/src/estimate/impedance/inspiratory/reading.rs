//! From a fit to impedance at a frequency, with everything that could make it wrong.

use super::band::Conditions;
use super::basis::{Basis, LUNG_TERMS, Response, SLOWEST};
use super::fit::Fit;
use super::flow_noise::pull;
use super::inspiration::{COLUMNS, Row, TERMS};
use super::pool::Pool;
use crate::estimate::impedance::algebra::add_scaled;
use crate::estimate::impedance::settings::Settings;
use crate::estimate::impedance::spectrum::ErrorBudget;
use crate::estimate::impedance::{Part, SpectrumPoint};
use crate::numerics::bounds::Bounds;
use crate::numerics::phasor::magnitude;
use crate::numerics::statistics::student_95;
use crate::{Flow, Hertz, Reason};

/// The correction for the flow sensor's noise is itself in doubt by this share.
const CORRECTION_DOUBT: f32 = 0.6;

/// What the lags cannot follow between their corners, as a share of |Z|.
const BASIS_ERROR: f32 = 0.005;

/// Of a flow error that follows pressure, as a leak does, this share reaches even resistance.
const SHUNT_SHARE: f32 = 0.4;

/// The elastance that the tones meet is a mean over the breath. The interval covers this share of
/// the way from that to the elastance at either end of the breath.
const DISTENSION_SHARE: f32 = 0.25;

/// The resistance that turbulence adds at the mean flow is in doubt by this share: the mean differs
/// from breath to breath, and a real tube follows the square of flow only roughly.
const TURBULENCE_SHARE: f32 = 0.06;

/// A resistance that falls as flow rises is not turbulence, but a tube declared too narrow, airways
/// that reopen or a sensor near its limit. Much more of it is in doubt.
const FALLING_SHARE: f32 = 0.5;

/// Effort that keeps time with the ventilator and a tone does not average out as noise does. At the
/// effort limit it may mislead by this many more margins, and less by the fourth power above it.
const LOCKED_EFFORT: f32 = 6.0;

/// A flow whose fast band is smaller than this share of its mean carries no tones.
const LEAST_RIPPLE: f32 = 0.03;

/// A heartbeat fills only about this share of the slow rows, so the rest do not help to measure it.
const FILLED_ROWS: f32 = 0.5;

/// The high tones rest mostly on the fast band, whose noise is well known even when that of the
/// slow band is not. They never need more standard errors than this.
const FAST_COVERAGE: f32 = 2.5;

/// A fit, ready to be read at any frequency.
pub(super) struct Reading {
    fit: Fit,
    coefficients: Row,
    /// What they lack because of the flow sensor's noise.
    correction: Row,
    /// What the probes for a repeating pressure changed in them.
    from_probes: Row,
    /// What they would gain from a pressure that rose unseen by 1 cmH2O each second.
    per_ramp: Row,
    /// Effort casts doubt on this share of |Z|, at the frequencies that it reaches.
    effort_share: f32,
}

impl Reading {
    pub const EMPTY: Self = Self {
        fit: Fit::EMPTY,
        coefficients: [0.0; COLUMNS],
        correction: [0.0; COLUMNS],
        from_probes: [0.0; COLUMNS],
        per_ramp: [0.0; COLUMNS],
        effort_share: 0.0,
    };

    /// Fills an empty reading. False if the pool does not determine a lung, or if its flow has no
    /// tones, so that the prior would be passed off as a measurement.
    pub fn take(&mut self, pool: &Pool, basis: &Basis, part: Part, settings: &Settings) -> bool {
        let least_ripple = LEAST_RIPPLE * pool.fast.mean.flow;
        let has_tones =
            pool.fast.factor.residual(0, 0) > least_ripple * least_ripple * pool.fast.rows;
        self.fit.merge(pool, basis, part);
        if !(has_tones && self.fit.regress(part, self.fit.terms, &mut self.coefficients)) {
            return false;
        }
        self.weigh_probes(pool, part);
        self.correct_for_flow_noise(pool, basis, part, settings);
        true
    }

    /// `effort_limit` is the frequency below which effort spoils impedance.
    #[inline(never)]
    pub fn at(
        &self,
        frequency: Hertz,
        pool: &Pool,
        basis: &Basis,
        part: Part,
        settings: &Settings,
        effort_limit: Hertz,
    ) -> SpectrumPoint {
        let Conditions { flow, volume, flow_doubt, .. } = pool.fast.mean;
        let mut response = Response::EMPTY;
        basis.respond(frequency, &pool.fast.mean, &mut response);
        let correction = response.of(&self.correction);
        let z = response.of(&self.coefficients) + correction;
        let (size, elastic, omega) = (magnitude(z), (-z.im).at_least(0.0), frequency.angular());
        let mut doubts = ErrorBudget::NONE;
        doubts.add(CORRECTION_DOUBT * magnitude(correction), Reason::TooLittleExcitation);
        doubts.add(size * (SLOWEST / frequency - 1.0).at_least(0.0), Reason::TooLittleExcitation);
        doubts.add(BASIS_ERROR * size, Reason::Imprecise);

        let total = response.of(&Part::Total.pick(&pool.parts).residual);
        doubts.add_equipment(&settings.equipment, part, frequency, [z, total], Flow(flow));

        let [.., distension, turbulence, _, _, _, _, _] = self.coefficients;
        doubts.add(DISTENSION_SHARE * 2.0 * distension * volume / omega, Reason::NonLinear);
        let share = if turbulence > 0.0 { TURBULENCE_SHARE } else { FALLING_SHARE };
        doubts.add(share * 2.0 * turbulence * flow, Reason::NonLinear);

        // A wrong flow fills the lung by a volume that grows with time, unseen by the fit.
        let ramp = pool.slow.mean.flow_doubt * flow * elastic * omega;
        doubts.add(ramp * magnitude(response.of(&self.per_ramp)), Reason::Leak);
        doubts.add(flow_doubt * SHUNT_SHARE * size, Reason::Leak);

        let drift = pool.slow.drift.share * elastic
            + pool.slow.drift.share.at_least(pool.fast.drift.share) * z.re;
        doubts.add(drift, Reason::SettingsChanged);

        let band = if pool.has_slow_band() { &pool.slow } else { &pool.fast };
        let mut coverage =
            student_95((FILLED_ROWS * band.freedom() / band.averaging()).at_least(2.0));
        let mut effort = magnitude(response.of(&self.from_probes));
        if frequency < effort_limit {
            effort = (self.effort_share * size).at_least(effort);
        } else {
            coverage = coverage.at_most(FAST_COVERAGE);
            if !pool.has_slow_band() {
                let nearness = (effort_limit / frequency) * (effort_limit / frequency);
                coverage *= 1.0 + LOCKED_EFFORT * nearness * nearness;
            }
        }
        doubts.add(effort, Reason::Effort);
        let variance = self.fit.variance(&mut response.re) + self.fit.variance(&mut response.im);
        doubts.add(coverage * libm::sqrtf(variance), Reason::Imprecise);

        doubts.judge(frequency, z)
    }

    fn weigh_probes(&mut self, pool: &Pool, part: Part) {
        self.effort_share =
            if pool.has_slow_band() { pool.slow.mean.effort_doubt } else { f32::INFINITY };
        if self.fit.terms == TERMS {
            self.fit.regress(part, LUNG_TERMS, &mut self.from_probes);
            add_scaled(&mut self.from_probes, -1.0, &self.coefficients);
            // Of that difference, the probes' own columns are the pressure that repeats.
            let repeating = self.from_probes.get(LUNG_TERMS..).unwrap_or_default();
            let share = pool.slow.squares(repeating) / pool.slow.squares(part.shares());
            self.effort_share += libm::sqrtf(share);
        }
        let [.., time, _, _, _, _] = &mut self.per_ramp;
        *time = -1.0;
        self.fit.substitute_back(LUNG_TERMS, &mut self.per_ramp);
    }

    #[inline(never)]
    fn correct_for_flow_noise(
        &mut self,
        pool: &Pool,
        basis: &Basis,
        part: Part,
        settings: &Settings,
    ) {
        let (mean, products) = (&pool.fast.mean, &mut self.correction);
        let pressure_variance = pull(basis, mean, &self.coefficients, settings, products);
        // The flow's noise cannot have made more than the whole of the residual.
        let most = part.pick(&pool.parts).fast_noise / pressure_variance;
        let scale = mean.flow_variance.at_most(most) * pool.fast.rows * self.fit.fast_weight;
        products.iter_mut().for_each(|product| *product *= scale);
        self.fit.solve(products);
    }
}
