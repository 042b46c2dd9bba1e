/*
 * oscivent: oscillatory respiratory mechanics for ventilators.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * Units      cmH2O, litres and seconds. Flow into the patient is positive.
 * Memory     The caller owns all of it. The library keeps no pointer that it is given, other than
 *            to storage, and has no global state and no clock.
 * Contexts   osv_tick belongs to the control loop. Every other function that takes a monitor
 *            belongs to one background task. The two may run at once, or interrupt each other;
 *            neither may be entered twice at once. Functions with no monitor run anywhere.
 * Sizes      A struct that begins with `size` needs it set to the struct's sizeof, whichever way
 *            the struct travels. The _defaults functions do that.
 * Status     A call that returns an OSV_ERROR_ has changed nothing, unless its comment says
 *            otherwise. OSV_OK says that the call worked; each result says whether it is valid.
 * Growth     Later releases add values to enumerations, and fields at the ends of an event's
 *            members and of structs that begin with `size`. Other structs and the lengths of
 *            arrays are fixed. Ignore kinds of event that you do not know.
 * Hosted     Functions marked "Hosted" need an operating system, and firmware builds lack them.
 */

#ifndef OSCIVENT_H
#define OSCIVENT_H

/* Generated from the Rust sources by `make header`. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define OSV_VERSION_MAJOR 1
#define OSV_VERSION_MINOR 0
#define OSV_VERSION_PATCH 0

/**
 * Breaths of about 250 mL and more.
 */
#define OSV_PATIENT_ADULT 0

/**
 * Breaths of about 30 to 250 mL. Tones are 1.5 times an adult's.
 */
#define OSV_PATIENT_CHILD 1

/**
 * Breaths of about 2 to 30 mL. Tones are 3 times an adult's.
 */
#define OSV_PATIENT_NEONATE 2

/**
 * No tube is taken out: mechanics are those of the patient and the tube together.
 */
#define OSV_TUBE_NONE 0

/**
 * The tube loses tube_k1 * q + tube_k2 * q * |q|.
 */
#define OSV_TUBE_ROHRER 1

/**
 * The tube loses tube_k1 * |q| to the power of tube_k2, with the sign of q.
 */
#define OSV_TUBE_POWER_LAW 2

/**
 * The library is to find the phase from the signals. The enhanced waveform cannot play.
 */
#define OSV_PHASE_UNKNOWN 0

/**
 * Gas is being delivered.
 */
#define OSV_PHASE_INSPIRATION 1

/**
 * Both valves are closed after an inspiration: a pause or a hold.
 */
#define OSV_PHASE_INSPIRATORY_HOLD 2

/**
 * The patient is free to exhale.
 */
#define OSV_PHASE_EXHALATION 3

/**
 * Both valves are closed at the end of an exhalation.
 */
#define OSV_PHASE_EXPIRATORY_HOLD 4

/**
 * The sample has an oesophageal pressure.
 */
#define OSV_SAMPLE_OESOPHAGEAL 1

/**
 * The signals mean nothing now, as in suction or while a sensor is zeroed.
 */
#define OSV_SAMPLE_UNUSABLE 2

/**
 * Ends every waveform and manoeuvre in this tick. They stay off until they are set again.
 * A breath that was being shaped is finished with plain flow.
 */
#define OSV_SAMPLE_VETO 4

/**
 * No flow waveform.
 */
#define OSV_WAVEFORM_OFF 0

/**
 * A multisine flow in each of the host's inspirations, with passive exhalation.
 */
#define OSV_WAVEFORM_ENHANCED 1

/**
 * The optimal waveform with two breaths in 12.8 s and tones from 0.156 to 8.05 Hz, in an adult.
 */
#define OSV_WAVEFORM_OPTIMAL_TWO_BREATHS 2

/**
 * The optimal waveform with five breaths in 12.8 s, and the same tones.
 */
#define OSV_WAVEFORM_OPTIMAL_FIVE_BREATHS 3

/**
 * Nine tones of equal flow, from 0.078 to 8.9 Hz, for a small excitation during apnoea.
 */
#define OSV_WAVEFORM_OPTIMAL_NINE_TONES 4

/**
 * The caller's own multisine, played as an optimal waveform is.
 */
#define OSV_WAVEFORM_CUSTOM 5

/**
 * Models of pressure over flow at the airway opening, fitted to a spectrum.
 */
#define OSV_FAMILY_INPUT_IMPEDANCE 0

/**
 * The model of chest pressure over mouth flow, fitted to a spectrum.
 */
#define OSV_FAMILY_TRANSFER_IMPEDANCE 1

/**
 * Equations of motion, fitted to a breath.
 */
#define OSV_FAMILY_MOTION 2

/**
 * Models of passive exhalation, fitted to a breath.
 */
#define OSV_FAMILY_EXHALATION 3

/**
 * Each point counts by its margin, if all have one, and otherwise as OSV_WEIGHTING_RELATIVE.
 */
#define OSV_WEIGHTING_MARGINS 0

/**
 * Errors are in proportion to the size of the impedance.
 */
#define OSV_WEIGHTING_RELATIVE 1

/**
 * Errors are the same at every frequency.
 */
#define OSV_WEIGHTING_ABSOLUTE 2

/**
 * Airway pressure is fitted.
 */
#define OSV_ACROSS_TOTAL 0

/**
 * Transpulmonary pressure is fitted: airway less oesophageal.
 */
#define OSV_ACROSS_LUNG 1

/**
 * Oesophageal pressure is fitted.
 */
#define OSV_ACROSS_CHEST_WALL 2

/**
 * The most steps that a trial's curve holds.
 */
#define OSV_MAX_PEEP_STEPS 16

/**
 * The trend keeps this many whole half hours, and the one under way.
 */
#define OSV_TREND_PERIODS 48

/**
 * The most frequencies that a spectrum holds.
 */
#define OSV_MAX_FREQUENCIES 16

/**
 * The most points that describe one breath.
 */
#define OSV_MAX_TRACKING_POINTS 16

/**
 * The most samples in one breath: 20 seconds at 1,000 a second.
 */
#define OSV_MAX_TRACE_SAMPLES 20000

/**
 * The most bins in the trace of a breath.
 */
#define OSV_MAX_TRACE_BINS 80

/**
 * The most models that one ranking holds.
 */
#define OSV_MAX_RANKED_MODELS 24

/**
 * The most quantities that a model reports.
 */
#define OSV_MAX_FITTED_VALUES 10

/**
 * L/cmH2O: that of 20 L of gas at sea level, or of any human chest on a high mountain.
 */
#define OSV_MAX_GAS_COMPLIANCE 0.02

/**
 * The most points in a spectrum to be fitted: 64 Hz in steps of a quarter.
 */
#define OSV_MAX_FIT_POINTS 256

/**
 * The most tones that a multisine holds.
 */
#define OSV_MAX_MULTISINE_TONES 9

/**
 * Whether a call worked. Errors are negative.
 */
enum osv_status
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  /**
   * The call worked.
   */
  OSV_OK = 0,
  /**
   * There was nothing to do.
   */
  OSV_IDLE = 1,
  /**
   * A pointer is null.
   */
  OSV_ERROR_NULL = -1,
  /**
   * A pointer is not aligned for its type.
   */
  OSV_ERROR_ALIGNMENT = -2,
  /**
   * A size is not that of its struct.
   */
  OSV_ERROR_SIZE = -3,
  /**
   * The storage is too small.
   */
  OSV_ERROR_STORAGE = -4,
  /**
   * The pointer did not come from this library's init function.
   */
  OSV_ERROR_NOT_INITIALISED = -5,
  /**
   * A value is NaN or infinite.
   */
  OSV_ERROR_NOT_FINITE = -6,
  /**
   * An enumeration or a flag has a value that this library does not know.
   */
  OSV_ERROR_UNKNOWN_VALUE = -7,
  /**
   * A sample is beyond what a sensor in cmH2O and L/s can read.
   */
  OSV_ERROR_SAMPLE_RANGE = -8,
  /**
   * The sample rate must be from 40 to 2,000 a second.
   */
  OSV_ERROR_SAMPLE_RATE = -20,
  /**
   * There are too many frequencies, or none.
   */
  OSV_ERROR_FREQUENCY_COUNT = -21,
  /**
   * Frequencies must be from 0.04 to 40 Hz, in rising order.
   */
  OSV_ERROR_FREQUENCY = -22,
  /**
   * A frequency is too fast for the sample rate.
   */
  OSV_ERROR_FREQUENCY_TOO_FAST = -23,
  /**
   * The impedance memory must be one breath or more.
   */
  OSV_ERROR_MEMORY = -24,
  /**
   * The tracking frequency must be from 2 to 40 Hz, with 4 samples to a cycle.
   */
  OSV_ERROR_TRACKING_FREQUENCY = -25,
  /**
   * The tone's amplitude must be from zero to the envelope's limit.
   */
  OSV_ERROR_TONE_AMPLITUDE = -26,
  /**
   * The tube's coefficients or dimensions are impossible.
   */
  OSV_ERROR_TUBE = -27,
  /**
   * The circuit's compliance or resistance is impossible.
   */
  OSV_ERROR_CIRCUIT = -28,
  /**
   * The flow delay must be within 0.1 s of zero, or 0.05 s for a neonate.
   */
  OSV_ERROR_FLOW_DELAY = -29,
  /**
   * A sensor's response time must be from 0 to 0.05 s.
   */
  OSV_ERROR_SENSOR_RESPONSE = -30,
  /**
   * A limit of the envelope is impossible.
   */
  OSV_ERROR_ENVELOPE = -31,
  /**
   * The precision must be from 0.01 to 0.1 of the impedance.
   */
  OSV_ERROR_PRECISION = -32,
  /**
   * The trend does not reach back so far.
   */
  OSV_ERROR_TREND_PERIOD = -33,
  /**
   * The volume must be from 0.1 mL to the envelope's limit, and 3 L at most.
   */
  OSV_ERROR_VOLUME = -40,
  /**
   * The inspiratory time is too short or too long for this patient.
   */
  OSV_ERROR_INSPIRATORY_TIME = -41,
  /**
   * The waveform needs more flow than the envelope allows.
   */
  OSV_ERROR_FLOW_LIMIT = -42,
  /**
   * The time limit must allow for one breath of the waveform, and be an hour at most.
   */
  OSV_ERROR_TIME_LIMIT = -43,
  /**
   * The multisine's fundamental, harmonics, amplitudes or phases are impossible.
   */
  OSV_ERROR_MULTISINE = -44,
  /**
   * The envelope does not allow manoeuvres.
   */
  OSV_ERROR_MANOEUVRES_NOT_ALLOWED = -50,
  /**
   * A manoeuvre is under way, or its end is not yet reported and acknowledged.
   */
  OSV_ERROR_MANOEUVRE_UNDER_WAY = -51,
  /**
   * The present PEEP must be given, and be one that the envelope sustains.
   */
  OSV_ERROR_PRESENT_PEEP = -52,
  /**
   * The fallback PEEP must be given, and be one that the envelope sustains.
   */
  OSV_ERROR_FALLBACK_PEEP = -53,
  /**
   * The steps of PEEP are too few, too many, too fine, or outside the envelope.
   */
  OSV_ERROR_PEEP_STEPS = -54,
  /**
   * Recruitment must be at or above the first step, and fit the envelope twice over.
   */
  OSV_ERROR_RECRUITMENT = -55,
  /**
   * The manoeuvre needs a tone, with an amplitude that the envelope allows.
   */
  OSV_ERROR_MANOEUVRE_TONE = -56,
  /**
   * Holds must be long enough to show a plateau, fit the envelope, and number 1 to 10.
   */
  OSV_ERROR_HOLDS = -57,
  /**
   * No model, or no value of this model, has this name.
   */
  OSV_ERROR_UNKNOWN_NAME = -60,
  /**
   * The model does not go with these data, or with this call.
   */
  OSV_ERROR_MODEL_DATA = -61,
  /**
   * The fit is not finished.
   */
  OSV_ERROR_NOT_FINISHED = -62,
  /**
   * No passive lung has these values.
   */
  OSV_ERROR_NOT_PHYSICAL = -63,
  /**
   * A breath needs from 1 to 20,000 samples, and a positive sample rate.
   */
  OSV_ERROR_TRACE = -64,
  /**
   * A segment must hold 16 to 4,194,304 samples, and overlap the next by 0 to 0.9.
   */
  OSV_ERROR_SEGMENT = -80,
  /**
   * The signals are too short for this analysis, or too long.
   */
  OSV_ERROR_SIGNAL_LENGTH = -81,
  /**
   * The array for the results is too small.
   */
  OSV_ERROR_CAPACITY = -82,
  /**
   * No multisine has these frequencies, amplitudes and period.
   */
  OSV_ERROR_DESIGN = -83,
  /**
   * The order or the resolution of the check is impossible.
   */
  OSV_ERROR_ORDER = -84,
  /**
   * A worker has this monitor's background context.
   */
  OSV_ERROR_WORKER_RUNNING = -100,
  /**
   * This thread already has the worker's lock, or does not have it.
   */
  OSV_ERROR_WORKER_LOCK = -101,
  /**
   * A worker's interval must be from 0.0001 to 0.1 s.
   */
  OSV_ERROR_WORKER_INTERVAL = -102,
  /**
   * The worker's thread could not be started.
   */
  OSV_ERROR_THREAD = -103,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum osv_status osv_status;
