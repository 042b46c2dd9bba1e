/* The worker thread, as C sees it. It needs glibc, to count allocations and waits. */
#define _GNU_SOURCE
#include <pthread.h>
#include <sys/resource.h>

#include "bedside.h"
#include "check.h"

#define RATE 200
#define BATCH 50 /* samples that fit between the contexts, however the threads are scheduled */

static __thread long allocations;
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *old, size_t size);

/* A sanitiser has an allocator of its own. */
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#define COUNTS_ALLOCATIONS 1
void *malloc(size_t size) { return allocations++, __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return allocations++, __libc_calloc(count, size); }
void *realloc(void *old, size_t size) { return allocations++, __libc_realloc(old, size); }
#else
#define COUNTS_ALLOCATIONS 0
#endif

static bedside bed;
static osv_worker *worker;
static osv_event event = {.size = sizeof event};

static void start(void) {
    bedside_open(&bed, OSV_SIM_PRESET_HEALTHY, RATE);
    CHECK_OK(osv_worker_start(bed.monitor, 0.001f, &worker));
}

static void stop(void) {
    osv_worker_stop(worker);
    bedside_close(&bed);
}

static void ventilate(int seconds) {
    for (int tick = 1; tick <= seconds * RATE; tick++) {
        bedside_tick(&bed);
        if (tick % BATCH == 0) {
            CHECK_OK(osv_worker_lock(worker));
            CHECK_OK(osv_worker_unlock(worker));
        }
    }
}

static void the_worker_gives_the_events_and_trace_that_osv_process_gives(void) {
    static osv_trace trace = {.size = sizeof trace};
    osv_event alone;
    bedside_open(&bed, OSV_SIM_PRESET_HEALTHY, RATE);
    int breaths = bedside_run(&bed, 20, OSV_EVENT_BREATH, &alone);
    bedside_close(&bed);
    CHECK(breaths >= 3 && alone.data.breath.elastance.valid);

    start();
    CHECK(osv_worker_get_trace(worker, &trace) == OSV_IDLE);
    ventilate(20);
    osv_breath last = {0};
    while (osv_worker_next_event(worker, 0, &event) == OSV_OK) {
        CHECK(event.size == sizeof event && event.kind == OSV_EVENT_BREATH);
        last = event.data.breath;
        breaths--;
    }
    CHECK(breaths == 0 && event.kind == OSV_EVENT_NONE);
    CHECK(last.start == alone.data.breath.start);
    CHECK(last.elastance.value == alone.data.breath.elastance.value);
    CHECK_OK(osv_worker_get_trace(worker, &trace));
    CHECK(trace.breath.count > 10);
    uint32_t lost = 1;
    CHECK_OK(osv_worker_lost_events(worker, &lost));
    CHECK(lost == 0);
    stop();
}

static void settings_need_the_lock_until_the_worker_stops(void) {
    osv_worker *second;
    start();
    CHECK(osv_set_tone(bed.monitor, 1) == OSV_ERROR_WORKER_RUNNING);
    CHECK(osv_process(bed.monitor, &event) == OSV_ERROR_WORKER_RUNNING);
    CHECK(osv_worker_unlock(worker) == OSV_ERROR_WORKER_LOCK);
    ventilate(1);
    CHECK(!bed.command.oscillation.active);

    CHECK_OK(osv_worker_lock(worker));
    CHECK(osv_worker_lock(worker) == OSV_ERROR_WORKER_LOCK);
    CHECK(osv_worker_start(bed.monitor, 0.01f, &second) == OSV_ERROR_WORKER_RUNNING);
    CHECK_OK(osv_set_tone(bed.monitor, 1));
    CHECK_OK(osv_worker_unlock(worker));
    ventilate(1);
    CHECK(bed.command.oscillation.active);
    CHECK(osv_reset(bed.monitor, &bed.config) == OSV_ERROR_WORKER_RUNNING);

    CHECK_OK(osv_worker_lock(worker));
    osv_worker_stop(worker);
    CHECK(bedside_run(&bed, 12, OSV_EVENT_TRACKING, &event) > 0);
    bedside_close(&bed);
}

/* Covers H-25. */
static void nothing_of_the_last_patient_is_delivered_after_a_reset(void) {
    static osv_trace trace = {.size = sizeof trace};
    start();
    ventilate(20);
    CHECK_OK(osv_worker_next_event(worker, 0, &event));
    CHECK_OK(osv_worker_get_trace(worker, &trace));
    CHECK_OK(osv_worker_lock(worker));
    CHECK_OK(osv_reset(bed.monitor, &bed.config));
    CHECK_OK(osv_worker_unlock(worker));
    CHECK(osv_worker_next_event(worker, 0, &event) == OSV_IDLE);
    CHECK(osv_worker_get_trace(worker, &trace) == OSV_IDLE);

    uint32_t reset = bed.counter;
    ventilate(15);
    CHECK_OK(osv_worker_next_event(worker, 0, &event));
    CHECK(event.kind == OSV_EVENT_BREATH && event.data.breath.start >= reset);
    stop();
}

