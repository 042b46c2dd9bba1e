//! Decisions drawn from the estimates.

mod envelope;
pub mod manoeuvre;
pub mod peep;

pub use envelope::Envelope;
