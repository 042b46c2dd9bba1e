//! Random patients, each judged against a twin with the same lung who is passive and undisturbed,
//! and whose airways do not choke. `PATIENTS` sets their number.

use crate::bedside::is_valid;
use crate::rig::Rig;
use fastrand::Rng;
use oscivent_core::breath::Breath;
use oscivent_core::{Estimate, Reason};
use oscivent_sim::{Disturbances, Effort, Mode, Preset, Simulation};

const CYCLES: f64 = 10.0;
const PRESETS: [Preset; 8] = {
    use Preset::*;
    [Healthy, Ards, Asthma, Copd1, Copd3, Copd4, Child, Neonate]
};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Clean,
    Leak,
    Offset,
    PullsInTime,
    PullsAtRandom,
    Support,
    Choking,
}

/// Half are clean.
const KINDS: [Kind; 12] = {
    use Kind::*;
    [
        Clean,
        Leak,
        Clean,
        Offset,
        Clean,
        PullsInTime,
        Clean,
        PullsAtRandom,
        Clean,
        Support,
        Clean,
        Choking,
    ]
};

#[derive(Debug, Default)]
struct Counts {
    breaths: u32,
    valid: u32,
    active: u32,
    values: u32,
    /// Of the valid values: within a tenth of the truth, and within that or their own margin.
    close: u32,
    right: u32,
}

impl Counts {
    fn add(&mut self, breath: &Breath, truth: &Breath) {
        self.breaths += 1;
        self.valid += u32::from(is_valid(breath));
        self.active += u32::from(breath.effort || breath.elastance.reason == Reason::Cough);
        self.add_value(breath.resistance, truth.resistance);
        self.add_value(breath.elastance, truth.elastance);
    }

    fn add_value(&mut self, estimate: Estimate, truth: Estimate) {
        if let (Some(value), Some(truth)) = (estimate.get(), truth.get()) {
            let error = (value - truth).abs();
            self.values += 1;
            self.close += u32::from(error <= 0.1 * truth);
            self.right += u32::from(error <= estimate.margin.max(0.1 * truth));
        }
    }
}

fn share(part: u32, whole: u32) -> f64 {
    f64::from(part) / f64::from(whole)
}

/// The patient and the twin.
fn draw(kind: Kind, seed: u64) -> [Rig; 2] {
    let mut rng = Rng::with_seed(seed);
    let preset = match kind {
        Kind::Choking => Preset::FlowLimited,
        _ => rng.choice(PRESETS).unwrap(),
    };
    let rate = rng.choice([100.0, 125.0]).unwrap();
    let (mut set, announces_phase) = (preset.ventilator(), rng.bool());
    let modes = [Mode::VolumeSquare, Mode::VolumeDecelerating, Mode::PressureControl];
    set.mode = rng.choice(modes).unwrap();
    let mut between = |low: f64, high: f64| low + (high - low) * rng.f64();
    let usual = preset.lung();
    let compliance = between(0.7, 1.3) / usual.static_elastance();
    let lung = preset.lung().scaled(compliance, between(0.7, 1.4) * usual.resistance());
    set.rate *= between(0.85, 1.15);
    set.peep += between(0.0, 4.0);
    if kind == Kind::Support {
        set = set.pressure_control(set.inspiratory_pressure * between(0.3, 1.0));
    }

    let [mut patient, mut twin] = [lung.choke_pressure, None].map(|choke_pressure| {
        let mut lung = lung.clone();
        lung.choke_pressure = choke_pressure;
        let mut rig = Rig::preset(preset, rate);
        rig.patient = Simulation::new(lung, set, rate.into()).unwrap().seeded(seed);
        rig.patient.set_solver_step(0.002).unwrap();
        rig.announces_phase = announces_phase;
        rig
    });
    let mut bedside = preset.bedside();
    twin.patient.disturbances = Disturbances::noise(bedside.pressure.noise, bedside.flow.noise);
    let lost = between(0.03, 0.4) * set.tidal_volume * set.rate / 60.0;
    let effort = Effort {
        amplitude: between(2.0, 10.0),
        rate: set.rate,
        duration: set.inspiratory_time * between(0.6, 1.1),
        variability: between(0.05, 0.25),
    };
    match kind {
        Kind::Clean | Kind::Choking => {}
        Kind::Leak => bedside.leak = lost / (set.peep + 0.3 * set.inspiratory_pressure).sqrt(),
        Kind::Offset => bedside.flow.offset = lost * between(-0.8, 0.8),
        Kind::PullsInTime => bedside.effort = Effort { variability: 0.0, ..effort },
        Kind::PullsAtRandom => {
            bedside.effort = Effort { rate: set.rate * between(0.5, 1.3), ..effort };
        }
        Kind::Support => {
            bedside.effort = effort;
            let ventilator = &mut patient.patient.ventilator;
            *ventilator = set.pressure_support(set.inspiratory_pressure);
            (ventilator.rate, ventilator.trigger_flow) = (0.5 * set.rate, set.mean_flow() / 15.0);
        }
    }
    patient.patient.disturbances = bedside;
    [patient, twin]
}

#[test]
fn clean_breaths_are_valid_and_few_valid_values_are_wrong() {
    let patients = std::env::var("PATIENTS").map_or(96, |count| count.parse().unwrap());
    let mut counts: [Counts; 7] = Default::default();
    let mut all = Counts::default();
    for (seed, kind) in (0..patients).zip(KINDS.into_iter().cycle()) {
        let [mut patient, mut twin] = draw(kind, seed);
        let time = CYCLES * 60.0 / twin.patient.ventilator.rate;
        patient.run(time);
        twin.run(time);
        for breath in &patient.log.breaths {
            let twins = twin.log.breaths.iter();
            let truth = twins.min_by_key(|other| other.start.abs_diff(breath.start)).unwrap();
            counts[kind as usize].add(breath, truth);
            all.add(breath, truth);
        }
    }
    for kind in KINDS.into_iter().skip(1).step_by(2).chain([Kind::Clean]) {
        println!("{kind:?}: {:?}", counts[kind as usize]);
    }
    println!("All: {all:?}");

    let clean = &counts[Kind::Clean as usize];
    assert!(share(clean.valid, clean.breaths) >= 0.9, "{clean:?}");
    assert!(share(clean.active, clean.breaths) <= 0.002, "{clean:?}");
    for counts in [Kind::Clean, Kind::Leak, Kind::Offset].map(|kind| &counts[kind as usize]) {
        assert!(share(counts.right, counts.values) >= 0.99, "{counts:?}");
    }
    // Short of the aim of 0.99: some pulls, and some choking, have the shape of a passive lung.
    assert!(share(all.right, all.values) >= 0.97, "{all:?}");
}
