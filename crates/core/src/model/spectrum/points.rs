//! A spectrum as the fitter holds it: checked and weighted, with its rough shape.

use super::SpectrumShape;
use crate::model::Family;
use crate::model::definition::{Curve, Equation, MOST_UNKNOWNS, Parameters, Unit, Unknowns};
use crate::model::dual::Dual;
use crate::model::fit::{Noise, Observations, PredictedRow};
use crate::numerics::phasor::magnitude;
use crate::numerics::statistics::NORMAL_95;
use crate::{Hertz, Reason, Resistance};
use core::ops::RangeInclusive;
use num_complex::Complex32;

/// The most points in a spectrum to be fitted: 64 Hz in steps of a quarter.
pub const MAX_FIT_POINTS: usize = 256;

/// The frequencies accepted, in hertz. They run from a 17-minute cycle to far beyond where a lung
/// is a lumped circuit.
const FREQUENCIES: RangeInclusive<f32> = 1e-3..=1e3;
/// The sizes of impedance accepted, in cmH2O·s/L. A mouse at 0.1 Hz has about 5·10⁴. Beyond these,
/// squares leave f32's range.
const SIZES: RangeInclusive<f32> = 1e-4..=1e7;
/// Where no margin is given, noise may take a resistance below zero by this share of |Z|.
const UNSTATED_NOISE: f32 = 0.1;
/// An element that makes less than this share of |Z| at every frequency is as good as absent.
const NEGLIGIBLE: f32 = 0.02;

/// The impedance at one frequency.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct FitPoint {
    /// From 0.001 to 1,000 Hz.
    pub frequency: Hertz,
    /// cmH2O·s/L.
    pub resistance: Resistance,
    /// cmH2O·s/L, negative where elastance outweighs inertance.
    pub reactance: Resistance,
    /// cmH2O·s/L: the 95 % half-width of each of the two. Zero if it is not known.
    pub margin: Resistance,
}

impl FitPoint {
    /// A point whose margin is not known.
    pub const fn new(frequency: Hertz, resistance: Resistance, reactance: Resistance) -> Self {
        Self { frequency, resistance, reactance, margin: Resistance::ZERO }
    }

    /// Why no spectrum of this family could hold this point, if none could.
    pub fn fault(&self, family: Family) -> Reason {
        let numbers = [self.frequency.0, self.resistance.0, self.reactance.0, self.margin.0];
        if !numbers.iter().all(|number| number.is_finite()) {
            Reason::NotFinite
        } else if !FREQUENCIES.contains(&self.frequency.0)
            || !SIZES.contains(&magnitude(self.impedance()))
            || !(0.0..=*SIZES.end()).contains(&self.margin.0)
        {
            Reason::OutOfRange
        } else if family == Family::InputImpedance && self.resistance.0 < -self.noise_bound() {
            // A transfer resistance does fall below zero, with no source of energy.
            Reason::NotPassive
        } else {
            Reason::None
        }
    }

    /// `None` unless the frequency is positive and the impedance finite.
    pub(in crate::model) fn on_curve(frequency: Hertz, impedance: Dual) -> Option<Self> {
        let Complex32 { re, im } = impedance.value;
        let usable = frequency.0 > 0.0 && re.is_finite() && im.is_finite();
        usable.then_some(Self::new(frequency, Resistance(re), Resistance(im)))
    }

    pub(super) fn impedance(&self) -> Complex32 {
        Complex32::new(self.resistance.0, self.reactance.0)
    }

    /// The most by which noise could have moved this point.
    fn noise_bound(&self) -> f32 {
        let stated = self.margin.0 > 0.0;
        if stated { 2.0 * self.margin.0 } else { UNSTATED_NOISE * magnitude(self.impedance()) }
    }
}

/// How much each point counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weighting {
    /// By its margin, if every point has one, and otherwise as `Relative`.
    #[default]
    Margins,
    /// Errors are in proportion to |Z|, which favours the airways.
    Relative,
    /// Errors are the same at every frequency, which favours the tissues: Hantos's criterion.
    Absolute,
}

#[derive(Clone, Copy, Debug)]
struct Row {
    omega: f32,
    impedance: Complex32,
    weight: f32,
}

