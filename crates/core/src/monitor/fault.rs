//! Turns the faults of single points into episodes that a host can show.

use crate::signal::{Point, Timebase};
use crate::{Reason, Seconds};

/// A fault that flickers is one episode, if it is never gone for this long.
const QUIET: Seconds = Seconds(1.0);

/// What is wrong with the signals or the circuit now. Of several faults, it is the gravest.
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

/// How much a fault matters to the patient, in rising order.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Gravity {
    None,
    /// Some samples are of no use, but ventilation goes on and is seen to.
    SpoiledSamples,
    /// Part of each breath is lost.
    Leak,
    /// A sensor cannot be believed, so nobody knows what a waveform would do.
    FailedSensor,
    /// The patient is not being ventilated.
    NoVentilation,
}

impl Gravity {
    fn of(reason: Reason) -> Self {
        match reason {
            Reason::None => Self::None,
            Reason::Disconnection | Reason::Obstruction => Self::NoVentilation,
            Reason::SensorStuck | Reason::SensorReversed | Reason::FlowUnit => Self::FailedSensor,
            Reason::Leak => Self::Leak,
            _ => Self::SpoiledSamples,
        }
    }
}

/// Reports a graver fault at once, and any other change once the present fault has stayed away.
#[derive(Debug)]
pub(super) struct FaultDebouncer {
    pub fault: Fault,
    /// Points since the present reason was last seen.
    unseen: u32,
}

impl FaultDebouncer {
    pub const EMPTY: Self =
        Self { fault: Fault { counter: 0, lost_samples: 0, reason: Reason::None }, unseen: 0 };

    /// True if there is news. `circuit` is what the breaths have shown to be wrong.
    #[inline]
    pub fn push(&mut self, point: &Point, circuit: Reason, timebase: Timebase) -> bool {
        let is_wrong = point.spoiled.or(circuit).or(self.fault.reason).is_fault();
        is_wrong && self.weigh(point, circuit, timebase)
    }

    /// The present fault, if a waveform could do harm under it.
    pub fn hazard(&self) -> Reason {
        let reason = self.fault.reason;
        if Gravity::of(reason) >= Gravity::FailedSensor { reason } else { Reason::None }
    }

    #[inline(never)]
    fn weigh(&mut self, point: &Point, circuit: Reason, timebase: Timebase) -> bool {
        let (known, spoiled) = (self.fault.reason, point.spoiled);
        let gravest = if Gravity::of(circuit) > Gravity::of(spoiled) { circuit } else { spoiled };
        if Gravity::of(gravest) <= Gravity::of(known) {
            let is_seen = known == spoiled || known == circuit;
            self.unseen = if is_seen { 0 } else { self.unseen.saturating_add(1) };
            if self.unseen < timebase.points(QUIET) {
                return false;
            }
        }
        (self.fault.counter, self.fault.reason, self.unseen) = (point.counter, gravest, 0);
        true
    }
}
