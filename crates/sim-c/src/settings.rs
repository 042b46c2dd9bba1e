//! Changing the ventilator, the disturbances and the lung. Get a struct, edit it, and set it.

use std::mem::MaybeUninit;

use sim::{Disturbances, Lung, Mode, Tube, Ventilator, within};

use crate::status::{Failure, answer, ask, change, preset_numbered, required};
use crate::{Patient, Status};

/// The ventilator's settings.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_get_ventilator(
    patient: Option<&Patient>,
    out: Option<&mut MaybeUninit<Ventilator>>,
) -> Status {
    ask(patient, out, |simulation| Ok(simulation.ventilator))
}

/// Changes the ventilator's settings, from the next sample on.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_set_ventilator(
    patient: Option<&mut Patient>,
    ventilator: Option<&MaybeUninit<Ventilator>>,
) -> Status {
    change(patient, |simulation| {
        let ventilator = required(ventilator, "ventilator")?;
        // SAFETY: the caller filled the struct in, and `Mode` is laid out as a `u32`.
        let number = unsafe { (&raw const (*ventilator.as_ptr()).mode).cast::<u32>().read() };
        if !Mode::ALL.iter().any(|&mode| mode as u32 == number) {
            return Err(Failure::Unknown("mode", number));
        }
        // SAFETY: the mode, which is now checked, is the only field with forbidden values.
        let ventilator = unsafe { ventilator.assume_init() };
        ventilator.validate()?;
        simulation.ventilator = ventilator;
        Ok(())
    })
}

/// The disturbances that are acting.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_get_disturbances(
    patient: Option<&Patient>,
    out: Option<&mut MaybeUninit<Disturbances>>,
) -> Status {
    ask(patient, out, |simulation| Ok(simulation.disturbances))
}

/// Changes the disturbances, from the next sample on.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_set_disturbances(
    patient: Option<&mut Patient>,
    disturbances: Option<&Disturbances>,
) -> Status {
    change(patient, |simulation| {
        let disturbances = required(disturbances, "disturbances")?;
        disturbances.validate()?;
        simulation.disturbances = *disturbances;
        Ok(())
    })
}

/// What every bedside has, sized for an `osv_sim_preset`: sensor noise and a heartbeat.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_preset_bedside(
    preset: u32,
    out: Option<&mut MaybeUninit<Disturbances>>,
) -> Status {
    answer(out, || Ok(preset_numbered(preset)?.bedside()))
}

/// An endotracheal tube that suits an `osv_sim_preset`.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_preset_tube(preset: u32, out: Option<&mut MaybeUninit<Tube>>) -> Status {
    answer(out, || Ok(preset_numbered(preset)?.tube()))
}

/// Gives the lung another static compliance (L/cmH2O, fully open) and Newtonian resistance
/// (cmH2O·s/L). It keeps the gas that it held, so let it settle after a large change.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_scale_lung(
    patient: Option<&mut Patient>,
    compliance: f64,
    resistance: f64,
) -> Status {
    change(patient, |simulation| {
        within("compliance", compliance, 1e-5, 1.0)?;
        within("resistance", resistance, 0.1, 1e4)?;
        Ok(simulation.set_lung(simulation.lung().clone().scaled(compliance, resistance))?)
    })
}

/// Makes the airways choke in exhalation below `pressure` cmH2O, or never for zero. The lung needs
/// compliant airways, as the asthma, COPD and flow-limited presets have.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_set_choke_pressure(
    patient: Option<&mut Patient>,
    pressure: f64,
) -> Status {
    change(patient, |simulation| {
        let choke_pressure = (pressure != 0.0).then_some(pressure);
        Ok(simulation.set_lung(Lung { choke_pressure, ..simulation.lung().clone() })?)
    })
}

/// Trades accuracy for speed. Solver steps of `longest` seconds misread a reactance by up to
/// (ω·longest)²/3. The default is 0.00025.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_set_solver_step(patient: Option<&mut Patient>, longest: f64) -> Status {
    change(patient, |simulation| Ok(simulation.set_solver_step(longest)?))
}
