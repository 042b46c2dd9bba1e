//! Takes the tone out of the flow signal, so that it cannot fire the host's flow trigger.
//!
//! The filter is a second-order notch: an oscillator at the tone's frequency is pulled towards the
//! signal, and what it cannot follow is the output. Slow changes pass whole, a sixth of a cycle late.

use crate::numerics::bounds::Bounds;
use crate::numerics::phasor::turn;
use crate::numerics::wire::wire;
use crate::{Flow, Hertz};

/// The filter is stable while step² + 2·damping < 4. At four samples to a cycle step² is 2, and this
/// damping keeps noise from being amplified by more than 1.7.
const MOST_DAMPING: f32 = 0.4;

/// The coefficients for one frequency and sample rate.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct NotchPlan {
    /// 2·sin(π·frequency / sample rate), which puts the notch exactly at the frequency.
    step: f32,
    /// Equal to `step`, it gives a Q of 1. A step of flow then never rings through zero.
    damping: f32,
}
wire!(NotchPlan { step: f32, damping: f32 });

impl NotchPlan {
    pub fn new(frequency: Hertz, sample_rate: Hertz) -> Self {
        let step = 2.0 * turn(0.5 * (frequency / sample_rate)).im;
        Self { step, damping: step.at_most(MOST_DAMPING) }
    }
}

/// The state of the filter.
#[derive(Debug)]
pub(crate) struct Notch {
    /// The part of the flow that is at the tone's frequency.
    tone: Flow,
    /// The integral of `tone`, which lags it by a quarter of a cycle.
    quadrature: Flow,
}

impl Notch {
    pub const EMPTY: Self = Self { tone: Flow::ZERO, quadrature: Flow::ZERO };

    /// Takes a finite flow, and gives it back without the tone.
    #[inline]
    pub fn tick(&mut self, plan: &NotchPlan, flow: Flow) -> Flow {
        let rest = flow - self.tone;
        self.tone += rest * plan.damping - self.quadrature * plan.step;
        self.quadrature += self.tone * plan.step;
        rest
    }
}