#else
typedef int32_t osv_status;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * Which member of an event's data is filled.
 */
enum osv_event_kind
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  /**
   * None: this slice of work gave no result.
   */
  OSV_EVENT_NONE = 0,
  /**
   * A fault began, changed or cleared.
   */
  OSV_EVENT_FAULT = 1,
  /**
   * A breath is over.
   */
  OSV_EVENT_BREATH = 2,
  /**
   * Impedance was updated: one event for each part that can be measured.
   */
  OSV_EVENT_SPECTRUM = 3,
  /**
   * The breath held an end-inspiratory hold, or an occlusion manoeuvre has its average.
   */
  OSV_EVENT_OCCLUSION = 4,
  /**
   * An end-expiratory hold was released.
   */
  OSV_EVENT_EXPIRATORY_HOLD = 5,
  /**
   * The tone was followed through the breath.
   */
  OSV_EVENT_TRACKING = 6,
  /**
   * The advice of a PEEP trial is new, or has changed.
   */
  OSV_EVENT_PEEP_ADVICE = 7,
  /**
   * A manoeuvre began, made a decision, or ended.
   */
  OSV_EVENT_MANOEUVRE = 8,
  /**
   * The lung has changed at unchanged settings.
   */
  OSV_EVENT_WATCH = 9,
  /**
   * A tone that adapts has a new amplitude, or cannot give the precision asked for.
   */
  OSV_EVENT_TONE = 10,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum osv_event_kind osv_event_kind;
#else
typedef uint32_t osv_event_kind;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * Why a result is not valid. Later releases may add reasons.
 */
enum osv_reason
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint16_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  /**
   * Nothing is wrong.
   */
  OSV_REASON_NONE = 0,
  /**
   * Nothing in the signals measures this.
   */
  OSV_REASON_NOT_MEASURED = 1,
  /**
   * The 95 % interval is too wide to be of use.
   */
  OSV_REASON_IMPRECISE = 2,
  /**
   * Too few good breaths so far.
   */
  OSV_REASON_TOO_FEW_BREATHS = 3,
  /**
   * Only part of the breath was seen.
   */
  OSV_REASON_INCOMPLETE = 4,
  /**
   * The settings changed.
   */
  OSV_REASON_SETTINGS_CHANGED = 5,
  /**
   * The host marked samples as unusable.
   */
  OSV_REASON_MARKED_UNUSABLE = 10,
  /**
   * Samples are missing.
   */
  OSV_REASON_MISSING_SAMPLES = 11,
  /**
   * The background task fell behind and samples were lost.
   */
  OSV_REASON_OVERRUN = 12,
  /**
   * A value is NaN or infinite.
   */
  OSV_REASON_NOT_FINITE = 13,
  /**
   * A sample is beyond what an airway sensor can read.
   */
  OSV_REASON_OUT_OF_RANGE = 14,
  /**
   * A sensor is at the end of its range.
   */
  OSV_REASON_SENSOR_CLIPPED = 15,
  /**
   * A sensor is stuck.
   */
  OSV_REASON_SENSOR_STUCK = 16,
  /**
   * The flow sensor is reversed.
   */
  OSV_REASON_SENSOR_REVERSED = 17,
  /**
   * Flow is not in litres a second, or the patient class is wrong.
   */
  OSV_REASON_FLOW_UNIT = 18,
  /**
   * The patient is disconnected.
   */
  OSV_REASON_DISCONNECTION = 30,
  /**
   * The airway or the circuit is obstructed.
   */
  OSV_REASON_OBSTRUCTION = 31,
  /**
   * The leak is too large to correct.
   */
  OSV_REASON_LEAK = 32,
  /**
   * The patient is making an effort.
   */
  OSV_REASON_EFFORT = 33,
  /**
   * A cough or a jolt disturbed the signals.
   */
  OSV_REASON_COUGH = 34,
  /**
   * The signals do not follow a passive lung.
   */
  OSV_REASON_POOR_FIT = 35,
  /**
   * Too little flow at this frequency.
   */
  OSV_REASON_TOO_LITTLE_EXCITATION = 50,
  /**
   * The response is not linear.
   */
  OSV_REASON_NON_LINEAR = 51,
  /**
   * There is no oesophageal pressure.
   */
  OSV_REASON_NO_OESOPHAGEAL_PRESSURE = 52,
  /**
   * The hold is too short to show this.
   */
  OSV_REASON_HOLD_TOO_SHORT = 70,
  /**
   * Pressure leaked away during the hold.
   */
  OSV_REASON_HOLD_LEAK = 71,
  /**
   * The patient made an effort during the hold.
   */
  OSV_REASON_HOLD_EFFORT = 72,
  /**
   * Reactance is not clearly negative, so it gives no compliance.
   */
  OSV_REASON_REACTANCE_NOT_NEGATIVE = 90,
  /**
   * No decremental PEEP trial has been seen.
   */
  OSV_REASON_NO_TRIAL = 110,
  /**
   * The best PEEP lies at the edge of the steps tried.
   */
  OSV_REASON_NOT_BRACKETED = 111,
  /**
   * Too few frequencies for this model.
   */
  OSV_REASON_TOO_FEW_FREQUENCIES = 130,
  /**
   * No passive lung has this spectrum.
   */
  OSV_REASON_NOT_PASSIVE = 131,
  /**
   * The data cannot fix this parameter.
   */
  OSV_REASON_NOT_IDENTIFIABLE = 132,
  /**
   * The host vetoed it.
   */
  OSV_REASON_VETO = 150,
  /**
   * Airway pressure passed the envelope's limit.
   */
  OSV_REASON_PRESSURE_LIMIT = 151,
  /**
   * Plateau pressure passed the envelope's limit, or would have.
   */
  OSV_REASON_PLATEAU_LIMIT = 152,
  /**
   * PEEP would have left the envelope's range.
   */
  OSV_REASON_PEEP_LIMIT = 153,
  /**
   * The envelope's time at recruitment pressure is used up.
   */
  OSV_REASON_RECRUITMENT_LIMIT = 154,
  /**
   * The envelope's time for a manoeuvre is used up.
   */
  OSV_REASON_TIME_LIMIT = 155,
  /**
   * Raising PEEP distended the lung more than the envelope allows.
   */
  OSV_REASON_OVERDISTENSION_LIMIT = 156,
  /**
   * The measured PEEP is not the one requested.
   */
  OSV_REASON_PEEP_NOT_FOLLOWED = 157,
  /**
   * The ventilator did not hold as requested, or did not announce it.
   */
  OSV_REASON_HOLD_NOT_FOLLOWED = 158,
  /**
   * No breaths are seen.
   */
  OSV_REASON_NO_BREATHS = 159,
  /**
   * The host stopped it.
   */
  OSV_REASON_STOPPED = 160,
  /**
   * A tick had no sample that could be read.
   */
  OSV_REASON_MALFORMED_CALL = 161,
  /**
   * The lung has lost compliance at the chosen PEEP.
   */
  OSV_REASON_NOT_CONFIRMED = 162,
  /**
   * Exhalation is flow limited.
   */
  OSV_REASON_FLOW_LIMITED = 163,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum osv_reason osv_reason;
#else
typedef uint16_t osv_reason;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * What an impedance belongs to.
 */
enum osv_part
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  /**
   * The respiratory system, from airway pressure.
   */
  OSV_PART_TOTAL = 0,
  /**
   * Airways and lung tissue, from airway less oesophageal pressure.
   */
  OSV_PART_LUNG = 1,
  /**
   * The chest wall, from oesophageal pressure.
   */
  OSV_PART_CHEST_WALL = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum osv_part osv_part;
#else
typedef uint32_t osv_part;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * How impedance is found from pressure and flow.
 */
enum osv_impedance_method
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  /**
   * From inspirations alone, by a regression that carries the lung's state into each one.
   * It suits any breath with a passive exhalation.
   */
  OSV_IMPEDANCE_METHOD_INSPIRATORY = 0,
  /**
   * From inspirations alone, by the sinusoid series of Kaczka, Ingenito and Lutchen (1999).
   * It needs tones that run on from breath to breath, and seldom gives the lowest of them.
   */
  OSV_IMPEDANCE_METHOD_SINUSOID_SERIES = 1,
  /**
   * From every sample of a periodic excitation, whatever the breaths.
   */
  OSV_IMPEDANCE_METHOD_WHOLE_CYCLE = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum osv_impedance_method osv_impedance_method;
#else
typedef uint32_t osv_impedance_method;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * Whether exhaled flow was limited by the collapse of airways.
 */
enum osv_flow_limitation
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  /**
   * This breath does not show.
   */
  OSV_FLOW_LIMITATION_UNKNOWN = 0,
  /**
   * Reactance fell by less than the threshold.
   */
  OSV_FLOW_LIMITATION_ABSENT = 1,
  /**
   * Reactance fell by the threshold or more.
   */
  OSV_FLOW_LIMITATION_PRESENT = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum osv_flow_limitation osv_flow_limitation;
#else
typedef uint32_t osv_flow_limitation;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * Which way a trial must go on to bracket the best PEEP.
 */
enum osv_peep_direction
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  /**
   * Neither: the peak is bracketed, or there is no trial.
   */
  OSV_PEEP_DIRECTION_NONE = 0,
  /**
   * Compliance has not yet fallen: go on down.
   */
  OSV_PEEP_DIRECTION_LOWER = 1,
  /**
   * Compliance fell from the first step on: start again from a higher PEEP.
   */
  OSV_PEEP_DIRECTION_HIGHER = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum osv_peep_direction osv_peep_direction;
#else
typedef uint32_t osv_peep_direction;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * What the steps were ranked by.
 */
enum osv_peep_basis
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  /**
   * Nothing yet.
   */
  OSV_PEEP_BASIS_NONE = 0,
  /**
   * End-expiratory reactance at the tracking tone, which rises with oscillatory compliance.
   */
  OSV_PEEP_BASIS_OSCILLATORY = 1,
  /**
   * The compliance of whole breaths, because the tone measured too few steps.
   */
  OSV_PEEP_BASIS_TIDAL = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum osv_peep_basis osv_peep_basis;
#else
typedef uint32_t osv_peep_basis;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * Which manoeuvre.
 */
enum osv_manoeuvre_kind
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  /**
   * Steps down from a high PEEP until compliance falls, and returns to the best.
   */
  OSV_MANOEUVRE_KIND_PEEP_TRIAL = 0,
  /**
   * Finds the lowest PEEP that abolishes expiratory flow limitation.
   */
  OSV_MANOEUVRE_KIND_TITRATION = 1,
  /**
   * Repeats an expiratory and an inspiratory hold, and averages them.
   */
  OSV_MANOEUVRE_KIND_OCCLUSION = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum osv_manoeuvre_kind osv_manoeuvre_kind;
#else
typedef uint32_t osv_manoeuvre_kind;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * What a manoeuvre decided.
 */
enum osv_decision
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  /**
   * To begin.
   */
  OSV_DECISION_STARTED = 0,
  /**
   * To raise PEEP towards the top of a trial, since the pressures leave room. With a reason, the
   * chosen PEEP was not confirmed, and the lung is to be reopened at the first step.
   */
  OSV_DECISION_CLIMB = 1,
  /**
   * To stay at this PEEP and recruit. A reason names the limit that stopped the climb.
   */
  OSV_DECISION_RECRUIT = 2,
  /**
   * To measure at a lower PEEP. A reason names the limit that cut the top of the trial short.
   */
  OSV_DECISION_STEP_DOWN = 3,
  /**
   * To measure at a higher PEEP, since exhalation is flow limited.
   */
  OSV_DECISION_STEP_UP = 4,
  /**
   * To go no lower: compliance has fallen, and the best PEEP is known.
   */
  OSV_DECISION_FALL_CONFIRMED = 5,
  /**
   * To go to the chosen PEEP, and see that it does what it was chosen for.
   */
  OSV_DECISION_CONFIRM = 6,
  /**
   * To ask for an expiratory hold, and an inspiratory hold in the breath after it.
   */
  OSV_DECISION_OCCLUDE = 7,
  /**
   * To let the lung rest before the next occlusion. A reason says why the last was refused.
   */
  OSV_DECISION_REST = 8,
  /**
   * To end with an answer.
   */
  OSV_DECISION_COMPLETED = 9,
  /**
   * To end with no answer, at the fallback PEEP. The reason says why.
   */
  OSV_DECISION_ABORTED = 10,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum osv_decision osv_decision;
#else
typedef uint32_t osv_decision;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * What has happened to the lung.
 */
enum osv_lung_change
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  /**
   * Compliance has fallen throughout the breath. Oedema, a pneumothorax, a tube in a bronchus
   * or a tense abdomen would look the same.
   */
  OSV_LUNG_CHANGE_DERECRUITMENT = 0,
  /**
   * Compliance has fallen, and mostly towards the end of inspiration.
   */
  OSV_LUNG_CHANGE_OVERDISTENSION = 1,
  /**
   * Exhalation is flow limited, and was not before.
   */
  OSV_LUNG_CHANGE_FLOW_LIMITATION = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum osv_lung_change osv_lung_change;
#else
typedef uint32_t osv_lung_change;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * What shapes the flow of a recording.
 */
enum osv_flow_pattern
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  /**
   * No multisine: ordinary breaths, or none.
   */
  OSV_FLOW_PATTERN_PLAIN = 0,
  /**
   * Breaths with a multisine in inspiration, and passive exhalation.
   */
  OSV_FLOW_PATTERN_ENHANCED = 1,
  /**
   * A multisine throughout.
   */
  OSV_FLOW_PATTERN_PERIODIC = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum osv_flow_pattern osv_flow_pattern;
#else
typedef uint32_t osv_flow_pattern;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * Where a manoeuvre stands.
 */
enum osv_manoeuvre_state
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  /**
   * There is none.
   */
  OSV_MANOEUVRE_STATE_IDLE = 0,
  /**
   * It is under way.
   */
  OSV_MANOEUVRE_STATE_RUNNING = 1,
  /**
   * It has its answer. The PEEP that it found is requested until the host acknowledges it.
   */
  OSV_MANOEUVRE_STATE_COMPLETED = 2,
  /**
   * It ended with no answer. The fallback PEEP is requested until the host acknowledges it.
   */
  OSV_MANOEUVRE_STATE_ABORTED = 3,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum osv_manoeuvre_state osv_manoeuvre_state;
#else
typedef uint32_t osv_manoeuvre_state;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * One patient's monitor, inside the storage that osv_init was given.
 */
typedef struct osv_monitor osv_monitor;

/**
 * A thread that calls osv_process, and the events that it has found. Any thread but the control
 * loop's may use it, and several may at once.
 */
typedef struct osv_worker osv_worker;

/**
 * Cycles or samples a second.
 */
typedef float osv_hertz;

/**
 * cmH2O·s/L.
 */
typedef float osv_resistance;

/**
 * Seconds.
 */
typedef float osv_seconds;

/**
 * cmH2O.
 */
typedef float osv_pressure;

/**
 * L/s, positive into the patient.
 */
typedef float osv_flow;

/**
 * Litres.
 */
typedef float osv_volume;

/**
 * The settings of a monitor. Start from osv_config_defaults.
 */
typedef struct osv_config {
  /**
   * sizeof (osv_config).
   */
  uint32_t size;
  /**
   * An OSV_PATIENT_ value. It sets the time scale of the waveforms and of the analysis.
   */
  uint32_t patient;
  /**
   * Calls of osv_tick a second, from 40 to 2,000. It has no default.
   */
  osv_hertz sample_rate;
  /**
   * How many of `frequencies` are in use. With none, impedance is reported at the tones of
   * the waveform being played.
   */
  uint32_t frequency_count;
  /**
   * Where to report impedance: 0.04 to 40 Hz, rising, each under half the sample rate.
   */
  osv_hertz frequencies[OSV_MAX_FREQUENCIES];
  /**
   * An osv_impedance_method. The library's own optimal waveform is always taken whole-cycle.
   */
  uint32_t impedance_method;
  /**
   * How many breaths, or periods, a spectrum remembers: 1 or more.
   */
  float impedance_memory;
  /**
   * The tone for within-breath tracking: 2 to 40 Hz, with at least 4 samples to a cycle.
   */
  osv_hertz tracking_frequency;
  /**
   * 1 if the host plays that tone itself, else 0. The library's own tone is always tracked.
   */
  uint32_t host_plays_tone;
  /**
   * An OSV_TUBE_ value. With a tube declared, mechanics are those beyond its tip.
   */
  uint32_t tube_law;
  /**
   * The first coefficient of the tube's law.
   */
  float tube_k1;
  /**
   * The second coefficient of the tube's law. As an exponent, it is from 1 to 2.5.
   */
  float tube_k2;
  /**
   * cmH2O s^2/L. Leave it at zero to have it worked out from the bore and the length.
   */
  float tube_inertance;
  /**
   * The tube's inner diameter, 1.5 to 12 mm, or zero.
   */
  float tube_bore_mm;
  /**
   * The tube's length, 20 to 500 mm, or zero.
   */
  float tube_length_mm;
  /**
   * L/cmH2O, up to 0.02. Only for sensors inside the machine; else zero.
   */
  float circuit_compliance;
  /**
   * From such a pressure sensor to the airway opening; else zero.
   */
  osv_resistance circuit_resistance;
  /**
   * Flow is recorded this much later than pressure: within 0.1 s of zero, 0.05 s in a neonate.
   */
  osv_seconds flow_delay;
  /**
   * The time constant of the pressure sensor, up to 0.05 s.
   */
  osv_seconds pressure_response;
  /**
   * The time constant of the flow sensor, up to 0.05 s.
   */
  osv_seconds flow_response;
  /**
   * The envelope: above this airway pressure, waveforms are suspended and a manoeuvre ends.
   */
  osv_pressure max_peak_pressure;
  /**
   * The envelope: the fastest flow that is proposed, in either direction.
   */
  osv_flow max_flow;
  /**
   * The envelope: the largest breath, or peak-to-peak volume, that is proposed.
   */
  osv_volume max_volume;
  /**
   * The envelope: the largest amplitude of the tone, which is half its peak-to-peak pressure.
   */
  osv_pressure max_oscillation;
  /**
   * 1 if the host applies proposals of PEEP and holds, else 0. With 0, no manoeuvre starts.
   */
  uint32_t allow_manoeuvres;
  /**
   * The envelope: the lowest PEEP that is proposed.
   */
  osv_pressure min_peep;
  /**
   * The envelope: the highest PEEP that is proposed.
   */
  osv_pressure max_peep;
  /**
   * The envelope: any higher PEEP is recruitment pressure, which is timed and never left in place.
   */
  osv_pressure max_sustained_peep;
  /**
   * The envelope: the largest change of PEEP, 0.5 cmH2O or more. Changes come a second or more
   * apart. The fallback is exempt.
   */
  osv_pressure max_peep_step;
  /**
   * The envelope: above this plateau pressure, a manoeuvre ends.
   */
  osv_pressure max_plateau_pressure;
  /**
   * The envelope: the share, up to 1, by which a titration may raise the peak pressure.
   */
  float max_overdistension;
  /**
   * The envelope: the longest hold, up to 15 s.
   */
  osv_seconds max_hold;
  /**
   * The envelope: the time at recruitment pressure in one manoeuvre, up to 600 s.
   */
  osv_seconds max_recruitment_time;
  /**
   * The envelope: from the start of a manoeuvre to its end, up to an hour.
   */
  osv_seconds max_total_time;
} osv_config;

/**
 * What is wrong with the signals or the circuit now.
 */
typedef struct osv_fault {
  /**
   * The host's counter when it was noticed, or cleared.
   */
  uint32_t counter;
  /**
   * Samples lost since the monitor was started, because the background task fell behind. Wraps.
   */
  uint32_t lost_samples;
  /**
   * None when the fault has cleared.
   */
  osv_reason reason;
} osv_fault;

/**
 * A measured number. When it is not valid, `value` and `margin` are NaN, so that a caller who
 * forgets to look cannot show a plausible wrong number.
 */
typedef struct osv_estimate {
  /**
   * In the unit that the field holding this estimate names.
   */
  float value;
  /**
   * The 95 % interval is `value` ± `margin`.
   */
  float margin;
  /**
   * Why it is not valid.
   */
  osv_reason reason;
  /**
   * Whether `value` may be used.
   */
  bool valid;
} osv_estimate;

/**
 * One breath, from the start of its inspiration to the start of the next.
 */
typedef struct osv_breath {
  /**
   * The host's counter at the start of inspiration.
   */
  uint32_t start;
  /**
   * Of inspiration, with any hold.
   */
  osv_seconds inspiratory_time;
  /**
   * Of exhalation, with any hold.
   */
  osv_seconds expiratory_time;
  /**
   * Through the flow sensor, into the patient.
   */
  osv_volume volume_in;
  /**
   * Through the flow sensor, out of the patient.
   */
  osv_volume volume_out;
  /**
   * Airway pressure at the end of exhalation.
   */
  osv_pressure peep;
  /**
   * The highest airway pressure that lasted more than an instant.
   */
  osv_pressure peak_pressure;
  /**
   * Airway pressure over the whole breath.
   */
  osv_pressure mean_pressure;
  /**
   * cmH2O·s/L, from the equation of motion.
   */
  struct osv_estimate resistance;
  /**
   * cmH2O/L, from the equation of motion.
   */
  struct osv_estimate elastance;
  /**
   * L/s, averaged over the breath: gas that went in and did not come back.
   */
  struct osv_estimate leak;
  /**
   * Resistance and elastance come from the inspiration alone, because exhalation was flow
   * limited.
   */
  bool inspiration_only;
  /**
   * The patient triggered this breath or pulled during it.
   */
  bool effort;
} osv_breath;

/**
 * cmH2O/L.
 */
typedef float osv_elastance;

/**
 * Impedance at one frequency. When it is not valid, all but the frequency are NaN.
 */
typedef struct osv_spectrum_point {
  /**
   * Hz, as asked.
   */
  osv_hertz frequency;
  /**
   * cmH2O·s/L: the real part.
   */
  osv_resistance resistance;
  /**
   * cmH2O·s/L: the imaginary part.
   */
  osv_resistance reactance;
  /**
   * cmH2O/L: −2π·frequency·reactance. Inertance lowers it, and above resonance it is negative.
   */
  osv_elastance elastance;
  /**
   * cmH2O·s/L: with 95 % confidence, the complex impedance lies within this distance.
   * The margin of elastance is 2π·frequency times this.
   */
  osv_resistance margin;
  /**
   * Why it is not valid.
   */
  osv_reason reason;
  /**
   * Whether the values may be used.
   */
  bool valid;
} osv_spectrum_point;

/**
 * Impedance at each frequency asked, in ascending order.
 */
typedef struct osv_spectrum {
  /**
   * What it is the impedance of.
   */
  osv_part part;
  /**
   * How it was found.
   */
  osv_impedance_method method;
  /**
   * How many of the points are filled.
   */
  uint32_t count;
  /**
   * The breaths behind it, of which the older count for less. For the whole-cycle method,
   * windows of one period that overlap by half.
   */
  uint32_t breaths;
  /**
   * One for each frequency.
   */
  struct osv_spectrum_point points[OSV_MAX_FREQUENCIES];
} osv_spectrum;

/**
 * An end-inspiratory hold, or the average of several.
 */
typedef struct osv_occlusion {
  /**
   * The host's counter at the closing time, when flow had halved. In an average, the last one.
   */
  uint32_t closing;
  /**
   * How many holds were averaged: 1 for a single hold.
   */
  uint32_t repeats;
  /**
   * From the closing time to the release.
   */
  osv_seconds duration;
  /**
   * The flow that was interrupted, without any tones on it. Zero if it had died away.
   */
  osv_flow flow;
  /**
   * Inspired, with what passed while the valve closed.
   */
  osv_volume volume;
  /**
   * P1, cmH2O: the pressure before flow stopped, extrapolated to the closing time.
   */
  struct osv_estimate p1;
  /**
   * P2, cmH2O: the pressure after flow stopped, extrapolated back to the closing time.
   */
  struct osv_estimate p2;
  /**
   * P3, cmH2O: the pressure 3 s after the closing time, or at the end of a shorter hold.
   */
  struct osv_estimate plateau;
  /**
   * cmH2O·s/L: (P1 - P2) / flow, the airways and any tube that was not declared.
   */
  struct osv_estimate r_min;
  /**
   * cmH2O·s/L: (P1 - P3) / flow, which adds tissue and the redistribution of gas.
   */
  struct osv_estimate r_max;
  /**
   * cmH2O/L: (P3 - total PEEP) / volume.
   */
  struct osv_estimate e_static;
  /**
   * cmH2O/L: (P2 - P3) / volume.
   */
  struct osv_estimate delta_e;
  /**
   * Seconds: the time constant of the fall from P2.
   */
  struct osv_estimate tau;
  /**
   * cmH2O: P3 - total PEEP.
   */
  struct osv_estimate driving_pressure;
  /**
   * cmH2O: from an expiratory hold just before this breath, or else from the flow that
   * remained at the end of exhalation.
   */
  struct osv_estimate total_peep;
  /**
   * cmH2O: total PEEP less the PEEP at the airway.
   */
  struct osv_estimate intrinsic_peep;
  /**
   * Why the hold is not valid.
   */
  osv_reason reason;
  /**
   * The hold was tight and passive, and gave a plateau. Each estimate has its own validity too.
   */
  bool valid;
} osv_occlusion;

/**
 * An end-expiratory hold.
 */
typedef struct osv_expiratory_hold {
  /**
   * The host's counter at the release.
   */
  uint32_t end;
  /**
   * From the closing to the release.
   */
  osv_seconds duration;
  /**
   * cmH2O: the pressure at the airway just before the valves closed.
   */
  struct osv_estimate set_peep;
  /**
   * cmH2O: the pressure at the end of the hold.
   */
  struct osv_estimate total_peep;
  /**
   * cmH2O: total less set PEEP.
   */
  struct osv_estimate intrinsic_peep;
  /**
   * Why the hold is not valid.
   */
  osv_reason reason;
  /**
   * The hold was tight and passive, and gave a total PEEP.
   */
  bool valid;
} osv_expiratory_hold;

/**
 * The impedance at the tone, over a few of its cycles.
 */
typedef struct osv_tracking_point {
  /**
   * From the start of the breath to the middle of those cycles.
   */
  osv_seconds time;
  /**
   * NaN unless valid.
   */
  osv_resistance resistance;
  /**
   * NaN unless valid.
   */
  osv_resistance reactance;
  /**
   * The half-width of the 95 % interval of each. NaN unless valid.
   */
  osv_resistance margin;
  /**
   * Why it is not valid.
   */
  osv_reason reason;
  /**
   * Whether the resistance and reactance may be used.
   */
  bool valid;
  /**
   * In exhalation, rather than inspiration.
   */
  bool exhaling;
} osv_tracking_point;

/**
 * Resistance and reactance within one breath, at the tracking tone.
 */
typedef struct osv_tracking {
  /**
   * The host's counter at the start of inspiration.
   */
  uint32_t start;
  /**
   * Of the tone.
   */
  osv_hertz frequency;
  /**
   * cmH2O, from mean to peak: the tone as it reached the patient.
   */
  struct osv_estimate amplitude;
  /**
   * cmH2O·s/L, the mean over inspiration.
   */
  struct osv_estimate inspiratory_resistance;
  /**
   * cmH2O·s/L, the mean over inspiration.
   */
  struct osv_estimate inspiratory_reactance;
  /**
   * cmH2O·s/L, the mean over exhalation.
   */
  struct osv_estimate expiratory_resistance;
  /**
   * cmH2O·s/L, the mean over exhalation.
   */
  struct osv_estimate expiratory_reactance;
  /**
   * cmH2O·s/L, over the last second of exhalation (half a second at a neonate's tone), or its
   * last half if that is shorter.
   */
  struct osv_estimate end_expiratory_resistance;
  /**
   * cmH2O·s/L, over the same time.
   */
  struct osv_estimate end_expiratory_reactance;
  /**
   * L/cmH2O: −1 / (2π · frequency · reactance), where reactance is clearly negative.
   * Inertance, above all that of an undeclared tube, makes it larger than the lung's.
   */
  struct osv_estimate end_expiratory_compliance;
  /**
   * cmH2O·s/L: ΔXrs, mean inspiratory less mean expiratory reactance.
   */
  struct osv_estimate delta_reactance;
  /**
   * The ΔXrs from which this patient counts as flow limited.
   */
  osv_resistance limitation_threshold;
  /**
   * A ΔXrs too imprecise to be valid can still lie clearly on one side of the threshold.
   */
  osv_flow_limitation flow_limitation;
  /**
   * How many of `points` are filled.
   */
  uint32_t point_count;
  /**
   * In order of time.
   */
  struct osv_tracking_point points[OSV_MAX_TRACKING_POINTS];
} osv_tracking;

/**
 * One step of a trial, over the later two thirds of its breaths.
 */
typedef struct osv_peep_step {
  /**
   * As measured.
   */
  osv_pressure peep;
  /**
   * cmH2O·s/L, at the tone and at the end of exhalation.
   */
  struct osv_estimate reactance;
  /**
   * L/cmH2O: oscillatory or tidal, as the advice's basis says.
   */
  struct osv_estimate compliance;
  /**
   * Good breaths at this PEEP.
   */
  uint16_t breaths;
  /**
   * What it was ranked by had stopped drifting.
   */
  bool settled;
} osv_peep_step;

/**
 * The best step of the last decremental PEEP trial.
 */
typedef struct osv_peep_advice {
  /**
   * Whether `recommended` may be used.
   */
  bool valid;
  /**
   * Why not.
   */
  osv_reason reason;
  /**
   * The measured PEEP of the best step. NaN unless valid.
   */
  osv_pressure recommended;
  /**
   * The lowest step that cannot be told from the best. NaN unless valid.
   */
  osv_pressure lowest;
  /**
   * The highest step that cannot be told from the best. NaN unless valid.
   */
  osv_pressure highest;
  /**
   * Which way to go on, when the best PEEP is not bracketed.
   */
  osv_peep_direction direction;
  /**
   * What the steps were ranked by.
   */
  osv_peep_basis basis;
  /**
   * Of the tone. Zero if there was none.
   */
  osv_hertz frequency;
  /**
   * The host's counter at the trial's latest breath, which tells how old the advice is.
   */
  uint32_t measured_at;
  /**
   * How many of `steps` are filled.
   */
  uint32_t step_count;
  /**
   * From the highest PEEP down.
   */
  struct osv_peep_step steps[OSV_MAX_PEEP_STEPS];
} osv_peep_advice;

/**
 * One decision of a manoeuvre, with the numbers behind it. They are those of the PEEP that the
 * patient was at when it was made.
 */
typedef struct osv_manoeuvre_report {
  /**
   * Which manoeuvre.
   */
  osv_manoeuvre_kind kind;
  /**
   * What it decided.
   */
  osv_decision decision;
  /**
   * See the decision.
   */
  osv_reason reason;
  /**
   * The host's counter: at an ending, in the tick that it took effect; otherwise at the last
   * sample that the analysis had seen.
   */
  uint32_t counter;
  /**
   * Since the start.
   */
  osv_seconds elapsed;
  /**
   * Requested from now on.
   */
  osv_pressure peep;
  /**
   * The best step of a trial, or the lowest PEEP free of flow limitation. NaN until known.
   */
  osv_pressure best_peep;
  /**
   * At the end of the last breath. NaN before the first.
   */
  osv_pressure measured_peep;
  /**
   * Of the last breath, from its mechanics. NaN before the first.
   */
  osv_pressure plateau_pressure;
  /**
   * Of the last breath, or the pressure in the tick that passed a limit. NaN before the first.
   */
  osv_pressure peak_pressure;
  /**
   * Breaths at this PEEP.
   */
  uint32_t breaths;
  /**
   * cmH2O·s/L, at the tone and at the end of exhalation, over those breaths.
   */
  struct osv_estimate reactance;
  /**
   * cmH2O·s/L: the same at the trial's best step so far.
   */
  struct osv_estimate best_reactance;
  /**
   * L/cmH2O: tidal compliance over those breaths.
   */
  struct osv_estimate compliance;
  /**
   * cmH2O·s/L: ΔXrs in the last breath.
   */
  struct osv_estimate delta_reactance;
  /**
   * In the last breath.
   */
  osv_flow_limitation flow_limitation;
  /**
   * Valid occlusions so far.
   */
  uint32_t occlusions;
} osv_manoeuvre_report;

/**
 * Means over some breaths. A margin is the mean of the breaths' own, since much of their error
 * is shared.
 */
typedef struct osv_mechanics {
  /**
   * How many breaths, up to 65,535. With none, the plain numbers are zero and nothing is valid.
   */
  uint32_t breaths;
  /**
   * Airway pressure at the end of exhalation.
   */
  osv_pressure peep;
  /**
   * Through the flow sensor, into the patient.
   */
  osv_volume volume;
  /**
   * cmH2O/L, from the equation of motion.
   */
  struct osv_estimate elastance;
  /**
   * cmH2O·s/L, from the equation of motion.
   */
  struct osv_estimate resistance;
  /**
   * cmH2O·s/L, at the tone and the end of exhalation.
   */
  struct osv_estimate reactance;
  /**
   * The share of the breaths in which flow limitation was seen, from 0 to 1.
   */
  float flow_limited;
} osv_mechanics;

/**
 * A lasting change of the lung at unchanged settings, with its evidence. It is given once: the
 * lung as it now is becomes the next baseline.
 */
typedef struct osv_watch_alert {
  /**
   * The host's counter at the start of the breath that confirmed it.
   */
  uint32_t start;
  /**
   * What has happened.
   */
  osv_lung_change change;
  /**
   * The tone showed it. Otherwise the breaths' own pressure and flow did.
   */
  bool by_tone;
  /**
   * What set it off: the share of compliance lost, or the rise in the share of breaths that are
   * flow limited. It is a detector's reading; the measurements are in `before` and `now`.
   */
  float size;
  /**
   * What `size` had to stay above.
   */
  float threshold;
  /**
   * How much the share of tidal recoil that grows with the square of volume has risen.
   * Overdistension is a rise of more than half of `size`.
   */
  float bend;
  /**
   * The baseline.
   */
  struct osv_mechanics before;
  /**
   * The breaths that confirmed it.
   */
  struct osv_mechanics now;
} osv_watch_alert;

/**
 * The tone's amplitude was changed, or is at its limit and too small.
 */
typedef struct osv_tone_change {
  /**
   * The host's counter at the start of the last breath that was judged.
   */
  uint32_t start;
  /**
   * The amplitude in those breaths.
   */
  osv_pressure before;
  /**
   * The amplitude from now on.
   */
  osv_pressure amplitude;
  /**
   * In those breaths: the root mean square margin of end-expiratory resistance and reactance,
   * as a share of the impedance. A breath refused as imprecise counts as 0.15.
   */
  float precision;
  /**
   * What the host asked for, in the same terms.
   */
  float asked;
  /**
   * The largest amplitude allowed did not give that. It is said once, until precision returns.
   */
  bool falls_short;
} osv_tone_change;

/**
 * One member for each osv_event_kind.
 */
typedef union osv_event_data {
  struct osv_fault fault;
  struct osv_breath breath;
  struct osv_spectrum spectrum;
  struct osv_occlusion occlusion;
  struct osv_expiratory_hold expiratory_hold;
  struct osv_tracking tracking;
  struct osv_peep_advice peep_advice;
  struct osv_manoeuvre_report manoeuvre;
  struct osv_watch_alert watch;
  struct osv_tone_change tone;
  /**
   * Room for results to grow in, so that the size of an event never changes.
   */
  uint32_t reserved[254];
} osv_event_data;

/**
 * A result. Those of one breath come together, about half a second after it ends.
 */
typedef struct osv_event {
  /**
   * sizeof (osv_event).
   */
  uint32_t size;
  /**
   * Which member of `data` is filled.
   */
  osv_event_kind kind;
  /**
   * The result.
   */
  union osv_event_data data;
} osv_event;

/**
 * Impedance at one frequency. When it is not valid, resistance, reactance and margin are NaN.
 */
typedef struct osv_welch_bin {
  /**
   * Hz.
   */
  osv_hertz frequency;
  /**
   * cmH2O·s/L.
   */
  osv_resistance resistance;
  /**
   * cmH2O·s/L.
   */
  osv_resistance reactance;
  /**
   * cmH2O·s/L: the radius of the 95 % region about resistance and reactance.
   */
  osv_resistance margin;
  /**
   * γ², from 0 to 1. It is given whether or not the impedance is valid.
   */
  float coherence;
  /**
   * Why it is not valid.
   */
  osv_reason reason;
  /**
   * Whether the impedance may be used.
   */
  bool valid;
} osv_welch_bin;

/**
 * The oscillations in a recording.
 */
typedef struct osv_excitation {
  /**
   * sizeof (osv_excitation).
   */
  uint32_t size;
  /**
   * What shapes the flow.
   */
  osv_flow_pattern pattern;
  /**
   * How many of `tones` are filled.
   */
  uint32_t tone_count;
  /**
   * The multisine's tones, in rising order.
   */
  osv_hertz tones[OSV_MAX_FREQUENCIES];
  /**
   * A steady tone runs on through exhalation.
   */
  bool has_tracking_tone;
  /**
   * That tone, if there is one.
   */
  osv_hertz tracking_frequency;
} osv_excitation;

/**
 * One tone of a multisine: flow is amplitude · sin(2π · number · fundamental · t + phase).
 */
typedef struct osv_harmonic {
  /**
   * Cycles in one period of the multisine.
   */
  uint32_t number;
  /**
   * Flow, relative to the other harmonics'.
   */
  float amplitude;
  /**
   * Radians.
   */
  float phase;
} osv_harmonic;

/**
 * The shape of a periodic flow with zero mean.
 */
typedef struct osv_multisine {
  /**
   * Periods a second.
   */
  osv_hertz fundamental;
  /**
   * How many of `harmonics` are in use.
   */
  uint32_t count;
  /**
   * In rising order.
   */
  struct osv_harmonic harmonics[OSV_MAX_MULTISINE_TONES];
} osv_multisine;

/**
 * A manoeuvre to run. Start from osv_manoeuvre_defaults. Each kind reads only the fields it needs.
 */
typedef struct osv_manoeuvre {
  /**
   * sizeof (osv_manoeuvre).
   */
  uint32_t size;
  /**
   * An osv_manoeuvre_kind.
   */
  uint32_t kind;
  /**
   * The PEEP that the ventilator is set to now. It has no default.
   */
  osv_pressure present_peep;
  /**
   * Requested at once if the manoeuvre ends without an answer. It has no default.
   */
  osv_pressure fallback_peep;
  /**
   * The first step of a trial, or the most that a titration tries.
   */
  osv_pressure highest_peep;
  /**
   * No step lies lower.
   */
  osv_pressure lowest_peep;
  /**
   * Between steps: 1 cmH2O or more, and at most 16 steps in a trial.
   */
  osv_pressure peep_step;
  /**
   * A trial ends this far above its best step, though never above `highest_peep`.
   */
  osv_pressure peep_margin;
  /**
   * A trial recruits at this PEEP, before its descent and after it.
   */
  osv_pressure recruitment_peep;
  /**
   * Each of those two times. Zero, the default, for no recruitment.
   */
  osv_seconds recruitment_time;
  /**
   * The tone's amplitude in a trial or a titration, unless the host plays the tone.
   */
  osv_pressure tone;
  /**
   * Valid occlusions to average: 1 to 10.
   */
  uint32_t repeats;
  /**
   * Before each occlusion, for total PEEP. Zero for none.
   */
  osv_seconds expiratory_hold;
  /**
   * The occlusion itself: 1 s or more in an adult, and 3 s for all of its results.
   */
  osv_seconds inspiratory_hold;
} osv_manoeuvre;

/**
 * Room for one monitor, with some to spare for later releases.
 */
typedef struct osv_storage {
  /**
   * Only the library reads it.
   */
  uint64_t opaque[4096];
} osv_storage;

/**
 * What the host measured in one tick.
 */
typedef struct osv_sample {
  /**
   * sizeof (osv_sample).
   */
  uint32_t size;
  /**
   * One more than the last sample's, wrapping. Any other step is a gap.
   */
  uint32_t counter;
  /**
   * At the airway opening, or inside the machine if a circuit is declared.
   */
  osv_pressure pressure;
  /**
   * Into the patient.
   */
  osv_flow flow;
  /**
   * Read only with OSV_SAMPLE_OESOPHAGEAL.
   */
  osv_pressure oesophageal_pressure;
  /**
   * An OSV_PHASE_ value: what the ventilator does from this tick to the next.
   */
  uint32_t phase;
  /**
   * OSV_SAMPLE_ values, or-ed together.
   */
  uint32_t flags;
} osv_sample;

/**
 * One thing that the library proposes.
 */
typedef struct osv_proposal {
  /**
   * Means nothing unless active.
   */
  float value;
  /**
   * When false, ventilate as you would without the library.
   */
  bool active;
} osv_proposal;

/**
 * What the library proposes from this tick to the next.
 */
typedef struct osv_command {
  /**
   * sizeof (osv_command).
   */
  uint32_t size;
  /**
   * L/s: the enhanced waveform, in place of the host's own inspiratory flow.
   */
  struct osv_proposal inspiratory_flow;
  /**
   * L/s: the optimal waveform, in either direction in a closed circuit, in place of breaths.
   */
  struct osv_proposal periodic_flow;
  /**
   * cmH2O: the tracking tone, to add to the airway pressure.
   */
  struct osv_proposal oscillation;
  /**
   * Why waveforms are suspended. The enhanced waveform and the tone come back a second after
   * it has passed, unless it was a veto; an optimal waveform does not.
   */
  osv_reason hazard;
  /**
   * Why the manoeuvre was aborted, if it was.
   */
  osv_reason ending;
  /**
   * Where the manoeuvre stands.
   */
  osv_manoeuvre_state manoeuvre;
  /**
   * cmH2O: in place of the host's own PEEP.
   */
  struct osv_proposal peep;
  /**
   * Hold when this exhalation ends, for as long as this stays true, and announce the hold.
   */
  bool expiratory_hold;
  /**
   * Hold when this inspiration ends, for as long as this stays true, and announce the hold.
   */
  bool inspiratory_hold;
} osv_command;

/**
 * Half an hour of the trend.
 */
typedef struct osv_trend_period {
  /**
   * From its start to the start of the last breath that was reported.
   */
  osv_seconds age;
  /**
   * Of its breaths, but for those that were spoiled or in a manoeuvre.
   */
  struct osv_mechanics mechanics;
  /**
   * Bit n is set if an alert was raised for the change whose number is n.
   */
  uint32_t changes;
} osv_trend_period;

/**
 * What osv_get_trend fills in.
 */
typedef struct osv_trend {
  /**
   * sizeof (osv_trend).
   */
  uint32_t size;
  /**
   * The half hour that was asked for.
   */
  struct osv_trend_period period;
} osv_trend;

/**
 * A flow waveform. Set the fields that its kind needs, and leave the others zero.
 */
typedef struct osv_waveform {
  /**
   * sizeof (osv_waveform).
   */
  uint32_t size;
  /**
   * An OSV_WAVEFORM_ value.
   */
  uint32_t kind;
  /**
   * Enhanced: the tidal volume. Optimal and custom: peak to peak.
   */
  osv_volume volume;
  /**
   * Enhanced: how long the host's inspiration lasts, without any pause.
   */
  osv_seconds inspiratory_time;
  /**
   * Optimal and custom: they bring no fresh gas, so they are over by this time.
   */
  osv_seconds time_limit;
  /**
   * Custom: its shape, as from osv_design_multisine.
   */
  struct osv_multisine multisine;
} osv_waveform;

/**
 * Means over a short stretch of a breath.
 */
typedef struct osv_trace_bin {
  /**
   * Seconds.
   */
  osv_seconds duration;
  /**
   * cmH2O, beyond any declared tube.
   */
  osv_pressure pressure;
  /**
   * L/s.
   */
  osv_flow flow;
  /**
   * L/s².
   */
  float acceleration;
  /**
   * Litres, since the start of inspiration.
   */
  osv_volume volume;
  /**
   * cmH2O. Means nothing unless the trace has oesophageal pressure.
   */
  osv_pressure oesophageal;
  /**
   * The patient is free to exhale: this is neither inspiration nor a hold.
   */
  bool exhaling;
} osv_trace_bin;

/**
 * One breath, from the start of its inspiration, as the models of a breath take it.
 */
typedef struct osv_breath_trace {
  /**
   * How many of `bins` are in use.
   */
  uint32_t count;
  /**
   * L/s: how far the flow may be from the lung's, through leak or offset. It widens margins.
   */
  osv_flow flow_doubt;
  /**
   * Zero, or the number of the reason why these signals cannot be used.
   */
  uint16_t spoiled;
  /**
   * Whether the bins have oesophageal pressure.
   */
  bool has_oesophageal;
  /**
   * The muscles were at work, so that only the lung can be fitted.
   */
  bool effort;
  /**
   * Exhaled flow did not follow pressure, so exhalation is left out of the equation of motion.
   */
  bool flow_limited;
  /**
   * In order of time, with no gaps.
   */
  struct osv_trace_bin bins[OSV_MAX_TRACE_BINS];
} osv_breath_trace;

/**
 * One breath, for osv_fit_breath.
 */
typedef struct osv_trace {
  /**
   * sizeof (osv_trace).
   */
  uint32_t size;
  /**
   * The breath.
   */
  struct osv_breath_trace breath;
} osv_trace;

/**
 * Model A.
 */
typedef struct osv_airway_shunt_circuit {
  /**
   * Of the central airways, cmH2O·s/L.
   */
  osv_resistance rc;
  /**
   * Of the airway walls, cmH2O/L.
   */
  osv_elastance esh;
  /**
   * Of the peripheral airways, cmH2O·s/L.
   */
  osv_resistance rp;
  /**
   * Of the tissue, cmH2O/L.
   */
  osv_elastance et;
} osv_airway_shunt_circuit;

/**
 * Model B.
 */
typedef struct osv_viscoelastic_circuit {
  /**
   * Of the airways, cmH2O·s/L.
   */
  osv_resistance r1;
  /**
   * Static, cmH2O/L.
   */
  osv_elastance e1;
  /**
   * Of the tissue's dashpot, cmH2O·s/L.
   */
  osv_resistance r2;
  /**
   * Of the spring in series with that dashpot, cmH2O/L.
   */
  osv_elastance e2;
} osv_viscoelastic_circuit;

/**
 * Model C. Conversions give the faster pathway first.
 */
typedef struct osv_parallel_circuit {
  /**
   * cmH2O·s/L.
   */
  osv_resistance ra;
  /**
   * cmH2O/L.
   */
  osv_elastance ea;
  /**
   * cmH2O·s/L.
   */
  osv_resistance rb;
  /**
   * cmH2O/L.
   */
  osv_elastance eb;
} osv_parallel_circuit;

/**
 * One curve, read as each of the three circuits.
 */
typedef struct osv_equivalent_circuits {
  /**
   * Model A.
   */
  struct osv_airway_shunt_circuit airway_shunt;
  /**
   * Model B.
   */
  struct osv_viscoelastic_circuit viscoelastic;
  /**
   * Model C.
   */
  struct osv_parallel_circuit parallel;
  /**
   * Of the pressure's relaxation once flow stops.
   */
  osv_seconds tau;
} osv_equivalent_circuits;

/**
 * What an end-inspiratory occlusion after constant flow showed.
 */
typedef struct osv_occlusion_readings {
  /**
   * cmH2O·s/L.
   */
  osv_resistance r_min;
  /**
   * cmH2O·s/L.
   */
  osv_resistance r_max;
  /**
   * cmH2O/L.
   */
  osv_elastance e_static;
  /**
   * Of the relaxation.
   */
  osv_seconds tau;
  /**
   * How long the flow lasted.
   */
  osv_seconds inspiratory_time;
} osv_occlusion_readings;

/**
 * The impedance at one frequency.
 */
typedef struct osv_fit_point {
  /**
   * From 0.001 to 1,000 Hz.
   */
  osv_hertz frequency;
  /**
   * cmH2O·s/L.
   */
  osv_resistance resistance;
  /**
   * cmH2O·s/L, negative where elastance outweighs inertance.
   */
  osv_resistance reactance;
  /**
   * cmH2O·s/L: the 95 % half-width of each of the two. Zero if it is not known.
   */
  osv_resistance margin;
} osv_fit_point;

/**
 * The tissues at one frequency. These are arithmetic on one point, and as good as that point.
 */
typedef struct osv_tissue_mechanics {
  /**
   * cmH2O·s/L.
   */
  osv_resistance resistance;
  /**
   * cmH2O/L.
   */
  osv_elastance elastance;
  /**
   * Energy lost over energy stored (Fredberg and Stamenović, 1989). It is the same at every
   * frequency in constant-phase tissue.
   */
  float hysteresivity;
} osv_tissue_mechanics;

/**
 * What to fit, and how.
 */
typedef struct osv_fit_request {
  /**
   * sizeof (osv_fit_request).
   */
  uint32_t size;
  /**
   * An OSV_FAMILY_ value: the models to rank, if `model` is null.
   */
  uint32_t family;
  /**
   * A name such as "constant-phase", or null to find the best supported of `family`.
   */
  const char *model;
  /**
   * An OSV_WEIGHTING_ value, for a spectrum.
   */
  uint32_t weighting;
  /**
   * An OSV_ACROSS_ value, for a breath.
   */
  uint32_t across;
} osv_fit_request;

/**
 * All the memory of one fit, with some to spare for later releases. It needs no initialising and
 * no freeing. It may be used from any one context at a time, and shares nothing with a monitor.
 */
typedef struct osv_fitter {
  /**
   * Only the library reads it.
   */
  uint64_t opaque[1024];
} osv_fitter;

/**
 * One quantity of a fitted model. Show a clinician `estimate`. The rest is for study, and is
 * filled in even where the estimate is refused.
 */
typedef struct osv_fitted_value {
  /**
   * Valid if its margin is at most a tenth of it, or if it is precisely nil.
   */
  struct osv_estimate estimate;
  /**
   * Its value on the best curve, whether or not the data fix it.
   */
  float fitted;
  /**
   * In the same unit.
   */
  float standard_error;
  /**
   * The 95 % half-width, widened to take in any other minimum that fits as well.
   */
  float margin;
} osv_fitted_value;

/**
 * One model, fitted.
 */
typedef struct osv_model_fit {
  /**
   * The model's number.
   */
  uint32_t model;
  /**
   * Why the fit is not valid.
   */
  osv_reason reason;
  /**
   * Whether the model follows the data. Each value has a verdict of its own besides.
   */
  bool valid;
  /**
   * The residuals' standard deviation, in the unit of the data: Marchal's chi.
   */
  float residual;
  /**
   * `residual` over the mean size of the data: Marchal's d.
   */
  float relative_residual;
  /**
   * What was minimised: the root of the weighted sum of squares. Hantos's phi, under absolute
   * weights.
   */
  float criterion;
  /**
   * How many of `values` are in use.
   */
  uint32_t count;
  /**
   * In the order of the model's quantities.
   */
  struct osv_fitted_value values[OSV_MAX_FITTED_VALUES];
  /**
   * Private: the fitter's own description of the curve.
   */
  float unknowns[6];
} osv_model_fit;

/**
 * One model's place in a ranking.
 */
typedef struct osv_model_standing {
  /**
   * The model's number.
   */
  uint32_t model;
  /**
   * The corrected Akaike criterion: lower is better. NaN if the model could not be ranked.
   */
  float aicc;
  /**
   * `aicc` less that of the first.
   */
  float behind;
  /**
   * The residuals' standard deviation over the mean size of the data.
   */
  float relative_residual;
  /**
   * Why the model could not be ranked, or does not follow the data.
   */
  osv_reason reason;
  /**
   * These data cannot tell it from the first, being less than 4 behind. True of the first too.
   */
  bool tied;
  /**
   * No data could tell it from the first: both are readings of one curve.
   */
  bool same_curve;
} osv_model_standing;

/**
 * The models that were tried, best supported first.
 */
typedef struct osv_model_ranking {
  /**
   * How many of `standings` are in use.
   */
  uint32_t count;
  /**
   * Those that do not follow the data come after those that do, and the unranked last.
   */
  struct osv_model_standing standings[OSV_MAX_RANKED_MODELS];
} osv_model_ranking;

/**
 * A finished fit.
 */
typedef struct osv_fit_report {
  /**
   * sizeof (osv_fit_report).
   */
  uint32_t size;
  /**
   * The model asked for, or the best supported.
   */
  struct osv_model_fit fit;
  /**
   * Every model that was tried.
   */
  struct osv_model_ranking ranking;
} osv_fit_report;

/**
 * One airway and tissue that would give the spectrum.
 */
typedef struct osv_transfer_solution {
  /**
   * cmH2O·s/L.
   */
  struct osv_fitted_value airway_resistance;
  /**
   * cmH2O·s²/L.
   */
  struct osv_fitted_value airway_inertance;
  /**
   * cmH2O·s/L.
   */
  struct osv_fitted_value tissue_resistance;
} osv_transfer_solution;

/**
 * Every real solution for airway and tissue. The margins take the gas compliance as exact.
 */
typedef struct osv_transfer_solutions {
  /**
   * How many of `solutions` are in use: one or three, or none if the fit was refused.
   */
  uint32_t count;
  /**
   * Why no solution is valid.
   */
  osv_reason reason;
  /**
   * There are three, or noise may have hidden two. No estimate is then valid, and each
   * solution's values are in `fitted`.
   */
  bool ambiguous;
  /**
   * In order of rising airway resistance.
   */
  struct osv_transfer_solution solutions[3];
} osv_transfer_solutions;

/**
 * The signals at one instant.
 */
typedef struct osv_breath_sample {
  /**
   * cmH2O.
   */
  osv_pressure pressure;
  /**
   * L/s, positive into the patient.
   */
  osv_flow flow;
  /**
   * cmH2O, or NaN if it is not measured.
   */
  osv_pressure oesophageal;
} osv_breath_sample;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Fills in the defaults for a patient of this class. Set `sample_rate` afterwards.
 *
 * Requires: `config` may be written for `size` bytes.
 */
osv_status osv_config_defaults(struct osv_config *config, size_t size, uint32_t patient);

/**
 * Does one bounded slice of analysis, and gives its result if it has one.
 *
 * Call it until it returns OSV_IDLE, at least ten times a second. If it falls further behind,
 * samples are lost: waveforms are suspended, a manoeuvre is aborted, a fault is reported, and the
 * breath is refused.
 *
 * Requires: Background context.
 */
osv_status osv_process(struct osv_monitor *monitor, struct osv_event *event);

/**
 * Ends a recording. The next calls of osv_process report the last breath, which would otherwise
 * wait for the start of another. A ventilator has no need of it.
 *
 * Requires: Background context.
 */
osv_status osv_finish(struct osv_monitor *monitor);

/**
 * Hosted. Whole-cycle impedance and coherence by Welch's method, with Hann windows.
 *
 * It suits a periodic or a random excitation, but not breaths with passive exhalation. Bins lie
 * 1 / `segment` apart, up to half the sample rate; a missing sample is NaN. `bin_count` is set to
 * the number of bins, even when `capacity` is too small and OSV_ERROR_CAPACITY is returned.
 *
 * Requires: `pressure` and `flow` hold `count` samples each, and `bins` has room for `capacity`.
 */
osv_status osv_welch(const float *pressure,
                     const float *flow,
                     size_t count,
                     osv_hertz sample_rate,
                     osv_seconds segment,
                     float overlap,
                     struct osv_welch_bin *bins,
                     size_t capacity,
                     size_t *bin_count);

/**
 * Hosted. Finds the oscillations in up to ten minutes of signal. A missing sample is NaN.
 *
 * Requires: `pressure` and `flow` hold `count` samples each.
 */
osv_status osv_find_excitation(const float *pressure,
                               const float *flow,
                               size_t count,
                               osv_hertz sample_rate,
                               struct osv_excitation *excitation);

/**
 * Hosted. Designs a multisine for OSV_WAVEFORM_CUSTOM, with a low crest factor.
 *
 * Each of 1 to 9 rising frequencies moves, by 30 % at most, to a harmonic of `period` that avoids
 * the others' sums and differences. `amplitudes` are relative flows; null means equal ones.
 *
 * Requires: `frequencies`, and `amplitudes` unless it is null, hold `count` values each.
 */
osv_status osv_design_multisine(const osv_hertz *frequencies,
                                const float *amplitudes,
                                size_t count,
                                osv_seconds period,
                                struct osv_multisine *multisine);

/**
 * Hosted. Says how well up to 16 frequencies keep clear of each other's distortion.
 *
 * `clear_to_order` is set to the largest n, up to `order`, for which no sum or difference of n
 * tones or fewer comes within `resolution` of a tone. 2 is the least that a non-linear lung needs.
 *
 * Requires: `frequencies` holds `count` values.
 */
osv_status osv_check_frequencies(const osv_hertz *frequencies,
                                 size_t count,
                                 uint32_t order,
                                 osv_hertz resolution,
                                 uint32_t *clear_to_order);

/**
 * Fills in the defaults for an osv_manoeuvre_kind and an OSV_PATIENT_ class. They fit the default
 * envelope. Set `present_peep` and `fallback_peep` afterwards.
 *
 * Requires: `manoeuvre` may be written for `size` bytes.
 */
osv_status osv_manoeuvre_defaults(struct osv_manoeuvre *manoeuvre,
                                  size_t size,
                                  uint32_t kind,
                                  uint32_t patient);

/**
 * Starts a manoeuvre in the next tick. The configuration must allow it.
 *
 * From then until osv_acknowledge_manoeuvre, apply each command's PEEP and holds, and announce the
 * phase in each sample. Each decision is an OSV_EVENT_MANOEUVRE. Meanwhile the enhanced waveform
 * and the tone that were set wait, and an optimal waveform is ended.
 *
 * Requires: Background context.
 */
osv_status osv_start_manoeuvre(struct osv_monitor *monitor, const struct osv_manoeuvre *manoeuvre);

/**
 * Aborts the manoeuvre, if there is one, in the next tick. From the control loop, and to stop the
 * waveforms too, use OSV_SAMPLE_VETO.
 *
 * Requires: Background context.
 */
osv_status osv_stop_manoeuvre(struct osv_monitor *monitor);

/**
 * Takes PEEP back after OSV_DECISION_COMPLETED or OSV_DECISION_ABORTED. First make that event's
 * PEEP the ventilator's own setting, or choose another: the proposal ends in the next tick.
 *
 * OSV_ERROR_MANOEUVRE_UNDER_WAY says that osv_process has an ending still to report.
 *
 * Requires: Background context.
 */
osv_status osv_acknowledge_manoeuvre(struct osv_monitor *monitor);

/**
 * How much of an osv_storage this build of the library uses.
 */
size_t osv_state_size(void);

/**
 * Starts a monitor in `storage`, which must outlive it. There is nothing to free afterwards.
 *
 * Requires: `storage` may be written for `size` bytes, and no context is using a monitor in it.
 */
osv_status osv_init(struct osv_storage *storage,
                    size_t size,
                    const struct osv_config *config,
                    struct osv_monitor **monitor);

/**
 * Changes settings while the monitor runs, and keeps whatever they leave true.
 *
 * A new class, sample rate, tube, circuit or sensor setting starts the analysis again. New
 * frequencies, method or memory start only the spectrum again. An enhanced waveform and the tone
 * go on, and so must fit the new envelope. An optimal waveform stops if its limits change. A breath
 * under way is finished with plain flow, unless only frequencies, method or memory changed.
 * A new class or sample rate hands that breath back to the host instead. A manoeuvre is aborted by
 * any change but to the frequencies, method or memory.
 *
 * Requires: Background context.
 */
osv_status osv_configure(struct osv_monitor *monitor, const struct osv_config *config);

/**
 * Starts afresh for a new patient: waveforms stop, and everything measured is forgotten.
 * A manoeuvre is aborted, and its end must still be acknowledged.
 * Unlike osv_init, it may be called while the control loop is running.
 *
 * Requires: Background context.
 */
osv_status osv_reset(struct osv_monitor *monitor, const struct osv_config *config);

/**
 * An osv_status in plain English. The text is never null, and never freed.
 */
const char *osv_status_text(int32_t status);

/**
 * An osv_reason in plain English. The text is never null, and never freed.
 */
const char *osv_reason_text(uint16_t reason);

/**
 * Takes one sample and gives one command. It never waits, and its work is bounded.
 *
 * If `command` itself is sound it is always written, and is to be followed whatever the status.
 * OSV_ERROR_NOT_FINITE and OSV_ERROR_SAMPLE_RANGE say that the sample was taken as unusable.
 * A malformed call is a fault too: it suspends waveforms and aborts a manoeuvre, and a veto among
 * its flags counts.
 *
 * Requires: Control context.
 */
osv_status osv_tick(struct osv_monitor *monitor,
                    const struct osv_sample *sample,
                    struct osv_command *command);

/**
 * The version of the library that is running, as "1.2.3". The OSV_VERSION_ macros give that of the
 * header. A program runs on any library of its own major version that is not older than its header.
 */
const char *osv_version(void);

/**
 * Reads half an hour of the trend: 0 is the one under way, and OSV_TREND_PERIODS the oldest.
 *
 * Time is told by the samples' counter, from the first breath. A period before that has no
 * breaths. Only osv_reset clears the trend.
 *
 * Requires: Background context.
 */
osv_status osv_get_trend(struct osv_monitor *monitor,
                         uint32_t periods_ago,
                         struct osv_trend *trend);

/**
 * Has the watch learn a new baseline, which takes two minutes and 16 breaths.
 *
 * It notices a new PEEP, volume, pressure, rate or inspiratory time by itself. Call this for what
 * it cannot see, such as a new mode or the turning of the patient.
 *
 * Requires: Background context.
 */
osv_status osv_restart_watch(struct osv_monitor *monitor);

/**
 * Sets the flow waveform, from the next breath on.
 *
 * The enhanced waveform goes on until it is changed; set it again when the clinician changes the
 * tidal volume or the inspiratory time, and turn it off on leaving volume control. An optimal
 * waveform plays once, and not at all if a hazard comes before it starts.
 *
 * Requires: Background context.
 */
osv_status osv_set_waveform(struct osv_monitor *monitor, const struct osv_waveform *waveform);

/**
 * Sets the tracking tone's amplitude, which is half its peak-to-peak pressure. Zero turns it off.
 * About 1 cmH2O suits most patients.
 *
 * Requires: Background context.
 */
osv_status osv_set_tone(struct osv_monitor *monitor, osv_pressure amplitude);

/**
 * Plays the tone at the smallest amplitude, up to `most`, at which the 95 % margin of one breath's
 * end-expiratory resistance and reactance is `precision` of the impedance: 0.01 to 0.1.
 *
 * The amplitude is reviewed every 20 breaths, and each change is an OSV_EVENT_TONE. A manoeuvre
 * plays its own tone meanwhile. osv_set_tone, osv_reset or a veto ends the adapting.
 *
 * Requires: Background context.
 */
osv_status osv_adapt_tone(struct osv_monitor *monitor, float precision, osv_pressure most);

/**
 * Hosted. Starts a thread that takes over the monitor's background context. It looks for new
 * samples once in each `interval`, from 0.0001 to 0.1 s; 0.01 suits most hosts. It inherits the
 * caller's priority and signal mask. osv_tick goes on as before, and never waits for it.
 *
 * Until osv_worker_stop, only the thread that holds osv_worker_lock may call the monitor's other
 * functions. While no thread holds it, they give OSV_ERROR_WORKER_RUNNING.
 *
 * Requires: Background context. The monitor outlives the worker, and meets no osv_init meanwhile.
 */
osv_status osv_worker_start(struct osv_monitor *monitor,
                            osv_seconds interval,
                            struct osv_worker **worker);

/**
 * Hosted. Takes the oldest event, waiting up to `timeout` for one: OSV_IDLE if none came.
 * 256 events can wait. After that the oldest are dropped, and osv_worker_lost_events counts them.
 *
 * Requires: `worker` is running.
 */
osv_status osv_worker_next_event(const struct osv_worker *worker,
                                 osv_seconds timeout,
                                 struct osv_event *event);

/**
 * Hosted. As osv_get_trace, for the last OSV_EVENT_BREATH that osv_worker_next_event gave.
 *
 * Requires: `worker` is running.
 */
osv_status osv_worker_get_trace(const struct osv_worker *worker, struct osv_trace *trace);

/**
 * Hosted. How many events have been dropped because they were not taken in time. It wraps.
 *
 * Requires: `worker` is running.
 */
osv_status osv_worker_lost_events(const struct osv_worker *worker, uint32_t *count);

/**
 * Hosted. Makes the calling thread the background context, so that it may change settings. It
 * waits until the samples so far are analysed, and for any other thread that has the lock.
 * Nothing is analysed meanwhile, so call osv_worker_unlock within a tenth of a second.
 *
 * Requires: `worker` is running.
 */
osv_status osv_worker_lock(const struct osv_worker *worker);

/**
 * Hosted. Gives the background context back to the worker, from the thread that locked it.
 *
 * Requires: `worker` is running.
 */
osv_status osv_worker_unlock(const struct osv_worker *worker);

/**
 * Hosted. Ends the thread and frees the worker, with any events still waiting. The caller is the
 * background context again, and the monitor goes on. A null worker is ignored.
 *
 * Requires: No other thread is using the worker, or has its lock.
 */
void osv_worker_stop(struct osv_worker *worker);

/**
 * Models A, B and C, from model A. Like the other conversions, it gives OSV_ERROR_NOT_PHYSICAL
 * unless every element is finite and positive. A resistance in series with the rest may be zero.
 *
 * Requires: `circuits` may be written.
 */
osv_status osv_circuits_from_airway_shunt(const struct osv_airway_shunt_circuit *circuit,
                                          struct osv_equivalent_circuits *circuits);

/**
 * Models A, B and C, from model B.
 *
 * Requires: `circuits` may be written.
 */
osv_status osv_circuits_from_viscoelastic(const struct osv_viscoelastic_circuit *circuit,
                                          struct osv_equivalent_circuits *circuits);

/**
 * Models A, B and C, from model C, whose pathways must differ in time constant.
 *
 * Requires: `circuits` may be written.
 */
osv_status osv_circuits_from_parallel(const struct osv_parallel_circuit *circuit,
                                      struct osv_equivalent_circuits *circuits);

/**
 * Models A, B and C, from an end-inspiratory occlusion after constant flow.
 *
 * Requires: `circuits` may be written.
 */
osv_status osv_circuits_from_occlusion(const struct osv_occlusion_readings *readings,
                                       struct osv_equivalent_circuits *circuits);

/**
 * The impedance that the circuits predict, at any positive frequency.
 *
 * Requires: `point` may be written.
 */
osv_status osv_circuits_impedance(const struct osv_equivalent_circuits *circuits,
                                  osv_hertz frequency,
                                  struct osv_fit_point *point);

/**
 * The chest wall's impedance: the total less the lung's, which must be at the same frequency.
 *
 * Requires: `chest_wall` may be written.
 */
osv_status osv_chest_wall_point(const struct osv_fit_point *total,
                                const struct osv_fit_point *lung,
                                struct osv_fit_point *chest_wall);

/**
 * Tissue resistance, elastance and hysteresivity at one point, once an airway is taken from it.
 * Give the "raw" and "inertance" of a constant-phase fit, or zeros for a chest wall. It gives
 * OSV_ERROR_NOT_PHYSICAL if what is left is not elastic, or gives out energy.
 *
 * Requires: `tissue` may be written.
 */
osv_status osv_point_tissue(const struct osv_fit_point *point,
                            osv_resistance airway_resistance,
                            float airway_inertance,
                            struct osv_tissue_mechanics *tissue);

/**
 * The compliance of the gas in the chest at mid-breath, in L/cmH2O. `barometric` is absolute:
 * 1,033 cmH2O at sea level.
 *
 * Requires: `compliance` may be written.
 */
osv_status osv_gas_compliance(osv_volume thoracic_gas_volume,
                              osv_volume tidal_volume,
                              osv_pressure barometric,
                              float *compliance);

/**
 * Asks for the best-supported model of input impedance, weighted by the margins.
 *
 * Requires: `request` may be written for `size` bytes.
 */
osv_status osv_fit_request_defaults(struct osv_fit_request *request, size_t size);

/**
 * Begins a fit to at most OSV_MAX_FIT_POINTS points, in any order, and drops any earlier fit.
 * The points are copied. Points that cannot be fitted are no error: the result says what is wrong.
 *
 * Requires: `fitter` may be written, and `points` holds `count` points.
 */
osv_status osv_fit_points(struct osv_fitter *fitter,
                          const struct osv_fit_request *request,
                          const struct osv_fit_point *points,
                          size_t count);

/**
 * As osv_fit_points, with the valid points of a spectrum from osv_process.
 *
 * Requires: `fitter` may be written, and `spectrum` is as the library gave it.
 */
osv_status osv_fit_spectrum(struct osv_fitter *fitter,
                            const struct osv_fit_request *request,
                            const struct osv_spectrum *spectrum);

/**
 * Begins a fit to one breath, and drops any earlier fit. The trace is copied.
 *
 * Requires: `fitter` may be written, and `trace` was filled by the library, or zeroed before it was filled.
 */
osv_status osv_fit_breath(struct osv_fitter *fitter,
                          const struct osv_fit_request *request,
                          const struct osv_trace *trace);

/**
 * Does one bounded slice of a fit. Call it until it returns OSV_IDLE, at any pace.
 *
 * Requires: `fitter` is zeroed, or has had a fit begun in it.
 */
osv_status osv_fit_step(struct osv_fitter *fitter);

/**
 * The number of the next model after this one, or of the first after 0. After the last it is 0.
 */
uint32_t osv_model_next(uint32_t model);

/**
 * A model's name, such as "constant-phase". It is never freed. Null if there is no such model.
 */
const char *osv_model_name(uint32_t model);

/**
 * The name of one of a model's values, such as "raw". It is never freed. Null after the last.
 */
const char *osv_model_value_name(uint32_t model, uint32_t index);

/**
 * Its unit in ASCII, such as "cmH2O.s/L", or "" for a pure number. Null after the last.
 */
const char *osv_model_value_unit(uint32_t model, uint32_t index);

/**
 * Copies the fit and the ranking. It gives OSV_ERROR_NOT_FINISHED until osv_fit_step is idle.
 *
 * Requires: As osv_fit_step.
 */
osv_status osv_fit_result(const struct osv_fitter *fitter, struct osv_fit_report *report);

/**
 * One value of a finished fit, by a name such as "raw".
 *
 * Requires: As osv_fit_step, and `name` is a C string.
 */
osv_status osv_fit_value(const struct osv_fitter *fitter,
                         const char *name,
                         struct osv_fitted_value *value);

/**
 * The curve of a finished fit to a spectrum, at any positive frequency. It gives
 * OSV_ERROR_MODEL_DATA if there is no such curve.
 *
 * Requires: As osv_fit_step.
 */
osv_status osv_fit_curve(const struct osv_fitter *fitter,
                         osv_hertz frequency,
                         struct osv_fit_point *point);

/**
 * Splits a finished fit of the "transfer" model into airway and tissue, given the compliance of
 * the thoracic gas in L/cmH2O, as from osv_gas_compliance: at most OSV_MAX_GAS_COMPLIANCE.
 *
 * Requires: As osv_fit_step.
 */
osv_status osv_fit_transfer(const struct osv_fitter *fitter,
                            float gas_compliance,
                            struct osv_transfer_solutions *solutions);

/**
 * Copies the breath that osv_process has just reported. Call it straight after OSV_EVENT_BREATH:
 * once the analysis has moved on, it gives OSV_IDLE and a trace with no bins.
 *
 * Requires: Background context.
 */
osv_status osv_get_trace(struct osv_monitor *monitor, struct osv_trace *trace);

/**
 * Makes a trace of the caller's own samples, from the start of one inspiration to the start of the
 * next: at most OSV_MAX_TRACE_SAMPLES. They are taken at their word, so set the trace's `effort`
 * and `flow_limited` afterwards if they apply. After an error in the samples it has no bins.
 *
 * Requires: `samples` holds `count` samples.
 */
osv_status osv_make_trace(const struct osv_breath_sample *samples,
                          size_t count,
                          osv_hertz sample_rate,
                          struct osv_trace *trace);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* OSCIVENT_H */
