//! Ventilates a patient who breathes, and notes what really happened.

use super::drive::{BreathingPatient, Pattern};
use crate::bench::TestBench;
use crate::draw::Draw;
use crate::patient::Disturbance;
use oscivent_core::estimate::muscles::AsynchronyKind;
use oscivent_sim::{Contraction, Phase, Shape};

const BREATHS: usize = 36;
/// With aids, one breath in this many ends in a pause of this many seconds, in an adult.
const PAUSES: (u64, f64) = (6, 0.7);
/// Each effort's size and spacing differ from the usual by up to these shares.
const VARIABILITY: (f64, f64) = (0.25, 0.12);
/// In seconds, in an adult: from the effort's peak to the end of the ventilator's inspiration. Cycling
/// is early below the first, in time between the next two, and late above the last.
const CYCLING: [f64; 4] = [-0.35, -0.1, 0.3, 0.65];
/// An adult's effort that begins this close to a breath's start neither triggered it nor was set off.
const TOGETHER: f64 = 0.1;

/// One of the ventilator's breaths.
#[derive(Clone, Debug, Default)]
pub(super) struct TrueBreath {
    pub start: u32,
    /// When inspiration ended, without any pause.
    cycled: u32,
    pub peak_pull: f64,
    /// Flow, volume, and the pressure that the lung would have needed at rest, outside pauses.
    samples: Vec<[f64; 3]>,
}

impl TrueBreath {
    /// Resistance and elastance: the least-squares fit of one compartment to the samples.
    pub fn mechanics(&self) -> [f64; 2] {
        let count = self.samples.len() as f64;
        let mean = |a: usize| self.samples.iter().map(|sample| sample[a]).sum::<f64>() / count;
        let covariance = |a: usize, b: usize| {
            self.samples.iter().map(|it| it[a] * it[b]).sum::<f64>() / count - mean(a) * mean(b)
        };
        let (qq, qv, vv) = (covariance(0, 0), covariance(0, 1), covariance(1, 1));
        let (qp, vp) = (covariance(0, 2), covariance(1, 2));
        [qp * vv - vp * qv, vp * qq - qp * qv].map(|part| part / (qq * vv - qv * qv))
    }
}

/// One inspiratory effort.
#[derive(Clone, Copy, Debug)]
pub(super) struct TrueEffort {
    pub start: u32,
    peak: u32,
    end: u32,
    began_in: Phase,
}

/// What an effort truly was.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Outcome {
    InStep,
    Asynchronous(AsynchronyKind),
    /// It began in a pause or together with a breath, or its cycling lies between in time and out of time.
    Borderline,
}

pub(super) struct Course {
    pub bench: TestBench,
    pub breaths: Vec<TrueBreath>,
    pub efforts: Vec<TrueEffort>,
    /// Ticks in what would be one second of an adult's time.
    pub ticks_a_second: f64,
}

impl Course {
    /// `is_aided` adds the tone and brief pauses.
    pub fn run(who: &BreathingPatient, is_aided: bool) -> Self {
        let (patient, pace) = (&who.patient, who.patient.class.pace());
        let mut course = Self {
            bench: TestBench::new(patient, "effort"),
            breaths: Vec::new(),
            efforts: Vec::new(),
            ticks_a_second: patient.sample_rate / pace,
        };
        if is_aided {
            course.bench.monitor.set_tone(patient.tone());
        }
        let mut draw = patient.draws("drive");
        let (mut next_pull, mut next_push) = (0.05, f64::INFINITY);
        if matches!(who.pattern, Pattern::Reflex | Pattern::Passive) {
            next_pull = f64::INFINITY;
        }
        while course.breaths.len() <= BREATHS {
            let now = course.bench.simulation.time();
            if now >= next_pull {
                let (effort, period) = course.pull(who, &mut draw);
                next_pull =
                    if who.pattern == Pattern::Reflex { f64::INFINITY } else { now + period };
                if who.pattern == Pattern::Pushing {
                    next_push = now + 0.5 * (effort.rise + effort.fall + period);
                }
            } else if now >= next_push {
                let (peak, fall) = (-0.4 * who.effort.peak, 0.2 / pace);
                let rise = (next_pull - now - 0.5 * fall).max(0.05);
                let push = Contraction { peak, rise, fall, shape: Shape::Smooth };
                course.bench.simulation.contract(push).expect("a possible push");
                next_push = f64::INFINITY;
            }
            if course.tick(who) {
                let simulation = &mut course.bench.simulation;
                if is_aided && simulation.breaths() % PAUSES.0 == 3 {
                    simulation.hold_inspiration(PAUSES.1 / pace);
                }
                if who.pattern == Pattern::Reflex && simulation.breaths().is_multiple_of(2) {
                    next_pull = now + draw.between(0.4, 0.8) * patient.ventilator.inspiratory_time;
                }
            }
        }
        // The last whole breath is reported a little after the next has begun.
        course.breaths.pop();
        course.bench.run(1.0 / pace);
        course
    }

    /// Starts an effort, and gives it with the seconds until the next.
    fn pull(&mut self, who: &BreathingPatient, draw: &mut Draw) -> (Contraction, f64) {
        let mut around_one = |spread: f64| draw.between(1.0 - spread, 1.0 + spread);
        let effort =
            Contraction { peak: who.effort.peak * around_one(VARIABILITY.0), ..who.effort };
        let (start, simulation) = (self.bench.counter, &mut self.bench.simulation);
        simulation.contract(effort).expect("a possible effort");
        let after = |seconds: f64| start + (seconds * who.patient.sample_rate) as u32;
        self.efforts.push(TrueEffort {
            start,
            peak: after(effort.rise),
            end: after(effort.rise + effort.fall),
            began_in: simulation.reading().phase,
        });
        (effort, who.period * around_one(VARIABILITY.1))
    }

    /// True if a breath has begun.
    fn tick(&mut self, who: &BreathingPatient) -> bool {
        self.bench.tick();
        let (simulation, counter) = (&self.bench.simulation, self.bench.counter);
        let has_begun = simulation.breaths() as usize > self.breaths.len();
        if has_begun {
            self.breaths.push(TrueBreath { start: counter, ..TrueBreath::default() });
        }
        let Some(breath) = self.breaths.last_mut() else { return false };
        let (truth, pull) = (simulation.true_reading(), simulation.muscle_pressure());
        if truth.phase == Phase::Inspiration {
            (breath.cycled, breath.peak_pull) = (counter, breath.peak_pull.max(pull));
        } else if self.efforts.last().is_some_and(|effort| effort.start <= breath.cycled) {
            // An effort that outlasts inspiration is still this breath's.
            breath.peak_pull = breath.peak_pull.max(pull);
        }
        if matches!(truth.phase, Phase::Inspiration | Phase::Exhalation) {
            let tube = who.patient.disturbances.tube;
            let is_hidden = who.patient.disturbance == Some(Disturbance::TubeUndeclared);
            let drop = f64::from(is_hidden) * truth.flow * (tube.k1 + tube.k2 * truth.flow.abs());
            let before = breath.samples.last().map_or([truth.flow, 0.0, 0.0], |sample| *sample);
            let step = 0.5 * (before[0] + truth.flow) / who.patient.sample_rate;
            breath.samples.push([truth.flow, before[1] + step, truth.pressure + pull + drop]);
        }
        has_begun
    }

    pub fn outcome(&self, effort: &TrueEffort) -> Outcome {
        use AsynchronyKind::*;
        let started: Vec<_> = self
            .breaths
            .iter()
            .filter(|it| (effort.start..effort.end).contains(&it.start))
            .collect();
        let is_with_breath = self.breaths.iter().any(|breath| {
            f64::from(breath.start.abs_diff(effort.start)) < TOGETHER * self.ticks_a_second
        });
        let cycling = match (effort.began_in, &started[..]) {
            (Phase::Inspiration, _) if is_with_breath => return Outcome::Borderline,
            (Phase::Inspiration, _) => return Outcome::Asynchronous(ReverseTrigger),
            (Phase::Exhalation, []) => return Outcome::Asynchronous(IneffectiveEffort),
            (Phase::Exhalation, [only]) => f64::from(only.cycled) - f64::from(effort.peak),
            (Phase::Exhalation, _) => return Outcome::Asynchronous(DoubleTrigger),
            _ => return Outcome::Borderline,
        };
        match CYCLING.iter().filter(|limit| cycling / self.ticks_a_second > **limit).count() {
            0 => Outcome::Asynchronous(EarlyCycling),
            2 => Outcome::InStep,
            4 => Outcome::Asynchronous(LateCycling),
            _ => Outcome::Borderline,
        }
    }
}
