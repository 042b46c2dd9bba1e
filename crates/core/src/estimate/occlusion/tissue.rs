//! The lung's memory of flow.
//!
//! Tissue relaxes on every time scale, and so does gas that moves between regions. Each Maxwell
//! element holds a stress in proportion to the flow, passed through a first-order lag. With fixed
//! time constants that are close enough to stand in for any between them, the pressure of any such
//! lung is linear in a few unknowns.

use crate::Seconds;

pub(super) const ELEMENTS: usize = 6;
/// In seconds, a factor of about 2.5 apart. A real valve hides anything faster than the first, and
/// the last stands for everything that outlasts a hold.
pub(super) const TIME_CONSTANTS: [f32; ELEMENTS] = [0.05, 0.125, 0.3, 0.75, 1.8, 4.5];

/// One number for each element: its lagged flow in L/s, or its stress in cmH2O.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tissue(pub [f32; ELEMENTS]);

impl Tissue {
    pub const AT_REST: Self = Self([0.0; ELEMENTS]);

    /// Follows a steady `flow` for `time`, and returns the means over that time.
    #[inline(never)]
    pub fn follow(&mut self, flow: f32, time: Seconds) -> Self {
        let mut means = Self::AT_REST;
        for ((lagged, mean), tau) in self.0.iter_mut().zip(&mut means.0).zip(&TIME_CONSTANTS) {
            // The series of (exp(x) − 1) / x, which costs a fraction of one exponential.
            let x = time.0 / tau;
            let growth = 1.0 + x * (0.5 + x * (1.0 / 6.0 + x * (1.0 / 24.0)));
            let left = (*lagged - flow) / (1.0 + x * growth);
            (*lagged, *mean) = (flow + left, flow + left * growth);
        }
        means
    }

    /// What is left after `time` with no flow.
    #[inline(never)]
    pub fn after(&self, time: Seconds) -> Self {
        let mut left = *self;
        for (stress, tau) in left.0.iter_mut().zip(&TIME_CONSTANTS) {
            *stress *= libm::expf(-time.0 / tau);
        }
        left
    }

    /// Each element's number times its factor.
    #[inline(never)]
    pub fn times(&self, factors: &Self) -> Self {
        let mut product = *self;
        product.0.iter_mut().zip(&factors.0).for_each(|(own, factor)| *own *= factor);
        product
    }

    #[inline(never)]
    pub fn total(&self) -> f32 {
        self.0.iter().sum()
    }
}
