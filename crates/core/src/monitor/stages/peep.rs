//! The stage that finds steps of PEEP in the breaths, and advises on them.

use super::{Notice, Shared, Stage, StageKind};
use crate::advise::peep::{PeepAdvice, PeepAdviser};
use crate::breath::Breaths;
use crate::monitor::Event;
use core::mem::take;

/// Gives [`Event::PeepAdvice`]. Without the tracking stage, it goes by tidal compliance.
pub struct PeepStage {
    has_breath: bool,
    has_ended: bool,
    adviser: PeepAdviser,
    advice: PeepAdvice,
}

impl StageKind for PeepStage {
    const RANK: u8 = 40;
    const EMPTY: Self = Self {
        has_breath: false,
        has_ended: false,
        adviser: PeepAdviser::EMPTY,
        advice: PeepAdvice::EMPTY,
    };
}

impl Stage for PeepStage {
    fn notice(&mut self, notice: Notice, _: &mut Shared) {
        match notice {
            Notice::NewSignals => {
                (self.has_breath, self.has_ended) = (false, false);
                self.adviser.reset();
            }
            // The steps of a manoeuvre are no trial to advise on afterwards.
            Notice::ManoeuvreAcknowledged => self.adviser.reset(),
            Notice::BreathEnded => self.has_breath = true,
            Notice::RecordingEnded => self.has_ended = true,
            _ => {}
        }
    }

    fn is_due(&self, _: &Shared) -> bool {
        self.has_breath || self.has_ended
    }

    fn work<'a>(&'a mut self, shared: &'a mut Shared, breaths: &Breaths) -> Option<Event<'a>> {
        if !take(&mut self.has_breath) {
            self.has_ended = false;
            return self.adviser.flush(&mut self.advice).then_some(Event::PeepAdvice(&self.advice));
        }
        let (record, breath, quality) = (&mut shared.record, breaths.breath(), breaths.quality());
        let is_new =
            self.adviser.finish_breath(breath, quality, record.tracking(), &mut self.advice);
        if let Some(step) = self.adviser.present_step() {
            (record.step, record.is_on_step) = (*step, true);
        }
        // A manoeuvre gives its own answer, and the host must not have two.
        (is_new && shared.manoeuvre.is_idle()).then_some(Event::PeepAdvice(&self.advice))
    }
}
