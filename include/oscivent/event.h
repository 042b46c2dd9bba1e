// What the background task reports.
//
// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from the Rust sources by `make header`.

#ifndef OSCIVENT_EVENT_H
#define OSCIVENT_EVENT_H

#include "breath.h"
#include "brief_holds.h"
#include "circuit.h"
#include "impedance.h"
#include "manoeuvre.h"
#include "muscles.h"
#include "occlusion.h"
#include "peep.h"
#include "tone.h"
#include "watch.h"

// Which member of an event's data is filled.
OSV_ENUM(osv_event_kind, uint32_t) {
  // None: this slice of work gave no result.
  OSV_EVENT_NONE = 0,
  // A fault began, changed or cleared.
  OSV_EVENT_FAULT = 1,
  // A breath is over.
  OSV_EVENT_BREATH = 2,
  // Impedance was updated: one event for each part that can be measured.
  OSV_EVENT_SPECTRUM = 3,
  // The breath held an end-inspiratory hold, or an occlusion manoeuvre has its average.
  OSV_EVENT_OCCLUSION = 4,
  // An end-expiratory hold was released.
  OSV_EVENT_EXPIRATORY_HOLD = 5,
  // The tone was followed through the breath.
  OSV_EVENT_TRACKING = 6,
  // The advice of a PEEP trial is new, or has changed.
  OSV_EVENT_PEEP_ADVICE = 7,
  // A manoeuvre began, made a decision, or ended.
  OSV_EVENT_MANOEUVRE = 8,
  // The lung has changed at unchanged settings.
  OSV_EVENT_WATCH = 9,
  // The tone has a new amplitude, or cannot give the precision asked for.
  OSV_EVENT_TONE = 10,
  // A step of the circuit test has ended.
  OSV_EVENT_CIRCUIT_TEST = 11,
  // The muscles' pressure was followed through the breath. It comes straight after the breath.
  OSV_EVENT_MUSCLE_ACTIVITY = 12,
  // An effort that the ventilator did not match has ended.
  OSV_EVENT_ASYNCHRONY = 13,
  // An effort against a closed airway has ended, or an occlusion that was asked for was given up.
  OSV_EVENT_OCCLUDED_EFFORT = 14,
  // The pauses that were set have ended.
  OSV_EVENT_PAUSES_ENDED = 15,
};

// One member for each osv_event_kind.
typedef union osv_event_data {
  osv_fault fault;
  osv_breath breath;
  osv_spectrum spectrum;
  osv_occlusion occlusion;
  osv_expiratory_hold expiratory_hold;
  osv_tracking tracking;
  osv_peep_advice peep_advice;
  osv_manoeuvre_report manoeuvre;
  osv_watch_alert watch;
  osv_tone_change tone;
  osv_circuit_test circuit_test;
  osv_muscle_activity muscle_activity;
  osv_asynchrony asynchrony;
  osv_occluded_effort occluded_effort;
  osv_pauses_ended pauses_ended;
  // Room for results to grow in, so that the size of an event never changes.
  uint32_t reserved[254];
} osv_event_data;

// A result. Those of one breath come together, about half a second after it ends.
typedef struct osv_event {
  // sizeof (osv_event).
  uint32_t size;
  // Which member of `data` is filled.
  osv_event_kind kind;
  // The result. The bytes after the member that is filled are zero.
  union osv_event_data data;
} osv_event;

#endif
