//! Measures and judges a finished breath, a slice at a time.

use super::bias::Bias;
use super::motion::Motion;
use super::tally::Tally;
use super::trace::Trace;
use super::{Breath, Verdict};
use crate::signal::Timebase;
use crate::{Estimate, Reason};

pub(super) struct Review {
    pub breath: Breath,
    pub verdict: Verdict,
}

impl Review {
    pub const EMPTY: Self = Self { breath: Breath::EMPTY, verdict: Verdict::EMPTY };

    pub fn bias(&self) -> Bias {
        Bias::NONE
    }

    /// Does one slice, and says whether that was the last.
    pub fn advance(&mut self, trace: &mut Trace, tally: &Tally, _timebase: Timebase) -> bool {
        let motion = Motion::fit(trace, false);
        tally.report(&mut self.breath);
        self.verdict.spoiled = tally.spoiled;
        self.breath.resistance =
            Estimate::new(motion.resistance, motion.resistance_margin).unless(tally.spoiled);
        self.breath.elastance =
            Estimate::new(motion.elastance, motion.elastance_margin).unless(tally.spoiled);
        self.breath.leak = Estimate::refused(Reason::NotMeasured);
        true
    }
}
