//! Constant-phase tissue with no airway, which is all that a relaxed chest wall needs (Kaczka and
//! Smallwood, 2012).

use super::constant_phase::tissue;
use crate::model::definition::Bound::{NotNegative, Positive};
use crate::model::definition::{Curve, Definition, Equation, Quantity, Unit, unknowns};

pub(in crate::model) static MODEL: Definition = Definition {
    name: c"chest-wall",
    about: c"viscoelastic tissue with no airway",
    curve: &CURVE,
    parameters: &[
        Quantity::new(c"g", Unit::Elastance, |&[g, ..]| g),
        Quantity::new(c"h", Unit::Elastance, |&[_, h, ..]| h),
    ],
    derived: &[Quantity::new(c"hysteresivity", Unit::Ratio, |&[g, h, ..]| g / h)],
};

static CURVE: Curve = Curve {
    bounds: &[NotNegative, Positive],
    starts: 1,
    equation: Equation::Input {
        start: |data, _| unknowns([data.slow_resistance * data.lowest_omega, data.elastance]),
        impedance: |&[g, h, ..], omega| tissue(g, h, omega),
    },
};
