/* The envelope holds at the patient: time without breaths, volume, the tone, and pressure. */
#include "bedside.h"
#include "check.h"

static bedside bed;
static osv_event event = {.size = sizeof event};
static osv_tone_change tone_change;
static osv_sample sample;

static void catch_up(void) {
    while (osv_process(bed.monitor, &event) == OSV_OK) {
        if (event.kind == OSV_EVENT_TONE) {
            tone_change = event.data.tone;
        }
    }
}

static void step(void) {
    sample = bedside_sample(&bed);
    CHECK_OK(osv_tick(bed.monitor, &sample, &bed.command));
    bedside_drive_valves(&bed, &bed.command);
    catch_up();
}

static long ticks_in(double seconds) { return lround(seconds * bed.config.sample_rate); }

static void restart_with_no_stages(void) {
    CHECK_OK(osv_init_stages(&bed.storage, sizeof bed.storage, &bed.config, NULL, 0, &bed.monitor));
}

static osv_status play_optimal(float volume, float time_limit) {
    osv_waveform waveform = {.size = sizeof waveform,
                             .kind = OSV_WAVEFORM_OPTIMAL_TWO_BREATHS,
                             .volume = volume,
                             .time_limit = time_limit};
    return osv_set_waveform(bed.monitor, &waveform);
}

/* Covers H-05. */
static void a_time_limit_in_milliseconds_is_refused_unless_the_host_is_of_release_1_0(void) {
    bedside_open(&bed, OSV_SIM_PRESET_NEONATE, 200);
    CHECK_OK(play_optimal(0.005f, 3000));
    bedside_run(&bed, 30, OSV_EVENT_NONE, NULL);
    CHECK(bed.command.periodic_flow.active);

    restart_with_no_stages();
    CHECK(play_optimal(0.005f, 3000) == OSV_ERROR_TIME_LIMIT);
    CHECK(play_optimal(0.005f, 21) == OSV_ERROR_TIME_LIMIT);
    CHECK_OK(play_optimal(0.005f, 20));
    bedside_close(&bed);
}

/* Covers H-05. */
static void optimal_waveforms_in_a_row_share_one_time_limit(void) {
    bedside_open(&bed, OSV_SIM_PRESET_NEONATE, 200);
    bed.config.max_optimal_time = 12;
    CHECK_OK(osv_configure(bed.monitor, &bed.config));
    long without_breaths = 0;
    bool is_told = false;
    for (long tick = 0; tick < ticks_in(21); tick++) {
        if (tick % ticks_in(5) == 0) {
            CHECK_OK(play_optimal(0.005f, 10));
        }
        step();
        without_breaths += bed.command.periodic_flow.active;
        is_told |= bed.command.hazard == OSV_REASON_TIME_LIMIT;
    }
    CHECK(without_breaths == ticks_in(12) && is_told);
    bedside_close(&bed);
}

static void an_optimal_waveform_as_long_as_the_limit_ends_with_no_hazard(void) {
    const float rates[] = {100, 125, 200, 250, 333, 500};
    for (size_t i = 0; i < sizeof rates / sizeof *rates; i++) {
        bedside_open(&bed, OSV_SIM_PRESET_NEONATE, rates[i]);
        bed.config.max_optimal_time = 15;
        restart_with_no_stages();
        CHECK_OK(play_optimal(0.005f, 15));
        long without_breaths = 0;
        for (long tick = 0; tick < ticks_in(18); tick++) {
            step();
            without_breaths += bed.command.periodic_flow.active;
            CHECK(bed.command.hazard == OSV_REASON_NONE);
        }
        CHECK(without_breaths == ticks_in(15));
        bedside_close(&bed);
    }
}

/* Covers H-06. */
static void a_volume_limit_lowered_at_any_time_draws_nothing_below_the_resting_volume(void) {
    for (double when = 0.2; when < 7; when += 0.4) {
        bedside_open(&bed, OSV_SIM_PRESET_HEALTHY, 100);
        CHECK_OK(play_optimal(0.6f, 40));
        while (!bed.command.periodic_flow.active) {
            step();
        }
        double volume = 0;
        for (long tick = 0; bed.command.periodic_flow.active; tick++) {
            volume += bed.command.periodic_flow.value / bed.config.sample_rate;
            CHECK(volume > -1e-5);
            if (tick == ticks_in(when)) {
                bed.config.max_volume = 0.2f;
                CHECK_OK(osv_configure(bed.monitor, &bed.config));
            }
            step();
        }
        bedside_close(&bed);
    }
}

