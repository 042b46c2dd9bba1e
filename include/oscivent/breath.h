// What every monitor reports: breaths and faults.
//
// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from the Rust sources by `make header`.

#ifndef OSCIVENT_BREATH_H
#define OSCIVENT_BREATH_H

#include "types.h"

// What a breath's resistance or elastance chiefly rests on.
OSV_ENUM(osv_mechanics_basis, uint32_t) {
  // Nothing: the value was refused.
  OSV_MECHANICS_BASIS_NONE = 0,
  // This breath, which was passive.
  OSV_MECHANICS_BASIS_THIS_BREATH = 1,
  // Recent passive breaths.
  OSV_MECHANICS_BASIS_PASSIVE_BREATHS = 2,
  // Oesophageal pressure.
  OSV_MECHANICS_BASIS_OESOPHAGEAL_PRESSURE = 3,
  // Recent pauses that outlasted the effort.
  OSV_MECHANICS_BASIS_PAUSES = 4,
  // The tone.
  OSV_MECHANICS_BASIS_TONE = 5,
  // The ventilator's steps in pressure, and relaxed exhalation. This is the least certain basis.
  OSV_MECHANICS_BASIS_WAVEFORM = 6,
};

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
  // Airway pressure at the end of exhalation, before any dip that triggered the next breath.
  osv_pressure peep;
  // The highest airway pressure that lasted more than an instant.
  osv_pressure peak_pressure;
  // Airway pressure over the whole breath.
  osv_pressure mean_pressure;
  // cmH2O·s/L: the fit of one compartment to the whole breath, as it would be with the muscles
  // at rest.
  osv_estimate resistance;
  // cmH2O/L, from the same fit.
  osv_estimate elastance;
  // L/s, averaged over the breath: gas that went in and did not come back.
  osv_estimate leak;
  // Resistance and elastance come from the inspiration alone, because exhalation was flow
  // limited.
  bool inspiration_only;
  // The patient triggered this breath or pulled during it.
  bool effort;
  // The root mean square of the pressure that one compartment leaves unexplained. It is no part
  // of the margins. In a passive breath it shows uneven lungs, choking or a distorting circuit.
  osv_pressure misfit;
  // What `resistance` rests on.
  osv_mechanics_basis resistance_basis;
  // What `elastance` rests on.
  osv_mechanics_basis elastance_basis;
  // cmH2O: the deepest pull of the inspiratory muscles, as a positive number. This and the next
  // two need the muscle stage.
  osv_estimate muscle_pressure;
  // cmH2O·s: muscle pressure, integrated over the effort that belongs to this breath.
  osv_estimate pressure_time_product;
  // J: muscle pressure, integrated over the inspired volume.
  osv_estimate work;
  // The breath began with the dip in pressure of a patient's trigger.
  bool triggered;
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
