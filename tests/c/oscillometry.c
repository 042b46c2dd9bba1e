/* A multisine at the mouth, from the samples to the indices, against a circuit worked out here. */
#include <math.h>

#include "check.h"
#include "oscivent.h"

#define RATE 256
#define SAMPLES (20 * RATE)
#define TONES 7
#define PI 3.14159265358979

static const double HERTZ[TONES] = {5, 11, 13, 17, 19, 23, 29};
static const double RESISTANCE = 4, INERTANCE = 0.01, ELASTANCE = 90;
static float pressure[SAMPLES], flow[SAMPLES];

static double reactance(double hertz) {
    return 2 * PI * hertz * INERTANCE - ELASTANCE / (2 * PI * hertz);
}

/* The subject breathes 15 times a minute through a device of 0.5 cmH2O s/L. */
static void record(void) {
    for (int i = 0; i < SAMPLES; i++) {
        double time = (double)i / RATE, q = 0.45 * sin(2 * PI * 0.25 * time), p = -0.5 * q;
        for (int k = 0; k < TONES; k++) {
            double angle = 2 * PI * HERTZ[k] * time + k * k;
            q += 0.03 * cos(angle);
            p += 0.03 * (RESISTANCE * cos(angle) - reactance(HERTZ[k]) * sin(angle));
        }
        pressure[i] = (float)p;
        flow[i] = (float)q;
    }
}

static osv_spectrum measure(const osv_excitation *found) {
    static osv_storage storage;
    osv_monitor *monitor;
    osv_config config;
    osv_spectrum spectrum = {.count = 0};
    CHECK_OK(osv_config_defaults(&config, sizeof config, OSV_PATIENT_ADULT));
    config.sample_rate = RATE;
    config.impedance_method = OSV_IMPEDANCE_METHOD_WHOLE_CYCLE;
    config.frequency_count = found->tone_count;
    for (uint32_t k = 0; k < found->tone_count; k++) {
        config.frequencies[k] = found->tones[k];
    }
    CHECK_OK(osv_init(&storage, sizeof storage, &config, &monitor));
    for (uint32_t i = 0; i < SAMPLES; i++) {
        osv_sample sample = {
            .size = sizeof sample, .counter = i, .pressure = pressure[i], .flow = flow[i]};
        osv_command command = {.size = sizeof command};
        osv_event event = {.size = sizeof event};
        CHECK_OK(osv_tick(monitor, &sample, &command));
        while (osv_process(monitor, &event) == OSV_OK) {
            if (event.kind == OSV_EVENT_SPECTRUM) {
                spectrum = event.data.spectrum;
            }
        }
    }
    return spectrum;
}

static void tones_over_breathing_are_found_and_give_the_indices(void) {
    osv_excitation found = {.size = sizeof found};
    osv_indices indices = {.size = sizeof indices};
    record();
    CHECK_OK(osv_find_excitation(pressure, flow, SAMPLES, RATE, &found));
    CHECK(found.pattern == OSV_FLOW_PATTERN_PERIODIC && found.tone_count == TONES);
    osv_spectrum spectrum = measure(&found);
    CHECK_OK(osv_spectrum_indices(&spectrum, &indices));
    CHECK_NEAR(indices.r5.value, RESISTANCE, 0.01);
    CHECK_NEAR(indices.x5.value, reactance(5), 0.01);
    CHECK(indices.r5_r19.valid && fabs(indices.r5_r19.value) < indices.r5_r19.margin);
    CHECK_NEAR(indices.resonance.value, sqrt(ELASTANCE / INERTANCE) / (2 * PI), 0.02);
    /* Two trapezoids from 5 to 13 Hz, and a triangle from there to the resonance. */
    double area = -6 * (reactance(5) + reactance(11)) / 2 - 2 * (reactance(11) + reactance(13)) / 2 -
                  (indices.resonance.value - 13) * reactance(13) / 2;
    CHECK_NEAR(indices.ax.value, area, 0.01);
}

static void bad_arguments_are_named(void) {
    osv_spectrum spectrum = {.count = 0};
    osv_indices indices = {.size = sizeof indices};
    CHECK(osv_spectrum_indices(NULL, &indices) == OSV_ERROR_NULL);
    CHECK_OK(osv_spectrum_indices(&spectrum, &indices));
    CHECK(indices.r5.reason == OSV_REASON_TOO_FEW_FREQUENCIES);
    indices.size = 4;
    CHECK(osv_spectrum_indices(&spectrum, &indices) == OSV_ERROR_SIZE);
    spectrum.count = OSV_MAX_FREQUENCIES + 1;
    CHECK(osv_spectrum_indices(&spectrum, &indices) == OSV_ERROR_FREQUENCY_COUNT);
}

int main(void) {
    RUN(tones_over_breathing_are_found_and_give_the_indices);
    RUN(bad_arguments_are_named);
    return 0;
}
