//! Models A, B and C of a lung with one internal time constant, fitted to a spectrum.

use crate::model::compartments::{
    AIRWAY_SHUNT_PARAMETERS, PARALLEL_PARAMETERS, TAU, VISCOELASTIC_PARAMETERS, viscoelastic,
};
use crate::model::definition::Bound::{NotNegative, Positive};
use crate::model::definition::{Curve, Definition, Equation, unknowns};

pub(in crate::model) static AIRWAY_SHUNT: Definition = Definition {
    name: c"airway-shunt",
    about: c"model A: airway walls between central and peripheral resistance",
    curve: &CURVE,
    parameters: &AIRWAY_SHUNT_PARAMETERS,
    derived: &[TAU],
};

pub(in crate::model) static VISCOELASTIC: Definition = Definition {
    name: c"viscoelastic",
    about: c"model B: one airway, and tissue that relaxes",
    curve: &CURVE,
    parameters: &VISCOELASTIC_PARAMETERS,
    derived: &[TAU],
};

pub(in crate::model) static PARALLEL: Definition = Definition {
    name: c"parallel",
    about: c"model C: a fast and a slow pathway side by side",
    curve: &CURVE,
    parameters: &PARALLEL_PARAMETERS,
    derived: &[TAU],
};

static CURVE: Curve = Curve {
    bounds: &[NotNegative, Positive, Positive, Positive],
    starts: 4,
    equation: Equation::Input {
        start: |data, place| {
            let tau = data.time_constant(place);
            unknowns([data.fast_resistance, data.elastance, data.resistance_drop(), tau])
        },
        impedance: |&[r1, e1, r2, tau, ..], omega| viscoelastic(r1, e1, r2, tau, omega),
    },
};
