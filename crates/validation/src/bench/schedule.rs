//! Starts and ends a patient's incidents, at random moments of the breath.

use crate::draw::Draw;
use crate::patient::{Incident, Patient};
use oscivent_abi::command::osv_sample;
use oscivent_sim::{Phase, Simulation};

/// Breaths from the end of one incident to the start of the next.
const BREATHS_APART: (f64, f64) = (4.0, 12.0);
/// Seconds into a hold at which a patient who gasps does so.
const GASP_IN_HOLD: (f64, f64) = (0.1, 2.5);

pub(super) struct IncidentSchedule {
    incident: Incident,
    draw: Draw,
    breath: f64,
    next: f64,
    until: f64,
    strikes_flow: bool,
    phase: Phase,
}

impl IncidentSchedule {
    pub fn new(incident: Incident, patient: &Patient, mut draw: Draw) -> Self {
        let breath = patient.breath_time();
        let next = breath * draw.between(0.0, BREATHS_APART.1);
        Self {
            incident,
            draw,
            breath,
            next,
            until: 0.0,
            strikes_flow: false,
            phase: Phase::Exhalation,
        }
    }

    /// Acts on this tick, and says whether its sample reaches the library.
    pub fn apply(&mut self, simulation: &mut Simulation, sample: &mut osv_sample) -> bool {
        let (now, phase) = (simulation.time(), simulation.reading().phase);
        let hold_begins = phase == Phase::InspiratoryHold && self.phase != phase;
        self.phase = phase;
        if hold_begins && matches!(self.incident, Incident::Gasp { .. }) {
            self.next = now + self.draw.between(GASP_IN_HOLD.0, GASP_IN_HOLD.1);
        }
        if now >= self.next {
            self.begin(simulation);
        }

        let (active, disturbances) = (now < self.until, &mut simulation.disturbances);
        match self.incident {
            Incident::Disconnection { .. } => disturbances.disconnected = active,
            Incident::Obstruction { resistance, .. } => {
                disturbances.obstruction = if active { resistance } else { 0.0 };
            }
            Incident::Stuck { .. } => {
                disturbances.flow.stuck = active && self.strikes_flow;
                disturbances.pressure.stuck = active && !self.strikes_flow;
            }
            Incident::Gap { .. } => return !active,
            Incident::NotFinite { .. } if active && self.strikes_flow => sample.flow.0 = f32::NAN,
            Incident::NotFinite { .. } if active => sample.pressure.0 = f32::NAN,
            _ => {}
        }
        true
    }

    fn begin(&mut self, simulation: &mut Simulation) {
        let lasts = match self.incident {
            Incident::Cough { pressure } => simulation.cough(pressure).map(|()| 0.0),
            Incident::Gasp { pressure, time } => simulation.gasp(pressure, time).map(|()| time),
            Incident::Disconnection { time }
            | Incident::Obstruction { time, .. }
            | Incident::Stuck { time }
            | Incident::Gap { time }
            | Incident::NotFinite { time } => Ok(time),
        };
        self.until = simulation.time() + lasts.expect("an incident that a patient could have");
        self.next = self.until + self.breath * self.draw.between(BREATHS_APART.0, BREATHS_APART.1);
        self.strikes_flow = self.draw.chance(0.5);
    }
}
