/*
 * A host written for release 1.0, which uses all eleven structs that carry a size. Never edit it.
 *
 * Guard bytes follow each struct. They must come back unchanged. As floats they are NaN, and as
 * integers they are out of every range, so a library that read them would refuse the call.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "oscivent.h"

enum { RATE = 200, BREATH = 4 * RATE, INSPIRATION = RATE, TICKS = 20 * BREATH, GUARD = 256 };
static const double R = 12, E = 30, PEEP = 5, TIDAL_VOLUME = 0.45;

#define CHECK(claim) ((claim) ? (void)0 : (printf("line %d: not so: %s\n", __LINE__, #claim), exit(1)))
#define CHECK_OK(call) CHECK((call) == OSV_OK)
#define CHECK_NEAR(got, truth) CHECK(fabs((got) - (truth)) < 0.05 * (truth))

static struct {
    unsigned char *bytes;
    size_t size;
} structs[12];
static size_t struct_count;

/* A zeroed struct, with guard bytes behind it. */
static void *guarded(size_t size) {
    unsigned char *bytes = calloc(1, size + GUARD);
    CHECK(bytes != NULL && struct_count < sizeof structs / sizeof *structs);
    memset(bytes + size, 0xFF, GUARD);
    structs[struct_count].bytes = bytes;
    structs[struct_count++].size = size;
    return bytes;
}

#define SIZED(type, name)                                                                          \
    type *name = guarded(sizeof(type));                                                            \
    name->size = sizeof(type)

static void fit(osv_fitter *fitter, osv_fit_report *report) {
    while (osv_fit_step(fitter) == OSV_OK) {
    }
    CHECK_OK(osv_fit_result(fitter, report));
    CHECK(report->ranking.count > 0);
}

int main(void) {
    static osv_storage storage;
    static osv_fitter fitter;
    static float pressures[TICKS], flows[TICKS];
    osv_monitor *monitor;
    SIZED(osv_config, config);
    SIZED(osv_waveform, waveform);
    SIZED(osv_sample, sample);
    SIZED(osv_command, command);
    SIZED(osv_event, event);
    SIZED(osv_trace, trace);
    SIZED(osv_trend, trend);
    SIZED(osv_manoeuvre, manoeuvre);
    SIZED(osv_fit_request, request);
    SIZED(osv_fit_report, report);
    SIZED(osv_excitation, excitation);
    size_t sized_count = struct_count;
    osv_spectrum *spectrum = guarded(sizeof *spectrum);

    CHECK_OK(osv_config_defaults(config, sizeof *config, OSV_PATIENT_ADULT));
    config->sample_rate = RATE;
    CHECK_OK(osv_init(&storage, sizeof storage, config, &monitor));
    CHECK_OK(osv_reset(monitor, config));
    config->allow_manoeuvres = 1;
    CHECK_OK(osv_configure(monitor, config));
    waveform->kind = OSV_WAVEFORM_ENHANCED;
    waveform->volume = (float)TIDAL_VOLUME;
    waveform->inspiratory_time = 1;
    CHECK_OK(osv_set_waveform(monitor, waveform));

    double volume = 0, flow = 0;
    for (uint32_t tick = 0; tick < TICKS; tick++) {
        int inspiring = tick % BREATH < INSPIRATION;
        sample->counter = tick;
        sample->pressure = pressures[tick] = (float)(PEEP + R * flow + E * volume);
        sample->flow = flows[tick] = (float)flow;
        sample->phase = inspiring ? OSV_PHASE_INSPIRATION : OSV_PHASE_EXHALATION;
        CHECK_OK(osv_tick(monitor, sample, command));
        double before = flow;
        flow = command->inspiratory_flow.active ? command->inspiratory_flow.value
               : inspiring                      ? TIDAL_VOLUME
                                                : -E * volume / R;
        volume += (before + flow) / 2 / RATE;
        while (osv_process(monitor, event) == OSV_OK) {
            if (event->kind == OSV_EVENT_BREATH)
                CHECK_OK(osv_get_trace(monitor, trace));
            if (event->kind == OSV_EVENT_SPECTRUM)
                *spectrum = event->data.spectrum;
        }
    }
    CHECK_NEAR(spectrum->points[2].resistance, R);
    CHECK_OK(osv_get_trend(monitor, 0, trend));
    CHECK_NEAR(trend->period.mechanics.elastance.value, E);
    CHECK_OK(osv_find_excitation(pressures, flows, TICKS, RATE, excitation));
    CHECK(excitation->pattern == OSV_FLOW_PATTERN_ENHANCED);

    CHECK_OK(osv_fit_request_defaults(request, sizeof *request));
    CHECK_OK(osv_fit_spectrum(&fitter, request, spectrum));
    fit(&fitter, report);
    request->family = OSV_FAMILY_MOTION;
    CHECK_OK(osv_fit_breath(&fitter, request, trace));
    fit(&fitter, report);

    CHECK_OK(osv_manoeuvre_defaults(manoeuvre, sizeof *manoeuvre, OSV_MANOEUVRE_KIND_PEEP_TRIAL,
                                    OSV_PATIENT_ADULT));
    manoeuvre->present_peep = (float)PEEP;
    manoeuvre->fallback_peep = 7;
    CHECK_OK(osv_start_manoeuvre(monitor, manoeuvre));
    CHECK(osv_tick(monitor, NULL, command) == OSV_ERROR_NULL);
    CHECK(command->manoeuvre == OSV_MANOEUVRE_STATE_ABORTED && command->peep.value == 7);

    for (size_t i = 0; i < struct_count; i++) {
        uint32_t size;
        memcpy(&size, structs[i].bytes, sizeof size);
        CHECK(i >= sized_count || size == structs[i].size);
        for (size_t byte = 0; byte < GUARD; byte++)
            CHECK(structs[i].bytes[structs[i].size + byte] == 0xFF);
    }
    return 0;
}
