/* Optional stages: what each set needs, gives and refuses. */
#include <string.h>

#include "bedside.h"
#include "check.h"

#define GUARD 0xA5
#define KIND(name) (1u << OSV_EVENT_##name)

static bedside bed;
static uint64_t storage[8192];

/* Starts the bed's monitor in just the storage that these stages need, and gives its size. */
static size_t start(const osv_stage *const *stages, size_t count) {
    size_t size = osv_state_size_for(stages, count);
    bedside_open(&bed, OSV_SIM_PRESET_HEALTHY, 100);
    bed.config.allow_manoeuvres = 1;
    memset(storage, GUARD, sizeof storage);
    CHECK(osv_init_stages(storage, size - 1, &bed.config, stages, count, &bed.monitor) ==
          OSV_ERROR_STORAGE);
    CHECK_OK(osv_init_stages(storage, size, &bed.config, stages, count, &bed.monitor));
    return size;
}

/* Plays the tone and the enhanced waveform, and holds. Gives a bit for each kind of event. */
static uint32_t ventilate(osv_occlusion *hold) {
    osv_event event = {.size = sizeof event};
    uint32_t kinds = 0;
    bedside_play_enhanced(&bed);
    CHECK_OK(osv_set_tone(bed.monitor, 1));
    for (int tick = 0; tick < 6000; tick++) {
        if (tick == 4000) {
            sim_must(osv_sim_hold_inspiration(bed.patient, 3));
        }
        bedside_tick(&bed);
        while (osv_process(bed.monitor, &event) == OSV_OK) {
            kinds |= 1u << event.kind;
            if (event.kind == OSV_EVENT_OCCLUSION) {
                *hold = event.data.occlusion;
            }
        }
    }
    bedside_close(&bed);
    return kinds & ~KIND(NONE);
}

static void each_set_gives_its_own_events_and_stays_inside_its_storage(void) {
    const osv_stage *stages[] = {osv_stage_occlusion(), osv_stage_tracking(), osv_stage_impedance()};
    const uint32_t kinds[] = {KIND(BREATH), KIND(OCCLUSION), KIND(TRACKING), KIND(SPECTRUM)};
    uint32_t expected = 0;
    for (size_t count = 0; count <= 3; count++) {
        osv_occlusion hold;
        size_t size = start(stages, count);
        expected |= kinds[count];
        CHECK(ventilate(&hold) == expected);
        for (size_t byte = size; byte < sizeof storage; byte++) {
            CHECK(((const uint8_t *)storage)[byte] == GUARD);
        }
    }
}

static void a_hold_is_measured_alike_with_one_stage_and_with_those_of_osv_init(void) {
    const osv_stage *holds = osv_stage_occlusion();
    osv_occlusion alone = {0}, among_all = {0};
    start(&holds, 1);
    ventilate(&alone);
    bedside_open(&bed, OSV_SIM_PRESET_HEALTHY, 100);
    ventilate(&among_all);
    CHECK(alone.plateau.valid && alone.plateau.value == among_all.plateau.value);
}

static void the_constants_are_enough_and_neither_order_nor_repeats_matter(void) {
    const osv_stage *stages[] = {
        osv_stage_watch(),    osv_stage_tone_adaptation(), osv_stage_impedance(), osv_stage_peep(),
        osv_stage_tracking(), osv_stage_manoeuvres(),      osv_stage_occlusion(), osv_stage_watch(),
    };
    CHECK(osv_state_size_for(NULL, 0) <= OSV_BASE_BYTES);
    CHECK(osv_state_size_for(&stages[6], 1) <= OSV_BASE_BYTES + OSV_OCCLUSION_BYTES);
    CHECK(osv_state_size_for(stages, 8) == osv_state_size());
    CHECK(osv_state_size() <= sizeof(osv_storage));
}

static void a_call_that_needs_an_absent_stage_says_so(void) {
    const osv_stage *stages[] = {osv_stage_manoeuvres(), osv_stage_occlusion()};
    osv_trend trend = {.size = sizeof trend};
    osv_manoeuvre request;
    start(stages, 2);
    CHECK(osv_get_trend(bed.monitor, 0, &trend) == OSV_ERROR_STAGE_ABSENT);
    CHECK(osv_restart_watch(bed.monitor) == OSV_ERROR_STAGE_ABSENT);
    CHECK(osv_adapt_tone(bed.monitor, 0.05f, 2) == OSV_ERROR_STAGE_ABSENT);
    for (uint32_t kind = 0; kind <= OSV_MANOEUVRE_KIND_OCCLUSION; kind++) {
        CHECK_OK(osv_manoeuvre_defaults(&request, sizeof request, kind, OSV_PATIENT_ADULT));
        request.present_peep = request.fallback_peep = 5;
        CHECK(osv_start_manoeuvre(bed.monitor, &request) ==
              (kind == OSV_MANOEUVRE_KIND_OCCLUSION ? OSV_OK : OSV_ERROR_STAGE_ABSENT));
    }
    bed.config.frequency_count = 1;
    bed.config.frequencies[0] = 5;
    CHECK(osv_configure(bed.monitor, &bed.config) == OSV_ERROR_STAGE_ABSENT);
    CHECK(osv_init_stages(storage, sizeof storage, &bed.config, stages, 2, &bed.monitor) ==
          OSV_ERROR_STAGE_ABSENT);
    bedside_close(&bed);
}

static void a_bad_list_of_stages_is_refused(void) {
    const osv_stage *stages[OSV_MAX_STAGES + 1] = {osv_stage_occlusion(), NULL};
    osv_monitor *monitor;
    CHECK(osv_state_size_for(stages, 2) == 0);
    CHECK(osv_init_stages(storage, sizeof storage, &bed.config, stages, 2, &monitor) ==
          OSV_ERROR_NULL);
    CHECK(osv_init_stages(storage, sizeof storage, &bed.config, NULL, 1, &monitor) ==
          OSV_ERROR_NULL);
    CHECK(osv_init_stages(storage, sizeof storage, &bed.config, stages, OSV_MAX_STAGES + 1,
                          &monitor) == OSV_ERROR_SIZE);
}

int main(void) {
    RUN(each_set_gives_its_own_events_and_stays_inside_its_storage);
    RUN(a_hold_is_measured_alike_with_one_stage_and_with_those_of_osv_init);
    RUN(the_constants_are_enough_and_neither_order_nor_repeats_matter);
    RUN(a_call_that_needs_an_absent_stage_says_so);
    RUN(a_bad_list_of_stages_is_refused);
    return EXIT_SUCCESS;
}
