//! Patients on a two-limb ventilator. The ranges are those seen in recordings of real machines.

use super::{Disturbance, Patient, along};
use crate::draw::Draw;
use oscivent_sim::{Machine, ValveResponse};

impl Patient {
    /// Puts the patient on a two-limb machine, with the flaw that `kind` names.
    pub(super) fn use_machine(&mut self, kind: Disturbance, severity: f64, draw: &mut Draw) {
        use Disturbance as D;
        let level = |mild, severe| along((mild, severe), severity);
        let has = |flaw| kind == flaw || kind == D::IcuVentilator;
        let (pace, flow) = (self.class.pace(), self.ventilator.mean_flow());
        let mut machine = Machine::for_preset(self.class.preset());
        machine.sensors_inside = kind != D::RingingValves;

        let size = if has(D::TwoLimbCircuit) { level(0.5, 1.5) } else { 1.0 };
        for limb in [&mut machine.inspiratory_limb, &mut machine.expiratory_limb] {
            limb.compliance *= size;
            limb.hose.k1 *= size;
            limb.hose.inertance *= size;
        }
        machine.bias_flow *= size;
        if has(D::RingingValves) {
            machine.valves = ValveResponse {
                dead_time: level(0.008, 0.027) / pace,
                natural_frequency: level(12.0, 5.0) * pace,
                damping: level(0.7, 0.35),
            };
        }
        if has(D::Converters) {
            machine.pressure_resolution = level(0.02, 0.25);
            machine.flow_resolution = flow * level(0.003, 0.035);
        }
        if has(D::SensorMismatch) {
            machine.flow_mismatch = level(0.01, 0.04) * draw.one_of(&[-1.0, 1.0]);
        }
        if kind == D::IcuVentilator {
            // The trigger stands clear of what the mismatch makes of the bias flow.
            self.ventilator.trigger_flow = flow / 15.0 + 0.04 * machine.bias_flow;
        }
        self.fit_machine(machine);
    }

    /// Puts the patient on this machine, and declares its circuit if the sensors are inside it.
    pub(crate) fn fit_machine(&mut self, machine: Machine) {
        // The machine's own valves now give the lag and the closing.
        (self.ventilator.valve_lag, self.ventilator.closing_time) = (0.0, 0.0);
        self.fill_circuit(machine.compliance());
        if machine.sensors_inside {
            self.declare_limbs(&machine);
        }
        self.machine = Some(machine);
    }

    /// Raises the set volume by what a circuit of this compliance holds.
    pub(super) fn fill_circuit(&mut self, compliance: f64) {
        self.circuit_allowance = 1.0 + compliance / self.compliance;
        self.ventilator.tidal_volume *= self.circuit_allowance;
    }

    /// The mean of the two pressures sees half of one hose.
    fn declare_limbs(&mut self, machine: &Machine) {
        let (config, hose) = (&mut self.config, machine.inspiratory_limb.hose);
        config.circuit_compliance = machine.compliance() as f32;
        config.circuit_resistance.0 = (hose.k1 / 2.0) as f32;
        config.circuit_inertance = (hose.inertance / 2.0) as f32;
    }
}
