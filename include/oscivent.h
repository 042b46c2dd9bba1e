// oscivent: oscillatory respiratory mechanics for ventilators.
//
// Life cycle  Fill in an osv_config with osv_config_defaults, and start a monitor with osv_init or
//             osv_init_stages. Call osv_tick in each tick of the control loop, and osv_process from
//             a background task. Those are below. Each other topic has a header in oscivent/.
// Units       cmH2O, litres and seconds. Flow into the patient is positive.
// Memory      The caller owns all of it. The library keeps no pointer that it is given, other than
//             to storage, and has no global state and no clock.
// Contexts    osv_tick belongs to the control loop. Every other function that takes a monitor
//             belongs to one background task. The two may run at once, or interrupt each other;
//             neither may be entered twice at once. Functions with no monitor run anywhere.
// Sizes       A struct that begins with `size` needs it set to the struct's sizeof, whichever way
//             the struct travels. The _defaults functions do that. The size of any earlier release
//             is accepted too, and nothing beyond it is read or written.
// Status      A call that returns an OSV_ERROR_ has changed nothing, unless its comment says
//             otherwise. OSV_OK says that the call worked; each result says whether it is valid.
// Growth      Later releases add values to enumerations, and fields at the ends of an event's
//             members and of structs that begin with `size`. Other structs and the lengths of
//             arrays are fixed. Ignore kinds of event that you do not know.
// Hosted      Functions marked "Hosted" need an operating system, and firmware builds lack them.
//
// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from the Rust sources by `make header`.

#ifndef OSCIVENT_H
#define OSCIVENT_H

#include "oscivent/types.h"
#include "oscivent/config.h"
#include "oscivent/command.h"
#include "oscivent/event.h"
#include "oscivent/breath.h"
#include "oscivent/circuit.h"
#include "oscivent/muscles.h"
#include "oscivent/brief_holds.h"
#include "oscivent/occlusion.h"
#include "oscivent/waveform.h"
#include "oscivent/impedance.h"
#include "oscivent/tone.h"
#include "oscivent/peep.h"
#include "oscivent/manoeuvre.h"
#include "oscivent/watch.h"
#include "oscivent/model.h"
#include "oscivent/hosted.h"

#define OSV_VERSION_MAJOR 1
#define OSV_VERSION_MINOR 0
#define OSV_VERSION_PATCH 0

// Enough storage for a monitor with no optional stages, on any processor. Add the OSV_..._BYTES of
// each stage that you name. Later releases keep within these sizes.
#define OSV_BASE_BYTES 20480

// Room for a monitor that osv_init starts, in this and every later release.
typedef struct osv_storage {
  // Only the library reads it.
  uint64_t opaque[4096];
} osv_storage;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Starts a monitor in `storage`, with the stages of release 1.0: impedance, occlusion, tracking,
// PEEP, manoeuvres, watch and tone adaptation. The storage must outlive the monitor and never move.
// There is nothing to free afterwards.
//
// Requires: `storage` may be written for `size` bytes, and no context is using a monitor in it.
osv_status osv_init(struct osv_storage *storage,
                    size_t size,
                    const osv_config *config,
                    osv_monitor **monitor);

// As osv_init, with only the stages that are named, in any order. Faults and breaths are always
// reported. A call that needs a stage which is not there gives OSV_ERROR_STAGE_ABSENT.
//
// This way of starting also gives `max_optimal_time` a short default.
//
// Requires: As osv_init. `storage` is aligned as a uint64_t is, and `stages` holds `count` stages.
osv_status osv_init_stages(void *storage,
                           size_t size,
                           const osv_config *config,
                           const osv_stage *const *stages,
                           size_t count,
                           osv_monitor **monitor);

// How much of an osv_storage osv_init uses, in this build of the library.
size_t osv_state_size(void);

// The storage that osv_init_stages needs for these stages, in this build of the library. It is zero
// if a stage is null, or there are more than OSV_MAX_STAGES.
//
// Requires: `stages` holds `count` stages.
size_t osv_state_size_for(const osv_stage *const *stages, size_t count);

// Changes settings while the monitor runs, and keeps whatever they leave true. New limits hold from
// the next tick.
//
// A new class, sample rate, tube, circuit or sensor setting starts the analysis again. New
// frequencies, method or memory start only the spectrum again. An enhanced waveform and the tone
// go on, and so must fit the new envelope. An optimal waveform stops if its limits change. A breath
// under way is finished with plain flow, unless only frequencies, method or memory changed.
// A new class or sample rate hands that breath back to the host instead. A manoeuvre is aborted by
// any change but to the frequencies, method or memory.
//
// Requires: Background context.
osv_status osv_configure(osv_monitor *monitor, const osv_config *config);

// Starts afresh for a new patient: waveforms stop, and everything measured is forgotten.
// A manoeuvre is aborted, and its end must still be acknowledged.
// Unlike osv_init, it may be called while the control loop is running.
//
// Requires: Background context.
osv_status osv_reset(osv_monitor *monitor, const osv_config *config);

// Takes one sample and gives one command. It never waits, and its work is bounded.
//
// If `command` itself is sound it is always written, and is to be followed whatever the status.
// OSV_ERROR_NOT_FINITE and OSV_ERROR_SAMPLE_RANGE say that the sample was taken as unusable.
// A malformed call is a fault too: it suspends waveforms and aborts a manoeuvre, and a veto among
// its flags counts.
//
// Requires: Control context.
osv_status osv_tick(osv_monitor *monitor, const osv_sample *sample, osv_command *command);

// Does one bounded slice of analysis, and gives its result if it has one.
//
// Call it until it returns OSV_IDLE, at least ten times a second. If it falls further behind,
// samples are lost: waveforms are suspended, a manoeuvre is aborted, a fault is reported, and the
// breath is refused.
//
// Requires: Background context.
osv_status osv_process(osv_monitor *monitor, osv_event *event);

// Ends a recording. The next calls of osv_process report the last breath, which would otherwise
// wait for the start of another. A ventilator has no need of it.
//
// Requires: Background context.
osv_status osv_finish(osv_monitor *monitor);

// The version of the library that is running, as "1.2.3". The OSV_VERSION_ macros give that of the
// header. A program runs on any library of its own major version that is not older than its header.
const char *osv_version(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif
