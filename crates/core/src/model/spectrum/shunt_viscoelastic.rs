//! Model D: the airway walls of model A before the tissue of model B. Peripheral resistance and
//! the tissue's Newtonian resistance lie in series, so only their sum shows.
//!
//! The circuit is searched as its partial fractions, R + E/s + Ra/(1 + s·τa) + Rb/(1 + s·τb), in
//! which each unknown has a part of the band to itself.

use crate::model::compartments::viscoelastic;
use crate::model::definition::Bound::{NotNegative, Positive};
use crate::model::definition::{Curve, Definition, Equation, Parameters, Quantity, Unit, pick};
use crate::model::dual::Dual;

pub(in crate::model) static MODEL: Definition = Definition {
    name: c"shunt-viscoelastic",
    about: c"model D: airway walls, and tissue that relaxes",
    curve: &CURVE,
    parameters: &[
        Quantity::new(c"rc", Unit::Resistance, |&[rc, ..]| rc),
        Quantity::new(c"esh", Unit::Elastance, |at| Elements::of(at).esh),
        Quantity::new(c"rp", Unit::Resistance, |at| Elements::of(at).rp),
        Quantity::new(c"e1", Unit::Elastance, |at| Elements::of(at).e1),
        Quantity::new(c"r2", Unit::Resistance, |at| Elements::of(at).r2),
        Quantity::new(c"e2", Unit::Elastance, |at| Elements::of(at).e2),
    ],
    derived: &[Quantity::new(c"tau", Unit::Seconds, |at| {
        let Elements { r2, e2, .. } = Elements::of(at);
        r2 / e2
    })],
};

/// Each start says how far up the band the slow and the fast corner frequency lie.
const STARTS: [(f32, f32); 6] =
    [(0.2, 0.8), (-0.1, 0.4), (0.0, 1.0), (0.35, 0.6), (0.5, 1.1), (0.8, 1.2)];

static CURVE: Curve = Curve {
    bounds: &[NotNegative, Positive, Positive, Positive, Positive, Positive],
    starts: STARTS.len() as u32,
    equation: Equation::Input {
        start: |data, place| {
            let (slow, fast) = pick(&STARTS, place);
            let (slow, fast) = (data.time_constant(slow), data.time_constant(fast));
            let half = 0.5 * data.resistance_drop();
            [0.7 * data.fast_resistance, data.elastance, half, slow, half, fast]
        },
        impedance: |&[rc, e, ra, tau_a, rb, tau_b, _], omega| {
            viscoelastic(rc, e, ra, tau_a, omega) + rb / (Dual::imaginary(omega) * tau_b + 1.0)
        },
    },
};

struct Elements {
    esh: Dual,
    rp: Dual,
    e1: Dual,
    r2: Dual,
    e2: Dual,
}

impl Elements {
    /// Take the walls, 1/Esh, from the compliance behind Rc. What is left has the impedance
    /// Esh²·(s + a)(s + b) / (s·(first·s + second)) − Esh/s, where a and b are the two rates.
    #[inline(never)]
    fn of(&[_, e, ra, tau_a, rb, tau_b, _]: &Parameters) -> Self {
        let (a, b) = (tau_a.recip(), tau_b.recip());
        let (ea, eb) = (ra * a, rb * b);
        let esh = e + ea + eb;
        let first = ea * a + eb * b;
        let rp = esh * esh / first;
        let rate = (ea + eb) * a * b / first;
        let e2 = rp * ea * eb * (a - b) * (a - b) / (first * (ea + eb));
        Self { esh, rp, e1: e * esh / (ea + eb), r2: e2 / rate, e2 }
    }
}
