//! The muscles' activity, as the host sees it.

use crate::breath::Trace;
use crate::{Estimate, Pressure, Reason, Seconds};

/// The most points in the muscle pressure of one breath.
pub const MAX_MUSCLE_POINTS: usize = 80;

const _: () = assert!(Trace::CAPACITY <= MAX_MUSCLE_POINTS);

/// Muscle pressure through one breath, for the host to draw.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct MuscleActivity {
    /// The host's counter at the start of the breath's inspiration.
    pub start: u32,
    /// The points that are filled. There are none if muscle pressure was refused.
    pub count: u32,
    /// The share of recent breaths and ineffective efforts that were asynchronous, from 0 to 1. It
    /// remembers about a hundred of them.
    pub asynchrony_index: Estimate,
    /// Of each point, from `start`. Points are closest just after each change of phase.
    pub time: [Seconds; MAX_MUSCLE_POINTS],
    /// At each point. A pull is positive, and a push negative.
    pub pressure: [Pressure; MAX_MUSCLE_POINTS],
    /// Why there are no points, if there are none.
    pub reason: Reason,
}

impl MuscleActivity {
    pub(crate) const EMPTY: Self = Self {
        start: 0,
        count: 0,
        asynchrony_index: Estimate::EMPTY,
        time: [Seconds::ZERO; MAX_MUSCLE_POINTS],
        pressure: [Pressure::ZERO; MAX_MUSCLE_POINTS],
        reason: Reason::None,
    };

    /// The time and the pressure of each point that is filled.
    pub fn points(&self) -> impl Iterator<Item = (Seconds, Pressure)> {
        self.time.iter().copied().zip(self.pressure.iter().copied()).take(self.count as usize)
    }
}

/// A way in which the patient and the ventilator were out of step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u32)]
#[non_exhaustive]
pub enum AsynchronyKind {
    /// An effort during exhalation started no breath.
    IneffectiveEffort = 0,
    /// One effort lasted through the start of two breaths.
    DoubleTrigger = 1,
    /// An effort began during a breath that the ventilator had started.
    ReverseTrigger = 2,
    /// The ventilator ended inspiration while the effort went on.
    EarlyCycling = 3,
    /// The ventilator went on with inspiration after the effort had ended.
    LateCycling = 4,
}

/// One effort that the ventilator did not match.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Asynchrony {
    /// The host's counter when the effort began.
    pub counter: u32,
    /// What went wrong.
    pub kind: AsynchronyKind,
}

impl Asynchrony {
    pub(crate) const EMPTY: Self = Self { counter: 0, kind: AsynchronyKind::IneffectiveEffort };
}
