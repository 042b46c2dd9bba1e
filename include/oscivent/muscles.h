// A patient who breathes: mechanics under effort, muscle pressure and asynchrony.
//
// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from the Rust sources by `make header`.

#ifndef OSCIVENT_MUSCLES_H
#define OSCIVENT_MUSCLES_H

#include "types.h"

// The most points in the muscle pressure of one breath.
#define OSV_MAX_MUSCLE_POINTS 80

// Enough storage for osv_stage_muscles, on any processor.
#define OSV_MUSCLES_BYTES 3072

// A way in which the patient and the ventilator were out of step.
OSV_ENUM(osv_asynchrony_kind, uint32_t) {
  // An effort during exhalation started no breath.
  OSV_ASYNCHRONY_KIND_INEFFECTIVE_EFFORT = 0,
  // One effort lasted through the start of two breaths.
  OSV_ASYNCHRONY_KIND_DOUBLE_TRIGGER = 1,
  // An effort began during a breath that the ventilator had started.
  OSV_ASYNCHRONY_KIND_REVERSE_TRIGGER = 2,
  // The ventilator ended inspiration while the effort went on.
  OSV_ASYNCHRONY_KIND_EARLY_CYCLING = 3,
  // The ventilator went on with inspiration after the effort had ended.
  OSV_ASYNCHRONY_KIND_LATE_CYCLING = 4,
};

// Muscle pressure through one breath, for the host to draw.
typedef struct osv_muscle_activity {
  // The host's counter at the start of the breath's inspiration.
  uint32_t start;
  // The points that are filled. There are none if muscle pressure was refused.
  uint32_t count;
  // The share of recent breaths and ineffective efforts that were asynchronous, from 0 to 1. It
  // remembers about a hundred of them.
  osv_estimate asynchrony_index;
  // Of each point, from `start`. Points are closest just after each change of phase.
  osv_seconds time[OSV_MAX_MUSCLE_POINTS];
  // At each point. A pull is positive, and a push negative.
  osv_pressure pressure[OSV_MAX_MUSCLE_POINTS];
  // Why there are no points, if there are none.
  osv_reason reason;
} osv_muscle_activity;

// One effort that the ventilator did not match.
typedef struct osv_asynchrony {
  // The host's counter when the effort began.
  uint32_t counter;
  // What went wrong.
  osv_asynchrony_kind kind;
} osv_asynchrony;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The stage that gives a breath with effort its resistance and elastance, and every breath its
// muscle pressure. It also gives OSV_EVENT_MUSCLE_ACTIVITY and OSV_EVENT_ASYNCHRONY.
const osv_stage *osv_stage_muscles(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif
