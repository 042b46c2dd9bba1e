// What every monitor reports: breaths and faults.
//
// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from the Rust sources by `make header`.

#ifndef OSCIVENT_BREATH_H
#define OSCIVENT_BREATH_H

#include "types.h"

// One of the signals that the host measures.
OSV_ENUM(osv_channel, uint32_t) {
  // No one channel is at fault, as in a disconnection or when samples are missing.
  OSV_CHANNEL_NONE = 0,
  // Airway pressure.
  OSV_CHANNEL_PRESSURE = 1,
  // Flow.
  OSV_CHANNEL_FLOW = 2,
  // Oesophageal pressure. Its faults void only the results of the lung and the chest wall.
  OSV_CHANNEL_OESOPHAGEAL = 3,
};

// One breath, from the start of its inspiration to the start of the next.
typedef struct osv_breath {
  // The host's counter at the start of inspiration.
  uint32_t start;
  // Of inspiration, with any hold.
  osv_seconds inspiratory_time;
  // Of exhalation, with any hold.
  osv_seconds expiratory_time;
  // Through the flow sensor, into the patient.
  osv_volume volume_in;
  // Through the flow sensor, out of the patient.
  osv_volume volume_out;
  // Airway pressure at the end of exhalation.
  osv_pressure peep;
  // The highest airway pressure that lasted more than an instant.
  osv_pressure peak_pressure;
  // Airway pressure over the whole breath.
  osv_pressure mean_pressure;
  // cmH2O·s/L, from the equation of motion.
  osv_estimate resistance;
  // cmH2O/L, from the equation of motion.
  osv_estimate elastance;
  // L/s, averaged over the breath: gas that went in and did not come back.
  osv_estimate leak;
  // Resistance and elastance come from the inspiration alone, because exhalation was flow
  // limited.
  bool inspiration_only;
  // The patient triggered this breath or pulled during it.
  bool effort;
} osv_breath;

// What is wrong with the signals or the circuit now. Of several faults, it is the gravest.
typedef struct osv_fault {
  // The host's counter when it was noticed, or cleared.
  uint32_t counter;
  // Samples lost since the monitor was started, because the background task fell behind. Wraps.
  uint32_t lost_samples;
  // None when the fault has cleared.
  osv_reason reason;
  // The signal that is at fault, if it is one alone.
  osv_channel channel;
} osv_fault;

#endif
