//! What can be wrong with a sample, and in which of its channels.

use super::Reason;

/// One of the signals that the host measures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u32)]
#[non_exhaustive]
pub enum Channel {
    /// No one channel is at fault, as in a disconnection or when samples are missing.
    #[default]
    None = 0,
    /// Airway pressure.
    Pressure = 1,
    /// Flow.
    Flow = 2,
    /// Oesophageal pressure. Its faults void only the results of the lung and the chest wall.
    Oesophageal = 3,
}

/// A reason, with the channel that it concerns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ChannelFault {
    pub reason: Reason,
    pub channel: Channel,
}

impl ChannelFault {
    pub const NONE: Self = Self::new(Reason::None, Channel::None);

    pub const fn new(reason: Reason, channel: Channel) -> Self {
        Self { reason, channel }
    }
}

/// A set of things that are wrong with some samples. The lowest bit is the one to report.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Flaws(pub(super) u32);

macro_rules! flaws {
    ($($bit:literal $name:ident: $reason:ident, $channel:ident;)*) => {
        impl Flaws {
            $(pub const $name: Self = Self(1 << $bit);)*

            /// The flaw to report.
            #[inline(always)]
            pub fn fault(self) -> ChannelFault {
                const FAULTS: &[ChannelFault] =
                    &[$(ChannelFault::new(Reason::$reason, Channel::$channel)),*];
                FAULTS.get(self.0.trailing_zeros() as usize).copied().unwrap_or(ChannelFault::NONE)
            }
        }
    };
}

// A jump in time comes first, because every estimator must hear of it.
flaws! {
    0 OVERRUN: Overrun, None;
    1 GAP: MissingSamples, None;
    2 BLANK: MalformedCall, None;
    3 UNUSABLE: MarkedUnusable, None;
    4 BOTH_NOT_FINITE: NotFinite, None;
    5 PRESSURE_NOT_FINITE: NotFinite, Pressure;
    6 FLOW_NOT_FINITE: NotFinite, Flow;
    7 PRESSURE_OUT_OF_RANGE: OutOfRange, Pressure;
    8 FLOW_OUT_OF_RANGE: FlowUnit, Flow;
    9 BALLOON_NOT_FINITE: NotFinite, Oesophageal;
    10 BALLOON_OUT_OF_RANGE: OutOfRange, Oesophageal;
    11 NO_BALLOON: None, None;
}

impl Flaws {
    pub const NONE: Self = Self(0);

    /// Whether the airway's pressure and flow are real measurements, though time may have jumped.
    pub fn has_airway_values(self) -> bool {
        self.0 & (Self::BALLOON_NOT_FINITE.0 - Self::BLANK.0) == 0
    }

    /// The same, of the oesophageal pressure.
    pub fn has_oesophageal_value(self) -> bool {
        self.0 < Self::BALLOON_NOT_FINITE.0
    }
}

impl core::ops::BitOrAssign for Flaws {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}
