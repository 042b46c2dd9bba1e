// Advice from a trial of PEEP that the clinician runs.
//
// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from the Rust sources by `make header`.

#ifndef OSCIVENT_PEEP_H
#define OSCIVENT_PEEP_H

#include "types.h"

// The most steps that a trial's curve holds.
#define OSV_MAX_PEEP_STEPS 16

// Enough storage for osv_stage_peep, on any processor.
#define OSV_PEEP_BYTES 4096

// What the steps were ranked by.
OSV_ENUM(osv_peep_basis, uint32_t) {
  // Nothing yet.
  OSV_PEEP_BASIS_NONE = 0,
  // End-expiratory reactance at the tracking tone, which rises with oscillatory compliance.
  OSV_PEEP_BASIS_OSCILLATORY = 1,
  // The compliance of whole breaths, because the tone measured too few steps.
  OSV_PEEP_BASIS_TIDAL = 2,
};

// Which way a trial must go on to bracket the best PEEP.
OSV_ENUM(osv_peep_direction, uint32_t) {
  // Neither: the peak is bracketed, or there is no trial.
  OSV_PEEP_DIRECTION_NONE = 0,
  // Compliance has not yet fallen: go on down.
  OSV_PEEP_DIRECTION_LOWER = 1,
  // Compliance fell from the first step on: start again from a higher PEEP.
  OSV_PEEP_DIRECTION_HIGHER = 2,
};

// One step of a trial, over the later two thirds of its breaths.
typedef struct osv_peep_step {
  // As measured.
  osv_pressure peep;
  // cmH2O·s/L, at the tone and at the end of exhalation.
  osv_estimate reactance;
  // L/cmH2O: oscillatory or tidal, as the advice's basis says.
  osv_estimate compliance;
  // Good breaths at this PEEP.
  uint16_t breaths;
  // What it was ranked by had stopped drifting.
  bool settled;
} osv_peep_step;

// The best step of the last decremental PEEP trial.
typedef struct osv_peep_advice {
  // Whether `recommended` may be used.
  bool valid;
  // Why not.
  osv_reason reason;
  // The measured PEEP of the best step. NaN unless valid.
  osv_pressure recommended;
  // The lowest step that cannot be told from the best. NaN unless valid.
  osv_pressure lowest;
  // The highest step that cannot be told from the best. NaN unless valid.
  osv_pressure highest;
  // Which way to go on, when the best PEEP is not bracketed.
  osv_peep_direction direction;
  // What the steps were ranked by.
  osv_peep_basis basis;
  // Of the tone. Zero if there was none.
  osv_hertz frequency;
  // The host's counter at the trial's latest breath, which tells how old the advice is.
  uint32_t measured_at;
  // How many of `steps` are filled.
  uint32_t step_count;
  // From the highest PEEP down.
  struct osv_peep_step steps[OSV_MAX_PEEP_STEPS];
} osv_peep_advice;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The stage that gives OSV_EVENT_PEEP_ADVICE. Without tracking, it goes by tidal compliance.
const osv_stage *osv_stage_peep(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif
