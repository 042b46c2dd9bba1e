//! The stage that follows the tone through each breath.

use super::{Notice, Shared, Stage, StageKind};
use crate::breath::{Breaths, Frame};
use crate::estimate::tracking::Tracker;
use crate::monitor::Event;

/// Gives [`Event::Tracking`].
pub struct TrackingStage {
    has_breath: bool,
    tracker: Tracker,
}

impl StageKind for TrackingStage {
    const RANK: u8 = 30;
    const EMPTY: Self = Self { has_breath: false, tracker: Tracker::EMPTY };
}

impl Stage for TrackingStage {
    fn notice(&mut self, notice: Notice, shared: &mut Shared) {
        match notice {
            Notice::NewSignals | Notice::NewTone => {
                self.has_breath = false;
                self.tracker.reset(shared.timebase, shared.tone);
            }
            Notice::BreathEnded => self.has_breath = true,
            _ => {}
        }
    }

    fn frame(&mut self, frame: &Frame, _: &mut Shared) -> bool {
        self.tracker.push(frame);
        false
    }

    fn is_due(&self, _: &Shared) -> bool {
        self.has_breath
    }

    fn work<'a>(&'a mut self, shared: &'a mut Shared, breaths: &Breaths) -> Option<Event<'a>> {
        self.has_breath = false;
        let (record, breath, quality) = (&mut shared.record, breaths.breath(), breaths.quality());
        record.is_tracked = self.tracker.finish_breath(
            breath,
            quality,
            record.tone_impedance,
            &shared.config.equipment,
            &mut record.tracking,
        );
        record.tracking().map(Event::Tracking)
    }
}
