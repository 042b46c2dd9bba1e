//! Many pathways that differ in tissue elastance, with one hysteresivity (Ito et al., 2004; Kaczka
//! et al., 2005).

use super::constant_phase::{G, H, HYSTERESIVITY, INERTANCE, RAW, airway, start, tissue};
use super::density::{Density, UNEVENNESS, start_unevenness};
use super::outline::Outline;
use crate::model::definition::Bound::{NotNegative, Positive};
use crate::model::definition::{Curve, Definition, Equation, Parameters, Quantity, Unit, Unknowns};
use crate::model::dual::Dual;

macro_rules! model {
    ($name:literal, $about:literal, $density:expr) => {{
        static CURVE: Curve = Curve {
            bounds: &[NotNegative, NotNegative, NotNegative, Positive, UNEVENNESS],
            starts: 4,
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

/// The unknown H is the whole lung's in slow breathing, the harmonic mean of the pathways'. The
/// data fix that whatever the unevenness, as they do not the mean.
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

/// Uneven tissue passes for resistance, which makes a second minimum with more airway and less
/// spread. The uneven starts are given less airway, so that both are found.
fn first_guess(data: &Outline, place: f32) -> Unknowns {
    let [raw, inertance, g, h] = start(data);
    [raw * (1.0 - 0.7 * place), inertance, g, h, start_unevenness(place), 0.0]
}
