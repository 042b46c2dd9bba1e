//! A resistance or an elastance that differs among parallel pathways.
//!
//! The unknowns are the mean and the *unevenness*, ln²(greatest / least). Impedance depends on
//! the spread only to second order, so the square is what the fitter can follow down to even lungs.

use crate::model::definition::{Bound, between};
use crate::model::dual::Dual;

/// The unevenness runs from pathways that differ by 0.1 % to pathways that differ 10,000 times.
pub(super) const UNEVENNESS: Bound = Bound::Between(1e-6, 85.0);

/// Starting values of the unevenness, for ratios from 2 to 400.
pub(super) fn start_unevenness(place: f32) -> f32 {
    between(0.5, 36.0, place)
}

/// How the pathways are spread between the least and the greatest.
#[derive(Clone, Copy)]
pub(super) enum Density {
    Uniform,
    /// The density falls in a straight line to zero at the greatest value.
    Linear,
    /// The density is in proportion to 1/x.
    Hyperbolic,
}

impl Density {
    /// The least and the greatest value among the pathways.
    #[inline(never)]
    pub fn range(self, mean: Dual, unevenness: Dual) -> (Dual, Dual) {
        let ratio = unevenness.sqrt().exp();
        let least = match self {
            Self::Uniform => mean * 2.0 / (ratio + 1.0),
            Self::Linear => mean * 3.0 / (ratio + 2.0),
            Self::Hyperbolic => mean * 2.0 * Contrast::of(ratio, 1.0.into()).skew() / (ratio + 1.0),
        };
        (least, least * ratio)
    }

    /// The standard deviation.
    #[inline(never)]
    pub fn spread(self, mean: Dual, unevenness: Dual) -> Dual {
        let (least, greatest) = self.range(mean, unevenness);
        match self {
            Self::Uniform => (greatest - least) * libm::sqrtf(1.0 / 12.0),
            Self::Linear => (greatest - least) * libm::sqrtf(1.0 / 18.0),
            Self::Hyperbolic => {
                let Contrast { u, excess } = Contrast::of(greatest, least);
                mean * u * excess.sqrt()
            }
        }
    }

    /// 1 / ∫ P(x) / (x + rest) dx, in closed form: the impedance of all pathways together, when
    /// `rest` is what they have in common.
    #[inline(never)]
    pub fn impedance(self, mean: Dual, unevenness: Dual, rest: Dual) -> Dual {
        let (least, greatest) = self.range(mean, unevenness);
        let (near, far) = (least + rest, greatest + rest);
        let (p, q) = match self {
            Self::Hyperbolic => (near * greatest / mean, far * least / mean),
            Self::Uniform | Self::Linear => (far, near),
        };
        let Contrast { u, excess } = Contrast::of(p, q);
        let tilt = if matches!(self, Self::Linear) { u + 1.0 } else { u };
        (p + q) * 0.5 / (tilt * u * excess + 1.0)
    }
}

/// u = (p − q) / (p + q), and the excess in ½·ln(p/q) = u·(1 + u²·excess).
struct Contrast {
    u: Dual,
    excess: Dual,
}

impl Contrast {
    /// Below this |u|² the logarithm would lose its digits, and eight terms of its series reach
    /// f32's precision.
    const SERIES_BELOW: f32 = 0.16;

    #[inline(never)]
    fn of(p: Dual, q: Dual) -> Self {
        let u = (p - q) / (p + q);
        let square = u * u;
        let excess = if u.value.norm_sqr() < Self::SERIES_BELOW {
            let odd = [17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0];
            odd.iter().fold(Dual::ZERO, |sum, odd| sum * square + 1.0 / odd)
        } else {
            ((p / q).ln() * 0.5 / u - 1.0) / square
        };
        Self { u, excess }
    }

    /// The mid-point of p and q over their logarithmic mean.
    fn skew(&self) -> Dual {
        self.u * self.u * self.excess + 1.0
    }
}
