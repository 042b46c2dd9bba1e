//! The trend and the alerts, as the host sees them.

use crate::{Estimate, Pressure, Seconds, Volume};

/// The trend keeps this many whole half hours, and the one under way.
pub const TREND_PERIODS: usize = 48;

/// Means over some breaths. A margin is the mean of the breaths' own, since much of their error
/// is shared.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct Mechanics {
    /// How many breaths, up to 65,535. With none, the plain numbers are zero and nothing is valid.
    pub breaths: u32,
    /// Airway pressure at the end of exhalation.
    pub peep: Pressure,
    /// Through the flow sensor, into the patient.
    pub volume: Volume,
    /// cmH2O/L, from the equation of motion.
    pub elastance: Estimate,
    /// cmH2O·s/L, from the equation of motion.
    pub resistance: Estimate,
    /// cmH2O·s/L, at the tone and the end of exhalation.
    pub reactance: Estimate,
    /// The share of the breaths in which flow limitation was seen, from 0 to 1.
    pub flow_limited: f32,
}

/// Half an hour of the trend.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct TrendPeriod {
    /// From its start to the latest sample, to within a second.
    pub age: Seconds,
    /// Of its breaths, but for those that were spoiled or in a manoeuvre.
    pub mechanics: Mechanics,
    /// Bit n is set if an alert was raised for the change whose number is n.
    pub changes: u32,
}

/// What has happened to the lung.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
#[non_exhaustive]
pub enum LungChange {
    /// Compliance has fallen throughout the breath. Oedema, a pneumothorax, a tube in a bronchus
    /// or a tense abdomen would look the same.
    Derecruitment = 0,
    /// Compliance has fallen, and mostly towards the end of inspiration.
    Overdistension = 1,
    /// Exhalation is flow limited, and was not before.
    FlowLimitation = 2,
}

/// A lasting change of the lung at unchanged settings, with its evidence. It is given once: the
/// lung as it now is becomes the next baseline.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct WatchAlert {
    /// The host's counter at the start of the breath that confirmed it.
    pub start: u32,
    /// What has happened.
    pub change: LungChange,
    /// The tone showed it. Otherwise the breaths' own pressure and flow did.
    pub by_tone: bool,
    /// What set it off: the share of compliance lost, or the rise in the share of breaths that are
    /// flow limited. It is a detector's reading; the measurements are in `before` and `now`.
    pub size: f32,
    /// What `size` had to stay above.
    pub threshold: f32,
    /// How much the share of tidal recoil that grows with the square of volume has risen.
    /// Overdistension is a rise of more than half of `size`.
    pub bend: f32,
    /// The baseline.
    pub before: Mechanics,
    /// The breaths that confirmed it.
    pub now: Mechanics,
}

impl Mechanics {
    const EMPTY: Self = Self {
        breaths: 0,
        peep: Pressure::ZERO,
        volume: Volume::ZERO,
        elastance: Estimate::EMPTY,
        resistance: Estimate::EMPTY,
        reactance: Estimate::EMPTY,
        flow_limited: 0.0,
    };
}

impl WatchAlert {
    pub(crate) const EMPTY: Self = Self {
        start: 0,
        change: LungChange::Derecruitment,
        by_tone: false,
        size: 0.0,
        threshold: 0.0,
        bend: 0.0,
        before: Mechanics::EMPTY,
        now: Mechanics::EMPTY,
    };
}
