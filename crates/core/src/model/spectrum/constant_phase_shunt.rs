//! The constant-phase model with compliant airway walls halfway along the airway (Kaczka et al.,
//! 1997).

use super::constant_phase::{G, H, HYSTERESIVITY, INERTANCE, RAW, airway, start, tissue};
use crate::model::definition::Bound::{NotNegative, Positive};
use crate::model::definition::{Curve, Definition, Equation, Quantity, Unit, pick, unknowns};
use crate::model::dual::Dual;

pub(in crate::model) static MODEL: Definition = Definition {
    name: c"constant-phase-shunt",
    about: c"constricted airways whose walls take part of the flow",
    curve: &CURVE,
    parameters: &[
        RAW,
        INERTANCE,
        G,
        H,
        Quantity::new(c"caw", Unit::Compliance, |&[_, _, _, _, caw, ..]| caw),
    ],
    derived: &[HYSTERESIVITY],
};

/// Each start gives the walls' admittance times |Z|, and an added inertial reactance over |Z|, at
/// the top of the band. Walls hide inertance, so a lung with much of both can pass for one with
/// little.
const STARTS: [(f32, f32); 6] =
    [(0.03, 0.0), (0.3, 0.0), (2.0, 0.0), (0.3, 0.7), (1.0, 1.5), (10.0, 1.0)];

static CURVE: Curve = Curve {
    bounds: &[NotNegative, NotNegative, NotNegative, Positive, NotNegative],
    starts: STARTS.len() as u32,
    equation: Equation::Input {
        start: |data, place| {
            let [raw, inertance, g, h] = start(data);
            let (walls, mass) = pick(&STARTS, place);
            let caw = (walls / (data.fast_size * data.highest_omega)).min(1.0 / h);
            let inertance = inertance + mass * data.fast_size / data.highest_omega;
            unknowns([raw * (1.0 + walls.min(1.0)), inertance, g, h, caw])
        },
        impedance: |&[raw, inertance, g, h, caw, ..], omega| {
            let half = airway(raw, inertance, omega) * 0.5;
            half + ((half + tissue(g, h, omega)).recip() + caw * Dual::imaginary(omega)).recip()
        },
    },
};
