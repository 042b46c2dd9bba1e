//! The equation of motion of one compartment: P = P0 + R·flow + E·volume.

use super::trace::{Bin, Trace};
use crate::numerics::bounds::Bounds;
use crate::numerics::least_squares::{LeastSquares, cells};
use crate::numerics::statistics::student_95;
use crate::signal::Timebase;
use crate::{Elastance, Phase, Pressure, Resistance, Seconds};

const TERMS: usize = 3;
/// In simulated lungs, choking overstates resistance by this much of its share of the elastance.
const RESISTIVE_BIAS: f32 = 0.4;
/// Of an adult's inspiration: gas goes to the airways that exhalation squeezed, not to the lung.
const REFILLING: Seconds = Seconds(0.12);
/// Of the pressure swing: what relaxing tissue adds to an inspiration in the shape of its volume.
const HIDDEN_MISFIT: f32 = 0.02;

/// A fit, with 95 % margins from its residuals alone.
#[derive(Clone, Copy, Debug)]
pub(super) struct Motion {
    pub resistance: Resistance,
    pub elastance: Elastance,
    pub resistance_margin: Resistance,
    pub elastance_margin: Elastance,
    /// Root mean square.
    pub residual: Pressure,
}

impl Motion {
    pub const EMPTY: Self = Self {
        resistance: Resistance::ZERO,
        elastance: Elastance::ZERO,
        resistance_margin: Resistance::ZERO,
        elastance_margin: Elastance::ZERO,
        residual: Pressure::ZERO,
    };

    /// Leaves holds out: ventilators do, and the tissue's relaxation would lower the elastance.
    /// Every number is NaN if the breath does not determine them.
    pub fn of_breath(trace: &Trace) -> Self {
        Self::fit(trace.bins(), Phase::Exhalation, Pressure::ZERO)
    }

    /// From when choked airways have refilled. Without exhalation, flow and volume may all but
    /// determine each other, and a fit that looks perfect then proves nothing.
    pub fn of_inspiration(trace: &Trace, swing: Pressure, timebase: Timebase) -> Self {
        let (mut bins, mut refilling) = (trace.bins(), timebase.scaled(REFILLING));
        while let [first, rest @ ..] = bins
            && refilling > first.duration * 0.5
        {
            (bins, refilling) = (rest, refilling - first.duration);
        }
        Self::fit(bins, Phase::Inspiration, swing * HIDDEN_MISFIT)
    }

    /// Of inspiration and `also`. `hidden` is a misfit that has the shape of the terms.
    #[inline(never)]
    fn fit(bins: &[Bin], also: Phase, hidden: Pressure) -> Self {
        let is_used = |bin: &&Bin| bin.phase == Phase::Inspiration || bin.phase == also;
        let mut fit = LeastSquares::<{ cells(TERMS + 1) }>::new(TERMS + 1);
        let (mut count, mut time) = (0.0, 0.0);
        for bin in bins.iter().filter(is_used) {
            fit.add(&mut [1.0, bin.flow.0, bin.volume.0, bin.pressure.0], bin.duration.0);
            (count, time) = (count + 1.0, time + bin.duration.0);
        }
        let mut terms = [0.0; TERMS];
        let [base, resistance, elastance] =
            fit.solve(TERMS, &mut terms).map_or([f32::NAN; TERMS], |()| terms);

        // Neighbouring residuals that agree are one observation, not two.
        let (mut previous, mut shared) = (0.0, 0.0);
        for bin in bins.iter().filter(is_used) {
            let error = bin.pressure.0 - base - resistance * bin.flow.0 - elastance * bin.volume.0;
            shared += error * previous * bin.duration.0;
            previous = error;
        }
        let squares = fit.residual(TERMS, TERMS);
        let correlation =
            (shared / squares.at_least(f32::MIN_POSITIVE)).at_least(0.0).at_most(MOST_CORRELATION);
        let independent = (count - TERMS as f32) * (1.0 - correlation) / (1.0 + correlation);
        let student = student_95(count - TERMS as f32);
        let spread = student * student * squares / independent + hidden.0 * hidden.0 * time;
        let margin = |mut gradient: [f32; TERMS]| libm::sqrtf(fit.variance(&mut gradient) * spread);
        Self {
            resistance: Resistance(resistance),
            elastance: Elastance(elastance),
            resistance_margin: Resistance(margin([0.0, 1.0, 0.0])),
            elastance_margin: Elastance(margin([0.0, 0.0, 1.0])),
            residual: Pressure(libm::sqrtf(squares / time)),
        }
    }

    /// Takes the elastance of a choked breath's `inspiration`, and its resistance if that is known
    /// better. A constant flow cannot tell resistance from the pressure of trapped gas.
    pub fn prefer(&mut self, inspiration: &Self) {
        let overstated = 1.0 - inspiration.elastance / self.elastance;
        self.resistance -= self.resistance * (overstated * RESISTIVE_BIAS);
        if inspiration.resistance_margin < self.resistance_margin {
            self.resistance = inspiration.resistance;
            self.resistance_margin = inspiration.resistance_margin;
        }
        (self.elastance, self.elastance_margin) =
            (inspiration.elastance, inspiration.elastance_margin);
    }

    /// Whether it is good enough to turn a pressure into a volume.
    pub fn is_lung(&self) -> bool {
        self.resistance > Resistance::ZERO && self.elastance_margin < self.elastance * 0.5
    }
}

/// A misfit, however smooth, changes sign several times in a breath, because three terms have been
/// fitted to it. This leaves about seven observations in sixty bins.
const MOST_CORRELATION: f32 = 0.8;
