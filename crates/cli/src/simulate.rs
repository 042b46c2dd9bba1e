//! `oscivent simulate`: a virtual patient's recording, for trying the analysis with no data.

use crate::patient::Patient;
use anyhow::{Result, ensure};
use oscivent_core::waveform::{Generator, OptimalForm, Plan, Tone, TonePlan, Waveform};
use oscivent_core::{Flow, Hertz, Phase, Pressure, Seconds, Volume};
use oscivent_sim::{self as sim, Effort, Preset, Proposal, Simulation};
use std::io::Write;

/// Print a virtual patient's recording, ready for `oscivent analyze`
#[derive(clap::Args)]
pub struct Arguments {
    /// Whose lungs
    #[arg(long, value_enum, default_value_t = Lung::Ards)]
    lung: Lung,
    /// What the ventilator does
    #[arg(long, value_enum, default_value_t = Scenario::Tour)]
    scenario: Scenario,
    /// Length of the recording, up to a week [default: the scenario, once through]
    #[arg(long, value_name = "S")]
    duration: Option<f64>,
    /// Rows a second, from 40 to 2000
    #[arg(long, value_name = "HZ", default_value_t = 200.0)]
    sample_rate: f64,
    /// Add a column of oesophageal pressure
    #[arg(long)]
    oesophageal: bool,
    /// A leak beyond the tube, as a share of the tidal volume at the set PEEP
    #[arg(long, value_name = "SHARE", default_value_t = 0.0)]
    leak: f64,
    /// The patient pulls this hard, at a rate of their own
    #[arg(long, value_name = "CMH2O", default_value_t = 0.0)]
    effort: f64,
    /// The same seed gives the same noise
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Lung {
    Healthy,
    /// Stiff; it recruits and overdistends
    Ards,
    /// ARDS whose compliance is level until units close
    ArdsLevel,
    /// ARDS whose units close and reopen in each breath
    ArdsCyclic,
    Asthma,
    Copd,
    /// COPD whose airways choke in exhalation
    FlowLimited,
    Child,
    /// Preterm; it recruits and overdistends
    Neonate,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Scenario {
    /// The enhanced waveform and the tone, through a PEEP trial, a cough and two holds
    Tour,
    /// Plain volume control
    Ordinary,
    /// The enhanced waveform
    Enhanced,
    /// The optimal waveform, for an hour at most
    Optimal,
    /// Plain breaths, with an expiratory and an inspiratory hold every minute
    Holds,
    /// Plain breaths with the tone
    Tone,
    /// Plain breaths with the tone, through a decremental PEEP trial
    PeepTrial,
}

/// What the clinician, or the patient, does at the start of a scene.
#[derive(Clone, Copy)]
enum Action {
    Peep(f64),
    Holds,
    Cough,
}

const WEEK: f64 = 7.0 * 86_400.0;
const TONE: Pressure = Pressure(2.0);

pub fn run(arguments: &Arguments, out: &mut impl Write) -> Result<()> {
    let (preset, patient) = arguments.lung.preset();
    let (rate, class) = (Hertz(arguments.sample_rate as f32), patient.class());
    let mut tone = Tone::EMPTY;
    *tone.next_plan() = TonePlan::new(class.tracking_frequency(), rate)?;
    let has_tone =
        matches!(arguments.scenario, Scenario::Tour | Scenario::Tone | Scenario::PeepTrial);
    let amplitude = if has_tone { TONE } else { Pressure::ZERO };
    let mut simulation = arguments.simulation(preset)?;
    let mut generator = Generator::EMPTY;
    let waveform = arguments.scenario.waveform(&simulation);
    *generator.next_plan() =
        Plan::new(&waveform, class, rate, Flow(f32::INFINITY), Volume(f32::INFINITY))?;
    generator.tick(Phase::Exhalation);

    let scenes = arguments.scenario.scenes(patient, simulation.ventilator.peep);
    let duration = arguments.duration.unwrap_or(scenes.iter().map(|(_, length)| length).sum());
    ensure!(
        duration > 0.0 && duration <= WEEK,
        "the duration must be above zero, and a week at most"
    );
    let (mut script, mut next_scene) = (scenes.iter().cycle(), 0.0);
    let extra = if arguments.oesophageal { ",pes_cmH2O" } else { "" };
    writeln!(out, "time_s,pressure_cmH2O,flow_L_s{extra}")?;
    for _ in 0..(duration * arguments.sample_rate).round() as u64 {
        let reading = simulation.reading();
        if reading.time >= next_scene
            && let Some(&(action, length)) = script.next()
        {
            action.perform(&mut simulation)?;
            next_scene += length;
        }
        write!(out, "{:.5},{:.3},{:.5}", reading.time, reading.pressure, reading.flow)?;
        if arguments.oesophageal {
            write!(out, ",{:.3}", reading.oesophageal)?;
        }
        writeln!(out)?;
        let is_inspiring = reading.phase == sim::Phase::Inspiration;
        let flow =
            generator.tick(if is_inspiring { Phase::Inspiration } else { Phase::Exhalation });
        let (flow, is_periodic) =
            (flow.map(|flow| flow.0.into()), arguments.scenario == Scenario::Optimal);
        simulation.step(&Proposal {
            inspiratory_flow: flow.filter(|_| !is_periodic),
            closed_circuit_flow: flow.filter(|_| is_periodic),
            oscillation: tone.tick(amplitude).map_or(0.0, |pressure| pressure.0.into()),
            ..Proposal::NONE
        });
    }
    Ok(())
}

impl Arguments {
    fn simulation(&self, preset: Preset) -> Result<Simulation> {
        ensure!((0.0..=2.0).contains(&self.leak), "the leak must be a share from 0 to 2");
        let mut simulation = preset.simulation(self.sample_rate)?.seeded(self.seed);
        let ventilator = simulation.ventilator;
        let mut disturbances = preset.bedside();
        disturbances.leak = self.leak * ventilator.tidal_volume * ventilator.rate
            / 60.0
            / ventilator.peep.max(5.0).sqrt();
        let (rate, duration) = (1.1 * ventilator.rate, ventilator.inspiratory_time);
        disturbances.effort = Effort { amplitude: self.effort, rate, duration, variability: 0.2 };
        disturbances.validate()?;
        simulation.disturbances = disturbances;
        Ok(simulation)
    }
}

impl Lung {
    fn preset(self) -> (Preset, Patient) {
        match self {
            Self::Healthy => (Preset::Healthy, Patient::Adult),
            Self::Ards => (Preset::Ards, Patient::Adult),
            Self::ArdsLevel => (Preset::ArdsLevel, Patient::Adult),
            Self::ArdsCyclic => (Preset::ArdsCyclic, Patient::Adult),
            Self::Asthma => (Preset::Asthma, Patient::Adult),
            Self::Copd => (Preset::Copd1, Patient::Adult),
            Self::FlowLimited => (Preset::FlowLimited, Patient::Adult),
            Self::Child => (Preset::Child, Patient::Child),
            Self::Neonate => (Preset::Neonate, Patient::Neonate),
        }
    }
}

impl Scenario {
    fn waveform(self, simulation: &Simulation) -> Waveform {
        let volume = Volume(simulation.ventilator.tidal_volume as f32);
        let inspiratory_time = Seconds(simulation.ventilator.inspiratory_time as f32);
        match self {
            Self::Tour | Self::Enhanced => Waveform::Enhanced { volume, inspiratory_time },
            Self::Optimal => Waveform::Optimal {
                form: OptimalForm::TwoBreaths,
                volume,
                time_limit: Seconds(3600.0),
            },
            _ => Waveform::Off,
        }
    }

    /// Each action, with the seconds until the next.
    fn scenes(self, patient: Patient, peep: f64) -> Vec<(Action, f64)> {
        let (top, step) = if patient == Patient::Neonate { (12.0, 1.0) } else { (20.0, 2.0) };
        let dwell = 60.0 / f64::from(patient.class().pace());
        let trial = (0..9).map(|count| (Action::Peep(top - step * f64::from(count)), dwell));
        let afterwards = [
            (Action::Peep(top), dwell / 2.0),
            (Action::Peep(peep), dwell),
            (Action::Cough, dwell / 2.0),
            (Action::Holds, dwell),
            (Action::Holds, dwell),
        ];
        match self {
            Self::Tour => trial.chain(afterwards).collect(),
            Self::PeepTrial => trial.collect(),
            Self::Holds => vec![(Action::Peep(peep), 30.0), (Action::Holds, 30.0)],
            _ => vec![(Action::Peep(peep), 90.0)],
        }
    }
}

impl Action {
    fn perform(self, simulation: &mut Simulation) -> Result<()> {
        match self {
            Self::Peep(peep) => simulation.ventilator.peep = peep,
            Self::Cough => simulation.cough(20.0)?,
            Self::Holds => {
                simulation.hold_exhalation(3.0);
                simulation.hold_inspiration(4.0);
            }
        }
        Ok(())
    }
}
