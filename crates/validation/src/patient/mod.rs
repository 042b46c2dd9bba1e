//! Virtual patients, drawn from the ranges of physiology and ventilated as a clinician would.

mod class;
mod disturbance;
mod incident;
mod lungs;
mod machine;
mod settings;

pub use class::Class;
pub use disturbance::Disturbance;
pub use incident::Incident;
pub use lungs::{Family, PeepResponse};

use crate::draw::Draw;
use crate::monitor::default_config;
use oscivent_abi::config::osv_config;
use oscivent_core::Hertz;
use oscivent_sim::{Disturbances, Heartbeat, Lung, Machine, Simulation, Ventilator};
use std::fmt;

const SAMPLE_RATES: [f64; 7] = [50.0, 100.0, 125.0, 200.0, 250.0, 500.0, 1000.0];
/// Half are adults.
const CLASSES: [Class; 4] = [Class::Adult, Class::Neonate, Class::Adult, Class::Child];
/// In seconds, for an adult. It misreads the reactance at the highest tone by under 0.1 %.
const SOLVER_STEP: f64 = 0.001;

/// One patient, with their ventilator, sensors and monitor settings.
#[derive(Clone, Debug)]
pub struct Patient {
    /// In the cohort.
    pub number: u32,
    seed: u64,
    /// Their size.
    pub class: Class,
    /// In kg.
    pub weight: f64,
    /// Their kind of lung.
    pub family: Family,
    /// That lung.
    pub lung: Lung,
    /// L/cmH2O, of the tissues at the breathing rate, fully open.
    pub compliance: f64,
    /// As set. Its tidal volume is about right in pressure control too.
    pub ventilator: Ventilator,
    /// Its hardware. With none, it is an ideal source.
    pub machine: Option<Machine>,
    /// Ticks a second.
    pub sample_rate: f64,
    /// The host tells the monitor the phase even when no waveform needs it.
    pub announces_phase: bool,
    /// An oesophageal balloon is in place.
    pub has_oesophageal: bool,
    /// The monitor's settings, with whatever equipment is declared.
    pub config: osv_config,
    /// What disturbs them, beyond sensor noise and an ordinary heartbeat.
    pub disturbance: Option<Disturbance>,
    /// Of that disturbance: from 0, mild, to 1, severe.
    pub severity: f64,
    /// What is there all the time.
    pub disturbances: Disturbances,
    /// What happens now and then.
    pub incident: Option<Incident>,
    /// What the clinician changes the settings to, halfway through a measurement.
    pub later_settings: Option<Ventilator>,
    /// The set volume is this many times what is meant to reach the lung, to fill the circuit.
    pub circuit_allowance: f64,
}

impl Patient {
    /// Classes and disturbances take turns, so that even a small cohort has its share of each.
    pub(crate) fn draw(seed: u64, number: u32) -> Self {
        let (pair, kinds) = (number as usize / 2, Disturbance::ALL.len());
        let (round, turn) = (pair / kinds, pair % kinds);
        let class = CLASSES[(round + turn) % CLASSES.len()];
        let mut draw = Draw::new(seed, &format!("patient {number}"));
        let mut patient = Self::clean(class, draw.one_of(&Family::ALL), draw.seed());
        patient.number = number;
        if number % 2 == 1 {
            patient.disturb(Disturbance::ALL[turn], draw.between(0.0, 1.0));
        }
        patient
    }

    /// With sensor noise and an ordinary heartbeat, and nothing else.
    pub fn clean(class: Class, family: Family, seed: u64) -> Self {
        let (draw, ranges) = (&mut Draw::new(seed, "body"), class.ranges());
        let weight = draw.spread(ranges.weight.0, ranges.weight.1);
        let [compliance, resistance] = family.severity().map(|(a, b)| draw.between(a, b));
        let compliance = (weight * along(ranges.compliance, compliance)).clamp(0.5, 100.0) / 1e3;
        let smallness = (along(ranges.weight, 0.5) / weight).powf(0.4);
        let resistance = (smallness * along(ranges.resistance, resistance)).clamp(2.0, 200.0);
        let peep = draw.between(ranges.peep.0, ranges.peep.1).round();
        let inertance = draw.between(0.006, 0.016) * (70.0 / weight).sqrt();
        let size = lungs::Size { class, elastance: 1.0 / compliance, resistance, inertance, peep };
        let lung = family.draw(&size, draw);

        let sample_rate = draw.one_of(&SAMPLE_RATES);
        let ventilator = settings::choose(&size, &lung, weight, sample_rate, draw);
        let mut config = default_config(class.code());
        config.sample_rate = Hertz(sample_rate as f32);
        settings::open_envelope(&mut config, &ventilator);

        let typical = class.preset().bedside();
        let mut noise = |typical: f64| typical * draw.spread(0.5, 1.5);
        let noise = Disturbances::noise(noise(typical.pressure.noise), noise(typical.flow.noise));
        let heartbeat = Heartbeat {
            amplitude: draw.between(0.03, 0.15),
            rate: draw.between(ranges.heart_rate.0, ranges.heart_rate.1),
        };
        Self {
            number: 0,
            seed,
            class,
            weight,
            family,
            lung,
            compliance,
            ventilator,
            machine: None,
            sample_rate,
            announces_phase: draw.chance(2.0 / 3.0),
            has_oesophageal: draw.chance(0.25),
            config,
            disturbance: None,
            severity: 0.0,
            disturbances: Disturbances { heartbeat, ..noise },
            incident: None,
            later_settings: None,
            circuit_allowance: 1.0,
        }
    }

    /// This patient's own draws for a purpose.
    pub fn draws(&self, purpose: &str) -> Draw {
        Draw::new(self.seed, purpose)
    }

    /// At rest, just before the first breath.
    pub fn simulation(&self) -> Simulation {
        let start = || {
            let lung = self.lung.clone();
            let mut simulation = Simulation::new(lung, self.ventilator, self.sample_rate)?;
            simulation.set_solver_step(SOLVER_STEP / self.class.pace())?;
            simulation.set_machine(self.machine)?;
            simulation.disturbances = self.disturbances;
            self.disturbances.validate().map(|()| simulation)
        };
        start().unwrap_or_else(|invalid| panic!("{self}: {invalid}"))
    }

    /// Whether this word is in the patient's description, in any case.
    pub fn is_called(&self, word: &str) -> bool {
        let description = self.to_string();
        description.split([' ', ',', ';', ':']).any(|own| own.eq_ignore_ascii_case(word))
    }

    /// Seconds from one set breath to the next.
    pub fn breath_time(&self) -> f64 {
        60.0 / self.ventilator.rate
    }
}

/// The value that lies this share of the way through a range, in the logarithm.
fn along((least, most): (f64, f64), share: f64) -> f64 {
    least * (most / least).powf(share)
}

impl fmt::Display for Patient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { number, class, family, sample_rate, .. } = self;
        let Ventilator { mode, tidal_volume, rate, inspiratory_time, peep, .. } = self.ventilator;
        write!(
            f,
            "patient {number}: {class:?}, {family:?}, C {:.1}, R {:.0}; {mode:?}, {:.1} mL in \
             {inspiratory_time:.2} s, {rate:.0}/min, PEEP {peep}; {sample_rate}/s; ",
            1e3 * self.compliance,
            self.lung.resistance(),
            1e3 * tidal_volume,
        )?;
        match self.disturbance {
            Some(disturbance) => write!(f, "{disturbance:?} {:.2}", self.severity),
            None => write!(f, "clean"),
        }
    }
}
