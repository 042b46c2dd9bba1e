//! Undoes the declared equipment, in the reverse of the order in which it acts.

use super::alignment::Alignment;
use super::{Equipment, Point, Reason, Sensors, Timebase};
use crate::{Flow, Pressure, Seconds};

/// Corrects points. Each correction that is declared delays them by a few samples.
#[derive(Debug)]
pub(crate) struct Conditioner {
    alignment: Alignment,
    at_sensors: Slopes,
    at_circuit: Slopes,
    at_tube: Slopes,
    interval: Seconds,
}

impl Conditioner {
    pub const EMPTY: Self = Self {
        alignment: Alignment::EMPTY,
        at_sensors: Slopes::EMPTY,
        at_circuit: Slopes::EMPTY,
        at_tube: Slopes::EMPTY,
        interval: Seconds::ZERO,
    };

    pub fn reset(&mut self, timebase: Timebase, equipment: &Equipment) {
        self.alignment.reset(timebase, equipment.sensors.flow_delay);
        for slopes in [&mut self.at_sensors, &mut self.at_circuit, &mut self.at_tube] {
            slopes.seen = 0;
        }
        self.interval = timebase.interval;
    }

    pub fn push(&mut self, mut point: Point, equipment: &Equipment) -> Option<Point> {
        point = self.alignment.push(point)?;

        let Sensors { pressure_response, flow_response, .. } = equipment.sensors;
        if pressure_response > Seconds::ZERO || flow_response > Seconds::ZERO {
            let rates = self.at_sensors.push(&mut point, self.interval)?;
            point.pressure += Pressure(pressure_response.0 * rates.pressure);
            point.flow += Flow(flow_response.0 * rates.flow);
        }
        if equipment.sensors.flow_mismatch != 0.0 {
            point.flow = equipment.sensors.matched(point.flow, point.announced);
        }
        if let Some(circuit) = &equipment.circuit {
            let rates = self.at_circuit.push(&mut point, self.interval)?;
            point.flow -= Flow(circuit.compliance * rates.pressure);
            point.pressure -= circuit.resistance * point.flow;
        }
        point.airway_pressure = point.pressure;
        if equipment.tube.is_some() || equipment.circuit_inertance > 0.0 {
            let rates = self.at_tube.push(&mut point, self.interval)?;
            point.airway_pressure -= Pressure(equipment.circuit_inertance * rates.flow);
            let drop = equipment.tube.map(|tube| tube.drop(point.flow, rates.flow));
            point.pressure = point.airway_pressure - drop.unwrap_or_default();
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Circuit, Hertz, PatientClass, Resistance, Tube, TubeLaw};

    const RATE: f32 = 200.0;
    const OMEGA: f32 = core::f32::consts::TAU * 8.0;

    /// Runs `recorded(t)`, a pressure and a flow, through the corrections for two seconds.
    fn condition(equipment: Equipment, recorded: impl Fn(f32) -> (f32, f32)) -> Vec<Point> {
        let mut conditioner = Conditioner::EMPTY;
        conditioner.reset(Timebase::new(PatientClass::Adult, Hertz(RATE)), &equipment);
        let point = |counter: u32| {
            let (pressure, flow) = recorded(counter as f32 / RATE);
            Point { counter, pressure: Pressure(pressure), flow: Flow(flow), ..Point::EMPTY }
        };
        (0..400).filter_map(|counter| conditioner.push(point(counter), &equipment)).collect()
    }

    /// Each case hides the same patient: 3·cos ωt cmH2O and sin ωt L/s.
    fn assert_recovers_the_patient(points: &[Point]) {
        assert!(points.len() > 370);
        for point in points {
            let (sin, cos) = (OMEGA * point.counter as f32 / RATE).sin_cos();
            assert!((point.pressure.0 - 3.0 * cos).abs() < 3e-3, "{point:?}");
            assert!((point.flow.0 - sin).abs() < 1e-3, "{point:?}");
        }
    }

    #[test]
    fn a_fraction_of_a_sample_of_delay_is_removed_either_way() {
        for delay in [0.0123, -0.0087, 0.001, -0.001, 0.1, -0.1] {
            let sensors = Sensors { flow_delay: Seconds(delay), ..Sensors::default() };
            let recorded = |t: f32| (3.0 * (OMEGA * t).cos(), (OMEGA * (t - delay)).sin());
            assert_recovers_the_patient(&condition(
                Equipment { sensors, ..Equipment::default() },
                recorded,
            ));
        }
    }

    #[test]
    fn slow_sensors_are_undone() {
        let (pressure_response, flow_response) = (Seconds(0.004), Seconds(0.015));
        let lagged = |angle: f32, lag: Seconds| {
            (angle - (OMEGA * lag.0).atan()).sin() / (OMEGA * lag.0).hypot(1.0)
        };
        let quarter = core::f32::consts::FRAC_PI_2;
        let sensors = Sensors { pressure_response, flow_response, ..Sensors::default() };
        assert_recovers_the_patient(&condition(
            Equipment { sensors, ..Equipment::default() },
            |t| {
                let angle = OMEGA * t;
                (3.0 * lagged(angle + quarter, pressure_response), lagged(angle, flow_response))
            },
        ));
    }

    #[test]
    fn a_tube_is_taken_out() {
        let tube = Some(Tube { law: TubeLaw::Rohrer { k1: 1.2, k2: 7.5 }, inertance: 0.08 });
        assert_recovers_the_patient(&condition(Equipment { tube, ..Equipment::default() }, |t| {
            let (sin, cos) = (OMEGA * t).sin_cos();
            (3.0 * cos + 1.2 * sin + 7.5 * sin * sin.abs() + 0.08 * OMEGA * cos, sin)
        }));
    }

    #[test]
    fn a_circuit_is_taken_out() {
        let circuit = Some(Circuit { compliance: 0.002, resistance: Resistance(2.0) });
        let equipment = Equipment { circuit, ..Equipment::default() };
        assert_recovers_the_patient(&condition(equipment, |t| {
            let (sin, cos) = (OMEGA * t).sin_cos();
            (3.0 * cos + 2.0 * sin, sin + 0.002 * OMEGA * (2.0 * cos - 3.0 * sin))
        }));
    }
}
