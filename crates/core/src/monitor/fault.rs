//! Turns the faults of single points into episodes that a host can show.

use crate::signal::{Point, Timebase};
use crate::{Reason, Seconds};

/// A fault that flickers is one episode, if it is never gone for this long.
const QUIET: Seconds = Seconds(1.0);

/// What is wrong with the signals or the circuit now.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct Fault {
    /// The host's counter when it was noticed, or cleared.
    pub counter: u32,
    /// Samples lost since the monitor was started, because the background task fell behind. Wraps.
    pub lost_samples: u32,
    /// None when the fault has cleared.
    pub reason: Reason,
}

#[derive(Debug)]
pub(super) struct FaultWatch {
    pub fault: Fault,
    /// Points since the present reason was last seen.
    unseen: u32,
}

impl FaultWatch {
    pub const EMPTY: Self =
        Self { fault: Fault { counter: 0, lost_samples: 0, reason: Reason::None }, unseen: 0 };

    /// True if there is news. `circuit` is what the breaths have shown to be wrong.
    pub fn push(&mut self, point: &Point, circuit: Reason, timebase: Timebase) -> bool {
        let (known, reason) = (self.fault.reason, point.spoiled.or(circuit));
        if known == reason || (known.is_fault() && known == circuit) {
            self.unseen = 0;
            return false;
        }
        self.unseen = self.unseen.saturating_add(1);
        if known.is_fault() && self.unseen < timebase.points(QUIET) {
            return false;
        }
        (self.fault.counter, self.fault.reason, self.unseen) = (point.counter, reason, 0);
        true
    }
}
