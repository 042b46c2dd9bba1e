/* Each measurement, from C, against the virtual patient's truth. */
#include "bedside.h"
#include "check.h"

static bedside bed;
static osv_event event;

/* The last spectrum is of this part, with at least `least` points valid, and each of those right.
 */
static void check_spectrum(osv_part part, uint32_t least, double share) {
    const osv_spectrum *spectrum = &event.data.spectrum;
    uint32_t valid = 0;
    CHECK(event.kind == OSV_EVENT_SPECTRUM && spectrum->part == part);
    for (uint32_t i = 0; i < spectrum->count; i++) {
        const osv_spectrum_point *z = &spectrum->points[i];
        osv_sim_impedance truth;
        sim_must(
            osv_sim_true_impedance(bed.patient, OSV_SIM_MOMENT_INSPIRATION, z->frequency, &truth));
        double r = part == OSV_PART_TOTAL ? truth.resistance : truth.chest_wall_resistance;
        double x = part == OSV_PART_TOTAL ? truth.reactance : truth.chest_wall_reactance;
        CHECK(z->valid ? hypot(z->resistance - r, z->reactance - x) < share * hypot(r, x)
                       : z->reason != OSV_REASON_NONE && isnan(z->resistance));
        valid += z->valid;
    }
    CHECK(valid >= least);
}

static void disturb(void (*change)(osv_sim_disturbances *)) {
    osv_sim_disturbances disturbances;
    sim_must(osv_sim_get_disturbances(bed.patient, &disturbances));
    change(&disturbances);
    sim_must(osv_sim_set_disturbances(bed.patient, &disturbances));
}

static void breaths_have_the_set_volume_at_every_rate_and_size(void) {
    const uint32_t presets[] = {OSV_SIM_PRESET_HEALTHY, OSV_SIM_PRESET_CHILD,
                                OSV_SIM_PRESET_NEONATE};
    const float rates[] = {40, 300, 2000};
    for (int i = 0; i < 3; i++) {
        bedside_open(&bed, presets[i], rates[i]);
        bed.ventilator.mode = OSV_SIM_MODE_VOLUME_SQUARE;
        bedside_set_peep(&bed, 7);
        CHECK(bedside_run(&bed, 30, OSV_EVENT_BREATH, &event) >= 5);
        const osv_breath *breath = &event.data.breath;
        CHECK_NEAR(breath->volume_in, bed.ventilator.tidal_volume, 0.03);
        CHECK_NEAR(breath->inspiratory_time + breath->expiratory_time, 60 / bed.ventilator.rate,
                   0.02);
        CHECK_NEAR(breath->peep, 7, 0.05);
        CHECK(breath->resistance.valid && breath->elastance.valid);
        bedside_close(&bed);
    }
}

static void the_enhanced_waveform_measures_a_neonate(void) {
    bedside_open(&bed, OSV_SIM_PRESET_NEONATE, 1000);
    bedside_play_enhanced(&bed);
    bedside_run(&bed, 25, OSV_EVENT_SPECTRUM, &event);
    check_spectrum(OSV_PART_TOTAL, 6, 0.1);
    bedside_close(&bed);
}

static void the_published_series_is_selectable(void) {
    bedside_open(&bed, OSV_SIM_PRESET_ASTHMA, 200);
    bed.config.impedance_method = OSV_IMPEDANCE_METHOD_SINUSOID_SERIES;
    CHECK_OK(osv_configure(bed.monitor, &bed.config));
    bedside_play_enhanced(&bed);
    bedside_run(&bed, 90, OSV_EVENT_SPECTRUM, &event);
    CHECK(event.data.spectrum.method == OSV_IMPEDANCE_METHOD_SINUSOID_SERIES);
    check_spectrum(OSV_PART_TOTAL, 2, 0.1);
    bedside_close(&bed);
}

static void the_optimal_waveform_parts_the_chest_wall_and_stops_by_itself(void) {
    osv_waveform waveform = {.size = sizeof waveform,
                             .kind = OSV_WAVEFORM_OPTIMAL_TWO_BREATHS,
                             .volume = 0.4f,
                             .time_limit = 60};
    bedside_open(&bed, OSV_SIM_PRESET_HEALTHY, 128);
    bed.flags = OSV_SAMPLE_OESOPHAGEAL;
    CHECK_OK(osv_set_waveform(bed.monitor, &waveform));
    bedside_run(&bed, 50, OSV_EVENT_SPECTRUM, &event);
    CHECK(bed.command.periodic_flow.active);
    CHECK(event.data.spectrum.method == OSV_IMPEDANCE_METHOD_WHOLE_CYCLE);
    /* Above 1 Hz the chest wall is too soft to be seen under the heartbeat. */
    check_spectrum(OSV_PART_CHEST_WALL, 3, 0.1);
    bedside_run(&bed, 16, OSV_EVENT_NONE, NULL);
    CHECK(!bed.command.periodic_flow.active);
    CHECK(bedside_run(&bed, 20, OSV_EVENT_BREATH, &event) >= 2);
    bedside_close(&bed);
}

static void add_equipment(osv_sim_disturbances *disturbances) {
    disturbances->tube = (osv_sim_tube){.k1 = 1.2, .k2 = 7.5, .inertance = 0.071};
    disturbances->circuit =
        (osv_sim_circuit){.compliance = 0.0015, .resistance = 1, .sensors_inside = true};
    disturbances->flow.delay = 0.0073;
    disturbances->flow.response_time = 0.004;
}

static void declare_equipment(void) {
    bedside_open(&bed, OSV_SIM_PRESET_ASTHMA, 200);
    disturb(add_equipment);
    bed.config.tube_law = OSV_TUBE_ROHRER;
    bed.config.tube_k1 = 1.2f;
    bed.config.tube_k2 = 7.5f;
    bed.config.tube_bore_mm = 8;
    bed.config.tube_length_mm = 300;
    bed.config.circuit_compliance = 0.0015f;
    bed.config.circuit_resistance = 1;
    bed.config.flow_delay = 0.0073f;
    bed.config.flow_response = 0.004f;
}

static void declared_equipment_is_taken_out(void) {
    declare_equipment();
    CHECK_OK(osv_configure(bed.monitor, &bed.config));
    bedside_play_enhanced(&bed);
    bedside_run(&bed, 80, OSV_EVENT_SPECTRUM, &event);
    check_spectrum(OSV_PART_TOTAL, 6, 0.05);
    bedside_close(&bed);
}

static void a_rough_circuit_costs_the_highest_tone_and_leaves_the_rest_right(void) {
    declare_equipment();
    bed.config.circuit_compliance *= 1.1f;
    bed.config.circuit_tolerance = 0.1f;
    CHECK_OK(osv_configure(bed.monitor, &bed.config));
    bedside_play_enhanced(&bed);
    bedside_run(&bed, 80, OSV_EVENT_SPECTRUM, &event);
    check_spectrum(OSV_PART_TOTAL, 3, 0.1);
    CHECK(event.data.spectrum.points[6].reason == OSV_REASON_EQUIPMENT_TOLERANCE);
    bedside_close(&bed);
}

static void an_expiratory_hold_shows_intrinsic_peep(void) {
    osv_sim_occlusion truth;
    bedside_open(&bed, OSV_SIM_PRESET_ASTHMA, 100);
    bedside_run(&bed, 30, OSV_EVENT_NONE, NULL);
    sim_must(osv_sim_true_occlusion(bed.patient, 3, &truth));
    sim_must(osv_sim_hold_exhalation(bed.patient, 3));
    CHECK(bedside_run(&bed, 15, OSV_EVENT_EXPIRATORY_HOLD, &event) == 1);
    CHECK_NEAR(event.data.expiratory_hold.total_peep.value, truth.total_peep, 0.03);
    bedside_close(&bed);
}

static void a_short_hold_gives_static_elastance_and_says_when_it_was_read(void) {
    osv_sim_occlusion truth;
    bedside_open(&bed, OSV_SIM_PRESET_HEALTHY, 100);
    bedside_run(&bed, 30, OSV_EVENT_NONE, NULL);
    sim_must(osv_sim_true_occlusion(bed.patient, 0, &truth));
    sim_must(osv_sim_hold_inspiration(bed.patient, 0.6));
    CHECK(bedside_run(&bed, 15, OSV_EVENT_OCCLUSION, &event) == 1);
    const osv_occlusion *hold = &event.data.occlusion;
    CHECK_NEAR(hold->plateau_time, 0.6, 0.1);
    CHECK(hold->driving_pressure.valid && !hold->effort);
    /* The tissue has relaxed less than it would have by 3 s, but more than not at all. */
    CHECK(hold->e_static.value > truth.e_static);
    CHECK(hold->e_static.value < truth.e_static + truth.delta_e);
    bedside_close(&bed);
}

static void the_tone_tells_flow_limitation_from_obstruction(void) {
    const uint32_t presets[] = {OSV_SIM_PRESET_FLOW_LIMITED, OSV_SIM_PRESET_ASTHMA};
    const osv_flow_limitation truths[] = {OSV_FLOW_LIMITATION_PRESENT, OSV_FLOW_LIMITATION_ABSENT};
    for (int i = 0; i < 2; i++) {
        bedside_open(&bed, presets[i], 200);
        CHECK_OK(osv_set_tone(bed.monitor, 1));
        CHECK(bedside_run(&bed, 40, OSV_EVENT_TRACKING, &event) > 0);
        CHECK(event.data.tracking.flow_limitation == truths[i]);
        bedside_close(&bed);
    }
}

