/* A virtual adult who triggers pressure support, and the true pull of their muscles. */
#ifndef BREATHING_H
#define BREATHING_H

#include "bedside.h"
#include "check.h"

#define RATE 100
#define MOST_TICKS (300 * RATE)

static bedside bed;
static uint64_t memory[2 * sizeof(osv_storage) / sizeof(uint64_t)];
/* The muscles' pressure and the ventilator's phase in each tick, by the host's counter. */
static double true_pull[MOST_TICKS];
static uint32_t true_phase[MOST_TICKS];

static inline void set_effort(double amplitude, double rate) {
    osv_sim_disturbances disturbances;
    sim_must(osv_sim_preset_bedside(OSV_SIM_PRESET_ARDS, &disturbances));
    disturbances.effort.amplitude = amplitude;
    disturbances.effort.rate = rate;
    disturbances.effort.duration = 0.9;
    disturbances.effort.variability = 0.1;
    sim_must(osv_sim_set_disturbances(bed.patient, &disturbances));
}

/* The monitor has the stages of osv_init, and allows manoeuvres. */
static inline void admit_breathing(void) {
    bedside_open(&bed, OSV_SIM_PRESET_ARDS, RATE);
    bed.ventilator.mode = OSV_SIM_MODE_PRESSURE_SUPPORT;
    bed.ventilator.inspiratory_pressure = 10;
    bed.ventilator.rate = 8;
    bed.ventilator.trigger_flow = 0.04;
    sim_must(osv_sim_set_ventilator(bed.patient, &bed.ventilator));
    set_effort(8, 18);
    bed.config.allow_manoeuvres = 1;
    CHECK_OK(osv_configure(bed.monitor, &bed.config));
}

static inline void use_stages_for_breathing(void) {
    const osv_stage *stages[] = {osv_stage_muscles(), osv_stage_brief_holds()};
    CHECK_OK(osv_init_stages(memory, sizeof memory, &bed.config, stages, 2, &bed.monitor));
}

/* The control loop alone. */
static inline void tick(void) {
    osv_sample sample = bedside_sample(&bed);
    CHECK(sample.counter < MOST_TICKS);
    true_phase[sample.counter] = sample.phase;
    sim_must(osv_sim_true_muscle_pressure(bed.patient, &true_pull[sample.counter]));
    must(osv_tick(bed.monitor, &sample, &bed.command));
    bedside_drive_valves(&bed, &bed.command);
}

/* Runs both contexts until an event of this kind comes, for `seconds` at most. */
static inline int next_event(osv_event_kind kind, double seconds, osv_event *event) {
    event->size = sizeof *event;
    for (long ticks = (long)(seconds * RATE);; ticks--, tick()) {
        while (osv_process(bed.monitor, event) == OSV_OK) {
            if (event->kind == kind && kind != OSV_EVENT_NONE) {
                return 1;
            }
        }
        if (ticks == 0) {
            return 0;
        }
    }
}

static inline void run_for(double seconds) {
    osv_event event;
    next_event(OSV_EVENT_NONE, seconds, &event);
}

static inline double peak_pull(uint32_t first, uint32_t last) {
    double peak = 0;
    for (uint32_t counter = first; counter <= last; counter++) {
        peak = fmax(peak, true_pull[counter]);
    }
    return peak;
}

#endif
