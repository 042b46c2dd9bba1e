//! The stage that keeps the trend, and notices when the lung changes.

use super::{Notice, Shared, Stage, StageKind};
use crate::advise::watch::LungChangeDetector;
use crate::breath::{Breaths, Frame};
use crate::monitor::Event;

/// Gives [`Event::Watch`], and keeps the trend of the last day.
pub struct WatchStage {
    has_breath: bool,
    pub(in crate::monitor) detector: LungChangeDetector,
}

impl StageKind for WatchStage {
    const RANK: u8 = 60;
    const EMPTY: Self = Self { has_breath: false, detector: LungChangeDetector::EMPTY };
}

impl Stage for WatchStage {
    fn notice(&mut self, notice: Notice, _: &mut Shared) {
        match notice {
            Notice::NewPatient => self.detector.reset(),
            Notice::NewSignals => {
                self.has_breath = false;
                self.detector.relearn();
            }
            Notice::NewTone => self.detector.relearn(),
            Notice::BreathEnded => self.has_breath = true,
            _ => {}
        }
    }

    fn frame(&mut self, _: &Frame, shared: &mut Shared) -> bool {
        self.detector.keep_time(shared.counter, shared.config.sample_rate);
        false
    }

    fn is_due(&self, _: &Shared) -> bool {
        self.has_breath
    }

    fn work<'a>(&'a mut self, shared: &'a mut Shared, breaths: &Breaths) -> Option<Event<'a>> {
        self.has_breath = false;
        self.detector.start_clock(breaths.breath().start);
        // A manoeuvre changes the lung on purpose.
        if !shared.manoeuvre.is_idle() {
            self.detector.relearn();
            return None;
        }
        let has_changed = self.detector.finish_breath(
            breaths.breath(),
            breaths.quality(),
            shared.record.tracking(),
            breaths.trace(),
            shared.excitation,
        );
        has_changed.then_some(Event::Watch(&self.detector.alert))
    }
}
