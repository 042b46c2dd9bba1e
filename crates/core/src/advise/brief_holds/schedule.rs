//! Decides in which breaths to pause, and when to give up.

use super::{HoldExchange, HoldKind};
use crate::advise::Envelope;
use crate::{PatientClass, Reason, Seconds};
use core::ops::RangeInclusive;

/// An adult's pause. The muscle stage reads none that is shorter, and a longer one is likely to
/// meet the next effort.
const PAUSE_LENGTHS: RangeInclusive<f32> = 0.4..=2.0;
/// A breath is reported during the next, so an order can be for the one after that at the earliest.
const FEWEST_BREATHS: u32 = 2;
/// An adult's effort is seldom over in less.
const SHORTEST_OCCLUSION: Seconds = Seconds(1.0);
/// A cough or a trigger may spoil one pause or two. This many in a row are not chance.
const MOST_FAILURES: u32 = 3;

/// The pauses have ended, and no more will be asked for until they are set again.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PausesEnded {
    /// The host's counter at the last sample that the analysis had seen.
    pub counter: u32,
    /// The pauses that were made in full, since they were set.
    pub count: u32,
    /// Why they ended.
    pub reason: Reason,
}

/// Whether pauses of this length, one in so many `breaths`, suit the patient and the envelope.
pub(crate) fn pauses_fit(
    breaths: u32,
    length: Seconds,
    class: PatientClass,
    envelope: &Envelope,
) -> bool {
    let is_brief = PAUSE_LENGTHS.contains(&(length * class.pace()).0);
    breaths >= FEWEST_BREATHS && is_brief && length <= envelope.hold
}

/// Whether an occlusion that may last this long suits the patient and the envelope.
pub(crate) fn occlusion_fits(longest: Seconds, class: PatientClass, envelope: &Envelope) -> bool {
    (SHORTEST_OCCLUSION / class.pace()..=envelope.hold).contains(&longest)
}

pub(crate) struct PauseSchedule {
    /// One breath in this many has a pause. It is zero while there are none.
    breaths: u32,
    length: Seconds,
    /// The breaths that have ended since the last order.
    since_order: u32,
    /// The last pauses that failed at a limit on pressure, or that the host did not follow.
    failures: u32,
    count: u32,
    /// Whether the host has yet to be given `ending`.
    pub has_ending: bool,
    pub ending: PausesEnded,
}

impl PauseSchedule {
    pub const EMPTY: Self = Self {
        breaths: 0,
        length: Seconds::ZERO,
        since_order: 0,
        failures: 0,
        count: 0,
        has_ending: false,
        ending: PausesEnded { counter: 0, count: 0, reason: Reason::None },
    };

    pub fn is_running(&self) -> bool {
        self.breaths > 0
    }

    /// Takes a setting that has been checked. Pauses that are running keep their count of breaths
    /// and of time, so a host may repeat the call as often as it likes.
    pub fn set(&mut self, breaths: u32, length: Seconds, exchange: &mut HoldExchange) {
        if !self.is_running() {
            (self.since_order, self.failures, self.count) = (u32::MAX, 0, 0);
            exchange.begin_series();
        } else if length < self.length {
            exchange.withdraw(HoldKind::Pause);
        }
        (self.breaths, self.length) = (breaths, length);
    }

    pub fn fits(&self, class: PatientClass, envelope: &Envelope) -> bool {
        envelope.allows_manoeuvres && pauses_fit(self.breaths, self.length, class, envelope)
    }

    /// Counts a breath, and orders a pause if one is due and the ventilator `is_free` to make it.
    pub fn count_breath(&mut self, is_free: bool, exchange: &mut HoldExchange) {
        self.since_order = self.since_order.saturating_add(1);
        let is_due = self.is_running() && self.since_order >= self.breaths;
        if is_due && is_free && exchange.awaited().is_none() {
            self.since_order = 0;
            exchange.ask(HoldKind::Pause, self.length);
        }
    }

    /// Takes the guard's word on a pause. Gives the reason to end them, if there is one.
    pub fn note_outcome(&mut self, outcome: Reason) -> Option<Reason> {
        match outcome {
            Reason::None => (self.count, self.failures) = (self.count.saturating_add(1), 0),
            Reason::PressureLimit | Reason::PlateauLimit | Reason::HoldNotFollowed => {
                self.failures += 1;
            }
            // A fault of the signals, such as suction, costs only the pause that it falls on.
            _ => {}
        }
        (outcome == Reason::TimeLimit || self.failures >= MOST_FAILURES).then_some(outcome)
    }

    pub fn end(&mut self, reason: Reason, counter: u32, exchange: &mut HoldExchange) {
        if self.is_running() {
            exchange.withdraw(HoldKind::Pause);
            (self.breaths, self.has_ending) = (0, true);
            self.ending = PausesEnded { counter, count: self.count, reason };
        }
    }
}
