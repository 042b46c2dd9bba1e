//! The stage that makes a manoeuvre's decisions.

use super::{Notice, Shared, Stage, StageKind};
use crate::advise::manoeuvre::{Findings, ManoeuvreSequencer};
use crate::breath::{Breaths, Frame};
use crate::monitor::Event;

/// Runs manoeuvres. An occlusion also needs the occlusion stage. A PEEP trial and a titration need
/// the tracking and PEEP stages.
pub struct ManoeuvreStage {
    has_breath: bool,
    sequencer: ManoeuvreSequencer,
}

impl StageKind for ManoeuvreStage {
    const RANK: u8 = 50;
    const EMPTY: Self = Self { has_breath: false, sequencer: ManoeuvreSequencer::EMPTY };
}

impl Stage for ManoeuvreStage {
    fn notice(&mut self, notice: Notice, shared: &mut Shared) {
        match notice {
            Notice::NewSignals => self.has_breath = false,
            Notice::ManoeuvreStarted => self.sequencer.start(&shared.manoeuvre.request),
            Notice::BreathEnded => {
                self.has_breath = true;
                shared.record.begins_occlusion_average =
                    self.sequencer.awaits_first_occlusion(&shared.manoeuvre);
            }
            _ => {}
        }
    }

    fn frame(&mut self, frame: &Frame, shared: &mut Shared) -> bool {
        if shared.manoeuvre.is_running() {
            self.sequencer.push(frame, &mut shared.manoeuvre, shared.timebase);
        }
        false
    }

    fn is_due(&self, _: &Shared) -> bool {
        self.has_breath
    }

    /// Decisions reach the host through the manoeuvre's status, so this gives no event itself.
    fn work<'a>(&'a mut self, shared: &'a mut Shared, breaths: &Breaths) -> Option<Event<'a>> {
        self.has_breath = false;
        let Shared { record, manoeuvre, config, timebase, counter, .. } = shared;
        let found = Findings {
            counter: *counter,
            breath: breaths.breath(),
            quality: breaths.quality(),
            tracking: record.tracking(),
            occlusion: record.occlusion(),
            step: record.step(),
        };
        let (envelope, tone) = (&config.envelope, config.tracking_frequency);
        record.ends_occlusion_average =
            self.sequencer.finish_breath(manoeuvre, &found, envelope, tone, *timebase);
        None
    }
}
