/* The circuit test, on the simulator's two-limb machine. */

#include <stddef.h>

#include "bedside.h"
#include "check.h"

/* What a host may do to the valve orders, or to the sample, on their way. */
typedef void (*mistake)(osv_sim_valve_command *valves, osv_sample *sample);

typedef struct {
    bedside bed;
    osv_sim_machine machine;
    osv_sim_disturbances sensors;
    mistake mistake;
} workshop;

static workshop shop;

static void fit_machine(void) {
    sim_must(osv_sim_set_machine(shop.bed.patient, &shop.machine));
    sim_must(osv_sim_set_disturbances(shop.bed.patient, &shop.sensors));
}

/* A machine with ringing valves, converters, an offset, a late flow signal and a mismatch. */
static void open_workshop(uint32_t preset, float sample_rate) {
    static uint64_t storage[(OSV_BASE_BYTES + OSV_CIRCUIT_TEST_BYTES + OSV_IMPEDANCE_BYTES) / 8];
    const osv_stage *stages[] = {osv_stage_circuit_test(), osv_stage_impedance()};
    bedside *bed = &shop.bed;
    bedside_open(bed, preset, sample_rate);
    CHECK_OK(osv_init_stages(storage, sizeof storage, &bed->config, stages, 2, &bed->monitor));
    /* The counter wraps during the first step. */
    bed->counter = UINT32_MAX - 100;

    sim_must(osv_sim_preset_machine(preset, &shop.machine));
    sim_must(osv_sim_get_disturbances(bed->patient, &shop.sensors));
    shop.machine.valves = (osv_sim_valve_response){0.02, 10.0, 0.5};
    shop.machine.flow_mismatch = 0.03;
    shop.machine.pressure_resolution = 0.05;
    shop.machine.flow_resolution = shop.sensors.flow.noise;
    shop.sensors.flow.offset = 2 * shop.sensors.flow.noise;
    shop.sensors.flow.delay = 0.006;
    shop.sensors.pressure.offset = 0.3;
    shop.mistake = NULL;
    fit_machine();
}

static osv_circuit_test run_step(osv_circuit_step_kind kind, osv_sim_y_piece y_piece) {
    bedside *bed = &shop.bed;
    osv_circuit_step step = {.size = sizeof step};
    osv_event event = {.size = sizeof event};
    sim_must(osv_sim_join_y_piece(bed->patient, y_piece));
    CHECK_OK(osv_start_circuit_step(bed->monitor, kind, bed->counter, &step));
    for (;;) {
        CHECK(bed->counter - step.start < 20 * bed->config.sample_rate);
        float flow, pressure;
        must(osv_circuit_step_valves(&step, bed->counter, &flow, &pressure));
        CHECK(flow >= 0 && flow <= bed->config.max_flow * 1.0001f);
        CHECK(pressure >= 0 && pressure <= bed->config.max_peak_pressure * 1.0001f);

        osv_sample sample = bedside_sample(bed);
        osv_sim_valve_command valves = {flow, pressure, false, OSV_SIM_PHASE_CLOSED_CIRCUIT};
        sample.phase = OSV_PHASE_UNKNOWN;
        if (shop.mistake)
            shop.mistake(&valves, &sample);
        must(osv_tick(bed->monitor, &sample, &bed->command));
        sim_must(osv_sim_step_valves(bed->patient, &valves));
        while (osv_process(bed->monitor, &event) == OSV_OK) {
            if (event.kind == OSV_EVENT_CIRCUIT_TEST) {
                CHECK(event.data.circuit_test.start == step.start);
                CHECK(event.data.circuit_test.step == kind);
                return event.data.circuit_test;
            }
        }
    }
}

static osv_circuit_test run_sealed(void) {
    return run_step(OSV_CIRCUIT_STEP_KIND_SEALED, OSV_SIM_Y_PIECE_SEALED);
}

static osv_circuit_test run_both(void) {
    osv_circuit_test sealed = run_sealed();
    CHECK(sealed.reason == OSV_REASON_NONE && sealed.compliance.valid);
    CHECK(!sealed.valid && !sealed.resistance.valid);
    return run_step(OSV_CIRCUIT_STEP_KIND_OPEN, OSV_SIM_Y_PIECE_OPEN);
}

/* The margin is no wider than `widest`, and twice the margin reaches the truth. */
static bool is_right(osv_estimate estimate, double truth, double widest) {
    printf("  %g +- %g, truly %g\n", estimate.value, estimate.margin, truth);
    return estimate.valid && estimate.margin <= widest &&
           fabs(estimate.value - truth) <= 2 * estimate.margin;
}

