//! A spectrum as the host sees it, and how its doubts become a verdict.

use super::settings::{MAX_FREQUENCIES, Settings};
use crate::numerics::phasor::magnitude;
use crate::{Elastance, Flow, Hertz, Reason, Resistance};
use num_complex::Complex32;

/// The widest margin that is valid, as a share of |Z|. It is under a tenth so that a value which
/// only just passes is still very unlikely to be a tenth wrong.
const WIDEST_MARGIN: f32 = 0.09;

/// Two limbs are not quite one compliance behind one resistance, however well they are declared. In
/// the cohort's two-limb machines that acts like a tolerance of about this share.
const CIRCUIT_MODEL_ERROR: f32 = 0.01;

/// How impedance is found from pressure and flow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u32)]
#[non_exhaustive]
pub enum ImpedanceMethod {
    /// From inspirations alone, by a regression that carries the lung's state into each one.
    /// It suits any breath with a passive exhalation.
    #[default]
    Inspiratory = 0,
    /// From inspirations alone, by the sinusoid series of Kaczka, Ingenito and Lutchen (1999).
    /// It needs tones that run on from breath to breath, and seldom gives the lowest of them.
    SinusoidSeries = 1,
    /// From every sample of a periodic excitation, whatever the breaths.
    WholeCycle = 2,
}

/// What an impedance belongs to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u32)]
#[non_exhaustive]
pub enum Part {
    /// The respiratory system, from airway pressure.
    #[default]
    Total = 0,
    /// Airways and lung tissue, from airway less oesophageal pressure.
    Lung = 1,
    /// The chest wall, from oesophageal pressure.
    ChestWall = 2,
}

impl Part {
    pub(super) const ALL: [Self; 3] = [Self::Total, Self::Lung, Self::ChestWall];

    /// The shares of airway and of oesophageal pressure in the pressure across this part.
    pub(super) fn shares(self) -> &'static [f32; 2] {
        self.pick(&[[1.0, 0.0], [1.0, -1.0], [0.0, 1.0]])
    }

    /// The pressure across this part, given airway and oesophageal pressure.
    #[inline(never)]
    pub(super) fn of(self, airway: Complex32, oesophageal: Complex32) -> Complex32 {
        let [of_airway, of_oesophageal] = self.shares();
        airway * of_airway + oesophageal * of_oesophageal
    }

    /// This part's own, of values in the order of `ALL`.
    pub(super) fn pick<T>(self, values: &[T; 3]) -> &T {
        let [total, ..] = values;
        values.get(self as usize).unwrap_or(total)
    }
}

/// Impedance at one frequency. When it is not valid, all but the frequency are NaN.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct SpectrumPoint {
    /// Hz, as asked.
    pub frequency: Hertz,
    /// cmH2O·s/L: the real part.
    pub resistance: Resistance,
    /// cmH2O·s/L: the imaginary part.
    pub reactance: Resistance,
    /// cmH2O/L: −2π·frequency·reactance. Inertance lowers it, and above resonance it is negative.
    pub elastance: Elastance,
    /// cmH2O·s/L: with 95 % confidence, the complex impedance lies within this distance.
    /// The margin of elastance is 2π·frequency times this.
    pub margin: Resistance,
    /// Why it is not valid.
    pub reason: Reason,
    /// Whether the values may be used.
    pub valid: bool,
}

impl SpectrumPoint {
    const EMPTY: Self = Self::new(Hertz::ZERO, Complex32::new(0.0, 0.0), 0.0, Reason::None, false);

    const fn new(frequency: Hertz, z: Complex32, margin: f32, reason: Reason, valid: bool) -> Self {
        Self {
            frequency,
            resistance: Resistance(z.re),
            reactance: Resistance(z.im),
            elastance: Elastance(0.0 - core::f32::consts::TAU * frequency.0 * z.im),
            margin: Resistance(margin),
            reason,
            valid,
        }
    }

    /// A point with no values, for this reason.
    #[inline(never)]
    pub fn refused(frequency: Hertz, reason: Reason) -> Self {
        Self::new(frequency, Complex32::new(f32::NAN, f32::NAN), f32::NAN, reason, false)
    }
}

/// Independent doubts about an impedance, each a 95 % radius with its cause.
pub(super) struct ErrorBudget {
    squares: f32,
    largest_square: f32,
    cause: Reason,
}

impl ErrorBudget {
    pub const NONE: Self =
        Self { squares: 0.0, largest_square: 0.0, cause: Reason::TooLittleExcitation };

    #[inline(never)]
    pub fn add(&mut self, doubt: f32, cause: Reason) {
        let square = doubt * doubt;
        self.squares += square;
        if square > self.largest_square {
            (self.largest_square, self.cause) = (square, cause);
        }
    }

    /// Adds what the tolerances of the equipment may do to `z`, the impedance of `part`. `total` is
    /// that of the whole respiratory system, and `flow` the typical size of the flow.
    #[inline(never)]
    pub fn add_equipment(
        &mut self,
        settings: &Settings,
        part: Part,
        frequency: Hertz,
        [z, total]: [Complex32; 2],
        flow: Flow,
    ) {
        let mut equipment = settings.equipment;
        // The circuit and the tube are corrected for with a five-point derivative, which is low by this share.
        let angle = frequency.angular() * settings.timebase.interval.0;
        let shortfall = (angle * angle) * (angle * angle) / 30.0;
        equipment.tolerances.circuit += shortfall + CIRCUIT_MODEL_ERROR;
        equipment.tolerances.tube += shortfall;
        let mut share = 1.0;
        if part == Part::ChestWall {
            // Oesophageal pressure does not pass through the tube. Only the share by which the flow
            // may be wrong reaches it.
            (equipment.tolerances.tube, share) = (0.0, magnitude(z / total));
        }
        let margin = share * equipment.impedance_margin(frequency, total, flow);
        self.add(margin, Reason::EquipmentTolerance);
    }

    /// If they come to too much, the largest gives the reason.
    #[inline(never)]
    pub fn judge(&self, frequency: Hertz, z: Complex32) -> SpectrumPoint {
        let (size, margin) = (magnitude(z), libm::sqrtf(self.squares));
        if !(size.is_finite() && margin < WIDEST_MARGIN * size) {
            SpectrumPoint::refused(frequency, self.cause)
        } else if z.re < -margin {
            SpectrumPoint::refused(frequency, Reason::NotPassive)
        } else {
            SpectrumPoint::new(frequency, z, margin, Reason::None, true)
        }
    }
}

/// Impedance at each frequency asked, in ascending order.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct Spectrum {
    /// What it is the impedance of.
    pub part: Part,
    /// How it was found.
    pub method: ImpedanceMethod,
    /// How many of the points are filled.
    pub count: u32,
    /// The breaths behind it, of which the older count for less. For the whole-cycle method,
    /// windows of one period that overlap by half.
    pub breaths: u32,
    /// One for each frequency.
    pub points: [SpectrumPoint; MAX_FREQUENCIES],
    /// The host's counter: the `start` of the breath that this spectrum is reported with. For a
    /// whole-cycle spectrum, it is that of the newest sample analysed.
    pub counter: u32,
}

impl Spectrum {
    pub(crate) const EMPTY: Self = Self {
        part: Part::Total,
        method: ImpedanceMethod::Inspiratory,
        count: 0,
        breaths: 0,
        counter: 0,
        points: [SpectrumPoint::EMPTY; MAX_FREQUENCIES],
    };

    /// The points that are filled.
    pub fn points(&self) -> &[SpectrumPoint] {
        self.points.get(..self.count as usize).unwrap_or_default()
    }
}
