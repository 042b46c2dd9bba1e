//! The gas path from ventilator to chest wall, solved one short step at a time.
//!
//! ```text
//! ventilator ─┬─ circuit R ─ Y-piece ─┬─ tube, obstruction ─┬─ airway ─┬─ choke ─ chest
//!         circuit C             disconnection             leak       shunt
//! ```

mod chest;
mod element;

use chest::Chest;
use element::Branch;
pub(crate) use element::{DERIVATIVE_WEIGHT, Load, State, flushed};

use crate::{Disturbances, Lung, Tube};

/// Pressure and flow at one place.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Port {
    pub pressure: f64,
    pub flow: f64,
}

/// What acts on the chest from within, as a rise in pleural pressure.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Squeeze {
    pub muscles: f64,
    pub heart: f64,
}

/// Through a choke, flow no longer depends on the pressure downstream.
const CHOKE_RESISTANCE: f64 = 1e9;
/// The resistance of an open Y-piece, in cmH2O·s/L.
const OPEN_END_RESISTANCE: f64 = 0.3;
/// Below about this pressure, in cmH2O, a leak is laminar, which keeps its conductance finite.
const LAMINAR_LEAK_PRESSURE: f64 = 0.01;

/// A tube or a hose over one step. Rohrer's quadratic term is taken as its tangent at the last flow.
pub(crate) fn hose_load(tube: &Tube, flow: State, per_weight: f64) -> Load {
    let turbulent = tube.k2 * flow.now.abs();
    Load { rest: -turbulent * flow.now, resistance: tube.k1 + 2.0 * turbulent }
        + flow.through(tube.inertance, per_weight)
}

/// The conductance of an orifice that passes `size` L/s times the root of the pressure, at the last pressure.
pub(crate) fn orifice_conductance(size: f64, pressure: f64) -> f64 {
    if size > 0.0 { size / (pressure.abs() + LAMINAR_LEAK_PRESSURE).sqrt() } else { 0.0 }
}

#[derive(Clone, Debug)]
pub(crate) struct Network {
    pub lung: Lung,
    pub chest: Chest,
    per_weight: f64,
    circuit_pressure: State,
    tube_flow: State,
    airway_flow: State,
    shunt_pressure: State,
    pub outlet: Port,
    pub y_piece: Port,
    /// Its flow is what passes the leak and enters the patient.
    pub trachea: Port,
    pub pleural_pressure: f64,
    /// A pull is positive.
    pub muscle_pressure: f64,
}

/// The gas path up to the shunt, which is the same whether or not the airways choke.
struct Path {
    circuit: Branch,
    circuit_resistance: f64,
    open_end: Branch,
    tube: Load,
    leak: Branch,
    airway: Load,
    shunt: Branch,
}

/// Pressures and flows along the path at the end of a step.
struct Solution {
    outlet: Port,
    y_piece: Port,
    tube_flow: f64,
    trachea: Port,
    /// Pressure at the shunt, and the flow that passes it.
    periphery: Port,
}

impl Path {
    /// Reduces the path to one load, lets the ventilator choose a flow, and follows that flow down.
    fn solve(&self, periphery: Load, drive: impl Fn(Load) -> f64) -> Solution {
        let at_shunt = periphery.beside(self.shunt);
        let at_trachea = (at_shunt + self.airway).beside(self.leak);
        let at_y_piece = (at_trachea + self.tube).beside(self.open_end);
        let at_outlet = (at_y_piece + Load::resistor(self.circuit_resistance)).beside(self.circuit);

        let port = |load: Load, flow| Port { pressure: load.pressure(flow), flow };
        let past = |branch: Branch, port: Port| Port {
            flow: port.flow - branch.flow(port.pressure),
            ..port
        };
        let outlet = port(at_outlet, drive(at_outlet));
        let y_piece = port(at_y_piece, past(self.circuit, outlet).flow);
        let tube_flow = past(self.open_end, y_piece).flow;
        let trachea = past(self.leak, port(at_trachea, tube_flow));
        let periphery = past(self.shunt, port(at_shunt, trachea.flow));
        Solution { outlet, y_piece, tube_flow, trachea, periphery }
    }
}

