//! An occlusion's truth: the same manoeuvre, with an instant valve and no noise.

use super::Simulation;
use crate::invalid::{Invalid, within};
use crate::{Phase, Proposal};

/// When the plateau and total PEEP are read, in seconds from the closing.
const PLATEAU_TIME: f64 = 3.0;
/// The relaxation is fitted from here, in seconds, as it is at the bedside once the valve has shut.
const RELAXATION_START: f64 = 0.1;
/// P2 is extrapolated from the fall up to here, in seconds, so that its slow tail does not bend the fit.
const EXTRAPOLATION_END: f64 = 0.5;
/// Enough for the lung to forget a disturbance, and too few for it to recruit much.
const SETTLING_BREATHS: usize = 3;
/// The time constants, in seconds, that a hold of this length can show.
const TAU_RANGE: (f64, f64) = (0.02, 20.0);

/// What an end-inspiratory hold shows in the trachea. Pressures are in cmH2O.
///
/// The resistances mean nothing where flow had died away before the closing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Occlusion {
    /// At the closing, in L/s.
    pub flow: f64,
    /// Of the inflation, in litres.
    pub volume: f64,
    /// Just before the closing.
    pub p1: f64,
    /// Just after it.
    pub p2: f64,
    /// Three seconds after it.
    pub p3: f64,
    /// At the end of an expiratory hold.
    pub total_peep: f64,
    /// (P1 - P2) / flow, in cmH2O·s/L.
    pub r_min: f64,
    /// (P1 - P3) / flow, in cmH2O·s/L.
    pub r_max: f64,
    /// (P3 - total PEEP) / volume, in cmH2O/L.
    pub e_static: f64,
    /// (P2 - P3) / volume, in cmH2O/L.
    pub delta_e: f64,
    /// Of the one exponential that best fits the fall from 0.1 to 3 s, in seconds. It means
    /// nothing in a lung that does not relax.
    pub tau: f64,
    /// Rmin as the bedside defines it, with P2 extrapolated back from an exponential fitted from 0.1
    /// to 0.5 s. It exceeds `r_min` by whatever relaxes too fast for a real valve to show.
    pub r_min_extrapolated: f64,
}

impl Simulation {
    /// Rehearses an end-inspiratory hold on a copy of the patient.
    ///
    /// The inflation follows an expiratory hold of `expiratory_hold` seconds. With zero it is an
    /// ordinary breath, and total PEEP comes from a hold of 3 s on another copy.
    pub fn true_occlusion(&self, expiratory_hold: f64) -> Result<Occlusion, Invalid> {
        within("expiratory hold", expiratory_hold, 0.0, 60.0)?;
        let mut patient = self.undisturbed()?;
        patient.ventilator.closing_time = 0.0;
        for _ in 0..SETTLING_BREATHS {
            patient.run_until(Phase::Exhalation);
        }

        let mut held = patient.clone();
        held.hold_exhalation(if expiratory_hold > 0.0 { expiratory_hold } else { PLATEAU_TIME });
        held.run_until(Phase::Inspiration);
        let total_peep = held.true_reading().pressure;
        if expiratory_hold > 0.0 {
            patient = held;
        } else {
            patient.run_until(Phase::Inspiration);
        }

        let start = patient.volume();
        patient.hold_inspiration(PLATEAU_TIME);
        patient.run_until(Phase::InspiratoryHold);
        let closing = patient.true_reading();
        let (p1, p2, flow) =
            (closing.pressure, patient.network.interrupted_pressure(), closing.flow);

        let mut fall = Vec::new();
        for _ in 0..patient.cycle.samples(PLATEAU_TIME) {
            let time = patient.step(&Proposal::NONE).time - closing.time;
            if time >= RELAXATION_START {
                fall.push((time, patient.true_reading().pressure));
            }
        }
        let (p3, volume) = (patient.true_reading().pressure, patient.volume() - start);
        let early = &fall[..fall.partition_point(|&(time, _)| time <= EXTRAPOLATION_END)];
        Ok(Occlusion {
            flow,
            volume,
            p1,
            p2,
            p3,
            total_peep,
            r_min: (p1 - p2) / flow,
            r_max: (p1 - p3) / flow,
            e_static: (p3 - total_peep) / volume,
            delta_e: (p2 - p3) / volume,
            tau: Exponential::best(&fall).tau,
            r_min_extrapolated: (p1 - Exponential::best(early).start) / flow,
        })
    }
}

/// A constant and a decaying exponential, fitted to pressure against time.
struct Exponential {
    tau: f64,
    /// Its value at time zero.
    start: f64,
    /// The sum of squares that it accounts for.
    explained: f64,
}

impl Exponential {
    fn with_tau(fall: &[(f64, f64)], tau: f64) -> Self {
        let count = fall.len() as f64;
        let decay: Vec<f64> = fall.iter().map(|(time, _)| (-time / tau).exp()).collect();
        let mean_decay = decay.iter().sum::<f64>() / count;
        let mean_pressure = fall.iter().map(|(_, pressure)| pressure).sum::<f64>() / count;
        let spread: f64 = decay.iter().map(|d| (d - mean_decay).powi(2)).sum();
        let shared: f64 =
            decay.iter().zip(fall).map(|(d, (_, p))| (d - mean_decay) * (p - mean_pressure)).sum();
        let amplitude = shared / spread;
        Self {
            tau,
            start: mean_pressure + amplitude * (1.0 - mean_decay),
            explained: amplitude * shared,
        }
    }

    /// By ever finer grids in ln τ, each around the best point of the last. Five bring it within 0.02 %.
    fn best(fall: &[(f64, f64)]) -> Self {
        const POINTS_EACH_SIDE: i32 = 8;
        let (shortest, longest) = TAU_RANGE;
        let mut best = Self::with_tau(fall, (shortest * longest).sqrt());
        let mut ratio = (longest / shortest).sqrt();
        for _ in 0..5 {
            ratio = ratio.powf(f64::from(POINTS_EACH_SIDE).recip());
            let centre = best.tau;
            best = (-POINTS_EACH_SIDE..=POINTS_EACH_SIDE)
                .map(|point| {
                    Self::with_tau(fall, (centre * ratio.powi(point)).clamp(shortest, longest))
                })
                .fold(
                    best,
                    |best, other| if other.explained > best.explained { other } else { best },
                );
        }
        best
    }
}
