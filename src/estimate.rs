//! A number with its margin, and the reasons why one may be refused.

use crate::mirror::{CBool, mirror};
use oscivent_core::{Estimate, Reason};

mirror! {
    #[of(Reason)]
    #[repr(u16)]
    enum osv_reason {
        None = 0,
        NotMeasured = 1,
        Imprecise = 2,
        TooFewBreaths = 3,
        Incomplete = 4,
        SettingsChanged = 5,
        MarkedUnusable = 10,
        MissingSamples = 11,
        Overrun = 12,
        NotFinite = 13,
        OutOfRange = 14,
        SensorClipped = 15,
        SensorStuck = 16,
        SensorReversed = 17,
        FlowUnit = 18,
        Disconnection = 30,
        Obstruction = 31,
        Leak = 32,
        Effort = 33,
        Cough = 34,
        PoorFit = 35,
        NeedsToneOrPause = 36,
        TooLittleExcitation = 50,
        NonLinear = 51,
        NoOesophagealPressure = 52,
        EquipmentTolerance = 53,
        HoldTooShort = 70,
        HoldLeak = 71,
        HoldEffort = 72,
        NoEffort = 75,
        ReactanceNotNegative = 90,
        NoTrial = 110,
        NotBracketed = 111,
        TooFewFrequencies = 130,
        NotPassive = 131,
        NotIdentifiable = 132,
        Veto = 150,
        PressureLimit = 151,
        PlateauLimit = 152,
        PeepLimit = 153,
        RecruitmentLimit = 154,
        TimeLimit = 155,
        OverdistensionLimit = 156,
        PeepNotFollowed = 157,
        HoldNotFollowed = 158,
        NoBreaths = 159,
        Stopped = 160,
        MalformedCall = 161,
        NotConfirmed = 162,
        FlowLimited = 163,
        CircuitLeak = 200,
        CircuitNotSealed = 201,
        CircuitNotOpen = 202,
        TestNotFollowed = 203,
        FlowSensorsDisagree = 204,
    }

    #[of(Estimate)]
    struct osv_estimate {
        value: f32,
        margin: f32,
        reason: osv_reason,
        valid: CBool,
    }
}
