//! Resistance and reactance within each breath, at one small tone.
//!
//! Each phase of the breath is cut into windows of about two cycles. `window` finds the impedance
//! in each, `course` keeps them in order and averages them, and `report` says what they show.

mod course;
mod limitation;
mod report;
mod tracker;
mod window;

pub use limitation::FlowLimitation;
pub(crate) use report::compliance_at;
pub use report::{TRACKING_POINTS, Tracking, TrackingPoint};
pub(crate) use tracker::Tracker;
