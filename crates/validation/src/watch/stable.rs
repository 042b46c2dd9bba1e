//! Hours on a busy ward: everything changes but the lung, which only drifts.

use super::admit;
use crate::bench::{Inspection, TestBench};
use crate::draw::Draw;
use crate::monitor::Log;
use crate::patient::Patient;
use oscivent_core::advise::watch::LungChange;
use oscivent_sim::{Effort, Simulation};
use std::f64::consts::TAU;

/// Seconds that each patient stays.
pub const STAY: f64 = 2.0 * 3600.0;
/// Seconds from one incident to the next.
const APART: (f64, f64) = (300.0, 1500.0);
/// Seconds between looks at the log and steps of the drift.
const ROUND: f64 = 10.0;
/// Compliance wanders by this share from crest to trough, and resistance by this.
const DRIFT: [f64; 2] = [0.06, 0.25];
/// An alert is true if this share of the open lung has closed since it had settled at its settings.
const CLOSED: f64 = 0.07;
/// Seconds after new settings within which whatever the lung does is the clinician's doing.
const SETTLING: f64 = 120.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Incident {
    Peep,
    Size,
    Rate,
    Leak,
    Effort,
    Disconnection,
    Coughing,
    Holds,
}

pub struct Stay {
    /// A line for each.
    pub false_alarms: Vec<String>,
    /// A recruitable lung does collapse when it is disconnected, or when its efforts stop.
    pub true_alarms: usize,
    pub inspection: Inspection,
}

pub fn stay(patient: Patient) -> Stay {
    use Incident::*;
    let (mut bench, has_tone) = admit(&patient, "ward");
    let draw = &mut patient.draws("incidents");
    let periods = [draw.spread(1200.0, 7200.0), draw.spread(1200.0, 7200.0)];
    let mut stay =
        Stay { false_alarms: Vec::new(), true_alarms: 0, inspection: Inspection::default() };
    let (mut next, mut last) = (draw.between(APART.0, APART.1), None);
    let (mut settled, mut most_open) = (SETTLING, 0.0);

    while bench.simulation.time() < STAY {
        let now = bench.simulation.time();
        if now >= next {
            let all = [Peep, Size, Rate, Leak, Effort, Disconnection, Coughing, Holds];
            let incident = draw.one_of(&all);
            incident.apply(&patient, &mut bench, draw);
            if matches!(incident, Peep | Size | Rate) {
                (settled, most_open) = (now + SETTLING, 0.0);
            }
            (next, last) = (now + draw.between(APART.0, APART.1), Some((incident, now)));
        }
        drift(&patient, &mut bench.simulation, periods);
        bench.run(ROUND);

        // Always at the same point of the breath, since units open and close within it.
        bench.run_breaths(1);
        let open = bench.simulation.open_share();
        if now >= settled {
            most_open = open.max(most_open);
        }
        for alert in std::mem::take::<Log>(&mut bench.log).alerts {
            if alert.change == LungChange::Derecruitment && open < (1.0 - CLOSED) * most_open {
                stay.true_alarms += 1;
                most_open = open;
            } else {
                let (change, size, by_tone) = (alert.change, alert.size, alert.by_tone);
                stay.false_alarms.push(format!(
                    "{patient}; tone {has_tone}: false {change:?} of {size:.2} (by tone {by_tone}) \
                     at {now:.0} s, after {last:.0?}\n"
                ));
            }
        }
    }
    Stay { inspection: bench.inspector.found, ..stay }
}

fn drift(patient: &Patient, simulation: &mut Simulation, periods: [f64; 2]) {
    let swell = periods.map(|period| 0.5 - 0.5 * (TAU * simulation.time() / period).cos());
    let mut lung = patient.lung.clone();
    lung.airway_resistance += DRIFT[1] * swell[1] * patient.lung.resistance();
    simulation.set_lung(lung).expect("a possible lung");
    simulation.disturbances.derecruitment = DRIFT[0] * swell[0];
}

impl Incident {
    /// Settings move about those that were first chosen. A leak or effort lasts until its next turn.
    fn apply(self, patient: &Patient, bench: &mut TestBench, draw: &mut Draw) {
        let (first, pace) = (patient.ventilator, patient.class.pace());
        let Simulation { ventilator, disturbances, .. } = &mut bench.simulation;
        match self {
            Self::Peep => ventilator.peep = (first.peep + draw.between(-4.0, 4.0)).round().max(0.0),
            Self::Size => {
                let factor = draw.between(0.7, 1.3);
                ventilator.tidal_volume = factor * first.tidal_volume;
                ventilator.inspiratory_pressure = factor * first.inspiratory_pressure;
            }
            Self::Rate => ventilator.rate = (first.rate * draw.between(0.7, 1.3)).round(),
            Self::Leak if disturbances.leak > 0.0 => disturbances.leak = 0.0,
            Self::Leak => {
                let lost = draw.spread(0.03, 0.4) * first.tidal_volume / patient.breath_time();
                disturbances.leak = lost / (first.peep + first.inspiratory_pressure / 4.0).sqrt();
            }
            Self::Effort if disturbances.effort.amplitude > 0.0 => {
                disturbances.effort.amplitude = 0.0;
            }
            Self::Effort => {
                let (amplitude, rate) =
                    (draw.spread(1.0, 8.0), first.rate * draw.between(0.6, 1.3));
                let duration = (1.0 / pace).min(30.0 / rate);
                disturbances.effort = Effort { amplitude, rate, duration, variability: 0.2 };
            }
            Self::Disconnection => {
                for _ in 0..(draw.between(5.0, 30.0) * patient.sample_rate) as u32 {
                    bench.simulation.disturbances.disconnected = true;
                    bench.tick();
                }
                bench.simulation.disturbances.disconnected = false;
            }
            Self::Coughing => (0..5).for_each(|_| {
                bench.simulation.cough(draw.spread(10.0, 60.0)).expect("a possible cough");
                bench.run(draw.between(1.0, 6.0));
            }),
            Self::Holds => (0..3).for_each(|_| {
                bench.simulation.hold_exhalation(3.0 / pace);
                bench.simulation.hold_inspiration(3.0 / pace);
                bench.run_breaths(4);
            }),
        }
    }
}
