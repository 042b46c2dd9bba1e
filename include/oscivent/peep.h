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
  // Tidal compliance narrows the choice as far as the two agree.
  OSV_PEEP_BASIS_OSCILLATORY = 1,
  // The compliance of whole breaths, because the tone measured too few steps.
  OSV_PEEP_BASIS_TIDAL = 2,
};

// Which way a trial must go on to bracket the best PEEP.
OSV_ENUM(osv_peep_direction, uint32_t) {
  // Neither: the best PEEP is bracketed, or there is no trial.
  OSV_PEEP_DIRECTION_NONE = 0,
  // Compliance has not yet fallen: go on down.
  OSV_PEEP_DIRECTION_LOWER = 1,
  // Compliance fell from the first step on: start again from a higher PEEP.
  OSV_PEEP_DIRECTION_HIGHER = 2,
};

// How the best step stands out from those above it.
OSV_ENUM(osv_peep_rule, uint32_t) {
  // There is no best step.
  OSV_PEEP_RULE_NONE = 0,
  // Compliance has a peak: the lung is overdistended above this step, and collapses below it.
  OSV_PEEP_RULE_PEAK = 1,
  // Compliance is level above this step, which is the lowest before collapse begins.
  OSV_PEEP_RULE_KNEE = 2,
};

// One step of a trial, as it was when it ended.
typedef struct osv_peep_step {
  // The PEEP, as measured.
  osv_pressure peep;
  // cmH2O·s/L, at the tone and at the end of exhalation.
  osv_estimate reactance;
  // L/cmH2O: oscillatory or tidal, as the advice's basis says.
  osv_estimate compliance;
  // The number of good breaths at this PEEP.
  uint16_t breaths;
  // Its tidal compliance had stopped drifting, or its reactance if no breath gave a compliance.
  bool settled;
} osv_peep_step;

// What one step of a trial says about the state of the lung.
typedef struct osv_peep_step_detail {
  // The share of the best step's compliance that has been lost, from 0 to 1, by the advice's
  // basis. It follows the share of the lung that has collapsed (Dellacà et al., 2009), and reads
  // lower than that where overdistension eases meanwhile. It is zero at the best step and above.
  osv_estimate derecruited;
  // cmH2O·s/L: reactance at the end of inspiration, less that at the end of exhalation. It is
  // positive where each breath recruits, and negative where each breath overdistends.
  osv_estimate reactance_rise;
  // L/cmH2O, of whole passive breaths. NaN if the step had too few.
  float tidal_compliance;
} osv_peep_step_detail;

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
  // The frequency of the tone. Zero if there was none.
  osv_hertz frequency;
  // The host's counter at the trial's latest breath, which tells how old the advice is.
  uint32_t measured_at;
  // How many of `steps` are filled.
  uint32_t step_count;
  // From the highest PEEP down.
  struct osv_peep_step steps[OSV_MAX_PEEP_STEPS];
  // Whether `recommended` is a peak, or the lowest step before collapse begins.
  osv_peep_rule rule;
  // Reactance shows a collapse that tidal compliance understates: below the best step, units close
  // in each exhalation and reopen in each inspiration. The advice follows reactance.
  bool tidal_recruitment;
  // One for each of `steps`.
  struct osv_peep_step_detail details[OSV_MAX_PEEP_STEPS];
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
