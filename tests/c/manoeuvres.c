/* Manoeuvres as C sees them: what is refused, and what a malformed call does to one. */
#include "bedside.h"
#include "check.h"

#define FALLBACK 7.0f

static bedside bed;

static osv_manoeuvre prescribed(osv_manoeuvre_kind kind) {
    osv_manoeuvre manoeuvre;
    CHECK_OK(osv_manoeuvre_defaults(&manoeuvre, sizeof manoeuvre, kind, bed.config.patient));
    manoeuvre.present_peep = (float)bed.ventilator.peep;
    manoeuvre.fallback_peep = FALLBACK;
    return manoeuvre;
}

static void admit(uint32_t preset) {
    bedside_open(&bed, preset, 100);
    bed.config.allow_manoeuvres = 1;
    CHECK_OK(osv_configure(bed.monitor, &bed.config));
}

static void the_defaults_of_every_kind_and_class_fit_the_default_envelope(void) {
    const uint32_t presets[] = {OSV_SIM_PRESET_ARDS, OSV_SIM_PRESET_CHILD, OSV_SIM_PRESET_NEONATE};
    for (uint32_t i = 0; i < 9; i++) {
        admit(presets[i / 3]);
        osv_manoeuvre manoeuvre = prescribed(i % 3);
        CHECK_OK(osv_start_manoeuvre(bed.monitor, &manoeuvre));
        bedside_close(&bed);
    }
}

/* Covers H-19. */
static void nothing_starts_without_the_opt_in_and_both_peeps(void) {
    bedside_open(&bed, OSV_SIM_PRESET_ARDS, 100);
    osv_manoeuvre trial = prescribed(OSV_MANOEUVRE_KIND_PEEP_TRIAL);
    CHECK(osv_start_manoeuvre(bed.monitor, &trial) == OSV_ERROR_MANOEUVRES_NOT_ALLOWED);
    bed.config.allow_manoeuvres = 0xCDCDCDCD;
    CHECK(osv_configure(bed.monitor, &bed.config) == OSV_ERROR_UNKNOWN_VALUE);
    bed.config.allow_manoeuvres = 1;
    CHECK_OK(osv_configure(bed.monitor, &bed.config));

    CHECK_OK(osv_manoeuvre_defaults(&trial, sizeof trial, trial.kind, OSV_PATIENT_ADULT));
    CHECK(osv_start_manoeuvre(bed.monitor, &trial) == OSV_ERROR_PRESENT_PEEP);
    trial.present_peep = 12;
    CHECK(osv_start_manoeuvre(bed.monitor, &trial) == OSV_ERROR_FALLBACK_PEEP);
    bedside_tick(&bed);
    CHECK(bed.command.manoeuvre == OSV_MANOEUVRE_STATE_IDLE && !bed.command.peep.active);
    bedside_close(&bed);
}

static void bad_pointers_sizes_kinds_and_envelopes_are_refused(void) {
    admit(OSV_SIM_PRESET_ARDS);
    osv_manoeuvre trial = prescribed(OSV_MANOEUVRE_KIND_PEEP_TRIAL);
    CHECK(osv_manoeuvre_defaults(NULL, sizeof trial, 0, 0) == OSV_ERROR_NULL);
    CHECK(osv_manoeuvre_defaults(&trial, sizeof trial - 2, 0, 0) == OSV_ERROR_SIZE);
    CHECK(osv_manoeuvre_defaults(&trial, sizeof trial, 3, 0) == OSV_ERROR_UNKNOWN_VALUE);
    CHECK(osv_start_manoeuvre(NULL, &trial) == OSV_ERROR_NULL);
    CHECK(osv_start_manoeuvre(bed.monitor, NULL) == OSV_ERROR_NULL);
    CHECK(osv_stop_manoeuvre(NULL) == OSV_ERROR_NULL);
    CHECK(osv_acknowledge_manoeuvre(NULL) == OSV_ERROR_NULL);
    trial.kind = 3;
    CHECK(osv_start_manoeuvre(bed.monitor, &trial) == OSV_ERROR_UNKNOWN_VALUE);

    bed.config.max_sustained_peep = bed.config.max_peep + 1;
    CHECK(osv_configure(bed.monitor, &bed.config) == OSV_ERROR_ENVELOPE);
    bed.config.max_sustained_peep = NAN;
    CHECK(osv_configure(bed.monitor, &bed.config) == OSV_ERROR_NOT_FINITE);
    bedside_close(&bed);
}

static void begin_inspiratory_hold(void) {
    osv_event event = {.size = sizeof event};
    osv_sim_reading sensors = {.phase = OSV_PHASE_UNKNOWN};
    admit(OSV_SIM_PRESET_ARDS);
    osv_manoeuvre holds = prescribed(OSV_MANOEUVRE_KIND_OCCLUSION);
    CHECK_OK(osv_start_manoeuvre(bed.monitor, &holds));
    while (sensors.phase != OSV_PHASE_INSPIRATORY_HOLD) {
        CHECK(bed.counter < 6000);
        bedside_tick(&bed);
        while (osv_process(bed.monitor, &event) == OSV_OK) {
        }
        sim_must(osv_sim_read(bed.patient, &sensors));
    }
    CHECK(bed.command.inspiratory_hold);
}

static void check_fallback(osv_reason reason) {
    CHECK(bed.command.manoeuvre == OSV_MANOEUVRE_STATE_ABORTED && bed.command.ending == reason);
    CHECK(bed.command.peep.active && bed.command.peep.value == FALLBACK);
    CHECK(!bed.command.inspiratory_hold && !bed.command.expiratory_hold);
    bedside_close(&bed);
}

/* Covers H-20. */
static void a_malformed_tick_releases_the_hold_and_keeps_its_veto(void) {
    osv_sample sample = {.size = sizeof sample, .phase = 99};
    begin_inspiratory_hold();
    CHECK(osv_tick(bed.monitor, NULL, &bed.command) == OSV_ERROR_NULL);
    check_fallback(OSV_REASON_MALFORMED_CALL);

    begin_inspiratory_hold();
    sample.flags = OSV_SAMPLE_VETO;
    CHECK(osv_tick(bed.monitor, &sample, &bed.command) == OSV_ERROR_UNKNOWN_VALUE);
    check_fallback(OSV_REASON_VETO);

    /* With nowhere to write this tick's command, the next one shows it. */
    begin_inspiratory_hold();
    sample.phase = OSV_PHASE_INSPIRATORY_HOLD;
    CHECK(osv_tick(bed.monitor, &sample, NULL) == OSV_ERROR_NULL);
    bedside_tick(&bed);
    check_fallback(OSV_REASON_VETO);
}

static void a_stop_falls_back_until_its_event_is_acknowledged(void) {
    osv_event event = {0};
    begin_inspiratory_hold();
    CHECK_OK(osv_stop_manoeuvre(bed.monitor));
    CHECK(osv_acknowledge_manoeuvre(bed.monitor) == OSV_ERROR_MANOEUVRE_UNDER_WAY);
    uint32_t counter = bed.counter;
    CHECK(bedside_run(&bed, 5, OSV_EVENT_MANOEUVRE, &event) == 1);
    const osv_manoeuvre_report *end = &event.data.manoeuvre;
    CHECK(end->reason == OSV_REASON_STOPPED && end->peep == FALLBACK && end->counter == counter);
    CHECK(bed.command.peep.active);
    CHECK_OK(osv_acknowledge_manoeuvre(bed.monitor));
    bedside_tick(&bed);
    CHECK(bed.command.manoeuvre == OSV_MANOEUVRE_STATE_IDLE && !bed.command.peep.active);
    bedside_close(&bed);
}

int main(void) {
    RUN(the_defaults_of_every_kind_and_class_fit_the_default_envelope);
    RUN(nothing_starts_without_the_opt_in_and_both_peeps);
    RUN(bad_pointers_sizes_kinds_and_envelopes_are_refused);
    RUN(a_malformed_tick_releases_the_hold_and_keeps_its_veto);
    RUN(a_stop_falls_back_until_its_event_is_acknowledged);
    return EXIT_SUCCESS;
}
