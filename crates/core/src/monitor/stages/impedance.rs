//! The stage that measures impedance at several frequencies.

use super::{Notice, Shared, Stage, StageKind};
use crate::Estimate;
use crate::breath::{Breaths, Frame};
use crate::estimate::impedance::{ImpedanceEstimator, ImpedanceMethod, Part, Spectrum};
use crate::monitor::{Event, Frequencies};
use crate::signal::Excitation;
use core::task::Poll::Ready;

/// Gives [`Event::Spectrum`].
pub struct ImpedanceStage {
    task: Task,
    /// The breath that has ended is still to be added to the pool.
    has_breath: bool,
    /// How many of the three parts' spectra are still to be given.
    parts_due: usize,
    /// For the next spectrum.
    counter: u32,
    /// Tracking is still to be told the impedance at its tone.
    owes_tone: bool,
    estimator: ImpedanceEstimator,
    spectrum: Spectrum,
}

/// What the estimator has been set to measure.
#[derive(Clone, Copy, PartialEq)]
struct Task {
    frequencies: Frequencies,
    method: ImpedanceMethod,
    /// Zero, which no configuration has, until the estimator has been set.
    memory: f32,
}

/// The parts, with the first to be reported at the end.
const PARTS: [Part; 3] = [Part::ChestWall, Part::Lung, Part::Total];

impl StageKind for ImpedanceStage {
    const RANK: u8 = 10;
    const EMPTY: Self = Self {
        task: Task {
            frequencies: Frequencies::NONE,
            method: ImpedanceMethod::Inspiratory,
            memory: 0.0,
        },
        has_breath: false,
        parts_due: 0,
        counter: 0,
        owes_tone: false,
        estimator: ImpedanceEstimator::EMPTY,
        spectrum: Spectrum::EMPTY,
    };
}

impl Stage for ImpedanceStage {
    fn notice(&mut self, notice: Notice, shared: &mut Shared) {
        match notice {
            Notice::NewSignals => {
                self.task.memory = 0.0;
                (self.has_breath, self.parts_due, self.owes_tone) = (false, 0, false);
            }
            Notice::NewSettings => self.take_task(shared),
            Notice::BreathEnded => {
                self.has_breath = self.is_on();
                self.owes_tone = shared.tone.is_some() && shared.excitation == Excitation::Enhanced;
            }
            Notice::RecordingEnded if self.is_on() && self.estimator.flush() => {
                self.parts_due = PARTS.len();
            }
            _ => {}
        }
    }

    fn frame(&mut self, frame: &Frame, _: &mut Shared) -> bool {
        self.counter = frame.point.counter;
        let is_due = self.is_on() && self.estimator.push(frame);
        if is_due {
            self.parts_due = PARTS.len();
        }
        is_due
    }

    fn is_due(&self, _: &Shared) -> bool {
        self.has_breath || self.parts_due > 0 || self.owes_tone
    }

    fn work<'a>(&'a mut self, shared: &'a mut Shared, breaths: &Breaths) -> Option<Event<'a>> {
        if self.has_breath {
            let Ready(is_due) = self.estimator.finish_breath(breaths.breath(), breaths.quality())
            else {
                return None;
            };
            self.has_breath = false;
            let is_wanted =
                !shared.config.frequencies.is_empty() || shared.excitation == Excitation::Enhanced;
            if is_due && is_wanted {
                (self.parts_due, self.counter) = (PARTS.len(), breaths.breath().start);
            }
            return None;
        }
        // The tone is read while the fit of the whole system is at hand, before those of its parts.
        if !self.owes_tone || self.parts_due == PARTS.len() {
            let part = *PARTS.get(self.parts_due.wrapping_sub(1))?;
            let Ready(is_measured) = self.estimator.spectrum(part, &mut self.spectrum) else {
                return None;
            };
            self.parts_due -= 1;
            self.spectrum.counter = self.counter;
            return is_measured.then_some(Event::Spectrum(&self.spectrum));
        }
        let Ready(point) = self.estimator.at(shared.tone.unwrap_or_default()) else { return None };
        self.owes_tone = false;
        let part = |value| Estimate::new(value, point.margin).unless(point.reason);
        shared.record.tone_impedance = Some((part(point.resistance), part(point.reactance)));
        None
    }
}

impl ImpedanceStage {
    fn is_on(&self) -> bool {
        !self.task.frequencies.is_empty()
    }

    /// Starts the estimator again, but only if what it is to measure has changed.
    fn take_task(&mut self, shared: &Shared) {
        let asked = &shared.config.frequencies;
        let task = Task {
            frequencies: if asked.is_empty() { shared.played } else { *asked },
            method: shared.config.impedance_method,
            memory: shared.config.impedance_memory,
        };
        if task != self.task {
            (self.task, self.has_breath) = (task, false);
            let frequencies = task.frequencies.as_slice();
            self.estimator.reset(
                shared.timebase,
                &shared.config.equipment,
                task.method,
                frequencies,
                task.memory,
            );
        }
    }
}
