/* One monitor, driven a sample at a time, with every call counted and every answer kept. */
#ifndef WARD_H
#define WARD_H

#include "rig.h"

typedef struct {
    osv_monitor *monitor;
    osv_config config;
    osv_sample sample;     /* its counter and flags carry over from tick to tick */
    osv_spectrum spectrum; /* the last of the whole respiratory system */
    osv_trace trace;       /* the last breath */
    uint32_t valid;        /* a bit for each kind of event that has had a valid result */
    bool background_stalled;
} ward_state;

extern ward_state ward;

void ward_open(const char *results);
void ward_close(void);
void ventilate(float seconds);
/* Ranks every model of a family, on the last spectrum or the last breath. */
void fit_models(uint32_t family);
/* Half a minute of calls and faults in a fixed random order. */
void interleave_orders(void);

void succeed(osv_status status);
#define SET(call) succeed(COUNTED(CALL_SETTINGS, call))

#endif
