//! Brief holds in a patient who breathes: a pause every so many breaths, and the occlusion of one effort.
//!
//! Unlike the other manoeuvres they leave PEEP and the tone to the host, and need no acknowledgement.
//! The `schedule` orders one hold at a time from the background task, so a task that stalls orders no
//! more. The guard checks each `order` against the envelope, times the hold, and says how it ended.

mod order;
mod schedule;

pub(crate) use order::{HoldExchange, HoldKind, HoldOrder, HoldOutcome};
pub use schedule::PausesEnded;
pub(crate) use schedule::{PauseSchedule, occlusion_fits, pauses_fit};
