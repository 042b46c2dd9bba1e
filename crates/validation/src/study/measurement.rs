//! One value that the library was asked for, beside its truth.

use oscivent_core::estimate::impedance::SpectrumPoint;
use oscivent_core::{Estimate, Reason};
use oscivent_sim::Complex64;
use std::fmt;

/// A valid value further than this share of the truth from it is wrong.
pub const TOLERANCE: f64 = 0.1;

/// What was measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Quantity {
    /// Inspiratory impedance, at the end of the measurement.
    Impedance,
    /// The resistance of the airways, from a hold after constant flow and an expiratory hold.
    Rmin,
    /// That of airways and tissue.
    Rmax,
    /// Static elastance.
    Est,
    /// Rmin from a hold at the end of the patient's own breath, with no expiratory hold before it.
    OwnBreathRmin,
    /// Rmax from that hold.
    OwnBreathRmax,
    /// Est from that hold.
    OwnBreathEst,
    /// Inspiratory impedance, in each spectrum before the last.
    InterimImpedance,
    /// The lung's share of the impedance.
    LungImpedance,
    /// The chest wall's.
    ChestWallImpedance,
    /// Inspiratory impedance by the published sinusoid series.
    SinusoidImpedance,
    /// Whole-cycle impedance under the optimal waveform.
    OptimalImpedance,
    /// Impedance at the tracking tone, at the end of each exhalation.
    EndExpiratoryImpedance,
    /// The pressure at the end of a hold.
    Plateau,
    /// The prescribed hold's Rmin, against the resistance that an instant valve and a perfect sensor
    /// would show. That leaves out what relaxes within 0.1 s, which no ventilator can.
    InstantaneousRmin,
}

/// Why there is no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The library said why.
    Named(Reason),
    /// It reported nothing at all.
    NoEvent,
}

/// A valid value. One that is not an impedance is real.
#[derive(Clone, Copy, Debug)]
pub struct Value {
    /// As reported.
    pub value: Complex64,
    /// Of its 95 % interval.
    pub margin: f64,
}

/// One value asked for.
#[derive(Clone, Copy, Debug)]
pub struct Measurement {
    /// Of what.
    pub quantity: Quantity,
    /// Which tone, for a spectrum, and otherwise which hold or breath, from zero.
    pub index: usize,
    /// What it should be.
    pub truth: Complex64,
    /// What the library said.
    pub answer: Result<Value, Refusal>,
}

impl Quantity {
    /// One spectrum and one occlusion, each made as its method prescribes.
    pub const PRESCRIBED: [Self; 4] = [Self::Impedance, Self::Rmin, Self::Rmax, Self::Est];
    /// What a hold gives without that care.
    pub const OWN_BREATH: [Self; 3] =
        [Self::OwnBreathRmin, Self::OwnBreathRmax, Self::OwnBreathEst];

    /// Both of those: a valid value has to be right however it was come by.
    pub fn headline() -> Vec<Self> {
        [&Self::PRESCRIBED[..], &Self::OWN_BREATH].concat()
    }
}

impl Value {
    pub(super) fn of_point(point: Option<&SpectrumPoint>) -> Result<Self, Refusal> {
        let point = point.ok_or(Refusal::NoEvent)?;
        let value = Complex64::new(point.resistance.0.into(), point.reactance.0.into());
        let margin = point.margin.0.into();
        point.valid.then_some(Self { value, margin }).ok_or(Refusal::Named(point.reason))
    }

    pub(super) fn of_estimate(estimate: Option<Estimate>) -> Result<Self, Refusal> {
        let estimate = estimate.ok_or(Refusal::NoEvent)?;
        let (value, margin) = (f64::from(estimate.value).into(), estimate.margin.into());
        estimate.valid.then_some(Self { value, margin }).ok_or(Refusal::Named(estimate.reason))
    }
}

impl Measurement {
    /// The distance from the truth as a share of the truth's size, if the value is valid.
    /// A valid NaN is infinitely wrong.
    pub fn error(&self) -> Option<f64> {
        let error = (self.answer.ok()?.value - self.truth).norm() / self.truth.norm();
        Some(if error.is_nan() { f64::INFINITY } else { error })
    }

    /// Whether it is valid, and yet not within the tolerance.
    pub fn is_wrong(&self) -> bool {
        self.error().is_some_and(|error| error > TOLERANCE)
    }

    /// Whether it is valid, and within the tolerance.
    pub fn is_right(&self) -> bool {
        self.error().is_some_and(|error| error <= TOLERANCE)
    }

    /// Whether it is valid, and its interval holds the truth.
    pub fn is_covered(&self) -> bool {
        self.answer.is_ok_and(|answer| (answer.value - self.truth).norm() <= answer.margin)
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Named(reason) => write!(f, "{reason:?}"),
            Self::NoEvent => write!(f, "no event"),
        }
    }
}

impl fmt::Display for Measurement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let show =
            |z: Complex64| if z.im == 0.0 { format!("{:.2}", z.re) } else { format!("{z:.2}") };
        write!(f, "{:?} {}: truth {}, ", self.quantity, self.index, show(self.truth))?;
        match self.answer {
            Ok(Value { value, margin }) => {
                let error = 100.0 * self.error().unwrap_or_default();
                write!(f, "given {} ± {margin:.2}, {error:.1} % off", show(value))
            }
            Err(refusal) => write!(f, "refused: {refusal}"),
        }
    }
}
