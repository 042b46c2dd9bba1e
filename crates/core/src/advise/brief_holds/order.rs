//! What passes between the schedule and the guard. Each message is one word, so that a tick with no
//! hold to make spends one load and one comparison on it.

use crate::{Reason, Seconds};

/// The fields of an order, from the lowest bit: 11 of length, 1 of kind, 7 of series, 13 of serial
/// number. An outcome is its order, with a reason in place of the length.
const LENGTH: u32 = 0x7FF;
const IS_OCCLUSION: u32 = 1 << 11;
const SERIES: u32 = 0x7F << 12;
const ONE_SERIES: u32 = 1 << 12;
const ONE_SERIAL: u32 = 1 << 19;
/// The unit of a length. The longest hold of any envelope is 1,500 of them.
const LENGTH_UNIT: Seconds = Seconds(0.01);

/// Which hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum HoldKind {
    /// At the end of inspiration, for its whole length.
    Pause,
    /// At the end of exhalation, until one effort has ended.
    Occlusion,
}

/// An order for one hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct HoldOrder(pub u32);

impl HoldOrder {
    /// No hold is wanted, and any that is under way is to be released.
    pub const NONE: Self = Self(0);

    #[inline(always)]
    pub fn kind(self) -> HoldKind {
        if self.0 & IS_OCCLUSION == 0 { HoldKind::Pause } else { HoldKind::Occlusion }
    }

    #[inline(always)]
    pub fn length(self) -> Seconds {
        LENGTH_UNIT * (self.0 & LENGTH) as f32
    }

    /// Whether the two holds count against one limit of total time.
    #[inline(always)]
    pub fn shares_series_with(self, other: Self) -> bool {
        (self.0 ^ other.0) & SERIES == 0
    }

    /// The reason is `None` if the hold was made as ordered.
    #[inline(always)]
    pub fn outcome(self, reason: Reason) -> HoldOutcome {
        HoldOutcome(self.0 & !LENGTH | reason as u32)
    }
}

/// How the guard finished with an order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HoldOutcome(pub u32);

/// The background task's copy of both words.
pub(crate) struct HoldExchange {
    pub order: HoldOrder,
    pub outcome: HoldOutcome,
    /// The series and the serial number of the last order.
    numbers: u32,
}

impl HoldExchange {
    pub const EMPTY: Self = Self { order: HoldOrder::NONE, outcome: HoldOutcome(0), numbers: 0 };

    /// Has later holds count against a new limit of total time.
    pub fn begin_series(&mut self) {
        self.numbers = self.numbers & !SERIES | self.numbers.wrapping_add(ONE_SERIES) & SERIES;
    }

    /// Replaces any earlier order.
    pub fn ask(&mut self, kind: HoldKind, length: Seconds) {
        // The guard's outcome is zero before its first, so no order has a serial number of zero.
        self.numbers =
            self.numbers.checked_add(ONE_SERIAL).unwrap_or(self.numbers & SERIES | ONE_SERIAL);
        let units = ((length / LENGTH_UNIT + 0.01) as u32).min(LENGTH);
        let kind = if kind == HoldKind::Occlusion { IS_OCCLUSION } else { 0 };
        self.order = HoldOrder(self.numbers | kind | units);
    }

    /// The kind of hold that the guard has yet to finish with, if there is one.
    pub fn awaited(&self) -> Option<HoldKind> {
        (self.order != HoldOrder::NONE).then(|| self.order.kind())
    }

    /// Takes back any order for this kind of hold.
    pub fn withdraw(&mut self, kind: HoldKind) {
        if self.awaited() == Some(kind) {
            self.order = HoldOrder::NONE;
        }
    }

    /// Gives the outcome of the present order once, as soon as the guard has one.
    pub fn take_outcome(&mut self) -> Option<(HoldKind, Reason)> {
        let kind = self.awaited().filter(|_| (self.order.0 ^ self.outcome.0) & !LENGTH == 0)?;
        self.order = HoldOrder::NONE;
        Some((kind, Reason::from_code((self.outcome.0 & LENGTH) as u16).unwrap_or(Reason::Stopped)))
    }
}