impl Network {
    pub fn at_rest(lung: Lung, pressure: f64, step: f64) -> Self {
        let weight = DERIVATIVE_WEIGHT * step;
        let chest = Chest::at_rest(&lung, pressure, weight);
        let still = Port { pressure, flow: 0.0 };
        Self {
            lung,
            pleural_pressure: chest.wall_pressure,
            muscle_pressure: 0.0,
            chest,
            per_weight: weight.recip(),
            circuit_pressure: State::steady(pressure),
            tube_flow: State::default(),
            airway_flow: State::default(),
            shunt_pressure: State::steady(pressure),
            outlet: still,
            y_piece: still,
            trachea: still,
        }
    }

    /// Prepares for a change of lung or of step size.
    pub fn rebuild(&mut self, step: f64) {
        let weight = DERIVATIVE_WEIGHT * step;
        self.per_weight = weight.recip();
        self.chest.rebuild(&self.lung, weight);
    }

    fn path(&self, disturbances: &Disturbances) -> Path {
        let Disturbances { tube, circuit, leak, obstruction, disconnected, .. } = *disturbances;
        Path {
            circuit: self.circuit_pressure.across(circuit.compliance, self.per_weight),
            circuit_resistance: circuit.resistance,
            open_end: Branch::vent(if disconnected { OPEN_END_RESISTANCE.recip() } else { 0.0 }),
            tube: hose_load(&tube, self.tube_flow, self.per_weight) + Load::resistor(obstruction),
            leak: Branch::vent(orifice_conductance(leak, self.trachea.pressure)),
            airway: Load::resistor(self.lung.airway_resistance)
                + self.airway_flow.through(self.lung.inertance, self.per_weight),
            shunt: self.shunt_pressure.across(self.lung.shunt_compliance, self.per_weight),
        }
    }

    /// One step. `drive` gives the flow that the ventilator sends into a load.
    pub fn advance(
        &mut self,
        disturbances: &Disturbances,
        squeeze: Squeeze,
        drive: impl Fn(Load) -> f64,
    ) {
        let path = self.path(disturbances);
        let mut chest = self.chest.prepare(&self.lung);
        chest.rest += squeeze.muscles + squeeze.heart;
        let mut solution = path.solve(chest, &drive);

        // A waterfall: below its crest, the pressure downstream draws no more flow. Pushing raises
        // the crest as much as the alveolar pressure, so it does not help either.
        let crest =
            self.lung.choke_pressure.map(|crest| chest.rest.min(crest + squeeze.muscles.max(0.0)));
        let choke = crest.filter(|&crest| solution.periphery.pressure < crest);
        if let Some(crest) = choke {
            let rest = crest - CHOKE_RESISTANCE * chest.flow(crest);
            solution = path.solve(Load { rest, resistance: CHOKE_RESISTANCE }, &drive);
        }

        self.chest.point.choked = choke.is_some();
        self.chest.admit(solution.periphery.flow);
        self.circuit_pressure.set(solution.outlet.pressure);
        self.tube_flow.set(solution.tube_flow);
        self.airway_flow.set(solution.trachea.flow);
        self.shunt_pressure.set(solution.periphery.pressure);
        (self.outlet, self.y_piece, self.trachea) =
            (solution.outlet, solution.y_piece, solution.trachea);
        self.pleural_pressure = self.chest.wall_pressure + squeeze.muscles + squeeze.heart;
        self.muscle_pressure = -squeeze.muscles;
    }

    /// What the trachea would show if flow stopped at this instant: every Newtonian drop is gone,
    /// and nothing has had time to relax or to redistribute.
    pub fn interrupted_pressure(&self) -> f64 {
        let rigid_airways = self.lung.shunt_compliance == 0.0;
        let beyond =
            if rigid_airways { self.lung.resistance() - self.lung.airway_resistance } else { 0.0 };
        self.shunt_pressure.now - beyond * self.trachea.flow
    }

    /// The gas in the lung and its airways, above the relaxed volume at zero pressure.
    pub fn volume(&self) -> f64 {
        self.chest.volume() + self.lung.shunt_compliance * self.shunt_pressure.now
    }
}
