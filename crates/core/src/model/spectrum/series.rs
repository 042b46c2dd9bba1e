//! Resistance, inertance and elastance in series (DuBois et al., 1956).

use crate::model::definition::Bound::NotNegative;
use crate::model::definition::{Curve, Definition, Equation, Quantity, Unit, unknowns};
use crate::model::dual::Dual;
use core::f32::consts::TAU;

pub(in crate::model) static MODEL: Definition = Definition {
    name: c"series",
    about: c"one resistance, inertance and elastance",
    curve: &CURVE,
    parameters: &[
        Quantity::new(c"resistance", Unit::Resistance, |&[r, ..]| r),
        Quantity::new(c"inertance", Unit::Inertance, |&[_, i, ..]| i),
        Quantity::new(c"elastance", Unit::Elastance, |&[_, _, e, ..]| e),
    ],
    derived: &[Quantity::new(c"resonance", Unit::Hertz, |&[_, i, e, ..]| {
        (e / i).sqrt() * (1.0 / TAU)
    })],
};

static CURVE: Curve = Curve {
    bounds: &[NotNegative; 3],
    starts: 1,
    equation: Equation::Input {
        start: |data, _| unknowns([data.fast_resistance, data.inertance, data.elastance]),
        impedance: |&[r, i, e, ..], omega| {
            let s = Dual::imaginary(omega);
            r + i * s + e / s
        },
    },
};
