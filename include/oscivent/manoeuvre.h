// Manoeuvres that the library runs: PEEP trial, titration and occlusion.
//
// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from the Rust sources by `make header`.

#ifndef OSCIVENT_MANOEUVRE_H
#define OSCIVENT_MANOEUVRE_H

#include "peep.h"
#include "tone.h"

// Enough storage for osv_stage_manoeuvres, on any processor.
#define OSV_MANOEUVRES_BYTES 2048

// Which manoeuvre.
OSV_ENUM(osv_manoeuvre_kind, uint32_t) {
  // Steps down from a high PEEP until compliance falls, and returns to the best.
  OSV_MANOEUVRE_KIND_PEEP_TRIAL = 0,
  // Finds the lowest PEEP that abolishes expiratory flow limitation.
  OSV_MANOEUVRE_KIND_TITRATION = 1,
  // Repeats an expiratory and an inspiratory hold, and averages them.
  OSV_MANOEUVRE_KIND_OCCLUSION = 2,
};

// Where a manoeuvre stands.
OSV_ENUM(osv_manoeuvre_state, uint32_t) {
  // There is none.
  OSV_MANOEUVRE_STATE_IDLE = 0,
  // It is under way.
  OSV_MANOEUVRE_STATE_RUNNING = 1,
  // It has its answer. The PEEP that it found is requested until the host acknowledges it.
  OSV_MANOEUVRE_STATE_COMPLETED = 2,
  // It ended with no answer. The fallback PEEP is requested until the host acknowledges it.
  OSV_MANOEUVRE_STATE_ABORTED = 3,
};

// What a manoeuvre decided.
OSV_ENUM(osv_decision, uint32_t) {
  // To begin.
  OSV_DECISION_STARTED = 0,
  // To raise PEEP towards the top of a trial, since the pressures leave room. With a reason, the
  // chosen PEEP was not confirmed, and the lung is to be reopened at the first step.
  OSV_DECISION_CLIMB = 1,
  // To stay at this PEEP and recruit. A reason names the limit that stopped the climb.
  OSV_DECISION_RECRUIT = 2,
  // To measure at a lower PEEP. A reason names the limit that cut the top of the trial short.
  OSV_DECISION_STEP_DOWN = 3,
  // To measure at a higher PEEP, since exhalation is flow limited.
  OSV_DECISION_STEP_UP = 4,
  // To go no lower: compliance has fallen, and the best PEEP is known.
  OSV_DECISION_FALL_CONFIRMED = 5,
  // To go to the chosen PEEP, and see that it does what it was chosen for.
  OSV_DECISION_CONFIRM = 6,
  // To ask for an expiratory hold, and an inspiratory hold in the breath after it.
  OSV_DECISION_OCCLUDE = 7,
  // To let the lung rest before the next occlusion. A reason says why the last was refused.
  OSV_DECISION_REST = 8,
  // To end with an answer.
  OSV_DECISION_COMPLETED = 9,
  // To end with no answer, at the fallback PEEP. The reason says why.
  OSV_DECISION_ABORTED = 10,
};

// A manoeuvre to run. Start from osv_manoeuvre_defaults. Each kind reads only the fields it needs.
typedef struct osv_manoeuvre {
  // sizeof (osv_manoeuvre).
  uint32_t size;
  // An osv_manoeuvre_kind.
  uint32_t kind;
  // The PEEP that the ventilator is set to now. It has no default.
  osv_pressure present_peep;
  // Requested at once if the manoeuvre ends without an answer. It has no default.
  osv_pressure fallback_peep;
  // The first step of a trial, or the most that a titration tries.
  osv_pressure highest_peep;
  // No step lies lower.
  osv_pressure lowest_peep;
  // Between steps: 1 cmH2O or more, and at most 16 steps in a trial.
  osv_pressure peep_step;
  // A trial ends this far above its best step, though never above `highest_peep`.
  osv_pressure peep_margin;
  // A trial recruits at this PEEP, before its descent and after it.
  osv_pressure recruitment_peep;
  // Each of those two times. Zero, the default, for no recruitment.
  osv_seconds recruitment_time;
  // The tone's amplitude in a trial or a titration, unless the host plays the tone.
  osv_pressure tone;
  // Valid occlusions to average: 1 to 10.
  uint32_t repeats;
  // Before each occlusion, for total PEEP. Zero for none.
  osv_seconds expiratory_hold;
  // The occlusion itself: 1 s or more in an adult, and 3 s for all of its results.
  osv_seconds inspiratory_hold;
  // 1 lets a trial or a titration go on while the patient breathes, judged on the tone alone.
  // With 0, the default, one breath with effort aborts it. Effort always aborts an occlusion.
  uint32_t allow_effort;
} osv_manoeuvre;

