//! A patient's life: made, ventilated, provoked and freed.

use std::mem::MaybeUninit;

use sim::{Proposal, Reading, within};

use crate::status::{answer, ask, change, preset_numbered};
use crate::{Patient, Status};

/// In seconds: a day, so that a mistaken duration cannot hang the caller.
const LONGEST_DURATION: f64 = 86_400.0;

/// What the ventilator is asked to do over one sample interval. All zero is "ventilate as set".
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Command {
    /// `inspiratory_flow` replaces the mode's own delivery. Ignored outside inspiration.
    pub inspiratory_flow_active: bool,
    /// In L/s.
    pub inspiratory_flow: f64,
    /// `closed_circuit_flow` replaces breathing, with the expiratory valve shut.
    pub closed_circuit_flow_active: bool,
    /// In L/s, of either sign.
    pub closed_circuit_flow: f64,
    /// Added to airway pressure except in pauses and holds, in cmH2O.
    pub oscillation: f64,
    /// Hold when this inspiration ends, for as long as this stays set.
    pub inspiratory_hold: bool,
    /// Hold when this exhalation ends, for as long as this stays set.
    pub expiratory_hold: bool,
    /// `peep` replaces the set PEEP.
    pub peep_active: bool,
    /// In cmH2O.
    pub peep: f64,
}

impl Command {
    fn proposal(&self) -> Proposal {
        Proposal {
            inspiratory_flow: self.inspiratory_flow_active.then_some(self.inspiratory_flow),
            closed_circuit_flow: self
                .closed_circuit_flow_active
                .then_some(self.closed_circuit_flow),
            oscillation: self.oscillation,
            inspiratory_hold: self.inspiratory_hold,
            expiratory_hold: self.expiratory_hold,
            peep: self.peep_active.then_some(self.peep),
        }
    }
}

/// Makes an undisturbed patient of an `osv_sim_preset`, on settings that suit it, just before a
/// breath. `sample_rate` is from 20 to 20,000 a second. The same seed gives the same run.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_create(
    preset: u32,
    sample_rate: f64,
    seed: u64,
    out: Option<&mut MaybeUninit<Box<Patient>>>,
) -> Status {
    answer(out, || {
        Ok(Box::new(Patient(preset_numbered(preset)?.simulation(sample_rate)?.seeded(seed))))
    })
}

/// Makes a second patient, who goes on exactly as the first would.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_clone(
    patient: Option<&Patient>,
    out: Option<&mut MaybeUninit<Box<Patient>>>,
) -> Status {
    ask(patient, out, |simulation| Ok(Box::new(Patient(simulation.clone()))))
}

/// Frees a patient from `osv_sim_create` or `osv_sim_clone`. Null is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_destroy(patient: Option<Box<Patient>>) {
    drop(patient);
}

/// What the sensors say now, and the phase of the coming sample interval.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_read(
    patient: Option<&Patient>,
    out: Option<&mut MaybeUninit<Reading>>,
) -> Status {
    ask(patient, out, |simulation| Ok(simulation.reading()))
}

/// Moves on by one sample interval. A null `command` ventilates as set.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_step(patient: Option<&mut Patient>, command: Option<&Command>) -> Status {
    change(patient, |simulation| {
        let proposal = command.map_or(Proposal::NONE, Command::proposal);
        proposal.validate()?;
        simulation.step(&proposal);
        Ok(())
    })
}

fn for_duration(
    patient: Option<&mut Patient>,
    duration: f64,
    act: fn(&mut sim::Simulation, f64),
) -> Status {
    change(patient, |simulation| {
        within("duration", duration, 0.0, LONGEST_DURATION)?;
        act(simulation, duration);
        Ok(())
    })
}

/// Ventilates as set for `duration` seconds, up to a day.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_run(patient: Option<&mut Patient>, duration: f64) -> Status {
    for_duration(patient, duration, sim::Simulation::run)
}

/// Holds for `duration` seconds when an inspiration next ends.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_hold_inspiration(patient: Option<&mut Patient>, duration: f64) -> Status {
    for_duration(patient, duration, sim::Simulation::hold_inspiration)
}

/// Holds for `duration` seconds when an exhalation next ends.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_hold_exhalation(patient: Option<&mut Patient>, duration: f64) -> Status {
    for_duration(patient, duration, sim::Simulation::hold_exhalation)
}

/// The patient coughs now, raising pleural pressure by `peak` cmH2O.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_cough(patient: Option<&mut Patient>, peak: f64) -> Status {
    change(patient, |simulation| Ok(simulation.cough(peak)?))
}

/// The patient makes one inspiratory effort now, of `peak` cmH2O over `duration` seconds.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_gasp(patient: Option<&mut Patient>, peak: f64, duration: f64) -> Status {
    change(patient, |simulation| Ok(simulation.gasp(peak, duration)?))
}
