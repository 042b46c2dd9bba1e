//! The circuit test, which measures the hoses and the sensors before a patient is connected.

use crate::boundary::{Outcome, SizedStruct, answer, check, check_size, fill, finite, input, size};
use crate::config::osv_config;
use crate::estimate::{osv_estimate, osv_reason};
use crate::mirror::{CBool, mirror};
use crate::stage::osv_stage;
use crate::state::{background, osv_monitor};
use crate::status::osv_status;
use core::mem::offset_of;
use oscivent_core::estimate::circuit::{CircuitStep, CircuitStepKind, CircuitTest};
use oscivent_core::monitor::stages::CircuitTestStage;
use oscivent_core::{Flow, Hertz, Pressure, Resistance, Seconds};

mirror! {
    #[of(CircuitStepKind)]
    #[repr(u32)]
    enum osv_circuit_step_kind {
        Sealed = 0,
        Open = 1,
    }

    #[of(CircuitTest)]
    struct osv_circuit_test {
        start: u32,
        step: osv_circuit_step_kind,
        compliance: osv_estimate,
        resistance: osv_estimate,
        inertance: osv_estimate,
        flow_delay: osv_estimate,
        flow_mismatch: osv_estimate,
        leak: osv_estimate,
        circuit_tolerance: f32,
        resistance_tolerance: Resistance,
        reason: osv_reason,
        valid: CBool,
    }
}

/// One step of the circuit test, as osv_start_circuit_step fills it in. The control loop keeps a copy.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct osv_circuit_step {
    /// sizeof (osv_circuit_step).
    pub size: u32,
    /// An osv_circuit_step_kind.
    pub kind: u32,
    /// The samples' counter at the step's first tick.
    pub start: u32,
    /// Ticks a second.
    pub sample_rate: Hertz,
    /// The mean flow of the test. The step asks for up to 1.4 times as much, within `max_flow`.
    pub flow: Flow,
    /// The mean pressure of the test. The step asks for up to 1.5 times as much, within
    /// `max_peak_pressure`.
    pub pressure: Pressure,
}

// SAFETY: repr(C), and begins with its size.
unsafe impl SizedStruct for osv_circuit_step {}

fn step_kind(number: u32) -> Outcome<CircuitStepKind> {
    let mut kinds = [CircuitStepKind::Sealed, CircuitStepKind::Open].into_iter();
    kinds.find(|kind| *kind as u32 == number).ok_or(osv_status::ErrorUnknownValue)
}

/// Starts a step of the circuit test, of an osv_circuit_step_kind, from the tick whose counter is
/// `start`. No patient may be connected: the step gives no breaths. It is refused during a manoeuvre,
/// and within 30 s of two breaths. Only the host can stop a step, by driving the valves itself again.
///
/// Keep calling osv_tick, ignore its command, and drive the valves as osv_circuit_step_valves says.
/// OSV_EVENT_CIRCUIT_TEST comes about half a second after the step has ended. Faults of obstruction
/// or disconnection are to be expected meanwhile. No tube, circuit, delay or mismatch may be declared,
/// and the sample rate must be 100 or more.
///
/// # Safety
/// Background context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_start_circuit_step(
    monitor: *mut osv_monitor,
    kind: u32,
    start: u32,
    step: *mut osv_circuit_step,
) -> osv_status {
    // SAFETY: the caller's promise.
    answer(|| unsafe {
        let (room, (background, _)) = (check_size(step)?, background(monitor)?);
        let CircuitStep { sample_rate, flow, pressure, .. } =
            background.start_circuit_step(step_kind(kind)?, start)?;
        let size = size::<osv_circuit_step>();
        fill(step, room, osv_circuit_step { size, kind, start, sample_rate, flow, pressure })
    })
}

/// What the valves are to do in the tick with this counter: the flow through the inspiratory valve,
/// with no bias flow added, and the pressure above which the expiratory valve opens. Once the step
/// is over, or more than 5 s before it, both are zero and the status is OSV_IDLE. Any context may call it.
///
/// # Safety
/// Each pointer is null, or points to a whole object.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_circuit_step_valves(
    step: *const osv_circuit_step,
    counter: u32,
    inspiratory_flow: *mut Flow,
    expiratory_pressure: *mut Pressure,
) -> osv_status {
    // SAFETY: the caller's promise, and both outputs are checked before either is written.
    answer(|| unsafe {
        check(inspiratory_flow).and(check(expiratory_pressure))?;
        let osv_circuit_step { kind, start, sample_rate, flow, pressure, .. } = input(step)?;
        finite(&[sample_rate.period().0, flow.0, pressure.0])?;
        let step = CircuitStep { kind: step_kind(kind)?, start, sample_rate, flow, pressure };
        let valves = step.valves(counter);
        let (flow, pressure) = valves.unwrap_or_default();
        inspiratory_flow.write(flow);
        expiratory_pressure.write(pressure);
        valves.map(drop).ok_or(osv_status::Idle)
    })
}

/// Copies a valid test's values, and their margins as tolerances, into a configuration. Set
/// `bias_flow` and any tube yourself, and then pass the configuration to osv_reset.
///
/// # Safety
/// Each pointer is null, or points to a whole object.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_apply_circuit_test(
    test: *const osv_circuit_test,
    config: *mut osv_config,
) -> osv_status {
    // SAFETY: the caller's promise. Any bits are a value of a mirror.
    answer(|| unsafe {
        let (test, room) = (check(test).map(|()| &*test)?, check_size(config)?);
        if room <= offset_of!(osv_config, flow_mismatch) {
            return Err(osv_status::ErrorSize);
        } else if !test.valid.get() {
            return Err(osv_status::ErrorCircuitTestIncomplete);
        }
        let declared = osv_config {
            circuit_compliance: test.compliance.value,
            circuit_resistance: Resistance(test.resistance.value),
            circuit_inertance: test.inertance.value,
            flow_delay: Seconds(test.flow_delay.value),
            flow_mismatch: test.flow_mismatch.value,
            circuit_tolerance: test.circuit_tolerance,
            circuit_resistance_tolerance: test.resistance_tolerance,
            flow_delay_tolerance: Seconds(test.flow_delay.margin),
            ..input(config)?
        };
        fill(config, room, declared)
    })
}

/// Enough storage for osv_stage_circuit_test, on any processor.
pub const OSV_CIRCUIT_TEST_BYTES: usize = 1024;

/// The stage that gives OSV_EVENT_CIRCUIT_TEST.
#[unsafe(no_mangle)]
pub extern "C" fn osv_stage_circuit_test() -> *const osv_stage {
    &const { osv_stage::of::<CircuitTestStage>(OSV_CIRCUIT_TEST_BYTES) }
}
