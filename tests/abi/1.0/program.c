/*
 * A host as it was written for release 1.0. Never edit it, nor the header beside it.
 * Its patient is one resistance and one elastance, so that it needs nothing but the library.
 */
#include <math.h>
#include <stdio.h>

#include "oscivent.h"

enum { RATE = 200, BREATH = 4 * RATE, INSPIRATION = RATE };
static const double R = 12, E = 30, PEEP = 5, TIDAL_VOLUME = 0.45;

static int near(const char *name, double got, double truth) {
    int is_near = fabs(got - truth) < 0.05 * fabs(truth);
    if (!is_near)
        printf("%s is %g, not %g\n", name, got, truth);
    return is_near;
}

int main(void) {
    static osv_storage storage;
    osv_monitor *monitor;
    osv_config config;
    osv_waveform waveform = {.size = sizeof waveform,
                             .kind = OSV_WAVEFORM_ENHANCED,
                             .volume = (float)TIDAL_VOLUME,
                             .inspiratory_time = 1};
    if (osv_config_defaults(&config, sizeof config, OSV_PATIENT_ADULT) != OSV_OK)
        return 1;
    config.sample_rate = RATE;
    if (osv_init(&storage, sizeof storage, &config, &monitor) != OSV_OK ||
        osv_set_waveform(monitor, &waveform) != OSV_OK)
        return 1;

    osv_command command = {.size = sizeof command};
    osv_event event = {.size = sizeof event};
    osv_breath breath = {.start = 0};
    osv_spectrum spectrum = {.count = 0};
    double volume = 0, flow = 0;
    for (uint32_t tick = 0; tick < 15 * BREATH; tick++) {
        int inspiring = tick % BREATH < INSPIRATION;
        osv_sample sample = {.size = sizeof sample,
                             .counter = tick,
                             .pressure = (float)(PEEP + R * flow + E * volume),
                             .flow = (float)flow,
                             .phase = inspiring ? OSV_PHASE_INSPIRATION : OSV_PHASE_EXHALATION};
        if (osv_tick(monitor, &sample, &command) != OSV_OK)
            return 1;
        double before = flow;
        flow = command.inspiratory_flow.active ? command.inspiratory_flow.value
               : inspiring                     ? TIDAL_VOLUME
                                               : -E * volume / R;
        volume += (before + flow) / 2 / RATE;

        while (osv_process(monitor, &event) == OSV_OK) {
            if (event.kind == OSV_EVENT_BREATH)
                breath = event.data.breath;
            if (event.kind == OSV_EVENT_SPECTRUM)
                spectrum = event.data.spectrum;
        }
    }

    const osv_spectrum_point *z = &spectrum.points[2];
    return !(near("volume", breath.volume_in, TIDAL_VOLUME) && near("PEEP", breath.peep, PEEP) &&
             near("elastance", breath.elastance.value, E) && spectrum.count == 7 && z->valid &&
             near("resistance", z->resistance, R) && near("its elastance", z->elastance, E));
}
