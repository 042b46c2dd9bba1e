//! The words for what can be wrong.

use core::ffi::CStr;

/// Why a result is not valid. Later releases may add reasons.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(u16)]
#[non_exhaustive]
pub enum Reason {
    /// Nothing is wrong.
    #[default]
    None = 0,
    /// Nothing in the signals measures this.
    NotMeasured = 1,
    /// The 95 % interval is too wide to be of use.
    Imprecise = 2,
    /// Too few good breaths so far.
    TooFewBreaths = 3,
    /// Only part of the breath was seen.
    Incomplete = 4,
    /// The settings changed.
    SettingsChanged = 5,
    /// The host marked samples as unusable.
    MarkedUnusable = 10,
    /// Samples are missing.
    MissingSamples = 11,
    /// The background task fell behind and samples were lost.
    Overrun = 12,
    /// A value is NaN or infinite.
    NotFinite = 13,
    /// A sample is beyond what an airway sensor can read.
    OutOfRange = 14,
    /// A sensor is at the end of its range.
    SensorClipped = 15,
    /// A sensor is stuck.
    SensorStuck = 16,
    /// The flow sensor is reversed.
    SensorReversed = 17,
    /// Flow is not in litres a second, or the patient class is wrong.
    FlowUnit = 18,
    /// The patient is disconnected.
    Disconnection = 30,
    /// The airway or the circuit is obstructed.
    Obstruction = 31,
    /// The leak is too large to correct.
    Leak = 32,
    /// The patient is making an effort.
    Effort = 33,
    /// A cough or a jolt disturbed the signals.
    Cough = 34,
    /// The signals do not follow a passive lung.
    PoorFit = 35,
    /// The patient is breathing, and it would take a tone or a pause to measure this.
    NeedsToneOrPause = 36,
    /// Too little flow at this frequency.
    TooLittleExcitation = 50,
    /// The response is not linear.
    NonLinear = 51,
    /// There is no oesophageal pressure.
    NoOesophagealPressure = 52,
    /// The tube, the circuit or the delay is not known well enough.
    EquipmentTolerance = 53,
    /// The hold is too short to show this.
    HoldTooShort = 70,
    /// Pressure leaked away during the hold.
    HoldLeak = 71,
    /// The patient made an effort during the hold.
    HoldEffort = 72,
    /// No effort was strong enough to tell from a heartbeat.
    NoEffort = 75,
    /// Reactance is not clearly negative, so it gives no compliance.
    ReactanceNotNegative = 90,
    /// No decremental PEEP trial has been seen.
    NoTrial = 110,
    /// The best PEEP lies at the edge of the steps tried.
    NotBracketed = 111,
    /// Too few frequencies for this model.
    TooFewFrequencies = 130,
    /// No passive lung has this spectrum.
    NotPassive = 131,
    /// The data cannot fix this parameter.
    NotIdentifiable = 132,
    /// The host vetoed it.
    Veto = 150,
    /// Airway pressure passed the envelope's limit.
    PressureLimit = 151,
    /// Plateau pressure passed the envelope's limit, or would have.
    PlateauLimit = 152,
    /// PEEP would have left the envelope's range.
    PeepLimit = 153,
    /// The envelope's time at recruitment pressure is used up.
    RecruitmentLimit = 154,
    /// The envelope's time for a manoeuvre is used up.
    TimeLimit = 155,
    /// Raising PEEP distended the lung more than the envelope allows.
    OverdistensionLimit = 156,
    /// The measured PEEP is not the one requested.
    PeepNotFollowed = 157,
    /// The ventilator did not hold as requested, or did not announce it.
    HoldNotFollowed = 158,
    /// No breaths are seen.
    NoBreaths = 159,
    /// The host stopped it.
    Stopped = 160,
    /// A tick had no sample that could be read.
    MalformedCall = 161,
    /// The lung has lost compliance at the chosen PEEP.
    NotConfirmed = 162,
    /// Exhalation is flow limited.
    FlowLimited = 163,
    /// The circuit leaks.
    CircuitLeak = 200,
    /// The Y-piece is not sealed.
    CircuitNotSealed = 201,
    /// The Y-piece is not open to the room.
    CircuitNotOpen = 202,
    /// The valves did not follow the circuit test.
    TestNotFollowed = 203,
    /// The two flow sensors differ too much.
    FlowSensorsDisagree = 204,
}

