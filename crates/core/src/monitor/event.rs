//! What the background task has to say.

use super::Fault;
use crate::advise::brief_holds::PausesEnded;
use crate::advise::excitation::ToneChange;
use crate::advise::manoeuvre::ManoeuvreReport;
use crate::advise::peep::PeepAdvice;
use crate::advise::watch::WatchAlert;
use crate::breath::Breath;
use crate::estimate::circuit::CircuitTest;
use crate::estimate::impedance::Spectrum;
use crate::estimate::muscles::{Asynchrony, MuscleActivity};
use crate::estimate::occluded_effort::OccludedEffort;
use crate::estimate::occlusion::{ExpiratoryHold, Occlusion};
use crate::estimate::tracking::Tracking;

/// A result. Those of one breath come in this order, about half a second after it ends.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A fault began, changed or cleared.
    Fault(&'a Fault),
    /// A breath is over.
    Breath(&'a Breath),
    /// Impedance was updated: one event for each part that can be measured.
    Spectrum(&'a Spectrum),
    /// The breath held an end-inspiratory hold, or an occlusion manoeuvre has its average.
    Occlusion(&'a Occlusion),
    /// The tone was followed through the breath.
    Tracking(&'a Tracking),
    /// The advice of a PEEP trial is new, or has changed.
    PeepAdvice(&'a PeepAdvice),
    /// An end-expiratory hold was released.
    ExpiratoryHold(&'a ExpiratoryHold),
    /// A manoeuvre began, made a decision, or ended.
    Manoeuvre(&'a ManoeuvreReport),
    /// The lung has changed at unchanged settings.
    Watch(&'a WatchAlert),
    /// The tone has a new amplitude, or cannot give the precision asked for.
    Tone(&'a ToneChange),
    /// A step of the circuit test has ended.
    CircuitTest(&'a CircuitTest),
    /// The muscles' pressure was followed through the breath. It comes straight after the breath.
    MuscleActivity(&'a MuscleActivity),
    /// An effort that the ventilator did not match has ended.
    Asynchrony(&'a Asynchrony),
    /// An effort against a closed airway has ended, or an occlusion that was asked for was given up.
    OccludedEffort(&'a OccludedEffort),
    /// The pauses that were set have ended.
    PausesEnded(&'a PausesEnded),
}

/// What one slice of background work came to.
#[derive(Clone, Copy, Debug)]
pub enum Progress<'a> {
    /// There is nothing to do until more samples come.
    Idle,
    /// Some work was done, and there may be more.
    Busy,
    /// The work gave a result, and there may be more.
    Event(Event<'a>),
}
