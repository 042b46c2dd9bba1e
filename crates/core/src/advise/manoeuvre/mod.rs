//! Manoeuvres that the library runs, when the host allows it and the clinician starts one.
//!
//! The `sequencer` decides once a breath, in the background, and asks `trial`, `titration` or
//! `occlusions` what comes next. Its wishes reach the control loop as a `directive`, and nothing
//! there trusts them: the guard enforces the envelope, and has the last word on how a manoeuvre ends.

mod descent;
mod directive;
mod occlusions;
mod pressures;
mod report;
mod request;
mod requested_peep;
mod sequencer;
mod situation;
mod status;
mod titration;
mod trial;

pub(crate) use directive::{Directive, Outcome, PEEP_STEP_INTERVAL};
pub use report::{Decision, ManoeuvreReport, ManoeuvreState};
pub use request::{Manoeuvre, ManoeuvreError, ManoeuvreKind};
pub(crate) use sequencer::ManoeuvreSequencer;
pub(crate) use situation::Findings;
pub(crate) use status::ManoeuvreStatus;
