//! Patient, ventilator and sensors together, one host sample at a time.

mod hardware;
mod occlusion;
mod peep_trial;
mod truth;

pub use occlusion::Occlusion;
pub use peep_trial::{PeepCurve, PeepStep, PeepTrial};

use fastrand::Rng;
use hardware::Hardware;
use truth::LastBreath;

use crate::disturbance::{Body, Transducer};
use crate::invalid::{Invalid, MOST_PRESSURE, within};
use crate::machine::Orders;
use crate::network::Network;
use crate::ventilator::{Cycle, Valves};
use crate::{Contraction, Disturbances, Lung, Phase, Proposal, Ventilator};

/// The solver misreads a reactance by (ωh)²/3, which this step, in seconds, keeps to 0.13 % at 40 Hz.
const DEFAULT_STEP: f64 = 0.25e-3;
/// The length of a cough, in seconds.
const COUGH_DURATION: f64 = 0.4;

/// One instant's signals.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Reading {
    /// Since the start, in seconds.
    pub time: f64,
    /// In cmH2O.
    pub pressure: f64,
    /// In L/s.
    pub flow: f64,
    /// In cmH2O, and zero in the relaxed chest at zero airway pressure.
    pub oesophageal: f64,
    /// What the ventilator will do from now until the next sample.
    pub phase: Phase,
}

/// A patient on a ventilator. A clone goes on exactly as the original would.
#[derive(Clone, Debug)]
pub struct Simulation {
    /// May be changed between samples. `Ventilator::validate` checks a change.
    pub ventilator: Ventilator,
    /// May be changed between samples. `Disturbances::validate` checks a change.
    pub disturbances: Disturbances,
    network: Network,
    cycle: Cycle,
    valves: Valves,
    /// With none, the valves are an ideal source.
    hardware: Option<Hardware>,
    /// What triggering and cycling watch for the next sample, in place of the ventilator's own flow.
    trigger_signal: Option<f64>,
    body: Body,
    /// Airway pressure, flow and oesophageal pressure.
    transducers: [Transducer; 3],
    noise: Rng,
    samples: u64,
    steps_per_sample: u32,
    /// The PEEP that the last proposal asked for.
    proposed_peep: Option<f64>,
    last_breath: LastBreath,
}

impl Simulation {
    /// An undisturbed patient, at rest at PEEP just before a breath, sampled `sample_rate` times a second.
    pub fn new(lung: Lung, ventilator: Ventilator, sample_rate: f64) -> Result<Self, Invalid> {
        lung.validate()?;
        ventilator.validate()?;
        within("sample rate", sample_rate, 20.0, 20_000.0)?;
        let interval = sample_rate.recip();
        let steps_per_sample = steps_in(interval, DEFAULT_STEP);
        let network =
            Network::at_rest(lung, ventilator.peep, interval / f64::from(steps_per_sample));
        let last_breath = LastBreath::at(network.chest.point);
        let simulation = Self {
            ventilator,
            disturbances: Disturbances::default(),
            cycle: Cycle::new(&ventilator, interval),
            valves: Valves::shut(),
            hardware: None,
            trigger_signal: None,
            body: Body::new(0),
            transducers: [ventilator.peep, 0.0, network.pleural_pressure].map(Transducer::steady),
            network,
            noise: Rng::with_seed(0),
            samples: 0,
            steps_per_sample,
            proposed_peep: None,
            last_breath,
        };
        Ok(simulation.seeded(0))
    }

    /// The same patient with other noise, and another rhythm of heart and muscles.
    #[must_use]
    pub fn seeded(mut self, seed: u64) -> Self {
        self.noise = Rng::with_seed(seed);
        self.body = Body::new(self.noise.u64(..));
        self
    }

    /// Trades accuracy for speed. Steps of `longest` seconds misread a reactance by up to (ω·longest)²/3.
    pub fn set_solver_step(&mut self, longest: f64) -> Result<(), Invalid> {
        within("solver step", longest, 1e-6, 1.0)?;
        self.steps_per_sample = steps_in(self.cycle.interval, longest);
        self.network.rebuild(self.solver_step());
        Ok(())
    }

    /// Replaces the lung. The new one starts with the gas that the old one held.
    pub fn set_lung(&mut self, lung: Lung) -> Result<(), Invalid> {
        lung.validate()?;
        self.network.lung = lung;
        self.network.rebuild(self.solver_step());
        Ok(())
    }

    /// Holds for `duration` seconds when an inspiration next ends.
    pub fn hold_inspiration(&mut self, duration: f64) {
        self.cycle.inspiratory_hold = duration;
    }

    /// Holds for `duration` seconds when an exhalation next ends.
    pub fn hold_exhalation(&mut self, duration: f64) {
        self.cycle.expiratory_hold = duration;
    }

    /// The patient coughs now, raising pleural pressure by `peak` cmH2O.
    pub fn cough(&mut self, peak: f64) -> Result<(), Invalid> {
        within("cough pressure", peak, 0.0, MOST_PRESSURE)?;
        self.body.contract(Contraction::smooth(-peak, COUGH_DURATION));
        Ok(())
    }

    /// The patient makes one inspiratory effort now, of `peak` cmH2O over `duration` seconds.
    pub fn gasp(&mut self, peak: f64, duration: f64) -> Result<(), Invalid> {
        within("effort amplitude", peak, 0.0, MOST_PRESSURE)?;
        within("effort duration", duration, 0.05, 60.0)?;
        self.body.contract(Contraction::smooth(peak, duration));
        Ok(())
    }

    /// The patient's muscles make one contraction now, of any shape. A pull and a push may overlap.
    pub fn contract(&mut self, contraction: Contraction) -> Result<(), Invalid> {
        contraction.validate().map(|()| self.body.contract(contraction))
    }

    /// Applies a proposal for one sample interval, and returns the reading at its end.
    ///
    /// # Panics
    /// If `Proposal::validate` refuses the proposal: a test must not ventilate its way past a NaN.
    pub fn step(&mut self, proposal: &Proposal) -> Reading {
        if let Err(invalid) = proposal.validate() {
            panic!("{invalid}");
        }
        let step = self.solver_step();
        let Self { ventilator, disturbances, network, cycle, valves, .. } = self;
        cycle.begin_sample(proposal);
        valves.oscillate(
            proposal.oscillation,
            ventilator,
            (network, disturbances),
            cycle.phase,
            step,
        );
        valves.command(ventilator, proposal, cycle, network.outlet, step);
        self.advance(None);

        // A real machine triggers on what it measures, and the ideal one on the true flow.
        let flow =
            if self.hardware.is_some() { self.reading().flow } else { self.network.outlet.flow };
        let watched = self.trigger_signal.take().unwrap_or(flow - self.valves.oscillating_flow());
        let (phase, samples_in_phase) = (self.cycle.phase, self.cycle.elapsed + 1);
        self.cycle.end_sample(&self.ventilator, proposal, watched);
        self.last_breath.note(self.network.chest.point, phase, samples_in_phase, self.cycle.phase);
        self.proposed_peep = proposal.peep;
        self.reading()
    }

    /// Moves the gas on by one sample interval, and reads the sensors. A host's orders to a
    /// two-limb machine replace those of the built-in ventilator.
    fn advance(&mut self, from_host: Option<Orders>) {
        let (step, interval) = (self.solver_step(), self.cycle.interval);
        let Self { ventilator, disturbances, network, cycle, valves, hardware, .. } = self;
        network.chest.recruit(&network.lung, disturbances.derecruitment, interval);

        let sensors = [&disturbances.pressure, &disturbances.flow, &disturbances.oesophageal];
        let share = step / interval;
        for done in 1..=self.steps_per_sample {
            let source = valves.advance(ventilator, f64::from(done) * share, step);
            let squeeze = self.body.advance(disturbances, step);
            let port = if let Some(hardware) = hardware {
                let orders = from_host.unwrap_or_else(|| {
                    Orders::for_source(source, cycle.phase, &hardware.machine, ventilator)
                });
                hardware.advance(orders, (ventilator, disturbances), (network, squeeze), step);
                hardware.limbs.y_piece
            } else {
                network.advance(disturbances, squeeze, |load| source.flow_into(load, ventilator));
                if disturbances.circuit.sensors_inside { network.outlet } else { network.y_piece }
            };
            let [pressure, flow, oesophageal] = &mut self.transducers;
            pressure.follow_step(sensors[0], port.pressure, step);
            flow.follow_step(sensors[1], port.flow, step);
            oesophageal.follow_step(sensors[2], network.pleural_pressure, step);
        }

        for (transducer, sensor) in self.transducers.iter_mut().zip(sensors) {
            transducer.sample(sensor, &mut self.noise, step, interval);
        }
        if let Some(Hardware { machine, sensors, .. }) = hardware {
            sensors.sample(machine, disturbances, &mut self.noise, (step, interval));
            let [pressure, flow, oesophageal] = &mut self.transducers;
            pressure.round_to(machine.pressure_resolution);
            flow.round_to(machine.flow_resolution);
            oesophageal.round_to(machine.pressure_resolution);
        }
        self.samples += 1;
    }

    /// Ventilates as set for `duration` seconds.
    pub fn run(&mut self, duration: f64) {
        for _ in 0..self.cycle.samples(duration) {
            self.step(&Proposal::NONE);
        }
    }

    /// Ventilates as set for `duration` seconds, and returns every reading.
    pub fn record(&mut self, duration: f64) -> Vec<Reading> {
        (0..self.cycle.samples(duration)).map(|_| self.step(&Proposal::NONE)).collect()
    }

    fn solver_step(&self) -> f64 {
        self.cycle.interval / f64::from(self.steps_per_sample)
    }

    /// What the sensors say now.
    pub fn reading(&self) -> Reading {
        let [pressure, flow, oesophageal] =
            self.transducers.each_ref().map(|transducer| transducer.reading);
        let inside = self.hardware.as_ref().and_then(Hardware::reading_inside);
        let (pressure, flow) = inside.unwrap_or((pressure, flow));
        Reading { time: self.time(), pressure, flow, oesophageal, phase: self.cycle.phase }
    }

    /// The time since the start, in seconds.
    pub fn time(&self) -> f64 {
        self.samples as f64 * self.cycle.interval
    }

    /// Inspirations begun.
    pub fn breaths(&self) -> u64 {
        self.cycle.breaths
    }

    /// The patient.
    pub fn lung(&self) -> &Lung {
        &self.network.lung
    }
}

fn steps_in(interval: f64, longest: f64) -> u32 {
    // Rounding must not add a step where the interval is a whole number of them.
    (interval / longest * (1.0 - 1e-9)).ceil() as u32
}
