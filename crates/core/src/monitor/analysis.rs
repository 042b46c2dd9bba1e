//! Takes readings through the breath stage and on to the optional stages, in slices of bounded cost.
//!
//! The steps here are never inlined. As one function they would share one large stack frame.

use super::fault::FaultDebouncer;
use super::stages::{Notice, Shared, Stages};
use super::{Event, Link, Progress};
use crate::advise::tone_level::ToneRegulator;
use crate::breath::{Breaths, Frame, Step};
use crate::model::BreathTrace;
use crate::signal::{Conditioner, Reading, Screening};
use crate::{Hertz, Phase};
use core::mem::take;
use core::sync::atomic::Ordering::Relaxed;

/// Taking in a reading and passing on a frame are a step each.
const STEPS_PER_SLICE: usize = 12;

/// How far the end of a recording has got.
#[derive(Clone, Copy, PartialEq)]
enum Ending {
    No,
    Asked,
    Draining,
}

/// The part of the analysis that is always there.
pub(super) struct Analysis {
    ending: Ending,
    /// Whether an event or a stage's work may be due. No frame is taken meanwhile.
    is_reporting: bool,
    has_fault_news: bool,
    has_tone_news: bool,
    has_breath_news: bool,
    /// No frame of the next breath has been written over the last one's trace.
    has_trace: bool,
    faults: FaultDebouncer,
    pub tone_regulator: ToneRegulator,
    pub shared: Shared,
    screening: Screening,
    conditioner: Conditioner,
    breaths: Breaths,
}

impl Analysis {
    pub const EMPTY: Self = Self {
        ending: Ending::No,
        is_reporting: false,
        has_fault_news: false,
        has_tone_news: false,
        has_breath_news: false,
        has_trace: false,
        faults: FaultDebouncer::EMPTY,
        tone_regulator: ToneRegulator::EMPTY,
        shared: Shared::EMPTY,
        screening: Screening::EMPTY,
        conditioner: Conditioner::EMPTY,
        breaths: Breaths::EMPTY,
    };

    /// Starts again under the shared configuration. Only a fault is remembered, because the host
    /// must still hear when it clears.
    #[inline(never)]
    pub fn restart(&mut self, stages: &mut impl Stages) {
        let timebase = self.shared.config.timebase();
        (self.shared.timebase, self.shared.tone, self.ending) = (timebase, None, Ending::No);
        (self.has_breath_news, self.has_tone_news, self.has_trace) = (false, false, false);
        self.shared.record.clear();
        self.screening.reset(timebase);
        self.conditioner.reset(timebase, &self.shared.config.equipment);
        self.breaths.reset(timebase, self.shared.config.equipment.circuit.is_some());
        self.notify(stages, Notice::NewSignals);
    }

    #[inline(never)]
    pub fn notify(&mut self, stages: &mut impl Stages, notice: Notice) {
        let mut index = 0;
        while let Some(stage) = stages.get_mut(index) {
            stage.notice(notice, &mut self.shared);
            index += 1;
        }
    }

    /// Says which tone, if any, rides on the signals.
    #[inline]
    pub fn listen_for(&mut self, stages: &mut impl Stages, tone: Option<Hertz>) {
        if tone != self.shared.tone {
            self.shared.tone = tone;
            self.breaths.set_tone(tone);
            self.notify(stages, Notice::NewTone);
        }
    }

    pub fn trace(&self, out: &mut BreathTrace) -> bool {
        if self.has_trace {
            out.copy_from(self.breaths.trace(), self.breaths.quality());
        }
        self.has_trace
    }

    /// Whether results of the last breath are still to be reported.
    pub fn is_reporting(&self) -> bool {
        self.is_reporting
    }

    pub fn finish(&mut self) {
        self.ending = Ending::Asked;
    }

