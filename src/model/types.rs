//! The data that models are fitted to, and the results of a fit.

use crate::estimate::{osv_estimate, osv_reason};
use crate::mirror::{CBool, mirror};
use oscivent_core::model::*;
use oscivent_core::{Elastance, Flow, Hertz, Pressure, Resistance, Seconds, Volume};

/// The most points in a spectrum to be fitted: 64 Hz in steps of a quarter.
pub const OSV_MAX_FIT_POINTS: usize = 256;
/// The most samples in one breath: 20 seconds at 1,000 a second.
pub const OSV_MAX_TRACE_SAMPLES: usize = 20_000;
/// The most bins in the trace of a breath.
pub const OSV_MAX_TRACE_BINS: usize = 80;
/// The most quantities that a model reports.
pub const OSV_MAX_FITTED_VALUES: usize = 10;
/// The most models that one ranking holds.
pub const OSV_MAX_RANKED_MODELS: usize = 24;
/// L/cmH2O: that of 20 L of gas at sea level, or of any human chest on a high mountain.
pub const OSV_MAX_GAS_COMPLIANCE: f32 = 0.02;

const _: () = assert!(
    OSV_MAX_FIT_POINTS <= MAX_FIT_POINTS
        && OSV_MAX_TRACE_SAMPLES <= MAX_TRACE_SAMPLES
        && OSV_MAX_GAS_COMPLIANCE <= MAX_GAS_COMPLIANCE
);

mirror! {
    #[to_and_from(FitPoint)]
    struct osv_fit_point {
        frequency: Hertz,
        resistance: Resistance,
        reactance: Resistance,
        margin: Resistance,
    }

    #[to_and_from(BreathSample)]
    struct osv_breath_sample {
        pressure: Pressure,
        flow: Flow,
        oesophageal: Pressure,
    }

    #[of(TraceBin)]
    struct osv_trace_bin {
        duration: Seconds,
        pressure: Pressure,
        flow: Flow,
        acceleration: f32,
        volume: Volume,
        oesophageal: Pressure,
        exhaling: CBool,
    }

    #[of(BreathTrace)]
    struct osv_breath_trace {
        count: u32,
        flow_doubt: Flow,
        spoiled: u16,
        has_oesophageal: CBool,
        effort: CBool,
        flow_limited: CBool,
        bins: [osv_trace_bin; OSV_MAX_TRACE_BINS],
    }

    #[of(FittedValue)]
    struct osv_fitted_value {
        estimate: osv_estimate,
        fitted: f32,
        standard_error: f32,
        margin: f32,
    }

    #[of(ModelFit)]
    struct osv_model_fit {
        model: u32,
        reason: osv_reason,
        valid: CBool,
        residual: f32,
        relative_residual: f32,
        criterion: f32,
        count: u32,
        values: [osv_fitted_value; OSV_MAX_FITTED_VALUES],
        unknowns: [f32; 6],
    }

    #[of(ModelStanding)]
    struct osv_model_standing {
        model: u32,
        aicc: f32,
        behind: f32,
        relative_residual: f32,
        reason: osv_reason,
        tied: CBool,
        same_curve: CBool,
    }

    #[of(ModelRanking)]
    struct osv_model_ranking {
        count: u32,
        standings: [osv_model_standing; OSV_MAX_RANKED_MODELS],
    }

    #[of(TransferSolution)]
    struct osv_transfer_solution {
        airway_resistance: osv_fitted_value,
        airway_inertance: osv_fitted_value,
        tissue_resistance: osv_fitted_value,
    }

    #[of(TransferSolutions)]
    struct osv_transfer_solutions {
        count: u32,
        reason: osv_reason,
        ambiguous: CBool,
        solutions: [osv_transfer_solution; 3],
    }

    #[of(TissueMechanics)]
    struct osv_tissue_mechanics {
        resistance: Resistance,
        elastance: Elastance,
        hysteresivity: f32,
    }

    #[to_and_from(AirwayShuntCircuit)]
    struct osv_airway_shunt_circuit {
        rc: Resistance,
        esh: Elastance,
        rp: Resistance,
        et: Elastance,
    }

    #[to_and_from(ViscoelasticCircuit)]
    struct osv_viscoelastic_circuit {
        r1: Resistance,
        e1: Elastance,
        r2: Resistance,
        e2: Elastance,
    }

    #[to_and_from(ParallelCircuit)]
    struct osv_parallel_circuit {
        ra: Resistance,
        ea: Elastance,
        rb: Resistance,
        eb: Elastance,
    }

    #[of(EquivalentCircuits)]
    struct osv_equivalent_circuits {
        airway_shunt: osv_airway_shunt_circuit,
        viscoelastic: osv_viscoelastic_circuit,
        parallel: osv_parallel_circuit,
        tau: Seconds,
    }

    #[to_and_from(OcclusionReadings)]
    struct osv_occlusion_readings {
        r_min: Resistance,
        r_max: Resistance,
        e_static: Elastance,
        tau: Seconds,
        inspiratory_time: Seconds,
    }
}
