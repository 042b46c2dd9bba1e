//! What a fit's residuals cannot show, and whether its resistance or elastance is still of use.

use crate::numerics::bounds::Bounds;
use crate::numerics::statistics::combine;
use crate::{Estimate, Reason};

/// Of the value: more than a real ventilator's quirks, or its change from one breath to the next,
/// come to on a test lung.
const MOST_DISTORTION: f32 = 0.4;

/// Shares of the value.
pub(super) struct ErrorBudget {
    pub flow: f32,
    /// From a pull or from choking.
    pub distortion: f32,
    /// The most that the residuals and the flow may leave.
    pub widest: f32,
    pub refusal: Reason,
}

impl ErrorBudget {
    /// A passive lung repeats itself, so a change since the `previous` breath is a doubt too, until
    /// the next one confirms it. `previous` is zero if there was none.
    #[inline(never)]
    pub fn estimate(&self, value: f32, margin: f32, previous: f32) -> Estimate {
        let blame = if value * self.flow > margin { Reason::Leak } else { Reason::Imprecise };
        let margin = combine(margin, value * self.flow);
        let change = if previous > 0.0 { (value - previous).abs() } else { 0.0 };
        let distortion = (value * self.distortion).at_least(change);
        let estimate = if margin < value * self.widest && distortion < value * MOST_DISTORTION {
            Estimate::new(value, combine(margin, distortion))
        } else {
            Estimate::refused(blame)
        };
        estimate.unless(self.refusal)
    }
}
