/* A virtual ARDS patient, measured three ways. Each answer stands beside the truth. */
#include <math.h>

#include "bedside.h"

static bedside bed;
static int wrong; /* answers that are missing, or more than a tenth from the truth */

static const osv_event *await(double seconds, osv_event_kind kind) {
    static osv_event event;
    if (bedside_run(&bed, seconds, kind, &event) == 0) {
        fprintf(stderr, "no result in %.0f s\n", seconds);
        exit(EXIT_FAILURE);
    }
    return &event;
}

static void measure_impedance(void) {
    puts("Impedance after a minute of the enhanced waveform, in cmH2O s/L\n");
    bedside_play_enhanced(&bed);
    const osv_spectrum *spectrum = &await(60, OSV_EVENT_SPECTRUM)->data.spectrum;

    puts("      Hz  resistance    true   reactance    true   95 % within");
    for (uint32_t i = 0; i < spectrum->count; i++) {
        const osv_spectrum_point *z = &spectrum->points[i];
        osv_sim_impedance truth;
        sim_must(
            osv_sim_true_impedance(bed.patient, OSV_SIM_MOMENT_INSPIRATION, z->frequency, &truth));
        if (!z->valid) {
            printf("%8.3f  refused: %s\n", z->frequency, osv_reason_text(z->reason));
            wrong++;
            continue;
        }
        printf("%8.3f %11.2f %7.2f %11.2f %7.2f %13.2f\n", z->frequency, z->resistance,
               truth.resistance, z->reactance, truth.reactance, z->margin);
        wrong += hypot(z->resistance - truth.resistance, z->reactance - truth.reactance) >
                 0.1 * hypot(truth.resistance, truth.reactance);
    }
    osv_waveform off = {.size = sizeof off, .kind = OSV_WAVEFORM_OFF};
    must(osv_set_waveform(bed.monitor, &off));
}

static void compare(const char *name, osv_estimate estimate, double truth, const char *unit) {
    if (estimate.valid) {
        printf("%12s %7.2f +- %4.2f %7.2f  %s\n", name, estimate.value, estimate.margin, truth,
               unit);
    } else {
        printf("%12s refused: %s\n", name, osv_reason_text(estimate.reason));
    }
    wrong += !(estimate.valid && fabs(estimate.value - truth) <= 0.1 * truth);
}

static void evaluate_hold(void) {
    puts("\nAn end-expiratory hold, one breath, and an end-inspiratory hold\n");
    osv_sim_occlusion truth;
    await(15, OSV_EVENT_BREATH);
    sim_must(osv_sim_true_occlusion(bed.patient, 3, &truth));
    sim_must(osv_sim_hold_exhalation(bed.patient, 3));
    sim_must(osv_sim_hold_inspiration(bed.patient, 4));
    const osv_occlusion *hold = &await(20, OSV_EVENT_OCCLUSION)->data.occlusion;

    puts("                    measured    true");
    compare("plateau", hold->plateau, truth.p3, "cmH2O");
    compare("total PEEP", hold->total_peep, truth.total_peep, "cmH2O");
    compare("Rmin", hold->r_min, truth.r_min_extrapolated, "cmH2O s/L");
    compare("Rmax", hold->r_max, truth.r_max, "cmH2O s/L");
    compare("Est", hold->e_static, truth.e_static, "cmH2O/L");
}

static void follow_peep_trial(void) {
    puts("\nA decremental PEEP trial, with a 5 Hz tone of 2 cmH2O\n");
    const osv_sim_peep_trial trial = {
        .highest = 20, .lowest = 6, .step = 2, .dwell = 60, .frequency = 5};
    osv_sim_best_peep truth;
    sim_must(osv_sim_true_best_peep(bed.patient, &trial, &truth));
    must(osv_set_tone(bed.monitor, 2.0f));

    osv_event event = {.size = sizeof event};
    puts("    PEEP  reactance, cmH2O s/L     true");
    for (double peep = trial.highest; peep >= trial.lowest; peep -= trial.step) {
        osv_event breath = {.size = sizeof breath};
        osv_sim_impedance z;
        bedside_set_peep(&bed, peep);
        bedside_run(&bed, trial.dwell - 5, OSV_EVENT_PEEP_ADVICE, &event);
        bedside_run(&bed, 5, OSV_EVENT_TRACKING, &breath);
        sim_must(osv_sim_true_impedance(bed.patient, OSV_SIM_MOMENT_END_EXPIRATION, trial.frequency,
                                        &z));
        osv_estimate x = breath.data.tracking.end_expiratory_reactance;
        printf("%8.0f %13.2f +- %4.2f %8.2f\n", peep, x.value, x.margin, z.reactance);
    }

    const osv_peep_advice *advice = &event.data.peep_advice;
    if (advice->valid) {
        printf("\nRecommended PEEP %.1f cmH2O (as good: %.1f to %.1f); true best %.1f\n",
               advice->recommended, advice->lowest, advice->highest, truth.peep);
    } else {
        printf("\nNo advice: %s\n", osv_reason_text(advice->reason));
    }
    wrong += !(advice->valid && fabs(advice->recommended - truth.peep) < 1.5 * trial.step);
}

int main(void) {
    bedside_open(&bed, OSV_SIM_PRESET_ARDS, 200);
    measure_impedance();
    evaluate_hold();
    follow_peep_trial();
    bedside_close(&bed);
    return wrong ? EXIT_FAILURE : EXIT_SUCCESS;
}
