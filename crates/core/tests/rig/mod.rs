//! A virtual patient, ventilated through the monitor as firmware would do it.

#![allow(dead_code, reason = "each test file uses its own part of the rig")]

use oscivent_core::monitor::stages::{Stages, StandardStages};
use oscivent_core::monitor::{Command, Config, Monitor};
use oscivent_core::waveform::Waveform;
use oscivent_core::{Flow, Hertz, PatientClass, Phase, Pressure, Sample, Seconds, Volume};
use oscivent_sim::{self as sim, Preset, Proposal, Simulation};
pub use oscivent_test_host::Log;

pub struct Rig<S = StandardStages> {
    pub patient: Simulation,
    pub monitor: Box<Monitor<S>>,
    pub config: Config,
    pub log: Log,
    pub counter: u32,
    /// The monitor is told the ventilator's phase. The enhanced waveform needs that.
    pub announces_phase: bool,
    pub has_oesophageal: bool,
    /// What a faulty ventilator does to each proposal.
    pub misapply: fn(&mut Proposal),
}

impl Rig {
    pub fn new(patient: Simulation, config: Config) -> Self {
        Self::with_stages(patient, config, StandardStages::EMPTY)
    }

    /// A preset with its bedside noise and heartbeat, and the monitor's defaults for its size.
    pub fn preset(preset: Preset, sample_rate: f32) -> Self {
        let mut patient = preset.simulation(sample_rate.into()).unwrap();
        patient.disturbances = preset.bedside();
        let class = match preset {
            Preset::Neonate => PatientClass::Neonate,
            Preset::Child => PatientClass::Child,
            _ => PatientClass::Adult,
        };
        Self::new(patient, Config::new(class, Hertz(sample_rate)))
    }
}

impl<S: Stages> Rig<S> {
    pub fn with_stages(patient: Simulation, config: Config, stages: S) -> Self {
        let mut monitor = Box::new(Monitor::with_stages(stages));
        monitor.start(&config).unwrap();
        let log = Log::default();
        Self {
            patient,
            monitor,
            config,
            log,
            counter: 0,
            announces_phase: true,
            has_oesophageal: false,
            misapply: |_| {},
        }
    }

    /// Plays the enhanced waveform at the ventilator's volume and inspiratory time.
    pub fn play_enhanced(&mut self) {
        let ventilator = &self.patient.ventilator;
        let volume = Volume(ventilator.tidal_volume as f32);
        let inspiratory_time = Seconds(ventilator.inspiratory_time as f32);
        self.monitor.set_waveform(&Waveform::Enhanced { volume, inspiratory_time }).unwrap();
    }

    /// One tick of the control loop, with no background work. `tamper` may change the sample.
    pub fn tick(&mut self, tamper: impl FnOnce(&mut Sample)) -> Command {
        let reading = self.patient.reading();
        let (pressure, flow) = (Pressure(reading.pressure as f32), Flow(reading.flow as f32));
        let mut sample = Sample::new(self.counter, pressure, flow);
        self.counter = self.counter.wrapping_add(1);
        sample.oesophageal = self.has_oesophageal.then_some(Pressure(reading.oesophageal as f32));
        sample.phase = match reading.phase {
            _ if !self.announces_phase => Phase::Unknown,
            sim::Phase::Inspiration => Phase::Inspiration,
            sim::Phase::InspiratoryHold => Phase::InspiratoryHold,
            sim::Phase::Exhalation => Phase::Exhalation,
            sim::Phase::ExpiratoryHold => Phase::ExpiratoryHold,
            sim::Phase::ClosedCircuit => Phase::Unknown,
        };
        tamper(&mut sample);
        let command = self.monitor.tick(&sample);
        let mut proposal = Proposal {
            inspiratory_flow: command.inspiratory_flow.map(|flow| flow.0.into()),
            closed_circuit_flow: command.periodic_flow.map(|flow| flow.0.into()),
            oscillation: command.oscillation.map_or(0.0, |pressure| pressure.0.into()),
            peep: command.peep.map(|pressure| pressure.0.into()),
            expiratory_hold: command.expiratory_hold,
            inspiratory_hold: command.inspiratory_hold,
        };
        (self.misapply)(&mut proposal);
        self.patient.step(&proposal);
        command
    }

    /// The background task, until it is idle.
    pub fn process(&mut self) {
        self.monitor.drain(|event| self.log.record(event));
    }

    /// Both contexts, for this many seconds.
    pub fn run(&mut self, seconds: f64) {
        self.run_tampering(seconds, |_| {});
    }

    pub fn run_tampering(&mut self, seconds: f64, mut tamper: impl FnMut(&mut Sample)) {
        for _ in 0..(seconds * f64::from(self.config.sample_rate.0)).round() as u64 {
            self.tick(&mut tamper);
            self.process();
        }
    }
}

/// A draw that is evenly spread on a logarithmic scale.
pub fn between(random: &mut fastrand::Rng, low: f64, high: f64) -> f64 {
    low * (high / low).powf(random.f64())
}
