//! End-inspiratory holds: one in the patient's own breath, and one as the technique prescribes.

use super::{Measurement, Quantity, Value, change_settings, twin, undeclared_tube};
use crate::bench::TestBench;
use crate::patient::Patient;
use oscivent_core::Estimate;
use oscivent_core::estimate::occlusion::Occlusion;
use oscivent_sim::Mode;

/// Before each hold: enough for trapped gas to build up.
const BREATHS_BEFORE: u64 = 8;
/// In seconds. The plateau is read at 3 s.
const HOLD: f64 = 3.2;
const EXPIRATORY_HOLD: f64 = 3.0;

pub(super) fn holds(patient: &Patient, out: &mut Vec<Measurement>) -> TestBench {
    let mut bench = TestBench::new(patient, "occlusion");
    bench.run_breaths(BREATHS_BEFORE);
    let [own @ .., _] = hold(patient, &mut bench, 0.0, Quantity::OWN_BREATH, 0);
    out.extend(own);

    bench.run_to_exhalation();
    change_settings(patient, &mut bench);
    bench.simulation.ventilator.mode = Mode::VolumeSquare;
    bench.run_breaths(BREATHS_BEFORE);
    let quantities = [Quantity::Rmin, Quantity::Rmax, Quantity::Est];
    out.extend(hold(patient, &mut bench, EXPIRATORY_HOLD, quantities, 1));
    bench
}

/// Holds the next breath, after an expiratory hold of this many seconds.
fn hold(
    patient: &Patient,
    bench: &mut TestBench,
    expiratory_hold: f64,
    [r_min, r_max, e_static]: [Quantity; 3],
    index: usize,
) -> [Measurement; 5] {
    let truth = twin(patient, bench).true_occlusion(expiratory_hold);
    let truth = truth.expect("a patient who is being ventilated");
    bench.simulation.hold_exhalation(expiratory_hold);
    bench.run_breaths(1);
    bench.simulation.hold_inspiration(HOLD);
    let asked = bench.counter;
    bench.run_breaths(3);

    let length = ((patient.ventilator.inspiratory_time + HOLD) * patient.sample_rate) as u32;
    let mut holds = bench.log.occlusions.iter();
    let hold = holds.find(|hold| (asked..asked + length).contains(&hold.closing));
    let tube = undeclared_tube(patient);
    let tube = tube.k1 + tube.k2 * truth.flow.abs();
    let measure = |quantity, truth: f64, field: fn(&Occlusion) -> Estimate| {
        let answer = Value::of_estimate(hold.map(field));
        Measurement { quantity, index, truth: truth.into(), answer }
    };
    [
        measure(r_min, truth.r_min_extrapolated + tube, |hold| hold.r_min),
        measure(r_max, truth.r_max + tube, |hold| hold.r_max),
        measure(e_static, truth.e_static, |hold| hold.e_static),
        measure(Quantity::Plateau, truth.p3, |hold| hold.plateau),
        measure(Quantity::InstantaneousRmin, truth.r_min + tube, |hold| hold.r_min),
    ]
}
