//! Undoes the declared equipment, in the reverse of the order in which it acts.

use super::alignment::Alignment;
use super::frozen::FrozenWatch;
use super::{Equipment, Point, Reason, Sensors, Timebase};
use crate::{Flow, Pressure, Seconds};

/// Turns readings into points. Each correction that is declared delays them by a few samples.
#[derive(Debug)]
pub(crate) struct Conditioner {
    frozen: FrozenWatch,
    alignment: Alignment,
    at_sensors: Slopes,
    at_circuit: Slopes,
    at_tube: Slopes,
    interval: Seconds,
}

impl Conditioner {
    pub const EMPTY: Self = Self {
        frozen: FrozenWatch::EMPTY,
        alignment: Alignment::EMPTY,
        at_sensors: Slopes::EMPTY,
        at_circuit: Slopes::EMPTY,
        at_tube: Slopes::EMPTY,
        interval: Seconds::ZERO,
    };

    pub fn reset(&mut self, timebase: Timebase, equipment: &Equipment) {
        self.frozen.reset(timebase);
        self.alignment.reset(timebase, equipment.sensors.flow_delay);
        for slopes in [&mut self.at_sensors, &mut self.at_circuit, &mut self.at_tube] {
            slopes.seen = 0;
        }
        self.interval = timebase.interval;
    }

    pub fn push(&mut self, mut point: Point, equipment: &Equipment) -> Option<Point> {
        if !point.spoiled.is_fault() {
            point.spoiled = self.frozen.check(&point);
        }
        point = self.alignment.push(point)?;

        let Sensors { pressure_response, flow_response, .. } = equipment.sensors;
        if pressure_response > Seconds::ZERO || flow_response > Seconds::ZERO {
            let rates = self.at_sensors.push(&mut point, self.interval)?;
            point.pressure += Pressure(pressure_response.0 * rates.pressure);
            point.flow += Flow(flow_response.0 * rates.flow);
        }
        if let Some(circuit) = &equipment.circuit {
            let rates = self.at_circuit.push(&mut point, self.interval)?;
            point.flow -= Flow(circuit.compliance * rates.pressure);
            point.pressure -= circuit.resistance * point.flow;
        }
        point.airway_pressure = point.pressure;
        if let Some(tube) = &equipment.tube {
            let rates = self.at_tube.push(&mut point, self.interval)?;
            point.pressure -= tube.drop(point.flow, rates.flow);
        }
        Some(point)
    }
}

/// Rates of change, a second.
struct Rates {
    pressure: f32,
    flow: f32,
}

/// A centred five-point derivative, which shifts no phase and is 0.5 % low at a tenth of the rate.
#[derive(Debug)]
struct Slopes {
    window: [Point; 5],
    seen: usize,
}

impl Slopes {
    const EMPTY: Self = Self { window: [Point::EMPTY; 5], seen: 0 };

    /// Swaps `point` for the one at the centre of the window, and gives the rates there.
    #[inline(never)]
    fn push(&mut self, point: &mut Point, interval: Seconds) -> Option<Rates> {
        let [_, a, b, centre, c] = self.window;
        let d = *point;
        self.window = [a, b, centre, c, d];
        self.seen = self.window.len().min(self.seen + 1);
        let spoiled = self.window.iter().fold(Reason::None, |so_far, p| so_far.or(p.spoiled));
        *point = Point { spoiled, ..centre };
        let slope = |of: fn(&Point) -> f32| {
            (8.0 * (of(&c) - of(&b)) - (of(&d) - of(&a))) / (12.0 * interval.0)
        };
        (self.seen == self.window.len())
            .then(|| Rates { pressure: slope(|p| p.pressure.0), flow: slope(|p| p.flow.0) })
    }
}
