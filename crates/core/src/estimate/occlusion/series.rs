//! The average of repeated holds, aligned at their closing times.

use super::Occlusion;
use super::exponential::Exponential;
use super::landmarks::{Faults, Landmarks};
use super::measured::Measured;
use super::tissue::Tissue;
use crate::numerics::bounds::Bounds;
use crate::numerics::statistics::NORMAL_95;
use crate::{Equipment, PatientClass, Seconds};

/// The share of one hold's variance that recurs in the next, which averaging cannot remove. It is
/// what the scatter of the holds leaves unexplained, within these limits.
const LEAST_RECURRING: f32 = 0.15;
const MOST_RECURRING: f32 = 0.3;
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
        let scatter = NORMAL_95 * NORMAL_95 * self.squares / (self.count - 1.0).at_least(1.0);
        let recurring = (self.doubt - scatter)
            .at_least(LEAST_RECURRING * self.doubt)
            .at_most(MOST_RECURRING * self.doubt);
        let random = scatter.at_least(self.doubt - recurring) / self.count;
        Measured::new(self.mean, libm::sqrtf(recurring + random))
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
    /// cmH2O: the mean stress at the closing time, whose decay is the averaged curve.
    stress: Tissue,
    /// The muscles were at work in one of the holds.
    effort: bool,
}

impl Series {
    pub const EMPTY: Self = Self {
        repeats: 0,
        closing: 0,
        duration: Seconds::ZERO,
        span: Seconds::ZERO,
        landmarks: [Average::EMPTY; Landmarks::COUNT],
        stress: Tissue::AT_REST,
        effort: false,
    };

    pub fn add(&mut self, hold: &Occlusion, landmarks: &Landmarks, stress: &Tissue) {
        let time = hold.plateau_time;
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
        for (mean, stress) in self.stress.0.iter_mut().zip(&stress.0) {
            *mean += (stress - *mean) * share;
        }
        self.effort |= hold.effort;
    }

    pub fn report(&self, class: PatientClass, equipment: &Equipment, out: &mut Occlusion) -> bool {
        if self.repeats == 0 {
            return false;
        }
        let mut all = [Measured::ZERO; Landmarks::COUNT];
        for (landmark, average) in all.iter_mut().zip(&self.landmarks) {
            *landmark = average.measured();
        }
        let mut landmarks = Landmarks::from_array(all);
        landmarks.tau.value = Exponential::fit(&self.stress, self.span).tau.0;
        (out.closing, out.repeats, out.duration) = (self.closing, self.repeats, self.duration);
        (out.plateau_time, out.effort) = (self.span, self.effort);
        landmarks.report(Faults::default(), class, equipment, out);
        true
    }
}
