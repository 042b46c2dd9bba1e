/*
 * The ventilator that the examples share: a virtual patient in place of sensors and valves.
 * bedside_tick is what a real control loop would do.
 */
#ifndef BEDSIDE_H
#define BEDSIDE_H

#include <stdio.h>
#include <stdlib.h>

#include "wiring.h"

typedef struct {
    osv_storage storage;
    osv_config config;
    osv_monitor *monitor;
    osv_sim *patient;
    osv_sim_ventilator ventilator;
    uint32_t counter;
    uint32_t flags;      /* OSV_SAMPLE_ values for the coming samples */
    osv_command command; /* from the last tick */
} bedside;

static inline void must(osv_status status) {
    if (status < 0) {
        fprintf(stderr, "oscivent: %s\n", osv_status_text(status));
        exit(EXIT_FAILURE);
    }
}

static inline void sim_must(osv_sim_status status) {
    if (status != OSV_SIM_STATUS_OK) {
        fprintf(stderr, "virtual patient: %s\n", osv_sim_last_error());
        exit(EXIT_FAILURE);
    }
}

/* A patient with sensor noise and a heartbeat, and a monitor with the defaults for their size. */
static inline void bedside_open(bedside *bed, uint32_t preset, float sample_rate) {
    osv_sim_disturbances disturbances;
    sim_must(osv_sim_create(preset, sample_rate, 1, &bed->patient));
    sim_must(osv_sim_preset_bedside(preset, &disturbances));
    sim_must(osv_sim_set_disturbances(bed->patient, &disturbances));
    sim_must(osv_sim_get_ventilator(bed->patient, &bed->ventilator));

    uint32_t size = preset == OSV_SIM_PRESET_NEONATE ? OSV_PATIENT_NEONATE
                    : preset == OSV_SIM_PRESET_CHILD ? OSV_PATIENT_CHILD
                                                     : OSV_PATIENT_ADULT;
    must(osv_config_defaults(&bed->config, sizeof bed->config, size));
    bed->config.sample_rate = sample_rate;
    must(osv_init(&bed->storage, sizeof bed->storage, &bed->config, &bed->monitor));
    bed->counter = bed->flags = 0;
    bed->command.size = sizeof bed->command;
}

static inline void bedside_close(bedside *bed) { osv_sim_destroy(bed->patient); }

static inline void bedside_set_peep(bedside *bed, double peep) {
    bed->ventilator.peep = peep;
    sim_must(osv_sim_set_ventilator(bed->patient, &bed->ventilator));
}

/* Shapes the breaths that the clinician set. */
static inline void bedside_play_enhanced(bedside *bed) {
    osv_waveform waveform = {.size = sizeof waveform,
                             .kind = OSV_WAVEFORM_ENHANCED,
                             .volume = (float)bed->ventilator.tidal_volume,
                             .inspiratory_time = (float)bed->ventilator.inspiratory_time};
    must(osv_set_waveform(bed->monitor, &waveform));
}

/* Reads the sensors, and counts the tick. */
static inline osv_sample bedside_sample(bedside *bed) {
    osv_sample sample = {.size = sizeof sample, .counter = bed->counter++, .flags = bed->flags};
    sim_must(read_sensors(bed->patient, &sample));
    return sample;
}

static inline void bedside_drive_valves(bedside *bed, const osv_command *command) {
    sim_must(follow_command(bed->patient, command));
}

/* The control loop: read the sensors, ask the library, drive the valves. */
static inline void bedside_tick(bedside *bed) {
    osv_sample sample = bedside_sample(bed);
    must(osv_tick(bed->monitor, &sample, &bed->command));
    bedside_drive_valves(bed, &bed->command);
}

/* Runs both contexts for a while. Gives how many events of one kind came, and the last of them. */
static inline int bedside_run(bedside *bed, double seconds, osv_event_kind kind, osv_event *last) {
    osv_event event = {.size = sizeof event};
    int count = 0;
    for (long ticks = (long)(seconds * bed->config.sample_rate); ticks > 0; ticks--) {
        bedside_tick(bed);
        while (osv_process(bed->monitor, &event) == OSV_OK) {
            if (event.kind == kind && kind != OSV_EVENT_NONE) {
                *last = event;
                count++;
            }
        }
    }
    return count;
}

#endif
