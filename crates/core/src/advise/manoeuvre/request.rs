//! What the clinician asks for, and whether the envelope has room for it.

use crate::advise::Envelope;
use crate::advise::peep::MAX_PEEP_STEPS;
use crate::{PatientClass, Pressure, Seconds};

/// Finer steps are lost in the scatter of a ventilator's PEEP.
const FINEST_STEP: Pressure = Pressure(1.0);
/// The averaged curve gains nothing from more.
const MOST_REPEATS: u32 = 10;
/// In an adult. A shorter hold shows no plateau.
const SHORTEST_HOLD: Seconds = Seconds(1.0);

/// Which manoeuvre.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
#[non_exhaustive]
pub enum ManoeuvreKind {
    /// Steps down from a high PEEP until compliance falls, and returns to the best.
    PeepTrial = 0,
    /// Finds the lowest PEEP that abolishes expiratory flow limitation.
    Titration = 1,
    /// Repeats an expiratory and an inspiratory hold, and averages them.
    Occlusion = 2,
}

/// A manoeuvre to run. Start from [`Manoeuvre::new`]. Each kind reads only the fields it needs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Manoeuvre {
    /// Which manoeuvre.
    pub kind: ManoeuvreKind,
    /// The PEEP that the ventilator is set to now.
    pub present_peep: Pressure,
    /// Requested at once if the manoeuvre ends without an answer.
    pub fallback_peep: Pressure,
    /// The first step of a trial, or the most that a titration tries.
    pub highest_peep: Pressure,
    /// No step lies lower.
    pub lowest_peep: Pressure,
    /// Between steps: 1 cmH2O or more, and at most 16 steps in a trial.
    pub peep_step: Pressure,
    /// A trial ends this far above its best step, though never above `highest_peep`.
    pub peep_margin: Pressure,
    /// A trial recruits at this PEEP, before its descent and after it.
    pub recruitment_peep: Pressure,
    /// Each of those two times. Zero for no recruitment.
    pub recruitment_time: Seconds,
    /// The tone's amplitude in a trial or a titration, unless the host plays the tone.
    pub tone: Pressure,
    /// Valid occlusions to average: 1 to 10.
    pub repeats: u32,
    /// Before each occlusion, for total PEEP. Zero for none.
    pub expiratory_hold: Seconds,
    /// The occlusion itself.
    pub inspiratory_hold: Seconds,
    /// A trial or a titration goes on while the patient breathes, and is judged on the tone alone.
    /// Otherwise one breath with effort aborts it. Effort always aborts an occlusion.
    pub allows_effort: bool,
}

/// Why a manoeuvre cannot be started, or acknowledged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant's message says it all")]
pub enum ManoeuvreError {
    #[error("the envelope does not allow manoeuvres")]
    NotAllowed,
    #[error("a manoeuvre is under way, or its end is not yet reported and acknowledged")]
    UnderWay,
    #[error("the present PEEP must be given, and be one that the envelope sustains")]
    PresentPeep,
    #[error("the fallback PEEP must be given, and be one that the envelope sustains")]
    FallbackPeep,
    #[error("the steps of PEEP are too few, too many, too fine, or outside the envelope")]
    Steps,
    #[error("recruitment must be at or above the first step, and fit the envelope twice over")]
    Recruitment,
    #[error("the manoeuvre needs a tone, with an amplitude that the envelope allows")]
    Tone,
    #[error("holds must be long enough to show a plateau, fit the envelope, and number 1 to 10")]
    Holds,
}

impl Manoeuvre {
    pub(super) const EMPTY: Self = Self {
        kind: ManoeuvreKind::PeepTrial,
        present_peep: Pressure::ZERO,
        fallback_peep: Pressure::ZERO,
        highest_peep: Pressure::ZERO,
        lowest_peep: Pressure::ZERO,
        peep_step: Pressure::ZERO,
        peep_margin: Pressure::ZERO,
        recruitment_peep: Pressure::ZERO,
        recruitment_time: Seconds::ZERO,
        tone: Pressure::ZERO,
        repeats: 0,
        expiratory_hold: Seconds::ZERO,
        inspiratory_hold: Seconds::ZERO,
        allows_effort: false,
    };