/*
 * The largest tone at the patient over this time, behind a pressure loop that multiplies it by
 * `gain`. The counter skips one in every `gap` ticks, if that is not 0.
 */
static double delivered_tone(double seconds, float gain, long gap) {
    const osv_command no_proposals = {.size = sizeof no_proposals};
    double largest = 0;
    for (long tick = 1; tick <= ticks_in(seconds); tick++) {
        float tone = bed.command.oscillation.active ? gain * bed.command.oscillation.value : 0;
        largest = fmax(largest, fabs(tone));
        bed.counter += gap > 0 && tick % gap == 0;
        sample = bedside_sample(&bed);
        sample.pressure += tone;
        CHECK_OK(osv_tick(bed.monitor, &sample, &bed.command));
        bedside_drive_valves(&bed, &no_proposals);
        catch_up();
    }
    return largest;
}

/* Covers H-07. */
static void a_resonant_loop_has_the_tone_turned_down_to_the_limit_and_the_host_is_told(void) {
    const long gaps[] = {0, 100, 15};
    for (size_t i = 0; i < sizeof gaps / sizeof *gaps; i++) {
        bedside_open(&bed, OSV_SIM_PRESET_HEALTHY, 200);
        tone_change = (osv_tone_change){0};
        CHECK_OK(osv_set_tone(bed.monitor, 2.5f));
        CHECK(delivered_tone(3, 2.6f, gaps[i]) > 5.5);
        CHECK_NEAR(delivered_tone(40, 2.6f, gaps[i]), 0.9 * bed.config.max_oscillation, 0.12);
        CHECK(tone_change.cause == OSV_TONE_CAUSE_STRONG_LOOP && tone_change.amplitude < 1);
        bedside_close(&bed);
    }
}

/* Covers H-07. */
static void a_weak_loop_has_the_tone_raised_only_as_far_as_the_host_allows(void) {
    const struct {
        float allowed, delivered;
    } cases[] = {{0, 0.4f}, {2, 0.8f}, {6, 1.0f}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        bedside_open(&bed, OSV_SIM_PRESET_HEALTHY, 200);
        tone_change = (osv_tone_change){0};
        bed.config.max_raised_oscillation = cases[i].allowed;
        CHECK_OK(osv_configure(bed.monitor, &bed.config));
        CHECK_OK(osv_set_tone(bed.monitor, 1));
        delivered_tone(60, 0.4f, 0);
        CHECK_NEAR(delivered_tone(5, 0.4f, 0), cases[i].delivered, 0.15);
        CHECK((tone_change.cause == OSV_TONE_CAUSE_WEAK_LOOP) == (cases[i].allowed > 0));
        bedside_close(&bed);
    }
}

/* Covers H-08. */
static void the_tone_would_fire_a_flow_trigger_but_not_one_that_is_fed_trigger_flow(void) {
    const float trigger = 2.0f / 60, refractory = 0.5f; /* L/s, and s */
    bedside_open(&bed, OSV_SIM_PRESET_HEALTHY, 200);
    CHECK_OK(osv_set_tone(bed.monitor, 1));
    long exhaling = 0, raw = 0, filtered = 0;
    for (long tick = 0; tick < ticks_in(30); tick++) {
        step();
        exhaling = sample.phase == OSV_PHASE_EXHALATION ? exhaling + 1 : 0;
        if (exhaling > ticks_in(refractory)) {
            raw += sample.flow > trigger;
            filtered += bed.command.trigger_flow > trigger;
        }
    }
    CHECK(raw > 100 && filtered == 0);

    /* A patient's own pull of 6 L/min still fires it, within a quarter of the tone's cycle. */
    for (long tick = 0; bed.command.trigger_flow <= trigger || tick <= ticks_in(2); tick++) {
        CHECK(tick <= ticks_in(2.05));
        sample.counter++;
        sample.phase = OSV_PHASE_EXHALATION;
        sample.flow = (tick >= ticks_in(2) ? 0.1f : 0) + 0.2f * bed.command.oscillation.value;
        CHECK_OK(osv_tick(bed.monitor, &sample, &bed.command));
        catch_up();
    }
    bedside_close(&bed);
}

static double peak_pressure(double seconds) {
    double peak = 0;
    for (long tick = 0; tick < ticks_in(seconds); tick++) {
        step();
        peak = fmax(peak, sample.pressure);
    }
    return peak;
}

