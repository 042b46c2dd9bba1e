/*
 * The firmware of a small two-limb ventilator: assist-control by volume, with a flow trigger, holds
 * and a circuit test. It has its own breath logic, and knows nothing of the simulator.
 * It has no alarms, so it is an example of the integration and not of a ventilator.
 */
#ifndef VENTILATOR_H
#define VENTILATOR_H

#include <math.h>

#include "oscivent.h"

#define TICKS_A_SECOND 500
/* L/s. The tone in exhalation is made by the expiratory valve, which can only withhold this flow. */
#define BIAS_FLOW 0.25f
/* L/s: 3 L/min. */
#define TRIGGER_FLOW 0.05f
/* Seconds of exhalation in which the valves may still ring, and so may not trigger. */
#define REFRACTORY_TIME 0.4f
/* Seconds. PEEP is trimmed so slowly that the loop ignores the tone. */
#define PEEP_TRIM_TIME 1.0f
/* cmH2O s/L: about an adult's impedance at the tone. It sets only how loud the tone is. */
#define NOMINAL_IMPEDANCE 10.0f

/* One pressure transducer and one flow sensor on each limb, inside the machine. */
typedef struct {
    float inspiratory_pressure, expiratory_pressure;
    float inspiratory_flow, expiratory_flow;
} sensor_readings;

typedef struct {
    float inspiratory_flow;
    float expiratory_pressure; /* above which the expiratory valve opens */
    bool expiratory_shut;
} valve_orders;

typedef struct {
    /* What the clinician sets. */
    float tidal_volume, inspiratory_time, rate, peep;

    osv_config config;
    osv_monitor *monitor;
    uint64_t storage[(OSV_BASE_BYTES + OSV_CIRCUIT_TEST_BYTES + OSV_IMPEDANCE_BYTES +
                      OSV_OCCLUSION_BYTES + OSV_TRACKING_BYTES + OSV_MANOEUVRES_BYTES) /
                     sizeof(uint64_t)];

    uint32_t counter;
    uint32_t phase; /* an OSV_PHASE_ value. It is unknown until ventilation starts */
    uint32_t ticks_in_phase;
    uint32_t triggered_breaths;
    float valve_volume; /* the tidal volume, and what the hoses take of it */
    float peep_trim;
    osv_command command;           /* from the last tick */
    osv_circuit_step circuit_step; /* followed while the phase is unknown */
} ventilator;

/* Names only the stages that this machine uses, so that the linker drops the others. */
static inline osv_status ventilator_power_on(ventilator *v) {
    const osv_stage *stages[] = {osv_stage_circuit_test(), osv_stage_impedance(),
                                 osv_stage_occlusion(), osv_stage_tracking(),
                                 osv_stage_manoeuvres()};
    osv_status status = osv_config_defaults(&v->config, sizeof v->config, OSV_PATIENT_ADULT);
    v->config.sample_rate = TICKS_A_SECOND;
    v->config.allow_manoeuvres = 1;
    v->command.size = sizeof v->command;
    v->circuit_step.size = sizeof v->circuit_step;
    v->phase = OSV_PHASE_UNKNOWN;
    return status != OSV_OK ? status
                            : osv_init_stages(v->storage, sizeof v->storage, &v->config, stages,
                                              sizeof stages / sizeof *stages, &v->monitor);
}

/* Takes the circuit test's settings, forgets its signals, and begins to ventilate. */
static inline osv_status ventilator_start(ventilator *v, const osv_circuit_test *test) {
    osv_status status = osv_apply_circuit_test(test, &v->config);
    if (status != OSV_OK)
        return status;
    v->config.bias_flow = BIAS_FLOW;
    v->valve_volume = v->tidal_volume;
    v->phase = OSV_PHASE_EXHALATION;
    v->ticks_in_phase = 0;
    return osv_reset(v->monitor, &v->config);
}

/* The library's volumes for the valve include what the hoses store, so the host adds that. */
static inline void ventilator_compensate(ventilator *v, const osv_breath *breath) {
    const float stored = v->config.circuit_compliance * (breath->peak_pressure - breath->peep);
    v->valve_volume = v->tidal_volume + stored;
}

static inline bool has_lasted(const ventilator *v, float seconds) {
    return v->ticks_in_phase >= (uint32_t)lroundf(seconds * TICKS_A_SECOND);
}

/*
 * The phase of the coming tick. It is decided before osv_tick, so from the last tick's command:
 * a hold begins only where its phase would have ended, and ends one tick after it is withdrawn.
 */
static inline uint32_t next_phase(ventilator *v) {
    const osv_command *last = &v->command;
    switch (v->phase) {
    case OSV_PHASE_INSPIRATION:
        if (!has_lasted(v, v->inspiratory_time))
            return OSV_PHASE_INSPIRATION;
        return last->inspiratory_hold ? OSV_PHASE_INSPIRATORY_HOLD : OSV_PHASE_EXHALATION;
    case OSV_PHASE_INSPIRATORY_HOLD:
        return last->inspiratory_hold ? OSV_PHASE_INSPIRATORY_HOLD : OSV_PHASE_EXHALATION;
    case OSV_PHASE_EXHALATION:
        /* The raw flow carries the tone, which is several times the trigger's threshold. */
        if (has_lasted(v, REFRACTORY_TIME) && last->trigger_flow > TRIGGER_FLOW) {
            v->triggered_breaths++;
            return OSV_PHASE_INSPIRATION;
        }
        if (!has_lasted(v, 60 / v->rate - v->inspiratory_time))
            return OSV_PHASE_EXHALATION;
        return last->expiratory_hold ? OSV_PHASE_EXPIRATORY_HOLD : OSV_PHASE_INSPIRATION;
    case OSV_PHASE_EXPIRATORY_HOLD:
        return last->expiratory_hold ? OSV_PHASE_EXPIRATORY_HOLD : OSV_PHASE_INSPIRATION;
    default:
        return OSV_PHASE_UNKNOWN;
    }
}

static inline float proposed_or(osv_proposal proposal, float own) {
    return proposal.active ? proposal.value : own;
}

/* A valve that meters flow cannot also set a pressure, so the tone is turned into a flow. */
static inline valve_orders inspire(const ventilator *v) {
    const float flow =
        proposed_or(v->command.inspiratory_flow, v->valve_volume / v->inspiratory_time);
    const float tone = proposed_or(v->command.oscillation, 0) / NOMINAL_IMPEDANCE;
    return (valve_orders){.inspiratory_flow = fmaxf(flow + tone, 0), .expiratory_shut = true};
}

/* The bias flow raises pressure above the valve's threshold. The trim takes that out. */
static inline valve_orders exhale(ventilator *v, float pressure) {
    const float peep = proposed_or(v->command.peep, v->peep);
    const bool has_emptied = fabsf(v->command.trigger_flow) < TRIGGER_FLOW;
    if (has_lasted(v, REFRACTORY_TIME) && has_emptied)
        v->peep_trim += (peep - pressure) / (PEEP_TRIM_TIME * TICKS_A_SECOND);
    const float threshold = peep + v->peep_trim + proposed_or(v->command.oscillation, 0);
    return (valve_orders){.inspiratory_flow = BIAS_FLOW, .expiratory_pressure = threshold};
}

/* One tick of the control loop. */
static inline valve_orders ventilator_tick(ventilator *v, const sensor_readings *read) {
    const uint32_t phase = next_phase(v);
    v->ticks_in_phase = phase == v->phase ? v->ticks_in_phase + 1 : 1;
    v->phase = phase;

    const osv_sample sample = {
        .size = sizeof sample,
        .counter = v->counter++,
        .pressure = (read->inspiratory_pressure + read->expiratory_pressure) / 2,
        .flow = read->inspiratory_flow - read->expiratory_flow,
        .phase = phase};
    /* The command is to be followed even if the sample was refused. */
    osv_tick(v->monitor, &sample, &v->command);

    valve_orders orders = {0};
    switch (phase) {
    case OSV_PHASE_INSPIRATION:
        return inspire(v);
    case OSV_PHASE_EXHALATION:
        return exhale(v, sample.pressure);
    case OSV_PHASE_UNKNOWN:
        /* With no step under way this leaves both at zero, which vents the circuit. */
        osv_circuit_step_valves(&v->circuit_step, sample.counter, &orders.inspiratory_flow,
                                &orders.expiratory_pressure);
        return orders;
    default:
        return (valve_orders){.expiratory_shut = true};
    }
}

#endif