    pub fn process<'a>(
        &'a mut self,
        stages: &'a mut impl Stages,
        link: &Link,
        epoch: u8,
    ) -> Progress<'a> {
        if self.is_reporting {
            return self.report(stages).map_or(Progress::Busy, Progress::Event);
        }
        for _ in 0..STEPS_PER_SLICE {
            let step = self.breaths.next();
            self.has_trace = matches!(step, Some(Step::Breath));
            match step {
                Some(Step::Frame(frame)) => self.pass_on(stages, &frame),
                Some(Step::Breath) => self.end_breath(stages),
                Some(Step::Busy) => break,
                None if self.take_reading(link, epoch) => {}
                None if self.ending == Ending::No => return Progress::Idle,
                None => self.end_recording(stages),
            }
            if self.is_reporting {
                break;
            }
        }
        Progress::Busy
    }

    /// False if there was none.
    #[inline(never)]
    fn take_reading(&mut self, link: &Link, epoch: u8) -> bool {
        let mut reading = Reading::EMPTY;
        if self.ending == Ending::Draining || !link.readings.pop(|slot| slot.take(&mut reading)) {
            return false;
        }
        if reading.epoch() != epoch {
            return true;
        }
        let shared = &mut self.shared;
        let (point, found) = self.screening.screen(&reading);
        if let Some(point) = self.conditioner.push(point, &shared.config.equipment) {
            shared.counter = point.counter;
            self.breaths.push(&point);
            if self.tone_regulator.push(&point, self.faults.of_airway()) {
                (self.has_tone_news, self.is_reporting) = (true, true);
            }
        }
        if self.faults.push(point.counter, &found, self.breaths.fault(), &shared.timebase) {
            self.faults.fault.lost_samples = link.lost_samples.load(Relaxed);
            link.hazard.store(self.faults.hazard() as u32, Relaxed);
            (self.has_fault_news, self.is_reporting) = (true, true);
        }
        if shared.manoeuvre.is_running() && self.faults.of_airway().is_fault() {
            shared.manoeuvre.abort(self.faults.of_airway());
        }
        true
    }

    #[inline(never)]
    fn pass_on(&mut self, stages: &mut impl Stages, frame: &Frame) {
        if frame.phase == Phase::Inspiration {
            self.shared.excitation = frame.point.excitation;
        }
        let mut index = 0;
        while let Some(stage) = stages.get_mut(index) {
            self.is_reporting |= stage.frame(frame, &mut self.shared);
            index += 1;
        }
    }

    fn end_breath(&mut self, stages: &mut impl Stages) {
        (self.has_breath_news, self.is_reporting) = (true, true);
        self.breaths.allow_for(&self.shared.config.equipment);
        self.shared.record.clear();
        self.notify(stages, Notice::BreathEnded);
    }

    #[inline(never)]
    fn end_recording(&mut self, stages: &mut impl Stages) {
        if self.ending == Ending::Asked {
            self.ending = Ending::Draining;
            self.breaths.flush();
        } else {
            (self.ending, self.is_reporting) = (Ending::No, true);
            self.notify(stages, Notice::RecordingEnded);
        }
    }

    /// Gives the most urgent event, or lets the earliest stage that has work do a slice of it.
    #[inline(never)]
    fn report<'a>(&'a mut self, stages: &'a mut impl Stages) -> Option<Event<'a>> {
        if take(&mut self.has_fault_news) {
            return Some(Event::Fault(&self.faults.fault));
        } else if take(&mut self.has_tone_news) {
            return Some(Event::Tone(&self.tone_regulator.change));
        } else if take(&mut self.has_breath_news) && !self.shared.record.is_reported_by_stage {
            return Some(Event::Breath(self.breaths.breath()));
        }
        let mut all = (0..).map_while(|index| stages.get(index));
        let due = all.position(|stage| stage.is_due(&self.shared));
        self.is_reporting = due.is_some();
        stages.get_mut(due?)?.work(&mut self.shared, &self.breaths)
    }
}
