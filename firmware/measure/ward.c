#include "ward.h"

#include <stdlib.h>

ward_state ward;
static FILE *results;

void require(bool holds, const char *otherwise) {
    if (!holds) {
        fprintf(stderr, "%s\n", otherwise);
        _Exit(EXIT_FAILURE);
    }
}

void succeed(osv_status status) { require(status >= 0, osv_status_text(status)); }

FILE *open_file(const char *name, const char *mode) {
    FILE *file = fopen(name, mode);
    require(file && setvbuf(file, NULL, _IOFBF, 1 << 16) == 0, "a file cannot be opened");
    return file;
}

void write_file(FILE *file, const void *data, size_t size) {
    require(fwrite(data, size, 1, file) == 1, "a file cannot be written");
}

/* A record is the sample's counter, a kind of event or one of these, a size, and the bytes. */
enum { COMMAND = 100, FIT = 101 };

static void keep(uint32_t kind, const void *result, uint32_t size) {
    write_file(results, (uint32_t[]){ward.sample.counter, kind, size}, 3 * sizeof(uint32_t));
    write_file(results, result, size);
}

/* Padding holds anything, so it is cleared before the two machines are compared. */
#define KEEP(kind, result) (__builtin_clear_padding(&(result)), keep(kind, &(result), sizeof(result)))

/* Keeps what a fit will need. True if the result is valid. */
static bool take_event(osv_event_kind kind, const osv_event_data *data) {
    if (kind != OSV_EVENT_NONE) {
        keep(kind, data, sizeof *data);
    }
    switch (kind) {
    case OSV_EVENT_FAULT:
        return data->fault.reason != OSV_REASON_NONE;
    case OSV_EVENT_BREATH:
        SET(osv_get_trace(ward.monitor, &ward.trace));
        return data->breath.elastance.valid;
    case OSV_EVENT_SPECTRUM:
        if (data->spectrum.part == OSV_PART_TOTAL) {
            ward.spectrum = data->spectrum;
        }
        return data->spectrum.points[2].valid;
    case OSV_EVENT_OCCLUSION:
        return data->occlusion.plateau.valid;
    case OSV_EVENT_EXPIRATORY_HOLD:
        return data->expiratory_hold.valid;
    case OSV_EVENT_TRACKING:
        return data->tracking.expiratory_resistance.valid;
    case OSV_EVENT_PEEP_ADVICE:
        return data->peep_advice.valid;
    case OSV_EVENT_MANOEUVRE:
        return data->manoeuvre.reason == OSV_REASON_NONE;
    default:
        return kind != OSV_EVENT_NONE;
    }
}

void ward_open(const char *name) {
    results = open_file(name, "wb");
    ward.sample.size = sizeof ward.sample;
    ward.trace.size = sizeof ward.trace;
}

void ward_close(void) { require(fclose(results) == 0, "the results cannot be written"); }

static void tick(void) {
    static osv_command command = {.size = sizeof command};
    patient_read(&ward.sample);
    ward.sample.counter++;
    succeed(COUNTED(CALL_TICK, osv_tick(ward.monitor, &ward.sample, &command)));
    patient_drive(&command);
    KEEP(COMMAND, command);
}

/* The background task runs after every tick, which is the dearest way to run it. */
void ventilate(float seconds) {
    static osv_event event = {.size = sizeof event};
    for (int ticks = (int)(seconds * ward.config.sample_rate + 0.5f); ticks > 0; ticks--) {
        tick();
        while (!ward.background_stalled &&
               COUNTED(CALL_PROCESS, osv_process(ward.monitor, &event)) == OSV_OK) {
            ward.valid |= (uint32_t)take_event(event.kind, &event.data) << event.kind;
        }
    }
}

void fit_models(uint32_t family) {
    static osv_fitter fitter;
    static osv_fit_report report = {.size = sizeof report};
    osv_fit_request request;
    succeed(osv_fit_request_defaults(&request, sizeof request));
    request.family = family;
    succeed(family == OSV_FAMILY_INPUT_IMPEDANCE
                ? COUNTED(CALL_FIT, osv_fit_spectrum(&fitter, &request, &ward.spectrum))
                : COUNTED(CALL_FIT, osv_fit_breath(&fitter, &request, &ward.trace)));
    while (COUNTED(CALL_FIT, osv_fit_step(&fitter)) == OSV_OK) {
    }
    succeed(COUNTED(CALL_FIT, osv_fit_result(&fitter, &report)));
    require(report.ranking.count > 0, "no model was fitted");
    KEEP(FIT, report);
}
