//! The models of a breath, fitted to simulated patients whose lungs are known.

use crate::lungs::within;
use approx::assert_relative_eq;
use fastrand::Rng;
use oscivent_core::model::{
    Across, BreathFitter, BreathSample, BreathTrace, Candidates, FittedValue, Model, ModelFit,
};
use oscivent_core::{Flow, Hertz, Pressure, Reason};
use oscivent_sim::{
    Effort, Lung, Overdistension, Phase, Preset, Reading, Simulation, Tissue, Tube, Ventilator,
};
use std::f32::consts::TAU;

const RATE: f64 = 500.0;

/// A patient, and the truth of what a model should say of it.
struct Case {
    patient: Simulation,
    truth: Vec<(&'static str, f64)>,
}

/// The third breath.
fn samples(patient: &mut Simulation) -> Vec<BreathSample> {
    patient.set_solver_step(0.0005).unwrap();
    let readings = patient.record(3.3 * 60.0 / patient.ventilator.rate);
    let same_breath =
        |a: &Reading, b: &Reading| a.phase == b.phase || b.phase != Phase::Inspiration;
    let breath = readings.chunk_by(same_breath).nth_back(1).unwrap();
    let sample = |reading: &Reading| BreathSample {
        pressure: Pressure(reading.pressure as f32),
        flow: Flow(reading.flow as f32),
        oesophageal: Pressure(reading.oesophageal as f32),
    };
    breath.iter().map(sample).collect()
}

fn trace(samples: &[BreathSample]) -> BreathTrace {
    let mut trace = BreathTrace::EMPTY;
    trace.fill(samples, Hertz(RATE as f32)).unwrap();
    trace
}

fn fit(trace: &BreathTrace, candidates: Candidates, across: Across) -> ModelFit {
    let mut fitter = BreathFitter::EMPTY;
    fitter.begin(trace, candidates, across).unwrap();
    *fitter.finish().0
}

fn one(name: &str) -> Candidates {
    Candidates::One(Model::named(name).unwrap())
}

/// From adult to neonate, in volume control with a pause or in pressure control.
fn random_case(model: &str, rng: &mut Rng) -> Case {
    let small = within(rng, 1.0, 50.0);
    let (pace, volume) = (small.powf(0.28), 0.45 / small);
    let (r, e) = (within(rng, 6.0, 20.0) * small / pace, within(rng, 15.0, 40.0) * small);
    let mut ventilator = Ventilator::volume_control(volume, 15.0 * pace, 1.0 / pace, 5.0);
    ventilator.pause = 0.4 / pace;
    if rng.bool() {
        ventilator = ventilator.pressure_control(e * volume);
    }
    let (k2, inertance) = (within(rng, 0.3, 1.0) * r / (volume * pace), 0.008 * r / pace);
    let (r2, e2) = (within(rng, 0.4, 1.0) * r, within(rng, 0.4, 1.0) * e);
    let (mut lung, mut tube) = (Lung::single_compartment(r, e, 0.0), Tube::default());
    let truth = match model {
        "breath-linear" => vec![("resistance", r), ("elastance", e), ("tau", r / e)],
        "breath-inertance" => {
            tube.inertance = inertance;
            vec![("resistance", r), ("elastance", e), ("inertance", inertance)]
        }
        "breath-rohrer" => {
            tube.k2 = k2;
            vec![("k1", r), ("k2", k2), ("elastance", e)]
        }
        "breath-volume-dependent" | "breath-non-linear" => {
            let doubling = within(rng, 8.0, 30.0);
            lung.overdistension = Some(Overdistension { onset: 0.0, doubling });
            let mut truth = vec![("e2", 0.5 * e * e / doubling)];
            if model == "breath-non-linear" {
                tube = Tube { k1: 0.0, k2, inertance };
                truth.extend([("k1", r), ("k2", k2), ("inertance", inertance)]);
            }
            truth
        }
        "breath-viscoelastic" => {
            lung = Lung::viscoelastic(r, e, r2, e2);
            vec![("r1", r), ("e1", e), ("r2", r2), ("e2", e2)]
        }
        "breath-airway-shunt" => {
            lung = Lung::airway_shunt(r, e + 3.0 * e2, 3.0 * r2, e);
            vec![("rc", r), ("esh", e + 3.0 * e2), ("rp", 3.0 * r2), ("et", e)]
        }
        "breath-parallel" => {
            let (fast, slow) = (Tissue::elastic(r, 2.0 * e), Tissue::elastic(6.0 * r2, 2.0 * e2));
            lung = Lung::parallel(0.0, 0.0, vec![fast, slow]);
            vec![("ra", r), ("ea", 2.0 * e), ("rb", 6.0 * r2), ("eb", 2.0 * e2)]
        }
        "exhalation-one" => vec![("tau", (r + ventilator.expiratory_resistance) / e)],
        "exhalation-two" => {
            let (e2, r1) = (2.0 * e2, r + ventilator.expiratory_resistance);
            lung = Lung::viscoelastic(r, e, r2, e2);
            // The roots of E1·T² − (R1 + R2 + E1·τ)·T + R1·τ.
            let (sum, product) = ((r1 + r2) / e + r2 / e2, r1 * r2 / (e * e2));
            let gap = (sum * sum - 4.0 * product).sqrt();
            vec![("tau_fast", 0.5 * (sum - gap)), ("tau_slow", 0.5 * (sum + gap))]
        }
        _ => panic!("no patient is written for {model}"),
    };
    let mut patient = Simulation::new(lung, ventilator, RATE).unwrap().seeded(rng.u64(..));
    patient.disturbances.tube = tube;
    Case { patient, truth }
}

fn breath_models() -> impl Iterator<Item = Model> {
    Model::all().filter(|model| !model.family().is_spectral())
}

/// Each value of each patient, with its name and truth.
fn cohort(model: Model, noisy: bool) -> Vec<(&'static str, f32, FittedValue)> {
    let mut rng = Rng::with_seed(model.number().into());
    let mut values = Vec::new();
    for _ in 0..20 {
        let Case { mut patient, truth } = random_case(&model.to_string(), &mut rng);
        if noisy {
            patient.disturbances.pressure.noise = 0.05;
            patient.disturbances.flow.noise = 0.007 * patient.ventilator.mean_flow();
            patient.disturbances.heartbeat = Preset::Healthy.bedside().heartbeat;
        }
        let breath = trace(&samples(&mut patient));
        let fit = fit(&breath, Candidates::One(model), Across::RespiratorySystem);
        values.extend(
            truth.iter().map(|&(name, truth)| (name, truth as f32, *fit.value(name).unwrap())),
        );
    }
    values
}

#[test]
fn a_clean_breath_gives_every_value_within_two_per_cent() {
    for model in breath_models() {
        for (name, truth, value) in cohort(model, false) {
            // A neonate's fast time constant can be as short as that of the ventilator's valve.
            let hidden = name == "tau_fast" && truth < 0.1 && !value.estimate.valid;
            let error = value.estimate.value / truth - 1.0;
            assert!(hidden || error.abs() <= 0.02, "{model}: {name} is {truth}, not {value:?}");
        }
    }
}

#[test]
fn with_noise_and_a_heartbeat_margins_cover_the_truth() {
    let values: Vec<_> = breath_models().flat_map(|model| cohort(model, true)).collect();
    let covered = values.iter().filter(|(_, truth, v)| (v.fitted - truth).abs() <= v.margin);
    let share = covered.count() as f64 / values.len() as f64;
    let valid = values.iter().filter(|(_, _, value)| value.estimate.valid).count();
    println!("{:.1} % of {} covered, {valid} valid", 100.0 * share, values.len());
    assert!((0.9..=0.99).contains(&share));
}

/// P = E1·V + E2·V² under a sinusoidal flow, in closed form.
fn curved_breath(e2: f32) -> Vec<BreathSample> {
    let sample = |index: u16| {
        let angle = TAU * f32::from(index) / 2000.0;
        let (flow, volume) = (0.25 * TAU / 4.0 * angle.sin(), 0.25 * (1.0 - angle.cos()));
        let pressure = Pressure(5.0 + 8.0 * flow + (30.0 + e2 * volume) * volume);
        BreathSample { pressure, flow: Flow(flow), oesophageal: Pressure(f32::NAN) }
    };
    (0..2000).map(sample).collect()
}

#[test]
fn percent_e2_is_positive_in_overdistension_and_negative_in_recruitment() {
    for (e2, percent) in [(40.0, 40.0), (0.0, 0.0), (-20.0, -50.0)] {
        let breath = trace(&curved_breath(e2));
        let fit = fit(&breath, one("breath-volume-dependent"), Across::RespiratorySystem);
        let value = |name| fit.value(name).unwrap().estimate.value;
        assert_relative_eq!(value("percent_e2"), percent, epsilon = 0.5);
        assert_relative_eq!(value("elastance"), 30.0 + 0.5 * e2, max_relative = 0.005);
        assert_relative_eq!(value("p0"), 5.0, epsilon = 0.02);
    }
}

fn adult_with_chest_wall() -> Simulation {
    let lung =
        Lung { chest_wall: Tissue::elastic(2.0, 8.0), ..Lung::single_compartment(9.0, 17.0, 0.0) };
    Simulation::new(lung, Ventilator::volume_control(0.45, 15.0, 1.0, 5.0), RATE).unwrap()
}

fn assert_linear(breath: &BreathTrace, across: Across, truth: [f32; 2]) {
    let fit = fit(breath, one("breath-linear"), across);
    let found = ["resistance", "elastance"].map(|name| fit.value(name).unwrap().estimate.value);
    assert_relative_eq!(found[..], truth[..], max_relative = 0.01);
}

#[test]
fn oesophageal_pressure_parts_lung_from_chest_wall() {
    let breath = trace(&samples(&mut adult_with_chest_wall()));
    assert_linear(&breath, Across::RespiratorySystem, [11.0, 25.0]);
    assert_linear(&breath, Across::Lung, [9.0, 17.0]);
    assert_linear(&breath, Across::ChestWall, [2.0, 8.0]);
}

#[test]
fn during_effort_only_the_lung_is_fitted() {
    let mut patient = adult_with_chest_wall();
    patient.disturbances.effort =
        Effort { amplitude: 4.0, rate: 15.0, duration: 1.0, variability: 0.0 };
    let mut breath = trace(&samples(&mut patient));
    breath.effort = true;
    assert_linear(&breath, Across::Lung, [9.0, 17.0]);
    assert_eq!(
        fit(&breath, one("breath-linear"), Across::RespiratorySystem).reason,
        Reason::Effort
    );
    assert_eq!(fit(&breath, one("exhalation-one"), Across::Lung).reason, Reason::Effort);
}

#[test]
fn a_flow_limited_exhalation_is_left_out() {
    let mut breath = trace(&curved_breath(0.0));
    breath.flow_limited = true;
    breath.bins.iter_mut().filter(|bin| bin.exhaling).for_each(|bin| bin.pressure = Pressure(5.0));
    assert_linear(&breath, Across::RespiratorySystem, [8.0, 30.0]);
}

#[test]
fn a_breath_supports_the_model_that_made_it() {
    let mut rng = Rng::with_seed(9);
    for model in breath_models() {
        let mut patient = random_case(&model.to_string(), &mut rng).patient;
        patient.disturbances.pressure.noise = 0.05;
        patient.disturbances.flow.noise = 0.005 * patient.ventilator.mean_flow();
        let all = Candidates::All(model.family());
        let best = fit(&trace(&samples(&mut patient)), all, Across::RespiratorySystem);
        assert!(Model::numbered(best.model).unwrap().same_curve(model), "{model}: {best}");
    }
}

#[test]
fn a_breath_that_cannot_be_fitted_is_refused_with_its_cause() {
    let (mut samples, rate) = (curved_breath(0.0), Hertz(RATE as f32));
    let reason = |breath: &BreathTrace, across| fit(breath, one("breath-rohrer"), across).reason;
    assert_eq!(reason(&BreathTrace::EMPTY, Across::RespiratorySystem), Reason::Incomplete);
    assert_eq!(reason(&trace(&samples[..1000]), Across::RespiratorySystem), Reason::Incomplete);
    let mut breath = trace(&samples);
    assert_eq!(reason(&breath, Across::Lung), Reason::NoOesophagealPressure);

    assert_eq!(breath.fill(&samples, Hertz(f32::NAN)), Err(Reason::OutOfRange));
    assert_eq!(breath.fill(&samples.repeat(11), rate), Err(Reason::OutOfRange));
    samples[7].flow.0 = f32::NAN;
    assert_eq!(breath.fill(&samples, rate), Err(Reason::NotFinite));
    assert_eq!(reason(&breath, Across::RespiratorySystem), Reason::None);
    breath.bins[7].flow.0 = f32::NAN;
    assert_eq!(reason(&breath, Across::RespiratorySystem), Reason::NotFinite);
}

#[test]
fn a_trace_keeps_every_sample_however_jagged_the_flow() {
    let mut rng = Rng::with_seed(10);
    for count in [1, 55, 56, 57, 113, 2000] {
        let mut samples = curved_breath(0.0)[..count].to_vec();
        samples.iter_mut().for_each(|sample| sample.flow.0 = rng.f32() - 0.5);
        let duration: f32 = trace(&samples).bins().iter().map(|bin| bin.duration.0).sum();
        assert_relative_eq!(duration, count as f32 / RATE as f32, max_relative = 1e-4);
    }
}
