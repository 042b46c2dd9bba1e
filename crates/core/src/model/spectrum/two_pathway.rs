//! Two pathways that differ in airway resistance alone (Otis et al., 1956; Kaczka et al., 1997).
//! Each has the whole of the inertance, G and H reported, so the lung has half of each.

use super::constant_phase::{G, H, HYSTERESIVITY, INERTANCE, airway, start, tissue};
use super::density::{Density::Uniform, UNEVENNESS, start_unevenness};
use crate::model::definition::Bound::{NotNegative, Positive};
use crate::model::definition::{Curve, Definition, Equation, Parameters, Quantity, Unit, unknowns};
use crate::model::dual::Dual;

pub(in crate::model) static MODEL: Definition = Definition {
    name: c"two-pathway",
    about: c"an open and a constricted airway, to like tissues",
    curve: &CURVE,
    parameters: &[
        Quantity::new(c"raw1", Unit::Resistance, |at| resistances(at).0),
        Quantity::new(c"raw2", Unit::Resistance, |at| resistances(at).1),
        INERTANCE,
        G,
        H,
    ],
    derived: &[HYSTERESIVITY],
};

static CURVE: Curve = Curve {
    bounds: &[Positive, NotNegative, NotNegative, Positive, UNEVENNESS],
    starts: 5,
    equation: Equation::Input {
        start: |data, place| {
            // Near a ratio of 400, the second pathway would be shut at every frequency.
            let unevenness = start_unevenness(0.9 * place);
            let [raw, inertance, g, h] = start(data).map(|whole| 2.0 * whole);
            let ratio = libm::expf(libm::sqrtf(unevenness));
            unknowns([0.25 * raw * (2.0 + ratio + 1.0 / ratio), inertance, g, h, unevenness])
        },
        impedance: |at @ &[_, inertance, g, h, ..], omega| {
            let (open, constricted) = resistances(at);
            let rest = airway(Dual::ZERO, inertance, omega) + tissue(g, h, omega);
            (open + rest).in_parallel(constricted + rest)
        },
    },
};

/// Like the ends of a uniform density, the two lie evenly about their mean.
fn resistances(&[mean, _, _, _, unevenness, ..]: &Parameters) -> (Dual, Dual) {
    Uniform.range(mean, unevenness)
}
