//! Decisions drawn from the estimates.

mod envelope;
pub mod excitation;
pub mod manoeuvre;
pub mod peep;
pub(crate) mod tone_level;
pub mod watch;

pub use envelope::Envelope;
