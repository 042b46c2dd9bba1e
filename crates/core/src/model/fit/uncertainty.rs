//! The margin of any quantity that is calculated from a fitted curve.

use super::report::FittedValue;
use super::search::{Minimum, NEAREST_RISE, Search};
use super::{Noise, Observations};
use crate::model::definition::{MOST_UNKNOWNS, Parameters, Unit, Unknowns, parameters};
use crate::model::dual::Dual;
use crate::numerics::statistics::{NORMAL_95, combine, student_95};
use crate::{Estimate, Reason};

/// No data are taken as more exact than this share of their size: seven printed digits, and a few
/// roundings of f32 in the model.
const ROUNDING: f32 = 4e-7;
/// If rounding alone leaves a quantity's margin above this share of it, these frequencies cannot
/// identify it, however quiet the measurement.
const EXACT_MARGIN: f32 = 0.005;
/// The widest margin of a valid value, as a share of it.
const WIDEST_MARGIN: f32 = 0.1;
/// The largest correlation between neighbouring residuals. It leaves a breath seven independent
/// errors.
const MOST_CORRELATION: f32 = 0.8;
/// A short breath is given no fewer degrees of freedom, since its error is mostly the heartbeat,
/// whose size the residuals show well.
const LEAST_FREEDOM: f32 = 7.0;

/// The scatter of the data about the best curve of a search.
pub(in crate::model) struct Uncertainty<'a> {
    search: &'a Search,
    data: &'a dyn Observations,
    unknowns: usize,
    /// How many real numbers were fitted.
    pub(super) numbers: f32,
    /// The least variance of a row of unit weight. Residuals that show less are not believed.
    pub(super) least_variance: f32,
    rounding_variance: f32,
    variance: f32,
    /// The number of standard errors in a 95 % margin.
    coverage_factor: f32,
}

impl<'a> Uncertainty<'a> {
    pub(super) fn new(search: &'a Search, data: &'a dyn Observations, unknowns: usize) -> Self {
        let best = &search.best;
        let numbers = if data.noise() == Noise::Serial { best.used } else { 2.0 * best.used };
        let freedom = numbers - unknowns as f32;
        let rounding_variance = ROUNDING * ROUNDING * best.signal / best.used;
        let mut seen = best.misfit / freedom;
        let (least_variance, coverage_factor) = match data.noise() {
            Noise::Stated => {
                let margin = student_95(freedom) * libm::sqrtf(seen.min(1.0));
                (rounding_variance.max(1.0), margin.max(NORMAL_95))
            }
            Noise::Unstated => (rounding_variance, student_95(freedom)),
            Noise::Serial => {
                // Fitting takes the slowest part out of the residuals, which hides about this much.
                let hidden = 2.0 * unknowns as f32 / numbers;
                let correlation = (best.serial / best.misfit + hidden).clamp(0.0, MOST_CORRELATION);
                let rows_per_error = (1.0 + correlation) / (1.0 - correlation);
                seen *= rows_per_error;
                (rounding_variance, student_95((freedom / rows_per_error).max(LEAST_FREEDOM)))
            }
        };
        let variance = seen.max(least_variance);
        Self {
            search,
            data,
            unknowns,
            numbers,
            least_variance,
            rounding_variance,
            variance,
            coverage_factor,
        }
    }

    /// The 95 % margin of a quantity whose variance would be 1 if that of the rows were.
    pub(super) fn margin_scale(&self) -> f32 {
        self.coverage_factor * libm::sqrtf(self.variance)
    }

    /// `read` at the best curve, with its margin by the delta method.
    #[inline(never)]
    pub fn value(&self, unit: Unit, read: &dyn Fn(&Parameters) -> Dual) -> FittedValue {
        let at = |unknowns: &Unknowns, along| read(&parameters(unknowns, self.data.given(), along));
        let best = &self.search.best;
        let (mut fitted, mut gradient) = (f32::NAN, [0.0; MOST_UNKNOWNS]);
        let gradient = gradient.get_mut(..self.unknowns).unwrap_or_default();
        for (along, slope) in gradient.iter_mut().enumerate() {
            let read = at(&best.unknowns, along);
            (fitted, *slope) = (read.re(), read.slope.re);
        }
        let leverage = best.factor.variance(gradient);
        let standard_error = libm::sqrtf(leverage * self.variance);

        // Slopes see neither a bend in the valley nor a second minimum that fits as well.
        let rise = |other: &Minimum| {
            (other.misfit - best.misfit) / (self.margin_scale() * self.margin_scale())
        };
        let away = |other: &Minimum| (at(&other.unknowns, 0).re() - fitted).abs();
        let rivals = self.search.minima().filter(|other| rise(other) <= 1.0).map(away);
        let edge = |other: &Minimum| away(other) / libm::sqrtf(rise(other).max(NEAREST_RISE));
        let edges = self.search.probes().map(edge);
        let margin = rivals.chain(edges).fold(self.coverage_factor * standard_error, f32::max);

        let size = fitted.abs().max(self.data.negligible(unit));
        let margin = combine(margin, self.data.scale_margin() * size);
        let exact_margin = NORMAL_95 * libm::sqrtf(leverage * self.rounding_variance);
        let fixed = self.search.settled && margin < size && exact_margin < EXACT_MARGIN * size;
        let precise = margin <= WIDEST_MARGIN * size;
        let estimate = match (fixed, precise) {
            (false, _) => Estimate::refused(Reason::NotIdentifiable),
            (true, false) => Estimate::refused(Reason::Imprecise),
            (true, true) => Estimate::new(fitted, margin),
        };
        FittedValue { estimate, fitted, standard_error, margin }
    }
}
