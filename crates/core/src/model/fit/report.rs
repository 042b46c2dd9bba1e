//! A fitted model, as the host sees it.

use crate::model::definition::{MOST_UNKNOWNS, parameters};
use crate::model::{FitPoint, Model, Quantity};
use crate::{Estimate, Hertz, Reason};

/// The most quantities that a model reports.
pub const MAX_FITTED_VALUES: usize = 10;

/// One quantity of a fitted model. Show a clinician `estimate`. The rest is for study, and is
/// filled in even where the estimate is refused.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct FittedValue {
    /// The value is valid if its margin is at most a tenth of it, or if it is zero and well
    /// determined.
    pub estimate: Estimate,
    /// Its value on the best curve, whether or not the data fix it.
    pub fitted: f32,
    /// The standard error of `fitted`, in the same unit.
    pub standard_error: f32,
    /// The 95 % half-width, widened to take in any other minimum that fits as well.
    pub margin: f32,
}

impl FittedValue {
    pub(in crate::model) const EMPTY: Self =
        Self { estimate: Estimate::EMPTY, fitted: 0.0, standard_error: 0.0, margin: 0.0 };

    pub(in crate::model) const fn refused(reason: Reason) -> Self {
        let estimate = Estimate::refused(reason);
        Self { estimate, fitted: f32::NAN, standard_error: f32::NAN, margin: f32::NAN }
    }
}

/// One model, fitted.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct ModelFit {
    /// The model's number.
    pub model: u32,
    /// Why the fit is not valid.
    pub reason: Reason,
    /// Whether the model follows the data. Each value has its own validity too.
    pub valid: bool,
    /// The residuals' standard deviation, in the unit of the data: Marchal's chi.
    pub residual: f32,
    /// `residual` over the mean size of the data: Marchal's d.
    pub relative_residual: f32,
    /// What was minimised: the root of the weighted sum of squares. Hantos's phi, under absolute
    /// weights.
    pub criterion: f32,
    /// How many of `values` are in use.
    pub count: u32,
    /// In the order of the model's quantities.
    pub values: [FittedValue; MAX_FITTED_VALUES],
    /// Private: the fitter's own description of the curve.
    #[doc(hidden)]
    pub unknowns: [f32; 6],
}

impl ModelFit {
    pub(super) const EMPTY: Self = Self {
        model: 0,
        reason: Reason::None,
        valid: false,
        residual: 0.0,
        relative_residual: 0.0,
        criterion: 0.0,
        count: 0,
        values: [FittedValue::EMPTY; MAX_FITTED_VALUES],
        unknowns: [0.0; MOST_UNKNOWNS],
    };

    /// Each quantity, with its value.
    pub fn quantities(&self) -> impl Iterator<Item = (&'static Quantity, &FittedValue)> + Clone {
        Model::numbered(self.model).into_iter().flat_map(Model::quantities).zip(&self.values)
    }

    /// The quantity of this name, such as `raw`.
    pub fn value(&self, name: impl AsRef<[u8]>) -> Option<&FittedValue> {
        let named = |(quantity, _): &(&Quantity, _)| quantity.name().to_bytes() == name.as_ref();
        self.quantities().find(named).map(|(_, value)| value)
    }

    /// The fitted curve at any frequency. `None` if no spectrum was fitted.
    pub fn impedance(&self, frequency: Hertz) -> Option<FitPoint> {
        let equation = &Model::numbered(self.model)?.definition.curve.equation;
        let at = parameters(&self.unknowns, 0.0, 0);
        FitPoint::on_curve(frequency, equation.impedance(&at, frequency.angular())?)
    }
}

/// One line: the model, and each quantity with its margin or the word for why it has none.
impl core::fmt::Display for ModelFit {
    fn fmt(&self, formatter: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let Some(model) = Model::numbered(self.model) else {
            return write!(formatter, "no model: {}", self.reason);
        };
        if !self.valid {
            return match self.reason {
                Reason::PoorFit => write!(formatter, "{model} does not follow the data"),
                reason => write!(formatter, "{model}: {reason}"),
            };
        }
        write!(formatter, "{model}:")?;
        for (quantity, value) in self.quantities() {
            let text = |text: &'static core::ffi::CStr| text.to_str().unwrap_or_default();
            let (name, unit) = (text(quantity.name()), text(quantity.unit()));
            let Some(number) = value.estimate.get() else {
                let imprecise = value.estimate.reason == Reason::Imprecise;
                write!(
                    formatter,
                    " {name} {};",
                    if imprecise { "imprecise" } else { "not fixed" }
                )?;
                continue;
            };
            // Three significant figures.
            let places = (3.0 - libm::log10f(number.abs().max(value.margin))).min(7.0) as usize;
            let (margin, gap) = (value.margin, if unit.is_empty() { "" } else { " " });
            write!(formatter, " {name} {number:.places$} ± {margin:.places$}{gap}{unit};")?;
        }
        write!(formatter, " residual {:.1} %", 100.0 * self.relative_residual)
    }
}
