//! End-inspiratory holds, in the patient's own mode of ventilation.

use super::{Measurement, Quantity, Value, change_settings, twin, undeclared_tube};
use crate::bedside::Bedside;
use crate::patient::Patient;
use oscivent_core::Estimate;
use oscivent_core::estimate::occlusion::Occlusion;

/// Before each hold: enough for trapped gas to build up.
const BREATHS_BEFORE: u64 = 8;
/// In seconds. The plateau is read at 3 s.
const HOLD: f64 = 3.2;
/// In seconds. The first hold follows an ordinary exhalation, and the second an expiratory hold.
const EXPIRATORY_HOLDS: [f64; 2] = [0.0, 3.0];

pub(super) fn holds(patient: &Patient, out: &mut Vec<Measurement>) -> Bedside {
    let mut bedside = Bedside::new(patient, "occlusion");
    for (index, expiratory_hold) in EXPIRATORY_HOLDS.into_iter().enumerate() {
        bedside.run_breaths(BREATHS_BEFORE / 2);
        if index == 1 {
            change_settings(patient, &mut bedside);
        }
        bedside.run_breaths(BREATHS_BEFORE / 2);
        let truth = twin(patient, &bedside).true_occlusion(expiratory_hold);
        let truth = truth.expect("a patient who is being ventilated");

        let seen = bedside.log.occlusions.len();
        bedside.simulation.hold_exhalation(expiratory_hold);
        bedside.run_breaths(1);
        bedside.simulation.hold_inspiration(HOLD);
        let asked = bedside.counter;
        bedside.run_breaths(3);

        // A pressure-controlled breath whose flow has died away may be reported as a hold too.
        let length = ((patient.ventilator.inspiratory_time + HOLD) * patient.sample_rate) as u32;
        let mut holds = bedside.log.occlusions[seen..].iter();
        let hold = holds.find(|hold| (asked..asked + length).contains(&hold.closing));
        let tube = undeclared_tube(patient);
        let tube = tube.k1 + tube.k2 * truth.flow.abs();
        let mut measure = |quantity, truth: f64, field: fn(&Occlusion) -> Estimate| {
            let answer = Value::of_estimate(hold.map(field));
            out.push(Measurement { quantity, index, truth: truth.into(), answer });
        };
        measure(Quantity::Rmin, truth.r_min_extrapolated + tube, |hold| hold.r_min);
        measure(Quantity::Rmax, truth.r_max + tube, |hold| hold.r_max);
        measure(Quantity::Est, truth.e_static, |hold| hold.e_static);
        measure(Quantity::Plateau, truth.p3, |hold| hold.plateau);
    }
    bedside
}
