//! The stage that adapts the tone's amplitude to the precision that the host asked for.

use super::{Notice, Shared, Stage, StageKind};
use crate::breath::Breaths;
use crate::monitor::Event;

/// Lets the tone adapt. It needs the tracking stage.
pub struct ToneAdaptationStage {
    has_breath: bool,
}

impl StageKind for ToneAdaptationStage {
    const RANK: u8 = 70;
    const EMPTY: Self = Self { has_breath: false };
}

impl Stage for ToneAdaptationStage {
    fn notice(&mut self, notice: Notice, _: &mut Shared) {
        match notice {
            Notice::NewSignals => self.has_breath = false,
            Notice::BreathEnded => self.has_breath = true,
            _ => {}
        }
    }

    fn is_due(&self, _: &Shared) -> bool {
        self.has_breath
    }

    fn work<'a>(&'a mut self, shared: &'a mut Shared, _: &Breaths) -> Option<Event<'a>> {
        self.has_breath = false;
        let adapter = &mut shared.tone_adapter;
        // A manoeuvre plays a tone of its own.
        if !shared.manoeuvre.is_idle() {
            adapter.pause();
            return None;
        }
        adapter.finish_breath(shared.record.tracking()?).then_some(Event::Tone(&adapter.change))
    }
}
