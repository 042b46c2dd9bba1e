//! A decremental PEEP trial that the clinician steps through, and the library watches.

use super::{Refusal, twin};
use crate::bench::TestBench;
use crate::patient::{Class, Family, Patient};
use oscivent_core::advise::peep::PeepBasis;
use oscivent_sim::{PeepCurve, PeepStep, PeepTrial};
use std::fmt;

/// This share of the other lungs get a trial too. They have no best PEEP, and must be given none.
const CONTROLS: f64 = 0.1;
/// A trial's steps differ little, so its tone is this many times the usual: 1.5 cmH2O, as in the
/// library's own trial.
const LOUDER: f64 = 1.5;
/// In seconds, for an adult. Only the tone matters here, and this misreads it by 0.2 %.
const SOLVER_STEP: f64 = 0.0025;
/// In cmH2O. The advice is a measured PEEP, and so is not exactly one of those set.
const MEASURED_PEEP_SLACK: f64 = 0.5;
/// Steps that differ by less than this share are equal: every unit is open, and none is overstretched.
const TIE: f64 = 1e-4;

/// One trial, and what came of it.
#[derive(Clone, Debug)]
pub struct Trial {
    /// In cmH2O.
    pub step: f64,
    /// What perfect instruments would have shown.
    pub curve: PeepCurve,
    /// The true best PEEP, by the measure that the advice says it used. There are several if the
    /// top of the curve is flat, and none if it has no peak.
    pub best: Vec<f64>,
    /// In cmH2O.
    pub advice: Result<f64, Refusal>,
}

impl Trial {
    /// Whether advice was given, and is the best step or one beside it.
    pub fn is_within_step(&self) -> bool {
        let reach = self.step + MEASURED_PEEP_SLACK;
        self.advice.is_ok_and(|advice| self.best.iter().any(|best| (advice - best).abs() < reach))
    }
}

pub(super) fn descent(patient: &Patient, out: &mut Option<Trial>) -> Option<TestBench> {
    if patient.family != Family::Recruitable && !patient.draws("control").chance(CONTROLS) {
        return None;
    }
    let frequency = patient.config.tracking_frequency.0.into();
    let plan = match patient.class {
        Class::Neonate => {
            PeepTrial { highest: 14.0, lowest: 2.0, step: 1.0, dwell: 30.0, frequency }
        }
        _ => PeepTrial { lowest: 2.0, frequency, ..PeepTrial::default() },
    };
    let mut bench = TestBench::new(patient, "PEEP trial");
    bench.simulation.set_solver_step(SOLVER_STEP * 5.0 / frequency).expect("a possible step");
    bench.monitor.set_tone(LOUDER * patient.tone());
    bench.run_breaths(3);
    let curve = twin(patient, &bench).true_peep_trial(&plan).expect("a possible trial");
    for step in &curve.steps {
        bench.simulation.ventilator.peep = step.peep;
        bench.run(plan.dwell - patient.breath_time() / 2.0);
        bench.run_breaths(1);
    }
    bench.run_breaths(1);

    let last = bench.log.advice.last();
    let tidal = last.is_some_and(|advice| advice.basis == PeepBasis::Tidal);
    let advice = last.ok_or(Refusal::NoEvent).and_then(|advice| {
        advice.valid.then_some(advice.recommended.0.into()).ok_or(Refusal::Named(advice.reason))
    });
    let best = best_steps(&curve, tidal);
    *out = Some(Trial { step: plan.step, curve, best, advice });
    Some(bench)
}

fn best_steps(curve: &PeepCurve, tidal: bool) -> Vec<f64> {
    let merit = |step: &PeepStep| if tidal { step.tidal_elastance } else { step.reactance };
    let peak = if tidal { curve.best_tidal } else { curve.best };
    let Some(top) = curve.steps.iter().find(|step| Some(step.peep) == peak).map(merit) else {
        return Vec::new();
    };
    let equals = curve.steps.iter().filter(|step| (merit(step) / top - 1.0).abs() < TIE);
    equals.map(|step| step.peep).collect()
}

impl fmt::Display for Trial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "best PEEP {:?}, ", self.best)?;
        match self.advice {
            Ok(advice) => write!(f, "advised {advice:.1}"),
            Err(refusal) => write!(f, "refused: {refusal}"),
        }
    }
}
