//! A manoeuvre's decisions, as the host sees them.

use super::pressures::Pressures;
use super::{Findings, ManoeuvreKind, Outcome};
use crate::advise::peep::PeepRule;
use crate::estimate::tracking::FlowLimitation;
use crate::{Estimate, Pressure, Reason, Seconds};

/// Where a manoeuvre stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u32)]
#[non_exhaustive]
pub enum ManoeuvreState {
    /// There is none.
    #[default]
    Idle = 0,
    /// It is under way.
    Running = 1,
    /// It has its answer. The PEEP that it found is requested until the host acknowledges it.
    Completed = 2,
    /// It ended with no answer. The fallback PEEP is requested until the host acknowledges it.
    Aborted = 3,
}

/// What a manoeuvre decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
#[non_exhaustive]
pub enum Decision {
    /// To begin.
    Started = 0,
    /// To raise PEEP towards the top of a trial, since the pressures leave room. With a reason, the
    /// chosen PEEP was not confirmed, and the lung is to be reopened at the first step.
    Climb = 1,
    /// To stay at this PEEP and recruit. A reason names the limit that stopped the climb.
    Recruit = 2,
    /// To measure at a lower PEEP. A reason names the limit that cut the top of the trial short.
    StepDown = 3,
    /// To measure at a higher PEEP, since exhalation is flow limited.
    StepUp = 4,
    /// To go no lower: compliance has fallen, and the best PEEP is known.
    FallConfirmed = 5,
    /// To go to the chosen PEEP, and see that it does what it was chosen for.
    Confirm = 6,
    /// To ask for an expiratory hold, and an inspiratory hold in the breath after it.
    Occlude = 7,
    /// To let the lung rest before the next occlusion. A reason says why the last was refused.
    Rest = 8,
    /// To end with an answer.
    Completed = 9,
    /// To end with no answer, at the fallback PEEP. The reason says why.
    Aborted = 10,
}

/// One decision of a manoeuvre, with the numbers behind it. They are those of the PEEP that the
/// patient was at when it was made.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct ManoeuvreReport {
    /// Which manoeuvre.
    pub kind: ManoeuvreKind,
    /// What it decided.
    pub decision: Decision,
    /// See the decision.
    pub reason: Reason,
    /// The host's counter: at an ending, in the tick that it took effect; otherwise at the last
    /// sample that the analysis had seen.
    pub counter: u32,
    /// Since the start.
    pub elapsed: Seconds,
    /// Requested from now on.
    pub peep: Pressure,
    /// The best step of a trial, or the lowest PEEP free of flow limitation. NaN until known.
    pub best_peep: Pressure,
    /// At the end of the last breath. NaN before the first.
    pub measured_peep: Pressure,
    /// Of the last breath, from its mechanics. NaN before the first.
    pub plateau_pressure: Pressure,
    /// Of the last breath, or the pressure in the tick that passed a limit. NaN before the first.
    pub peak_pressure: Pressure,
    /// Breaths at this PEEP.
    pub breaths: u32,
    /// cmH2O·s/L, at the tone and at the end of exhalation, over those breaths.
    pub reactance: Estimate,
    /// cmH2O·s/L: the same at the trial's best step so far.
    pub best_reactance: Estimate,
    /// L/cmH2O: tidal compliance over those breaths.
    pub compliance: Estimate,
    /// cmH2O·s/L: ΔXrs in the last breath.
    pub delta_reactance: Estimate,
    /// In the last breath.
    pub flow_limitation: FlowLimitation,
    /// Valid occlusions so far.
    pub occlusions: u32,
    /// Whether a trial's `best_peep` is a peak, or the lowest step before collapse begins.
    pub rule: PeepRule,
    /// A trial's reactance has shown a collapse that tidal compliance understates, because units
    /// reopen within each breath. The trial follows reactance.
    pub tidal_recruitment: bool,
}

impl ManoeuvreReport {
    pub(super) const EMPTY: Self = Self {
        kind: ManoeuvreKind::PeepTrial,
        decision: Decision::Started,
        reason: Reason::None,
        counter: 0,
        elapsed: Seconds::ZERO,
        peep: Pressure::ZERO,
        best_peep: Pressure::ZERO,
        measured_peep: Pressure::ZERO,
        plateau_pressure: Pressure::ZERO,
        peak_pressure: Pressure::ZERO,
        breaths: 0,
        reactance: Estimate::EMPTY,
        best_reactance: Estimate::EMPTY,
        compliance: Estimate::EMPTY,
        delta_reactance: Estimate::EMPTY,
        flow_limitation: FlowLimitation::Unknown,
        occlusions: 0,
        rule: PeepRule::None,
        tidal_recruitment: false,
    };

    /// With nothing measured yet.
    pub(super) fn started(kind: ManoeuvreKind, peep: Pressure, counter: u32) -> Self {
        let (unknown, unmeasured) = (Pressure(f32::NAN), Estimate::refused(Reason::NotMeasured));
        Self {
            kind,
            counter,
            peep,
            best_peep: unknown,
            measured_peep: unknown,
            plateau_pressure: unknown,
            peak_pressure: unknown,
            reactance: unmeasured,
            best_reactance: unmeasured,
            compliance: unmeasured,
            delta_reactance: unmeasured,
            ..Self::EMPTY
        }
    }

    /// Keeps only what a host needs in order to end the manoeuvre, for when the patient has changed.
    pub fn forget_measurements(&mut self) {
        let Self { kind, decision, reason, counter, elapsed, peep, .. } = *self;
        *self = Self { decision, reason, elapsed, ..Self::started(kind, peep, counter) };
    }

    pub(super) fn note(&mut self, found: &Findings<'_>, pressures: &Pressures) {
        self.measured_peep = found.breath.peep;
        (self.plateau_pressure, self.peak_pressure) = (pressures.plateau, pressures.peak);
        (self.delta_reactance, self.flow_limitation) = match found.tracking {
            Some(tracking) => (tracking.delta_reactance, tracking.flow_limitation),
            None => (Estimate::refused(Reason::NotMeasured), FlowLimitation::Unknown),
        };
    }

    pub(super) fn end(&mut self, outcome: &Outcome) {
        self.decision =
            if outcome.reason.is_fault() { Decision::Aborted } else { Decision::Completed };
        (self.reason, self.peep) = (outcome.reason, outcome.peep);
        (self.counter, self.elapsed) = (outcome.counter, outcome.elapsed);
        if matches!(outcome.reason, Reason::PressureLimit | Reason::PlateauLimit) {
            self.peak_pressure = self.peak_pressure.max(outcome.pressure);
        }
    }
}
