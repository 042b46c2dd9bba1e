//! One corrected instant of the signals, at the rate of the analysis.

use super::{PatientClass, Reason};
use crate::{Flow, Hertz, Pressure, Seconds};

/// Where in the breath a sample lies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Not known. From the host, this asks for the phase to be found from the signals.
    #[default]
    Unknown,
    /// Gas is being delivered.
    Inspiration,
    /// Flow has stopped after an inspiration, and exhalation has not begun.
    InspiratoryHold,
    /// The patient is free to exhale.
    Exhalation,
    /// Both valves are closed at the end of an exhalation.
    ExpiratoryHold,
}

/// The flow waveform that the library was proposing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Excitation {
    /// None, though the host may be playing its own.
    #[default]
    None,
    Enhanced,
    Optimal,
}

/// The signals at one instant, aligned and corrected for the sensors, the circuit and the tube.
/// Every value is finite: a spoiled point repeats the last good values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Point {
    /// The host's counter. It wraps.
    pub counter: u32,
    /// At the airway opening, where PEEP and peak pressure are set.
    pub airway_pressure: Pressure,
    /// Beyond the declared tube: the pressure that mechanics are fitted to.
    pub pressure: Pressure,
    pub flow: Flow,
    /// Means nothing unless `has_oesophageal`.
    pub oesophageal: Pressure,
    pub has_oesophageal: bool,
    /// As the host gave it.
    pub announced: Phase,
    pub excitation: Excitation,
    /// Why this point cannot be used. After `MissingSamples` or `Overrun`, time has jumped too.
    pub spoiled: Reason,
}

impl Point {
    pub const EMPTY: Self = Self {
        counter: 0,
        airway_pressure: Pressure::ZERO,
        pressure: Pressure::ZERO,
        flow: Flow::ZERO,
        oesophageal: Pressure::ZERO,
        has_oesophageal: false,
        announced: Phase::Unknown,
        excitation: Excitation::None,
        spoiled: Reason::None,
    };
}

/// What every stage of the analysis needs to know about time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Timebase {
    pub class: PatientClass,
    /// From one point to the next.
    pub interval: Seconds,
    /// Host samples averaged into each point.
    pub stride: u32,
}

impl Timebase {
    pub const EMPTY: Self = Self { class: PatientClass::Adult, interval: Seconds::ZERO, stride: 0 };

    pub fn new(class: PatientClass, sample_rate: Hertz) -> Self {
        // The 1 % keeps a clock that runs slightly fast from halving the rate.
        let stride = (0.99 * (sample_rate / class.fastest_analysis())) as u32 + 1;
        Self { class, interval: sample_rate.period() * stride as f32, stride }
    }

    /// The nearest whole number of points.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn points(self, time: Seconds) -> u32 {
        (time / self.interval + 0.5) as u32
    }

    /// What a time in an adult's breath becomes in this patient's.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn scaled(self, adult: Seconds) -> Seconds {
        adult / self.class.pace()
    }
}
