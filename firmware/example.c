/*
 * oscivent on a bare Cortex-M4F, with no operating system, heap or C library: osv_tick in a timer
 * interrupt, and osv_process in the main loop. A test lung stands in for sensors and valves.
 */
#include "board.h"
#include "oscivent.h"

#define SAMPLE_RATE 200
#define BREATH_TICKS (4 * SAMPLE_RATE)
#define INSPIRATION_TICKS (3 * SAMPLE_RATE / 2)
#define RUN_TICKS (10 * BREATH_TICKS)
#define INSPIRATORY_TIME ((float)INSPIRATION_TICKS / SAMPLE_RATE)
#define TIDAL_VOLUME 0.5f
#define PEEP 5.0f

#define LUNG_RESISTANCE 10.0f
#define LUNG_ELASTANCE 25.0f

static osv_storage storage;
static osv_monitor *monitor;
static volatile uint32_t ticks;
static volatile osv_status tick_error;

static struct {
    float flow, volume;
} lung;

static void drive_valves(bool inspiring, const osv_command *command) {
    const osv_proposal *shaped = &command->inspiratory_flow;
    float before = lung.flow;
    lung.flow = !inspiring       ? -lung.volume * LUNG_ELASTANCE / LUNG_RESISTANCE
                : shaped->active ? shaped->value
                                 : TIDAL_VOLUME / INSPIRATORY_TIME;
    lung.volume += (before + lung.flow) / 2 / SAMPLE_RATE;
}

/* The control loop. It needs no lock, whatever the main loop was doing. */
void timer_interrupt(void) {
    static osv_sample sample = {.size = sizeof sample};
    static osv_command command = {.size = sizeof command};
    board_acknowledge_timer();

    bool inspiring = ticks % BREATH_TICKS < INSPIRATION_TICKS;
    sample.counter = ticks++;
    sample.pressure = PEEP + LUNG_RESISTANCE * lung.flow + LUNG_ELASTANCE * lung.volume;
    sample.flow = lung.flow;
    sample.phase = inspiring ? OSV_PHASE_INSPIRATION : OSV_PHASE_EXHALATION;
    osv_status status = osv_tick(monitor, &sample, &command);
    if (status != OSV_OK) {
        tick_error = status;
    }
    drive_valves(inspiring, &command);
}

static bool worked(osv_status status) {
    if (status < 0) {
        board_print(osv_status_text(status));
        board_print("\n");
    }
    return status >= 0;
}

static bool start(void) {
    static const osv_waveform enhanced = {.size = sizeof enhanced,
                                          .kind = OSV_WAVEFORM_ENHANCED,
                                          .volume = TIDAL_VOLUME,
                                          .inspiratory_time = INSPIRATORY_TIME};
    osv_config config;
    if (!worked(osv_config_defaults(&config, sizeof config, OSV_PATIENT_ADULT))) {
        return false;
    }
    config.sample_rate = SAMPLE_RATE;
    return worked(osv_init(&storage, sizeof storage, &config, &monitor)) &&
           worked(osv_set_waveform(monitor, &enhanced));
}

/* True if every point is valid, and within 5 % of the test lung's impedance. */
static bool show(const osv_spectrum *spectrum) {
    bool right = spectrum->count > 0;
    for (uint32_t i = 0; i < spectrum->count; i++) {
        const osv_spectrum_point *z = &spectrum->points[i];
        board_print_number(z->frequency);
        board_print(" Hz  resistance ");
        board_print_number(z->resistance);
        board_print("  reactance ");
        board_print_number(z->reactance);
        board_print("  ");
        board_print(z->valid ? "valid" : osv_reason_text(z->reason));
        board_print("\n");

        float r = LUNG_RESISTANCE, x = -LUNG_ELASTANCE / (6.2831853f * z->frequency);
        float dr = z->resistance - r, dx = z->reactance - x;
        right = right && z->valid && dr * dr + dx * dx < 0.05f * 0.05f * (r * r + x * x);
    }
    return right;
}

int main(void) {
    static osv_event event = {.size = sizeof event};
    if (!start()) {
        return 1;
    }
    board_start_timer(BOARD_CLOCK_HZ / SAMPLE_RATE);

    for (;;) {
        osv_status status = osv_process(monitor, &event);
        if (!worked(status) || !worked(tick_error)) {
            return 1;
        } else if (status == OSV_IDLE) {
            __asm__ volatile("wfi");
        } else if (event.kind == OSV_EVENT_FAULT) {
            board_print(osv_reason_text(event.data.fault.reason));
            return 1;
        } else if (event.kind == OSV_EVENT_SPECTRUM && ticks >= RUN_TICKS) {
            return show(&event.data.spectrum) ? 0 : 1;
        } else if (ticks >= 2 * RUN_TICKS) {
            board_print("no spectrum came\n");
            return 1;
        }
    }
}
