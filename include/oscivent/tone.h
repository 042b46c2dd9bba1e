// The tracking tone, and the impedance that it shows within each breath.
//
// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from the Rust sources by `make header`.

#ifndef OSCIVENT_TONE_H
#define OSCIVENT_TONE_H

#include "types.h"

// The most points that describe one breath.
#define OSV_MAX_TRACKING_POINTS 16

// Enough storage for osv_stage_tracking, on any processor.
#define OSV_TRACKING_BYTES 3072

// Enough storage for osv_stage_tone_adaptation, on any processor.
#define OSV_TONE_ADAPTATION_BYTES 64

// Whether exhaled flow was limited by the collapse of airways.
OSV_ENUM(osv_flow_limitation, uint32_t) {
  // This breath does not show.
  OSV_FLOW_LIMITATION_UNKNOWN = 0,
  // Reactance fell by less than the threshold.
  OSV_FLOW_LIMITATION_ABSENT = 1,
  // Reactance fell by the threshold or more.
  OSV_FLOW_LIMITATION_PRESENT = 2,
};

// Why the library changed the amplitude of the tone.
OSV_ENUM(osv_tone_cause, uint32_t) {
  // The tone adapts to the precision that the host asked for.
  OSV_TONE_CAUSE_PRECISION = 0,
  // The host's pressure loop strengthens the tone. The command is held down, so that the tone at
  // the patient stays within the envelope.
  OSV_TONE_CAUSE_STRONG_LOOP = 1,
  // The host's pressure loop weakens the tone, and the host has allowed a higher command.
  OSV_TONE_CAUSE_WEAK_LOOP = 2,
};

// The impedance at the tone, over a few of its cycles.
typedef struct osv_tracking_point {
  // From the start of the breath to the middle of those cycles.
  osv_seconds time;
  // NaN unless valid.
  osv_resistance resistance;
  // NaN unless valid.
  osv_resistance reactance;
  // The half-width of the 95 % interval of each. NaN unless valid.
  osv_resistance margin;
  // Why it is not valid.
  osv_reason reason;
  // Whether the resistance and reactance may be used.
  bool valid;
  // In exhalation, rather than inspiration.
  bool exhaling;
} osv_tracking_point;

// Resistance and reactance within one breath, at the tracking tone.
typedef struct osv_tracking {
  // The host's counter at the start of inspiration.
  uint32_t start;
  // The frequency of the tone.
  osv_hertz frequency;
  // cmH2O, from mean to peak: the tone as it reached the patient.
  osv_estimate amplitude;
  // cmH2O·s/L, the mean over inspiration.
  osv_estimate inspiratory_resistance;
  // cmH2O·s/L, the mean over inspiration.
  osv_estimate inspiratory_reactance;
  // cmH2O·s/L, the mean over exhalation.
  osv_estimate expiratory_resistance;
  // cmH2O·s/L, the mean over exhalation.
  osv_estimate expiratory_reactance;
  // cmH2O·s/L, from when 85 % of the breath has been exhaled, and over at most the last two
  // thirds of exhalation. It covers at least the last second (half a second at a neonate's tone),
  // or the last half of exhalation if that is shorter.
  osv_estimate end_expiratory_resistance;
  // cmH2O·s/L, over the same time.
  osv_estimate end_expiratory_reactance;
  // L/cmH2O: −1 / (2π · frequency · reactance), where reactance is clearly negative.
  // Inertance, above all that of an undeclared tube, makes it larger than the lung's.
  osv_estimate end_expiratory_compliance;
  // cmH2O·s/L: ΔXrs, mean inspiratory less mean expiratory reactance.
  osv_estimate delta_reactance;
  // The ΔXrs from which this patient counts as flow limited.
  osv_resistance limitation_threshold;
  // A ΔXrs too imprecise to be valid can still lie clearly on one side of the threshold.
  osv_flow_limitation flow_limitation;
  // How many of `points` are filled.
  uint32_t point_count;
  // In order of time.
  struct osv_tracking_point points[OSV_MAX_TRACKING_POINTS];
  // cmH2O·s/L, over the last few cycles of inspiration. It lies above the end-expiratory reactance
  // where the breath recruits, and below it where the breath overdistends.
  osv_estimate end_inspiratory_reactance;
} osv_tracking;

// The tone's amplitude was changed, or is at its limit and too small.
typedef struct osv_tone_change {
  // The host's counter at the start of the last breath that was judged, or when the tone was
  // measured.
  uint32_t start;
  // The amplitude until now. Where the pressure loop is the cause, it is that of the command.
  osv_pressure before;
  // The amplitude from now on.
  osv_pressure amplitude;
  // The root mean square margin of end-expiratory resistance and reactance in the breaths that
  // were judged, as a share of the impedance. A breath refused as imprecise counts as 0.15.
  // It is zero unless precision is the cause.
  float precision;
  // What the host asked for, in the same terms.
  float asked;
  // The largest amplitude allowed did not give that. It is said once, until precision returns.
  bool falls_short;
  // Why the amplitude was changed.
  osv_tone_cause cause;
  // The amplitude that was measured at the patient. It is zero where precision is the cause.
  osv_pressure measured;
} osv_tone_change;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Sets the tracking tone's amplitude, which is half its peak-to-peak pressure. Zero turns it off.
// About 1 cmH2O suits most patients.
//
// If the tone at the patient comes out above `max_oscillation`, the command is turned down within
// three seconds, and an OSV_EVENT_TONE says so.
//
// Requires: Background context.
osv_status osv_set_tone(osv_monitor *monitor, osv_pressure amplitude);

// Plays the tone at the smallest amplitude, up to `most`, at which the 95 % margin of one breath's
// end-expiratory resistance and reactance is `precision` of the impedance: 0.01 to 0.1.
//
// The amplitude is reviewed every 20 breaths, and each change is an OSV_EVENT_TONE. A manoeuvre
// plays its own tone meanwhile. osv_set_tone, osv_reset or a veto ends the adapting.
//
// Requires: Background context.
osv_status osv_adapt_tone(osv_monitor *monitor, float precision, osv_pressure most);

// The stage that gives OSV_EVENT_TRACKING.
const osv_stage *osv_stage_tracking(void);

// The stage that osv_adapt_tone needs, along with tracking.
const osv_stage *osv_stage_tone_adaptation(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif
