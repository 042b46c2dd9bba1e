//! A decremental PEEP trial's truth. Recruitment has a memory, so the trial has to be lived through.

use std::f64::consts::TAU;

use super::Simulation;
use crate::invalid::{Invalid, MOST_PRESSURE, within};
use crate::{Phase, Proposal};

/// Only slow changes matter here, so the solver takes steps of this many seconds.
const SOLVER_STEP: f64 = 0.005;
/// A peak stands above both ends of its curve by this share of the elastance. Less is a flat curve.
const LEAST_PROMINENCE: f64 = 0.001;

/// A staircase of PEEP, downwards.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct PeepTrial {
    /// The first step, which also recruits, in cmH2O.
    pub highest: f64,
    /// No step lies below this, in cmH2O.
    pub lowest: f64,
    /// Between steps, in cmH2O.
    pub step: f64,
    /// At each step, in seconds.
    pub dwell: f64,
    /// Of the tone whose reactance ranks the steps, in hertz.
    pub frequency: f64,
}

impl Default for PeepTrial {
    /// That of Kostic and colleagues: from 20 cmH2O, in one-minute steps of 2, at 5 Hz.
    fn default() -> Self {
        Self { highest: 20.0, lowest: 0.0, step: 2.0, dwell: 60.0, frequency: 5.0 }
    }
}

/// The last breath at one PEEP.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PeepStep {
    /// In cmH2O.
    pub peep: f64,
    /// At the end of exhalation, in cmH2O·s/L.
    pub reactance: f64,
    /// In cmH2O/L, from the equation of motion over the whole breath, as a ventilator displays it.
    /// Units that open during inspiration lower it.
    pub tidal_elastance: f64,
    /// The share of the lung that is open at the end of exhalation.
    pub open_share: f64,
}

/// What a trial would show to perfect instruments.
#[derive(Clone, Debug, PartialEq)]
pub struct PeepCurve {
    /// From the highest PEEP down.
    pub steps: Vec<PeepStep>,
    /// The PEEP of greatest reactance, if the trial brackets a peak.
    pub best: Option<f64>,
    /// The PEEP of least tidal elastance, if the trial brackets a trough.
    pub best_tidal: Option<f64>,
}

impl Simulation {
    /// Rehearses a trial on a copy of the patient, from its present state.
    pub fn true_peep_trial(&self, trial: &PeepTrial) -> Result<PeepCurve, Invalid> {
        within(
            "highest PEEP",
            trial.highest,
            0.0,
            MOST_PRESSURE.min(self.ventilator.pressure_limit),
        )?;
        within("lowest PEEP", trial.lowest, 0.0, trial.highest)?;
        within("PEEP step", trial.step, 0.25, MOST_PRESSURE)?;
        within("time at each PEEP", trial.dwell, 1.0, 3600.0)?;
        within("frequency", trial.frequency, 0.01, 1000.0)?;
        let mut patient = self.undisturbed()?;
        patient.set_solver_step(SOLVER_STEP)?;

        // Rounding must not lose a step that lands on the lowest PEEP.
        let descents = ((trial.highest - trial.lowest) / trial.step + 1e-9) as u32;
        let steps: Vec<_> = (0..=descents)
            .map(|descent| {
                patient.dwell((trial.highest - f64::from(descent) * trial.step).max(0.0), trial)
            })
            .collect();
        let least = LEAST_PROMINENCE * self.lung().static_elastance();
        Ok(PeepCurve {
            best: peak(&steps, least, |step| step.reactance * TAU * trial.frequency),
            best_tidal: peak(&steps, least, |step| -step.tidal_elastance),
            steps,
        })
    }

    fn dwell(&mut self, peep: f64, trial: &PeepTrial) -> PeepStep {
        self.ventilator.peep = peep;
        // The last breath is the one that ends nearest to the step's end.
        self.run((trial.dwell - 90.0 / self.ventilator.rate).max(0.0));
        self.run_until(Phase::Inspiration);
        let tidal_elastance = self.elastance_over_breath();
        PeepStep {
            peep,
            reactance: self.end_expiratory_impedance(trial.frequency).total.im,
            tidal_elastance,
            open_share: self.open_share(),
        }
    }

    /// Ventilates for one breath, and fits tracheal pressure to volume, flow and a constant.
    fn elastance_over_breath(&mut self) -> f64 {
        let (breath, mut samples) = (self.breaths(), Vec::new());
        while self.breaths() == breath {
            self.step(&Proposal::NONE);
            let trachea = self.true_reading();
            samples.push([self.volume(), trachea.flow, trachea.pressure]);
        }
        let sum = |term: &dyn Fn(&[f64; 3]) -> f64| samples.iter().map(term).sum::<f64>();
        let covariance = |a: usize, b: usize| {
            sum(&|it| it[a] * it[b]) - sum(&|it| it[a]) * sum(&|it| it[b]) / samples.len() as f64
        };
        let (volume, flow, pressure) = (0, 1, 2);
        let lever = covariance(volume, flow) / covariance(flow, flow);
        (covariance(volume, pressure) - lever * covariance(flow, pressure))
            / (covariance(volume, volume) - lever * covariance(volume, flow))
    }
}

fn peak(
    steps: &[PeepStep],
    least_prominence: f64,
    height: impl Fn(&PeepStep) -> f64,
) -> Option<f64> {
    let top = steps.iter().max_by(|a, b| height(a).total_cmp(&height(b)))?;
    let ends = height(steps.first()?).max(height(steps.last()?));
    (height(top) - ends > least_prominence).then_some(top.peep)
}
