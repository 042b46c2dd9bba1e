// The trend of the last day, and alerts when the lung changes.
//
// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from the Rust sources by `make header`.

#ifndef OSCIVENT_WATCH_H
#define OSCIVENT_WATCH_H

#include "types.h"

// The trend keeps this many whole half hours, and the one under way.
#define OSV_TREND_PERIODS 48

// Enough storage for osv_stage_watch, on any processor.
#define OSV_WATCH_BYTES 2048

// What has happened to the lung.
OSV_ENUM(osv_lung_change, uint32_t) {
  // Compliance has fallen throughout the breath. Oedema, a pneumothorax, a tube in a bronchus
  // or a tense abdomen would look the same.
  OSV_LUNG_CHANGE_DERECRUITMENT = 0,
  // Compliance has fallen, and mostly towards the end of inspiration.
  OSV_LUNG_CHANGE_OVERDISTENSION = 1,
  // Exhalation is flow limited, and was not before.
  OSV_LUNG_CHANGE_FLOW_LIMITATION = 2,
};

// Means over some breaths. A margin is the mean of the breaths' own, since much of their error
// is shared.
typedef struct osv_mechanics {
  // How many breaths, up to 65,535. With none, the plain numbers are zero and nothing is valid.
  uint32_t breaths;
  // Airway pressure at the end of exhalation.
  osv_pressure peep;
  // Through the flow sensor, into the patient.
  osv_volume volume;
  // cmH2O/L, from the equation of motion.
  osv_estimate elastance;
  // cmH2O·s/L, from the equation of motion.
  osv_estimate resistance;
  // cmH2O·s/L, at the tone and the end of exhalation.
  osv_estimate reactance;
  // The share of the breaths in which flow limitation was seen, from 0 to 1.
  float flow_limited;
} osv_mechanics;

// Half an hour of the trend.
typedef struct osv_trend_period {
  // From its start to the latest sample, to within a second.
  osv_seconds age;
  // Of its breaths, but for those that were spoiled or in a manoeuvre.
  struct osv_mechanics mechanics;
  // Bit n is set if an alert was raised for the change whose number is n.
  uint32_t changes;
} osv_trend_period;

// What osv_get_trend fills in.
typedef struct osv_trend {
  // sizeof (osv_trend).
  uint32_t size;
  // The half hour that was asked for.
  struct osv_trend_period period;
} osv_trend;

// A lasting change of the lung at unchanged settings, with its evidence. It is given once: the
// lung as it now is becomes the next baseline.
typedef struct osv_watch_alert {
  // The host's counter at the start of the breath that confirmed it.
  uint32_t start;
  // What has happened.
  osv_lung_change change;
  // The tone showed it. Otherwise the breaths' own pressure and flow did.
  bool by_tone;
  // What set it off: the share of compliance lost, or the rise in the share of breaths that are
  // flow limited. It is a detector's reading; the measurements are in `before` and `now`.
  float size;
  // What `size` had to stay above.
  float threshold;
  // How much the share of tidal recoil that grows with the square of volume has risen.
  // Overdistension is a rise of more than half of `size`.
  float bend;
  // The baseline.
  struct osv_mechanics before;
  // The breaths that confirmed it.
  struct osv_mechanics now;
} osv_watch_alert;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Reads half an hour of the trend: 0 is the one under way, and OSV_TREND_PERIODS the oldest.
//
// Time is told by the samples' counter, from the first breath. A period before that has no
// breaths. Only osv_reset clears the trend.
//
// Requires: Background context.
osv_status osv_get_trend(osv_monitor *monitor, uint32_t periods_ago, struct osv_trend *trend);

// Has the watch learn a new baseline, which takes two minutes and 16 breaths.
//
// It notices a new PEEP, volume, pressure, rate or inspiratory time by itself. Call this for what
// it cannot see, such as a new mode or the turning of the patient.
//
// Requires: Background context.
osv_status osv_restart_watch(osv_monitor *monitor);

// The stage that gives OSV_EVENT_WATCH, and keeps the trend.
const osv_stage *osv_stage_watch(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif
