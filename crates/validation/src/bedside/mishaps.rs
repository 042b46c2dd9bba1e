//! Things that happen now and then, at any moment of the breath.

use crate::draw::Draw;
use crate::patient::Patient;
use oscivent_abi::tick::osv_sample;
use oscivent_sim::{Phase, Simulation};

/// Breaths from the end of one mishap to the start of the next.
const BREATHS_APART: (f64, f64) = (4.0, 12.0);
/// Seconds into a hold at which a patient who gasps does so.
const GASP_IN_HOLD: (f64, f64) = (0.1, 2.5);

/// What befalls a patient every few breaths. Pressures are in cmH2O, and times in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "the fields are named by their quantities")]
pub enum Mishap {
    /// A cough.
    Cough { pressure: f64 },
    /// One inspiratory effort. It comes in every inspiratory hold as well.
    Gasp { pressure: f64, time: f64 },
    /// The tube comes off.
    Disconnection { time: f64 },
    /// The tube kinks.
    Obstruction { resistance: f64, time: f64 },
    /// One sensor or the other repeats its reading.
    Stuck { time: f64 },
    /// Samples never reach the library.
    Gap { time: f64 },
    /// One channel or the other reads NaN.
    NotFinite { time: f64 },
}

pub(super) struct Mishaps {
    mishap: Mishap,
    draw: Draw,
    breath: f64,
    next: f64,
    until: f64,
    strikes_flow: bool,
    phase: Phase,
}

impl Mishaps {
    pub fn new(mishap: Mishap, patient: &Patient, mut draw: Draw) -> Self {
        let breath = patient.breath_time();
        let next = breath * draw.between(0.0, BREATHS_APART.1);
        Self {
            mishap,
            draw,
            breath,
            next,
            until: 0.0,
            strikes_flow: false,
            phase: Phase::Exhalation,
        }
    }

    /// Acts on this tick, and says whether its sample reaches the library.
    pub fn befall(&mut self, simulation: &mut Simulation, sample: &mut osv_sample) -> bool {
        let (now, phase) = (simulation.time(), simulation.reading().phase);
        let hold_begins = phase == Phase::InspiratoryHold && self.phase != phase;
        self.phase = phase;
        if hold_begins && matches!(self.mishap, Mishap::Gasp { .. }) {
            self.next = now + self.draw.between(GASP_IN_HOLD.0, GASP_IN_HOLD.1);
        }
        if now >= self.next {
            self.begin(simulation);
        }

        let (active, disturbances) = (now < self.until, &mut simulation.disturbances);
        match self.mishap {
            Mishap::Disconnection { .. } => disturbances.disconnected = active,
            Mishap::Obstruction { resistance, .. } => {
                disturbances.obstruction = if active { resistance } else { 0.0 };
            }
            Mishap::Stuck { .. } => {
                disturbances.flow.stuck = active && self.strikes_flow;
                disturbances.pressure.stuck = active && !self.strikes_flow;
            }
            Mishap::Gap { .. } => return !active,
            Mishap::NotFinite { .. } if active && self.strikes_flow => sample.flow.0 = f32::NAN,
            Mishap::NotFinite { .. } if active => sample.pressure.0 = f32::NAN,
            _ => {}
        }
        true
    }

    fn begin(&mut self, simulation: &mut Simulation) {
        let lasts = match self.mishap {
            Mishap::Cough { pressure } => simulation.cough(pressure).map(|()| 0.0),
            Mishap::Gasp { pressure, time } => simulation.gasp(pressure, time).map(|()| time),
            Mishap::Disconnection { time }
            | Mishap::Obstruction { time, .. }
            | Mishap::Stuck { time }
            | Mishap::Gap { time }
            | Mishap::NotFinite { time } => Ok(time),
        };
        self.until = simulation.time() + lasts.expect("a mishap that a patient could have");
        self.next = self.until + self.breath * self.draw.between(BREATHS_APART.0, BREATHS_APART.1);
        self.strikes_flow = self.draw.chance(0.5);
    }
}
