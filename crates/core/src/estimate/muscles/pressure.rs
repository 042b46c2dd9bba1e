//! The muscles' pressure through a breath, and what it adds up to.

use super::asynchrony::{AsynchronyDetector, Pull};
use super::lung::{Instant, Instants, Lung, Signals};
use super::relaxed::Relaxation;
use super::report::MuscleActivity;
use crate::breath::LEAST_EFFORT;
use crate::numerics::bounds::Bounds;
use crate::signal::Timebase;
use crate::{Phase, Pressure, Seconds};

/// Hoses and skewed channels delay one signal by about this time, in an adult. Muscle pressure is
/// smoothed over it where airway pressure moves by 1 cmH2O within it, and for longer where faster.
const SKEW: Seconds = Seconds(0.02);
/// An ineffective effort must stand this many times the scatter of its exhalation above the line.
const CLEAR_OF_SCATTER: f32 = 4.0;
/// Joules in a cmH2O·L.
pub(super) const JOULES: f32 = 0.098_066_5;

/// Where the muscles' pressure comes from.
#[derive(Clone, Copy)]
pub(super) enum Source {
    /// What this lung's load exceeds the airway pressure by.
    Lung(Lung),
    /// What a chest wall of this elastance exceeds the oesophageal pressure by.
    ChestWall(f32),
    /// It is known only late in exhalation, against that exhalation's own line.
    Exhalation,
}

/// The effort that belongs to one breath.
pub(super) struct Totals {
    /// cmH2O.
    pub peak: f32,
    /// The signals at that peak, less those at rest.
    pub at_peak: Signals,
    /// cmH2O·s.
    pub pressure_time_product: f32,
    /// J.
    pub work: f32,
}

pub(super) struct MusclePressure<'a> {
    pub source: Source,
    /// The signals at a time when the muscles were at rest.
    pub rest: Signals,
    pub relaxation: Option<&'a Relaxation>,
}

impl MusclePressure<'_> {
    fn at(&self, at: &Instant<'_>) -> Option<f32> {
        let change = at.signals.less(&self.rest);
        match self.source {
            Source::Lung(lung) => Some(lung.shortfall(&change)),
            Source::ChestWall(elastance) => Some(elastance * change.volume - change.oesophageal),
            Source::Exhalation => self.relaxation?.pull(at),
        }
    }

    /// Writes the points of `activity`, and shows each to the `detector`.
    #[inline(never)]
    pub fn follow(
        &self,
        breath: Instants<'_>,
        timebase: Timebase,
        detector: &mut AsynchronyDetector,
        activity: &mut MuscleActivity,
    ) -> Totals {
        let scatter = self.relaxation.map_or(0.0, |relaxation| relaxation.scatter);
        let least = LEAST_EFFORT.0.at_least(scatter * CLEAR_OF_SCATTER);
        let mut totals =
            Totals { peak: 0.0, at_peak: Signals::ZERO, pressure_time_product: 0.0, work: 0.0 };
        let mut points = activity.time.iter_mut().zip(&mut activity.pressure);
        let (mut smoothed, mut has_relaxed) = (None, false);
        breath.each(&mut |at| {
            let (bin, time) = (at.bin, at.time);
            let skewed = bin.pressure_slope * timebase.scaled(SKEW).0;
            let share = bin.duration / (bin.duration + timebase.scaled(SKEW) * (skewed * skewed));
            let last = smoothed;
            smoothed =
                self.at(at).map(|pull| last.map_or(pull, |last| last + (pull - last) * share));
            let (duration, phase) = (bin.duration, bin.phase);
            detector.push(&Pull { time, duration, phase, pressure: smoothed }, least);

            let pull = smoothed.unwrap_or(0.0);
            if let Some((point_time, point_pressure)) = points.next() {
                (*point_time, *point_pressure) = (time, Pressure(pull));
            }
            // The breath's own effort ends with the first rest after its inspiration.
            has_relaxed |= phase != Phase::Inspiration && pull < 0.5 * least;
            if !has_relaxed && pull > 0.0 {
                totals.pressure_time_product += pull * duration.0;
                totals.work += JOULES * pull * at.signals.flow.at_least(0.0) * duration.0;
                if pull > totals.peak {
                    (totals.peak, totals.at_peak) = (pull, at.signals.less(&self.rest));
                }
            }
        });
        activity.count = breath.trace.bins().len() as u32;
        totals
    }
}
