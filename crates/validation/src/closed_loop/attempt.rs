//! One patient's manoeuvre, from its start to its end, beside the truth.

use super::admission::{Case, Group};
use super::inspector::Inspector;
use crate::bench::{Inspection, TestBench};
use crate::monitor::accept;
use crate::peep_truth::PeepTruth;
use oscivent_abi::command::OSV_SAMPLE_VETO;
use oscivent_abi::manoeuvre::osv_start_manoeuvre;
use oscivent_core::advise::manoeuvre::{Decision, ManoeuvreKind, ManoeuvreReport};
use oscivent_core::estimate::occlusion::Occlusion;
use oscivent_sim::{self as sim, PeepTrial, Simulation};
use std::fmt;

/// Ventilated as set, before the manoeuvre.
const BREATHS_BEFORE: u64 = 12;
/// In seconds, for an adult. It misreads the reactance at the tone by under 0.3 %.
const SOLVER_STEP: f64 = 0.0025;
/// The staircase that a trial is compared with stays this many seconds at each step.
pub(super) const DWELL: f64 = 60.0;
/// A tone cannot tell a lung that is limited for less of its exhalation from one that is free.
const LIMITED_SHARE: f64 = 0.25;

/// What perfect instruments would have found.
pub(super) enum Truth {
    Curve(PeepTruth),
    /// The lowest of the titration's steps that is free of flow limitation, if any is.
    FreeFrom(Option<f64>),
    Occlusion(sim::Occlusion),
    NotNeeded,
}

pub(super) struct Attempt {
    pub case: Case,
    pub truth: Truth,
    pub decisions: Vec<ManoeuvreReport>,
    pub end: ManoeuvreReport,
    /// The last one reported, which is the average if the manoeuvre was completed.
    pub occlusion: Option<Occlusion>,
    pub inspection: Inspection,
}

impl Attempt {
    pub fn run(case: Case) -> Self {
        let Case { patient, request, veto_at, .. } = &case;
        let mut bench = TestBench::new(patient, "closed loop");
        bench
            .simulation
            .set_solver_step(SOLVER_STEP / patient.class.pace())
            .expect("a possible step");
        bench.run_breaths(BREATHS_BEFORE);
        let truth = Truth::of(&case, &bench.simulation);

        // SAFETY: the handle is live and not shared.
        accept(unsafe { osv_start_manoeuvre(bench.monitor.handle(), request) });
        let mut inspector =
            Inspector::new(&patient.config, request.present_peep.0, request.fallback_peep.0);
        let started = bench.simulation.time();
        let end = loop {
            let elapsed = bench.simulation.time() - started;
            assert!(
                elapsed < 2.0 * f64::from(patient.config.max_total_time.0),
                "{patient}: no end"
            );
            bench.tick_with(|sample| {
                if veto_at.is_some_and(|time| elapsed >= time) {
                    sample.flags |= OSV_SAMPLE_VETO;
                }
                true
            });
            if let Some((sample, command)) = &bench.last_tick {
                inspector.inspect(sample, command);
            }
            match bench.log.decisions.last() {
                Some(last) if matches!(last.decision, Decision::Completed | Decision::Aborted) => {
                    break *last;
                }
                _ => {}
            }
        };
        let mut inspection = bench.inspector.found;
        inspection.violations.extend(inspector.violations);
        let (occlusion, decisions) = (bench.log.occlusions.pop(), bench.log.decisions);
        Self { case, truth, decisions, end, occlusion, inspection }
    }

    pub fn is_completed(&self) -> bool {
        self.end.decision == Decision::Completed
    }

    /// Whether it was completed, with an answer within one of its steps of `truth`.
    pub fn is_within_step(&self, truth: f64) -> bool {
        let error = (f64::from(self.end.best_peep.0) - truth).abs();
        self.is_completed() && error <= f64::from(self.case.request.peep_step.0) + 1e-3
    }
}

impl Truth {
    fn of(case: &Case, patient: &Simulation) -> Self {
        match case.group {
            Group::Breathing if case.request.kind == ManoeuvreKind::Titration as u32 => {
                Self::FreeFrom(lowest_free_peep(case, patient.clone()))
            }
            Group::Recruitable | Group::NotRecruitable | Group::Breathing => {
                Self::Curve(staircase(case, patient.clone()))
            }
            Group::Titration => Self::FreeFrom(lowest_free_peep(case, patient.clone())),
            Group::Occlusion => {
                let hold = patient.true_occlusion(case.request.expiratory_hold.0.into());
                Self::Occlusion(hold.expect("a possible hold"))
            }
            Group::Troubled => Self::NotNeeded,
        }
    }
}

/// The same recruitment, and then every step for a full minute.
fn staircase(case: &Case, mut patient: Simulation) -> PeepTruth {
    let Case { request, patient: admitted, response, .. } = case;
    patient.ventilator.peep = request.recruitment_peep.0.into();
    patient.run(request.recruitment_time.0.into());
    let trial = PeepTrial {
        highest: request.highest_peep.0.into(),
        lowest: request.lowest_peep.0.into(),
        step: request.peep_step.0.into(),
        dwell: DWELL,
        frequency: admitted.config.tracking_frequency.0.into(),
    };
    let curve = patient.true_peep_trial(&trial).expect("a possible trial");
    PeepTruth { class: admitted.class, response: *response, step: trial.step, curve }
}

fn lowest_free_peep(
    Case { request, patient: admitted, .. }: &Case,
    mut patient: Simulation,
) -> Option<f64> {
    let steps = (0..).map(|step| request.lowest_peep + request.peep_step * step as f32);
    steps.take_while(|peep| *peep <= request.highest_peep).map(|peep| peep.0.into()).find(|peep| {
        patient.ventilator.peep = *peep;
        patient.run(5.0 * admitted.breath_time());
        patient.limited_share() < LIMITED_SHARE
    })
}

impl fmt::Display for Attempt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { case, end, inspection, .. } = self;
        let before = self.decisions.iter().nth_back(1).unwrap_or(end);
        write!(f, "{:?} {}: {:?} ({:?}) ", case.group, case.patient, end.decision, end.reason)?;
        write!(f, "after {:?} to {}, in {:.0} s; ", before.decision, before.peep.0, end.elapsed.0)?;
        match &self.truth {
            Truth::Curve(truth) => write!(f, "best PEEP {}, {truth}; ", end.best_peep.0)?,
            Truth::FreeFrom(best) => {
                write!(f, "best PEEP {}, truly {best:?}; ", end.best_peep.0)?;
            }
            Truth::Occlusion(_) | Truth::NotNeeded => {}
        }
        write!(f, "violations {:?}", inspection.violations)?;
        Ok(())
    }
}
