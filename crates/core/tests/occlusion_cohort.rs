//! Rmin, Rmax and Est in a seeded cohort, against the same manoeuvre with an instant valve and
//! nothing to disturb it. `OCCLUSION_COHORT` sets its size; `--nocapture` shows the table.

mod rig;

use fastrand::Rng;
use oscivent_core::Estimate;
use oscivent_sim::{Effort, Lung, Mode, Preset};
use rig::Rig;
use std::collections::BTreeMap;

const QUICK_COHORT: u64 = 120;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Trouble {
    /// Sensor noise and a heartbeat only.
    Clean,
    Leak,
    Efforts,
    OneEffort,
    StrongHeart,
    Offset,
    Noise,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    values: u32,
    valid: u32,
    wrong: u32,
    covered: u32,
}

impl Tally {
    fn add(&mut self, estimate: Option<Estimate>, truth: f64) {
        self.values += 1;
        if let Some(estimate) = estimate.filter(|estimate| estimate.valid) {
            let error = (f64::from(estimate.value) - truth).abs();
            self.valid += 1;
            self.wrong += u32::from(error > 0.1 * truth);
            self.covered += u32::from(error <= f64::from(estimate.margin));
        }
    }

    fn share_valid(self) -> f64 {
        f64::from(self.valid) / f64::from(self.values)
    }

    fn of_valid(self, count: u32) -> f64 {
        f64::from(count) / f64::from(self.valid)
    }
}

fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * rng.f64()
}

fn patient(rng: &mut Rng) -> Rig {
    use Preset::*;
    let (tau, e2) = (between(rng, 0.3, 1.5), between(rng, 3.0, 20.0));
    let presets = [Healthy, Ards, Asthma, Copd1, Copd2, Copd5, FlowLimited, Child, Neonate];
    let mut kinds = presets.map(|preset| (preset, preset.lung())).to_vec();
    kinds.push((Neonate, Lung::constant_phase(60.0, 0.1, 100.0, 700.0)));
    kinds.push((Healthy, Lung::viscoelastic(12.0, 20.0, e2 * tau, e2)));
    kinds.push((Healthy, Lung::single_compartment(8.0, 25.0, 0.05)));
    let (preset, lung) = rng.choice(kinds).unwrap();
    // The truth is rehearsed a few breaths later, by when a lung that recruits is another lung.
    let lung = Lung { recruitment: None, ..lung };
    let elastance = lung.static_elastance() * between(rng, 0.7, 1.4);
    let resistance = lung.resistance() * between(rng, 0.7, 1.6);

    let mut rig =
        Rig::preset(preset, rng.choice([50.0, 100.0, 128.0, 200.0, 500.0, 1000.0]).unwrap());
    rig.announces_phase = rng.bool();
    rig.patient = rig.patient.seeded(rng.u64(..));
    rig.patient.set_solver_step(0.002).unwrap();
    rig.patient.set_lung(lung.scaled(elastance.recip(), resistance)).unwrap();
    rig.patient.disturbances.heartbeat.rate *= between(rng, 0.8, 1.3);
    rig.patient.disturbances.heartbeat.amplitude *= between(rng, 0.0, 1.5);
    let set = &mut rig.patient.ventilator;
    let modes = [Mode::VolumeSquare, Mode::VolumeDecelerating, Mode::PressureControl];
    set.mode = rng.choice(modes).unwrap();
    set.inspiratory_pressure =
        1.3 * elastance * set.tidal_volume + 0.4 * resistance * set.mean_flow();
    set.closing_time = between(rng, 0.015, 0.05) * if preset == Neonate { 0.5 } else { 1.0 };
    rig
}

