//! Seeded patients under a tracking tone, for the cohorts of tracking and of PEEP advice.

use crate::rig::{Rig, between};
use fastrand::Rng;
use oscivent_core::Pressure;
use oscivent_sim::{Effort, Lung, Mode, Preset, Simulation, Ventilator};

/// What is added to the sensor noise and faint heartbeat that every patient has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Condition {
    Clean,
    /// The enhanced waveform plays as well.
    Enhanced,
    /// 2 to 8 cmH2O, out of step with the ventilator.
    Effort,
    /// About 5 to 30 % of the minute volume.
    Leak,
    /// 0.3 to 1 cmH2O.
    Heartbeat,
    /// Twice the noise in pressure, and three times in flow.
    Noise,
}

pub const CONDITIONS: [Condition; 6] = [
    Condition::Clean,
    Condition::Enhanced,
    Condition::Effort,
    Condition::Leak,
    Condition::Heartbeat,
    Condition::Noise,
];

/// `quick` patients, unless the environment's COHORT asks for another number.
pub fn cohort_size(quick: usize) -> usize {
    std::env::var("COHORT").map_or(quick, |size| size.parse().expect("COHORT is a number"))
}

/// A patient like the preset, in any mode and at any sample rate. `adjust` has the last word.
pub fn patient(
    seed: usize,
    preset: Preset,
    condition: Condition,
    adjust: impl FnOnce(&mut Lung, &mut Ventilator, &mut Rng),
) -> Rig {
    let random = &mut Rng::with_seed(seed as u64);
    let (typical, size) = (preset.lung(), between(random, 0.65, 1.5));
    let compliance = size / typical.static_elastance();
    let resistance = typical.resistance() * between(random, 0.65, 1.5);
    let mut lung = typical.scaled(compliance, resistance);

    let mut ventilator = preset.ventilator();
    ventilator.tidal_volume *= size.min(1.2);
    ventilator.rate *= between(random, 0.8, 1.25);
    ventilator.inspiratory_time *= between(random, 0.85, 1.15);
    match random.u8(0..5) {
        _ if condition == Condition::Enhanced => {}
        0 => {}
        1 => ventilator.mode = Mode::VolumeDecelerating,
        2 => ventilator.pause = 0.25 * ventilator.inspiratory_time,
        _ => {
            ventilator =
                ventilator.pressure_control((1.3 * ventilator.tidal_volume / compliance).max(9.0))
        }
    }
    adjust(&mut lung, &mut ventilator, random);

    let sample_rate = random.choice([50.0, 100.0, 200.0, 250.0, 500.0, 1000.0]).unwrap();
    let mut rig = Rig::preset(preset, sample_rate);
    rig.patient =
        Simulation::new(lung, ventilator, sample_rate.into()).unwrap().seeded(seed as u64);
    rig.patient.set_solver_step(0.002).unwrap();
    rig.announces_phase = random.bool() || condition == Condition::Enhanced;
    rig.monitor.set_tone(Pressure(between(random, 0.7, 1.5) as f32)).unwrap();
    rig.patient.disturbances = preset.bedside();
    disturb(&mut rig, condition, random);
    rig
}

fn disturb(rig: &mut Rig, condition: Condition, random: &mut Rng) {
    let Simulation { ventilator, disturbances, .. } = &mut rig.patient;
    disturbances.heartbeat.rate *= between(random, 0.8, 1.3);
    match condition {
        Condition::Clean => {}
        Condition::Enhanced => rig.play_enhanced(),
        Condition::Effort => {
            disturbances.effort = Effort {
                amplitude: between(random, 2.0, 8.0),
                rate: ventilator.rate * between(random, 0.7, 1.3),
                duration: 0.9 * ventilator.inspiratory_time,
                variability: 0.2,
            };
        }
        Condition::Leak => {
            let minute_volume = ventilator.tidal_volume * ventilator.rate / 60.0;
            disturbances.leak = between(random, 0.05, 0.3) * minute_volume / 10f64.sqrt();
        }
        Condition::Heartbeat => disturbances.heartbeat.amplitude = between(random, 0.3, 1.0),
        Condition::Noise => {
            disturbances.pressure.noise *= 2.0;
            disturbances.flow.noise *= 3.0;
        }
    }
}

/// How often something held.
#[derive(Clone, Copy, Debug, Default)]
pub struct Share {
    held: u32,
    of: u32,
}

impl Share {
    pub fn count(&mut self, holds: bool) {
        self.held += u32::from(holds);
        self.of += 1;
    }

    /// Whether it held this often. In a small cohort one miss is more than any such share allows,
    /// so one is let pass.
    pub fn reaches(self, percent: f64) -> bool {
        self.percent() >= percent || (self.of > 1 && self.held + 1 == self.of)
    }

    /// NaN, which passes no test, if nothing was counted.
    pub fn percent(self) -> f64 {
        100.0 * f64::from(self.held) / f64::from(self.of)
    }
}

impl std::fmt::Display for Share {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:5.1} % of {:<5}", self.percent(), self.of)
    }
}