    /// Settings that fit this class's default envelope, with no recruitment.
    pub fn new(
        kind: ManoeuvreKind,
        class: PatientClass,
        present_peep: Pressure,
        fallback_peep: Pressure,
    ) -> Self {
        let envelope = Envelope::new(class);
        let step = if class == PatientClass::Neonate { 1.0 } else { 2.0 };
        let (highest_peep, lowest_peep, peep_step) = match kind {
            ManoeuvreKind::Titration => {
                (envelope.sustained_peep * 0.75, Pressure::ZERO, FINEST_STEP)
            }
            _ => (envelope.sustained_peep, Pressure(2.0), Pressure(step)),
        };
        Self {
            kind,
            present_peep,
            fallback_peep,
            highest_peep,
            lowest_peep,
            peep_step,
            peep_margin: peep_step,
            recruitment_peep: envelope.highest_peep,
            recruitment_time: Seconds::ZERO,
            tone: Pressure(2.0),
            repeats: 3,
            expiratory_hold: Seconds(3.0) / class.pace(),
            inspiratory_hold: Seconds(4.0) / class.pace(),
            allows_effort: false,
        }
    }

    /// Names the first setting that is impossible.
    pub(crate) fn check(
        &self,
        class: PatientClass,
        envelope: &Envelope,
        host_plays_tone: bool,
    ) -> Result<(), ManoeuvreError> {
        use ManoeuvreError::*;
        let require = |holds: bool, error| if holds { Ok(()) } else { Err(error) };
        require(envelope.allows_manoeuvres, NotAllowed)?;
        require(envelope.sustains(self.present_peep), PresentPeep)?;
        require(envelope.sustains(self.fallback_peep), FallbackPeep)?;
        if self.kind == ManoeuvreKind::Occlusion {
            return require(self.holds_fit(class, envelope), Holds);
        }
        require(self.steps_fit(envelope), Steps)?;
        require(!self.recruits() || self.recruitment_fits(envelope), Recruitment)?;
        let is_audible = self.tone > Pressure::ZERO && self.tone <= envelope.oscillation;
        require(host_plays_tone || is_audible, Tone)
    }

    pub(super) fn goes_by_tone_alone(&self) -> bool {
        self.allows_effort && self.kind != ManoeuvreKind::Occlusion
    }

    pub(super) fn recruits(&self) -> bool {
        self.kind == ManoeuvreKind::PeepTrial && self.recruitment_time != Seconds::ZERO
    }

    fn steps_fit(&self, envelope: &Envelope) -> bool {
        let descents = (self.highest_peep - self.lowest_peep) / self.peep_step;
        let suits_kind = if self.kind == ManoeuvreKind::PeepTrial {
            // A peak needs a step on each side.
            (2.0..=(MAX_PEEP_STEPS - 1) as f32).contains(&descents)
                && (Pressure::ZERO..=envelope.highest_peep).contains(&self.peep_margin)
        } else {
            descents >= 1.0
        };
        suits_kind
            && envelope.sustains(self.highest_peep)
            && envelope.sustains(self.lowest_peep)
            && (FINEST_STEP..=envelope.peep_step).contains(&self.peep_step)
    }

    fn recruitment_fits(&self, envelope: &Envelope) -> bool {
        let is_timed = self.recruitment_peep > envelope.sustained_peep;
        let longest = if is_timed { envelope.recruitment_time } else { envelope.total_time } / 2.0;
        (self.highest_peep..=envelope.highest_peep).contains(&self.recruitment_peep)
            && (Seconds::ZERO..=longest).contains(&self.recruitment_time)
    }

    fn holds_fit(&self, class: PatientClass, envelope: &Envelope) -> bool {
        let lengths = SHORTEST_HOLD / class.pace()..=envelope.hold;
        (1..=MOST_REPEATS).contains(&self.repeats)
            && lengths.contains(&self.inspiratory_hold)
            && (lengths.contains(&self.expiratory_hold) || self.expiratory_hold == Seconds::ZERO)
    }
}
