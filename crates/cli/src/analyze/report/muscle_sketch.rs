//! As much of the muscles' pressure as a report shows, in memory that does not grow with the file.

use crate::analyze::effort::is_pulled;
use oscivent_core::estimate::muscles::MuscleActivity;
use oscivent_replay::Findings;
use std::collections::VecDeque;
use std::ops::Range;

/// The seconds of an adult's breathing that are shown close up: about eight breaths.
const CLOSE_UP: f64 = 24.0;
/// A close-up with this many asynchronies shows them as well as one with more.
const ENOUGH_EVENTS: usize = 3;

#[derive(Default)]
pub struct MuscleSketch {
    /// Time and muscle pressure over the last close-up's length. NaN stands for a refused breath.
    recent: VecDeque<(f64, f64)>,
    /// The best close-up's asynchronies, and its efforts that were measured.
    merit: (usize, usize),
    pub span: Range<f64>,
    pub close_up: Vec<(f64, f64)>,
}

impl MuscleSketch {
    /// Takes the trace of the last breath in `findings`. True if it ends the best close-up so far.
    pub fn note(&mut self, activity: &MuscleActivity, findings: &Findings) -> bool {
        let Some(last) = findings.breaths.last() else { return false };
        let end =
            last.time + f64::from((last.result.inspiratory_time + last.result.expiratory_time).0);
        let start = end - CLOSE_UP / f64::from(findings.survey.config.class.pace());
        self.recent.extend(points(activity, last.time));
        if activity.count == 0 {
            self.recent.push_back((last.time, f64::NAN));
        }
        while self.recent.front().is_some_and(|(time, _)| *time < start) {
            self.recent.pop_front();
        }

        let events = findings.asynchronies.iter().rev().take_while(|event| event.time >= start);
        let breaths = findings.breaths.iter().rev().take_while(|breath| breath.time >= start);
        let efforts = breaths.filter(|it| is_pulled(&it.result) && it.result.muscle_pressure.valid);
        let merit = (events.count().min(ENOUGH_EVENTS), efforts.count());
        let is_best = merit > self.merit;
        if is_best {
            (self.merit, self.span) = (merit, start.max(0.0)..end);
            self.close_up = self.recent.iter().copied().collect();
        }
        is_best
    }
}

/// The time and the pressure of each point, in a breath that began at `start`.
pub fn points(activity: &MuscleActivity, start: f64) -> impl Iterator<Item = (f64, f64)> {
    activity.points().map(move |(time, pressure)| (start + f64::from(time.0), pressure.0.into()))
}
