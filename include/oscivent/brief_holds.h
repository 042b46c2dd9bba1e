// Brief holds in a patient who breathes: pauses, P0.1 and the occlusion pressure.
//
// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from the Rust sources by `make header`.

#ifndef OSCIVENT_BRIEF_HOLDS_H
#define OSCIVENT_BRIEF_HOLDS_H

#include "types.h"

// Enough storage for osv_stage_brief_holds, on any processor.
#define OSV_BRIEF_HOLDS_BYTES 2048

// One inspiratory effort against a closed airway.
typedef struct osv_occluded_effort {
  // The host's counter when the effort was first seen, or when the occlusion was given up.
  uint32_t counter;
  // The airway pressure that the effort began from: PEEP, or total PEEP after a rest in the hold.
  // It is NaN if there was no effort to read.
  osv_pressure baseline;
  // cmH2O: the fall in airway pressure over the first 100 ms of the effort, as a positive number.
  // That time begins 0.5 cmH2O below the baseline.
  osv_estimate p01;
  // cmH2O: the whole fall from the baseline, as a positive number.
  osv_estimate occlusion_pressure;
  // Why there is no occlusion pressure, if there is none. P0.1 can be refused alone.
  osv_reason reason;
  // Whether the occlusion pressure may be used.
  bool valid;
  // This answers the host's call for an occlusion. Otherwise the hold was the clinician's.
  bool requested;
} osv_occluded_effort;

// The pauses have ended, and no more will be asked for until they are set again.
typedef struct osv_pauses_ended {
  // The host's counter at the last sample that the analysis had seen.
  uint32_t counter;
  // The pauses that were made in full, since they were set.
  uint32_t count;
  // Why they ended.
  osv_reason reason;
} osv_pauses_ended;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Asks for an inspiratory pause of this `length` in one of every so many `breaths`, from which
// osv_stage_muscles measures elastance. `breaths` is 2 or more, or zero to end the pauses in the next
// tick. `length` is 0.4 to 2 s in an adult, two thirds of that in a child and a third in a neonate.
//
// The configuration must allow manoeuvres. Apply each command's holds, and announce the phase in each
// sample. PEEP and the tone stay yours, and an effort ends nothing. The pauses wait during a manoeuvre
// or a flow waveform. However they end, OSV_EVENT_PAUSES_ENDED says why.
//
// Requires: Background context.
osv_status osv_set_pauses(osv_monitor *monitor,
                          uint32_t breaths,
                          osv_seconds length);

// Asks for one expiratory hold, for P0.1 and the occlusion pressure. The control loop releases it as
// soon as one effort has ended, or after `longest`: from 1 s in an adult up to `max_hold`.
//
// The configuration must allow manoeuvres. Apply each command's holds, and announce the phase in each
// sample. Exactly one OSV_EVENT_OCCLUDED_EFFORT that is marked `requested` answers a call that worked.
// Until then another gives OSV_ERROR_MANOEUVRE_UNDER_WAY, as does one during a manoeuvre.
//
// Requires: Background context.
osv_status osv_occlude_effort(osv_monitor *monitor,
                              osv_seconds longest);

// The stage that osv_set_pauses and osv_occlude_effort need. It also gives OSV_EVENT_OCCLUDED_EFFORT
// for each effort in an expiratory hold that the clinician makes.
const osv_stage *osv_stage_brief_holds(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif
