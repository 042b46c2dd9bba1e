//! Ordinary breaths under the tracking tone.

use super::{Measurement, Quantity, Value, change_settings, undeclared_tube};
use crate::bench::TestBench;
use crate::patient::Patient;
use oscivent_core::estimate::tracking::{FlowLimitation, Tracking};
use oscivent_sim::{Complex64, Tube};

/// These are not judged: the lung is still filling, and the monitor has seen nothing yet.
const SETTLING_BREATHS: u64 = 5;
const BREATHS: usize = 6;
/// An exhalation is flow limited if its airways are choked for this share of it, or more.
const LIMITED_SHARE: f64 = 0.5;

/// One exhalation, and the library's verdict on it.
#[derive(Clone, Copy, Debug)]
pub struct Exhalation {
    /// The share of it for which the airways were choked.
    pub choked_share: f64,
    /// Unknown, too, if the breath was not reported.
    pub verdict: FlowLimitation,
}

impl Exhalation {
    /// None if it was choked for less than half of the time: such a breath may be called either.
    pub fn is_limited(&self) -> Option<bool> {
        let limited = self.choked_share >= LIMITED_SHARE;
        (limited || self.choked_share == 0.0).then_some(limited)
    }
}

pub(super) fn breaths(
    patient: &Patient,
    measurements: &mut Vec<Measurement>,
    exhalations: &mut Vec<Exhalation>,
) -> TestBench {
    let mut bench = TestBench::new(patient, "tracking");
    bench.monitor.set_tone(patient.tone());
    bench.run_breaths(1 + SETTLING_BREATHS);
    let tone = f64::from(patient.config.tracking_frequency.0);
    let mut truths = Vec::new();
    for breath in 0..BREATHS {
        let start = bench.counter;
        if breath == BREATHS / 2 {
            change_settings(patient, &mut bench);
        }
        bench.run_breaths(1);
        let simulation = &bench.simulation;
        truths.push((start, simulation.limited_share(), simulation.end_expiratory_impedance(tone)));
    }
    bench.run_breaths(2);

    let near = (patient.ventilator.inspiratory_time * patient.sample_rate) as u32;
    for (index, (start, choked_share, impedance)) in truths.into_iter().enumerate() {
        let report = bench.log.tracking.iter().find(|report| report.start.abs_diff(start) < near);
        let verdict = report.map_or(FlowLimitation::Unknown, |report| report.flow_limitation);
        exhalations.push(Exhalation { choked_share, verdict });
        // A choke that opens and shuts with the tone, or a tube's turbulence, has no one impedance.
        if choked_share == 0.0 && undeclared_tube(patient) == Tube::default() {
            let (quantity, answer) = (Quantity::EndExpiratoryImpedance, end_expiratory(report));
            measurements.push(Measurement { quantity, index, truth: impedance.total, answer });
        }
    }
    bench
}

fn end_expiratory(report: Option<&Tracking>) -> Result<Value, super::Refusal> {
    let resistance = Value::of_estimate(report.map(|report| report.end_expiratory_resistance))?;
    let reactance = Value::of_estimate(report.map(|report| report.end_expiratory_reactance))?;
    Ok(Value {
        value: Complex64::new(resistance.value.re, reactance.value.re),
        margin: resistance.margin.hypot(reactance.margin),
    })
}
