//! The gas in the two limbs, solved together with whatever is joined to the Y-piece.
//!
//! Each valve has a few linear regimes, such as shut and regulating. Pressure at the Y-piece rises
//! with the flow that either valve admits. So where a valve passes the greater or the lesser of
//! two flows, the pressure is the greater or the lesser of two linear solutions.

use super::valve::Position;
use super::{Limb, Machine};
use crate::Ventilator;
use crate::network::{DERIVATIVE_WEIGHT, Load, Port, State, hose_load, orifice_conductance};

/// The conductance of the open relief valve, in L/s for each cmH2O. It is enough to hold the limit.
const RELIEF_CONDUCTANCE: f64 = 1e3;

/// A flow towards the Y-piece of `at_zero − conductance × pressure`.
#[derive(Clone, Copy, Debug)]
struct Inflow {
    at_zero: f64,
    conductance: f64,
}

impl Inflow {
    fn fixed(flow: f64) -> Self {
        Self { at_zero: flow, conductance: 0.0 }
    }

    /// With a further flow that pulls the pressure towards `target`.
    fn towards(self, target: f64, conductance: f64) -> Self {
        Self {
            at_zero: self.at_zero + conductance * target,
            conductance: self.conductance + conductance,
        }
    }

    /// What is left of it at the far end of a hose.
    fn through(self, hose: Load) -> Self {
        let share = (1.0 + self.conductance * hose.resistance).recip();
        Self {
            at_zero: (self.at_zero - self.conductance * hose.rest) * share,
            conductance: self.conductance * share,
        }
    }

    fn at(self, pressure: f64) -> f64 {
        self.at_zero - self.conductance * pressure
    }
}

/// The gas in one limb. Flows are positive towards the Y-piece.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LimbGas {
    pressure: State,
    hose_flow: State,
    /// At the valve, where the sensors are.
    pub port: Port,
}

/// One limb over one step.
#[derive(Clone, Copy)]
struct LimbStep {
    stored_pressure: f64,
    storage: f64,
    hose: Load,
}

impl LimbStep {
    fn at_y_piece(&self, valve: Inflow) -> Inflow {
        valve.towards(self.stored_pressure, self.storage).through(self.hose)
    }
}

impl LimbGas {
    fn steady(limb: &Limb, y_piece: f64, flow: f64) -> Self {
        let pressure = y_piece + flow * (limb.hose.k1 + limb.hose.k2 * flow.abs());
        let port = Port { pressure, flow };
        Self { pressure: State::steady(pressure), hose_flow: State::steady(flow), port }
    }

    fn prepare(&self, limb: &Limb, per_weight: f64) -> LimbStep {
        LimbStep {
            stored_pressure: self.pressure.carried(),
            storage: limb.compliance * per_weight,
            hose: hose_load(&limb.hose, self.hose_flow, per_weight),
        }
    }

    fn admit(&mut self, step: &LimbStep, y_piece: f64, hose_flow: f64) {
        let pressure = y_piece + step.hose.pressure(hose_flow);
        let flow = hose_flow + step.storage * (pressure - step.stored_pressure);
        self.port = Port { pressure, flow };
        self.pressure.set(pressure);
        self.hose_flow.set(hose_flow);
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Limbs {
    pub inspiratory: LimbGas,
    pub expiratory: LimbGas,
    /// Its flow leaves the circuit by the patient's port.
    pub y_piece: Port,
}

/// The circuit over one step, as the Y-piece sees it in each regime of each valve.
pub(crate) struct CircuitStep {
    steps: [LimbStep; 2],
    metering: Inflow,
    demanding: Inflow,
    at_flow_limit: Inflow,
    relieving: Inflow,
    shut: Inflow,
    regulating: Inflow,
    leak: f64,
}

impl CircuitStep {
    /// The flow that the circuit sends into a load, and the pressure at which it does so.
    pub fn feed(&self, load: Load) -> Port {
        let outside = Inflow::fixed(0.0).towards(load.rest, load.resistance.recip());
        let with = |expiratory: Inflow| {
            let pressure = |inspiratory: Inflow| {
                (inspiratory.at_zero + expiratory.at_zero + outside.at_zero)
                    / (inspiratory.conductance
                        + expiratory.conductance
                        + outside.conductance
                        + self.leak)
            };
            let wanted = pressure(self.metering).max(pressure(self.demanding));
            wanted.min(pressure(self.at_flow_limit)).min(pressure(self.relieving))
        };
        let pressure = with(self.shut).min(with(self.regulating));
        Port { pressure, flow: load.flow(pressure) }
    }
}

impl Limbs {
    /// With the bias flow running, and this pressure at the Y-piece.
    pub fn steady(machine: &Machine, pressure: f64) -> Self {
        Self {
            inspiratory: LimbGas::steady(&machine.inspiratory_limb, pressure, machine.bias_flow),
            expiratory: LimbGas::steady(&machine.expiratory_limb, pressure, -machine.bias_flow),
            y_piece: Port { pressure, flow: 0.0 },
        }
    }

    pub fn prepare(
        &self,
        machine: &Machine,
        settings: &Ventilator,
        valves: Position,
        step: f64,
    ) -> CircuitStep {
        let per_weight = (DERIVATIVE_WEIGHT * step).recip();
        let inspiratory = self.inspiratory.prepare(&machine.inspiratory_limb, per_weight);
        let expiratory = self.expiratory.prepare(&machine.expiratory_limb, per_weight);
        let (given, drawn) = (valves.flow.max(0.0), valves.flow.min(0.0));
        let (given, drawn) = (Inflow::fixed(given), Inflow::fixed(drawn));
        let relief = Inflow::fixed(0.0).towards(settings.pressure_limit, RELIEF_CONDUCTANCE);
        // The expiratory valve vents to the room, so it cannot pull the pressure below zero.
        let vent = drawn
            .towards(valves.pressure.max(0.0), valves.opening / settings.expiratory_resistance);
        CircuitStep {
            steps: [inspiratory, expiratory],
            metering: inspiratory.at_y_piece(given),
            demanding: inspiratory.at_y_piece(given.towards(valves.pressure, valves.demand)),
            at_flow_limit: inspiratory.at_y_piece(Inflow::fixed(settings.flow_limit)),
            relieving: inspiratory.at_y_piece(relief),
            shut: expiratory.at_y_piece(drawn),
            regulating: expiratory.at_y_piece(vent),
            leak: orifice_conductance(machine.leak, self.y_piece.pressure),
        }
    }

    /// Ends the step with what `CircuitStep::feed` gave for the Y-piece.
    pub fn admit(&mut self, step: &CircuitStep, y_piece: Port) {
        let at = |inflow: Inflow| inflow.at(y_piece.pressure);
        let wanted = at(step.metering).max(at(step.demanding));
        let inspiratory = wanted.min(at(step.at_flow_limit)).min(at(step.relieving));
        let expiratory = at(step.shut).min(at(step.regulating));
        self.inspiratory.admit(&step.steps[0], y_piece.pressure, inspiratory);
        self.expiratory.admit(&step.steps[1], y_piece.pressure, expiratory);
        self.y_piece = y_piece;
    }
}
