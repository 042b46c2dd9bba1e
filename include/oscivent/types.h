// Units, statuses, and a number with its margin.
//
// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from the Rust sources by `make header`.

#ifndef OSCIVENT_TYPES_H
#define OSCIVENT_TYPES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Declares an enumeration that is stored in an integer of fixed width, whatever the compiler's options.
#if defined(__cplusplus)
#define OSV_ENUM(name, integer) enum name : integer
#elif __STDC_VERSION__ >= 202311L
#define OSV_ENUM(name, integer) enum name : integer; typedef enum name name; enum name : integer
#else
#define OSV_ENUM(name, integer) typedef integer name; enum name
#endif

// The longest list of stages.
#define OSV_MAX_STAGES 16

// Whether a call worked. Errors are negative.
OSV_ENUM(osv_status, int32_t) {
  // The call worked.
  OSV_OK = 0,
  // There was nothing to do.
  OSV_IDLE = 1,
  // A pointer is null.
  OSV_ERROR_NULL = -1,
  // A pointer is not aligned for its type.
  OSV_ERROR_ALIGNMENT = -2,
  // A size is not one that its struct has had, or a list is too long.
  OSV_ERROR_SIZE = -3,
  // The storage is too small.
  OSV_ERROR_STORAGE = -4,
  // The pointer did not come from this library's init function.
  OSV_ERROR_NOT_INITIALISED = -5,
  // A value is NaN or infinite.
  OSV_ERROR_NOT_FINITE = -6,
  // An enumeration or a flag has a value that this library does not know.
  OSV_ERROR_UNKNOWN_VALUE = -7,
  // A sample is beyond what a sensor in cmH2O and L/s can read.
  OSV_ERROR_SAMPLE_RANGE = -8,
  // The call needs an optional stage that the monitor was started without.
  OSV_ERROR_STAGE_ABSENT = -9,
  // The sample rate must be from 40 to 2,000 a second.
  OSV_ERROR_SAMPLE_RATE = -20,
  // There are too many frequencies, or none.
  OSV_ERROR_FREQUENCY_COUNT = -21,
  // Frequencies must be from 0.04 to 40 Hz, in rising order.
  OSV_ERROR_FREQUENCY = -22,
  // A frequency is too fast for the sample rate.
  OSV_ERROR_FREQUENCY_TOO_FAST = -23,
  // The impedance memory must be one breath or more.
  OSV_ERROR_MEMORY = -24,
  // The tracking frequency must be from 2 to 40 Hz, with 4 samples to a cycle.
  OSV_ERROR_TRACKING_FREQUENCY = -25,
  // The tone's amplitude must be from zero to the envelope's limit.
  OSV_ERROR_TONE_AMPLITUDE = -26,
  // The tube's coefficients or dimensions are impossible.
  OSV_ERROR_TUBE = -27,
  // The circuit's compliance or resistance is impossible.
  OSV_ERROR_CIRCUIT = -28,
  // The flow delay must be within 0.1 s of zero, or 0.05 s for a neonate.
  OSV_ERROR_FLOW_DELAY = -29,
  // A sensor's response time must be from 0 to 0.05 s.
  OSV_ERROR_SENSOR_RESPONSE = -30,
  // A limit of the envelope is impossible.
  OSV_ERROR_ENVELOPE = -31,
  // The precision must be from 0.01 to 0.1 of the impedance.
  OSV_ERROR_PRECISION = -32,
  // The trend does not reach back so far.
  OSV_ERROR_TREND_PERIOD = -33,
  // A tolerance must be a share from 0 to 1, or a delay from 0 to 0.05 s.
  OSV_ERROR_TOLERANCE = -38,
  // The volume must be from 0.1 mL to the envelope's limit, and 3 L at most.
  OSV_ERROR_VOLUME = -40,
  // The inspiratory time is too short or too long for this patient.
  OSV_ERROR_INSPIRATORY_TIME = -41,
  // The waveform needs more flow than the envelope allows.
  OSV_ERROR_FLOW_LIMIT = -42,
  // The time limit must allow one breath, fit the envelope, and be an hour at most.
  OSV_ERROR_TIME_LIMIT = -43,
  // The multisine's fundamental, harmonics, amplitudes or phases are impossible.
  OSV_ERROR_MULTISINE = -44,
  // The envelope does not allow manoeuvres.
  OSV_ERROR_MANOEUVRES_NOT_ALLOWED = -50,
  // A manoeuvre is under way, or its end is not yet reported and acknowledged.
  OSV_ERROR_MANOEUVRE_UNDER_WAY = -51,
  // The present PEEP must be given, and be one that the envelope sustains.
  OSV_ERROR_PRESENT_PEEP = -52,
  // The fallback PEEP must be given, and be one that the envelope sustains.
  OSV_ERROR_FALLBACK_PEEP = -53,
  // The steps of PEEP are too few, too many, too fine, or outside the envelope.
  OSV_ERROR_PEEP_STEPS = -54,
  // Recruitment must be at or above the first step, and fit the envelope twice over.
  OSV_ERROR_RECRUITMENT = -55,
  // The manoeuvre needs a tone, with an amplitude that the envelope allows.
  OSV_ERROR_MANOEUVRE_TONE = -56,
  // Holds must be long enough to show a plateau, fit the envelope, and number 1 to 10.
  OSV_ERROR_HOLDS = -57,
  // No model, or no value of this model, has this name.
  OSV_ERROR_UNKNOWN_NAME = -60,
  // The model does not go with these data, or with this call.
  OSV_ERROR_MODEL_DATA = -61,
  // The fit is not finished.
  OSV_ERROR_NOT_FINISHED = -62,
  // No passive lung has these values.
  OSV_ERROR_NOT_PHYSICAL = -63,
  // A breath needs from 1 to 20,000 samples, and a positive sample rate.
  OSV_ERROR_TRACE = -64,
  // A segment must hold 16 to 4,194,304 samples, and overlap the next by 0 to 0.9.
  OSV_ERROR_SEGMENT = -80,
  // The signals are too short for this analysis, or too long.
  OSV_ERROR_SIGNAL_LENGTH = -81,
  // The array for the results is too small.
  OSV_ERROR_CAPACITY = -82,
  // No multisine has these frequencies, amplitudes and period.
  OSV_ERROR_DESIGN = -83,
  // The order or the resolution of the check is impossible.
  OSV_ERROR_ORDER = -84,
  // A worker has this monitor's background context.
  OSV_ERROR_WORKER_RUNNING = -100,
  // This thread already has the worker's lock, or does not have it.
  OSV_ERROR_WORKER_LOCK = -101,
  // A worker's interval must be from 0.0001 to 0.1 s.
  OSV_ERROR_WORKER_INTERVAL = -102,
  // The worker's thread could not be started.
  OSV_ERROR_THREAD = -103,
  // The flow mismatch must be within 0.15 of zero, and the bias flow 0 to 2 L/s.
  OSV_ERROR_FLOW_MISMATCH = -110,
  // A circuit test needs no tube, circuit, delay or mismatch declared.
  OSV_ERROR_EQUIPMENT_DECLARED = -111,
  // An earlier step of the circuit test has not passed.
  OSV_ERROR_CIRCUIT_TEST_INCOMPLETE = -112,
  // A circuit test cannot start within 30 s of two breaths, unless osv_reset has been called since.
  OSV_ERROR_PATIENT_CONNECTED = -113,
  // A pause or an occlusion is too short, too long for the patient or the envelope, or too frequent.
  OSV_ERROR_BRIEF_HOLD = -115,
};

// Why a result is not valid. Later releases may add reasons.
OSV_ENUM(osv_reason, uint16_t) {
  // Nothing is wrong.
  OSV_REASON_NONE = 0,
  // Nothing in the signals measures this.
  OSV_REASON_NOT_MEASURED = 1,
  // The 95 % interval is too wide to be of use.
  OSV_REASON_IMPRECISE = 2,
  // Too few good breaths so far.
  OSV_REASON_TOO_FEW_BREATHS = 3,
  // Only part of the breath was seen.
  OSV_REASON_INCOMPLETE = 4,
  // The settings changed.
  OSV_REASON_SETTINGS_CHANGED = 5,
  // The host marked samples as unusable.
  OSV_REASON_MARKED_UNUSABLE = 10,
  // Samples are missing.
  OSV_REASON_MISSING_SAMPLES = 11,
  // The background task fell behind and samples were lost.
  OSV_REASON_OVERRUN = 12,
  // A value is NaN or infinite.
  OSV_REASON_NOT_FINITE = 13,
  // A sample is beyond what an airway sensor can read.
  OSV_REASON_OUT_OF_RANGE = 14,
  // A sensor is at the end of its range.
  OSV_REASON_SENSOR_CLIPPED = 15,
  // A sensor is stuck.
  OSV_REASON_SENSOR_STUCK = 16,
  // The flow sensor is reversed.
  OSV_REASON_SENSOR_REVERSED = 17,
  // Flow is not in litres a second, or the patient class is wrong.
  OSV_REASON_FLOW_UNIT = 18,
  // The patient is disconnected.
  OSV_REASON_DISCONNECTION = 30,
  // The airway or the circuit is obstructed.
  OSV_REASON_OBSTRUCTION = 31,
  // The leak is too large to correct.
  OSV_REASON_LEAK = 32,
  // The patient is making an effort.
  OSV_REASON_EFFORT = 33,
  // A cough or a jolt disturbed the signals.
  OSV_REASON_COUGH = 34,
  // The signals do not follow a passive lung.
  OSV_REASON_POOR_FIT = 35,
  // The patient is breathing, and it would take a tone or a pause to measure this.
  OSV_REASON_NEEDS_TONE_OR_PAUSE = 36,
  // Too little flow at this frequency.
  OSV_REASON_TOO_LITTLE_EXCITATION = 50,
  // The response is not linear.
  OSV_REASON_NON_LINEAR = 51,
  // There is no oesophageal pressure.
  OSV_REASON_NO_OESOPHAGEAL_PRESSURE = 52,
  // The tube, the circuit or the delay is not known well enough.
  OSV_REASON_EQUIPMENT_TOLERANCE = 53,
  // The hold is too short to show this.
  OSV_REASON_HOLD_TOO_SHORT = 70,
  // Pressure leaked away during the hold.
  OSV_REASON_HOLD_LEAK = 71,
  // The patient made an effort during the hold.
  OSV_REASON_HOLD_EFFORT = 72,
  // No effort was strong enough to tell from a heartbeat.
  OSV_REASON_NO_EFFORT = 75,
  // Reactance is not clearly negative, so it gives no compliance.
  OSV_REASON_REACTANCE_NOT_NEGATIVE = 90,
  // No decremental PEEP trial has been seen.
  OSV_REASON_NO_TRIAL = 110,
  // The best PEEP lies at the edge of the steps tried.
  OSV_REASON_NOT_BRACKETED = 111,
  // Too few frequencies for this model.
  OSV_REASON_TOO_FEW_FREQUENCIES = 130,
  // No passive lung has this spectrum.
  OSV_REASON_NOT_PASSIVE = 131,
  // The data cannot fix this parameter.
  OSV_REASON_NOT_IDENTIFIABLE = 132,
  // The host vetoed it.
  OSV_REASON_VETO = 150,
  // Airway pressure passed the envelope's limit.
  OSV_REASON_PRESSURE_LIMIT = 151,
  // Plateau pressure passed the envelope's limit, or would have.
  OSV_REASON_PLATEAU_LIMIT = 152,
  // PEEP would have left the envelope's range.
  OSV_REASON_PEEP_LIMIT = 153,
  // The envelope's time at recruitment pressure is used up.
  OSV_REASON_RECRUITMENT_LIMIT = 154,
  // The envelope's time for a manoeuvre is used up.
  OSV_REASON_TIME_LIMIT = 155,
  // Raising PEEP distended the lung more than the envelope allows.
  OSV_REASON_OVERDISTENSION_LIMIT = 156,
  // The measured PEEP is not the one requested.
  OSV_REASON_PEEP_NOT_FOLLOWED = 157,
  // The ventilator did not hold as requested, or did not announce it.
  OSV_REASON_HOLD_NOT_FOLLOWED = 158,
  // No breaths are seen.
  OSV_REASON_NO_BREATHS = 159,
  // The host stopped it.
  OSV_REASON_STOPPED = 160,
  // A tick had no sample that could be read.
  OSV_REASON_MALFORMED_CALL = 161,
  // The lung has lost compliance at the chosen PEEP.
  OSV_REASON_NOT_CONFIRMED = 162,
  // Exhalation is flow limited.
  OSV_REASON_FLOW_LIMITED = 163,
  // The circuit leaks.
  OSV_REASON_CIRCUIT_LEAK = 200,
  // The Y-piece is not sealed.
  OSV_REASON_CIRCUIT_NOT_SEALED = 201,
  // The Y-piece is not open to the room.
  OSV_REASON_CIRCUIT_NOT_OPEN = 202,
  // The valves did not follow the circuit test.
  OSV_REASON_TEST_NOT_FOLLOWED = 203,
  // The two flow sensors differ too much.
  OSV_REASON_FLOW_SENSORS_DISAGREE = 204,
};

