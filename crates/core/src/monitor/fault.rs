//! Turns the faults of single points into episodes that a host can show.

use crate::signal::{ChannelFault, Timebase};
use crate::{Channel, Reason, Seconds};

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
    /// The signal that is at fault, if it is one alone.
    pub channel: Channel,
}

/// How much a fault matters to the patient, in rising order.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Gravity {
    None,
    /// Only the split between the lung and the chest wall is lost.
    FailedBalloon,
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
    #[inline(never)]
    fn of(fault: ChannelFault) -> Self {
        match fault.reason {
            Reason::None => Self::None,
            _ if fault.channel == Channel::Oesophageal => Self::FailedBalloon,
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
    pub const EMPTY: Self = Self {
        fault: Fault { counter: 0, lost_samples: 0, reason: Reason::None, channel: Channel::None },
        unseen: 0,
    };

    /// True if there is news. `signals` is what screening has found in the point at `counter`, and
    /// `circuit` is what the breaths have shown to be wrong.
    #[inline]
    pub fn push(
        &mut self,
        counter: u32,
        signals: &[ChannelFault; 2],
        circuit: Reason,
        timebase: &Timebase,
    ) -> bool {
        let [first, second] = signals;
        let codes =
            first.reason as u16 | second.reason as u16 | circuit as u16 | self.fault.reason as u16;
        codes != 0 && self.weigh(counter, signals, circuit, timebase)
    }

    /// The present fault, if it spoils the airway's signals.
    pub fn of_airway(&self) -> Reason {
        if self.fault.channel == Channel::Oesophageal { Reason::None } else { self.fault.reason }
    }

    /// The present fault, if a waveform could do harm under it.
    pub fn hazard(&self) -> Reason {
        let is_grave = Gravity::of(self.known()) >= Gravity::FailedSensor;
        if is_grave { self.fault.reason } else { Reason::None }
    }

    fn known(&self) -> ChannelFault {
        ChannelFault::new(self.fault.reason, self.fault.channel)
    }

    #[inline(never)]
    fn weigh(
        &mut self,
        counter: u32,
        signals: &[ChannelFault; 2],
        circuit: Reason,
        timebase: &Timebase,
    ) -> bool {
        let is_of_flow = matches!(circuit, Reason::SensorReversed | Reason::FlowUnit);
        let circuit =
            ChannelFault::new(circuit, if is_of_flow { Channel::Flow } else { Channel::None });
        let known = self.known();
        let (mut gravest, mut is_seen) = (circuit, circuit == known);
        for &fault in signals {
            is_seen |= fault == known;
            if Gravity::of(fault) >= Gravity::of(gravest) {
                gravest = fault;
            }
        }
        if Gravity::of(gravest) <= Gravity::of(known) {
            self.unseen = if is_seen { 0 } else { self.unseen.saturating_add(1) };
            if self.unseen < timebase.points(QUIET) {
                return false;
            }
        }
        (self.fault.reason, self.fault.channel) = (gravest.reason, gravest.channel);
        (self.fault.counter, self.unseen) = (counter, 0);
        true
    }
}
