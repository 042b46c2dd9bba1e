//! Many pathways that differ in tissue elastance, with one hysteresivity (Ito et al., 2004; Kaczka
//! et al., 2005).

use super::constant_phase::{G, H, HYSTERESIVITY, INERTANCE, RAW, airway, start, tissue};
use super::density::{Density, UNEVENNESS};
use super::shape::SpectrumShape;
use crate::model::definition::Bound::{NotNegative, Positive};
use crate::model::definition::{
    Curve, Definition, Equation, Parameters, Quantity, Unit, Unknowns, pick,
};
use crate::model::dual::Dual;

/// Each start gives the unevenness, and then shares of the resistance and elastance that the
/// spectrum shows. Uneven tissue can pass for more of either, which makes other minima.
const STARTS: [(f32, f32, f32); 5] =
    [(0.5, 1.0, 1.0), (2.0, 0.75, 1.0), (9.0, 0.55, 1.0), (36.0, 0.3, 1.0), (16.0, 1.0, 0.35)];

macro_rules! model {
    ($name:literal, $about:literal, $density:expr) => {{
        static CURVE: Curve = Curve {
            bounds: &[NotNegative, NotNegative, NotNegative, Positive, UNEVENNESS],
            starts: STARTS.len() as u32,
            equation: Equation::Input {
                start: first_guess,
                impedance: |at, omega| impedance($density, at, omega),
            },
        };
        Definition {
            name: $name,
            about: $about,
            curve: &CURVE,
            parameters: &[
                RAW,
                INERTANCE,
                HYSTERESIVITY,
                Quantity::new(c"h_min", Unit::Elastance, |at| elastances($density, at).0),
                Quantity::new(c"h_max", Unit::Elastance, |at| elastances($density, at).1),
            ],
            derived: &[
                Quantity::new(c"h", Unit::Elastance, |at| mean($density, at)),
                Quantity::new(c"h_spread", Unit::Elastance, |at @ &[_, _, _, _, uneven, ..]| {
                    $density.spread(mean($density, at), uneven)
                }),
                Quantity::new(c"h_lung", Unit::Elastance, H.read),
                Quantity::new(c"g_lung", Unit::Elastance, G.read),
            ],
        }
    }};
}

pub(in crate::model) static UNIFORM: Definition =
    model!(c"tissue-uniform", c"uneven tissue, every elastance as common", Density::Uniform);
pub(in crate::model) static LINEAR: Definition =
    model!(c"tissue-linear", c"uneven tissue, high elastances rarer", Density::Linear);
pub(in crate::model) static HYPERBOLIC: Definition =
    model!(c"tissue-hyperbolic", c"uneven tissue, a little very stiff", Density::Hyperbolic);

/// The unknown H is the harmonic mean of the pathways', which is the whole lung's in slow
/// breathing. The data determine it whatever the unevenness. They do not determine the arithmetic
/// mean so well.
#[inline(never)]
fn mean(density: Density, &[_, _, _, h, unevenness, ..]: &Parameters) -> Dual {
    h / density.impedance(1.0.into(), unevenness, Dual::ZERO)
}

fn elastances(density: Density, at @ &[_, _, _, _, unevenness, ..]: &Parameters) -> (Dual, Dual) {
    density.range(mean(density, at), unevenness)
}

fn impedance(density: Density, at: &Parameters, omega: f32) -> Dual {
    let &[raw, inertance, g, h, unevenness, ..] = at;
    let per_elastance = tissue(g, h, omega) / h;
    let rest = airway(raw, inertance, omega) / per_elastance;
    density.impedance(mean(density, at), unevenness, rest) * per_elastance
}

fn first_guess(data: &SpectrumShape, place: f32) -> Unknowns {
    let [raw, inertance, g, h] = start(data);
    let (unevenness, airway, tissue) = pick(&STARTS, place);
    [raw * airway, inertance, g * tissue, h * tissue, unevenness, 0.0]
}
