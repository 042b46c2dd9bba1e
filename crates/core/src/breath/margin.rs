//! The margin of a passive breath's resistance or elastance, and whether the value is still of use.
//!
//! Both are defined as the fit of one compartment to this breath. So the margin covers what could
//! move that fit: noise and the heartbeat, an error in flow, and a pull or choking too slight to
//! be named.
//! How badly one compartment describes the lung is no part of it, and is reported as the misfit.

use crate::numerics::bounds::Bounds;
use crate::numerics::statistics::combine;
use crate::{Estimate, Reason};

/// A value is refused if noise and flow leave it this uncertain, as a share of itself.
const WIDEST_MARGIN: f32 = 0.3;
/// The same for a pull. The first breath of a real ventilator on a test lung stays under it.
const MOST_PULL: f32 = 0.4;
/// Flow is never known better than this share, with two sensors that differ and a sampled valve.
const LEAST_FLOW_ERROR: f32 = 0.02;

/// The 95 % half-widths that one value is subject to.
pub(super) struct ErrorBudget {
    pub noise: f32,
    /// These two are shares of the value.
    pub flow: f32,
    pub pull: f32,
    /// The last passive breath's value, or zero.
    pub previous: f32,
}

impl ErrorBudget {
    /// A passive lung repeats itself, so a change counts as a possible pull until the next breath
    /// confirms it.
    #[inline(never)]
    pub fn estimate(&self, value: f32) -> Estimate {
        let margin = combine(self.noise, value * self.flow.at_least(LEAST_FLOW_ERROR));
        let change = if self.previous > 0.0 { (value - self.previous).abs() } else { 0.0 };
        let pull = (value * self.pull).at_least(change);
        if margin < value * WIDEST_MARGIN && pull < value * MOST_PULL {
            Estimate::new(value, combine(margin, pull))
        } else if value * self.flow > self.noise.at_least(pull) {
            Estimate::refused(Reason::Leak)
        } else {
            Estimate::refused(Reason::Imprecise)
        }
    }
}
