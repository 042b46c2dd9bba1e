//! A decremental PEEP trial that the clinician steps through, and the library watches.

use super::{Refusal, twin};
use crate::bench::TestBench;
use crate::patient::{Class, Family, Patient};
use crate::peep_truth::PeepTruth;
use oscivent_sim::PeepTrial;
use std::fmt;

/// This share of the other lungs get a trial too. They have no best PEEP, and must be given none.
const CONTROLS: f64 = 0.1;
/// A trial's steps differ little, so its tone is this many times the usual: 1.5 cmH2O.
const LOUDER: f64 = 1.5;
/// In seconds, for an adult. Only the tone matters here, and this misreads it by 0.2 %.
const SOLVER_STEP: f64 = 0.0025;

/// One trial, and what came of it.
#[derive(Clone, Debug)]
pub struct Trial {
    /// What perfect instruments would have shown.
    pub truth: PeepTruth,
    /// In cmH2O.
    pub advice: Result<f64, Refusal>,
    /// The advice said that units reopen within each breath.
    pub reports_reopening: bool,
}

impl Trial {
    /// Whether advice was given, and is right.
    pub fn is_right(&self) -> bool {
        self.advice.is_ok_and(|advice| self.truth.accepts(advice))
    }
}

pub(super) fn descent(patient: &Patient, out: &mut Option<Trial>) -> Option<TestBench> {
    if patient.family != Family::Recruitable && !patient.draws("control").chance(CONTROLS) {
        return None;
    }
    let mut patient = patient.clone();
    let response = patient.vary_peep_response();
    let patient = &patient;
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
    let advice = last.ok_or(Refusal::NoEvent).and_then(|advice| {
        advice.valid.then_some(advice.recommended.0.into()).ok_or(Refusal::Named(advice.reason))
    });
    let reports_reopening = last.is_some_and(|advice| advice.tidal_recruitment);
    let truth = PeepTruth { class: patient.class, response, step: plan.step, curve };
    *out = Some(Trial { truth, advice, reports_reopening });
    Some(bench)
}

impl fmt::Display for Trial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}; ", self.truth)?;
        match self.advice {
            Ok(advice) => write!(f, "advised {advice:.1}"),
            Err(refusal) => write!(f, "refused: {refusal}"),
        }
    }
}
