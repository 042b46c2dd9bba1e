/* Looks for the dearest tick: orders and faults in any combination, in every part of every waveform. */
#include "ward.h"

/* Each set of calls is chosen for this long, in seconds. */
#define BURST 0.15f
#define BURSTS 200
/* Calls come in only this many of its ticks, which keeps the fast rates quick to emulate. */
#define BUSY_TICKS 15

typedef enum {
    NEW_PEAK_LIMIT,
    NEW_FLOW_LIMIT,
    NEW_TONE,
    RESET,
    ENHANCED,
    OPTIMAL,
    START,
    STOP,
    ACKNOWLEDGE,
    VETO,
    UNUSABLE,
    GAP,
    ACTIONS
} action;

/* Each action is in one of this many bursts. Those that end a waveform are rare, so that it plays. */
static const uint32_t ONE_BURST_IN[ACTIONS] = {2, 16, 2, 50, 8, 12, 12, 8, 2, 60, 60, 12};

/* The same sequence on the host and on the target, which rand() would not give. */
static bool one_in(uint32_t count) {
    static uint32_t state = 1;
    state = state * 1664525u + 1013904223u;
    return (state >> 16) % count == 0;
}

/* A call may be refused, as a start is while a manoeuvre runs. */
#define TRY(call) (void)COUNTED(CALL_SETTINGS, call)

static void set_waveform(uint32_t kind, float volume) {
    osv_waveform waveform = {.size = sizeof waveform, .kind = kind, .volume = volume};
    waveform.inspiratory_time = 1;
    waveform.time_limit = 20;
    TRY(osv_set_waveform(ward.monitor, &waveform));
}

static void start_manoeuvre(void) {
    osv_manoeuvre request;
    uint32_t kind = one_in(2) ? OSV_MANOEUVRE_KIND_PEEP_TRIAL : OSV_MANOEUVRE_KIND_OCCLUSION;
    SET(osv_manoeuvre_defaults(&request, sizeof request, kind, OSV_PATIENT_ADULT));
    request.present_peep = request.fallback_peep = 12;
    TRY(osv_start_manoeuvre(ward.monitor, &request));
}

static void act(action what) {
    switch (what) {
    case NEW_PEAK_LIMIT:
        ward.config.max_peak_pressure = ward.config.max_peak_pressure == 50 ? 49 : 50;
        TRY(osv_configure(ward.monitor, &ward.config));
        break;
    case NEW_FLOW_LIMIT:
        ward.config.max_volume = one_in(4) ? 0.1f : 1;
        ward.config.max_flow = one_in(4) ? 0.6f : 2;
        TRY(osv_configure(ward.monitor, &ward.config));
        break;
    case NEW_TONE:
        TRY(osv_set_tone(ward.monitor, one_in(2) ? 1.0f : 0.8f));
        break;
    case RESET:
        TRY(osv_reset(ward.monitor, &ward.config));
        break;
    case ENHANCED:
        set_waveform(OSV_WAVEFORM_ENHANCED, one_in(2) ? 0.42f : 0.4f);
        break;
    case OPTIMAL:
        set_waveform(OSV_WAVEFORM_OPTIMAL_NINE_TONES, 0.15f);
        break;
    case START:
        start_manoeuvre();
        break;
    case STOP:
        TRY(osv_stop_manoeuvre(ward.monitor));
        break;
    case ACKNOWLEDGE:
        TRY(osv_acknowledge_manoeuvre(ward.monitor));
        break;
    case VETO:
        ward.sample.flags |= OSV_SAMPLE_VETO;
        break;
    case UNUSABLE:
        ward.sample.flags |= OSV_SAMPLE_UNUSABLE;
        break;
    case GAP:
        ward.sample.counter++;
        break;
    case ACTIONS:
        break;
    }
}

void interleave_orders(void) {
    for (int burst = 0; burst < BURSTS; burst++) {
        bool is_chosen[ACTIONS];
        for (action what = 0; what < ACTIONS; what++) {
            is_chosen[what] = one_in(ONE_BURST_IN[what]);
        }
        for (int tick = 0; tick < BURST * ward.config.sample_rate; tick++) {
            ward.sample.flags = OSV_SAMPLE_OESOPHAGEAL;
            for (action what = 0; what < ACTIONS; what++) {
                if (tick < BUSY_TICKS && is_chosen[what] && one_in(what == OPTIMAL ? 8 : 2)) {
                    act(what);
                }
            }
            ward.background_stalled = tick % 8 != 0;
            ventilate(1 / ward.config.sample_rate);
        }
    }
    ward.background_stalled = false;
}
