/* PEEP advice as C sees it, against the share of the virtual lung that is really open. */
#include <stddef.h>

#include "bedside.h"
#include "check.h"

#define STEPS 8

static bedside bed;
static osv_event event;
static double collapsed[STEPS];

/* Minute-long steps from 20 down to 6 cmH2O, and then back up, which ends the last of them. */
static const osv_peep_advice *descend(uint32_t preset) {
    bedside_open(&bed, preset, 100);
    CHECK_OK(osv_set_tone(bed.monitor, 2));
    for (int i = 0; i < STEPS; i++) {
        osv_sim_state state;
        bedside_set_peep(&bed, 20 - 2 * i);
        bedside_run(&bed, 60, OSV_EVENT_PEEP_ADVICE, &event);
        sim_must(osv_sim_true_state(bed.patient, &state));
        collapsed[i] = 1 - state.open_share;
    }
    bedside_set_peep(&bed, 20);
    bedside_run(&bed, 15, OSV_EVENT_PEEP_ADVICE, &event);
    bedside_close(&bed);
    const osv_peep_advice *advice = &event.data.peep_advice;
    CHECK(advice->valid && advice->step_count == STEPS);
    return advice;
}

static int step_at(double peep) { return (int)lround((20 - peep) / 2); }

static void a_level_lung_gets_the_lowest_step_before_collapse(void) {
    const osv_peep_advice *advice = descend(OSV_SIM_PRESET_ARDS_LEVEL);
    int best = step_at(advice->recommended);
    CHECK(advice->rule == OSV_PEEP_RULE_KNEE && !advice->tidal_recruitment);
    CHECK(collapsed[best] <= 0.05 && collapsed[best + 2] > 0.02);
    for (int i = 0; i < STEPS; i++) {
        CHECK(fabs(advice->details[i].derecruited.value - collapsed[i]) < 0.05);
    }
}

static void an_overdistended_lung_gets_its_peak(void) {
    const osv_peep_advice *advice = descend(OSV_SIM_PRESET_ARDS);
    CHECK(advice->rule == OSV_PEEP_RULE_PEAK && !advice->tidal_recruitment);
    CHECK(collapsed[step_at(advice->recommended)] <= 0.05);
    const osv_estimate rise = advice->details[0].reactance_rise;
    CHECK(rise.value + rise.margin < 0);
}

static void a_lung_that_reopens_is_kept_open_where_tidal_compliance_would_not(void) {
    const osv_peep_advice *advice = descend(OSV_SIM_PRESET_ARDS_CYCLIC);
    int tidal = 0;
    for (int i = 1; i < STEPS; i++) {
        tidal = advice->details[i].tidal_compliance > advice->details[tidal].tidal_compliance
                    ? i
                    : tidal;
    }
    CHECK(advice->tidal_recruitment);
    CHECK(collapsed[step_at(advice->recommended)] <= 0.05 && collapsed[tidal] > 0.1);
}

/* Runs a trial in a patient who pulls with each breath, and gives its last report. */
static const osv_manoeuvre_report *try_breathing_patient(uint32_t allow_effort, uint32_t size) {
    osv_sim_disturbances disturbances;
    osv_manoeuvre trial;
    bedside_open(&bed, OSV_SIM_PRESET_ARDS_LEVEL, 100);
    sim_must(osv_sim_preset_bedside(OSV_SIM_PRESET_ARDS_LEVEL, &disturbances));
    disturbances.effort.amplitude = 4, disturbances.effort.rate = 20;
    disturbances.effort.duration = 0.8, disturbances.effort.variability = 0.1;
    sim_must(osv_sim_set_disturbances(bed.patient, &disturbances));
    bed.config.allow_manoeuvres = 1;
    CHECK_OK(osv_configure(bed.monitor, &bed.config));
    bedside_run(&bed, 20, OSV_EVENT_NONE, NULL);

    CHECK_OK(osv_manoeuvre_defaults(&trial, size, OSV_MANOEUVRE_KIND_PEEP_TRIAL, OSV_PATIENT_ADULT));
    trial.present_peep = trial.fallback_peep = (float)bed.ventilator.peep;
    trial.allow_effort = 2;
    if (size == sizeof trial) {
        CHECK(osv_start_manoeuvre(bed.monitor, &trial) == OSV_ERROR_UNKNOWN_VALUE);
    }
    trial.allow_effort = allow_effort;
    CHECK_OK(osv_start_manoeuvre(bed.monitor, &trial));
    bedside_run(&bed, 600, OSV_EVENT_MANOEUVRE, &event);
    bedside_close(&bed);
    return &event.data.manoeuvre;
}

/* Covers H-21. */
static void effort_ends_a_trial_unless_the_host_allows_it(void) {
    const uint32_t size = sizeof(osv_manoeuvre), first_size = offsetof(osv_manoeuvre, allow_effort);
    CHECK(try_breathing_patient(0, size)->reason == OSV_REASON_EFFORT);
    CHECK(try_breathing_patient(1, first_size)->reason == OSV_REASON_EFFORT);

    /* The first units close at 12.5 cmH2O. */
    const osv_manoeuvre_report *end = try_breathing_patient(1, size);
    CHECK(end->decision == OSV_DECISION_COMPLETED && end->rule == OSV_PEEP_RULE_KNEE);
    CHECK(end->best_peep >= 12 && end->best_peep <= 14 && !end->compliance.valid);
}

int main(void) {
    RUN(a_level_lung_gets_the_lowest_step_before_collapse);
    RUN(an_overdistended_lung_gets_its_peak);
    RUN(a_lung_that_reopens_is_kept_open_where_tidal_compliance_would_not);
    RUN(effort_ends_a_trial_unless_the_host_allows_it);
    return EXIT_SUCCESS;
}