static void check_refused(osv_circuit_test test, osv_reason reason) {
    printf("  %s\n", osv_reason_text(test.reason));
    CHECK(test.reason == reason && !test.valid);
    CHECK(!test.compliance.valid && isnan(test.compliance.value) && !test.flow_mismatch.valid);
    CHECK(osv_apply_circuit_test(&test, &shop.bed.config) == OSV_ERROR_CIRCUIT_TEST_INCOMPLETE);
    bedside_close(&shop.bed);
}

static void every_size_of_circuit_is_measured_at_several_sample_rates(void) {
    const uint32_t presets[] = {OSV_SIM_PRESET_HEALTHY, OSV_SIM_PRESET_CHILD,
                                OSV_SIM_PRESET_NEONATE};
    const float rates[] = {200, 333, 600}, pace[] = {1, 1.5f, 3};
    for (int which = 0; which < 9; which++) {
        open_workshop(presets[which / 3], rates[which % 3] * pace[which / 3]);
        const osv_sim_limb limb = shop.machine.inspiratory_limb;
        osv_circuit_test test = run_both();
        CHECK(test.valid && test.reason == OSV_REASON_NONE);
        CHECK(is_right(test.compliance, 2 * limb.compliance, 0.01 * 2 * limb.compliance));
        CHECK(is_right(test.resistance, limb.hose.k1 / 2, 0.1 * limb.hose.k1 / 2));
        CHECK(is_right(test.inertance, limb.hose.inertance / 2, 0.1 * limb.hose.inertance / 2));
        CHECK(is_right(test.flow_delay, 0.006, 0.0003));
        CHECK(is_right(test.flow_mismatch, 0.03, 0.005));
        bedside_close(&shop.bed);
    }
}

static void the_margin_of_a_turbulent_hose_reaches_both_its_resistances(void) {
    open_workshop(OSV_SIM_PRESET_HEALTHY, 200);
    shop.machine.inspiratory_limb.hose.k2 = shop.machine.expiratory_limb.hose.k2 = 1.5;
    fit_machine();
    const osv_estimate resistance = run_both().resistance;
    const double steady = (1.2 + 1.5 * 0.6) / 2, to_a_tone = (1.2 + 2 * 1.5 * 0.6) / 2;
    CHECK_NEAR(resistance.value - resistance.margin, steady, 0.1);
    CHECK_NEAR(resistance.value + resistance.margin, to_a_tone, 0.1);
    bedside_close(&shop.bed);
}

static void a_small_leak_is_measured_and_a_larger_one_is_refused(void) {
    open_workshop(OSV_SIM_PRESET_HEALTHY, 200);
    shop.machine.leak = 0.0005;
    fit_machine();
    osv_circuit_test test = run_both();
    CHECK_NEAR(test.leak.value, 0.0005 * sqrt(20.0), 0.1);
    CHECK(is_right(test.flow_mismatch, 0.03, 0.005));
    bedside_close(&shop.bed);

    for (double orifice = 0.001; orifice < 0.05; orifice *= 3) {
        open_workshop(OSV_SIM_PRESET_HEALTHY, 200);
        shop.machine.leak = orifice;
        fit_machine();
        check_refused(run_sealed(), OSV_REASON_CIRCUIT_LEAK);
    }
}

static void a_y_piece_that_is_not_as_asked_is_refused(void) {
    for (uint32_t preset = 0; preset <= OSV_SIM_PRESET_NEONATE; preset++) {
        open_workshop(preset, 200);
        check_refused(run_step(OSV_CIRCUIT_STEP_KIND_SEALED, OSV_SIM_Y_PIECE_PATIENT),
                      OSV_REASON_CIRCUIT_NOT_SEALED);
    }
    open_workshop(OSV_SIM_PRESET_HEALTHY, 200);
    check_refused(run_step(OSV_CIRCUIT_STEP_KIND_SEALED, OSV_SIM_Y_PIECE_OPEN),
                  OSV_REASON_CIRCUIT_NOT_SEALED);
    for (uint32_t joined = OSV_SIM_Y_PIECE_PATIENT; joined <= OSV_SIM_Y_PIECE_SEALED; joined++) {
        open_workshop(OSV_SIM_PRESET_HEALTHY, 200);
        run_sealed();
        check_refused(run_step(OSV_CIRCUIT_STEP_KIND_OPEN, joined), OSV_REASON_CIRCUIT_NOT_OPEN);
    }
}

static void play_no_tones(osv_sim_valve_command *valves, osv_sample *sample) {
    (void)sample;
    if (valves->inspiratory_flow > 0)
        *valves = (osv_sim_valve_command){0.6, 20, false, valves->phase};
}

