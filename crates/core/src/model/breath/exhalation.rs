//! Passive exhalation as one exponential, or as two (Bates et al., 1985). The time constants are
//! those of the patient, the tube and the ventilator's valve together.

use super::BreathShape;
use crate::model::definition::Bound::Positive;
use crate::model::definition::{
    Curve, Definition, Equation, Parameters, Quantity, Unit, between, unknowns,
};
use crate::model::dual::Dual;

pub(in crate::model) static ONE_EXPONENTIAL: Definition = Definition {
    name: c"exhalation-one",
    about: c"a lung that empties with one time constant",
    curve: &Curve {
        bounds: &[Positive; 2],
        starts: 1,
        equation: Equation::Exhalation {
            start: |data, _| unknowns([data.tidal_volume, time_constant(data)]),
            volume: |&[volume, tau, ..], time| decay(volume, tau, time),
        },
    },
    parameters: &[
        Quantity::new(c"volume", Unit::Volume, |&[volume, ..]| volume),
        Quantity::new(c"tau", Unit::Seconds, |&[_, tau, ..]| tau),
    ],
    derived: &[],
};

pub(in crate::model) static TWO_EXPONENTIAL: Definition = Definition {
    name: c"exhalation-two",
    about: c"a lung that empties with a fast and a slow time constant",
    curve: &Curve {
        bounds: &[Positive; 4],
        starts: 3,
        equation: Equation::Exhalation {
            start: |data, place| {
                let half = 0.5 * data.tidal_volume;
                let fast = between(0.2, 0.9, place) * time_constant(data);
                unknowns([half, fast, half, 6.0 * fast])
            },
            volume: |&[a, tau_a, b, tau_b, ..], time| decay(a, tau_a, time) + decay(b, tau_b, time),
        },
    },
    parameters: &[
        Quantity::new(c"volume_fast", Unit::Volume, |at| component(at, true).0),
        Quantity::new(c"tau_fast", Unit::Seconds, |at| component(at, true).1),
        Quantity::new(c"volume_slow", Unit::Volume, |at| component(at, false).0),
        Quantity::new(c"tau_slow", Unit::Seconds, |at| component(at, false).1),
    ],
    derived: &[],
};

fn time_constant(data: &BreathShape) -> f32 {
    data.tidal_volume / data.peak_flow
}

fn decay(volume: Dual, tau: Dual, time: f32) -> Dual {
    volume * (tau.recip() * -time).exp()
}

/// The volume and time constant of the fast component, or of the slow one. One that was mostly
/// over before the valve had opened cannot be told from the valve, and has no value.
fn component(&[a, tau_a, b, tau_b, .., opening]: &Parameters, fast: bool) -> (Dual, Dual) {
    let (volume, tau) = if fast == (tau_a.re() < tau_b.re()) { (a, tau_a) } else { (b, tau_b) };
    if tau.re() > opening.re() { (volume, tau) } else { (f32::NAN.into(), f32::NAN.into()) }
}
