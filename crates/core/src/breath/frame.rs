//! What the breath stage hands to every estimator: a frame at each point, and the quality of each breath.

use super::Bias;
use crate::signal::Point;
use crate::{Flow, Phase, Reason, Seconds};

/// A point with its place in the breath.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frame {
    /// Its flow is as measured.
    pub point: Point,
    /// The flow that reaches the lung: less the offset, the leak and the sensors' mismatch, as
    /// earlier breaths showed them.
    pub flow: Flow,
    /// `Unknown` before the first inspiration, and while no breathing is seen. `ExpiratoryHold`
    /// only if the host announced it.
    pub phase: Phase,
    /// Since this phase began: zero in its first frame.
    pub elapsed: Seconds,
    /// Until this phase ends, or as far as the look-ahead reaches: 0.1 s at least, in an adult.
    pub remaining: Seconds,
}

/// How far the frames of a finished breath can be trusted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BreathQuality {
    /// What makes all of them useless: a sensor fault, a gap, a cough, a disconnection.
    pub spoiled: Reason,
    /// The muscles were at work. That spoils what is slower than about 2 Hz.
    pub effort: bool,
    /// Exhaled flow did not follow the pressure that drove it.
    pub flow_limited: bool,
    /// How far the frames' flow may be from the lung's during inspiration, with 95 % confidence:
    /// the part of the offset and the leak that was not, or could not be, corrected.
    pub flow_doubt: Flow,
    /// What the frames were corrected by.
    pub applied: Bias,
    /// The best estimate, now that this breath and its holds have been seen.
    pub bias: Bias,
    /// The 95 % margin of that estimate's leak, in L/s for each root of a cmH2O.
    pub leak_doubt: f32,
}

impl BreathQuality {
    pub const EMPTY: Self = Self {
        spoiled: Reason::None,
        effort: false,
        flow_limited: false,
        flow_doubt: Flow::ZERO,
        applied: Bias::NONE,
        bias: Bias::NONE,
        leak_doubt: 0.0,
    };
}
