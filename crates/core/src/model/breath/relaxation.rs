//! Models A, B and C of a lung with one internal time constant, fitted to a breath.
//!
//! P = P0 + R1·q + E1·V + S, where the stress S follows τ·dS/dt = R2·q − S. What the last breath
//! left of S is fitted too, so breaths need not be alike.

use super::BinMeans;
use crate::model::compartments::{
    AIRWAY_SHUNT_PARAMETERS, PARALLEL_PARAMETERS, TAU, VISCOELASTIC_PARAMETERS,
};
use crate::model::definition::Bound::{Free, NotNegative, Positive};
use crate::model::definition::{Curve, Definition, Equation, Parameters, Quantity, Unit, between};
use crate::model::dual::Dual;

/// In a bin shorter than this many time constants, a series replaces the exponential, which would
/// lose its digits to cancellation.
const SERIES_BELOW: f32 = 0.1;

const DERIVED: &[Quantity] = &[TAU, Quantity::new(c"p0", Unit::Pressure, |&[.., p0, _, _]| p0)];

pub(in crate::model) static AIRWAY_SHUNT: Definition = Definition {
    name: c"breath-airway-shunt",
    about: c"model A: two compartments in series",
    curve: &CURVE,
    parameters: &AIRWAY_SHUNT_PARAMETERS,
    derived: DERIVED,
};

pub(in crate::model) static VISCOELASTIC: Definition = Definition {
    name: c"breath-viscoelastic",
    about: c"model B: one compartment whose tissue relaxes",
    curve: &CURVE,
    parameters: &VISCOELASTIC_PARAMETERS,
    derived: DERIVED,
};

pub(in crate::model) static PARALLEL: Definition = Definition {
    name: c"breath-parallel",
    about: c"model C: two compartments side by side",
    curve: &CURVE,
    parameters: &PARALLEL_PARAMETERS,
    derived: DERIVED,
};

static CURVE: Curve = Curve {
    bounds: &[NotNegative, Positive, Positive, Positive, Free, Free],
    starts: 3,
    equation: Equation::Motion {
        start: |data, place| {
            let (half, tau) = (0.5 * data.resistance, between(0.01, 0.25, place) * data.duration);
            [half, data.elastance, half, tau, data.base_pressure, 0.0]
        },
        pressure,
    },
};

/// The mean pressure over a bin. It is exact where flow changes steadily through the bin. `built`
/// is S less its first value.
fn pressure(
    &[r1, e1, r2, tau, p0, first, _]: &Parameters,
    now: &BinMeans,
    built: &mut Dual,
) -> Dual {
    let x = tau.recip() * now.duration;
    // These are the mean of exp(−t/τ) over the bin, and how far S lags behind a unit ramp of flow.
    let (remembered, ramp_lag) = if x.re() < SERIES_BELOW {
        let remembered = ((x * (-1.0 / 24.0) + 1.0 / 6.0) * x - 0.5) * x + 1.0;
        (remembered, ((x * (1.0 / 80.0) - 1.0 / 24.0) * x + 1.0 / 12.0) * x)
    } else {
        let decay = (x * -1.0).exp();
        let remembered = (decay * -1.0 + 1.0) / x;
        (remembered, ((decay + 1.0) * 0.5 - remembered) / x)
    };
    let settled = r2 * now.flow;
    let behind =
        (settled - first - *built) * remembered + r2 * ramp_lag * (now.acceleration * now.duration);
    *built = *built + behind * x;
    p0 + r1 * now.flow + e1 * now.volume + settled - behind
}
