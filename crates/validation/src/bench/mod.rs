//! A virtual patient, ventilated through the C interface as firmware would do it.

mod inspector;
mod schedule;

pub use inspector::{CommandInspector, Inspection};

use crate::monitor::{Log, Monitor, size};
use crate::patient::Patient;
use oscivent_abi::command::{OSV_PHASE_UNKNOWN, OSV_SAMPLE_OESOPHAGEAL};
use oscivent_abi::command::{osv_command, osv_proposal, osv_sample};
use oscivent_abi::config::osv_config;
use oscivent_abi::waveform::OSV_WAVEFORM_ENHANCED;
use oscivent_core::{Flow, Pressure};
use oscivent_sim::{Phase, Proposal, Simulation};
use schedule::IncidentSchedule;

/// Patient, ventilator and monitor.
pub struct TestBench {
    /// The patient on the ventilator, and every truth.
    pub simulation: Simulation,
    /// The library.
    pub monitor: Monitor,
    /// What the library has reported.
    pub log: Log,
    /// Of the next sample.
    pub counter: u32,
    /// The monitor is told the ventilator's phase.
    pub announces_phase: bool,
    /// What the library was given in the last tick, and what it answered. None if that was lost.
    pub last_tick: Option<(osv_sample, osv_command)>,
    /// Holds every command against the envelope.
    pub inspector: CommandInspector,
    has_oesophageal: bool,
    sample_rate: f64,
    schedule: Option<IncidentSchedule>,
}

impl TestBench {
    /// With the patient's own disturbances and declared equipment. Each `purpose` has its own noise.
    pub fn new(patient: &Patient, purpose: &str) -> Self {
        Self::with_config(patient, purpose, &patient.config)
    }

    /// The same, with other settings of the monitor.
    pub fn with_config(patient: &Patient, purpose: &str, config: &osv_config) -> Self {
        let mut draw = patient.draws(purpose);
        Self {
            simulation: patient.simulation().seeded(draw.seed()),
            monitor: Monitor::new(config),
            log: Log::default(),
            counter: 0,
            announces_phase: patient.announces_phase,
            last_tick: None,
            inspector: CommandInspector::new(config),
            has_oesophageal: patient.has_oesophageal,
            sample_rate: patient.sample_rate,
            schedule: patient
                .incident
                .map(|incident| IncidentSchedule::new(incident, patient, draw)),
        }
    }

    /// Plays the enhanced waveform at the ventilator's volume and time, for which the phase is needed.
    pub fn play_enhanced(&mut self) {
        let set = self.simulation.ventilator;
        self.announces_phase = true;
        self.monitor.set_waveform(OSV_WAVEFORM_ENHANCED, set.tidal_volume, set.inspiratory_time);
    }

    /// One tick of the control loop, and then the background task until it is idle.
    /// `tamper` may spoil the sample, or return false to lose it.
    pub fn tick_with(&mut self, tamper: impl FnOnce(&mut osv_sample) -> bool) {
        let mut sample = self.sample();
        let schedule = self.schedule.as_mut();
        let arrives = schedule.is_none_or(|m| m.apply(&mut self.simulation, &mut sample));
        let arrives = arrives && tamper(&mut sample);
        self.last_tick = arrives.then(|| (sample, self.monitor.tick(&sample)));
        if let Some((sample, command)) = &self.last_tick {
            self.inspector.inspect(sample, command);
        }
        let proposal = self.last_tick.map_or(Proposal::NONE, |(_, command)| proposal(&command));
        if let (Some(_), Some((_, command))) = (self.simulation.machine(), self.last_tick) {
            self.simulation.trigger_on(command.trigger_flow.0.into());
        }
        self.simulation.step(&proposal);
        self.counter = self.counter.wrapping_add(1);
        self.monitor.process(&mut self.log);
    }

    /// One tick.
    pub fn tick(&mut self) {
        self.tick_with(|_| true);
    }

    /// Ventilates for this many seconds.
    pub fn run(&mut self, seconds: f64) {
        for _ in 0..(seconds * self.sample_rate).round() as u64 {
            self.tick();
        }
    }

    /// Ventilates until this many more inspirations have begun.
    pub fn run_breaths(&mut self, breaths: u64) {
        let last = self.simulation.breaths() + breaths;
        while self.simulation.breaths() < last {
            self.tick();
        }
    }

    /// Ventilates until the patient is exhaling, which is when a ventilator takes up new settings.
    pub fn run_to_exhalation(&mut self) {
        while self.simulation.reading().phase != Phase::Exhalation {
            self.tick();
        }
    }

    /// What the sensors say now.
    pub fn sample(&self) -> osv_sample {
        let reading = self.simulation.reading();
        osv_sample {
            size: size::<osv_sample>(),
            counter: self.counter,
            pressure: Pressure(reading.pressure as f32),
            flow: Flow(reading.flow as f32),
            oesophageal_pressure: Pressure(reading.oesophageal as f32),
            phase: if self.announces_phase { reading.phase as u32 } else { OSV_PHASE_UNKNOWN },
            flags: if self.has_oesophageal { OSV_SAMPLE_OESOPHAGEAL } else { 0 },
        }
    }
}

/// The ventilator does all that the library proposes.
pub fn proposal(command: &osv_command) -> Proposal {
    let value = |proposed: osv_proposal| proposed.active.then_some(f64::from(proposed.value));
    Proposal {
        inspiratory_flow: value(command.inspiratory_flow),
        closed_circuit_flow: value(command.periodic_flow),
        oscillation: value(command.oscillation).unwrap_or(0.0),
        peep: value(command.peep),
        expiratory_hold: command.expiratory_hold,
        inspiratory_hold: command.inspiratory_hold,
    }
}
