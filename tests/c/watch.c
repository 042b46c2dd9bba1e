/* The watch, its trend and the tone that adapts, as C sees them. */
#include "bedside.h"
#include "check.h"

static bedside bed;
static osv_event event;

static void collapse(double share) {
    osv_sim_disturbances disturbances;
    sim_must(osv_sim_preset_bedside(OSV_SIM_PRESET_CHILD, &disturbances));
    disturbances.derecruitment = share;
    sim_must(osv_sim_set_disturbances(bed.patient, &disturbances));
}

static void collapse_is_an_alert_and_a_mark_in_the_trend(void) {
    bedside_open(&bed, OSV_SIM_PRESET_CHILD, 50.0f);
    CHECK(bedside_run(&bed, 200.0, OSV_EVENT_WATCH, &event) == 0);
    collapse(0.2);
    CHECK(bedside_run(&bed, 55.0, OSV_EVENT_WATCH, &event) == 1);
    const osv_watch_alert *alert = &event.data.watch;
    CHECK(alert->change == OSV_LUNG_CHANGE_DERECRUITMENT && alert->size > alert->threshold);
    CHECK_NEAR(alert->before.elastance.value / alert->now.elastance.value, 0.8, 0.05);

    osv_trend trend = {.size = sizeof trend};
    CHECK_OK(osv_get_trend(bed.monitor, 0, &trend));
    CHECK(trend.period.changes == 1u << OSV_LUNG_CHANGE_DERECRUITMENT);
    CHECK_NEAR(trend.period.mechanics.breaths, 255.0 / 60.0 * bed.ventilator.rate, 0.05);
    CHECK_NEAR(trend.period.mechanics.peep, bed.ventilator.peep, 0.05);
    CHECK_OK(osv_get_trend(bed.monitor, OSV_TREND_PERIODS, &trend));
    CHECK(trend.period.mechanics.breaths == 0 && !trend.period.mechanics.elastance.valid);
    CHECK(osv_get_trend(bed.monitor, OSV_TREND_PERIODS + 1, &trend) == OSV_ERROR_TREND_PERIOD);
    CHECK(osv_get_trend(bed.monitor, 0, NULL) == OSV_ERROR_NULL);
    bedside_close(&bed);
}

static void a_change_that_the_host_owns_up_to_is_no_alert(void) {
    bedside_open(&bed, OSV_SIM_PRESET_CHILD, 50.0f);
    bedside_run(&bed, 200.0, OSV_EVENT_NONE, &event);
    CHECK_OK(osv_restart_watch(bed.monitor));
    collapse(0.2);
    CHECK(bedside_run(&bed, 250.0, OSV_EVENT_WATCH, &event) == 0);
    bedside_close(&bed);
}

/* Covers H-24. */
static void the_trend_ages_through_six_hours_without_a_breath(void) {
    const uint32_t flags[] = {0, OSV_SAMPLE_UNUSABLE};
    for (size_t i = 0; i < sizeof flags / sizeof *flags; i++) {
        bedside_open(&bed, OSV_SIM_PRESET_CHILD, 40.0f);
        bedside_run(&bed, 300.0, OSV_EVENT_NONE, &event);
        osv_sample still = {.size = sizeof still, .pressure = 5, .flags = flags[i]};
        for (event.size = sizeof event; bed.counter < (6 * 3600 + 300) * 40;) {
            still.counter = bed.counter++;
            CHECK_OK(osv_tick(bed.monitor, &still, &bed.command));
            while (bed.counter % 40 == 0 && osv_process(bed.monitor, &event) == OSV_OK) {
            }
        }
        osv_trend trend = {.size = sizeof trend};
        CHECK_OK(osv_get_trend(bed.monitor, 0, &trend));
        CHECK(!trend.period.mechanics.elastance.valid);
        CHECK_OK(osv_get_trend(bed.monitor, 12, &trend));
        CHECK(trend.period.mechanics.elastance.valid);
        CHECK_NEAR(trend.period.age, 6 * 3600 + 300, 0.001);
        bedside_close(&bed);
    }
}

static void a_tone_louder_than_it_need_be_is_turned_down(void) {
    bedside_open(&bed, OSV_SIM_PRESET_CHILD, 100.0f);
    CHECK(osv_adapt_tone(bed.monitor, 5.0f, 2.0f) == OSV_ERROR_PRECISION);
    CHECK(osv_adapt_tone(bed.monitor, 0.05f, NAN) == OSV_ERROR_NOT_FINITE);
    CHECK_OK(osv_adapt_tone(bed.monitor, 0.08f, 2.0f));
    CHECK(bedside_run(&bed, 70.0, OSV_EVENT_TONE, &event) == 1);
    const osv_tone_change *change = &event.data.tone;
    CHECK(change->precision < change->asked && change->amplitude < change->before);
    bedside_close(&bed);
}

int main(void) {
    RUN(collapse_is_an_alert_and_a_mark_in_the_trend);
    RUN(a_change_that_the_host_owns_up_to_is_no_alert);
    RUN(the_trend_ages_through_six_hours_without_a_breath);
    RUN(a_tone_louder_than_it_need_be_is_turned_down);
}
