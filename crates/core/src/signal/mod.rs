//! Samples as the sensors give them, their corrections, and the words for what can be wrong.

mod alignment;
mod class;
mod conditioner;
mod equipment;
mod estimate;
mod fault;
mod frozen;
mod intake;
mod point;
mod reason;
mod screening;

pub(crate) use alignment::longest_delay;
pub use class::PatientClass;
pub(crate) use conditioner::Conditioner;
pub use equipment::{Circuit, Equipment, Sensors, Tolerances, Tube, TubeLaw};
pub(crate) use equipment::{MOST_CIRCUIT_COMPLIANCE, MOST_FLOW_MISMATCH};
pub use estimate::Estimate;
pub use fault::Channel;
pub(crate) use fault::{ChannelFault, Flaws};
pub use intake::Sample;
pub(crate) use intake::{Intake, Reading};
pub use point::Phase;
pub(crate) use point::{Excitation, Point, Timebase};
pub use reason::Reason;
pub(crate) use screening::Screening;
