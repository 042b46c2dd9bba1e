//! One contraction of the muscles, in any of the shapes that lung simulators offer.

use crate::invalid::{Invalid, MOST_PRESSURE, within};
use std::f64::consts::FRAC_PI_2;

/// How muscle pressure rises to its peak, and falls from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// x³(1 − x)², which starts and ends gently.
    Smooth,
    /// A quarter of a sine wave up, and another down.
    Sine,
    /// A straight line up, and an exponential down.
    Ramp,
    /// A parabola that is steepest at its start, and an exponential down.
    Sharp,
}

impl Shape {
    /// Every shape.
    pub const ALL: [Self; 4] = [Self::Smooth, Self::Sine, Self::Ramp, Self::Sharp];
}

/// One rise and fall of muscle pressure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contraction {
    /// In cmH2O. A pull is positive, and a push negative.
    pub peak: f64,
    /// Seconds from its start to its peak.
    pub rise: f64,
    /// Seconds from its peak until it is over. An exponential has then lasted three time constants.
    pub fall: f64,
    /// Its course between those times.
    pub shape: Shape,
}

impl Contraction {
    /// A smooth one that lasts `duration` seconds in all.
    pub(crate) fn smooth(peak: f64, duration: f64) -> Self {
        Self { peak, rise: 0.6 * duration, fall: 0.4 * duration, shape: Shape::Smooth }
    }

    /// Names the first field that is impossible.
    pub fn validate(&self) -> Result<(), Invalid> {
        within("muscle pressure", self.peak, -MOST_PRESSURE, MOST_PRESSURE)?;
        within("rise of an effort", self.rise, 0.01, 60.0)?;
        within("fall of an effort", self.fall, 0.01, 60.0)
    }

    /// The muscle pressure this many seconds after its start.
    pub fn pressure(&self, time: f64) -> f64 {
        let (up, down) = (time / self.rise, (time - self.rise) / self.fall);
        let smooth = |x: f64| (x / 0.6).powi(3) * ((1.0 - x) / 0.4).powi(2);
        self.peak
            * match self.shape {
                Shape::Smooth if up < 1.0 => smooth(0.6 * up),
                Shape::Smooth => smooth(0.6 + 0.4 * down.min(1.0)),
                Shape::Sine if up < 1.0 => (FRAC_PI_2 * up).sin(),
                Shape::Sine => (FRAC_PI_2 * (1.0 - down).max(0.0)).sin(),
                Shape::Ramp if up < 1.0 => up,
                Shape::Sharp if up < 1.0 => up * (2.0 - up),
                Shape::Ramp | Shape::Sharp => (-3.0 * down).exp(),
            }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shape_starts_at_zero_peaks_on_time_and_dies_away() {
        for shape in Shape::ALL {
            let effort = Contraction { peak: 8.0, rise: 0.9, fall: 0.4, shape };
            let course: Vec<f64> =
                (0..=250).map(|i| effort.pressure(f64::from(i) / 100.0)).collect();
            assert!(course[0] == 0.0 && (course[90] - 8.0).abs() < 1e-9, "{shape:?}");
            assert!(course[..=90].is_sorted() && course[90..].is_sorted_by(|a, b| a >= b));
            assert!(course[130] < 0.41 && course[250] < 0.01, "{shape:?}");
        }
    }
}
