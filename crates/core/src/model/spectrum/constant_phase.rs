//! Even airways leading to tissue whose losses are a fixed share of what it stores (Hantos et al.,
//! 1992).

use super::shape::{SpectrumShape, USUAL_HYSTERESIVITY};
use crate::model::definition::Bound::{NotNegative, Positive};
use crate::model::definition::{Curve, Definition, Equation, Quantity, Unit, unknowns};
use crate::model::dual::Dual;
use core::f32::consts::{FRAC_2_PI, TAU};

// The models that extend this one keep these four first, and add a fifth unknown.
pub(super) const RAW: Quantity = Quantity::new(c"raw", Unit::Resistance, |&[raw, ..]| raw);
pub(super) const INERTANCE: Quantity =
    Quantity::new(c"inertance", Unit::Inertance, |&[_, inertance, ..]| inertance);
pub(super) const G: Quantity = Quantity::new(c"g", Unit::Elastance, |&[_, _, g, ..]| g);
pub(super) const H: Quantity = Quantity::new(c"h", Unit::Elastance, |&[_, _, _, h, ..]| h);
pub(super) const HYSTERESIVITY: Quantity =
    Quantity::new(c"hysteresivity", Unit::Ratio, |&[_, _, g, h, ..]| g / h);

pub(in crate::model) static MODEL: Definition = Definition {
    name: c"constant-phase",
    about: c"even airways and viscoelastic tissue",
    curve: &CURVE,
    parameters: &[RAW, INERTANCE, G, H],
    derived: &[
        HYSTERESIVITY,
        Quantity::new(c"alpha", Unit::Ratio, |&[_, _, g, h, ..]| alpha(g, h)),
        // Where ω·I = H/ω^α.
        Quantity::new(c"resonance", Unit::Hertz, |&[_, inertance, g, h, ..]| {
            ((h / inertance).ln() / (alpha(g, h) + 1.0)).exp() * (1.0 / TAU)
        }),
    ],
};

static CURVE: Curve = Curve {
    bounds: &[NotNegative, NotNegative, NotNegative, Positive],
    starts: 2,
    equation: Equation::Input {
        start: |data, place| {
            let [raw, inertance, g, h] = start(data);
            unknowns([raw, inertance, g * (1.0 + 6.0 * place), h])
        },
        impedance: |&[raw, inertance, g, h, ..], omega| {
            airway(raw, inertance, omega) + tissue(g, h, omega)
        },
    },
};

/// Raw, inertance, G and H.
pub(super) fn start(data: &SpectrumShape) -> [f32; 4] {
    [data.fast_resistance, data.inertance, USUAL_HYSTERESIVITY * data.elastance, data.elastance]
}

pub(super) fn airway(raw: Dual, inertance: Dual, omega: f32) -> Dual {
    raw + inertance * Dual::imaginary(omega)
}

/// (G − jH) / ω^α, with ω in units of 1 rad/s.
#[inline(never)]
pub(super) fn tissue(g: Dual, h: Dual, omega: f32) -> Dual {
    (g - h * Dual::imaginary(1.0)) * (alpha(g, h) * -libm::logf(omega)).exp()
}

/// (2/π)·atan(H/G), in a form that allows G to be zero.
fn alpha(g: Dual, h: Dual) -> Dual {
    (g / h).atan() * -FRAC_2_PI + 1.0
}
