//! Resistance and reactance within each breath, at one small tone.
//!
//! `tracker` cuts each phase of the breath into windows of about two cycles, `window` finds the
//! impedance in each, `course` keeps them in order, and `summary` says what they show.

mod course;
mod history;
mod limitation;
mod report;
mod summary;
mod tracker;
mod window;

pub use limitation::FlowLimitation;
pub(crate) use report::compliance_at;
pub use report::{MAX_TRACKING_POINTS, Tracking, TrackingPoint};
pub(crate) use tracker::Tracker;

#[cfg(test)]
mod tests;
