// Holds at the end of inspiration and of exhalation.
//
// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from the Rust sources by `make header`.

#ifndef OSCIVENT_OCCLUSION_H
#define OSCIVENT_OCCLUSION_H

#include "types.h"

// Enough storage for osv_stage_occlusion, on any processor.
#define OSV_OCCLUSION_BYTES 6144

// An end-inspiratory hold, or the average of several.
typedef struct osv_occlusion {
  // The host's counter at the closing time, when flow had halved. In an average, the last one.
  uint32_t closing;
  // How many holds were averaged: 1 for a single hold.
  uint32_t repeats;
  // From the closing time to the release.
  osv_seconds duration;
  // The flow that was interrupted, without any tones on it. Zero if it had died away.
  osv_flow flow;
  // Inspired, with what passed while the valve closed.
  osv_volume volume;
  // P1, cmH2O: the pressure before flow stopped, extrapolated to the closing time.
  osv_estimate p1;
  // P2, cmH2O: the pressure after flow stopped, extrapolated back to the closing time.
  osv_estimate p2;
  // P3, cmH2O: the pressure at `plateau_time`, with what any leak took put back.
  osv_estimate plateau;
  // cmH2O·s/L: (P1 - P2) / flow, the airways and any tube that was not declared.
  osv_estimate r_min;
  // cmH2O·s/L: (P1 - P3) / flow, which adds tissue and the redistribution of gas.
  osv_estimate r_max;
  // cmH2O/L: (P3 - total PEEP) / volume.
  osv_estimate e_static;
  // cmH2O/L: (P2 - P3) / volume.
  osv_estimate delta_e;
  // Seconds: the time constant of the fall from P2.
  osv_estimate tau;
  // cmH2O: P3 - total PEEP.
  osv_estimate driving_pressure;
  // cmH2O: from an expiratory hold in the last five minutes at the same settings, or else from
  // the flow and pressure around the start of this breath.
  osv_estimate total_peep;
  // cmH2O: total PEEP less the PEEP at the airway.
  osv_estimate intrinsic_peep;
  // Why the hold is not valid.
  osv_reason reason;
  // The hold gave a plateau. Each estimate has its own validity too.
  bool valid;
  // From the closing time to when the plateau was read: 3 s, or the last moment of a shorter
  // hold at which the muscles were relaxed. Tissue is still relaxing before 3 s, so an earlier
  // plateau is higher, and so are the driving pressure and the static elastance.
  osv_seconds plateau_time;
  // The muscles were at work during some of the hold. Only the rest of it was read.
  bool effort;
} osv_occlusion;

// An end-expiratory hold.
typedef struct osv_expiratory_hold {
  // The host's counter at the release.
  uint32_t end;
  // From the closing to the release.
  osv_seconds duration;
  // cmH2O: the pressure at the airway just before the valves closed.
  osv_estimate set_peep;
  // cmH2O: the pressure at the end of the hold.
  osv_estimate total_peep;
  // cmH2O: total less set PEEP.
  osv_estimate intrinsic_peep;
  // Why the hold is not valid.
  osv_reason reason;
  // The hold was tight and passive, and gave a total PEEP.
  bool valid;
} osv_expiratory_hold;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The stage that gives OSV_EVENT_OCCLUSION and OSV_EVENT_EXPIRATORY_HOLD.
const osv_stage *osv_stage_occlusion(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif
