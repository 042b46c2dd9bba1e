//! A patient who breathes, ventilated through a monitor that has every stage.

use oscivent_core::advise::Envelope;
use oscivent_core::advise::brief_holds::PausesEnded;
use oscivent_core::breath::Breath;
use oscivent_core::estimate::occluded_effort::OccludedEffort;
use oscivent_core::monitor::stages::EveryStage;
use oscivent_core::monitor::{Command, Config, Event, Monitor};
use oscivent_core::{Flow, Hertz, PatientClass, Phase, Pressure, Sample};
use oscivent_sim::{self as sim, Effort, Preset, Proposal, Simulation};

/// The patient as they truly were in one tick.
#[derive(Clone, Copy)]
pub struct Instant {
    pub phase: sim::Phase,
    pub pull: f64,
    pub flow: f64,
}

pub struct Bedside {
    pub patient: Simulation,
    pub monitor: Box<Monitor<EveryStage>>,
    pub config: Config,
    pub announces_phase: bool,
    pub applies_holds: bool,
    /// One for each tick so far, so that the host's counter is an index.
    pub truth: Vec<Instant>,
    pub breaths: Vec<Breath>,
    pub efforts: Vec<OccludedEffort>,
    pub endings: Vec<PausesEnded>,
}

impl Bedside {
    /// A passive preset with its noise and heartbeat, whose ventilator allows manoeuvres.
    pub fn new(preset: Preset, sample_rate: f32) -> Self {
        let mut patient = preset.simulation(sample_rate.into()).unwrap();
        patient.disturbances = preset.bedside();
        let class = match preset {
            Preset::Neonate => PatientClass::Neonate,
            Preset::Child => PatientClass::Child,
            _ => PatientClass::Adult,
        };
        let mut config = Config::new(class, Hertz(sample_rate));
        config.envelope.allows_manoeuvres = true;
        let mut monitor = Box::new(Monitor::with_stages(EveryStage::EMPTY));
        monitor.start(&config).unwrap();
        let (truth, breaths, efforts, endings) = Default::default();
        let (announces_phase, applies_holds) = (true, true);
        Self {
            patient,
            monitor,
            config,
            announces_phase,
            applies_holds,
            truth,
            breaths,
            efforts,
            endings,
        }
    }

    /// An adult who triggers 10 cmH2O of pressure support, and has done so for a few breaths.
    pub fn supported() -> Self {
        let mut bed = Self::new(Preset::Ards, 100.0);
        bed.patient.ventilator = bed.patient.ventilator.pressure_support(10.0);
        bed.breathe(8.0, 18.0, 0.9);
        bed.run(10.0);
        bed
    }

    pub fn breathe(&mut self, amplitude: f64, rate: f64, duration: f64) {
        let effort = &mut self.patient.disturbances.effort;
        *effort = Effort::default();
        (effort.amplitude, effort.rate, effort.duration) = (amplitude, rate, duration);
        effort.variability = 0.1;
    }

    pub fn limit(&mut self, change: impl FnOnce(&mut Envelope)) {
        change(&mut self.config.envelope);
        self.monitor.configure(&self.config).unwrap();
    }

    /// The same patient and monitor, to go on from here another way.
    pub fn fork(&self) -> Self {
        // SAFETY: a monitor is plain data, with no pointer and nothing to drop, and is not in use.
        let monitor = Box::new(unsafe { std::ptr::read(&*self.monitor) });
        let (breaths, efforts, endings) = Default::default();
        let (patient, truth) = (self.patient.clone(), self.truth.clone());
        Self { patient, monitor, truth, breaths, efforts, endings, ..*self }
    }

    pub fn phase(&self) -> sim::Phase {
        self.patient.reading().phase
    }

    /// One tick of the control loop, with no background work. `tamper` may change the sample.
    pub fn tick(&mut self, tamper: impl FnOnce(&mut Sample)) -> Command {
        let sim::Reading { pressure, flow, phase, .. } = self.patient.reading();
        let mut sample =
            Sample::new(self.truth.len() as u32, Pressure(pressure as f32), Flow(flow as f32));
        let (pull, flow) = (self.patient.muscle_pressure(), self.patient.true_reading().flow);
        self.truth.push(Instant { phase, pull, flow });
        sample.phase = match phase {
            _ if !self.announces_phase => Phase::Unknown,
            sim::Phase::Inspiration => Phase::Inspiration,
            sim::Phase::InspiratoryHold => Phase::InspiratoryHold,
            sim::Phase::Exhalation => Phase::Exhalation,
            sim::Phase::ExpiratoryHold => Phase::ExpiratoryHold,
            sim::Phase::ClosedCircuit => Phase::Unknown,
        };
        tamper(&mut sample);
        let command = self.monitor.tick(&sample);
        self.patient.step(&Proposal {
            inspiratory_flow: command.inspiratory_flow.map(|flow| flow.0.into()),
            closed_circuit_flow: command.periodic_flow.map(|flow| flow.0.into()),
            oscillation: command.oscillation.map_or(0.0, |pressure| pressure.0.into()),
            peep: command.peep.map(|pressure| pressure.0.into()),
            expiratory_hold: command.expiratory_hold && self.applies_holds,
            inspiratory_hold: command.inspiratory_hold && self.applies_holds,
        });
        command
    }

    /// One tick, and all the background work that it leads to.
    pub fn step_tampering(&mut self, tamper: impl FnOnce(&mut Sample)) -> Command {
        let command = self.tick(tamper);
        self.monitor.drain(|event| match event {
            Event::Breath(breath) => self.breaths.push(*breath),
            Event::OccludedEffort(effort) => self.efforts.push(*effort),
            Event::PausesEnded(ending) => self.endings.push(*ending),
            _ => {}
        });
        command
    }

    pub fn step(&mut self) -> Command {
        self.step_tampering(|_| {})
    }

    pub fn run(&mut self, seconds: f64) -> Vec<Command> {
        (0..(seconds * self.rate()).round() as u32).map(|_| self.step()).collect()
    }

    /// Runs until `is_reached`, which must happen within a minute.
    #[track_caller]
    pub fn run_until(&mut self, is_reached: impl Fn(&Self, &Command) -> bool) {
        let is_reached = (0..(60.0 * self.rate()) as u32).any(|_| {
            let command = self.step();
            is_reached(self, &command)
        });
        assert!(is_reached);
    }

    pub fn rate(&self) -> f64 {
        self.config.sample_rate.0.into()
    }

    /// The first tick of each stretch of this phase so far, and its length in seconds.
    pub fn stretches(&self, phase: sim::Phase) -> Vec<(usize, f64)> {
        let (mut start, mut found) = (0, Vec::new());
        for run in self.truth.chunk_by(|a, b| a.phase == b.phase) {
            found
                .extend((run[0].phase == phase).then_some((start, run.len() as f64 / self.rate())));
            start += run.len();
        }
        found
    }
}

pub fn asks_for_hold(command: &Command) -> bool {
    command.inspiratory_hold || command.expiratory_hold
}
