//! The equation of motion of one compartment, with and without its non-linear terms:
//!
//! P = P0 + K1·q + K2·q·|q| + I·dq/dt + E1·V + E2·V²

use super::{BinMeans, BreathShape};
use crate::model::definition::Bound::{Free, NotNegative};
use crate::model::definition::{
    Curve, Definition, Equation, Parameters, Quantity, Unit, Unknowns, unknowns,
};
use crate::model::dual::Dual;

// Every model here has these three unknowns first.
const RESISTANCE: Quantity = Quantity::new(c"resistance", Unit::Resistance, |&[r, ..]| r);
const ELASTANCE: Quantity = Quantity::new(c"elastance", Unit::Elastance, |&[_, e, ..]| e);
const P0: Quantity = Quantity::new(c"p0", Unit::Pressure, |&[_, _, p0, ..]| p0);

const K1: Quantity = Quantity::new(c"k1", Unit::Resistance, RESISTANCE.read);
const E1: Quantity = Quantity::new(c"e1", Unit::Elastance, ELASTANCE.read);
const E2: Quantity = Quantity::new(c"e2", Unit::ElastancePerVolume, |&[_, _, _, e2, ..]| e2);
/// The elastance over the whole breath.
const TIDAL_ELASTANCE: Quantity =
    Quantity::new(c"elastance", Unit::Elastance, |&[_, e1, _, e2, .., tidal]| e1 + e2 * tidal);
/// %E2 is positive in overdistension, and negative in tidal recruitment (Kano et al., 1994).
const PERCENT_E2: Quantity =
    Quantity::new(c"percent_e2", Unit::Percent, |&[_, e1, _, e2, .., tidal]| {
        e2 * tidal / (e1 + e2 * tidal) * 100.0
    });

pub(in crate::model) static LINEAR: Definition = Definition {
    name: c"breath-linear",
    about: c"one resistance and one elastance",
    curve: &Curve {
        bounds: &[NotNegative, NotNegative, Free],
        starts: 1,
        equation: Equation::Motion { start, pressure: |at, now, _| linear(at, now) },
    },
    parameters: &[RESISTANCE, ELASTANCE],
    derived: &[P0, Quantity::new(c"tau", Unit::Seconds, |&[r, e, ..]| r / e)],
};

pub(in crate::model) static INERTANCE: Definition = Definition {
    name: c"breath-inertance",
    about: c"with the inertia of the gas",
    curve: &Curve {
        bounds: &[NotNegative, NotNegative, Free, NotNegative],
        starts: 1,
        equation: Equation::Motion {
            start,
            pressure: |at @ &[_, _, _, i, ..], now, _| linear(at, now) + i * now.acceleration,
        },
    },
    parameters: &[
        RESISTANCE,
        ELASTANCE,
        Quantity::new(c"inertance", Unit::Inertance, |&[_, _, _, i, ..]| i),
    ],
    derived: &[P0],
};

pub(in crate::model) static ROHRER: Definition = Definition {
    name: c"breath-rohrer",
    about: c"resistance that grows with flow",
    curve: &Curve {
        bounds: &[NotNegative, NotNegative, Free, NotNegative],
        starts: 1,
        equation: Equation::Motion {
            start,
            pressure: |at @ &[_, _, _, k2, ..], now, _| linear(at, now) + k2 * turbulence(now),
        },
    },
    parameters: &[
        K1,
        Quantity::new(c"k2", Unit::ResistancePerFlow, |&[_, _, _, k2, ..]| k2),
        ELASTANCE,
    ],
    derived: &[P0],
};

pub(in crate::model) static VOLUME_DEPENDENT: Definition = Definition {
    name: c"breath-volume-dependent",
    about: c"elastance that changes with volume: overdistension or tidal recruitment",
    curve: &Curve {
        bounds: &[NotNegative, NotNegative, Free, Free],
        starts: 1,
        equation: Equation::Motion {
            start,
            pressure: |at @ &[_, _, _, e2, ..], now, _| linear(at, now) + e2 * distension(now),
        },
    },
    parameters: &[RESISTANCE, E1, E2],
    derived: &[PERCENT_E2, TIDAL_ELASTANCE, P0],
};

/// A tube's turbulence and inertance bias %E2 unless they are fitted too (Jandre et al., 2008).
pub(in crate::model) static NON_LINEAR: Definition = Definition {
    name: c"breath-non-linear",
    about: c"volume-dependent elastance behind a tube's turbulence and inertia",
    curve: &Curve {
        bounds: &[NotNegative, NotNegative, Free, Free, NotNegative, NotNegative],
        starts: 1,
        equation: Equation::Motion {
            start,
            pressure: |at @ &[_, _, _, e2, k2, i, _], now, _| {
                linear(at, now) + e2 * distension(now) + k2 * turbulence(now) + i * now.acceleration
            },
        },
    },
    parameters: &[
        K1,
        Quantity::new(c"k2", Unit::ResistancePerFlow, |&[.., k2, _, _]| k2),
        Quantity::new(c"inertance", Unit::Inertance, |&[.., i, _]| i),
        E1,
        E2,
    ],
    derived: &[PERCENT_E2, TIDAL_ELASTANCE, P0],
};

fn start(data: &BreathShape, _: f32) -> Unknowns {
    unknowns([data.resistance, data.elastance, data.base_pressure])
}

fn linear(&[r, e, p0, ..]: &Parameters, now: &BinMeans) -> Dual {
    p0 + r * now.flow + e * now.volume
}

/// The mean of q·|q| over a bin in which flow changes steadily.
fn turbulence(now: &BinMeans) -> f32 {
    let (flow, half_change) = (now.flow, 0.5 * (now.acceleration * now.duration).abs());
    let (larger, smaller) = (flow.abs().max(half_change), flow.abs().min(half_change));
    if larger > 0.0 { flow * (larger + smaller * smaller / (3.0 * larger)) } else { 0.0 }
}

/// The mean of V² over a bin.
fn distension(now: &BinMeans) -> f32 {
    let change = now.flow * now.duration;
    now.volume * now.volume + change * change / 12.0
}
