//! Measures the amplitude of the tone in the airway pressure, cycle by cycle.
//!
//! Each cycle is fitted by least squares with a straight line and a sinusoid, so the ramp of a breath
//! is not taken for the tone. The edge of a breath still spoils the cycle that it falls in, and the
//! next one if the valves ring. So an amplitude counts only if three cycles in a row reach it.

use crate::Pressure;
use crate::numerics::bounds::Bounds;
use crate::numerics::phasor::{magnitude, turn};
use num_complex::Complex32;

/// Follows the amplitude at one frequency. It needs no breaths.
pub(super) struct ToneMeter {
    /// Points in a cycle, and those still to come in this one.
    length: u32,
    left: u32,
    /// The tone's phasor at a cycle's first point, counted from the cycle's middle, and its advance.
    first: Complex32,
    step: Complex32,
    /// The parts of the cosine and the sine that a level and a slope could explain.
    cosine_mean: f32,
    sine_slope: f32,
    /// The sums of squares of what is left of the cosine and the sine.
    norms: Complex32,

    phasor: Complex32,
    /// Points from the middle of the cycle.
    time: f32,
    sums: Complex32,
    /// The amplitudes in the two cycles before this one.
    earlier: [f32; 2],
}

impl ToneMeter {
    pub const EMPTY: Self = Self {
        length: 0,
        left: 0,
        first: Complex32::ZERO,
        step: Complex32::ZERO,
        cosine_mean: 0.0,
        sine_slope: 0.0,
        norms: Complex32::ZERO,
        phasor: Complex32::ZERO,
        time: 0.0,
        sums: Complex32::ZERO,
        earlier: [0.0; 2],
    };

    /// `pitch` is the tone's cycles in one point: a quarter at most.
    pub fn tune(&mut self, pitch: f32) {
        self.length = (1.0 / pitch + 0.5) as u32;
        let (length, half) = (self.length as f32, 0.5 * (self.length as f32 - 1.0));
        (self.first, self.step) = (turn(-half * pitch), turn(pitch));
        self.restart();
        let (mut cosines, mut timed_sines, mut squares) = (0.0, 0.0, Complex32::ZERO);
        for _ in 0..self.length {
            let Complex32 { re, im } = self.phasor;
            (cosines, timed_sines) = (cosines + re, timed_sines + self.time * im);
            squares += Complex32::new(re * re, im * im);
            self.advance();
        }
        self.cosine_mean = cosines / length;
        self.sine_slope = timed_sines * 12.0 / (length * (length * length - 1.0));
        self.norms =
            squares - Complex32::new(self.cosine_mean * cosines, self.sine_slope * timed_sines);
        self.restart();
    }

    /// Drops the cycle under way, after readings were lost.
    pub fn restart(&mut self) {
        (self.left, self.phasor, self.sums) = (self.length, self.first, Complex32::ZERO);
        self.time = 0.5 * (1.0 - self.length as f32);
    }

    /// At the end of each cycle, gives the amplitude that the last three cycles have all reached.
    #[inline]
    pub fn push(&mut self, pressure: Pressure) -> Option<Pressure> {
        let trend = Complex32::new(self.cosine_mean, self.sine_slope * self.time);
        self.sums += (self.phasor - trend) * pressure.0;
        self.advance();
        self.left = self.left.saturating_sub(1);
        (self.left == 0).then(|| self.finish_cycle())
    }

    #[inline(always)]
    fn advance(&mut self) {
        self.phasor *= self.step;
        self.time += 1.0;
    }

    fn finish_cycle(&mut self) -> Pressure {
        let fitted = Complex32::new(self.sums.re / self.norms.re, self.sums.im / self.norms.im);
        let (amplitude, [older, last]) = (magnitude(fitted), self.earlier);
        self.earlier = [last, amplitude];
        self.restart();
        Pressure(amplitude.at_most(older).at_most(last))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn readings(pitch: f32, pressure: impl Fn(f32) -> f32) -> Vec<f32> {
        let mut meter = ToneMeter::EMPTY;
        meter.tune(pitch);
        let points = (0..(40.0 / pitch) as u32).map(|point| pressure(point as f32 * pitch));
        points.filter_map(|value| meter.push(Pressure(value))).skip(2).map(|read| read.0).collect()
    }

    #[test]
    fn a_tone_on_a_ramp_is_read_exactly_at_any_pitch() {
        for pitch in [0.25, 0.22, 0.15, 0.1, 0.037, 0.02, 0.008] {
            let signal = |cycles: f32| 5.0 + 3.0 * cycles + 1.5 * turn(cycles + 0.3).im;
            assert!(
                readings(pitch, signal).iter().all(|read| (read - 1.5).abs() < 0.01),
                "{pitch}"
            );
        }
    }

    #[test]
    fn the_edges_of_square_breaths_are_no_tone() {
        let signal = |cycles: f32| if cycles % 10.0 < 3.4 { 35.0 } else { 5.0 };
        assert!(readings(0.05, signal).iter().all(|read| *read < 0.01));
    }
}
