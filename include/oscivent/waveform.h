// The enhanced and optimal flow waveforms.
//
// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from the Rust sources by `make header`.

#ifndef OSCIVENT_WAVEFORM_H
#define OSCIVENT_WAVEFORM_H

#include "types.h"

// No flow waveform.
#define OSV_WAVEFORM_OFF 0

// A multisine flow in each of the host's inspirations, with passive exhalation.
#define OSV_WAVEFORM_ENHANCED 1

// The optimal waveform with two breaths in 12.8 s and tones from 0.156 to 8.05 Hz, in an adult.
#define OSV_WAVEFORM_OPTIMAL_TWO_BREATHS 2

// The optimal waveform with five breaths in 12.8 s, and the same tones.
#define OSV_WAVEFORM_OPTIMAL_FIVE_BREATHS 3

// Nine tones of equal flow, from 0.078 to 8.9 Hz, for a small excitation during apnoea.
#define OSV_WAVEFORM_OPTIMAL_NINE_TONES 4

// The caller's own multisine, played as an optimal waveform is.
#define OSV_WAVEFORM_CUSTOM 5

// The most tones that a multisine holds.
#define OSV_MAX_MULTISINE_TONES 9

// One tone of a multisine: flow is amplitude · sin(2π · number · fundamental · t + phase).
typedef struct osv_harmonic {
  // Cycles in one period of the multisine.
  uint32_t number;
  // Flow, relative to the other harmonics'.
  float amplitude;
  // Radians.
  float phase;
} osv_harmonic;

// The shape of a periodic flow with zero mean.
typedef struct osv_multisine {
  // Periods a second.
  osv_hertz fundamental;
  // How many of `harmonics` are in use.
  uint32_t count;
  // In rising order.
  struct osv_harmonic harmonics[OSV_MAX_MULTISINE_TONES];
} osv_multisine;

// A flow waveform. Set the fields that its kind needs, and leave the others zero.
typedef struct osv_waveform {
  // sizeof (osv_waveform).
  uint32_t size;
  // An OSV_WAVEFORM_ value.
  uint32_t kind;
  // Enhanced: the tidal volume. Optimal and custom: peak to peak.
  osv_volume volume;
  // Enhanced: how long the host's inspiration lasts, without any pause.
  osv_seconds inspiratory_time;
  // Optimal and custom: they bring no fresh gas, so they are over by this time. It must fit
  // `max_optimal_time`.
  osv_seconds time_limit;
  // Custom: its shape, as from osv_design_multisine.
  struct osv_multisine multisine;
} osv_waveform;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Sets the flow waveform, from the next breath on.
//
// The enhanced waveform goes on until it is changed; set it again when the clinician changes the
// tidal volume or the inspiratory time, and turn it off on leaving volume control. An optimal
// waveform plays once, and not at all if a hazard comes before it starts. Setting it again starts it
// again, so do not set it in every tick.
//
// Requires: Background context.
osv_status osv_set_waveform(osv_monitor *monitor,
                            const struct osv_waveform *waveform);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif
