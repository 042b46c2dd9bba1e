/* A waveform designed for other frequencies, played, found again and analysed by Welch's method. */
#include "bedside.h"
#include "check.h"

enum { RATE = 100, SAMPLES = 100 * RATE, TONES = 4, PERIOD = 10 };

static bedside bed;
static osv_multisine multisine;
static osv_hertz tones[TONES];
static float pressure[SAMPLES], flow[SAMPLES];

static void a_design_avoids_the_collisions_that_were_asked_for(void) {
    const osv_hertz asked[TONES] = {0.3f, 1, 2, 3}; /* 1 + 2 = 3 */
    uint32_t order;
    CHECK_OK(osv_check_frequencies(asked, TONES, 3, 0.01f, &order));
    CHECK(order == 1);
    CHECK_OK(osv_design_multisine(asked, NULL, TONES, PERIOD, &multisine));
    for (int i = 0; i < TONES; i++) {
        tones[i] = multisine.fundamental * (float)multisine.harmonics[i].number;
        CHECK_NEAR(tones[i], asked[i], 0.3);
    }
    CHECK_OK(osv_check_frequencies(tones, TONES, 3, 0.01f, &order));
    CHECK(order >= 2);
}

static void the_design_is_played_and_found_again(void) {
    osv_waveform waveform = {.size = sizeof waveform,
                             .kind = OSV_WAVEFORM_CUSTOM,
                             .volume = 0.2f,
                             .time_limit = 150,
                             .multisine = multisine};
    osv_excitation found = {.size = sizeof found};
    CHECK_OK(osv_set_waveform(bed.monitor, &waveform));
    bedside_run(&bed, 20, OSV_EVENT_NONE, NULL);
    for (int i = 0; i < SAMPLES; i++) {
        osv_sim_reading reading;
        sim_must(osv_sim_read(bed.patient, &reading));
        pressure[i] = (float)reading.pressure;
        flow[i] = (float)reading.flow;
        bedside_run(&bed, 1.5 / RATE, OSV_EVENT_NONE, NULL);
    }
    CHECK_OK(osv_find_excitation(pressure, flow, SAMPLES, RATE, &found));
    CHECK(found.pattern == OSV_FLOW_PATTERN_PERIODIC && found.tone_count == TONES);
    for (int i = 0; i < TONES; i++) {
        CHECK_NEAR(found.tones[i], tones[i], 0.005);
    }
}

static void welch_gives_the_true_impedance_at_each_tone(void) {
    static osv_welch_bin bins[PERIOD * RATE / 2];
    size_t count;
    int checked = 0;
    CHECK(osv_welch(pressure, flow, SAMPLES, RATE, PERIOD, 0.5f, NULL, 0, &count) ==
          OSV_ERROR_CAPACITY);
    CHECK(count <= sizeof bins / sizeof *bins);
    CHECK_OK(osv_welch(pressure, flow, SAMPLES, RATE, PERIOD, 0.5f, bins, count, &count));
    for (const osv_welch_bin *bin = bins; bin < bins + count && checked < TONES; bin++) {
        if (fabs(bin->frequency - tones[checked]) < 0.01) {
            osv_sim_impedance z;
            sim_must(osv_sim_true_impedance(bed.patient, OSV_SIM_MOMENT_NOW, bin->frequency, &z));
            CHECK(bin->valid && bin->coherence > 0.95f);
            CHECK(hypot(bin->resistance - z.resistance, bin->reactance - z.reactance) <
                  0.03 * hypot(z.resistance, z.reactance));
            checked++;
        }
    }
    CHECK(checked == TONES);
}

static void bad_requests_are_named(void) {
    size_t count;
    uint32_t order;
    CHECK(osv_welch(NULL, flow, SAMPLES, RATE, PERIOD, 0.5f, NULL, 0, &count) == OSV_ERROR_NULL);
    CHECK(osv_welch(pressure, flow, 50, RATE, PERIOD, 0.5f, NULL, 0, &count) ==
          OSV_ERROR_SIGNAL_LENGTH);
    CHECK(osv_welch(pressure, flow, SAMPLES, RATE, NAN, 0.5f, NULL, 0, &count) ==
          OSV_ERROR_SEGMENT);
    CHECK(osv_design_multisine(tones, NULL, 0, PERIOD, &multisine) == OSV_ERROR_FREQUENCY_COUNT);
    CHECK(osv_design_multisine(tones, NULL, TONES, -1, &multisine) == OSV_ERROR_DESIGN);
    CHECK(osv_check_frequencies(tones, TONES, 0, 0.01f, &order) == OSV_ERROR_ORDER);
}

int main(void) {
    bedside_open(&bed, OSV_SIM_PRESET_ASTHMA, RATE);
    RUN(a_design_avoids_the_collisions_that_were_asked_for);
    RUN(the_design_is_played_and_found_again);
    RUN(welch_gives_the_true_impedance_at_each_tone);
    RUN(bad_requests_are_named);
    bedside_close(&bed);
    return 0;
}