static void keep_the_bias_flow(osv_sim_valve_command *valves, osv_sample *sample) {
    (void)sample;
    valves->inspiratory_flow += 0.05;
}

static void give_no_flow(osv_sim_valve_command *valves, osv_sample *sample) {
    (void)sample;
    valves->inspiratory_flow = 0;
}

static void lose_a_sample(osv_sim_valve_command *valves, osv_sample *sample) {
    (void)valves;
    sample->counter += sample->counter == 1000;
}

static void reverse_the_flow(osv_sim_valve_command *valves, osv_sample *sample) {
    (void)valves;
    sample->flow = -sample->flow;
}

static void a_step_that_is_not_run_as_asked_is_refused(void) {
    const struct {
        mistake mistake;
        osv_reason reason;
    } cases[] = {{play_no_tones, OSV_REASON_TEST_NOT_FOLLOWED},
                 {keep_the_bias_flow, OSV_REASON_TEST_NOT_FOLLOWED},
                 {give_no_flow, OSV_REASON_TEST_NOT_FOLLOWED},
                 {lose_a_sample, OSV_REASON_MISSING_SAMPLES},
                 {reverse_the_flow, OSV_REASON_SENSOR_REVERSED}};
    for (size_t which = 0; which < sizeof cases / sizeof *cases; which++) {
        open_workshop(OSV_SIM_PRESET_HEALTHY, 200);
        shop.mistake = cases[which].mistake;
        check_refused(run_sealed(), cases[which].reason);
    }
    for (size_t which = 0; which < 3; which += 2) {
        open_workshop(OSV_SIM_PRESET_HEALTHY, 200);
        run_sealed();
        shop.mistake = cases[which].mistake;
        check_refused(run_step(OSV_CIRCUIT_STEP_KIND_OPEN, OSV_SIM_Y_PIECE_OPEN),
                      OSV_REASON_TEST_NOT_FOLLOWED);
    }
}

static void sensors_that_cannot_be_tested_are_refused(void) {
    open_workshop(OSV_SIM_PRESET_HEALTHY, 200);
    shop.machine.flow_mismatch = -0.2;
    fit_machine();
    check_refused(run_sealed(), OSV_REASON_FLOW_SENSORS_DISAGREE);

    open_workshop(OSV_SIM_PRESET_HEALTHY, 200);
    shop.machine.sensors_inside = false;
    fit_machine();
    check_refused(run_sealed(), OSV_REASON_IMPRECISE);
}

static void calls_out_of_turn_are_refused(void) {
    bedside *bed = &shop.bed;
    osv_circuit_step step = {.size = sizeof step};
    float flow = 1, pressure = 1;
    open_workshop(OSV_SIM_PRESET_HEALTHY, 200);
    CHECK(osv_circuit_step_valves(&step, 0, &flow, &pressure) == OSV_ERROR_NOT_FINITE);
    CHECK(osv_start_circuit_step(bed->monitor, 2, 0, &step) == OSV_ERROR_UNKNOWN_VALUE);
    CHECK(osv_start_circuit_step(bed->monitor, 0, 0, NULL) == OSV_ERROR_NULL);
    CHECK(osv_start_circuit_step(bed->monitor, OSV_CIRCUIT_STEP_KIND_OPEN, 0, &step) ==
          OSV_ERROR_CIRCUIT_TEST_INCOMPLETE);
    CHECK_OK(osv_start_circuit_step(bed->monitor, OSV_CIRCUIT_STEP_KIND_SEALED, 0, &step));
    CHECK(osv_circuit_step_valves(&step, 17 * 200, &flow, &pressure) == OSV_IDLE);
    CHECK(flow == 0 && pressure == 0);

    osv_event event;
    bed->config.circuit_compliance = 0.002f;
    CHECK_OK(osv_configure(bed->monitor, &bed->config));
    CHECK(bedside_run(bed, 1, OSV_EVENT_CIRCUIT_TEST, &event) == 1);
    CHECK(event.data.circuit_test.reason == OSV_REASON_SETTINGS_CHANGED);
    CHECK(osv_start_circuit_step(bed->monitor, 0, 0, &step) == OSV_ERROR_EQUIPMENT_DECLARED);
    bed->config.flow_mismatch = 0.2f;
    CHECK(osv_configure(bed->monitor, &bed->config) == OSV_ERROR_FLOW_MISMATCH);
    bedside_close(bed);

    open_workshop(OSV_SIM_PRESET_HEALTHY, 50);
    CHECK(osv_start_circuit_step(bed->monitor, 0, 0, &step) == OSV_ERROR_FREQUENCY_TOO_FAST);
    bedside_close(bed);

    bedside_open(bed, OSV_SIM_PRESET_HEALTHY, 200);
    CHECK(osv_start_circuit_step(bed->monitor, 0, 0, &step) == OSV_ERROR_STAGE_ABSENT);
    bedside_close(bed);
}

/* Covers H-38. */
static void a_test_is_refused_while_a_patient_is_being_ventilated(void) {
    bedside *bed = &shop.bed;
    osv_circuit_step step = {.size = sizeof step};
    const osv_circuit_step_kind kind = OSV_CIRCUIT_STEP_KIND_SEALED;
    osv_event event;
    float flow, pressure;
    open_workshop(OSV_SIM_PRESET_HEALTHY, 200);
    CHECK(bedside_run(bed, 15, OSV_EVENT_BREATH, &event) >= 2);
    CHECK(osv_start_circuit_step(bed->monitor, kind, bed->counter, &step) ==
          OSV_ERROR_PATIENT_CONNECTED);
    CHECK_OK(osv_start_circuit_step(bed->monitor, kind, bed->counter + 30 * 200, &step));
    CHECK_OK(osv_reset(bed->monitor, &bed->config));
    CHECK_OK(osv_start_circuit_step(bed->monitor, kind, bed->counter, &step));
    /* Half the counter's range later, the step would seem not to have begun. */
    CHECK(osv_circuit_step_valves(&step, step.start + 0x80000010u, &flow, &pressure) == OSV_IDLE);
    bedside_close(bed);
}

static void a_narrow_envelope_makes_a_gentler_test(void) {
    open_workshop(OSV_SIM_PRESET_HEALTHY, 200);
    shop.bed.config.max_flow = 0.6f;
    shop.bed.config.max_peak_pressure = 24;
    CHECK_OK(osv_configure(shop.bed.monitor, &shop.bed.config));
    CHECK(is_right(run_both().compliance, 0.002, 0.00004));
    bedside_close(&shop.bed);
}

static void the_settings_give_the_patients_own_impedance_and_no_false_leak(void) {
    bedside *bed = &shop.bed;
    open_workshop(OSV_SIM_PRESET_HEALTHY, 200);
    shop.machine.flow_mismatch = -0.1;
    fit_machine();
    osv_circuit_test test = run_both();
    osv_config first_release = bed->config;
    first_release.size = offsetof(osv_config, max_optimal_time);
    CHECK(osv_apply_circuit_test(&test, &first_release) == OSV_ERROR_SIZE);
    CHECK_OK(osv_apply_circuit_test(&test, &bed->config));
    bed->config.bias_flow = (float)shop.machine.bias_flow;
    CHECK_OK(osv_reset(bed->monitor, &bed->config));
    sim_must(osv_sim_join_y_piece(bed->patient, OSV_SIM_Y_PIECE_PATIENT));
    bedside_play_enhanced(bed);

    osv_event event;
    CHECK(bedside_run(bed, 120, OSV_EVENT_SPECTRUM, &event) > 0);
    CHECK(event.data.spectrum.count == 7);
    for (uint32_t tone = 0; tone < 7; tone++) {
        const osv_spectrum_point point = event.data.spectrum.points[tone];
        osv_sim_impedance truth;
        sim_must(osv_sim_true_impedance(bed->patient, OSV_SIM_MOMENT_INSPIRATION, point.frequency,
                                        &truth));
        const double error =
            hypot(point.resistance - truth.resistance, point.reactance - truth.reactance);
        CHECK(point.valid && error < 0.05 * hypot(truth.resistance, truth.reactance));
    }
    /* Undeclared, this mismatch loses 20 mL/s. */
    CHECK(bedside_run(bed, 10, OSV_EVENT_BREATH, &event) > 0);
    CHECK(event.data.breath.leak.valid && event.data.breath.leak.value < 0.006);
    bedside_close(bed);
}

int main(void) {
    RUN(every_size_of_circuit_is_measured_at_several_sample_rates);
    RUN(the_margin_of_a_turbulent_hose_reaches_both_its_resistances);
    RUN(a_small_leak_is_measured_and_a_larger_one_is_refused);
    RUN(a_y_piece_that_is_not_as_asked_is_refused);
    RUN(a_step_that_is_not_run_as_asked_is_refused);
    RUN(sensors_that_cannot_be_tested_are_refused);
    RUN(calls_out_of_turn_are_refused);
    RUN(a_test_is_refused_while_a_patient_is_being_ventilated);
    RUN(a_narrow_envelope_makes_a_gentler_test);
    RUN(the_settings_give_the_patients_own_impedance_and_no_false_leak);
    return EXIT_SUCCESS;
}