// One patient's monitor, inside the storage that it was started in.
typedef struct osv_monitor osv_monitor;

// One optional part of the analysis, as an osv_stage_ function gives it. Only that function refers
// to the stage's code, so the linker drops every stage that a program does not name.
typedef struct osv_stage osv_stage;

// cmH2O.
typedef float osv_pressure;

// L/s, positive into the patient.
typedef float osv_flow;

// Litres.
typedef float osv_volume;

// Seconds.
typedef float osv_seconds;

// Cycles or samples a second.
typedef float osv_hertz;

// cmH2O·s/L.
typedef float osv_resistance;

// cmH2O/L.
typedef float osv_elastance;

// A measured number. When it is not valid, `value` and `margin` are NaN, so that a caller who
// forgets to look cannot show a plausible wrong number.
typedef struct osv_estimate {
  // In the unit that the field holding this estimate names.
  float value;
  // The 95 % interval is `value` ± `margin`.
  float margin;
  // Why it is not valid.
  osv_reason reason;
  // Whether `value` may be used.
  bool valid;
} osv_estimate;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// An osv_status in plain English. The text is never null, and never freed.
const char *osv_status_text(int32_t status);

// An osv_reason in plain English. The text is never null, and never freed.
const char *osv_reason_text(uint16_t reason);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif
