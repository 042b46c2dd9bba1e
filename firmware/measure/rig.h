/*
 * What the course needs around it. On the host, a virtual patient answers the library's commands,
 * and the samples are recorded. On the target they are replayed, and each call is counted.
 */
#ifndef RIG_H
#define RIG_H

#include <stdio.h>

#include "oscivent.h"
#include "oscivent_sim.h"

/* Something that a clinician, or bad luck, does to the patient. */
typedef enum {
    TIDAL_VOLUME,
    INSPIRATORY_TIME,
    PEEP,
    INSPIRATORY_HOLD,
    EXPIRATORY_HOLD,
    COUGH,
    DISCONNECTION, /* 1, and then 0 */
    TUBE,          /* Rohrer's first coefficient. The second is the same. */
    LEAK,
    EFFORT,
} intervention;

/* tools/calls.py has the same numbers. */
typedef enum { CALL_TICK, CALL_PROCESS, CALL_SETTINGS, CALL_FIT, NEW_SCENE } call_kind;

/* The Makefile defines EVERY_STAGE from the header, so that no new stage can be left out. */

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* `preset` is an osv_sim_preset. */
void patient_admit(uint32_t preset, float sample_rate);
void patient_undergo(intervention what, double amount);
void patient_read(osv_sample *sample);
void patient_drive(const osv_command *command);

void meter_start(void);
/* Gives `status` back. */
osv_status meter_stop(call_kind kind, osv_status status);
#define COUNTED(kind, call) (meter_start(), meter_stop(kind, call))

/* Runs the course, and writes all that the library says to a file. */
void run_course(const char *results);

/* Each ends the program if it cannot do its job. */
FILE *open_file(const char *name, const char *mode);
void write_file(FILE *file, const void *data, size_t size);
void require(bool holds, const char *otherwise);

#endif
