//! The watch: how often it raises a false alarm, and how soon it sees a loss of compliance.

mod collapse;
mod stable;

use crate::bench::{Inspection, TestBench};
use crate::cohort::Cohort;
use crate::figures::{Figures, Must};
use crate::patient::{Disturbance, Patient};
use oscivent_core::Hertz;
use std::fmt::Write;

/// Of the cohort, one in this many stays stable for hours, and one in this many loses compliance.
const ONE_IN: [u32; 2] = [10, 3];
/// Samples a second in an adult, and seconds a solver's step. Days are dear at finer ones.
const SAMPLE_RATE: f64 = 50.0;
const SOLVER_STEP: f64 = 0.005;

/// Adds the watch's figures, and gives a line for each false alarm and each late detection.
pub fn add_figures(cohort: &Cohort, figures: &mut Figures, inspection: &mut Inspection) -> String {
    let [staying, collapsing] = ONE_IN.map(|n| Cohort { size: cohort.size.div_ceil(n), ..*cohort });
    let mut offenders = String::new();

    let stays: Vec<_> =
        staying.map(|p| watchable(p).map(stable::stay)).into_iter().flatten().collect();
    let days = stays.len() as f64 * stable::STAY / 86_400.0;
    let false_alarms: usize = stays.iter().map(|stay| stay.false_alarms.len()).sum();
    let true_alarms: usize = stays.iter().map(|stay| stay.true_alarms).sum();
    let mut per_day = |key, count, must| figures.add(key, count as f64 / days, stays.len(), must);
    per_day("watch_false_alarms_per_day", false_alarms, Must::AtMost(1.0));
    per_day("watch_true_alarms_per_day", true_alarms, Must::Anything);
    figures.add("watch_patient_days", days, stays.len(), Must::Anything);
    offenders.extend(stays.iter().flat_map(|stay| stay.false_alarms.iter().map(String::as_str)));

    let losses = collapsing.map(|patient| watchable(patient).map(collapse::suffer));
    let losses = || losses.iter().flatten();
    stays.iter().for_each(|stay| inspection.add(&stay.inspection));
    losses().for_each(|loss| inspection.add(&loss.inspection));
    let mut clean: Vec<f64> = losses().filter(|l| l.is_clean).map(|l| l.breaths).collect();
    clean.sort_by(f64::total_cmp);
    let slowest_in_twenty = clean.get(clean.len() * 19 / 20).copied().unwrap_or(f64::NAN);
    let soon = Must::AtMost(collapse::SOON);
    figures.add("watch_detection_breaths", slowest_in_twenty, clean.len(), soon);
    for (key, is_clean) in [("watch_detected_clean", true), ("watch_detected_disturbed", false)] {
        let group = || losses().filter(|loss| loss.is_clean == is_clean);
        let (count, seen) = (group().count(), group().filter(|loss| loss.is_soon()).count());
        figures.add(key, seen as f64 / count as f64, count, Must::Anything);
    }
    let named = losses().filter(|loss| loss.is_named).count();
    let seen = losses().filter(|loss| loss.breaths.is_finite()).count();
    figures.add("watch_named_derecruitment", named as f64 / seen as f64, seen, Must::Anything);
    for loss in losses().filter(|loss| !(loss.is_soon() && loss.is_named)) {
        _ = writeln!(offenders, "{}", loss.account);
    }
    offenders
}

/// A fault that spoils every breath leaves nothing to watch, and its days would flatter the rate.
fn watchable(mut patient: Patient) -> Option<Patient> {
    use Disturbance::{Clipping, ReversedSensor, WrongUnit};
    patient.sample_rate = SAMPLE_RATE * patient.class.pace().floor().min(2.0);
    patient.config.sample_rate = Hertz(patient.sample_rate as f32);
    // The cohort's drift suits minutes. Over hours it would outgrow the breath.
    patient.disturbances.flow.drift = 0.0;
    (!matches!(patient.disturbance, Some(Clipping | ReversedSensor | WrongUnit))).then_some(patient)
}

/// Half of the patients have the tone.
fn admit(patient: &Patient, purpose: &str) -> (TestBench, bool) {
    let mut bench = TestBench::new(patient, purpose);
    let step = SOLVER_STEP / patient.class.pace();
    bench.simulation.set_solver_step(step).expect("a possible step");
    let has_tone = patient.draws("watch").chance(0.5);
    if has_tone {
        bench.monitor.set_tone(patient.tone());
    }
    (bench, has_tone)
}