impl Reason {
    /// The reason in plain English.
    pub const fn text(self) -> &'static CStr {
        match self {
            Self::None => c"nothing is wrong",
            Self::NotMeasured => c"nothing in the signals measures this",
            Self::Imprecise => c"the 95 % interval is too wide to be of use",
            Self::TooFewBreaths => c"too few good breaths so far",
            Self::Incomplete => c"only part of the breath was seen",
            Self::SettingsChanged => c"the settings changed",
            Self::MarkedUnusable => c"the host marked samples as unusable",
            Self::MissingSamples => c"samples are missing",
            Self::Overrun => c"the background task fell behind and samples were lost",
            Self::NotFinite => c"a value is NaN or infinite",
            Self::OutOfRange => c"a sample is beyond what an airway sensor can read",
            Self::SensorClipped => c"a sensor is at the end of its range",
            Self::SensorStuck => c"a sensor is stuck",
            Self::SensorReversed => c"the flow sensor is reversed",
            Self::FlowUnit => c"flow is not in litres a second, or the patient class is wrong",
            Self::Disconnection => c"the patient is disconnected",
            Self::Obstruction => c"the airway or the circuit is obstructed",
            Self::Leak => c"the leak is too large to correct",
            Self::Effort => c"the patient is making an effort",
            Self::Cough => c"a cough or a jolt disturbed the signals",
            Self::PoorFit => c"the signals do not follow a passive lung",
            Self::NeedsToneOrPause => c"the patient is breathing, so this needs a tone or a pause",
            Self::TooLittleExcitation => c"too little flow at this frequency",
            Self::NonLinear => c"the response is not linear",
            Self::NoOesophagealPressure => c"there is no oesophageal pressure",
            Self::EquipmentTolerance => c"the declared equipment is not known well enough",
            Self::HoldTooShort => c"the hold is too short to show this",
            Self::HoldLeak => c"pressure leaked away during the hold",
            Self::NoEffort => c"no effort was strong enough to measure",
            Self::HoldEffort => c"the patient made an effort during the hold",
            Self::ReactanceNotNegative => {
                c"reactance is not clearly negative, so it gives no compliance"
            }
            Self::NoTrial => c"no decremental PEEP trial has been seen",
            Self::NotBracketed => c"the best PEEP lies at the edge of the steps tried",
            Self::TooFewFrequencies => c"too few frequencies for this model",
            Self::NotPassive => c"no passive lung has this spectrum",
            Self::NotIdentifiable => c"the data cannot fix this parameter",
            Self::Veto => c"the host vetoed it",
            Self::PressureLimit => c"airway pressure passed the envelope's limit",
            Self::PlateauLimit => c"plateau pressure passed the envelope's limit, or would have",
            Self::PeepLimit => c"PEEP would have left the envelope's range",
            Self::RecruitmentLimit => c"the envelope's time at recruitment pressure is used up",
            Self::TimeLimit => c"the envelope's time for a manoeuvre is used up",
            Self::OverdistensionLimit => {
                c"raising PEEP distended the lung more than the envelope allows"
            }
            Self::PeepNotFollowed => c"the measured PEEP is not the one requested",
            Self::HoldNotFollowed => {
                c"the ventilator did not hold as requested, or did not announce it"
            }
            Self::NoBreaths => c"no breaths are seen",
            Self::Stopped => c"the host stopped it",
            Self::MalformedCall => c"a tick had no sample that could be read",
            Self::NotConfirmed => c"the lung has lost compliance at the chosen PEEP",
            Self::FlowLimited => c"exhalation is flow limited",
            Self::CircuitLeak => c"the circuit leaks",
            Self::CircuitNotSealed => c"the Y-piece is not sealed",
            Self::CircuitNotOpen => c"the Y-piece is not open to the room",
            Self::TestNotFollowed => c"the valves did not follow the circuit test",
            Self::FlowSensorsDisagree => c"the two flow sensors differ too much",
        }
    }

    /// The reason with this number, if there is one.
    pub const fn from_code(code: u16) -> Option<Self> {
        Some(match code {
            0 => Self::None,
            1 => Self::NotMeasured,
            2 => Self::Imprecise,
            3 => Self::TooFewBreaths,
            4 => Self::Incomplete,
            5 => Self::SettingsChanged,
            10 => Self::MarkedUnusable,
            11 => Self::MissingSamples,
            12 => Self::Overrun,
            13 => Self::NotFinite,
            14 => Self::OutOfRange,
            15 => Self::SensorClipped,
            16 => Self::SensorStuck,
            17 => Self::SensorReversed,
            18 => Self::FlowUnit,
            30 => Self::Disconnection,
            31 => Self::Obstruction,
            32 => Self::Leak,
            33 => Self::Effort,
            34 => Self::Cough,
            35 => Self::PoorFit,
            36 => Self::NeedsToneOrPause,
            50 => Self::TooLittleExcitation,
            51 => Self::NonLinear,
            52 => Self::NoOesophagealPressure,
            53 => Self::EquipmentTolerance,
            70 => Self::HoldTooShort,
            71 => Self::HoldLeak,
            72 => Self::HoldEffort,
            75 => Self::NoEffort,
            90 => Self::ReactanceNotNegative,
            110 => Self::NoTrial,
            111 => Self::NotBracketed,
            130 => Self::TooFewFrequencies,
            131 => Self::NotPassive,
            132 => Self::NotIdentifiable,
            150 => Self::Veto,
            151 => Self::PressureLimit,
            152 => Self::PlateauLimit,
            153 => Self::PeepLimit,
            154 => Self::RecruitmentLimit,
            155 => Self::TimeLimit,
            156 => Self::OverdistensionLimit,
            157 => Self::PeepNotFollowed,
            158 => Self::HoldNotFollowed,
            159 => Self::NoBreaths,
            160 => Self::Stopped,
            161 => Self::MalformedCall,
            162 => Self::NotConfirmed,
            163 => Self::FlowLimited,
            200 => Self::CircuitLeak,
            201 => Self::CircuitNotSealed,
            202 => Self::CircuitNotOpen,
            203 => Self::TestNotFollowed,
            204 => Self::FlowSensorsDisagree,
            _ => return None,
        })
    }

    /// Whether something is wrong.
    pub fn is_fault(self) -> bool {
        self != Self::None
    }

    /// The first fault of the two.
    pub(crate) fn or(self, other: Self) -> Self {
        if self.is_fault() { self } else { other }
    }
}

impl core::fmt::Display for Reason {
    fn fmt(&self, formatter: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        formatter.write_str(self.text().to_str().unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_reason_comes_back_from_its_number() {
        let known: Vec<u16> = (0..1000).filter(|code| Reason::from_code(*code).is_some()).collect();
        assert!(known.iter().all(|code| Reason::from_code(*code).unwrap() as u16 == *code));
        let number = |line: &str| line.split_once(" = ")?.1.strip_suffix(',')?.parse().ok();
        assert_eq!(
            known,
            include_str!("reason.rs").lines().filter_map(number).collect::<Vec<u16>>()
        );
    }
}
