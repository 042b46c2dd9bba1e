//! Many pathways that differ in airway resistance (Suki et al., 1997).

use super::constant_phase::{G, H, HYSTERESIVITY, INERTANCE, RAW, airway, start, tissue};
use super::density::{Density, UNEVENNESS, start_unevenness};
use super::shape::SpectrumShape;
use crate::model::definition::Bound::{NotNegative, Positive};
use crate::model::definition::{Curve, Definition, Equation, Quantity, Unit, Unknowns};
use crate::model::dual::Dual;

macro_rules! model {
    ($name:literal, $about:literal, $density:expr) => {{
        static CURVE: Curve = Curve {
            bounds: &[Positive, NotNegative, NotNegative, Positive, UNEVENNESS],
            starts: 3,
            equation: Equation::Input {
                start: first_guess,
                impedance: |&[mean, inertance, g, h, unevenness, ..], omega| {
                    let rest = airway(Dual::ZERO, inertance, omega) + tissue(g, h, omega);
                    $density.impedance(mean, unevenness, rest)
                },
            },
        };
        Definition {
            name: $name,
            about: $about,
            curve: &CURVE,
            parameters: &[
                Quantity::new(c"raw_min", Unit::Resistance, |&[mean, _, _, _, uneven, ..]| {
                    $density.range(mean, uneven).0
                }),
                Quantity::new(c"raw_max", Unit::Resistance, |&[mean, _, _, _, uneven, ..]| {
                    $density.range(mean, uneven).1
                }),
                INERTANCE,
                G,
                H,
            ],
            derived: &[
                RAW,
                Quantity::new(c"raw_spread", Unit::Resistance, |&[mean, _, _, _, uneven, ..]| {
                    $density.spread(mean, uneven)
                }),
                HYSTERESIVITY,
            ],
        }
    }};
}

pub(in crate::model) static UNIFORM: Definition =
    model!(c"airways-uniform", c"uneven airways, every resistance as common", Density::Uniform);
pub(in crate::model) static LINEAR: Definition =
    model!(c"airways-linear", c"uneven airways, high resistances rarer", Density::Linear);
pub(in crate::model) static HYPERBOLIC: Definition =
    model!(c"airways-hyperbolic", c"uneven airways, a few very narrow", Density::Hyperbolic);

/// Fast flow takes the open pathways, so the resistance at high frequency understates the mean more
/// as they grow more uneven.
fn first_guess(data: &SpectrumShape, place: f32) -> Unknowns {
    let [raw, inertance, g, h] = start(data);
    [raw * (1.0 + 3.0 * place * place), inertance, g, h, start_unevenness(place), 0.0]
}