/* Covers H-26. */
static void a_manoeuvres_ending_outlasts_a_full_queue_of_events(void) {
    osv_manoeuvre holds;
    start();
    bed.config.allow_manoeuvres = 1;
    CHECK_OK(osv_manoeuvre_defaults(&holds, sizeof holds, OSV_MANOEUVRE_KIND_OCCLUSION, 0));
    holds.present_peep = holds.fallback_peep = (float)bed.ventilator.peep;
    CHECK_OK(osv_worker_lock(worker));
    CHECK_OK(osv_configure(bed.monitor, &bed.config));
    CHECK_OK(osv_start_manoeuvre(bed.monitor, &holds));
    CHECK_OK(osv_stop_manoeuvre(bed.monitor));
    CHECK_OK(osv_worker_unlock(worker));
    for (uint32_t lost = 0; lost < 10;) {
        ventilate(60);
        CHECK_OK(osv_worker_lost_events(worker, &lost));
    }
    CHECK_OK(osv_worker_next_event(worker, 0, &event));
    CHECK(event.kind == OSV_EVENT_MANOEUVRE && event.data.manoeuvre.reason == OSV_REASON_STOPPED);
    stop();
}

static void *call_without_the_lock(void *unused) {
    CHECK(osv_set_tone(bed.monitor, 1) == OSV_ERROR_WORKER_RUNNING);
    CHECK(osv_process(bed.monitor, &event) == OSV_ERROR_WORKER_RUNNING);
    CHECK(osv_worker_unlock(worker) == OSV_ERROR_WORKER_LOCK);
    return unused;
}

/* Covers H-27. */
static void one_threads_lock_admits_no_other_thread(void) {
    pthread_t other;
    start();
    CHECK_OK(osv_worker_lock(worker));
    CHECK(pthread_create(&other, NULL, call_without_the_lock, NULL) == 0);
    CHECK(pthread_join(other, NULL) == 0);
    CHECK_OK(osv_worker_unlock(worker));
    stop();
}

static void *contend(void *inside) {
    for (int turn = 0; turn < 100; turn++) {
        CHECK(osv_worker_unlock(worker) == OSV_ERROR_WORKER_LOCK);
        CHECK_OK(osv_worker_lock(worker));
        CHECK(__atomic_add_fetch((int *)inside, 1, __ATOMIC_RELAXED) == 1);
        CHECK_OK(osv_set_tone(bed.monitor, (float)(turn % 2)));
        __atomic_sub_fetch((int *)inside, 1, __ATOMIC_RELAXED);
        CHECK_OK(osv_worker_unlock(worker));
    }
    return NULL;
}

static long waits(void) {
    struct rusage usage;
    CHECK(getrusage(RUSAGE_THREAD, &usage) == 0);
    return usage.ru_nvcsw;
}

static void tick_often(int count) {
    for (int i = 0; i < count; i++) {
        osv_sample sample = {.size = sizeof sample, .counter = bed.counter++, .pressure = 5};
        CHECK_OK(osv_tick(bed.monitor, &sample, &bed.command));
    }
}

/* Covers H-28. */
static void the_control_thread_neither_waits_nor_allocates_while_others_contend(void) {
    pthread_t others[3];
    int inside = 0;
    long before = allocations;
    start();
    CHECK(allocations > before || !COUNTS_ALLOCATIONS);
    tick_often(1000); /* Reading a page of code in for the first time is a wait. */
    for (int i = 0; i < 3; i++) {
        CHECK(pthread_create(&others[i], NULL, contend, &inside) == 0);
    }

    long allocated = allocations, waited = waits();
    tick_often(500000);
    CHECK(allocations == allocated);
    CHECK(waits() == waited || !COUNTS_ALLOCATIONS);

    for (int i = 0; i < 3; i++) {
        CHECK(pthread_join(others[i], NULL) == 0);
    }
    stop();
}

static void bad_arguments_are_refused_by_name(void) {
    static osv_storage blank;
    osv_event small = {.size = 8};
    osv_worker *none = NULL;
    bedside_open(&bed, OSV_SIM_PRESET_HEALTHY, RATE);
    CHECK(osv_worker_start(NULL, 0.01f, &none) == OSV_ERROR_NULL);
    CHECK(osv_worker_start(bed.monitor, 0.01f, NULL) == OSV_ERROR_NULL);
    CHECK(osv_worker_start((osv_monitor *)&blank, 0.01f, &none) == OSV_ERROR_NOT_INITIALISED);
    CHECK(osv_worker_start(bed.monitor, 0.5f, &none) == OSV_ERROR_WORKER_INTERVAL);
    CHECK(osv_worker_start(bed.monitor, NAN, &none) == OSV_ERROR_NOT_FINITE);
    CHECK(none == NULL && osv_worker_lock(none) == OSV_ERROR_NULL);
    osv_worker_stop(none);

    CHECK_OK(osv_worker_start(bed.monitor, 0.01f, &worker));
    CHECK(osv_worker_next_event(worker, 0, &small) == OSV_ERROR_SIZE);
    CHECK(osv_worker_next_event(worker, NAN, &event) == OSV_ERROR_NOT_FINITE);
    CHECK(osv_worker_next_event(worker, -1, &event) == OSV_IDLE);
    stop();
}

int main(void) {
    RUN(the_worker_gives_the_events_and_trace_that_osv_process_gives);
    RUN(settings_need_the_lock_until_the_worker_stops);
    RUN(nothing_of_the_last_patient_is_delivered_after_a_reset);
    RUN(a_manoeuvres_ending_outlasts_a_full_queue_of_events);
    RUN(one_threads_lock_admits_no_other_thread);
    RUN(the_control_thread_neither_waits_nor_allocates_while_others_contend);
    RUN(bad_arguments_are_refused_by_name);
    return EXIT_SUCCESS;
}