static void a_rough_tube_widens_the_margin_of_the_tone(void) {
    declare_equipment();
    bed.config.tube_k1 *= 1.1f;
    bed.config.tube_k2 *= 1.1f;
    float margins[2];
    for (int is_stated = 0; is_stated < 2; is_stated++) {
        bed.config.tube_tolerance = is_stated ? 0.1f : 0;
        CHECK_OK(osv_configure(bed.monitor, &bed.config));
        CHECK_OK(osv_set_tone(bed.monitor, 1.5f));
        CHECK(bedside_run(&bed, 40, OSV_EVENT_TRACKING, &event) > 0);
        CHECK(event.data.tracking.end_expiratory_resistance.valid);
        margins[is_stated] = event.data.tracking.end_expiratory_resistance.margin;
    }
    /* A tenth of the tube's resistance, at the mean flow of about 0.5 L/s, is near 0.9. */
    CHECK(margins[1] * margins[1] - margins[0] * margins[0] > 0.5f);
    bedside_close(&bed);
}

static void unusable_samples_cost_only_their_own_breath(void) {
    bedside_open(&bed, OSV_SIM_PRESET_HEALTHY, 100);
    bedside_run(&bed, 21, OSV_EVENT_NONE, NULL);
    bed.flags = OSV_SAMPLE_UNUSABLE;
    CHECK(bedside_run(&bed, 0.2, OSV_EVENT_FAULT, &event) == 1);
    CHECK(event.data.fault.reason == OSV_REASON_MARKED_UNUSABLE);
    bed.flags = 0;
    while (bedside_run(&bed, 0.1, OSV_EVENT_BREATH, &event) == 0) {
    }
    CHECK(event.data.breath.elastance.reason == OSV_REASON_MARKED_UNUSABLE);
    bedside_run(&bed, 2 * 60 / bed.ventilator.rate, OSV_EVENT_BREATH, &event);
    CHECK(event.data.breath.elastance.valid);
    bedside_close(&bed);
}

static void a_reset_stops_the_waveform_and_forgets_the_patient(void) {
    bedside_open(&bed, OSV_SIM_PRESET_HEALTHY, 100);
    bedside_play_enhanced(&bed);
    bedside_run(&bed, 40, OSV_EVENT_SPECTRUM, &event);
    CHECK(event.data.spectrum.breaths >= 5);
    CHECK_OK(osv_reset(bed.monitor, &bed.config));
    CHECK(bedside_run(&bed, 15, OSV_EVENT_SPECTRUM, &event) == 0);
    bedside_play_enhanced(&bed);
    CHECK(bedside_run(&bed, 15, OSV_EVENT_SPECTRUM, &event) > 0);
    CHECK(event.data.spectrum.breaths <= 3);
    bedside_close(&bed);
}

static void finishing_a_recording_gives_its_last_breath(void) {
    int breaths = 0;
    bedside_open(&bed, OSV_SIM_PRESET_HEALTHY, 100);
    bedside_run(&bed, 4 * 60 / bed.ventilator.rate - 0.1, OSV_EVENT_BREATH, &event);
    CHECK_OK(osv_finish(bed.monitor));
    while (osv_process(bed.monitor, &event) == OSV_OK) {
        breaths += event.kind == OSV_EVENT_BREATH;
    }
    CHECK(breaths == 1);
    bedside_close(&bed);
}

static void a_spectrum_carries_the_counter_of_its_breath(void) {
    bedside_open(&bed, OSV_SIM_PRESET_HEALTHY, 200);
    bed.counter = 1000000;
    bedside_play_enhanced(&bed);
    uint32_t breath_start = 0, spectra = 0;
    event.size = sizeof event;
    while (bed.counter < 1000000 + 30 * 200) {
        bedside_tick(&bed);
        while (osv_process(bed.monitor, &event) == OSV_OK) {
            if (event.kind == OSV_EVENT_BREATH)
                breath_start = event.data.breath.start;
            if (event.kind == OSV_EVENT_SPECTRUM) {
                CHECK(event.data.spectrum.counter == breath_start && breath_start > 1000000);
                spectra++;
            }
        }
    }
    CHECK(spectra >= 4);
    bedside_close(&bed);
}

int main(void) {
    RUN(a_spectrum_carries_the_counter_of_its_breath);
    RUN(breaths_have_the_set_volume_at_every_rate_and_size);
    RUN(the_enhanced_waveform_measures_a_neonate);
    RUN(the_published_series_is_selectable);
    RUN(the_optimal_waveform_parts_the_chest_wall_and_stops_by_itself);
    RUN(declared_equipment_is_taken_out);
    RUN(a_rough_circuit_costs_the_highest_tone_and_leaves_the_rest_right);
    RUN(an_expiratory_hold_shows_intrinsic_peep);
    RUN(a_short_hold_gives_static_elastance_and_says_when_it_was_read);
    RUN(the_tone_tells_flow_limitation_from_obstruction);
    RUN(a_rough_tube_widens_the_margin_of_the_tone);
    RUN(unusable_samples_cost_only_their_own_breath);
    RUN(a_reset_stops_the_waveform_and_forgets_the_patient);
    RUN(finishing_a_recording_gives_its_last_breath);
    return 0;
}
