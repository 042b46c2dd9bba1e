/* Virtual ARDS patients, measured three ways. Each answer stands beside the truth. */
#include <math.h>

#include "bedside.h"

#define STEPS 8 /* of a PEEP trial: a minute each, from 20 cmH2O down by 2 */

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

/* Steps PEEP down, and notes how much of the lung is collapsed as each step's last breath ends. */
static const osv_peep_advice *step_down(double collapsed[STEPS]) {
    static osv_event event;
    must(osv_set_tone(bed.monitor, 2.0f));
    for (int i = 0; i < STEPS; i++) {
        osv_sim_state state;
        bedside_set_peep(&bed, 20 - 2 * i);
        bedside_run(&bed, 60, OSV_EVENT_PEEP_ADVICE, &event);
        sim_must(osv_sim_true_state(bed.patient, &state));
        collapsed[i] = 1 - state.open_share;
    }
    bedside_set_peep(&bed, 20);
    bedside_run(&bed, 15, OSV_EVENT_PEEP_ADVICE, &event);
    return &event.data.peep_advice;
}

static void follow_peep_trial(void) {
    puts("\nA PEEP trial with a 5 Hz tone, in a lung whose units reopen in each breath\n");
    double collapsed[STEPS];
    const osv_peep_advice *advice = step_down(collapsed);
    if (!advice->valid || advice->step_count != STEPS) {
        printf("No advice: %s\n", osv_reason_text(advice->reason));
        wrong++;
        return;
    }

    int best = 0, tidal = 0;
    puts("    PEEP   reactance   tidal compliance   derecruited   truly collapsed");
    puts("   cmH2O   cmH2O s/L           mL/cmH2O             %                 %");
    for (int i = 0; i < STEPS; i++) {
        const osv_peep_step *step = &advice->steps[i];
        const osv_peep_step_detail *detail = &advice->details[i];
        printf("%8.0f %11.2f %18.1f %13.0f %17.0f\n", step->peep, step->reactance.value,
               1e3 * detail->tidal_compliance, 100 * detail->derecruited.value, 100 * collapsed[i]);
        best = step->peep == advice->recommended ? i : best;
        tidal = detail->tidal_compliance > advice->details[tidal].tidal_compliance ? i : tidal;
    }
    printf("\nThe advice, by reactance, is %.0f cmH2O, which leaves %.0f %% collapsed.\n",
           advice->recommended, 100 * collapsed[best]);
    printf("Tidal compliance would choose %.0f cmH2O, which leaves %.0f %% collapsed.\n",
           advice->steps[tidal].peep, 100 * collapsed[tidal]);
    printf("Recruitment within the breath was %s.\n",
           advice->tidal_recruitment ? "reported" : "missed");
    wrong += collapsed[best] > 0.05 || !advice->tidal_recruitment;
}

int main(void) {
    bedside_open(&bed, OSV_SIM_PRESET_ARDS, 200);
    measure_impedance();
    evaluate_hold();
    bedside_close(&bed);

    bedside_open(&bed, OSV_SIM_PRESET_ARDS_CYCLIC, 200);
    follow_peep_trial();
    bedside_close(&bed);
    return wrong ? EXIT_FAILURE : EXIT_SUCCESS;
}
