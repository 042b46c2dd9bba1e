/* Pauses and the occlusion of one effort, as C sees them. */
#include "breathing.h"

static int ticks_in(uint32_t phase) {
    int count = 0;
    for (uint32_t counter = 0; counter < bed.counter; counter++) {
        count += true_phase[counter] == phase;
    }
    return count;
}

static int asks_for_hold(void) {
    return bed.command.inspiratory_hold || bed.command.expiratory_hold;
}

static void admit(void) {
    admit_breathing();
    use_stages_for_breathing();
    run_for(10);
}

/* Covers H-19. */
static void neither_starts_without_the_stage_the_opt_in_or_a_possible_length(void) {
    admit_breathing();
    CHECK(osv_set_pauses(bed.monitor, 5, 0.6f) == OSV_ERROR_STAGE_ABSENT);
    CHECK(osv_occlude_effort(bed.monitor, 3) == OSV_ERROR_STAGE_ABSENT);
    use_stages_for_breathing();
    CHECK(osv_set_pauses(NULL, 5, 0.6f) == OSV_ERROR_NULL);
    CHECK(osv_occlude_effort(NULL, 3) == OSV_ERROR_NULL);
    CHECK(osv_set_pauses(bed.monitor, 5, NAN) == OSV_ERROR_NOT_FINITE);
    CHECK(osv_occlude_effort(bed.monitor, INFINITY) == OSV_ERROR_NOT_FINITE);
    CHECK(osv_set_pauses(bed.monitor, 1, 0.6f) == OSV_ERROR_BRIEF_HOLD);
    CHECK(osv_occlude_effort(bed.monitor, bed.config.max_hold + 1) == OSV_ERROR_BRIEF_HOLD);
    bed.config.allow_manoeuvres = 0;
    CHECK_OK(osv_configure(bed.monitor, &bed.config));
    CHECK(osv_set_pauses(bed.monitor, 5, 0.6f) == OSV_ERROR_MANOEUVRES_NOT_ALLOWED);
    CHECK(osv_occlude_effort(bed.monitor, 3) == OSV_ERROR_MANOEUVRES_NOT_ALLOWED);
    CHECK_OK(osv_set_pauses(bed.monitor, 0, NAN));
    run_for(20);
    CHECK(ticks_in(OSV_PHASE_INSPIRATORY_HOLD) + ticks_in(OSV_PHASE_EXPIRATORY_HOLD) == 0);
    bedside_close(&bed);
}

/* Covers H-35. */
static void pauses_go_on_beside_the_tone_until_their_own_time_is_used_up(void) {
    osv_event event;
    admit();
    bed.config.max_total_time = 6.3f;
    CHECK_OK(osv_configure(bed.monitor, &bed.config));
    CHECK_OK(osv_set_tone(bed.monitor, 1));
    CHECK_OK(osv_set_pauses(bed.monitor, 4, 0.6f));
    CHECK(!next_event(OSV_EVENT_PAUSES_ENDED, 100, &event));
    CHECK(next_event(OSV_EVENT_PAUSES_ENDED, 100, &event));
    CHECK(event.data.pauses_ended.reason == OSV_REASON_TIME_LIMIT);
    CHECK(event.data.pauses_ended.count == 10);
    run_for(20);
    CHECK(ticks_in(OSV_PHASE_INSPIRATORY_HOLD) == 630);
    CHECK(bed.command.oscillation.active && !bed.command.peep.active);
    bedside_close(&bed);
}

/* Covers H-36. */
static void one_effort_is_occluded_and_read_as_the_muscles_made_it(void) {
    osv_event event;
    admit();
    CHECK_OK(osv_occlude_effort(bed.monitor, 5));
    CHECK(osv_occlude_effort(bed.monitor, 5) == OSV_ERROR_MANOEUVRE_UNDER_WAY);
    CHECK(next_event(OSV_EVENT_OCCLUDED_EFFORT, 10, &event));
    const osv_occluded_effort effort = event.data.occluded_effort;
    CHECK(effort.valid && effort.requested && effort.p01.valid);
    CHECK_NEAR(effort.baseline, bed.ventilator.peep, 0.03);

    uint32_t onset = effort.counter;
    while (true_pull[onset - 1] > 0.5) {
        onset--;
    }
    CHECK_NEAR(effort.occlusion_pressure.value, peak_pull(onset, onset + RATE), 0.1);
    CHECK(fabs(effort.p01.value - (true_pull[onset + RATE / 10] - true_pull[onset])) <
          effort.p01.margin);
    /* The effort lasted 0.9 s, and began before the valves shut. */
    CHECK(!next_event(OSV_EVENT_OCCLUDED_EFFORT, 20, &event));
    CHECK(ticks_in(OSV_PHASE_EXPIRATORY_HOLD) < 0.9 * RATE);
    bedside_close(&bed);
}

/* Stops a tenth of a second into a hold, or with OSV_PHASE_EXHALATION while it is only asked for. */
static void reach(int is_pause, uint32_t phase) {
    admit();
    CHECK_OK(is_pause ? osv_set_pauses(bed.monitor, 2, 1) : osv_occlude_effort(bed.monitor, 4));
    do {
        run_for(1.0 / RATE);
    } while (!asks_for_hold() || true_phase[bed.counter - 1 - RATE / 10] != phase);
}

static void veto(void) { bed.flags = OSV_SAMPLE_VETO; }
static void stop(void) { CHECK_OK(osv_stop_manoeuvre(bed.monitor)); }
static void reset(void) { CHECK_OK(osv_reset(bed.monitor, &bed.config)); }
static void suction(void) { bed.flags = OSV_SAMPLE_UNUSABLE; }
static void gap(void) { bed.counter += 5; }
static void malformed_tick(void) {
    CHECK(osv_tick(bed.monitor, NULL, &bed.command) == OSV_ERROR_NULL && !asks_for_hold());
}

/* Covers H-02, H-20, H-37. */
static void every_fault_in_every_state_releases_the_hold_at_once(void) {
    const struct {
        void (*make)(void);
        osv_reason reason;
        int ends_pauses;
    } faults[] = {
        {veto, OSV_REASON_VETO, 1},
        {stop, OSV_REASON_STOPPED, 1},
        {reset, OSV_REASON_SETTINGS_CHANGED, 1},
        {suction, OSV_REASON_MARKED_UNUSABLE, 0},
        {gap, OSV_REASON_MISSING_SAMPLES, 0},
        {malformed_tick, OSV_REASON_MALFORMED_CALL, 0},
    };
    const uint32_t phases[] = {OSV_PHASE_EXHALATION, OSV_PHASE_EXHALATION,
                               OSV_PHASE_EXPIRATORY_HOLD, OSV_PHASE_INSPIRATORY_HOLD};
    for (size_t i = 0; i < 4 * (sizeof faults / sizeof *faults); i++) {
        osv_event event;
        int is_pause = i % 2;
        reach(is_pause, phases[i % 4]);
        faults[i / 4].make();
        tick();
        bed.flags = 0;
        CHECK(!asks_for_hold() && !bed.command.peep.active);
        if (!is_pause) {
            CHECK(next_event(OSV_EVENT_OCCLUDED_EFFORT, 2, &event));
            CHECK(event.data.occluded_effort.requested && !event.data.occluded_effort.valid);
            CHECK(event.data.occluded_effort.reason == faults[i / 4].reason);
        } else if (faults[i / 4].ends_pauses) {
            CHECK(next_event(OSV_EVENT_PAUSES_ENDED, 2, &event));
            CHECK(event.data.pauses_ended.reason == faults[i / 4].reason);
        } else {
            int before = ticks_in(OSV_PHASE_INSPIRATORY_HOLD);
            CHECK(!next_event(OSV_EVENT_PAUSES_ENDED, 20, &event));
            CHECK(ticks_in(OSV_PHASE_INSPIRATORY_HOLD) >= before + RATE);
        }
        bedside_close(&bed);
    }
}

/* Covers H-25, H-26. */
static void a_worker_answers_an_occlusion_after_a_reset_without_its_measurements(void) {
    osv_event event = {.size = sizeof event};
    osv_worker *worker;
    int answers = 0;
    admit();
    CHECK_OK(osv_occlude_effort(bed.monitor, 4));
    CHECK_OK(osv_worker_start(bed.monitor, 0.001f, &worker));
    for (int ticks = 1; ticks <= 8 * RATE; ticks++) {
        tick();
        if (ticks % 25 == 0) {
            CHECK_OK(osv_worker_lock(worker));
            if (ticks == 8 * RATE) {
                reset();
            }
            CHECK_OK(osv_worker_unlock(worker));
        }
    }
    while (osv_worker_next_event(worker, 0, &event) == OSV_OK) {
        const osv_occluded_effort *effort = &event.data.occluded_effort;
        CHECK(event.kind == OSV_EVENT_OCCLUDED_EFFORT && effort->requested && !effort->valid);
        answers++;
    }
    CHECK(answers == 1 && ticks_in(OSV_PHASE_EXPIRATORY_HOLD) > 0);
    osv_worker_stop(worker);
    bedside_close(&bed);
}

int main(void) {
    RUN(neither_starts_without_the_stage_the_opt_in_or_a_possible_length);
    RUN(pauses_go_on_beside_the_tone_until_their_own_time_is_used_up);
    RUN(one_effort_is_occluded_and_read_as_the_muscles_made_it);
    RUN(every_fault_in_every_state_releases_the_hold_at_once);
    RUN(a_worker_answers_an_occlusion_after_a_reset_without_its_measurements);
    return EXIT_SUCCESS;
}
