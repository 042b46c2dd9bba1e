// What goes into a tick, and what comes out of it.
//
// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from the Rust sources by `make header`.

#ifndef OSCIVENT_COMMAND_H
#define OSCIVENT_COMMAND_H

#include "manoeuvre.h"

// The library is to find the phase from the signals. The enhanced waveform cannot play.
#define OSV_PHASE_UNKNOWN 0

// Gas is being delivered.
#define OSV_PHASE_INSPIRATION 1

// Both valves are closed after an inspiration: a pause or a hold.
#define OSV_PHASE_INSPIRATORY_HOLD 2

// The patient is free to exhale.
#define OSV_PHASE_EXHALATION 3

// Both valves are closed at the end of an exhalation.
#define OSV_PHASE_EXPIRATORY_HOLD 4

// The sample has an oesophageal pressure.
#define OSV_SAMPLE_OESOPHAGEAL 1

// The signals mean nothing now, as in suction or while a sensor is zeroed.
#define OSV_SAMPLE_UNUSABLE 2

// Ends every waveform and manoeuvre in this tick. They stay off until they are set again.
// A breath that was being shaped is finished with plain flow.
#define OSV_SAMPLE_VETO 4

// What the host measured in one tick.
typedef struct osv_sample {
  // sizeof (osv_sample).
  uint32_t size;
  // One more than the last sample's, wrapping. Any other step is a gap.
  uint32_t counter;
  // At the airway opening, or inside the machine if a circuit is declared.
  osv_pressure pressure;
  // Into the patient.
  osv_flow flow;
  // Read only with OSV_SAMPLE_OESOPHAGEAL.
  osv_pressure oesophageal_pressure;
  // An OSV_PHASE_ value: what the ventilator does from this tick to the next.
  uint32_t phase;
  // OSV_SAMPLE_ values, or-ed together.
  uint32_t flags;
} osv_sample;

// One thing that the library proposes.
typedef struct osv_proposal {
  // Means nothing unless active.
  float value;
  // When false, ventilate as you would without the library.
  bool active;
} osv_proposal;

// What the library proposes from this tick to the next.
typedef struct osv_command {
  // sizeof (osv_command).
  uint32_t size;
  // L/s: the enhanced waveform, in place of the host's own inspiratory flow.
  struct osv_proposal inspiratory_flow;
  // L/s: the optimal waveform, in either direction in a closed circuit, in place of breaths.
  struct osv_proposal periodic_flow;
  // cmH2O: the tracking tone, to add to the airway pressure.
  struct osv_proposal oscillation;
  // Why waveforms are suspended. The enhanced waveform and the tone come back a second after
  // it has passed, unless it was a veto; an optimal waveform does not.
  osv_reason hazard;
  // Why the manoeuvre was aborted, if it was.
  osv_reason ending;
  // Where the manoeuvre stands.
  osv_manoeuvre_state manoeuvre;
  // cmH2O: in place of the host's own PEEP.
  struct osv_proposal peep;
  // Hold when this exhalation ends, for as long as this stays true, and announce the hold.
  bool expiratory_hold;
  // Hold when this inspiration ends, for as long as this stays true, and announce the hold.
  bool inspiratory_hold;
  // L/s: the sample's flow with the tone taken out. Feed the flow trigger with it, or the tone may
  // fire the trigger. It lags by a sixth of the tone's cycle. With no tone, or while the library
  // shapes the flow, it is the sample's flow.
  osv_flow trigger_flow;
} osv_command;

#endif
