/* A bad call gets a status that names its cause, and changes nothing. */
#include <string.h>

#include "bedside.h"
#include "check.h"

static bedside bed;
static osv_storage before;

#define REFUSED(call, status)                                                                      \
    (memcpy(&before, &bed.storage, sizeof before), CHECK((call) == (status)),                      \
     CHECK(memcmp(&before, &bed.storage, sizeof before) == 0))

/* Every function that takes settings refuses this one. */
#define SETTING_REFUSED(field, value, status)                                                      \
    do {                                                                                           \
        osv_config config = bed.config;                                                            \
        osv_monitor *untouched = NULL;                                                             \
        config.field = (value);                                                                    \
        REFUSED(osv_configure(bed.monitor, &config), status);                                      \
        REFUSED(osv_reset(bed.monitor, &config), status);                                          \
        REFUSED(osv_init(&bed.storage, sizeof bed.storage, &config, &untouched), status);          \
        CHECK(untouched == NULL);                                                                  \
    } while (0)

static void null_pointers_are_refused(void) {
    osv_monitor *monitor;
    osv_sample sample = {.size = sizeof sample};
    osv_event event = {.size = sizeof event};
    CHECK(osv_config_defaults(NULL, sizeof(osv_config), OSV_PATIENT_ADULT) == OSV_ERROR_NULL);
    REFUSED(osv_init(NULL, sizeof bed.storage, &bed.config, &monitor), OSV_ERROR_NULL);
    REFUSED(osv_init(&bed.storage, sizeof bed.storage, NULL, &monitor), OSV_ERROR_NULL);
    REFUSED(osv_init(&bed.storage, sizeof bed.storage, &bed.config, NULL), OSV_ERROR_NULL);
    REFUSED(osv_tick(NULL, &sample, &bed.command), OSV_ERROR_NULL);
    REFUSED(osv_process(NULL, &event), OSV_ERROR_NULL);
    REFUSED(osv_process(bed.monitor, NULL), OSV_ERROR_NULL);
    REFUSED(osv_configure(bed.monitor, NULL), OSV_ERROR_NULL);
    REFUSED(osv_reset(NULL, &bed.config), OSV_ERROR_NULL);
    REFUSED(osv_set_waveform(bed.monitor, NULL), OSV_ERROR_NULL);
    REFUSED(osv_set_tone(NULL, 1), OSV_ERROR_NULL);
    REFUSED(osv_finish(NULL), OSV_ERROR_NULL);
}

static void wrong_sizes_are_refused(void) {
    osv_monitor *monitor;
    osv_config config;
    osv_event event = {.size = sizeof event - 4};
    osv_waveform waveform = {.size = 0};
    CHECK(osv_config_defaults(&config, sizeof config + 4, OSV_PATIENT_ADULT) == OSV_ERROR_SIZE);
    CHECK(osv_state_size() <= sizeof(osv_storage));
    REFUSED(osv_init(&bed.storage, osv_state_size() - 1, &bed.config, &monitor), OSV_ERROR_STORAGE);
    REFUSED(osv_process(bed.monitor, &event), OSV_ERROR_SIZE);
    REFUSED(osv_set_waveform(bed.monitor, &waveform), OSV_ERROR_SIZE);
    SETTING_REFUSED(size, 8, OSV_ERROR_SIZE);
}

static void storage_that_was_never_started_is_refused(void) {
    static osv_storage blank;
    CHECK(osv_set_tone((osv_monitor *)&blank, 1) == OSV_ERROR_NOT_INITIALISED);
}

static void impossible_settings_are_named(void) {
    SETTING_REFUSED(patient, 3, OSV_ERROR_UNKNOWN_VALUE);
    SETTING_REFUSED(sample_rate, NAN, OSV_ERROR_NOT_FINITE);
    SETTING_REFUSED(sample_rate, 39, OSV_ERROR_SAMPLE_RATE);
    SETTING_REFUSED(sample_rate, 2001, OSV_ERROR_SAMPLE_RATE);
    SETTING_REFUSED(frequency_count, 17, OSV_ERROR_FREQUENCY_COUNT);
    SETTING_REFUSED(frequency_count, 1, OSV_ERROR_FREQUENCY);
    SETTING_REFUSED(impedance_method, 9, OSV_ERROR_UNKNOWN_VALUE);
    SETTING_REFUSED(impedance_memory, 0.5f, OSV_ERROR_MEMORY);
    SETTING_REFUSED(tracking_frequency, 30, OSV_ERROR_TRACKING_FREQUENCY);
    SETTING_REFUSED(tube_k2, 7.5f, OSV_ERROR_TUBE);
    SETTING_REFUSED(tube_law, OSV_TUBE_POWER_LAW, OSV_ERROR_TUBE);
    SETTING_REFUSED(circuit_compliance, 2, OSV_ERROR_CIRCUIT);
    SETTING_REFUSED(tube_tolerance, 15, OSV_ERROR_TOLERANCE);
    SETTING_REFUSED(circuit_tolerance, -0.1f, OSV_ERROR_TOLERANCE);
    SETTING_REFUSED(flow_delay_tolerance, 2, OSV_ERROR_TOLERANCE);
    SETTING_REFUSED(flow_delay, 10, OSV_ERROR_FLOW_DELAY);
    SETTING_REFUSED(flow_response, -0.01f, OSV_ERROR_SENSOR_RESPONSE);
    SETTING_REFUSED(max_flow, 120, OSV_ERROR_ENVELOPE);
    SETTING_REFUSED(max_volume, INFINITY, OSV_ERROR_NOT_FINITE);
}

static osv_status enhanced(float volume, float inspiratory_time) {
    osv_waveform waveform = {.size = sizeof waveform,
                             .kind = OSV_WAVEFORM_ENHANCED,
                             .volume = volume,
                             .inspiratory_time = inspiratory_time};
    return osv_set_waveform(bed.monitor, &waveform);
}

static void impossible_waveforms_are_named(void) {
    osv_waveform endless = {
        .size = sizeof endless, .kind = OSV_WAVEFORM_OPTIMAL_TWO_BREATHS, .volume = 0.4f};
    REFUSED(enhanced(450, 1), OSV_ERROR_VOLUME);
    REFUSED(enhanced(0.45f, NAN), OSV_ERROR_NOT_FINITE);
    REFUSED(enhanced(0.45f, 0), OSV_ERROR_INSPIRATORY_TIME);
    REFUSED(enhanced(0.9f, 0.3f), OSV_ERROR_FLOW_LIMIT);
    REFUSED(osv_set_waveform(bed.monitor, &endless), OSV_ERROR_TIME_LIMIT);
    REFUSED(osv_set_tone(bed.monitor, 9), OSV_ERROR_TONE_AMPLITUDE);
    REFUSED(osv_set_tone(bed.monitor, NAN), OSV_ERROR_NOT_FINITE);
}

static void a_bad_sample_is_named_and_suspends_the_tone(void) {
    osv_sample sample = {.size = sizeof sample, .counter = bed.counter + 1, .pressure = NAN};
    bedside_tick(&bed);
    CHECK(bed.command.oscillation.active);
    CHECK(osv_tick(bed.monitor, &sample, &bed.command) == OSV_ERROR_NOT_FINITE);
    CHECK(!bed.command.oscillation.active && bed.command.hazard == OSV_REASON_NOT_FINITE);
    sample.pressure = 1000;
    CHECK(osv_tick(bed.monitor, &sample, &bed.command) == OSV_ERROR_SAMPLE_RANGE);
    sample.phase = 5;
    CHECK(osv_tick(bed.monitor, &sample, &bed.command) == OSV_ERROR_UNKNOWN_VALUE);
}

static void every_number_has_a_text(void) {
    CHECK(strstr(osv_status_text(OSV_ERROR_SAMPLE_RATE), "sample rate"));
    CHECK(strstr(osv_status_text(-9999), "unknown"));
    CHECK(strstr(osv_reason_text(OSV_REASON_LEAK), "leak"));
    CHECK(strstr(osv_reason_text(9999), "unknown"));
}

int main(void) {
    bedside_open(&bed, OSV_SIM_PRESET_HEALTHY, 100);
    CHECK_OK(osv_set_tone(bed.monitor, 1));
    bedside_run(&bed, 10, OSV_EVENT_NONE, NULL);
    RUN(null_pointers_are_refused);
    RUN(wrong_sizes_are_refused);
    RUN(storage_that_was_never_started_is_refused);
    RUN(impossible_settings_are_named);
    RUN(impossible_waveforms_are_named);
    RUN(a_bad_sample_is_named_and_suspends_the_tone);
    RUN(every_number_has_a_text);
    bedside_close(&bed);
    return 0;
}
