// What needs an operating system: a worker thread, and work on whole signals.
//
// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from the Rust sources by `make header`.

#ifndef OSCIVENT_HOSTED_H
#define OSCIVENT_HOSTED_H

#include "event.h"
#include "model.h"
#include "waveform.h"

// What shapes the flow of a recording.
OSV_ENUM(osv_flow_pattern, uint32_t) {
  // No multisine: ordinary breaths, or none.
  OSV_FLOW_PATTERN_PLAIN = 0,
  // Breaths with a multisine in inspiration, and passive exhalation.
  OSV_FLOW_PATTERN_ENHANCED = 1,
  // A multisine throughout.
  OSV_FLOW_PATTERN_PERIODIC = 2,
};

// A thread that calls osv_process, and the events that it has found. Any thread but the control
// loop's may use it, and several may at once.
typedef struct osv_worker osv_worker;

// Impedance at one frequency. When it is not valid, resistance, reactance and margin are NaN.
typedef struct osv_welch_bin {
  // Hz.
  osv_hertz frequency;
  // cmH2O·s/L.
  osv_resistance resistance;
  // cmH2O·s/L.
  osv_resistance reactance;
  // cmH2O·s/L: the radius of the 95 % region about resistance and reactance.
  osv_resistance margin;
  // γ², from 0 to 1. It is given whether or not the impedance is valid.
  float coherence;
  // Why it is not valid.
  osv_reason reason;
  // Whether the impedance may be used.
  bool valid;
} osv_welch_bin;

// The oscillations in a recording.
typedef struct osv_excitation {
  // sizeof (osv_excitation).
  uint32_t size;
  // What shapes the flow.
  osv_flow_pattern pattern;
  // How many of `tones` are filled.
  uint32_t tone_count;
  // The multisine's tones, in rising order.
  osv_hertz tones[OSV_MAX_FREQUENCIES];
  // A steady tone runs on through exhalation.
  bool has_tracking_tone;
  // That tone, if there is one.
  osv_hertz tracking_frequency;
} osv_excitation;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Hosted. Starts a thread that takes over the monitor's background context. It looks for new
// samples once in each `interval`, from 0.0001 to 0.1 s; 0.01 suits most hosts. It inherits the
// caller's priority and signal mask. osv_tick goes on as before, and never waits for it.
//
// Until osv_worker_stop, only the thread that holds osv_worker_lock may call the monitor's other
// functions. In any other thread they give OSV_ERROR_WORKER_RUNNING.
//
// Requires: Background context. The monitor outlives the worker, and meets no osv_init meanwhile.
osv_status osv_worker_start(osv_monitor *monitor, osv_seconds interval, struct osv_worker **worker);

// Hosted. Takes the oldest event, waiting up to `timeout` for one: OSV_IDLE if none came.
//
// 256 events can wait. After that the oldest measurement makes way, and osv_worker_lost_events counts
// it. A fault goes only if no measurement is left, and a manoeuvre's ending only if nothing else is.
//
// After osv_reset, no result of the last patient is given. Faults still are, and so is the abort of
// a manoeuvre, without its measurements. The end of pauses, and the answer to a call for an occlusion,
// count as such endings.
//
// Requires: `worker` is running.
osv_status osv_worker_next_event(const struct osv_worker *worker,
                                 osv_seconds timeout,
                                 osv_event *event);

// Hosted. As osv_get_trace, for the last OSV_EVENT_BREATH that osv_worker_next_event gave.
//
// Requires: `worker` is running.
osv_status osv_worker_get_trace(const struct osv_worker *worker, osv_trace *trace);

// Hosted. How many events have been dropped because they were not taken in time. It wraps.
//
// Requires: `worker` is running.
osv_status osv_worker_lost_events(const struct osv_worker *worker, uint32_t *count);

// Hosted. Makes the calling thread the background context, so that it may change settings.
// Threads get the lock in the order in which they ask. The call then analyses the samples so far.
// Nothing more is analysed meanwhile, so call osv_worker_unlock within a tenth of a second.
//
// Requires: `worker` is running.
osv_status osv_worker_lock(const struct osv_worker *worker);

// Hosted. Gives the background context back to the worker, from the thread that locked it.
//
// Requires: `worker` is running.
osv_status osv_worker_unlock(const struct osv_worker *worker);

// Hosted. Ends the thread and frees the worker, with any events still waiting. The caller is the
// background context again, and the monitor goes on. A null worker is ignored.
//
// Requires: No other thread is using the worker, or has its lock.
void osv_worker_stop(struct osv_worker *worker);

// Hosted. Whole-cycle impedance and coherence by Welch's method, with Hann windows.
//
// It suits a periodic or a random excitation, but not breaths with passive exhalation. Bins lie
// 1 / `segment` apart, up to half the sample rate; a missing sample is NaN. `bin_count` is set to
// the number of bins, even when `capacity` is too small and OSV_ERROR_CAPACITY is returned.
//
// Requires: `pressure` and `flow` hold `count` samples each, and `bins` has room for `capacity`.
osv_status osv_welch(const float *pressure,
                     const float *flow,
                     size_t count,
                     osv_hertz sample_rate,
                     osv_seconds segment,
                     float overlap,
                     struct osv_welch_bin *bins,
                     size_t capacity,
                     size_t *bin_count);

// Hosted. Finds the oscillations in up to ten minutes of signal. A missing sample is NaN.
//
// Requires: `pressure` and `flow` hold `count` samples each.
osv_status osv_find_excitation(const float *pressure,
                               const float *flow,
                               size_t count,
                               osv_hertz sample_rate,
                               struct osv_excitation *excitation);

// Hosted. Designs a multisine for OSV_WAVEFORM_CUSTOM, with a low crest factor.
//
// Each of 1 to 9 rising frequencies moves, by 30 % at most, to a harmonic of `period` that avoids
// the others' sums and differences. `amplitudes` are relative flows; null means equal ones.
//
// Requires: `frequencies`, and `amplitudes` unless it is null, hold `count` values each.
osv_status osv_design_multisine(const osv_hertz *frequencies,
                                const float *amplitudes,
                                size_t count,
                                osv_seconds period,
                                osv_multisine *multisine);

// Hosted. Says how well up to 16 frequencies keep clear of each other's distortion.
//
// `clear_to_order` is set to the largest n, up to `order`, for which no sum or difference of n
// tones or fewer comes within `resolution` of a tone. 2 is the least that a non-linear lung needs.
//
// Requires: `frequencies` holds `count` values.
osv_status osv_check_frequencies(const osv_hertz *frequencies,
                                 size_t count,
                                 uint32_t order,
                                 osv_hertz resolution,
                                 uint32_t *clear_to_order);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif
