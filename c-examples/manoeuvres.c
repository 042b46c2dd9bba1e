/* The library runs each manoeuvre on a virtual patient, and then one is vetoed. */
#include <math.h>

#include "bedside.h"

static bedside bed;
static osv_occlusion occlusion; /* the last that was reported */

static const char *const DECISIONS[] = {"start",   "climb",          "recruit", "step down",
                                        "step up", "fall confirmed", "confirm", "occlude",
                                        "rest",    "completed",      "aborted"};

/* The host opts in, and says how far it lets the library go. */
static void admit(uint32_t preset) {
    bedside_open(&bed, preset, 200);
    bed.config.allow_manoeuvres = 1;
    bed.config.max_plateau_pressure = 45;
    bed.config.max_peak_pressure = 55;
    must(osv_configure(bed.monitor, &bed.config));
    bedside_run(&bed, 20, OSV_EVENT_NONE, NULL);
}

/* The clinician chooses a manoeuvre, and the PEEP to go back to if anything is wrong. */
static osv_manoeuvre prescribe(osv_manoeuvre_kind kind) {
    osv_manoeuvre manoeuvre;
    must(osv_manoeuvre_defaults(&manoeuvre, sizeof manoeuvre, kind, bed.config.patient));
    manoeuvre.present_peep = manoeuvre.fallback_peep = (float)bed.ventilator.peep;
    return manoeuvre;
}

static void log_decision(const osv_manoeuvre_report *report) {
    printf("%5.0f s  %-14s PEEP %4.1f", report->elapsed, DECISIONS[report->decision], report->peep);
    if (report->reactance.valid) {
        printf("  after X %.2f +- %.2f", report->reactance.value, report->reactance.margin);
    }
    if (report->compliance.valid) {
        printf("  C %.1f mL/cmH2O", 1000 * report->compliance.value);
    }
    if (report->reason != OSV_REASON_NONE) {
        printf("  (%s)", osv_reason_text(report->reason));
    }
    puts("");
}

/* Ventilates until the manoeuvre ends. From `desaturation` seconds on, the host vetoes it. */
static osv_manoeuvre_report conduct(const osv_manoeuvre *manoeuvre, double desaturation) {
    osv_event event = {.size = sizeof event};
    must(osv_start_manoeuvre(bed.monitor, manoeuvre));
    for (long tick = 0;; tick++) {
        bed.flags = tick >= desaturation * bed.config.sample_rate ? OSV_SAMPLE_VETO : 0;
        bedside_tick(&bed);
        while (osv_process(bed.monitor, &event) == OSV_OK) {
            if (event.kind == OSV_EVENT_OCCLUSION) {
                occlusion = event.data.occlusion;
            }
            if (event.kind != OSV_EVENT_MANOEUVRE) {
                continue;
            }
            osv_manoeuvre_report report = event.data.manoeuvre;
            log_decision(&report);
            if (report.decision == OSV_DECISION_COMPLETED ||
                report.decision == OSV_DECISION_ABORTED) {
                /* The host makes that PEEP its own before it takes control back. */
                bedside_set_peep(&bed, report.peep);
                must(osv_acknowledge_manoeuvre(bed.monitor));
                return report;
            }
        }
    }
}

static bool find_best_peep(void) {
    puts("A PEEP trial in ARDS\n");
    admit(OSV_SIM_PRESET_ARDS);
    osv_manoeuvre trial = prescribe(OSV_MANOEUVRE_KIND_PEEP_TRIAL);
    trial.recruitment_time = 20;
    const osv_sim_peep_trial staircase = {.highest = trial.highest_peep,
                                          .lowest = trial.lowest_peep,
                                          .step = trial.peep_step,
                                          .dwell = 60,
                                          .frequency = bed.config.tracking_frequency};
    osv_sim_best_peep truth;
    sim_must(osv_sim_true_best_peep(bed.patient, &staircase, &truth));

    osv_manoeuvre_report end = conduct(&trial, INFINITY);
    printf("\nBest PEEP %.0f cmH2O; truly %.0f\n", end.best_peep, truth.peep);
    bedside_close(&bed);
    return end.decision == OSV_DECISION_COMPLETED &&
           fabs(end.best_peep - truth.peep) <= trial.peep_step;
}

static bool abolish_flow_limitation(void) {
    puts("\nA titration in COPD, with airways that choke below 8 cmH2O\n");
    admit(OSV_SIM_PRESET_FLOW_LIMITED);
    osv_manoeuvre titration = prescribe(OSV_MANOEUVRE_KIND_TITRATION);
    osv_manoeuvre_report end = conduct(&titration, INFINITY);
    bedside_close(&bed);
    return end.decision == OSV_DECISION_COMPLETED && fabs(end.peep - 8) <= titration.peep_step;
}

static bool average_occlusions(void) {
    puts("\nThree occlusions in COPD\n");
    admit(OSV_SIM_PRESET_COPD3);
    osv_manoeuvre holds = prescribe(OSV_MANOEUVRE_KIND_OCCLUSION);
    osv_sim_occlusion truth;
    sim_must(osv_sim_true_occlusion(bed.patient, holds.expiratory_hold, &truth));

    osv_manoeuvre_report end = conduct(&holds, INFINITY);
    printf("\nStatic elastance %.1f +- %.1f cmH2O/L; truly %.1f\n", occlusion.e_static.value,
           occlusion.e_static.margin, truth.e_static);
    bedside_close(&bed);
    return end.decision == OSV_DECISION_COMPLETED &&
           fabs(occlusion.e_static.value - truth.e_static) <= 0.1 * truth.e_static;
}

static bool fall_back(void) {
    puts("\nA trial in which saturation falls after 20 s\n");
    admit(OSV_SIM_PRESET_ARDS);
    osv_manoeuvre trial = prescribe(OSV_MANOEUVRE_KIND_PEEP_TRIAL);
    osv_manoeuvre_report end = conduct(&trial, 20);
    bedside_close(&bed);
    return end.reason == OSV_REASON_VETO && end.peep == trial.fallback_peep;
}

int main(void) {
    bool is_right = find_best_peep();
    is_right &= abolish_flow_limitation();
    is_right &= average_occlusions();
    is_right &= fall_back();
    return is_right ? EXIT_SUCCESS : EXIT_FAILURE;
}
