//! From a fit to impedance at a frequency, with everything that could make it wrong.

use super::band::Conditions;
use super::basis::{Basis, Response};
use super::columns::{COLUMNS, DISTENSION, Row, TERMS, TURBULENCE};
use super::fit;
use super::flow_noise::pull;
use super::inspiration::Workspace;
use super::pool::Pool;
use crate::estimate::impedance::settings::{LOWEST_ADULT_TONE, Settings};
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

/// Below the lowest tone, bodies that are slower than any lag stop acting as springs. An octave
/// below it, that may move impedance by this share, as it does in the published COPD patients.
const HIDDEN_TISSUE: f32 = 0.2;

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

/// A flow whose ripple is smaller than this share of its mean carries no tones.
const LEAST_RIPPLE: f32 = 0.03;

/// A heartbeat fills only about this share of the slow rows, so the rest do not help to measure it.
const FILLED_ROWS: f32 = 0.25;

/// What a reading is taken from.
pub(super) struct Source<'a> {
    pub fit: &'a Workspace,
    pub pool: &'a Pool,
    pub basis: &'a Basis,
    pub settings: &'a Settings,
    pub part: Part,
}

/// A fit, ready to be read at any frequency.
pub(super) struct Reading {
    coefficients: Row,
    /// What they lack because of the flow sensor's noise.
    correction: Row,
    /// False if the pool does not determine a lung, or if its flow has no tones, so that the prior
    /// would be passed off as a measurement.
    pub is_sound: bool,
}

impl Reading {
    pub const EMPTY: Self =
        Self { coefficients: [0.0; COLUMNS], correction: [0.0; COLUMNS], is_sound: false };

    #[inline(never)]
    pub fn take(&mut self, source: &Source<'_>) {
        let Source { fit, pool, basis, settings, part } = *source;
        let mean = &pool.fast.tally.mean;
        let least_ripple = LEAST_RIPPLE * mean.flow;
        let has_tones = mean.ripple > least_ripple * least_ripple;
        self.is_sound = has_tones && fit::regress(fit, part, TERMS, &mut self.coefficients);
        self.correction = [0.0; COLUMNS];
        let pressure_variance =
            pull(basis, mean, &self.coefficients, settings, &mut self.correction);
        // The flow's noise cannot have made more than the whole of the residual.
        let fast_noise = pool.last_fit(part).fast_noise;
        let rows = pool.fast.tally.rows * fit::fast_weight(pool, basis, part);
        let scale = mean.flow_variance.at_most(fast_noise / pressure_variance) * rows;
        self.correction.iter_mut().for_each(|product| *product *= scale);
        fit::solve(fit, &mut self.correction);
    }

    /// `is_slow` says that effort could reach this frequency.
    #[inline(never)]
    pub fn at(
        &self,
        frequency: Hertz,
        source: &Source<'_>,
        is_slow: bool,
        has_repeating_pressure: bool,
    ) -> SpectrumPoint {
        let Source { fit, pool, basis, settings, part } = *source;
        let (slow, fast) = (&pool.slow.tally, &pool.fast.tally);
        let Conditions { flow, volume, flow_doubt, .. } = fast.mean;
        let mut response = Response::EMPTY;
        basis.respond(frequency, &fast.mean, &mut response);
        let correction = response.of(&self.correction);
        let z = response.of(&self.coefficients) + correction;
        let (size, elastic, omega) = (magnitude(z), (-z.im).at_least(0.0), frequency.angular());
        let mut doubts = ErrorBudget::NONE;
        doubts.add(CORRECTION_DOUBT * magnitude(correction), Reason::TooLittleExcitation);
        let below_band = (LOWEST_ADULT_TONE / frequency - 1.0).at_least(0.0);
        doubts.add(HIDDEN_TISSUE * below_band * size, Reason::TooLittleExcitation);
        doubts.add(BASIS_ERROR * size, Reason::Imprecise);
        let total = response.of(&pool.last_fit(Part::Total).residual);
        doubts.add_equipment(settings, part, frequency, [z, total], Flow(flow));

        let (distension, turbulence) =
            (self.coefficients[DISTENSION], self.coefficients[TURBULENCE]);
        doubts.add(DISTENSION_SHARE * 2.0 * distension * volume / omega, Reason::NonLinear);
        let share = if turbulence > 0.0 { TURBULENCE_SHARE } else { FALLING_SHARE };
        doubts.add(share * 2.0 * turbulence * flow, Reason::NonLinear);

        // A wrong flow fills the lung by a volume that grows with time, which passes for elastance.
        doubts.add(slow.mean.flow_doubt * elastic, Reason::Leak);
        doubts.add(flow_doubt * SHUNT_SHARE * size, Reason::Leak);

        let drift = slow.drift.share * elastic + slow.drift.share.at_least(fast.drift.share) * z.re;
        doubts.add(drift, Reason::SettingsChanged);

        let is_active = has_repeating_pressure || !pool.has_passive_breaths();
        if is_slow && pool.has_passive_breaths() {
            doubts.add(slow.mean.effort_doubt * size, Reason::Effort);
        }
        let coverage = student_95((FILLED_ROWS * slow.freedom() / slow.averaging()).at_least(2.0));
        let variance = fit::variance(fit, &mut response.re) + fit::variance(fit, &mut response.im);
        let cause = if is_slow && is_active { Reason::Effort } else { Reason::Imprecise };
        doubts.add(coverage * libm::sqrtf(variance), cause);

        doubts.judge(frequency, z)
    }
}
