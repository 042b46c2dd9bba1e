/*
 * A ventilator with an operating system. The control thread calls osv_tick and nothing else, the
 * library's worker does the analysis, and the main thread reads events and changes settings.
 */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <time.h>

#include "bedside.h"

#define SAMPLE_RATE 200
#define SPEED 10 /* times real time, to keep the example short */
#define MOST_BREATHS 40

static bedside bed;
static bool stopping;

static void *control_loop(void *unused) {
    const struct timespec period = {.tv_nsec = 1000000000 / SAMPLE_RATE / SPEED};
    while (!__atomic_load_n(&stopping, __ATOMIC_RELAXED)) {
        bedside_tick(&bed);
        nanosleep(&period, NULL);
    }
    return unused;
}

/* True once the tone has given a reactance. */
static bool show(osv_worker *worker, const osv_event *event, int *breaths) {
    if (event->kind == OSV_EVENT_FAULT) {
        printf("fault: %s\n", osv_reason_text(event->data.fault.reason));
    } else if (event->kind == OSV_EVENT_BREATH) {
        printf("breath of %.0f mL\n", 1000 * event->data.breath.volume_in);
        if (++*breaths == 2) {
            puts("turning the tone on");
            must(osv_worker_lock(worker));
            osv_status status = osv_set_tone(bed.monitor, 1.0f);
            must(osv_worker_unlock(worker));
            must(status);
        }
    } else if (event->kind == OSV_EVENT_TRACKING) {
        osv_estimate x = event->data.tracking.end_expiratory_reactance;
        if (x.valid) {
            printf("end-expiratory reactance %.2f +- %.2f cmH2O s/L\n", x.value, x.margin);
        }
        return x.valid;
    }
    return false;
}

int main(void) {
    osv_worker *worker;
    pthread_t control;
    bedside_open(&bed, OSV_SIM_PRESET_ARDS, SAMPLE_RATE);
    must(osv_worker_start(bed.monitor, 0.01f / SPEED, &worker));
    if (pthread_create(&control, NULL, control_loop, NULL) != 0) {
        return EXIT_FAILURE;
    }

    osv_event event = {.size = sizeof event};
    bool measured = false;
    for (int breaths = 0; !measured && breaths < MOST_BREATHS;) {
        if (osv_worker_next_event(worker, 30.0f, &event) != OSV_OK) {
            break;
        }
        measured = show(worker, &event, &breaths);
    }

    __atomic_store_n(&stopping, true, __ATOMIC_RELAXED);
    pthread_join(control, NULL);
    osv_worker_stop(worker);
    bedside_close(&bed);
    return measured ? EXIT_SUCCESS : EXIT_FAILURE;
}
