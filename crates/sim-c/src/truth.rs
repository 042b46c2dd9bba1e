//! What is really so. None of these calls changes the patient.

use std::mem::MaybeUninit;

use sim::{Occlusion, PeepTrial, Reading, within};

use crate::status::{Failure, ask};
use crate::{Patient, Status};

/// When in the breath a true impedance applies.
#[derive(Clone, Copy, Debug)]
#[repr(u32)]
pub enum Moment {
    /// This instant.
    Now = 0,
    /// The mean over the last whole inspiration.
    Inspiration = 1,
    /// The end of the last whole exhalation.
    EndExpiration = 2,
}

/// In cmH2O·s/L, without tube, circuit or leak.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct TrueImpedance {
    /// Of the whole respiratory system.
    pub resistance: f64,
    /// Of the whole respiratory system.
    pub reactance: f64,
    /// Of airways and lung tissue.
    pub lung_resistance: f64,
    /// Of airways and lung tissue.
    pub lung_reactance: f64,
    /// As oesophageal pressure shows it.
    pub chest_wall_resistance: f64,
    /// As oesophageal pressure shows it.
    pub chest_wall_reactance: f64,
}

/// The patient at this instant.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct TrueState {
    /// What perfect sensors in the trachea, beyond tube and leak, would say.
    pub trachea: Reading,
    /// Inspirations begun.
    pub breaths: u64,
    /// In litres above the relaxed volume at zero pressure.
    pub volume: f64,
    /// The slope of the static pressure-volume curve, in cmH2O/L.
    pub static_elastance: f64,
    /// The share of the lung that recruitment has open.
    pub open_share: f64,
    /// The share of the last whole exhalation for which flow was limited.
    pub limited_share: f64,
    /// Whether flow is limited now.
    pub flow_limited: bool,
}

/// What a decremental trial would show to perfect instruments.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct TruePeep {
    /// Whether the trial brackets a peak of end-expiratory reactance.
    pub found: bool,
    /// The PEEP at that peak, in cmH2O.
    pub peep: f64,
    /// Whether the trial brackets a peak of tidal compliance.
    pub tidal_found: bool,
    /// The PEEP at that peak, in cmH2O.
    pub tidal_peep: f64,
}

/// The impedance to a small oscillation of `frequency` hertz, at an `osv_sim_moment`.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_true_impedance(
    patient: Option<&Patient>,
    moment: u32,
    frequency: f64,
    out: Option<&mut MaybeUninit<TrueImpedance>>,
) -> Status {
    ask(patient, out, |simulation| {
        within("frequency", frequency, 1e-6, 1e6)?;
        let impedance = match moment {
            _ if moment == Moment::Now as u32 => simulation.impedance(frequency),
            _ if moment == Moment::Inspiration as u32 => {
                simulation.inspiratory_impedance(frequency)
            }
            _ if moment == Moment::EndExpiration as u32 => {
                simulation.end_expiratory_impedance(frequency)
            }
            _ => return Err(Failure::Unknown("moment", moment)),
        };
        Ok(TrueImpedance {
            resistance: impedance.total.re,
            reactance: impedance.total.im,
            lung_resistance: impedance.lung.re,
            lung_reactance: impedance.lung.im,
            chest_wall_resistance: impedance.chest_wall.re,
            chest_wall_reactance: impedance.chest_wall.im,
        })
    })
}

/// The patient as no sensor sees it.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_true_state(
    patient: Option<&Patient>,
    out: Option<&mut MaybeUninit<TrueState>>,
) -> Status {
    ask(patient, out, |simulation| {
        Ok(TrueState {
            trachea: simulation.true_reading(),
            breaths: simulation.breaths(),
            volume: simulation.volume(),
            static_elastance: simulation.static_elastance(),
            open_share: simulation.open_share(),
            limited_share: simulation.limited_share(),
            flow_limited: simulation.is_flow_limited(),
        })
    })
}

/// The pressure of the muscles at this instant, in cmH2O. A pull is positive, and a push negative.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_true_muscle_pressure(
    patient: Option<&Patient>,
    out: Option<&mut MaybeUninit<f64>>,
) -> Status {
    ask(patient, out, |simulation| Ok(simulation.muscle_pressure()))
}

/// Rehearses an end-inspiratory hold on a passive copy, with an instant valve and no noise. The
/// inflation follows an expiratory hold of `expiratory_hold` seconds, or with zero is an ordinary breath.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_true_occlusion(
    patient: Option<&Patient>,
    expiratory_hold: f64,
    out: Option<&mut MaybeUninit<Occlusion>>,
) -> Status {
    ask(patient, out, |simulation| Ok(simulation.true_occlusion(expiratory_hold)?))
}

/// Rehearses a decremental PEEP trial on a passive copy. A null `trial` goes from 20 to 0 cmH2O in
/// one-minute steps of 2, at 5 Hz.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_true_best_peep(
    patient: Option<&Patient>,
    trial: Option<&PeepTrial>,
    out: Option<&mut MaybeUninit<TruePeep>>,
) -> Status {
    ask(patient, out, |simulation| {
        let curve = simulation.true_peep_trial(&trial.copied().unwrap_or_default())?;
        Ok(TruePeep {
            found: curve.best.is_some(),
            peep: curve.best.unwrap_or_default(),
            tidal_found: curve.best_tidal.is_some(),
            tidal_peep: curve.best_tidal.unwrap_or_default(),
        })
    })
}
