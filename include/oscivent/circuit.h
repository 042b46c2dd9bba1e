// The circuit test, which measures the hoses and the sensors before use.
//
// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from the Rust sources by `make header`.

#ifndef OSCIVENT_CIRCUIT_H
#define OSCIVENT_CIRCUIT_H

#include "config.h"

// Enough storage for osv_stage_circuit_test, on any processor.
#define OSV_CIRCUIT_TEST_BYTES 1024

// What the operator has done with the Y-piece.
OSV_ENUM(osv_circuit_step_kind, uint32_t) {
  // The Y-piece is sealed. This step begins a test, and lasts 17 s.
  OSV_CIRCUIT_STEP_KIND_SEALED = 0,
  // The Y-piece is open to the room. This step completes the test, and lasts 11 s.
  OSV_CIRCUIT_STEP_KIND_OPEN = 1,
};

// One step of the circuit test, as osv_start_circuit_step fills it in. The control loop keeps a copy.
typedef struct osv_circuit_step {
  // sizeof (osv_circuit_step).
  uint32_t size;
  // An osv_circuit_step_kind.
  uint32_t kind;
  // The samples' counter at the step's first tick.
  uint32_t start;
  // Ticks a second.
  osv_hertz sample_rate;
  // The mean flow of the test. The step asks for up to 1.4 times as much, within `max_flow`.
  osv_flow flow;
  // The mean pressure of the test. The step asks for up to 1.5 times as much, within
  // `max_peak_pressure`.
  osv_pressure pressure;
} osv_circuit_step;

// What the circuit test has measured, up to the end of one step.
typedef struct osv_circuit_test {
  // The host's counter at the start of the step.
  uint32_t start;
  // The step that has ended.
  osv_circuit_step_kind step;
  // The compliance of both limbs together, in L/cmH2O.
  osv_estimate compliance;
  // The resistance between the host's pressure and the Y-piece, in cmH2O·s/L. It needs the open step.
  osv_estimate resistance;
  // The inertance over the same path, in cmH2O·s²/L. It needs the open step.
  osv_estimate inertance;
  // Flow is recorded this many seconds later than pressure.
  osv_estimate flow_delay;
  // The share by which the expiratory flow sensor reads more than the inspiratory one.
  osv_estimate flow_mismatch;
  // The leak at the test's pressure, in L/s. It is given even if the circuit is refused for it.
  osv_estimate leak;
  // The compliance's margin as a share of it, for the setting of the same name. NaN unless valid.
  float circuit_tolerance;
  // The margins of resistance and inertance together, for `circuit_resistance_tolerance`. NaN
  // unless valid.
  osv_resistance resistance_tolerance;
  // Why this step failed, if it did.
  osv_reason reason;
  // Both steps have passed, so every value may be used as a setting.
  bool valid;
} osv_circuit_test;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Starts a step of the circuit test, of an osv_circuit_step_kind, from the tick whose counter is
// `start`. No patient may be connected: the step gives no breaths. It is refused during a manoeuvre,
// and within 30 s of two breaths. Only the host can stop a step, by driving the valves itself again.
//
// Keep calling osv_tick, ignore its command, and drive the valves as osv_circuit_step_valves says.
// OSV_EVENT_CIRCUIT_TEST comes about half a second after the step has ended. Faults of obstruction
// or disconnection are to be expected meanwhile. No tube, circuit, delay or mismatch may be declared,
// and the sample rate must be 100 or more.
//
// Requires: Background context.
osv_status osv_start_circuit_step(osv_monitor *monitor,
                                  uint32_t kind,
                                  uint32_t start,
                                  struct osv_circuit_step *step);

// What the valves are to do in the tick with this counter: the flow through the inspiratory valve,
// with no bias flow added, and the pressure above which the expiratory valve opens. Once the step
// is over, or more than 5 s before it, both are zero and the status is OSV_IDLE. Any context may call it.
//
// Requires: Each pointer is null, or points to a whole object.
osv_status osv_circuit_step_valves(const struct osv_circuit_step *step,
                                   uint32_t counter,
                                   osv_flow *inspiratory_flow,
                                   osv_pressure *expiratory_pressure);

// Copies a valid test's values, and their margins as tolerances, into a configuration. Set
// `bias_flow` and any tube yourself, and then pass the configuration to osv_reset.
//
// Requires: Each pointer is null, or points to a whole object.
osv_status osv_apply_circuit_test(const struct osv_circuit_test *test, osv_config *config);

// The stage that gives OSV_EVENT_CIRCUIT_TEST.
const osv_stage *osv_stage_circuit_test(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif
