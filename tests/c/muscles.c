/* The muscle stage as C sees it, against the virtual patient's true lung and muscles. */
#include "breathing.h"

#define BREATHS 15

/* With the tone and a pause in every fourth breath, for long enough to have learnt the lung. */
static void admit_measured(void) {
    admit_breathing();
    use_stages_for_breathing();
    CHECK_OK(osv_set_tone(bed.monitor, 1));
    CHECK_OK(osv_set_pauses(bed.monitor, 4, 0.8f));
    run_for(60);
}

static osv_breath next_breath(void) {
    osv_event event;
    CHECK(next_event(OSV_EVENT_BREATH, 10, &event));
    return event.data.breath;
}

static void mechanics_under_effort_are_those_of_the_same_lung_at_rest(void) {
    /* The simulator's impedance at the pace of one inspiration and its exhalation. */
    const double frequency = 0.5;
    osv_sim_impedance truth;
    admit_measured();
    sim_must(osv_sim_true_impedance(bed.patient, OSV_SIM_MOMENT_INSPIRATION, frequency, &truth));
    for (int i = 0; i < BREATHS; i++) {
        osv_breath breath = next_breath();
        CHECK(breath.effort && breath.resistance.valid && breath.elastance.valid);
        CHECK(breath.resistance_basis == OSV_MECHANICS_BASIS_TONE);
        CHECK(breath.elastance_basis == OSV_MECHANICS_BASIS_PAUSES);
        CHECK_NEAR(breath.resistance.value, truth.resistance, 0.15);
        CHECK_NEAR(breath.elastance.value, -truth.reactance * 2 * acos(-1) * frequency, 0.15);
    }
    bedside_close(&bed);
}

static void muscle_pressure_and_its_trace_follow_the_true_pull(void) {
    admit_measured();
    for (int i = 0; i < BREATHS; i++) {
        osv_event event;
        osv_breath breath = next_breath();
        /* The effort that triggered the breath lasts 0.9 s, and the next is over 2 s later. */
        uint32_t first = breath.start - RATE / 2, last = breath.start + RATE;
        double product = 0, squares = 0;
        for (uint32_t counter = first; counter <= last; counter++) {
            product += true_pull[counter] / RATE;
        }
        CHECK_NEAR(breath.muscle_pressure.value, peak_pull(first, last), 0.15);
        CHECK_NEAR(breath.pressure_time_product.value, product, 0.25);
        CHECK(breath.work.valid && breath.work.value > 0);
        /* One cmH2O·L is 0.098 J, and no part of the breath was pulled harder than its peak. */
        CHECK(breath.work.value < 0.098 * peak_pull(first, last) * breath.volume_in);

        CHECK(next_event(OSV_EVENT_MUSCLE_ACTIVITY, 0, &event));
        const osv_muscle_activity *trace = &event.data.muscle_activity;
        CHECK(trace->start == breath.start && trace->count > 20);
        for (uint32_t point = 0; point < trace->count; point++) {
            uint32_t counter = trace->start + (uint32_t)(trace->time[point] * RATE + 0.5f);
            squares += pow(trace->pressure[point] - true_pull[counter], 2);
        }
        CHECK(sqrt(squares / trace->count) < 0.15 * peak_pull(first, last));
    }
    bedside_close(&bed);
}

static void an_effort_too_weak_to_trigger_is_reported_when_it_happened(void) {
    osv_event event;
    bedside_open(&bed, OSV_SIM_PRESET_ARDS, RATE);
    bed.ventilator.rate = 12;
    sim_must(osv_sim_set_ventilator(bed.patient, &bed.ventilator));
    use_stages_for_breathing();
    CHECK(!next_event(OSV_EVENT_ASYNCHRONY, 60, &event));

    next_breath();
    run_for(2);
    uint32_t onset = bed.counter;
    CHECK(true_phase[onset - 1] == OSV_PHASE_EXHALATION);
    sim_must(osv_sim_gasp(bed.patient, 4, 0.8));
    CHECK(next_event(OSV_EVENT_ASYNCHRONY, 10, &event));
    CHECK(event.data.asynchrony.kind == OSV_ASYNCHRONY_KIND_INEFFECTIVE_EFFORT);
    CHECK(event.data.asynchrony.counter - onset < 0.5 * RATE);
    CHECK(!next_event(OSV_EVENT_ASYNCHRONY, 30, &event));
    bedside_close(&bed);
}

/* Covers H-29. */
static void a_monitor_from_osv_init_refuses_the_same_breaths(void) {
    osv_event event;
    admit_breathing();
    CHECK_OK(osv_set_tone(bed.monitor, 1));
    CHECK(!next_event(OSV_EVENT_MUSCLE_ACTIVITY, 60, &event));
    for (int i = 0; i < BREATHS; i++) {
        osv_breath breath = next_breath();
        CHECK(breath.effort && !breath.resistance.valid && !breath.elastance.valid);
        CHECK(breath.elastance.reason == OSV_REASON_EFFORT && isnan(breath.elastance.value));
        CHECK(!breath.muscle_pressure.valid && !breath.work.valid);
    }
    bedside_close(&bed);
}

int main(void) {
    RUN(mechanics_under_effort_are_those_of_the_same_lung_at_rest);
    RUN(muscle_pressure_and_its_trace_follow_the_true_pull);
    RUN(an_effort_too_weak_to_trigger_is_reported_when_it_happened);
    RUN(a_monitor_from_osv_init_refuses_the_same_breaths);
    return EXIT_SUCCESS;
}
