//! Three circuits with one internal time constant, and the parameters of each.
//!
//! Airway walls (model A; Mead, 1969), viscoelastic tissue (model B; Mount, 1955) and parallel
//! pathways (model C; Otis et al., 1956) obey one equation of motion, so no measurement at the
//! airway opening can choose among them. All are read from B's R1, E1, R2 and τ.

use super::definition::{Parameters, Quantity, Unit};
use super::dual::Dual;

pub(super) const TAU: Quantity = Quantity::new(c"tau", Unit::Seconds, |&[_, _, _, tau, ..]| tau);

pub(super) const VISCOELASTIC_PARAMETERS: [Quantity; 4] = [
    Quantity::new(c"r1", Unit::Resistance, |&[r1, ..]| r1),
    Quantity::new(c"e1", Unit::Elastance, |&[_, e1, ..]| e1),
    Quantity::new(c"r2", Unit::Resistance, |&[_, _, r2, ..]| r2),
    Quantity::new(c"e2", Unit::Elastance, |&[_, _, r2, tau, ..]| r2 / tau),
];

pub(super) const AIRWAY_SHUNT_PARAMETERS: [Quantity; 4] = [
    Quantity::new(c"rc", Unit::Resistance, |&[r1, ..]| r1),
    Quantity::new(c"esh", Unit::Elastance, |&[_, e1, r2, tau, ..]| e1 + r2 / tau),
    Quantity::new(c"rp", Unit::Resistance, |&[_, e1, r2, tau, ..]| {
        (e1 * tau + r2) * (e1 * tau + r2) / r2
    }),
    Quantity::new(c"et", Unit::Elastance, |&[_, e1, r2, tau, ..]| e1 * (e1 * tau + r2) / r2),
];

pub(super) const PARALLEL_PARAMETERS: [Quantity; 4] = [
    Quantity::new(c"ra", Unit::Resistance, |at| pathway(at, true).0),
    Quantity::new(c"ea", Unit::Elastance, |at| pathway(at, true).1),
    Quantity::new(c"rb", Unit::Resistance, |at| pathway(at, false).0),
    Quantity::new(c"eb", Unit::Elastance, |at| pathway(at, false).1),
];

/// The resistance and elastance of the fast pathway, or of the slow one. Their time constants are
/// the roots of E1·T² − (R1 + R2 + E1·τ)·T + R1·τ, and τ lies between them.
#[inline(never)]
fn pathway(&[r1, e1, r2, tau, ..]: &Parameters, fast: bool) -> (Dual, Dual) {
    // Written so that no two near-equal numbers are subtracted.
    let lean = r1 + r2 - e1 * tau;
    let gap = (lean * lean + e1 * tau * r2 * 4.0).sqrt();
    let slow = (r1 + r2 + e1 * tau + gap) * 0.5 / e1;
    let larger = (gap + lean * lean.re().signum()) * 0.5;
    let share = if fast == (lean.re() < 0.0) { larger } else { e1 * tau * r2 / larger };
    let elastance = e1 * gap / share;
    (elastance * if fast { r1 * tau / (e1 * slow) } else { slow }, elastance)
}

/// The impedance of all three: R1 + E1/s + R2/(1 + s·τ).
pub(super) fn viscoelastic(r1: Dual, e1: Dual, r2: Dual, tau: Dual, omega: f32) -> Dual {
    let s = Dual::imaginary(omega);
    r1 + e1 / s + r2 / (s * tau + 1.0)
}
