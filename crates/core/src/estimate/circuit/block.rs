//! One block of the circuit test, and the mean of a quantity over many blocks.

use super::step::{FAST_TONE, SLOW_TONE};
use crate::numerics::bounds::Bounds;
use crate::numerics::least_squares::{LeastSquares, cells};
use crate::numerics::phasor::turn;
use crate::numerics::statistics::{combine, student_95};
use crate::{Flow, Pressure, Seconds};
use num_complex::Complex32;

/// A constant, and a cosine and a sine for each tone. Pressure and flow are the next two columns.
const TERMS: usize = 5;
const COLUMNS: usize = TERMS + 2;

/// One signal over one block: its mean, and its complex amplitude at each tone.
pub(super) struct Components {
    pub mean: f32,
    pub slow: Complex32,
    pub fast: Complex32,
}

pub(super) struct Block {
    pub pressure: Components,
    pub flow: Components,
}

/// Fits both tones to the points of one block. A block seldom holds a whole number of points, so
/// a Fourier sum would mix the large mean into the tones.
pub(super) struct BlockFit(LeastSquares<{ cells(COLUMNS) }>);

impl BlockFit {
    pub const EMPTY: Self = Self(LeastSquares::EMPTY);

    pub fn add(&mut self, time: Seconds, pressure: Pressure, flow: Flow) {
        let [slow, fast] = [SLOW_TONE, FAST_TONE].map(|tone| turn(tone.0 * time.0));
        self.0.add(&mut [1.0, slow.re, -slow.im, fast.re, -fast.im, pressure.0, flow.0], 1.0);
    }

    pub fn clear(&mut self) {
        self.0.reset(COLUMNS);
    }

    /// Ends the block. `None` if it has too few points.
    #[inline(never)]
    pub fn take(&mut self) -> Option<Block> {
        let components = |column| {
            let mut terms = [0.0; TERMS];
            self.0.solve(column, &mut terms)?;
            let [mean, slow_re, slow_im, fast_re, fast_im] = terms;
            let (slow, fast) = (Complex32::new(slow_re, slow_im), Complex32::new(fast_re, fast_im));
            Some(Components { mean, slow, fast })
        };
        let both = components(TERMS).zip(components(TERMS + 1));
        self.clear();
        both.map(|(pressure, flow)| Block { pressure, flow })
    }
}

/// The mean of one number from each block, by Welford's method.
#[derive(Clone, Copy)]
pub(super) struct BlockMean {
    count: f32,
    pub mean: f32,
    squares: f32,
}

impl BlockMean {
    pub const EMPTY: Self = Self { count: 0.0, mean: 0.0, squares: 0.0 };

    #[inline(never)]
    pub fn add(&mut self, value: f32) {
        let surprise = value - self.mean;
        self.count += 1.0;
        self.mean += surprise / self.count;
        self.squares += surprise * (value - self.mean);
    }

    /// The 95 % half-width of the mean. It is not finite with fewer than two blocks.
    #[inline(never)]
    pub fn margin(&self) -> f32 {
        let freedom = self.count - 1.0;
        student_95(freedom) * libm::sqrtf(self.squares.at_least(0.0) / (freedom * self.count))
    }
}

/// The mean of one complex number from each block.
#[derive(Clone, Copy)]
pub(super) struct ComplexMean([BlockMean; 2]);

impl ComplexMean {
    pub const EMPTY: Self = Self([BlockMean::EMPTY; 2]);

    pub fn add(&mut self, value: Complex32) {
        let [re, im] = &mut self.0;
        re.add(value.re);
        im.add(value.im);
    }

    pub fn mean(&self) -> Complex32 {
        let [re, im] = self.0;
        Complex32::new(re.mean, im.mean)
    }

    /// The 95 % half-width along any one direction, since noise has no preferred phase.
    pub fn margin(&self) -> f32 {
        let [re, im] = self.0;
        combine(re.margin(), im.margin()) * core::f32::consts::FRAC_1_SQRT_2
    }
}
