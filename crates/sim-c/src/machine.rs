//! The two-limb machine: its hardware, its own sensors, and valves that a host may drive.

use std::mem::MaybeUninit;

use sim::{Machine, MachineReading, Phase, ValveCommand, YPiece, within};

use crate::status::{Failure, answer, ask, change, preset_numbered, required};
use crate::{Patient, Status};

/// What a host that has its own breath logic tells the valves to do for one sample interval.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct ValveSettings {
    /// Through the inspiratory valve, in L/s, including any bias flow.
    pub inspiratory_flow: f64,
    /// The expiratory valve lets gas out above this pressure, in cmH2O.
    pub expiratory_pressure: f64,
    /// The expiratory valve is shut, whatever the pressure.
    pub expiratory_shut: bool,
    /// An `osv_sim_phase`. It moves no valve, and only tells the truths which part of the breath this is.
    pub phase: u32,
}

/// A two-limb machine that suits an `osv_sim_preset`, with quick and well damped valves, matched
/// sensors inside it, and no rounding.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_preset_machine(
    preset: u32,
    out: Option<&mut MaybeUninit<Machine>>,
) -> Status {
    answer(out, || Ok(Machine::for_preset(preset_numbered(preset)?)))
}

/// Ventilates through a two-limb machine from the next sample on. A null `machine` goes back to the
/// ideal source that a patient starts with.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_set_machine(
    patient: Option<&mut Patient>,
    machine: Option<&Machine>,
) -> Status {
    change(patient, |simulation| Ok(simulation.set_machine(machine.copied())?))
}

/// The two-limb machine that was set.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_get_machine(
    patient: Option<&Patient>,
    out: Option<&mut MaybeUninit<Machine>>,
) -> Status {
    ask(patient, out, |simulation| simulation.machine().copied().ok_or(Failure::NoMachine))
}

/// What each sensor inside the two-limb machine says now.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_read_machine(
    patient: Option<&Patient>,
    out: Option<&mut MaybeUninit<MachineReading>>,
) -> Status {
    ask(patient, out, |simulation| simulation.machine_reading().ok_or(Failure::NoMachine))
}

/// Joins the two-limb machine's Y-piece to an `osv_sim_y_piece`.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_join_y_piece(patient: Option<&mut Patient>, y_piece: u32) -> Status {
    change(patient, |simulation| {
        simulation.machine().ok_or(Failure::NoMachine)?;
        let mut known = [YPiece::Patient, YPiece::Sealed, YPiece::Open].into_iter();
        let known = known.find(|&known| known as u32 == y_piece);
        Ok(simulation.join_y_piece(known.ok_or(Failure::Unknown("Y-piece", y_piece))?)?)
    })
}

/// For the next `osv_sim_step`, triggering and cycling watch this flow, in L/s, in place of the
/// ventilator's own. Pass the `trigger_flow` of oscivent's command.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_trigger_on(patient: Option<&mut Patient>, flow: f64) -> Status {
    change(patient, |simulation| {
        within("flow for the trigger", flow, f64::MIN, f64::MAX)?;
        simulation.trigger_on(flow);
        Ok(())
    })
}

/// Moves on by one sample interval, with the two-limb machine's valves driven by the caller. Of the
/// ventilator's settings, only the pressure limit, flow limit and expiratory resistance apply.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_step_valves(
    patient: Option<&mut Patient>,
    command: Option<&ValveSettings>,
) -> Status {
    change(patient, |simulation| {
        use Phase::*;
        let command = required(command, "command")?;
        simulation.machine().ok_or(Failure::NoMachine)?;
        let phases = [Inspiration, InspiratoryHold, Exhalation, ExpiratoryHold, ClosedCircuit];
        let phase = phases.into_iter().find(|&phase| phase as u32 == command.phase);
        simulation.step_valves(&ValveCommand {
            inspiratory_flow: command.inspiratory_flow,
            expiratory_pressure: (!command.expiratory_shut).then_some(command.expiratory_pressure),
            phase: phase.ok_or(Failure::Unknown("phase", command.phase))?,
        })?;
        Ok(())
    })
}
