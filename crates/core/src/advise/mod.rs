//! Decisions drawn from the estimates.

pub mod brief_holds;
mod envelope;
pub mod excitation;
pub mod manoeuvre;
pub mod peep;
pub(crate) mod tone_level;
pub mod watch;

pub use envelope::Envelope;
