//! What follows from a model or a spectrum by arithmetic alone.

use super::borrow;
use super::types::*;
use crate::boundary::{Outcome, answer, finite, output};
use crate::mirror::Mirror;
use crate::status::osv_status;
use oscivent_core::model::{EquivalentCircuits, FitPoint, ViscoelasticCircuit, gas_compliance};
use oscivent_core::{Hertz, Pressure, Resistance, Volume};

/// Models A, B and C, from model A. Like the other conversions, it gives OSV_ERROR_NOT_PHYSICAL
/// unless every element is finite and positive. A resistance in series with the rest may be zero.
///
/// # Safety
/// `circuits` may be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_circuits_from_airway_shunt(
    circuit: *const osv_airway_shunt_circuit,
    circuits: *mut osv_equivalent_circuits,
) -> osv_status {
    // SAFETY: the caller's promise.
    unsafe { convert(circuit, circuits, EquivalentCircuits::from_airway_shunt) }
}

/// Models A, B and C, from model B.
///
/// # Safety
/// `circuits` may be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_circuits_from_viscoelastic(
    circuit: *const osv_viscoelastic_circuit,
    circuits: *mut osv_equivalent_circuits,
) -> osv_status {
    // SAFETY: the caller's promise.
    unsafe { convert(circuit, circuits, EquivalentCircuits::from_viscoelastic) }
}

/// Models A, B and C, from model C, whose pathways must differ in time constant.
///
/// # Safety
/// `circuits` may be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_circuits_from_parallel(
    circuit: *const osv_parallel_circuit,
    circuits: *mut osv_equivalent_circuits,
) -> osv_status {
    // SAFETY: the caller's promise.
    unsafe { convert(circuit, circuits, EquivalentCircuits::from_parallel) }
}

/// Models A, B and C, from an end-inspiratory occlusion after constant flow.
///
/// # Safety
/// `circuits` may be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_circuits_from_occlusion(
    readings: *const osv_occlusion_readings,
    circuits: *mut osv_equivalent_circuits,
) -> osv_status {
    // SAFETY: the caller's promise.
    unsafe { convert(readings, circuits, EquivalentCircuits::from_occlusion) }
}

/// The impedance that the circuits predict, at any positive frequency.
///
/// # Safety
/// `point` may be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_circuits_impedance(
    circuits: *const osv_equivalent_circuits,
    frequency: Hertz,
    point: *mut osv_fit_point,
) -> osv_status {
    // SAFETY: the caller's promise.
    answer(|| unsafe {
        let circuit = || borrow(circuits).map(|all| ViscoelasticCircuit::from(&all.viscoelastic));
        output(point, || physical(circuit()?.impedance(frequency)))
    })
}

/// The chest wall's impedance: the total less the lung's, which must be at the same frequency.
///
/// # Safety
/// `chest_wall` may be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_chest_wall_point(
    total: *const osv_fit_point,
    lung: *const osv_fit_point,
    chest_wall: *mut osv_fit_point,
) -> osv_status {
    // SAFETY: the caller's promise.
    answer(|| unsafe {
        let wall = FitPoint::chest_wall(&borrow(total)?.into(), &borrow(lung)?.into());
        output(chest_wall, || wall.ok_or(osv_status::ErrorFrequency))
    })
}

/// Tissue resistance, elastance and hysteresivity at one point, once an airway is taken from it.
/// Give the "raw" and "inertance" of a constant-phase fit, or zeros for a chest wall. It gives
/// OSV_ERROR_NOT_PHYSICAL if what is left is not elastic, or gives out energy.
///
/// # Safety
/// `tissue` may be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_point_tissue(
    point: *const osv_fit_point,
    airway_resistance: Resistance,
    airway_inertance: f32,
    tissue: *mut osv_tissue_mechanics,
) -> osv_status {
    // SAFETY: the caller's promise.
    unsafe {
        convert(point, tissue, |point: FitPoint| {
            point.tissue(airway_resistance, airway_inertance).ok()
        })
    }
}

/// The compliance of the gas in the chest at mid-breath, in L/cmH2O. `barometric` is absolute:
/// 1,033 cmH2O at sea level.
///
/// # Safety
/// `compliance` may be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_gas_compliance(
    thoracic_gas_volume: Volume,
    tidal_volume: Volume,
    barometric: Pressure,
    compliance: *mut f32,
) -> osv_status {
    answer(|| {
        finite(&[thoracic_gas_volume.0, tidal_volume.0, barometric.0])?;
        let found = gas_compliance(thoracic_gas_volume, tidal_volume, barometric);
        // SAFETY: the caller's promise.
        unsafe { output(compliance, || physical(found)) }
    })
}

/// # Safety
/// `from` is null or readable, and `to` is null or may be written.
unsafe fn convert<A, CoreA: for<'a> From<&'a A>, CoreB>(
    from: *const A,
    to: *mut impl Mirror<CoreB>,
    by: impl FnOnce(CoreA) -> Option<CoreB>,
) -> osv_status {
    // SAFETY: the caller's promise.
    answer(|| unsafe { output(to, || physical(by(borrow(from)?.into()))) })
}

fn physical<T>(result: Option<T>) -> Outcome<T> {
    result.ok_or(osv_status::ErrorNotPhysical)
}
