//! The average of repeated holds, aligned at their closing times.

use super::Occlusion;
use super::decay::Rates;
use super::landmarks::{Faults, Landmarks};
use super::measured::Measured;
use super::record::Curve;
use super::relaxation::Relaxation;
use crate::numerics::statistics::NORMAL_95;
use crate::{PatientClass, Seconds};

/// Points of the averaged curve.
const STEPS: usize = 24;
/// The share of one hold's variance taken to recur in the next, which averaging cannot remove.
const RECURRING: f32 = 0.4;
/// A hold this much shorter or longer than the first has its plateau elsewhere on the curve.
const SAME_TIME: f32 = 0.15;

/// The running mean of one landmark.
#[derive(Clone, Copy, Debug)]
struct Average {
    count: f32,
    mean: f32,
    /// Of deviations from the mean.
    squares: f32,
    /// The mean squared margin.
    doubt: f32,
}

impl Average {
    const EMPTY: Self = Self { count: 0.0, mean: 0.0, squares: 0.0, doubt: 0.0 };

    fn add(&mut self, measured: Measured) {
        if !measured.is_known() {
            return;
        }
        let Measured { value, margin } = measured;
        self.count += 1.0;
        let deviation = value - self.mean;
        self.mean += deviation / self.count;
        self.squares += deviation * (value - self.mean);
        self.doubt += (margin * margin - self.doubt) / self.count;
    }

    /// Holds that disagree by more than their margins widen the result.
    fn measured(&self) -> Measured {
        if self.count == 0.0 {
            return Measured::UNKNOWN;
        }
        let scatter = NORMAL_95 * NORMAL_95 * self.squares / (self.count - 1.0).max(1.0);
        let random = scatter.max((1.0 - RECURRING) * self.doubt) / self.count;
        Measured::new(self.mean, libm::sqrtf(RECURRING * self.doubt + random))
    }
}

/// The valid holds since the series began.
#[derive(Clone, Debug)]
pub(super) struct Series {
    repeats: u32,
    closing: u32,
    duration: Seconds,
    /// When the first hold's plateau was read. The curve ends there.
    span: Seconds,
    landmarks: [Average; Landmarks::COUNT],
    /// Without the heartbeat, at `span / STEPS` and its multiples.
    pressures: [f32; STEPS],
}

impl Series {
    pub const EMPTY: Self = Self {
        repeats: 0,
        closing: 0,
        duration: Seconds::ZERO,
        span: Seconds::ZERO,
        landmarks: [Average::EMPTY; Landmarks::COUNT],
        pressures: [0.0; STEPS],
    };

    pub fn add(
        &mut self,
        hold: &Occlusion,
        landmarks: Landmarks,
        curve: Curve<'_>,
        relaxation: &Relaxation,
    ) {
        let time = relaxation.time;
        if self.repeats == 0 {
            self.span = time;
        } else if (time / self.span - 1.0).abs() > SAME_TIME {
            return;
        }
        (self.repeats, self.closing) = (self.repeats.saturating_add(1), hold.closing);
        let share = 1.0 / self.repeats as f32;
        self.duration += (hold.duration - self.duration) * share;
        for (average, landmark) in self.landmarks.iter_mut().zip(landmarks.to_array()) {
            average.add(landmark);
        }
        let (step, mut time) = (self.span / STEPS as f32, Seconds::ZERO);
        for (mean, beat) in
            self.pressures.iter_mut().zip(relaxation.heartbeat.pressures(step, step))
        {
            time += step;
            *mean += (curve.at(time) - beat - *mean) * share;
        }
    }

    pub fn report(&self, class: PatientClass, out: &mut Occlusion) -> bool {
        if self.repeats == 0 {
            return false;
        }
        let landmarks = Landmarks::from_array(self.landmarks.each_ref().map(Average::measured));
        let step = self.span / STEPS as f32;
        let curve = Curve { pressures: &self.pressures, first: step, step };
        let rates = Rates::first(curve);
        let tau = Relaxation::measure(curve, rates, self.span).tau;
        (out.closing, out.repeats, out.duration) = (self.closing, self.repeats, self.duration);
        landmarks.report(tau, Faults::default(), class, out);
        true
    }
}
