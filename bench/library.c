/*
 * The library's side of `make bench`. It records a virtual patient into the file that it is given,
 * times itself on those samples, and prints the times and its answers as JSON.
 */
#include <time.h>

#include "bedside.h"

#define RATE 200
#define SAMPLES (10 * 60 * RATE) /* whole breaths, so that it can be played in a loop */
#define PLAYS_AN_HOUR 6
#define REPEATS 7
#define SEGMENT 12.8f
#define OVERLAP 0.75f
#define BINS 1280

static bedside bed;
static struct {
    float pressure[SAMPLES], flow[SAMPLES], phase[SAMPLES];
} signals;
static osv_event latest[OSV_EVENT_TRACKING + 1];
static osv_welch_bin bins[BINS];

static void start_monitor(void) {
    must(osv_init(&bed.storage, sizeof bed.storage, &bed.config, &bed.monitor));
    bedside_play_enhanced(&bed);
    must(osv_set_tone(bed.monitor, 1.0f));
}

static void record(const char *path) {
    bedside_open(&bed, OSV_SIM_PRESET_ARDS, RATE);
    start_monitor();
    for (int i = 0; i < SAMPLES; i++) {
        osv_sim_reading sensors;
        sim_must(osv_sim_read(bed.patient, &sensors));
        signals.pressure[i] = (float)sensors.pressure;
        signals.flow[i] = (float)sensors.flow;
        signals.phase[i] = (float)sensors.phase;
        bedside_run(&bed, 1.5 / RATE, OSV_EVENT_NONE, NULL);
    }
    bedside_close(&bed);
    FILE *file = fopen(path, "wb");
    if (!file || fwrite(&signals, sizeof signals, 1, file) != 1 || fclose(file) != 0) {
        perror(path);
        exit(EXIT_FAILURE);
    }
}

/* The background task runs 20 times a second. */
static void monitor(void) {
    static osv_event event = {.size = sizeof event};
    for (int i = 0; i < SAMPLES; i++) {
        osv_sample sample = {.size = sizeof sample,
                             .counter = bed.counter++,
                             .pressure = signals.pressure[i],
                             .flow = signals.flow[i],
                             .phase = (uint32_t)signals.phase[i]};
        must(osv_tick(bed.monitor, &sample, &bed.command));
        while (i % 10 == 9 && osv_process(bed.monitor, &event) == OSV_OK) {
            if (event.kind != OSV_EVENT_NONE && event.kind <= OSV_EVENT_TRACKING) {
                latest[event.kind] = event;
            }
        }
    }
}

static void welch(void) {
    size_t count;
    must(osv_welch(signals.pressure, signals.flow, SAMPLES, RATE, SEGMENT, OVERLAP, bins, BINS,
                   &count));
}

/* The least processor time that the job takes, in nanoseconds a sample. */
static double fastest(void (*job)(void), int repeats) {
    double least = 1e9;
    while (repeats-- > 0) {
        clock_t start = clock();
        job();
        double each = (double)(clock() - start) / CLOCKS_PER_SEC * 1e9 / SAMPLES;
        least = each < least ? each : least;
    }
    return least;
}

static void print_answers(void) {
    const osv_breath *breath = &latest[OSV_EVENT_BREATH].data.breath;
    const osv_spectrum_point *z = &latest[OSV_EVENT_SPECTRUM].data.spectrum.points[3];
    const osv_tracking *tone = &latest[OSV_EVENT_TRACKING].data.tracking;
    printf("\"answers\": {\"resistance\": %g, \"elastance\": %g, \"inspiratory\": %g, "
           "\"tracked\": %g, \"welch\": %g}",
           breath->resistance.value, breath->elastance.value, z->resistance,
           tone->expiratory_resistance.value, bins[62].resistance);
}

/* From Linux's own account: getrusage would give the peak of the program that started this one. */
static long peak_kilobytes(void) {
    char line[256];
    long peak = 0;
    FILE *status = fopen("/proc/self/status", "r");
    while (status && fgets(line, sizeof line, status)) {
        sscanf(line, "VmHWM: %ld", &peak);
    }
    if (!status || fclose(status) != 0 || peak == 0) {
        fputs("/proc/self/status does not give the peak of memory\n", stderr);
        exit(EXIT_FAILURE);
    }
    return peak;
}

static void print_hours(void) {
    double costs[10];
    long kilobytes[10];
    start_monitor();
    peak_kilobytes(); /* The first reading takes memory of its own. */
    for (int hour = 0; hour < 10; hour++) {
        costs[hour] = fastest(monitor, PLAYS_AN_HOUR);
        kilobytes[hour] = peak_kilobytes();
    }
    printf("\"first_hour\": [%g, %ld], \"tenth_hour\": [%g, %ld], ", costs[0], kilobytes[0],
           costs[9], kilobytes[9]);
}

int main(int count, char **arguments) {
    if (count != 2) {
        fputs("usage: library SAMPLES_FILE\n", stderr);
        return EXIT_FAILURE;
    }
    record(arguments[1]);
    fputs("{", stdout);
    /* First, so that the peak of memory is the monitor's and not Welch's. */
    print_hours();
    start_monitor();
    printf("\"monitor\": %g, ", fastest(monitor, REPEATS));
    printf("\"welch\": %g, ", fastest(welch, REPEATS));
    print_answers();
    puts("}");
    return EXIT_SUCCESS;
}
