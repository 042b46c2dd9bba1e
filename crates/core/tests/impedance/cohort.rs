//! A seeded cohort from neonate to adult, with lungs that the estimator's terms do not contain.

use crate::rig::between;
use crate::*;
use fastrand::Rng;
use oscivent_core::PatientClass;
use oscivent_sim::{Effort, Simulation};

const PATIENTS: u64 = 64;
const BREATHS: usize = 20;

fn patient(rng: &mut Rng) -> Rig {
    let (class, settings, compliance, resistance) = match rng.u8(..4) {
        0 => (PatientClass::Neonate, Preset::Neonate, (0.0005, 0.003), (30.0, 200.0)),
        1 => (PatientClass::Child, Preset::Child, (0.008, 0.03), (8.0, 50.0)),
        _ => (PatientClass::Adult, Preset::Healthy, (0.018, 0.1), (2.0, 25.0)),
    };
    let compliance = between(rng, compliance.0, compliance.1);
    let family = rng.choice(Preset::ALL).unwrap();
    let lung = family.lung().scaled(compliance, between(rng, resistance.0, resistance.1));
    let mut ventilator = settings.ventilator();
    ventilator.inspiratory_time *= between(rng, 0.7, 1.15);
    ventilator.rate *= between(rng, 0.85, 1.3);
    ventilator.tidal_volume =
        (ventilator.tidal_volume * between(rng, 0.7, 1.2)).min(16.0 * compliance);
    ventilator.pressure_limit = 100.0;
    let rate = rng.choice([50.0, 100.0, 200.0, 250.0, 500.0, 1000.0]).unwrap();
    let mut patient = Simulation::new(lung, ventilator, rate).unwrap().seeded(rng.u64(..));
    patient.set_solver_step(0.002 / f64::from(class.pace())).unwrap();
    patient.disturbances = settings.bedside();
    patient.disturbances.heartbeat.rate *= between(rng, 0.75, 1.3);
    Rig::new(patient, Config::new(class, Hertz(rate as f32)))
}

fn disturb(patient: &mut Simulation, rng: &mut Rng) {
    let Simulation { ventilator, disturbances, .. } = patient;
    let flow = ventilator.tidal_volume / ventilator.inspiratory_time;
    match rng.u8(..5) {
        0 => disturbances.heartbeat.amplitude = between(rng, 0.2, 1.0),
        1 => disturbances.leak = flow * between(rng, 0.005, 0.08),
        2 => disturbances.flow.offset = flow * between(rng, 0.01, 0.1),
        3 => disturbances.flow.noise *= between(rng, 2.0, 6.0),
        _ => {
            disturbances.effort = Effort {
                amplitude: between(rng, 1.0, 8.0),
                rate: ventilator.rate * between(rng, 0.8, 1.4),
                duration: ventilator.inspiratory_time * between(rng, 0.6, 1.1),
                variability: 0.2,
            }
        }
    }
}

#[test]
fn a_cohort_meets_the_targets() {
    let (mut clean, mut disturbed) = (Vec::new(), Vec::new());
    for seed in 0..PATIENTS {
        let mut rng = Rng::with_seed(seed);
        let mut rig = patient(&mut rng);
        if seed % 2 == 1 {
            disturb(&mut rig.patient, &mut rng);
        }
        rig.play_enhanced();
        breathe(&mut rig, BREATHS);
        if seed % 2 == 1 { &mut disturbed } else { &mut clean }.extend(total(&rig));
    }
    let mut errors: Vec<f64> = clean.iter().flatten().map(|score| score.error).collect();
    errors.sort_by(f64::total_cmp);
    let valid: Vec<&Score> = clean.iter().chain(&disturbed).flatten().collect();
    let share = |holds: fn(&Score) -> bool| {
        valid.iter().filter(|score| holds(score)).count() as f64 / valid.len() as f64
    };
    let (median, clean_yield) =
        (errors[errors.len() / 2], errors.len() as f64 / clean.len() as f64);
    let (right, covered) = (share(|s| s.error <= 0.1), share(|s| s.error <= s.margin));
    let figures = format!(
        "median {median:.4}, yield {clean_yield:.3}, right {right:.3}, covered {covered:.3}"
    );
    assert!(median <= 0.02 && clean_yield >= 0.9, "{figures}");
    assert!(right >= 0.99 && (0.9..=0.99).contains(&covered), "{figures}");
    println!("{figures}");
}
