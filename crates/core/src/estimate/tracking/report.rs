//! What the tone showed in one breath, as the host sees it.

use super::FlowLimitation;
use crate::{Estimate, Hertz, Reason, Resistance, Seconds};

/// The most points that describe one breath.
pub const MAX_TRACKING_POINTS: usize = 16;

/// The widest margin of a valid value: as a share of the impedance, or of a compliance itself.
pub(super) const WIDEST_MARGIN: f32 = 0.1;

/// The impedance at the tone, over a few of its cycles.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct TrackingPoint {
    /// From the start of the breath to the middle of those cycles.
    pub time: Seconds,
    /// NaN unless valid.
    pub resistance: Resistance,
    /// NaN unless valid.
    pub reactance: Resistance,
    /// The half-width of the 95 % interval of each. NaN unless valid.
    pub margin: Resistance,
    /// Why it is not valid.
    pub reason: Reason,
    /// Whether the resistance and reactance may be used.
    pub valid: bool,
    /// In exhalation, rather than inspiration.
    pub exhaling: bool,
}

/// Resistance and reactance within one breath, at the tracking tone.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct Tracking {
    /// The host's counter at the start of inspiration.
    pub start: u32,
    /// The frequency of the tone.
    pub frequency: Hertz,
    /// cmH2O, from mean to peak: the tone as it reached the patient.
    pub amplitude: Estimate,
    /// cmH2O·s/L, the mean over inspiration.
    pub inspiratory_resistance: Estimate,
    /// cmH2O·s/L, the mean over inspiration.
    pub inspiratory_reactance: Estimate,
    /// cmH2O·s/L, the mean over exhalation.
    pub expiratory_resistance: Estimate,
    /// cmH2O·s/L, the mean over exhalation.
    pub expiratory_reactance: Estimate,
    /// cmH2O·s/L, from when 85 % of the breath has been exhaled, and over at most the last two
    /// thirds of exhalation. It covers at least the last second (half a second at a neonate's tone),
    /// or the last half of exhalation if that is shorter.
    pub end_expiratory_resistance: Estimate,
    /// cmH2O·s/L, over the same time.
    pub end_expiratory_reactance: Estimate,
    /// L/cmH2O: −1 / (2π · frequency · reactance), where reactance is clearly negative.
    /// Inertance, above all that of an undeclared tube, makes it larger than the lung's.
    pub end_expiratory_compliance: Estimate,
    /// cmH2O·s/L: ΔXrs, mean inspiratory less mean expiratory reactance.
    pub delta_reactance: Estimate,
    /// The ΔXrs from which this patient counts as flow limited.
    pub limitation_threshold: Resistance,
    /// A ΔXrs too imprecise to be valid can still lie clearly on one side of the threshold.
    pub flow_limitation: FlowLimitation,
    /// How many of `points` are filled.
    pub point_count: u32,
    /// In order of time.
    pub points: [TrackingPoint; MAX_TRACKING_POINTS],
    /// cmH2O·s/L, over the last few cycles of inspiration. It lies above the end-expiratory reactance
    /// where the breath recruits, and below it where the breath overdistends.
    pub end_inspiratory_reactance: Estimate,
    /// End-inspiratory and end-expiratory reactance, for comparing one PEEP with another. Their
    /// margins leave out the equipment's tolerances, which move every breath alike.
    pub(crate) comparable_reactances: (Estimate, Estimate),
}

impl TrackingPoint {
    pub(super) const EMPTY: Self = Self {
        time: Seconds::ZERO,
        resistance: Resistance::ZERO,
        reactance: Resistance::ZERO,
        margin: Resistance::ZERO,
        reason: Reason::None,
        valid: false,
        exhaling: false,
    };
}

impl Tracking {
    pub(crate) const EMPTY: Self = Self {
        start: 0,
        frequency: Hertz::ZERO,
        amplitude: Estimate::EMPTY,
        inspiratory_resistance: Estimate::EMPTY,
        inspiratory_reactance: Estimate::EMPTY,
        expiratory_resistance: Estimate::EMPTY,
        expiratory_reactance: Estimate::EMPTY,
        end_expiratory_resistance: Estimate::EMPTY,
        end_expiratory_reactance: Estimate::EMPTY,
        end_expiratory_compliance: Estimate::EMPTY,
        delta_reactance: Estimate::EMPTY,
        limitation_threshold: Resistance::ZERO,
        flow_limitation: FlowLimitation::Unknown,
        point_count: 0,
        points: [TrackingPoint::EMPTY; MAX_TRACKING_POINTS],
        end_inspiratory_reactance: Estimate::EMPTY,
        comparable_reactances: (Estimate::EMPTY, Estimate::EMPTY),
    };

    /// The points that are filled.
    pub fn points(&self) -> &[TrackingPoint] {
        self.points.get(..self.point_count as usize).unwrap_or_default()
    }
}

/// The compliance that has this reactance at the tone, in L/cmH2O.
#[inline(never)]
pub(crate) fn compliance_at(tone: Hertz, reactance: Estimate) -> Estimate {
    if !reactance.valid {
        return reactance;
    }
    if reactance.value + reactance.margin >= 0.0 {
        return Estimate::refused(Reason::ReactanceNotNegative);
    }
    let compliance = -1.0 / (tone.angular() * reactance.value);
    Estimate::new(compliance, compliance * reactance.margin / reactance.value).within(WIDEST_MARGIN)
}