fn disturb(rig: &mut Rig, trouble: Trouble, rng: &mut Rng) {
    let (set, disturbances) = (rig.patient.ventilator, &mut rig.patient.disturbances);
    match trouble {
        Trouble::Clean | Trouble::OneEffort => {}
        Trouble::Leak => disturbances.leak = set.mean_flow() * between(rng, 0.0, 0.03),
        Trouble::Efforts => {
            disturbances.effort = Effort {
                amplitude: between(rng, 0.5, 6.0),
                rate: set.rate * between(rng, 0.6, 1.3),
                duration: 0.9 * set.inspiratory_time,
                variability: 0.2,
            };
        }
        Trouble::StrongHeart => disturbances.heartbeat.amplitude = between(rng, 0.2, 0.6),
        Trouble::Offset => disturbances.flow.offset = set.mean_flow() * between(rng, -0.04, 0.04),
        Trouble::Noise => {
            disturbances.pressure.noise *= 3.0;
            disturbances.flow.noise *= 3.0;
        }
    }
}

/// Rmin, Rmax and Est, each with its truth.
fn measure(mut rig: Rig, trouble: Trouble, rng: &mut Rng) -> [(Option<Estimate>, f64); 3] {
    let breath = 60.0 / rig.patient.ventilator.rate;
    let (expiratory, inspiratory) =
        (if rng.f64() < 0.7 { 3.0 } else { 0.0 }, between(rng, 3.1, 5.0));
    disturb(&mut rig, trouble, rng);
    rig.run(5.7 * breath);
    let truth = rig.patient.true_occlusion(expiratory).unwrap();
    rig.patient.hold_exhalation(expiratory);
    rig.patient.hold_inspiration(inspiratory);
    let lead = between(rng, 0.0, 3.5);
    rig.run(0.3 * breath + expiratory + lead);
    if trouble == Trouble::OneEffort {
        rig.patient.gasp(between(rng, 0.3, 4.0), between(rng, 0.5, 2.5)).unwrap();
    }
    rig.run(breath + inspiratory + 1.0);
    let hold = rig.log.occlusions.iter().find(|hold| hold.duration.0 > 2.0);
    [
        (hold.map(|hold| hold.r_min), truth.r_min_extrapolated),
        (hold.map(|hold| hold.r_max), truth.r_max),
        (hold.map(|hold| hold.e_static), truth.e_static),
    ]
}

#[test]
fn valid_values_are_right_and_their_intervals_hold() {
    use Trouble::*;
    let size = std::env::var("OCCLUSION_COHORT").map_or(QUICK_COHORT, |size| size.parse().unwrap());
    let (mut all, mut clean) = (Tally::default(), Tally::default());
    let mut groups = BTreeMap::<String, [Tally; 3]>::new();
    for seed in 0..size {
        let rng = &mut Rng::with_seed(seed);
        let troubles = [Leak, Efforts, OneEffort, StrongHeart, Offset, Noise];
        let trouble = if seed % 2 == 0 { Clean } else { rng.choice(troubles).unwrap() };
        let rig = patient(rng);
        let mode = rig.patient.ventilator.mode;
        let name =
            if trouble == Clean { format!("Clean {mode:?}") } else { format!("{trouble:?}") };
        let group = groups.entry(name).or_default();
        for (tally, (estimate, truth)) in group.iter_mut().zip(measure(rig, trouble, rng)) {
            tally.add(estimate, truth);
            all.add(estimate, truth);
            if trouble == Clean {
                clean.add(estimate, truth);
            }
        }
    }

    for (name, group) in &groups {
        let columns = group.map(|tally| {
            format!("{:3.0} % valid, {} wrong", 100.0 * tally.share_valid(), tally.wrong)
        });
        println!("{name:24} {:4}  {}", group[0].values, columns.join("  "));
    }
    let (right, coverage) = (1.0 - all.of_valid(all.wrong), all.of_valid(all.covered));
    println!(
        "right {right:.4} of {}, coverage {coverage:.3}, clean yield {:.3}",
        all.valid,
        clean.share_valid()
    );

    // The targets are 99 % and 90 to 99 %, less two standard errors for the size of the cohort.
    let chance = |share: f64| 2.0 * (share * (1.0 - share) / f64::from(all.valid)).sqrt();
    assert!(right >= 0.99 - chance(0.99));
    assert!((0.9 - chance(0.9)..=0.99).contains(&coverage));
    let [_, r_max, e_static] = groups["Clean VolumeSquare"];
    assert!(r_max.share_valid() >= 0.8 && e_static.share_valid() >= 0.8);
}
