/* An order acts in time, even from a superloop that makes other calls in every tick. */
#include "bedside.h"
#include "check.h"

#define RATE 100
#define FALLBACK 7.0f

typedef enum { SAME_TONE, CHANGING_TONE, SAME_SETTINGS, CHANGING_SETTINGS, FLOODS } flood_kind;

static bedside bed;
static flood_kind flood;

/* The calls that compete with the order under test. None of them ends a manoeuvre. */
static void make_other_calls(void) {
    for (uint32_t call = 0; call < 3; call++) {
        float varying = (float)((bed.counter + call) % 7);
        if (flood == SAME_TONE || flood == CHANGING_TONE) {
            CHECK_OK(osv_set_tone(bed.monitor, flood == SAME_TONE ? 1.0f : 0.7f + 0.1f * varying));
        } else {
            bed.config.impedance_memory = flood == SAME_SETTINGS ? 20.0f : 20.0f + varying;
            CHECK_OK(osv_configure(bed.monitor, &bed.config));
        }
    }
}

static void superloop(double seconds) {
    osv_event event = {.size = sizeof event};
    for (long ticks = lround(seconds * RATE); ticks > 0; ticks--) {
        make_other_calls();
        bedside_tick(&bed);
        while (osv_process(bed.monitor, &event) == OSV_OK) {
        }
        make_other_calls();
    }
}

static void one_tick(void) { superloop(1.0 / RATE); }

static void admit(void) {
    bedside_open(&bed, OSV_SIM_PRESET_HEALTHY, RATE);
    bed.config.allow_manoeuvres = 1;
    CHECK_OK(osv_configure(bed.monitor, &bed.config));
    bedside_run(&bed, 1, OSV_EVENT_NONE, NULL);
}

static void set_waveform(uint32_t kind, float volume) {
    osv_waveform waveform = {.size = sizeof waveform,
                             .kind = kind,
                             .volume = volume,
                             .inspiratory_time = (float)bed.ventilator.inspiratory_time,
                             .time_limit = 600};
    CHECK_OK(osv_set_waveform(bed.monitor, &waveform));
}

static void start_trial(float present_peep) {
    osv_manoeuvre trial;
    CHECK_OK(osv_manoeuvre_defaults(&trial, sizeof trial, OSV_MANOEUVRE_KIND_PEEP_TRIAL,
                                    OSV_PATIENT_ADULT));
    trial.present_peep = present_peep;
    trial.fallback_peep = FALLBACK;
    CHECK_OK(osv_start_manoeuvre(bed.monitor, &trial));
    bedside_run(&bed, 1, OSV_EVENT_NONE, NULL);
    CHECK(bed.command.manoeuvre == OSV_MANOEUVRE_STATE_RUNNING);
}

static void await_flow(const osv_proposal *flow, bool active) {
    for (int ticks = 0; flow->active != active; ticks++) {
        CHECK(ticks < 10 * RATE);
        one_tick();
    }
}

/* Covers H-01. */
static void a_stop_acts_in_the_next_tick(void) {
    for (flood = 0; flood < FLOODS; flood++) {
        admit();
        start_trial((float)bed.ventilator.peep);
        superloop(2);
        CHECK_OK(osv_stop_manoeuvre(bed.monitor));
        one_tick();
        CHECK(bed.command.ending == OSV_REASON_STOPPED && bed.command.peep.value == FALLBACK);
        bedside_close(&bed);
    }
}

/* Covers H-01. */
static void the_librarys_own_abort_is_not_held_up(void) {
    for (flood = 0; flood < FLOODS; flood++) {
        admit();
        start_trial((float)bed.ventilator.peep + 6);
        superloop(40);
        CHECK(bed.command.ending == OSV_REASON_PEEP_NOT_FOLLOWED);
        bedside_close(&bed);
    }
}

/* Covers H-01. */
static void a_lower_tidal_volume_is_delivered_from_the_next_breath(void) {
    for (flood = 0; flood < FLOODS; flood++) {
        admit();
        set_waveform(OSV_WAVEFORM_ENHANCED, 0.5f);
        bedside_run(&bed, 10, OSV_EVENT_NONE, NULL);
        await_flow(&bed.command.inspiratory_flow, false);
        await_flow(&bed.command.inspiratory_flow, true);
        set_waveform(OSV_WAVEFORM_ENHANCED, 0.25f);
        await_flow(&bed.command.inspiratory_flow, false);
        await_flow(&bed.command.inspiratory_flow, true);
        double volume = 0;
        for (; bed.command.inspiratory_flow.active; one_tick()) {
            volume += bed.command.inspiratory_flow.value / RATE;
        }
        CHECK_NEAR(volume, 0.25, 0.01);
        bedside_close(&bed);
    }
}

/* Covers H-01. */
static void off_ends_an_optimal_waveform_within_three_seconds(void) {
    for (flood = 0; flood < FLOODS; flood++) {
        admit();
        set_waveform(OSV_WAVEFORM_OPTIMAL_TWO_BREATHS, 0.5f);
        bedside_run(&bed, 10, OSV_EVENT_NONE, NULL);
        superloop(1);
        CHECK(bed.command.periodic_flow.active);
        set_waveform(OSV_WAVEFORM_OFF, 0);
        superloop(3);
        CHECK(!bed.command.periodic_flow.active);
        bedside_close(&bed);
    }
}

/* Covers H-01, H-04. */
static void a_new_limit_holds_from_the_next_tick(void) {
    for (flood = 0; flood < FLOODS; flood++) {
        admit();
        superloop(2);
        bed.config.max_peak_pressure = (float)bed.ventilator.peep / 2;
        CHECK_OK(osv_configure(bed.monitor, &bed.config));
        one_tick();
        CHECK(bed.command.hazard == OSV_REASON_PRESSURE_LIMIT);
        bedside_close(&bed);
    }
}

/* Covers H-01, H-04. */
static void the_last_of_many_orders_between_two_ticks_is_the_one_that_counts(void) {
    admit();
    for (int order = 0; order < 20; order++) {
        bed.config.max_peak_pressure = order < 19 ? 40.0f + (float)order : 1.0f;
        CHECK_OK(osv_configure(bed.monitor, &bed.config));
    }
    bedside_tick(&bed);
    CHECK(bed.command.hazard == OSV_REASON_PRESSURE_LIMIT);
    bedside_close(&bed);
}

int main(void) {
    RUN(a_stop_acts_in_the_next_tick);
    RUN(the_librarys_own_abort_is_not_held_up);
    RUN(a_lower_tidal_volume_is_delivered_from_the_next_breath);
    RUN(off_ends_an_optimal_waveform_within_three_seconds);
    RUN(a_new_limit_holds_from_the_next_tick);
    RUN(the_last_of_many_orders_between_two_ticks_is_the_one_that_counts);
    return EXIT_SUCCESS;
}
