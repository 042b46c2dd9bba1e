//! What a model is made of: a curve to fit, and the quantities that are read from it.

use super::breath::{BinMeans, BreathShape};
use super::dual::Dual;
use super::spectrum::SpectrumShape;
use core::ffi::CStr;

/// The most numbers that the fitter adjusts at once.
pub(super) const MOST_UNKNOWNS: usize = 6;

/// The numbers that the fitter adjusts. A curve picks those that are easiest to search, which
/// need not be those that a model reports.
pub(super) type Unknowns = [f32; MOST_UNKNOWNS];

/// The unknowns, and then one number that is taken straight from the data: a breath's tidal volume,
/// or the time that an exhalation's valve took to open.
pub(super) type Parameters = [Dual; MOST_UNKNOWNS + 1];

/// The parameters, with their slopes along unknown number `along`.
pub(super) fn parameters(unknowns: &Unknowns, given: f32, along: usize) -> Parameters {
    let mut parameters = [Dual::from(given); MOST_UNKNOWNS + 1];
    for (index, (parameter, &value)) in parameters.iter_mut().zip(unknowns).enumerate() {
        *parameter = Dual::real(value, if index == along { 1.0 } else { 0.0 });
    }
    parameters
}

/// Pads a curve's starting values with zeros.
pub(super) fn unknowns<const N: usize>(values: [f32; N]) -> Unknowns {
    core::array::from_fn(|index| values.get(index).copied().unwrap_or(0.0))
}

/// The entry that lies a share `place` of the way through a table of starting values.
pub(super) fn pick<T: Copy + Default>(table: &[T], place: f32) -> T {
    table.get((place * (table.len() as f32 - 1.0) + 0.5) as usize).copied().unwrap_or_default()
}

/// Interpolates geometrically, from `first` at a `place` of 0 to `last` at 1.
pub(super) fn between(first: f32, last: f32, place: f32) -> f32 {
    first * libm::expf(place * libm::logf(last / first))
}

/// What keeps an unknown physical.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Bound {
    Free,
    /// The unknown may be zero, as an inertance may.
    NotNegative,
    /// The unknown is searched by its logarithm, so it never reaches zero.
    Positive,
    /// The unknown is a pure number between these limits.
    Between(f32, f32),
}

/// How a curve predicts its data, and where its search starts. A curve may have several starts, and
/// `start` is told which one is wanted as a fraction from 0 to 1.
pub(super) enum Equation {
    /// Pressure over flow at the airway opening, at the angular frequency given.
    Input { start: fn(&SpectrumShape, f32) -> Unknowns, impedance: fn(&Parameters, f32) -> Dual },
    /// Pressure around the chest over flow at the mouth.
    Transfer { start: fn(&SpectrumShape, f32) -> Unknowns, impedance: fn(&Parameters, f32) -> Dual },
    /// The mean pressure over one bin of a breath. The last argument is state that the curve
    /// carries from one bin to the next, and is zero at first.
    Motion {
        start: fn(&BreathShape, f32) -> Unknowns,
        pressure: fn(&Parameters, &BinMeans, &mut Dual) -> Dual,
    },
    /// The volume still to be exhaled, at a time since exhalation began.
    Exhalation { start: fn(&BreathShape, f32) -> Unknowns, volume: fn(&Parameters, f32) -> Dual },
}

impl Equation {
    /// `None` for the equation of a breath.
    pub fn impedance(&self, at: &Parameters, omega: f32) -> Option<Dual> {
        match self {
            Self::Input { impedance, .. } | Self::Transfer { impedance, .. } => {
                Some(impedance(at, omega))
            }
            Self::Motion { .. } | Self::Exhalation { .. } => None,
        }
    }
}

/// An equation with its unknowns. Models that share a curve cannot be told apart by any data.
pub(super) struct Curve {
    /// The bounds of each unknown.
    pub bounds: &'static [Bound],
    /// How many starts are tried. It is more than one where the misfit can have several minima.
    pub starts: u32,
    pub equation: Equation,
}

/// The unit of a fitted quantity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unit {
    Resistance,
    Elastance,
    Inertance,
    Compliance,
    /// The unit of the transfer impedance's m3.
    ResistanceCurvature,
    /// The unit of Rohrer's K2.
    ResistancePerFlow,
    ElastancePerVolume,
    Pressure,
    Volume,
    Percent,
    Seconds,
    Hertz,
    Ratio,
}

impl Unit {
    const fn symbol(self) -> &'static CStr {
        match self {
            Self::Resistance => c"cmH2O.s/L",
            Self::Elastance => c"cmH2O/L",
            Self::Inertance => c"cmH2O.s2/L",
            Self::Compliance => c"L/cmH2O",
            Self::ResistanceCurvature => c"cmH2O.s3/L",
            Self::ResistancePerFlow => c"cmH2O.s2/L2",
            Self::ElastancePerVolume => c"cmH2O/L2",
            Self::Pressure => c"cmH2O",
            Self::Volume => c"L",
            Self::Percent => c"%",
            Self::Seconds => c"s",
            Self::Hertz => c"Hz",
            Self::Ratio => c"",
        }
    }
}

/// A number that a model reports.
#[derive(Debug)]
pub struct Quantity {
    name: &'static CStr,
    pub(super) unit: Unit,
    pub(super) read: fn(&Parameters) -> Dual,
}

impl Quantity {
    pub(super) const fn new(
        name: &'static CStr,
        unit: Unit,
        read: fn(&Parameters) -> Dual,
    ) -> Self {
        Self { name, unit, read }
    }

    /// The name, in lower case, such as `raw`.
    pub fn name(&self) -> &'static CStr {
        self.name
    }

    /// The unit, in ASCII, such as `cmH2O.s/L`. It is empty for a pure number.
    pub fn unit(&self) -> &'static CStr {
        self.unit.symbol()
    }
}

/// A model: a curve, and the quantities that are calculated from its unknowns.
pub(super) struct Definition {
    pub name: &'static CStr,
    pub about: &'static CStr,
    pub curve: &'static Curve,
    /// The elements of the circuit.
    pub parameters: &'static [Quantity],
    /// Further quantities that follow from the parameters.
    pub derived: &'static [Quantity],
}