/* Covers H-09. */
static void the_enhanced_waveform_raises_peak_pressure_by_no_more_than_max_flow_allows(void) {
    bedside_open(&bed, OSV_SIM_PRESET_COPD1, 200);
    bed.ventilator.mode = OSV_SIM_MODE_VOLUME_SQUARE;
    sim_must(osv_sim_set_ventilator(bed.patient, &bed.ventilator));
    peak_pressure(30);
    double plain = peak_pressure(10);
    bedside_play_enhanced(&bed);
    double free_rise = peak_pressure(60) - plain;
    bed.config.max_flow = (float)(1.2 * bed.ventilator.tidal_volume / bed.ventilator.inspiratory_time);
    CHECK_OK(osv_configure(bed.monitor, &bed.config));
    peak_pressure(10);
    double limited_rise = peak_pressure(60) - plain;
    CHECK(free_rise > 2 && limited_rise < free_rise / 2);
    bedside_close(&bed);
}

/* Covers H-09. */
static void a_shaped_breath_that_passes_the_peak_limit_is_finished_with_plain_flow(void) {
    bedside_open(&bed, OSV_SIM_PRESET_COPD1, 200);
    bedside_play_enhanced(&bed);
    bed.config.max_peak_pressure = (float)peak_pressure(40) - 3;
    CHECK_OK(osv_configure(bed.monitor, &bed.config));
    do {
        CHECK(bed.counter < (uint32_t)ticks_in(120));
        step();
    } while (sample.pressure <= bed.config.max_peak_pressure);
    CHECK(bed.command.hazard == OSV_REASON_PRESSURE_LIMIT && bed.command.inspiratory_flow.active);
    for (float last = bed.command.inspiratory_flow.value; bed.command.inspiratory_flow.active;) {
        CHECK(bed.command.inspiratory_flow.value <= last);
        last = bed.command.inspiratory_flow.value;
        step();
    }
    bedside_close(&bed);
}

/* Covers H-10. */
static void pressure_limits_outlast_a_stall_after_a_manoeuvre_has_completed(void) {
    const struct {
        float pressure;
        osv_reason reason;
    } cases[] = {{70, OSV_REASON_PRESSURE_LIMIT}, {42, OSV_REASON_PLATEAU_LIMIT}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        osv_manoeuvre holds;
        bedside_open(&bed, OSV_SIM_PRESET_HEALTHY, 200);
        bed.config.allow_manoeuvres = 1;
        CHECK_OK(osv_configure(bed.monitor, &bed.config));
        CHECK_OK(osv_manoeuvre_defaults(&holds, sizeof holds, OSV_MANOEUVRE_KIND_OCCLUSION, 0));
        holds.present_peep = (float)bed.ventilator.peep;
        holds.fallback_peep = 7;
        CHECK_OK(osv_start_manoeuvre(bed.monitor, &holds));
        bedside_run(&bed, 1, OSV_EVENT_NONE, NULL);
        while (bed.command.manoeuvre == OSV_MANOEUVRE_STATE_RUNNING) {
            step();
        }
        for (long tick = 0; tick < ticks_in(1); tick++) {
            bedside_tick(&bed);
        }
        CHECK(bed.command.manoeuvre == OSV_MANOEUVRE_STATE_COMPLETED);
        CHECK(bed.command.hazard == OSV_REASON_OVERRUN);
        for (long tick = 0; tick < ticks_in(0.15); tick++) {
            sample.counter = bed.counter++;
            sample.pressure = cases[i].pressure;
            sample.phase = OSV_PHASE_INSPIRATORY_HOLD;
            CHECK_OK(osv_tick(bed.monitor, &sample, &bed.command));
        }
        CHECK(bed.command.ending == cases[i].reason && bed.command.peep.value == 7);
        bedside_close(&bed);
    }
}

int main(void) {
    RUN(a_time_limit_in_milliseconds_is_refused_unless_the_host_is_of_release_1_0);
    RUN(optimal_waveforms_in_a_row_share_one_time_limit);
    RUN(an_optimal_waveform_as_long_as_the_limit_ends_with_no_hazard);
    RUN(a_volume_limit_lowered_at_any_time_draws_nothing_below_the_resting_volume);
    RUN(a_resonant_loop_has_the_tone_turned_down_to_the_limit_and_the_host_is_told);
    RUN(a_weak_loop_has_the_tone_raised_only_as_far_as_the_host_allows);
    RUN(the_tone_would_fire_a_flow_trigger_but_not_one_that_is_fed_trigger_flow);
    RUN(the_enhanced_waveform_raises_peak_pressure_by_no_more_than_max_flow_allows);
    RUN(a_shaped_breath_that_passes_the_peak_limit_is_finished_with_plain_flow);
    RUN(pressure_limits_outlast_a_stall_after_a_manoeuvre_has_completed);
    return EXIT_SUCCESS;
}