/// The fitter's copy of a spectrum.
#[derive(Clone, Debug)]
pub(super) struct Points {
    rows: [Row; MAX_FIT_POINTS],
    count: usize,
    /// The number of distinct frequencies, counted only as far as any model needs.
    distinct: usize,
    stated: bool,
    shape: SpectrumShape,
    /// The least of |Z|, |Z|·ω, |Z|/ω, |Z|/ω² and 1/(|Z|·ω) over the points.
    least: [f32; 5],
}

impl Points {
    pub const EMPTY: Self = Self {
        rows: [Row { omega: 0.0, impedance: Complex32::new(0.0, 0.0), weight: 0.0 };
            MAX_FIT_POINTS],
        count: 0,
        distinct: 0,
        stated: false,
        shape: SpectrumShape::EMPTY,
        least: [0.0; 5],
    };

    /// Takes the points, or says why they cannot be fitted.
    pub fn load(
        &mut self,
        points: impl Iterator<Item = FitPoint> + Clone,
        family: Family,
        weighting: Weighting,
    ) -> Reason {
        let points = || points.clone();
        if let Some(fault) = points().map(|p| p.fault(family)).find(|fault| fault.is_fault()) {
            return fault;
        }
        let by_frequency = |a: &FitPoint, b: &FitPoint| a.frequency.0.total_cmp(&b.frequency.0);
        let (Some(low), Some(high)) =
            (points().min_by(by_frequency), points().max_by(by_frequency))
        else {
            return Reason::TooFewFrequencies;
        };
        // Every lung loses energy, and is elastic before it is inertial. A reactance that starts
        // positive and falls has had its sign reversed.
        let lossless = points().all(|point| point.resistance.0 <= 0.0);
        if lossless
            || low.reactance.0 - low.noise_bound() > high.reactance.0.max(0.0) + high.noise_bound()
        {
            return Reason::NotPassive;
        }

        self.shape = SpectrumShape::new(&low, &high);
        self.stated = weighting == Weighting::Margins && points().all(|p| p.margin.0 > 0.0);
        (self.count, self.distinct, self.least) = (points().count(), 0, [f32::INFINITY; 5]);
        let mut seen = [0.0; MOST_UNKNOWNS / 2 + 1];
        for (row, point) in self.rows.iter_mut().zip(points()) {
            let (omega, impedance) = (point.frequency.angular(), point.impedance());
            let size = magnitude(impedance);
            let deviation = match weighting {
                _ if self.stated => (point.margin.0 / NORMAL_95).max(f32::EPSILON * size),
                Weighting::Absolute => 1.0,
                Weighting::Margins | Weighting::Relative => size,
            };
            *row = Row { omega, impedance, weight: 1.0 / (deviation * deviation) };

            let (stiffness, mass) = (size * omega, size / omega);
            let sizes = [size, stiffness, mass, mass / omega, 1.0 / stiffness];
            self.least.iter_mut().zip(sizes).for_each(|(least, size)| *least = least.min(size));
            if let (false, Some(slot)) = (seen.contains(&omega), seen.get_mut(self.distinct)) {
                *slot = omega;
                self.distinct += 1;
            }
        }
        Reason::None
    }
}

impl Observations for Points {
    fn compare(
        &self,
        curve: &Curve,
        row: usize,
        at: &Parameters,
        _: &mut Dual,
    ) -> Option<PredictedRow> {
        let Row { omega, impedance: measured, weight } = *self.rows.get(..self.count)?.get(row)?;
        Some(PredictedRow { measured, predicted: curve.equation.impedance(at, omega)?, weight })
    }

    fn start(&self, curve: &Curve, place: f32) -> Unknowns {
        match curve.equation {
            Equation::Input { start, .. } | Equation::Transfer { start, .. } => {
                start(&self.shape, place)
            }
            Equation::Motion { .. } | Equation::Exhalation { .. } => Unknowns::default(),
        }
    }

    fn numbers(&self) -> usize {
        2 * self.distinct
    }

    fn noise(&self) -> Noise {
        if self.stated { Noise::Stated } else { Noise::Unstated }
    }

    fn negligible(&self, unit: Unit) -> f32 {
        let [resistance, elastance, inertance, curvature, compliance] = self.least;
        NEGLIGIBLE
            * match unit {
                Unit::Resistance => resistance,
                Unit::Elastance => elastance,
                Unit::Inertance => inertance,
                Unit::ResistanceCurvature => curvature,
                Unit::Compliance => compliance,
                Unit::Ratio => 1.0,
                _ => 0.0,
            }
    }
}
