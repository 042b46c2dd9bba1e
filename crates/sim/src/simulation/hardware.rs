//! A simulation on a two-limb machine, whose valves the built-in ventilator or a host may drive.

use super::{Reading, Simulation};
use crate::invalid::{Invalid, within};
use crate::machine::{Actuators, LimbSensors, Limbs, Orders};
use crate::network::{Load, Network, Squeeze};
use crate::ventilator::Source;
use crate::{Disturbances, Machine, MachineReading, Phase, ValveCommand, Ventilator, YPiece};

/// The resistances of a stopper and of the open air, in cmH2O·s/L.
const SEALED: f64 = 1e12;
const OPEN: f64 = 1e-6;

/// A machine at work.
#[derive(Clone, Debug)]
pub(super) struct Hardware {
    pub machine: Machine,
    pub limbs: Limbs,
    pub sensors: LimbSensors,
    actuators: Actuators,
    y_piece: YPiece,
}

impl Hardware {
    /// A machine in steady exhalation, with this pressure at the Y-piece.
    fn steady(machine: Machine, settings: &Ventilator, pressure: f64) -> Self {
        let limbs = Limbs::steady(&machine, pressure);
        let peep =
            Source::Pressure(Load { rest: pressure, resistance: settings.expiratory_resistance });
        let orders = Orders::for_source(peep, Phase::Exhalation, &machine, settings);
        Self {
            machine,
            sensors: LimbSensors::steady(&limbs),
            limbs,
            actuators: Actuators::steady(orders),
            y_piece: YPiece::Patient,
        }
    }

    /// One solver step of the valves, the circuit and the patient.
    pub fn advance(
        &mut self,
        orders: Orders,
        (settings, disturbances): (&Ventilator, &Disturbances),
        (network, squeeze): (&mut Network, Squeeze),
        step: f64,
    ) {
        let valves = self.actuators.advance(orders, &self.machine.valves, &self.limbs, step);
        let circuit = self.limbs.prepare(&self.machine, settings, valves, step);
        let is_joined = self.y_piece == YPiece::Patient;
        let flow_into = |load| if is_joined { circuit.feed(load).flow } else { 0.0 };
        network.advance(disturbances, squeeze, flow_into);
        let y_piece = match self.y_piece {
            YPiece::Patient => network.outlet,
            YPiece::Sealed => circuit.feed(Load::resistor(SEALED)),
            YPiece::Open => circuit.feed(Load::resistor(OPEN)),
        };
        self.limbs.admit(&circuit, y_piece);
        self.sensors.follow_step(&self.limbs, disturbances, step);
    }

    /// Airway pressure and the patient's flow, if the machine takes them from its own sensors.
    pub fn reading_inside(&self) -> Option<(f64, f64)> {
        let (read, weight) = (self.sensors.reading(), self.machine.expiratory_weight);
        self.machine.sensors_inside.then_some((
            (1.0 - weight) * read.inspiratory_pressure + weight * read.expiratory_pressure,
            read.inspiratory_flow - read.expiratory_flow,
        ))
    }
}

impl Simulation {
    /// Ventilates through a two-limb machine from the next sample on, or with `None` through an
    /// ideal source again. A machine that replaces another keeps its gas and its valves' motion.
    ///
    /// The ventilator's `valve_lag` and `closing_time` still smooth what the valves are told.
    pub fn set_machine(&mut self, machine: Option<Machine>) -> Result<(), Invalid> {
        machine.iter().try_for_each(Machine::validate)?;
        self.hardware = machine.map(|machine| match self.hardware.take() {
            Some(hardware) => Hardware { machine, ..hardware },
            None => Hardware::steady(machine, &self.ventilator, self.network.outlet.pressure),
        });
        Ok(())
    }

    /// The two-limb machine, if there is one.
    pub fn machine(&self) -> Option<&Machine> {
        self.hardware.as_ref().map(|hardware| &hardware.machine)
    }

    /// What each sensor inside the two-limb machine says now.
    pub fn machine_reading(&self) -> Option<MachineReading> {
        self.hardware.as_ref().map(|hardware| hardware.sensors.reading())
    }

    /// Joins the two-limb machine's Y-piece to something else.
    pub fn join_y_piece(&mut self, y_piece: YPiece) -> Result<(), Invalid> {
        self.require_machine()?;
        self.hardware.iter_mut().for_each(|hardware| hardware.y_piece = y_piece);
        Ok(())
    }

    /// For the next sample, triggering and cycling watch this flow, in L/s, in place of the
    /// ventilator's own. A host passes the flow from which the library has taken its tone.
    pub fn trigger_on(&mut self, flow: f64) {
        self.trigger_signal = Some(flow).filter(|flow| flow.is_finite());
    }

    /// Drives the two-limb machine's valves for one sample interval, in place of the built-in
    /// ventilator, whose pressure limit, flow limit and expiratory resistance still apply.
    pub fn step_valves(&mut self, command: &ValveCommand) -> Result<Reading, Invalid> {
        self.require_machine()?;
        command.validate()?;
        let (point, cycle) = (self.network.chest.point, &mut self.cycle);
        if command.phase != cycle.phase {
            self.last_breath.note(point, cycle.phase, cycle.elapsed + 1, command.phase);
            cycle.enter(command.phase);
        }
        self.advance(Some(Orders::for_command(command)));
        self.cycle.elapsed += 1;
        let point = self.network.chest.point;
        self.last_breath.note(point, command.phase, self.cycle.elapsed, command.phase);
        Ok(self.reading())
    }

    fn require_machine(&self) -> Result<(), Invalid> {
        within("the number of two-limb machines set", f64::from(self.hardware.is_some()), 1.0, 1.0)
    }
}