// One decision of a manoeuvre, with the numbers behind it. They are those of the PEEP that the
// patient was at when it was made.
typedef struct osv_manoeuvre_report {
  // Which manoeuvre.
  osv_manoeuvre_kind kind;
  // What it decided.
  osv_decision decision;
  // See the decision.
  osv_reason reason;
  // The host's counter: at an ending, in the tick that it took effect; otherwise at the last
  // sample that the analysis had seen.
  uint32_t counter;
  // Since the start.
  osv_seconds elapsed;
  // Requested from now on.
  osv_pressure peep;
  // The best step of a trial, or the lowest PEEP free of flow limitation. NaN until known.
  osv_pressure best_peep;
  // At the end of the last breath. NaN before the first.
  osv_pressure measured_peep;
  // Of the last breath, from its mechanics. NaN before the first.
  osv_pressure plateau_pressure;
  // Of the last breath, or the pressure in the tick that passed a limit. NaN before the first.
  osv_pressure peak_pressure;
  // Breaths at this PEEP.
  uint32_t breaths;
  // cmH2O·s/L, at the tone and at the end of exhalation, over those breaths.
  osv_estimate reactance;
  // cmH2O·s/L: the same at the trial's best step so far.
  osv_estimate best_reactance;
  // L/cmH2O: tidal compliance over those breaths.
  osv_estimate compliance;
  // cmH2O·s/L: ΔXrs in the last breath.
  osv_estimate delta_reactance;
  // In the last breath.
  osv_flow_limitation flow_limitation;
  // Valid occlusions so far.
  uint32_t occlusions;
  // Whether a trial's `best_peep` is a peak, or the lowest step before collapse begins.
  osv_peep_rule rule;
  // A trial's reactance has shown a collapse that tidal compliance understates, because units
  // reopen within each breath. The trial follows reactance.
  bool tidal_recruitment;
} osv_manoeuvre_report;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Fills in the defaults for an osv_manoeuvre_kind and an OSV_PATIENT_ class. They fit the default
// envelope. Set `present_peep` and `fallback_peep` afterwards.
//
// Requires: `manoeuvre` may be written for `size` bytes.
osv_status osv_manoeuvre_defaults(struct osv_manoeuvre *manoeuvre,
                                  size_t size,
                                  uint32_t kind,
                                  uint32_t patient);

// Starts a manoeuvre in the next tick. The configuration must allow it.
//
// From then until osv_acknowledge_manoeuvre, apply each command's PEEP and holds, and announce the
// phase in each sample. Each decision is an OSV_EVENT_MANOEUVRE. Meanwhile the enhanced waveform
// and the tone that were set wait, and an optimal waveform is ended.
//
// Requires: Background context.
osv_status osv_start_manoeuvre(osv_monitor *monitor, const struct osv_manoeuvre *manoeuvre);

// Aborts any manoeuvre, pauses or occlusion in the next tick. From the control loop, and to stop the
// waveforms too, use OSV_SAMPLE_VETO.
//
// Requires: Background context.
osv_status osv_stop_manoeuvre(osv_monitor *monitor);

// Takes PEEP back after OSV_DECISION_COMPLETED or OSV_DECISION_ABORTED. First make that event's
// PEEP the ventilator's own setting, or choose another: the proposal ends in the next tick.
//
// OSV_ERROR_MANOEUVRE_UNDER_WAY says that osv_process has an ending still to report.
//
// Requires: Background context.
osv_status osv_acknowledge_manoeuvre(osv_monitor *monitor);

// The stage that osv_start_manoeuvre needs. An occlusion also needs osv_stage_occlusion. A PEEP
// trial and a titration need osv_stage_tracking and osv_stage_peep.
const osv_stage *osv_stage_manoeuvres(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif
